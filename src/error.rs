//! The one error type.

use std::fmt;

use crate::limits::Limit;

/// The result of a call that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call gave no answer. "No solution" and "infinitely many" are answers, not errors.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Text that is not a polynomial, a problem or a game.
    #[error(transparent)]
    Parse(#[from] ParseError),
    /// Input past a stated limit.
    #[error("past {0}")]
    Limit(Limit),
    /// Two sizes that have to agree do not.
    #[error("{what}: expected {expected}, found {found}")]
    #[non_exhaustive]
    Shape {
        /// What was counted.
        what: String,
        /// The size that fits.
        expected: usize,
        /// The size that was given.
        found: usize,
    },
    /// A variable that the problem does not have.
    #[error("x{} is used, but {}", *.index as u128 + 1, there_are(*.count))]
    #[non_exhaustive]
    UnknownVariable {
        /// The variable, counted from 0.
        index: usize,
        /// How many variables there are.
        count: usize,
    },
    /// A lower bound above its upper bound.
    #[error("the lower bound of {variable} is above its upper bound")]
    #[non_exhaustive]
    EmptyBounds {
        /// The variable's name.
        variable: String,
    },
    /// A value that has no meaning where it was given, such as a NaN for a coefficient.
    #[error("{0}")]
    Invalid(String),
    /// Division by the zero polynomial.
    #[error("division by zero")]
    DivisionByZero,
    /// V(I\[f\]) is infinite, so the paper's representation does not exist.
    #[error(
        "the problem is not D0: infinitely many complex points have support {{{}}}",
        .names.join(", ")
    )]
    #[non_exhaustive]
    NotD0 {
        /// Variables, counted from 0, that are off their bounds at infinitely many complex points.
        support: Vec<usize>,
        /// The names of those variables.
        names: Vec<String>,
    },
    /// The solution set is infinite, so no univariate polynomial represents it.
    #[error("infinitely many solutions have support {{{}}}", .names.join(", "))]
    #[non_exhaustive]
    InfinitelyManySolutions {
        /// Variables, counted from 0, that are off their bounds at infinitely many solutions.
        support: Vec<usize>,
        /// The names of those variables.
        names: Vec<String>,
    },
    /// The polynomials have infinitely many common complex roots.
    #[error("the system has infinitely many complex roots")]
    NotZeroDimensional,
    /// The caller's linear form takes one value at two points.
    #[error("the linear form takes the same value at two points; choose another")]
    FormDoesNotSeparate,
    /// The call was stopped before it had an answer.
    #[error(transparent)]
    Interrupted(#[from] Interruption),
    /// Only algebra could answer, and an elementary function or a real exponent is in the way.
    #[error(
        "this needs algebra, which has no meaning for exp, log, sin and their kin, or for a real exponent"
    )]
    NotAlgebraic,
    /// Two parts of this crate disagree, so one has a fault. It is reported in place of an answer
    /// that might be wrong.
    #[error("polycp contradicts itself, which is a bug to report: {0}")]
    Contradiction(String),
}

fn there_are(variables: usize) -> String {
    match variables {
        0 => "there is no variable".to_owned(),
        1 => "there is only 1 variable".to_owned(),
        _ => format!("there are only {variables} variables"),
    }
}

/// What stopped a call early.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Interruption {
    /// The deadline passed.
    #[error("out of time")]
    Deadline,
    /// [`Cancellation::cancel`](crate::Cancellation::cancel) was called.
    #[error("cancelled")]
    Cancelled,
    /// Some of the work of a [job](crate::job) is not done.
    #[error("a part of the job is missing or unfinished")]
    Unfinished,
}

/// Where text could not be read, why, and what to write instead.
///
/// ```
/// use polycp::{Error, Pcp, limits};
///
/// let Err(Error::Parse(error)) = "x: 1\ny: y^99999".parse::<Pcp>() else { unreachable!() };
/// assert_eq!((error.line(), error.column()), (2, 6));
/// assert_eq!(error.cause(), "past the limit of 10000 on the degree");
/// assert_eq!(error.hint(), "check for a slip, or make the input smaller");
/// assert_eq!(error.limit(), Some(limits::DEGREE));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseError {
    pub(crate) line: usize,
    pub(crate) column: usize,
    pub(crate) cause: String,
    pub(crate) hint: String,
    pub(crate) limit: Option<Limit>,
}

impl ParseError {
    /// The line, counted from 1. See the [example](Self).
    pub fn line(&self) -> usize {
        self.line
    }

    /// The column in characters, counted from 1. See the [example](Self).
    pub fn column(&self) -> usize {
        self.column
    }

    /// What is wrong. See the [example](Self).
    pub fn cause(&self) -> &str {
        &self.cause
    }

    /// How to put it right. See the [example](Self).
    pub fn hint(&self) -> &str {
        &self.hint
    }

    /// The limit that the text is past, if that is the cause. See the [example](Self).
    pub fn limit(&self) -> Option<Limit> {
        self.limit
    }
}

impl fmt::Display for ParseError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { line, column, cause, hint, .. } = self;
        write!(f, "line {line}, column {column}: {cause} (hint: {hint})")
    }
}

impl std::error::Error for ParseError {}

impl Error {
    /// Whether it ends a whole solve. Any other error ends only the method or the face that met it.
    pub(crate) fn is_fatal(&self) -> bool {
        matches!(self, Self::Interrupted(_) | Self::Contradiction(_))
    }

    /// `Ok` if the two sizes agree.
    pub(crate) fn check_size(what: &str, expected: usize, found: usize) -> Result<()> {
        if expected == found {
            return Ok(());
        }
        Err(Self::Shape { what: what.to_owned(), expected, found })
    }
}

/// `None` for an attempt that failed in a way that leaves other methods their turn.
pub(crate) fn unless_too_hard<T>(outcome: Result<Option<T>>) -> Result<Option<T>> {
    outcome.or_else(|reason| if reason.is_fatal() { Err(reason) } else { Ok(None) })
}
