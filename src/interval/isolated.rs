//! What every method knows of a root that it has certified.

use super::{Ball, Interval};
use crate::problem::Face;
use crate::{Control, Result};

/// Two roots whose enclosures meet are compared at these precisions in turn.
const COMPARED_BITS: [u64; 3] = [53, 256, 2048];

/// A regular zero of a face's equations, with a region in which it is the only one. Whether it is a
/// solution is for the gate to say.
pub(crate) trait IsolatedRoot: Send + Sync {
    fn face(&self) -> &Face;

    /// Bounds on each coordinate that cost nothing; infinite where out of range.
    fn enclosure(&self) -> &[Interval];

    /// Every coordinate to about `bits` bits.
    fn enclose(&self, bits: u64, control: &Control) -> Result<Vec<Ball>>;

    /// Whether `point` meets the face's bounds and lies where this is the face's only zero.
    fn isolates(&self, point: &[Ball]) -> bool;
}

impl dyn IsolatedRoot {
    /// Whether a root of the same face is this one, if enclosures tell.
    pub fn coincides(&self, other: &Self, control: &Control) -> Result<Option<bool>> {
        if self.enclosure().iter().zip(other.enclosure()).any(|(a, b)| !a.meets(*b)) {
            return Ok(Some(false));
        }
        for bits in COMPARED_BITS {
            let (own, others) = (self.enclose(bits, control)?, other.enclose(bits, control)?);
            let differs =
                |(a, b): (&Ball, &Ball)| a.sub(b, bits).sign().is_some_and(|sign| sign.is_ne());
            if own.iter().zip(&others).any(differs) {
                return Ok(Some(false));
            } else if self.isolates(&others) || other.isolates(&own) {
                return Ok(Some(true));
            }
        }
        Ok(None)
    }
}

impl Interval {
    /// Whether it gives a coordinate about 11 digits, which takes a root that is well conditioned.
    pub(crate) fn is_sharp(self) -> bool {
        self.width() <= 1e-11 * self.size()
    }
}
