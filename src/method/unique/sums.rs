//! A row of the Jacobian for each kept sum.
//!
//! If s = a·x, a part a·g of the functions adds g·Δs to their product with a step Δx, as it would if g
//! were the function of s. So it moves to that row, and the matrix stays as sparse as the graph.

use std::collections::{BTreeMap, HashMap, HashSet};

use malachite::Rational;

use super::calculus::{Calculus, Gradient};
use crate::collecting::Collect;
use crate::expr::Term;
use crate::order::Monomial;
use crate::{Bounds, Polynomial};

/// The gradient of the function of each coordinate.
pub(super) type Rows = BTreeMap<usize, Gradient>;

/// Adds the rows of the sums, and gives the pairs of rows whose scales have to be equal.
pub(super) fn fold(rows: &mut Rows, calculus: &Calculus<'_>) -> Vec<(usize, usize)> {
    let affine = calculus.sums.iter().filter(|sum| calculus.is_affine(&sum.1));
    let forms = affine
        .map(|(sum, value)| (*sum, value.homogeneous_part(1)))
        .collect_ordered::<BTreeMap<_, _>>();
    rows.extend(calculus.sums.iter().map(|sum| (sum.0, Gradient::new())));
    if forms.is_empty() {
        return Vec::new();
    }
    align(rows, &forms, &calculus.unknowns.ranges);
    let mut columns = BTreeMap::<(usize, Monomial), Vec<Term>>::new();
    for (&i, row) in rows.iter_mut() {
        for (j, entry) in std::mem::take(row) {
            entry.terms.into_iter().for_each(|(m, c)| {
                columns.entry((j, m)).or_default().push((Monomial::power(i, 1), c))
            });
        }
    }
    let by_form: HashMap<_, _> = forms.iter().map(|(&sum, form)| (form.monic(), sum)).collect();
    let mut entries = BTreeMap::<(usize, usize), Vec<Term>>::new();
    for ((j, monomial), column) in columns {
        let mut column = Polynomial::from_terms(column);
        let monic = column.monic();
        let own = forms
            .get(&j)
            .filter(|form| form.terms.len() == monic.terms.len() && form.monic() == monic);
        if let Some(sum) = own.map(|_| j).or_else(|| by_form.get(&monic).copied()) {
            column = Polynomial::variable(sum) * (&column.terms[0].1 / &forms[&sum].terms[0].1);
        }
        for (i, c) in coefficients(&column) {
            entries.entry((i, j)).or_default().push((monomial.clone(), c.clone()));
        }
    }
    for ((i, j), terms) in entries {
        rows.entry(i).or_default().insert(j, Polynomial::from_terms(terms));
    }
    let folded = forms.iter().filter(|(sum, _)| !rows[sum].is_empty());
    folded.flat_map(|(&sum, form)| coefficients(form).map(move |(i, _)| (sum, i))).collect_vec()
}

/// Scales rows so that the column of each sum may be a multiple of its form. Only the scale of a free
/// variable may be negative.
fn align(rows: &mut Rows, forms: &BTreeMap<usize, Polynomial>, ranges: &[Bounds]) {
    let mut is_settled = HashSet::new();
    for (sum, form) in forms {
        let ratio = |(i, a): (usize, &Rational)| Some((i, a / &rows[&i].get(sum)?.terms.last()?.1));
        let Some(ratios) = coefficients(form).map(ratio).collect::<Option<Vec<_>>>() else {
            continue;
        };
        let anchor = ratios
            .iter()
            .find(|(i, _)| is_settled.contains(i))
            .or_else(|| ratios.iter().find(|(i, _)| ranges[*i] != Bounds::free()));
        for (i, ratio) in &ratios {
            let scale = ratio / &anchor.unwrap_or(&ratios[0]).1;
            if is_settled.insert(*i) && (scale > 0 || ranges[*i] == Bounds::free()) {
                rows.entry(*i).or_default().values_mut().for_each(|entry| *entry *= &scale);
            }
        }
    }
}

/// Of a linear form.
fn coefficients(form: &Polynomial) -> impl Iterator<Item = (usize, &Rational)> {
    form.terms().filter_map(|(monomial, c)| Some((monomial.powers().next()?.0, c)))
}
