//! Equations in any order.

use fastrand::Rng;
use polycp::solve::Argument;
use polycp::{Completeness, Control, Pcp, Status};

use crate::pcp;

/// The KKT system of a convex program in free variables, with `term`, in X, in each entry of its gradient. Each equation
/// stands beside any free variable, with either sign. The last `repeats` of its equality constraints repeat others.
fn shuffled(size: usize, term: &str, inequalities: usize, repeats: usize, seed: u64) -> Pcp {
    let (mut random, equalities) = (Rng::with_seed(seed), size / 3);
    let mut draw = |k: usize| {
        let others = [1, 2].map(|_| ((3 * k + random.usize(1..7)) % size, random.i32(1..9)));
        [((3 * k) % size, 20), others[0], others[1]]
    };
    let mut constraints = Vec::from_iter((0..equalities + inequalities).map(&mut draw));
    constraints.splice(equalities..equalities, constraints[..repeats].to_vec());
    let mut rows = Vec::from_iter((0..size).map(|j| {
        let own = term.replace('X', &format!("x{j}"));
        format!("{own} + 3*x{j} - x{} - x{} - {}", (j + 1) % size, (j + size - 1) % size, j % 5)
    }));
    for (k, constraint) in constraints.iter().enumerate() {
        constraint.iter().for_each(|(j, a)| rows[*j] += &format!(" - {a}*y{k}"));
        rows.push(
            constraint.iter().map(|(j, a)| format!("{a}*x{j} + ")).collect::<String>() + "0 - 7",
        );
    }
    let free = size + equalities + repeats;
    random.shuffle(&mut rows[..free]);
    let line = |(i, row): (usize, &String)| {
        let name = if i < size { format!("x{i}") } else { format!("y{}", i - size) };
        match i < free {
            true => format!("{name} free: {}({row});", if random.bool() { "-" } else { "" }),
            false => format!("{name}: {row};"),
        }
    };
    pcp(&rows.iter().enumerate().map(line).collect::<String>())
}

#[test]
fn a_convex_program_is_proved_in_any_order_of_its_rows() {
    for (seed, term) in (0..).zip(["X^3", "exp(X)", "X^5 + X^3"]) {
        for (size, inequalities) in [(9, 0), (12, 3), (60, 0), (60, 12)] {
            let problem = shuffled(size, term, inequalities, 0, seed);
            let written = problem.to_string();
            let all = problem.solutions().unwrap();
            assert_eq!(
                (all.points().len(), all.arguments()),
                (1, &[Argument::Monotone][..]),
                "{problem}"
            );
            assert_eq!(problem.to_string(), written);
        }
    }
}

#[test]
fn repeated_equations_in_any_order_leave_only_multipliers_free() {
    let all = shuffled(60, "X", 9, 2, 4).solutions().unwrap();
    assert_eq!((all.status(), all.completeness()), (Status::Infinite, Completeness::Proved));
    assert_eq!(all.pieces().iter().map(|piece| piece.dimension()).max(), Some(2));
    assert_eq!(all.determined().len(), all.variables().len() - 4);
}

#[test]
fn no_pairing_hides_a_second_solution() {
    // With x^3 - x/1e30 in place of x^3, the program is not quite convex.
    let all =
        pcp("x free: y - z; y free: x^3 - x/1e30 + y - z; z free: y + z").solutions().unwrap();
    assert_eq!(all.points().len(), 3);
}

#[test]
fn an_answer_keeps_the_pairing_that_was_written() {
    let rows: String = (0..60)
        .map(|i| format!("x{i} free: 3*x{} - x{} - 2;", (i + 20) % 60, (i + 21) % 60))
        .collect();
    let problem = pcp(&rows);
    let all = problem.solutions().unwrap();
    assert!(all.points()[0].coordinates().iter().all(|x| *x == 1));
    assert!(problem.near_solution().unwrap().is_some_and(|near| near.residual() < 1e-12));
    #[cfg(feature = "serde")]
    {
        let saved = serde_json::to_value(&all).unwrap();
        assert_eq!(
            saved["problem"]["variables"],
            serde_json::to_value(&problem).unwrap()["variables"]
        );
    }
    let none = pcp(&(rows + "where x20 >= 1; where x21 <= 0")).solutions().unwrap();
    assert_eq!(none.conflict(&Control::new())[0], "x0");
}
