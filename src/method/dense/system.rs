//! A problem in standard position: each variable ranges over [0, 1], [0, ∞) or all reals, and
//! coefficients are balanced by powers of two.
//!
//! A variable's *floor* is the bound at y = 0, and its *cap* the one at y = 1. A bound far beyond
//! the variable's natural size would crowd the solutions into a corner. So the faces that touch no
//! such bound get a system without those bounds, and the other faces one with all of them.

use std::sync::Arc;

use malachite::Rational;
use malachite::base::num::arithmetic::traits::PowerOf2;
use malachite::base::num::basic::traits::{One, Zero};

use super::cell::Sides;
use super::centre;
use super::function::{Axis, ScaledFunction};
use super::row::{LaneSet, MAX_LANES, has, members, select};
use super::scales::{Known, NEAR_BITS, balance, confine};
use crate::interval::Interval;
use crate::limits::Limit;
use crate::problem::{Face, Problem};
use crate::{Bounds, Control, Error, Polynomial, Result, Side};

const FUNCTIONS: Limit = Limit::new("the functions of a dense search", MAX_LANES as u64);

/// Exponents and their sums are packed into few bits, and a step costs the degree times more.
const DEGREE: Limit = Limit::new("the degree of a dense search", 100);

/// Each move of the origin finds about 40 more bits of a far centre.
const MAX_MOVES: usize = 8;

/// The problem as it was given, and the direction of each axis.
pub(super) struct Original {
    /// The functions and then the side conditions, one in each lane.
    pub functions: Vec<Polynomial>,
    pub bounds: Vec<Bounds>,
    pub interior: bool,
    /// How many variables a norm is taken over.
    measured: usize,
    /// The variables whose floor is their upper bound. Their functions change sign.
    mirrored: LaneSet,
    pub far_floors: LaneSet,
    /// A variable with a far floor has no other cap than a far one.
    pub far_caps: LaneSet,
}

/// The functions in y and then the side conditions, one in each lane.
pub(super) struct LaneSystem {
    pub original: Arc<Original>,
    pub axes: Vec<Axis>,
    /// Variables with the bound y ≥ 0.
    pub floored: LaneSet,
    /// Variables with the bound y ≤ 1.
    pub capped: LaneSet,
    /// Variables without that bound, which have |y| ≤ 1 at every solution all the same.
    pub confined: LaneSet,
    pub fixed: LaneSet,
    /// The variables whose far bounds are left out, each with those bounds in y, rounded outward.
    pub left_out: Vec<(usize, Interval)>,
    pub functions: Vec<ScaledFunction>,
    /// The largest total degree, and at least 1.
    pub degree: u32,
    /// The bits between the largest and the smallest coefficient of any function.
    pub spread: u64,
    float_axes: Vec<[Interval; 2]>,
}

impl Original {
    /// Fails with a limit if the problem is too large to search.
    pub fn new(problem: &Problem, interior: bool, control: &Control) -> Result<Self> {
        let (inequalities, bounds) = (problem.selection.relaxed(), &problem.bounds);
        FUNCTIONS.check(problem.size() + inequalities.len())?;
        let functions = [&problem.functions[..], &inequalities].concat();
        functions.iter().try_for_each(|f| DEGREE.check(f.degree()))?;
        let those = |test: &dyn Fn(usize, &Bounds) -> bool| {
            select(bounds.len(), |i| !bounds[i].is_fixed() && test(i, &bounds[i]))
        };
        let mut scales = vec![0; bounds.len()];
        if those(&|_, b| b.lower().is_some_and(|l| *l < 0) || b.upper().is_some_and(|u| *u > 0))
            != 0
        {
            let unmoved = vec![Axis { offset: Rational::ZERO, unit: Rational::ONE }; bounds.len()];
            let functions = along(&functions, 0, &unmoved, control)?;
            balance(&functions, select(bounds.len(), |_| true), &mut scales);
        }
        let near = |i: usize| Rational::power_of_2(scales[i] + NEAR_BITS);
        let far_lower = those(&|i, b| b.lower().is_some_and(|lower| *lower < -near(i)));
        let far_upper = those(&|i, b| b.upper().is_some_and(|upper| *upper > near(i)));
        let mirrored = those(&|i, b| {
            b.upper().is_some() && (b.lower().is_none() || has(far_lower & !far_upper, i))
        });
        Ok(Self {
            functions,
            bounds: bounds.to_vec(),
            interior,
            measured: problem.shown(),
            mirrored,
            far_floors: far_lower & !mirrored | far_upper & mirrored,
            far_caps: far_upper & !mirrored | far_lower & mirrored,
        })
    }

    /// The face that decided sides name.
    pub fn face(&self, sides: Sides) -> Face {
        let side = |i| match has(sides.inside, i) {
            true => Side::Inside,
            false if has(sides.topmost() ^ self.mirrored, i) => Side::Upper,
            false => Side::Lower,
        };
        (0..self.bounds.len()).map(side).collect()
    }

    pub fn floor_and_cap(&self, variable: usize) -> [Side; 2] {
        if has(self.mirrored, variable) {
            [Side::Upper, Side::Lower]
        } else {
            [Side::Lower, Side::Upper]
        }
    }

    /// The values of x at a variable's floor and cap.
    fn ends(&self, variable: usize) -> [Option<&Rational>; 2] {
        self.floor_and_cap(variable).map(|side| self.bounds[variable].value(side))
    }
}

