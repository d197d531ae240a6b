//! Certified roots as the points of an answer.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::Harvest;
use crate::answer::{Embedding, FaceAlgebra, Location, Sample};
use crate::interval::IsolatedRoot;
use crate::problem::Face;
use crate::{Bounds, Control, Polynomial};

/// What the roots on one face of a problem share.
pub(crate) struct FaceRoots {
    algebra: Arc<FaceAlgebra>,
    embedding: Embedding,
}

impl FaceRoots {
    pub fn new(functions: &Arc<[Polynomial]>, bounds: &Arc<[Bounds]>, face: &Face) -> Self {
        let algebra = FaceAlgebra::new(Arc::clone(functions), Arc::clone(bounds), face.clone());
        let coordinate = |i: usize| {
            bounds[i].value(face[i]).map_or(Polynomial::variable(i), |v| v.clone().into())
        };
        Self {
            algebra: Arc::new(algebra),
            embedding: (0..face.len()).map(coordinate).map(Arc::new).collect(),
        }
    }

    pub fn sample(&self, root: Arc<dyn IsolatedRoot>) -> Sample {
        let face = root.face().clone();
        Sample::whole(Location::Certified(self.algebra.locate(root)), &self.embedding, face)
    }
}

/// The roots and the faces that the rounds of one search have reported.
#[derive(Default)]
pub(crate) struct Ledger {
    roots: BTreeMap<Face, Vec<Arc<dyn IsolatedRoot>>>,
    /// The faces that are to be solved whole.
    pub closed: BTreeSet<Face>,
}

impl Ledger {
    /// The face, if it was not closed before.
    pub fn close(&mut self, face: &Face) -> Option<Face> {
        self.closed.insert(face.clone()).then(|| face.clone())
    }

    /// What is new in a harvest.  A root that cannot be told from a known one closes its face.
    pub fn sift(&mut self, Harvest { roots, mut faces }: Harvest) -> Harvest {
        let mut fresh = Vec::new();
        for root in roots {
            let known = self.roots.entry(root.face().clone()).or_default();
            let mut compared =
                known.iter().map(|other| root.coincides(&**other, &Control::new()).ok().flatten());
            match compared.find(|&same| same != Some(false)) {
                None => {
                    known.push(Arc::clone(&root));
                    fresh.push(root);
                }
                Some(None) => faces.push(root.face().clone()),
                Some(Some(_)) => {}
            }
        }
        faces.retain(|face| self.closed.insert(face.clone()));
        Harvest { roots: fresh, faces }
    }
}
