//! The exact Jacobian, and a quick look at it that spares most problems the exact tests.

use malachite::Rational;

use crate::collecting::Collect;
use crate::interval::{Interval, System};
use crate::{Bounds, Control, Polynomial, Result, Side};

/// How far from their bounds the points are at which the Jacobian is looked at.
const DISTANCES: [f64; 3] = [0.01, 1.0, 1000.0];

/// The rows and columns of some variables, each in order. No entry is the zero polynomial.
#[derive(Clone)]
pub(crate) struct Jacobian {
    pub rows: Vec<(usize, Vec<(usize, Polynomial)>)>,
}

impl Jacobian {
    /// In the variables that are not fixed.
    pub fn new(functions: &[Polynomial], bounds: &[Bounds], control: &Control) -> Result<Self> {
        let mut rows = Vec::new();
        for (i, function) in functions.iter().enumerate().filter(|(i, _)| !bounds[*i].is_fixed()) {
            control.check_every(i)?;
            rows.push((
                i,
                function
                    .gradient()
                    .into_iter()
                    .filter(|entry| !bounds[entry.0].is_fixed())
                    .collect_vec(),
            ));
        }
        Ok(Self { rows })
    }

    /// The place of a variable among the rows.
    pub fn place(&self, variable: usize) -> usize {
        self.rows.partition_point(|row| row.0 < variable)
    }

    pub fn entry(&self, i: usize, j: usize) -> Option<&Polynomial> {
        let row = &self.rows[self.place(i)].1;
        row.binary_search_by_key(&j, |entry| entry.0).ok().map(|k| &row[k].1)
    }

    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, &Polynomial)> {
        self.rows.iter().flat_map(|(i, row)| row.iter().map(|(j, entry)| (*i, *j, entry)))
    }

    /// With each row times its scale.
    pub fn scaled(&self, scales: &[Rational]) -> Self {
        let rows = self.rows.iter().zip(scales);
        Self {
            rows: rows
                .map(|((i, row), scale)| {
                    (*i, row.iter().map(|(j, entry)| (*j, entry * scale)).collect_vec())
                })
                .collect_vec(),
        }
    }

    /// The irreducible diagonal blocks of its block-triangular form.
    pub fn diagonal_blocks(&self) -> Vec<Self> {
        let links: Vec<Vec<_>> = self
            .rows
            .iter()
            .map(|row| row.1.iter().map(|entry| self.place(entry.0)).collect_vec())
            .collect_vec();
        let block = |places: Vec<usize>| {
            let is_member =
                |entry: &&(usize, Polynomial)| places.binary_search(&self.place(entry.0)).is_ok();
            let row = |&k: &usize| {
                (self.rows[k].0, self.rows[k].1.iter().filter(is_member).cloned().collect_vec())
            };
            Self { rows: places.iter().map(row).collect_vec() }
        };
        crate::matrix::strong_components(&links).into_iter().map(block).collect_vec()
    }
}

/// For each variable, the sign that its row must be given if that shows at a few points of the box:
/// 1 for one with a bound, and otherwise the sign of its diagonal entry or 0. `None` if a diagonal
/// entry is negative there whatever the signs.
pub(super) fn diagonal_signs(system: &System, control: &Control) -> Result<Option<Vec<i8>>> {
    let mut signs =
        system.bounds.iter().map(|range| i8::from(*range != Bounds::free())).collect_vec();
    let mut random = Control::new().random(0);
    for distance in DISTANCES {
        let point: Vec<_> = (0..system.size())
            .map(|i| {
                let share = f64::from(random.u32(1..1024)) / 1024.0;
                match [Side::Lower, Side::Upper].map(|side| system.bound(i, side)) {
                    [Some(lower), Some(upper)] => {
                        lower + (upper - lower) * (share * distance.min(1.0))
                    }
                    [Some(lower), None] => lower + Interval::point(share * distance),
                    [None, Some(upper)] => upper - Interval::point(share * distance),
                    [None, None] => Interval::point((2.0 * share - 1.0) * distance),
                }
            })
            .collect_vec();
        for i in (0..system.size()).filter(|&i| !system.bounds[i].is_fixed()) {
            control.check_every(i)?;
            let diagonal = system.enclose_gradient(i, &point)[0];
            let sign = i8::from(diagonal.low > 0.0) - i8::from(diagonal.high < 0.0);
            if sign * signs[i] < 0 {
                return Ok(None);
            } else if sign != 0 {
                signs[i] = sign;
            }
        }
    }
    Ok(Some(signs))
}
