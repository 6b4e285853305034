//! Takes each line of a file to the matcher, and the selected ones to the printer.

use std::fmt::Display;
use std::io;
use std::ops::Range;
use std::time::Duration;

use bstr::ByteSlice;

use super::args::{Algorithm, Args};
use super::input::{Blocks, Input};
use super::line_filter::LineFilter;
use super::print::{Printer, complain};
use super::queries::{Queries, Usage};
use crate::engine::{Baseline, MatchError, Matcher, PatternError};

/// Why the whole search ends early.
#[derive(Debug, thiserror::Error)]
pub(super) enum Stop {
    #[error("cannot write to standard output: {0}")]
    Output(#[from] io::Error),
    #[error("{0}")]
    Matching(String),
}

pub(super) struct Search<'a> {
    args: &'a Args,
    matcher: &'a Matcher,
    baseline: Option<Baseline>,
    line_filter: Option<LineFilter>,
    pub queries: Queries<'a>,
    printer: Printer,
    buffer: Vec<u8>,
    /// What to mark in the current line.
    matches: Vec<Range<usize>>,
    lines: u64,
    pub selected: u64,
    /// Whether a file or a line could not be searched.
    pub incomplete: bool,
}

/// How far the search of one file has come.
struct Place<'a> {
    name: &'a [u8],
    line: u64,
    selected: u64,
    binary: bool,
}

impl<'a> Search<'a> {
    pub(super) fn new(
        args: &'a Args,
        matcher: &'a Matcher,
        queries: Queries<'a>,
        printer: Printer,
    ) -> Result<Self, PatternError> {
        let baseline = match args.algorithm {
            Algorithm::Graph => None,
            Algorithm::Dp => Some(Baseline::new(matcher.pattern())?),
        };
        let line_filter = match args.no_line_filter {
            false => LineFilter::new(&matcher.pattern().hir, args.line_regexp),
            true => None,
        };
        let (buffer, matches, lines, selected, incomplete) = Default::default();
        Ok(Self {
            args,
            matcher,
            baseline,
            line_filter,
            queries,
            printer,
            buffer,
            matches,
            lines,
            selected,
            incomplete,
        })
    }

    pub(super) fn file(&mut self, input: Input<'_>) -> Result<(), Stop> {
        let name =
            input.path.map_or(&b"(standard input)"[..], |p| p.as_os_str().as_encoded_bytes());
        let mut place = Place { name, line: 0, selected: 0, binary: false };
        self.queries.enter(input.path);
        let mut buffer = std::mem::take(&mut self.buffer);
        let mut searched = Ok(());
        match input.reader.and_then(|reader| Blocks::new(reader, &mut buffer)) {
            Ok(blocks) => searched = self.blocks(blocks, &mut place),
            Err(error) => self.miss(name.as_bstr(), error),
        }
        self.buffer = buffer;
        self.lines += place.line;
        searched?;
        Ok(self.printer.flush()?)
    }

    fn blocks(&mut self, mut blocks: Blocks<'_>, place: &mut Place<'_>) -> Result<(), Stop> {
        while !self.has_seen_enough(place) {
            match blocks.next() {
                Ok(Some(block)) => self.block(block, place)?,
                Ok(None) => break,
                Err(error) => {
                    self.miss(place.name.as_bstr(), error);
                    break;
                }
            }
            self.printer.flush()?;
        }
        if self.args.files_with_matches {
            if place.selected > 0 {
                self.printer.name(place.name)?;
            }
        } else if self.args.count {
            self.printer.count(place.name, place.selected)?;
        }
        Ok(())
    }

    fn has_seen_enough(&self, place: &Place<'_>) -> bool {
        place.selected > 0 && self.args.files_with_matches
    }

    fn prints_lines(&self) -> bool {
        !self.args.count && !self.args.files_with_matches
    }

    fn block(&mut self, mut rest: &[u8], place: &mut Place<'_>) -> Result<(), Stop> {
        while !rest.is_empty() && !self.has_seen_enough(place) {
            let start = self
                .line_filter
                .as_mut()
                .map_or(Some(0), |line_filter| line_filter.next_line(rest));
            let (hopeless, from_line) = rest.split_at(start.unwrap_or(rest.len()));
            self.pass_over(hopeless, place)?;
            if from_line.is_empty() || self.has_seen_enough(place) {
                break;
            }
            let end = memchr::memchr(b'\n', from_line).unwrap_or(from_line.len());
            self.line(&from_line[..end], place)?;
            rest = from_line.get(end + 1..).unwrap_or_default();
        }
        Ok(())
    }

