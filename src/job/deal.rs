//! Dealing the pending work of a state to the parts of a split.

use crate::collecting::Collect;
use crate::solve::State;
use crate::sorting::Arrange;

/// The largest zones go first, back and forth from the part `first`. Part 0 also takes the findings.
pub(super) fn deal(state: &State, count: usize, first: usize) -> Vec<State> {
    let blank = State { settled: state.settled.clone(), best: state.best, ..State::default() };
    let mut parts = vec![blank; count];
    parts[0] = State { open: Vec::new(), waiting: Vec::new(), ..state.clone() };
    let mut by_size = (0..state.open.len()).collect_vec();
    by_size.arrange_by(|&a, &b| state.open[b].share.total_cmp(&state.open[a].share));
    let mut turns = (0..count).chain((0..count).rev()).cycle().map(|turn| (first + turn) % count);
    let mut owners = vec![0; state.open.len()];
    by_size.into_iter().zip(&mut turns).for_each(|(k, owner)| owners[k] = owner);
    state.open.iter().zip(owners).for_each(|(zone, owner)| parts[owner].open.push(zone.clone()));
    state
        .waiting
        .iter()
        .zip(turns)
        .for_each(|(face, owner)| parts[owner].waiting.push(face.clone()));
    parts
}
