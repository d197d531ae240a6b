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
pub const VARIABLES: Limit = Limit::new("the number of variables", 1_000);

/// The total degree of a polynomial, and so each exponent.
pub const DEGREE: Limit = Limit::new("the degree", 10_000);

impl Limit {
    pub(crate) const fn new(subject: &'static str, maximum: u64) -> Self {
        Self { subject, maximum }
    }

    /// The largest value allowed.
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
