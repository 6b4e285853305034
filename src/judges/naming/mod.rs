//! The `name` judge: does a name say nothing, or is it in the wrong letter case? The `spelling` judge
//! has a folder of its own here.
//!
//! Each judge first finds the fault in the name's own text. It then looks for a *doubt*: a reason why
//! the author may want the name all the same. A doubt makes the finding a note, and is shown with it.

mod age;
mod case;
mod case_exceptions;
mod conventions;
mod cues;
mod deliberate_case;
mod file_habits;
mod imposed;
mod linters;
mod meaning;
mod neighbours;
mod project_habits;
mod site;
pub(crate) mod spelling;
mod style;
mod words;

use std::ops::Range;
use std::str::FromStr;
use std::sync::Arc;

use bstr::ByteSlice;

use crate::context::Context;
use crate::context::structure::code::NodeKind;
use crate::engine::OracleError;
use crate::oracle::{Judge, QueryKind, Reads, Setup, Subject, Verdict};
use site::NameSite;
use style::Style;

/// Accepts a name that says nothing or, given `case`, a name in none of those styles.
#[derive(Clone, Debug, serde::Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Settings {
    /// The styles that a name may have. The corrected name is offered in the first.
    #[serde(default)]
    case: Vec<Style>,
}

/// Reads the argument of `name` or `name:camel,upper`.
impl FromStr for Settings {
    type Err = String;

    fn from_str(styles: &str) -> Result<Self, String> {
        let case = styles.split_terminator(',').map(words::from_word).collect::<Result<_, _>>()?;
        Ok(Self { case })
    }
}

impl QueryKind for Settings {
    fn build(&self, _: &Setup) -> Result<Arc<dyn Judge>, OracleError> {
        Ok(Arc::new(self.clone()))
    }

    fn reads(&self) -> Reads {
        Reads::Repository
    }

    fn leaves_unjudged(&self, context: &Context<'_>) -> Option<String> {
        site::why_unjudged(context)
    }

    fn has_cues(&self) -> bool {
        true
    }

    fn cues(
        &self,
        context: &Context<'_>,
        kinds: &[NodeKind],
        focus: Option<&[Range<usize>]>,
    ) -> Option<Vec<Range<usize>>> {
        match self.case.first() {
            None => cues::find(
                context,
                kinds,
                focus,
                |word| meaning::is_suspect(word.text()),
                |word, kind, _| meaning::may_warn(&word.text().to_str_lossy(), kind),
            ),
            Some(style) => cues::find(
                context,
                kinds,
                focus,
                |word| {
                    !word.shape.fits(&self.case) && (word.shape.has_lower || *style == Style::Mixed)
                },
                |word, kind, conventions| {
                    case_exceptions::may_warn(word, kind, *style, conventions)
                },
            ),
        }
    }
}

impl Judge for Settings {
    fn judge(&self, subject: &Subject<'_>) -> Result<Verdict, OracleError> {
        let question = &subject.question;
        let Ok(name) = str::from_utf8(question.text()) else { return Ok(false.into()) };
        let site = NameSite::of(subject);
        let verdict = if self.case.is_empty() {
            meaning::judge(name, site.as_ref())
        } else {
            case::judge(name, &self.case, site.as_ref())
        };
        Ok(verdict.unwrap_or_else(|| Verdict::no("the name says enough where it stands")))
    }
}
