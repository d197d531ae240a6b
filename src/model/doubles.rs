//! The constructors of arrays and bounds, for doubles. Each is told what a double stands for.

use std::borrow::Borrow;

use super::Game;
use crate::poly::Float;
use crate::{Bounds, Pcp, Result};

/// For doubles, each of which stands for what `meaning` says. Each fails as its namesake does, and with
/// [`Error::Invalid`](crate::Error::Invalid) for a NaN or an infinity.
///
/// ```
/// use polycp::{Pcp, poly::Float::Decimal};
///
/// for pcp in [
///     Pcp::sparse_linear_f64([(0, 0, 0.2)], [-0.6], Decimal)?,
///     Pcp::tensor_f64(3, [0.1], [-0.9], Decimal)?,
///     Pcp::sparse_tensor_f64(4, [([0; 4], 0.1)], [-2.7], Decimal)?,
/// ] {
///     assert_eq!(pcp.solutions()?.points()[0].coordinates(), [3]);
/// }
/// # Ok::<(), polycp::Error>(())
/// ```
impl Pcp {
    /// As [`sparse_linear`](Self::sparse_linear).
    pub fn sparse_linear_f64(
        entries: impl IntoIterator<Item = (usize, usize, impl Borrow<f64>)>,
        q: impl IntoIterator<Item = impl Borrow<f64>>,
        meaning: Float,
    ) -> Result<Self> {
        Self::sparse_tensor_f64(
            2,
            entries.into_iter().map(|(i, j, value)| ([i, j], value)),
            q,
            meaning,
        )
    }

    /// As [`tensor`](Self::tensor).
    pub fn tensor_f64(
        order: usize,
        entries: impl IntoIterator<Item = impl Borrow<f64>>,
        q: impl IntoIterator<Item = impl Borrow<f64>>,
        meaning: Float,
    ) -> Result<Self> {
        Self::tensor(order, meaning.vector(entries)?, meaning.vector(q)?)
    }

    /// As [`sparse_tensor`](Self::sparse_tensor).
    pub fn sparse_tensor_f64(
        order: usize,
        entries: impl IntoIterator<Item = (impl AsRef<[usize]>, impl Borrow<f64>)>,
        q: impl IntoIterator<Item = impl Borrow<f64>>,
        meaning: Float,
    ) -> Result<Self> {
        let mut outcome = Ok(());
        let entries = entries.into_iter().map_while(|(indices, value)| {
            let value = meaning.to_rational(*value.borrow());
            Some((indices, value.map_err(|error| outcome = Err(error)).ok()?))
        });
        let built = Self::sparse_tensor(order, entries, meaning.vector(q)?);
        outcome.and(built)
    }
}

/// For doubles, each of which stands for what `meaning` says. Each fails as its namesake does, and with
/// [`Error::Invalid`](crate::Error::Invalid) for a NaN or an infinity.
///
/// ```
/// use polycp::{model::Game, poly::Float::Decimal};
///
/// let game = Game::bimatrix_f64([[0.1, 0.0]], [[0.3, 0.2]], Decimal)?;
/// assert_eq!(game, Game::new_f64(&[1, 2], [[0.1, 0.3], [0.0, 0.2]], Decimal)?);
/// assert_eq!(game.equilibria().points()[0].payoffs()[1].to_string(), "3/10");
/// # Ok::<(), polycp::Error>(())
/// ```
impl Game {
    /// As [`new`](Self::new).
    pub fn new_f64(
        strategies: &[usize],
        payoffs: impl IntoIterator<Item = impl IntoIterator<Item = impl Borrow<f64>>>,
        meaning: Float,
    ) -> Result<Self> {
        Self::new(strategies, meaning.matrix(payoffs)?)
    }

    /// As [`bimatrix`](Self::bimatrix).
    pub fn bimatrix_f64(
        a: impl IntoIterator<Item = impl IntoIterator<Item = impl Borrow<f64>>>,
        b: impl IntoIterator<Item = impl IntoIterator<Item = impl Borrow<f64>>>,
        meaning: Float,
    ) -> Result<Self> {
        Self::bimatrix(meaning.matrix(a)?, meaning.matrix(b)?)
    }
}

impl Bounds {
    /// Bounds of any kind from doubles, each of which stands for what `meaning` says. An infinity on its own
    /// side is no bound.
    ///
    /// ```
    /// use polycp::poly::{Float::Decimal, rational};
    /// use polycp::Bounds;
    ///
    /// let (tenth, none) = (rational("0.1")?, f64::INFINITY);
    /// assert_eq!(Bounds::between_f64(0.1, none, Decimal)?, Bounds::at_least(tenth.clone()));
    /// assert_eq!(Bounds::between_f64(-none, 0.1, Decimal)?, Bounds::at_most(tenth.clone()));
    /// assert_eq!(Bounds::between_f64(0.1, 0.1, Decimal)?, Bounds::fixed(tenth));
    /// assert_eq!(Bounds::between_f64(-none, none, Decimal)?, Bounds::free());
    /// # Ok::<(), polycp::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Invalid`](crate::Error::Invalid) for a NaN, or an infinity on the other side.
    pub fn between_f64(lower: f64, upper: f64, meaning: Float) -> Result<Self> {
        let end =
            |value: f64, none: f64| (value != none).then(|| meaning.to_rational(value)).transpose();
        Ok(Self { lower: end(lower, f64::NEG_INFINITY)?, upper: end(upper, f64::INFINITY)? })
    }
}
