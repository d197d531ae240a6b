//! Answers as JSON. Numbers are strings.

use polycp::{Optimality, Optimum};
use std::collections::HashMap;

use polycp::model::{Equilibria, Game};
use polycp::poly::Univariate;
use polycp::solve::Piece;
use polycp::solve::copositive::{Perturbed, Verdict};
use polycp::{
    Completeness, Control, NearSolution, Polynomial, Rational, Real, Result, Side, Solution,
    Solutions, Status,
};
use rayon::prelude::*;
use serde_json::{Value, json};

use crate::digits::Digits;

pub fn fractions(numbers: &[Rational]) -> Value {
    numbers.iter().map(ToString::to_string).collect()
}

/// Writing out large coefficients takes long enough that it has to be stoppable.
pub fn coefficients(polynomial: &Univariate, control: &Control) -> Result<Value> {
    let count = if polynomial.is_zero() { 0 } else { polynomial.degree() + 1 };
    let texts = (0..count).into_par_iter().map(|k| match control.interruption() {
        Some(why) => Err(why.into()),
        None => Ok(Value::String(polynomial.coefficient(k).to_string())),
    });
    texts.collect::<Result<Vec<_>>>().map(Value::Array)
}

pub fn nothing_yet() -> Value {
    json!({"status": Status::Undecided.to_string(), "completeness": Completeness::Partial.to_string()})
}

/// Each number reads back as its double.
pub fn near(near: &NearSolution) -> Value {
    let text = |x: &f64| format!("{x:?}");
    json!({"x": near.coordinates().iter().map(text).collect::<Value>(), "residual": text(&near.residual())})
}

fn side(side: Option<Side>) -> String {
    side.map_or("any".into(), |side| side.to_string())
}

fn point(solution: &Solution, digits: &Digits) -> Result<Value> {
    let x = digits.of(solution.coordinates())?;
    // A point is not dropped for want of time to recognise its fractions.
    let exact = digits.fractions(solution.coordinates()).unwrap_or_else(|_| vec![None; x.len()]);
    let fields = [
        ("x", x.into()),
        ("exact", exact.iter().map(|x| x.as_ref().map(ToString::to_string)).collect()),
        ("isolated", Value::from(solution.is_isolated())),
    ];
    Ok(fields.into_iter().collect())
}

/// Marks the points that neither their digits nor their fractions tell from another.
fn mark_alike(points: &mut [Value]) {
    let mut firsts =
        HashMap::with_capacity_and_hasher(points.len(), foldhash::fast::RandomState::default());
    let mut alike = Vec::new();
    for (k, point) in points.iter().enumerate() {
        let first = *firsts.entry((&point["x"], &point["exact"])).or_insert(k);
        alike.extend([first, k].into_iter().filter(|_| first != k));
    }
    alike.into_iter().for_each(|k| points[k]["needs_more_digits"] = true.into());
}

fn piece(piece: &Piece, solutions: &Solutions) -> Value {
    let names = solutions.names();
    let texts =
        |list: &[Polynomial]| list.iter().map(|p| p.display(names).to_string()).collect::<Value>();
    json!({
        "support": piece.support().into_iter().map(|i| &names[i]).collect::<Vec<_>>(),
        "sides": piece.sides().iter().copied().map(Some).map(side).collect::<Value>(),
        "dimension": piece.dimension().to_string(),
        "polyhedron": piece.is_polyhedron(),
        "least_norm": piece.is_least_norm(),
        "equations": texts(piece.equations()),
        "inequalities": texts(piece.inequalities()),
        "positive": texts(piece.positive()),
    })
}

/// Gives the text of each piece its vertices and rays, for as long as there is time.
fn add_vertices(texts: &mut [Value], solutions: &Solutions, digits: &Digits) {
    texts.par_iter_mut().zip(solutions.pieces()).for_each(|(value, piece)| {
        let found = digits.in_time(|control| match control.interruption() {
            Some(why) if piece.is_polyhedron() => Err(why.into()),
            _ => solutions.vertices_and_rays(piece, control),
        });
        match found {
            Ok(Some((vertices, rays))) => {
                value["vertices"] = vertices.iter().map(|vertex| fractions(vertex)).collect();
                value["rays"] = rays.iter().map(|ray| fractions(ray)).collect();
            }
            Ok(None) => {}
            Err(reason) => value["vertices_omitted"] = reason.to_string().into(),
        }
    });
}

