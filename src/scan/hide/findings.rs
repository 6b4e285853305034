//! Hides every secret that a scan found, in all that the scan shows.
//!
//! A password that is found in one file may stand, with no name, on the line of a finding in
//! another. So no finding is given its text until all secrets are known.

use std::ops::Range;

use bstr::ByteSlice;
use percent_encoding::percent_decode;

use super::values::{HIDDEN, SecretValues, is_plain_word, random_words, show};
use crate::finding::{Excerpt, Exemption, Finding, Level, Report, Snippet, TEXT_PLACEHOLDER};
use crate::scan::fingerprint;
use crate::source::spans::{merged, overlap};

/// How much of a finding's own text its snippet shows, and its message.
const SNIPPET_TEXT: usize = 400;
const MESSAGE_TEXT: usize = 100;

/// The values of all the secrets that a scan found.
#[derive(Default)]
pub(crate) struct ScanSecrets {
    /// Those found as warnings or errors.
    likely: SecretValues,
    /// Those found as notes. Many are common texts, such as `postgres123`.
    doubtful: SecretValues,
    /// Those of `likely` that look random. Only they are hidden in a file's name, since a password
    /// may well be the name of the project and of its folders.
    random: SecretValues,
}

impl ScanSecrets {
    pub(in crate::scan) const HIDDEN: &str = HIDDEN;

    /// Adds the secrets that were found in the documents of `findings`.
    pub(crate) fn add(&mut self, findings: &[Finding]) {
        let excerpts = findings.iter().filter_map(|finding| finding.excerpt.as_ref());
        for (value, level) in excerpts.flat_map(|excerpt| &excerpt.secrets) {
            self.add_value(value.expose(), *level);
        }
    }

    pub(in crate::scan) fn add_value(&mut self, value: &[u8], level: Level) {
        let values = if level == Level::Note { &mut self.doubtful } else { &mut self.likely };
        let is_random = |text: &[u8]| random_words(text, 0..text.len()).next().is_some();
        if value.contains(&b'\n') {
            // A key of many lines is known by the lines of its body.
            value
                .lines()
                .map(<[u8]>::trim_ascii)
                .filter(|it| is_random(it))
                .for_each(|it| values.add(it));
            return;
        }
        if level > Level::Note || !is_plain_word(value) {
            values.add(value);
        }
        // Elsewhere it may be escaped in another way, so it is also hidden without the escapes of a
        // URL, and in the parts between quotes, backslashes and XML's entities.
        if value.contains(&b'%') {
            values.add(&percent_decode(value).collect::<Vec<_>>());
        }
        let parts = value.split(|byte| b"\"'`\\&;".contains(byte));
        parts.filter(|part| !is_plain_word(part)).for_each(|part| values.add(part));
        if level > Level::Note && is_random(value) {
            self.random.add(value);
        }
    }

    /// Gives a finding its text, its snippet and the start of its fingerprint. Under `show_secrets`,
    /// only the fingerprint leaves secrets out.
    pub(in crate::scan) fn fill_in(&self, finding: &mut Finding, show_secrets: bool) {
        let Some(mut excerpt) = finding.excerpt.take() else { return };
        let (text, at) = (excerpt.text.expose(), excerpt.at.clone());
        // Other files' notes stay in a fingerprint, or a stand-in password that is added to one file
        // would rename findings all over the repository.
        let for_fingerprint = with_values(&excerpt, excerpt.hidden.clone(), &self.likely);
        let digest = fingerprint::digest(finding, &snippet(&excerpt, &for_fingerprint));
        finding.fingerprint.insert_str(0, &digest);
        let hidden = match show_secrets {
            true => Vec::new(),
            false => with_values(&excerpt, for_fingerprint, &self.doubtful),
        };
        finding.text = show(text, at.clone(), &hidden);
        finding.snippet = snippet(&excerpt, &hidden);
        let quoted = finding.text.lines().next().unwrap_or_default().to_owned();
        finding.message = finding.message.replace(TEXT_PLACEHOLDER, &clip(quoted, MESSAGE_TEXT));
        if overlap(&hidden, &at) {
            // A fix, and the reason of a judge that does not expect secrets, may quote the text.
            finding.fix = None;
            finding.reason.take_if(|_| !finding.raw.is_secret());
        } else if let Some(closest) = &excerpt.closest {
            let own = finding.reason.take().map(|it| it + "; ").unwrap_or_default();
            finding.reason = Some(format!("{own}the closest is `{}`", closest.expose().as_bstr()));
        }
        excerpt.hidden = hidden;
        finding.excerpt = Some(excerpt);
    }

