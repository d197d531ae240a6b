//! The range of one variable.

use malachite::Rational;

/// The range l ≤ x ≤ u of one variable; by default x ≥ 0.
///
/// A solution has f ≥ 0 where x = l < u, f ≤ 0 where x = u > l, and f = 0 strictly between.
/// [`between_f64`](Self::between_f64) makes each kind from doubles.
///
/// ```
/// use polycp::{Bounds, Pcp, Rational};
///
/// assert_eq!(Bounds::default(), Bounds::at_least(0));
/// assert_eq!(Bounds::between(-1, 5).upper(), Some(&Rational::from(5)));
/// assert_eq!(Bounds::at_most(5).lower(), None);
///
/// // The function is zero at 2, so the solution is the point of the range that is nearest to 2.
/// for (bounds, x) in [
///     (Bounds::free(), 2),
///     (Bounds::at_least(3), 3),
///     (Bounds::at_most(1), 1),
///     (Bounds::between(0, 5), 2),
///     (Bounds::fixed(7), 7),
/// ] {
///     let pcp = "x: x - 2".parse::<Pcp>()?.bounds(0, bounds);
///     assert_eq!(pcp.solutions()?.points()[0].coordinates(), [x]);
/// }
/// # Ok::<(), polycp::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Bounds {
    pub(crate) lower: Option<Rational>,
    pub(crate) upper: Option<Rational>,
}

/// Where a variable is within its [`Bounds`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Side {
    /// At its lower bound, as a fixed variable always is.
    Lower,
    /// Strictly between its bounds, so that its function is zero.
    Inside,
    /// At its upper bound.
    Upper,
    /// At a bound or between, with its function zero. Only a [`Piece`](crate::solve::Piece) that spans faces has this side.
    Within,
}

/// A set of sides.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct SideSet(pub u8);

impl SideSet {
    pub const NONE: Self = Self(0);

    /// All that a variable can be on.
    pub fn of(range: &Bounds) -> Self {
        range.sides().iter().copied().map(Self::only).fold(Self::NONE, Self::with)
    }

    pub fn only(side: Side) -> Self {
        Self(1 << side as u8)
    }

    pub fn has(self, side: Side) -> bool {
        self.0 & Self::only(side).0 != 0
    }

    pub fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn without(self, side: Side) -> Self {
        Self(self.0 & !Self::only(side).0)
    }

    pub fn within(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    pub fn is_decided(self) -> bool {
        self.0.is_power_of_two()
    }

    /// A side at a bound if there is one.
    pub fn first(self) -> Side {
        [Side::Lower, Side::Upper].into_iter().find(|&side| self.has(side)).unwrap_or(Side::Inside)
    }
}

impl Default for Bounds {
    fn default() -> Self {
        Self::at_least(0)
    }
}

impl Bounds {
    /// No bound: the function is an equation. See the [example](Self).
    pub fn free() -> Self {
        Self { lower: None, upper: None }
    }

    /// x ≥ `lower`. See the [example](Self).
    pub fn at_least(lower: impl Into<Rational>) -> Self {
        Self { lower: Some(lower.into()), upper: None }
    }

    /// x ≤ `upper`. See the [example](Self).
    pub fn at_most(upper: impl Into<Rational>) -> Self {
        Self { lower: None, upper: Some(upper.into()) }
    }

    /// `lower` ≤ x ≤ `upper`. Solving reports an empty range as an error. See the [example](Self).
    pub fn between(lower: impl Into<Rational>, upper: impl Into<Rational>) -> Self {
        Self { lower: Some(lower.into()), upper: Some(upper.into()) }
    }

    /// x = `value`, whatever the sign of its function. See the [example](Self).
    pub fn fixed(value: impl Into<Rational>) -> Self {
        let value = value.into();
        Self::between(value.clone(), value)
    }

    /// The lower bound, if there is one. See the [example](Self).
    pub fn lower(&self) -> Option<&Rational> {
        self.lower.as_ref()
    }

    /// The upper bound, if there is one. See the [example](Self).
    pub fn upper(&self) -> Option<&Rational> {
        self.upper.as_ref()
    }

    pub(crate) fn is_fixed(&self) -> bool {
        self.lower.is_some() && self.lower == self.upper
    }

    pub(crate) fn is_empty(&self) -> bool {
        matches!((&self.lower, &self.upper), (Some(lower), Some(upper)) if lower > upper)
    }

    /// The sides that the variable can be on.
    pub(crate) fn sides(&self) -> &'static [Side] {
        match (&self.lower, &self.upper) {
            _ if self.is_fixed() => &[Side::Lower],
            (None, None) => &[Side::Inside],
            (Some(_), None) => &[Side::Lower, Side::Inside],
            (None, Some(_)) => &[Side::Upper, Side::Inside],
            (Some(_), Some(_)) => &[Side::Lower, Side::Upper, Side::Inside],
        }
    }

    /// Where a value within the range is.
    pub(crate) fn side_of(&self, value: &Rational) -> Side {
        let is_at = |&side: &Side| self.value(side) == Some(value);
        [Side::Lower, Side::Upper].into_iter().find(is_at).unwrap_or(Side::Inside)
    }

    /// Whether the variable can be zero on `side`.
    pub(crate) fn allows_zero(&self, side: Side) -> bool {
        let straddles = self.lower().is_none_or(|l| *l < 0) && self.upper().is_none_or(|u| *u > 0);
        self.value(side).map_or(straddles, |value| *value == 0)
    }

    /// The variable's value on `side`, unless that is the inside.
    pub(crate) fn value(&self, side: Side) -> Option<&Rational> {
        match side {
            Side::Lower => self.lower(),
            Side::Inside | Side::Within => None,
            Side::Upper => self.upper(),
        }
    }
}
