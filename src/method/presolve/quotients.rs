//! One helper for all the powers of one denominator.

use std::collections::HashMap;

use super::Reduced;
use crate::collecting::Collect;
use crate::expr::Operation;
use crate::order::Monomial;
use crate::problem::Problem;
use crate::{Control, Polynomial, Rational, Result, Side, limits};

/// The helpers stay apart if merging would add more terms than this, which take some milliseconds.
const ADDED_TERMS: f64 = 5000.0;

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
    let reciprocals =
        helpers.filter(|helper| helper.1.operation == Operation::Reciprocal).collect_vec();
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
    let mut images = (0..problem.size()).map(Polynomial::variable).collect_vec();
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
    let is_gone =
        images.iter().enumerate().map(|(i, image)| image.as_variable() != Some(i)).collect_vec();
    if !is_gone.contains(&true) {
        return Ok(None);
    }
    let mut added = 0.0;
    let mut put_in = |p: &Polynomial, images: &[Polynomial]| {
        added += p.terms_after(|i| images[i].terms().len() as f64) - p.terms().len() as f64;
        let degree = |m: &Monomial| {
            m.powers().map(|(i, e)| u64::from(e) * u64::from(images[i].degree())).sum::<u64>()
        };
        (added <= ADDED_TERMS && p.terms().all(|term| limits::DEGREE.check(degree(term.0)).is_ok()))
            .then(|| p.after(images))
    };
    // A base holds only earlier helpers, whose images are final.
    for i in (0..images.len()).filter(|&i| is_gone[i]) {
        let Some(image) = put_in(&images[i], &images) else { return Ok(None) };
        images[i] = image;
    }
    let (mut functions, mut selection) = (problem.functions.clone(), problem.selection.clone());
    (0..functions.len()).filter(|&i| is_gone[i]).for_each(|i| functions[i] = Polynomial::default());
    for p in functions.iter_mut().chain(selection.lists_mut().into_iter().flatten()) {
        let Some(merged) = put_in(p, &images) else { return Ok(None) };
        *p = merged;
    }
    let gone = images
        .into_iter()
        .zip(is_gone)
        .map(|(image, is_gone)| is_gone.then_some((image, Side::Inside)));
    Ok(Some(Reduced::new(problem, &functions, &selection, gone.collect_vec())))
}
