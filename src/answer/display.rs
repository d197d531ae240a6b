//! Solution sets for a person to read.

use std::collections::HashMap;
use std::fmt;
use std::time::Duration;

use unicode_width::UnicodeWidthStr;

use super::stems::by_stems;
use super::{Completeness, Piece, Solution, Solutions, Status};
use crate::collecting::Collect;
use crate::problem::Statement;
use crate::{Control, Polynomial, Rational, Real, Side, limits};

/// Unsettled supports past this many are only counted.
const OPEN_SUPPORTS_SHOWN: usize = 12;

/// The points of an undecided set past this many are only counted…
const PARTIAL_POINTS_SHOWN: usize = 200;

/// …as are those past this many coordinates in all.
const PARTIAL_COORDINATES_SHOWN: usize = 100_000;

/// How long the fractions and the last digits of an undecided set may take. Its time is up already.
const PARTIAL_PATIENCE: Duration = Duration::from_millis(200);

/// With more variables than this, a point is a list and not a row.
const COLUMNS: usize = 12;

/// A polyhedron's vertices and rays are printed if there are at most this many.
const VERTICES_SHOWN: usize = 16;

/// Nor are they looked for through more than this many.
const VERTICES_TRIED: u64 = 256;

/// Nor in a set of more pieces. Printing cannot be stopped, and they would take longer than the solve.
const PIECES_WITH_VERTICES: usize = 1000;

/// The conditions of a piece that spans faces are the model's own, so many are only counted.
const SPANNING_CONDITIONS_SHOWN: usize = 40;

/// A longer function is named and not written out.
const FUNCTION_BYTES: usize = 100;

/// What marks a point that prints just as another does.
const ALIKE: &str = "(differs from another only in further digits)";

/// A number to the precision that `f` was given.
pub(crate) fn number(f: &fmt::Formatter<'_>, value: &Real) -> String {
    value.text(f.precision(), &Control::new())
}

/// Numbers in brackets, to that precision.
pub(crate) fn tuple(f: &fmt::Formatter<'_>, values: &[Real]) -> String {
    format!("({})", values.iter().map(|x| number(f, x)).collect_vec().join(", "))
}

/// Writes rows with their columns aligned, each on a new line.
pub(crate) fn table(f: &mut fmt::Formatter<'_>, rows: &[Vec<String>]) -> fmt::Result {
    let mut widths = vec![0; rows.iter().map(Vec::len).max().unwrap_or(0)];
    for row in rows {
        widths.iter_mut().zip(row).for_each(|(width, cell)| *width = cell.width().max(*width));
    }
    rows.iter().try_for_each(|row| {
        let padded = row
            .iter()
            .zip(&widths)
            .map(|(cell, width)| format!("  {cell}{}", " ".repeat(width - cell.width())));
        write!(f, "\n{}", padded.collect::<String>().trim_end())
    })
}

/// For each row, whether another is the same.
pub(crate) fn repeated(rows: &[Vec<String>]) -> Vec<bool> {
    let mut counts: HashMap<&[String], usize, foldhash::fast::RandomState> = HashMap::default();
    rows.iter().for_each(|row| *counts.entry(row).or_default() += 1);
    rows.iter().map(|row| counts[&row[..]] > 1).collect_vec()
}

/// `count` and the noun that goes with it.
pub(crate) fn counted(count: usize, [one, many]: [&str; 2]) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

