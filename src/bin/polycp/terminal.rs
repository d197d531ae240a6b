//! Ctrl-C and the progress bar.

use std::io::{self, IsTerminal};
use std::thread;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use polycp::{Cancellation, Control, Stage};

use crate::Exit;

/// Shorter runs show no bar.
const QUIET_TIME: Duration = Duration::from_secs(1);

/// The first Ctrl-C stops the work and prints what was found. A second one ends the process.
pub fn cancel_on_ctrl_c() -> Cancellation {
    let cancellation = Cancellation::new();
    let handle = cancellation.clone();
    // If no handler can be set, Ctrl-C still ends the process.
    ctrlc::set_handler(move || match handle.is_cancelled() {
        true => std::process::exit(Exit::Undecided as i32),
        false => handle.cancel(),
    })
    .ok();
    cancellation
}

/// Clears its bar when dropped.
pub struct Bar(ProgressBar);

impl Drop for Bar {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}

pub fn with_progress_bar(control: Control) -> (Control, Option<Bar>) {
    if !io::stderr().is_terminal() {
        return (control, None);
    }
    let style = |template: &str| {
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar())
    };
    let counting = style("{spinner} {elapsed} {pos} {msg}");
    let filling = style("{spinner} {elapsed} [{bar:30}] {pos}/{len} {msg}");
    let bar = ProgressBar::hidden().with_style(counting.clone());
    let (shown, updated) = (bar.clone(), bar.clone());
    thread::spawn(move || {
        thread::sleep(QUIET_TIME);
        if !shown.is_finished() {
            shown.set_draw_target(ProgressDrawTarget::stderr());
            shown.enable_steady_tick(Duration::from_millis(100));
        }
    });
    let control = control.progress(move |progress| {
        updated.set_style(if progress.total().is_some() {
            filling.clone()
        } else {
            counting.clone()
        });
        updated.set_length(progress.total().unwrap_or(0));
        updated.set_position(progress.done());
        updated.set_message(match progress.stage() {
            Stage::Search => "subtrees searched",
            Stage::Faces => "faces solved",
            Stage::Groebner => "matrices reduced",
            Stage::Lifting => "primes lifted",
            _ => "steps",
        });
    });
    (control, Some(Bar(bar)))
}
