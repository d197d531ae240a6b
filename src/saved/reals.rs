//! Exact numbers as plain data: fractions, roots of polynomials, and values at roots of systems.

use std::any::Any;
use std::collections::HashMap;
use std::sync::Arc;

use malachite::base::polynomial::Polynomial as _;
use malachite::integer_polynomial::IntegerPolynomial;
use serde::{Deserialize, Serialize};

use super::numbers::{
    SavedTerms, face, integer_polynomial, letters, number, polynomial, polynomials, terms, texts,
};
use super::{invalid, require};
use crate::answer::{Certified, Edge, FaceAlgebra};
use crate::collecting::Collect;
use crate::poly::integer;
use crate::problem::{Face, Problem};
use crate::real::{Point, address, isolate, roots_with};
use crate::shape::{AlgebraicPoint, Parametrization, Roots};
use crate::{Control, Polynomial, Rational, Real, Result, limits};

/// No edge of a box is finer or coarser than 2 to this power: ten times the bits of the longest number.
const LARGEST_EXPONENT: u64 = 34 * limits::DIGITS.maximum();

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
pub(super) enum PlainReal {
    Fraction(String),
    /// A polynomial of the table, and which of its real roots, both counted from 0.
    Root(usize, usize),
    /// A polynomial's value at a root of the table.
    Value {
        root: usize,
        value: SavedTerms,
    },
}

/// What the numbers of one set share.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Tables {
    polynomials: Vec<Vec<String>>,
    #[serde(default)]
    systems: Vec<PlainSystem>,
    #[serde(default)]
    parametrizations: Vec<PlainParametrization>,
    #[serde(default)]
    roots: Vec<PlainRoot>,
}

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum PlainSystem {
    /// The problem's equations on this face.
    Face(String),
    Equations(Vec<SavedTerms>),
}

#[derive(Serialize, Deserialize)]
struct PlainParametrization {
    w: Vec<String>,
    denominator: Vec<String>,
    numerators: Vec<Vec<String>>,
}

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum PlainRoot {
    Certified {
        system: usize,
        #[serde(rename = "box")]
        edges: Vec<(String, i64)>,
    },
    Algebraic {
        parametrization: usize,
        index: usize,
    },
}

/// A problem, in the form that the systems of its faces share.
pub(super) struct SharedProblem(crate::problem::Functions, Arc<[crate::Bounds]>);

impl SharedProblem {
    pub fn new(problem: &Problem) -> Self {
        Self(problem.functions[..].into(), problem.bounds[..].into())
    }

    /// The equations on a face, in its support numbered from 0; `None` unless it is a face.
    fn system(&self, face: &Face) -> Option<Vec<Polynomial>> {
        let is_face = face.len() == self.1.len()
            && face.iter().zip(&*self.1).all(|(side, bounds)| bounds.sides().contains(side));
        let algebra = || FaceAlgebra::new(self.0.clone(), Arc::clone(&self.1), face.clone());
        is_face.then(|| algebra().square().renumbered())
    }
}

/// Fills the tables while numbers are saved. What is shared is found again by its address.
pub(super) struct Writer<'a> {
    pub tables: Tables,
    faces: Option<SharedProblem>,
    control: &'a Control,
    polynomials: HashMap<IntegerPolynomial, (usize, Vec<Real>)>,
    systems: HashMap<usize, (usize, Arc<FaceAlgebra>)>,
    parametrizations: HashMap<usize, usize>,
    roots: HashMap<usize, usize>,
}

impl<'a> Writer<'a> {
    pub fn new(faces: Option<SharedProblem>, control: &'a Control) -> Self {
        let (tables, polynomials, systems, parametrizations, roots) = Default::default();
        Self { tables, faces, control, polynomials, systems, parametrizations, roots }
    }

