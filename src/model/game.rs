//! A finite game in strategic form.

use malachite::Rational;

use crate::collecting::Collect;
use crate::control::{Settings, settings_methods};
use crate::text::nfg::{numbered, profile_count};
use crate::{Error, Result, limits};

/// A game in which each player picks one of finitely many strategies. Players and strategies
/// count from 0. Games are equal whatever their settings.
///
/// ```
/// use polycp::model::Game;
///
/// let game: Game = r#"NFG 1 R "Pennies" { "Even" "Odd" } { 2 2 }  1 -1  -1 1  -1 1  1 -1"#.parse()?;
/// assert_eq!(game.players(), ["Even", "Odd"]);
/// assert!(game.title() == "Pennies" && game.strategies()[0] == ["1", "2"]);
/// assert_eq!(game.payoff(&[1, 0], 0), Some(&(-1).into()));
/// # Ok::<(), polycp::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Game {
    pub(crate) title: String,
    pub(crate) players: Vec<String>,
    pub(crate) strategies: Vec<Vec<String>>,
    /// Each player's payoff at each profile in turn, the first player's strategy changing fastest.
    pub(crate) payoffs: Vec<Rational>,
    pub(crate) settings: Settings,
}

settings_methods!(
    Game,
    "let problem = polycp::model::Game::bimatrix([[3, 0], [0, 2]], [[2, 0], [0, 3]])?;",
    ".equilibria()"
);

impl Game {
    /// The game in which player `i` has `strategies[i]` strategies.
    ///
    /// `payoffs` yields one payoff for each player at each profile, in Gambit's order: the first
    /// player's strategy changes fastest.
    ///
    /// ```
    /// use polycp::model::Game;
    ///
    /// let game = Game::new(&[2, 1, 2], [[1, 2, 3], [4, 5, 6], [7, 8, 9], [0, 0, 0]])?;
    /// assert_eq!(game.payoff(&[0, 0, 1], 1), Some(&8.into()));
    /// # Ok::<(), polycp::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Shape`] if a count does not fit, [`Error::Invalid`] if there is no player or one
    /// has no strategy, and [`Error::Limit`] past [`limits::STRATEGIES`] strategies in all or past
    /// [`limits::PAYOFFS`].
    pub fn new(
        strategies: &[usize],
        payoffs: impl IntoIterator<Item = impl IntoIterator<Item = impl Into<Rational>>>,
    ) -> Result<Self> {
        let shape = [profile_count(strategies)?, strategies.len()];
        let what = ["the number of strategy profiles", "the number of payoffs at a profile"];
        Ok(Self {
            title: String::new(),
            players: (1..=strategies.len()).map(|i| format!("Player {i}")).collect_vec(),
            strategies: strategies.iter().map(|&count| numbered(count)).collect_vec(),
            payoffs: flatten(rows(payoffs)?, shape, what)?,
            settings: Settings::default(),
        })
    }

    /// The game of two players, who get `a[i][j]` and `b[i][j]` when the first picks row `i` and
    /// the second column `j`.
    ///
    /// ```
    /// use polycp::model::Game;
    ///
    /// let dilemma = Game::bimatrix([[3, 0], [5, 1]], [[3, 5], [0, 1]])?;
    /// assert_eq!(dilemma.payoff(&[1, 0], 0), Some(&5.into()));
    /// # Ok::<(), polycp::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn bimatrix(
        a: impl IntoIterator<Item = impl IntoIterator<Item = impl Into<Rational>>>,
        b: impl IntoIterator<Item = impl IntoIterator<Item = impl Into<Rational>>>,
    ) -> Result<Self> {
        let (a, b) = (rows(a)?, rows(b)?);
        let shape @ [height, width] = [a.len(), a.first().map_or(0, Vec::len)];
        let a = flatten(a, shape, ["the number of rows of A", "the length of a row of A"])?;
        let b = flatten(b, shape, ["the number of rows of B", "the length of a row of B"])?;
        let cells = (0..width).flat_map(|j| (0..height).map(move |i| i * width + j));
        Self::new(&shape, cells.map(|cell| [a[cell].clone(), b[cell].clone()]))
    }

    /// The title that a file gave, or else nothing. Like the names, it may hold any character.
    pub fn title(&self) -> &str {
        &self.title
    }

    /// The names of the players; by default `Player 1`, `Player 2`, …
    pub fn players(&self) -> &[String] {
        &self.players
    }

    /// The names of each player's strategies; by default `1`, `2`, …
    pub fn strategies(&self) -> &[Vec<String>] {
        &self.strategies
    }

    /// What `player` gets when each player `i` picks `profile[i]`, if the game has all of these.
    pub fn payoff(&self, profile: &[usize], player: usize) -> Option<&Rational> {
        let count = self.players.len();
        if profile.len() != count || player >= count {
            return None;
        }
        let mut picks = profile.iter().zip(&self.strategies).rev();
        let index = picks.try_fold(0, |index, (&pick, names)| {
            (pick < names.len()).then(|| index * names.len() + pick)
        })?;
        self.payoffs.get(index * count + player)
    }
}

