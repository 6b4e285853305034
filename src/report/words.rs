//! The sentences that several formats share. They hold a stranger's text, not yet escaped.

use std::fmt::Write;

use crate::finding::{
    Commit, Exemption, ExemptionKind, Finding, Gap, Level, Mode, Report, Status, Story,
    Verification,
};

/// `1 error`, `2 errors`.
pub(crate) fn count(number: impl TryInto<u64>, noun: &str) -> String {
    let number = number.try_into().unwrap_or(u64::MAX);
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// `1 repository`, `2 repositories`.
pub(crate) fn repositories(number: usize) -> String {
    format!("{number} {}", if number == 1 { "repository" } else { "repositories" })
}

/// Says that other repositories have the finding's secret.
pub(super) fn sharing(finding: &Finding) -> Option<String> {
    let shared = finding.shared?;
    Some(format!("shared secret {}, in {}", shared.secret, repositories(shared.repositories)))
}

/// What the provider said of the finding's secret.
pub(super) fn verification(finding: &Finding) -> Option<String> {
    let Verification { status, host, why, revoke } = finding.verification.as_ref()?;
    Some(match (status, revoke) {
        (Status::Live, Some(page)) => {
            format!("LIVE: {host} accepts it, so revoke it now at {page}")
        }
        (Status::Live, None) => format!("LIVE: {host} accepts it, so revoke it now"),
        (Status::Rejected, _) => format!("rejected by {host}"),
        (Status::Unknown, _) => {
            format!("unknown if it works: {host} {}", why.as_deref().unwrap_or("did not say"))
        }
    })
}

/// How many findings have each answer, under `--verify`.
fn answers(report: &Report) -> Option<String> {
    let unasked = report.summary.unasked?;
    let all = report.findings.iter().filter_map(|finding| finding.verification.as_ref());
    let tallies = [Status::Live, Status::Rejected, Status::Unknown]
        .map(|status| format!("{} {status}", all.clone().filter(|it| it.status == status).count()));
    Some(format!("{}, {unasked} with no provider to ask", tallies.join(", ")))
}

/// The start of a commit's id.
pub(super) fn short(id: &str) -> &str {
    id.get(..10).unwrap_or(id)
}

/// The file, under its repository's name in a report of several, as if they were cloned side by side.
pub(super) fn file_bytes(finding: &Finding) -> Vec<u8> {
    let path = finding.path_bytes.as_deref().unwrap_or(finding.path.as_bytes());
    match &finding.repository {
        Some(repository) => [repository.as_bytes(), b"/", path].concat(),
        None => path.to_vec(),
    }
}

/// [`file_bytes`], with `\xNN` for a byte that is not UTF-8.
pub(super) fn file(finding: &Finding) -> String {
    let mut file = String::new();
    for chunk in file_bytes(finding).utf8_chunks() {
        let _ = write!(file, "{}{}", chunk.valid(), chunk.invalid().escape_ascii());
    }
    file
}

/// `path:line:column`, or `path!member:line:column`.
pub(super) fn place(finding: &Finding) -> String {
    let member = finding.member.as_ref().map(|member| format!("!{member}")).unwrap_or_default();
    format!("{}{member}:{}:{}", file(finding), finding.line, finding.column)
}

/// What to do about the findings of a rule, on one line.
pub(super) fn help(report: &Report, rule: &str) -> Option<String> {
    let help = report.rules.get(rule)?.help.as_ref()?;
    Some(help.split_whitespace().collect::<Vec<_>>().join(" "))
}

/// The life of a finding's text.
pub(super) fn story(story: &Story) -> String {
    let event = |commit: &Commit| {
        let day = commit.date.split('T').next().unwrap_or_default();
        format!("in {} by {} on {day}", short(&commit.id), commit.author)
    };
    let end = match &story.removed {
        _ if story.at_head => "still at HEAD".to_owned(),
        Some(commit) => format!("removed {}, but still in history", event(commit)),
        None => "not at HEAD, but still in history".to_owned(),
    };
    format!("added {}; {end}", event(&story.introduced))
}

pub(super) fn suggestion(finding: &Finding) -> Option<String> {
    finding.fix.as_ref().map(|fix| format!("write `{}`", fix.replacement))
}

/// The message, then all else that is known of a finding but its place and its text.
pub(super) fn account(finding: &Finding) -> String {
    let details = [
        verification(finding),
        finding.reason.clone(),
        suggestion(finding),
        finding.history.as_ref().map(story),
        sharing(finding),
    ];
    let details: Vec<_> = details.into_iter().flatten().collect();
    if details.is_empty() {
        finding.message.clone()
    } else {
        format!("{}: {}", finding.message, details.join("; "))
    }
}

/// Such as `the allow table at semre.toml:4 (Made-up keys)`.
pub(crate) fn exemption(Exemption { kind, path, line, detail }: &Exemption) -> String {
    let kind = match kind {
        ExemptionKind::Marker => "marker at",
        ExemptionKind::Allow => "allow table at",
        ExemptionKind::Gitleaksignore => "entry at",
        ExemptionKind::Baseline => "entry in",
    };
    let line = line.map(|line| format!(":{line}")).unwrap_or_default();
    let detail = detail.as_ref().map(|detail| format!(" ({detail})")).unwrap_or_default();
    format!("the {kind} {path}{line}{detail}")
}

pub(super) fn gap(gap: &Gap) -> String {
    format!("{}: {}", gap.what, gap.why)
}

/// The outcome in a line. Only a complete scan of everything is ever called clean.
pub(crate) fn verdict(report: &Report) -> String {
    let tally = |level: Level| {
        let number = report.findings.iter().filter(|finding| finding.level == level).count();
        (number > 0).then(|| count(number, &level.to_string()))
    };
    let found: Vec<_> =
        [Level::Error, Level::Warning, Level::Note].into_iter().filter_map(tally).collect();
    let found = if found.is_empty() { "no findings".to_owned() } else { found.join(", ") };
    let noun = if matches!(report.mode, Mode::Tree | Mode::Staged) { "file" } else { "document" };
    let mut outcome = match report.summary.documents {
        // A blob at several paths is counted by one shard, and may have findings in another.
        0 if !report.findings.is_empty() => found + " found",
        documents => format!("{found} in {} scanned", count(documents, noun)),
    };
    if let Some(shard) = report.shard {
        let _ = write!(outcome, " by shard {}/{}", shard.index, shard.count);
    }
    if let Some(answers) = answers(report).filter(|_| !report.findings.is_empty()) {
        let _ = write!(outcome, " ({answers})");
    }
    if !report.complete {
        format!("incomplete scan, with {}: {outcome}", count(report.gaps.len(), "gap"))
    } else if report.findings.is_empty() && report.shard.is_none() {
        format!("clean: {outcome}")
    } else {
        outcome
    }
}

/// What the report leaves out on purpose, if anything.
pub(super) fn omissions(report: &Report) -> Option<String> {
    let summary = &report.summary;
    let mut parts = Vec::new();
    if summary.below_level > 0 {
        let findings = count(summary.below_level, "finding");
        parts.push(format!("{findings} under --min-level (`--min-level note` shows all)"));
    }
    if summary.silenced > 0 {
        let hint =
            if report.silenced.is_empty() { " (`--list-silenced` says by what)" } else { "" };
        parts.push(format!("{} silenced{hint}", count(summary.silenced, "finding")));
    }
    if !summary.skipped.is_empty() {
        let kinds = summary.skipped.iter().map(|(kind, number)| format!("{kind} ({number})"));
        parts.push(format!("skipped {}", kinds.collect::<Vec<_>>().join(", ")));
    }
    if !summary.unjudged.is_empty() {
        let each = summary
            .unjudged
            .iter()
            .map(|(family, files)| format!("{} by {family}", count(*files, "file")));
        let hint = if report.unjudged.is_empty() { " (`--list-unjudged` says why)" } else { "" };
        parts.push(format!("unjudged {}{hint}", each.collect::<Vec<_>>().join(", ")));
    }
    (!parts.is_empty()).then(|| format!("left out: {}", parts.join("; ")))
}

/// Says that a format had no room for some findings.
pub(crate) fn no_room(left_out: usize) -> String {
    let findings = count(left_out, "more finding");
    format!("GitHub's limits leave no room for {findings}: JSON and HTML reports hold them all")
}
