//! The helpers of a problem as powers of bases, and derivatives by the chain rule.
//!
//! P is the set of `docs/proofs/expressions.md`: the points inside the box at which each wall is positive.
//! Each range here holds on P. The first unknowns are the shown variables.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::iter::once;

use malachite::Rational;
use malachite::base::num::arithmetic::traits::{Abs, Reciprocal};
use malachite::base::num::basic::traits::One;

use super::binding::Part;
use super::powers::Unknowns;
use super::ranges::lower_bound;
use crate::collecting::Collect;
use crate::expr::{Elementary, Operation, Term};
use crate::interval::Interval;
use crate::limits::Limit;
use crate::matrix::Symmetric;
use crate::order::Monomial;
use crate::problem::Problem;
use crate::{Bounds, Control, Polynomial, Result};

/// The products of terms that one proof may form: a fraction of a second, and this many more for each
/// term of the problem.
const TERMS: Limit = Limit::new("the terms in a proof that expressions are monotone", 500_000);
const TERMS_PER_TERM: u64 = 50;

/// The derivative by each coordinate: a shown variable or a kept sum.
pub(super) type Gradient = BTreeMap<usize, Polynomial>;

/// For a variable x that changes sign: max(x, 0), its slope, and max(−x, 0).
pub(super) struct Kink {
    pub part: usize,
    pub step: usize,
    pub negative: usize,
}

pub(super) struct Calculus<'a> {
    problem: &'a Problem,
    pub unknowns: Unknowns,
    /// Of each base that is not constant.
    gradients: HashMap<usize, Gradient>,
    /// The value of each base that is a sum of earlier ones, and is no coordinate.
    pub expansions: HashMap<usize, Polynomial>,
    /// The kept sums, each with its value in the problem's variables and helpers.
    pub sums: Vec<(usize, Polynomial)>,
    /// Affine functions that are at least zero at each solution, but not on the whole box.
    pub walls: Vec<Polynomial>,
    pub kinks: HashMap<usize, Kink>,
    /// Each variable of the lifted problem so far as one term whose coefficient is ±1, and its range.
    images: Vec<Term>,
    ranges: Vec<Bounds>,
    /// The base of each polynomial whose first coefficient is ±1, and of each constant.
    known: HashMap<Polynomial, usize>,
    /// What is known to be at least zero at each solution, scaled likewise.
    required: HashSet<Polynomial>,
    /// The value of each base in the problem's variables and helpers, where that is a polynomial.
    values: HashMap<usize, Polynomial>,
    /// An affine argument of more terms becomes a kept sum.
    longest_sum: usize,
    terms: usize,
    limit: Limit,
    control: &'a Control,
}

impl<'a> Calculus<'a> {
    /// `None` if the argument of a root or a reciprocal is not seen to keep its sign on P.
    pub fn new(
        problem: &'a Problem,
        longest_sum: usize,
        control: &'a Control,
    ) -> Result<Option<Self>> {
        let (
            unknowns,
            gradients,
            expansions,
            sums,
            walls,
            kinks,
            images,
            ranges,
            known,
            required,
            terms,
        ) = Default::default();
        let size: u64 = problem.functions.iter().map(|f| f.terms().len() as u64).sum();
        let mut calculus = Self {
            problem,
            unknowns,
            gradients,
            expansions,
            sums,
            walls,
            kinks,
            images,
            ranges,
            known,
            required,
            values: HashMap::new(),
            longest_sum,
            terms,
            limit: TERMS.with_maximum(TERMS.maximum() + TERMS_PER_TERM * size),
            control,
        };
        for range in &problem.bounds[..problem.shown()] {
            let is_positive = range.lower().is_some_and(|lower| *lower >= 0) && !range.is_fixed();
            calculus.add_coordinate(range.clone(), is_positive);
        }
        let signed = problem.definitions.iter().filter(|d| match &d.operation {
            Operation::Elementary(function) => function.needs_sign(),
            operation => matches!(operation, Operation::InverseRoot(_)),
        });
        let conditions = problem.selection.nonnegative.iter().chain(&problem.selection.positive);
        let required = conditions.chain(signed.map(|d| &d.argument));
        calculus.required = required.map(|g| normalized(&calculus.moving(g)).1).collect();
        for definition in &problem.definitions {
            let argument = calculus.moving(&definition.argument);
            let image = match definition.operation {
                Operation::Sum => {
                    let (range, is_positive) = calculus.range_of(&argument)?;
                    let coordinate = calculus.add_coordinate(range, is_positive);
                    calculus.sums.push((coordinate, argument));
                    continue;
                }
                Operation::Elementary(Elementary::Power(ref exponent)) => {
                    calculus.power(&argument, (*exponent.exact).clone())?
                }
                Operation::Elementary(ref function) => {
                    match calculus.add_call(function, &argument)? {
                        Some(()) => continue,
                        None => None,
                    }
                }
                Operation::PositivePart => Some(calculus.positive_part(&argument)?),
                Operation::Root(q) => calculus.power(&argument, Rational::from(q).reciprocal())?,
                Operation::InverseRoot(q) => {
                    calculus.power(&argument, -Rational::from(q).reciprocal())?
                }
                Operation::Reciprocal => match calculus.power(&argument, -Rational::ONE)? {
                    None => calculus.power(&-argument, -Rational::ONE)?.map(|(m, c)| (m, -c)),
                    image => image,
                },
            };
            let Some(image) = image else { return Ok(None) };
            calculus.ranges.push(if image.1 > 0 {
                Bounds::at_least(0)
            } else {
                Bounds::at_most(0)
            });
            calculus.images.push(image);
        }
        Ok(Some(calculus))
    }

