use std::io::Write;
use std::process::{Child, Command, Stdio};

use serde_json::{Value, json};

use crate::families;

/// A background job ignores SIGINT and passes that on, but one that handles it passes on the default.
fn let_children_be_interrupted() {
    ctrlc::set_handler(|| std::process::exit(130)).ok();
}

fn start(arguments: &str, input: &str) -> Child {
    let_children_be_interrupted();
    let mut command = Command::new(env!("CARGO_BIN_EXE_polycp"));
    command
        .args(arguments.split(' '))
        .current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/problems"));
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    child
}

/// The exit code, standard output and standard error.
fn finish(child: Child) -> (i32, String, String) {
    let output = child.wait_with_output().unwrap();
    let [out, error] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (output.status.code().unwrap(), out, error)
}

fn run(arguments: &str, input: &str) -> (i32, String, String) {
    finish(start(arguments, input))
}

fn json_of(arguments: &str, input: &str) -> Value {
    serde_json::from_str(&run(&format!("{arguments} --json"), input).1).unwrap()
}

#[test]
fn the_readme_shows_what_solve_prints() {
    let (code, out, _) = run("solve kojima-shindo.pcp", "");
    assert_eq!(code, 0);
    assert!(out.lines().count() == 4 && include_str!("../../README.md").contains(&out), "{out}");
}

/// The exit code of `plot`, and the picture.
fn plot(name: &str, arguments: &str, input: &str) -> (i32, String) {
    let path = format!("{}/{name}.svg", env!("CARGO_TARGET_TMPDIR"));
    std::fs::remove_file(&path).ok();
    let mut child = Command::new(env!("CARGO_BIN_EXE_polycp"))
        .args(["plot", "-", "--out", &path])
        .args(arguments.split_whitespace())
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    (finish(child).0, std::fs::read_to_string(path).unwrap_or_default())
}

#[test]
fn a_picture_labels_its_points_and_pieces() {
    let (code, picture) = plot("points", "", "x: x^2 - 3*x + 2\ny: y - sqrt(x)");
    assert_eq!((code, picture.matches("<circle").count()), (0, 3));
    for text in ["3 solutions (completeness proved", "(0, 0)", "(1, 1)", "(2, 1.414)"] {
        assert!(picture.contains(text), "{text}");
    }
    let (_, picture) = plot("window", "--window -1,1.5,-1,2", "x: x^2 - 3*x + 2\ny: y - x");
    assert_eq!(picture.matches("<circle").count(), 2);

    // A piece is named once beside itself, and once in the legend.
    for (name, problem) in [
        ("arc", "x: (x^2 + y^2 - 1)^2\ny: (x^2 + y^2 - 1)^2*(y + 1)"),
        ("edge", "x in [0, 1]: y\ny: 1 + x"),
        ("disc", "x free: 0\ny free: 0\nwhere x^2 + y^2 <= 1"),
    ] {
        assert_eq!(plot(name, "", problem).1.matches("piece 1").count(), 2, "{name}");
    }
}

#[test]
fn names_stay_text_in_a_picture_and_what_cannot_be_drawn_is_refused() {
    let (code, picture) = plot("names", "", "x[a,b]: x[a,b] - 1\nπ: π - 2\nwhere π > x[a,b]");
    assert!(code == 0 && picture.contains("x[a,b]") && picture.contains('π'));
    let (_, picture) = plot("signs", "", "x free: 0\ny free: 0\nwhere 1 < x + y");
    assert!(picture.contains("x + y - 1 &gt; 0"));

    for (arguments, problem) in [
        ("", "x: x - 1"),
        ("", "x: x - 1e400\ny: y"),
        ("--window 1,0,0,1", "x: x\ny: y"),
        ("--window 0,inf,0,1", "x: x\ny: y"),
        ("--window 0,1", "x: x\ny: y"),
    ] {
        assert_eq!(plot("refused", arguments, problem), (2, String::new()), "{arguments}{problem}");
    }
    assert_eq!(run("plot swap.pcp --out nowhere/picture.svg", "").0, 1);
}

