//! Lemke's path in doubles, for affine functions with any bounds. Nothing here is proved.
//!
//! Each bounded variable starts at a bound, and an artificial one gives every function its sign. Each
//! pivot then frees the partner of what was stopped last, until the artificial variable is zero.

use super::{Guess, Locator};
use crate::interval::Interval;
use crate::matrix::{largest, power_of_two};
use crate::method::simplex::{NEGLIGIBLE, Simplex};
use crate::{Control, Result, Side};

/// Paths that end in a solution seldom take more pivots for each variable.
const PIVOTS_PER_VARIABLE: usize = 12;

/// An equation is solved for a free variable only if its slope is this large.
const LEAST_PIVOT: f64 = 1e-7;

/// The variables of the simplex are the problem's, the artificial one, and then the functions.
pub(super) struct PivotPath<'a> {
    locator: &'a Locator<'a>,
    simplex: Simplex,
    face: Vec<Side>,
    /// Variable i is its origin plus its unit times its value in the simplex.
    origin: Vec<f64>,
    units: Vec<f64>,
    function_units: Vec<f64>,
}

impl<'a> PivotPath<'a> {
    pub fn new(locator: &'a Locator<'a>) -> Self {
        let Locator { layout, ranges, .. } = locator;
        let size = ranges.len();
        let start = |range: &Interval| match (range.low.is_finite(), range.high.is_finite()) {
            (true, _) => (Side::Lower, range.low),
            (_, true) => (Side::Upper, range.high),
            _ => (Side::Inside, 0.0),
        };
        let (face, mut origin): (Vec<_>, Vec<_>) = ranges.iter().map(start).unzip();
        origin.resize(layout.size(), 0.0);
        let matrix = layout.jacobian_matrix(&origin);

        let (mut tableau, mut columns) = (vec![0.0; size * (size + 1)], vec![0.0f64; size]);
        let mut rows = Vec::with_capacity(size);
        for (i, row) in tableau.chunks_exact_mut(size + 1).enumerate() {
            matrix.row(i).for_each(|(j, slope)| row[j] = slope);
            let unit = power_of_two(row.iter().copied().fold(0.0, larger_size)).recip();
            for (entry, column) in row.iter_mut().zip(&mut columns) {
                *entry *= unit;
                *column = larger_size(*column, *entry);
            }
            rows.push(unit);
        }
        columns.iter_mut().for_each(|column| *column = power_of_two(*column).recip());
        for (i, row) in tableau.chunks_exact_mut(size + 1).enumerate() {
            row.iter_mut().zip(&columns).for_each(|(entry, column)| *entry *= column);
            // Uneven weights keep the path clear of ties.
            row[size] = inward(face[i]) * (1.0 + (0.618034 * i as f64).fract() / 8.0);
        }
        let mut constants = Vec::from_iter((0..size).map(|i| layout.value(i, &origin) * rows[i]));
        let scale = power_of_two(largest(constants.iter().copied()));
        constants.iter_mut().for_each(|constant| *constant /= scale);
        let units = Vec::from_iter(columns.iter().map(|column| column * scale));
        let own = |i: usize| Interval {
            low: (ranges[i].low - origin[i]) / units[i],
            high: (ranges[i].high - origin[i]) / units[i],
        };
        let limits =
            (0..size).map(own).chain([signed(Side::Lower)]).chain(vec![Interval::ALL; size]);
        let function_units = rows.iter().map(|row| scale / row).collect();
        Self {
            locator,
            simplex: Simplex::new(tableau, constants, limits.collect()),
            face,
            origin,
            units,
            function_units,
        }
    }

    /// Where the path ends, unless it cannot start, leaves along a ray or takes too long.
    pub fn follow(mut self, control: &Control) -> Result<Option<Guess>> {
        let artificial = self.face.len();
        if self.solve_equations().is_none() {
            return Ok(None);
        }
        let mut stopped = self.raise_artificial();
        for count in 0..PIVOTS_PER_VARIABLE * (artificial + 1) {
            control.check_every(count)?;
            let Some(last) = stopped else { break };
            if last == artificial || self.simplex.values[artificial] <= NEGLIGIBLE {
                return Ok(Some(self.into_guess()));
            }
            stopped = self.free_partner(last);
        }
        Ok(None)
    }

    fn function(&self, variable: usize) -> usize {
        self.face.len() + 1 + variable
    }

