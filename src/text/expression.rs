//! The grammar of one expression.
//!
//! ```text
//! chain   = sum relation sum {relation sum}
//! sum     = product {sign product}
//! product = signed {("*" | "/") signed | power}
//! signed  = {sign} power
//! power   = atom ["^" {sign} atom | superscript]
//! atom    = number | name | open sum close | function open sum {"," sum} close
//!         | "\frac" "{" sum "}" "{" sum "}"
//! ```

use malachite::Rational;

use super::lexer::{Bracket, Kind, Lexer, SUPERSCRIPTS, Spacing, Token};
use super::names::{Names, is_latex};
use super::number::{number_value, paid_number};
use super::product::{Factor, Product};
use super::source::{Source, quote};
use super::{ambiguity, short_cut};
use crate::expr::{Builder, Extremum, FUNCTIONS, Function, Node};
use crate::problem::Relation;
use crate::{Error, Polynomial, Result, limits};

/// What the expressions of one text share.
pub(crate) struct Scope {
    /// The variables, and after them the names of the `let` lines.
    pub names: Names,
    pub variables: usize,
    /// The values of the `let` lines that have been read.
    pub values: Vec<Polynomial>,
    /// If it is expanding, anything but a polynomial is refused.
    pub builder: Builder,
}

impl Scope {
    pub fn new(variables: Names) -> Self {
        let count = variables.count();
        Self {
            names: variables,
            variables: count,
            values: Vec::new(),
            builder: Builder::new(count),
        }
    }

    /// Reads all of `lexer` as one expression.
    pub fn expression(&mut self, lexer: Lexer<'_>) -> Result<Polynomial> {
        self.parse(lexer, |parser| parser.sum())
    }

    /// Reads all of `lexer` as a chain of comparisons: each left side minus the right, against 0.
    pub fn chain(&mut self, lexer: Lexer<'_>) -> Result<Vec<(Polynomial, Relation)>> {
        self.parse(lexer, |parser| parser.chain())
    }

