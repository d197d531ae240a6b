//! A lattice that is known to hold some short vectors, reduced in doubles and cut down exactly.

use std::cmp::Ordering::Less;

use malachite::Integer;
use malachite::base::num::arithmetic::traits::DivExact;

use crate::vector::dot;
use crate::{Control, Result};

/// Integers that doubles hold exactly are kept below this.
const EXACT: f64 = 2_251_799_813_685_248.0;

/// Two rows are swapped if that shortens the first, orthogonalised, to this share.
const SWAP_BELOW: f64 = 0.95;

/// Far more than a reduction takes; rounding might otherwise cycle.
const MAX_PASSES: usize = 8;
const STEPS_PER_PAIR: usize = 400;

/// Its entries are integers, and every step on them is exact.
pub(super) struct Lattice {
    pub rows: Vec<Vec<f64>>,
}

impl Lattice {
    /// Lenstra, Lenstra and Lovász's reduction. Then the last rows go for as long as no vector of a squared length up to
    /// `bound` can need them.
    pub fn reduce(&mut self, bound: f64, control: &Control) -> Result<()> {
        let norms = self.sweep(control)?;
        if norms.last().is_none_or(|&last| last <= bound) {
            return Ok(());
        }
        let (minors, count) = (self.gram_minors(control)?, self.rows.len());
        let bound = Integer::from(bound.ceil() as u64);
        let needed = (1..=count).rfind(|&k| minors[k] <= &bound * &minors[k - 1]).unwrap_or(0);
        self.rows.truncate(needed);
        Ok(())
    }

    /// Gives about the squared lengths of the orthogonalised rows.
    fn sweep(&mut self, control: &Control) -> Result<Vec<f64>> {
        let mut coordinates = Vec::new();
        for _ in 0..MAX_PASSES {
            coordinates = self.coordinates(control)?;
            if !self.pass(&mut coordinates, control)? {
                break;
            }
        }
        Ok(coordinates.iter().enumerate().map(|(k, row)| row[k] * row[k]).collect())
    }

    /// The rows in the orthonormal basis that Gram and Schmidt make of them: a lower triangle.
    fn coordinates(&self, control: &Control) -> Result<Vec<Vec<f64>>> {
        let (mut units, mut coordinates) = (Vec::<Vec<f64>>::new(), Vec::new());
        for row in &self.rows {
            control.check()?;
            let (mut rest, mut own) = (row.clone(), vec![0.0; self.rows.len()]);
            for (unit, share) in units.iter().zip(&mut own) {
                *share = dot(&rest, unit);
                subtract(&mut rest, *share, unit);
            }
            let length = dot(&rest, &rest).sqrt().max(f64::MIN_POSITIVE);
            own[units.len()] = length;
            units.push(rest.into_iter().map(|x| x / length).collect());
            coordinates.push(own);
        }
        Ok(coordinates)
    }

    /// Reduces the rows, and keeps their `coordinates` in step. Rounding wears those out, so it
    /// tells whether any rows were swapped, after which fresh ones may show more to do.
    fn pass(&mut self, coordinates: &mut [Vec<f64>], control: &Control) -> Result<bool> {
        let (count, mut k, mut has_swapped) = (self.rows.len(), 1, false);
        let mut sizes = Vec::from_iter(self.rows.iter().map(|row| size(row)));
        for step in 0..STEPS_PER_PAIR * count * count {
            control.check_every(step)?;
            if k >= count {
                break;
            }
            self.shorten(k, k - 1, coordinates, &mut sizes);
            let [along, across] = [k - 1, k].map(|j| coordinates[k][j]);
            let length = (along * along + across * across).sqrt();
            if length.partial_cmp(&(SWAP_BELOW * coordinates[k - 1][k - 1].abs())) != Some(Less) {
                (0..k - 1).rev().for_each(|j| self.shorten(k, j, coordinates, &mut sizes));
                k += 1;
                continue;
            }
            self.rows.swap(k - 1, k);
            sizes.swap(k - 1, k);
            coordinates.swap(k - 1, k);
            // A rotation restores the triangle.
            let (cosine, sine) = (along / length, across / length);
            for row in &mut coordinates[k - 1..] {
                let (a, b) = (row[k - 1], row[k]);
                (row[k - 1], row[k]) = (cosine * a + sine * b, cosine * b - sine * a);
            }
            (k, has_swapped) = ((k - 1).max(1), true);
        }
        Ok(has_swapped)
    }

    /// Subtracts from row `k` the nearest multiple of the earlier row `j`, if doubles hold the result
    /// exactly. `sizes` bounds the entries of each row.
    #[inline]
    fn shorten(&mut self, k: usize, j: usize, coordinates: &mut [Vec<f64>], sizes: &mut [f64]) {
        if coordinates[k][j].abs() <= 0.51 * coordinates[j][j].abs() {
            return;
        }
        let factor = (coordinates[k][j] / coordinates[j][j]).round();
        let grown = |sizes: &[f64]| sizes[k] + factor.abs() * sizes[j];
        if grown(sizes) >= EXACT {
            (sizes[k], sizes[j]) = (size(&self.rows[k]), size(&self.rows[j]));
        }
        if grown(sizes) < EXACT {
            sizes[k] = grown(sizes);
            let (earlier, own) = self.rows.split_at_mut(k);
            subtract(&mut own[0], factor, &earlier[j]);
            let (earlier, own) = coordinates.split_at_mut(k);
            subtract(&mut own[0], factor, &earlier[j][..=j]);
        }
    }

    /// The determinant of the products of the first k rows, for each k from 0, by Bareiss's elimination.
    fn gram_minors(&self, control: &Control) -> Result<Vec<Integer>> {
        let product = |a: &[f64], b: &[f64]| {
            Integer::from(
                a.iter()
                    .zip(b)
                    .map(|(&x, &y)| i128::from(x as i64) * i128::from(y as i64))
                    .sum::<i128>(),
            )
        };
        let (mut minors, mut reduced) = (vec![Integer::from(1)], Vec::<Vec<Integer>>::new());
        for (i, row) in self.rows.iter().enumerate() {
            control.check()?;
            let mut own = Vec::<Integer>::new();
            for j in 0..=i {
                let other = reduced.get(j).unwrap_or(&own);
                let entry = (0..j).fold(product(row, &self.rows[j]), |entry, k| {
                    (entry * &minors[k + 1] - &own[k] * &other[k]).div_exact(&minors[k])
                });
                own.push(entry);
            }
            minors.push(own[i].clone());
            reduced.push(own);
        }
        Ok(minors)
    }
}

fn subtract(target: &mut [f64], factor: f64, other: &[f64]) {
    target.iter_mut().zip(other).for_each(|(x, y)| *x -= factor * y);
}

fn size(row: &[f64]) -> f64 {
    row.iter().fold(0.0, |most, x| x.abs().max(most))
}
