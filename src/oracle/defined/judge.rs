//! Answers a `defined` query.

use std::sync::{Arc, OnceLock};

use bstr::ByteSlice;

use super::catalogue::{Catalogue, DefiningFiles, DefinitionFile, definer};
use super::changed::{ChangedDefinitions, Versions};
use super::syntax::DefinitionSyntax;
use crate::context::{Context, Memo, Repository};
use crate::engine::OracleError;
use crate::oracle::{Answers, Certainty, Judge, Obstacle, Subject, Traces, Verdict};

/// How alike a defined text must be to be named as the closest, from 0 to 1.
const ALIKE: f64 = 0.6;
/// A longer text is no name, and is compared with none.
const LONGEST_NAME: usize = 200;
/// More files of definitions than a hook should parse for a suggestion.
const MANY_FILES: usize = 100;

pub(super) struct Defined {
    defining: DefiningFiles,
    syntax: DefinitionSyntax,
}

/// What one query has learnt of one repository. Each part is worked out when first needed.
#[derive(Default)]
struct Knowledge {
    /// The present and the earlier versions of files, by path.
    present_files: Memo<String, Arc<DefinitionFile>>,
    earlier_files: Memo<String, Arc<DefinitionFile>>,
    now: OnceLock<Catalogue>,
    /// Before the change under scan.
    before: OnceLock<Catalogue>,
    /// Why the query can answer nothing.
    fault: OnceLock<Option<String>>,
    /// By the folder whose files count, and a text: the file that defines it.
    definers: Memo<(String, Vec<u8>), Result<Option<String>, String>>,
    closest: Memo<(String, Vec<u8>), Option<String>>,
}

/// A query, in one repository.
struct Lookup<'a> {
    defining: &'a DefiningFiles,
    syntax: &'a DefinitionSyntax,
    repository: &'a Repository<'a>,
    known: Arc<Knowledge>,
}

impl Defined {
    pub(super) fn new(
        files: &[String],
        nearest: bool,
        syntax: DefinitionSyntax,
    ) -> Result<Self, String> {
        Ok(Self { defining: DefiningFiles::new(files, nearest)?, syntax })
    }

    fn lookup<'a>(&'a self, repository: &'a Repository<'a>) -> Lookup<'a> {
        // A repository keeps one value of a type, so each query's is filed under the query's address.
        let of_queries = repository.memory::<Memo<usize, Arc<Knowledge>>>();
        let known = of_queries.get(std::ptr::from_ref(self).addr(), Arc::default);
        Lookup { defining: &self.defining, syntax: &self.syntax, repository, known }
    }
}

impl Judge for Defined {
    fn judge(&self, subject: &Subject<'_>) -> Result<Verdict, OracleError> {
        let repository = subject.context.repository().ok_or_else(|| {
            OracleError::new("a `defined` query needs a folder or a repository to look in")
        })?;
        let (lookup, path) = (self.lookup(repository), subject.context.path());
        let name = subject.question.text();
        let verdict = match lookup.definer(path, name).map_err(OracleError::new)? {
            Some(file) => Verdict::yes(Certainty::Sure, format!("it is defined in {file}")),
            None => Verdict::no(format!("it is not defined in {}", lookup.describe_files(path))),
        };
        let is_due_to_change = subject.context.is_unchanged(&subject.question.span())
            && lookup.was_defined(path, name) != Some(verdict.accepted);
        Ok(Verdict { is_due_to_change, ..verdict })
    }

    fn traces(&self, repository: &Repository<'_>, wanted: Answers) -> Option<Arc<dyn Traces>> {
        let edited = self.lookup(repository).edited_files();
        let edited: Vec<Versions<'_>> =
            edited.iter().map(|[before, after]| [before.as_deref(), after.as_deref()]).collect();
        let changed =
            ChangedDefinitions::new(&edited, &self.defining, &self.syntax, repository, wanted);
        Some(Arc::new(changed?))
    }

    fn obstacle(&self, context: &Context<'_>) -> Option<Obstacle> {
        let (lookup, path) = (self.lookup(context.repository()?), context.path());
        if let Some(fault) = lookup.known.fault.get_or_init(|| lookup.fault()) {
            return Some(Obstacle::EveryFile(fault.clone()));
        }
        let is_served =
            lookup.now().serving(path).or_else(|| lookup.serving_before(path)).is_some();
        let files = self.defining.written.join(" or ");
        (!is_served)
            .then(|| Obstacle::ThisFile(format!("no {files} is in their folder or above it")))
    }

    fn closest(&self, subject: &Subject<'_>) -> Option<String> {
        let (lookup, name) = (self.lookup(subject.context.repository()?), subject.question.text());
        let (home, files) = lookup.now().serving(subject.context.path())?;
        lookup.known.closest.get((home.to_owned(), name.to_vec()), || lookup.closest(files, name))
    }
}

