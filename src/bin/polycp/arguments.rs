//! The command line.

use polycp::Pcp;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::error::ErrorKind;
use clap::{Args, CommandFactory, Parser, Subcommand, ValueEnum, value_parser};
use polycp::job::Wanted;
use polycp::poly::rational;
use polycp::shape::Form;
use polycp::{Rational, limits, representation};

/// Solves polynomial complementarity problems exactly.
#[derive(Parser)]
#[command(version, after_help = SYNTAX)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// Print JSON
    #[arg(long, global = true)]
    pub json: bool,
    #[command(flatten)]
    pub settings: Settings,
}

// How a run is seeded and bounded. A doc comment here would replace the command's own.
#[derive(Args, Clone, Default)]
pub struct Settings {
    /// Threads to use [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// Seed for primes, separating forms and perturbations
    #[arg(long, global = true, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// Work on until the answer is proved, or time runs out
    #[arg(long, global = true)]
    pub prove: bool,
    /// Stop after this long, and print what was found
    #[arg(long, global = true, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// Log each stage to standard error
    #[arg(long, global = true)]
    pub verbose: bool,
    /// Give a parameter of the file another value
    #[arg(long, global = true, value_name = "NAME=VALUE", value_parser = assignment)]
    pub set: Vec<(String, Rational)>,
}

impl Arguments {
    /// Exits with a message if they are not valid.
    pub fn from_command_line() -> Self {
        let arguments = Self::parse();
        // Clap sees a conflict only with a flag that follows the subcommand.
        if let Command::Represent(Represent { script: Some(_), .. }) = arguments.command
            && arguments.json
        {
            let message = "the argument '--script <SYSTEM>' cannot be used with '--json'";
            Self::command().error(ErrorKind::ArgumentConflict, message).exit();
        }
        arguments
    }
}

pub const VERSION: &str = concat!("polycp ", env!("CARGO_PKG_VERSION"));

const SYNTAX: &str = "\
A problem file pairs each variable with a function:
  x: x^2 - 3*x + y          x >= 0, its function >= 0, and one of the two is 0
  y in [0, 5]: y - total    at 0 the function is >= 0, at 5 it is <= 0, and between it is 0
  z free: z^3 - sqrt(x)     an equation; there are also /, any power, abs, min, max, exp, log, sin, ...
  let total = x + z + 1     a name for a constant or an expression
  where 0 < x <= 2*y        a side condition, which selects among the solutions
  param tax = 0.1           a constant that --set and sweep can change
  start x = 1.5             where the local solver starts
  minimize (x - 3)^2 + y    or maximize: the best solution; a variable whose function is 0 is a free choice

For Pyomo, JuMP and AMPL: polycp STUB -AMPL [timeout=S] [threads=N] [seed=N] [prove=1] [outlev=1] [gap=G] [all=FILE]

Exit codes: 0 answered, 2 bad input, 3 no such representation, 4 undecided.";

#[derive(Subcommand)]
pub enum Command {
    /// List the solutions of a problem, or the Nash equilibria of a game
    Solve(Solve),
    /// Give the solutions as the images of the real roots of one polynomial
    Represent(Represent),
    /// Solve f + a for a small a, and test the hypotheses that keep it close to f
    Perturb(Perturb),
    /// Draw a problem in two variables, with its solutions, as SVG
    Plot(Plot),
    /// Show how the solutions change as a parameter runs through a range
    Sweep(Sweep),
    /// Divide a problem, a game or an unfinished part into parts that can be worked on anywhere
    Split(Split),
    /// Advance a part in place; exit 0 when it is finished, and 4 if not
    Work(Work),
    /// Print the answer from the parts of a job
    Merge(Merge),
}

impl Command {
    /// The file that holds its problem, if it reads one.
    pub fn file(&self) -> Option<&Path> {
        match self {
            Self::Solve(Solve { file, .. })
            | Self::Represent(Represent { file, .. })
            | Self::Perturb(Perturb { file, .. })
            | Self::Plot(Plot { file, .. })
            | Self::Sweep(Sweep { file, .. })
            | Self::Split(Split { file, .. }) => Some(file),
            Self::Work(_) | Self::Merge(_) => None,
        }
    }
}