    pub fn real(&mut self, x: &Real) -> Result<PlainReal> {
        if let Some(fraction) = x.known_rational() {
            return Ok(PlainReal::Fraction(fraction.to_string()));
        }
        if let Some(value) = x.as_value() {
            let point: &dyn Any = &*value.point;
            let found = if let Some(point) = point.downcast_ref::<Certified>() {
                let function = point.algebra.on_support(&value.function);
                if let Some(constant) = function.to_constant() {
                    return self.real(&constant.into());
                }
                self.root(&value.point, |writer| writer.certified(point))?
                    .map(|root| (root, function))
            } else if let Some(point) = point.downcast_ref::<AlgebraicPoint>() {
                self.root(&value.point, |writer| Ok(writer.algebraic(point)))?
                    .map(|root| (root, (*value.function).clone()))
            } else {
                None
            };
            if let Some((root, function)) = found {
                return Ok(PlainReal::Value { root, value: terms(&function) });
            }
        }
        self.by_polynomial(x)
    }

    fn root(
        &mut self,
        point: &Arc<dyn Point>,
        describe: impl FnOnce(&mut Self) -> Result<Option<PlainRoot>>,
    ) -> Result<Option<usize>> {
        if !self.roots.contains_key(&address(point))
            && let Some(root) = describe(self)?
        {
            self.roots.insert(address(point), self.tables.roots.len());
            self.tables.roots.push(root);
        }
        Ok(self.roots.get(&address(point)).copied())
    }

    fn certified(&mut self, point: &Certified) -> Result<Option<PlainRoot>> {
        let square = point.algebra.square();
        let (system, free) = self.systems.entry(address(&point.algebra)).or_insert_with(|| {
            let (equations, face) = (square.renumbered(), point.algebra.face());
            let is_face = self
                .faces
                .as_ref()
                .and_then(|faces| faces.system(face))
                .is_some_and(|own| own == equations);
            self.tables.systems.push(match is_face {
                true => PlainSystem::Face(letters(face.iter().copied())),
                false => PlainSystem::Equations(equations.iter().map(terms).collect_vec()),
            });
            (self.tables.systems.len() - 1, Arc::new(FaceAlgebra::free(equations)))
        });
        let found = free.certify_around(point, &square.unknowns, self.control)?;
        let plain = |edge: &Edge| (edge.middle.to_string(), edge.exponent);
        Ok(found.map(|(edges, _)| PlainRoot::Certified {
            system: *system,
            edges: edges.iter().map(plain).collect_vec(),
        }))
    }

    fn algebraic(&mut self, point: &AlgebraicPoint) -> Option<PlainRoot> {
        let parametrization =
            *self.parametrizations.entry(address(&point.among)).or_insert_with(|| {
                let (points, plain) =
                    (&point.among.points, |p: &IntegerPolynomial| texts(p.coefficients_asc()));
                self.tables.parametrizations.push(PlainParametrization {
                    w: plain(&points.w),
                    denominator: plain(&points.denominator),
                    numerators: points.numerators.iter().map(plain).collect_vec(),
                });
                self.tables.parametrizations.len() - 1
            });
        let index = point.among.real.iter().position(|root| Arc::ptr_eq(root, &point.root))?;
        Some(PlainRoot::Algebraic { parametrization, index })
    }

    fn by_polynomial(&mut self, x: &Real) -> Result<PlainReal> {
        let p = x.defining_polynomial_with(self.control)?;
        if p.degree() == 1 {
            return self.real(&(-p.coefficient(0) / p.coefficient(1)).into());
        }
        if !self.polynomials.contains_key(p.numerator()) {
            let entry = (self.tables.polynomials.len(), roots_with(&p, self.control)?);
            self.polynomials.insert(p.numerator().clone(), entry);
            self.tables.polynomials.push(texts(&p.coefficients()));
        }
        let ((index, roots), x) = (&self.polynomials[p.numerator()], x.resolved(self.control)?);
        Ok(PlainReal::Root(*index, roots.partition_point(|root| *root < x)))
    }
}

/// The tables, with every root isolated or certified again.
pub(super) struct CheckedTables {
    polynomials: Vec<Vec<Real>>,
    /// Each with its number of coordinates.
    roots: Vec<(Arc<dyn Point>, usize)>,
}

