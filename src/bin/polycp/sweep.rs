//! `polycp sweep`: the events in a range of one parameter.

use polycp::{Completeness, Control, Error, Event, Real, Result, Sweep};
use serde_json::{Value, json};

use crate::digits::Digits;
use crate::{Exit, Failure, Output, arguments, input, output_file, plot};

pub fn run(
    options: &arguments::Sweep,
    bytes: &[u8],
    json: bool,
    control: &Control,
) -> Result<(Output, Exit), Failure> {
    if options.out.as_ref().is_some_and(|out| output_file::is_same(out, &options.file)) {
        return Err(Error::Invalid("the picture would replace the problem file".into()).into());
    }
    let (pcp, (name, ends)) =
        (input::problem(bytes, &options.file)?.control(control.clone()), &options.vary);
    let (sweep, digits) = (
        pcp.sweep(name, ends[0].clone(), ends[1].clone())?,
        Digits::new(options.precision.digits, control),
    );
    if let Some(path) = &options.out {
        let ends = ends.each_ref().map(|end| Real::from(end.clone()).to_f64());
        let picture =
            plot::branches::svg(&sweep, &sweep.branches()?, (name, ends), pcp.variables());
        let picture =
            picture.map_err(|error| Error::Invalid(format!("cannot draw the picture: {error}")))?;
        output_file::replace(path, |out| out.write_all(picture.as_bytes()))?;
    }
    let describe = |event: &Event| {
        Ok((
            digits.of(std::slice::from_ref(event.value()))?.concat(),
            event.value().to_rational().filter(|_| event.is_exact()),
        ))
    };
    let events = sweep.events().iter().map(describe).collect::<Result<Vec<_>>>()?;
    if !json {
        let values = events
            .into_iter()
            .map(|(digits, exact)| exact.map_or(digits, |exact| exact.to_string()));
        return Ok((Output::Text(text(&sweep, name, values.collect())), Exit::Answered));
    }
    let mut value = json!({
        "parameter": name,
        "completeness": sweep.completeness().to_string(),
        "events": events.iter().map(|(digits, exact)| json!({"value": digits, "exact": exact.as_ref().map(ToString::to_string)})).collect::<Value>(),
        "one_branch": sweep.counts().is_empty(),
    });
    if !sweep.counts().is_empty() {
        value["counts"] =
            sweep.counts().iter().map(|count| count.map(|count| count.to_string())).collect();
    }
    Ok((Output::Json(value), Exit::Answered))
}

fn text(sweep: &Sweep, name: &str, values: Vec<String>) -> String {
    let Some((first, later)) = sweep.counts().split_first() else {
        let changes = values.iter().zip(sweep.events()).map(|(value, event)| {
            let what =
                if event.breaks_branch() { "it jumps, begins or ends" } else { "its face changes" };
            format!("\n  {what} near {name} = {value}")
        });
        return "One branch of proved solutions was followed; there may be others".to_owned()
            + &changes.collect::<String>();
    };
    let count = |count: &Option<usize>| match count {
        None => "\n    infinitely many solutions".into(),
        Some(1) => "\n    1 solution".into(),
        Some(count) => format!("\n    {count} solutions"),
    };
    let caveat = if sweep.completeness() == Completeness::Partial {
        "there may be others".into()
    } else {
        format!("completeness {}", sweep.completeness())
    };
    let rest = values
        .iter()
        .zip(later)
        .map(|(value, after)| format!("\n  {name} = {value}{}", count(after)));
    format!(
        "{} {} ({caveat}){}{}",
        values.len(),
        if values.len() == 1 { "event" } else { "events" },
        count(first),
        rest.collect::<String>()
    )
}
