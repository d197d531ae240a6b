//! Linear and tensor complementarity problems.

use std::borrow::Borrow;

use malachite::Rational;

use crate::order::Monomial;
use crate::poly::Float;
use crate::problem::{AffineDoubles, Statement};
use crate::{Error, Pcp, Polynomial, Result, limits};

/// Problems given by arrays. Entries are integers or fractions;
/// [`poly::rational`](crate::poly::rational) reads decimal strings, and
/// [`Float`] says what an `f64` means.
impl Pcp {
    /// The linear problem LCP(M, q), with f = Mx + q and M given by rows.
    ///
    /// # Errors
    /// [`Error::Shape`] unless M is square with a row for each entry of q.
    ///
    /// ```
    /// // z is the point and w = Mz + q its values.
    /// let solutions = polycp::Pcp::linear([[2, 1], [1, 2]], [-2, 3])?.solutions()?;
    /// let z = &solutions.points()[0];
    /// assert_eq!(z.coordinates(), [1, 0]);
    /// assert_eq!(z.values(), [0, 4]);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn linear(
        m: impl IntoIterator<Item = impl IntoIterator<Item = impl Into<Rational>>>,
        q: impl IntoIterator<Item = impl Into<Rational>>,
    ) -> Result<Self> {
        let q = vector(q)?;
        let (mut functions, mut shape) = (Vec::with_capacity(q.len()), Shape::default());
        for row in m {
            let (row, mut length) = (row.into_iter(), 0);
            let mut terms = Vec::with_capacity(row.size_hint().0.min(q.len()) + 1);
            for entry in row.take(limits::VARIABLES.maximum() as usize + 1) {
                terms.push((Monomial::power(length, 1), entry.into()));
                length += 1;
            }
            terms.retain(|term| term.1 != 0u32);
            shape.add_row(length)?;
            functions.push(Polynomial { terms });
        }
        shape.check(q.len())?;
        for (function, constant) in functions.iter_mut().zip(q) {
            function.terms.extend((constant != 0u32).then(|| (Monomial::default(), constant)));
        }
        Ok(Self::new(functions))
    }

    /// [`linear`](Self::linear) for doubles, each of which means what `meaning` says. With [`Float::Binary`],
    /// no fraction is made until a question needs one, which a [`near_solution`](Self::near_solution) seldom does.
    ///
    /// # Errors
    /// As for `linear`, and [`Error::Invalid`] for a NaN or an infinity.
    ///
    /// ```
    /// use polycp::{Pcp, poly::Float};
    ///
    /// let pcp = Pcp::linear_f64([[0.2, 0.1], [0.1, 0.2]], [-0.1, 0.3], Float::Decimal)?;
    /// assert_eq!(pcp.solutions()?.points()[0].to_string(), "(1/2, 0)");
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn linear_f64(
        m: impl IntoIterator<Item = impl IntoIterator<Item = impl Borrow<f64>>>,
        q: impl IntoIterator<Item = impl Borrow<f64>>,
        meaning: Float,
    ) -> Result<Self> {
        let (mut slopes, mut constants, mut shape) = (Vec::new(), Vec::new(), Shape::default());
        limits::VARIABLES.check(read_row(q, &mut constants))?;
        slopes.reserve(constants.len().pow(2).min(limits::TERMS.maximum() as usize));
        for row in m {
            shape.add_row(read_row(row, &mut slopes))?;
        }
        Self::of_doubles(AffineDoubles { slopes, constants }, &shape, meaning)
    }

    fn of_doubles(doubles: AffineDoubles, shape: &Shape, meaning: Float) -> Result<Self> {
        let AffineDoubles { slopes, constants } = &doubles;
        for entries in [constants, slopes] {
            // A pass with no branch is the quicker one, and the conversion words the error.
            if !entries.iter().fold(true, |all, entry| all & entry.is_finite()) {
                meaning.vector(entries)?;
            }
        }
        shape.check(constants.len())?;
        match meaning {
            Float::Binary => Ok(Self::stated(Statement::of_doubles(doubles))),
            _ => Self::linear(
                meaning.matrix(doubles.rows().map(|row| row.0))?,
                meaning.vector(constants)?,
            ),
        }
    }

    /// [`linear`](Self::linear) from the non-zero entries of M, each as its row, its column and its
    /// value. Indices count from 0, and entries in the same place add up. It takes time in
    /// proportion to the entries.
    ///
    /// # Errors
    /// [`Error::UnknownVariable`] for an index past the end of q.
    ///
    /// ```
    /// let pcp = polycp::Pcp::sparse_linear([(0, 0, 2), (1, 0, -1), (1, 1, 1)], [-4, -1])?;
    /// assert_eq!(pcp.solutions()?.points()[0].coordinates(), [2, 3]);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn sparse_linear(
        entries: impl IntoIterator<Item = (usize, usize, impl Into<Rational>)>,
        q: impl IntoIterator<Item = impl Into<Rational>>,
    ) -> Result<Self> {
        Self::sparse_tensor(2, entries.into_iter().map(|(i, j, value)| ([i, j], value)), q)
    }

    /// The tensor problem TCP(A, q), with f_i = Σ a(i, j, …, k)·x_j···x_k + q_i, for a tensor of this
    /// `order` whose entries are listed with the last index fastest.
    ///
    /// # Errors
    /// [`Error::Shape`] unless there are n^`order` entries for the n entries of q.
    ///
    /// ```
    /// // The diagonal tensor of order 3: f = (x1² - 4, x2² + 1).
    /// let pcp = polycp::Pcp::tensor(3, [1, 0, 0, 0, 0, 0, 0, 1], [-4, 1])?;
    /// assert_eq!(pcp.solutions()?.points()[0].coordinates(), [2, 0]);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn tensor(
        order: usize,
        entries: impl IntoIterator<Item = impl Into<Rational>>,
        q: impl IntoIterator<Item = impl Into<Rational>>,
    ) -> Result<Self> {
        check_order(order)?;
        let q = vector(q)?;
        let (size, expected) = (q.len(), q.len().saturating_pow(order as u32));
        limits::TERMS.check(expected)?;
        let entries: Vec<Rational> = entries.into_iter().map(Into::into).collect();
        Error::check_size("the number of entries of A", expected, entries.len())?;
        let index = |place: usize| {
            (0..order as u32).rev().map(|k| place / size.pow(k) % size).collect::<Vec<_>>()
        };
        Self::sparse_tensor(
            order,
            entries.into_iter().enumerate().map(|(place, a)| (index(place), a)),
            q,
        )
    }

    /// [`tensor`](Self::tensor) from the non-zero entries, each with its indices counted from 0.
    /// Entries with the same indices add up.
    ///
    /// # Errors
    /// [`Error::Shape`] for an entry with other than `order` indices, and
    /// [`Error::UnknownVariable`] for an index past the end of q.
    ///
    /// ```
    /// let pcp = polycp::Pcp::sparse_tensor(4, [([0, 0, 0, 0], 1), ([1, 0, 0, 1], 2)], [-8, -8])?;
    /// assert_eq!(pcp.solutions()?.points()[0].coordinates(), [2, 1]);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn sparse_tensor(
        order: usize,
        entries: impl IntoIterator<Item = (impl AsRef<[usize]>, impl Into<Rational>)>,
        q: impl IntoIterator<Item = impl Into<Rational>>,
    ) -> Result<Self> {
        check_order(order)?;
        let mut terms: Vec<_> =
            vector(q)?.into_iter().map(|q| vec![(Monomial::default(), q)]).collect();
        for (indices, value) in entries {
            let (indices, count) = (indices.as_ref(), terms.len());
            Error::check_size("the number of indices of an entry of A", order, indices.len())?;
            if let Some(&index) = indices.iter().find(|&&index| index >= count) {
                return Err(Error::UnknownVariable { index, count });
            }
            let monomial =
                indices[1..].iter().fold(Monomial::default(), |m, &j| &m * &Monomial::power(j, 1));
            terms[indices[0]].push((monomial, value.into()));
        }
        Ok(Self::new(terms.into_iter().map(Polynomial::from_terms)))
    }
}

