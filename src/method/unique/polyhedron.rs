//! A solution set that is a polyhedron with rational normals and irrational offsets, as the path
//! flows of a network with nonlinear delays are.
//!
//! The set is x* + B·t, for the t at which each a_k·t + g_k is not negative. Linear algebra treats
//! the g_k and the coordinates of x* as symbols, numbered after t, and only signs need their values.

use std::cell::OnceCell;
use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::sync::Arc;

use malachite::Rational;

use super::Hull;
use crate::answer::Piece;
use crate::answer::Sample;
use crate::collecting::Collect;
use crate::interval::{Interval, IsolatedRoot};
use crate::matrix::largest;
use crate::matrix::{Cone, Cuts, Echelon, Space};
use crate::method::local::Position;
use crate::method::simplex::Simplex;
use crate::poly::Arithmetic;
use crate::problem::{Goal, support};
use crate::{Error, Polynomial, Result, Side, limits};

/// The error of a polyhedron that is too large to describe.
pub(crate) const TOO_LARGE: Error = Error::Limit(limits::VERTICES);

/// The products of words that any one elimination may take.
const BUDGET: u64 = 1_000_000;
const RELATIONS_BUDGET: u64 = 20_000_000;

/// Conditions, one bit each.
type Set = u128;

pub(crate) struct OffsetPolyhedron<'a> {
    pub(super) hull: &'a Hull<'a>,
    /// The entries of t.
    pub(super) dimension: usize,
    /// Each entry of B·t.
    steps: Vec<Polynomial>,
    pub(super) conditions: Vec<HalfSpace>,
    /// Each symbol as a function on the location of x*, and doubles around its value.
    symbols: Vec<(Polynomial, Interval)>,
    /// Functions that are zero there.
    relations: OnceCell<Result<Echelon>>,
}

pub(super) struct HalfSpace {
    /// a·t.
    pub slope: Polynomial,
    /// If it is the distance of a variable to a bound: which.
    pub bound: Option<(usize, Side)>,
}

/// A t that is linear in the symbols, or a rational direction.
pub(crate) struct Place {
    t: Vec<Polynomial>,
    is_point: bool,
}

/// A point or a ray: its t, and the conditions that are zero at it or along it.
struct Generator {
    t: Vec<Polynomial>,
    tight: Set,
}

impl<'a> OffsetPolyhedron<'a> {
    /// `forces` are those of the hull.
    pub(super) fn new(hull: &'a Hull<'a>, forces: Vec<(usize, Polynomial)>) -> Self {
        let (Hull { problem, solution, base, motion, .. }, parameters) = (hull, hull.parameters());
        let in_t =
            |form: &Polynomial| form.renamed(|i| parameters.partition_point(|&other| other < i));
        let steps = motion.0.iter().flatten().map(in_t).collect_vec();
        let (mut conditions, mut offsets, sign) =
            (Vec::new(), Vec::new(), |side| if side == Side::Lower { 1 } else { -1 });
        for (i, range) in problem.bounds.iter().enumerate().filter(|(i, _)| !steps[*i].is_zero()) {
            for (side, bound) in [Side::Lower, Side::Upper]
                .into_iter()
                .filter_map(|side| Some((side, range.value(side)?)))
            {
                conditions
                    .push(HalfSpace { slope: &steps[i] * sign(side), bound: Some((i, side)) });
                offsets.push((Polynomial::variable(i) - bound) * sign(side));
            }
        }
        for (i, slope) in forces.into_iter().filter(|force| !force.1.is_zero()) {
            conditions
                .push(HalfSpace { slope: in_t(&slope) * sign(solution.face[i]), bound: None });
            offsets.push(if solution.degenerate.contains(&i) {
                Polynomial::default()
            } else {
                &problem.functions[i] * sign(solution.face[i])
            });
        }
        let point = solution.enclosure();
        let symbol = |p: Polynomial| {
            (p.compose(|i| (*base.embedding[i]).clone()), Interval::evaluate(&p, |i| point[i]))
        };
        let symbols = offsets
            .into_iter()
            .chain((0..problem.size()).map(Polynomial::variable))
            .map(symbol)
            .collect_vec();
        Self {
            hull,
            dimension: parameters.len(),
            steps,
            conditions,
            symbols,
            relations: OnceCell::new(),
        }
    }

