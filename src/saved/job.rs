//! Saved jobs. Their open work cannot be checked as a point can, so a checksum guards it.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::numbers::{face, letters, number};
use super::problem::PlainProblem;
use super::{Saved, invalid, require};
use crate::collecting::Collect;
use crate::control::Random;
use crate::expr::Sharing;
use crate::interval::Interval;
use crate::job::{Fork, Job, Wanted};
use crate::method::Zone;
use crate::model::Game;
use crate::problem::Gap;
use crate::problem::SideSet;
use crate::solve::State;
use crate::{Control, Error, Rational, Result};

const GOALS: [(&str, Wanted); 4] = [
    ("optimum", Wanted::Optimum),
    ("all", Wanted::All),
    ("least-norm", Wanted::LeastNorm),
    ("sparse", Wanted::Sparsest),
];

#[derive(Serialize, Deserialize)]
pub(super) struct PlainJob {
    #[serde(skip_serializing_if = "Option::is_none")]
    problem: Option<PlainProblem>,
    #[serde(skip_serializing_if = "Option::is_none")]
    game: Option<PlainGame>,
    goal: String,
    /// For an optimum, the word of its gap.
    #[serde(skip_serializing_if = "Option::is_none")]
    gap: Option<String>,
    lineage: Vec<String>,
    /// In version 1, whether every search has a record.
    #[serde(default, skip_serializing)]
    planned: bool,
    #[serde(default)]
    widened: bool,
    /// In version 1, the record of each search.
    #[serde(alias = "tasks")]
    blocks: Vec<PlainState>,
    checksum: String,
}

#[derive(Serialize, Deserialize)]
struct PlainGame {
    title: String,
    players: Vec<String>,
    strategies: Vec<Vec<String>>,
    payoffs: Vec<String>,
}

/// Words are hexadecimal, and a double is the word of its bits.
#[derive(Serialize, Deserialize)]
struct PlainState {
    /// 1 if the block is left to merging, the share done, and the best cost if there is one. Version 1
    /// has the search's fingerprint first.
    #[serde(alias = "task")]
    progress: String,
    /// The sides, the share and both ends of each coordinate; then `;`, a fingerprint and a bookmark.
    /// Version 1 has the share and the search's own words.
    open: Vec<String>,
    /// The face, and then both ends of each coordinate.
    roots: Vec<String>,
    waiting: Vec<String>,
    wanted: Vec<String>,
    probable: Vec<String>,
    /// A face and a fingerprint. Version 1 has a list here that is only a shortcut, and is not read.
    #[serde(alias = "queued")]
    settled: Vec<String>,
}

impl Saved for Job {
    const FORMAT: &str = "polycp job";
    const NEWEST: u32 = 3;
    type Plain = PlainJob;

    /// What version 2 can hold is written as that.
    fn version(plain: &PlainJob) -> u32 {
        2 + u32::from(plain.gap.is_some())
    }

    fn save(&self, _: &Control) -> Result<PlainJob> {
        let fork = |fork: &Fork| hexadecimal([fork.split, fork.count as u64, fork.index as u64]);
        let plain = PlainJob {
            problem: match &self.objective {
                Some((statement, _)) => Some(PlainProblem::of_source(statement)),
                None => self.game.is_none().then(|| PlainProblem::new(&self.problem)),
            },
            gap: self.objective.as_ref().map(|(_, gap)| hexadecimal([gap.0.to_bits()])),
            game: self.game.as_ref().map(PlainGame::new),
            goal: GOALS.iter().filter(|goal| goal.1 == self.wanted).map(|goal| goal.0).collect(),
            lineage: self.lineage.iter().map(fork).collect_vec(),
            planned: false,
            widened: self.is_widened,
            blocks: self.states.iter().map(PlainState::new).collect_vec(),
            checksum: String::new(),
        };
        Ok(PlainJob { checksum: plain.sum(Self::version(&plain)), ..plain })
    }

