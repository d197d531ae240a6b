//! The `polycp` command: reads a file, calls the library, prints the answer.

mod ampl;
mod arguments;
mod certificate;
mod digits;
mod input;
mod jobs;
mod json;
mod output_file;
mod plot;
mod represent;
mod sensitivity;
mod sweep;
mod terminal;
mod watchdog;

use polycp::Optimum;
use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use std::mem::ManuallyDrop;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use arguments::{Arguments, Command, GoalFlags, Perturb, Settings, Solve, VERSION};
use digits::Digits;
use input::{problem, read};
use polycp::model::Game;
use polycp::solve::copositive::Perturbation;
use polycp::{Cancellation, Control, Error, Interruption, Method, Pcp, Result, Solutions, Status};
use terminal::Bar;
use watchdog::Watchdog;

const DIAGNOSIS_TIME: Duration = Duration::from_millis(150);

/// The least and the most time that the search for a conflict is given.
const CONFLICT_TIMES: [Duration; 2] = [Duration::from_millis(150), Duration::from_millis(600)];

/// An answer, ready to print.
enum Output {
    Text(String),
    Json(serde_json::Value),
}

#[derive(Clone, Copy)]
enum Exit {
    Answered = 0,
    NotWritten = 1,
    BadInput = 2,
    NoRepresentation = 3,
    Undecided = 4,
}

fn main() -> ExitCode {
    // Modelling tools have a convention of their own, with single dashes.
    let mut words: Vec<_> = std::env::args_os().skip(1).collect();
    let exit = match words.iter().position(|word| word == "-AMPL") {
        Some(flag) if words.len() > 1 => {
            words.remove(flag);
            ampl::run(words[0].as_ref(), &words[1..])
        }
        _ if words == ["-v"] => conclude(Ok((Output::Text(VERSION.into()), Exit::Answered)), false),
        _ => run_subcommand(&Arguments::from_command_line()),
    };
    ExitCode::from(exit as u8)
}

fn run_subcommand(arguments: &Arguments) -> Exit {
    let (json, settings) = (arguments.json, &mut arguments.settings.clone());
    if let Command::Solve(Solve { checkpoint: Some(state), .. }) = &arguments.command {
        // Putting an answer together cannot be saved halfway, so a deadline might never let it end.
        settings.timeout = settings.timeout.filter(|_| !jobs::is_finished(state));
    }
    let (control, bar, watchdog) =
        supervise(settings, move |why| conclude(Err(Error::from(why).into()), json));
    let input = || arguments.command.file().map_or(Ok(Vec::new()), read);
    let outcome = watchdog
        .waiting_for_input(input)
        .and_then(|bytes| on_threads(settings.threads, || Ok(run(arguments, &bytes, control))));
    drop(bar);
    watchdog.claim_output();
    conclude(outcome.unwrap_or_else(|error| Err(error.into())), json)
}

/// Starts the clock. `last_words` take the place of the answer if the work does not stop in time.
fn supervise(
    settings: &Settings,
    last_words: impl FnOnce(Interruption) -> Exit + Send + 'static,
) -> (Control, Option<Bar>, Watchdog) {
    let deadline = settings.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
    let cancellation = Cancellation::new();
    let mut control = Control::new().seed(settings.seed).cancellation(&cancellation);
    if let Some(deadline) = deadline {
        control = control.deadline(deadline);
    }
    if settings.prove {
        control = control.prove();
    }
    let (control, bar) = if settings.verbose {
        (terminal::with_log(control), None)
    } else {
        terminal::with_progress_bar(control)
    };
    let abandoned_bar = bar.clone();
    let watchdog = Watchdog::start(deadline, cancellation, move |why| {
        drop(abandoned_bar);
        last_words(why)
    });
    (control, bar, watchdog)
}

fn on_threads<T: Send>(count: Option<u16>, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    match rayon::ThreadPoolBuilder::new().num_threads(count.unwrap_or(0).into()).build() {
        Ok(pool) => pool.install(work),
        Err(error) => Err(Error::Invalid(format!("cannot start the threads: {error}"))),
    }
}

fn run(arguments: &Arguments, bytes: &[u8], control: Control) -> Result<(Output, Exit), Failure> {
    let (json, changed) = (arguments.json, input::with_parameters(bytes, &arguments.settings.set)?);
    let bytes = changed.as_deref().unwrap_or(bytes);
    let answer = match &arguments.command {
        Command::Solve(Solve { checkpoint: Some(state), file, goal, precision, .. }) => {
            return jobs::checkpoint(
                jobs::question(bytes, file, goal)?,
                state,
                precision.digits,
                json,
                &control,
            );
        }
        Command::Split(options) => return jobs::split(options, bytes, json, &control),
        Command::Work(options) => return jobs::work(&options.part, json, &control),
        Command::Merge(options) => return jobs::merge(options, json, &control),
        Command::Plot(options) => return plot::run(options, bytes, json, &control),
        Command::Sweep(options) => return sweep::run(options, bytes, json, &control),
        Command::Solve(options) => solve(options, bytes, json, control),
        Command::Perturb(options) => perturb(options, bytes, json, control),
        Command::Represent(options) => problem(bytes, &options.file).and_then(|pcp| {
            Ok((
                represent::run(pcp.control(control.clone()), options, json, &control)?,
                Exit::Answered,
            ))
        }),
    };
    answer.map_err(|error| reworded(error, arguments))
}

