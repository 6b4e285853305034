//! Reads many blobs, decoding each delta chain once.
//!
//! A pack stores most blobs as a delta on another, so its blobs form trees. Each tree is walked from
//! its root, in parallel, and a base is dropped as soon as its last delta has been applied.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use gix::ObjectId;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::delta::{self, Edit};
use super::packs::{PackOffset, Packs};

/// A decoded blob. `M` is what the visitor remembers of a blob for the deltas on it.
pub(crate) struct Blob<'a, M> {
    /// Its place among those asked for; none where it only lies on the way to one.
    pub wanted: Option<usize>,
    pub bytes: &'a [u8],
    /// What is remembered of its base, and how it differs from that.
    pub base: Option<(&'a M, &'a Edit)>,
}

/// Visits each of `ids` that lies whole in a pack, and gives the places of the others.
pub(crate) fn visit<M: Send + Sync>(
    packs: &Packs,
    ids: &[ObjectId],
    visitor: impl Fn(Blob<'_, M>) -> M + Sync,
) -> Vec<usize> {
    let mut nodes = nodes(packs, ids);
    nodes.par_sort_unstable_by_key(|node| (node.base, node.place));
    let done = ids.iter().map(|_| AtomicBool::new(false)).collect();
    let walk = ChainWalk { packs: packs.clone(), nodes, done, visitor };
    rayon::scope(|scope| walk.spawn_children(scope, None, None));
    (0..ids.len()).filter(|&at| !walk.done[at].load(Relaxed)).collect()
}

struct PackedBlob {
    place: PackOffset,
    base: Option<PackOffset>,
    wanted: Option<usize>,
}

struct ChainWalk<V> {
    packs: Packs,
    /// Sorted by base.
    nodes: Vec<PackedBlob>,
    done: Vec<AtomicBool>,
    visitor: V,
}

impl<V> ChainWalk<V> {
    fn spawn_children<'s, M: Send + Sync + 's>(
        &'s self,
        scope: &rayon::Scope<'s>,
        place: Option<PackOffset>,
        base: Option<Arc<(Vec<u8>, M)>>,
    ) where
        V: Fn(Blob<'_, M>) -> M + Sync,
    {
        let rest = &self.nodes[self.nodes.partition_point(|node| node.base < place)..];
        for node in rest.iter().take_while(|node| node.base == place) {
            let base = base.clone();
            scope.spawn(move |scope| {
                if let Some(decoded) = self.decode(node, base) {
                    self.spawn_children(scope, Some(node.place), Some(Arc::new(decoded)));
                }
            });
        }
    }

    fn decode<M>(&self, node: &PackedBlob, base: Option<Arc<(Vec<u8>, M)>>) -> Option<(Vec<u8>, M)>
    where
        V: Fn(Blob<'_, M>) -> M,
    {
        let (stored, _) = self.packs.inflate(node.place)?;
        let (bytes, edit) = match &base {
            Some(base) => delta::apply(&base.0, &stored)?,
            None => (stored, Edit::default()),
        };
        let base = base.as_ref().map(|base| (&base.1, &edit));
        let memory = (self.visitor)(Blob { wanted: node.wanted, bytes: &bytes, base });
        if let Some(at) = node.wanted {
            self.done[at].store(true, Relaxed);
        }
        Some((bytes, memory))
    }
}

/// The entries of `ids`, and of all the bases that they need.
fn nodes(packs: &Packs, ids: &[ObjectId]) -> Vec<PackedBlob> {
    let node = |place, wanted| Some(PackedBlob { place, base: packs.base(place)?, wanted });
    let locate = |(at, id)| node(packs.locate(id)?, Some(at));
    let mut nodes: Vec<PackedBlob> = ids.par_iter().enumerate().filter_map(locate).collect();
    let mut known: FxHashSet<PackOffset> = nodes.iter().map(|node| node.place).collect();
    let mut next = 0;
    while let Some(base) = nodes.get(next).map(|node| node.base) {
        nodes.extend(base.filter(|&base| known.insert(base)).and_then(|base| node(base, None)));
        next += 1;
    }
    nodes
}