    fn parse<T>(
        &mut self,
        lexer: Lexer<'_>,
        rule: fn(&mut Parser<'_, '_>) -> Result<T>,
    ) -> Result<T> {
        let mut parser = Parser { lexer, scope: self, depth: 0, latex: false, long_exponent: None };
        let value = rule(&mut parser)
            .map_err(|error| lexer.source.locate(parser.lexer.previous.at, error))?;
        parser.expect(Kind::End, "an operator")?;
        match parser.long_exponent {
            Some(at) if parser.latex => {
                let cause = "in LaTeX, only the first digit of this exponent is raised";
                Err(lexer.source.error(at, cause, "write x^{23}, or x^{2} \\cdot 3"))
            }
            _ => Ok(value),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Builtin {
    Function(Function),
    Extremum(Extremum),
}

impl Builtin {
    pub fn named(word: Token<'_>) -> Option<Self> {
        let extrema = [("min", Extremum::Min), ("max", Extremum::Max)]
            .map(|(name, which)| (name, Self::Extremum(which)));
        let mut all = FUNCTIONS
            .iter()
            .map(|&(function, name, _)| (name, Self::Function(function)))
            .chain(extrema);
        let word = word.text.strip_prefix('\\').unwrap_or(word.text);
        all.find(|(name, _)| word.eq_ignore_ascii_case(name)).map(|(_, function)| function)
    }
}

struct Parser<'a, 'b> {
    lexer: Lexer<'a>,
    scope: &'b mut Scope,
    depth: usize,
    /// Whether any LaTeX markup was seen.
    latex: bool,
    /// Where an exponent of several digits stands without braces.
    long_exponent: Option<usize>,
}

/// Sums and products.
impl Parser<'_, '_> {
    fn chain(&mut self) -> Result<Vec<(Polynomial, Relation)>> {
        let (mut left, mut comparisons) = (self.sum()?, Vec::new());
        while let Some(relation) = self.lexer.relation() {
            let right = self.sum()?;
            let budget = &mut self.scope.builder.budget;
            let copy = budget.copy_of(&right)?;
            comparisons.push((budget.subtract(left, copy)?, relation));
            left = right;
        }
        if comparisons.is_empty() && !self.lexer.at_decimal_comma() {
            let hint = "write a condition like `where 0 < x <= 1`";
            return Err(self.lexer.unexpected("=, <, <=, > or >=", hint));
        }
        Ok(comparisons)
    }

    fn sum(&mut self) -> Result<Polynomial> {
        let mut terms = Vec::new();
        loop {
            if !short_cut::take_terms(&mut self.lexer, self.scope, &mut terms)? {
                let mut product = Product::new();
                let negative = self.product(&mut product)?;
                product.add_to(&mut terms, negative, self.builder())?;
            }
            if !matches!(self.lexer.token.kind, Kind::Plus | Kind::Minus) {
                return self.scope.builder.budget.sum(terms);
            }
        }
    }

    /// Takes the factors into `product`, and tells whether their signs negate it.
    fn product(&mut self, product: &mut Product) -> Result<bool> {
        let mut negative = self.signs();
        let mut factor = self.power()?;
        // The last factor, if it is a denominator: whether it is a constant.
        let mut denominator = None;
        loop {
            product.include(factor, self.builder())?;
            let next = self.lexer.token.kind;
            self.latex |= self.lexer.token.text.starts_with('\\');
            let after = denominator.take();
            factor = match next {
                Kind::Times | Kind::Divide => {
                    self.lexer.advance();
                    negative ^= self.signs();
                    let (at, factor) = (self.lexer.token.at, self.power()?);
                    if next == Kind::Times {
                        factor
                    } else {
                        denominator = Some(factor.is_constant());
                        self.reciprocal(at, factor)?
                    }
                }
                Kind::Number | Kind::Name | Kind::Fraction | Kind::Radical | Kind::Open(_) => {
                    self.implicit_factor(after)?
                }
                _ => return Ok(negative),
            };
        }
    }

    /// Takes any signs, and tells whether they negate.
    fn signs(&mut self) -> bool {
        let mut negative = false;
        while matches!(self.lexer.token.kind, Kind::Plus | Kind::Minus) {
            negative ^= self.lexer.token.kind == Kind::Minus;
            self.lexer.advance();
        }
        negative
    }

    /// A factor with no `*` before it. After a denominator, only `1/2 x` has one reading.
    fn implicit_factor(&mut self, constant_denominator: Option<bool>) -> Result<Factor> {
        ambiguity::check_implicit_factor(&self.lexer)?;
        let Token { at, gap, .. } = self.lexer.token;
        let factor = self.power()?;
        if constant_denominator
            .is_some_and(|is| !is || gap == Spacing::None || factor.is_constant())
        {
            let cause = "it is unclear whether this factor is part of the denominator";
            return Err(self.source().error(at, cause, "write 1/2*x or x/2, or use brackets"));
        }
        Ok(factor)
    }

    fn reciprocal(&mut self, at: usize, divisor: Factor) -> Result<Factor> {
        if self.scope.builder.is_expanding && !divisor.is_constant() {
            let hint = "multiply through by the denominator, if its sign is known";
            return Err(self.source().error(
                at,
                "division by a variable is not a polynomial",
                hint,
            ));
        }
        let inverse = self.builder_at(at).power(divisor.into_polynomial(), &Rational::from(-1));
        inverse.map(Factor::Polynomial).map_err(|error| self.source().locate(at, error))
    }
}

/// Powers.
impl Parser<'_, '_> {
    fn power(&mut self) -> Result<Factor> {
        if self.lexer.token.kind == Kind::Name {
            return self.names();
        }
        let base = self.atom()?;
        self.raised(base)
    }

    /// `base` to the exponent that follows, if one does.
    #[inline]
    fn raised(&mut self, base: Factor) -> Result<Factor> {
        if self.at_exponent() { self.raise(base) } else { Ok(base) }
    }

    fn at_exponent(&self) -> bool {
        matches!(self.lexer.token.kind, Kind::Power | Kind::Superscript)
    }

    fn raise(&mut self, base: Factor) -> Result<Factor> {
        let mark = self.lexer.advance();
        let (at, exponent) = match mark.kind {
            Kind::Superscript => (mark.at, superscript(mark.text)?.map(Polynomial::from)),
            _ => (self.lexer.token.at, self.exponent(mark, base.is_constant())?),
        };
        if self.at_exponent() {
            let hint = "write (a^b)^c or a^(b^c)";
            return Err(self.lexer.error("a tower of powers can be read in two ways", hint));
        }
        let source = self.lexer.source;
        let refuse = |cause| Err(source.error(at, cause, "use an exponent like 1, 2 or 3"));
        let Some(general) = exponent else {
            return refuse(if self.scope.builder.is_expanding {
                "an exponent that is not a number does not give a polynomial"
            } else {
                "an exponent is a number, one name or a bracket"
            });
        };
        let Some(exponent) = self.builder().constant(&general)? else {
            let power = self.builder_at(at).raise(base.into_polynomial(), general);
            return power.map(Factor::Polynomial).map_err(|error| source.locate(at, error));
        };
        if let (Factor::Power(variable, 1), Ok(small @ 1..)) = (&base, u16::try_from(&exponent)) {
            limits::DEGREE.check(small).map_err(|error| source.locate(at, error))?;
            return Ok(Factor::Power(*variable, small.into()));
        }
        if self.scope.builder.is_expanding && *exponent.denominator_ref() != 1u32 {
            return refuse("a fractional exponent does not give a polynomial");
        }
        if self.scope.builder.is_expanding && exponent < 0 && !base.is_constant() {
            return refuse("a negative power of a variable is not a polynomial");
        }
        let power = self.builder_at(at).power(base.into_polynomial(), &exponent);
        power.map(Factor::Polynomial).map_err(|error| source.locate(at, error))
    }

    /// What follows `^`, if it is one name or atom, and where only polynomials are read, a constant.
    fn exponent(&mut self, mark: Token<'_>, of_constant: bool) -> Result<Option<Polynomial>> {
        ambiguity::check_exponent(&self.lexer)?;
        let negative = self.signs();
        if negative && !of_constant {
            ambiguity::check_exponent(&self.lexer)?;
        }
        let first = self.lexer.token;
        self.latex |= first.kind == Kind::Open(Bracket::Curly);
        if first.kind == Kind::Number && first.text.len() > 1 && mark.text == "^" {
            self.long_exponent.get_or_insert(first.at);
        }
        let value = match first.kind {
            Kind::Name => match self.scope.names.find(first.text) {
                Some(index) => {
                    self.lexer.advance();
                    self.named(index)?
                }
                _ => return Ok(None),
            },
            _ => self.atom()?,
        };
        let value =
            Some(value).filter(|value| value.is_constant() || !self.scope.builder.is_expanding);
        Ok(value.map(Factor::into_polynomial).map(|value| if negative { -value } else { value }))
    }
}

/// Atoms.
impl Parser<'_, '_> {
    /// A name, a call, or several names run together, in which case an exponent belongs to the last.
    fn names(&mut self) -> Result<Factor> {
        let word = self.lexer.advance();
        self.latex |= is_latex(word.text);
        let found = self.scope.names.find(word.text);
        let is_before_bracket = matches!(self.lexer.token.kind, Kind::Open(_));
        if is_before_bracket && let Some(function) = self.called(word, found.is_some()) {
            let value = self.call(word, function)?;
            return self.raised(value);
        }
        if let Some(index) = found {
            let value = self.named(index)?;
            return self.raised(value);
        }
        let indices = self.scope.names.resolve(word.text).unwrap_or_default();
        let Some((&last, others)) = indices.split_last() else {
            return Err(self.scope.names.unknown(&self.lexer, self.scope.builder.is_expanding));
        };
        if is_before_bracket && word.text.chars().all(char::is_alphabetic) {
            let cause = format!("{} may be a function or a product", quote(word.text));
            return Err(self.lexer.error(cause, "write `*` before the bracket"));
        }
        let last = self.named(last)?;
        let mut product = self.raised(last)?.into_polynomial();
        for &index in others {
            let factor = self.named(index)?.into_polynomial();
            product = self.builder().multiply(product, factor)?;
        }
        Ok(Factor::Polynomial(product))
    }

    /// The variable or the `let` with this index, whose name was just taken.
    #[inline]
    fn named(&mut self, index: usize) -> Result<Factor> {
        let Some(line) = index.checked_sub(self.scope.variables) else {
            return Ok(Factor::Power(index, 1));
        };
        let Some(value) = self.scope.values.get(line) else {
            let name = self.lexer.previous;
            let cause = format!("{} is used before its `let` is complete", quote(name.text));
            return Err(self.source().error(name.at, cause, "a `let` can use only those above it"));
        };
        self.scope.builder.budget.copy_of(value).map(Factor::Polynomial)
    }

    /// The function that `word` calls. A declared name is a factor, unless a list follows it.
    fn called(&self, word: Token<'_>, is_declared: bool) -> Option<Builtin> {
        let function = Builtin::named(word).filter(|_| !self.scope.builder.is_expanding)?;
        let takes_list = matches!(function, Builtin::Extremum(_));
        (!is_declared || takes_list && self.lexer.opens_list()).then_some(function)
    }

    fn call(&mut self, word: Token<'_>, function: Builtin) -> Result<Factor> {
        let Kind::Open(bracket) = self.lexer.token.kind else {
            return Err(self.lexer.unexpected("a bracket", "write sqrt(x)"));
        };
        let (open, mut arguments, mut tight_comma) = (self.open()?, Vec::new(), None);
        loop {
            arguments.push(self.sum()?);
            if self.lexer.at_decimal_comma() {
                tight_comma.get_or_insert(self.lexer.token.at);
            }
            if !self.lexer.eat(Kind::Comma) {
                break;
            }
        }
        self.close(open, bracket)?;
        let (source, builder) = (self.lexer.source, &mut self.scope.builder);
        builder.at = word.at;
        let value = match (function, &mut arguments[..], tight_comma) {
            // One comma has to be the separator, so `max(x-1,0)` is clear.
            (Builtin::Extremum(which), [_, _], _)
            | (Builtin::Extremum(which), [_, _, ..], None) => {
                builder.node(Node::Extremum(which, arguments))
            }
            (.., Some(at)) => return Err(source.decimal_comma(at)),
            (Builtin::Function(function), [argument], _) => {
                builder.call(function, std::mem::take(argument))
            }
            _ => {
                let cause = format!("{} has the wrong number of arguments", quote(word.text));
                let hint = "min and max take two or more, and the other functions one";
                return Err(source.error(word.at, cause, hint));
            }
        };
        value.map(Factor::Polynomial).map_err(|error| source.locate(word.at, error))
    }

    /// Any atom that does not start with a name.
    fn atom(&mut self) -> Result<Factor> {
        match self.lexer.token.kind {
            Kind::Number => {
                ambiguity::check_number(&self.lexer, &self.scope.names)?;
                paid_number(self.lexer.advance().text, &mut self.scope.builder.budget)
                    .map(Factor::Number)
            }
            Kind::Open(bracket) => self.group(bracket).map(Factor::Polynomial),
            Kind::Fraction => {
                self.latex = true;
                self.lexer.advance();
                let above = self.group(Bracket::Curly)?;
                let (at, below) = (self.lexer.token.at, self.group(Bracket::Curly)?);
                let inverse = self.reciprocal(at, Factor::Polynomial(below))?.into_polynomial();
                self.builder().multiply(above, inverse).map(Factor::Polynomial)
            }
            Kind::Radical if !self.scope.builder.is_expanding => {
                let sign = self.lexer.advance();
                self.latex |= is_latex(sign.text);
                if self.lexer.token.kind == Kind::Open(Bracket::Square) {
                    return Err(self
                        .lexer
                        .error("this may be the index of a root", "write x^(1/3)"));
                }
                self.call(sign, Builtin::Function(Function::Sqrt))
            }
            _ => Err(self.lexer.unexpected("a number, a variable or a bracket", GRAMMAR)),
        }
    }

    fn group(&mut self, bracket: Bracket) -> Result<Polynomial> {
        if self.lexer.token.kind != Kind::Open(bracket) {
            return Err(self.lexer.unexpected("`{`", "write a fraction as \\frac{1}{2}"));
        }
        let open = self.open()?;
        let value = self.sum()?;
        self.close(open, bracket)?;
        Ok(value)
    }

    /// Takes an opening bracket, and gives its position.
    fn open(&mut self) -> Result<usize> {
        let at = self.lexer.advance().at;
        self.depth += 1;
        limits::NESTING.check(self.depth).map(|()| at)
    }

    fn close(&mut self, open: usize, bracket: Bracket) -> Result<()> {
        self.depth -= 1;
        if self.lexer.token.kind == Kind::End {
            return Err(unclosed(self.source(), open));
        }
        self.expect(Kind::Close(bracket), "an operator or the matching bracket")
    }

    fn expect(&mut self, kind: Kind, expected: &str) -> Result<()> {
        if self.lexer.at_decimal_comma() {
            return Err(self.lexer.decimal_comma());
        }
        if self.lexer.eat(kind) { Ok(()) } else { Err(self.lexer.unexpected(expected, GRAMMAR)) }
    }

    fn builder(&mut self) -> &mut Builder {
        self.builder_at(self.lexer.previous.at)
    }

    fn builder_at(&mut self, at: usize) -> &mut Builder {
        self.scope.builder.at = at;
        &mut self.scope.builder
    }

    fn source(&self) -> Source<'_> {
        self.lexer.source
    }
}

pub(crate) const GRAMMAR: &str =
    "an expression has numbers, variables, + - * / ^ and brackets in pairs";

/// The error for the bracket at `open`.
pub(crate) fn unclosed(source: Source<'_>, open: usize) -> Error {
    let bracket = Lexer::new(Source { text: &source.text[open..] }).token.text;
    source.error(open, format!("{} is never closed", quote(bracket)), "add the closing bracket")
}

/// The value of raised characters, if they are a signed integer.
fn superscript(text: &str) -> Result<Option<Rational>> {
    let digit = |c| char::from_digit(SUPERSCRIPTS.chars().position(|s| s == c)? as u32, 10);
    let digits = text.strip_prefix(['⁺', '⁻']).unwrap_or(text).chars().map(digit);
    match digits.collect::<Option<String>>() {
        Some(digits) if !digits.is_empty() => {
            let value = number_value(&digits)?;
            Ok(Some(if text.starts_with('⁻') { -value } else { value }))
        }
        _ => Ok(None),
    }
}
