//! The `polycp` command: reads a file, calls the library, prints the answer.

mod arguments;
mod json;
mod represent;
mod terminal;

use std::fs::File;
use std::io::{self, BufWriter, Read, Write};
use std::path::Path;
use std::process::ExitCode;
use std::time::Duration;

use arguments::{Arguments, Command, Perturb, Solve};
use clap::Parser;
use polycp::model::Game;
use polycp::solve::Goal;
use polycp::solve::copositive::Perturbation;
use polycp::{Control, Error, Method, Pcp, Real, Result, Solutions, Status, limits};
use rayon::prelude::*;

/// How long the digits of a partial answer may take.
const GRACE: Duration = Duration::from_millis(600);

/// An answer, ready to print.
enum Output {
    Text(String),
    Json(serde_json::Value),
}

#[derive(Clone, Copy)]
enum Exit {
    Answered = 0,
    BadInput = 2,
    NoRepresentation = 3,
    Undecided = 4,
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let mut control =
        Control::new().seed(arguments.seed).cancellation(&terminal::cancel_on_ctrl_c());
    if let Some(timeout) = arguments.timeout {
        control = control.timeout(timeout);
    }
    let (control, bar) = terminal::with_progress_bar(control);
    let pool =
        rayon::ThreadPoolBuilder::new().num_threads(arguments.threads.unwrap_or(0).into()).build();
    let outcome = match pool {
        Ok(pool) => pool.install(|| run(&arguments, control)),
        Err(error) => Err(Error::Invalid(format!("cannot start the threads: {error}"))),
    };
    drop(bar);
    let (output, exit) = outcome
        .map_or_else(|error| failure(&error, &arguments), |(output, exit)| (Some(output), exit));
    match output.map_or(Ok(()), print) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            complain(&format!("cannot write the answer: {error}"));
            ExitCode::FAILURE
        }
        _ => ExitCode::from(exit as u8),
    }
}

fn run(arguments: &Arguments, control: Control) -> Result<(Output, Exit)> {
    match &arguments.command {
        Command::Solve(options) => solve(options, arguments.json, control),
        Command::Perturb(options) => perturb(options, arguments.json, control),
        Command::Represent(options) => {
            let pcp = problem(&options.file)?.control(control.clone());
            Ok((represent::run(pcp, options, arguments.json, &control)?, Exit::Answered))
        }
    }
}

fn solve(options: &Solve, json: bool, control: Control) -> Result<(Output, Exit)> {
    let (bytes, digits) = (read(&options.file)?, options.precision.digits.into());
    let goal = match options {
        Solve { least_norm: true, .. } => Goal::LeastNorm,
        Solve { sparse: true, .. } => Goal::Sparsest,
        _ => Goal::All,
    };
    if Game::is_nfg(&bytes) {
        let game = Game::from_bytes(&bytes)?;
        let equilibria = game.equilibria_with(goal, &control)?;
        settle(
            equilibria.solutions(),
            equilibria.points().iter().flat_map(|e| e.payoffs()),
            digits,
            &control,
        )?;
        let output = match json {
            true => Output::Json(json::equilibria(&game, &equilibria, digits)),
            false => Output::Text(format!("{equilibria:.digits$}")),
        };
        return Ok((output, exit_for(equilibria.solutions())));
    }
    let method = if options.algebra { Method::Algebra } else { Method::Automatic };
    let pcp = Pcp::from_bytes(&bytes)?.control(control.clone()).method(method);
    let solutions = match goal {
        Goal::LeastNorm => pcp.least_norm_solutions(),
        Goal::Sparsest => pcp.sparse_solutions(),
        _ => pcp.solutions(),
    }?;
    settle(&solutions, [], digits, &control)?;
    let output = match json {
        true => Output::Json(json::solutions(&solutions, digits)),
        false => Output::Text(format!("{solutions:.digits$}")),
    };
    Ok((output, exit_for(&solutions)))
}

fn perturb(options: &Perturb, json: bool, control: Control) -> Result<(Output, Exit)> {
    let given = options.by.clone().map(Perturbation::By);
    let perturbation =
        given.or(options.radius.clone().map(Perturbation::Within)).unwrap_or_default();
    let perturbed =
        problem(&options.file)?.control(control.clone()).perturbed_solutions(&perturbation)?;
    let digits = options.precision.digits.into();
    settle(perturbed.solutions(), perturbed.residuals(), digits, &control)?;
    let output = match json {
        true => Output::Json(json::perturbed(&perturbed, digits)),
        false => Output::Text(format!("{perturbed:.digits$}")),
    };
    Ok((output, exit_for(perturbed.solutions())))
}

/// Does the work behind the digits while it can still be stopped. The numbers remember it.
fn settle<'a>(
    solutions: &'a Solutions,
    others: impl IntoIterator<Item = &'a Real>,
    digits: usize,
    control: &Control,
) -> Result<()> {
    let numbers: Vec<_> =
        solutions.points().iter().flat_map(|point| point.coordinates()).chain(others).collect();
    let grace = control.interruption().map(|_| Control::new().timeout(GRACE));
    let control = grace.as_ref().unwrap_or(control);
    numbers
        .par_iter()
        .with_min_len(64)
        .try_for_each(|x| x.to_decimal_with(digits, control).map(drop))
}

fn problem(path: &Path) -> Result<Pcp> {
    match read(path)? {
        bytes if Game::is_nfg(&bytes) => {
            Err(Error::Invalid("only `polycp solve` reads games".into()))
        }
        bytes => Pcp::from_bytes(&bytes),
    }
}

/// One byte past the limit is enough for the reader to refuse a file.
fn read(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut read = |source: &mut dyn Read| {
        source.take(limits::FILE_SIZE.maximum() + 1).read_to_end(&mut bytes)
    };
    let outcome = match path.to_str() {
        Some("-") => read(&mut io::stdin()),
        _ => File::open(path).and_then(|mut file| read(&mut file)),
    };
    outcome.map(|_| bytes).map_err(|error| Error::Invalid(format!("cannot read {path:?}: {error}")))
}

fn exit_for(solutions: &Solutions) -> Exit {
    if solutions.status() == Status::Undecided { Exit::Undecided } else { Exit::Answered }
}

fn failure(error: &Error, arguments: &Arguments) -> (Option<Output>, Exit) {
    let message = error.to_string();
    complain(&match (error, &arguments.command) {
        (Error::NotD0 { .. }, Command::Perturb(_)) => message.replacen("the problem", "f + a", 1),
        (Error::Limit(_), _) => message.replacen("max_degree", "--max-degree", 1),
        _ => message,
    });
    match error {
        Error::Interrupted(_) => {
            (arguments.json.then(|| Output::Json(json::nothing_yet())), Exit::Undecided)
        }
        Error::NotD0 { .. }
        | Error::InfinitelyManySolutions { .. }
        | Error::FormDoesNotSeparate => (None, Exit::NoRepresentation),
        _ => (None, Exit::BadInput),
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
        Output::Json(value) => serde_json::to_writer(&mut out, &value)?,
    }
    writeln!(out)?;
    out.flush()
}
