//! The files of the work tree, of the index or of a commit.

use std::sync::{Arc, OnceLock};

use bstr::{BString, ByteSlice};
use gix::ObjectId;
use ignore::gitignore::{Gitignore, GitignoreBuilder};

use super::attributes::{self, Attributes};
use super::path_set::{PathKind, PathSet};
use crate::context::Memo;
use crate::context::file::Marks;
use crate::context::path::{folder, folders, join};
use crate::source::git::{EntryKind, Store, TreeEntry};
use crate::source::{Root, decode};

/// The largest file that [`State::text`] gives.
const MAX_TEXT_BYTES: usize = 1 << 20;

/// Where the content of a state's files is.
enum Storage<'a> {
    Disk(&'a Root),
    /// With the object of each file.
    Git(Store<'a>, Vec<TreeEntry>),
    None,
}

/// A repository's files at one time.
pub(crate) struct State<'a> {
    /// Every file, link and submodule, excluded ones too, sorted.
    files: Vec<BString>,
    storage: Storage<'a>,
    /// Files whose content is given, and takes the place of what is stored.
    given: Vec<(String, Vec<u8>)>,
    paths: OnceLock<PathSet>,
    texts: Memo<String, Option<Arc<[u8]>>>,
    /// By folder.
    ignore_files: Memo<String, Option<Arc<Gitignore>>>,
    attributes: Memo<String, Option<Arc<Attributes>>>,
}

impl<'a> State<'a> {
    /// The work tree, where ignored files exist too.
    pub(crate) fn on_disk(root: &'a Root, files: Vec<BString>) -> Self {
        Self { storage: Storage::Disk(root), ..Self::listed(files) }
    }

    /// A commit or the index, whose `files` are sorted.
    pub(crate) fn stored(store: Store<'a>, files: &[(BString, TreeEntry)]) -> Self {
        let (files, entries) = files.iter().cloned().unzip();
        Self::new(files, Storage::Git(store, entries))
    }

    pub(super) fn listed(mut files: Vec<BString>) -> Self {
        files.sort_unstable();
        files.dedup();
        Self::new(files, Storage::None)
    }

    fn new(files: Vec<BString>, storage: Storage<'a>) -> Self {
        let (given, paths, texts, ignore_files, attributes) = Default::default();
        Self { files, storage, given, paths, texts, ignore_files, attributes }
    }

    /// The same, with `bytes` at `path`. A commit or the index cannot gain a file in this way.
    pub(super) fn with_file(mut self, path: &str, bytes: &[u8]) -> Self {
        let place = self.files.binary_search_by(|file| file[..].cmp(path.as_bytes()));
        if let (Err(at), Storage::Disk(_) | Storage::None) = (place, &self.storage) {
            self.files.insert(at, path.into());
            self.paths.take();
        }
        self.given.push((path.to_owned(), bytes.to_vec()));
        self
    }

    fn given(&self, path: &str) -> Option<&Vec<u8>> {
        self.given.iter().rfind(|(given, _)| given == path).map(|(_, bytes)| bytes)
    }

    pub(crate) fn files(&self) -> &[BString] {
        &self.files
    }

    /// Its files and folders.
    pub(crate) fn paths(&self) -> &PathSet {
        self.paths.get_or_init(|| {
            PathSet::of_files(&self.files.iter().map(|it| it.to_str_lossy()).collect::<Vec<_>>())
        })
    }

    fn position(&self, path: &[u8]) -> Option<usize> {
        self.files.binary_search_by(|file| file[..].cmp(path)).ok()
    }

    pub(crate) fn has_file(&self, path: impl AsRef<[u8]>) -> bool {
        self.position(path.as_ref()).is_some()
    }

    /// Whether the file at `path` holds text of its own, as a link does not.
    pub(crate) fn is_regular_file(&self, path: &str) -> bool {
        self.position(path.as_bytes()).is_some_and(|at| match &self.storage {
            _ if self.given(path).is_some() => true,
            Storage::Disk(root) => {
                root.folder().join(path).symlink_metadata().is_ok_and(|it| it.is_file())
            }
            Storage::Git(_, entries) => entries[at].kind == EntryKind::File,
            Storage::None => true,
        })
    }

    pub(crate) fn is_symbolic_link(&self, path: &str) -> bool {
        self.position(path.as_bytes()).is_some_and(|at| match &self.storage {
            Storage::Disk(root) => root.folder().join(path).is_symlink(),
            Storage::Git(_, entries) => entries[at].kind == EntryKind::Link,
            Storage::None => false,
        })
    }

