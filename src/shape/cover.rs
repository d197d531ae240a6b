//! Points with square roots adjoined, parametrised without a Gröbner basis.

use super::{Locus, Parametrization};
use crate::modular::{Field, Lanes, Primes, lift};
use crate::{Control, Polynomial, Result};

/// A locus with each point repeated for every choice of signs in `shift` + Σ ±√`radicands[i]`.
#[derive(Clone)]
pub(crate) struct Cover<'a> {
    pub locus: Locus<'a>,
    pub shift: Polynomial,
    pub radicands: Vec<Polynomial>,
}

impl Cover<'_> {
    pub fn degree(&self) -> usize {
        self.locus.degree() << self.radicands.len()
    }

    /// The points of the cover by their value, which must be different at each, with these
    /// functions of the point below as the coordinates.
    pub fn parametrize(
        &self,
        functions: &[Polynomial],
        control: &Control,
    ) -> Result<Parametrization> {
        let image = |field: &Field| self.image(functions, field, control);
        Ok(Parametrization::from_lifted(
            lift(self.locus.primes(control), control, image)?,
            functions.len(),
        ))
    }

    /// Whether no two points of these covers have the same value. A yes is a proof.
    pub fn separate(covers: &[Self], control: &Control) -> Result<bool> {
        let mut primes = Primes::new(
            control,
            covers.iter().map(|c| (c.locus.factor, &c.shift)).collect::<Vec<_>>(),
        );
        'fields: loop {
            let field = primes.field();
            let mut product = vec![field.one()];
            for cover in covers {
                let Some(mut w) = cover.image(&[], &field, control)? else { continue 'fields };
                w.push(field.one());
                if !field.is_square_free(&w) || field.gcd(product.clone(), w.clone()).len() > 1 {
                    product.clear();
                    break;
                }
                product = field.product(&product, &w);
            }
            if field.has_quorum() {
                return Ok(!product.is_empty());
            }
        }
    }

    /// Multiplies by the value again and again in the algebra with the square roots adjoined. The
    /// traces are the power sums of w's roots, and with a function inside give its numerator.
    pub(super) fn image(
        &self,
        functions: &[Polynomial],
        field: &Field,
        control: &Control,
    ) -> Result<Option<Vec<Lanes>>> {
        let Some(algebra) = self.locus.algebra(field, control)? else { return Ok(None) };
        let (size, sheets) = (self.locus.degree(), 1usize << self.radicands.len());
        let shift = algebra.matrix(&self.shift)?;
        let radicands =
            self.radicands.iter().map(|g| algebra.matrix(g)).collect::<Result<Vec<_>>>()?;
        let mut traces = Vec::new();
        for function in [&Polynomial::constant(1)].into_iter().chain(functions) {
            traces.extend(
                field.series(&algebra.padded(algebra.weighted(function)?), &algebra.modulus),
            );
        }
        field.scale(&mut traces, field.small(sheets as u32));

        // Block s holds the coefficient of the product of the square roots in the set s.
        let mut power = vec![Lanes::default(); self.degree()];
        power[0] = field.one();
        let (mut sums, mut next, mut extra) = (Vec::new(), Vec::new(), Vec::new());
        for _ in 0..=self.degree() {
            control.check()?;
            let block = |set: usize| &power[set * size..][..size];
            field.matrix_times(&traces, block(0), &mut sums);
            next.clear();
            for set in 0..sheets {
                field.matrix_times(&shift, block(set), &mut next);
                for (i, radicand) in radicands.iter().enumerate() {
                    let mut term = block(set ^ 1 << i);
                    if set >> i & 1 == 0 {
                        extra.clear();
                        field.matrix_times(radicand, term, &mut extra);
                        term = &extra;
                    }
                    field.add_all(&mut next[set * size..], term);
                }
            }
            std::mem::swap(&mut power, &mut next);
        }
        let sequence =
            |k: usize| sums[k..].iter().step_by(functions.len() + 1).copied().collect::<Vec<_>>();
        let w = field.with_power_sums(&sequence(0));
        let numerators = (1..=functions.len()).flat_map(|k| field.numerator(&w, &sequence(k)));
        Ok(Some(w[..self.degree()].iter().copied().chain(numerators).collect()))
    }
}