#[derive(Args)]
#[command(after_help = SYNTAX)]
pub struct Solve {
    /// A problem file, an AMPL .nl file or a Gambit .nfg file; - for standard input
    pub file: PathBuf,
    #[command(flatten)]
    pub goal: GoalFlags,
    /// Just one solution
    #[arg(long, group = "goal")]
    pub any: bool,
    /// One near solution: a point of doubles whose functions miss by a proved, tiny amount
    #[arg(long, group = "goal", conflicts_with_all = ["algebra", "checkpoint"])]
    pub near: bool,
    /// How small those misses must be, relative to the sizes of the functions [default: 1e-9]
    #[arg(long, value_name = "T")]
    pub tolerance: Option<f64>,
    /// Add the derivatives of each solution in each parameter
    #[arg(long, conflicts_with_all = ["near", "checkpoint"])]
    pub sensitivity: bool,
    /// Use algebra alone on a problem, with no search
    #[arg(long)]
    pub algebra: bool,
    /// Save the work to this file as it goes, and resume from it if it exists
    #[arg(long, value_name = "STATE", conflicts_with_all = ["any", "algebra"])]
    pub checkpoint: Option<PathBuf>,
    /// Also write a proof of the answer, which docs/checker/polycp_check.py checks
    #[arg(long, value_name = "PROOF.json", conflicts_with_all = ["near", "checkpoint"])]
    pub certificate: Option<PathBuf>,
    #[command(flatten)]
    pub precision: Precision,
}

#[derive(Args)]
pub struct GoalFlags {
    /// Only the solutions of least norm
    #[arg(long, group = "goal")]
    pub least_norm: bool,
    /// Only the solutions with the fewest non-zero coordinates
    #[arg(long, group = "goal")]
    pub sparse: bool,
    /// All solutions, even if the file has an objective
    #[arg(long)]
    pub ignore_objective: bool,
    /// Stop when the bounds on the optimum differ by this share of it; 0 for the exact one [default: 1e-6]
    #[arg(long, value_name = "G", conflicts_with_all = ["goal", "ignore_objective"])]
    pub gap: Option<f64>,
}

impl GoalFlags {
    /// Whether no flag asks for anything else than the optimum of this problem, if it has one.
    pub fn wants_optimum(&self, pcp: &Pcp) -> bool {
        pcp.has_objective() && !self.ignore_objective && self.wanted() == Wanted::All
    }

    pub fn with_gap(&self, pcp: Pcp) -> Pcp {
        self.gap.into_iter().fold(pcp, Pcp::gap)
    }

    pub fn wanted(&self) -> Wanted {
        match self {
            Self { least_norm: true, .. } => Wanted::LeastNorm,
            Self { sparse: true, .. } => Wanted::Sparsest,
            _ => Wanted::All,
        }
    }
}

#[derive(Args)]
pub struct Plot {
    /// A problem file or an .nl file; - for standard input
    pub file: PathBuf,
    /// The file to write
    #[arg(long, value_name = "PICTURE.svg")]
    pub out: PathBuf,
    /// The part of the plane to show [default: around the solutions]
    #[arg(long, value_name = "LEFT,RIGHT,BOTTOM,TOP", value_delimiter = ',')]
    #[arg(allow_hyphen_values = true)]
    pub window: Option<Vec<f64>>,
}

#[derive(Args)]
pub struct Sweep {
    /// A problem file; - for standard input
    pub file: PathBuf,
    /// The parameter and its range
    #[arg(long, value_name = "NAME=LOW..HIGH", value_parser = range)]
    pub vary: (String, [Rational; 2]),
    /// Draw the branches of the first few variables
    #[arg(long, value_name = "PICTURE.svg")]
    pub out: Option<PathBuf>,
    #[command(flatten)]
    pub precision: Precision,
}

#[derive(Args)]
pub struct Split {
    /// A problem, a game, a checkpoint or a part; - for standard input
    pub file: PathBuf,
    /// How many parts to make
    #[arg(long, value_name = "N")]
    pub parts: usize,
    /// The folder to write them to
    #[arg(long, value_name = "FOLDER")]
    pub out: PathBuf,
    #[command(flatten)]
    pub goal: GoalFlags,
}