    /// With the fixed variables put in.
    pub fn moving(&self, polynomial: &Polynomial) -> Polynomial {
        let bounds = &self.problem.bounds[..self.problem.shown()];
        polynomial.specialize(|i| bounds.get(i).filter(|range| range.is_fixed())?.lower())
    }

    /// A polynomial in the variables and helpers, in terms of the unknowns.
    pub fn in_unknowns(&mut self, polynomial: &Polynomial) -> Result<Polynomial> {
        let mut terms = Vec::new();
        for (monomial, coefficient) in polynomial.terms() {
            let (mut factors, mut coefficient) = (Vec::new(), coefficient.clone());
            for (i, exponent) in monomial.powers() {
                let (image, sign) = &self.images[i];
                coefficient =
                    if *sign < 0 && exponent % 2 == 1 { -coefficient } else { coefficient };
                factors.extend(
                    self.unknowns
                        .factors(image)
                        .into_iter()
                        .map(|(base, own)| (base, own * Rational::from(exponent))),
                );
            }
            self.spend(factors.len())?;
            // The factors 1/c of constant bases go into the coefficient, so that like terms meet.
            let product = self.unknowns.product(factors);
            let mut factors = self.unknowns.factors(&product);
            factors.retain(|(base, exponent)| {
                let range = &self.unknowns.ranges[*base];
                let number = range.lower().filter(|_| range.is_fixed() && *exponent == -1);
                number.inspect(|&number| coefficient /= number).is_none()
            });
            terms.push((self.unknowns.product(factors), coefficient));
        }
        Ok(Polynomial::from_terms(terms))
    }

    pub fn gradient(&mut self, sum: &Polynomial) -> Result<Gradient> {
        let mut gradient = BTreeMap::<usize, Vec<Term>>::new();
        for (monomial, coefficient) in sum.terms() {
            for (base, exponent) in self.unknowns.factors(monomial) {
                let inner = self.gradients.get(&base).into_iter().flatten();
                self.spend(inner.map(|entry| entry.1.terms().len()).sum())?;
                let (lowered, factor) =
                    (self.unknowns.raised(monomial, base, -1), coefficient * exponent);
                for (&j, inner) in self.gradients.get(&base).into_iter().flatten() {
                    gradient
                        .entry(j)
                        .or_default()
                        .extend(self.unknowns.multiple(inner, &lowered, &factor));
                }
            }
        }
        Ok(gradient
            .into_iter()
            .map(|(j, terms)| (j, Polynomial::from_terms(terms)))
            .collect_ordered())
    }

    /// Of a kept sum that is affine.
    pub fn form_of(&self, base: usize) -> Option<&Polynomial> {
        let place = self.sums.binary_search_by_key(&base, |sum| sum.0).ok()?;
        Some(&self.sums[place].1).filter(|form| self.is_affine(form))
    }

    /// A base in terms of earlier ones. In the diagonal entry of `row`, a kept sum of terms that are never
    /// negative shows only that variable, and a new unknown for all the rest.
    pub fn expansion(&mut self, base: usize, row: Option<usize>) -> Polynomial {
        let Some(form) = self.form_of(base) else { return self.expansions[&base].clone() };
        let own = row.map(|i| Polynomial::variable(i) * form.coefficient(&Monomial::power(i, 1)));
        match own
            .filter(|own| !own.is_zero() && form.terms().all(|(m, c)| self.is_nonnegative(m, c)))
        {
            Some(own) => {
                own + Polynomial::variable(self.unknowns.add_base(Bounds::at_least(0), false))
            }
            None => form.clone(),
        }
    }