#[test]
fn json_has_its_fields_and_numbers_are_strings() {
    let solved = json_of("solve kojima-shindo.pcp --digits 5", "");
    assert_eq!((&solved["status"], &solved["completeness"]), (&json!("finite"), &json!("proved")));
    assert_eq!(solved["solutions"][1]["x"], json!(["1.2247", "0", "0", "0.50000"]));
    assert_eq!(json_of("solve circle.pcp --least-norm", "")["status"], "infinite");
    assert_eq!(json_of("solve circle.pcp --sparse --algebra", "")["status"], "finite");

    let plain = json_of("represent swap.pcp --polynomial --least-norm --form 1,-2,-3,-4,-5,-6", "");
    assert_eq!(
        (&plain["w"][1], &plain["denominator"], &plain["phi"][0]),
        (&json!("-11616"), &json!(["1"]), &json!("2"))
    );
    assert_eq!(json_of("represent - --sparse", "x: x + 1\ny: y - 1")["omega"], json!([["x"]]));
    assert_eq!(json_of("represent - --compact", "x: -1")["w"], json!(["1"]));

    let perturbed = json_of("perturb circle.pcp --by 1e-6,1e-5 --digits 1", "");
    assert_eq!(
        (&perturbed["hypotheses"]["hold"], &perturbed["solutions"][0]["residual"]),
        (&json!(true), &json!("1e-6"))
    );
    assert_eq!(
        json_of("solve stag-hunt.nfg --digits 2", "")["solutions"][1]["payoffs"],
        json!(["2.7", "2.7"])
    );
}

#[test]
fn each_failure_has_its_exit_code_and_message() {
    for (arguments, input, code, message) in [
        ("solve -", "x: erf(x)", 2, "line 1, column 4"),
        ("solve -", "x: x^4000000000", 2, "limit"),
        ("solve missing.pcp", "", 2, "cannot read"),
        ("solve swap.pcp --sparse --least-norm", "", 2, "cannot be used"),
        ("--json represent swap.pcp --script sage", "", 2, "cannot be used"),
        ("represent swap.pcp --script sage --json", "", 2, "cannot be used"),
        ("represent stag-hunt.nfg", "", 2, "games"),
        ("represent swap.pcp --max-degree 7", "", 2, "--max-degree"),
        ("represent circle.pcp", "", 3, "support {x, y}"),
        ("represent circle.pcp --compact", "", 3, "infinitely many solutions"),
        ("represent swap.pcp --form 1,1,1,1,1,1", "", 3, "same value"),
        ("perturb circle.pcp --by 1e-6,1e-6", "", 3, "f + a is not D0"),
        ("represent swap.pcp --timeout 0", "", 4, "out of time"),
    ] {
        let outcome = run(arguments, input);
        assert!(outcome.0 == code && outcome.2.contains(message), "{arguments}: {outcome:?}");
    }
    let (code, out, _) = run("solve swap.pcp --timeout 0", "");
    assert!(code == 4 && out.contains("partial") && out.contains("Left open"), "{out}");
}

#[test]
fn an_undecided_answer_says_where_it_is_complete() {
    // Of the multiples of π only some can be listed.
    let problem = "x free: sin(x)\nstart x = 3";
    let (code, out, _) = run("solve - --json", problem);
    let answer: Value = serde_json::from_str(&out).unwrap();
    let number = |text: &Value| text.as_str().unwrap().parse::<f64>().unwrap();
    let [low, high] = ["lower", "upper"].map(|end| number(&answer["cleared_box"][end][0]));
    let listed = answer["solutions"].as_array().unwrap().iter().map(|point| number(&point["x"][0]));
    let count = (high / std::f64::consts::PI).floor() - (low / std::f64::consts::PI).floor();
    assert!(code == 4 && count > 1.0, "{out}");
    assert_eq!(listed.filter(|x| (low..=high).contains(x)).count(), count as usize);
    // The text is cut short, so it counts the points that the box may hold.
    let all = answer["solutions"].as_array().unwrap().len();
    let sentence = format!("\nNo solution but these {all} (proved) where\n");
    assert!(run("solve -", problem).1.contains(&sentence));
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    let mut child = start("solve -", &families::golden(8).to_string());
    drop(child.stdout.take());
    assert_eq!(finish(child), (0, String::new(), String::new()));
}

