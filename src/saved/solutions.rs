//! Saved solution sets.

use serde::{Deserialize, Deserializer, Serialize};
use std::sync::Arc;

use super::located::Settler;
use super::numbers::sides_of_piece;
use super::numbers::{SavedTerms, face, letters, pattern, polynomials, terms};
use super::problem::PlainProblem;
use super::reals::{CheckedTables, PlainReal, SharedProblem, Tables, Writer};
use super::{Saved, enveloped, invalid, opened, require};
use crate::answer::Motion;
use crate::answer::gate::Judge;
use crate::collecting::Collect;
use crate::limits::{self, Limit};
use crate::problem::Problem;
use crate::real::sort;
use crate::solve::{Argument, Piece};
use crate::text::check_names;
use crate::{Control, Error, Interruption, Result, Side, Solution, Solutions};

/// What can leave a set undecided, by name.
const LIMITS: [(&str, Limit); 13] = [
    ("precision", limits::PRECISION),
    ("intermediate degree", limits::INTERMEDIATE_DEGREE),
    ("table size", limits::TABLE_SIZE),
    ("roots", limits::ROOTS),
    ("coordinates", limits::COORDINATES),
    ("faces", limits::FACES),
    ("degree", limits::DEGREE),
    ("variables", limits::VARIABLES),
    ("unknowns", limits::UNKNOWNS),
    ("terms", limits::TERMS),
    ("factor entries", limits::FACTOR_ENTRIES),
    ("tableau size", limits::TABLEAU_SIZE),
    ("vertices", limits::VERTICES),
];

/// What stands before the message of any other reason.
const OTHER_REASON: &str = "other: ";

const ARGUMENTS: [Argument; 3] = [Argument::Monotone, Argument::P0, Argument::MTensor];

/// Version 1 has none of the fields with a default.
#[derive(Serialize, Deserialize)]
pub(super) struct PlainSolutions {
    variables: Vec<String>,
    #[serde(default)]
    problem: Option<PlainProblem>,
    probable: bool,
    #[serde(default)]
    first_only: bool,
    #[serde(default)]
    arguments: Vec<String>,
    stopped_by: Option<String>,
    #[serde(default)]
    share_done: Option<f64>,
    open: Vec<String>,
    #[serde(flatten)]
    tables: Tables,
    points: Vec<PlainPoint>,
    pieces: Vec<PlainPiece>,
}

#[derive(Serialize, Deserialize)]
struct PlainPoint {
    x: Vec<PlainReal>,
    /// In place of `x`, for a problem with elementary functions.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    doubles: Vec<String>,
    /// Only where there is no problem to derive them from.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    f: Vec<PlainReal>,
    sides: String,
    isolated: bool,
}

#[derive(Serialize, Deserialize)]
struct PlainPiece {
    sides: String,
    equations: Vec<SavedTerms>,
    inequalities: Vec<SavedTerms>,
    #[serde(default)]
    positive: Vec<SavedTerms>,
    dimension: usize,
    least_norm: bool,
    /// The variables that a theorem has shown to be constant on it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    still: Vec<usize>,
}

fn reasons() -> impl Iterator<Item = (&'static str, Error)> {
    let interruptions = [
        ("deadline", Interruption::Deadline.into()),
        ("cancelled", Interruption::Cancelled.into()),
        ("unfinished", Interruption::Unfinished.into()),
        ("not algebraic", Error::NotAlgebraic),
    ];
    interruptions.into_iter().chain(LIMITS.map(|(name, limit)| (name, Error::Limit(limit))))
}

fn reason_name(error: &Error) -> String {
    let known = reasons().find(|reason| reason.1 == *error);
    known.map_or_else(|| format!("{OTHER_REASON}{error}"), |reason| reason.0.into())
}

fn reason(name: &str) -> Result<Error> {
    let other = name.strip_prefix(OTHER_REASON).map(|message| Error::Invalid(message.into()));
    let known = reasons().find(|reason| reason.0 == name).map(|reason| reason.1);
    known.or(other).ok_or_else(|| invalid("an unknown reason"))
}

