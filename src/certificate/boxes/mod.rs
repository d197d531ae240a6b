//! Closes a node by cutting it into boxes, in doubles. Each enclosure here holds the checker's exact one, so a step that
//! is written is accepted. It fails where a tie, a multiple root or a root at infinity leaves enclosures no room.

mod cell;
mod centred;
mod point;
mod reason;
mod search;
mod terms;

use malachite::Rational;

use super::listed::Listed;
use super::node::Node;
use super::step::Step;
use crate::interval::Interval;
use crate::matrix::{largest, power_of_two};
use crate::{Control, Result};
use cell::Cell;
use reason::Shaving;
use search::Search;
use terms::Terms;

/// The charts begin this many times as far out as any solution or finite end.
const MARGIN: f64 = 3.0;

/// The cost of one term of a chart, in steps of a proof.
const TERM_STEPS: u64 = 2_000;

pub(super) fn close(
    node: &Node,
    listed: &[Listed],
    control: &Control,
) -> Result<Option<Vec<Step>>> {
    let (mut cell, mut log, mut steps) = (Cell::of(node), Vec::new(), Vec::new());
    let terms = node.facts.iter().map(|fact| fact.terms().len() as u64).sum::<u64>();
    control.spend(TERM_STEPS * terms)?;
    if cell.ranges.iter().all(|range| range.is_bounded()) {
        return Search::run(node, listed, control);
    }
    let refutation = Terms::new(node).narrow(&mut cell, None, &mut log, control)?;
    let mut rest = Some(node.clone());
    for Shaving { variable, part, reason } in log {
        let cut = part.cut(node, variable);
        rest = rest.and_then(|rest| rest.part(&cut.opposite()));
        steps.extend([Step::Split(cut), reason.step()]);
    }
    if let Some(reason) = refutation {
        steps.push(reason.step());
        return Ok(Some(steps));
    }
    let (Some(rest), Some(reaches)) = (rest, reaches(&cell, listed)) else { return Ok(None) };
    if !reaches.is_empty() {
        steps.push(Step::Far(reaches.clone()));
    }
    for chart in rest.charts(&reaches) {
        control.spend(TERM_STEPS * terms)?;
        let Some(more) = Search::run(&chart, &[], control)? else { return Ok(None) };
        steps.extend(more);
    }
    let Some(near) = rest.near(&reaches) else { return Ok(Some(steps)) };
    Ok(Search::run(&near, listed, control)?.map(|more| steps.into_iter().chain(more).collect()))
}

/// Each variable that has no bound, with a distance within which all solutions are. `None` if doubles cannot hold one.
fn reaches(cell: &Cell, listed: &[Listed]) -> Option<Vec<(usize, Rational)>> {
    let reach = |i: usize| {
        let (range, anchor) = (cell.ranges[i], Interval::of(&cell.node.anchor(i)));
        let ends =
            [range.low, range.high].into_iter().filter(|end| end.is_finite()).map(Interval::point);
        let places = listed.iter().map(|point| point.doubles[i]).chain(ends);
        let farthest = MARGIN * largest(places.map(|place| (place - anchor).size())).max(0.5);
        let pair = &cell.node.pairs[i];
        let is_open = pair.lower().is_none() || pair.upper().is_none();
        Some((
            i,
            Rational::try_from(power_of_two(farthest))
                .ok()
                .filter(|_| is_open && farthest < 1e200)?,
        ))
    };
    (0..cell.ranges.len()).filter(|&i| !cell.ranges[i].is_bounded()).map(reach).collect()
}
