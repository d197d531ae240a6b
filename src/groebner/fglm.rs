//! Change of order for a zero-dimensional ideal, after Faugère, Gianni, Lazard and Mora.

use super::basis::Shape;
use super::quotient::{NormalFormSource, Quotient};
use crate::Result;
use crate::modular::{Lanes, SparseRow};
use crate::order::{Monomial, Order};

impl Quotient<'_> {
    /// [`basis_in`](Self::basis_in) lex, if every variable is a polynomial in the last. That takes
    /// Krylov sequences, and multiplication by that variable alone.
    pub(super) fn basis_in_shape_position(&self) -> Result<Option<(Shape, Vec<Lanes>)>> {
        let (field, size) = (self.field, self.dimension());
        let Some(last) = self.layout.products.len().checked_sub(1) else { return Ok(None) };
        let form = self.multiplication(&[(last, field.one())]);
        let start = self.random_vector(&mut field.draws(()));
        let ratios = self.ratios(&form, start, 0..last, size)?;
        let Some(ratios) = ratios.filter(|ratios| ratios.w.len() > size) else { return Ok(None) };
        let negated = ratios.times(&[field.neg(field.one())], self)?;
        let others = negated.iter().enumerate().rev().map(|(i, tail)| ((i, 1), &tail[..]));
        let (mut shape, mut values) = (Vec::new(), Vec::new());
        for ((variable, degree), tail) in
            [((last, size), &ratios.w[..size])].into_iter().chain(others)
        {
            let terms = || (0..size).rev().filter(|&k| !field.is_zero(tail[k]));
            values.extend(terms().map(|k| tail[k]));
            let monomials = terms().map(|k| Monomial::power(last, k as u32)).collect();
            shape.push((Monomial::power(variable, degree as u32), monomials));
        }
        Ok(Some((shape, values)))
    }

    /// The reduced basis in `order`, with the coefficients of its tails in one list.
    pub(super) fn basis_in(&self, order: Order) -> Result<(Shape, Vec<Lanes>)> {
        let (field, size) = (self.field, self.dimension());
        let mut standard: Vec<(Monomial, SparseRow)> = Vec::new();
        // Each row is a normal form, then the combination of `standard` that it belongs to.
        let mut echelon: Vec<(usize, Vec<Lanes>)> = Vec::new();
        let (mut shape, mut values): (Shape, _) = (Vec::new(), Vec::new());
        let mut candidates: Vec<(Monomial, Option<(usize, usize)>)> =
            vec![(Monomial::default(), None)];
        while let Some((monomial, origin)) = candidates.pop() {
            self.control.check()?;
            if shape.iter().any(|(leading, _)| leading.divides(&monomial)) {
                continue;
            }
            let terms = match origin {
                None => vec![(field.one(), self.entry(NormalFormSource::Standard(0)))],
                Some((parent, variable)) => {
                    let (form, products) = (&standard[parent].1, &self.layout.products[variable]);
                    let entries = form.columns.iter().map(|&k| self.entry(products[k as usize]));
                    form.values.iter().copied().zip(entries).collect()
                }
            };
            let form = self.combination(&terms);
            let mut row = vec![Lanes::default(); size + standard.len()];
            form.columns.iter().zip(&form.values).for_each(|(&k, &value)| row[k as usize] = value);
            for (position, pivot) in &echelon {
                let factor = field.neg(row[*position]);
                if factor != Lanes::default() {
                    field.add_multiple(&mut row[*position..], factor, &pivot[*position..]);
                }
            }
            let Some(position) = row[..size].iter().position(|&x| !field.is_zero(x)) else {
                let tail = standard.iter().zip(&row[size..]).filter(|term| !field.is_zero(*term.1));
                values.extend(tail.clone().map(|term| *term.1));
                shape.push((monomial, tail.map(|term| term.0.0.clone()).collect()));
                continue;
            };
            row.push(field.one());
            let inverse = field.inv(row[position]);
            field.scale(&mut row, inverse);
            echelon.push((position, row));
            for variable in 0..self.layout.products.len() {
                let next = &monomial * &Monomial::power(variable, 1);
                if let Err(place) =
                    candidates.binary_search_by(|other| order.compare(&next, &other.0))
                {
                    candidates.insert(place, (next, Some((standard.len(), variable))));
                }
            }
            standard.push((monomial, form));
        }
        Ok((shape, values))
    }
}
