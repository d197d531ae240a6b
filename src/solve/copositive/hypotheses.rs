//! The hypotheses under which a perturbed problem stays close to the original.

use std::fmt;
use std::sync::Arc;

use malachite::Rational;
use malachite::base::num::basic::traits::One;

use super::simplex::{self, Sign};
use crate::collecting::Collect;
use crate::order::Monomial;
use crate::problem::{Goal, Problem};
use crate::solve::{Completeness, Solutions, Solver, Strategy};
use crate::{Bounds, Control, Polynomial, Real, Result};

/// Where subdivision fails, stationary points are listed only if there can be at most this many.
const STATIONARY_POINTS: f64 = 1000.0;

/// Whether a property holds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// It is proved.
    Holds,
    /// This point disproves it.
    Fails(Vec<Real>),
    /// Neither was established.
    Unknown,
}

/// The paper's hypotheses on f.
///
/// ```
/// use polycp::{Pcp, solve::copositive::Verdict};
///
/// let perturbed = "x: x^2 - 1".parse::<Pcp>()?.perturbed_solutions(&Default::default())?;
/// let hypotheses = perturbed.hypotheses();
/// assert_eq!(hypotheses.is_r0(), &Verdict::Holds);
/// assert!(matches!(hypotheses.is_copositive(), Verdict::Fails(_)));
/// assert_eq!(hypotheses.leading_form_is_copositive(), &Verdict::Holds);
/// assert!(hypotheses.hold());
/// # Ok::<(), polycp::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hypotheses {
    r0: Verdict,
    copositive: Verdict,
    leading_copositive: Verdict,
}

/// The [example above](Hypotheses) shows each method.
impl Hypotheses {
    /// Whether Sol(f^∞) = {0}.
    pub fn is_r0(&self) -> &Verdict {
        &self.r0
    }

    /// Whether f is copositive.
    pub fn is_copositive(&self) -> &Verdict {
        &self.copositive
    }

    /// Whether f^∞ is copositive.
    pub fn leading_form_is_copositive(&self) -> &Verdict {
        &self.leading_copositive
    }

    /// Whether Sol(f^∞) = {0} and f or f^∞ is copositive, all proved.
    pub fn hold(&self) -> bool {
        self.r0 == Verdict::Holds
            && [&self.copositive, &self.leading_copositive].contains(&&Verdict::Holds)
    }

    /// The paper speaks of the orthant alone, and a test that is interrupted establishes nothing.
    pub(super) fn of(problem: &Problem, control: &Control) -> Self {
        let applies = problem.bounds.iter().all(|bounds| *bounds == Bounds::default());
        let test = |test: fn(&[Polynomial], &Control) -> Result<Verdict>, f: &[Polynomial]| {
            applies.then(|| test(f, control).ok()).flatten().unwrap_or(Verdict::Unknown)
        };
        let f = &problem.functions;
        Self {
            r0: test(is_r0, f),
            copositive: test(is_copositive, f),
            leading_copositive: test(is_copositive, &leading_form(f)),
        }
    }
}

/// f^∞: the terms of each f_i whose degree is the largest in all of f.
///
/// ```
/// let [x, y] = polycp::variables();
/// let leading = polycp::solve::copositive::leading_form(&[x.pow(2) - &y, &x + 1]);
/// assert_eq!(leading, [x.pow(2), 0 * x]);
/// ```
pub fn leading_form(f: &[Polynomial]) -> Vec<Polynomial> {
    let degree = f.iter().map(Polynomial::degree).max().unwrap_or(0);
    f.iter().map(|f| f.homogeneous_part(degree)).collect_vec()
}

