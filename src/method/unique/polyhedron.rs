//! A solution set that is a polyhedron with rational normals and irrational offsets, as the path
//! flows of a network with nonlinear delays are.
//!
//! The set is x* + B·t, for the t at which each a_k·t + g_k is not negative. Linear algebra treats
//! the g_k and the coordinates of x* as symbols, numbered after t, and only signs need their values.

use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::sync::Arc;

use malachite::Rational;

use crate::answer::Sample;
use crate::interval::{Interval, IsolatedRoot};
use crate::matrix::{Cone, Cuts, Echelon, Space};
use crate::method::local::{Located, Position};
use crate::problem::{Goal, Problem, support};
use crate::{Control, Error, Polynomial, Result, Side, limits};

/// The error of a polyhedron that is too large to describe.
pub(super) const TOO_LARGE: Error = Error::Limit(limits::VERTICES);

/// The products of words that any one elimination may take.
const BUDGET: u64 = 1_000_000;

/// Conditions, one bit each.
type Set = u128;

pub(super) struct OffsetPolyhedron<'a> {
    problem: &'a Problem,
    solution: &'a Located,
    base: Sample,
    /// The entries of t.
    dimension: usize,
    /// Each entry of B·t.
    steps: Vec<Polynomial>,
    conditions: Vec<HalfSpace>,
    /// Each symbol as a function on the location of `base`, and doubles around its value.
    symbols: Vec<(Polynomial, Interval)>,
    /// Functions that are zero there.
    relations: Echelon,
    control: &'a Control,
}

struct HalfSpace {
    /// a·t.
    slope: Polynomial,
    /// If it is the distance of a variable to a bound: which.
    bound: Option<(usize, Side)>,
}

/// A t that is linear in the symbols, or a rational direction.
pub(super) struct Place {
    t: Vec<Polynomial>,
    is_point: bool,
}

/// A point or a ray: its t, and the conditions that are zero at it or along it.
struct Generator {
    t: Vec<Polynomial>,
    tight: Set,
}

impl<'a> OffsetPolyhedron<'a> {
    /// `steps` and `slopes` are the changes of the variables and of the functions, as forms in
    /// `dimension` variables. The equations and complementarity hold for all their values.
    pub fn new(
        problem: &'a Problem,
        solution: &'a Located,
        (dimension, steps, slopes): (usize, Vec<Polynomial>, Vec<Polynomial>),
        control: &'a Control,
    ) -> Result<Self> {
        let (mut conditions, mut offsets) = (Vec::new(), Vec::new());
        for (i, range) in problem.bounds.iter().enumerate() {
            for (side, sign) in [(Side::Lower, 1), (Side::Upper, -1)] {
                if let Some(bound) = range.value(side).filter(|_| !steps[i].is_zero()) {
                    conditions.push(HalfSpace { slope: &steps[i] * sign, bound: Some((i, side)) });
                    offsets.push((Polynomial::variable(i) - bound) * sign);
                }
                if solution.face[i] == side && !slopes[i].is_zero() {
                    conditions.push(HalfSpace { slope: &slopes[i] * sign, bound: None });
                    offsets.push(if solution.degenerate.contains(&i) {
                        Polynomial::default()
                    } else {
                        &problem.functions[i] * sign
                    });
                }
            }
        }
        let (base, point) = (solution.sample(), solution.enclosure());
        let symbol = |p: Polynomial| {
            (p.compose(|i| (*base.embedding[i]).clone()), Interval::evaluate(&p, |i| point[i]))
        };
        let symbols = offsets
            .into_iter()
            .chain((0..problem.size()).map(Polynomial::variable))
            .map(symbol)
            .collect();
        let mut relations = Echelon::new(BUDGET);
        if let Position::Root(system, root) = &solution.position {
            for i in support(root.face()) {
                relations.insert(
                    &system.functions[i].compose(|j| (*base.embedding[j]).clone()),
                    control,
                )?;
            }
        }
        Ok(Self {
            problem,
            solution,
            base,
            dimension,
            steps,
            conditions,
            symbols,
            relations,
            control,
        })
    }

    /// A point of each face that the polyhedron meets, with the dimension of its part there; or for
    /// the least norm, candidates. It is [`TOO_LARGE`] also if the goal needs more than faces.
    pub fn samples(&self, goal: Goal) -> Result<Vec<Sample>> {
        let point = self.solution.enclosure();
        let may_vanish = |i: usize| {
            self.problem.bounds[i].allows_zero(Side::Inside)
                && (point[i].holds(0.0) || !self.steps[i].is_zero())
        };
        if self.conditions.len() > Set::BITS as usize
            || goal == Goal::Sparsest && (0..point.len()).any(may_vanish)
        {
            return Err(TOO_LARGE);
        }
        let [points, rays] = self.generators()?;
        let tells_apart = |k: usize| goal == Goal::LeastNorm || self.conditions[k].bound.is_some();
        let mut samples = Vec::new();
        for face in faces(&points, &rays, self.set_of(tells_apart))? {
            samples.extend(match goal {
                Goal::LeastNorm => {
                    self.if_feasible(self.nearest_on(face)?)?.map(|point| self.sample(&point, 0))
                }
                _ => Some(self.interior(face, &points, &rays)?),
            });
        }
        Ok(samples)
    }

