//! A dictionary of affine forms, with fraction-free pivoting.

use std::mem::{replace, take};

use malachite::base::num::arithmetic::traits::{Abs, DivExactAssign, NegAssign};
use malachite::base::num::basic::traits::{One, Zero};
use malachite::base::num::logic::traits::SignificantBits;
use malachite::{Integer, Rational};

use crate::collecting::Collect;
use crate::limits::TABLEAU_SIZE;
use crate::order::Monomial;
use crate::poly::arithmetic::signed_numerator;
use crate::{Control, Polynomial, Result};

/// A pivot polls after this many bytes of arithmetic, which take about a millisecond.
const POLL_BYTES: usize = 1 << 14;

/// An unknown of a [`Tableau`]. Bland's rule follows this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Unknown {
    Variable(usize),
    /// A positive multiple of a form; the form itself if its linear part is primitive.
    Slack(usize),
}

/// `denominator` · `label` = `constant` + `entries` · columns.
#[derive(Clone, Debug)]
pub(super) struct BasicRow {
    pub label: Unknown,
    /// The determinant when the row last changed, so that a pivot skips the rows it leaves alone.
    pub denominator: Integer,
    pub constant: Integer,
    pub entries: Vec<Integer>,
    /// About the bytes that the digits of the entries take.
    digits: usize,
}

impl BasicRow {
    fn numerators(&mut self) -> impl Iterator<Item = &mut Integer> {
        self.entries.iter_mut().chain([&mut self.constant])
    }
}

/// Basic unknowns (rows) in terms of the others (columns), which are zero at the basic point.
///
/// Every number is a minor of the first tableau, so each division is exact (Bareiss).
#[derive(Clone, Debug)]
pub(super) struct Tableau {
    pub rows: Vec<BasicRow>,
    pub columns: Vec<Unknown>,
    /// The absolute determinant of the basis.
    determinant: Integer,
    /// The factor on all constants, which keeps their denominators out of the other entries.
    unit: Integer,
}

impl Tableau {
    /// The numbered `forms` as slacks, in `variables`: a sorted list with all that occur.
    pub fn new<'a>(
        variables: &[usize],
        forms: impl IntoIterator<Item = (usize, &'a Polynomial)>,
        control: &Control,
    ) -> Result<Self> {
        let forms = forms.into_iter().collect_vec();
        TABLEAU_SIZE.check(forms.len().saturating_mul(variables.len() * size_of::<Integer>()))?;
        let (mut rows, mut constants, mut unit) = (Vec::new(), Vec::new(), Integer::ONE);
        for (slack, form) in forms {
            debug_assert!(form.degree() <= 1);
            control.check_every(rows.len())?;
            let linear = form.homogeneous_part(1);
            let primitive = linear.primitive();
            let mut entries = vec![Integer::ZERO; variables.len()];
            for (monomial, coefficient) in primitive.terms() {
                for (variable, _) in monomial.powers() {
                    entries[variables.partition_point(|&v| v < variable)] =
                        signed_numerator(coefficient);
                }
            }
            let factor =
                primitive.terms().zip(linear.terms()).map(|(new, old)| new.1 / old.1).next();
            let constant = form.constant_term() * factor.unwrap_or(Rational::ONE);
            unit *= Integer::from((&constant * Rational::from(&unit)).into_denominator());
            constants.push(constant);
            let label = Unknown::Slack(slack);
            rows.push(BasicRow {
                label,
                denominator: Integer::ONE,
                constant: Integer::ZERO,
                entries,
                digits: 0,
            });
        }
        for (row, constant) in rows.iter_mut().zip(constants) {
            row.constant = signed_numerator(&(constant * Rational::from(&unit)));
        }
        let columns = variables.iter().copied().map(Unknown::Variable).collect();
        Ok(Self { rows, columns, determinant: Integer::ONE, unit })
    }

    /// About the memory that this takes.
    pub fn bytes(&self) -> usize {
        self.rows.iter().map(|row| row.digits + size_of_val(&row.entries[..])).sum()
    }

    pub fn row(&self, label: Unknown) -> Option<usize> {
        self.rows.iter().position(|row| row.label == label)
    }

    pub fn column(&self, label: Unknown) -> Option<usize> {
        self.columns.iter().position(|&column| column == label)
    }

    /// The value at the basic point.
    pub fn value(&self, label: Unknown) -> Rational {
        self.row(label).map_or(Rational::ZERO, |r| {
            let row = &self.rows[r];
            Rational::from_integers(row.constant.clone(), &row.denominator * &self.unit)
        })
    }

    /// An unknown as a form whose variable `j` is column `j`. A removed unknown is zero.
    pub fn expression(&self, label: Unknown) -> Polynomial {
        let Some(row) = self.row(label).map(|r| &self.rows[r]) else {
            return self.column(label).map(Polynomial::variable).unwrap_or_default();
        };
        let linear = row.entries.iter().enumerate().filter(|(_, a)| **a != 0).map(|(j, a)| {
            (Monomial::power(j, 1), Rational::from_integers_ref(a, &row.denominator))
        });
        Polynomial::from_terms(linear.chain([(Monomial::default(), self.value(label))]))
    }

    /// Exchanges row `r` and column `s`, which meet in a non-zero entry. An error leaves the
    /// tableau unusable.
    pub fn pivot(&mut self, r: usize, s: usize, control: &Control) -> Result<()> {
        debug_assert!(self.rows[r].entries[s] != 0);
        control.check()?;
        TABLEAU_SIZE.check(self.bytes())?;
        let mut pivot = self.rows.swap_remove(r);
        let stale = take(&mut pivot.denominator);
        if stale != self.determinant {
            for a in pivot.numerators() {
                *a *= &self.determinant;
                a.div_exact_assign(&stale);
            }
        }
        let element = replace(&mut pivot.entries[s], -&self.determinant);
        if element > 0 {
            pivot.numerators().for_each(NegAssign::neg_assign);
        }
        self.determinant = element.abs();
        pivot.denominator = self.determinant.clone();
        pivot.label = replace(&mut self.columns[s], pivot.label);

        let entry_bytes = self.determinant.significant_bits() as usize / 8;
        let mut unpolled = 0;
        for row in self.rows.iter_mut().filter(|row| row.entries[s] != 0) {
            let mut changed = 0;
            let factor = take(&mut row.entries[s]);
            let divisor = replace(&mut row.denominator, self.determinant.clone());
            for (a, b) in row.numerators().zip(pivot.numerators()) {
                if *a != 0 || *b != 0 {
                    *a *= &self.determinant;
                    *a += &factor * &*b;
                    a.div_exact_assign(&divisor);
                    changed += 1;
                }
            }
            row.digits = changed * entry_bytes;
            unpolled += row.digits + row.entries.len();
            if unpolled > POLL_BYTES {
                unpolled = 0;
                control.check()?;
            }
        }
        self.rows.push(pivot);
        let last = self.rows.len() - 1;
        self.rows.swap(r, last);
        Ok(())
    }

    /// Fixes the unknown of column `s` at zero.
    pub fn remove_column(&mut self, s: usize) {
        self.columns.swap_remove(s);
        for row in &mut self.rows {
            row.entries.swap_remove(s);
        }
    }

    /// Fixes the unknown of row `r` at zero; false if it is a non-zero constant.
    pub fn eliminate(&mut self, r: usize, control: &Control) -> Result<bool> {
        let Some(s) = self.rows[r].entries.iter().position(|a| *a != 0) else {
            return Ok(self.rows.remove(r).constant == 0);
        };
        self.pivot(r, s, control)?;
        self.remove_column(s);
        Ok(true)
    }
}