impl CheckedTables {
    pub fn new(tables: &Tables, faces: Option<SharedProblem>, control: &Control) -> Result<Self> {
        let systems = tables.systems.iter().map(|system| read_system(system, faces.as_ref()));
        let systems = systems.try_collect_vec()?;
        let parametrizations =
            tables.parametrizations.iter().map(|plain| read_points(plain, control));
        let parametrizations = parametrizations.try_collect_vec()?;
        let root = |root: &PlainRoot| -> Result<(Arc<dyn Point>, usize)> {
            match root {
                PlainRoot::Certified { system, edges } => {
                    let system = systems.get(*system).ok_or_else(|| invalid("no such system"))?;
                    Ok((read_box(system, edges, control)?, edges.len()))
                }
                PlainRoot::Algebraic { parametrization, index } => {
                    let point = parametrizations
                        .get(*parametrization)
                        .and_then(|points| points.get(*index));
                    let point = point.ok_or_else(|| invalid("no such root"))?;
                    Ok((Arc::clone(point) as _, point.among.points.numerators.len()))
                }
            }
        };
        let real_roots = |coefficients: &Vec<String>| {
            let roots = isolate(&square_free(coefficients)?, control)?;
            Ok(roots.into_iter().map(Arc::new).map(Real::root).collect_vec())
        };
        Ok(Self {
            polynomials: tables.polynomials.iter().map(real_roots).try_collect_vec()?,
            roots: tables.roots.iter().map(root).try_collect_vec()?,
        })
    }

    pub fn real(&self, plain: &PlainReal) -> Result<Real> {
        let missing = || invalid("no such root");
        match plain {
            PlainReal::Fraction(text) => number::<Rational>(text).map(Real::from),
            PlainReal::Root(p, k) => self
                .polynomials
                .get(*p)
                .and_then(|roots| roots.get(*k))
                .cloned()
                .ok_or_else(missing),
            PlainReal::Value { root, value } => {
                let (point, size) = self.roots.get(*root).ok_or_else(missing)?;
                Ok(Real::value(Arc::clone(point), Arc::new(polynomial(value, *size)?)))
            }
        }
    }
}

fn square_free(coefficients: &[String]) -> Result<IntegerPolynomial> {
    limits::ROOTS.check(coefficients.len().saturating_sub(1))?;
    let p = integer_polynomial(coefficients)?;
    let is_valid = integer::degree(&p) > 0 && integer::square_free_part(&p) == p;
    require(is_valid, "a polynomial is not square-free").map(|()| p)
}

fn read_system(system: &PlainSystem, faces: Option<&SharedProblem>) -> Result<Arc<FaceAlgebra>> {
    let equations = match system {
        PlainSystem::Face(sides) => {
            let sides = face(sides, sides.len())?;
            faces
                .and_then(|faces| faces.system(&sides))
                .ok_or_else(|| invalid("the problem has no such face"))?
        }
        PlainSystem::Equations(list) => polynomials(list, list.len())?,
    };
    limits::VARIABLES.check(equations.len())?;
    Ok(Arc::new(FaceAlgebra::free(equations)))
}

fn read_box(
    system: &Arc<FaceAlgebra>,
    edges: &[(String, i64)],
    control: &Control,
) -> Result<Arc<Certified>> {
    require(edges.len() == system.size() && !edges.is_empty(), "a box does not fit its system")?;
    let edge = |(middle, exponent): &(String, i64)| {
        require(exponent.unsigned_abs() <= LARGEST_EXPONENT, "a box is out of range")?;
        Ok(Edge { middle: number(middle)?, exponent: *exponent })
    };
    let edges = edges.iter().map(edge).try_collect_vec()?;
    system.certify(&edges, control)?.ok_or_else(|| invalid("no root is certified in a box"))
}

fn read_points(
    plain: &PlainParametrization,
    control: &Control,
) -> Result<Vec<Arc<AlgebraicPoint>>> {
    let (w, denominator) = (square_free(&plain.w)?, integer_polynomial(&plain.denominator)?);
    let is_defined = denominator.len() > 0 && integer::degree(&integer::gcd(&w, &denominator)) == 0;
    require(is_defined, "a denominator is zero at a root")?;
    let numerators = plain.numerators.iter().map(|p| integer_polynomial(p)).try_collect_vec()?;
    let roots = Roots::new(Parametrization::new(w, denominator, numerators), control)?;
    Ok(roots.into_points().map(Arc::new).collect_vec())
}
