//! What a scan does with a language model, under `--llm`.
//!
//! Before the scan, a `dry_run` finds the questions that `llm` queries will have, so that they can be
//! asked as one `batch` of known length. After it, `second_opinion` weighs the model's scores against
//! the guesses of the built-in judges.

mod batch;
mod dry_run;
mod second_opinion;

pub(crate) use batch::{ask_about_texts, calibrate};
pub(super) use dry_run::ask_in_advance;

use crate::finding::Finding;
use crate::oracle::model::Model;
use crate::rules::RuleSet;
use crate::source::Ledger;

/// Gets the second opinions, and tells the ledger what the model could not do in the whole scan.
pub(super) fn review(model: &Model, rules: &RuleSet, findings: &mut [Finding], ledger: &Ledger) {
    let passed_over = second_opinion::apply(model, rules, findings, ledger);
    let failures = model.failures();
    if passed_over > 0 && failures.is_empty() {
        let plural = if passed_over == 1 { "" } else { "s" };
        ledger.notice(format!(
            "the model's budget ran out: built-in verdicts stand for {passed_over} question{plural}"
        ));
    }
    model.notices().into_iter().for_each(|notice| ledger.notice(notice));
    failures.into_iter().for_each(|failure| ledger.gap("the model", failure));
}
