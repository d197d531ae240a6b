//! Which factors modulo a prime belong together, by van Hoeij's knapsack on logarithmic derivatives.

use std::collections::BTreeMap;

use malachite::base::num::arithmetic::traits::{
    BalancedMod, CanonicalPrimitivePart, DivRound, Height, Mod, ModInverse, Pow,
};
use malachite::base::num::logic::traits::SignificantBits;
use malachite::base::polynomial::{Derivative, MulTruncated, Polynomial as _};
use malachite::base::rounding_modes::RoundingMode;
use malachite::integer_polynomial::IntegerPolynomial;
use malachite::{Integer, Natural};

use super::hensel::{lifted, reciprocal};
use super::lattice::Lattice;
use super::small::{SmallField, SmallPolynomial};
use crate::collecting::Collect;
use crate::poly::integer;
use crate::sorting::Arrange;
use crate::{Control, Result};

/// The bits of one coefficient that the lattice takes at once, which doubles can reduce.
const COLUMN_BITS: u64 = 30;

/// One coefficient of f·g'/g for each factor g, and the bits that it has at most for a factor over the integers.
struct Column {
    entries: Vec<Integer>,
    bound: u64,
}

/// For each irreducible factor, the lattice holds a vector that starts with a 1 for each of its modular factors and a 0 for
/// the others, and whose squared length is at most `bound`.
struct Knapsack {
    lattice: Lattice,
    count: usize,
    bound: f64,
    /// The columns that have told nothing.
    idle: usize,
}

/// The irreducible factors of `whole`, whose constant is not zero.
pub(super) fn recombined(
    whole: &IntegerPolynomial,
    field: SmallField,
    modular: &[SmallPolynomial],
    control: &Control,
) -> Result<Vec<IntegerPolynomial>> {
    let (count, degree) = (modular.len(), integer::degree(whole));
    let rows = (0..count).map(|i| (0..count).map(|j| f64::from(i == j)).collect()).collect_vec();
    let (mut knapsack, mut tried) =
        (Knapsack { lattice: Lattice { rows }, count, bound: count as f64, idle: 0 }, Vec::new());
    let bounds = coefficient_bounds(whole);
    let (least, mut spare) =
        (bounds[0].min(bounds[degree - 2]), 2 * COLUMN_BITS + 2 * count as u64);
    loop {
        let exponent = digits(least + spare, field);
        let (factors, modulus) = (
            lifted(whole, field, modular, exponent, control)?,
            Integer::from(field.prime).pow(exponent),
        );
        for column in
            columns(whole, &factors, &bounds, &modulus, (spare as usize / 8).min(degree - 1))
        {
            knapsack.take(&column, &modulus, control)?;
            // That each modular factor stands alone is believed only once several columns have not changed it.
            let is_new = |classes: &Vec<Vec<usize>>| {
                *classes != tried
                    && (classes.len() < count
                        || knapsack.idle > 1
                        || spare > degree as u64 * COLUMN_BITS)
            };
            let Some(classes) = knapsack.classes().filter(is_new) else { continue };
            if let Some(found) = realized(whole, field, modular, &classes, control)? {
                return Ok(found);
            }
            tried = classes;
        }
        spare *= 3;
    }
}

/// The exponent of the prime that has more than so many bits.
fn digits(bits: u64, field: SmallField) -> u64 {
    (bits as f64 / f64::from(field.prime).log2()) as u64 + 2
}

/// For each j, the bits of the coefficient of t^j in f·g'/g at most. That is a sum over some roots a of the coefficient
/// in f/(t − a), which is bounded by the terms of f above j where |a| ≤ 2^e, and by the others elsewhere.
fn coefficient_bounds(whole: &IntegerPolynomial) -> Vec<u64> {
    let sizes = Vec::from_iter(
        whole
            .coefficients_asc()
            .iter()
            .enumerate()
            .filter(|term| *term.1 != 0)
            .map(|(i, c)| (i as i64, c.significant_bits() as i64)),
    );
    let (degree, reach) = (integer::degree(whole), whole.height_significant_bits() as i64);
    let bound = |j: i64| {
        // In eighths of a bit, this is convex in e.
        let at =
            |e: i64| sizes.iter().map(|&(i, size)| 8 * size + e * (i - j - 1)).max().unwrap_or(0);
        let (mut low, mut high) = (-8 * reach, 8 * reach);
        while low < high {
            let middle = (low + high) >> 1;
            (low, high) =
                if at(middle) <= at(middle + 1) { (low, middle) } else { (middle + 1, high) };
        }
        at(low).max(0).unsigned_abs().div_ceil(8) + 2 * degree.significant_bits()
    };
    (0..degree as i64).map(bound).collect()
}

