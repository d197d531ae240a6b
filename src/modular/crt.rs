//! Chinese remaindering of many values over one set of primes, by a product tree.

use malachite::Natural;
use malachite::platform::Limb;

use super::{Field, Lanes};

/// Up to this many primes, one table of cofactors beats a tree.
const LEAF_PRIMES: usize = 48;

/// The number with residues r is Σ (r/(M/p) mod p)·M/p, modulo the product M of the primes p.
#[derive(Clone)]
pub(super) struct Crt<'a> {
    /// Each field with its 1/(M/p).
    fields: Vec<(&'a Field, Lanes)>,
    tree: Tree,
}

#[derive(Clone)]
struct Tree {
    product: Natural,
    parts: Parts,
}

#[derive(Clone)]
enum Parts {
    /// For each limb, that limb of every cofactor.
    Cofactors(Vec<Limb>),
    Halves(Box<[Tree; 2]>),
}

impl<'a> Crt<'a> {
    /// For the lucky primes of these fields.
    pub fn new(fields: impl Iterator<Item = &'a Field> + Clone) -> Self {
        let primes: Vec<_> =
            fields.clone().flat_map(|field| lucky(field, field.primes.0)).collect();
        let tree = Tree::new(&primes);
        // Modulo p, every cofactor but M/p is zero.
        let cofactors = tree.sum(&vec![1; primes.len()]);
        Self {
            fields: fields.map(|field| (field, field.inv(field.natural(&cofactors)))).collect(),
            tree,
        }
    }

    pub fn modulus(&self) -> &Natural {
        &self.tree.product
    }

    /// Makes [`combine`](Self::combine) multiply by `factor`.
    pub fn scale(&mut self, factor: &Natural) {
        for (field, weight) in &mut self.fields {
            *weight = field.mul(*weight, field.natural(factor));
        }
    }

    /// The number below the modulus that has one of `values` in each field.
    pub fn combine(&self, values: impl Iterator<Item = Lanes>) -> Natural {
        let mut digits = Vec::with_capacity(8 * self.fields.len());
        for (&(field, weight), value) in self.fields.iter().zip(values) {
            digits.extend(lucky(field, field.residues(field.mul(value, weight))));
        }
        self.tree.sum(&digits) % self.modulus()
    }
}

fn lucky(field: &Field, lanes: [u32; 8]) -> impl Iterator<Item = u32> + use<> {
    field.lucky().map(move |lane| lanes[lane])
}

impl Tree {
    fn new(primes: &[u32]) -> Self {
        if primes.len() > LEAF_PRIMES {
            let (left, right) = primes.split_at(primes.len() / 2);
            let halves = Box::new([Self::new(left), Self::new(right)]);
            return Self {
                product: &halves[0].product * &halves[1].product,
                parts: Parts::Halves(halves),
            };
        }
        let product: Natural = primes.iter().map(|&p| Natural::from(p)).product();
        let mut table = vec![0; product.as_limbs_asc().len() * primes.len()];
        for (i, &p) in primes.iter().enumerate() {
            let limbs = (&product / Natural::from(p)).into_limbs_asc();
            table[i..]
                .iter_mut()
                .step_by(primes.len())
                .zip(limbs)
                .for_each(|(entry, limb)| *entry = limb);
        }
        Self { product, parts: Parts::Cofactors(table) }
    }

    /// Σ `digits[i]`·M/p_i.
    fn sum(&self, digits: &[u32]) -> Natural {
        match &self.parts {
            Parts::Halves(halves) => {
                let ([left, right], (low, high)) = (&**halves, digits.split_at(digits.len() / 2));
                left.sum(low) * &right.product + right.sum(high) * &left.product
            }
            Parts::Cofactors(table) => {
                let mut limbs = Vec::with_capacity(table.len() / digits.len() + 2);
                let mut carry = 0;
                for row in table.chunks_exact(digits.len()) {
                    let products =
                        row.iter().zip(digits).map(|(&a, &b)| u128::from(a) * u128::from(b));
                    carry += products.sum::<u128>();
                    limbs.push(carry as Limb);
                    carry >>= Limb::BITS;
                }
                // The digits and their number are small enough to leave at most 64 bits.
                limbs.extend([carry as Limb, (carry >> Limb::BITS) as Limb]);
                Natural::from_owned_limbs_asc(limbs)
            }
        }
    }
}
