//! The `path` query: is this a reference to a file or a folder that is not there?
//!
//! A reference goes through these steps:
//!
//! 1. `form` and `import` say what kind of reference the text is.
//! 2. `resolve` says which folders it leads from, and `mention` looks for it there, both among the
//!    present paths and among those that are gone.
//! 3. `stale`, `glob`, `link`, `heading` and `letter_case` each report one kind of fault.
//! 4. `doubt` may make that a note, and `fix` works out and proves the new text.
//!
//! `skim` and `traces` are shortcuts, which pass over text that can have no fault.

mod doubt;
mod fix;
mod form;
mod glob;
mod heading;
mod import;
mod letter_case;
mod link;
mod loss;
mod mention;
mod place;
mod reference;
mod resolve;
mod site;
mod skim;
mod spelling;
mod stale;
mod traces;
mod words;

use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;

use bstr::ByteSlice;

use self::mention::Mention;
use self::place::Place;
use self::traces::RemovedPaths;
use self::words::WORDS;
use crate::context::file::{Origin, Role};
use crate::context::{Context, Repository};
use crate::engine::OracleError;
use crate::oracle::{Answers, Certainty, Judge, QueryKind, Reads, Setup, Subject, Traces, Verdict};

/// A path that never existed is as likely to be made at run time as to be a fault.
const CHANCE_IF_ONLY_MISSING: f32 = 0.5;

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
    /// It is the target of a link in Markdown or HTML, and leads nowhere.
    BrokenLink,
    /// It is the target of a Markdown link, and names a heading that its page does not have.
    BrokenAnchor,
    /// It exists only if letter case is ignored.
    Case,
}

impl Fault {
    /// Why a text does not have this fault.
    fn refusal(self) -> &'static str {
        match self {
            Self::Missing => "it exists, git ignores it, or it is part of a URL or a pattern",
            Self::Stale => "it still leads to a file, or never led to one that is gone",
            Self::BrokenLink => "it leads to a file, or is no relative link",
            Self::BrokenAnchor => {
                "its page has the heading, or it is no link to a page of Markdown"
            }
            Self::Case => "no path differs from it by letter case alone",
        }
    }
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
        let as_text = || Mention::of_text(place.clone(), repository);
        let read = |may_have_fault: fn(&Mention<'_>) -> bool| {
            Mention::read(place.clone(), repository, may_have_fault)
        };
        let names = |paths| traces::may_name(question.text(), paths);
        let is_present = || names(repository.now.paths());
        // A scan of a change reads history only where it must.
        let is_gone = || repository.is_after_change() || names(repository.gone());
        let verdict = match self.fault {
            Fault::Case if !is_present() => None,
            Fault::Stale if !is_present() && !is_gone() => None,
            Fault::Missing => as_text().and_then(|it| missing(&it)),
            Fault::Stale if question.text().contains(&b'*') => {
                as_text().and_then(|it| glob::judge(&it))
            }
            Fault::Stale => read(loss::is_possible).and_then(|it| stale::judge(&it)),
            Fault::BrokenLink => as_text().and_then(|it| link::judge(&it)),
            Fault::BrokenAnchor => heading::judge(place.clone(), repository),
            Fault::Case => read(|it| letter_case::miscased_target(it).is_some())
                .and_then(|it| letter_case::judge(&it)),
        };
        let is_unchanged = subject.context.is_unchanged(&question.span());
        let verdict =
            verdict.filter(|_| self.why_unjudged(subject.context, is_unchanged).is_none());
        // On a line that a change leaves alone, only what the change removes is accepted at all.
        let verdict = verdict.map(|it| Verdict { is_due_to_change: is_unchanged, ..it });
        Ok(verdict.unwrap_or_else(|| Verdict::no(self.fault.refusal())))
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
        && (!mention.is_for_change() || mention.find(loss::gone(mention)).is_some());
    let verdict = || Verdict::yes(Certainty::Sure, "nothing in the repository has this path");
    is_missing.then(|| verdict().with_doubt(doubt::SECOND_OPINION, CHANCE_IF_ONLY_MISSING))
}

impl Settings {
    /// Why the paths in a file are not the project's to keep true, if they are not. A change still
    /// answers for what it breaks on a line that `is_unchanged`, unless a program will write the file again.
    fn why_unjudged(&self, context: &Context<'_>, is_unchanged: bool) -> Option<String> {
        if self.fault == Fault::Missing {
            return None;
        }
        if WORDS.exported_endings.ends(context.path()) {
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
