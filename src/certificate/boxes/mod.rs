//! Closes a node by cutting it into boxes, in doubles. Each enclosure here holds the checker's exact one, so a step that
//! is written is accepted. It fails where a tie, a multiple root or a root at infinity leaves enclosures no room.

mod bounding;
mod cell;
mod centred;
mod point;
mod reason;
mod search;
mod terms;

use super::listed::Listed;
use super::node::Node;
use super::step::Step;
use crate::{Control, Result};
use bounding::Bounding;
use search::Search;

pub(super) fn close(
    node: &Node,
    listed: &[Listed],
    control: &Control,
) -> Result<Option<Vec<Step>>> {
    let Some(Bounding { mut steps, rest, .. }) = Bounding::run(node, listed, control)? else {
        return Ok(None);
    };
    if let Some(rest) = rest {
        let Some(more) = Search::run(&rest, listed, control)? else { return Ok(None) };
        steps.extend(more);
    }
    Ok(Some(steps))
}
