//! Which variables a word stands for.

use std::borrow::Cow;
use std::collections::HashMap;

use foldhash::fast::RandomState;
use smallvec::{SmallVec, smallvec};
use unicode_ident::is_xid_start;
use unicode_normalization::UnicodeNormalization;

use super::ambiguity::INDEX_OR_FACTOR;
use super::lexer::{Kind, Lexer, Token, head_length};
use super::source::{Source, quote};
use crate::{Error, Result, limits};

/// Words that are never a product of one-letter variables, sorted.
const FUNCTIONS_AND_CONSTANTS: &[&str] = &[
    "abs", "acos", "arccos", "arcsin", "arctan", "asin", "atan", "ceil", "cos", "cosh", "cot",
    "csc", "eps", "erf", "exp", "floor", "inf", "infinity", "lg", "ln", "log", "max", "min", "mod",
    "nan", "oo", "pi", "pow", "sec", "sgn", "sign", "sin", "sinh", "sqrt", "tan", "tanh",
];

pub(super) const WRITE_OUT: &str = "write the terms out, as in x[1] + x[2], or pass an .nl file";

/// The variables that an expression may use.
#[derive(Default)]
pub(crate) struct Names {
    /// Declared variables by [`key`]. A random hasher keeps crafted names from colliding.
    declared: HashMap<String, usize, RandomState>,
    /// The same by their spelling, where the key takes time to find.
    spelled: HashMap<String, usize, RandomState>,
    /// How many of x1, x2, … are variables without being declared.
    numbered: usize,
    /// Whether some name is more than one letter and an index, so that `xy` may be a name too.
    has_words: bool,
    /// Whether some name goes on after a digit, so that `x1y` may be a name too.
    has_inner_digits: bool,
}

impl Names {
    /// The variables x1 to x`count`.
    pub fn numbered(count: usize) -> Self {
        Self { numbered: count, ..Self::default() }
    }

    pub fn with_capacity(count: usize) -> Self {
        let declared = HashMap::with_capacity_and_hasher(count, RandomState::default());
        Self { declared, ..Self::default() }
    }

    pub fn count(&self) -> usize {
        self.numbered + self.declared.len()
    }

    /// A caller's names, which have to be valid and distinct in every spelling.
    pub fn new(names: &[impl AsRef<str>]) -> Result<Self> {
        limits::VARIABLES.check(names.len())?;
        let mut table = Self::with_capacity(names.len());
        for name in names.iter().map(AsRef::as_ref) {
            if !is_name(name) {
                let rule = "start with a letter, and go on with letters, digits or `_`";
                return Err(Error::Invalid(format!("{} is not a name: {rule}", quote(name))));
            }
            if table.declare(name).is_some() {
                return Err(Error::Invalid(format!("the variable {} is repeated", quote(name))));
            }
        }
        Ok(table)
    }

    /// Adds the next variable, or gives the index that it has already.
    pub fn declare(&mut self, name: &str) -> Option<usize> {
        let (key, next) = (key(name), self.count());
        if let known @ Some(_) = self.index(&key) {
            return known;
        }
        let stem = key.trim_end_matches(|c: char| c.is_ascii_digit());
        self.has_words |= stem.chars().count() > 1;
        self.has_inner_digits |= stem.contains(|c: char| c.is_ascii_digit());
        if !is_alphanumeric(name) {
            self.spelled.insert(name.to_owned(), next);
        }
        self.declared.insert(key.into_owned(), next);
        None
    }

    /// The variable called `word`.
    #[inline]
    pub(super) fn find(&self, word: &str) -> Option<usize> {
        if is_alphanumeric(word) {
            return self.index(word);
        }
        self.spelled.get(word).copied().or_else(|| self.index(&key(word)))
    }

    /// The variable called `word`, or else those that it runs together, if only one reading fits.
    pub(super) fn resolve(&self, word: &str) -> Option<SmallVec<[usize; 4]>> {
        let key = key(word);
        if let Some(index) = self.index(&key) {
            return Some(smallvec![index]);
        }
        if self.has_inner_digits || word.starts_with('\\') {
            return None;
        }
        let (mut indices, mut start, mut previous) = (SmallVec::new(), 0, '_');
        for (at, c) in key.char_indices() {
            if is_xid_start(c) && (previous.is_ascii_digit() || !self.has_words && at > 0) {
                indices.push(self.index(&key[start..at])?);
                start = at;
                if indices.len() as u64 > limits::DEGREE.maximum() {
                    return None;
                }
            }
            previous = c;
        }
        indices.push(self.index(&key[start..])?);
        (self.has_words || !holds_function(&key)).then_some(indices)
    }

