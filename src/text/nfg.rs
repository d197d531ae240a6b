//! Gambit's `.nfg` files, with a list of payoffs or a list of outcomes.

use malachite::Rational;
use malachite::base::num::basic::traits::Zero;

use super::number::rational_at;
use crate::collecting::Collect;
use crate::expr::Budget;
use crate::text::{Source, decode_prefix, is_blank, is_line_end, quote};
use crate::{Error, Result, limits};

const LAYOUT: &str = r#"a game reads: NFG 1 R "title" { "A" "B" } { 2 2 } and then its payoffs"#;

/// What a game file holds.
pub(crate) struct Contents {
    pub title: String,
    pub players: Vec<String>,
    pub strategies: Vec<Vec<String>>,
    /// Each player's payoff at each profile in turn, the first player's strategy changing fastest.
    pub payoffs: Vec<Rational>,
}

pub(crate) fn read(text: &str) -> Result<Contents> {
    let mut reader = GameReader::new(Source::new(text)?);
    refuse_extensive(reader.source)?;
    reader.game().map_err(|error| reader.source.locate(reader.at(), error))
}

/// Refuses a text that starts as Gambit's `.efg` files do, which no problem file can.
pub(super) fn refuse_extensive(source: Source<'_>) -> Result<()> {
    let mut reader = GameReader::new(source);
    let at = reader.at();
    if !reader.starts_as("EFG") {
        return Ok(());
    }
    let cause = "this is an extensive game; expected `NFG`, which starts a strategic game";
    let hint =
        r#"export its strategic form from Gambit: pygambit.read_efg("a.efg").to_nfg("a.nfg")"#;
    Err(source.error(at, cause, hint))
}

pub(crate) fn is_game(bytes: &[u8]) -> bool {
    let (text, _) = decode_prefix(&bytes[..bytes.len().min(limits::FILE_SIZE.maximum() as usize)]);
    GameReader::new(Source { text: &text }).starts_as("NFG")
}

/// How many profiles these numbers of strategies give, if they make a game within the limits.
pub(crate) fn profile_count(strategies: &[usize]) -> Result<usize> {
    if strategies.is_empty() || strategies.contains(&0) {
        return Err(Error::Invalid("a game needs a player, and each player a strategy".to_owned()));
    }
    let profiles = strategies.iter().copied().fold(1, usize::saturating_mul);
    limits::PAYOFFS.check(profiles.saturating_mul(strategies.len()))?;
    limits::VARIABLES.check(strategies.iter().sum::<usize>())?;
    limits::STRATEGIES.check(strategies.iter().sum::<usize>())?;
    Ok(profiles)
}

pub(crate) fn numbered(count: usize) -> Vec<String> {
    (1..=count).map(|i| i.to_string()).collect_vec()
}

struct GameReader<'a> {
    source: Source<'a>,
    /// What is left, from the start of the next token.
    rest: &'a str,
    budget: Budget,
}

impl<'a> GameReader<'a> {
    fn new(source: Source<'a>) -> Self {
        let mut reader = Self { source, rest: source.text, budget: Budget::default() };
        reader.skip(0);
        reader
    }

    /// Whether the name of this format and a version come next.
    fn starts_as(&mut self, format: &str) -> bool {
        self.word().eq_ignore_ascii_case(format)
            && self.rest.starts_with(|c: char| c.is_ascii_digit())
    }

    fn game(&mut self) -> Result<Contents> {
        self.keyword(&["NFG"])?;
        self.keyword(&["1"])?;
        self.keyword(&["R", "D"])?;
        let title = self.string()?;
        let players = self.list(Self::string)?;
        let at = self.at();
        let (strategies, profiles) = self.strategies()?;
        self.check_count(at, "lists of strategies", players.len(), strategies.len())?;
        if self.at_string() {
            self.string()?;
        }
        let payoffs = if self.eat('{') {
            let outcomes = self.outcomes(players.len())?;
            self.payoffs_by_outcome(&outcomes, players.len(), profiles)?
        } else {
            self.payoffs(profiles * players.len())?
        };
        if !self.rest.is_empty() {
            return Err(self.unexpected("the end of the file"));
        }
        Ok(Contents { title, players, strategies, payoffs })
    }