#[test]
fn names_from_a_file_stay_text() {
    let game = "NFG 1 R \"a\\\"\u{1b}[2J\" { \"\u{1b}[31m\u{202e}\n\" } { 2 } 1 0";
    assert!(!run("solve -", game).1.contains(['\u{1b}', '\u{202e}']));
    assert_eq!(json_of("solve -", game)["title"], "a\"\u{1b}[2J");
}

#[test]
fn the_labels_of_a_game_are_made_distinct() {
    let solved = json_of("solve -", r#"NFG 1 R "" { "" } { { "a" "a" "a_1" "" } } 1 2 3 4"#);
    assert_eq!(solved["players"], json!(["_1"]));
    assert_eq!(solved["strategies"], json!([["a_2", "a_3", "a_1", "_1"]]));
}

#[cfg(unix)]
#[test]
fn ctrl_c_prints_a_partial_answer() {
    // Once more than a pipe holds has been read, the handler is in place.
    let padded = format!("{}{}", "\n".repeat(1 << 20), families::square(16, 2, 1));
    let child = start("solve - --json", &padded);
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    let (code, out, _) = finish(child);
    assert!(code == 4 && out.contains("\"partial\""), "{out}");
}

/// Runs a shell line in which `$0` is the command, with an input that stays open.
#[cfg(unix)]
fn waiting(line: &str) -> (Child, std::process::ChildStdin) {
    let_children_be_interrupted();
    let mut shell = Command::new("sh");
    shell.args(["-c", line, env!("CARGO_BIN_EXE_polycp")]);
    let mut child =
        shell.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    // Once more than a pipe holds has been read, the command has started.
    input.write_all(&[b'\n'; 1 << 18]).ok();
    (child, input)
}

#[cfg(unix)]
#[test]
fn waiting_for_input_obeys_the_deadline_and_ctrl_c_unless_that_is_ignored() {
    let interrupt = |child: &Child| {
        Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap()
    };
    let (child, _input) = waiting("exec $0 solve - --json --timeout 0.1");
    let (code, out, error) = finish(child);
    assert!(code == 4 && out.contains("\"partial\"") && error.contains("out of time"), "{error}");

    let (child, _input) = waiting("exec $0 solve -");
    interrupt(&child);
    assert_eq!(finish(child), (4, String::new(), "polycp: cancelled\n".to_owned()));

    let (child, mut input) = waiting("trap '' INT; exec $0 solve -");
    interrupt(&child);
    input.write_all(b"x: x - 1").unwrap();
    drop(input);
    assert_eq!(finish(child).0, 0);
}

#[test]
fn a_deadline_ends_writing_to_a_pipe_that_nobody_reads() {
    let mut child = start("solve - --timeout 1", &format!("{}: 1", "x".repeat(1 << 18)));
    assert_eq!(child.wait().unwrap().code(), Some(4));
}

#[test]
fn a_certificate_is_written_beside_the_answer() {
    let path = format!("{}/proof.json", env!("CARGO_TARGET_TMPDIR"));
    let certify = |file: &str, proof: &str, input: &str| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_polycp"));
        command.args(["solve", file, "--certificate", proof]).stdin(Stdio::piped());
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        finish(child)
    };
    let (code, out, error) = certify("-", &path, "x: x^2 - 3*x + 1");
    assert_eq!((code, out, error.as_str()), (0, run("solve -", "x: x^2 - 3*x + 1").1, ""));
    let proof: Value = serde_json::from_slice(&std::fs::read(&path).unwrap()).unwrap();
    assert_eq!(
        (&proof["problem"], proof["solutions"].as_array().unwrap().len()),
        (&json!("x: x^2 - 3*x + 1"), 3)
    );

    let (code, _, error) = certify("-", &path, "x: exp(x) - 2");
    assert!(code == 0 && error.contains("left on trust"), "{error}");
    // The answer is not lost with its certificate, and the problem is not lost to it.
    let (code, out, _) = certify("-", &format!("{path}/below-a-file"), "x: x - 1");
    assert!(code == 1 && out.contains("1 solution"), "{out}");
    assert_eq!(certify(&path, &path, "").0, 2);
}