/// Whether ⟨x, f(x)⟩ ≥ 0 for all x ≥ 0. A witness is a rational x ≥ 0 where it is negative.
/// The test has a budget, past which it says [`Verdict::Unknown`].
///
/// # Errors
/// If f is not a valid problem, or the test is interrupted.
///
/// ```
/// use polycp::{Control, solve::copositive::{Verdict, is_copositive}};
///
/// let [x, y] = polycp::variables();
/// assert_eq!(is_copositive(&[&x - 3 * &y, 9 * &y - 3 * &x], &Control::new())?, Verdict::Holds);
/// assert!(matches!(is_copositive(&[&x - 3 * &y, y], &Control::new())?, Verdict::Fails(_)));
/// # Ok::<(), polycp::Error>(())
/// ```
pub fn is_copositive(f: &[Polynomial], control: &Control) -> Result<Verdict> {
    Problem::new(f.to_vec()).validate()?;
    let size = f.len();
    let product: Polynomial = f.iter().enumerate().map(|(i, f)| Polynomial::variable(i) * f).sum();
    // One more variable makes it a form, and the orthant a simplex.
    let lifted = |m: &Monomial| m * &Monomial::power(size, product.degree() - m.degree());
    let form = Polynomial::from_terms(product.terms().map(|(m, c)| (lifted(m), c.clone())));
    let sign = match simplex::sign(&form, size + 1, control)? {
        Sign::Unknown => sign_at_stationary_points(&form, size + 1, control)?,
        known => known,
    };
    Ok(match sign {
        Sign::Nonnegative => Verdict::Holds,
        Sign::Unknown => Verdict::Unknown,
        Sign::NegativeAt(mut point) => {
            // A point at infinity is approached until the sign shows.
            let (weight, mut nudge) = (point.pop().unwrap_or_default(), Rational::ONE);
            loop {
                let scale = if weight == 0 { &nudge } else { &weight };
                let witness = point.iter().map(|x| x / scale).collect_vec();
                if product.at(&witness) < 0 {
                    break Verdict::Fails(witness.into_iter().map(Real::from).collect_vec());
                }
                control.check()?;
                nudge >>= 4u32;
            }
        }
    })
}

/// A negative minimum of a form G on the simplex scales to a non-zero solution of the problem
/// ∇G + 1, and at any such solution G is negative, by Euler's identity.
fn sign_at_stationary_points(form: &Polynomial, size: usize, control: &Control) -> Result<Sign> {
    if form.degree() > 2 && f64::from(form.degree()).powi(size as i32) > STATIONARY_POINTS {
        return Ok(Sign::Unknown);
    }
    let problem = Problem::new((0..size).map(|i| form.derivative(i) + 1).collect_vec());
    let found = decided(Solver::new(Goal::All, control).solve(&Arc::new(problem), &[]).solutions)?;
    let Some(point) = found.points().iter().find(|point| !point.support().is_empty()) else {
        return Ok(if found.completeness() == Completeness::Proved {
            Sign::Nonnegative
        } else {
            Sign::Unknown
        });
    };
    let mut bits = 4;
    loop {
        let near = point.coordinates().iter().map(|x| x.floor(bits, control)).try_collect_vec()?;
        if form.at(&near) < 0 {
            return Ok(Sign::NegativeAt(near));
        }
        bits *= 2;
    }
}

/// Whether Sol(f^∞) = {0}, at about the cost of solving f^∞.
///
/// A witness is another solution of f^∞, with coordinates that sum to 1.
/// Where f is constant and Sol(f^∞) is empty, the witness is the origin, which is no solution.
///
/// # Errors
/// If f is not a valid problem, or the test is interrupted.
///
/// ```
/// use polycp::{Control, solve::copositive::{Verdict, is_r0}};
///
/// let [x, y] = polycp::variables();
/// assert_eq!(is_r0(&[&x + 1, &y - 1], &Control::new())?, Verdict::Holds);
/// assert_eq!(is_r0(&[&y - 1, y], &Control::new())?, Verdict::Fails(vec![1.into(), 0.into()]));
/// # Ok::<(), polycp::Error>(())
/// ```
pub fn is_r0(f: &[Polynomial], control: &Control) -> Result<Verdict> {
    Problem::new(f.to_vec()).validate()?;
    let mut rays = Problem::new(leading_form(f));
    if rays.functions.iter().any(|leading| leading.constant_term() < 0) {
        return Ok(Verdict::Fails(vec![Real::default(); f.len()]));
    }
    rays.selection.equations.push((0..f.len()).map(Polynomial::variable).sum::<Polynomial>() - 1);
    let solver = Solver { strategy: Strategy::BY_FACES, ..Solver::new(Goal::Any, control) };
    let found = solver.solve(&Arc::new(rays), &[]).solutions;
    if let Some(point) = found.points().first() {
        return Ok(Verdict::Fails(point.coordinates().to_vec()));
    }
    Ok(if decided(found)?.completeness() == Completeness::Proved {
        Verdict::Holds
    } else {
        Verdict::Unknown
    })
}

fn decided(solutions: Solutions) -> Result<Solutions> {
    match solutions.stopped_by() {
        Some(reason) if reason.is_fatal() => Err(reason.clone()),
        _ => Ok(solutions),
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Holds => f.write_str("holds"),
            Self::Unknown => f.write_str("unknown"),
            Self::Fails(witness) => {
                write!(
                    f,
                    "fails at ({})",
                    witness.iter().map(Real::to_string).collect_vec().join(", ")
                )
            }
        }
    }
}