    /// `{ 2 3 }` or `{ { "a" "b" } { "c" } }`, and the number of profiles.
    fn strategies(&mut self) -> Result<(Vec<Vec<String>>, usize)> {
        let (at, mut total) = (self.at(), 0);
        let lists = self.list(|reader| {
            if !reader.rest.starts_with('{') {
                return Ok((reader.count("a number of strategies")?, None));
            }
            let names = reader.list(Self::string)?;
            total += names.len();
            limits::VARIABLES.check(total)?;
            Ok((names.len(), Some(names)))
        })?;
        let counts = lists.iter().map(|list| list.0).collect_vec();
        let profiles = profile_count(&counts).map_err(|error| match error {
            Error::Invalid(cause) => self.source.error(at, cause, LAYOUT),
            _ => self.source.locate(at, error),
        })?;
        let names =
            lists.into_iter().map(|(count, names)| names.unwrap_or_else(|| numbered(count)));
        Ok((names.collect_vec(), profiles))
    }

    /// The payoffs of every outcome in turn, starting with those of the null outcome.
    fn outcomes(&mut self, players: usize) -> Result<Vec<Rational>> {
        let mut outcomes = vec![Rational::ZERO; players];
        while !self.eat('}') {
            limits::PAYOFFS.check(outcomes.len())?;
            self.expect('{')?;
            self.string()?;
            self.eat(',');
            outcomes.extend(self.payoffs(players)?);
            self.expect('}')?;
            self.eat(',');
        }
        Ok(outcomes)
    }

    fn payoffs_by_outcome(
        &mut self,
        outcomes: &[Rational],
        players: usize,
        profiles: usize,
    ) -> Result<Vec<Rational>> {
        let (mut payoffs, mut found) = (Vec::new(), 0);
        while !self.rest.is_empty() {
            let (at, number) = (self.at(), self.count("the number of an outcome")?);
            let Some(outcome) = outcomes.chunks(players).nth(number) else {
                let cause = match outcomes.len() / players - 1 {
                    1 => "there is only 1 outcome".to_owned(),
                    count => format!("there are only {count} outcomes"),
                };
                return Err(self.source.error(
                    at,
                    cause,
                    "outcomes count from 1, and 0 pays nothing",
                ));
            };
            found += 1;
            if found <= profiles {
                outcome.iter().try_for_each(|payoff| self.budget.copy(payoff))?;
                payoffs.extend_from_slice(outcome);
            }
            self.eat(',');
        }
        self.check_count(self.end(), "outcome numbers", profiles, found)?;
        Ok(payoffs)
    }

    /// The numbers up to a closing brace or the end, which have to be `count`.
    fn payoffs(&mut self, count: usize) -> Result<Vec<Rational>> {
        let (mut payoffs, mut tight_comma, mut all_commas, mut separated) =
            (Vec::new(), None, true, true);
        while !self.rest.is_empty() && !self.rest.starts_with('}') {
            all_commas &= separated;
            let (at, word) = (self.at(), self.word());
            if word.is_empty() {
                return Err(self.unexpected("a payoff"));
            }
            limits::PAYOFFS.check(payoffs.len() + 1)?;
            payoffs.push(rational_at(self.source, at, word, &mut self.budget)?);
            if let [b',', b'0'..=b'9', ..] = self.source.text.as_bytes()[at + word.len()..] {
                tight_comma.get_or_insert(at + word.len());
            }
            separated = self.eat(',');
        }
        // Where commas alone give the right count, none of them can be a decimal comma.
        if let Some(at) = tight_comma.filter(|_| !all_commas || payoffs.len() != count) {
            return Err(self.source.decimal_comma(at));
        }
        self.check_count(self.end(), "payoffs", count, payoffs.len())?;
        Ok(payoffs)
    }