/// `extra` gives a further field for each point. Points and pieces that run out of time are counted
/// as omitted, and make the answer partial.
pub fn solutions(
    solutions: &Solutions,
    digits: &Digits,
    extra: impl Fn(usize) -> Result<Option<(&'static str, Value)>> + Sync,
) -> Value {
    let (all, all_pieces) = (solutions.points(), solutions.pieces());
    let mut points = digits.first(all.len(), |k| {
        let mut value = point(&all[k], digits)?;
        if let Some((name, field)) = extra(k)? {
            value[name] = field;
        }
        Ok(value)
    });
    mark_alike(&mut points);
    let mut pieces = digits.first(all_pieces.len(), |k| Ok(piece(&all_pieces[k], solutions)));
    let open = solutions
        .open_supports()
        .iter()
        .map(|sides| sides.iter().copied().map(side).collect::<Value>());
    let mut value = json!({
        "status": solutions.status().to_string(),
        "completeness": solutions.completeness().to_string(),
        "arguments": solutions.arguments().iter().map(ToString::to_string).collect::<Value>(),
        "variables": solutions.variables(),
        "open": open.collect::<Value>(),
    });
    for (name, missing) in
        [("omitted", all.len() - points.len()), ("omitted_pieces", all_pieces.len() - pieces.len())]
    {
        if missing > 0 {
            value["status"] = Status::Undecided.to_string().into();
            value["completeness"] = Completeness::Partial.to_string().into();
            value[name] = missing.to_string().into();
        }
    }
    let determined =
        digits.in_time(|control| solutions.determined_with(control)).unwrap_or_default();
    value["determined"] =
        determined.into_iter().map(|i| solutions.variables()[i].as_str()).collect();
    if let Some(share) = solutions.share_done() {
        value["share_done"] = format!("{share:.4}").into();
    }
    if let Some(ranges) = solutions.cleared_box().filter(|_| value.get("omitted").is_none()) {
        let (lower, upper): (Vec<_>, Vec<_>) =
            ranges.iter().map(|(low, high)| (format!("{low:?}"), format!("{high:?}"))).unzip();
        value["cleared_box"] = json!({"lower": lower, "upper": upper});
    }
    solutions.near().into_iter().for_each(|point| value["near"] = near(point));
    // They go last, since they can take longest and the answer is whole without them.
    add_vertices(&mut pieces, solutions, digits);
    value["pieces"] = Value::Array(pieces);
    value["solutions"] = Value::Array(points);
    value
}

pub fn optimum(optimum: &Optimum, digits: &Digits) -> Value {
    let (mut value, [lower, upper]) =
        (solutions(optimum.solutions(), digits, |_| Ok(None)), optimum.bounds_as_text());
    let exact = optimum
        .value()
        .and_then(|value| digits.in_time(|control| value.to_rational_with(control)).ok()?);
    value["optimum"] =
        json!({"lower": lower, "upper": upper, "exact": exact.map(|exact| exact.to_string())});
    if optimum.status() != Optimality::Infeasible && value.get("omitted").is_none() {
        value["status"] = optimum.status().to_string().into();
        value["completeness"] = optimum.completeness().to_string().into();
    }
    value
}

pub fn equilibria(game: &Game, equilibria: &Equilibria, digits: &Digits) -> Value {
    let payoffs =
        |k: usize| Ok(Some(("payoffs", digits.of(equilibria.points()[k].payoffs())?.into())));
    let mut value = solutions(equilibria.solutions(), digits, payoffs);
    value["title"] = game.title().into();
    value["players"] = game.players().into();
    value["strategies"] = game.strategies().into();
    if let Some(components) = equilibria.extreme() {
        let exact = |numbers: &[Real]| {
            fractions(&Vec::from_iter(numbers.iter().filter_map(Real::to_rational)))
        };
        let extreme = || components.iter().flatten();
        value["extreme"] = extreme().map(|point| exact(&point.probabilities().concat())).collect();
        value["extreme_payoffs"] = extreme().map(|point| exact(point.payoffs())).collect();
        let mut indices = (0usize..).map(|index| index.to_string());
        value["components"] = components
            .iter()
            .map(|own| indices.by_ref().take(own.len()).collect::<Value>())
            .collect();
    }
    value
}

pub fn perturbed(perturbed: &Perturbed, digits: &Digits) -> Value {
    let verdict = |verdict: &Verdict| match verdict {
        Verdict::Fails(witness) => {
            json!({"verdict": "fails", "witness": witness.iter().map(|x| x.to_decimal(digits.count)).collect::<Value>()})
        }
        other => json!({"verdict": other.to_string()}),
    };
    let residual = |k: usize| {
        Ok(Some(("residual", digits.of(&perturbed.residuals()[k..=k])?.concat().into())))
    };
    let (mut value, hypotheses) =
        (solutions(perturbed.solutions(), digits, residual), perturbed.hypotheses());
    value["a"] = fractions(perturbed.a());
    value["hypotheses"] = json!({
        "hold": hypotheses.hold(),
        "r0": verdict(hypotheses.is_r0()),
        "copositive": verdict(hypotheses.is_copositive()),
        "leading_form_copositive": verdict(hypotheses.leading_form_is_copositive()),
    });
    value
}
