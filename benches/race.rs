//! Races the `polycp` command against msolve and against `peers.py`. The programs `msolve` and
//! `python3` are found through `MSOLVE` and `PYTHON`, or on the path.
//!
//! `cargo bench --features cli --bench race -- RACE NAME...`, where docs/performance.md lists the
//! races. The two take turns, and each one's best time counts.

#[path = "common/families.rs"]
mod families;
#[path = "common/models.rs"]
mod models;

use std::error::Error;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;
use std::{env, fs};

use malachite::base::num::conversion::traits::RoundingFrom;
use malachite::base::rounding_modes::RoundingMode;
use polycp::groebner::Ideal;
use polycp::order::Order;
use polycp::{Pcp, Polynomial, Rational};

type Outcome<T> = Result<T, Box<dyn Error>>;

/// Turns are taken until there were this many, or they have used this many seconds.
const TURNS: usize = 7;
const PATIENCE: f64 = 30.0;

const FOLDER: &str = env!("CARGO_TARGET_TMPDIR");

fn main() -> Outcome<()> {
    let arguments: Vec<_> = env::args().skip(1).filter(|word| word != "--bench").collect();
    let Some((race, names)) = arguments.split_first() else {
        println!(
            "Name a race (models, sparse, solve, represent, engine, basis, isolate, threads or write) and some problems."
        );
        return Ok(());
    };
    for name in names {
        let pcp = families::named(name).or_else(|| models::named(name)).ok_or("no such problem")?;
        let file = Path::new(FOLDER).join(format!("{name}.pcp"));
        fs::write(&file, pcp.to_string())?;
        if race == "write" {
            continue;
        }
        let own = |verb: &str, threads: &str| {
            seconds(Command::new(env!("CARGO_BIN_EXE_polycp")).arg(verb).arg(&file).args([
                "--json",
                "--threads",
                threads,
            ]))
        };
        let parametrize = |system: &[Polynomial]| seconds(msolve(name, system)?.args(["-P", "2"]));
        let [first, second] = match race.as_str() {
            "models" => best(|| Ok([own("solve", "1")?, in_doubles("newton", &pcp)?])),
            "sparse" => best(|| Ok([own("solve", "1")?, in_doubles("scip", &pcp)?])),
            "solve" => best(|| Ok([own("solve", "1")?, support_by_support(&pcp)?])),
            "represent" => best(|| Ok([own("represent", "1")?, parametrize(&slack_ideal(&pcp))?])),
            "engine" => best(|| Ok([own("represent", "1")?, parametrize(pcp.functions())?])),
            "basis" => basis(name, pcp.functions()),
            "isolate" => isolation(&pcp),
            "threads" => {
                let verb =
                    if pcp.all_bounds()[0].lower().is_some() { "solve" } else { "represent" };
                best(|| Ok([own(verb, "2")?, own(verb, "1")?]))
            }
            _ => Err("no such race".into()),
        }?;
        println!("{name}: {first:.4} s against {second:.4} s, {:.2} times as fast", second / first);
    }
    Ok(())
}

fn best(turn: impl Fn() -> Outcome<[f64; 2]>) -> Outcome<[f64; 2]> {
    let (start, mut best) = (Instant::now(), [f64::INFINITY; 2]);
    for _ in (0..TURNS).take_while(|_| start.elapsed().as_secs_f64() < PATIENCE) {
        let times = turn()?;
        best = [0, 1].map(|k| best[k].min(times[k]));
    }
    Ok(best)
}

fn seconds(command: &mut Command) -> Outcome<f64> {
    let start = Instant::now();
    let status = command.stdout(Stdio::null()).status()?;
    if status.success() {
        Ok(start.elapsed().as_secs_f64())
    } else {
        Err(format!("{command:?}: {status}").into())
    }
}

/// The time that a peer in `peers.py` reports. They know no upper bounds.
fn in_doubles(peer: &str, pcp: &Pcp) -> Outcome<f64> {
    let double = |number: &Rational| f64::rounding_from(number, RoundingMode::Nearest).0;
    let rows = pcp.all_bounds().iter().zip(pcp.functions()).map(|(bounds, function)| {
        let terms = function.terms().map(|(monomial, coefficient)| {
            let factors = monomial.powers().flat_map(|(i, power)| (0..power).map(move |_| i));
            (double(coefficient), Vec::from_iter(factors))
        });
        (bounds.lower().map(double), Vec::from_iter(terms))
    });
    let input = Path::new(FOLDER).join("doubles.json");
    fs::write(&input, serde_json::to_string(&Vec::from_iter(rows))?)?;
    let output = Command::new(env::var_os("PYTHON").unwrap_or("python3".into()))
        .arg(concat!(env!("CARGO_MANIFEST_DIR"), "/benches/peers.py"))
        .arg(peer)
        .arg(input)
        .envs([("OMP_NUM_THREADS", "1"), ("OPENBLAS_NUM_THREADS", "1")])
        .stderr(Stdio::inherit())
        .output()?;
    let report = String::from_utf8(output.stdout)?;
    let (seconds, points) = report.trim().split_once(' ').ok_or("the peer reports no time")?;
    eprintln!("  {peer} found {points}");
    Ok(seconds.parse()?)
}

