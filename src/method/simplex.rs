//! A small simplex method in doubles. It only proposes multipliers and faces, which are checked elsewhere.

use crate::Control;
use crate::interval::Interval;

/// Entries and distances below this count as zero. The rows are scaled to about 1.
pub(super) const NEGLIGIBLE: f64 = 1e-11;

/// A tableau with more entries than this polls between its pivots. Below it, clocks cost more.
const POLLED_ENTRIES: usize = 1 << 12;

/// Columns, and rows that are affine in them, each within a range. The columns are numbered first
/// and then the rows, as variables alike.
#[derive(Clone)]
pub(crate) struct Simplex {
    /// The slope of each basic variable in each of the others.
    tableau: Vec<f64>,
    pub basic: Vec<usize>,
    pub nonbasic: Vec<usize>,
    /// For each variable, its column, or the number of columns plus its row.
    places: Vec<usize>,
    pub values: Vec<f64>,
    pub ranges: Vec<Interval>,
    /// The entries that have been updated, which measures the work.
    pub work: u64,
}

impl Simplex {
    /// Starts where the columns are zero and the rows are their `constants`.
    pub fn new(tableau: Vec<f64>, constants: Vec<f64>, ranges: Vec<Interval>) -> Self {
        let width = ranges.len() - constants.len();
        Self {
            tableau,
            basic: (width..ranges.len()).collect(),
            nonbasic: (0..width).collect(),
            places: (0..ranges.len()).collect(),
            values: std::iter::repeat_n(0.0, width).chain(constants).collect(),
            ranges,
            work: 0,
        }
    }

