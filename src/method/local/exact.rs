//! Exact reasons for a solution that is not regular: rational coordinates and dependent equations.
//!
//! Variables are fixed at fractions until the equations that are left, without those that are
//! combinations of others, are as many as the unknowns and have a regular root. Doubles choose what
//! to fix; a wrong choice can only make the proof fail.

use std::cell::Cell;
use std::sync::Arc;

use malachite::Rational;
use malachite::rational::rational::arithmetic::traits::SimplestRationalInInterval;

use super::Guess;
use super::settle::{Located, Position};
use crate::collecting::Collect;
use crate::interval::{ElementaryRow, Interval, IsolatedRoot, RegularRoot, System, certify};
use crate::matrix::{Echelon, Lu, Matrix, Ordering, Pivoting};
use crate::problem::support;
use crate::real::simple_guess;
use crate::{Bounds, Control, Polynomial, Result, Side};

/// What one try takes for nothing, each relative to its size.
#[derive(Clone, Copy)]
pub(super) struct Coarseness {
    /// A pivot that is taken for zero.
    pub pivot: f64,
    /// How far a variable may move to become a simple fraction.
    pub leeway: f64,
    /// A coordinate that is taken for zero.
    pub coordinate: f64,
}

/// The first suits a flat set of solutions, the second a thin one, and the last a multiple root, which
/// doubles find only roughly.
pub(super) const COARSENESS: [Coarseness; 3] = [
    Coarseness { pivot: 1e-9, leeway: 1e-3, coordinate: 0.0 },
    Coarseness { pivot: 1e-9, leeway: 1e-8, coordinate: 0.0 },
    Coarseness { pivot: 1e-3, leeway: 1e-2, coordinate: 0.0 },
];

/// Each round fixes variables or adds equations, and usually two are enough.
const ROUNDS: usize = 8;

/// The precision at which coordinates are examined for being rational.
const GUESS_BITS: u64 = 256;

/// The products of words that finding dependent equations may take: about a second.
const BUDGET: u64 = 5_000_000;

/// Equations with this Bézout number are cheap enough for the algebra to decide a last zero.
const BEZOUT_FOR_A_ZERO: f64 = 256.0;

struct FaceReduction<'a> {
    system: &'a System,
    guess: &'a Guess,
    point: Vec<f64>,
    fixed: Vec<Option<Rational>>,
    /// The functions that are to be zero.
    rows: Vec<usize>,
    /// Whether finding dependent equations has used up its budget, in this try or an earlier one.
    is_spent: &'a Cell<bool>,
    control: &'a Control,
}

/// A solution on the face of `guess` at which the functions `zeros` vanish too.
pub(super) fn explain(
    system: &System,
    guess: &Guess,
    zeros: &[usize],
    tries: &[Coarseness],
    control: &Control,
) -> Result<Option<Located>> {
    let is_spent = &Cell::new(false);
    for &coarseness in tries {
        let is_zero = |i: usize| guess.point[i].abs() < coarseness.coordinate * guess.units[i];
        let value = |i: usize| {
            system.bounds[i]
                .value(guess.face[i])
                .cloned()
                .or_else(|| is_zero(i).then(Rational::default))
        };
        let fixed = (0..system.size()).map(value).collect_vec();
        let point = guess
            .point
            .iter()
            .zip(&fixed)
            .map(|(&x, value)| value.as_ref().map_or(x, |value| Interval::of(value).middle()))
            .collect();
        let rows = [&support(&guess.face), zeros].concat();
        let reduction = FaceReduction { system, guess, point, fixed, rows, is_spent, control };
        if let Some(located) = reduction.run(coarseness)? {
            return Ok(Some(located));
        }
    }
    Ok(None)
}