    /// Deals with lines that are known not to match.
    fn pass_over(&mut self, lines: &[u8], place: &mut Place<'_>) -> Result<(), Stop> {
        if self.args.invert_match {
            self.matches.clear();
            for line in lines.lines_with_terminator() {
                place.line += 1;
                self.select(line.strip_suffix(b"\n").unwrap_or(line), place)?;
            }
        } else if let Some((_, all_but_the_end)) = lines.split_last() {
            place.line += 1 + memchr::memchr_iter(b'\n', all_but_the_end).count() as u64;
        }
        Ok(())
    }

    fn line(&mut self, line: &[u8], place: &mut Place<'_>) -> Result<(), Stop> {
        place.line += 1;
        let at = || format!("{}:{}", place.name.as_bstr(), place.line);
        match self.test(line.strip_suffix(b"\r").unwrap_or(line)) {
            Ok(matched) if matched != self.args.invert_match => self.select(line, place)?,
            Ok(_) => {}
            Err(error @ MatchError::TooMuchWork) => self.miss(at(), error),
            Err(error) => return Err(Stop::Matching(format!("{}: {error}", at()))),
        }
        Ok(())
    }

    /// Whether the line matches. It looks past the first match only if the output shows the others.
    fn test(&mut self, line: &[u8]) -> Result<bool, MatchError> {
        let shown = self.args.only_matching || self.printer.colour;
        let shown = shown && self.prints_lines() && !self.args.invert_match;
        let oracle = &self.queries;
        self.matches.clear();
        match (&self.baseline, self.args.line_regexp) {
            (Some(baseline), true) => baseline.is_member(line, oracle),
            (Some(baseline), false) => baseline.is_match(line, oracle),
            (None, true) => {
                let member = self.matcher.is_member(line, oracle)?;
                self.matches.extend((member && shown).then_some(0..line.len()));
                Ok(member)
            }
            (None, false) if shown => {
                for found in self.matcher.find_iter(line, oracle) {
                    self.matches.push(found?.at());
                }
                Ok(!self.matches.is_empty())
            }
            (None, false) => self.matcher.is_match(line, oracle),
        }
    }

    fn select(&mut self, line: &[u8], place: &mut Place<'_>) -> io::Result<()> {
        place.selected += 1;
        self.selected += 1;
        if !self.prints_lines() {
            return Ok(());
        }
        self.matches.retain(|found| !found.is_empty());
        if self.args.only_matching {
            return self.matches.iter().try_for_each(|found| {
                let whole = 0..found.len();
                self.printer.line(place.name, place.line, &line[found.clone()], &[whole])
            });
        }
        if memchr::memchr(0, line).is_none() {
            return self.printer.line(place.name, place.line, line, &self.matches);
        }
        if !std::mem::replace(&mut place.binary, true) {
            complain("note", &format!("{}: binary file matches", place.name.as_bstr()));
        }
        Ok(())
    }

    fn miss(&mut self, what: impl Display, why: impl Display) {
        self.incomplete = true;
        complain("error", &format!("{what}: {why}"));
    }

    /// The paper's measures, for `--stats`.
    pub(super) fn stats(&self, elapsed: Duration) -> String {
        let usage = self.queries.usage.as_ref().map(std::cell::Cell::get);
        let Usage { questions, characters, time } = usage.unwrap_or_default();
        let (lines, selected) = (self.lines, self.selected);
        let (seconds, asking) = (elapsed.as_secs_f64().max(1e-9), time.as_secs_f64());
        let a_line = |total: u64| total as f64 / lines.max(1) as f64;
        let model = self.queries.model.as_ref().map(|model| format!("model: {}\n", model.stats()));
        format!(
            "lines: {lines}\n\
             selected lines: {selected}\n\
             seconds: {seconds:.6}\n\
             lines a second: {:.0}\n\
             questions: {questions}\n\
             questions a line: {:.3}\n\
             characters asked: {characters}\n\
             characters asked a line: {:.3}\n\
             seconds in the oracle: {asking:.6}\n\
             share of time in the oracle: {:.3}\n{}",
            lines as f64 / seconds,
            a_line(questions),
            a_line(characters),
            asking / seconds,
            model.unwrap_or_default(),
        )
    }
}