/// Up to `most` of the lowest coefficients and of the highest, where the modulus has bits to spare, the best first.
fn columns(
    whole: &IntegerPolynomial,
    factors: &[IntegerPolynomial],
    bounds: &[u64],
    modulus: &Integer,
    most: usize,
) -> Vec<Column> {
    let (degree, is_useful) = (integer::degree(whole), |&&bound: &&u64| {
        bound + COLUMN_BITS / 2 < modulus.significant_bits()
    });
    let low = bounds.iter().take(most).take_while(is_useful).count();
    let high = bounds[low..].iter().rev().take(most + 1).take_while(is_useful).count();
    // The first terms of a·b/c as a series.
    let series = |[a, b, c]: [IntegerPolynomial; 3], length: usize| {
        let inverse = Natural::try_from(c.coefficient(0).mod_op(modulus))
            .ok()
            .filter(|constant| *constant != 0)?
            .mod_inverse(modulus.unsigned_abs_ref())?
            .into();
        let [b, c] = [b, c]
            .map(|p| integer::scaled(&p.truncate(length as u64), &inverse).balanced_mod(modulus));
        let ratio = b
            .mul_truncated(reciprocal(&c, length as u64, modulus), length as u64)
            .balanced_mod(modulus);
        Some(
            a.truncate(length as u64)
                .balanced_mod(modulus)
                .mul_truncated(ratio, length as u64)
                .balanced_mod(modulus),
        )
    };
    let lowest = factors
        .iter()
        .map(|g| series([whole.clone(), g.derivative(), g.clone()], low))
        .collect::<Option<Vec<_>>>();
    let highest = factors
        .iter()
        .map(|g| {
            series(
                [
                    whole.reverse(whole.len()),
                    g.derivative().reverse(g.len() - 1),
                    g.reverse(g.len()),
                ],
                high,
            )
        })
        .collect::<Option<Vec<_>>>();
    let column = |list: &[IntegerPolynomial], k: usize, bound: u64| Column {
        entries: list.iter().map(|p| p.coefficient(k as u64).clone()).collect_vec(),
        bound,
    };
    let mut all =
        Vec::from_iter(lowest.iter().flat_map(|list| (0..low).map(|k| column(list, k, bounds[k]))));
    all.extend(
        highest.iter().flat_map(|list| (1..high).map(|k| column(list, k, bounds[degree - 1 - k]))),
    );
    all.arrange_by_key(|column| column.bound);
    all
}

impl Knapsack {
    /// Takes the leading bits of a coefficient as fractions of the modulus.
    fn take(&mut self, column: &Column, modulus: &Integer, control: &Control) -> Result<()> {
        let bits = (modulus.significant_bits() - 1).saturating_sub(column.bound).min(COLUMN_BITS);
        let scale = 1i128 << bits;
        let share = |entry: &Integer| {
            i128::try_from(&(entry << bits).div_round(modulus, RoundingMode::Nearest).0)
                .unwrap_or(0)
        };
        let shares = Vec::from_iter(column.entries.iter().map(share));
        let entry = |row: &Vec<f64>| {
            ((row.iter().zip(&shares).map(|(&x, share)| x as i128 * share).sum::<i128>()
                + scale / 2)
                .rem_euclid(scale)
                - scale / 2) as f64
        };
        let entries = Vec::from_iter(self.lattice.rows.iter().map(entry));
        // Each share is rounded by half at most, and the true coefficient adds at most 1.
        let noise = 1.0 + 0.5 * self.count as f64;
        if entries.iter().all(|entry| entry.abs() <= 4.0 * noise) {
            self.idle += 1;
            return Ok(());
        }
        let mut wrap = vec![0.0; self.lattice.rows[0].len()];
        wrap.push(scale as f64);
        self.lattice.rows.iter_mut().zip(entries).for_each(|(row, entry)| row.push(entry));
        self.lattice.rows.insert(0, wrap);
        self.bound += noise * noise;
        self.lattice.reduce(self.bound, control)
    }

    /// The modular factors that no row tells apart, if the rows are no fewer than such classes. Each irreducible factor is a union of them.
    fn classes(&self) -> Option<Vec<Vec<usize>>> {
        let mut classes = BTreeMap::<Vec<i64>, Vec<usize>>::new();
        (0..self.count).for_each(|i| {
            classes
                .entry(self.lattice.rows.iter().map(|row| row[i] as i64).collect())
                .or_default()
                .push(i)
        });
        let mut classes = classes.into_values().collect_vec();
        classes.arrange();
        (classes.len() <= self.lattice.rows.len()).then_some(classes)
    }
}

/// The factors, if each class is one. Most factors are far smaller than the bound on them, so the digits are doubled up to that.
fn realized(
    whole: &IntegerPolynomial,
    field: SmallField,
    modular: &[SmallPolynomial],
    classes: &[Vec<usize>],
    control: &Control,
) -> Result<Option<Vec<IntegerPolynomial>>> {
    let mut products = classes
        .iter()
        .map(|class| class.iter().fold(vec![1], |all, &i| field.product(&all, &modular[i])))
        .collect_vec();
    products.arrange_by_key(Vec::len);
    let (mut rest, mut found, height) =
        (whole.clone(), Vec::new(), whole.height_significant_bits());
    let (enough, mut bits) = (
        height + whole.len() + whole.len().significant_bits() + 2,
        whole.leading_coefficient().significant_bits() + 32 + height / (2 * classes.len() as u64),
    );
    while products.len() > 1 {
        let exponent = digits(bits.min(enough), field);
        let (modulus, leading) =
            (Integer::from(field.prime).pow(exponent), rest.leading_coefficient().clone());
        for (factor, product) in lifted(&rest, field, &products, exponent, control)?
            .into_iter()
            .zip(std::mem::take(&mut products))
        {
            let candidate = integer::scaled(&factor, &leading)
                .balanced_mod(&modulus)
                .canonical_primitive_part();
            let may_divide = *candidate.coefficient(0) != 0
                && rest.coefficient(0) % candidate.coefficient(0) == 0;
            match may_divide.then(|| integer::quotient(&rest, &candidate)).flatten() {
                Some(quotient) => {
                    rest = quotient;
                    found.push(candidate);
                }
                None => products.push(product),
            }
        }
        if products.len() > 1 && bits >= enough {
            return Ok(None);
        }
        bits *= 2;
    }
    found.extend((!products.is_empty()).then_some(rest));
    Ok(Some(found))
}
