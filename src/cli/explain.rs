//! `semre explain`

use std::fmt::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use super::{Failure, config, model, print};
use crate::finding::{Finding, Level};
use crate::report::{visible, words};
use crate::scan::explain::{Answered, Explanation, Inquiry, RuleExplanation};

/// How many rules are named for one reason, and how many texts for one answer in a whole file.
const MOST_RULES: usize = 4;
const MOST_TEXTS: usize = 10;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A file of the work tree, and the line to explain [default: every line]
    #[arg(value_name = "PATH[:LINE]")]
    place: String,
    /// Explain only these families (credentials, paths, naming) or rule ids
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    select: Vec<String>,
    /// Show what a failing `command` query wrote to its standard error
    #[arg(long)]
    show_stderr: bool,
    #[command(flatten)]
    config: config::Args,
    #[command(flatten)]
    model: model::Args,
}

impl Args {
    pub(crate) fn run(self) -> Result<ExitCode, Failure> {
        let (file, line) = split_place(&self.place)?;
        let mut project = self.config.open(file)?;
        project.setup.model = self.model.model(&project.rules.llm, project.setup.trusted)?;
        let select = self.select.iter().map(|name| name.trim().to_owned()).collect();
        let inquiry = Inquiry { file, line, select, wants_error_output: self.show_stderr };
        let explanation = project.explain(&inquiry)?;
        print(&render(&explanation, line)?)?;
        Ok(if explanation.gaps.is_empty() { ExitCode::SUCCESS } else { ExitCode::from(2) })
    }
}

/// Reads `PATH`, `PATH:LINE`, or `PATH:LINE:COLUMN` as a report prints it.
fn split_place(place: &str) -> Result<(&Path, Option<usize>), Failure> {
    let (mut file, mut line) = (place, None);
    for _ in 0..2 {
        if let Some((path, number)) = file.rsplit_once(':').filter(|_| !Path::new(file).exists())
            && let Ok(number) = number.parse()
        {
            (file, line) = (path, Some(number));
        }
    }
    match Path::new(file) {
        _ if line == Some(0) => Err("lines are counted from 1".into()),
        path if path.is_file() => Ok((path, line)),
        path if path.exists() => Err(format!("{file} is not a regular file: name one").into()),
        _ => Err(format!("there is no file {file}").into()),
    }
}

fn render(explanation: &Explanation, line: Option<usize>) -> Result<String, fmt::Error> {
    let line_part = line.map(|line| format!(":{line}")).unwrap_or_default();
    let mut out = format!("{}{line_part}\n", visible(&explanation.path));
    explanation.facts.iter().try_for_each(|fact| writeln!(out, "{}", visible(fact)))?;
    // The rules that found something come first.
    let mut rules: Vec<_> = explanation.rules.iter().collect();
    rules.sort_by_key(|(_, rule)| rule.findings.is_empty());
    for (id, rule) in rules {
        writeln!(out, "\n{id}: its regex matches")?;
        write_questions(&mut out, &rule.questions, line.is_none())?;
        write_outcome(&mut out, rule)?;
    }
    if !explanation.idle.is_empty() {
        out += "\nRules that did nothing here:\n";
    }
    for ((family, why), ids) in &explanation.idle {
        let names = match ids.len() {
            ..=MOST_RULES => ids.join(", "),
            count => format!("{count} {family} rules"),
        };
        writeln!(out, "  {names}: {}", visible(why))?;
    }
    for gap in &explanation.gaps {
        writeln!(out, "incomplete: {}", visible(&format!("{}: {}", gap.what, gap.why)))?;
    }
    explanation.notices.iter().try_for_each(|notice| writeln!(out, "note: {}", visible(notice)))?;
    Ok(out)
}

/// Questions that got the same answer for the same reason are listed together.
fn write_questions(out: &mut String, questions: &[Answered], is_whole_file: bool) -> fmt::Result {
    let mut groups: Vec<Vec<&Answered>> = Vec::new();
    let mut index = std::collections::HashMap::new();
    for it in questions {
        let key = (&it.query, it.is_accepted, &it.reason, &it.details);
        let at = *index.entry(key).or_insert(groups.len());
        groups.resize_with(groups.len().max(at + 1), Vec::new);
        groups[at].push(it);
    }
    for group in groups {
        let Answered { query: (name, kind), is_accepted, reason, details, .. } = group[0];
        let most = if is_whole_file { MOST_TEXTS } else { usize::MAX };
        let about = |it: &&Answered| match &it.text {
            Some(text) => format!("`{text}` at {}", it.place),
            None => format!("[hidden] at {}", it.place),
        };
        let mut texts: Vec<_> = group.iter().take(most).map(about).collect();
        if group.len() > most {
            texts.push(format!("and {} more (name a line to see all)", group.len() - most));
        }
        writeln!(out, "  question: `{name}` ({kind}), about {}", visible(&texts.join(", ")))?;
        let answer = is_accepted.map_or("failed", |it| if it { "yes" } else { "no" });
        let reason = reason.as_ref().map(|it| format!(": {}", visible(it))).unwrap_or_default();
        writeln!(out, "    answer: {answer}{reason}")?;
        for (label, text) in details {
            writeln!(out, "    {label}:")?;
            text.lines().try_for_each(|line| writeln!(out, "      {line}"))?;
        }
        if is_accepted.is_none() && *kind == "command" && details.is_empty() {
            out.push_str(
                "    `--show-stderr` shows what the command wrote to its standard error\n",
            );
        }
    }
    Ok(())
}

fn write_outcome(out: &mut String, rule: &RuleExplanation) -> fmt::Result {
    for finding in &rule.findings {
        let Finding { level, line, column, message, .. } = finding;
        writeln!(out, "  finding: {level} at {line}:{column}: {}", visible(message))?;
        writeln!(out, "    level: {}", visible(&why_level(finding, rule.level)))?;
        match finding.silenced_by.as_deref() {
            Some(by) => writeln!(out, "    silenced by {}", visible(&words::exemption(by)))?,
            None if *level == Level::Note => {
                out.push_str(
                    "    A note stops no commit, and is shown only with `--min-level note`.\n",
                );
            }
            None => out.push_str(
                "    A scan reports it. The hook does so only for the commit that brings it.\n",
            ),
        }
    }
    for winner in &rule.displaced_by {
        writeln!(out, "  no finding of its own: {winner} is more specific, and reports that text")?;
    }
    if rule.findings.is_empty() && rule.displaced_by.is_empty() {
        out.push_str("  no finding: the pattern needs other answers than these\n");
    }
    Ok(())
}

fn why_level(finding: &Finding, own: Level) -> String {
    let reason = finding.reason.as_ref().map(|it| format!(" ({it})")).unwrap_or_default();
    match finding.level == own {
        true => format!("{own} is the rule's own level{reason}"),
        false => format!(
            "the rule's own is {own}, and `{}` made it a {}{reason}",
            finding.decided_by, finding.level
        ),
    }
}
