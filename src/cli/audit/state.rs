//! Keeps the report of each repository that is done, so that an audit can resume.
//!
//! It only saves time. A file that is missing, damaged, old or of other settings is ignored, and so
//! is one of a repository whose refs have moved.

use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{env, fs, io};

use serde::{Deserialize, Serialize};

use super::identity::digest;
use crate::finding::Report;
use crate::source::atomic;

const VERSION: u32 = 1;
/// An audit that nobody resumed for this long is forgotten.
const MAX_AGE: Duration = Duration::from_secs(7 * 24 * 60 * 60);

/// One repository's file.
#[derive(Serialize, Deserialize)]
pub(super) struct Saved {
    version: u32,
    /// Digests of the settings and the refs that were scanned.
    settings: String,
    pub refs: String,
    pub report: Report,
}

pub(super) struct State {
    folder: PathBuf,
    /// Whether the user chose the folder, which then outlasts the audit.
    is_chosen: bool,
    settings: String,
}

impl State {
    /// `settings` is all that a repository's report depends on, and `audit` tells one audit from another.
    pub(super) fn open(
        chosen: Option<&Path>,
        settings: &[u8],
        audit: &str,
    ) -> Result<Self, String> {
        let settings = digest(&[env!("CARGO_PKG_VERSION").as_bytes(), settings]);
        let folder = chosen.map(Path::to_owned).or_else(|| {
            let named =
                env::var_os("XDG_CACHE_HOME").map(PathBuf::from).filter(|it| it.is_absolute());
            let audits = named.or_else(dirs::cache_dir)?.join("semre").join("audits");
            for old in fs::read_dir(&audits).into_iter().flatten().flatten() {
                if is_old(&old.path()) {
                    let _ = fs::remove_dir_all(old.path());
                }
            }
            Some(audits.join(digest(&[settings.as_bytes(), audit.as_bytes()])))
        });
        let advice = "name a folder with --state";
        let folder = folder.ok_or(format!("there is no cache folder to resume from: {advice}"))?;
        create(&folder)
            .map_err(|error| format!("cannot create {}: {error}: {advice}", folder.display()))?;
        Ok(Self { folder, is_chosen: chosen.is_some(), settings })
    }

    fn file(&self, repository: &str) -> PathBuf {
        self.folder.join(format!("{}.json", digest(&[repository.as_bytes()])))
    }

    pub(super) fn load(&self, repository: &str) -> Option<Saved> {
        let file = Some(self.file(repository)).filter(|file| !is_old(file))?;
        let saved: Saved = serde_json::from_slice(&fs::read(file).ok()?).ok()?;
        (saved.version == VERSION && saved.settings == self.settings).then_some(saved)
    }

    pub(super) fn save(&self, repository: &str, refs: String, report: &Report) -> io::Result<()> {
        let saved = Saved {
            version: VERSION,
            settings: self.settings.clone(),
            refs,
            report: report.clone(),
        };
        atomic::write(&self.file(repository), &serde_json::to_vec(&saved)?)
    }

    /// Puts `report` in place of the one that is saved for a repository, if any is.
    pub(super) fn replace(&self, repository: &str, report: &Report) -> io::Result<()> {
        self.load(repository).map_or(Ok(()), |saved| self.save(repository, saved.refs, report))
    }

    /// Says that the audit's report is written.
    pub(super) fn finish(self) {
        if !self.is_chosen {
            let _ = fs::remove_dir_all(self.folder);
        }
    }
}

fn create(folder: &Path) -> io::Result<()> {
    let mut builder = fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(folder)
}

fn is_old(path: &Path) -> bool {
    let written = fs::metadata(path).and_then(|metadata| metadata.modified());
    written.is_ok_and(|time| time.elapsed().is_ok_and(|age| age > MAX_AGE))
}
