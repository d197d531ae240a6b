//! The stated limits on input and output.

use std::fmt;

use crate::{Error, Result};

/// A named maximum. Input past one is refused, never truncated.
///
/// ```
/// use polycp::limits;
///
/// assert_eq!(limits::DEGREE.maximum(), 10_000);
/// assert_eq!(limits::DEGREE.to_string(), "the limit of 10000 on the degree");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limit {
    subject: &'static str,
    maximum: u64,
}

/// The variables of one problem, and so the largest index in a name like `x12`.
pub const VARIABLES: Limit = Limit::new("the number of variables", 100_000);

/// The total degree of a polynomial, and so each exponent.
pub const DEGREE: Limit = Limit::new("the degree", 10_000);

/// The size of a file or of a text to parse: 128 MiB.
pub const FILE_SIZE: Limit = Limit::new("the file size in bytes", 1 << 27);

/// How many brackets may be open at once. An unoptimised build then needs under 2 MB of stack.
pub const NESTING: Limit = Limit::new("the nesting of brackets", 100);

/// The decimal digits of a numerator or a denominator that is read, or computed while reading.
pub const DIGITS: Limit = Limit::new("the digits of a number", 100_000);

/// The terms of all the sums in one text, with like terms not yet merged.
pub const TERMS: Limit = Limit::new("the number of expanded terms", 4_000_000);

/// The arithmetic that reading one text may take, in steps of some nanoseconds each.
///
/// Terms of ordinary size that are written out in full take none.
pub const WORK: Limit = Limit::new("the work of expanding the input", 50_000_000);

/// The payoffs of one game: its strategy profiles times its players.
pub const PAYOFFS: Limit = Limit::new("the number of payoffs", 2_000_000);

/// The strategies of all players of one game together. Its conditions take their square in memory.
pub const STRATEGIES: Limit = Limit::new("the number of strategies", 1_000);

/// The unknowns of one system that goes to the algebra, which stores dense exponent vectors.
pub const UNKNOWNS: Limit =
    Limit::new("the unknowns of one system that goes to the algebra", 3_000);

/// The complex roots of one polynomial system, counted with multiplicity.
pub const ROOTS: Limit = Limit::new("the roots of one system", 20_000);

/// The degree of w in the paper's representation, unless [`Pcp::max_degree`](crate::Pcp::max_degree)
/// changes it. A multiple root counts with its multiplicity.
pub const REPRESENTATION: Limit = Limit::new(
    "the degree of a representation; ask for the compact one, or raise the limit with max_degree",
    5_000,
);

/// The degree of a polynomial that arises within a Gröbner basis computation.
pub const INTERMEDIATE_DEGREE: Limit = Limit::new("the degree of an intermediate result", 1 << 30);

/// The bytes in the multiplication tables of one system. Each thread holds its own.
pub const TABLE_SIZE: Limit = Limit::new("the bytes of a system's multiplication tables", 1 << 32);

/// The entries of the factors of one sparse matrix. Past it, the local solver or a proof is given up.
pub const FACTOR_ENTRIES: Limit = Limit::new("the entries of a sparse factorisation", 200_000_000);

/// The bytes in one exact tableau of a linear problem. It is dense, however sparse the problem.
pub const TABLEAU_SIZE: Limit = Limit::new("the bytes of a linear problem's tableau", 1 << 29);

/// The vertices and rays that are listed for one polyhedron, or met on the way to them.
pub const VERTICES: Limit = Limit::new("the vertices and rays of a polyhedron", 10_000);

/// The faces that search may leave to the algebra. Past it, the set is undecided.
pub const FACES: Limit = Limit::new("the number of faces left to the algebra", 1 << 20);

/// The points of one solution set times its variables. Past it, the set is undecided.
pub const COORDINATES: Limit = Limit::new("the number of coordinates listed", 10_000_000);

/// The bits to which two numbers are compared, if they may not be algebraic and nothing shows them equal.
pub const PRECISION: Limit =
    Limit::new("the bits that tell apart numbers which may not be algebraic", 2048);

/// The parts that one split of a job makes.
pub const PARTS: Limit = Limit::new("the number of parts of one split", 10_000);

impl Limit {
    pub(crate) const NONE: Self = Self::new("nothing", u64::MAX);

    pub(crate) const fn with_maximum(self, maximum: u64) -> Self {
        Self { maximum, ..self }
    }

    pub(crate) const fn new(subject: &'static str, maximum: u64) -> Self {
        Self { subject, maximum }
    }

    /// The largest value allowed. See the [example](Self).
    pub const fn maximum(self) -> u64 {
        self.maximum
    }

    pub(crate) fn check(self, value: impl TryInto<u64>) -> Result<()> {
        match value.try_into() {
            Ok(value) if value <= self.maximum => Ok(()),
            _ => Err(Error::Limit(self)),
        }
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the limit of {} on {}", self.maximum, self.subject)
    }
}
