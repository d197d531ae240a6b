//! A short cut for terms like `- 3/4*x1*x2^2`, which make up nearly all of a large file.
//!
//! It reads bytes and not tokens, and takes only what the grammar reads in the same way with no
//! check of its own. Everything else, and so every error, is left to the grammar.

use malachite::Rational;
use malachite::base::num::basic::traits::One;

use super::Scope;
use super::lexer::{Kind, Lexer};
use crate::Result;
use crate::expr::Term;
use crate::order::Monomial;

/// So few factors with one digit in their exponents are within every limit, and cost no work.
const FACTORS: usize = 8;

/// Takes all the plain terms that are next in a sum, and tells whether there was one.
pub(super) fn take_terms(
    lexer: &mut Lexer<'_>,
    scope: &mut Scope,
    terms: &mut Vec<Term>,
) -> Result<bool> {
    let Some(text) = lexer.source.text.get(..lexer.end) else { return Ok(false) };
    let mut cursor = Cursor { text, at: lexer.token.at, last: (Kind::End, 0) };
    let mut taken = None;
    while let Some(term) = cursor.term(scope) {
        if term.1 != 0u32 {
            let gathered = scope.builder.budget.gather_term(terms, term);
            gathered.map_err(|error| lexer.source.locate(cursor.last.1, error))?;
        }
        taken = Some((cursor.last, cursor.at));
        if !cursor.eat(b' ') {
            break;
        }
    }
    if let Some(((kind, start), end)) = taken {
        lexer.resume_after(kind, start..end);
    }
    Ok(taken.is_some())
}

struct Cursor<'a> {
    text: &'a str,
    at: usize,
    /// The kind and the start of the last number or name.
    last: (Kind, usize),
}

impl<'a> Cursor<'a> {
    fn term(&mut self, scope: &Scope) -> Option<Term> {
        let is_negative = self.eat(b'-');
        if is_negative || self.eat(b'+') {
            self.eat(b' ');
        }
        let has_number = self.rest().first()?.is_ascii_digit();
        let coefficient = if has_number { self.fraction()? } else { Rational::ONE };
        let monomial = match !has_number || self.eat(b'*') {
            true => self.monomial(scope)?,
            false => Monomial::default(),
        };
        let is_whole = matches!(self.rest(), [] | [b'\n'] | [b')', ..] | [b' ', b'+' | b'-', ..]);
        is_whole.then(|| (monomial, if is_negative { -coefficient } else { coefficient }))
    }

    fn fraction(&mut self) -> Option<Rational> {
        let above = self.integer()?;
        if !self.eat(b'/') {
            return Some(above.into());
        }
        Some(Rational::from_unsigneds(above, self.integer().filter(|&below| below > 0)?))
    }

    fn monomial(&mut self, scope: &Scope) -> Option<Monomial> {
        let mut monomial = self.power(scope)?;
        for _ in 1..FACTORS {
            if !self.eat(b'*') {
                break;
            }
            monomial = &monomial * &self.power(scope)?;
        }
        Some(monomial)
    }

    fn power(&mut self, scope: &Scope) -> Option<Monomial> {
        let name = self.token(Kind::Name, |byte| byte.is_ascii_alphanumeric() || byte == b'_');
        let variable = scope.names.find(name).filter(|&index| index < scope.variables)?;
        let exponent = match self.eat(b'^') {
            true => match self.token(Kind::Number, |byte| byte.is_ascii_digit()).as_bytes() {
                [digit @ b'1'..=b'9'] => digit - b'0',
                _ => return None,
            },
            false => 1,
        };
        Some(Monomial::power(variable, exponent.into()))
    }

    fn integer(&mut self) -> Option<u64> {
        self.token(Kind::Number, |byte| byte.is_ascii_digit()).parse().ok()
    }

    fn token(&mut self, kind: Kind, inside: impl Fn(u8) -> bool) -> &'a str {
        self.last = (kind, self.at);
        self.at += self.rest().iter().take_while(|&&byte| inside(byte)).count();
        &self.text[self.last.1..self.at]
    }

    fn eat(&mut self, byte: u8) -> bool {
        let found = self.rest().first() == Some(&byte);
        self.at += usize::from(found);
        found
    }

    fn rest(&self) -> &'a [u8] {
        self.text.as_bytes().get(self.at..).unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use crate::problem::Problem;

    #[test]
    fn the_short_cut_agrees_with_the_grammar() {
        let words: Vec<_> =
            "x|x|e|y_1|y1|a|2|0|1|12|*|*|*|/|^| + | - |-|(|)| ".split('|').collect();
        let (mut random, mut read) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..30_000 {
            let sum: String =
                (0..random.usize(1..9)).map(|_| words[random.usize(..words.len())]).collect();
            // No term is plain if a non-breaking space follows it.
            let spaced = sum.replace(' ', "\u{a0}").replace(')', "\u{a0})") + "\u{a0}";
            let [fast, full] = [&sum, &spaced]
                .map(|sum| format!("let a = 3; e: 1; y_1: 1; x: {sum}").parse::<Problem>().ok());
            assert_eq!(fast, full, "{sum}");
            read += usize::from(fast.is_some());
        }
        assert!(read > 2_000, "{read}");
    }
}