    fn restore(mut plain: PlainJob, version: u32, control: &Control) -> Result<Self> {
        require(
            plain.checksum == plain.sum(version),
            "the job is damaged: its checksum does not fit",
        )?;
        let wanted = GOALS
            .iter()
            .find(|goal| goal.0 == plain.goal)
            .ok_or_else(|| invalid("its goal is unknown"))?
            .1;
        let mut job = match (&plain.problem, plain.game.take().map(PlainGame::read).transpose()?) {
            (Some(problem), None) if wanted == Wanted::Optimum => {
                let gap = words(plain.gap.as_deref().unwrap_or_default())?
                    .first()
                    .copied()
                    .map(f64::from_bits)
                    .filter(|gap| (0.0..f64::INFINITY).contains(gap));
                Self::of_optimum(
                    &problem.statement(Sharing::WhereItPays)?,
                    Gap(gap.ok_or_else(|| invalid("its gap is missing"))?),
                )?
            }
            _ if wanted == Wanted::Optimum => {
                return Err(invalid("only a `problem` has an optimum"));
            }
            (Some(problem), None) => Self::of(Arc::unwrap_or_clone(problem.read()?), None, wanted),
            (None, Some(game)) => Self::of(game.problem(), Some(game), wanted),
            _ => return Err(invalid("a job has either a `problem` or a `game`")),
        };
        let fork = |text: &String| match words(text)?[..] {
            [split, count, index] if index < count => {
                Ok(Fork { split, count: count as usize, index: index as usize })
            }
            _ => Err(invalid("a part is not one of its split")),
        };
        (job.lineage, job.is_widened) =
            (plain.lineage.iter().map(fork).try_collect_vec()?, plain.widened);
        job.is_recorded = true;
        let records = plain.blocks.iter().map(|state| state.read(version)).try_collect_vec()?;
        let blocks = job.problem.blocks(&[]);
        if version > 1 {
            job.states = records
                .into_iter()
                .map(|(flag, state)| State { is_left_to_merging: flag == 1, ..state })
                .collect_vec();
            let fit = blocks.len() == job.states.len()
                && blocks.iter().zip(&job.states).all(|(block, state)| state.fits(&block.problem));
            return require(fit, "the job's open work does not fit its problem").map(|()| job);
        }
        let is_finished = plain.planned && records.iter().all(|record| record.1.pending() == 0);
        let (records, solver) =
            (records.into_iter().collect_ordered::<BTreeMap<_, _>>(), job.solver(control));
        for (block, state) in blocks.iter().zip(&mut job.states) {
            let (carried, is_widened) = match solver.driver(&block.problem).carry_over(&records) {
                Err(Error::Limit(_)) => (state.clone(), true),
                outcome => outcome?,
            };
            job.is_widened |= is_widened && plain.planned;
            *state = if is_widened && is_finished {
                State { is_left_to_merging: true, ..State::default() }
            } else {
                carried
            };
        }
        Ok(job)
    }
}

impl PlainJob {
    /// Of everything else that is saved.
    fn sum(&self, version: u32) -> String {
        let problem = Vec::from_iter(&self.problem);
        let game = self
            .game
            .iter()
            .map(|game| ((&game.title, &game.players), &game.strategies, &game.payoffs))
            .collect_vec();
        let blocks = self.blocks.iter().map(|s| {
            (&s.progress, vec![&s.open, &s.roots, &s.waiting, &s.wanted, &s.probable, &s.settled])
        });
        let flags = if version == 1 {
            u32::from(self.planned)
        } else {
            2 * version + u32::from(self.widened)
        };
        hexadecimal([Random::new(
            0,
            (
                (problem, game),
                (
                    &(self.goal.clone() + self.gap.as_deref().unwrap_or_default()),
                    &self.lineage,
                    flags,
                ),
                blocks.collect_vec(),
            ),
        )
        .word()])
    }
}

impl PlainGame {
    fn new(game: &Game) -> Self {
        let Game { title, players, strategies, payoffs, .. } = game.clone();
        Self {
            title,
            players,
            strategies,
            payoffs: payoffs.iter().map(ToString::to_string).collect_vec(),
        }
    }

    fn read(self) -> Result<Game> {
        let Self { title, players, strategies, payoffs } = self;
        require(
            !players.is_empty() && players.len() == strategies.len(),
            "each player needs strategies",
        )?;
        let payoffs = payoffs.iter().map(|payoff| number::<Rational>(payoff)).try_collect_vec()?;
        let game = Game::new(
            &strategies.iter().map(Vec::len).collect_vec(),
            payoffs.chunks(players.len()).map(<[_]>::to_vec),
        )?;
        Ok(Game { title, players, strategies, ..game })
    }
}