impl Lookup<'_> {
    fn present_file(&self, path: &str) -> Arc<DefinitionFile> {
        self.known.present_files.get(path.to_owned(), || DefinitionFile::present(path).into())
    }

    fn earlier_file(&self, path: &str) -> Arc<DefinitionFile> {
        self.known.earlier_files.get(path.to_owned(), || DefinitionFile::earlier(path).into())
    }

    fn now(&self) -> &Catalogue {
        self.known.now.get_or_init(|| {
            let paths = self.repository.now.files().iter().filter_map(|path| path.to_str().ok());
            let paths = paths.filter(|path| self.defining.include(path));
            let files = paths.filter(|path| self.repository.now.is_regular_file(path));
            Catalogue::new(self.defining, files.map(|path| self.present_file(path)))
        })
    }

    fn before(&self) -> &Catalogue {
        self.known.before.get_or_init(|| {
            let repository = self.repository;
            let is_same = |file: &&Arc<DefinitionFile>| {
                !repository.is_just_written(&file.path)
                    && repository.just_moved_from(&file.path).is_none()
            };
            let edited = self.edited_files().into_iter().filter_map(|[before, _]| before);
            Catalogue::new(self.defining, edited.chain(self.now().all().filter(is_same).cloned()))
        })
    }

    /// The files of definitions that the change under scan adds, edits, moves or deletes, each as it
    /// was and as it is.
    fn edited_files(&self) -> Vec<[Option<Arc<DefinitionFile>>; 2]> {
        let versions = self.repository.just_changed().into_iter().map(|[before, after]| {
            let [before, after] =
                [before, after].map(|it| it.filter(|it| self.defining.include(it)));
            let before = before.map(|path| self.earlier_file(path));
            let after = after.map(|path| self.present_file(path));
            // A file that the change adds has no earlier text.
            [before.filter(|file| file.text(self.repository).is_ok()), after]
        });
        versions.filter(|versions| versions.iter().any(Option::is_some)).collect()
    }

    fn serving_before(&self, path: &str) -> Option<(&str, &[Arc<DefinitionFile>])> {
        self.repository.is_after_change().then_some(())?;
        self.before().serving(self.repository.just_moved_from(path).unwrap_or(path))
    }

    /// The file that defines `name` for a reference in the file at `path`.
    fn definer(&self, path: &str, name: &[u8]) -> Result<Option<String>, String> {
        let Some((home, files)) = self.now().serving(path) else { return Ok(None) };
        self.known.definers.get((home.to_owned(), name.to_vec()), || {
            Ok(definer(files, name, self.syntax, self.repository)?.map(|file| file.path.clone()))
        })
    }

    /// Whether `name` was defined before the change under scan. None if that was not judged.
    fn was_defined(&self, path: &str, name: &[u8]) -> Option<bool> {
        let (_, files) = self.serving_before(path)?;
        Some(definer(files, name, self.syntax, self.repository).ok()?.is_some())
    }

    fn describe_files(&self, path: &str) -> String {
        match self.now().serving(path) {
            Some((_, [only])) => only.path.clone(),
            _ => self.defining.written.join(" or "),
        }
    }

    /// Why every reference would be undefined, which is more likely a fault of the query's than of
    /// theirs. But if a change removes the last definition, its references are findings.
    fn fault(&self) -> Option<String> {
        let defines_any = |catalogue: &Catalogue| {
            let mut names = catalogue.all().map(|file| file.names(self.syntax, self.repository));
            // A file that cannot be read gives its own error, when a question needs it.
            names.any(|names| names.is_err() || names.is_ok_and(|it| !it.is_empty()))
        };
        if defines_any(self.now())
            || self.repository.is_after_change() && defines_any(self.before())
        {
            return None;
        }
        let files = self.defining.written.join(", ");
        Some(match self.now().all().next() {
            None => format!(
                "its `files` ({files}) match no file of the repository, so no reference was checked: \
                 add such a file, correct `files`, or switch the rule off"
            ),
            Some(first) => format!(
                "its `files` ({files}) define nothing, so no reference was checked: compare its \
                 `pattern`, `keys` or `within` with {}",
                first.path
            ),
        })
    }

    /// The text in `files` that is most like `name`.
    fn closest(&self, files: &[Arc<DefinitionFile>], name: &[u8]) -> Option<String> {
        let name = name.to_str().ok().filter(|it| it.len() <= LONGEST_NAME)?.to_lowercase();
        // A hook cannot wait for all code to be parsed, and a rename is in the files that it edits.
        let is_costly = self.syntax.is_slow() || files.len() > MANY_FILES;
        let is_hurried = is_costly && self.repository.is_after_change();
        let files =
            files.iter().filter(|it| !is_hurried || self.repository.is_just_written(&it.path));
        let names =
            files.filter_map(|file| file.names(self.syntax, self.repository).ok()).flatten();
        let names = names.filter_map(|it| it.to_str().ok()).filter(|it| it.len() <= LONGEST_NAME);
        let likeness = |other: &str| {
            let other = other.to_lowercase();
            // The first sees a typo, and the second a word that is added or dropped.
            strsim::normalized_damerau_levenshtein(&name, &other)
                .max(strsim::sorensen_dice(&name, &other))
        };
        let is_near_in_length =
            |it: &&str| it.len().abs_diff(name.len()) <= it.len().min(name.len()) * 2;
        let alike = names.filter(is_near_in_length).map(|it| (likeness(it), it));
        let best = alike.max_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(a.1)));
        best.filter(|(likeness, _)| *likeness >= ALIKE).map(|(_, name)| name.to_owned())
    }
}
