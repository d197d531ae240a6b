//! Proofs that the symmetric part of a Jacobian is semidefinite on a box.

use std::collections::BTreeMap;

use malachite::Rational;
use malachite::base::num::arithmetic::traits::Abs;

use super::jacobian::{Jacobian, diagonal_signs};
use super::ranges::{lower_bound, origin, shifted_range, shifted_terms};
use super::row_scales;
use crate::collecting::Collect;
use crate::interval::System;
use crate::matrix::{Definiteness, Symmetric};
use crate::order::Monomial;
use crate::problem::{Problem, monomial_range};
use crate::{Bounds, Control, Polynomial, Result};

/// Moving the origin may multiply the terms by this, or bring them to this many.
const SHIFT_GROWTH: f64 = 8.0;
const SHIFT_TERMS: f64 = 20_000.0;

type Entries = Vec<(usize, usize, Rational)>;

/// With D a diagonal of scales, negative only for free variables: D·J + J'·D is the sum over `parts` of a
/// weight, which is never negative on the box, times a semidefinite matrix.
#[derive(Default)]
pub(crate) struct Decomposition {
    /// For the variables that are not fixed.
    pub scales: Vec<Rational>,
    pub parts: Vec<(Polynomial, Symmetric)>,
    /// Whether the part of weight 1 is definite in all the variables.
    pub is_strict: bool,
}

impl Decomposition {
    /// Of a problem's polynomials in all its variables.
    pub fn of(problem: &Problem, control: &Control) -> Result<Option<Self>> {
        let Some(signs) = diagonal_signs(&System::of(problem), control)? else { return Ok(None) };
        let jacobian = Jacobian::new(&problem.functions, &problem.bounds, control)?;
        prove(&jacobian, &signs, &[], &problem.bounds, control)
    }
}

/// The parts whose weights vary, and half of the constant matrix that is left.
#[derive(Default)]
struct PartialDecomposition {
    parts: Vec<(Polynomial, Symmetric)>,
    constant: Entries,
}

/// `signs` are those of [`diagonal_signs`]. Each pair of rows in
/// `alike` gets one scale.
pub(super) fn prove(
    jacobian: &Jacobian,
    signs: &[i8],
    alike: &[(usize, usize)],
    bounds: &[Bounds],
    control: &Control,
) -> Result<Option<Decomposition>> {
    for scales in row_scales::candidates(jacobian, signs) {
        let is_free = |i: usize| bounds[i] == Bounds::free();
        if !jacobian
            .rows
            .iter()
            .zip(&scales)
            .all(|(row, scale)| *scale > 0 || *scale < 0 && is_free(row.0))
            || alike.iter().any(|&(i, j)| scales[jacobian.place(i)] != scales[jacobian.place(j)])
        {
            continue;
        }
        let scaled = scales.iter().any(|scale| *scale != 1).then(|| jacobian.scaled(&scales));
        for split in [by_monomials, by_entries, by_shifted_monomials] {
            let Some(PartialDecomposition { mut parts, constant }) =
                split(scaled.as_ref().unwrap_or(jacobian), bounds, control)?
            else {
                continue;
            };
            let constant = Symmetric::doubled(constant);
            let definiteness = constant.definiteness(control)?;
            if definiteness > Definiteness::Unproved {
                let is_strict = definiteness == Definiteness::Definite
                    && constant.support().len() == scales.len();
                parts.push((Polynomial::constant(1), constant));
                return Ok(Some(Decomposition { scales, parts, is_strict }));
            }
        }
    }
    Ok(None)
}

/// One matrix for each monomial, measured from the end of the monomial's range that suits its sign.
fn by_monomials(
    jacobian: &Jacobian,
    bounds: &[Bounds],
    control: &Control,
) -> Result<Option<PartialDecomposition>> {
    let mut matrices: BTreeMap<&Monomial, Entries> = BTreeMap::new();
    for (i, j, entry) in jacobian.entries() {
        entry.terms().for_each(|(monomial, a)| {
            matrices.entry(monomial).or_default().push((i, j, a.clone()))
        });
    }
    let mut split = PartialDecomposition {
        constant: matrices.remove(&Monomial::default()).unwrap_or_default(),
        parts: Vec::new(),
    };
    for (monomial, entries) in matrices {
        control.check()?;
        let (matrix, range) = (Symmetric::doubled(entries), monomial_range(monomial, bounds));
        let monomial = Polynomial::from_terms([(monomial.clone(), 1.into())]);
        if matrix.support().len() > 0 && !split.add(&monomial, &range, matrix, control)? {
            return Ok(None);
        }
    }
    Ok(Some(split))
}

