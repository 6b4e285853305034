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
use std::sync::{Arc, OnceLock};

use crate::context::Context;
use crate::engine::OracleError;
use crate::oracle::{Judge, QueryKind, Reads, Setup, Subject, Verdict};
use conventions::Conventions;
use cues::Skimmer;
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
        _: &[crate::context::structure::code::NodeKind],
        focus: Option<&[Range<usize>]>,
    ) -> Option<Vec<Range<usize>>> {
        #[derive(Default)]
        struct CaseCues(OnceLock<Vec<Range<usize>>>);

        let is_judged =
            |_: &_| site::why_informal(context).is_none() && site::why_unjudged(context).is_none();
        let Some(conventions) = context.language().filter(is_judged).and_then(Conventions::of)
        else {
            return Some(Vec::new());
        };
        let text = context.whole_text()?;
        let (skimmer, whole) = (Skimmer::new(conventions, text), 0..text.len());
        let windows = focus.unwrap_or(std::slice::from_ref(&whole)).iter().cloned();
        if self.case.is_empty() {
            let lines = windows.flat_map(|it| skimmer.of_names(it, meaning::may_be_sure));
            let is_settled =
                |code: &[u8]| cues::find_name(code, meaning::may_be_sure_when_old).is_none();
            return Some(cues::unsettled(context, text, lines.collect(), is_settled));
        }
        let find = || {
            let lines = windows.flat_map(|it| skimmer.of_case(it)).collect();
            cues::unsettled(context, text, lines, |code| conventions.finds("settled", None, code))
        };
        Some(context.memory::<CaseCues>().0.get_or_init(find).clone())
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