    /// One part of a decomposition in the problem's variables, if anything tells where its weight is not zero.
    pub fn part(&self, weight: &Polynomial, matrix: &Symmetric) -> Option<Part> {
        let stated = |p: &Polynomial| {
            p.occurring()
                .iter()
                .all(|i| self.values.contains_key(i))
                .then(|| p.compose(|i| self.values[&i].clone()))
        };
        let forms = matrix
            .forms()
            .map(|form| Some(stated(&form).filter(|form| form.degree() <= 1)?.homogeneous_part(1)));
        let forms = forms.collect::<Option<_>>()?;
        if weight.terms().all(|(m, c)| self.is_nonnegative(m, c)) {
            let is_constant = |base: usize| {
                self.unknowns.is_positive[base] && self.unknowns.ranges[base].is_fixed()
            };
            let bases = |monomial| {
                self.unknowns.factors(monomial).into_iter().filter(|factor| !is_constant(factor.0))
            };
            let factors = weight.terms().filter_map(|term| {
                bases(term.0).map(|factor| self.values.get(&factor.0).cloned()).collect()
            });
            return Some(Part { forms, factors: factors.collect_vec() });
        }
        let is_short = weight
            .occurring()
            .iter()
            .all(|i| self.values.get(i).is_some_and(|value| value.terms().len() == 1));
        Some(Part::new(is_short.then(|| stated(weight))??, forms))
    }

    pub fn spend(&mut self, terms: usize) -> Result<()> {
        self.terms = self.terms.saturating_add(terms);
        self.control.check().and_then(|()| self.limit.check(self.terms))
    }

    fn add_coordinate(&mut self, range: Bounds, is_positive: bool) -> usize {
        let base = self.unknowns.add_base(range.clone(), is_positive);
        self.gradients.insert(base, once((base, Polynomial::constant(1))).collect_ordered());
        self.values.insert(base, Polynomial::variable(self.images.len()));
        self.images.push((Monomial::power(base, 1), Rational::ONE));
        self.ranges.push(range);
        base
    }

    /// `argument` to a power as one term, if it is positive on P.
    fn power(&mut self, argument: &Polynomial, exponent: Rational) -> Result<Option<Term>> {
        let (size, unit) = normalized(argument);
        let (mut factors, size) = match &self.in_unknowns(&unit)?.terms[..] {
            [] => return Ok(None),
            [(monomial, c)] if self.is_positive(monomial, c) => {
                (self.unknowns.factors(monomial), size * c)
            }
            _ => match self.base_of(unit)? {
                Some(base) => (vec![(base, Rational::ONE)], size),
                None => return Ok(None),
            },
        };
        if size != 1 {
            let constant = self.known.entry(size.clone().into());
            factors.push((
                *constant.or_insert_with(|| self.unknowns.add_base(Bounds::fixed(size), true)),
                Rational::ONE,
            ));
        }
        let raised = factors.into_iter().map(|(base, own)| (base, own * &exponent));
        Ok(Some((self.unknowns.product(raised), Rational::ONE)))
    }

    /// The base that is `unit`, if that is positive on P.
    fn base_of(&mut self, unit: Polynomial) -> Result<Option<usize>> {
        if let Some(&base) = self.known.get(&unit) {
            return Ok(Some(base));
        }
        let (Bounds { lower, upper }, is_positive) = self.range_of(&unit)?;
        let is_wall = !is_positive && self.is_affine(&unit) && self.required.contains(&unit);
        if !is_positive && !is_wall || upper.as_ref().is_some_and(|upper| *upper <= 0) {
            return Ok(None);
        }
        self.walls.extend(is_wall.then(|| unit.clone()));
        let lower = Some(lower.filter(|lower| *lower >= 0).unwrap_or_default());
        let (base, sum) =
            (self.unknowns.add_base(Bounds { lower, upper }, true), self.in_unknowns(&unit)?);
        if self.is_affine(&unit) && unit.terms().len() > self.longest_sum {
            self.gradients.insert(base, once((base, Polynomial::constant(1))).collect_ordered());
            self.sums.push((base, unit.clone()));
        } else {
            let gradient = self.gradient(&sum)?;
            self.gradients.insert(base, gradient);
            self.expansions.insert(base, sum);
        }
        self.values.insert(base, unit.clone());
        self.known.insert(unit, base);
        Ok(Some(base))
    }

