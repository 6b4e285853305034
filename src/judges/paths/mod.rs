//! The `path` query: is this a reference to a file or a folder that is not there?

mod doubt;
mod form;
mod heading;
mod letter_case;
mod link;
mod mention;
mod place;
mod reference;
mod sections;
mod skim;
mod stale;
mod traces;

use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;

use bstr::ByteSlice;

use self::mention::Mention;
use self::place::Place;
use self::traces::RemovedPaths;
use crate::context::file::{Origin, Role};
use crate::context::path::extension;
use crate::context::{Context, Repository};
use crate::engine::OracleError;
use crate::oracle::{Answers, Certainty, Judge, QueryKind, Reads, Setup, Subject, Traces, Verdict};

/// Drawings, translations and recorded traffic, which no one edits by hand.
const EXPORTED: [&str; 6] = ["svg", "po", "pot", "xlf", "xliff", "har"];

/// Accepts a path that has a fault.
#[derive(Clone, Debug, serde::Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Settings {
    /// What is wrong with the paths that the query accepts.
    #[serde(default)]
    fault: Fault,
    /// Whether an absolute path is looked for on this machine, as `semre grep` does.
    #[serde(skip)]
    on_machine: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum Fault {
    /// It does not exist.
    #[default]
    Missing,
    /// It does not exist, and once did.
    Stale,
    /// It is the target of a Markdown link, and leads nowhere.
    BrokenLink,
    /// It is the target of a Markdown link, and names a heading that its page does not have.
    BrokenAnchor,
    /// It exists only if letter case is ignored.
    Case,
}

impl FromStr for Settings {
    type Err = String;

    fn from_str(fault: &str) -> Result<Self, String> {
        let fault = match fault {
            "" | "missing" => Fault::Missing,
            "stale" => Fault::Stale,
            "broken-link" => Fault::BrokenLink,
            "broken-anchor" => Fault::BrokenAnchor,
            "case" => Fault::Case,
            _ => {
                return Err(format!(
                    "unknown query `path:{fault}`: write path:missing, path:stale, path:broken-link, \
                     path:broken-anchor or path:case"
                ));
            }
        };
        Ok(Self { fault, on_machine: fault == Fault::Missing })
    }
}

impl QueryKind for Settings {
    fn build(&self, _: &Setup) -> Result<Arc<dyn Judge>, OracleError> {
        Ok(Arc::new(self.clone()))
    }

    fn reads(&self) -> Reads {
        Reads::History
    }

    fn leaves_unjudged(&self, context: &Context<'_>) -> Option<String> {
        self.why_unjudged(context, context.is_unchanged(&(0..usize::MAX)))
    }
}

impl Judge for Settings {
    fn judge(&self, subject: &Subject<'_>) -> Result<Verdict, OracleError> {
        let question = &subject.question;
        let repository = subject.context.repository().ok_or_else(|| {
            OracleError::new("a `path` query needs a folder or a repository to look in")
        })?;
        let exists = |path: &Path| path.is_absolute() && path.exists();
        if self.on_machine && question.text().to_path().is_ok_and(exists) {
            return Ok(false.into());
        }
        let place =
            Place { context: subject.context, text: question.haystack(), span: question.span() };
        let mention = || Mention::new(place.clone(), repository);
        let names = |paths| traces::may_name(question.text(), paths);
        let is_present = || names(repository.now.paths());
        // A scan of a change reads history only where it must.
        let is_gone = || repository.is_after_change() || names(repository.gone());
        let verdict = match self.fault {
            Fault::Case if !is_present() => None,
            Fault::Stale if !is_present() && !is_gone() => None,
            Fault::Missing => mention().and_then(|it| missing(&it)),
            Fault::Stale => mention().and_then(|it| it.stale()),
            Fault::BrokenLink => mention().and_then(|it| it.broken_link()),
            Fault::BrokenAnchor => heading::broken(place, repository),
            Fault::Case => mention().and_then(|it| it.wrong_case()),
        };
        let is_unchanged = subject.context.is_unchanged(&question.span());
        let verdict =
            verdict.filter(|_| self.why_unjudged(subject.context, is_unchanged).is_none());
        // On a line that a change leaves alone, only what the change removes is accepted at all.
        Ok(verdict.map(|it| Verdict { is_due_to_change: is_unchanged, ..it }).unwrap_or_default())
    }

    fn traces(&self, repository: &Repository<'_>, wanted: Answers) -> Option<Arc<dyn Traces>> {
        wanted.yes.then(|| RemovedPaths::of(repository))?
    }

    fn places(&self, text: &[u8], context: &Context<'_>) -> Option<Vec<usize>> {
        match self.fault {
            Fault::Stale => skim::stale(text, context),
            Fault::Case => skim::miscased(text, context),
            _ => None,
        }
    }
}

fn missing(mention: &Mention<'_>) -> Option<Verdict> {
    let is_missing = !mention.place.is_fragment()
        && mention.is_missing()
        && (!mention.is_for_change() || mention.find(mention.gone()).is_some());
    is_missing.then(|| Verdict::yes(Certainty::Sure, "nothing in the repository has this path"))
}

impl Settings {
    /// Why the paths in a file are not the project's to keep true, if they are not. A change still
    /// answers for what it breaks on a line that `is_unchanged`, unless a program will write the file again.
    fn why_unjudged(&self, context: &Context<'_>, is_unchanged: bool) -> Option<String> {
        if self.fault == Fault::Missing {
            return None;
        }
        if extension(context.path()).is_some_and(|end| EXPORTED.contains(&end)) {
            return Some("a tool writes files of its kind".to_owned());
        }
        if is_unchanged && !matches!(context.origin(), Some(Origin::Generated(_))) {
            return None;
        }
        let own = match context.file() {
            file if file.role == Role::Record => Some("it is a record of the past"),
            file => file.is_test_data.then_some("it is data for tests"),
        };
        context.origin().map(Origin::describe).or(own.map(str::to_owned))
    }
}
