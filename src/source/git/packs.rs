//! Reads packs directly, where gix's lookups would decode one delta chain again and again.
//!
//! Whatever fails here is left to gix, which reads loose objects and says what is wrong. The packs
//! stay open, so a `git gc` cannot take them away. They are not mapped, since a scan of history would
//! then hold all of them in memory.

use std::cell::Cell;
use std::cmp::Reverse;
use std::fs::File;
use std::path::Path;
use std::sync::Arc;

use gix::ObjectId;
use gix::odb::pack::data::Entry;
use gix::odb::pack::data::entry::Header;
use gix::odb::pack::index;
use gix::zlib::{Inflate, Status};
use rustc_hash::FxHashMap;

use super::delta;
use crate::source::content::MAX_FILE_BYTES;

/// How much a generation of [`DecodedCache`] holds; each thread has two.
const GENERATION_BYTES: usize = 5 << 20;
/// Git makes no longer chain, so one that goes on is a loop.
const MAX_CHAIN: usize = 4096;
/// One read of this size holds all of most entries, and one of the second size any header.
const FIRST_READ: usize = 1024;
const HEADER_READ: usize = 64;
const LONGEST_READ: usize = 1 << 18;

/// A pack, and an offset in it.
pub(super) type PackOffset = (u32, u64);

/// The packs that open, of a repository and its alternates.
#[derive(Clone, Default)]
pub(crate) struct Packs(Arc<[Pack]>);

struct Pack {
    index: index::File,
    data: File,
}

impl Pack {
    fn open(index: &Path, hash: gix::hash::Kind) -> Option<Self> {
        let data = Some(index.with_extension("pack")).filter(|it| it.is_file())?;
        Some(Self { index: index::File::at(index, hash).ok()?, data: File::open(data).ok()? })
    }

    /// Fills as much of `buffer` as one read does, with at least a byte.
    fn read<'b>(&self, offset: u64, buffer: &'b mut [u8]) -> Option<&'b [u8]> {
        #[cfg(unix)]
        let length = std::os::unix::fs::FileExt::read_at(&self.data, buffer, offset);
        #[cfg(windows)]
        let length = std::os::windows::fs::FileExt::seek_read(&self.data, buffer, offset);
        Some(&buffer[..length.ok().filter(|length| *length > 0)?])
    }
}

impl Packs {
    pub(crate) fn open(repository: &gix::Repository) -> Self {
        let store = repository.objects.store_ref();
        let alternates = store.alternate_db_paths().unwrap_or_default();
        let folders = [store.path().to_owned()].into_iter().chain(alternates);
        let files =
            folders.filter_map(|folder| folder.join("pack").read_dir().ok()).flatten().flatten();
        let indexes = files
            .map(|file| file.path())
            .filter(|path| path.extension().is_some_and(|it| it == "idx"));
        let mut packs: Vec<_> =
            indexes.filter_map(|path| Pack::open(&path, store.object_hash())).collect();
        packs.sort_by_key(|pack| Reverse(pack.index.num_objects()));
        Self(packs.into())
    }

    pub(super) fn locate(&self, id: &ObjectId) -> Option<PackOffset> {
        (0..self.0.len() as u32).find_map(|pack| self.locate_in(pack, id))
    }

    fn locate_in(&self, pack: u32, id: &ObjectId) -> Option<PackOffset> {
        let index = &self.0[pack as usize].index;
        Some((pack, index.pack_offset_at_index(index.lookup(id)?)))
    }