    /// A point of each face that the polyhedron meets, with its piece there; or for the least norm,
    /// candidates. It is [`TOO_LARGE`] also if the goal needs more than faces.
    pub fn samples(&self, goal: Goal) -> Result<Vec<Sample>> {
        let (problem, point) = (self.hull.problem, self.hull.solution.enclosure());
        let may_vanish = |i: usize| {
            problem.bounds[i].allows_zero(Side::Inside)
                && (point[i].holds(0.0) || !self.steps[i].is_zero())
        };
        if self.conditions.len() > Set::BITS as usize
            || goal == Goal::Sparsest && (0..problem.shown()).any(may_vanish)
        {
            return Err(TOO_LARGE);
        }
        let [points, rays] = self.generators()?;
        let tells_apart = |k: usize| goal == Goal::LeastNorm || self.conditions[k].bound.is_some();
        let mut samples = Vec::new();
        for face in faces(&points, &rays, self.set_of(tells_apart))? {
            samples.extend(match goal {
                Goal::LeastNorm => self.if_feasible(&self.nearest_on(face)?)?,
                _ => Some(self.interior(face, &points, &rays)?),
            });
        }
        Ok(samples)
    }

    /// About how many independent bounds hold at one point where no force is zero, up to `enough`. With r of them,
    /// the polyhedron meets 2^r faces at least. Nothing is proved.
    pub fn log_faces(&self, enough: usize) -> usize {
        let (width, scale) = (
            self.dimension,
            largest((0..self.conditions.len()).map(|k| self.rough(&self.symbol(k))))
                .max(f64::MIN_POSITIVE),
        );
        let (mut tableau, mut constants, mut ranges) =
            (vec![0.0; width * self.conditions.len()], Vec::new(), vec![Interval::ALL; width]);
        for ((k, condition), row) in
            self.conditions.iter().enumerate().zip(tableau.chunks_mut(width))
        {
            condition
                .slope
                .terms()
                .for_each(|(m, c)| m.powers().for_each(|(j, _)| row[j] = f64::rounded(c, 0)));
            let size = largest(row.iter().copied());
            row.iter_mut().for_each(|entry| *entry /= size);
            constants.push(self.rough(&self.symbol(k)) / (scale * size));
            ranges.push(Interval {
                low: if condition.bound.is_some() { 0.0 } else { 1e-3 * constants[k] },
                high: f64::INFINITY,
            });
        }
        let mut simplex = Simplex::new(tableau, constants, ranges);
        let bounds = (0..self.conditions.len())
            .filter(|&k| self.conditions[k].bound.is_some())
            .map(|k| width + k);
        let is_reached = |&gap: &usize| {
            simplex.push(gap, 0.0, width + 20, self.hull.control) && {
                simplex.fix(gap);
                simplex.slopes(gap).is_none()
            }
        };
        bounds.take(4 * enough).filter(is_reached).take(enough).count()
    }

    /// A point of each smallest face, and the rays.
    fn generators(&self) -> Result<[Vec<Generator>; 2]> {
        let axis = |j: usize| Place {
            t: (0..self.dimension).map(|k| Polynomial::constant(j == k)).collect_vec(),
            is_point: j == self.dimension,
        };
        let mut cone = Cone::whole(self, (0..=self.dimension).map(axis).collect_vec());
        for row in [None].into_iter().chain((0..self.conditions.len()).map(Some)) {
            cone.cut(&row, limits::VERTICES, self.hull.control)?;
        }
        let mut lists = [Vec::new(), Vec::new()];
        for (Place { t, is_point }, cuts) in cone.rays {
            lists[usize::from(!is_point)]
                .push(Generator { t, tight: self.set_of(|k| cuts.has(k + 1)) });
        }
        Ok(lists)
    }

    fn set_of(&self, is_member: impl Fn(usize) -> bool) -> Set {
        (0..self.conditions.len()).fold(0, |set, k| set | Set::from(is_member(k)) << k)
    }

    fn members(&self, set: Set) -> impl Iterator<Item = usize> {
        (0..self.conditions.len()).filter(move |k| set >> k & 1 == 1)
    }

    /// By its value, if that is a fraction.
    fn symbol(&self, k: usize) -> Polynomial {
        self.symbols[k]
            .0
            .to_constant()
            .map_or_else(|| Polynomial::variable(self.dimension + k), Into::into)
    }

    pub(super) fn slack(&self, k: usize) -> Polynomial {
        &self.conditions[k].slope + self.symbol(k)
    }

    fn coordinate(&self, i: usize) -> Polynomial {
        &self.steps[i] + self.symbol(self.conditions.len() + i)
    }