/// With the feature `serde`.
impl Solutions {
    /// What `serialize` writes, made where `control` can stop it. Each point is certified and
    /// checked as reading will do it, so what is saved can be opened.
    ///
    /// # Errors
    /// If it is interrupted, or the check of a point needs algebra that is past a limit.
    ///
    /// ```
    /// use polycp::{Control, Pcp, Solutions};
    ///
    /// let control = Control::new().deadline_in(std::time::Duration::from_secs(3600));
    /// let solutions = "x: x^9 + y - 3\ny: y^9 + x - 4".parse::<Pcp>()?.solutions()?;
    /// let saved = serde_json::to_value(solutions.saved_with(&control)?)?;
    /// assert_eq!(Solutions::deserialize_with(saved, &control)?, solutions);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn saved_with(&self, control: &Control) -> Result<impl Serialize + use<>> {
        enveloped(self, control)
    }

    /// What `deserialize` reads, where `control` can stop the checks. See
    /// [`saved_with`](Self::saved_with).
    ///
    /// # Errors
    /// If it is interrupted, or the data is not valid.
    pub fn deserialize_with<'de>(
        deserializer: impl Deserializer<'de>,
        control: &Control,
    ) -> Result<Self> {
        opened(deserializer, control)
    }
}

impl Saved for Solutions {
    const FORMAT: &str = "polycp solutions";
    const NEWEST: u32 = 3;
    type Plain = PlainSolutions;

    /// What version 2 can hold is written as that.
    fn version(plain: &PlainSolutions) -> u32 {
        let is_lifted = plain.problem.as_ref().is_some_and(|problem| problem.lifted.is_some());
        let spans_faces = plain.pieces.iter().any(|piece| piece.sides.contains('w'));
        if is_lifted || spans_faces || plain.points.iter().any(|point| !point.doubles.is_empty()) {
            3
        } else {
            2
        }
    }

    fn save(&self, control: &Control) -> Result<PlainSolutions> {
        let problem = self.problem.as_deref().map(Problem::spelled_out);
        let problem = problem.as_deref();
        let mut writer = Writer::new(problem.map(SharedProblem::new), control);
        let (settler, mut points) = (self.problem.as_ref().and_then(Settler::of), Vec::new());
        for (k, point) in self.points.iter().enumerate() {
            control.check()?;
            let parts = || [point].into_iter().chain(self.hidden.get(k));
            let values = if problem.is_some() { &[][..] } else { &point.values };
            let coordinates = parts().flat_map(|part| &part.coordinates).collect_vec();
            let sides = parts().flat_map(|part| part.sides.iter().copied()).collect_vec();
            let (x, doubles) = match &settler {
                Some(settler) => {
                    (Vec::new(), settler.doubles(&coordinates, sides.clone(), control)?)
                }
                None => {
                    (coordinates.into_iter().map(|x| writer.real(x)).try_collect_vec()?, Vec::new())
                }
            };
            points.push(PlainPoint {
                x,
                doubles,
                f: values.iter().map(|x| writer.real(x)).try_collect_vec()?,
                sides: letters(sides),
                isolated: point.is_isolated(),
            });
        }
        let pieces = self.pieces.iter().map(|piece| PlainPiece {
            sides: letters(piece.sides.clone()),
            equations: piece.equations().iter().map(terms).collect_vec(),
            inequalities: piece.inequalities().iter().map(terms).collect_vec(),
            positive: piece.positive().iter().map(terms).collect_vec(),
            dimension: piece.dimension(),
            least_norm: piece.is_least_norm(),
            still: piece
                .motion
                .iter()
                .flat_map(|motion| (0..piece.sides.len()).filter(|&i| motion.is_still(i)))
                .collect_vec(),
        });
        let plain = PlainSolutions {
            variables: self.variables.clone(),
            problem: problem.map(PlainProblem::new),
            probable: self.is_probable(),
            first_only: self.stops_at_first,
            arguments: self.arguments.iter().map(ToString::to_string).collect_vec(),
            stopped_by: self.stopped_by.as_ref().map(reason_name),
            share_done: self.share_done(),
            open: self.open.iter().cloned().map(letters).collect_vec(),
            tables: writer.tables,
            points,
            pieces: pieces.collect_vec(),
        };
        plain.read(control).map(|_| plain)
    }

    fn restore(plain: PlainSolutions, _: u32, control: &Control) -> Result<Self> {
        plain.read(control)
    }
}

