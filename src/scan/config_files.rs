//! Reads a config and those that it extends, and confines each to what it is trusted with.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use bstr::ByteSlice;

use super::commit_copy::{CommitCopy, place_of};
use crate::engine::OracleError;
use crate::oracle::Setup;
use crate::oracle::setup::{Files, Invocation};
use crate::oracle::trust::{distrust, lapsed_trust};
use crate::rules::{Layer, Source};
use crate::source::{Error, Root, content, decode};

/// The most configs that one may bring in.
const MAX_CONFIGS: usize = 100;

/// How far the repository's own configs are trusted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Trust {
    Given,
    NotGiven,
    /// It was given to the configs and their scripts as they once were.
    Lapsed,
}

/// A config's folder, from which the paths in it start.
#[derive(Clone)]
pub(super) struct ConfigFolder {
    root: Arc<Root>,
    /// The commit that the repository's files are read from.
    revision: Option<String>,
    copy: Arc<CommitCopy>,
    trust: Trust,
    /// A folder that nobody else writes to, though it is within the root, such as git's own on a server.
    own: Option<PathBuf>,
    folder: PathBuf,
}

/// Where a path in a config leads.
#[derive(Clone, PartialEq)]
enum Location {
    /// From the root.
    Repository(String),
    Disk(PathBuf),
}

impl ConfigFolder {
    /// `folder` is canonical.
    pub(super) fn new(
        root: Arc<Root>,
        revision: Option<String>,
        own: Option<PathBuf>,
        folder: PathBuf,
    ) -> Self {
        Self { root, revision, copy: Arc::default(), trust: Trust::NotGiven, own, folder }
    }

    pub(super) fn with_trust(&self, trust: Trust) -> Self {
        Self { trust, ..self.clone() }
    }

    /// The folder of the repository's config at `path`.
    pub(super) fn holding(&self, path: &str) -> Self {
        self.of(&Location::Repository(path.to_owned())).0
    }

    pub(super) fn root(&self) -> &Root {
        &self.root
    }

    /// The content of the repository's file at `path`, from where the config itself was read.
    pub(super) fn read_from_root(&self, path: &str) -> Option<Vec<u8>> {
        self.read(&Location::Repository(path.to_owned())).ok()
    }

    /// Where `name` leads from this folder, if that is within the repository.
    pub(super) fn path_from_root(&self, name: &str) -> Option<String> {
        match Path::new(name).is_absolute() {
            true => self.inside(&Path::new(name).canonicalize().ok()?),
            false => join(&self.inside(&self.folder)?, &name.replace('\\', "/")),
        }
    }

    /// The config that has `bytes` and is called `name`, after all that it extends, in order.
    pub(super) fn layers(&self, name: String, bytes: &[u8]) -> Result<Vec<Layer>, Error> {
        let file = Path::new(&name).file_name().unwrap_or_default().to_string_lossy();
        let location = self.locate(&file).ok();
        let mut chain = Chain::default();
        chain.add(self, name, location, bytes).map_err(Error)?;
        Ok(chain.done.into_iter().map(|(_, layer)| layer).collect())
    }

    /// What the config's queries may reach.
    pub(super) fn setup(&self) -> Setup {
        let (files, trusted) = (Arc::new(self.clone()), self.is_trusted());
        Setup { folder: self.folder.clone(), files, trusted, model: None }
    }

    /// The path from the root of a canonical path, if it is the repository's.
    fn inside(&self, path: &Path) -> Option<String> {
        let is_own = self.own.as_ref().is_some_and(|own| path.starts_with(own));
        self.root.relative(path).filter(|_| !is_own).map(|path| path.to_string())
    }

    /// A config outside what is scanned is the user's own.
    fn is_trusted(&self) -> bool {
        self.trust == Trust::Given || self.inside(&self.folder).is_none()
    }

    fn locate(&self, path: &str) -> Result<Location, OracleError> {
        let path = path.replace('\\', "/");
        let on_disk = self.folder.join(&path);
        let real = on_disk.canonicalize().ok();
        let leaves = real.as_ref().is_some_and(|real| self.inside(real).is_none());
        let within = self.inside(&self.folder).and_then(|folder| join(&folder, &path));
        match within.filter(|_| !leaves) {
            Some(within) => Ok(Location::Repository(within)),
            None if self.is_trusted() => Ok(Location::Disk(real.unwrap_or(on_disk))),
            None => Err(self.refusal(&format!("read `{path}`, outside the repository"))),
        }
    }

    /// As [`Self::locate`]. A config in the repository is the repository's, whoever names it.
    fn locate_config(&self, path: &str) -> Result<Location, OracleError> {
        if path.contains("://") {
            return Err(OracleError::new("semre downloads no config: name a file"));
        }
        // The last part stays as it is, since a link in the repository is the repository's too.
        let on_disk = self.folder.join(path.replace('\\', "/"));
        let named = on_disk.parent().zip(on_disk.file_name());
        let named = named.and_then(|(folder, file)| Some(folder.canonicalize().ok()?.join(file)));
        Ok(match self.locate(path)? {
            Location::Disk(real) => {
                let inside =
                    named.filter(|_| self.trust != Trust::Given).and_then(|it| self.inside(&it));
                let inside = inside.or_else(|| self.inside(&real));
                inside.map_or(Location::Disk(real), Location::Repository)
            }
            location => location,
        })
    }

