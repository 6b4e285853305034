//! `.semre-baseline.json`: the findings that a project has accepted.
//!
//! An entry names a rule, a path and a digest of the text, and no line or commit, so it outlives
//! edits and rebases. One file serves every mode.

use std::collections::{BTreeMap, HashMap, HashSet};

use serde::{Deserialize, Serialize};

use super::digest::{self, Digester};
use super::place;
use crate::finding::{Exemption, ExemptionKind, Finding, Level, Mode, overlap_group};
use crate::source::Error;

pub(super) const FILE: &str = ".semre-baseline.json";
const VERSION: u32 = 1;

#[derive(Default)]
pub(crate) struct Baseline {
    salt: String,
    entries: BTreeMap<BaselineKey, Accepted>,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
struct BaselineKey {
    path: String,
    rule: String,
    digest: String,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct Accepted {
    /// How many times the file may have the text. History does not count, so it leaves this open.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    count: Option<usize>,
    /// Whether a scan of commits found it. Only a scan of history can then drop the entry.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    history: bool,
}

#[derive(Serialize, Deserialize)]
struct BaselineEntry {
    #[serde(flatten)]
    key: BaselineKey,
    #[serde(flatten)]
    accepted: Accepted,
}

/// What one scan saw of one entry.
#[derive(Default)]
struct Seen {
    places: usize,
    in_commits: bool,
    at_head: bool,
}

impl Baseline {
    pub(crate) fn parse(text: &str) -> Result<Self, Error> {
        #[derive(Deserialize)]
        struct Head {
            version: u32,
        }
        #[derive(Deserialize)]
        struct Body {
            salt: String,
            findings: Vec<BaselineEntry>,
        }
        if text.trim().is_empty() {
            return Ok(Self::default());
        }
        let damaged = |error: serde_json::Error| {
            let cause = match text.lines().any(|line| line.starts_with("<<<<<<<")) {
                true => "has a merge conflict".to_owned(),
                false => format!("is not a baseline (line {})", error.line()),
            };
            Error(format!(
                "{FILE} {cause}: restore a whole version from git, or delete it, \
                 then run `semre scan --update-baseline`"
            ))
        };
        let Head { version } = serde_json::from_str(text).map_err(damaged)?;
        if version != VERSION {
            return Err(Error(format!(
                "{FILE} has version {version}, and this semre reads {VERSION}: upgrade semre"
            )));
        }
        let Body { salt, findings } = serde_json::from_str(text).map_err(damaged)?;
        let entries = findings.into_iter().map(|entry| (entry.key, entry.accepted)).collect();
        Ok(Self { salt, entries })
    }

    /// The file's text: an entry a line, so that a review or a merge sees whole entries.
    pub(crate) fn render(&self) -> serde_json::Result<String> {
        let line = |(key, &accepted): (&BaselineKey, _)| {
            serde_json::to_string(&BaselineEntry { key: key.clone(), accepted })
                .map(|entry| format!("\n    {entry}"))
        };
        let lines = self.entries.iter().map(line).collect::<Result<Vec<_>, _>>()?.join(",");
        let salt = serde_json::to_string(&self.salt)?;
        Ok(format!(
            "{{\n  \"version\": {VERSION},\n  \"salt\": {salt},\n  \"findings\": [{lines}\n  ]\n}}\n"
        ))
    }

    pub(super) fn len(&self) -> usize {
        self.entries.len()
    }

    /// Signs the findings that are accepted. Past an entry's count, the later ones stay.
    pub(super) fn apply(&self, findings: &mut [Finding]) {
        if self.entries.is_empty() {
            return;
        }
        let (by_text, keys) = (self.by_text(), self.keys(findings, |_| false));
        let mut known: Vec<_> =
            keys.into_iter().zip(findings).filter_map(|(key, it)| Some((key?, it))).collect();
        // A note, or a copy that only another rule finds, must not take an accepted finding's place.
        known.sort_by_key(|(key, it)| (it.level == Level::Note, key.rule != it.rule));
        let mut places = HashMap::<&BaselineKey, usize>::new();
        for (key, finding) in known {
            let mut entries = by_text[&key.text()].clone();
            entries.sort_by_key(|entry| **entry != key);
            let count = |entry: &BaselineKey| self.entries[entry].count;
            let entry = entries.into_iter().find(|entry| match &finding.history {
                // A secret that was accepted as gone, and is back, is news.
                Some(story) => !story.at_head || count(entry) != Some(0),
                None => {
                    let taken = places.entry(entry).or_default();
                    *taken += 1;
                    count(entry).is_none_or(|count| *taken <= count)
                }
            });
            finding.silenced_by = entry.map(|entry| entry.exemption().into());
        }
    }

    /// The entries that `saw(rule, place, needs_history)` lets a scan judge.
    pub(super) fn exemptions(&self, saw: &dyn Fn(&str, &str, bool) -> bool) -> Vec<Exemption> {
        let seen = self.entries.iter().filter(|(key, it)| saw(&key.rule, &key.path, it.history));
        seen.map(|(key, _)| key.exemption()).collect()
    }

