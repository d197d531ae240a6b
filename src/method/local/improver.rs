//! Proved solutions of low cost: a local minimum in doubles, and then an exact solution beside it.

use std::sync::Arc;

use super::descent::{Constraint, Descent};
use super::exact::Coarseness;
use super::scaling::Scaling;
use super::{Guess, Locator, exact};
use crate::answer::Sample;
use crate::answer::gate::meets;
use crate::error::unless_too_hard;
use crate::interval::{Interval, System};
use crate::method::Zone;
use crate::problem::{Demand, Problem, Selection, SideSet};
use crate::{Bounds, Control, Polynomial, Result, Side};

/// The descent is dense, so past this size the free choices are only held where they are.
const MAX_DESCENT: usize = 1200;

/// A gap or a function this small, in its unit, is taken for zero.
const TIGHT: f64 = 2e-9;

/// On a second try, the inequalities are kept this far from zero.
const MARGIN: f64 = 2e-8;

/// A free choice that moves far would cost more than the gap. Only at a cusp is the descent that far off.
const TRIES: [Coarseness; 3] = [
    Coarseness { pivot: 1e-9, leeway: 1e-7, coordinate: 1e-10 },
    Coarseness { pivot: 1e-9, leeway: 1e-10, coordinate: 0.0 },
    Coarseness { pivot: 1e-3, leeway: 1e-2, coordinate: 1e-5 },
];

/// The last of them is tried up to this many variables.
const MAX_COARSE: usize = 40;

/// Which inequalities a descent keeps away from zero.
#[derive(Clone, Copy, PartialEq)]
enum Margins {
    None,
    SideConditions,
    All,
}

pub(crate) struct Improver {
    /// With one more variable for each side condition, which stays at 0 and has that for its function.
    problem: Problem,
    objective: Polynomial,
    system: Arc<System>,
    demands: Vec<Demand>,
    scaling: Scaling,
    /// The least cost at a point that seemed to be a solution and could not be proved.
    pub unproved: Option<(f64, Vec<f64>)>,
}

impl Improver {
    pub fn new(stated: &Problem) -> Self {
        let (mut problem, mut demands) = (stated.clone(), Vec::new());
        for (condition, demand) in stated.selection.demands() {
            problem.functions.push(condition.clone());
            problem.bounds.push(Bounds::default());
            demands.push(demand);
        }
        let scaling = Scaling::balanced(&problem.functions, &problem.bounds);
        // The cost is no unknown: it is evaluated last.
        problem.bounds[stated.cost()] = Bounds::fixed(0);
        let system = Arc::new(System::of(&problem));
        Self { objective: stated.objective(), problem, system, demands, scaling, unproved: None }
    }

    /// The variables of the stated problem, of which the last is the cost.
    fn size(&self) -> usize {
        self.problem.size() - self.demands.len()
    }

    pub fn is_nearly_solved(&self, point: &[f64]) -> bool {
        let sides = Vec::from_iter(self.problem.bounds.iter().map(SideSet::of));
        self.descent(&sides, Margins::None, &Control::new()).miss(&self.padded(point)) < 1e-4
    }

    /// A solution that seems to cost less than `wanted`, with the place from which [`prove`](Self::prove) gives it again.
    /// The descent keeps to `sides`. With no `start`, it takes the problem's, or one of its own.
    pub fn improve(
        &mut self,
        start: Option<&[f64]>,
        sides: &[SideSet],
        wanted: f64,
        control: &Control,
    ) -> Result<Option<(Zone, Sample)>> {
        let cost = self.size() - 1;
        let mut point = self.padded(&start.map_or_else(|| self.first_start(), <[f64]>::to_vec));
        let is_met = match cost <= MAX_DESCENT {
            true => self.descent(sides, Margins::None, control).run(&mut point)? < 1e-5,
            false => self.solve_with_choices_held(&mut point, control)?,
        };
        if !is_met || point[cost] >= wanted || !point.iter().all(|x| x.is_finite()) {
            return Ok(None);
        }
        let face = Vec::from_iter(self.face_at(&point).into_iter().map(SideSet::only));
        for margins in [Margins::None, Margins::All, Margins::SideConditions] {
            let (descent, mut moved) = (self.descent(&face, margins, control), point.clone());
            // The products of open pairs leave half the digits.
            let is_met = margins == Margins::None && descent.miss(&moved) < 1e-3 * TIGHT
                || cost <= MAX_DESCENT && descent.run(&mut moved)? < TIGHT;
            // At a cusp the descent never quite arrives, and only rounding its end helps.
            if !is_met && margins == Margins::None && cost <= MAX_COARSE {
                moved.clone_from(&point);
            } else if !is_met || moved[cost] >= wanted {
                continue;
            }
            let place = Zone::on(
                &self.face_at(&moved),
                moved[..=cost].iter().copied().map(Interval::point).collect(),
            );
            if let Some(sample) = self.prove(&place, control)? {
                return Ok(Some((place, sample)));
            } else if is_met && self.unproved.as_ref().is_none_or(|known| moved[cost] < known.0) {
                self.unproved = Some((
                    moved[cost],
                    moved[..self.size() - self.problem.definitions.len()].to_vec(),
                ));
            }
        }
        Ok(None)
    }

