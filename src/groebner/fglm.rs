//! Change of order for a zero-dimensional ideal, after Faugère, Gianni, Lazard and Mora.

use super::basis::Shape;
use super::quotient::Quotient;
use crate::Result;
use crate::modular::Lanes;
use crate::order::{Monomial, Order};

impl Quotient<'_> {
    /// The reduced basis in `order`, with the coefficients of its tails in one list.
    pub(super) fn basis_in(&self, order: Order) -> Result<(Shape, Vec<Lanes>)> {
        let (field, size) = (self.field, self.dimension());
        let mut standard: Vec<(Monomial, Vec<Lanes>)> = Vec::new();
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
            let mut form = vec![Lanes::default(); size];
            match origin {
                None => form[0] = field.one(),
                Some((parent, variable)) => {
                    for (&factor, &entry) in
                        standard[parent].1.iter().zip(&self.layout.products[variable])
                    {
                        self.add_entry(&mut form, factor, entry);
                    }
                }
            }
            let mut row = form.clone();
            row.resize(size + standard.len(), Lanes::default());
            for (position, pivot) in &echelon {
                let factor = field.neg(row[*position]);
                field.add_multiple(&mut row, factor, pivot);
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
