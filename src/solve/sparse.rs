//! The solutions with the fewest non-zero coordinates, and the paper's Algorithm 3.
//!
//! ```
//! // The paper's family q: x_i^2 - 3 x_i + 1 is positive at 0, so the origin is a solution.
//! let pcp: polycp::Pcp = "x: x^2 - 3*x + 1\ny: y^2 - 3*y + 1".parse()?;
//! assert_eq!(pcp.sparse_solutions()?.points()[0].coordinates(), [0, 0]);
//!
//! let sparse = pcp.sparse_representation()?;
//! assert_eq!((sparse.zeros(), sparse.omega()), (2, &[vec![0, 1]][..]));
//! assert_eq!((sparse.factors()[0].degree(), sparse.representation().degree()), (4, 36));
//! # Ok::<(), polycp::Error>(())
//! ```

use std::collections::BTreeSet;
use std::fmt;

use malachite::base::polynomial::Polynomial as _;
use malachite::integer_polynomial::IntegerPolynomial;

use super::{Solver, face};
use crate::answer::Sample;
use crate::collecting::Collect;
use crate::method::region::OnFace;
use crate::poly::{Univariate, integer};
use crate::problem::{Conditions, Goal};
use crate::real::isolate;
use crate::representation::Representation;
use crate::{Control, Polynomial, Real, Result, Side};

/// A representation with the sets ℓ of coordinates that vanish at its sparsest solutions.
///
/// Those solutions are the images of the real roots of w_ℓ = gcd(w, v_i for i in ℓ), over ℓ in Ω.
/// Unlike the paper's listing, this includes the origin, and ℓ = ∅ when no solution has a zero.
/// Printing gives a summary. The [module's example](self) shows the methods.
#[derive(Clone, Debug, PartialEq)]
pub struct SparseRepresentation {
    pub(crate) representation: Representation,
    omega: Vec<Vec<usize>>,
    factors: Vec<Univariate>,
}

impl SparseRepresentation {
    /// Algorithm 3, on the factors of w one at a time.
    pub(crate) fn new(representation: Representation, control: &Control) -> Result<Self> {
        let mut zero_sets = BTreeSet::new();
        // For each factor and coordinate, the part of the factor where that coordinate vanishes.
        let mut vanishing = Vec::new();
        for factor in representation.factors() {
            let coordinates = (0..factor.numerators.len()).map(Polynomial::variable);
            let parts =
                coordinates.map(|x| factor.locus().zeros_of(&x, control)).try_collect_vec()?;
            for root in isolate(&factor.w, control)? {
                zero_sets
                    .insert((0..parts.len()).filter(|&i| root.is_root_of(&parts[i])).collect_vec());
            }
            vanishing.push(parts);
        }
        let k = zero_sets.iter().map(Vec::len).max();
        let omega = zero_sets.into_iter().filter(|set| Some(set.len()) == k).collect_vec();
        let w_of = |set: &Vec<usize>| {
            let mut product = IntegerPolynomial::one();
            for (factor, parts) in representation.factors().iter().zip(&vanishing) {
                let common =
                    set.iter().fold(factor.w.clone(), |gcd, &i| integer::gcd(&gcd, &parts[i]));
                product = integer::product(&product, &common, control)?;
            }
            Ok(Univariate::integral(product))
        };
        let factors = omega.iter().map(w_of).try_collect_vec()?;
        Ok(Self { representation, omega, factors })
    }

    /// The representation \[w, v1, …, vn\] of all solutions.
    pub fn representation(&self) -> &Representation {
        &self.representation
    }

    /// k: how many coordinates of a sparsest solution are zero; 0 if there is no solution.
    pub fn zeros(&self) -> usize {
        self.omega.first().map_or(0, Vec::len)
    }

    /// Ω: each set ℓ of k coordinates that vanish at some solution. Empty if there is no solution.
    pub fn omega(&self) -> &[Vec<usize>] {
        &self.omega
    }

    /// w_ℓ for each ℓ of Ω, with coprime integer coefficients.
    pub fn factors(&self) -> &[Univariate] {
        &self.factors
    }
}

impl fmt::Display for SparseRepresentation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}\nk  = {}", self.representation, self.zeros())?;
        self.omega.iter().zip(&self.factors).try_for_each(|(set, factor)| {
            let names = set.iter().map(|i| format!("v{}", i + 1)).collect_vec();
            write!(f, "\nw_{{{}}} = {}", names.join(", "), factor.summary())
        })
    }
}

/// How many of `coordinates` are not zero.
pub(super) fn count_nonzero(coordinates: &[Real], control: &Control) -> Result<usize> {
    coordinates.iter().map(|x| Ok(usize::from(x.try_sign(control)?.is_ne()))).sum()
}

