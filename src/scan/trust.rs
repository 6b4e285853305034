//! What `semre trust` remembers: that the user has read one clone's config, as it was then.
//!
//! The record is a digest of the configs and of the repository's files that their commands name. It
//! is kept in the user's data folder, where no commit can write.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::config_files::ConfigFolder;
use crate::context::Repository;
use crate::rules::Layer;
use crate::source::{Error, Ledger, Root, atomic};

const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Record {
    version: u32,
    /// The clone, for whoever reads the file. The file's name is what counts.
    folder: String,
    digest: String,
}

/// The repository's own configs, with all that trusting them would allow.
pub(crate) struct TrustRequest {
    /// Each completes "the config may …".
    pub permissions: Vec<String>,
    /// By path from the root, the configs and the files that their commands name.
    files: BTreeMap<String, Vec<u8>>,
}

impl TrustRequest {
    /// What the `layers` ask for, which were read from `folder` as if trusted.
    pub(super) fn of(layers: &[Layer], folder: &ConfigFolder) -> Self {
        let (mut permissions, mut files) = (Vec::new(), BTreeMap::new());
        for layer in layers {
            let Some(path) = &layer.path else {
                permissions.push(format!("extend {}, outside the repository", layer.name));
                continue;
            };
            files.insert(path.clone(), layer.text.clone().into_bytes());
            let own = folder.holding(path);
            for (name, query) in &layer.config.queries {
                let asked = query.kind().needs_trust_to(&own.setup());
                permissions.extend(asked.map(|asked| format!("{asked}, for the query `{name}`")));
                files.extend(files_named_by(query.kind().command(), &own));
            }
            let llm = &layer.config.llm;
            permissions
                .extend(llm.url.iter().map(|url| format!("send text to the model at {url}")));
            permissions.extend(llm.enabled.filter(|it| *it).map(|_| "switch the model on".into()));
        }
        Self { permissions, files }
    }

    pub(crate) fn files(&self) -> impl Iterator<Item = &str> {
        self.files.keys().map(String::as_str)
    }

    pub(super) fn digest(&self) -> String {
        hex_digest(self.files.iter().flat_map(|(path, bytes)| [path.as_bytes(), bytes]))
    }
}

/// The repository's files that a command names, each with its content. A word may name a file, a
/// folder or a Python module, and may stand within an argument, as in `sh -c "python3 check.py"`.
fn files_named_by(command: &[String], folder: &ConfigFolder) -> Vec<(String, Vec<u8>)> {
    let is_separator = |c: char| c.is_whitespace() || "=\"';&|<>()".contains(c);
    let inner = command.iter().flat_map(|argument| argument.split(is_separator));
    let words = command.iter().map(String::as_str).chain(inner).filter(|word| !word.is_empty());
    let names = words.flat_map(|word| {
        let module = word.replace('.', "/");
        [word.to_owned(), format!("{module}.py"), module]
    });
    let mut paths: BTreeSet<_> = names.filter_map(|name| folder.path_from_root(&name)).collect();
    let (root, ledger) = (folder.root(), Ledger::default());
    let is_folder = |path: &&String| root.absolute(path.as_bytes()).is_dir();
    let folders: Vec<_> = paths.iter().filter(is_folder).map(|path| format!("{path}/")).collect();
    if !folders.is_empty() {
        let repository = Repository::work_tree(root, &ledger);
        let all = repository.now.files().iter().map(ToString::to_string);
        // The root, as in `go run .`, stands for its own files: all files change with every commit.
        let holds = |folder: &String, path: &String| {
            if folder == "/" { !path.contains('/') } else { path.starts_with(folder) }
        };
        paths.extend(all.filter(|path| folders.iter().any(|folder| holds(folder, path))));
    }
    paths.into_iter().filter_map(|path| folder.read_from_root(&path).map(|it| (path, it))).collect()
}

/// Where the record of one clone is kept.
pub(crate) struct TrustStore<'a> {
    clone: &'a Path,
    /// None where the user has no data folder.
    file: Option<PathBuf>,
}

impl<'a> TrustStore<'a> {
    pub(crate) fn of(root: &'a Root) -> Self {
        let clone = root.folder();
        let named = env::var_os("XDG_DATA_HOME").map(PathBuf::from).filter(|it| it.is_absolute());
        let name = hex_digest([clone.as_os_str().as_encoded_bytes()]) + ".toml";
        let folder = named.or_else(dirs::data_local_dir).map(|it| it.join("semre").join("trust"));
        Self { clone, file: folder.map(|folder| folder.join(name)) }
    }

    /// The digest that was trusted. A record that cannot be read trusts nothing.
    pub(super) fn digest(&self) -> Option<String> {
        let record: Record = toml::from_str(&fs::read_to_string(self.file.as_ref()?).ok()?).ok()?;
        (record.version == VERSION).then_some(record.digest)
    }

    pub(crate) fn grant(&self, request: &TrustRequest) -> Result<(), Error> {
        let no_folder = "there is no data folder to keep trust in: set XDG_DATA_HOME";
        let file = self.file.as_ref().ok_or_else(|| Error(no_folder.into()))?;
        let folder = self.clone.display().to_string();
        let record = Record { version: VERSION, folder, digest: request.digest() };
        let write = || {
            file.parent().map_or(Ok(()), fs::create_dir_all)?;
            atomic::write(file, toml::to_string(&record).map_err(io::Error::other)?.as_bytes())
        };
        write().map_err(|error| Error(format!("cannot keep trust in {}: {error}", file.display())))
    }

    /// Forgets the record, and says whether there was one.
    pub(crate) fn revoke(&self) -> Result<bool, Error> {
        let Some(file) = &self.file else { return Ok(false) };
        match fs::remove_file(file) {
            Ok(()) => Ok(true),
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(false),
            Err(error) => Err(Error(format!("cannot remove {}: {error}", file.display()))),
        }
    }
}

fn hex_digest<'p>(parts: impl IntoIterator<Item = &'p [u8]>) -> String {
    let mut hash = Sha256::new();
    for part in parts {
        hash.update((part.len() as u64).to_le_bytes());
        hash.update(part);
    }
    hash.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
}
