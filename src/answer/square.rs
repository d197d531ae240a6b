//! A square system with a regular root, and what its shape alone says about that root.

use std::collections::{BTreeSet, HashMap, HashSet, VecDeque};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::{Certified, FaceAlgebra};
use crate::collecting::Collect;
use crate::matrix::Echelon;
use crate::real::{Height, Point};
use crate::{Control, Polynomial, Rational, Result};

/// Up to this many unknowns, dense elimination on balls takes milliseconds.
pub(super) const DENSE_UNKNOWNS: usize = 24;

/// Past this many, each further enclosure of the root takes a tenth of a second.
const VAST: usize = 1000;

pub(crate) struct Square {
    /// In order. No other variable occurs.
    pub unknowns: Vec<usize>,
    pub equations: Vec<Polynomial>,
    height: OnceLock<Height>,
    monic: OnceLock<HashSet<Polynomial>>,
    span: OnceLock<Echelon>,
    /// For each unknown, an equation of its own in which it occurs.
    matching: OnceLock<Option<HashMap<usize, usize>>>,
}

impl Square {
    pub(super) fn new(unknowns: Vec<usize>, equations: Vec<Polynomial>) -> Self {
        debug_assert_eq!(unknowns.len(), equations.len());
        let (height, monic, span, matching) = Default::default();
        Self { unknowns, equations, height, monic, span, matching }
    }

    pub(super) fn is_small(&self) -> bool {
        self.unknowns.len() <= DENSE_UNKNOWNS
    }

    pub(super) fn is_vast(&self) -> bool {
        self.unknowns.len() > VAST
    }

    /// The equations with the unknowns numbered from 0.
    pub fn renumbered(&self) -> Vec<Polynomial> {
        self.equations.iter().map(|e| renumber(e, &self.unknowns)).collect_vec()
    }

    pub(super) fn height(&self) -> Height {
        *self.height.get_or_init(|| Height::of_system(&self.equations))
    }

    /// The value of a constant, or of a multiple of one of the equations.
    pub(super) fn evident_value(&self, function: &Polynomial) -> Option<Rational> {
        let monic =
            || self.monic.get_or_init(|| self.equations.iter().map(Polynomial::monic).collect());
        function
            .to_constant()
            .or_else(|| monic().contains(&function.monic()).then(Rational::default))
    }

    /// The value of `function` where the equations hold, if elimination finds it to be a combination of
    /// them plus a constant.
    pub(super) fn value_of(
        &self,
        function: &Polynomial,
        control: &Control,
    ) -> Result<Option<Rational>> {
        let span = match self.span.get() {
            Some(known) => known,
            None => independent(&self.equations, control)
                .map(|found| self.span.get_or_init(|| found.0))?,
        };
        let rest = span.remainder(function, allowance(function.terms().len()), control)?;
        Ok(rest.and_then(|rest| rest.to_constant()))
    }

    /// The products that go into one step of Newton's method, if the matrix is taken as dense.
    pub(super) fn products(&self) -> f64 {
        let monomials = self.equations.iter().flat_map(|e| e.terms().map(|term| term.0));
        let products = monomials.map(|monomial| {
            let own: u32 = monomial.powers().map(|(_, exponent)| exponent.ilog2() + 1).sum();
            f64::from(own) * (monomial.powers().count() + 1) as f64
        });
        let elimination = if self.is_small() { self.unknowns.len().pow(3) } else { 0 };
        products.sum::<f64>() + elimination as f64
    }

    /// The fewest unknowns, `wanted` among them, that as many of the equations hold alone; and the
    /// places of those equations. `None` if they are more than `most`.
    pub(super) fn part(&self, wanted: Vec<usize>, most: usize) -> Option<(Vec<usize>, Vec<usize>)> {
        let matching = self.matching.get_or_init(|| self.match_unknowns()).as_ref()?;
        let (mut part, mut waiting) = (BTreeSet::new(), wanted);
        while let Some(unknown) = waiting.pop() {
            if part.insert(unknown) {
                waiting.extend(self.equations[matching[&unknown]].occurring());
            }
            if part.len() > most {
                return None;
            }
        }
        let part = Vec::from_iter(part);
        let places = part.iter().map(|i| matching[i]).collect_vec();
        Some((part, places))
    }

    /// The `unknowns` of `point` as a certified root of the equations at `places`, which `known` remembers.
    pub(super) fn root_of_part(
        &self,
        known: &Mutex<HashMap<Vec<usize>, Option<Arc<Certified>>>>,
        point: &dyn Point,
        unknowns: &[usize],
        places: &[usize],
        control: &Control,
    ) -> Result<Option<Arc<Certified>>> {
        let known = || known.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(root) = known().get(unknowns) {
            return Ok(root.clone());
        }
        let part = Arc::new(FaceAlgebra::free(
            places.iter().map(|&k| renumber(&self.equations[k], unknowns)).collect_vec(),
        ));
        let root = part.certify_around(point, unknowns, control)?.map(|found| found.1);
        Ok(known().entry(unknowns.to_vec()).or_insert(root).clone())
    }

    /// A perfect matching by augmenting paths. A regular Jacobian has one.
    fn match_unknowns(&self) -> Option<HashMap<usize, usize>> {
        let occurring = self.equations.iter().map(Polynomial::occurring).collect_vec();
        // Complementarity pairs most unknowns with a function in which they occur.
        let paired = |(k, i): (usize, &usize)| occurring[k].binary_search(i).is_ok().then_some(*i);
        let mut own = self.unknowns.iter().enumerate().map(paired).collect_vec();
        let mut matching: HashMap<_, _> =
            own.iter().enumerate().filter_map(|(k, unknown)| Some(((*unknown)?, k))).collect();
        for start in 0..own.len() {
            if own[start].is_some() {
                continue;
            }
            let (mut reached_from, mut queue) = (HashMap::new(), VecDeque::from([start]));
            let mut free = None;
            while free.is_none() {
                let equation = queue.pop_front()?;
                for &unknown in &occurring[equation] {
                    reached_from.entry(unknown).or_insert_with(|| {
                        match matching.get(&unknown) {
                            Some(&next) => queue.push_back(next),
                            None => free = Some(unknown),
                        }
                        equation
                    });
                }
            }
            while let Some(unknown) = free {
                matching.insert(unknown, reached_from[&unknown]);
                free = own[reached_from[&unknown]].replace(unknown);
            }
        }
        Some(matching)
    }
}

/// A polynomial in these ordered `variables`, with them numbered from 0.
pub(crate) fn renumber(polynomial: &Polynomial, variables: &[usize]) -> Polynomial {
    polynomial.renamed(|i| variables.partition_point(|&v| v < i))
}

/// The span of `equations` as far as a tenth of a second finds it, and those of them that were not
/// found to be combinations of earlier ones.
pub(super) fn independent(
    equations: &[Polynomial],
    control: &Control,
) -> Result<(Echelon, Vec<Polynomial>)> {
    let mut span = Echelon::new(allowance(equations.iter().map(|e| e.terms().len()).sum()));
    let (mut seen, mut kept) = (HashSet::new(), Vec::new());
    for equation in equations.iter().filter(|e| seen.insert(e.monic())) {
        if span.insert(equation, control)? != Some(false) {
            kept.push(equation.clone());
        }
    }
    Ok((span, kept))
}

/// The products of words that elimination on so many terms may take.
fn allowance(terms: usize) -> u64 {
    128 * terms as u64 + 600_000
}
