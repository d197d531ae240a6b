//! Certified roots as the points of an answer.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::Harvest;
use crate::Control;
use crate::answer::{ElementaryFace, Embedding, FaceAlgebra, Location, Sample};
use crate::interval::{Interval, IsolatedRoot, System};
use crate::problem::Face;

/// What the roots on one face of a problem share.
pub(crate) struct FaceRoots {
    equations: Equations,
    embedding: Embedding,
}

enum Equations {
    Algebraic(Arc<FaceAlgebra>),
    Elementary(Arc<ElementaryFace>),
}

impl FaceRoots {
    pub fn new(system: &Arc<System>, face: &Face) -> Self {
        let (functions, bounds) = (&system.functions, &system.bounds);
        let equations = match system.elementary.is_empty() {
            true => Equations::Algebraic(Arc::new(FaceAlgebra::new(
                functions.clone(),
                Arc::clone(bounds),
                face.clone(),
            ))),
            false => Equations::Elementary(Arc::new(ElementaryFace::new(system, face.clone()))),
        };
        let coordinate = |i: usize| {
            bounds[i]
                .value(face[i])
                .map_or_else(|| system.variable(i), |v| Arc::new(v.clone().into()))
        };
        Self { equations, embedding: (0..face.len()).map(coordinate).collect() }
    }

    pub fn sample(&self, root: Arc<dyn IsolatedRoot>) -> Sample {
        let face = root.face().clone();
        let location = match &self.equations {
            Equations::Algebraic(algebra) => Location::Certified(algebra.locate(root)),
            Equations::Elementary(equations) => Location::Elementary(equations.locate(root)),
        };
        Sample::whole(location, &self.embedding, face)
    }
}

/// A root, after the range there of a linear form, by which nearly all others differ from it at once.
type Keyed = (Interval, Arc<dyn IsolatedRoot>);

/// The roots and the faces that the rounds of one search have reported.
#[derive(Default)]
pub(crate) struct Ledger {
    roots: BTreeMap<Face, Vec<Keyed>>,
    /// The faces that are to be solved whole.
    pub closed: BTreeSet<Face>,
}

impl Ledger {
    /// The face, if it was not closed before.
    pub fn close(&mut self, face: &Face) -> Option<Face> {
        self.closed.insert(face.clone()).then(|| face.clone())
    }

    /// What is new in a harvest. A root that cannot be told from a known one closes its face.
    pub fn sift(&mut self, Harvest { roots, mut faces, points }: Harvest) -> Harvest {
        let mut fresh = Vec::new();
        for root in roots {
            let known = self.roots.entry(root.face().clone()).or_default();
            let key = root.enclosure().iter().fold(Interval::ZERO, |key, &x| key * 0.7 + x);
            let near = known.iter().filter(|other| other.0.meets(key));
            let mut compared =
                near.map(|other| root.coincides(&*other.1, &Control::new()).ok().flatten());
            match compared.find(|&same| same != Some(false)) {
                None => {
                    known.push((key, Arc::clone(&root)));
                    fresh.push(root);
                }
                Some(None) => faces.push(root.face().clone()),
                Some(Some(_)) => {}
            }
        }
        faces.retain(|face| self.closed.insert(face.clone()));
        Harvest { roots: fresh, faces, points }
    }
}