    fn read(&self, location: &Location) -> Result<Vec<u8>, OracleError> {
        match location {
            Location::Repository(path) => {
                let revision = self.revision.as_deref();
                self.root.read(path, revision).map_err(OracleError::new)?.ok_or_else(|| {
                    let at = revision.map(|name| format!(" in {name}")).unwrap_or_default();
                    OracleError::new(format!("cannot read {path}: there is no such file{at}"))
                })
            }
            Location::Disk(path) => content::read_file(path)
                .map_err(|error| OracleError::new(Error::reading(path, error))),
        }
    }

    /// The folder of the config at `location`, and the config's name.
    fn of(&self, location: &Location) -> (Self, String) {
        let (mut folder, name) = match location {
            Location::Repository(path) => (self.root.absolute(path.as_bytes()), path.clone()),
            Location::Disk(path) => (path.clone(), path.display().to_string()),
        };
        folder.pop();
        (Self { folder, ..self.clone() }, name)
    }
}

impl Files for ConfigFolder {
    fn bytes(&self, path: &str) -> Result<Vec<u8>, OracleError> {
        self.read(&self.locate(path)?)
    }

    fn text(&self, path: &str) -> Result<String, OracleError> {
        Ok(decode::text(&self.bytes(path)?).to_str_lossy().into_owned())
    }

    fn refusal(&self, asked: &str) -> OracleError {
        if self.trust == Trust::Lapsed { lapsed_trust(asked) } else { distrust(asked) }
    }

    fn relocate(&self, command: &[String]) -> Result<Option<Invocation>, OracleError> {
        let Some((revision, folder)) = self.revision.as_ref().zip(self.inside(&self.folder)) else {
            return Ok(None);
        };
        let copy = self.copy.folder(&self.root, revision).map_err(OracleError::new)?;
        let relocate = |word: &String| {
            let path = self.path_from_root(word).filter(|_| word.contains(['/', '\\']))?;
            let place = place_of(&self.root, copy, &path);
            // A relative word leads into the copy as it stands, and may be no path at all.
            let must_change = Path::new(word).is_absolute() || !place.starts_with(copy);
            must_change.then(|| place.to_string_lossy().into_owned())
        };
        let command = command.iter().map(|word| relocate(word).unwrap_or_else(|| word.clone()));
        Ok(Some(Invocation { folder: copy.join(folder), command: command.collect() }))
    }
}

/// The configs that are read so far, and the ones that lead to the current one.
#[derive(Default)]
struct Chain {
    done: Vec<(Option<Location>, Layer)>,
    open: Vec<(Option<Location>, String)>,
}

impl Chain {
    fn add(
        &mut self,
        folder: &ConfigFolder,
        name: String,
        location: Option<Location>,
        bytes: &[u8],
    ) -> Result<(), String> {
        let text = decode::text(bytes).to_str_lossy().into_owned();
        let source = Source { name: &name, text: &text };
        let config = source.parse()?;
        self.open.push((location.clone(), name.clone()));
        for (index, path) in config.extends.iter().enumerate() {
            let fault = |why: String| {
                source.fault(&["extends", &index.to_string()], &format!("`extends`: {why}"))
            };
            let base = folder.locate_config(path).map_err(|why| fault(why.to_string()))?;
            let (base_folder, base_name) = folder.of(&base);
            let is_base = |location: &Option<Location>| location.as_ref() == Some(&base);
            if let Some(first) = self.open.iter().position(|(it, _)| is_base(it)) {
                let names: Vec<_> = self.open[first..].iter().map(|(_, name)| &**name).collect();
                let cycle = names.join(" -> ");
                return Err(fault(format!("the configs form a cycle: {cycle} -> {base_name}")));
            }
            if self.open.len() + self.done.len() >= MAX_CONFIGS {
                return Err(fault(format!("there are over {MAX_CONFIGS} configs: join some")));
            }
            if !self.done.iter().any(|(it, _)| is_base(it)) {
                let bytes = folder.read(&base).map_err(|why| fault(why.to_string()))?;
                self.add(&base_folder, base_name, Some(base), &bytes)?;
            }
        }
        self.open.pop();
        let setup = Some(folder.setup());
        let path = match &location {
            Some(Location::Repository(path)) => Some(path.clone()),
            _ => None,
        };
        self.done.push((location, Layer { name, path, text, config, setup }));
        Ok(())
    }
}

/// `path` from the root, given that it is from `folder`; `None` if it is absolute or climbs out.
fn join(folder: &str, path: &str) -> Option<String> {
    let mut parts = Vec::new();
    for part in folder.split('/').chain(path.split('/')) {
        match part {
            "" | "." => {}
            ".." => drop(parts.pop()?),
            part => parts.push(part),
        }
    }
    (!Path::new(path).has_root()).then(|| parts.join("/"))
}