/// Arrays of doubles, for any constructor that takes fractions.
impl Float {
    /// The numbers that `values` stand for.
    ///
    /// # Errors
    /// [`Error::Invalid`] for a NaN or an infinity, and [`Error::Limit`] past [`limits::TERMS`] values.
    ///
    /// ```
    /// use polycp::poly::{Float, rational};
    ///
    /// assert_eq!(Float::Decimal.vector([0.1, 2.0])?, [rational("1/10")?, 2.into()]);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn vector(
        self,
        values: impl IntoIterator<Item = impl Borrow<f64>>,
    ) -> Result<Vec<Rational>> {
        let values = values.into_iter();
        let mut numbers =
            Vec::with_capacity(values.size_hint().0.min(limits::VARIABLES.maximum() as usize));
        for value in values {
            limits::TERMS.check(numbers.len() + 1)?;
            numbers.push(self.to_rational(*value.borrow())?);
        }
        Ok(numbers)
    }

    /// [`vector`](Self::vector) for each row.
    ///
    /// # Errors
    /// As for `vector`.
    ///
    /// ```
    /// use polycp::{model::Game, poly::Float};
    ///
    /// let payoffs = Float::Decimal.matrix([[0.1, 0.0], [0.0, 0.3]])?;
    /// let mixed = &Game::bimatrix(payoffs.clone(), payoffs)?.equilibria().points()[1].to_string();
    /// assert_eq!(mixed, "(3/4, 1/4), (3/4, 1/4)");
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn matrix(
        self,
        rows: impl IntoIterator<Item = impl IntoIterator<Item = impl Borrow<f64>>>,
    ) -> Result<Vec<Vec<Rational>>> {
        let mut total = 0;
        let counted = |row| {
            let row = self.vector(row)?;
            total += row.len().max(1);
            limits::TERMS.check(total).map(|()| row)
        };
        rows.into_iter().map(counted).collect()
    }
}

