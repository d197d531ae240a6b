//! Checkpoints and parts: `solve --checkpoint`, `split`, `work` and `merge`.

use std::fs;
use std::io::Write as _;
use std::path::Path;
use std::time::{Duration, Instant};

use polycp::job::{self, Job, Wanted};
use polycp::model::Game;
use polycp::{Control, Error, Result};
use rayon::prelude::*;
use serde_json::json;

use crate::arguments::{GoalFlags, Merge, Split};
use crate::digits::Digits;
use crate::output_file::{self, not_written};
use crate::{Exit, Failure, Output, input, json, listed, table};

/// The time between two saves starts short, so that an early kill keeps something, and doubles.
const FIRST_SLICE: Duration = Duration::from_millis(250);
const LONG_SLICE: Duration = Duration::from_secs(20);

/// It grows on with the run. A search counts its steps on a face within one slice, so with a
/// bound on slices it might never give a stubborn face up to the algebra.
const RUN_PER_SLICE: u32 = 50;

/// A slice is at least this many times as long as saving took.
const WORK_PER_SAVE: u32 = 20;

/// How long the points of a stopped checkpoint may take to be certified for printing.
const GRACE: Duration = Duration::from_millis(200);

type Response = Result<(Output, Exit), Failure>;

/// Whether `path` holds a job with no work left.
pub fn is_finished(path: &Path) -> bool {
    load(path).is_ok_and(|job| job.is_finished())
}

/// Solves the problem in `bytes`, starting from `state` if that exists.
pub fn checkpoint(
    question: Job,
    state: &Path,
    digits: u16,
    json: bool,
    control: &Control,
) -> Response {
    let mut job = if state.exists() { load(state)? } else { question.clone() };
    if !job.is_same_part(&question) {
        return Err(Error::Invalid(format!(
            "{state:?} is a part, or the checkpoint of another problem or goal"
        ))
        .into());
    }
    advance(&mut job, state, control)?;
    answer(&[job], &control.or_grace(GRACE), &Digits::new(digits, control), json)
}

pub fn split(options: &Split, bytes: &[u8], json: bool, control: &Control) -> Response {
    let job = match is_job(bytes) {
        true if options.goal.wanted() != Wanted::All => {
            return Err(Error::Invalid("a part keeps the goal of its job".into()).into());
        }
        true if options.file == Path::new("-") => parse(bytes, &options.file)?,
        true => load(&options.file)?,
        false => question(bytes, &options.file, &options.goal)?,
    };
    let parts = job.split(options.parts, control)?;
    let paths: Vec<_> = parts.iter().map(|part| options.out.join(file_name(part))).collect();
    for (part, path) in parts.iter().zip(&paths).filter(|(_, path)| path.exists()) {
        if !load(path).is_ok_and(|old| old.is_same_part(part)) {
            return Err(Error::Invalid(format!(
                "{path:?} exists and is not this part; choose another folder"
            ))
            .into());
        }
    }
    fs::create_dir_all(&options.out).map_err(|error| not_written(&options.out, &error))?;
    // A part that is there already may have been worked on.
    parts
        .par_iter()
        .zip(&paths)
        .filter(|(_, path)| !path.exists())
        .try_for_each(|(part, path)| save(part, path))?;
    let names: Vec<_> = paths.iter().map(|path| path.display().to_string()).collect();
    Ok((
        if json { Output::Json(json!({"parts": names})) } else { Output::Text(names.join("\n")) },
        Exit::Answered,
    ))
}

pub fn work(path: &Path, json: bool, control: &Control) -> Response {
    let mut job = load(path)?;
    advance(&mut job, path, control)?;
    let (word, exit) = if job.is_finished() {
        ("finished", Exit::Answered)
    } else {
        ("unfinished", Exit::Undecided)
    };
    let output = match json {
        true => Output::Json(
            json!({"finished": job.is_finished(), "share_done": format!("{:.6}", job.share_done())}),
        ),
        false => Output::Text(format!(
            "{}: {word}, with about {:.1}% of the whole search",
            path.display(),
            100.0 * job.share_done()
        )),
    };
    Ok((output, exit))
}