fn solve(options: &Solve, bytes: &[u8], json: bool, control: Control) -> Result<(Output, Exit)> {
    let (digits, start) = (|| Digits::new(options.precision.digits, &control), Instant::now());
    let proof = certificate::check_path(options).map(|()| options.certificate.as_deref())?;
    if Game::is_nfg(bytes) {
        let game = Game::from_bytes(bytes)?.with_distinct_labels().and_control(control.clone());
        let equilibria = match options {
            Solve { algebra: true, .. } => Err(Error::Invalid("--algebra is not for games".into())),
            Solve { near: true, .. } => {
                Err(Error::Invalid("--near is not for games; use --any".into()))
            }
            Solve { goal: GoalFlags { least_norm: true, .. }, .. } => {
                Ok(game.least_norm_equilibria())
            }
            Solve { goal: GoalFlags { sparse: true, .. }, .. } => Ok(game.sparse_equilibria()),
            Solve { any: true, .. } => Ok(game.first_equilibrium()),
            _ => Ok(game.equilibria()),
        }?;
        let answer = match json {
            true => listed(json::equilibria(&game, &equilibria, &digits())),
            false => table(&equilibria, equilibria.solutions(), &digits())?,
        };
        return Ok(certificate::beside(answer, proof, || {
            equilibria.solutions().certificate(&control)
        }));
    }
    let method = if options.algebra { Method::Algebra } else { Method::Automatic };
    let pcp = problem(bytes, &options.file)?.control(control.clone()).method(method);
    let pcp = options.tolerance.into_iter().fold(pcp, Pcp::tolerance);
    if options.near {
        return near(&pcp, json);
    } else if options.goal.wants_optimum(&pcp) && !options.any {
        if options.sensitivity {
            return Err(Error::Invalid(
                "--sensitivity is for solutions, and not for an optimum; add --ignore-objective"
                    .into(),
            ));
        }
        let pcp = if options.algebra { pcp.gap(0.0) } else { pcp };
        let optimum = &*Box::leak(Box::new(options.goal.with_gap(pcp).optimum()?));
        let answer = optimal(optimum, &digits(), json, start)?;
        return Ok(certificate::beside(answer, proof, || optimum.certificate(&control)));
    }
    let solutions = match options {
        Solve { goal: GoalFlags { least_norm: true, .. }, .. } => pcp.least_norm_solutions(),
        Solve { goal: GoalFlags { sparse: true, .. }, .. } => pcp.sparse_solutions(),
        Solve { any: true, .. } => pcp.first_solution(),
        _ => pcp.solutions(),
    };
    // Freeing millions of numbers would only delay the exit.
    let solutions = &*Box::leak(Box::new(solutions?));
    if solutions.status() == Status::Undecided
        && solutions.points().is_empty()
        && solutions.near().is_none()
    {
        diagnosis(&pcp).into_iter().for_each(|diagnosis| complain(&diagnosis));
    }
    let (digits, wanted) = (digits(), options.sensitivity.then_some(&pcp));
    let derivatives = |k: usize| {
        wanted
            .map(|pcp| {
                Ok(("sensitivity", sensitivity::json(pcp, &solutions.points()[k], &digits)?))
            })
            .transpose()
    };
    let mut answer = match json {
        true => listed(json::solutions(solutions, &digits, derivatives)),
        false => table(solutions, solutions, &digits)?,
    };
    if let (Output::Text(text), Some(pcp)) = (&mut answer.0, wanted) {
        *text += &sensitivity::text(pcp, solutions, &digits);
    }
    let answer = with_conflict(answer, solutions, start);
    Ok(certificate::beside(answer, proof, || solutions.certificate(&control)))
}

/// With the conflict of an empty set, if that is found in about the time that the answer took since `start`.
fn with_conflict(
    (mut output, exit): (Output, Exit),
    solutions: &Solutions,
    start: Instant,
) -> (Output, Exit) {
    let conflict = conflict(solutions, start);
    match &mut output {
        _ if conflict.is_empty() => {}
        Output::Json(value) => value["conflict"] = conflict.into(),
        Output::Text(text) => {
            *text += &format!("\nThese cannot hold together: {}", conflict.join("; "))
        }
    }
    (output, exit)
}

fn conflict(solutions: &Solutions, start: Instant) -> Vec<String> {
    solutions.conflict(
        &Control::new()
            .deadline_in((4 * start.elapsed()).clamp(CONFLICT_TIMES[0], CONFLICT_TIMES[1])),
    )
}

