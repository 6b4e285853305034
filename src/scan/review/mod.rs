//! Under `--llm`, weighs a model's answers against the judges' own, once all findings are known.
//!
//! The model can make a note a warning, or a warning a note. How much it counts in a family follows
//! from its answers to that family's `check`.

pub(crate) mod check;

use std::collections::BTreeMap;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use self::check::Check;
use crate::finding::{Family, Finding, Level, OpenCase};
use crate::oracle::model::prompt::Prompt;
use crate::oracle::model::{Model, Unanswered, Weight};
use crate::source::Ledger;

/// Changes the levels of the findings that are not silenced, and tells the ledger what it could not.
pub(super) fn review(model: &Model, findings: &mut [Finding], ledger: &Ledger) {
    let most = model.questions_left();
    let cases = findings.iter_mut().filter(|finding| finding.silenced_by.is_none());
    let mut cases: Vec<_> = cases.filter_map(|it| Some((*it.open_case.take()?, it))).collect();
    // The sort is stable, so that equals stay in the order of the report.
    cases.sort_by(|a, b| (a.0.chance - 0.5).abs().total_cmp(&(b.0.chance - 0.5).abs()));

    let (mut weights, mut passed_over) = (BTreeMap::new(), 0);
    let mut questions: Vec<&OpenCase> = Vec::new();
    let mut known = std::collections::BTreeSet::new();
    for (case, _) in &cases {
        let check = || weigh(model, Check::of(case.family), ledger);
        let is_new = match weights.entry(case.family).or_insert_with(|| (most > 0).then(check)?) {
            Some(weight) if !weight.could_overturn(case.chance) => false,
            Some(_) => known.insert((case.family, &case.text)),
            None => {
                passed_over += 1;
                false
            }
        };
        questions.extend(is_new.then_some(case));
    }
    passed_over += questions.drain(most.min(questions.len())..).count();

    // A server keeps only the last opening that it read, so a family's questions go together.
    let order: Vec<Family> = questions.iter().map(|case| case.family).collect();
    questions.sort_by_cached_key(|case| order.iter().position(|family| *family == case.family));
    let prompts: Vec<_> = questions.iter().map(|case| prompt(case)).collect();
    let answers = ledger.stage("asking the model", prompts.len(), || ask(model, &prompts, ledger));
    passed_over += answers.iter().filter(|it| matches!(it, Err(Unanswered::OverBudget))).count();
    let answers: BTreeMap<_, _> = (questions.iter().zip(answers))
        .filter_map(|(case, answer)| Some(((case.family, case.text.clone()), answer.ok()?)))
        .collect();

    for (OpenCase { family, chance, text }, finding) in cases {
        if let Some((weight, answer)) = weights[&family].as_ref().zip(answers.get(&(family, text)))
            && weight.overturns(chance, *answer)
        {
            overturn(finding, weight.combine(chance, *answer), model);
        }
    }
    let failures = model.failures();
    if passed_over > 0 && failures.is_empty() {
        let plural = if passed_over == 1 { "" } else { "s" };
        ledger.notice(format!(
            "the model's budget ran out: built-in verdicts stand for {passed_over} question{plural}"
        ));
    }
    failures.into_iter().for_each(|failure| ledger.gap("the model", failure));
}

fn prompt(case: &OpenCase) -> Prompt {
    Prompt::about(Check::of(case.family).topic, &String::from_utf8_lossy(case.text.expose()))
}

/// What the model's answers are worth in a family; none where it could not finish the check. The
/// cache remembers its answers, so the check runs once for each digest.
fn weigh(model: &Model, check: &Check, ledger: &Ledger) -> Option<Weight> {
    let cases = check.cases(Check::SHORT).map_err(|why| ledger.gap("the model", why)).ok()?;
    let (prompts, labels): (Vec<_>, Vec<_>) =
        cases.into_iter().map(|it| (it.prompt, it.label)).unzip();
    let answers =
        ledger.stage("checking the model, once", prompts.len(), || ask(model, &prompts, ledger));
    if answers.iter().any(|answer| matches!(answer, Err(Unanswered::OverBudget))) {
        ledger.notice("the model counts only once it has been checked: run `semre oracle check`");
    }
    let answers =
        answers.into_iter().zip(labels).map(|(answer, label)| Some((answer.ok()?, label)));
    let weight = Weight::fit(&answers.collect::<Option<Vec<_>>>()?);
    if !weight.beats_guessing() {
        let (name, family) = (model.check().unwrap_or_default(), check.name);
        ledger.notice(format!(
            "model `{name}` is no better than guessing on {family}, so it changes nothing there"
        ));
    }
    Some(weight)
}

/// The model's log-odds for each prompt, asked in order.
fn ask(model: &Model, prompts: &[Prompt], ledger: &Ledger) -> Vec<Result<f32, Unanswered>> {
    let (next, answers) =
        (AtomicUsize::new(0), Vec::from_iter(prompts.iter().map(|_| OnceLock::new())));
    let work = || {
        let pending = || prompts.iter().zip(&answers).nth(next.fetch_add(1, Relaxed));
        while let Some((prompt, answer)) = pending() {
            answer.get_or_init(|| model.log_odds(prompt));
            ledger.step();
        }
    };
    std::thread::scope(|scope| {
        for _ in 1..model.concurrency().min(prompts.len()) {
            // One thread fewer only makes it slower.
            std::thread::Builder::new().spawn_scoped(scope, work).ok();
        }
        work();
    });
    answers.into_iter().filter_map(OnceLock::into_inner).collect()
}

fn overturn(finding: &mut Finding, chance: f32, model: &Model) {
    let (level, why) = match chance > 0.5 {
        true => (Level::Warning, "the model takes it for a real fault"),
        false => (Level::Note, "the model takes it for a false alarm"),
    };
    finding.level = level;
    finding.reason = Some(finding.reason.take().map_or(why.into(), |own| format!("{own}; {why}")));
    finding.decided_by = model.signature();
    finding.confidence = Some((chance * 1000.0).round() / 1000.0);
    finding.fix.iter_mut().for_each(|fix| fix.safe = false);
}
