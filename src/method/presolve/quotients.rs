//! One helper for all the powers of one denominator.

use std::collections::HashMap;

use super::Reduced;
use crate::expr::Operation;
use crate::problem::Problem;
use crate::{Control, Polynomial, Rational, Result, Side};

/// A helper that is 1/(`factor`·b^`exponent`), for some base b.
struct Quotient {
    variable: usize,
    exponent: u32,
    factor: Rational,
}

/// Writes each reciprocal of a power by that of the lowest power of its base; `None` if no two have
/// one base. With h = 1/b^m, that of b^k is h^c·b^(c·m − k) for any c with c·m ≥ k.
pub(crate) fn merge_quotients(problem: &Problem, control: &Control) -> Result<Option<Reduced>> {
    let helpers = (problem.shown()..).zip(&problem.definitions);
    let reciprocals: Vec<_> =
        helpers.filter(|helper| helper.1.operation == Operation::Reciprocal).collect();
    if reciprocals.len() < 2 {
        return Ok(None);
    }
    let mut by_base: HashMap<Polynomial, Vec<Quotient>> = HashMap::new();
    for (variable, definition) in
        reciprocals.into_iter().filter(|helper| helper.1.argument.degree() > 0)
    {
        control.check()?;
        let (argument, base) =
            (&definition.argument, definition.argument.cheaply_square_free().monic());
        let exponent = argument.degree() / base.degree();
        if exponent * base.degree() == argument.degree() && argument.monic() == base.pow(exponent) {
            let factor = argument.terms[0].1.clone();
            by_base.entry(base).or_default().push(Quotient { variable, exponent, factor });
        }
    }
    let mut images: Vec<_> = (0..problem.size()).map(Polynomial::variable).collect();
    for (base, quotients) in &by_base {
        let Some(lowest) = quotients.iter().min_by_key(|quotient| quotient.exponent) else {
            continue;
        };
        let inverse = Polynomial::variable(lowest.variable) * &lowest.factor;
        for Quotient { variable, exponent, factor } in quotients {
            let count = exponent.div_ceil(lowest.exponent);
            images[*variable] = inverse.pow(count)
                * base.pow(count * lowest.exponent - exponent)
                * (Rational::from(1) / factor);
        }
    }
    let is_gone: Vec<_> =
        images.iter().enumerate().map(|(i, image)| image.as_variable() != Some(i)).collect();
    if !is_gone.contains(&true) {
        return Ok(None);
    }
    // A base holds only earlier helpers, whose images are final.
    for i in (0..images.len()).filter(|&i| is_gone[i]) {
        images[i] = images[i].after(&images);
    }
    let function = |(f, &is_gone): (&Polynomial, _)| {
        if is_gone { Polynomial::default() } else { f.after(&images) }
    };
    let functions: Vec<_> = problem.functions.iter().zip(&is_gone).map(function).collect();
    let selection = problem.selection.map(|g| g.after(&images));
    let gone = images
        .into_iter()
        .zip(is_gone)
        .map(|(image, is_gone)| is_gone.then_some((image, Side::Inside)));
    Ok(Some(Reduced::new(problem, &functions, &selection, gone.collect())))
}
