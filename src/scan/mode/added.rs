//! The lines that a change adds to a file.

use std::ops::Range;

use bstr::ByteSlice;
use imara_diff::{Algorithm, Diff, InternedInput};

use crate::source::decode;

/// The runs of lines in `new`, counted from 1, that none of the `earlier` files has. A merge has
/// several earlier files, and a new file has none.
pub(super) fn lines(earlier: &[Vec<u8>], new: &[u8]) -> Vec<Range<usize>> {
    let diffs = earlier.iter().map(|old| missing_from(&decode::text(old), new));
    let in_both = |first: Vec<Range<usize>>, second: Vec<Range<usize>>| {
        let lines = first.into_iter().flatten().filter(|line| has_line(&second, *line));
        lines.map(|line| line..line + 1).collect()
    };
    diffs.reduce(in_both).unwrap_or_else(|| std::iter::once(1..usize::MAX).collect())
}

/// Whether one of the sorted `runs` has `line`.
pub(super) fn has_line(runs: &[Range<usize>], line: usize) -> bool {
    runs.get(runs.partition_point(|run| run.end <= line)).is_some_and(|run| run.contains(&line))
}

/// The bytes of `text` that each of the sorted `runs` of lines takes up.
pub(super) fn spans(text: &[u8], runs: &[Range<usize>]) -> Vec<Range<usize>> {
    let starts: Vec<usize> = [0].into_iter().chain(text.find_iter("\n").map(|at| at + 1)).collect();
    let start = |line: usize| starts.get(line - 1).copied().unwrap_or(text.len());
    runs.iter().filter(|run| !run.is_empty()).map(|run| start(run.start)..start(run.end)).collect()
}

/// Space at the end of a line makes no difference.
fn missing_from(old: &[u8], new: &[u8]) -> Vec<Range<usize>> {
    let mut input = InternedInput::default();
    input.update_before(old.lines().map(<[u8]>::trim_ascii_end));
    input.update_after(new.lines().map(<[u8]>::trim_ascii_end));
    let diff = Diff::compute(Algorithm::Myers, &input);
    diff.hunks().map(|hunk| hunk.after.start as usize + 1..hunk.after.end as usize + 1).collect()
}
