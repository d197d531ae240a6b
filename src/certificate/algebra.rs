//! Closes one face by exact algebra: factors, a Gröbner basis, and then the real roots of each variable.

use super::basis::Basis;
use super::budget::within_budget;
use super::grid::Grid;
use super::listed::Listed;
use super::node::Node;
use super::ranges::Cut;
use super::step::{Combination, Enclosure, Step};
use super::{boxes, farkas};
use crate::collecting::Collect;
use crate::order::Monomial;
use crate::problem::Relation;
use crate::{Control, Polynomial, Result};

/// The degree up to which an eliminant is looked for, with finitely many roots and without.
const MAX_ROOTS: usize = 2_000;
const MAX_DEGREE_ON_A_CURVE: usize = 8;

/// On a curve, the degree of the multipliers that are tried, and what one search of its box may take.
const MAX_MULTIPLIER_DEGREE: u32 = 4;
const SEARCH_STEPS: u64 = 200_000_000;

/// The cost of a gcd is exponential in the variables.
const MAX_GCD_VARIABLES: usize = 5;

const UNSETTLED: &str = "A face has roots, perhaps infinitely many, of which no rule was found to show that they are not solutions.";

pub(super) fn close(node: Node, listed: &[Listed], control: &Control) -> Result<Vec<Step>> {
    let mut algebra = Algebra { listed, control, steps: Vec::new(), open: vec![Basis::new(node)] };
    while let Some(basis) = algebra.open.pop() {
        algebra.advance(basis)?;
    }
    Ok(algebra.steps)
}

struct Algebra<'a> {
    listed: &'a [Listed],
    control: &'a Control,
    steps: Vec<Step>,
    /// The checker's stack.
    open: Vec<Basis>,
}

impl Algebra<'_> {
    /// Closes a node, or puts simpler ones on the stack.
    fn advance(&mut self, mut basis: Basis) -> Result<()> {
        let mut unseen = basis.members.clone();
        loop {
            if let Some(step) = basis.node.refutation() {
                self.steps.push(step);
                return Ok(());
            }
            for fact in unseen {
                if self.fix(&basis, fact)
                    || self.factor(&basis, fact)?
                    || self.close_by_roots(&basis, fact)?
                {
                    return Ok(());
                }
            }
            let Some(step) = basis.advance(self.control)? else { break };
            self.steps.push(step);
            unseen = vec![basis.node.facts.len() - 1];
        }
        let is_finite = basis.is_finite();
        let most = if is_finite { MAX_ROOTS } else { MAX_DEGREE_ON_A_CURVE };
        let mut irreducible = Vec::new();
        for i in basis.node.ranges.unfixed() {
            let variable = Polynomial::variable(i);
            let Some(w) = basis.eliminant(&variable, most, self.control)? else { continue };
            let Some(fact) = self.state(&mut basis, &w.after(&[variable]))? else { continue };
            if self.factor(&basis, fact)? {
                return Ok(());
            }
            irreducible.push((i, fact));
        }
        if self.remove_tie(&mut basis, most)? {
            return Ok(());
        }
        match Grid::new(&basis.node, &irreducible, self.listed, self.control)?.close(is_finite)? {
            Some(steps) => self.steps.extend(steps),
            None => self.close_curve(basis)?,
        }
        Ok(())
    }

    /// Says whether the real roots of an irreducible equation in one variable close the node. That spares the basis its others.
    fn close_by_roots(&mut self, basis: &Basis, fact: usize) -> Result<bool> {
        let [i] = basis.node.facts[fact].occurring()[..] else { return Ok(false) };
        let steps =
            Grid::new(&basis.node, &[(i, fact)], self.listed, self.control)?.close(false)?;
        Ok(steps.map(|steps| self.steps.extend(steps)).is_some())
    }

    fn state(&mut self, basis: &mut Basis, polynomial: &Polynomial) -> Result<Option<usize>> {
        Ok(basis.state(polynomial, self.control)?.map(|(fact, step)| {
            self.steps.extend(step);
            fact
        }))
    }

    /// Cuts a range down to the root of a linear equation in one variable, and says whether the fact is one.
    fn fix(&mut self, basis: &Basis, fact: usize) -> bool {
        let equation = basis.node.facts[fact].monic();
        let Some(i) = (&equation - equation.constant_term()).as_variable() else { return false };
        let mut node = Some(basis.node.clone());
        for relation in [Relation::Below, Relation::Above] {
            let cut = Cut::new(i, relation, -equation.constant_term());
            if node.as_ref().is_some_and(|node| node.ranges.reaches(&cut)) {
                self.steps.extend([Step::Split(cut.clone()), Step::Rootless(fact)]);
                node = node.and_then(|node| node.part(&cut.opposite()));
            }
        }
        self.open.extend(node.map(|node| basis.on(node)));
        true
    }

    /// Puts a node for each factor of an equation on the stack, and says whether it had any but itself.
    fn factor(&mut self, basis: &Basis, fact: usize) -> Result<bool> {
        let factors = factors_of(&basis.node.facts[fact], self.control)?;
        Ok(self.branch(basis, fact, factors))
    }

    fn branch(&mut self, basis: &Basis, fact: usize, factors: Vec<(Polynomial, usize)>) -> bool {
        let is_proper = factors.iter().map(|factor| factor.1).sum::<usize>() > 1;
        if is_proper {
            self.open.extend(factors.iter().rev().map(|factor| basis.with_factor(fact, &factor.0)));
            self.steps.push(Step::Factors(fact, factors));
        }
        is_proper
    }

    /// No enclosure refutes g > 0 where g is zero. So the roots at which it is are set apart, and refuted by the equation g = 0.
    fn remove_tie(&mut self, basis: &mut Basis, most: usize) -> Result<bool> {
        let strict = basis.node.stated().filter(|fact| fact.2 == Relation::Above);
        for (condition, g) in strict.map(|fact| (fact.0, fact.1.clone())).collect_vec() {
            let Some(w) = basis.eliminant(&g, most, self.control)? else { continue };
            let order = w.terms().next_back().map_or(0, |term| term.0.degree());
            let Some(rest) =
                w.checked_div(&Polynomial::variable(0).pow(order)).filter(|_| order > 0)
            else {
                continue;
            };
            let image = std::slice::from_ref(&g);
            let Some(fact) = self.state(basis, &w.after(image))? else { continue };
            if w.degree() == 1 {
                let scale = &g.terms[0].1 / &basis.node.facts[fact].terms[0].1;
                let sum =
                    [(condition, Polynomial::constant(1)), (fact, Polynomial::constant(-scale))];
                self.steps.push(Step::Empty(Enclosure::Termwise, Combination::of(sum)));
            } else {
                let others = Some((rest.after(image), 1)).filter(|_| rest.degree() > 0);
                self.branch(
                    basis,
                    fact,
                    [(g, order as usize)].into_iter().chain(others).collect_vec(),
                );
            }
            return Ok(true);
        }
        Ok(false)
    }

    /// The format has no complete rule for a curve, but its inequalities often leave little of it.
    fn close_curve(&mut self, basis: Basis) -> Result<()> {
        let node = basis.node.clone();
        for degree in 0..=MAX_MULTIPLIER_DEGREE {
            if let Some(step) = farkas::refute(&node, &basis.essential(), degree, self.control)? {
                self.steps.push(step);
                return Ok(());
            }
        }
        let search = |control: &Control| boxes::close(&node, self.listed, control);
        if let Some(steps) = within_budget(SEARCH_STEPS, self.control, &search)? {
            self.steps.extend(steps);
        } else if let Some(cut) = self.telling_cut(&node) {
            self.open.extend(node.halves(&cut).into_iter().rev().map(|half| basis.on(half)));
            self.steps.push(Step::Split(cut));
        } else {
            self.steps.push(Step::Trust(UNSETTLED.into()));
        }
        Ok(())
    }

    /// Terms have signs once their variables have, and a lone solution on a curve is often at a fraction.
    fn telling_cut(&self, node: &Node) -> Option<Cut> {
        let unfixed = node.ranges.unfixed();
        let is_here = |point: &&Listed| point.may_be_in(&node.ranges.closure);
        let values = self.listed.iter().filter(is_here).flat_map(|point| {
            unfixed
                .iter()
                .filter_map(|&i| Some((i, point.coordinates[i].known_rational()?.clone())))
        });
        let mut places = unfixed.iter().map(|&i| (i, 0.into())).chain(values);
        let (i, at) = places.find(|(i, at)| node.ranges.holds(*i, at))?;
        let below = Cut::new(i, Relation::Below, at);
        Some(if node.ranges.reaches(&below) {
            below
        } else {
            Cut { relation: Relation::Above, ..below }
        })
    }
}