impl PlainSolutions {
    fn read(&self, control: &Control) -> Result<Solutions> {
        let shown = self.variables.len();
        limits::VARIABLES.check(shown)?;
        check_names(&self.variables)?;
        let problem = self.problem.as_ref().map(PlainProblem::read).transpose()?;
        let fits = |problem: &Problem| problem.names[..problem.shown()] == self.variables;
        require(problem.as_deref().is_none_or(fits), "the variables are not the problem's")?;
        let size = problem.as_deref().map_or(shown, Problem::size);

        let reader =
            CheckedTables::new(&self.tables, problem.as_deref().map(SharedProblem::new), control)?;
        let judge = problem.clone().map(Judge::new);
        let settler = problem.as_ref().and_then(Settler::of);
        let points = self.points.iter().map(|point| match &settler {
            Some(settler) => {
                settler.solution(&point.doubles, face(&point.sides, size)?, point.isolated, control)
            }
            None => point.read(judge.as_ref(), size, &reader, control),
        });
        let argument = |name: &String| {
            let known = ARGUMENTS.into_iter().find(|argument| argument.to_string() == *name);
            known.ok_or_else(|| invalid("an unknown argument"))
        };
        let mut solutions = Solutions::as_recorded(self.variables.clone(), self.probable);
        solutions.points = points.try_collect_vec()?;
        solutions.pieces = self.pieces.iter().map(|piece| piece.read(size)).try_collect_vec()?;
        solutions.stops_at_first = self.first_only;
        solutions.arguments = self.arguments.iter().map(argument).try_collect_vec()?;
        solutions.open =
            self.open.iter().map(|letters| pattern(letters, shown)).try_collect_vec()?;
        solutions.stopped_by = self.stopped_by.as_deref().map(reason).transpose()?;
        solutions.share_done = self.share_done.map(|share| share.clamp(0.0, 1.0));
        let is_decided = solutions.stopped_by.is_none();
        require(
            is_decided == solutions.open.is_empty(),
            "only an undecided set has open supports",
        )?;
        require(!self.first_only || self.points.len() == 1, "a first solution is one point")?;
        if is_decided {
            let order = sort(&solutions.points, |point| &point.coordinates, control)?;
            let is_ordered = order.into_iter().eq((0..self.points.len()).map(|k| (k, false)));
            require(is_ordered, "the points are out of order, or one is repeated")?;
        }
        Ok(match problem {
            Some(problem) => solutions.of(&problem),
            None => solutions.named_as(&Arc::new(Problem {
                names: self.variables.clone(),
                ..Problem::default()
            })),
        })
    }
}

impl PlainPoint {
    fn read(
        &self,
        judge: Option<&Judge>,
        size: usize,
        reader: &CheckedTables,
        control: &Control,
    ) -> Result<Solution> {
        let numbers = |list: &[PlainReal]| {
            Error::check_size("the length of a saved point", size, list.len())?;
            list.iter().map(|x| reader.real(x)).try_collect_vec()
        };
        let (coordinates, sides) = (numbers(&self.x)?, face(&self.sides, size)?);
        if let Some(judge) = judge {
            return judge
                .accept_recorded(coordinates, sides, self.isolated, control)?
                .map_err(invalid);
        }
        let values = numbers(&self.f)?;
        for (_, value) in sides.iter().zip(&values).filter(|(side, _)| **side == Side::Inside) {
            require(
                value.try_sign(control)?.is_eq(),
                "a function is not zero where its variable is inside",
            )?;
        }
        Ok(Solution::as_recorded(coordinates, values, sides, self.isolated))
    }
}

impl PlainPiece {
    fn read(&self, size: usize) -> Result<Piece> {
        require((1..=size).contains(&self.dimension), "a piece has an impossible dimension")?;
        let [equations, inequalities, positive] =
            [&self.equations, &self.inequalities, &self.positive]
                .map(|list| polynomials(list, size));
        let conditions = [equations?, inequalities?, positive?];
        let is_still = (0..size).map(|i| self.still.binary_search(&i).is_ok());
        let motion = (!self.still.is_empty()).then(|| Arc::new(Motion::of_still(is_still)));
        Ok(Piece {
            motion,
            ..Piece::stated(
                sides_of_piece(&self.sides, size)?,
                conditions,
                self.dimension,
                self.least_norm,
            )
        })
    }
}
