//! A game's equilibrium conditions, support by support.

use std::ops::Range;

use super::Game;
use crate::order::Monomial;
use crate::problem::{Conditions, Face, Problem};
use crate::solve::Faces;
use crate::{Bounds, Control, Polynomial, Result, Side};

pub(super) struct Supports<'a> {
    game: &'a Game,
    /// The variables of each player: the probabilities of that player's strategies.
    pub players: Vec<Range<usize>>,
    /// The expected payoff of each pure strategy, multilinear in the other players' variables.
    utilities: Vec<Polynomial>,
    /// Each player's expected payoff.
    pub payoffs: Vec<Polynomial>,
    /// Each probability is paired with what its strategy falls short of the player's payoff.
    problem: Problem,
}

pub(super) fn variable_names(game: &Game) -> Vec<String> {
    let players = game.strategies.iter().zip(1..);
    players.flat_map(|(own, k)| (1..=own.len()).map(move |s| format!("p{k}s{s}"))).collect()
}

impl<'a> Supports<'a> {
    pub fn new(game: &'a Game, control: &Control) -> Result<Self> {
        let mut players: Vec<Range<usize>> = Vec::new();
        for strategies in &game.strategies {
            let start = players.last().map_or(0, |previous| previous.end);
            players.push(start..start + strategies.len());
        }
        let mut terms = vec![Vec::new(); players.last().map_or(0, |last| last.end)];
        for (mut index, payoffs) in game.payoffs.chunks(players.len().max(1)).enumerate() {
            control.check_every(index)?;
            let mut chosen = Vec::new();
            for own in &players {
                chosen.push(own.start + index % own.len());
                index /= own.len();
            }
            let profile =
                chosen.iter().fold(Monomial::default(), |m, &i| &m * &Monomial::power(i, 1));
            for (&own, payoff) in chosen.iter().zip(payoffs) {
                terms[own].push((profile.restricted(|i| i != own), payoff.clone()));
            }
        }
        let utilities: Vec<_> = terms.into_iter().map(Polynomial::from_terms).collect();
        let payoff =
            |own: &Range<usize>| own.clone().map(|i| Polynomial::variable(i) * &utilities[i]).sum();
        let payoffs: Vec<Polynomial> = players.iter().map(payoff).collect();
        let mut problem = Problem { names: variable_names(game), ..Problem::default() };
        for (k, own) in players.iter().enumerate() {
            for i in own.clone() {
                control.check()?;
                problem.functions.push(&payoffs[k] - &utilities[i]);
                problem.bounds.push(Bounds::default());
            }
        }
        Ok(Self { game, players, utilities, payoffs, problem })
    }

    /// Whether some strategy in a support is worse than another against every mixture of exactly
    /// the other supports: never better against a pure profile of them, and once worse.
    fn has_dominated(&self, supports: &[Vec<usize>]) -> bool {
        let mut strides = vec![self.players.len()];
        self.players.iter().for_each(|own| strides.push(own.len() * strides[strides.len() - 1]));
        self.players.iter().enumerate().any(|(k, own)| {
            let mut profiles = vec![k];
            for other in (0..supports.len()).filter(|&other| other != k) {
                let steps = supports[other]
                    .iter()
                    .map(|i| (i - self.players[other].start) * strides[other]);
                profiles = steps
                    .flat_map(|step| profiles.iter().map(move |offset| offset + step))
                    .collect();
            }
            let (payoffs, stride) = (&self.game.payoffs, strides[k]);
            let row =
                |i: usize| profiles.iter().map(move |at| &payoffs[at + (i - own.start) * stride]);
            let beats =
                |j: usize, i: usize| row(j).zip(row(i)).all(|(a, b)| a >= b) && row(j).ne(row(i));
            supports[k].iter().any(|&i| own.clone().any(|j| j != i && beats(j, i)))
        })
    }
}

impl Faces for Supports<'_> {
    fn problem(&self) -> &Problem {
        &self.problem
    }

    fn conditions(&self, face: Face) -> Option<Conditions<'_>> {
        let support =
            |own: &Range<usize>| own.clone().filter(|&i| face[i] == Side::Inside).collect();
        let supports: Vec<Vec<_>> = self.players.iter().map(support).collect();
        if supports.iter().any(Vec::is_empty) || self.has_dominated(&supports) {
            return None;
        }
        let mut conditions = Conditions::new(&[], &self.problem.bounds, face);
        for (own, support) in self.players.iter().zip(supports) {
            let best = conditions.restrict(&self.utilities[support[0]]);
            for i in own.clone().filter(|&i| i != support[0]) {
                let shortfall = &best - conditions.restrict(&self.utilities[i]);
                match conditions.face[i] {
                    Side::Inside => conditions.equations.push(shortfall),
                    _ => conditions.inequalities.push(shortfall),
                }
            }
            conditions
                .equations
                .push(support.into_iter().map(Polynomial::variable).sum::<Polynomial>() - 1);
        }
        Some(conditions)
    }

    /// With two players, and each one's payoff as a free variable, the conditions are linear.
    fn linear(&self) -> Option<Problem> {
        (self.players.len() <= 2).then(|| {
            let size = self.utilities.len();
            let shortfalls = self.players.iter().zip(size..).flat_map(|(own, payoff)| {
                own.clone().map(move |i| Polynomial::variable(payoff) - &self.utilities[i])
            });
            // With this sign, a zero-sum game is monotone.
            let totals = self
                .players
                .iter()
                .map(|own| 1 - own.clone().map(Polynomial::variable).sum::<Polynomial>());
            let mut problem = Problem::new(shortfalls.chain(totals).collect());
            problem.bounds[size..].fill(Bounds::free());
            problem
        })
    }
}
