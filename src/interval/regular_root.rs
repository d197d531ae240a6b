//! The proof that a sparse face has exactly one root in a box around a guess.

use std::sync::{Arc, Mutex, PoisonError};

use super::inverse::{InverseBound, Inversion};
use super::refinement::Iterate;
use super::{Ball, Interval, IsolatedRoot, System};
use crate::error::unless_too_hard;
use crate::matrix::{LinearSolver, Matrix, Ordering, largest};
use crate::problem::{Face, support};
use crate::{Control, Result};

/// From a guess that is near a regular root, Newton's method needs far fewer steps.
const NEWTON_STEPS: usize = 20;

/// Steps by an earlier Jacobian cost a quarter of Newton's, so they pay while each is this share of the last.
const CHORD_RATE: f64 = 0.03;

/// A residual this small beside the terms of its function is rounding.
const NOISE: f64 = 16.0 * f64::EPSILON;

/// A coordinate below this size is taken for zero, and no load is smaller. A guess that has smaller
/// coordinates lowers it, as far as the second.
const NEGLIGIBLE: [f64; 2] = [1e-80, 1e-280];

/// The region is the first of these multiples of the error bound on which the Jacobian varies
/// little. A wide one lets a search close its cells early.
const REGION_FACTORS: [f64; 9] = [1e13, 1e12, 1e11, 1e10, 1e8, 1e6, 1e4, 1e2, 4.0];

/// A root that follows another closes no cell, so it needs none of the wide ones.
const NARROW_FACTORS: [f64; 2] = [1e2, 4.0];

/// The bound from the factors is taken if no response is above this share of its scale. The variation of the
/// Jacobian then has some digits to spare.
const SHARP_ENOUGH: f64 = 1e-10;

/// Above this size the bound on the inverse may be crude, and a precise centre makes up for that.
const REFINED_FIRST: usize = 48;

/// No scale is below this share of what the terms of all equations do to its unknown.
const SWAMPED: f64 = 1e-11;

/// Where rounding moves no unknown by more than this share of its scale, a step of refinement gains
/// about as many digits.
const WELL_CONDITIONED: f64 = 1e-8;

/// The bits that give neighbouring doubles around nearly every coordinate.
pub(crate) const DOUBLE_BITS: u64 = 60;

/// A regular zero of a face's equations. Its signs are for [`System::signs`] to judge.
pub(crate) struct RegularRoot {
    pub(super) system: Arc<System>,
    face: Face,
    pub(super) support: Vec<usize>,
    /// A box that holds this zero and no other. The Jacobian is regular throughout.
    pub region: Vec<Interval>,
    /// A box that holds the zero, about as narrow as doubles allow.
    pub enclosure: Vec<Interval>,
    /// For every mean of the Jacobian over the region.
    pub(super) bound: InverseBound,
    pub(super) solver: LinearSolver,
    iterate: Mutex<Option<Iterate>>,
    /// The guess after Newton's method.
    pub centre: Vec<f64>,
    /// Whether each step of refinement is sure to gain many digits.
    pub is_well_conditioned: bool,
}

/// The equations of one face in its own variables.
struct FaceSystem<'a> {
    system: &'a System,
    support: &'a [usize],
    /// For each variable, its place in the support.
    places: &'a [Option<usize>],
    negligible: f64,
}

/// The Jacobian where Newton's method ends.
struct Linearization {
    matrix: Matrix,
    solver: LinearSolver,
    scales: Vec<f64>,
}

/// Runs Newton's method on `face` from `guess`, which has a value for every variable, and proves
/// that a regular zero is where it ends. `None` if it cannot.
pub(crate) fn certify(
    system: &Arc<System>,
    face: Face,
    guess: &[f64],
    control: &Control,
) -> Result<Option<RegularRoot>> {
    certify_after(None, system, face, guess, control)
}

