//! The box in which a stopped solve has listed every solution.

use std::sync::atomic::{AtomicU64, Ordering};

use polycp::{Cancellation, Pcp, Rational, Real, Solution, Solutions, Status};

use crate::families::crowded;
use crate::pcp;

/// The answer if it is cancelled at this report of its progress.
fn stopped_at(problem: &Pcp, report: u64) -> Solutions {
    let (handle, count) = (Cancellation::new(), AtomicU64::new(0));
    let watched = problem.clone().cancellation(&handle.clone()).progress(move |_| {
        if count.fetch_add(1, Ordering::Relaxed) >= report {
            // The grace after a stop is a share of the time before it.
            std::thread::sleep(std::time::Duration::from_millis(if handle.is_cancelled() {
                0
            } else {
                40
            }));
            handle.cancel();
        }
    });
    watched.solutions().unwrap()
}

fn is_within(point: &[Real], ranges: &[(f64, f64)]) -> bool {
    let end = |end: f64| Rational::try_from(end).ok().map(Real::from);
    point.iter().zip(ranges).all(|(x, &(low, high))| {
        end(low).is_none_or(|low| low <= *x) && end(high).is_none_or(|high| *x <= high)
    })
}

#[test]
fn a_box_holds_no_solution_that_is_not_listed() {
    let ring = |name: &str| -> String {
        let row =
            |i| format!("{name}{i}: {name}{i}^1.5 - 3*{name}{i} + 2 + {name}{}/90;", (i + 1) % 3);
        (0..3).map(row).collect()
    };
    let blocks = pcp(&(ring("x") + "c: c - 2; u: u^2 - 3*u + v/9 + 1; v: v^2 - 3*v + u/7 + 1"));
    let waves = pcp("x in [0, 40]: sin(x) + y/99; y free: y - log(1 + x); where x > 1");
    let mut boxes = 0;
    for problem in [crowded(4, 2), blocks, waves] {
        let all = problem.solutions().unwrap();
        assert_eq!(all.status(), Status::Finite, "{problem}");
        for report in [0, 1, 2, 3, 5, 8, 12, 17, 25, 40] {
            let some = stopped_at(&problem, report);
            let Some(ranges) = some.cleared_box() else { continue };
            assert_eq!((some.status(), ranges.len()), (Status::Undecided, all.variables().len()));
            let count = |set: &Solutions| {
                let points = set.points().iter().map(Solution::coordinates);
                points.filter(|point| is_within(point, ranges)).count()
            };
            assert_eq!(count(&some), count(&all), "{problem}\n{some}");
            boxes += 1;
        }
        assert_eq!(all.cleared_box(), None);
    }
    assert!(boxes > 0);
}

/// No search settles a double root of an elementary function, so these sets stay undecided with no deadline.
#[test]
fn a_box_stops_short_of_a_solution_that_cannot_be_listed() {
    // The boxes that are tried around 1 end at round numbers.
    for second in
        ["1.001", "1.1 - 1e-30", "1.3", "2 - 1e-30", "2", "2 + 1e-30", "0.5 + 1e-30", "10"]
    {
        let text = format!(
            "x free: (exp(x) - exp(1))*sin((x - ({second}))/9)^2; where x >= 0; where x <= 20"
        );
        let some = pcp(&text).solutions().unwrap();
        let ranges = some.cleared_box().expect(&text);
        let second = pcp(&format!("x: x - ({second})")).solutions().unwrap();
        assert!(ranges[0].0 < 1.0 && 1.0 < ranges[0].1, "{some}");
        assert!(!is_within(second.points()[0].coordinates(), ranges), "{some}");
        assert!(some.to_string().contains("\nNo other solution (proved) where\n"), "{some}");
    }
}
