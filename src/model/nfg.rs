//! Games from Gambit's `.nfg` files.

use std::collections::{HashMap, HashSet};
use std::str::FromStr;

use super::Game;
use crate::text::decode;
use crate::text::nfg::{self, Contents};
use crate::{Error, Result};

impl Game {
    /// Reads an `.nfg` file in UTF-8, UTF-16, UTF-32 or Windows-1252.
    ///
    /// ```
    /// let game = polycp::model::Game::from_bytes(b"NFG 1 R \"Caf\xe9\" { \"A\" } { 2 } 1/2 0.75")?;
    /// assert_eq!(game.title(), "Café");
    /// # Ok::<(), polycp::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Parse`] if the file is malformed or past one of the [`limits`](crate::limits).
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        decode(bytes)?.parse()
    }

    /// Whether a file starts as a game does, which no problem file can.
    ///
    /// ```
    /// use polycp::model::Game;
    ///
    /// assert!(Game::is_nfg(b"NFG 1 R"));
    /// assert!(!Game::is_nfg(b"NFG : NFG - 1"));
    /// ```
    pub fn is_nfg(bytes: &[u8]) -> bool {
        nfg::is_game(bytes)
    }

    /// Numbers the labels that are empty or repeated, among the players and among the strategies of
    /// each, as Gambit does. The command does this to each game that it reads.
    ///
    /// ```
    /// let game: polycp::model::Game = r#"NFG 1 R "" { "" } { { "up" "up" "down" } } 1 2 3"#.parse()?;
    /// let game = game.with_distinct_labels();
    /// assert_eq!(game.players(), ["_1"]);
    /// assert_eq!(game.strategies(), [["up_1", "up_2", "down"]]);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    #[must_use]
    pub fn with_distinct_labels(mut self) -> Self {
        self.strategies.iter_mut().chain([&mut self.players]).for_each(|list| make_distinct(list));
        self
    }
}

fn make_distinct(labels: &mut [String]) {
    let (mut taken, mut last_numbers) = (HashSet::new(), HashMap::new());
    for label in labels.iter() {
        if !taken.insert(label.clone()) || label.is_empty() {
            last_numbers.insert(label.clone(), 0usize);
        }
    }
    for label in labels {
        let Some(number) = last_numbers.get_mut(label) else { continue };
        *label = loop {
            *number += 1;
            let numbered = format!("{label}_{number}");
            if taken.insert(numbered.clone()) {
                break numbered;
            }
        };
    }
}

/// Reads the text of an `.nfg` file, in either layout.
impl FromStr for Game {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let Contents { title, players, strategies, payoffs } = nfg::read(text)?;
        Ok(Self { title, players, strategies, payoffs, settings: Default::default() })
    }
}

#[cfg(test)]
mod tests;
