//! The `name` judge: does a name say nothing, or is it in the wrong letter case?

mod age;
mod case;
mod conventions;
mod cues;
mod freedom;
mod habit;
mod imposed;
mod linters;
mod meaning;
mod neighbours;
mod notation;
mod precedent;
mod site;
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
                |word, kind, conventions| freedom::may_warn(word, kind, *style, conventions),
            ),
        }
    }
}

impl Judge for Settings {
    fn judge(&self, subject: &Subject<'_>) -> Result<Verdict, OracleError> {
        let question = &subject.question;
        let Ok(name) = str::from_utf8(question.text()) else { return Ok(false.into()) };
        let site = subject.declaration.and_then(|index| {
            let outline = subject.context.outline().ok()??;
            NameSite::new(subject.context, outline, outline.declarations.get(index)?)
        });
        let verdict = if self.case.is_empty() {
            meaning::judge(name, site.as_ref())
        } else {
            case::judge(name, &self.case, site.as_ref())
        };
        Ok(verdict.unwrap_or_default())
    }
}
