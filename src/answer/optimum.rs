//! The optimum of an objective over a solution set.

use std::fmt;

use malachite::Rational;

use super::display::number;
use super::{Completeness, Solution, Solutions, Status};
use crate::Real;
use crate::collecting::Collect;
use crate::problem::Sense;

/// Proved bounds on the best value of an objective over all solutions, and the best solutions that were found.
///
/// ```
/// use polycp::{Optimality, Pcp};
///
/// // A leader chooses x, and a follower answers with y.
/// let pcp: Pcp = "x in [0, 200]: 0; y: x/2 + 2*y - 100; maximize x*(95 - x/2 - y/2)".parse()?;
/// let optimum = pcp.clone().gap(0.0).optimum()?;
/// assert_eq!(optimum.status(), Optimality::Optimal);
/// assert_eq!(optimum.value().unwrap().to_rational().unwrap().to_string(), "9800/3");
/// assert_eq!(optimum.points()[0].coordinates()[0].to_decimal(4), "93.33");
///
/// let close = pcp.optimum()?;
/// assert!(close.lower() <= 3266.667 && 3266.666 <= close.upper() && close.upper() - close.lower() < 0.01);
/// assert_eq!((close.completeness(), close.solutions().points().len()), (polycp::Completeness::Proved, 1));
/// # Ok::<(), polycp::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Optimum {
    pub(crate) status: Optimality,
    pub(crate) sense: Sense,
    pub(crate) lower: f64,
    pub(crate) upper: f64,
    pub(crate) value: Option<Real>,
    pub(crate) attained: Option<Real>,
    pub(crate) is_probable: bool,
    pub(crate) solutions: Solutions,
    /// The points that bound it, in the problem whose last helper is the cost.
    pub(crate) best: Box<Solutions>,
}

/// What is known of an optimum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Optimality {
    /// The bounds are within the gap, and so is the value at the first point.
    Optimal,
    /// Solutions come arbitrarily near to the value, and none has it.
    Unattained,
    /// Solutions become arbitrarily good. Both bounds are the same infinity.
    Unbounded,
    /// There is no solution.
    Infeasible,
    /// The work was stopped. The bounds hold all the same.
    Undecided,
}

/// The [example above](Optimum) shows the methods.
impl Optimum {
    /// Whether the optimum is found, approached, infinite, absent or still open.
    pub fn status(&self) -> Optimality {
        self.status
    }

    /// No more than the optimum.
    pub fn lower(&self) -> f64 {
        self.lower
    }

    /// No less than the optimum.
    pub fn upper(&self) -> f64 {
        self.upper
    }

    /// The optimum itself, where it is known exactly and is finite.
    pub fn value(&self) -> Option<&Real> {
        self.value.as_ref()
    }

    /// Proved solutions, the best first. For a gap of 0 they are all the optimal ones, or samples of them.
    pub fn points(&self) -> &[Solution] {
        self.solutions.points()
    }

    /// The same points, with the pieces of an infinite set of optimal ones, a near solution if there is no
    /// point, and what stopped the work.
    pub fn solutions(&self) -> &Solutions {
        &self.solutions
    }

    /// What the bounds rest on. It is partial only if they are not within the gap.
    pub fn completeness(&self) -> Completeness {
        match (self.status, self.is_probable) {
            (Optimality::Undecided, _) => Completeness::Partial,
            (_, true) => Completeness::Probable,
            (_, false) => Completeness::Proved,
        }
    }

    /// [`lower`](Self::lower) and [`upper`](Self::upper) in decimals that are bounds too, or `inf` and `-inf`.
    ///
    /// ```
    /// let optimum = "x in [1, 2]: 0; minimize x".parse::<polycp::Pcp>()?.optimum()?;
    /// assert_eq!(optimum.bounds_as_text(), ["1.0", "1.0"]);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn bounds_as_text(&self) -> [String; 2] {
        // The shortest decimal of a double is nearer to it than to the next.
        let text = |bound: f64, further: f64| {
            let is_exact =
                crate::poly::rational(&format!("{bound:e}")).ok() == Rational::try_from(bound).ok();
            format!("{:?}", if is_exact { bound } else { further })
        };
        [text(self.lower, self.lower.next_down()), text(self.upper, self.upper.next_up())]
    }
}

impl fmt::Display for Optimum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (word, limit) = if self.sense == Sense::Minimize {
            ("minimum", "infimum")
        } else {
            ("maximum", "supremum")
        };
        let ([lower, upper], proof) = (self.bounds_as_text(), self.completeness());
        match (self.status, self.value.as_ref().map(|value| number(f, value))) {
            (Optimality::Infeasible, _) => return self.solutions.fmt(f),
            (Optimality::Unbounded, _) => {
                write!(f, "No {word}: the objective tends to {lower} ({proof})")
            }
            (Optimality::Unattained, Some(value)) => {
                write!(f, "No {word}: the {limit} {value} is not attained ({proof})")
            }
            (Optimality::Optimal, Some(value)) => write!(f, "The {word} is {value} ({proof})"),
            (Optimality::Optimal, _) => {
                write!(f, "The {limit} is between {lower} and {upper} ({proof})")
            }
            _ => {
                let reason = self
                    .solutions
                    .stopped_by()
                    .map(|reason| format!(" ({reason})"))
                    .unwrap_or_default();
                write!(f, "Undecided{reason}: the {limit} is between {lower} and {upper}")
            }
        }?;
        let values = self
            .attained
            .iter()
            .flat_map(|value| self.points().iter().map(|_| value.clone()))
            .collect_vec();
        self.solutions.write_points(f, Some(("objective", &values)))?;
        if self.solutions.status() == Status::Infinite {
            self.solutions.write_rest(f)?;
        }
        self.solutions.near().map_or(Ok(()), |near| write!(f, "\n{near}"))
    }
}

impl fmt::Display for Optimality {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Optimal => "optimal",
            Self::Unattained => "unattained",
            Self::Unbounded => "unbounded",
            Self::Infeasible => "infeasible",
            Self::Undecided => "undecided",
        })
    }
}
