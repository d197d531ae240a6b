//! Exact points, in the three ways that they are found.

use std::sync::{Arc, OnceLock};

use malachite::Rational;
use malachite::integer_polynomial::IntegerPolynomial;

use crate::groebner::Ideal;
use crate::interval::{Ball, CertifiedRoot};
use crate::limits::Limit;
use crate::problem::{Conditions, Face, support};
use crate::real::{Point, simple_guess};
use crate::shape::{AlgebraicPoint, Roots, verified};
use crate::{Bounds, Control, Error, Polynomial, Real, Result};

/// The precision at which a certified root is examined for being rational.
const GUESS_BITS: u64 = 256;

#[derive(Clone)]
pub(super) enum Location {
    Rational(Vec<Rational>),
    Algebraic(Arc<AlgebraicPoint>),
    Certified(Arc<Certified>),
}

/// The problem's variables as functions of a location's coordinates.
pub(super) type Embedding = Arc<[Arc<Polynomial>]>;

/// A solution, while a set is being put together.
#[derive(Clone)]
pub(super) struct Sample {
    pub location: Location,
    pub embedding: Embedding,
    pub coordinates: Vec<Real>,
    pub face: Face,
    /// Of the stratum that it was taken from.
    pub dimension: usize,
}

impl Location {
    pub fn value(&self, function: &Arc<Polynomial>) -> Real {
        match self {
            Self::Rational(point) => function.at(point).into(),
            Self::Algebraic(point) => Real::value(point.clone(), Arc::clone(function), None),
            Self::Certified(point) => {
                let doubles = function.as_variable().map(|i| point.root.approximate()[i]);
                Real::value(point.clone(), Arc::clone(function), doubles)
            }
        }
    }
}

impl Sample {
    pub fn new(location: Location, embedding: &Embedding, face: Face, dimension: usize) -> Self {
        let coordinates = embedding.iter().map(|x| location.value(x)).collect();
        Self { location, embedding: Arc::clone(embedding), coordinates, face, dimension }
    }

    /// The value of a function of the problem's variables.
    pub fn value(&self, function: &Arc<Polynomial>) -> Real {
        match &self.location {
            // No variable was eliminated, so the root has the problem's own coordinates.
            Location::Certified(point) if point.algebra.is_whole_problem => {
                self.location.value(function)
            }
            _ => self.location.value(&Arc::new(function.compose(|i| (*self.embedding[i]).clone()))),
        }
    }
}

/// A root that search has isolated. Its face is solved by algebra only if a question needs that.
pub(super) struct Certified {
    root: CertifiedRoot,
    algebra: Arc<FaceAlgebra>,
    rational: OnceLock<Option<Vec<Rational>>>,
    algebraic: OnceLock<Arc<AlgebraicPoint>>,
}

/// The square system of a face that was searched, shared by its roots.
pub(super) struct FaceAlgebra {
    functions: Arc<[Polynomial]>,
    bounds: Arc<[Bounds]>,
    face: Face,
    pub is_whole_problem: bool,
    points: OnceLock<Vec<Arc<AlgebraicPoint>>>,
}

impl FaceAlgebra {
    pub fn new(functions: Arc<[Polynomial]>, bounds: Arc<[Bounds]>, face: Face) -> Self {
        Self { functions, bounds, face, is_whole_problem: false, points: OnceLock::new() }
    }

    pub fn locate(self: &Arc<Self>, root: CertifiedRoot) -> Location {
        let (rational, algebraic) = (OnceLock::new(), OnceLock::new());
        Location::Certified(Arc::new(Certified {
            root,
            algebra: Arc::clone(self),
            rational,
            algebraic,
        }))
    }

    /// The variables of the search in terms of those of the algebra.
    fn coordinates(&self) -> Vec<Polynomial> {
        Conditions::new(&[], &self.bounds, self.face.clone()).coordinates()
    }

    fn equations(&self) -> impl Iterator<Item = &Polynomial> {
        support(&self.face).into_iter().map(|i| &self.functions[i])
    }