/// [`certify`], which may have the `earlier` root of the same functions with other fixed values. If that is on the same
/// face, it lends its units and pivots. Nothing that was proved of it is used.
pub(crate) fn certify_after(
    earlier: Option<&RegularRoot>,
    system: &Arc<System>,
    face: Face,
    guess: &[f64],
    control: &Control,
) -> Result<Option<RegularRoot>> {
    let support = support(&face);
    let lent = earlier.filter(|root| root.face == face).map(|root| &root.solver);
    let mut places = vec![None; face.len()];
    support.iter().enumerate().for_each(|(place, &i)| places[i] = Some(place));
    let sizes = support.iter().map(|&i| 1e-20 * guess[i].abs()).filter(|&size| size > 0.0);
    let negligible = sizes.fold(NEGLIGIBLE[0], f64::min).max(NEGLIGIBLE[1]);
    let equations = FaceSystem { system, support: &support, places: &places, negligible };
    let pinned: Vec<_> = face.iter().enumerate().map(|(i, &side)| system.bound(i, side)).collect();
    let mut centre: Vec<_> =
        pinned.iter().zip(guess).map(|(bound, &x)| bound.map_or(x, Interval::middle)).collect();

    if let Some(solver) = lent {
        equations.chord_steps(&mut centre, solver, control)?;
    }
    let ordering = system.ordering(&support, || equations.jacobian(&centre));
    let Some(Linearization { matrix, solver, scales }) =
        equations.newton(&mut centre, &ordering, lent, control)?
    else {
        return Ok(None);
    };
    let around = |radii: &[f64], factor: f64| -> Vec<_> {
        let radius = |i: usize| places[i].map_or(0.0, |k| factor * radii[k]);
        (0..face.len())
            .map(|i| pinned[i].unwrap_or_else(|| Interval::around(centre[i], radius(i))))
            .collect()
    };

    let scales = above_rounding(scales, &matrix, &solver, control)?;
    let at_centre = around(&scales, 0.0);
    let noise = matrix.sizes_times(&scales);
    let load = |(&i, noise): (&usize, f64)| {
        system.enclose(i, &at_centre).size() + f64::EPSILON * noise + negligible
    };
    let loads: Vec<_> = support.iter().zip(noise).map(load).collect();
    let inversion = Inversion {
        matrix: &matrix,
        ordering: &ordering,
        solver: &solver,
        loads: &loads,
        scales: &scales,
        control,
    };
    let is_within = |bound: &InverseBound, share: f64| {
        bound.responses.iter().zip(&scales).all(|(v, scale)| *v <= share * scale)
    };
    let quick =
        if lent.is_some() && !solver.is_iterative() { inversion.by_factors()? } else { None };
    let bound = match quick.filter(|bound| is_within(bound, SHARP_ENOUGH)) {
        None => inversion.bound()?,
        sharp => sharp,
    };
    let Some(bound) = bound.filter(|b| (2.0 * largest(b.responses.iter().copied())).is_finite())
    else {
        return Ok(None);
    };

    let mut wide = None;
    for factor in if lent.is_some() { &NARROW_FACTORS[..] } else { &REGION_FACTORS } {
        control.check()?;
        let region = around(&bound.responses, 2.0 * factor);
        if equations.varies_little(&matrix, &bound.loads, &bound.responses, &region) {
            wide = Some(region);
            break;
        }
    }
    let is_wide = wide.is_some();
    if !is_wide && support.len() <= REFINED_FIRST {
        return Ok(None);
    }
    let whole_face = || pinned.iter().map(|bound| bound.unwrap_or(Interval::ALL)).collect();
    let is_well_conditioned = is_within(&bound, 0.5 * WELL_CONDITIONED) && !solver.is_iterative();
    let responses = Vec::from_iter(bound.responses.iter().map(|v| 2.0 * v));
    let mut root = RegularRoot {
        is_well_conditioned,
        enclosure: around(&responses, 1.0),
        region: wide.unwrap_or_else(whole_face),
        bound: InverseBound { loads: bound.loads, responses },
        system: Arc::clone(system),
        face,
        support,
        solver,
        iterate: Mutex::default(),
        centre,
    };
    if is_wide {
        return Ok(Some(root));
    }
    // Nothing is proved of these balls until the Jacobian is seen to vary little around them.
    let Some(balls) = unless_too_hard(root.enclose(DOUBLE_BITS, control).map(Some))? else {
        return Ok(None);
    };
    for (&i, scale) in root.support.iter().zip(scales) {
        root.enclosure[i] = balls[i].doubles();
        root.centre[i] = root.enclosure[i].middle();
        root.region[i] = root.enclosure[i] + Interval::around(0.0, NOISE * scale);
    }
    let equations = FaceSystem { system, support: &root.support, places: &places, negligible };
    let holds = equations.varies_little(&matrix, &root.bound.loads, &bound.responses, &root.region);
    Ok(holds.then_some(root))
}

