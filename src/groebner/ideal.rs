//! Ideals, and what can be asked of them.

use super::{F4, GroebnerBasis, basis, radical, staircase};
use crate::limits::Limit;
use crate::modular::{Field, Primes, lift_traced};
use crate::order::{Monomial, Order};
use crate::{Control, Polynomial, Result, limits};

/// An ideal of Q\[x1, …, xn\], given by generators.
///
/// Each method fails only if it is interrupted, if the input is past a [limit](crate::limits), or
/// as it says.
#[derive(Clone, Debug)]
pub struct Ideal {
    /// Primitive and non-zero.
    pub(crate) generators: Vec<Polynomial>,
    pub(crate) variables: usize,
    pub(crate) control: Control,
    pub(crate) max_roots: Limit,
}

impl Ideal {
    /// The ideal of `generators`, in the variables up to the last that occurs.
    pub fn new(generators: impl IntoIterator<Item = Polynomial>) -> Self {
        let generators: Vec<_> =
            generators.into_iter().filter(|g| !g.is_zero()).map(|g| g.primitive()).collect();
        let variables = generators.iter().map(Polynomial::variable_count).max().unwrap_or(0);
        Self { generators, variables, control: Control::new(), max_roots: limits::ROOTS }
    }

    /// Makes the ring have at least `count` variables, whether they occur or not.
    #[must_use]
    pub fn in_variables(mut self, count: usize) -> Self {
        self.variables = self.variables.max(count);
        self
    }

    /// Sets how computations on this ideal are seeded, stopped and watched.
    #[must_use]
    pub fn control(mut self, control: Control) -> Self {
        self.control = control;
        self
    }

    /// The non-zero generators, scaled to coprime integer coefficients.
    pub fn generators(&self) -> &[Polynomial] {
        &self.generators
    }

    /// The reduced Gröbner basis. For finitely many roots, lex goes through grevlex.
    ///
    /// ```
    /// use polycp::{groebner::Ideal, order::Order};
    ///
    /// let [x, y] = polycp::variables();
    /// let basis = Ideal::new([x.pow(2) + y.pow(2) - 5, &x * &y - 2]).groebner_basis(Order::Lex)?;
    /// assert_eq!(basis.polynomials()[0], y.pow(4) - 5 * y.pow(2) + 4);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn groebner_basis(&self, order: Order) -> Result<GroebnerBasis> {
        basis::reduced_basis(self, order)
    }

    /// The dimension of the set of complex roots; `None` if there is no root. It lifts nothing, so
    /// it costs far less than a basis.
    ///
    /// ```
    /// let [x, y, z] = polycp::variables();
    /// assert_eq!(polycp::groebner::Ideal::new([&x * y, x * z]).dimension()?, Some(2));
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn dimension(&self) -> Result<Option<usize>> {
        staircase::dimension(&self.leading_monomials()?, self.variables, &self.control)
    }

    /// The polynomials of the ideal in which none of the first `count` variables occurs.
    ///
    /// ```
    /// let [t, x, y] = polycp::variables();
    /// let cusp = polycp::groebner::Ideal::new([&x - t.pow(2), &y - t.pow(3)]).eliminate(1)?;
    /// assert_eq!(cusp.generators(), [x.pow(3) - y.pow(2)]);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn eliminate(&self, count: usize) -> Result<Self> {
        let basis = self.groebner_basis(Order::Block(count))?;
        let is_free = |p: &&Polynomial| p.occurring().iter().all(|&variable| variable >= count);
        Ok(self.with_generators(basis.polynomials().iter().filter(is_free).cloned()))
    }

    /// The ideal of all polynomials that vanish on the roots.
    ///
    /// # Errors
    /// [`NotZeroDimensional`](crate::Error::NotZeroDimensional) for infinitely many roots.
    ///
    /// ```
    /// use polycp::{groebner::Ideal, order::Order};
    ///
    /// let [x, y] = polycp::variables();
    /// let radical = Ideal::new([x.pow(2), (&y - 1).pow(3)]).radical()?;
    /// assert_eq!(radical.groebner_basis(Order::Grevlex)?.polynomials(), [y - 1, x]);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn radical(&self) -> Result<Self> {
        Ok(self.plus(radical::missing_generators(self)?))
    }

    /// Whether the roots are finitely many; `None` if there is none.
    pub(crate) fn is_finite(&self) -> Result<Option<bool>> {
        let leading = self.leading_monomials()?;
        Ok((!leading.iter().any(Monomial::is_one))
            .then(|| staircase::is_finite(&leading, self.variables)))
    }

    fn leading_monomials(&self) -> Result<Vec<Monomial>> {
        let learn = |field: &Field| {
            Ok(Some((self.f4(Order::Grevlex, field)?.leading_monomials(), Vec::new())))
        };
        Ok(lift_traced(self.primes()?, &self.control, learn, |_, _| Ok(None))?.0)
    }

    /// Another ideal of the same ring.
    pub(crate) fn with_generators(&self, generators: impl IntoIterator<Item = Polynomial>) -> Self {
        let ideal = Self::new(generators).in_variables(self.variables);
        Self { control: self.control.clone(), max_roots: self.max_roots, ..ideal }
    }

    pub(crate) fn plus(&self, more: impl IntoIterator<Item = Polynomial>) -> Self {
        self.with_generators(self.generators.iter().cloned().chain(more))
    }

    /// The roots at which none of `nonzero` vanishes. Their reciprocals are new first variables.
    pub(crate) fn localized(&self, nonzero: &[Polynomial]) -> Self {
        let shifted = |p: &Polynomial| p.renamed(|i| i + nonzero.len());
        let inverses =
            nonzero.iter().enumerate().map(|(j, p)| Polynomial::variable(j) * shifted(p) - 1);
        let generators = self.generators.iter().map(shifted).chain(inverses);
        self.with_generators(generators).in_variables(self.variables + nonzero.len())
    }

    /// Without the components on which `nonzero` vanishes.
    pub(crate) fn saturated(&self, nonzero: &Polynomial) -> Result<Self> {
        let eliminated = self.localized(std::slice::from_ref(nonzero)).eliminate(1)?;
        Ok(self.with_generators(eliminated.generators.iter().map(|g| g.renamed(|i| i - 1))))
    }

    /// The primes for a computation on this ideal, once it is found to be within the limits.
    pub(crate) fn primes(&self) -> Result<Primes> {
        // The paper's slack ideal has three variables for each of the problem's.
        limits::VARIABLES.check(self.variables / 3)?;
        self.generators
            .iter()
            .try_for_each(|g| limits::DEGREE.check(g.degree().saturating_sub(2)))?;
        Ok(Primes::new(&self.control, &self.generators))
    }

    pub(crate) fn f4<'a>(&'a self, order: Order, field: &'a Field) -> Result<F4<'a>> {
        F4::run(&self.generators, self.variables, order, field, &self.control)
    }
}