    /// A solution, side conditions included, near the point of `place` and on its face.
    pub fn prove(&self, place: &Zone, control: &Control) -> Result<Option<Sample>> {
        let (size, point) =
            (self.size(), self.padded(&Vec::from_iter(place.ranges.iter().map(|range| range.low))));
        let mut face = place.face();
        face.truncate(size - 1);
        face.resize(point.len(), Side::Lower);
        let is_zero = |&row: &usize| match row.checked_sub(size).map(|k| self.demands[k]) {
            Some(Demand::Zero) => true,
            Some(Demand::Strict) => false,
            _ => {
                face[row] != Side::Inside
                    && !self.problem.bounds[row].is_fixed()
                    && self.is_tight(row, &point)
            }
        };
        let zeros = Vec::from_iter((0..point.len()).filter(is_zero));
        let guess =
            Guess { point, face, unclear: Vec::new(), units: self.scaling.variables.clone() };
        let Some(located) = unless_too_hard(exact::explain(
            &self.system,
            &guess,
            &zeros,
            &TRIES[..2 + usize::from(size <= MAX_COARSE)],
            control,
        ))?
        else {
            return Ok(None);
        };
        let whole = located.sample();
        let (mut embedding, mut face) =
            (whole.embedding[..size - 1].to_vec(), whole.face[..size - 1].to_vec());
        embedding.push(Arc::new(self.objective.compose(|i| (*whole.embedding[i]).clone())));
        face.push(Side::Inside);
        let sample = Sample::new(whole.location, &embedding.into(), face, 0);
        let strict =
            Selection { positive: self.problem.selection.positive.clone(), ..Selection::default() };
        unless_too_hard(
            meets(&strict, &|g| sample.value(g), control)
                .map(|is_met| is_met.then_some(sample.clone())),
        )
    }

    fn padded(&self, point: &[f64]) -> Vec<f64> {
        point.iter().copied().chain(std::iter::repeat(0.0)).take(self.problem.size()).collect()
    }

    /// The problem's own, or a point a little inside the box, with the values of the helpers.
    fn first_start(&self) -> Vec<f64> {
        let Problem { bounds, start, definitions, .. } = &self.problem;
        let place = |i: usize| {
            let (range, room) = (
                Interval::of_bounds(&bounds[i]),
                self.scaling.variables[i] * (0.4 + 0.01 * (i % 7) as f64),
            );
            let own = 0f64
                .max(range.low + room.min(0.45 * range.width()))
                .min(range.high - room.min(0.45 * range.width()));
            start.as_ref().map_or(if own == 0.0 { 0.1 * room } else { own }, |start| {
                start[i].max(range.low).min(range.high)
            })
        };
        let mut point = Vec::from_iter((0..self.size() - definitions.len()).map(place));
        for helper in definitions {
            point.push(
                Some(helper.operation.estimate(helper.argument.at(&point)))
                    .filter(|x| x.is_finite())
                    .unwrap_or(1.0),
            );
        }
        point
    }

    fn is_tight(&self, row: usize, point: &[f64]) -> bool {
        self.system.value(row, point).abs() < TIGHT * self.scaling.functions[row]
    }