fn optimal(
    optimum: &Optimum,
    digits: &Digits,
    json: bool,
    start: Instant,
) -> Result<(Output, Exit)> {
    let answer = match json {
        true => listed(json::optimum(optimum, digits)),
        false => table(optimum, optimum.solutions(), digits)?,
    };
    Ok(with_conflict(answer, optimum.solutions(), start))
}

fn near(pcp: &Pcp, json: bool) -> Result<(Output, Exit)> {
    let near = pcp.near_solution()?;
    if near.is_none() {
        diagnosis(pcp).into_iter().for_each(|diagnosis| complain(&diagnosis));
    }
    let output = match (json, &near) {
        (true, _) => Output::Json(
            serde_json::json!({"variables": pcp.variables(), "near": near.as_ref().map(json::near)}),
        ),
        (false, Some(near)) => Output::Text(near.to_string()),
        (false, None) => Output::Text("No near solution was found".into()),
    };
    Ok((output, if near.is_some() { Exit::Answered } else { Exit::Undecided }))
}

/// Why the local solver finds nothing, if it can tell in a moment. Time may be up already.
fn diagnosis(pcp: &Pcp) -> Option<String> {
    let diagnosis =
        pcp.clone().control(Control::new().deadline_in(DIAGNOSIS_TIME)).diagnose().ok()?;
    Some(diagnosis.to_string()).filter(|text| !text.is_empty())
}

fn perturb(
    options: &Perturb,
    bytes: &[u8],
    json: bool,
    control: Control,
) -> Result<(Output, Exit)> {
    let given = options.by.clone().map(Perturbation::By);
    let perturbation =
        given.or(options.radius.clone().map(Perturbation::Within)).unwrap_or_default();
    let perturbed = problem(bytes, &options.file)?
        .control(control.clone())
        .perturbed_solutions(&perturbation)?;
    let digits = Digits::new(options.precision.digits, &control);
    match json {
        true => Ok(listed(json::perturbed(&perturbed, &digits))),
        false => table(&perturbed, perturbed.solutions(), &digits),
    }
}

fn listed(value: serde_json::Value) -> (Output, Exit) {
    let exit = if value["status"] == Status::Undecided.to_string() {
        Exit::Undecided
    } else {
        Exit::Answered
    };
    (Output::Json(value), exit)
}

fn table(answer: &impl Display, solutions: &Solutions, digits: &Digits) -> Result<(Output, Exit)> {
    let is_late = digits.prepare(solutions).is_err();
    let exit =
        if solutions.status() == Status::Undecided { Exit::Undecided } else { Exit::Answered };
    let text = if is_late {
        format!("{answer:#.*}", digits.count)
    } else {
        format!("{answer:.*}", digits.count)
    };
    Ok((Output::Text(text), exit))
}

/// Why there is no answer.
struct Failure {
    message: String,
    exit: Exit,
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let exit = match error {
            Error::Interrupted(_) | Error::Contradiction(_) => Exit::Undecided,
            Error::NotD0 { .. }
            | Error::InfinitelyManySolutions { .. }
            | Error::FormDoesNotSeparate => Exit::NoRepresentation,
            _ => Exit::BadInput,
        };
        Self { message: error.to_string(), exit }
    }
}

/// The library's error in the command's terms.
fn reworded(error: Error, arguments: &Arguments) -> Failure {
    let (theirs, ours) = match (&error, &arguments.command) {
        (Error::NotD0 { .. }, Command::Perturb(_)) => ("the problem", "f + a"),
        (Error::Limit(_), _) => ("max_degree", "--max-degree"),
        _ => return error.into(),
    };
    let failure = Failure::from(error);
    Failure { message: failure.message.replacen(theirs, ours, 1), ..failure }
}

/// Prints the answer, or why there is none.
fn conclude(outcome: Result<(Output, Exit), Failure>, json: bool) -> Exit {
    let (output, exit) = match outcome {
        Ok(answer) => answer,
        Err(Failure { message, exit }) => {
            complain(&message);
            match exit {
                Exit::Undecided if json => (Output::Json(json::nothing_yet()), exit),
                _ => return exit,
            }
        }
    };
    match print(output) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            complain(&format!("cannot write the answer: {error}"));
            Exit::NotWritten
        }
        _ => exit,
    }
}

fn complain(message: &str) {
    // With standard error closed there is nobody left to tell.
    writeln!(io::stderr(), "polycp: {message}").ok();
}

fn print(output: Output) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match output {
        Output::Text(text) => out.write_all(text.trim_end().as_bytes())?,
        // Freeing a large value would only delay the exit.
        Output::Json(value) => serde_json::to_writer(&mut out, &*ManuallyDrop::new(value))?,
    }
    writeln!(out)?;
    out.flush()
}
