//! The faces of a box, one after another.

use super::{Bounds, Face, Problem, SideSet};
use crate::Side;
use crate::collecting::Collect;

/// The faces on permitted sides that have one *weight*: the number of measured coordinates that
/// cannot be zero on them. Each takes linear time.
pub(crate) struct FaceWalk {
    /// For each variable, its permitted sides with their weights.
    choices: Vec<Vec<(Side, usize)>>,
    /// The least and the most that the variables from each one on can add to the weight.
    reach: Vec<(usize, usize)>,
    /// In a game: for each strategy, its player's first strategy and the players after that one.
    players: Vec<(usize, usize)>,
    pub weight: usize,
    face: Face,
    forks: Vec<Fork>,
}

/// The faces that start as the current one does, but for the last of their `chosen` sides.
struct Fork {
    chosen: usize,
    last: Option<Side>,
    used: usize,
    /// An estimate of their share of the walk.
    share: f64,
}

/// Every face, the lightest first.
pub(crate) fn faces(bounds: &[Bounds]) -> impl Iterator<Item = Face> + Send + '_ {
    let sides = bounds.iter().map(SideSet::of).collect_vec();
    let weights = FaceWalk::of_box(bounds, &sides, bounds.len(), 0).weights();
    weights.flat_map(move |weight| FaceWalk::of_box(bounds, &sides, bounds.len(), weight))
}

impl FaceWalk {
    /// It leaves out the faces of a game on which some player has no strategy.
    pub fn new(problem: &Problem, sides: &[SideSet], weight: usize) -> Self {
        let players = problem.game.iter().flat_map(|game| {
            let later = (0..game.players.len()).rev();
            game.players
                .iter()
                .zip(later)
                .flat_map(|(own, later)| own.clone().map(move |_| (own.start, later)))
        });
        Self {
            players: players.collect_vec(),
            ..Self::of_box(&problem.bounds, sides, problem.shown(), weight)
        }
    }

    fn of_box(bounds: &[Bounds], sides: &[SideSet], measured: usize, weight: usize) -> Self {
        let choices = bounds.iter().enumerate().map(|(i, range)| {
            let permitted = range.sides().iter().filter(|&&side| sides[i].has(side));
            permitted
                .map(|&side| (side, usize::from(i < measured && !range.allows_zero(side))))
                .collect_vec()
        });
        let choices: Vec<Vec<_>> = choices.collect_vec();
        let mut reach = vec![(0, 0); bounds.len() + 1];
        for (i, own) in choices.iter().enumerate().rev() {
            let weights = || own.iter().map(|choice| choice.1);
            reach[i] = (
                reach[i + 1].0 + weights().min().unwrap_or(0),
                reach[i + 1].1 + weights().max().unwrap_or(0),
            );
        }
        let forks = vec![Fork { chosen: 0, last: None, used: 0, share: 1.0 }];
        Self {
            choices,
            reach,
            players: Vec::new(),
            weight,
            face: vec![Side::Lower; bounds.len()],
            forks,
        }
    }

    /// Those that the permitted faces have.
    pub fn weights(&self) -> std::ops::RangeInclusive<usize> {
        self.reach[0].0..=self.reach[0].1
    }

    /// The permitted sides and the share of each part that is left, the next one last.
    pub fn rest(&self) -> impl Iterator<Item = (Vec<SideSet>, f64)> {
        self.forks.iter().map(|fork| {
            let sides = self.choices.iter().enumerate().map(|(i, own)| match fork.last {
                Some(side) if i + 1 == fork.chosen => SideSet::only(side),
                _ if i < fork.chosen => SideSet::only(self.face[i]),
                _ => {
                    own.iter().fold(SideSet::NONE, |all, choice| all.with(SideSet::only(choice.0)))
                }
            });
            (sides.collect_vec(), fork.share)
        })
    }

    pub fn share_left(&self) -> f64 {
        self.forks.iter().map(|fork| fork.share).sum()
    }

    /// Whether the weight can still be met with variable `i` on `side`, which brings it to `used`.
    fn fits(&self, i: usize, side: Side, used: usize) -> bool {
        let (least, most) = self.reach[i + 1];
        let owed = self.players.get(i).map_or(Some(0), |&(first, later)| {
            let is_idle = side != Side::Inside && !self.face[first..i].contains(&Side::Inside);
            let has_more = self.players.get(i + 1).is_some_and(|next| next.0 == first);
            (has_more || !is_idle).then_some(later + usize::from(is_idle))
        });
        owed.is_some_and(|owed| (used + least.max(owed)..=used + most).contains(&self.weight))
    }
}

impl Iterator for FaceWalk {
    type Item = Face;

    fn next(&mut self) -> Option<Face> {
        loop {
            let Fork { chosen, last, used, share } = self.forks.pop()?;
            if let Some(side) = last {
                self.face[chosen - 1] = side;
            }
            let Some(choices) = self.choices.get(chosen) else { return Some(self.face.clone()) };
            let known = self.forks.len();
            for &(side, weight) in choices {
                if self.fits(chosen, side, used + weight) {
                    self.forks.push(Fork {
                        chosen: chosen + 1,
                        last: Some(side),
                        used: used + weight,
                        share,
                    });
                }
            }
            let count = (self.forks.len() - known) as f64;
            self.forks[known..].iter_mut().for_each(|fork| fork.share /= count);
        }
    }
}
