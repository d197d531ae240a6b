//! A problem with any bounds, as equations and complementary pairs of non-negative forms.

use malachite::Rational;
use malachite::base::num::basic::traits::Zero;

use super::tableau::{Tableau, Unknown};
use crate::collecting::Collect;
use crate::problem::Problem;
use crate::{Control, Polynomial, Result, Side};

/// One finite bound of one variable.
pub(super) struct Pair {
    pub variable: usize,
    pub side: Side,
    /// l for a lower bound and -u for an upper one, so that ±x is this plus the gap.
    pub offset: Rational,
}

/// The solutions are the points where the equations hold, the slacks are non-negative and each
/// pair has a zero slack.
///
/// With n variables in the problem, variable n + i is the force of the upper bound on x_i, where
/// x_i has a lower bound too.
pub(super) struct Pairs {
    pub variables: usize,
    pub pairs: Vec<Pair>,
    pub equations: Vec<Polynomial>,
    /// The [`gap`] and the [`force`] of each pair.
    pub slacks: Vec<Polynomial>,
}

/// The slack that is the distance from the bound of `pair`.
pub(super) fn gap(pair: usize) -> usize {
    2 * pair
}

/// The slack that is the part of the function which the bound of `pair` holds back.
pub(super) fn force(pair: usize) -> usize {
    2 * pair + 1
}

impl Pairs {
    pub fn new(problem: &Problem) -> Self {
        let n = problem.size();
        let (mut pairs, mut equations, mut slacks) = (Vec::new(), Vec::new(), Vec::new());
        for (variable, (f, bounds)) in problem.functions.iter().zip(&problem.bounds).enumerate() {
            let [x, held] = [variable, n + variable].map(Polynomial::variable);
            let mut add = |side, bound: &Rational, force| {
                let (x, offset) =
                    if side == Side::Lower { (x.clone(), bound.clone()) } else { (-&x, -bound) };
                slacks.extend([x - offset.clone(), force]);
                pairs.push(Pair { variable, side, offset });
            };
            match (bounds.lower(), bounds.upper()) {
                (Some(value), _) if bounds.is_fixed() => {
                    add(Side::Lower, value, Polynomial::default());
                    equations.push(&x - value.clone());
                }
                (Some(lower), Some(upper)) => {
                    add(Side::Lower, lower, f + &held);
                    add(Side::Upper, upper, held);
                }
                (Some(lower), None) => add(Side::Lower, lower, f.clone()),
                (None, Some(upper)) => add(Side::Upper, upper, -f),
                (None, None) => equations.push(f.clone()),
            }
        }
        Self { variables: 2 * n, pairs, equations, slacks }
    }

    /// A solution of `problem`, followed by the forces of its upper bounds.
    pub fn lift(problem: &Problem, solution: &[Rational]) -> Vec<Rational> {
        let held = problem.functions.iter().map(|f| (-f.at(solution)).max(Rational::ZERO));
        solution.iter().cloned().chain(held).collect_vec()
    }

    /// Feasible tableaux, in slacks alone, of the groups of constraints that share no variable,
    /// and the group of each slack; `None` if the constraints contradict each other.
    pub fn components(&self, control: &Control) -> Result<Option<(Vec<Tableau>, Vec<usize>)>> {
        let forms: Vec<_> = self.slacks.iter().chain(&self.equations).collect();
        let occurring = forms.iter().map(|form| form.occurring()).collect_vec();
        let mut users = vec![Vec::new(); self.variables];
        for (k, variables) in occurring.iter().enumerate() {
            variables.iter().for_each(|&i| users[i].push(k));
        }
        let (mut tableaux, mut homes) = (Vec::new(), vec![None; forms.len()]);
        for start in 0..forms.len() {
            let (mut members, mut variables, mut pending) = (Vec::new(), Vec::new(), vec![start]);
            while let Some(k) = pending.pop() {
                if homes[k].is_none() {
                    homes[k] = Some(tableaux.len());
                    members.push(k);
                    variables.extend(&occurring[k]);
                    occurring[k].iter().for_each(|&i| pending.append(&mut users[i]));
                }
            }
            if members.is_empty() {
                continue;
            }
            control.check_every(tableaux.len())?;
            members.sort_unstable();
            variables.sort_unstable();
            variables.dedup();
            let (slacks, equations) =
                members.split_at(members.partition_point(|&k| k < self.slacks.len()));
            let equations = equations.iter().map(|&k| forms[k]);
            let slacks = slacks.iter().map(|&k| (k, forms[k]));
            let Some(mut tableau) = Tableau::feasible(&variables, equations, slacks, control)?
            else {
                return Ok(None);
            };
            tableau.rows.retain(|row| matches!(row.label, Unknown::Slack(_)));
            tableaux.push(tableau);
        }
        Ok(Some((tableaux, homes.into_iter().flatten().collect())))
    }
}