/// [`by_monomials`] with each variable measured from a bound.
fn by_shifted_monomials(
    jacobian: &Jacobian,
    bounds: &[Bounds],
    control: &Control,
) -> Result<Option<PartialDecomposition>> {
    let terms = jacobian.entries().map(|entry| entry.2.terms().len()).sum::<usize>() as f64;
    let after: f64 = jacobian.entries().map(|entry| shifted_terms(entry.2, bounds)).sum();
    if after == terms || after > SHIFT_TERMS.max(SHIFT_GROWTH * terms) {
        return Ok(None);
    }
    let mut moved = jacobian.clone();
    for (_, entry) in moved.rows.iter_mut().flat_map(|row| &mut row.1) {
        control.check()?;
        *entry = entry.compose(|i| Polynomial::variable(i) + origin(&bounds[i]));
    }
    let mut split = by_monomials(&moved, &bounds.iter().map(shifted_range).collect_vec(), control)?;
    for (weight, _) in split.iter_mut().flat_map(|split| &mut split.parts) {
        *weight = weight.compose(|i| Polynomial::variable(i) - origin(&bounds[i]));
    }
    Ok(split)
}

/// One square (x_i ± x_j)² for each entry off the diagonal that varies, and what those leave of
/// each diagonal entry. That suits springs, and any function of one variable.
fn by_entries(
    jacobian: &Jacobian,
    bounds: &[Bounds],
    control: &Control,
) -> Result<Option<PartialDecomposition>> {
    let mut split = PartialDecomposition::default();
    let mut diagonal = vec![Vec::new(); jacobian.rows.len()];
    for (i, j, entry) in jacobian.entries() {
        control.check()?;
        let mirror = jacobian.entry(j, i);
        if i == j {
            diagonal[jacobian.place(i)].push(entry * 2);
        } else if i < j || mirror.is_none() {
            let sum = mirror.map_or_else(|| entry.clone(), |mirror| entry + mirror);
            if let Some(constant) = sum.to_constant() {
                split.constant.push((i, j, constant));
                continue;
            }
            let bounded = [
                (1, lower_bound(&sum, bounds, control)?),
                (-1, lower_bound(&-&sum, bounds, control)?),
            ];
            let best = bounded.into_iter().filter_map(|(sign, least)| Some((least?, sign))).max();
            let Some((least, sign)) = best else { return Ok(None) };
            let (weight, half) = (sum * sign - &least, Rational::from_signeds(1, 2));
            split.constant.push((i, j, least * Rational::from(sign)));
            [i, j].into_iter().for_each(|k| diagonal[jacobian.place(k)].push(-&weight));
            split.parts.push((
                weight,
                Symmetric::doubled([(i, i, half.clone()), (j, j, half), (i, j, sign.into())]),
            ));
        }
    }
    for (&(i, _), summands) in jacobian.rows.iter().zip(diagonal) {
        let rest: Polynomial = summands.into_iter().sum();
        let Some(least) = lower_bound(&rest, bounds, control)? else { return Ok(None) };
        split.constant.push((i, i, &least >> 1u32));
        if rest.degree() > 0 {
            split
                .parts
                .push((rest - least, Symmetric::doubled([(i, i, Rational::from_signeds(1, 2))])));
        }
    }
    Ok(Some(split))
}

impl PartialDecomposition {
    /// Adds m·S, for an m that stays within `range`, and says whether it could.
    fn add(
        &mut self,
        m: &Polynomial,
        range: &Bounds,
        matrix: Symmetric,
        control: &Control,
    ) -> Result<bool> {
        let is_semidefinite = |matrix: &Symmetric| {
            Result::<_>::Ok(matrix.definiteness(control)? > Definiteness::Unproved)
        };
        if let Some(lower) = range.lower()
            && is_semidefinite(&matrix)?
        {
            self.add_constant(lower, &matrix);
            self.parts.push((m - lower, matrix));
            return Ok(true);
        }
        let (Some(upper), negated) = (range.upper(), matrix.clone().negated()) else {
            return Ok(false);
        };
        if is_semidefinite(&negated)? {
            self.add_constant(upper, &matrix);
            self.parts.push((upper - m, negated));
            return Ok(true);
        }
        // With A the diagonal of the row sums of |S|, both (A + S)/2 and (A − S)/2 are dominant.
        let Some(lower) = range.lower() else { return Ok(false) };
        let half = |sign: i64| {
            Symmetric::doubled(matrix.entries().flat_map(|(i, j, a)| {
                [(i, i, a.abs() >> 2u32), (i, j, (a * Rational::from(sign)) >> 2u32)]
            }))
        };
        let (above, below) = (half(1), half(-1));
        self.add_constant(lower, &above);
        self.add_constant(&-upper, &below);
        self.parts.extend([(m - lower, above), (upper - m, below)]);
        Ok(true)
    }

    fn add_constant(&mut self, factor: &Rational, matrix: &Symmetric) {
        if *factor != 0 {
            self.constant.extend(matrix.entries().map(|(i, j, a)| (i, j, (a * factor) >> 1u32)));
        }
    }
}
