//! What the certified roots of one face share: its equations and, if it is ever needed, its algebra.

use std::sync::{Arc, OnceLock};

use super::Certified;
use super::square::Square;
use crate::collecting::Collect;
use crate::groebner::Ideal;
use crate::interval::{IsolatedRoot, System};
use crate::matrix::Echelon;
use crate::problem::{Conditions, Face, Functions, support};
use crate::shape::{AlgebraicPoint, Roots, verified};
use crate::{Bounds, Control, Error, Polynomial, Rational, Result, Side};

/// The products of words that the fractions of a linear face may take: some hundredths of a second.
const LINEAR_BUDGET: u64 = 300_000;

/// With up to this many unknowns they are found whatever that takes.
const ALWAYS_SOLVED: usize = 48;

/// The square system of a face that was searched, shared by its roots.
pub(crate) struct FaceAlgebra {
    functions: Functions,
    bounds: Arc<[Bounds]>,
    face: Face,
    square: OnceLock<Square>,
    fractions: OnceLock<Option<Vec<Rational>>>,
    /// The real roots, or the limit that their algebra is past.
    points: OnceLock<Result<Vec<Arc<AlgebraicPoint>>>>,
    points_past_limits: OnceLock<Vec<Arc<AlgebraicPoint>>>,
}

impl FaceAlgebra {
    pub fn new(functions: Functions, bounds: Arc<[Bounds]>, face: Face) -> Self {
        let (square, fractions, points, points_past_limits) = Default::default();
        Self { functions, bounds, face, square, fractions, points, points_past_limits }
    }

    /// A square system in free variables.
    pub fn free(equations: Vec<Polynomial>) -> Self {
        let count = equations.len();
        Self::new(equations.into(), vec![Bounds::free(); count].into(), vec![Side::Inside; count])
    }

    pub fn locate(self: &Arc<Self>, root: Arc<dyn IsolatedRoot>) -> Arc<Certified> {
        Arc::new(Certified::new(root, Arc::clone(self)))
    }

    /// The number of variables, with those at a bound.
    pub fn size(&self) -> usize {
        self.face.len()
    }

    /// The value of a variable that is at a bound.
    pub fn bound(&self, variable: usize) -> Option<&Rational> {
        self.bounds[variable].value(self.face[variable])
    }

    /// `function` with the variables at a bound put in.
    pub fn restrict(&self, function: &Polynomial) -> Polynomial {
        function.specialize(|i| self.bound(i))
    }

    pub(super) fn in_doubles(&self) -> Arc<System> {
        Arc::new(System::new(self.functions.clone(), Arc::clone(&self.bounds)))
    }

    pub fn face(&self) -> &Face {
        &self.face
    }

    /// `function` on the face, in its unknowns numbered from 0.
    #[cfg(feature = "serde")]
    pub fn on_support(&self, function: &Polynomial) -> Polynomial {
        super::square::renumber(&self.restrict(function), &self.square().unknowns)
    }

    pub fn square(&self) -> &Square {
        self.square.get_or_init(|| {
            let unknowns = support(&self.face);
            let equations =
                unknowns.iter().map(|&i| self.restrict(&self.functions[i])).collect_vec();
            Square::new(unknowns, equations)
        })
    }

    /// Its one root, if its equations are linear and that is quick to find.
    pub(super) fn fractions(&self, control: &Control) -> Result<Option<&[Rational]>> {
        if let Some(known) = self.fractions.get() {
            return Ok(known.as_deref());
        }
        let (Square { unknowns, equations, .. }, mut images) = (self.square(), None);
        if equations.iter().all(|equation| equation.degree() <= 1) {
            let budget = if unknowns.len() <= ALWAYS_SOLVED { u64::MAX } else { LINEAR_BUDGET };
            images = Echelon::kernel_of(equations.iter().cloned(), self.size(), budget, control)?;
        }
        let value =
            |(i, x): (usize, &Polynomial)| self.bound(i).cloned().or_else(|| x.to_constant());
        Ok(self
            .fractions
            .get_or_init(|| images?.iter().enumerate().map(value).collect())
            .as_deref())
    }

    /// The variables of the search in terms of those of the algebra.
    pub(super) fn coordinates(&self) -> Vec<Polynomial> {
        Conditions::new(&[], &self.bounds, self.face.clone()).coordinates()
    }

    /// Real roots among which are all the regular ones.
    pub(super) fn points(&self, control: &Control) -> Result<&[Arc<AlgebraicPoint>]> {
        // Computed outside the cell: a blocked rayon thread could be handed the same question.
        let points = match self.points.get() {
            Some(Err(_)) if control.lifts_limits => match self.points_past_limits.get() {
                Some(points) => return Ok(points),
                None => {
                    return self
                        .solve(control)
                        .map(|points| &self.points_past_limits.get_or_init(|| points)[..]);
                }
            },
            Some(points) => points,
            None => match self.solve(control) {
                lasting @ (Ok(_) | Err(Error::Limit(_))) => self.points.get_or_init(|| lasting),
                Err(passing) => return Err(passing),
            },
        };
        points.as_deref().map_err(Error::clone)
    }

    fn solve(&self, control: &Control) -> Result<Vec<Arc<AlgebraicPoint>>> {
        let equations = self.square().renumbered();
        let mut ideal =
            Ideal::new(equations.clone()).in_variables(equations.len()).control(control.clone());
        ideal.max_roots = control.max_roots();
        let found = match verified(&ideal, 0, &equations) {
            Err(Error::NotZeroDimensional) => {
                verified(&ideal.localized(&[jacobian(&equations, control)?]), 1, &equations)
            }
            found => found,
        };
        Ok(Roots::new(found?.points, control)?.into_points().map(Arc::new).collect_vec())
    }
}

/// The Jacobian determinant up to sign, by Bareiss's elimination.
fn jacobian(system: &[Polynomial], control: &Control) -> Result<Polynomial> {
    let gradient = |f: &Polynomial| (0..system.len()).map(|i| f.derivative(i)).collect_vec();
    let mut rows: Vec<Vec<_>> = system.iter().map(gradient).collect_vec();
    let mut previous = Polynomial::constant(1);
    for column in 0..system.len() {
        let Some(k) = rows.iter().position(|row| !row[column].is_zero()) else {
            return Ok(Polynomial::default());
        };
        let pivot = rows.swap_remove(k);
        for row in &mut rows {
            for j in column + 1..system.len() {
                control.check()?;
                row[j] = Polynomial::bareiss(
                    [&pivot[column], &row[j]],
                    [&row[column], &pivot[j]],
                    &previous,
                );
            }
        }
        previous = pivot[column].clone();
    }
    Ok(previous)
}