/// The command that solves a square system. Its input stays in `FOLDER` under `name`.
fn msolve(name: &str, system: &[Polynomial]) -> Outcome<Command> {
    let variables: Vec<_> = (1..=system.len()).map(|i| format!("x{i}")).collect();
    let equations: Vec<_> = system.iter().map(|p| p.to_string().replace(' ', "")).collect();
    let [input, output] =
        ["ms", "out"].map(|ending| Path::new(FOLDER).join(format!("{name}.{ending}")));
    fs::write(&input, format!("{}\n0\n{}\n", variables.join(","), equations.join(",\n")))?;
    let mut command = Command::new(env::var_os("MSOLVE").unwrap_or("msolve".into()));
    command.arg("-f").arg(input).arg("-o").arg(output);
    Ok(command)
}

/// msolve's time for the real roots on every support, less its time to start.
fn support_by_support(pcp: &Pcp) -> Outcome<f64> {
    let mut times = Vec::new();
    for support in 1u32..1 << pcp.functions().len() {
        let inside = |i: usize| support >> i & 1 == 1;
        let image = |i: usize| {
            Polynomial::variable((0..i).filter(|&j| inside(j)).count()) * u8::from(inside(i))
        };
        let equations = pcp.functions().iter().enumerate().filter(|(i, _)| inside(*i));
        let system: Vec<_> = equations.map(|(_, f)| f.compose(image)).collect();
        times.push(seconds(&mut msolve("support", &system)?)?);
    }
    let start_up = times.iter().copied().fold(f64::INFINITY, f64::min);
    Ok(times.iter().map(|time| time - start_up).sum())
}

fn slack_ideal(pcp: &Pcp) -> Vec<Polynomial> {
    let f = pcp.functions();
    let x: Vec<_> = (0..f.len()).map(Polynomial::variable).collect();
    let slacks = x.iter().chain(f).zip(f.len()..).map(|(g, k)| Polynomial::variable(k).pow(2) - g);
    x.iter().zip(f).map(|(x, f)| x * f).chain(slacks).collect()
}

/// The reduced grevlex basis over Q, computed on one thread and written to a file by both.
fn basis(name: &str, system: &[Polynomial]) -> Outcome<[f64; 2]> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build()?;
    let [own_file, peer_file] =
        ["basis", "out"].map(|ending| Path::new(FOLDER).join(format!("{name}.{ending}")));
    best(|| {
        let start = Instant::now();
        let basis = pool.install(|| Ideal::new(system.to_vec()).groebner_basis(Order::Grevlex))?;
        fs::write(&own_file, basis.to_string())?;
        let own = start.elapsed().as_secs_f64();
        let peer = seconds(msolve(name, system)?.args(["-g", "2"]))?;
        let text = fs::read_to_string(&peer_file)?;
        let list = text.rsplit_once('[').ok_or("msolve lists no basis")?.1;
        if list.split(',').count() != basis.polynomials().len() {
            return Err("the two disagree on the length of the basis".into());
        }
        Ok([own, peer])
    })
}

/// Isolating the real roots of the system's eliminant: this crate on one thread, against the time
/// that msolve reports for that stage.
fn isolation(pcp: &Pcp) -> Outcome<[f64; 2]> {
    let w = pcp.univariate_representation()?.w();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build()?;
    best(|| {
        let start = Instant::now();
        let count = pool.install(|| polycp::real::roots(&w))?.len();
        let own = start.elapsed().as_secs_f64();
        let output = msolve("eliminant", &[w.to_polynomial(0)])?.args(["-v", "2"]).output()?;
        let log = String::from_utf8([output.stdout, output.stderr].concat())?;
        let figure =
            |label: &str| log.rsplit_once(label)?.1.split_whitespace().next()?.parse::<f64>().ok();
        if figure("Number of real roots:") != Some(count as f64) {
            return Err("the two disagree on the number of real roots".into());
        }
        Ok([own, figure("Time for isolation (elapsed):").ok_or("msolve reports no time")?])
    })
}
