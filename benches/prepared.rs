//! Prepared solves against fresh ones, as a parameter takes 1000 values. It crosses its range in steps of several sizes,
//! back and forth, and then jumps about at random.
//!
//! `cargo bench --bench prepared -- FILE NAME LOW HIGH` takes any problem file. With no arguments it takes an exchange economy.

use std::time::Instant;

use polycp::poly::rational;
use polycp::{Pcp, Rational};

const SOLVES: u32 = 1000;
const GOODS: usize = 12;

/// Two consumers with CES demand, of whom one pays a tax on the first good that the other gets.
fn economy() -> String {
    let mut text = String::from("param tax = 0\np0 in [1, 1]: 0\n");
    let price = |who: usize, good: usize| {
        if (who, good) == (0, 0) { "((1 + tax)*p0)".into() } else { format!("p{good}") }
    };
    let sum = |term: &dyn Fn(usize) -> String| Vec::from_iter((0..GOODS).map(term)).join(" + ");
    let demand = |who: usize, good: usize| {
        format!("{}*m{who}*{}^(-1.5)/s{who}", 1 + (good + who) % 3, price(who, good))
    };
    for who in 0..2 {
        text += &format!(
            "let s{who} = {}\n",
            sum(&|good| format!("{}*{}^(-0.5)", 1 + (good + who) % 3, price(who, good)))
        );
        let revenue = if who == 1 { format!(" + tax*p0*{}", demand(0, 0)) } else { String::new() };
        text += &format!(
            "let m{who} = {}{revenue}\n",
            sum(&|good| format!("{}*p{good}", 1 + (good * (who + 1)) % 4))
        );
    }
    for good in 1..GOODS {
        text += &format!(
            "p{good}: {} - {} - {}\nstart p{good} = 1\n",
            2 + good % 4 + (2 * good) % 4,
            demand(0, good),
            demand(1, good)
        );
    }
    text
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments = Vec::from_iter(std::env::args().skip(1).filter(|word| word != "--bench"));
    let (text, name, low, high) = match &arguments[..] {
        [file, name, low, high] => {
            (std::fs::read_to_string(file)?, name.as_str(), rational(low)?, rational(high)?)
        }
        _ => (economy(), "tax", rational("0")?, rational("0.5")?),
    };
    let (pcp, mut random) = (text.parse::<Pcp>()?, fastrand::Rng::with_seed(1));
    let value = |k: u32, steps: u32| &low + (&high - &low) * Rational::from_unsigneds(k, steps);
    for steps in [SOLVES, 100, 10] {
        let places = (0..SOLVES).map(|k| steps - steps.abs_diff(k % (2 * steps)));
        print!("{steps:>4} steps: ");
        compare(&pcp, name, places.map(|k| value(k, steps)).collect())?;
    }
    print!(" at random: ");
    compare(&pcp, name, (0..SOLVES).map(|_| value(random.u32(..SOLVES), SOLVES)).collect())
}

fn compare(pcp: &Pcp, name: &str, values: Vec<Rational>) -> Result<(), Box<dyn std::error::Error>> {
    let (mut prepared, mut seconds) = (pcp.prepare()?, [0.0; 4]);
    for value in values {
        let start = Instant::now();
        let again = prepared.set(name, value.clone())?.any_solution()?.ok_or("no solution")?;
        let solved = Instant::now();
        let changed = pcp.set(name, value)?;
        let read = Instant::now();
        let fresh = changed.any_solution()?.ok_or("no solution")?;
        let solved_afresh = Instant::now();
        let doubles = again.to_f64();
        let times = [solved - start, read - solved, solved_afresh - read, solved_afresh.elapsed()];
        for (total, time) in seconds.iter_mut().zip(times) {
            *total += time.as_secs_f64();
        }
        if doubles != fresh.to_f64() {
            return Err("the two solves found different points".into());
        }
    }
    let [again, reading, fresh, rounding] = seconds.map(|total| 1e6 * total / f64::from(SOLVES));
    println!(
        "prepared {again:.0} µs; fresh {fresh:.0} µs, and {reading:.0} µs to read; ratio {:.1}, or {:.1} with reading; to_f64 {rounding:.0} µs",
        fresh / again,
        (fresh + reading) / again
    );
    Ok(())
}
