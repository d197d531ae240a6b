//! Whether a certified root meets the inequalities of a face.

use std::cmp::Ordering;

use super::regular_root::DOUBLE_BITS;
use super::{Ball, Interval, IsolatedRoot, RegularRoot, System};
use crate::collecting::Collect;
use crate::{Control, Polynomial, Result, Side};

/// A sign that doubles leave open is examined at these precisions in turn.
const PRECISIONS: [u64; 2] = [DOUBLE_BITS, 192];

/// The conditions that do not hold strictly, each named by its row. That of a variable inside is
/// its bounds, and any other is the sign of the row's function.
#[derive(Default)]
pub(crate) struct Signs {
    /// Proved to fail.
    pub violated: Vec<usize>,
    /// Functions that are the zero polynomial on the face.
    pub vanishing: Vec<usize>,
    /// Too near to equality for enclosures. Left unexamined once a condition is violated.
    pub doubtful: Vec<usize>,
}

impl System {
    /// Judges `root` as a point of `face`. It may have been certified on another system.
    pub fn signs(&self, face: &[Side], root: &RegularRoot, control: &Control) -> Result<Signs> {
        let mut signs = Signs::default();
        for row in (0..self.size()).filter(|&row| !self.bounds[row].is_fixed()) {
            control.check_every(row)?;
            signs.record(row, self.sign_in_doubles(row, face, &root.enclosure));
        }
        let restricted =
            |row: usize| self.functions[row].specialize(|i| self.bounds[i].value(face[i]));
        let vanishes = |&row: &usize| face[row] != Side::Inside && restricted(row).is_zero();
        (signs.vanishing, signs.doubtful) = signs.doubtful.into_iter().partition(vanishes);
        for bits in PRECISIONS {
            if signs.violated.is_empty() && !signs.doubtful.is_empty() {
                let balls = root.enclose(bits, control)?;
                for row in std::mem::take(&mut signs.doubtful) {
                    let margins = self.margins(row, face);
                    let found = margins.iter().map(|p| Ball::evaluate(p, &balls, bits + 8).sign());
                    signs.record(row, worst(found));
                }
            }
        }
        Ok(signs)
    }

    /// What a row's condition asks to be positive, or on a bound not negative.
    fn margins(&self, row: usize, face: &[Side]) -> Vec<Polynomial> {
        match face[row] {
            Side::Inside => {
                let (x, range) = (Polynomial::variable(row), &self.bounds[row]);
                range
                    .lower()
                    .map(|l| &x - l)
                    .into_iter()
                    .chain(range.upper().map(|u| u - &x))
                    .collect_vec()
            }
            Side::Upper => vec![-&self.functions[row]],
            _ => vec![self.functions[row].clone()],
        }
    }

    /// The sign of the least of the [`margins`](Self::margins) on a box, if it is not zero there.
    pub fn sign_in_doubles(
        &self,
        row: usize,
        face: &[Side],
        point: &[Interval],
    ) -> Option<Ordering> {
        let sign = |range: Interval| (!range.holds(0.0)).then(|| range.low.total_cmp(&0.0));
        match face[row] {
            Side::Inside => {
                let above = self.bound(row, Side::Lower).map(|lower| point[row] - lower);
                let below = self.bound(row, Side::Upper).map(|upper| upper - point[row]);
                worst(above.into_iter().chain(below).map(sign))
            }
            Side::Upper => sign(-self.enclose(row, point)),
            _ => sign(self.enclose(row, point)),
        }
    }
}

/// Negative if one is, and positive if all are.
fn worst(signs: impl Iterator<Item = Option<Ordering>>) -> Option<Ordering> {
    Some(signs.map(|sign| sign.unwrap_or(Ordering::Equal)).min().unwrap_or(Ordering::Greater))
        .filter(|sign| sign.is_ne())
}

impl Signs {
    fn record(&mut self, row: usize, sign: Option<Ordering>) {
        match sign {
            Some(Ordering::Less) => self.violated.push(row),
            Some(_) => {}
            None => self.doubtful.push(row),
        }
    }
}
