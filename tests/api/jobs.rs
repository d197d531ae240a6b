//! Jobs give the answer of one run, however they are stopped, saved and split.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use polycp::job::{Job, Wanted, merge};
use polycp::model::Game;
use polycp::{Completeness, Control, Pcp, Polynomial, Solutions, Stage, Status};

use crate::{families, pcp};

const GOALS: [Wanted; 3] = [Wanted::All, Wanted::LeastNorm, Wanted::Sparsest];

fn saved(job: &Job) -> Job {
    serde_json::from_str(&serde_json::to_string(job).unwrap()).unwrap()
}

/// Works one step at a time, saving after each, and splits what is left after the first steps.
fn finished_parts(job: Job, count: usize) -> Vec<Job> {
    let control = Control::new();
    let mut parts = Vec::new();
    for mut part in job.split(count, &control).unwrap() {
        part.work_for(Duration::ZERO, &control).unwrap();
        parts.extend(saved(&part).split(2, &control).unwrap());
    }
    for part in &mut parts {
        while !part.is_finished() {
            part.work_for(Duration::ZERO, &control).unwrap();
            *part = saved(part);
        }
    }
    parts
}

fn one_run(pcp: &Pcp, wanted: Wanted) -> Solutions {
    match wanted {
        Wanted::LeastNorm => pcp.least_norm_solutions(),
        Wanted::Sparsest => pcp.sparse_solutions(),
        _ => pcp.solutions(),
    }
    .unwrap()
}

fn ring(size: usize, function: impl Fn([Polynomial; 3], i64) -> Polynomial) -> Pcp {
    Pcp::new(
        (0..size)
            .map(|i| function([0, 1, 3].map(|k| Polynomial::variable((i + k) % size)), i as i64)),
    )
}

#[test]
fn every_method_gives_the_answer_of_one_run() {
    for pcp in [
        families::dense(8, 2, 1),
        families::crowded(3, 1),
        ring(10, |[x, y, z], i| 10 * x + 17 * &y + 12 * &z + y * z - 10 - i),
        ring(9, |[x, y, z], i| x + 2 * y + 3 * z - 9 - i),
        // A curve and a point, two blocks, a monotone problem, and helpers with a side condition.
        pcp("x: x^2 + y^2 - 1; y: (x^2 + y^2 - 1)*(y - 2)"),
        pcp("a: a^2 - 3*b + 1; b: b^2 - 3*a + 1; x: x + y - 1; y: x + y - 1; z: z + 1"),
        pcp("x: x^3 + y - 3; y: y - x"),
        pcp("x: x^2 - 3*sqrt(y) + 1; y: y^2 - 3*x + 1; where x > 0"),
    ] {
        for (wanted, count) in GOALS.into_iter().zip([3, 1, 2]) {
            let parts = finished_parts(Job::new(&pcp, wanted).unwrap(), count);
            let answer = merge(&parts, &Control::new()).unwrap();
            assert_eq!(answer.to_string(), one_run(&pcp, wanted).to_string(), "{wanted:?}\n{pcp}");
        }
    }
}

#[test]
fn work_that_was_read_from_a_file_is_as_recorded() {
    let (pcp, control) = (pcp("x in [0, 3]: x^2 - 3*x + 1; minimize x"), Control::new());
    for wanted in [Wanted::All, Wanted::Optimum] {
        let mut job = Job::new(&pcp, wanted).unwrap();
        job.work(&control).unwrap();
        let is_recorded =
            |parts: &[Job]| merge(parts, &control).unwrap().solutions().is_as_recorded();
        assert!(is_recorded(&saved(&job).split(2, &control).unwrap()));
        assert!(!is_recorded(&[job]));
    }
}

#[test]
fn games_of_two_and_three_players_are_split() {
    let mut random = fastrand::Rng::with_seed(1);
    for strategies in [&[6, 6][..], &[2, 2, 3]] {
        let payoffs = (0..strategies.iter().product())
            .map(|_: usize| Vec::from_iter(strategies.iter().map(|_| random.i64(0..12))));
        let game = Game::new(strategies, Vec::from_iter(payoffs)).unwrap();
        let control = Control::new();
        let expected = [
            game.equilibria(),
            game.least_norm_equilibria_with(&control),
            game.sparse_equilibria_with(&control),
        ];
        for (wanted, expected) in GOALS.into_iter().zip(expected) {
            let parts = finished_parts(Job::of_game(&game, wanted), 3);
            assert_eq!(merge(&parts, &control).unwrap().to_string(), expected.to_string());
        }
    }
}

