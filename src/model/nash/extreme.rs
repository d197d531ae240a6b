//! The extreme equilibria of a game of two players, and their connected components.

use std::collections::{BTreeMap, HashSet};

use crate::collecting::Collect;
use crate::{Control, Error, Rational, Real, Result, Solutions};

/// The vertices of a complete set of equilibria, by connected component, all in lexicographic order.
///
/// The closure of the equilibria with one support is a face of the product of the two best-response
/// polyhedra. So its vertices are extreme, and two such closures meet only if they share a vertex.
pub(super) fn components(set: &Solutions, control: &Control) -> Result<Vec<Vec<Vec<Rational>>>> {
    let curved = || Error::Invalid("the equilibria of two players are not polyhedra".into());
    let infinite: HashSet<_> = set.pieces().iter().map(|piece| piece.sides()).collect();
    let alone =
        set.points().iter().filter(|point| !infinite.contains(point.sides())).map(|point| {
            let fraction = |x: &Real| x.to_rational_with(control)?.ok_or_else(curved);
            Ok(vec![point.coordinates().iter().map(fraction).try_collect_vec()?])
        });
    let closures = set
        .pieces()
        .iter()
        .map(|piece| Ok(set.vertices_and_rays(piece, control)?.ok_or_else(curved)?.0));

    // Each vertex has an index, and each index a parent that leads to its component's.
    let (mut indices, mut parents) = (BTreeMap::new(), Vec::new());
    for vertices in alone.chain(closures) {
        let vertices: Result<Vec<Vec<Rational>>> = vertices;
        let mut joined = None;
        for vertex in vertices? {
            let index = *indices.entry(vertex).or_insert_with(|| {
                parents.push(parents.len());
                parents.len() - 1
            });
            let own = leader(&mut parents, index);
            parents[own] = *joined.get_or_insert(own);
        }
    }
    let (mut components, mut places) = (Vec::<Vec<_>>::new(), BTreeMap::new());
    for (vertex, index) in indices {
        let place = *places.entry(leader(&mut parents, index)).or_insert_with(|| {
            components.push(Vec::new());
            components.len() - 1
        });
        components[place].push(vertex);
    }
    Ok(components)
}

fn leader(parents: &mut [usize], mut index: usize) -> usize {
    while parents[index] != index {
        parents[index] = parents[parents[index]];
        index = parents[index];
    }
    index
}