    /// Accepts the findings from level `lowest` up, and drops what the scan shows to be gone.
    /// It signs the findings that it accepts.
    pub(super) fn update(
        &mut self,
        findings: &mut [Finding],
        covered: &dyn Fn(&str, &str) -> bool,
        mode: Mode,
        lowest: Level,
    ) -> Result<(), Error> {
        if self.salt.is_empty() {
            let mut salt = [0; 16];
            getrandom::fill(&mut salt)
                .map_err(|error| Error(format!("cannot draw a salt for {FILE}: {error}")))?;
            self.salt = digest::hex(&salt);
        }
        let mut seen = HashMap::<BaselineKey, Seen>::new();
        let keys = self.keys(findings, |finding| finding.level >= lowest);
        for (key, finding) in keys.into_iter().zip(findings) {
            let Some(key) = key else { continue };
            self.entries.entry(key.clone()).or_insert(Accepted { count: Some(0), history: false });
            finding.silenced_by = Some(key.exemption().into());
            let seen = seen.entry(key).or_default();
            seen.places += usize::from(finding.history.is_none());
            seen.in_commits |= finding.history.is_some();
            seen.at_head |= finding.history.as_ref().is_some_and(|story| story.at_head);
        }
        self.entries.retain(|key, accepted| {
            let complete = covered(&key.rule, place::file(&key.path));
            accepted.revise(&seen.remove(key).unwrap_or_default(), complete.then_some(mode));
            accepted.history || accepted.count != Some(0)
        });
        Ok(())
    }

    /// The entries that stand for each text, whichever rules found it.
    fn by_text(&self) -> HashMap<(&str, &str, &str), Vec<&BaselineKey>> {
        let mut by_text = HashMap::<_, Vec<_>>::new();
        for key in self.entries.keys() {
            by_text.entry(key.text()).or_default().push(key);
        }
        by_text
    }

    /// For each finding that nothing has silenced, its entry's key; or, where it has none and is
    /// `wanted`, a new key. Only those that might match a slow digest pay for one, so a hook seldom
    /// pays at all.
    fn keys(
        &self,
        findings: &[Finding],
        wanted: impl Fn(&Finding) -> bool,
    ) -> Vec<Option<BaselineKey>> {
        let slow_entries = self.entries.keys().filter(|key| key.digest.starts_with(digest::SLOW));
        let slow_places: HashSet<_> =
            slow_entries.map(|key| (&*key.path, overlap_group(&key.rule))).collect();
        let by_text = self.by_text();
        let key = |finding: &Finding, digest| BaselineKey {
            path: place::place(finding),
            rule: finding.rule.clone(),
            digest,
        };
        let known = |finding: &Finding, digest| {
            let key = key(finding, digest);
            let entries = by_text.get(&key.text())?;
            Some((*entries.iter().find(|entry| ***entry == key).unwrap_or(&entries[0])).clone())
        };
        let quick = Digester::new(&self.salt, std::iter::empty());
        let to_stretch = findings.iter().filter(|it| it.silenced_by.is_none()).flat_map(|it| {
            let is_new = known(it, quick.fast(it, it.raw.expose())).is_none();
            let how_many =
                match slow_places.contains(&(&*place::place(it), overlap_group(&it.rule))) {
                    true => usize::MAX,
                    false => usize::from(wanted(it) && digest::is_guessable(it)),
                };
            texts(it).take(if is_new { how_many } else { 0 })
        });
        let digester = Digester::new(&self.salt, to_stretch);
        let choose = |finding: &Finding| {
            let digests = |text| [Some(digester.fast(finding, text)), digester.slow(finding, text)];
            let old = texts(finding).flat_map(digests).flatten().find_map(|it| known(finding, it));
            let [fast, slow] = digests(finding.raw.expose());
            let new = if digest::is_guessable(finding) { slow } else { fast };
            old.or(new.filter(|_| wanted(finding)).map(|digest| key(finding, digest)))
        };
        findings.iter().map(|it| it.silenced_by.is_none().then(|| choose(it)).flatten()).collect()
    }
}

/// A finding's text, and then what other rules took for the text there. An entry may be from a release
/// in which one of those reported it.
fn texts(finding: &Finding) -> impl Iterator<Item = &[u8]> {
    let others = finding.rivals.iter().map(|(_, raw)| raw).filter(|raw| **raw != finding.raw);
    [&finding.raw].into_iter().chain(others).map(|raw| raw.expose())
}

impl BaselineKey {
    /// What entries for the same text share. Accepted text stays accepted, whichever rule of its
    /// family now finds it.
    fn text(&self) -> (&str, &str, &str) {
        (&self.path, overlap_group(&self.rule), &self.digest)
    }

    fn exemption(&self) -> Exemption {
        let detail = Some(format!("{} in {}, {}", self.rule, self.path, self.digest));
        Exemption { kind: ExemptionKind::Baseline, path: FILE.to_owned(), line: None, detail }
    }
}

impl Accepted {
    /// `authority` is the mode of a scan that looked at all of this entry's file. Each of the two
    /// fields shrinks only on the word of the mode that sees all of it.
    fn revise(&mut self, seen: &Seen, authority: Option<Mode>) {
        self.history = seen.in_commits || (self.history && authority != Some(Mode::History));
        self.count = match self.count {
            _ if authority == Some(Mode::Tree) => Some(seen.places),
            Some(0) if seen.at_head => None,
            count => count.map(|count| count.max(seen.places)),
        };
    }
}