/// Raises the scale of each unknown that the rounding of the others would swamp, such as a multiplier
/// that is zero. Any positive scales are valid.
fn above_rounding(
    scales: Vec<f64>,
    matrix: &Matrix,
    solver: &LinearSolver,
    control: &Control,
) -> Result<Vec<f64>> {
    // Iteration converges only on a matrix that is too well conditioned for that.
    if solver.is_iterative() {
        return Ok(scales);
    }
    let mut random = Control::new().random(0);
    let noise = Vec::from_iter(
        matrix
            .sizes_times(&scales)
            .iter()
            .map(|size| size * (f64::from(random.u32(0..1024)) / 1024.0 - 0.3)),
    );
    Ok(scales
        .iter()
        .zip(solver.solve(&noise, control)?)
        .map(|(scale, response)| scale.max(SWAMPED * response.abs()))
        .collect())
}

impl FaceSystem<'_> {
    fn jacobian(&self, point: &[f64]) -> Matrix {
        let pattern = &self.system.pattern;
        let mut entries = vec![0.0; pattern.values.len()];
        self.system.jacobian(point, &mut entries);
        let mut matrix = Matrix::like(pattern, self.support.len());
        for &i in self.support {
            let row = pattern.row(i).zip(&entries[pattern.span(i)]);
            matrix.push(row.filter_map(|((j, _), &value)| Some((self.places[j]?, value))));
        }
        matrix
    }

    fn residuals(&self, point: &[f64]) -> Vec<f64> {
        self.support.iter().map(|&i| self.system.value(i, point)).collect()
    }

    fn take_step(&self, point: &mut [f64], steps: &[f64]) {
        for (&i, step) in self.support.iter().zip(steps) {
            // What cancels to its last bits is most likely zero.
            let next = point[i] - step;
            point[i] =
                if next.abs() < self.negligible.max(NOISE * step.abs()) { 0.0 } else { next };
        }
    }

    /// Moves `point` by the `solver` of a Jacobian nearby, for as long as that converges fast.
    fn chord_steps(
        &self,
        point: &mut [f64],
        solver: &LinearSolver,
        control: &Control,
    ) -> Result<()> {
        let length =
            |steps: &[f64]| largest(steps.iter().zip(&solver.columns).map(|(x, unit)| x / unit));
        let rounding =
            f64::EPSILON * length(&Vec::from_iter(self.support.iter().map(|&i| point[i])));
        let (start, mut last) = (point.to_vec(), f64::INFINITY);
        for _ in 0..NEWTON_STEPS {
            let steps = solver.solve(&self.residuals(point), control)?;
            let (own, rate) = (length(&steps), length(&steps) / last);
            if own >= last && own > 1e3 * rounding {
                point.copy_from_slice(&start);
                break;
            }
            self.take_step(point, &steps);
            if own <= rounding || rate > CHORD_RATE || last.is_finite() && own * rate <= rounding {
                break;
            }
            last = own;
        }
        Ok(())
    }

    /// Moves `point` until its residuals are rounding, and returns the Jacobian there.
    fn newton(
        &self,
        point: &mut [f64],
        ordering: &Ordering,
        lent: Option<&LinearSolver>,
        control: &Control,
    ) -> Result<Option<Linearization>> {
        let mut previous = f64::INFINITY;
        for _ in 0..NEWTON_STEPS {
            let matrix = self.jacobian(point);
            let renewed = lent.map_or(Ok(None), |solver| solver.renewed(&matrix, control))?;
            let solver = renewed.unwrap_or_else(|| LinearSolver::new(&matrix, ordering));
            let residuals = self.residuals(point);
            let scales = self.scales(&matrix, point);
            let noise = matrix.sizes_times(&scales);
            let error = largest(
                residuals.iter().zip(&noise).map(|(r, noise)| r / (noise + self.negligible)),
            );
            if error <= NOISE || error < 1e-10 && error > 0.5 * previous {
                return Ok(Some(Linearization { matrix, solver, scales }));
            } else if error.is_infinite() {
                break;
            }
            previous = error;
            self.take_step(point, &solver.solve(&residuals, control)?);
        }
        Ok(None)
    }

    /// For each unknown, its size plus the size at which it would begin to matter in an equation.
    fn scales(&self, matrix: &Matrix, point: &[f64]) -> Vec<f64> {
        let mut least = vec![f64::INFINITY; self.support.len()];
        for (k, &i) in self.support.iter().enumerate() {
            let magnitude = self.system.magnitude(i, point);
            for (j, slope) in matrix.row(k).filter(|_| magnitude > 0.0) {
                least[j] = least[j].min(magnitude / slope.abs());
            }
        }
        let scale = |(&i, least): (&usize, f64)| {
            point[i].abs() + if least.is_finite() { least } else { 1e-20 }
        };
        self.support.iter().zip(least).map(scale).collect()
    }

    /// Whether |J(x) − `matrix`| times the responses is at most half the loads throughout `region`.
    fn varies_little(
        &self,
        matrix: &Matrix,
        loads: &[f64],
        responses: &[f64],
        region: &[Interval],
    ) -> bool {
        let mut ranges = Vec::new();
        self.support.iter().enumerate().all(|(k, &i)| {
            self.system.enclose_gradient_in(i, region, &mut ranges);
            let gradient = self.system.pattern.row(i).zip(ranges.iter().copied());
            let inside =
                gradient.filter(|((j, _), _)| self.places[*j].is_some()).map(|entry| entry.1);
            let changes = inside
                .zip(matrix.row(k))
                .map(|(range, (j, a))| (range - Interval::point(a)).abs() * responses[j]);
            changes.fold(Interval::ZERO, |sum, change| sum + change).high <= 0.5 * loads[k]
        })
    }
}

impl IsolatedRoot for RegularRoot {
    fn face(&self) -> &Face {
        &self.face
    }

    fn enclosure(&self) -> &[Interval] {
        &self.enclosure
    }

    fn enclose(&self, bits: u64, control: &Control) -> Result<Vec<Ball>> {
        let best = || self.iterate.lock().unwrap_or_else(PoisonError::into_inner);
        let known = best().clone();
        let iterate = known.unwrap_or_else(|| Iterate::new(self)).refined(self, bits, control)?;
        let balls = iterate.balls(self, bits);
        *best() = Some(iterate);
        Ok(balls)
    }

    fn isolates(&self, point: &[Ball]) -> bool {
        point.iter().enumerate().all(|(i, ball)| {
            let (low, high) = (ball.lower(), ball.upper());
            match self.system.bounds[i].value(self.face[i]) {
                Some(bound) => (&low..=&high).contains(&bound),
                None => self.region[i].contains(Interval::between(&low, &high)),
            }
        })
    }
}