pub fn merge(options: &Merge, json: bool, control: &Control) -> Response {
    // The error is that of the first bad file, whichever thread is quickest.
    let parts: Vec<_> = options.parts.par_iter().map(|path| load(path)).collect();
    let parts = parts.into_iter().collect::<Result<Vec<_>>>()?;
    parts.iter().zip(&options.parts).for_each(|(part, path)| note_if_widened(part, path));
    answer(&parts, control, &Digits::new(options.precision.digits, control), json)
}

/// The job for the problem or the game in the `bytes` of the file at `path`.
pub fn question(bytes: &[u8], path: &Path, goal: &GoalFlags) -> Result<Job> {
    match Game::is_nfg(bytes) {
        true => Ok(Job::of_game(&Game::from_bytes(bytes)?.with_distinct_labels(), goal.wanted())),
        false => {
            let pcp = goal.with_gap(input::problem(bytes, path)?);
            Job::new(&pcp, if goal.wants_optimum(&pcp) { Wanted::Optimum } else { goal.wanted() })
        }
    }
}

fn answer(parts: &[Job], control: &Control, digits: &Digits, json: bool) -> Response {
    // Freeing millions of numbers would only delay the exit.
    let answer = &*Box::leak(Box::new(job::merge(parts, control)?));
    if answer.solutions().is_as_recorded() {
        let note = "each point was checked; completeness is as recorded, not checked again";
        _ = writeln!(std::io::stderr(), "note: {note}");
    }
    if let Some(optimum) = answer.optimum() {
        return Ok(crate::optimal(optimum, digits, json, Instant::now())?);
    }
    Ok(match (json, parts[0].game().zip(answer.equilibria())) {
        (true, Some((game, equilibria))) => listed(json::equilibria(game, equilibria, digits)),
        (true, None) => listed(json::solutions(answer.solutions(), digits, |_| Ok(None))),
        (false, _) => table(answer, answer.solutions(), digits)?,
    })
}

/// Works and saves by turns, until the job is finished or stopped.
fn advance(job: &mut Job, path: &Path, control: &Control) -> Result<(), Failure> {
    note_if_widened(job, path);
    let (mut slice, start) = (FIRST_SLICE, Instant::now());
    while !job.is_finished() && control.interruption().is_none() {
        let outcome = job.work_for(slice, control);
        let saving = Instant::now();
        if !matches!(outcome, Err(Error::Invalid(_))) {
            save(job, path)?;
        }
        outcome?;
        let longest = LONG_SLICE.max(start.elapsed() / RUN_PER_SLICE);
        slice = longest.min(2 * slice).max(WORK_PER_SAVE * saving.elapsed());
    }
    Ok(())
}

fn note_if_widened(job: &Job, path: &Path) {
    if job.is_widened() {
        let note =
            "its open cells could not be carried over, so a region that holds them is searched";
        _ = writeln!(std::io::stderr(), "note: {path:?} is from an earlier release; {note}");
    }
}

/// No problem file has a brace and then a quotation mark at its start.
fn is_job(bytes: &[u8]) -> bool {
    bytes.iter().filter(|byte| byte.is_ascii_graphic()).take(2).eq(b"{\"")
}

fn load(path: &Path) -> Result<Job> {
    parse(
        &fs::read(path)
            .map_err(|error| Error::Invalid(format!("cannot read {path:?}: {error}")))?,
        path,
    )
}

fn parse(bytes: &[u8], path: &Path) -> Result<Job> {
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    serde_json::from_slice(bytes)
        .map_err(|error| Error::Invalid(format!("{path:?} is not a job, or is damaged: {error}")))
}

fn save(job: &Job, path: &Path) -> Result<(), Failure> {
    output_file::replace(path, |out| {
        serde_json::to_writer(&mut *out, job)?;
        writeln!(out)
    })
}

/// Like `part-07.json`, and `part-07-2.json` for one that it was split into.
fn file_name(part: &Job) -> String {
    let number =
        |(index, count): (usize, usize)| format!("-{:01$}", index + 1, count.to_string().len());
    format!("part{}.json", part.place().into_iter().map(number).collect::<String>())
}
