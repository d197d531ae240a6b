//! Ideals, and what can be asked of them.

use super::buchberger::Buchberger;
use super::{F4, GroebnerBasis, basis, radical, staircase};
use crate::collecting::Collect;
use crate::control::{Digest, Fingerprint};
use crate::limits::Limit;
use crate::modular::{Field, lift_traced};
use crate::order::{Monomial, Order};
use crate::{Control, Polynomial, Result, limits};

/// An ideal of Q\[x1, …, xn\], given by generators.
///
/// Each method fails only if it is interrupted, if the input is past a [limit](crate::limits), or
/// as it says. The cost of each is that of a Gröbner basis, which grows exponentially with n.
///
/// ```
/// use polycp::{Control, groebner::Ideal};
///
/// let [x, y] = polycp::variables();
/// let line = Ideal::new([2 * &x - 4, 3 * &y]).in_variables(3).control(Control::new().seed(1));
/// assert_eq!(line.generators(), [x - 2, y]);
/// assert_eq!(line.dimension()?, Some(1));
/// # Ok::<(), polycp::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Ideal {
    /// Primitive and non-zero.
    pub(crate) generators: Vec<Polynomial>,
    pub(crate) variables: usize,
    pub(crate) control: Control,
    pub(crate) max_roots: Limit,
    /// The limit on the degree of a generator.
    max_degree: Limit,
    pub(super) is_proved: bool,
}

impl Ideal {
    /// The ideal of `generators`, in the variables up to the last that occurs. See [`Ideal`].
    pub fn new(generators: impl IntoIterator<Item = Polynomial>) -> Self {
        let generators =
            generators.into_iter().filter(|g| !g.is_zero()).map(|g| g.primitive()).collect_vec();
        Self {
            variables: generators.iter().map(Polynomial::variable_count).max().unwrap_or(0),
            generators,
            control: Control::new(),
            max_roots: limits::ROOTS,
            max_degree: limits::DEGREE,
            is_proved: true,
        }
    }

    /// An ideal that an algorithm has built from valid input, whose degrees it may exceed.
    pub(crate) fn derived(
        generators: impl IntoIterator<Item = Polynomial>,
        variables: usize,
        control: &Control,
    ) -> Self {
        let ideal = Self::new(generators).in_variables(variables);
        Self { control: control.clone(), max_degree: limits::INTERMEDIATE_DEGREE, ..ideal }
    }

    /// Makes the ring have at least `count` variables, whether they occur or not. See [`Ideal`].
    #[must_use]
    pub fn in_variables(mut self, count: usize) -> Self {
        self.variables = self.variables.max(count);
        self
    }

    /// Sets how computations on this ideal are seeded, stopped and watched. See [`Ideal`].
    #[must_use]
    pub fn control(mut self, control: Control) -> Self {
        self.control = if self.control.insists_on_proof { control.prove() } else { control };
        self
    }

    /// Makes each result rest on exact arithmetic alone: those of this ideal's methods, of the
    /// ideals that they return, and of [`parametrize`](crate::shape::parametrize). For a large
    /// system that can cost far more than the probable result.
    ///
    /// ```
    /// use polycp::{groebner::Ideal, order::Order};
    ///
    /// let [x, y] = polycp::variables();
    /// let ideal = Ideal::new([(x.pow(2) - 2).pow(2), &y - &x]);
    /// assert!(!ideal.radical()?.is_proved());
    /// let radical = ideal.prove().radical()?;
    /// assert!(radical.is_proved() && radical.groebner_basis(Order::Lex)?.is_proved());
    /// # Ok::<(), polycp::Error>(())
    /// ```
    #[must_use]
    pub fn prove(mut self) -> Self {
        self.control = self.control.prove();
        self
    }

    /// Whether the generators are the caller's, or follow from those by proof. If not, they are
    /// probable. See [`prove`](Self::prove).
    pub fn is_proved(&self) -> bool {
        self.is_proved
    }

