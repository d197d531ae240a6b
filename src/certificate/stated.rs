//! A problem as a certificate states it: its text, and the pairs and conditions that a checker reads from that.

use std::collections::HashSet;
use std::sync::Arc;

use super::listed::Listed;
use super::node::Node;
use super::ranges::Cut;
use crate::collecting::Collect;
use crate::expr::Operation;
use crate::problem::{Demand, Payoffs, Problem, Relation, Sense};
use crate::{Bounds, Control, Polynomial, Real, Result, Side, Solutions};

/// Words that would make a line of the text ambiguous as the names of variables.
const KEYWORDS: [&str; 8] = ["let", "where", "minimize", "maximize", "max", "inf", "in", "free"];

pub(super) struct Stated {
    pub text: String,
    /// Of the variables that are not helpers.
    pub names: Vec<String>,
    /// The objective or its negative, whichever is to be least.
    pub cost: Polynomial,
    /// A game is stated with one more variable for each player's payoff.
    game: Option<Arc<Payoffs>>,
    functions: Vec<Polynomial>,
    bounds: Arc<[Bounds]>,
    /// The helpers that are roots, and so never negative.
    roots: Vec<usize>,
    conditions: Vec<(Polynomial, Demand)>,
}

impl Stated {
    /// Of a problem with no elementary function.
    pub fn new(problem: &Problem) -> Self {
        let (game, own) = (problem.game.clone(), problem.shown());
        let mut problem = game.as_ref().map_or_else(
            || problem.clone(),
            |game| {
                let payoffs = (1..=game.players.len()).map(|player| format!("payoff{player}"));
                let names = problem.names.iter().cloned().chain(payoffs).collect_vec();
                Problem { names, ..game.with_free_payoffs() }
            },
        );
        let (shown, mut seen) = (problem.shown(), HashSet::new());
        if !problem.names[..shown].iter().all(|name| is_plain(name) && seen.insert(name.clone())) {
            problem.names.iter_mut().zip(1..).for_each(|(name, k)| *name = format!("x{k}"));
        }
        // The cost is no variable here, since it would add roots at infinity.
        let cost =
            problem.sense.and_then(|_| problem.definitions.pop()).map(|helper| helper.argument);
        if cost.is_some() {
            problem.helpers -= 1;
            problem.functions.pop();
            problem.bounds.pop();
        }
        let mut text = problem.to_string();
        if let Some((sense, cost)) = problem.sense.zip(cost.as_ref()) {
            let objective = if sense == Sense::Minimize { cost.clone() } else { -cost };
            text += &format!(
                "\n{} {}",
                sense.keyword(),
                objective.display(&problem.names_in_file(problem.helpers))
            );
        }
        let (mut bounds, mut roots) = (problem.bounds.clone(), Vec::new());
        for (i, helper) in (shown..).zip(&problem.definitions) {
            bounds[i] = if helper.operation == Operation::PositivePart {
                Bounds::default()
            } else {
                Bounds::free()
            };
            roots.extend(
                matches!(helper.operation, Operation::Root(_) | Operation::InverseRoot(_))
                    .then_some(i),
            );
        }
        let conditions = (problem.selection.equations.iter().map(|g| (g.clone(), Demand::Zero)))
            .chain(problem.stated_nonnegative().map(|g| (g.clone(), Demand::Weak)))
            .chain(problem.selection.positive.iter().map(|g| (g.clone(), Demand::Strict)))
            .collect_vec();
        problem.names.truncate(own);
        Self {
            text,
            game,
            cost: cost.unwrap_or_default(),
            names: problem.names,
            functions: problem.functions,
            bounds: bounds.into(),
            roots,
            conditions,
        }
    }

    /// The node that the theorems speak of.
    pub fn pairs(&self) -> Node {
        Node::new(&self.functions, Arc::clone(&self.bounds))
    }

    /// The first node.
    pub fn root(&self) -> Node {
        let mut node = self.pairs();
        self.roots.iter().for_each(|&i| node.ranges.narrow(&Cut::new(i, Relation::AtLeast, 0)));
        for (g, demand) in &self.conditions {
            let relation = match demand {
                Demand::Zero => Relation::Equal,
                Demand::Weak => Relation::AtLeast,
                Demand::Strict => Relation::Above,
            };
            node.learn(g, relation);
        }
        node
    }

    /// The points of a set of this problem, with their helpers.
    pub fn listed(&self, solutions: &Solutions, control: &Control) -> Result<Vec<Listed>> {
        let whole = |k: usize| {
            let parts = || [&solutions.points[k]].into_iter().chain(solutions.hidden.get(k));
            let sides = parts().flat_map(|part| &part.sides).zip(self.bounds.iter());
            let sides = sides
                .map(|(&side, pair)| if pair.value(side).is_some() { side } else { Side::Inside });
            let mut sides = sides.collect_vec();
            let mut coordinates = parts().flat_map(|part| part.coordinates.clone()).collect_vec();
            let payoffs = self.game.iter().flat_map(|game| game.expected(&sides));
            let payoffs = payoffs.map(|payoff| Real::evaluate(&payoff, &coordinates)).collect_vec();
            coordinates.extend(payoffs);
            coordinates.truncate(self.bounds.len());
            sides.resize(self.bounds.len(), Side::Inside);
            Listed::new(coordinates, sides, control)
        };
        (0..solutions.points.len()).map(whole).try_collect_vec()
    }

    /// All that makes a point a solution, but for the values of the variables that are at a bound.
    pub fn conditions_at(&self, point: &Listed) -> Vec<(Polynomial, Demand)> {
        let mut conditions = self.conditions.clone();
        conditions.extend(self.roots.iter().map(|&i| (Polynomial::variable(i), Demand::Weak)));
        for (i, (f, pair)) in self
            .functions
            .iter()
            .zip(self.bounds.iter())
            .enumerate()
            .filter(|own| !own.1.1.is_fixed())
        {
            let x = Polynomial::variable(i);
            match point.sides[i] {
                Side::Lower => conditions.push((f.clone(), Demand::Weak)),
                Side::Upper => conditions.push((-f, Demand::Weak)),
                Side::Inside | Side::Within => {
                    let gaps = pair
                        .lower()
                        .map(|lower| &x - lower)
                        .into_iter()
                        .chain(pair.upper().map(|upper| upper - &x));
                    conditions.extend(
                        gaps.map(|gap| (gap, Demand::Weak)).chain([(f.clone(), Demand::Zero)]),
                    );
                }
            }
        }
        conditions
    }

    pub fn bounds(&self) -> &[Bounds] {
        &self.bounds
    }
}

/// Whether it is a word, perhaps with one index in square brackets.
fn is_plain(name: &str) -> bool {
    let is_word = |text: &str, also: u8| {
        !text.is_empty()
            && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_' || byte == also)
    };
    let (word, index) =
        name.strip_suffix(']').and_then(|open| open.split_once('[')).unwrap_or((name, "0"));
    word.starts_with(|first: char| first.is_ascii_alphabetic())
        && is_word(word, b'_')
        && is_word(index, b',')
        && !KEYWORDS.contains(&word)
}
