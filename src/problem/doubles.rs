//! A linear problem that is held in doubles until a question needs its fractions.

use crate::Polynomial;
use crate::order::Monomial;
use crate::poly::exact_double;

/// The functions M·x + q. Each entry is finite, and stands for itself.
#[derive(Debug)]
pub(crate) struct AffineDoubles {
    /// Row after row.
    pub slopes: Vec<f64>,
    pub constants: Vec<f64>,
}

impl AffineDoubles {
    /// The slopes and the constant of each function.
    pub fn rows(&self) -> impl Iterator<Item = (&[f64], f64)> {
        self.slopes.chunks_exact(self.constants.len().max(1)).zip(self.constants.iter().copied())
    }

    pub fn functions(&self) -> Vec<Polynomial> {
        let function = |(slopes, constant): (&[f64], f64)| {
            let count = slopes.iter().filter(|slope| **slope != 0.0).count();
            let mut terms = Vec::with_capacity(count + 1);
            for (j, &slope) in slopes.iter().enumerate().filter(|entry| *entry.1 != 0.0) {
                terms.push((Monomial::power(j, 1), exact_double(slope)));
            }
            terms.extend((constant != 0.0).then(|| (Monomial::default(), exact_double(constant))));
            Polynomial { terms }
        };
        self.rows().map(function).collect()
    }
}