    /// A function of the problem's variables in t and the symbols, if it is affine here.
    pub(super) fn affine(&mut self, function: &Polynomial) -> Option<Polynomial> {
        let Hull { base, solution, .. } = self.hull;
        if function.degree() <= 1 {
            return Some(function.compose(|i| self.coordinate(i)));
        }
        let (parameters, point) = (self.hull.parameters(), solution.enclosure());
        let change =
            self.hull.change(function)?.renamed(|i| parameters.partition_point(|&other| other < i));
        self.symbols.push((
            function.compose(|i| (*base.embedding[i]).clone()),
            Interval::evaluate(function, |i| point[i]),
        ));
        Some(change + self.symbol(self.symbols.len() - 1))
    }

    /// About the value of a combination of symbols.
    pub(super) fn rough(&self, form: &Polynomial) -> f64 {
        self.range(form).middle()
    }

    fn range(&self, form: &Polynomial) -> Interval {
        Interval::evaluate(form, |j| self.symbols[j - self.dimension].1)
    }

    /// t where some forms are zero, in the symbols and the entries that they leave free.
    fn solve(&self, forms: impl Iterator<Item = Polynomial>) -> Result<Vec<Polynomial>> {
        let images = Echelon::kernel_of(
            forms,
            self.dimension + self.symbols.len(),
            BUDGET,
            self.hull.control,
        )?;
        Ok(images.ok_or(TOO_LARGE)?[..self.dimension].to_vec())
    }

    pub(super) fn at(&self, form: &Polynomial, t: &[Polynomial]) -> Polynomial {
        form.compose(|j| t.get(j).cloned().unwrap_or_else(|| Polynomial::variable(j)))
    }

    /// One t at which some forms are zero.
    fn point_on(&self, forms: impl Iterator<Item = Polynomial>) -> Result<Vec<Polynomial>> {
        let zero = Rational::default();
        let pinned =
            |entry: &Polynomial| entry.specialize(|j| (j < self.dimension).then_some(&zero));
        Ok(self.solve(forms)?.iter().map(pinned).collect_vec())
    }

    /// The point of least norm on the affine hull of a face.
    fn nearest_on(&self, face: Set) -> Result<Vec<Polynomial>> {
        let equations = || self.members(face).map(|k| self.slack(k));
        let t = self.solve(equations())?;
        let moving = || (0..self.hull.problem.shown()).filter(|&i| !self.steps[i].is_zero());
        let slope = |j: usize| {
            moving().map(|i| self.coordinate(i) * self.at(&self.steps[i], &t).derivative(j)).sum()
        };
        self.point_on(equations().chain((0..self.dimension).map(slope)))
    }

    /// The value of a condition at a point, or its slope along a direction.
    fn value(&self, k: usize, place: &Place) -> Polynomial {
        self.at(
            &if place.is_point { self.slack(k) } else { self.conditions[k].slope.clone() },
            &place.t,
        )
    }

    /// The point at t, if it is in the polyhedron.
    pub(super) fn if_feasible(&self, t: &[Polynomial]) -> Result<Option<Sample>> {
        let mut tight = Vec::new();
        for k in 0..self.conditions.len() {
            match self.sign_of(&self.at(&self.slack(k), t))? {
                Ordering::Less => return Ok(None),
                sign => tight.extend(sign.is_eq().then_some(k)),
            }
        }
        Ok(Some(self.sample(t, tight.into_iter(), 0)))
    }

    /// A combination of symbols, as a function on the location.
    fn expanded(&self, form: &Polynomial) -> Polynomial {
        form.compose(|j| self.symbols[j - self.dimension].0.clone())
    }

    /// Of a combination of symbols.
    pub(super) fn sign_of(&self, form: &Polynomial) -> Result<Ordering> {
        let Hull { base, control, .. } = self.hull;
        control.check()?;
        if let Some(value) = form.to_constant() {
            return Ok(value.cmp(&Rational::default()));
        }
        let range = self.range(form);
        if !range.holds(0.0) {
            return Ok(range.low.total_cmp(&0.0));
        }
        let (function, relations) =
            (self.expanded(form), self.relations.get_or_init(|| self.equations_of_base()));
        if relations
            .as_ref()
            .map_err(Clone::clone)?
            .remainder(&function, RELATIONS_BUDGET, control)?
            .is_some_and(|rest| rest.is_zero())
        {
            return Ok(Ordering::Equal);
        }
        base.location.value(&Arc::new(function)).try_sign(control)
    }

