//! Where a scan's time went, by stage and by rule, for `--stats`.

use std::fmt::Write;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use crate::oracle::Reads;
use crate::rules::{Prefilter, RuleSet};
use crate::source::Ledger;

const RULES_SHOWN: usize = 15;

/// Counters that threads add to. Times are in nanoseconds, summed over threads.
#[derive(Default)]
pub(super) struct Stats {
    literal_bytes: AtomicU64,
    literal_time: AtomicU64,
    syntax_time: AtomicU64,
    /// By rule: time, windows, questions, matches.
    rules: Vec<[AtomicU64; 4]>,
}

impl Stats {
    pub(super) fn new(rules: &RuleSet) -> Self {
        Self { rules: rules.rules.iter().map(|_| Default::default()).collect(), ..Self::default() }
    }

    pub(super) fn time_literals<T>(
        stats: Option<&Self>,
        bytes: usize,
        work: impl FnOnce() -> T,
    ) -> T {
        stats.map(|stats| stats.literal_bytes.fetch_add(bytes as u64, Relaxed));
        timed(stats.map(|stats| &stats.literal_time), work)
    }

    pub(super) fn time_syntax<T>(stats: Option<&Self>, work: impl FnOnce() -> T) -> T {
        timed(stats.map(|stats| &stats.syntax_time), work)
    }

    pub(super) fn record(
        &self,
        rule: usize,
        windows: usize,
        questions: usize,
        matches: usize,
        time: Duration,
    ) {
        let amounts = [time.as_nanos() as u64, windows as u64, questions as u64, matches as u64];
        for (counter, amount) in self.rules[rule].iter().zip(amounts) {
            counter.fetch_add(amount, Relaxed);
        }
    }

    pub(super) fn render(&self, rules: &RuleSet, ledger: &Ledger) -> String {
        let milliseconds = |nanoseconds: u64| nanoseconds as f64 / 1e6;
        let mut out = String::new();
        let mut line = |name: &str, nanoseconds: u64, more: &str| {
            let _ = writeln!(out, "{name:<44} {:>10.1} ms  {more}", milliseconds(nanoseconds));
        };
        for (stage, time) in &ledger.events().stage_times {
            line(stage, time.as_nanos() as u64, "wall clock");
        }
        let mut counts: Vec<_> = self
            .rules
            .iter()
            .map(|counts| counts.each_ref().map(|count| count.load(Relaxed)))
            .zip(&rules.rules)
            .collect();
        counts.retain(|(counts, _)| counts[1] > 0);
        counts.sort_by_key(|(counts, _)| std::cmp::Reverse(counts[0]));
        let (megabytes, instructions) =
            (self.literal_bytes.load(Relaxed) as f64 / 1e6, Prefilter::instruction_set());
        line(
            "literal pass",
            self.literal_time.load(Relaxed),
            &format!("all threads; {megabytes:.1} MB, {instructions}"),
        );
        line("parsing syntax", self.syntax_time.load(Relaxed), "all threads");
        let total = counts.iter().map(|(counts, _)| counts[0]).sum();
        line(
            "skeletons, query graphs and judges",
            total,
            &format!("all threads; {} rules ran", counts.len()),
        );
        for ([time, windows, questions, matches], rule) in counts.into_iter().take(RULES_SHOWN) {
            line(
                &format!("  {}", rule.id),
                time,
                &format!("{windows} windows, {questions} questions, {matches} matches"),
            );
        }
        let is_slow = |rule: &&crate::rules::Rule| {
            // A judge that reads the document can tell the few lines to search.
            let judge_picks_lines = rules
                .required_kinds(rule)
                .any(|it| it.reads() >= Reads::Lines && !it.needs_model());
            rule.enabled
                && !rule.has_within
                && rule.trigger.literals.is_empty()
                && !judge_picks_lines
        };
        for rule in rules.rules.iter().filter(is_slow) {
            let cost = "so it reads all of every document: add one of three bytes or more";
            let _ =
                writeln!(out, "warning: rule `{}` has no literal to filter on, {cost}", rule.id);
        }
        out
    }
}

fn timed<T>(counter: Option<&AtomicU64>, work: impl FnOnce() -> T) -> T {
    let Some(counter) = counter else { return work() };
    let (started, result) = (Instant::now(), work());
    counter.fetch_add(started.elapsed().as_nanos() as u64, Relaxed);
    result
}
