//! Answers as JSON. Numbers are strings.

use polycp::model::{Equilibria, Game};
use polycp::poly::Univariate;
use polycp::solve::copositive::{Perturbed, Verdict};
use polycp::{Completeness, Control, Polynomial, Rational, Real, Result, Side, Solutions, Status};
use rayon::prelude::*;
use serde_json::{Value, json};

fn decimals(numbers: &[Real], digits: usize) -> Value {
    numbers.iter().map(|x| x.to_decimal(digits)).collect()
}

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

fn side(side: Option<Side>) -> &'static str {
    match side {
        Some(Side::Lower) => "lower",
        Some(Side::Inside) => "inside",
        Some(Side::Upper) => "upper",
        _ => "any",
    }
}

pub fn solutions(solutions: &Solutions, digits: usize) -> Value {
    let names = solutions.variables();
    let points = solutions.points().par_iter().map(|point| {
        Value::from_iter([
            ("x", decimals(point.coordinates(), digits)),
            ("isolated", point.is_isolated().into()),
        ])
    });
    let texts =
        |list: &[Polynomial]| list.iter().map(|p| p.display(names).to_string()).collect::<Value>();
    let pieces = solutions.pieces().iter().map(|piece| {
        json!({
            "support": piece.support().into_iter().map(|i| &names[i]).collect::<Vec<_>>(),
            "sides": piece.sides().iter().copied().map(Some).map(side).collect::<Value>(),
            "dimension": piece.dimension().to_string(),
            "polyhedron": piece.is_polyhedron(),
            "equations": texts(piece.equations()),
            "inequalities": texts(piece.inequalities()),
        })
    });
    let open = solutions
        .open_supports()
        .iter()
        .map(|sides| sides.iter().copied().map(side).collect::<Value>());
    let mut value = json!({
        "status": solutions.status().to_string(),
        "completeness": solutions.completeness().to_string(),
        "variables": names,
        "pieces": pieces.collect::<Value>(),
        "open": open.collect::<Value>(),
    });
    value["solutions"] = Value::Array(points.collect());
    value
}

pub fn equilibria(game: &Game, equilibria: &Equilibria, digits: usize) -> Value {
    let mut value = solutions(equilibria.solutions(), digits);
    value["title"] = game.title().into();
    value["players"] = game.players().into();
    value["strategies"] = game.strategies().into();
    for (k, point) in equilibria.points().iter().enumerate() {
        value["solutions"][k]["payoffs"] = decimals(point.payoffs(), digits);
    }
    value
}

pub fn perturbed(perturbed: &Perturbed, digits: usize) -> Value {
    let verdict = |verdict: &Verdict| match verdict {
        Verdict::Fails(witness) => {
            json!({"verdict": "fails", "witness": decimals(witness, digits)})
        }
        other => json!({"verdict": other.to_string()}),
    };
    let (mut value, hypotheses) =
        (solutions(perturbed.solutions(), digits), perturbed.hypotheses());
    value["a"] = fractions(perturbed.a());
    value["hypotheses"] = json!({
        "hold": hypotheses.hold(),
        "r0": verdict(hypotheses.is_r0()),
        "copositive": verdict(hypotheses.is_copositive()),
        "leading_form_copositive": verdict(hypotheses.leading_form_is_copositive()),
    });
    for (k, residual) in perturbed.residuals().iter().enumerate() {
        value["solutions"][k]["residual"] = residual.to_decimal(digits).into();
    }
    value
}