impl FaceReduction<'_> {
    fn run(
        mut self,
        Coarseness { pivot: negligible, leeway, .. }: Coarseness,
    ) -> Result<Option<Located>> {
        for _ in 0..ROUNDS {
            let Some(mut rows) = self.rows_with_unknowns() else { return Ok(None) };
            let mut pivots = self.pivots(&rows, negligible)?;
            if pivots.len() < rows.len() && !self.is_spent.get() {
                rows = self.independent(rows)?;
                pivots = self.pivots(&rows, negligible)?;
            }
            if self.fix_spare_variables(&pivots, leeway) {
                continue;
            }
            let square = Arc::new(self.square_system(&pivots));
            let face = self
                .fixed
                .iter()
                .map(|x| if x.is_some() { Side::Lower } else { Side::Inside })
                .collect();
            let Some(root) = certify(&square, face, &self.point, self.control)? else {
                return Ok(None);
            };
            self.point.clone_from(&root.centre);
            let mut is_solved = vec![false; self.point.len()];
            pivots.iter().for_each(|pivot| is_solved[pivot.0] = true);
            let surplus: Vec<_> = rows.into_iter().filter(|&i| !is_solved[i]).collect();
            if self.fix_rational_coordinates(&square, &root, &surplus)? {
                continue;
            }
            let signs = self.system.signs(&self.guess.face, &root, self.control)?;
            if !signs.violated.is_empty()
                || signs.doubtful.iter().any(|&i| self.guess.face[i] == Side::Inside)
            {
                return Ok(None);
            }
            let known = self.rows.len();
            self.rows.extend(signs.doubtful.iter().chain(&signs.vanishing));
            self.rows.sort_unstable();
            self.rows.dedup();
            if self.rows.len() == known {
                return self.conclude(square, root, &surplus);
            }
        }
        Ok(None)
    }

    fn restricted(&self, row: usize) -> Polynomial {
        self.system.functions[row].specialize(|i| self.fixed[i].as_ref())
    }

    fn restricted_elementary(&self, row: usize) -> Option<ElementaryRow> {
        Some(self.system.elementary.get(&row)?.map(|p| p.specialize(|i| self.fixed[i].as_ref())))
    }

    /// `None` if a row is a constant other than zero.
    fn rows_with_unknowns(&self) -> Option<Vec<usize>> {
        let mut rows = Vec::new();
        for &row in &self.rows {
            match self.restricted_elementary(row) {
                Some(own) => rows.extend((!own.is_zero()).then_some(row)),
                None => match self.restricted(row).to_constant() {
                    Some(value) => (value == 0u32).then_some(())?,
                    None => rows.push(row),
                },
            }
        }
        Some(rows)
    }

    /// Those of `rows` of which the others are combinations.
    fn independent(&self, rows: Vec<usize>) -> Result<Vec<usize>> {
        let (mut echelon, mut independent) = (Echelon::new(BUDGET), Vec::new());
        for row in rows {
            let is_new = if self.system.elementary.contains_key(&row) {
                Some(true)
            } else {
                echelon.insert(&self.restricted(row), self.control)?
            };
            self.is_spent.set(self.is_spent.get() || is_new.is_none());
            independent.extend((is_new != Some(false)).then_some(row));
        }
        Ok(independent)
    }

    /// As many of `rows` as are independent to first order, each with an unknown that it determines.
    fn pivots(&self, rows: &[usize], negligible: f64) -> Result<Vec<(usize, usize)>> {
        let sizes: Vec<_> = (0..self.point.len()).map(|i| self.size(i)).collect();
        let jacobian = self.system.jacobian_matrix(&self.point);
        let mut is_wanted = vec![false; sizes.len()];
        rows.iter().for_each(|&i| is_wanted[i] = true);
        let mut scaled = Matrix::new(sizes.len());
        for (i, is_wanted) in is_wanted.into_iter().enumerate() {
            let magnitude = self.system.magnitude(i, &sizes);
            let entries =
                jacobian.row(i).filter(|entry| is_wanted && self.fixed[entry.0].is_none());
            scaled.push(entries.map(|(j, slope)| (j, slope * sizes[j] / magnitude)));
        }
        Ok(Lu::new(
            &scaled,
            &Ordering::new(&scaled).order,
            Pivoting { negligible, ..Pivoting::STABLE },
            self.control,
        )?
        .pivots)
    }

    fn size(&self, variable: usize) -> f64 {
        self.point[variable].abs() + 0.125 * self.guess.units[variable]
    }

    /// Fixes each unknown that no equation determines, and says whether there was one.
    fn fix_spare_variables(&mut self, pivots: &[(usize, usize)], leeway: f64) -> bool {
        let mut is_spare: Vec<_> = self.fixed.iter().map(Option::is_none).collect();
        pivots.iter().for_each(|pivot| is_spare[pivot.1] = false);
        for i in (0..is_spare.len()).filter(|&i| is_spare[i]) {
            let bounds = [Side::Lower, Side::Upper]
                .into_iter()
                .filter_map(|side| self.system.bound(i, side));
            let room = bounds.fold(leeway * self.size(i), |room, bound| {
                room.min(0.125 * (self.point[i] - bound.middle()).abs())
            });
            let [low, high] = [-room, room]
                .map(|shift| Rational::try_from(self.point[i] + shift).unwrap_or_default());
            let value = Rational::simplest_rational_in_closed_interval(
                (&low).min(&high),
                (&low).max(&high),
            );
            self.point[i] = Interval::of(&value).middle();
            self.fixed[i] = Some(value);
        }
        is_spare.contains(&true)
    }

    /// Fixes the coordinates that look rational and bear on the `surplus` rows; with no such row, all
    /// of them if all look so. Says whether there was one.
    fn fix_rational_coordinates(
        &mut self,
        square: &System,
        root: &RegularRoot,
        surplus: &[usize],
    ) -> Result<bool> {
        let balls = root.enclose(GUESS_BITS, self.control)?;
        let guess =
            |i: usize| self.control.check().ok().and_then(|()| simple_guess(&balls[i], GUESS_BITS));
        let known = self.fixed.iter().flatten().count();
        if surplus.is_empty()
            && let Some(point) = (0..balls.len())
                .map(|i| self.fixed[i].clone().or_else(|| guess(i)))
                .collect::<Option<Vec<_>>>()
        {
            self.fixed = point.into_iter().map(Some).collect_vec();
        }
        let mut pending: Vec<_> = surplus
            .iter()
            .flat_map(|&row| self.system.occurring(row))
            .filter(|&i| self.fixed[i].is_none())
            .collect();
        let mut is_seen = vec![false; balls.len()];
        while let Some(i) = pending.pop() {
            if !std::mem::replace(&mut is_seen[i], true) {
                self.fixed[i] = guess(i);
                pending.extend(square.occurring(i));
            }
        }
        self.control.check()?;
        Ok(self.fixed.iter().flatten().count() > known)
    }

    fn square_system(&self, pivots: &[(usize, usize)]) -> System {
        let mut functions = vec![Polynomial::default(); self.fixed.len()];
        pivots.iter().for_each(|&(row, unknown)| functions[unknown] = self.restricted(row));
        let bounds = self.fixed.iter().map(|x| x.clone().map_or_else(Bounds::free, Bounds::fixed));
        let elementary = pivots
            .iter()
            .filter_map(|&(row, unknown)| Some((unknown, self.restricted_elementary(row)?)));
        System::with(functions, bounds.collect(), elementary.collect_ordered())
    }

    /// The solution, if the `surplus` rows, for which no reason was found, are zero all the same.
    fn conclude(
        self,
        square: Arc<System>,
        root: RegularRoot,
        surplus: &[usize],
    ) -> Result<Option<Located>> {
        if surplus.iter().any(|row| self.system.elementary.contains_key(row)) {
            return Ok(None);
        }
        let surplus = surplus.iter().map(|&row| Arc::new(self.restricted(row))).collect_vec();
        if bezout_number_behind(&square, &surplus) > BEZOUT_FOR_A_ZERO {
            return Ok(None);
        }
        let face = self.guess.face.clone();
        let degenerate = self.rows.iter().copied().filter(|&i| face[i] != Side::Inside).collect();
        let position = match self.fixed.into_iter().collect() {
            Some(point) => Position::Rational(point),
            None => Position::Root(square, Arc::new(root)),
        };
        let located = Located { face, degenerate, is_regular: false, position };
        let sample = located.sample();
        for equation in &surplus {
            if sample.value(equation).try_sign(self.control)?.is_ne() {
                return Ok(None);
            }
        }
        Ok(Some(located))
    }
}

/// Of the equations that determine the variables of `functions`.
fn bezout_number_behind(square: &System, functions: &[Arc<Polynomial>]) -> f64 {
    let mut pending: Vec<_> = functions.iter().flat_map(|f| f.occurring()).collect();
    let (mut is_counted, mut number) = (vec![false; square.size()], 1.0);
    while let Some(i) = pending.pop() {
        if !std::mem::replace(&mut is_counted[i], true) {
            // A linear equation counts a little, since a thousand of them are not cheap either.
            number *= f64::from(square.functions[i].degree()).max(1.1);
            pending.extend(square.functions[i].occurring());
        }
    }
    number
}
