//! Division of polynomials in many variables.

use super::Polynomial;
use crate::collecting::Collect;
use crate::order::Order;
use crate::{Control, Error, Result};

impl Polynomial {
    /// A quotient for each divisor, and a remainder with no term that a divisor's leading term
    /// divides.
    ///
    /// # Errors
    /// If a divisor is zero.
    ///
    /// ```
    /// use polycp::order::Order;
    ///
    /// let [x, y] = polycp::variables();
    /// let (quotients, remainder) = (x.pow(2) + 1).div_rem(&[&x - &y], Order::Lex)?;
    /// assert_eq!((quotients, remainder), (vec![&x + &y], y.pow(2) + 1));
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn div_rem(&self, divisors: &[Self], order: Order) -> Result<(Vec<Self>, Self)> {
        self.divide(divisors, order, &Control::new())
    }

    /// The quotient, if `divisor` is not zero and divides this polynomial.
    ///
    /// ```
    /// let [x, y] = polycp::variables();
    /// assert_eq!((x.pow(2) - y.pow(2)).checked_div(&(&x - &y)), Some(&x + &y));
    /// assert_eq!(x.checked_div(&y), None);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn checked_div(&self, divisor: &Self) -> Option<Self> {
        let (leading, coefficient) = divisor.terms().next()?;
        let (mut rest, mut quotient) = (self.clone(), Vec::new());
        while let Some((monomial, value)) = rest.leading_term(Order::Grevlex) {
            let term = (monomial.checked_div(leading)?, value / coefficient);
            rest += divisor.times_term(&term.0, &-&term.1);
            quotient.push(term);
        }
        Some(Self::from_terms(quotient))
    }

    /// One entry of Bareiss's elimination: (`pivot`·`entry` − `row`·`column`) / `previous`, where
    /// `previous` is the pivot of the step before. Sylvester's identity makes the division exact.
    pub(crate) fn bareiss(
        [pivot, entry]: [&Self; 2],
        [row, column]: [&Self; 2],
        previous: &Self,
    ) -> Self {
        let crossed = pivot * entry - row * column;
        crossed.checked_div(previous).unwrap_or(crossed)
    }

    pub(crate) fn divide(
        &self,
        divisors: &[Self],
        order: Order,
        control: &Control,
    ) -> Result<(Vec<Self>, Self)> {
        let leading: Option<Vec<_>> = divisors.iter().map(|d| d.leading_term(order)).collect();
        let leading = leading.ok_or(Error::DivisionByZero)?;
        let mut quotients = vec![Vec::new(); divisors.len()];
        let mut rest = self.clone();
        loop {
            control.check()?;
            let largest = {
                let mut reducible = rest.terms().filter_map(|(monomial, value)| {
                    Some((
                        monomial,
                        value,
                        leading.iter().position(|lead| lead.0.divides(monomial))?,
                    ))
                });
                match order {
                    Order::Grevlex => reducible.next(),
                    _ => reducible.max_by(|a, b| order.compare(a.0, b.0)),
                }
            };
            let Some((monomial, value, i)) = largest else { break };
            let term =
                (monomial.checked_div(leading[i].0).unwrap_or_default(), value / leading[i].1);
            rest += divisors[i].times_term(&term.0, &-&term.1);
            quotients[i].push(term);
        }
        Ok((quotients.into_iter().map(Self::from_terms).collect_vec(), rest))
    }
}