    /// Real roots among which are all the regular ones.
    fn solve(&self, control: &Control) -> Result<Vec<Arc<AlgebraicPoint>>> {
        let coordinates = self.coordinates();
        let equations: Vec<_> = self.equations().map(|e| e.after(&coordinates)).collect();
        let mut ideal =
            Ideal::new(equations.clone()).variables(equations.len()).control(control.clone());
        // A question about a number has no way to be refused.
        ideal.max_roots = Limit::NONE;
        let found = match verified(&ideal, 0, &equations) {
            Err(Error::NotZeroDimensional) => {
                verified(&ideal.localized(&[jacobian(&equations, control)?]), 1, &equations)
            }
            found => found,
        };
        Ok(Roots::new(found?.points, control)?.into_points().map(Arc::new).collect())
    }
}

/// The Jacobian determinant up to sign, by Bareiss's elimination.
fn jacobian(system: &[Polynomial], control: &Control) -> Result<Polynomial> {
    let gradient = |f: &Polynomial| (0..system.len()).map(|i| f.derivative(i)).collect();
    let mut rows: Vec<Vec<_>> = system.iter().map(gradient).collect();
    let mut previous = Polynomial::constant(1);
    for column in 0..system.len() {
        let Some(k) = rows.iter().position(|row| !row[column].is_zero()) else {
            return Ok(Polynomial::default());
        };
        let pivot = rows.swap_remove(k);
        for row in &mut rows {
            for j in column + 1..system.len() {
                control.check()?;
                let crossed = &pivot[column] * &row[j] - &row[column] * &pivot[j];
                row[j] = crossed.checked_div(&previous).unwrap_or(crossed);
            }
        }
        previous = pivot[column].clone();
    }
    Ok(previous)
}

impl Certified {
    /// The same point in its face's parametrisation, and this one's coordinates as functions there.
    pub fn algebraic(&self, control: &Control) -> Result<(Arc<AlgebraicPoint>, Vec<Polynomial>)> {
        let coordinates = self.algebra.coordinates();
        if let Some(point) = self.algebraic.get() {
            return Ok((Arc::clone(point), coordinates));
        }
        // Computed outside the cell: a blocked rayon thread could be handed the same question.
        let points = match self.algebra.points.get() {
            Some(points) => points,
            None => self
                .algebra
                .solve(control)
                .map(|points| self.algebra.points.get_or_init(|| points))?,
        };
        let mut bits = 64;
        loop {
            for point in points {
                let balls = point.enclose(bits, control)?;
                let image: Vec<_> =
                    coordinates.iter().map(|x| Ball::evaluate(x, &balls, bits)).collect();
                if self.root.isolates(&image) {
                    return Ok((
                        Arc::clone(self.algebraic.get_or_init(|| Arc::clone(point))),
                        coordinates,
                    ));
                }
            }
            control.check()?;
            bits *= 2;
        }
    }

    fn rational(&self) -> Option<&[Rational]> {
        let guess = || {
            let FaceAlgebra { bounds, face, .. } = &*self.algebra;
            let balls = self.root.enclose(GUESS_BITS).into_iter().enumerate();
            let guesses = balls.map(|(i, ball)| {
                bounds[i].value(face[i]).cloned().or_else(|| simple_guess(&ball, GUESS_BITS))
            });
            let point: Vec<_> = guesses.collect::<Option<_>>()?;
            let balls: Vec<_> = point.iter().map(|x| Ball::rational(x, GUESS_BITS)).collect();
            let is_root = self.algebra.equations().all(|e| e.at(&point) == 0);
            (is_root && self.root.isolates(&balls)).then_some(point)
        };
        self.rational.get_or_init(guess).as_deref()
    }
}

impl Point for Certified {
    fn enclose(&self, bits: u64, control: &Control) -> Result<Arc<[Ball]>> {
        control.check()?;
        Ok(self.root.enclose(bits).into())
    }

    fn vanishes(&self, function: &Polynomial, control: &Control) -> Result<bool> {
        if let Some(point) = self.rational() {
            return Ok(function.at(point) == 0);
        }
        if function.after(&self.algebra.coordinates()).is_zero() {
            return Ok(true);
        }
        let (point, coordinates) = self.algebraic(control)?;
        point.vanishes(&function.after(&coordinates), control)
    }

    fn annihilator(&self, function: &Polynomial, control: &Control) -> Result<IntegerPolynomial> {
        let (point, coordinates) = self.algebraic(control)?;
        point.annihilator(&function.after(&coordinates), control)
    }
}