    /// The non-zero generators, scaled to coprime integer coefficients. See [`Ideal`].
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
        let eliminated = self.with_generators(basis.polynomials().iter().filter(is_free).cloned());
        Ok(Self { is_proved: basis.is_proved(), ..eliminated })
    }

    /// [`eliminate`](Self::eliminate), with those variables dropped from the ring and the others
    /// numbered anew from the first.
    ///
    /// ```
    /// let [x, y] = polycp::variables();
    /// let shadow = polycp::groebner::Ideal::new([&x - &y, &x * &y]).project(1)?;
    /// assert_eq!(shadow.generators(), [x.pow(2)]);
    /// assert!(shadow.radical()?.generators().contains(&x));
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn project(&self, count: usize) -> Result<Self> {
        let mut ideal = self.eliminate(count)?;
        ideal.generators.iter_mut().for_each(|g| *g = g.renamed(|i| i - count));
        ideal.variables = ideal.variables.saturating_sub(count);
        Ok(ideal)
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
        let (missing, is_proved) = radical::missing_generators(self)?;
        Ok(Self { is_proved: is_proved && self.is_proved, ..self.plus(missing) })
    }

    /// Whether the roots are finitely many; `None` if there is none.
    pub(crate) fn is_finite(&self) -> Result<Option<bool>> {
        if self.control.wants_proof() {
            if self.bezout_number().is_some() && self.has_no_root_at_infinity()? {
                return Ok(Some(true));
            }
            if self.has_no_projective_root()? {
                return Ok(None);
            }
        }
        let leading = self.leading_monomials()?;
        Ok((!leading.iter().any(Monomial::is_one))
            .then(|| staircase::is_finite(&leading, self.variables)))
    }

    fn leading_monomials(&self) -> Result<Vec<Monomial>> {
        self.check_limits()?;
        let exact = || Ok(Buchberger::basis(self, Order::Grevlex)?.leading_monomials());
        if let Some(leading) = self.control.try_proof(exact)? {
            return Ok(leading);
        }
        let learn = |ideal: &Self, field: &Field| {
            Ok(Some((ideal.f4(Order::Grevlex, field)?.leading_monomials(), Vec::new())))
        };
        Ok(lift_traced(self, &self.control, learn, |_, _, _| Ok(None))?.0)
    }

    /// Another ideal of the same ring.
    pub(crate) fn with_generators(&self, generators: impl IntoIterator<Item = Polynomial>) -> Self {
        let ideal = Self::derived(generators, self.variables, &self.control);
        Self { max_roots: self.max_roots, is_proved: self.is_proved, ..ideal }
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
        self.localized(std::slice::from_ref(nonzero)).project(1)
    }

    /// What each computation on this ideal starts with.
    pub(crate) fn check_limits(&self) -> Result<()> {
        limits::VARIABLES.check(self.variables)?;
        limits::UNKNOWNS.check(self.variables)?;
        self.generators.iter().try_for_each(|g| self.max_degree.check(g.degree()))
    }

    pub(crate) fn f4<'a>(&'a self, order: Order, field: &'a Field) -> Result<F4<'a>> {
        F4::run(&self.generators, self.variables, order, field, &self.control)
    }
}

impl Fingerprint for Ideal {
    fn feed(&self, digest: &mut Digest) {
        // The rest decides only whether there is a result, and how it is labelled.
        let Self { generators, variables, control: _, max_roots: _, max_degree: _, is_proved: _ } =
            self;
        (generators, variables).feed(digest);
    }
}

impl Fingerprint for Polynomial {
    fn feed(&self, digest: &mut Digest) {
        self.terms().len().feed(digest);
        for (monomial, coefficient) in self.terms() {
            (monomial.powers().count(), coefficient).feed(digest);
            monomial.powers().for_each(|power| power.feed(digest));
        }
    }
}

impl Fingerprint for Order {
    fn feed(&self, digest: &mut Digest) {
        match *self {
            Self::Lex => 0u64.feed(digest),
            Self::GradedLex => 1u64.feed(digest),
            Self::Grevlex => 2u64.feed(digest),
            Self::Block(size) => (3u64, size).feed(digest),
        }
    }
}