    /// Items in braces, no more than there can be strategies.
    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        self.expect('{')?;
        let mut items = Vec::new();
        while !self.eat('}') {
            limits::VARIABLES.check(items.len() + 1)?;
            items.push(item(self)?);
            self.eat(',');
        }
        Ok(items)
    }

    fn at_string(&self) -> bool {
        self.rest.starts_with(['"', '“'])
    }

    fn string(&mut self) -> Result<String> {
        if !self.at_string() {
            return Err(self.unexpected("a text in double quotes"));
        }
        let mut characters = self.rest.char_indices().peekable();
        let close = if matches!(characters.next(), Some((_, '“'))) { '”' } else { '"' };
        let mut text = String::new();
        while let Some((at, c)) = characters.next() {
            match c {
                '\\' => text.push(
                    characters.next_if(|next| "\"\\".contains(next.1)).map_or(c, |next| next.1),
                ),
                _ if c == close => {
                    self.skip(at + c.len_utf8());
                    return Ok(text);
                }
                _ => text.push(c),
            }
        }
        let hint = r#"close it, and write \" for a quote inside it"#;
        Err(self.source.error(self.at(), "this quote is never closed", hint))
    }

    /// A whole number, saturated.
    fn count(&mut self, expected: &str) -> Result<usize> {
        let word = self.peek();
        if word.is_empty() || !word.bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(self.unexpected(expected));
        }
        Ok(self.word().parse().unwrap_or(usize::MAX))
    }

    fn keyword(&mut self, choices: &[&str]) -> Result<()> {
        if !choices.iter().any(|choice| self.peek().eq_ignore_ascii_case(choice)) {
            return Err(self.unexpected(&format!("`{}`", choices.join("` or `"))));
        }
        self.word();
        Ok(())
    }

    /// The next word, which is empty before punctuation.
    fn peek(&self) -> &'a str {
        let ends = |c| is_blank(c) || matches!(c, '{' | '}' | '"' | '“' | ',' | '#');
        &self.rest[..self.rest.find(ends).unwrap_or(self.rest.len())]
    }

    fn word(&mut self) -> &'a str {
        let word = self.peek();
        self.skip(word.len());
        word
    }

    fn eat(&mut self, mark: char) -> bool {
        let found = self.rest.starts_with(mark);
        if found {
            self.skip(mark.len_utf8());
        }
        found
    }

    fn expect(&mut self, mark: char) -> Result<()> {
        if self.eat(mark) { Ok(()) } else { Err(self.unexpected(&format!("`{mark}`"))) }
    }

    /// Moves past `length` bytes, and past the space and comments after them.
    fn skip(&mut self, length: usize) {
        self.rest = self.rest[length..].trim_start_matches(is_blank);
        while self.rest.starts_with('#') {
            self.rest =
                self.rest.trim_start_matches(|c| !is_line_end(c)).trim_start_matches(is_blank);
        }
    }

    fn at(&self) -> usize {
        self.source.text.len() - self.rest.len()
    }

    /// Where the last text that was read ends.
    fn end(&self) -> usize {
        self.source.text[..self.at()].trim_end_matches(is_blank).len()
    }

    fn check_count(&self, at: usize, what: &str, expected: usize, found: usize) -> Result<()> {
        if expected == found {
            return Ok(());
        }
        let amount = if found < expected { "few" } else { "many" };
        let cause = format!("too {amount} {what}: expected {expected}, found {found}");
        let hint = "each player needs strategies, and a payoff at each profile of strategies";
        Err(self.source.error(at, cause, hint))
    }

    fn unexpected(&self, expected: &str) -> Error {
        let found = match (self.peek(), self.rest.chars().next()) {
            (_, None) => "nothing".to_owned(),
            ("", Some(mark)) => quote(&mark.to_string()),
            (word, _) => quote(word),
        };
        self.source.error(self.at(), format!("expected {expected}, found {found}"), LAYOUT)
    }
}