    fn equations_of_base(&self) -> Result<Echelon> {
        let (Hull { base, solution, control, .. }, mut equations) =
            (self.hull, Echelon::new(RELATIONS_BUDGET));
        if let Position::Root(system, root) = &solution.position {
            for i in support(root.face()) {
                equations.insert(
                    &system.functions[i].compose(|j| (*base.embedding[j]).clone()),
                    control,
                )?;
            }
        }
        Ok(equations)
    }

    /// The mean of all the points of a face plus all its rays, which is in its relative interior.
    fn interior(&self, face: Set, points: &[Generator], rays: &[Generator]) -> Result<Sample> {
        let [points, rays] = [points, rays]
            .map(|list| list.iter().filter(|own| own.tight & face == face).collect_vec());
        let sum =
            |list: &[&Generator], j: usize| list.iter().map(|own| &own.t[j]).sum::<Polynomial>();
        let entry = |j| sum(&points, j) * Rational::from_unsigneds(1, points.len()) + sum(&rays, j);
        let tight = points.iter().chain(&rays).fold(Set::MAX, |common, own| common & own.tight);
        let hull = self.solve(self.members(tight).map(|k| self.conditions[k].slope.clone()))?;
        let dimension = (0..self.dimension).filter(|&j| hull[j] == Polynomial::variable(j)).count();
        Ok(self.sample(
            &(0..self.dimension).map(entry).collect_vec(),
            self.members(tight),
            dimension,
        ))
    }

    /// The point at t, where the conditions `tight` are zero, with the piece of its face if that has a dimension.
    fn sample(
        &self,
        t: &[Polynomial],
        tight: impl Iterator<Item = usize>,
        dimension: usize,
    ) -> Sample {
        let Hull { problem, base, .. } = self.hull;
        let (mut face, mut embedding) = (base.face.clone(), base.embedding.to_vec());
        for i in (0..face.len()).filter(|&i| !self.steps[i].is_zero()) {
            (face[i], embedding[i]) =
                (Side::Inside, Arc::new(self.expanded(&self.at(&self.coordinate(i), t))));
        }
        for (i, side) in tight.filter_map(|k| self.conditions[k].bound) {
            let value = problem.bounds[i].value(side).cloned().unwrap_or_default();
            (face[i], embedding[i]) = (side, Arc::new(value.into()));
        }
        let piece = (dimension > 0).then(|| {
            Arc::new(
                self.hull.with_motion(Piece::new(&problem.conditions(face.clone()), dimension)),
            )
        });
        let mut sample = Sample::new(base.location.clone(), &embedding.into(), face, dimension);
        sample.piece = piece;
        sample
    }
}

/// The cone over the polyhedron. Its first row, `None`, is 1 at a point and 0 along a direction.
impl Space for OffsetPolyhedron<'_> {
    type Row = Option<usize>;
    type Vector = Place;

    fn sign(&self, row: &Option<usize>, place: &Place) -> Result<Ordering> {
        row.map_or(Ok(place.is_point.cmp(&false)), |k| self.sign_of(&self.value(k, place)))
    }

    fn negated(&self, line: &Place) -> Place {
        Place { t: line.t.iter().map(|entry| -entry).collect_vec(), ..*line }
    }

    fn crossing(&self, row: &Option<usize>, [a, b]: [&Place; 2], tight: &Cuts) -> Result<Place> {
        let (k, [along, from]) =
            (row.unwrap_or_default(), if a.is_point { [b, a] } else { [a, b] });
        // A mean of two points would not be linear in the symbols, but the conditions of their edge are.
        let t = if along.is_point {
            let vertex = self.set_of(|j| j == k || tight.has(j + 1));
            self.point_on(self.members(vertex).map(|j| self.slack(j)))?
        } else {
            let length =
                self.value(k, from) * (Rational::from(1) / self.value(k, along).constant_term());
            from.t.iter().zip(&along.t).map(|(x, step)| x - step * &length).collect_vec()
        };
        Ok(Place { t, is_point: from.is_point })
    }
}

/// Of the conditions in `among`, each set that is all that some points and rays have in common.
fn faces(points: &[Generator], rays: &[Generator], among: Set) -> Result<BTreeSet<Set>> {
    let mut pending = points.iter().map(|point| point.tight & among).collect_vec();
    let mut seen = BTreeSet::new();
    while let Some(face) = pending.pop() {
        if seen.insert(face) {
            limits::VERTICES.check(seen.len())?;
            let wider = points.iter().chain(rays).map(|other| face & other.tight);
            pending.extend(wider.filter(|wider| !seen.contains(wider)));
        }
    }
    Ok(seen)
}