impl Solutions {
    /// The first line: how many there are, and how certain that is.
    pub(crate) fn write_summary(
        &self,
        f: &mut fmt::Formatter<'_>,
        [one, many]: [&str; 2],
    ) -> fmt::Result {
        let (count, completeness) = (self.points.len(), self.completeness());
        let arguments = self.arguments.iter().map(ToString::to_string).collect_vec();
        let completeness = match arguments.is_empty() {
            true => completeness.to_string(),
            false => format!("{completeness}: {}", arguments.join(", ")),
        };
        let completeness = completeness + self.provenance.caveat();
        let share = self.share_done().map(|share| match (100.0 * share).min(99.0) {
            ..1.0 => ", under 1% searched".into(),
            percent => format!(", about {percent:.0}% searched"),
        });
        let reason =
            self.stopped_by.as_ref().map(|why| format!("{why}{}", share.unwrap_or_default()));
        match (reason, self.status(), count) {
            (Some(reason), _, 0) => {
                write!(f, "Undecided ({reason}): a partial answer, with no {one} so far")
            }
            (Some(reason), ..) => write!(f, "Undecided ({reason}): a partial list of {count}"),
            (_, Status::Some, _) => write!(f, "1 {one} (there may be others)"),
            (_, Status::Infinite, _) if self.variables.len() > COLUMNS => {
                let dimension = self.pieces.iter().map(Piece::dimension).max().unwrap_or(0);
                write!(
                    f,
                    "Infinitely many {many} ({completeness}), in a set of dimension {dimension}"
                )
            }
            (_, Status::Infinite, _) => {
                write!(f, "Infinitely many {many} ({completeness}), among them")
            }
            (.., 0) => write!(f, "No {one} ({completeness})"),
            (.., 1) => write!(f, "1 {one} (completeness {completeness})"),
            _ => write!(f, "{count} {many} (completeness {completeness})"),
        }
    }

    /// For a large model with several solutions, which variables are the same in all.
    fn write_determined(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let has_several = self.points.len() > 1 || !self.pieces.is_empty();
        if self.variables.len() <= COLUMNS
            || !has_several
            || self.completeness() != Completeness::Proved
        {
            return Ok(());
        }
        let Ok(determined) = self.determined_with(
            &Control::new().within(self.is_hurried(f).then_some(PARTIAL_PATIENCE)),
        ) else {
            return Ok(());
        };
        let printed = self.printed_variables();
        for (heading, is_determined) in [("The same in all", true), ("Not proved the same", false)]
        {
            let list = by_stems(printed.iter().map(|(i, name)| {
                (name.as_str(), determined.binary_search(i).is_ok() == is_determined)
            }));
            if !list.is_empty() {
                write!(f, "\n{heading}: {list}")?;
            }
        }
        Ok(())
    }

    fn printed_variables(&self) -> Vec<(usize, String)> {
        self.statement.as_deref().map_or_else(
            || self.variables.iter().cloned().enumerate().collect_vec(),
            Statement::printed_variables,
        )
    }

    /// The points that get a row.
    pub(crate) fn shown(&self, f: &fmt::Formatter<'_>) -> &[Solution] {
        let most = (PARTIAL_COORDINATES_SHOWN / self.variables.len().max(1))
            .clamp(1, PARTIAL_POINTS_SHOWN);
        self.points.get(..most).filter(|_| self.is_hurried(f)).unwrap_or(&self.points)
    }

    /// Whether time is up, as it is for an undecided set, or the format is `{:#}`.
    fn is_hurried(&self, f: &fmt::Formatter<'_>) -> bool {
        self.stopped_by.is_some() || f.alternate()
    }

    /// The text of each number that `numbers` gives for each point that is [`shown`](Self::shown).
    pub(crate) fn cells<'a, I: Iterator<Item = &'a Real>>(
        &self,
        f: &fmt::Formatter<'_>,
        numbers: impl Fn(usize) -> I,
    ) -> Vec<Vec<String>> {
        let control = Control::new().within(self.is_hurried(f).then_some(PARTIAL_PATIENCE));
        let row = |k| numbers(k).map(|x| x.text(f.precision(), &control)).collect_vec();
        (0..self.shown(f).len()).map(row).collect_vec()
    }