    /// Each variable that is nearer to a bound than its function is to zero, or nearly on it, is there.
    fn face_at(&self, point: &[f64]) -> Vec<Side> {
        let side = |i: usize| {
            let leeway = TIGHT.max(self.system.value(i, point).abs() / self.scaling.functions[i])
                * self.scaling.variables[i];
            let distance = |side| {
                self.system
                    .bound(i, side)
                    .map_or(f64::NAN, |bound| (point[i] - bound.middle()).abs())
            };
            let sides = self.problem.bounds[i].sides().iter().map(|&side| (distance(side), side));
            sides
                .filter(|own| own.0 <= leeway)
                .min_by(|a, b| a.0.total_cmp(&b.0))
                .map_or(Side::Inside, |own| own.1)
        };
        (0..self.size() - 1).map(side).chain([Side::Inside]).collect()
    }

    fn descent<'a>(
        &'a self,
        sides: &[SideSet],
        margins: Margins,
        control: &'a Control,
    ) -> Descent<'a> {
        let (cost, mut ranges, mut constraints) = (self.size() - 1, Vec::new(), Vec::new());
        let plain = |row: usize, sign: f64, is_equation| Constraint {
            row,
            factor: sign / self.scaling.functions[row],
            bound: None,
            margin: 0.0,
            is_equation,
        };
        for (i, &options) in sides.iter().enumerate().take(cost) {
            let (bound, range) =
                (|side| self.system.bound(i, side).map(Interval::middle), &self.problem.bounds[i]);
            let [lower, upper] = [
                bound(Side::Lower).unwrap_or(f64::NEG_INFINITY),
                bound(Side::Upper).unwrap_or(f64::INFINITY),
            ];
            let is_choice = self.problem.functions[i].is_zero() || range.is_fixed();
            let held = bound(options.first()).filter(|_| options.is_decided() && !is_choice);
            ranges.push(held.map_or(Interval { low: lower, high: upper }, Interval::point));
            if !is_choice && options == SideSet::only(Side::Inside) {
                constraints.push(plain(i, 1.0, true));
            } else if !is_choice {
                // A function is positive only at the lower bound, and negative only at the upper.
                for (side, sign) in [(Side::Lower, 1.0), (Side::Upper, -1.0)] {
                    let product = Constraint {
                        bound: bound(side),
                        ..plain(i, self.scaling.variables[i].recip(), false)
                    };
                    constraints.extend(if options.has(side) {
                        held.is_none().then_some(product)
                    } else {
                        Some(Constraint {
                            margin: if margins == Margins::All { MARGIN } else { 0.0 },
                            ..plain(i, sign, false)
                        })
                    });
                }
            }
        }
        for (row, &demand) in (cost + 1..).zip(&self.demands) {
            let margin =
                if demand == Demand::Strict || demand == Demand::Weak && margins != Margins::None {
                    MARGIN
                } else {
                    0.0
                };
            constraints.push(Constraint { margin, ..plain(row, -1.0, demand == Demand::Zero) });
        }
        Descent { layout: &self.system, scaling: &self.scaling, cost, ranges, constraints, control }
    }

    /// Solves the pairs with each variable that has no function held where it is. Says whether it could.
    fn solve_with_choices_held(&self, point: &mut [f64], control: &Control) -> Result<bool> {
        let mut held = Problem {
            start: Some(point.to_vec()),
            definitions: Vec::new(),
            helpers: 0,
            ..self.problem.clone()
        };
        for i in (0..point.len())
            .filter(|&i| i >= self.size() || self.problem.functions[i] == Polynomial::default())
        {
            held.bounds[i] =
                Bounds::fixed(malachite::Rational::try_from(point[i]).unwrap_or_default());
        }
        let locator = Locator::new(&held, &Arc::new(System::of(&held)));
        let guess = unless_too_hard(
            (0..3).find_map(|number| locator.attempt(number, control).transpose()).transpose(),
        )?;
        let polished = guess
            .map(|guess| locator.polish(guess, super::polish::Steps::Newton, &[], control))
            .transpose()?;
        let Some((guess, _)) = polished else { return Ok(false) };
        point.copy_from_slice(&guess.point);
        point[self.size() - 1] -= self.system.value(self.size() - 1, point);
        Ok(true)
    }
}
