//! Free variables that an equation defines.

use std::collections::{BTreeSet, VecDeque};

use malachite::Rational;
use malachite::base::num::arithmetic::traits::{Height, Reciprocal};

use super::Reduced;
use crate::collecting::Collect;
use crate::order::Monomial;
use crate::problem::{Problem, Selection};
use crate::{Bounds, Control, Polynomial, Result, Side};

/// Expanding may bring this many terms in all, which takes a few tenths of a second.
const EXPANSION: f64 = 500_000.0;

/// A definition with a longer coefficient is not used, since each elimination adds to them.
const MAX_BITS: u64 = 2048;

/// How much larger the functions may become.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Growth {
    /// Not at all: only variables go that no function holds but their own.
    Unused,
    /// Not in terms and not in degree, which suits a search.
    None,
    /// Up to a budget, and only where no function is nonlinear in the variable.
    Linear,
    /// Up to a budget, into any function.
    Expanding,
}

struct Eliminator<'a> {
    problem: &'a Problem,
    /// The function of each variable, and then the side conditions.
    functions: Vec<Polynomial>,
    users: Vec<BTreeSet<usize>>,
    /// Each variable that went, with its definition in those that were left then.
    definitions: Vec<(usize, Polynomial)>,
    growth: Growth,
    budget: f64,
}

/// Puts in the free variables that the equations of free variables define; `None` if there is none.
pub(crate) fn substitute(
    problem: &Problem,
    growth: Growth,
    control: &Control,
) -> Result<Option<Reduced>> {
    let free = (0..problem.size())
        .filter(|&i| problem.bounds[i] == Bounds::free() && !problem.elementary.contains_key(&i))
        .collect_vec();
    if free.is_empty() {
        return Ok(None);
    }
    let Selection { equations, nonnegative, positive } = &problem.selection;
    let functions = [&problem.functions[..], equations, nonnegative, positive].concat();
    let mut users = vec![BTreeSet::new(); problem.size()];
    for (i, function) in functions.iter().enumerate() {
        function.occurring().into_iter().for_each(|j| _ = users[j].insert(i));
    }
    let mut eliminator = Eliminator {
        problem,
        functions,
        users,
        definitions: Vec::new(),
        growth,
        budget: EXPANSION,
    };
    // An equation that defines its own variable goes first, since that keeps the pairing.
    for keeps_pairing in [true, false]
        .into_iter()
        .filter(|&keeps| keeps || !matches!(growth, Growth::Unused | Growth::Linear))
    {
        let mut pending = VecDeque::from(free.clone());
        while let Some(row) = pending.pop_front() {
            control.check()?;
            // A variable that one equation fewer holds may be unused now.
            let freed = eliminator.use_equation(row, keeps_pairing).unwrap_or_default();
            pending.extend(
                freed
                    .into_iter()
                    .filter(|&i| free.binary_search(&i).is_ok() && eliminator.users[i].len() == 1),
            );
        }
    }
    eliminator.finish(control)
}