#[derive(Args)]
pub struct Work {
    /// A file that `split` wrote
    pub part: PathBuf,
}

#[derive(Args)]
pub struct Merge {
    /// All the parts
    #[arg(required = true, value_name = "PART")]
    pub parts: Vec<PathBuf>,
    #[command(flatten)]
    pub precision: Precision,
}

#[derive(Args)]
pub struct Represent {
    /// A problem file or an .nl file; - for standard input
    pub file: PathBuf,
    /// Add phi, the squared norm (Algorithm 2)
    #[arg(long, group = "kind")]
    pub least_norm: bool,
    /// Add the factors of w that hold the sparsest solutions (Algorithm 3)
    #[arg(long, group = "kind")]
    pub sparse: bool,
    /// A representation of far lower degree, for any finite solution set
    #[arg(long, group = "kind", conflicts_with_all = ["form", "direct", "max_degree"])]
    pub compact: bool,
    /// With --compact, drop the factors of w that carry no solution
    #[arg(long, requires = "compact")]
    pub minimal: bool,
    /// Plain polynomials with no denominator, which are far larger
    #[arg(long)]
    pub polynomial: bool,
    /// The separating form: 3n coefficients on (x, z), or "powers" for the paper's (1, s, s^2, ...)
    #[arg(long, value_name = "C1,C2,...", allow_hyphen_values = true, value_parser = form)]
    pub form: Option<Form>,
    /// Follow the paper's Algorithm 1 literally
    #[arg(long)]
    pub direct: bool,
    /// The largest degree of w to build
    #[arg(long, value_name = "N", default_value_t = limits::REPRESENTATION.maximum())]
    pub max_degree: u64,
    /// Print w and v in full, to paste into another system
    #[arg(long, value_name = "SYSTEM", conflicts_with_all = ["polynomial", "least_norm", "sparse"])]
    pub script: Option<Syntax>,
}

#[derive(Args)]
pub struct Perturb {
    /// A problem file or an .nl file; - for standard input
    pub file: PathBuf,
    /// Draw a at random with a norm below this [default: 1e-6]
    #[arg(long, value_name = "R", group = "a", value_parser = rational)]
    pub radius: Option<Rational>,
    /// Use this a
    #[arg(long, value_name = "A1,A2,...", group = "a", allow_hyphen_values = true)]
    #[arg(value_delimiter = ',', value_parser = rational)]
    pub by: Option<Vec<Rational>>,
    #[command(flatten)]
    pub precision: Precision,
}

#[derive(Args)]
pub struct Precision {
    /// Significant digits of each coordinate
    #[arg(long, value_name = "N", default_value_t = 12, value_parser = value_parser!(u16).range(1..))]
    pub digits: u16,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Syntax {
    Maple,
    Sage,
    Sympy,
}

impl From<Syntax> for representation::Syntax {
    fn from(syntax: Syntax) -> Self {
        match syntax {
            Syntax::Maple => Self::Maple,
            Syntax::Sage => Self::Sage,
            Syntax::Sympy => Self::SymPy,
        }
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or("expected a number of seconds from 0 to 1e19")
}

fn form(text: &str) -> polycp::Result<Form> {
    match text {
        "powers" => Ok(Form::Powers),
        _ => text.split(',').map(rational).collect::<Result<_, _>>().map(Form::Given),
    }
}

fn assignment(text: &str) -> Result<(String, Rational), String> {
    let (name, value) = text.split_once('=').ok_or("expected a name and a value, as in tax=0.1")?;
    Ok((name.trim().into(), rational(value.trim()).map_err(|error| error.to_string())?))
}

fn range(text: &str) -> Result<(String, [Rational; 2]), String> {
    let (first, high) =
        text.split_once("..").ok_or("expected a name and a range, as in tax=0..0.5")?;
    let (name, low) = assignment(first)?;
    Ok((name, [low, rational(high.trim()).map_err(|error| error.to_string())?]))
}
