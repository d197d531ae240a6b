//! The branches of a sweep as SVG, with one panel for each of the first variables that move.

use plotters::prelude::*;
use polycp::{Branch, Sweep};

use super::draw::{CURVES, Drawn, TEXT_SIZE, font, shortened, tick};

const PANEL: (u32, u32) = (1200, 440);
const PANELS: usize = 4;
const EVENT: RGBColor = RGBColor(170, 170, 170);

pub fn svg(
    sweep: &Sweep,
    branches: &[Branch],
    (name, [left, right]): (&str, [f64; 2]),
    variables: &[String],
) -> Drawn<String> {
    let spans = Vec::from_iter((0..variables.len()).map(|i| span(branches, i)));
    let mut shown =
        Vec::from_iter((0..variables.len()).filter(|&i| spans[i][0] < spans[i][1]).take(PANELS));
    shown.resize(shown.len().max(1), 0);
    let mut text = String::new();
    let canvas = SVGBackend::with_string(&mut text, (PANEL.0, PANEL.1 * shown.len() as u32))
        .into_drawing_area();
    canvas.fill(&WHITE)?;
    for (panel, &i) in canvas.split_evenly((shown.len(), 1)).iter().zip(&shown) {
        let room = if spans[i][0] < spans[i][1] { 0.06 * (spans[i][1] - spans[i][0]) } else { 1.0 };
        let (bottom, top) = (spans[i][0] - room, spans[i][1] + room);
        let mut chart = ChartBuilder::on(panel)
            .margin(24)
            .margin_right(60)
            .x_label_area_size(84)
            .y_label_area_size(150)
            .build_cartesian_2d(left..right, bottom..top)?;
        (chart.configure_mesh().disable_mesh().x_labels(8).y_labels(6))
            .x_label_formatter(&|value| tick(value, right - left))
            .y_label_formatter(&|value| tick(value, top - bottom))
            .x_desc(shortened(name))
            .y_desc(shortened(&variables[i]))
            .label_style(font(TEXT_SIZE - 4))
            .axis_desc_style(font(TEXT_SIZE + 2))
            .draw()?;
        let area = chart.plotting_area();
        for value in sweep.events().iter().map(|event| event.value().to_f64()) {
            area.draw(&PathElement::new([(value, bottom), (value, top)], EVENT.stroke_width(2)))?;
        }
        for branch in branches {
            for stretch in branch.split(|(_, point)| !(bottom..top).contains(&point[i])) {
                area.draw(&PathElement::new(
                    Vec::from_iter(stretch.iter().map(|(value, point)| (*value, point[i]))),
                    CURVES[0].stroke_width(4),
                ))?;
            }
        }
    }
    canvas.present()?;
    drop(canvas);
    Ok(text)
}

/// The values of one variable, but for a few that run off.
fn span(branches: &[Branch], variable: usize) -> [f64; 2] {
    let mut values = Vec::from_iter(
        branches.iter().flatten().map(|(_, point)| point[variable]).filter(|x| x.abs() < 1e300),
    );
    values.sort_by(f64::total_cmp);
    let (Some(&least), Some(&most)) = (values.first(), values.last()) else { return [0.0; 2] };
    let (low, high) = (values[values.len() / 8], values[values.len() - 1 - values.len() / 8]);
    if low < high {
        [least.max(low - 3.0 * (high - low)), most.min(high + 3.0 * (high - low))]
    } else {
        [least, most]
    }
}