    /// The points, as a table or as lists. `extra` is a further heading, with a number for each.
    pub(crate) fn write_points(
        &self,
        f: &mut fmt::Formatter<'_>,
        extra: Option<(&str, &[Real])>,
    ) -> fmt::Result {
        if self.points.is_empty() {
            return Ok(());
        }
        let (places, mut header): (Vec<_>, Vec<_>) = self.printed_variables().into_iter().unzip();
        header.extend(extra.map(|extra| extra.0.into()));
        let rows = self.cells(f, |k| {
            places
                .iter()
                .map(move |&i| &self.points[k].coordinates[i])
                .chain(extra.map(|extra| &extra.1[k]))
        });
        let notes = repeated(&rows)
            .into_iter()
            .zip(&self.points)
            .map(|(is_alike, point)| self.note(point, is_alike));
        if places.len() <= COLUMNS {
            let noted = rows.into_iter().zip(notes).map(|(row, note)| [row, vec![note]].concat());
            return table(f, &std::iter::once(header).chain(noted).collect_vec());
        }
        for (k, (row, note)) in rows.into_iter().zip(notes).enumerate() {
            f.write_str(format!("\nPoint {} {note}", k + 1).trim_end())?;
            table(f, &header.iter().zip(row).map(|(name, x)| vec![name.clone(), x]).collect_vec())?;
        }
        Ok(())
    }

    /// What is said beside a point, if anything.
    pub(crate) fn note(&self, point: &Solution, is_alike: bool) -> String {
        let is_isolated = point.is_isolated && self.status() == Status::Infinite;
        let notes = [is_isolated.then_some("(isolated)"), is_alike.then_some(ALIKE)];
        notes.into_iter().flatten().collect_vec().join(" ")
    }

    /// What follows the rows: the infinite pieces and the open supports.
    pub(crate) fn write_rest(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.shown(f).len() < self.points.len() {
            write!(f, "\n  and {} more", self.points.len() - self.shown(f).len())?;
        }
        for piece in &self.pieces {
            writeln!(f)?;
            self.write_piece(f, piece)?;
        }
        self.write_cleared(f)?;
        for pattern in self.open.iter().take(OPEN_SUPPORTS_SHOWN) {
            write!(f, "\nLeft open: {}", self.describe(pattern))?;
        }
        match self.open.len().saturating_sub(OPEN_SUPPORTS_SHOWN) {
            0 => Ok(()),
            more => write!(f, "\nLeft open: {more} more"),
        }
    }

    fn write_cleared(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(ranges) = self.cleared_box() else { return Ok(()) };
        let text = |x: f64| format!("{x:?}").trim_end_matches(".0").to_owned();
        let limits = self.variables.iter().zip(ranges).filter_map(|(name, &(low, high))| {
            let below = low.is_finite().then(|| format!("{} <=", text(low)));
            let above = high.is_finite().then(|| format!("<= {}", text(high)));
            (below.is_some() || above.is_some())
                .then(|| vec![below.unwrap_or_default(), name.clone(), above.unwrap_or_default()])
        });
        let rows = limits.collect_vec();
        match self.points.len() {
            0 => f.write_str("\nNo solution"),
            count if count > self.shown(f).len() => write!(f, "\nNo solution but these {count}"),
            _ => f.write_str("\nNo other solution"),
        }?;
        write!(f, " (proved){}", if rows.is_empty() { "" } else { " where" })?;
        table(f, &rows)
    }

    fn write_piece(&self, f: &mut fmt::Formatter<'_>, piece: &Piece) -> fmt::Result {
        let kind = if piece.is_polyhedron() { "polyhedron" } else { "piece" };
        let count = piece.conditions().iter().map(|list| list.len()).sum();
        if piece.spans_faces() && count > SPANNING_CONDITIONS_SHOWN {
            let names = self
                .variables
                .iter()
                .zip(piece.sides())
                .map(|(name, side)| (name.as_str(), *side == Side::Within));
            return write!(
                f,
                "A {kind} of dimension {} with {}, on which these move within their bounds: {}",
                piece.dimension,
                counted(count, ["condition", "conditions"]),
                by_stems(names)
            );
        }
        let support = self.describe(&piece.sides().iter().copied().map(Some).collect_vec());
        write!(f, "A {kind} of dimension {} with {support}", piece.dimension)?;
        let all = [(piece.equations(), "="), (piece.inequalities(), ">="), (piece.positive(), ">")];
        let stated = self.stated_conditions(piece);
        for (conditions, relation) in all {
            for p in conditions {
                let expanded = format!("{} {relation} 0", p.display(self.names()));
                let own =
                    stated.get(&(p.clone(), relation)).filter(|own| own.len() < expanded.len());
                write!(f, "\n  {}", own.unwrap_or(&expanded))?;
            }
        }
        if piece.is_least_norm {
            f.write_str("\n  the norm is least")?;
        }
        self.write_vertices(f, piece)
    }

