//! Reads what a shell script would do about semre. It never runs one, since a project's other hooks
//! may take minutes and change files.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

use super::exit_code::{ShellOptions, fails_with, split_at_semicolons, words_of};
use super::name::Hook;
use crate::source::content;

/// Where npm puts a project's programs.
pub(super) const NODE_PROGRAMS: &str = "node_modules/.bin";
/// Programs that look for a command among a project's packages, as well as on PATH.
const LAUNCHERS: [&str; 8] = ["npx", "npm", "pnpm", "yarn", "bun", "bunx", "uv", "poetry"];

/// A command that runs semre.
pub(super) struct Call {
    program: String,
    /// Whether the project's packages are searched for the program.
    pub in_packages: bool,
    /// Whether the script fails when semre does.
    is_obeyed: bool,
}

impl Call {
    /// The first that `script` comes to. Under `sh -e`, a script `stops_on_error`.
    pub(super) fn find(script: &str, hook: Hook, mut stops_on_error: bool) -> Option<Self> {
        let script = script.replace("\\\n", " ");
        let is_code = |line: &&str| !line.trim().is_empty() && !line.trim().starts_with('#');
        let commands: Vec<&str> =
            script.lines().filter(is_code).flat_map(split_at_semicolons).collect();
        stops_on_error |= script.lines().next().is_some_and(|it| it.ends_with("sh -e"));
        for (index, line) in commands.iter().enumerate() {
            let words = words_of(line);
            let words: Vec<&str> = words.iter().map(String::as_str).collect();
            if let Some(at) = (0..words.len()).find(|at| scans(&words[*at..], hook)) {
                let (before, after) = words.split_at(at);
                if before.last().is_some_and(|word| ["echo", "printf"].contains(word)) {
                    continue;
                }
                let options =
                    ShellOptions { stops_on_error, has_pipefail: script.contains("pipefail") };
                let is_obeyed = fails_with(before, after, &commands[index + 1..], options);
                let in_packages = before.iter().any(|word| LAUNCHERS.contains(word));
                return Some(Self { program: after[0].to_owned(), in_packages, is_obeyed });
            }
            // An indented line is taken to be conditional.
            let is_certain = !line.starts_with([' ', '\t']);
            match words[..] {
                ["exit", ..] if is_certain => return None,
                ["exec", program, ..] if is_certain && !program.contains(['<', '>']) => {
                    return None;
                }
                ["set", flags, ..] if flags.contains('e') => {
                    stops_on_error = flags.starts_with('-');
                }
                _ => {}
            }
        }
        None
    }

    /// Why the call, made from `top`, would stop nothing.
    pub(super) fn check(&self, top: &Path) -> Result<(), String> {
        if !self.is_obeyed {
            return Err("runs semre but ignores its exit code: end that line with `|| exit`".into());
        }
        let folders = if self.in_packages { &[NODE_PROGRAMS, ".venv/bin"][..] } else { &[] };
        let in_folder = |folder: &&str| can_run(&format!("{folder}/{}", self.program), top);
        // What a variable holds cannot be known here.
        if self.program.contains('$')
            || can_run(&self.program, top)
            || folders.iter().any(in_folder)
        {
            return Ok(());
        }
        let remedy = if self.program.contains('/') { "install it" } else { "put it on PATH" };
        Err(format!("runs `{}`, which cannot be found: {remedy}", self.program))
    }
}

/// Whether `words` start with a command of semre's that scans for `hook`.
fn scans(words: &[&str], hook: Hook) -> bool {
    let is_semre = |word: &str| Path::new(word).file_stem().is_some_and(|name| name == "semre");
    match *words {
        [program, "scan", ..] => is_semre(program),
        [program, "hook", "run", caller, ..] => {
            is_semre(program) && (caller == hook.name() || caller == "framework")
        }
        _ => false,
    }
}

/// Whether a shell in `folder` would find `program`.
pub(super) fn can_run(program: &str, folder: &Path) -> bool {
    let places: Vec<PathBuf> = match program.contains('/') {
        true => vec![folder.to_owned()],
        false => env::split_paths(&env::var_os("PATH").unwrap_or_default()).collect(),
    };
    let names = [program.to_owned(), format!("{program}{}", env::consts::EXE_SUFFIX)];
    places.iter().any(|place| names.iter().any(|name| is_executable(&place.join(name))))
}

/// Whether the hook `script` of the manager `name` can start it: from PATH, from the project's
/// packages, or by a path in the script.
pub(super) fn can_start(name: &str, script: &str, top: &Path) -> bool {
    let words = script.lines().skip(1).filter_map(shlex::split).flatten();
    let mut paths = words.filter_map(|word| Some(word.rsplit('=').next()?.to_owned()));
    can_run(name, top)
        || can_run(&format!("{NODE_PROGRAMS}/{name}"), top)
        || paths.any(|path| path.contains('/') && can_run(&path, top))
}

/// A file's text; none where it cannot be read.
pub(super) fn read(path: &Path) -> String {
    let bytes = path.is_file().then(|| content::read_file(path).ok()).flatten();
    String::from_utf8_lossy(&bytes.unwrap_or_default()).into_owned()
}

#[cfg(unix)]
pub(super) fn is_executable(path: &Path) -> bool {
    use std::os::unix::fs::PermissionsExt;
    fs::metadata(path).is_ok_and(|it| it.is_file() && it.permissions().mode() & 0o111 != 0)
}

#[cfg(not(unix))]
pub(super) fn is_executable(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|it| it.is_file())
}

#[cfg(unix)]
pub(super) fn make_executable(path: &Path) -> io::Result<()> {
    fs::set_permissions(path, std::os::unix::fs::PermissionsExt::from_mode(0o755))
}

#[cfg(not(unix))]
pub(super) fn make_executable(_: &Path) -> io::Result<()> {
    Ok(())
}