/// The irreducible factors of a polynomial in one variable. Of any other, those that gcds show.
fn factors_of(polynomial: &Polynomial, control: &Control) -> Result<Vec<(Polynomial, usize)>> {
    let variables = polynomial.occurring();
    if let [i] = variables[..] {
        let factors = polynomial.dense().factor_with(control)?;
        return Ok(factors
            .iter()
            .map(|(factor, power)| (factor.to_polynomial(i), *power))
            .collect_vec());
    }
    let common =
        polynomial.terms().map(|term| term.0.clone()).reduce(|a, b| a.gcd(&b)).unwrap_or_default();
    let single = common.powers().next().map(|(i, _)| Polynomial::variable(i));
    let is_proper = |divisor: &Polynomial| (1..polynomial.degree()).contains(&divisor.degree());
    let contents = variables
        .iter()
        .filter(|_| variables.len() <= MAX_GCD_VARIABLES)
        .map(|&i| content(polynomial, i));
    let square_free = std::iter::once_with(|| polynomial.cheaply_square_free());
    let Some(divisor) = single.into_iter().chain(square_free).chain(contents).find(is_proper)
    else {
        return Ok(vec![(polynomial.clone(), 1)]);
    };
    let mut factors = factors_of(&divisor, control)?;
    for (factor, power) in
        factors_of(&polynomial.checked_div(&divisor).unwrap_or_default(), control)?
    {
        match factors.iter_mut().find(|own| own.0.monic() == factor.monic()) {
            Some(own) => own.1 += power,
            None => factors.push((factor, power)),
        }
    }
    Ok(factors)
}

/// The gcd of the coefficients of a polynomial in one of its variables.
fn content(polynomial: &Polynomial, variable: usize) -> Polynomial {
    let coefficient = |power: u32| {
        let terms = polynomial.terms().filter(|term| term.0.exponent(variable) == power);
        let rest = |monomial: &Monomial| monomial.restricted(|i| i != variable);
        Polynomial::from_terms(terms.map(|(monomial, value)| (rest(monomial), value.clone())))
    };
    (0..=polynomial.degree_in(variable))
        .rev()
        .map(coefficient)
        .fold(Polynomial::default(), |gcd, next| gcd.gcd(&next))
}