/// The sparsest solutions on a face, and perhaps some others that are isolated. If it is stopped,
/// the sparsest that were found are kept.
pub(super) fn on_face(solver: Solver<'_>, conditions: &Conditions<'_>) -> Result<OnFace> {
    let can_be_zero = |&i: &usize| conditions.bounds[i].allows_zero(conditions.face[i]);
    let is_optional = |i: &usize| conditions.face[*i] == Side::Inside && can_be_zero(i);
    let mut search = ZeroSets {
        solver,
        conditions,
        optional: (0..conditions.shown).filter(is_optional).collect_vec(),
        best: None,
        findings: OnFace::default(),
    };
    let weight = (0..conditions.shown).filter(|i| !can_be_zero(i)).count();
    let mut pending = vec![ZeroPattern { zeros: Vec::new(), next: 0, weight }];
    while let Some(branch) = pending.pop() {
        match search.visit(&branch) {
            Ok(branches) => pending.extend(branches.into_iter().rev()),
            Err(reason) if search.best.is_none() => return Err(reason),
            Err(reason) => {
                search.findings.samples.extend(search.best.map(|best| best.1));
                search.findings.stopped_by = Some(reason);
                break;
            }
        }
    }
    Ok(search.findings)
}

/// Branch and bound over the sets of inside variables that are zero. Each set is met once, so each
/// piece is listed once.
struct ZeroSets<'a> {
    solver: Solver<'a>,
    conditions: &'a Conditions<'a>,
    /// The inside variables whose range holds zero.
    optional: Vec<usize>,
    /// The sparsest solution so far, after its weight.
    best: Option<(usize, Sample)>,
    findings: OnFace,
}

/// The solutions at which, of the optional variables before `next`, exactly `zeros` are zero.
struct ZeroPattern {
    zeros: Vec<usize>,
    next: usize,
    /// The coordinates that are known not to be zero.
    weight: usize,
}

impl ZeroSets<'_> {
    /// Keeps what a branch holds with no further zero, and returns a branch for each variable that
    /// can be the next zero.
    fn visit(&mut self, branch: &ZeroPattern) -> Result<Vec<ZeroPattern>> {
        let (control, mut branches) = (self.solver.control, Vec::new());
        if !self.is_promising(branch.weight) {
            return Ok(branches);
        }
        let mut conditions = self.conditions.clone();
        conditions.equations.extend(branch.zeros.iter().copied().map(Polynomial::variable));
        let found = face::where_met(&conditions, self.solver)?;
        self.findings.is_probable |= found.is_probable;
        // Most faces are finite, or have no choice of zeros, and need no weights here.
        if (!found.is_infinite() && self.best.is_none()) || self.optional.is_empty() {
            self.findings.samples.extend(found.samples);
            self.findings.stopped_by = self.findings.stopped_by.take().or(found.stopped_by);
            return Ok(branches);
        }
        for sample in &found.samples {
            let weight = count_nonzero(&sample.coordinates[..conditions.shown], control)?;
            if self.best.as_ref().is_none_or(|best| weight < best.0) {
                let mut point = sample.clone();
                point.piece = None;
                self.best = Some((weight, point));
            }
        }
        found.stopped_by.clone().map_or(Ok(()), Err)?;
        let mut weight = branch.weight;
        for (k, i) in self.optional.clone().into_iter().enumerate().skip(branch.next) {
            if !found.is_infinite() {
                break;
            }
            branches.push(ZeroPattern {
                zeros: [&branch.zeros[..], &[i]].concat(),
                next: k + 1,
                weight,
            });
            weight += 1;
            if !self.is_promising(weight) || !self.can_be_nonzero(i, &conditions, &found)? {
                return Ok(branches);
            }
        }
        // No sample is sparser than `weight`, so a piece that is kept has exactly these zeros.
        if !found.is_infinite() || self.is_promising(weight) {
            self.findings.samples.extend(found.samples);
        }
        Ok(branches)
    }

    fn is_promising(&self, weight: usize) -> bool {
        self.best.as_ref().is_none_or(|best| weight <= best.0)
    }

    fn can_be_nonzero(
        &mut self,
        variable: usize,
        conditions: &Conditions<'_>,
        found: &OnFace,
    ) -> Result<bool> {
        for sample in &found.samples {
            if sample.coordinates[variable].try_sign(self.solver.control)?.is_ne() {
                return Ok(true);
            }
        }
        // On a polyhedron the question is a linear program. Elsewhere it costs more than it saves.
        if !found.pieces().all(super::Piece::is_polyhedron) {
            return Ok(true);
        }
        for sign in [1, -1] {
            let mut signed = conditions.clone();
            signed.positive.push(Polynomial::variable(variable) * sign);
            let found = face::where_met(&signed, Solver { goal: Goal::Any, ..self.solver })?;
            self.findings.is_probable |= found.is_probable;
            if !found.samples.is_empty() {
                return Ok(true);
            }
            found.stopped_by.map_or(Ok(()), Err)?;
        }
        Ok(false)
    }
}