    /// Hides the secrets in every text of a finished report, which may come from another scan.
    pub(crate) fn hide_in_report(&self, report: &mut Report) {
        for finding in report.findings.iter_mut().chain(&mut report.silenced) {
            self.hide_in_finding(finding);
        }
        let gaps = report.gaps.iter_mut().map(|gap| &mut gap.why);
        gaps.chain(&mut report.notices).for_each(|text| self.hide_in(text));
        let names = report.gaps.iter_mut().map(|gap| &mut gap.what);
        let names = names.chain(report.unjudged.iter_mut().map(|it| &mut it.path));
        names.chain(&mut report.added_markers).for_each(|name| self.hide_in_name(name));
        report.unused.iter_mut().for_each(|exemption| self.hide_in_exemption(exemption));
    }

    fn hide_in_finding(&self, finding: &mut Finding) {
        // An excerpt shows a secret even where the snippet cuts it short. A saved report has none.
        if let Some(excerpt) = &finding.excerpt {
            let hidden = with_values(excerpt, excerpt.hidden.clone(), &self.likely);
            finding.snippet = snippet(excerpt, &with_values(excerpt, hidden, &self.doubtful));
        }
        let Finding { text, snippet, message, reason, fix, path, member, history, .. } = finding;
        let texts = [text, message, &mut snippet.before, &mut snippet.at, &mut snippet.after];
        let texts =
            texts.into_iter().chain(reason).chain(fix.iter_mut().map(|it| &mut it.replacement));
        texts.for_each(|text| self.hide_in(text));
        let mut names: Vec<_> = [path].into_iter().chain(member).collect();
        if let Some(story) = history {
            names.extend(story.current.as_mut().map(|it| &mut it.path));
            for commit in [&mut story.introduced].into_iter().chain(&mut story.removed) {
                names.extend([&mut commit.author, &mut commit.email]);
            }
        }
        names.into_iter().for_each(|name| self.hide_in_name(name));
        finding.path_bytes.take_if(|path| !self.random.find(path, 0..path.len()).is_empty());
        finding.silenced_by.iter_mut().for_each(|exemption| self.hide_in_exemption(exemption));
    }

    fn hide_in_exemption(&self, exemption: &mut Exemption) {
        self.hide_in_name(&mut exemption.path);
        exemption.detail.iter_mut().for_each(|detail| self.hide_in(detail));
    }

    /// Where the secrets stand in `text`, sorted and disjoint.
    pub(in crate::scan) fn find(&self, text: &[u8]) -> Vec<Range<usize>> {
        merged([&self.likely, &self.doubtful].map(|it| it.find(text, 0..text.len())).concat())
    }

    /// `text`, less the words that look random enough to be a secret that no rule knows.
    pub(in crate::scan) fn hide_random_words(text: &str) -> String {
        let (text, whole) = (text.as_bytes(), 0..text.len());
        show(text, whole.clone(), &random_words(text, whole).collect::<Vec<_>>())
    }

    pub(in crate::scan) fn hide_in(&self, text: &mut String) {
        replace(text, &self.find(text.as_bytes()));
    }

    fn hide_in_name(&self, name: &mut String) {
        replace(name, &merged(self.random.find(name.as_bytes(), 0..name.len())));
    }
}

fn replace(text: &mut String, hidden: &[Range<usize>]) {
    if !hidden.is_empty() {
        *text = show(text.as_bytes(), 0..text.len(), hidden);
    }
}

/// The `hidden` spans of an excerpt, together with those that hold one of `values`.
fn with_values(
    excerpt: &Excerpt,
    mut hidden: Vec<Range<usize>>,
    values: &SecretValues,
) -> Vec<Range<usize>> {
    let visible = excerpt.shown.start..excerpt.shown.end.max(excerpt.at.end);
    hidden.extend(values.find(excerpt.text.expose(), visible));
    merged(hidden)
}

/// The first line of a finding, as a report shows it.
fn snippet(excerpt: &Excerpt, hidden: &[Range<usize>]) -> Snippet {
    let (text, shown) = (excerpt.text.expose(), &excerpt.shown);
    let clipped =
        |edge: Option<&u8>| if edge.is_some_and(|byte| *byte != b'\n') { "…" } else { "" };
    let at = excerpt.at.start..excerpt.at.end.min(shown.end);
    // What is hidden next to the finding's text is hidden with it.
    let touches = |span: &&Range<usize>| span.start < at.end && at.start < span.end;
    let at = hidden.iter().filter(touches).fold(at.clone(), |at, span| {
        at.start.min(span.start).max(shown.start)..at.end.max(span.end).min(shown.end)
    });
    Snippet {
        before: clipped(text[..shown.start].last()).to_owned()
            + &show(text, shown.start..at.start, hidden),
        at: clip(show(text, at.clone(), hidden), SNIPPET_TEXT),
        after: show(text, at.end..shown.end, hidden) + clipped(text.get(shown.end)),
    }
}

fn clip(mut text: String, most: usize) -> String {
    if text.len() > most {
        text.replace_range(text.floor_char_boundary(most).., "…");
    }
    text
}
