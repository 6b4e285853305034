//! Why each rule would do nothing at a place, and what is known of the file as a whole.

use bstr::{BStr, ByteSlice};

use super::explanation::Explanation;
use crate::context::file::Role;
use crate::context::{Context, Repository, Within};
use crate::scan::active::{Groups, Skip};
use crate::scan::file;
use crate::scan::run::Run;
use crate::source::Error;
use crate::source::content::Form;

/// The facts about a file. Also each rule's id, with the reason to give if it turns out to have
/// matched nothing on `line`.
pub(super) fn survey(
    run: &Run<'_>,
    path: &BStr,
    bytes: &[u8],
    line: Option<usize>,
) -> Result<(Explanation, Vec<(String, String)>), Error> {
    let mut explanation = Explanation { path: path.to_string(), ..Explanation::default() };
    if run.excludes(path) {
        explanation
            .facts
            .push("The config's `exclude` names this file, so no rule looks at it.".into());
        return Ok((explanation, Vec::new()));
    }
    let repository = Repository::work_tree(run.root, run.ledger);
    if !repository.now.has_file(path) {
        let fact = "Git ignores this file, so a scan looks at it only if you name it or stage it.";
        explanation.facts.push(fact.into());
    }
    let (mut idle, mut lines) = (Vec::new(), None);
    file::documents(run, path, bytes, Groups::PRESENT, |document, form| {
        if form == Form::Source {
            let context = Context::new(document, Some(&repository));
            explanation.facts.push(describe_file(&context));
            lines = Some(document.text.lines().count());
            idle = reasons(run, |rule| why_idle(run, rule, &context, document.text, line));
        }
    });
    match lines {
        Some(lines) if line.is_some_and(|line| line > lines) => {
            return Err(Error(format!("{path} has no line after line {lines}")));
        }
        Some(_) => {}
        None => {
            explanation.facts.push(
                "This file is not plain text, so only the rules for leaks look at it.".into(),
            );
            let why = |rule: usize| match run.active.is_in(Groups::EVERY_COMMIT, rule) {
                true => "the regex does not match here".to_owned(),
                false => "the rule looks only at files of plain text".to_owned(),
            };
            idle = reasons(run, why);
        }
    }
    Ok((explanation, idle))
}

/// Each rule that `--select` names, with its reason. `why` gives that of a rule that runs.
fn reasons(run: &Run<'_>, why: impl Fn(usize) -> String) -> Vec<(String, String)> {
    let (rules, names) = (run.active.rules, &run.options.select);
    let named = rules.rules.iter().enumerate();
    let named =
        named.filter(|(_, rule)| names.is_empty() || names.iter().any(|it| rule.is_named(it)));
    let reason = |index: usize| match run.active.rule(index) {
        _ if run.active.is_in(Groups::ALL, index) => why(index),
        rule if rule.enabled && rules.needs_model(rule) => {
            "the rule asks a model, which needs --llm".into()
        }
        _ => "the rule is switched off".to_owned(),
    };
    named.map(|(index, rule)| (rule.id.to_string(), reason(index))).collect()
}

fn why_idle(
    run: &Run<'_>,
    index: usize,
    context: &Context<'_>,
    text: &[u8],
    line: Option<usize>,
) -> String {
    let (rule, path) = (run.active.rule(index), context.path());
    let entry = rule.entry();
    match run.active.skip(index, context) {
        Err(why) => why,
        Ok(Some(Skip::Globs)) => match &entry.files {
            Some(files) if !rule.files_include(path) => {
                format!("`files` names only {}", files.join(", "))
            }
            _ => format!("`exclude` leaves out {}", entry.exclude.join(", ")),
        },
        Ok(Some(Skip::OwnConfig)) => "a config's rules do not look at configs".into(),
        Ok(Some(Skip::ListOfFindings)) => {
            "this file lists findings, and is searched only for leaks".into()
        }
        Ok(Some(Skip::Unjudged(why))) => format!("this file is not judged: {why}"),
        Ok(None) if !rule.has_within => "the regex does not match here".into(),
        Ok(None) => {
            let (within, parts) = (run.active.within(index), entry.within.join(", "));
            if let Some(why) = Within::why_unavailable(within, context, true) {
                return format!("`within` ({parts}) cannot be applied to such files: {why}");
            }
            let line_of = |offset: usize| 1 + text[..offset].find_iter("\n").count();
            let regions = Within::regions(within, context).unwrap_or_default();
            let first =
                line.map_or(0, |line| regions.partition_point(|it| line_of(it.span.end) < line));
            match regions
                .get(first)
                .is_some_and(|it| line.is_none_or(|line| line_of(it.span.start) <= line))
            {
                true => "the regex does not match in the parts that `within` names".into(),
                false => format!("`within` ({parts}) names nothing that is here"),
            }
        }
    }
}

fn describe_file(context: &Context<'_>) -> String {
    let role = match context.file().role {
        Role::Source => "source",
        Role::Settings => "settings",
        Role::Script => "script",
        Role::Test => "test",
        Role::Example => "example",
        Role::Docs => "docs",
        Role::Record => "record of the past, such as a change log",
    };
    let origin = context.origin().map(|it| format!(", and {}", it.describe())).unwrap_or_default();
    format!("This file's role is: {role}{origin}.")
}