impl LaneSystem {
    /// The system with or without the far bounds.
    pub fn new(original: &Arc<Original>, keeps_far: bool, control: &Control) -> Result<Self> {
        let size = original.bounds.len();
        let [far_floors, far_caps] =
            if keeps_far { [0, 0] } else { [original.far_floors, original.far_caps] };
        let floored = select(size, |i| original.ends(i)[0].is_some()) & !far_floors;
        let capped = select(size, |i| original.ends(i)[1].is_some()) & !far_caps;
        debug_assert_eq!(capped & !floored, 0);
        let axis = |i: usize| {
            let [floor, cap] = original.ends(i);
            let offset = floor.filter(|_| has(floored, i)).cloned().unwrap_or_default();
            let direction = Rational::from(if has(original.mirrored, i) { -1 } else { 1 });
            let unit = cap.filter(|_| has(capped, i)).map_or(direction, |cap| cap - &offset);
            Axis { offset, unit }
        };
        let mut axes: Vec<_> = (0..size).map(axis).collect();
        let mut functions = along(&original.functions, original.mirrored, &axes, control)?;

        let (variables, mut scales) = (select(size, |_| true), vec![0; size]);
        balance(&functions, variables & !capped, &mut scales);
        let free = variables & !floored;
        for _ in 0..if free == 0 { 0 } else { MAX_MOVES } {
            let Some(step) = centre::proposal(&functions, free, &scales) else { break };
            let mut moved_axes = axes.clone();
            for i in members(free) {
                let step = Rational::try_from(step[i]).unwrap_or_default() << scales[i];
                moved_axes[i].offset += step * &axes[i].unit;
            }
            match along(&original.functions, original.mirrored, &moved_axes, control) {
                Ok(moved) if centre::is_gain(&functions, &moved) => {
                    (axes, functions) = (moved_axes, moved)
                }
                Ok(_) | Err(Error::Limit(_)) => break,
                Err(interruption) => return Err(interruption),
            }
            balance(&functions, variables & !capped, &mut scales);
        }
        let equations = if original.interior { variables } else { free };
        let known = Known { nonnegative: floored, bounded: capped, equations };
        let confined = confine(&functions, known, &mut scales);
        if confined != 0 {
            balance(&functions, variables & !capped & !confined, &mut scales);
        }
        axes.iter_mut().zip(&scales).for_each(|(axis, &scale)| axis.unit <<= scale);
        functions.iter_mut().for_each(|function| function.scale(&scales));

        let in_y = |i: usize, end: usize, far: LaneSet| {
            let y =
                (original.ends(i)[end].filter(|_| has(far, i))? - &axes[i].offset) / &axes[i].unit;
            Some(Interval::between(&y, &y))
        };
        let limits = |i| Interval {
            low: in_y(i, 0, far_floors).map_or(f64::NEG_INFINITY, |y| y.low),
            high: in_y(i, 1, far_caps).map_or(f64::INFINITY, |y| y.high),
        };
        let floats = |axis: &Axis| [&axis.offset, &axis.unit].map(|x| Interval::between(x, x));
        let exponents = functions.iter().flat_map(|f| &f.coefficients).map(|c| c.exponent);
        Ok(Self {
            original: original.clone(),
            floored,
            capped,
            confined,
            fixed: select(size, |i| original.bounds[i].is_fixed()),
            left_out: members(far_floors | far_caps).map(|i| (i, limits(i))).collect(),
            degree: original.functions.iter().map(Polynomial::degree).fold(1, u32::max),
            spread: exponents.min().unwrap_or(0).unsigned_abs(),
            float_axes: axes.iter().map(floats).collect(),
            functions,
            axes,
        })
    }

    pub fn size(&self) -> usize {
        self.axes.len()
    }

    pub fn variables(&self) -> LaneSet {
        select(self.size(), |_| true)
    }

    pub fn unbounded(&self) -> LaneSet {
        self.variables() & !self.capped & !self.confined
    }

    /// Whether a function is certainly the zero polynomial on the faces that `sides` allows.
    pub fn vanishes(&self, lane: usize, sides: Sides) -> bool {
        self.functions[lane].vanishes(sides.inside, sides.topmost())
    }

    /// An enclosure of |x|² from one of each y.
    pub fn squared_norm(&self, standard: impl Fn(usize) -> Interval) -> Interval {
        let sizes = (0..self.original.measured).map(|i| self.in_original(i, standard(i)).abs());
        sizes.fold(Interval::point(0.0), |sum, size| sum + size * size)
    }

    /// An enclosure of one x from one of its y.
    pub fn in_original(&self, variable: usize, y: Interval) -> Interval {
        let [offset, unit] = self.float_axes[variable];
        offset + unit * y
    }

    /// An enclosure of one y from one of its x.
    pub fn in_standard(&self, variable: usize, x: Interval) -> Interval {
        let [offset, unit] = self.float_axes[variable];
        (x - offset).over(unit).unwrap_or(Interval::ALL)
    }
}

fn along(
    functions: &[Polynomial],
    negated: LaneSet,
    axes: &[Axis],
    control: &Control,
) -> Result<Vec<ScaledFunction>> {
    let axes = Arc::from(axes);
    let moved = |(lane, f)| ScaledFunction::new(f, has(negated, lane), &axes, control);
    functions.iter().enumerate().map(moved).collect()
}