    /// One more row, in the columns.
    pub fn add_row(&mut self, entries: impl Iterator<Item = (usize, f64)>, range: Interval) {
        let (mut row, mut value) = (vec![0.0; self.nonbasic.len()], 0.0);
        for (column, entry) in entries {
            value += entry * self.values[column];
            match self.slopes(column) {
                Some(slopes) => {
                    row.iter_mut().zip(slopes).for_each(|(sum, slope)| *sum += entry * slope)
                }
                None => row[self.places[column]] += entry,
            }
        }
        self.places.push(self.nonbasic.len() + self.basic.len());
        self.basic.push(self.values.len());
        self.tableau.append(&mut row);
        self.values.push(value);
        self.ranges.push(range);
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.tableau[..]) + 5 * size_of_val(&self.values[..])
    }

    /// The slopes of a variable in the nonbasic ones, unless it is one of those.
    pub fn slopes(&self, variable: usize) -> Option<&[f64]> {
        let width = self.nonbasic.len();
        self.places[variable].checked_sub(width).map(|row| &self.tableau[row * width..][..width])
    }

    /// How far a variable has to move up to be within its range.
    pub fn shortfall(&self, variable: usize) -> f64 {
        let (value, range) = (self.values[variable], self.ranges[variable]);
        let gap = (range.low - value).max(0.0) + (range.high - value).min(0.0);
        if gap.abs() > NEGLIGIBLE { gap } else { 0.0 }
    }

    /// Moves `target` towards `goal` in at most `pivots` steps, and keeps in range what is in range.
    /// Says whether it got there. If not, its slopes seem to show why.
    pub fn push(&mut self, target: usize, goal: f64, pivots: usize, control: &Control) -> bool {
        let sign = (goal - self.values[target]).signum();
        for _ in 0..pivots {
            if sign * (self.values[target] - goal) >= -NEGLIGIBLE {
                return true;
            } else if self.tableau.len() > POLLED_ENTRIES && control.interruption().is_some() {
                break;
            }
            let Some(slopes) = self.slopes(target) else {
                if self.advance(target, sign).is_none() {
                    break;
                }
                continue;
            };
            let (mut best, mut most) = (None, NEGLIGIBLE);
            for (j, (slope, &variable)) in slopes.iter().zip(&self.nonbasic).enumerate() {
                let promise = slope.abs() * self.room(variable, sign * slope).min(0.25);
                if promise > most {
                    (best, most) = (Some(j), promise);
                }
            }
            let Some(column) = best else { break };
            let (entering, slope) = (self.nonbasic[column], slopes[column]);
            // Along a ray, a row is brought to its goal. A column has none worth going to.
            if self.advance(entering, (sign * slope).signum()).is_none() {
                if target >= self.nonbasic.len() {
                    self.shift(entering, (goal - self.values[target]) / slope);
                }
                return true;
            }
        }
        false
    }

    /// Holds a variable at its present value, and out of the basis if another can take its place.
    pub fn fix(&mut self, variable: usize) {
        self.ranges[variable] = Interval::point(self.values[variable]);
        let slopes = self.slopes(variable).unwrap_or_default().iter().map(|slope| slope.abs());
        let movable = slopes
            .enumerate()
            .filter(|&(j, slope)| slope > 100.0 * NEGLIGIBLE && !self.is_fixed(self.nonbasic[j]));
        if let Some((column, _)) = movable.max_by(|a, b| a.1.total_cmp(&b.1)) {
            self.pivot(self.places[variable] - self.nonbasic.len(), column);
        }
    }

    pub fn is_fixed(&self, variable: usize) -> bool {
        self.ranges[variable].low == self.ranges[variable].high
    }

    /// How far a variable can move in the direction of `sign`; negative if it is past that end.
    fn room(&self, variable: usize, sign: f64) -> f64 {
        let (value, range) = (self.values[variable], self.ranges[variable]);
        // No branch, since the signs of a tableau cannot be predicted.
        [value - range.low, range.high - value][usize::from(sign > 0.0)]
    }

    /// Moves a variable that is out of the basis as far as it can go, and gives the one that stops it:
    /// itself, or one that then leaves the basis.
    pub fn advance(&mut self, entering: usize, sign: f64) -> Option<usize> {
        let (width, column) = (self.nonbasic.len(), self.places[entering]);
        let (mut length, mut blocker) = (self.room(entering, sign), None);
        for (row, &variable) in self.basic.iter().enumerate() {
            let rate = sign * self.tableau[row * width + column];
            let room = self.room(variable, rate);
            // The allowance favours a large pivot among steps that are nearly equal.
            let reach = room.max(0.0) + 0.1 * NEGLIGIBLE;
            if (rate.abs() > NEGLIGIBLE) & (room >= -NEGLIGIBLE) & (reach < length * rate.abs()) {
                (length, blocker) = (reach / rate.abs(), Some(row));
            }
        }
        length.is_finite().then(|| self.shift(entering, sign * length))?;
        blocker.into_iter().for_each(|row| self.pivot(row, column));
        Some(self.nonbasic[column])
    }

    /// Moves a variable that is out of the basis, whatever the ranges.
    pub fn shift(&mut self, variable: usize, change: f64) {
        let slopes = self.tableau.iter().skip(self.places[variable]).step_by(self.nonbasic.len());
        self.values[variable] += change;
        self.basic
            .iter()
            .zip(slopes)
            .for_each(|(&basic, slope)| self.values[basic] += change * slope);
        self.work += 8 * self.basic.len() as u64;
    }

    /// Moves `entering` until `leaving` is zero, whatever the ranges, and exchanges the two.
    pub fn exchange(&mut self, leaving: usize, entering: usize) {
        let (row, column) = (self.places[leaving] - self.nonbasic.len(), self.places[entering]);
        self.shift(
            entering,
            -self.values[leaving] / self.tableau[row * self.nonbasic.len() + column],
        );
        self.pivot(row, column);
    }

    fn pivot(&mut self, row: usize, column: usize) {
        let width = self.nonbasic.len();
        let reciprocal = 1.0 / self.tableau[row * width + column];
        let (above, rest) = self.tableau.split_at_mut(row * width);
        let (solved, below) = rest.split_at_mut(width);
        solved.iter_mut().for_each(|x| *x *= -reciprocal);
        solved[column] = reciprocal;
        for other in above.chunks_exact_mut(width).chain(below.chunks_exact_mut(width)) {
            let factor = std::mem::take(&mut other[column]);
            if factor != 0.0 {
                other.iter_mut().zip(&*solved).for_each(|(x, y)| *x += factor * y);
            }
        }

        self.places.swap(self.basic[row], self.nonbasic[column]);
        std::mem::swap(&mut self.basic[row], &mut self.nonbasic[column]);
        self.work += self.tableau.len() as u64;
    }
}