/// Collects a table, stopping at the limit even if an iterator is endless.
fn rows(
    table: impl IntoIterator<Item = impl IntoIterator<Item = impl Into<Rational>>>,
) -> Result<Vec<Vec<Rational>>> {
    let (mut rows, mut total) = (Vec::new(), 0);
    for row in table {
        let row = row.into_iter().take(limits::PAYOFFS.maximum() as usize + 1);
        let row = row.map(Into::into).collect_vec();
        total += row.len().max(1);
        limits::PAYOFFS.check(total)?;
        rows.push(row);
    }
    Ok(rows)
}

/// The entries row by row, if the table has this height and width.
fn flatten(rows: Vec<Vec<Rational>>, shape: [usize; 2], what: [&str; 2]) -> Result<Vec<Rational>> {
    Error::check_size(what[0], shape[0], rows.len())?;
    rows.iter().try_for_each(|row| Error::check_size(what[1], shape[1], row.len()))?;
    Ok(rows.into_iter().flatten().collect_vec())
}

#[cfg(test)]
mod tests {
    use std::iter::repeat;

    use super::*;

    #[test]
    fn the_first_player_changes_fastest() {
        let game = Game::bimatrix([[1, 2, 3], [4, 5, 6]], [[7, 8, 9], [10, 11, 12]]);
        assert_eq!(game, Game::new(&[2, 3], [[1, 7], [4, 10], [2, 8], [5, 11], [3, 9], [6, 12]]));
        let game = game.unwrap();
        assert_eq!(game.payoff(&[0, 2], 1), Some(&9.into()));
        for (profile, player) in [(&[2, 0][..], 0), (&[0, 3], 0), (&[0], 0), (&[0, 0], 2)] {
            assert_eq!(game.payoff(profile, player), None);
        }
    }

    #[test]
    fn a_wrong_shape_names_both_sizes() {
        let message = |game: Result<Game>| game.unwrap_err().to_string();
        let profiles = "the number of strategy profiles: expected 4, found 3";
        assert_eq!(message(Game::new(&[2, 2], [[0, 0]; 3])), profiles);
        let payoffs = "the number of payoffs at a profile: expected 2, found 3";
        assert_eq!(message(Game::new(&[2, 2], [[0, 0, 0]; 4])), payoffs);
        let columns = "the length of a row of B: expected 2, found 1";
        assert_eq!(message(Game::bimatrix([[1, 2]], [[1]])), columns);
        assert!(matches!(Game::bimatrix([[0; 0]], [[0; 0]]), Err(Error::Invalid(_))));
    }

    #[test]
    fn huge_and_endless_games_are_refused() {
        assert_eq!(Game::new(&[usize::MAX; 3], [[0]]), Err(Error::Limit(limits::PAYOFFS)));
        assert_eq!(Game::new(&[100_000, 1], [[0]]), Err(Error::Limit(limits::VARIABLES)));
        assert_eq!(Game::new(&[1], [repeat(0)]), Err(Error::Limit(limits::PAYOFFS)));
    }
}