#[test]
fn only_a_whole_cover_is_proved_and_nothing_counts_twice() {
    let (pcp, control) = (families::crowded(6, 1), Control::new());
    let job = Job::new(&pcp, Wanted::All).unwrap();
    let (parts, others) = (finished_parts(job.clone(), 2), finished_parts(job.clone(), 3));
    let merged = |parts: &[Job]| merge(parts, &control).unwrap().solutions().clone();
    let all = merged(&[&parts[..], &parts[1..], &others[1..], std::slice::from_ref(&job)].concat());
    assert_eq!((all.points().len(), all.completeness()), (729, Completeness::Proved));
    for partial in
        [parts[1..].to_vec(), [&parts[..3], &others[1..]].concat(), job.split(2, &control).unwrap()]
    {
        assert_eq!(
            (merged(&partial).status(), merged(&partial).completeness()),
            (Status::Undecided, Completeness::Partial)
        );
    }
    for stranger in
        [Job::new(&pcp, Wanted::Sparsest), Job::new(&families::crowded(5, 2), Wanted::All)]
    {
        assert!(merge(&[parts[0].clone(), stranger.unwrap()], &control).is_err());
    }
    assert!(merge(&[], &control).is_err() && job.split(0, &control).is_err());
}

#[test]
fn a_stop_in_the_middle_of_a_step_loses_nothing() {
    let pcp = families::dense(7, 2, 1);
    let (mut job, mut stops) = (Job::new(&pcp, Wanted::All).unwrap(), 0);
    while !job.is_finished() {
        stops += 1;
        job.work(&Control::new().deadline_in(Duration::from_micros(100 * stops))).unwrap();
    }
    assert!(stops > 1);
    assert_eq!(merge(&[job], &Control::new()).unwrap().solutions(), &pcp.solutions().unwrap());
}

#[test]
fn a_closed_part_and_a_strict_condition_leave_their_search_to_the_parts() {
    let boxed = |pcp: Pcp, i| pcp.bounds(i, polycp::Bounds::between(0, 2));
    let dense = (0..5).fold(families::dense(8, 2, 1), boxed);
    for (extra, wanted) in
        [("y: y^2 - 3*y + 1 + x1/100", Wanted::All), ("where x1 > -1", Wanted::LeastNorm)]
    {
        let steps = Arc::new(AtomicUsize::new(0));
        let counter = steps.clone();
        let counting = Control::new().progress(move |progress| {
            counter.fetch_add((progress.stage() == Stage::Search).into(), Ordering::Relaxed);
        });
        let pcp = pcp(&format!("{dense}\n{extra}"));
        let mut job = Job::new(&pcp, wanted).unwrap();
        job.work(&counting).unwrap();
        assert!(steps.swap(0, Ordering::Relaxed) > 0);
        assert_eq!(merge(&[job], &counting).unwrap().solutions(), &one_run(&pcp, wanted));
        assert_eq!(steps.load(Ordering::Relaxed), 0, "{extra}");
    }
}

#[test]
fn a_change_to_any_digit_of_a_saved_job_is_refused() {
    let parts =
        Job::new(&families::crowded(2, 1), Wanted::All).unwrap().split(2, &Control::new()).unwrap();
    let text = serde_json::to_string(&parts[0]).unwrap();
    for (at, digit) in text.match_indices(|c: char| c.is_ascii_digit()).step_by(7) {
        let changed =
            format!("{}{}{}", &text[..at], if digit == "1" { 2 } else { 1 }, &text[at + 1..]);
        assert!(serde_json::from_str::<Job>(&changed).is_err(), "at {at}");
    }
}