    /// With whether it is above zero on P.
    fn range_of(&mut self, value: &Polynomial) -> Result<(Bounds, bool)> {
        let lower = lower_bound(value, &self.ranges, self.control)?;
        let upper = lower_bound(&-value, &self.ranges, self.control)?.map(|least| -least);
        let sum = self.in_unknowns(value)?;
        let is_positive =
            lower.as_ref().is_some_and(|least| *least > 0 || *least == 0 && self.is_affine(value))
                || sum.terms().all(|(m, c)| self.is_nonnegative(m, c))
                    && sum.terms().any(|(m, c)| self.is_positive(m, c));
        Ok((Bounds { lower, upper }, is_positive))
    }

    /// A new base. Its slope is itself, a power of its argument, or one more base with a range.
    fn add_call(&mut self, function: &Elementary, argument: &Polynomial) -> Result<Option<()>> {
        let fractions = |range: Interval| Bounds {
            lower: range.low.try_into().ok(),
            upper: range.high.try_into().ok(),
        };
        let arguments = Interval::of_bounds(&self.range_of(argument)?.0);
        let range = fractions(function.range(arguments));
        let base = self.unknowns.add_base(range.clone(), *function == Elementary::Exp);
        self.values.insert(base, Polynomial::variable(self.images.len()));
        let slope = match function {
            Elementary::Exp => Monomial::power(base, 1),
            Elementary::Log => match self.power(argument, -Rational::ONE)? {
                Some((inverse, _)) => inverse,
                None => return Ok(None),
            },
            _ => {
                let slopes = function.slopes(arguments);
                Monomial::power(
                    self.unknowns.add_base(
                        fractions(Interval { high: slopes.high.min(1.0), ..slopes }),
                        false,
                    ),
                    1,
                )
            }
        };
        let sum = self.in_unknowns(argument)?;
        let mut gradient = self.gradient(&sum)?;
        for inner in gradient.values_mut() {
            *inner = Polynomial::from_terms(self.unknowns.multiple(inner, &slope, &Rational::ONE));
        }
        self.gradients.insert(base, gradient);
        self.images.push((Monomial::power(base, 1), Rational::ONE));
        self.ranges.push(range);
        Ok(Some(()))
    }

    /// Its derivative is a step, which is 0 or 1, times that of its argument.
    fn positive_part(&mut self, argument: &Polynomial) -> Result<Term> {
        let [step, part, negative] =
            [Bounds::between(0, 1), Bounds::at_least(0), Bounds::at_least(0)]
                .map(|range| self.unknowns.add_base(range, false));
        let sum = self.in_unknowns(argument)?;
        let mut gradient = self.gradient(&sum)?;
        gradient.values_mut().for_each(|inner| *inner *= Polynomial::variable(step));
        self.gradients.insert(part, gradient);
        let variable = argument
            .as_variable()
            .filter(|&i| i < self.problem.shown() && !self.unknowns.is_positive[i]);
        self.kinks.extend(variable.map(|variable| (variable, Kink { part, step, negative })));
        Ok((Monomial::power(part, 1), Rational::ONE))
    }

    /// In the shown variables, and not constant.
    pub fn is_affine(&self, value: &Polynomial) -> bool {
        value.degree() == 1 && value.variable_count() <= self.problem.shown()
    }

    fn is_positive(&self, monomial: &Monomial, coefficient: &Rational) -> bool {
        *coefficient > 0 && monomial.powers().all(|(i, _)| self.unknowns.is_positive[i])
    }

    fn is_nonnegative(&self, monomial: &Monomial, coefficient: &Rational) -> bool {
        let is_signed = |i: usize| self.unknowns.ranges[i].lower().is_some_and(|lower| *lower >= 0);
        *coefficient > 0 && monomial.powers().all(|(i, exponent)| is_signed(i) || exponent % 2 == 0)
    }
}

/// A polynomial as a positive number times one that is zero or whose first coefficient is ±1.
fn normalized(polynomial: &Polynomial) -> (Rational, Polynomial) {
    let size = polynomial.terms().next().map_or(Rational::ONE, |term| term.1.abs());
    let unit = polynomial * (&size).reciprocal();
    (size, unit)
}