    /// The entry at a place, what it is a delta on, and as much of its data as fits in `buffer`.
    fn entry<'b>(
        &self,
        (pack, offset): PackOffset,
        buffer: &'b mut [u8],
    ) -> Option<(Entry, Option<PackOffset>, &'b [u8])> {
        let own = &self.0[pack as usize];
        let bytes = own.read(offset, buffer)?;
        let entry = Entry::from_bytes(bytes, offset, own.index.object_hash()).ok()?;
        let base = match entry.header {
            Header::OfsDelta { base_distance } => {
                Some((pack, entry.checked_base_pack_offset(base_distance)?))
            }
            Header::RefDelta { base_id } => Some(self.locate_in(pack, &base_id)?),
            _ => None,
        };
        let data = bytes.get(usize::try_from(entry.data_offset - offset).ok()?..)?;
        Some((entry, base, data))
    }

    /// What the entry at a place is a delta on, if anything; `None` where it is damaged.
    pub(super) fn base(&self, place: PackOffset) -> Option<Option<PackOffset>> {
        Some(self.entry(place, &mut [0; HEADER_READ])?.1)
    }

    /// What is stored at a place: an object, or a delta and its base.
    pub(super) fn inflate(&self, place: PackOffset) -> Option<(Vec<u8>, Option<PackOffset>)> {
        thread_local! {
            static INFLATE: Cell<Option<Inflate>> = const { Cell::new(None) };
        }
        let (mut first, mut later) = ([0; FIRST_READ], Vec::new());
        let (entry, base, mut input) = self.entry(place, &mut first)?;
        let size =
            usize::try_from(entry.decompressed_size).ok().filter(|&it| it <= MAX_FILE_BYTES)?;
        let (mut bytes, mut filled, mut offset) = (vec![0; size], 0, entry.data_offset);
        let mut inflate = INFLATE.take().unwrap_or_default();
        inflate.reset();
        loop {
            let (status, read, written) = inflate.once(input, &mut bytes[filled..]).ok()?;
            (offset, filled) = (offset + read as u64, filled + written);
            match status {
                Status::StreamEnd => break,
                _ if read + written == 0 => return None,
                _ => later.resize(((size - filled) / 2 + FIRST_READ).min(LONGEST_READ), 0),
            }
            input = self.0[place.0 as usize].read(offset, &mut later)?;
        }
        INFLATE.set(Some(inflate));
        (filled == size).then_some((bytes, base))
    }
}

/// Decodes objects, and keeps the recent ones with every base on the way to them.
#[derive(Default)]
pub(super) struct DecodedCache {
    packs: Packs,
    young: FxHashMap<PackOffset, Arc<Vec<u8>>>,
    young_bytes: usize,
    old: FxHashMap<PackOffset, Arc<Vec<u8>>>,
}

impl DecodedCache {
    pub(super) fn new(packs: Packs) -> Self {
        Self { packs, ..Self::default() }
    }

    pub(super) fn read(&mut self, id: &ObjectId) -> Option<Arc<Vec<u8>>> {
        let (mut place, mut deltas, mut held) = (self.packs.locate(id)?, Vec::new(), 0);
        let mut bytes = loop {
            if let Some(bytes) = self.young.get(&place) {
                break bytes.clone();
            }
            if let Some(bytes) = self.old.remove(&place) {
                break self.keep(place, bytes);
            }
            match self.packs.inflate(place)? {
                (bytes, None) => break self.keep(place, bytes.into()),
                (delta, Some(base)) => {
                    held += delta.len();
                    (deltas.len() < MAX_CHAIN && held <= MAX_FILE_BYTES).then_some(())?;
                    deltas.push((std::mem::replace(&mut place, base), delta));
                }
            }
        };
        for (place, delta) in deltas.into_iter().rev() {
            let (result, _) = delta::apply(&bytes, &delta)?;
            bytes = self.keep(place, result.into());
        }
        Some(bytes)
    }

    fn keep(&mut self, place: PackOffset, bytes: Arc<Vec<u8>>) -> Arc<Vec<u8>> {
        if self.young_bytes > GENERATION_BYTES {
            std::mem::swap(&mut self.young, &mut self.old);
            self.young.clear();
            self.young_bytes = 0;
        }
        self.young_bytes += bytes.len() + 128;
        self.young.insert(place, bytes.clone());
        bytes
    }
}
