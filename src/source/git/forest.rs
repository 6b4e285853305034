//! Reads many blobs, decoding each delta chain once.
//!
//! A pack stores most blobs as a delta on another, so its blobs form trees. Each tree is walked from
//! its root, in parallel, and a base is dropped as soon as its last delta has been applied. The packs
//! stay mapped throughout, so a `git gc` cannot take them away.

use std::cell::RefCell;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use gix::ObjectId;
use gix::odb::pack::Bundle;
use gix::odb::pack::data::entry::Header;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::{Objects, delta};
use crate::source::content::MAX_FILE_BYTES;

/// A decoded blob. `M` is what the visitor remembers of a blob for the deltas on it.
pub(crate) struct Blob<'a, M> {
    /// Its place among those asked for; none where it only lies on the way to one.
    pub wanted: Option<usize>,
    pub bytes: &'a [u8],
    /// What is remembered of its base, and the ranges that were not copied from there.
    pub base: Option<(&'a M, &'a [Range<usize>])>,
}

/// Visits each of `ids` that lies whole in a pack, and gives the places of the others.
pub(crate) fn visit<M: Send + Sync>(
    objects: &Objects,
    ids: &[ObjectId],
    visitor: impl Fn(Blob<'_, M>) -> M + Sync,
) -> Vec<usize> {
    let packs = packs(objects);
    let mut nodes = nodes(&packs, ids);
    nodes.par_sort_unstable_by_key(|node| (node.base, node.place));
    let done = ids.iter().map(|_| AtomicBool::new(false)).collect();
    let forest = Forest { packs, nodes, done, visitor };
    rayon::scope(|scope| forest.spawn_children(scope, None, None));
    (0..ids.len()).filter(|&at| !forest.done[at].load(Relaxed)).collect()
}

/// A pack, and an offset in it.
type Place = (u32, u64);

struct Node {
    place: Place,
    base: Option<Place>,
    wanted: Option<usize>,
}

struct Forest<V> {
    packs: Vec<Bundle>,
    /// Sorted by base.
    nodes: Vec<Node>,
    done: Vec<AtomicBool>,
    visitor: V,
}

impl<V> Forest<V> {
    fn spawn_children<'s, M: Send + Sync + 's>(
        &'s self,
        scope: &rayon::Scope<'s>,
        place: Option<Place>,
        base: Option<Arc<(Vec<u8>, M)>>,
    ) where
        V: Fn(Blob<'_, M>) -> M + Sync,
    {
        let rest = &self.nodes[self.nodes.partition_point(|node| node.base < place)..];
        // The last to be spawned runs first, and deltas that lie early in a pack have the most on them.
        for node in rest.iter().take_while(|node| node.base == place) {
            let base = base.clone();
            scope.spawn(move |scope| {
                if let Some(decoded) = self.decode(node, base) {
                    self.spawn_children(scope, Some(node.place), Some(Arc::new(decoded)));
                }
            });
        }
    }

    fn decode<M>(&self, node: &Node, base: Option<Arc<(Vec<u8>, M)>>) -> Option<(Vec<u8>, M)>
    where
        V: Fn(Blob<'_, M>) -> M,
    {
        let stored = inflate(&self.packs[node.place.0 as usize], node.place.1)?;
        let (bytes, changed) = match &base {
            Some(base) => delta::apply(&base.0, &stored)?,
            None => (stored, Vec::new()),
        };
        let base = base.as_ref().map(|base| (&base.1, &changed[..]));
        let memory = (self.visitor)(Blob { wanted: node.wanted, bytes: &bytes, base });
        if let Some(at) = node.wanted {
            self.done[at].store(true, Relaxed);
        }
        Some((bytes, memory))
    }
}

fn inflate(bundle: &Bundle, offset: u64) -> Option<Vec<u8>> {
    thread_local! {
        static INFLATE: RefCell<gix::zlib::Inflate> = RefCell::default();
    }
    let entry = bundle.pack.entry(offset).ok()?;
    let size = usize::try_from(entry.decompressed_size).ok().filter(|&it| it <= MAX_FILE_BYTES)?;
    let mut bytes = vec![0; size];
    INFLATE
        .with_borrow_mut(|inflate| bundle.pack.decompress_entry(&entry, inflate, &mut bytes))
        .ok()?;
    Some(bytes)
}

/// The packs that open, of the repository and its alternates.
fn packs(objects: &Objects) -> Vec<Bundle> {
    let store = objects.repository.objects.store_ref();
    let alternates = store.alternate_db_paths().unwrap_or_default();
    let folders = [store.path().to_owned()].into_iter().chain(alternates);
    let files =
        folders.filter_map(|folder| folder.join("pack").read_dir().ok()).flatten().flatten();
    let indexes =
        files.map(|file| file.path()).filter(|path| path.extension().is_some_and(|it| it == "idx"));
    let mut packs: Vec<_> =
        indexes.filter_map(|path| Bundle::at(path, store.object_hash()).ok()).collect();
    packs.sort_by_key(|bundle| std::cmp::Reverse(bundle.index.num_objects()));
    packs
}

/// The entries of `ids`, and of all the bases that they need.
fn nodes(packs: &[Bundle], ids: &[ObjectId]) -> Vec<Node> {
    let find = |pack: u32, id: &ObjectId| {
        let index = &packs[pack as usize].index;
        Some((pack, index.pack_offset_at_index(index.lookup(id)?)))
    };
    let node = |place @ (pack, offset): Place, wanted| {
        let entry = packs[pack as usize].pack.entry(offset).ok()?;
        let base = match entry.header {
            Header::OfsDelta { base_distance } => {
                Some((pack, entry.checked_base_pack_offset(base_distance)?))
            }
            Header::RefDelta { base_id } => Some(find(pack, &base_id)?),
            _ => None,
        };
        Some(Node { place, base, wanted })
    };
    let locate =
        |(at, id)| node((0..packs.len() as u32).find_map(|pack| find(pack, id))?, Some(at));
    let mut nodes: Vec<Node> = ids.par_iter().enumerate().filter_map(locate).collect();
    let mut known: FxHashSet<Place> = nodes.iter().map(|node| node.place).collect();
    let mut next = 0;
    while let Some(base) = nodes.get(next).map(|node| node.base) {
        nodes.extend(base.filter(|&base| known.insert(base)).and_then(|base| node(base, None)));
        next += 1;
    }
    nodes
}