    /// A point of each smallest face, and the rays.
    fn generators(&self) -> Result<[Vec<Generator>; 2]> {
        let axis = |j: usize| Place {
            t: (0..self.dimension).map(|k| Polynomial::constant(j == k)).collect(),
            is_point: j == self.dimension,
        };
        let mut cone = Cone::whole(self, (0..=self.dimension).map(axis).collect());
        for row in [None].into_iter().chain((0..self.conditions.len()).map(Some)) {
            cone.cut(&row, limits::VERTICES, self.control)?;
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

    fn slack(&self, k: usize) -> Polynomial {
        &self.conditions[k].slope + Polynomial::variable(self.dimension + k)
    }

    fn coordinate(&self, i: usize) -> Polynomial {
        &self.steps[i] + Polynomial::variable(self.dimension + self.conditions.len() + i)
    }

    /// t where some forms are zero, in the symbols and the entries that they leave free.
    fn solve(&self, forms: impl Iterator<Item = Polynomial>) -> Result<Vec<Polynomial>> {
        let images =
            Echelon::kernel_of(forms, self.dimension + self.symbols.len(), BUDGET, self.control)?;
        Ok(images.ok_or(TOO_LARGE)?[..self.dimension].to_vec())
    }

    fn at(&self, form: &Polynomial, t: &[Polynomial]) -> Polynomial {
        form.compose(|j| t.get(j).cloned().unwrap_or_else(|| Polynomial::variable(j)))
    }

    /// One t at which some forms are zero.
    fn point_on(&self, forms: impl Iterator<Item = Polynomial>) -> Result<Vec<Polynomial>> {
        let zero = Rational::default();
        let pinned =
            |entry: &Polynomial| entry.specialize(|j| (j < self.dimension).then_some(&zero));
        Ok(self.solve(forms)?.iter().map(pinned).collect())
    }

    /// The point of least norm on the affine hull of a face.
    fn nearest_on(&self, face: Set) -> Result<Vec<Polynomial>> {
        let equations = || self.members(face).map(|k| self.slack(k));
        let t = self.solve(equations())?;
        let moving = || (0..self.steps.len()).filter(|&i| !self.steps[i].is_zero());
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

    fn if_feasible(&self, t: Vec<Polynomial>) -> Result<Option<Generator>> {
        let mut tight = 0;
        for k in 0..self.conditions.len() {
            match self.sign_of(&self.at(&self.slack(k), &t))? {
                Ordering::Less => return Ok(None),
                sign => tight |= Set::from(sign.is_eq()) << k,
            }
        }
        Ok(Some(Generator { t, tight }))
    }

    /// A combination of symbols, as a function on the location.
    fn expanded(&self, form: &Polynomial) -> Polynomial {
        form.compose(|j| self.symbols[j - self.dimension].0.clone())
    }

    fn sign_of(&self, form: &Polynomial) -> Result<Ordering> {
        self.control.check()?;
        if let Some(value) = form.to_constant() {
            return Ok(value.cmp(&Rational::default()));
        }
        let range = Interval::evaluate(form, |j| self.symbols[j - self.dimension].1);
        if !range.holds(0.0) {
            return Ok(range.low.total_cmp(&0.0));
        }
        let function = self.expanded(form);
        if function.is_zero()
            || self.relations.clone().insert(&function, self.control)? == Some(false)
        {
            return Ok(Ordering::Equal);
        }
        self.base.location.value(&Arc::new(function)).try_sign(self.control)
    }

    /// The mean of all the points of a face plus all its rays, which is in its relative interior.
    fn interior(&self, face: Set, points: &[Generator], rays: &[Generator]) -> Result<Sample> {
        let [points, rays] = [points, rays]
            .map(|list| list.iter().filter(|own| own.tight & face == face).collect::<Vec<_>>());
        let sum =
            |list: &[&Generator], j: usize| list.iter().map(|own| &own.t[j]).sum::<Polynomial>();
        let entry = |j| sum(&points, j) * Rational::from_unsigneds(1, points.len()) + sum(&rays, j);
        let tight = points.iter().chain(&rays).fold(Set::MAX, |common, own| common & own.tight);
        let hull = self.solve(self.members(tight).map(|k| self.conditions[k].slope.clone()))?;
        let dimension = (0..self.dimension).filter(|&j| hull[j] == Polynomial::variable(j)).count();
        Ok(self
            .sample(&Generator { t: (0..self.dimension).map(entry).collect(), tight }, dimension))
    }

    fn sample(&self, point: &Generator, dimension: usize) -> Sample {
        let (mut face, mut embedding) = (self.solution.face.clone(), self.base.embedding.to_vec());
        for i in (0..face.len()).filter(|&i| !self.steps[i].is_zero()) {
            (face[i], embedding[i]) =
                (Side::Inside, Arc::new(self.expanded(&self.at(&self.coordinate(i), &point.t))));
        }
        for (i, side) in self.members(point.tight).filter_map(|k| self.conditions[k].bound) {
            let value = self.problem.bounds[i].value(side).cloned().unwrap_or_default();
            (face[i], embedding[i]) = (side, Arc::new(value.into()));
        }
        Sample::new(self.base.location.clone(), &embedding.into(), face, dimension)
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
        Place { t: line.t.iter().map(|entry| -entry).collect(), ..*line }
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
            from.t.iter().zip(&along.t).map(|(x, step)| x - step * &length).collect()
        };
        Ok(Place { t, is_point: from.is_point })
    }
}

/// Of the conditions in `among`, each set that is all that some points and rays have in common.
fn faces(points: &[Generator], rays: &[Generator], among: Set) -> Result<BTreeSet<Set>> {
    let mut pending: Vec<_> = points.iter().map(|point| point.tight & among).collect();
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
