//! AMPL's `.nl` files, text and binary, after David Gay's *Writing .nl Files*.
//! `docs/reference/file-format.md` says what a file means.

mod expression;
mod header;
mod input;
mod names;
mod pairing;
mod segments;

use std::borrow::Cow;

pub(crate) use self::header::Header;
use self::input::Input;
use super::{Source, decode, decode_prefix};
use crate::collecting::Collect;
use crate::expr::{Refusal, Sharing};
use crate::problem::Statement;
use crate::{Result, limits};

/// Enough of a file to hold the numbers of its first line, in any encoding.
const FIRST_LINE_BYTES: usize = 64;

/// Whether a file starts like `g3 1 1 0`, which no problem file can.
pub(crate) fn is_nl(bytes: &[u8]) -> bool {
    let (text, _) = decode_prefix(&bytes[..bytes.len().min(FIRST_LINE_BYTES)]);
    let Some(rest) = text.trim_start_matches('\u{feff}').trim_start().strip_prefix(['g', 'b'])
    else {
        return false;
    };
    let after_count = rest.trim_start_matches(|c: char| c.is_ascii_digit());
    let mut lines = after_count.lines().map(|line| line.split('#').next().unwrap_or(""));
    let next = lines.find_map(|line| line.trim_start().chars().next());
    after_count.starts_with(|c: char| c.is_whitespace() || c == '#')
        && next.is_some_and(|c| c.is_ascii_digit())
        || after_count.len() < rest.len() && next.is_none()
}

/// A file whose header has been read.
#[derive(Clone, Debug)]
pub(crate) struct File {
    /// In UTF-8 as far as it is text.
    bytes: Vec<u8>,
    pub header: Header,
    /// The `.col` and the `.row` file.
    pub names: [Option<Vec<u8>>; 2],
}

/// Which bounds of a paired variable belong to its pair.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum PairBounds {
    /// Those that the file's flags name. The others are side conditions.
    Flagged,
    /// All, as PATH has it.
    All,
}

impl File {
    pub fn new(bytes: &[u8]) -> Result<Self> {
        let is_binary = matches!(bytes, [b'b', 1..=u8::MAX, ..]);
        let text = if is_binary { Cow::from("") } else { decode(bytes)? };
        let source = Source::new(&text)?;
        limits::FILE_SIZE.check(bytes.len()).map_err(|error| source.locate(0, error))?;
        let bytes = if is_binary { bytes } else { source.text.as_bytes() };
        let mut input = Input::new(bytes);
        let header = Header::read(&mut input).map_err(|error| input.locate(error))?;
        Ok(Self { bytes: bytes.to_vec(), header, names: Default::default() })
    }

    pub fn statement(&self, pairs: PairBounds) -> Result<Statement> {
        let mut input = Input::new(&self.bytes);
        self.header.check_sizes(&input)?;
        let names = match &self.names[0] {
            Some(bytes) => names::read(bytes, self.header.variables)?,
            None => (1..=self.header.variables).map(|i| format!("x{i}")).collect_vec(),
        };
        self.header.check_supported(&input, &names)?;
        input.start_body(&self.header);
        let rows = self.names[1].as_deref().map(names::lines).transpose()?.unwrap_or_default();
        let (model, graph) =
            segments::read(&mut input, &self.header, &rows).map_err(|error| input.locate(error))?;
        let objective = model.objective.clone();
        let stated =
            pairing::problem(model, [names, rows], pairs, &graph).and_then(|(problem, origin)| {
                let mut statement =
                    Statement::with_objective(problem, graph, objective, Sharing::WhereItPays)?;
                statement.origin = origin;
                Ok(statement)
            });
        stated.map_err(|Refusal { error, at }| input.locate_at(at, error))
    }
}