impl PlainState {
    fn new(state: &State) -> Self {
        let ends = |zone: &Zone| {
            hexadecimal(
                zone.ranges.iter().flat_map(|range| [range.low, range.high]).map(f64::to_bits),
            )
        };
        let open = |zone: &Zone| {
            let sides: String = zone.sides.iter().map(|sides| sides.0.to_string()).collect();
            let bookmark =
                hexadecimal([zone.owner].into_iter().chain(zone.bookmark.iter().copied()));
            format!("{sides} {:x} {};{bookmark}", zone.share.to_bits(), ends(zone))
        };
        let head = [state.is_left_to_merging.into(), state.done.to_bits()];
        Self {
            progress: hexadecimal(head.into_iter().chain(state.best.map(f64::to_bits))),
            open: state.open.iter().map(open).collect_vec(),
            roots: state
                .roots
                .iter()
                .map(|root| format!("{} {}", letters(root.face()), ends(root)))
                .collect_vec(),
            waiting: state.waiting.iter().cloned().map(letters).collect_vec(),
            wanted: state.wanted.iter().cloned().map(letters).collect_vec(),
            probable: state.probable.iter().cloned().map(letters).collect_vec(),
            settled: state
                .settled
                .iter()
                .map(|(owner, face)| format!("{} {owner:x}", letters(face.clone())))
                .collect_vec(),
        }
    }

    /// With the first word of its progress.
    fn read(&self, version: u32) -> Result<(u64, State)> {
        let short = || invalid("an entry of a block is too short");
        let first_and_rest = |text: &str| {
            words(text)?
                .split_first()
                .map(|(first, rest)| (*first, rest.to_vec()))
                .ok_or_else(short)
        };
        let ranges = |ends: &[u64]| {
            let range = |&[low, high]: &[u64; 2]| Interval {
                low: f64::from_bits(low),
                high: f64::from_bits(high),
            };
            ends.as_chunks().0.iter().map(range).collect_vec()
        };
        let open = |text: &String| {
            if version == 1 {
                return first_and_rest(text).map(|(share, own)| {
                    Zone::new(Vec::new(), Vec::new(), f64::from_bits(share), own)
                });
            }
            let (sides, rest) = text.split_once(' ').ok_or_else(short)?;
            let (place, bookmark) = rest.split_once(';').ok_or_else(short)?;
            let ((share, ends), (owner, bookmark)) =
                (first_and_rest(place)?, first_and_rest(bookmark)?);
            let sides = sides.bytes().map(|digit| SideSet(digit.wrapping_sub(b'0'))).collect_vec();
            Ok(Zone { sides, ranges: ranges(&ends), share: f64::from_bits(share), bookmark, owner })
        };
        let face = |text: &str| face(text, text.len());
        let after_face = |text: &String| {
            text.split_once(' ')
                .ok_or_else(short)
                .and_then(|(sides, rest)| Ok((face(sides)?, words(rest)?)))
        };
        let root = |text| after_face(text).map(|(face, ends)| Zone::on(&face, ranges(&ends)));
        let settled = |text| {
            after_face(text).and_then(|(face, owner)| Ok((*owner.first().ok_or_else(short)?, face)))
        };
        let faces = |list: &[String]| list.iter().map(|text| face(text)).try_collect_vec();
        let head = words(&self.progress)?;
        let (&[first, done], best) = head.split_first_chunk().ok_or_else(short)?;
        let state = State {
            open: self.open.iter().map(open).try_collect_vec()?,
            roots: self.roots.iter().map(root).try_collect_vec()?,
            waiting: faces(&self.waiting)?,
            wanted: faces(&self.wanted)?.into_iter().collect_ordered(),
            probable: faces(&self.probable)?.into_iter().collect_ordered(),
            settled: self
                .settled
                .iter()
                .filter(|_| version > 1)
                .map(settled)
                .collect::<Result<_>>()?,
            best: best.first().copied().map(f64::from_bits),
            done: f64::from_bits(done),
            is_left_to_merging: false,
        };
        Ok((first, state))
    }
}

fn hexadecimal(words: impl IntoIterator<Item = u64>) -> String {
    words.into_iter().map(|word| format!("{word:x}")).collect_vec().join(" ")
}

fn words(text: &str) -> Result<Vec<u64>> {
    text.split_whitespace()
        .map(|word| u64::from_str_radix(word, 16).map_err(|_| invalid("a word is not hexadecimal")))
        .try_collect_vec()
}