    /// Why the name that was just taken from `lexer` is no variable.
    pub(super) fn unknown(&self, lexer: &Lexer<'_>, only_polynomials: bool) -> Error {
        let (Token { text, at, .. }, source) = (lexer.previous, lexer.source);
        let stem = text.split('[').next().unwrap_or(text);
        if head_length(text) == stem.len() && stem.len() < text.len() && self.find(stem).is_some() {
            return source.error(at + stem.len(), INDEX_OR_FACTOR.0, INDEX_OR_FACTOR.1);
        }
        let cause = format!("unknown variable {}", quote(text));
        let hint = match (number_after('x', text), self.numbered) {
            (Some(0), 1..) => "variables count from x1, unless labels name them: `x0: ...`".into(),
            (Some(index), 1..) => match limits::VARIABLES.check(index) {
                Err(error) => return source.locate(at, error),
                Ok(()) => {
                    format!("each variable needs a function, and the last is f{}", self.numbered)
                }
            },
            _ if matches!(lexer.token.kind, Kind::Open(_)) || is_function(stem.as_bytes()) => {
                let (cause, hint) = match stem {
                    "sum" | "prod" => {
                        ("sums and products over an index are not supported", WRITE_OUT)
                    }
                    _ if only_polynomials => (
                        "functions and named constants are not polynomials",
                        "use only numbers, variables, + - * / and ^",
                    ),
                    _ => (
                        "it is no function that is called with brackets here",
                        "there are sqrt, abs, min, max, exp, log, sin, cos, tan, atan and tanh, as in exp(x)",
                    ),
                };
                return source.error(
                    at,
                    format!("{} is no variable, and {cause}", quote(stem)),
                    hint,
                );
            }
            (_, 1..) => "variables are x1, x2, ... unless labels name them: `y: y - 1`".to_owned(),
            _ => "check the spelling, write `*` in a product, or declare it: `y: y - 1`".to_owned(),
        };
        source.error(at, cause, hint)
    }

    fn index(&self, key: &str) -> Option<usize> {
        if self.numbered > 0
            && let Some(number @ 1..) = number_after('x', key)
            && number <= self.numbered
        {
            return Some(number - 1);
        }
        self.declared.get(key).copied()
    }
}

fn is_function(word: &[u8]) -> bool {
    let lowered = word.iter().map(u8::to_ascii_lowercase);
    FUNCTIONS_AND_CONSTANTS.binary_search_by(|known| known.bytes().cmp(lowered.clone())).is_ok()
}

/// Whether `word` may hide a function, as `sinx` does.
fn holds_function(word: &str) -> bool {
    let letters = word.as_bytes().split(|byte| !byte.is_ascii_alphabetic());
    letters.flat_map(|run| (2..=5).flat_map(|length| run.windows(length))).any(is_function)
}

/// Whether a problem file can use `text` as the name of a variable, and keeps it as it is.
pub(crate) fn is_name(text: &str) -> bool {
    let token = Lexer::new(Source { text }).token;
    token.kind == Kind::Name && token.text == text && !is_latex(text)
}

pub(super) fn is_latex(word: &str) -> bool {
    word.bytes().any(|byte| matches!(byte, b'\\' | b'}'))
}

/// The name without its LaTeX markup.
pub(crate) fn plain(name: &str) -> String {
    if is_latex(name) { name.replace(['\\', '{', '}'], "") } else { name.to_owned() }
}

/// The index in a name that is `letter` and an index, saturated.
pub(crate) fn number_after(letter: char, name: &str) -> Option<usize> {
    let key = key(name);
    let digits = key.strip_prefix(letter)?;
    let is_number = matches!(digits.as_bytes(), [b'0'] | [b'1'..=b'9', ..])
        && digits.bytes().all(|byte| byte.is_ascii_digit());
    is_number.then(|| digits.parse().unwrap_or(usize::MAX))
}

fn is_alphanumeric(name: &str) -> bool {
    name.bytes().all(|byte| byte.is_ascii_alphanumeric())
}

/// What all spellings of a name share: `x1` for `x_1`, `x_{1}`, `x[1]` and `x₁`, and `w[a,b]` for
/// `w['a', 'b']`.
fn key(name: &str) -> Cow<'_, str> {
    if is_alphanumeric(name) {
        return name.into();
    }
    let name = name.trim_start_matches('\\').replace([' ', '"', '\''], "");
    let (head, rest) = name.split_at(head_length(&name));
    let (mut key, mut previous) = (String::new(), ' ');
    for c in head.nfc().filter(|c| !"\\{}]".contains(*c)) {
        let lowered = ('₀'..='₉').contains(&c);
        // An index after a digit stays apart from it: `x1[2]` is not `x12`.
        if (lowered || c == '[') && previous.is_ascii_digit() {
            key.push('_');
        }
        let stem = key.strip_suffix('_').and_then(|stem| stem.chars().next_back());
        if c.is_ascii_digit() && stem.is_some_and(|last| !last.is_ascii_digit() && last != '_') {
            key.pop();
        }
        match c {
            '[' => {}
            _ if lowered => key.extend(char::from_digit(c as u32 - '₀' as u32, 10)),
            _ => key.push(c),
        }
        previous = c;
    }
    key.extend(rest.nfc());
    key.into()
}
