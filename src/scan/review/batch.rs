//! Asks many questions as one stage of known length, so that progress can show the time left.

use std::collections::HashSet;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::oracle::llm::{self, Calibration};
use crate::oracle::model::{Model, Prompt, Purpose, Unanswered};
use crate::source::Ledger;

/// Has the model score the examples of `query`.
pub(crate) fn calibrate(
    model: &Model,
    query: &llm::Settings,
    ledger: &Ledger,
) -> Result<Calibration, Unanswered> {
    Calibration::new(query, &mut |prompts| {
        let stage = "scoring a query's examples, once";
        ask(model, stage, prompts.iter().collect(), Purpose::Example, ledger);
        model.score_examples(prompts)
    })
}

/// Nothing is returned: the model keeps each answer, and each failure, for whoever asks again.
pub(crate) fn ask_about_texts(model: &Model, prompts: Vec<&Prompt>, ledger: &Ledger) {
    ask(model, "asking the model", prompts, Purpose::ScannedText, ledger);
}

/// Asks in order. A server keeps only the last opening that it read, so callers put the prompts of
/// one query together.
fn ask(
    model: &Model,
    stage: &'static str,
    mut prompts: Vec<&Prompt>,
    purpose: Purpose,
    ledger: &Ledger,
) {
    // Answers that take no time would spoil the estimate.
    let mut seen = HashSet::new();
    prompts.retain(|prompt| seen.insert(prompt.text()) && !model.remembers(prompt));
    if prompts.is_empty() {
        return;
    }
    let next = AtomicUsize::new(0);
    let work = || {
        while let Some(prompt) = prompts.get(next.fetch_add(1, Relaxed)) {
            let _ = model.answer(prompt, purpose);
            ledger.step();
        }
    };
    ledger.slow_stage(stage, prompts.len(), || {
        std::thread::scope(|scope| {
            for _ in 1..model.concurrency().min(prompts.len()) {
                // One thread fewer only makes it slower.
                std::thread::Builder::new().spawn_scoped(scope, work).ok();
            }
            work();
        });
    });
}