#[test]
fn jobs_of_each_version_are_finished() {
    for saved in [include_str!("../data/jobs-1.json"), include_str!("../data/jobs-2.json")] {
        let jobs: Vec<Vec<Job>> = serde_json::from_str(saved).unwrap();
        let counts = jobs.into_iter().map(|mut parts| {
            for part in &mut parts {
                assert!(!part.is_finished() && !part.is_widened());
                part.work(&Control::new()).unwrap();
            }
            let set = merge(&parts, &Control::new()).unwrap().solutions().clone();
            (set.points().len(), set.completeness())
        });
        assert_eq!(
            Vec::from_iter(counts),
            [2, 3, 15, 3].map(|count| (count, Completeness::Proved))
        );
    }
}

/// Its cells have a coordinate for each power of a denominator, and presolve now leaves one.
#[test]
fn a_job_whose_cells_cannot_be_carried_over_is_widened() {
    let mut parts: [Job; 2] =
        serde_json::from_str(include_str!("../data/jobs-1-quotients.json")).unwrap();
    assert_eq!(
        parts.each_ref().map(|part| (part.is_finished(), part.is_widened())),
        [(true, true), (false, true)]
    );
    parts[1].work(&Control::new()).unwrap();
    let answer = merge(&parts.each_ref().map(saved), &Control::new()).unwrap();
    assert_eq!((answer.solutions().points().len(), answer.solutions().stopped_by()), (2, None));
}

#[cfg(feature = "cli")]
#[test]
fn the_command_checkpoints_splits_works_and_merges() {
    let folder = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("jobs");
    std::fs::remove_dir_all(&folder).ok();
    std::fs::create_dir_all(&folder).unwrap();
    let run = |arguments: &str| {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_polycp"));
        let output = command.args(arguments.split(' ')).current_dir(&folder).output().unwrap();
        (output.status.code().unwrap(), String::from_utf8(output.stdout).unwrap())
    };
    let contents = |name: &str| std::fs::read(folder.join(name)).unwrap();
    std::fs::write(folder.join("p"), families::dense(9, 2, 1).to_string()).unwrap();
    std::fs::write(folder.join("other"), "x: x^2 - 2").unwrap();
    let expected = run("solve p --json");

    assert_eq!(run("solve p --json --checkpoint state --timeout 0").0, 4);
    assert_eq!(
        [
            run("solve p --json --checkpoint state"),
            run("solve p --json --checkpoint state --timeout 0")
        ],
        [expected.clone(), expected.clone()]
    );
    std::fs::write(folder.join("cut"), &contents("state")[..99]).unwrap();
    for (arguments, state) in
        [("other", "state"), ("p --sparse", "state"), ("p", "cut"), ("p", "other")]
    {
        let before = contents(state);
        assert_eq!(
            (run(&format!("solve {arguments} --checkpoint {state}")).0, contents(state)),
            (2, before)
        );
    }
    assert_eq!(run("solve p --checkpoint nowhere/state").0, 1);

    assert_eq!(run("split p --parts 2 --out ."), (0, "./part-1.json\n./part-2.json\n".into()));
    assert_eq!(run("split other --parts 2 --out .").0, 2);
    assert_eq!(run("split part-2.json --parts 2 --out .").0, 0);
    let parts = ["part-1.json", "part-2-1.json", "part-2-2.json"];
    assert_eq!(
        [run("work part-1.json --timeout 0").0, run(&format!("merge {}", parts.join(" "))).0],
        [4, 4]
    );
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("part-1.json", folder.join("link")).unwrap();
        assert!(run("work link").0 == 0 && folder.join("link").is_symlink());
    }
    assert_eq!([0, 1, 2, 1].map(|k| run(&format!("work {}", parts[k])).0), [0; 4]);
    assert_eq!(run(&format!("merge --json {} part-2.json", parts.join(" "))), expected);
    assert_eq!(run("merge part-1.json part-2-1.json").0, 4);

    let says_as_recorded = |arguments: &str| {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_polycp"));
        let output = command.args(arguments.split(' ')).current_dir(&folder).output().unwrap();
        String::from_utf8(output.stderr).unwrap().contains("as recorded, not checked again")
    };
    let resumable = "solve other --checkpoint fresh";
    assert_eq!([resumable, resumable, "merge fresh"].map(says_as_recorded), [false, true, true]);
}
