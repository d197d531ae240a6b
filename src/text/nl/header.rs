//! The ten lines of text that start an `.nl` file.

use super::input::{Encoding, Input, REWRITE};
use crate::collecting::Collect;
use crate::text::quote;
use crate::{Error, Result, limits};

/// The most options that the first line can have.
const OPTIONS: usize = 9;

#[derive(Clone, Debug)]
pub(crate) struct Header {
    /// What the `.sol` file has to repeat: the options, and a tolerance if they call for one.
    pub options: Vec<i64>,
    pub tolerance: Option<f64>,
    pub variables: usize,
    pub constraints: usize,
    pub(super) objectives: usize,
    /// There are at least this many complementarity constraints.
    pub(super) pairs: usize,
    pub(super) defined_variables: usize,
    /// The entries of all `J` segments, and of all `G` segments.
    pub(super) constraint_entries: usize,
    pub(super) objective_entries: usize,
    pub(super) encoding: Encoding,
    pub(super) end: usize,
    sizes_at: usize,
    /// Where the integer variables are counted, and the first of them.
    integer: Option<(usize, usize)>,
}

impl Header {
    pub(super) fn read(input: &mut Input<'_>) -> Result<Self> {
        let key = input.key()?;
        if !matches!(key, b'g' | b'b') {
            return Err(input.error("an .nl file starts with `g` or `b`"));
        }
        let count = if input.at_line_end() { 0 } else { input.count()? };
        if count > OPTIONS {
            return Err(input.error(format!("{count} options are more than the format has")));
        }
        let options = (0..count).map(|_| input.integer()).try_collect_vec()?;
        let tolerance = (options.get(1) == Some(&3)).then(|| input.real()).transpose()?;
        while !input.at_line_end() {
            input.real()?;
        }
        input.end_record()?;

        let (sizes_at, [variables, constraints, objectives]) = counts(input, 3)?;
        let (_, [_, _, linear_pairs, nonlinear_pairs]) = counts(input, 2)?;
        // Network constraints are read like any other.
        counts::<0>(input, 2)?;
        let (_, [in_constraints, in_objectives, in_both]) = counts(input, 2)?;
        let (arithmetic_at, [_, _, arithmetic]) = counts(input, 2)?;
        let (integers_at, integers) = counts::<5>(input, 2)?;
        let (_, [constraint_entries, objective_entries]) = counts(input, 2)?;
        counts::<0>(input, 2)?;
        let (_, defined) = counts::<5>(input, 3)?;

        let encoding = match (key, arithmetic) {
            (b'g', _) => Encoding::Text,
            (_, 0) if cfg!(target_endian = "big") => Encoding::BigEndian,
            (_, 0 | 1) => Encoding::LittleEndian,
            (_, 2) => Encoding::BigEndian,
            _ => {
                let what = "binary numbers that are not IEEE doubles";
                return Err(input.unsupported(arithmetic_at, what, "write the file as text"));
            }
        };
        // The integers come last in each group of variables.
        let groups = [
            (in_both, integers[2]),
            (in_constraints, integers[3]),
            (in_objectives.max(in_constraints), integers[4]),
            (variables, integers[0].saturating_add(integers[1])),
        ];
        let first_integer = groups.into_iter().find(|group| group.1 > 0);
        Ok(Self {
            options,
            tolerance,
            variables,
            constraints,
            objectives,
            pairs: linear_pairs.max(nonlinear_pairs),
            defined_variables: defined.into_iter().fold(0, usize::saturating_add),
            constraint_entries,
            objective_entries,
            encoding,
            end: input.position(),
            sizes_at,
            integer: first_integer.map(|(end, count)| (integers_at, end.saturating_sub(count))),
        })
    }

    /// After this, tables of these sizes take memory in proportion to the file.
    pub(super) fn check_sizes(&self, input: &Input<'_>) -> Result<()> {
        if limits::VARIABLES.check(self.variables).is_err() {
            return Err(input.locate_at(self.sizes_at, Error::Limit(limits::VARIABLES)));
        }
        // Each of these has a segment of two lines.
        let segments = self.constraints.max(self.objectives).max(self.defined_variables);
        let cause = match self.variables {
            0 => "the model has no variable",
            _ if segments > input.size() / 4 => {
                "the file is cut off: it is too short for these counts"
            }
            _ => return Ok(()),
        };
        Err(input.error_at(self.sizes_at, cause, REWRITE))
    }

    pub(super) fn check_supported(&self, input: &Input<'_>, names: &[String]) -> Result<()> {
        let Some((at, first)) = self.integer else { return Ok(()) };
        let what = names.get(first).map_or_else(
            || "an integer variable".to_owned(),
            |name| format!("the integer variable {}", quote(name)),
        );
        Err(input.unsupported(at, &what, "make it real; x in {0, 1} is the equation x*(x - 1) = 0"))
    }
}

/// Where a line of at least `required` counts starts, and its first `N`, filled up with zeros.
fn counts<const N: usize>(input: &mut Input<'_>, required: usize) -> Result<(usize, [usize; N])> {
    input.start_record()?;
    let (at, mut counts, mut found) = (input.position(), [0; N], 0);
    while found < required || !input.at_line_end() {
        let count = input.count()?;
        if let Some(place) = counts.get_mut(found) {
            *place = count;
        }
        found += 1;
    }
    input.end_record().map(|()| (at, counts))
}
