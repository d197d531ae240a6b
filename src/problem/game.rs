//! A game's equilibrium conditions, read from its table support by support.
//!
//! The variables are the probabilities. Each is paired with what its strategy falls short of its
//! player's payoff. Written out, those functions are larger than the table by the number of strategies.

use std::ops::Range;
use std::sync::Arc;

use super::{Bounds, Conditions, Face, Problem};
use crate::collecting::Collect;
use crate::order::Monomial;
use crate::{Polynomial, Rational, Side};

#[derive(Debug, PartialEq)]
pub(crate) struct Payoffs {
    /// The variables of each player.
    pub players: Vec<Range<usize>>,
    /// Each player's payoff at each profile in turn, the first player's strategy changing fastest.
    table: Vec<Rational>,
    /// How far in the table each player's next strategy is.
    strides: Vec<usize>,
}

impl Problem {
    /// The game in which each player has so many `strategies`.
    pub fn of_game(strategies: impl Iterator<Item = usize>, table: Vec<Rational>) -> Self {
        let (mut players, mut names) = (Vec::new(), Vec::new());
        for (count, k) in strategies.zip(1..) {
            players.push(names.len()..names.len() + count);
            names.extend((1..=count).map(|s| format!("p{k}s{s}")));
        }
        let strides = players.iter().scan(players.len(), |stride, own| {
            Some(std::mem::replace(stride, *stride * own.len()))
        });
        let game = Payoffs { strides: strides.collect_vec(), players, table };
        let blank = Self::new(vec![Polynomial::default(); names.len()]);
        Self { names, game: Some(Arc::new(game)), ..blank }
    }

    /// With the functions of a game written out.
    #[cfg(feature = "serde")]
    pub fn spelled_out(&self) -> std::borrow::Cow<'_, Self> {
        use std::borrow::Cow;

        self.game.as_ref().map_or(Cow::Borrowed(self), |game| {
            let functions = game.shortfalls(&vec![Side::Inside; self.size()]);
            Cow::Owned(Self { functions, game: None, ..self.clone() })
        })
    }
}

impl Payoffs {
    /// Each player's expected payoff on a face.
    pub fn expected(&self, face: &[Side]) -> Vec<Polynomial> {
        let payoff = |k: usize| {
            let played = self.played(k, face).zip(self.utilities(k, self.played(k, face), face));
            played.map(|(i, utility)| Polynomial::variable(i) * utility).sum()
        };
        (0..self.players.len()).map(payoff).collect_vec()
    }

    /// The function of each variable on a face.
    pub fn shortfalls(&self, face: &[Side]) -> Vec<Polynomial> {
        let own = self.expected(face).into_iter().enumerate().flat_map(|(k, payoff)| {
            self.utilities(k, self.players[k].clone(), face)
                .into_iter()
                .map(move |utility| &payoff - utility)
        });
        own.collect_vec()
    }

    /// Whether some player has no strategy, or one that is worse than another against every mixture
    /// of exactly the other supports: never better against a pure profile of them, and once worse.
    pub fn rules_out(&self, face: &[Side]) -> bool {
        self.players.iter().any(|own| !face[own.clone()].contains(&Side::Inside))
            || self.players.iter().enumerate().any(|(k, own)| {
                let profiles =
                    self.profiles(k, face, k, |&at, other, i| at + self.offset(other, i));
                let row =
                    |i: usize| profiles.iter().map(move |at| &self.table[at + self.offset(k, i)]);
                let beats = |j: usize, i: usize| {
                    row(j).zip(row(i)).all(|(a, b)| a >= b) && row(j).ne(row(i))
                };
                self.played(k, face).any(|i| own.clone().any(|j| j != i && beats(j, i)))
            })
    }

    /// Each player's first strategy on the face is held against the others.
    pub(super) fn conditions<'a>(&self, bounds: &'a [Bounds], face: Face) -> Conditions<'a> {
        let mut conditions = Conditions::new(&[], bounds, face.clone());
        for (k, own) in self.players.iter().enumerate() {
            let utilities = self.utilities(k, own.clone(), &face);
            let first = self.played(k, &face).next().unwrap_or(own.start);
            for i in own.clone().filter(|&i| i != first) {
                let shortfall = &utilities[first - own.start] - &utilities[i - own.start];
                match face[i] {
                    Side::Inside => conditions.equations.push(shortfall),
                    _ => conditions.inequalities.push(shortfall),
                }
            }
            conditions
                .equations
                .push(self.played(k, &face).map(Polynomial::variable).sum::<Polynomial>() - 1);
        }
        conditions
    }

    /// With each player's payoff as a free variable, which for two players makes the problem linear.
    pub fn with_free_payoffs(&self) -> Problem {
        let size = self.players.last().map_or(0, |last| last.end);
        let everywhere = vec![Side::Inside; size];
        let shortfalls = self.players.iter().enumerate().flat_map(|(k, own)| {
            let utilities = self.utilities(k, own.clone(), &everywhere).into_iter();
            utilities.map(move |utility| Polynomial::variable(size + k) - utility)
        });
        // With this sign, a zero-sum game is monotone.
        let total =
            |own: &Range<usize>| 1 - own.clone().map(Polynomial::variable).sum::<Polynomial>();
        let mut problem =
            Problem::new(shortfalls.chain(self.players.iter().map(total)).collect_vec());
        problem.bounds[size..].fill(Bounds::free());
        problem
    }

    fn played(&self, player: usize, face: &[Side]) -> impl Iterator<Item = usize> {
        self.players[player].clone().filter(|&i| face[i] == Side::Inside)
    }

    fn offset(&self, player: usize, strategy: usize) -> usize {
        (strategy - self.players[player].start) * self.strides[player]
    }

    /// For each pure profile of the other players on a face: `start` after `choose` for each of them.
    fn profiles<T>(
        &self,
        player: usize,
        face: &[Side],
        start: T,
        choose: impl Fn(&T, usize, usize) -> T,
    ) -> Vec<T> {
        (0..self.players.len()).filter(|&other| other != player).fold(
            vec![start],
            |known, other| {
                let longer = self
                    .played(other, face)
                    .flat_map(|i| known.iter().map(move |profile| (profile, i)));
                longer.map(|(profile, i)| choose(profile, other, i)).collect_vec()
            },
        )
    }

    /// The expected payoff of some pure strategies on a face, multilinear in the other players' variables.
    fn utilities(
        &self,
        player: usize,
        strategies: impl Iterator<Item = usize>,
        face: &[Side],
    ) -> Vec<Polynomial> {
        let profiles = self.profiles(
            player,
            face,
            (Monomial::default(), player),
            |(monomial, at), other, i| {
                (monomial * &Monomial::power(i, 1), at + self.offset(other, i))
            },
        );
        let utility = |i: usize| {
            let term = |(monomial, at): &(Monomial, usize)| {
                (monomial.clone(), self.table[at + self.offset(player, i)].clone())
            };
            Polynomial::from_terms(profiles.iter().map(term))
        };
        strategies.map(utility).collect_vec()
    }
}