    /// Brings each free variable into the basis for good, in place of an equation.
    fn solve_equations(&mut self) -> Option<()> {
        let is_free = |j: usize| self.face.get(j) == Some(&Side::Inside);
        for i in (0..self.face.len()).filter(|&i| is_free(i)) {
            let slopes = self.simplex.nonbasic.iter().zip(self.simplex.slopes(self.function(i))?);
            let usable = slopes.filter(|(j, slope)| is_free(**j) && slope.abs() > LEAST_PIVOT);
            let (&entering, _) = usable.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))?;
            self.simplex.exchange(self.function(i), entering);
        }
        Some(())
    }

    /// Gives the function that was the last to get its sign, or the artificial variable if all had theirs.
    fn raise_artificial(&mut self) -> Option<usize> {
        let (artificial, mut worst, mut most) = (self.face.len(), None, 0.0);
        for i in 0..artificial {
            let function = self.function(i);
            if self.face[i] != Side::Inside && !self.simplex.is_fixed(i) {
                self.simplex.ranges[function] = signed(self.face[i]);
                let needed =
                    -self.simplex.values[function] / self.simplex.slopes(function)?[artificial];
                (worst, most) =
                    if needed > most { (Some(function), needed) } else { (worst, most) };
            }
        }
        worst.into_iter().for_each(|function| self.simplex.exchange(function, artificial));
        worst.or(Some(artificial))
    }

    /// One pivot, after `stopped` has reached an end of its range. Gives what stops next.
    fn free_partner(&mut self, stopped: usize) -> Option<usize> {
        if let Some(variable) = stopped.checked_sub(self.function(0)) {
            return self.simplex.advance(variable, inward(self.face[variable]));
        }
        let (value, range) = (self.simplex.values[stopped], self.simplex.ranges[stopped]);
        let side = if value - range.low <= range.high - value { Side::Lower } else { Side::Upper };
        let function = self.function(stopped);
        (self.face[stopped], self.simplex.ranges[function]) = (side, signed(side));
        self.simplex.advance(function, inward(side))
    }

    /// The tableau holds the inverse of the face's matrix, so it also corrects the rounding on the way.
    fn into_guess(mut self) -> Guess {
        let (size, Locator { layout, ranges, .. }) = (self.face.len(), self.locator);
        let inside = Vec::from_iter(self.simplex.basic.iter().copied().filter(|&i| i < size));
        inside.iter().for_each(|&i| self.face[i] = Side::Inside);
        let mut point = self.origin.clone();
        (0..size).filter(|&i| self.face[i] == Side::Upper).for_each(|i| point[i] = ranges[i].high);
        inside.iter().for_each(|&i| point[i] += self.units[i] * self.simplex.values[i]);
        let residual = |&variable: &usize| {
            variable
                .checked_sub(size + 1)
                .map_or(0.0, |i| layout.value(i, &point) / self.function_units[i])
        };
        let residuals = Vec::from_iter(self.simplex.nonbasic.iter().map(residual));
        for i in inside {
            point[i] -= self.units[i]
                * crate::matrix::dot(self.simplex.slopes(i).unwrap_or_default(), &residuals);
        }
        self.units.resize(point.len(), 1.0);
        Guess { point, face: self.face, unclear: Vec::new(), units: self.units }
    }
}

/// It passes over a NaN, and so is a single instruction where `max` is several.
fn larger_size(size: f64, x: f64) -> f64 {
    if x.abs() > size { x.abs() } else { size }
}

/// The sign of a step from a side into the box, which is also that of a function there.
fn inward(side: Side) -> f64 {
    f64::from(side == Side::Lower) - f64::from(side == Side::Upper)
}

fn signed(side: Side) -> Interval {
    let positive = Interval { low: 0.0, high: f64::INFINITY };
    if side == Side::Upper { -positive } else { positive }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_path_ends_at_a_solution_for_any_bounds() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..50 {
            let ranges = ["", "free", "in [-1, 2]", "in [-inf, 1]", "in [1, 1]"];
            let row = |i: usize| {
                let others: String =
                    (0..6).map(|j| format!(" + {}*x{j}", random.i32(-2..3))).collect();
                format!(
                    "x{i} {}: 14*x{i}{others} + {}\n",
                    ranges[random.usize(..5)],
                    random.i32(-40..40)
                )
            };
            let problem: crate::problem::Problem =
                (0..6).map(row).collect::<String>().parse().unwrap();
            let locator = Locator::along_graph(&problem);
            let point = PivotPath::new(&locator).follow(&Control::new()).unwrap().unwrap().point;
            for (i, range) in locator.ranges.iter().enumerate() {
                assert!(
                    ((point[i] - locator.layout.value(i, &point)).clamp(range.low, range.high)
                        - point[i])
                        .abs()
                        < 1e-9,
                    "{problem}"
                );
            }
        }
    }
}
