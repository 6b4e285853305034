//! Follows git's hook to semre, and says where the chain breaks.

use std::process::ExitCode;

use super::git::Checkout;
use super::managers;
use super::name::Hook;
use super::script::Script;
use super::shell::{self, Call};
use crate::cli::{Failure, print};
use crate::scan::{ConfigChoice, Project};

/// Exits by what matters most here: commits or, on a server, what is pushed to it.
pub(super) fn report(checkout: &Checkout) -> Result<ExitCode, Failure> {
    let main = if checkout.is_bare { Hook::Receive } else { Hook::Commit };
    let mut code = ExitCode::SUCCESS;
    for hook in Hook::ALL {
        let subject = hook.subject();
        match check(checkout, hook) {
            Ok(how) => print(&format!("semre: {subject} are scanned: {how}"))?,
            Err(why) if hook == main || hook == Hook::Push && !checkout.is_bare => {
                print(&format!("semre: {subject} are not scanned: {why}"))?;
                code = if hook == main { ExitCode::FAILURE } else { code };
            }
            Err(_) => {}
        }
    }
    Ok(code)
}

/// How `hook` comes to scan, or why it does not.
pub(super) fn check(checkout: &Checkout, hook: Hook) -> Result<String, String> {
    let how = route(checkout, hook)?;
    let manager = managers::find(checkout, hook).map(|manager| manager.config(hook));
    let mut scripts = manager.into_iter().chain([checkout.hooks.join(hook.name())]);
    let passes_trust =
        |line: &str| line.contains("--trust-config") && !line.trim().starts_with('#');
    let trust = scripts.any(|path| shell::read(&path).lines().any(passes_trust));
    let choice = ConfigChoice { on_server: hook == Hook::Receive, trust, ..Default::default() };
    let project = Project::open(&checkout.top, &choice, &[])
        .and_then(|project| project.check().map(|()| project))
        .map_err(|error| format!("the hook fails on its config: {error}"))?;
    match project.rules.select(&[])?.contains(&true) {
        true => Ok(how),
        false => Err("the config switches every rule off".into()),
    }
}

fn route(checkout: &Checkout, hook: Hook) -> Result<String, String> {
    let flag = if hook == Hook::Commit { String::new() } else { format!(" --{hook}") };
    let install = format!("run `semre hook install{flag}`");
    let path = checkout.hooks.join(hook.name());
    let (shown, text) = (checkout.show(&path), shell::read(&path));
    let (script, manager) = (Script::find(checkout, hook), managers::find(checkout, hook));
    let listing = manager.as_ref().filter(|manager| manager.lists(hook));
    let remedy = listing.map_or(install.clone(), |it| format!("run `{}`", it.activation(hook)));
    if !path.is_file() {
        return Err(format!("git finds no {shown}: {remedy}"));
    }
    if !shell::is_executable(&path) {
        return Err(format!("git skips {shown}, which is not executable: `chmod +x` it"));
    }
    if script.is_installed() && shell::is_executable(&script.path) {
        let (shown, program) = (checkout.show(&script.path), script.program().unwrap_or_default());
        return match &manager {
            _ if script.is_circular() => {
                Err(format!("{shown} and pre-commit run each other: {install}"))
            }
            _ if ![&program, "semre"].iter().any(|it| shell::can_run(it, &checkout.top)) => {
                Err(format!("{shown} runs {program}, which is gone: {install}"))
            }
            Some(manager) if listing.is_none() && !manager.is_active(hook) => {
                Ok(format!("git runs {shown}, until {} replaces it: {install}", manager.name()))
            }
            _ => Ok(format!("git runs {shown}")),
        };
    }
    if let Some(manager) = manager.as_ref().filter(|manager| manager.is_active(hook)) {
        let (name, config) = (manager.name(), checkout.show(&manager.config(hook)));
        if listing.is_none() {
            return Err(format!("git runs {name}, and {config} does not run semre: {install}"));
        }
        return manager.check(hook).map(|()| format!("{name} runs semre from {config}"));
    }
    let call = Call::find(&text, hook, false)
        .ok_or_else(|| format!("git runs {shown}, which does not run semre: {remedy}"))?;
    call.check(&checkout.top).map_err(|why| format!("{shown} {why}"))?;
    Ok(format!("git runs {shown}"))
}