impl Eliminator<'_> {
    /// Eliminates a variable by this equation if it may, and gives those of its definition.
    fn use_equation(&mut self, row: usize, keeps_pairing: bool) -> Option<Vec<usize>> {
        let equation = &self.functions[row];
        let linear = equation
            .terms()
            .filter(|term| term.0.degree() == 1)
            .filter_map(|(m, c)| Some((m.powers().next()?.0, c)));
        let candidates = linear.filter(|&(j, _)| {
            (j == row || !keeps_pairing)
                && self.problem.bounds[j] == Bounds::free()
                && !self.problem.elementary.contains_key(&j)
        });
        let mut sole = candidates
            .filter(|&(j, _)| equation.terms().filter(|term| term.0.exponent(j) > 0).count() == 1);
        let is_short = equation.terms().all(|term| term.1.height_significant_bits() <= MAX_BITS);
        let (variable, slope, added) = sole.find_map(|(j, slope)| {
            Some((j, slope, self.added_terms(row, j).filter(|_| is_short)?))
        })?;
        let definition = Polynomial::variable(variable) - equation * slope.reciprocal();
        drop(sole);
        self.budget -= added.max(0.0);

        self.replace(row, Polynomial::default());
        for user in self.users[variable].clone() {
            self.replace(user, self.functions[user].substitute(variable, &definition));
        }
        // The equation of the variable that goes passes to the one whose equation was used.
        let orphan = self.replace(variable, Polynomial::default());
        self.replace(row, orphan);
        let variables = definition.occurring();
        self.definitions.push((variable, definition));
        Some(variables)
    }

    /// How many more terms there are if `row` eliminates `variable`, provided that is allowed.
    fn added_terms(&self, row: usize, variable: usize) -> Option<f64> {
        let (length, degree) =
            (self.functions[row].terms().len() as f64 - 1.0, self.functions[row].degree());
        let mut added = -length - 1.0;
        for &user in self.users[variable].iter().filter(|&&user| user != row) {
            for (monomial, _) in
                self.functions[user].terms().filter(|term| term.0.exponent(variable) > 0)
            {
                let exponent = monomial.exponent(variable);
                let keeps_shape = monomial.degree() == 1 || degree == 1 && length <= 1.0;
                let is_helper = (self.problem.shown()..self.problem.size()).contains(&user);
                if self.growth == Growth::Unused && user < self.problem.size()
                    || self.growth == Growth::Linear
                        && (is_helper || monomial.degree() > 1 || variable >= self.problem.shown())
                    || !keeps_shape && (self.growth != Growth::Expanding || degree > 1)
                {
                    return None;
                }
                added += (0..exponent)
                    .map(|k| (length + f64::from(k)) / f64::from(k + 1))
                    .product::<f64>()
                    - 1.0;
            }
        }
        (added
            <= if matches!(self.growth, Growth::Linear | Growth::Expanding) {
                self.budget
            } else {
                0.0
            })
        .then_some(added)
    }

    fn replace(&mut self, row: usize, function: Polynomial) -> Polynomial {
        self.functions[row].occurring().into_iter().for_each(|j| _ = self.users[j].remove(&row));
        function.occurring().into_iter().for_each(|j| _ = self.users[j].insert(row));
        std::mem::replace(&mut self.functions[row], function)
    }

    /// `None` also if the definitions grow too long, or pass the degree of the problem, once they are
    /// written in the kept variables.
    fn finish(mut self, control: &Control) -> Result<Option<Reduced>> {
        let (size, mut terms) = (self.problem.size(), 0.0);
        let highest = self.problem.functions.iter().map(Polynomial::degree).max().unwrap_or(0);
        let mut images: Vec<Option<(Polynomial, Side)>> = vec![None; size];
        for (variable, definition) in self.definitions.iter().rev() {
            control.check()?;
            let length =
                |j: usize| images[j].as_ref().map_or(1.0, |image| image.0.terms().len() as f64);
            terms += definition.terms_after(length);
            let degree = |monomial: &Monomial| {
                monomial
                    .powers()
                    .map(|(j, e)| e * images[j].as_ref().map_or(1, |image| image.0.degree()))
                    .sum::<u32>()
            };
            if terms > 2.0 * EXPANSION || definition.terms().any(|term| degree(term.0) > highest) {
                return Ok(None);
            }
            let image = definition.compose(|j| {
                images[j].as_ref().map_or_else(|| Polynomial::variable(j), |image| image.0.clone())
            });
            let is_long = |c: &Rational| c.height_significant_bits() > 16 * MAX_BITS;
            if image.terms().any(|term| is_long(term.1)) {
                return Ok(None);
            }
            images[*variable] = Some((image, Side::Inside));
        }
        let mut equations = self.functions.split_off(size);
        let mut nonnegative = equations.split_off(self.problem.selection.equations.len());
        let positive = nonnegative.split_off(self.problem.selection.nonnegative.len());
        let selection = Selection { equations, nonnegative, positive };
        Ok((!self.definitions.is_empty())
            .then(|| Reduced::new(self.problem, &self.functions, &selection, images)))
    }
}