/// The lengths of the rows of a matrix that is being read.
#[derive(Default)]
struct Shape {
    lengths: Vec<usize>,
    total: usize,
}

impl Shape {
    fn add_row(&mut self, length: usize) -> Result<()> {
        self.lengths.push(length);
        self.total += length.max(1);
        limits::VARIABLES.check(length)?;
        limits::TERMS.check(self.total)
    }

    fn check(&self, size: usize) -> Result<()> {
        Error::check_size("the number of rows of M", size, self.lengths.len())?;
        let check = |&length| Error::check_size("the length of a row of M", size, length);
        self.lengths.iter().try_for_each(check)
    }
}

/// Appends a row to `entries` and gives its length. One that is past the limit is cut short.
///
/// This is compiled in the caller's crate, perhaps without optimisation. There each call for an entry adds
/// a good part of the time of a small solve, so it fills an array and hands that over.
fn read_row(row: impl IntoIterator<Item = impl Borrow<f64>>, entries: &mut Vec<f64>) -> usize {
    const BATCH: usize = 32;
    let (mut batch, mut filled, mut length) = ([0.0; BATCH], 0, 0);
    for entry in row {
        if filled == BATCH {
            length += append(entries, &batch, std::mem::take(&mut filled));
            if limits::VARIABLES.check(length).is_err() {
                break;
            }
        }
        batch[filled] = *entry.borrow();
        filled += 1;
    }
    length + append(entries, &batch, filled)
}

#[inline(never)]
fn append(entries: &mut Vec<f64>, batch: &[f64], count: usize) -> usize {
    entries.extend_from_slice(&batch[..count]);
    count
}

fn vector(entries: impl IntoIterator<Item = impl Into<Rational>>) -> Result<Vec<Rational>> {
    let entries = entries.into_iter().take(limits::VARIABLES.maximum() as usize + 1);
    let entries: Vec<_> = entries.map(Into::into).collect();
    limits::VARIABLES.check(entries.len())?;
    Ok(entries)
}

fn check_order(order: usize) -> Result<()> {
    let degree = order
        .checked_sub(1)
        .ok_or_else(|| Error::Invalid("a tensor has order 1 at least".into()))?;
    limits::DEGREE.check(degree)
}