    /// A file's bytes. One that cannot be read is no gap here: it is only not there to be consulted.
    pub(crate) fn read(&self, path: &str) -> Option<Vec<u8>> {
        let at = self.position(path.as_bytes())?;
        match &self.storage {
            _ if let Some(bytes) = self.given(path) => Some(bytes.clone()),
            Storage::Disk(root) => root.read(path, None).ok()?,
            Storage::Git(store, entries) => store.objects().read(entries[at].id).ok(),
            Storage::None => None,
        }
    }

    /// The id that git has for a file's content, or would give it.
    pub(super) fn id(&self, path: &str, hash: gix::hash::Kind) -> Option<ObjectId> {
        match &self.storage {
            Storage::Git(_, entries) => Some(entries[self.position(path.as_bytes())?].id),
            _ => gix::objs::compute_hash(hash, gix::objs::Kind::Blob, &self.read(path)?).ok(),
        }
    }

    /// A file, decoded.
    pub(crate) fn read_text(&self, path: &str) -> Option<Vec<u8>> {
        Some(decode::text(&self.read(path)?).into_owned())
    }

    /// A small file, decoded. It is kept for the rest of the scan.
    pub(crate) fn text(&self, path: &str) -> Option<Arc<[u8]>> {
        self.has_file(path).then_some(())?;
        self.texts.get(path.to_owned(), || kept_text(&self.read(path)?))
    }

    /// Reads many files for [`Self::text`] at once, which is several times faster than one by one.
    pub(crate) fn load_texts(&self, paths: &[&str]) {
        let Storage::Git(store, entries) = &self.storage else { return };
        let load = |paths: &[&str]| {
            let objects = store.objects();
            for path in paths.iter().filter(|path| self.given(path).is_none()) {
                let read = || objects.read(entries[self.position(path.as_bytes())?].id).ok();
                self.texts.get((*path).to_owned(), || kept_text(&read()?));
            }
        };
        // Threads of its own: the pool's may all be waiting for the answer that needs these files.
        let threads = std::thread::available_parallelism().map_or(1, usize::from);
        std::thread::scope(|scope| {
            for part in paths.chunks(paths.len().div_ceil(threads).max(1)) {
                // What a thread that cannot start leaves unread is read when it is asked for.
                std::thread::Builder::new().spawn_scoped(scope, move || load(part)).ok();
            }
        });
    }

    /// What the state's `.gitattributes` files say of the file at `path`.
    pub(crate) fn attributes(&self, path: &str) -> Marks {
        self.attributes_for(path).map(|attributes| attributes.marks(path)).unwrap_or_default()
    }

    /// The filter that git passes the work tree's file at `path` through.
    pub(crate) fn filter_on_disk(root: &'a Root, path: &str) -> Option<String> {
        let files = folders(path).map(|folder| join(folder, attributes::FILE).into());
        Self::on_disk(root, files.collect()).attributes_for(path)?.filter(path)
    }

    fn attributes_for(&self, path: &str) -> Option<Arc<Attributes>> {
        self.attributes.get(folder(path).to_owned(), || {
            let files: Vec<_> =
                folders(path).map(|folder| join(folder, attributes::FILE)).collect();
            let texts =
                files.into_iter().rev().filter_map(|it| self.text(&it).map(|text| (it, text)));
            Attributes::new(texts).map(Arc::new)
        })
    }

    /// Whether git ignores `path`, so that a build may make it.
    pub(crate) fn ignores(&self, path: &str, kind: PathKind) -> bool {
        // The nearest file that has a pattern for the path decides.
        let by_pattern = folders(path).find_map(|folder| {
            let (patterns, inside) = (self.ignore_file(folder)?, &path[folder.len()..]);
            let inside = inside.trim_start_matches('/');
            let found = patterns.matched_path_or_any_parents(inside, kind == PathKind::Folder);
            (!found.is_none()).then(|| found.is_ignore())
        });
        // A file on disk that is not listed is ignored by the user's own patterns.
        by_pattern.unwrap_or_else(|| {
            let Storage::Disk(root) = self.storage else { return false };
            root.folder().join(path).symlink_metadata().is_ok_and(|file| !file.is_dir())
                && self.paths().spellings(path).next().is_none()
        })
    }

    fn ignore_file(&self, folder: &str) -> Option<Arc<Gitignore>> {
        let text = self.text(&join(folder, ".gitignore"))?;
        self.ignore_files.get(folder.to_owned(), || {
            let mut patterns = GitignoreBuilder::new(".");
            for line in text.lines() {
                // Git too passes over a pattern that it cannot parse.
                patterns.add_line(None, &line.to_str_lossy()).ok();
            }
            patterns.build().ok().map(Arc::new)
        })
    }
}

/// The decoded text of a file, if it is small enough to keep.
fn kept_text(bytes: &[u8]) -> Option<Arc<[u8]>> {
    Some(decode::text(bytes)).filter(|text| text.len() <= MAX_TEXT_BYTES).map(Arc::from)
}