    /// The conditions of a piece's face that are the user's own functions, each with its text as it
    /// was written, or by its variable's name if that is long.
    fn stated_conditions(&self, piece: &Piece) -> HashMap<(Polynomial, &str), String> {
        let statement = self.statement.as_ref().filter(|statement| !statement.graph().is_empty());
        let Some((statement, problem)) = statement.zip(self.problem.as_ref()) else {
            return HashMap::new();
        };
        let names = statement.graph().names(&self.variables);
        let stated = statement.written().functions.iter().enumerate().map(|(i, written)| {
            let f = problem.functions[i]
                .specialize(|j| problem.bounds[j].value(piece.sides[j]))
                .primitive();
            let (condition, relation) = match piece.sides[i] {
                Side::Inside | Side::Within => ((f.monic().primitive(), "="), "="),
                Side::Lower => ((f, ">="), ">="),
                Side::Upper => ((-f, ">="), "<="),
            };
            let text = Some(written.display(&names).to_string())
                .filter(|text| text.len() <= FUNCTION_BYTES);
            (
                condition,
                format!("{} {relation} 0", text.unwrap_or_else(|| format!("f[{}]", names[i]))),
            )
        });
        stated.collect()
    }

    /// The vertices and rays of a polyhedron, if they are few and short.
    fn write_vertices(&self, f: &mut fmt::Formatter<'_>, piece: &Piece) -> fmt::Result {
        if self.variables.len() > COLUMNS
            || self.pieces.len() > PIECES_WITH_VERTICES
            || self.is_hurried(f)
        {
            return Ok(());
        }
        let found =
            self.generators(piece, limits::VERTICES.with_maximum(VERTICES_TRIED), &Control::new());
        let few = found
            .ok()
            .flatten()
            .filter(|(vertices, rays)| vertices.len() + rays.len() <= VERTICES_SHOWN);
        let (vertices, rays) = few.unwrap_or_default();
        let tuple = |vector: &Vec<Rational>| {
            format!("({})", vector.iter().map(ToString::to_string).collect_vec().join(", "))
        };
        for (name, list) in [("vertices", vertices), ("rays", rays)] {
            if !list.is_empty() {
                write!(f, "\n  {name}: {}", list.iter().map(tuple).collect_vec().join(", "))?;
            }
        }
        Ok(())
    }

    fn describe(&self, pattern: &[Option<Side>]) -> String {
        let on = |side: Option<Side>| {
            let names = self.variables.iter().zip(pattern).filter(|(_, own)| **own == side);
            names.map(|(name, _)| name.as_str()).collect_vec().join(", ")
        };
        if pattern.iter().all(Option::is_none) {
            return "every support".into();
        }
        let mut text = format!("support {{{}}}", on(Some(Side::Inside)));
        for (side, place) in [
            (Some(Side::Within), "within the bounds"),
            (Some(Side::Upper), "at the upper bound"),
            (None, "anywhere"),
        ] {
            if pattern.contains(&side) {
                text += &format!(", and {} {place}", on(side));
            }
        }
        text
    }
}

impl fmt::Display for Solutions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write_summary(f, ["solution", "solutions"])?;
        self.write_determined(f)?;
        self.write_points(f, None)?;
        self.write_rest(f)?;
        let Some(near) = &self.near else { return Ok(()) };
        if self.is_empty() {
            f.write_str(
                "\nThe data may be rounded, so that conditions which should agree do not.",
            )?;
        }
        write!(f, "\n{near}")
    }
}

impl fmt::Display for Solution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&tuple(f, &self.coordinates))
    }
}

impl fmt::Display for Side {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Lower => "lower",
            Self::Inside => "inside",
            Self::Upper => "upper",
            Self::Within => "within",
        })
    }
}

/// With its variables as x1, x2, …; printing its set uses their names.
impl fmt::Display for Piece {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = (1..=self.sides().len()).map(|i| format!("x{i}")).collect_vec();
        Solutions::blank(names).write_piece(f, self)
    }
}
