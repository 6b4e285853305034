//! Opens the repository or folder to scan, with its config.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::config_files::{ConfigFolder, Trust};
use super::trust::{TrustRequest, TrustStore};
use crate::context::Within;
use crate::oracle::Setup;
use crate::rules::{Config, Extras, Layer, RuleSet};
use crate::source::{Error, Root, content};

/// Where the config comes from, and how far to trust it.
#[derive(Clone, Debug, Default)]
pub(crate) struct ConfigChoice {
    /// In place of the root's `semre.toml`.
    pub file: Option<PathBuf>,
    /// The commit to read the config, the baseline and the ignore file from.
    pub revision: Option<String>,
    pub trust: bool,
    /// Whether those files are a server's, in git's own folder.
    pub on_server: bool,
    /// Leaves the repository's own config, baseline and ignore file unread: they could hide a leak.
    pub audited: bool,
}

/// A root, with its rules.
pub(crate) struct Project {
    pub root: Arc<Root>,
    pub rules: RuleSet,
    pub setup: Setup,
    pub revision: Option<String>,
    /// Those of its own settings that an audit leaves unread.
    pub unread: Vec<&'static str>,
}

impl Project {
    /// `plugged` names the queries that a program answers through the library.
    pub(crate) fn open(
        start: &Path,
        choice: &ConfigChoice,
        plugged: &[&str],
    ) -> Result<Self, Error> {
        let mut root = Root::discover(start)?;
        let unread = if choice.audited { root.disregard_settings() } else { Vec::new() };
        let root = Arc::new(if choice.on_server { root.on_server() } else { root });
        let config = ConfigFile::read(&root, choice)?;
        let (folder, layers) = config.layers(&root, choice)?;
        // Their `[llm]` tables become one, which is trusted only if each is.
        let trusted = layers.iter().flat_map(|layer| &layer.setup).all(|setup| setup.trusted);
        let setup = Setup { trusted, ..folder.setup() };
        let rules = RuleSet::layered(layers, Extras { plugged, check_kind: Within::check })
            .map_err(Error)?;
        Ok(Self { root, rules, setup, revision: choice.revision.clone(), unread })
    }

    /// The repository that holds `start`, and what its config would be trusted to do.
    pub(crate) fn trust_request(
        start: &Path,
        file: Option<PathBuf>,
    ) -> Result<(Arc<Root>, TrustRequest), Error> {
        let choice = ConfigChoice { file, trust: true, ..ConfigChoice::default() };
        // Opening it refuses a config that has a fault.
        let root = Self::open(start, &choice, &[])?.root;
        let config = ConfigFile::read(&root, &choice)?;
        let request = TrustRequest::of(&config.layers(&root, &choice)?.1, &config.folder);
        Ok((root, request))
    }
}

/// The config that a scan starts from, before those that it extends are read.
struct ConfigFile {
    name: String,
    bytes: Vec<u8>,
    /// Not yet trusted.
    folder: ConfigFolder,
}

impl ConfigFile {
    fn read(root: &Arc<Root>, choice: &ConfigChoice) -> Result<Self, Error> {
        let revision = choice.revision.clone();
        let (name, bytes, folder) = match &choice.file {
            Some(file) => {
                let reading = |error| Error::reading(file, error);
                // The folder is resolved, and the file is not: a link in the repository is its own.
                let folder = file.parent().filter(|folder| !folder.as_os_str().is_empty());
                let folder = folder.unwrap_or(Path::new(".")).canonicalize().map_err(reading)?;
                (file.display().to_string(), content::read_file(file).map_err(reading)?, folder)
            }
            None => {
                let bytes = root.read(Config::FILE_NAME, revision.as_deref())?;
                (
                    Config::FILE_NAME.to_owned(),
                    bytes.unwrap_or_default(),
                    root.config_folder().to_owned(),
                )
            }
        };
        let own = (choice.on_server || choice.audited).then(|| root.config_folder().to_owned());
        Ok(Self { name, bytes, folder: ConfigFolder::new(root.clone(), revision, own, folder) })
    }

    /// This config after all that it extends, with as much trust as the user has given it.
    fn layers(
        &self,
        root: &Root,
        choice: &ConfigChoice,
    ) -> Result<(ConfigFolder, Vec<Layer>), Error> {
        let read = |trust: Trust| {
            let folder = self.folder.with_trust(trust);
            folder.layers(self.name.clone(), &self.bytes).map(|layers| (folder, layers))
        };
        if choice.trust {
            return read(Trust::Given);
        }
        let is_own_clone = !choice.on_server && !choice.audited && !self.bytes.is_empty();
        let Some(digest) = is_own_clone.then(|| TrustStore::of(root).digest()).flatten() else {
            return read(Trust::NotGiven);
        };
        // Reading the configs runs nothing. If they are not the trusted ones, they are read again.
        let is_same = |(_, layers): &(_, Vec<Layer>)| {
            TrustRequest::of(layers, &self.folder).digest() == digest
        };
        read(Trust::Given).ok().filter(is_same).map_or_else(|| read(Trust::Lapsed), Ok)
    }
}
