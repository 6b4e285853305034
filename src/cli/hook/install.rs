//! Writes and removes the hook scripts. At every instant git finds a whole hook, old or new.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use bstr::ByteSlice;

use super::git;
use crate::cli::Failure;
use crate::report::visible;
use crate::source::atomic;

const SCRIPT: &str = include_str!("hook.sh");
/// How every release knows a script of semre's.
const MARK: &str = "# Written by `semre hook install`.";
const HOOKS: [&str; 2] = ["pre-commit", "pre-push"];

pub(super) fn install(pre_push: bool) -> Result<(), Failure> {
    let folder = git::hooks_folder()?;
    fs::create_dir_all(&folder).map_err(|error| {
        format!("cannot make {}: {error}: check core.hooksPath", folder.display())
    })?;
    for name in &HOOKS[..=usize::from(pre_push)] {
        let hook = Hook::find(&folder, name);
        hook.install()?;
        let kept = exists(&hook.kept).then(|| format!("; {} runs first", hook.kept.display()));
        say(&format!("installed {}{}", hook.path.display(), kept.unwrap_or_default()));
    }
    Ok(())
}

pub(super) fn uninstall() -> Result<(), Failure> {
    let folder = git::hooks_folder()?;
    let hooks = HOOKS.iter().map(|name| Hook::find(&folder, name));
    let ours: Vec<_> = hooks.filter(|hook| is_ours(&hook.path)).collect();
    if ours.is_empty() {
        say(&format!("{} has no hook of semre's", folder.display()));
    }
    for Hook { path, kept, .. } in ours {
        let (done, outcome) = if exists(&kept) {
            ("restored", fs::rename(&kept, &path))
        } else {
            ("removed", fs::remove_file(&path))
        };
        outcome.map_err(|error| format!("cannot remove {}: {error}", path.display()))?;
        say(&format!("{done} {}", path.display()));
    }
    Ok(())
}

struct Hook {
    name: &'static str,
    /// Where semre's script is, or would be.
    path: PathBuf,
    /// Where the hook that it displaces is kept.
    kept: PathBuf,
}

impl Hook {
    fn find(folder: &Path, name: &'static str) -> Self {
        // `pre-commit install` moves the hook that it finds here, and goes on running it.
        let moved = Some(folder.join(format!("{name}.legacy"))).filter(|moved| is_ours(moved));
        let path = moved.unwrap_or_else(|| folder.join(name));
        Self { name, path, kept: folder.join(format!("{name}.before-semre")) }
    }

    fn install(&self) -> Result<(), Failure> {
        let Self { path, kept, .. } = self;
        let displaces = exists(path) && !is_ours(path);
        if displaces && exists(kept) && fs::read(path).ok() != fs::read(kept).ok() {
            let (path, kept) = (path.display(), kept.display());
            return Err(format!("{path} and {kept} are two hooks: join them, or delete one").into());
        }
        let draft = path.with_extension(format!("semre-{}", std::process::id()));
        atomic::write(&draft, self.script()?.as_bytes())?;
        let put_in_place = || {
            make_executable(&draft)?;
            if displaces && !exists(kept) {
                fs::hard_link(path, kept).or_else(|_| fs::rename(path, kept))?;
            }
            fs::rename(&draft, path)
        };
        put_in_place().map_err(|error| {
            let _ = fs::remove_file(&draft);
            format!("cannot write {}: {error}", path.display()).into()
        })
    }

    /// The script names this binary, since an editor's git often has a PATH without it.
    fn script(&self) -> Result<String, Failure> {
        let semre = std::env::current_exe()?;
        let semre = shlex::try_quote(semre.to_str().unwrap_or_default())?;
        Ok(SCRIPT.replace('\r', "").replace("@HOOK@", self.name).replace("@SEMRE@", &semre))
    }
}

/// True of a link to nothing too.
fn exists(path: &Path) -> bool {
    path.symlink_metadata().is_ok()
}

fn is_ours(path: &Path) -> bool {
    path.is_file() && fs::read(path).is_ok_and(|script| script.contains_str(MARK))
}

#[cfg(unix)]
fn make_executable(path: &Path) -> io::Result<()> {
    fs::set_permissions(path, std::os::unix::fs::PermissionsExt::from_mode(0o755))
}

#[cfg(not(unix))]
fn make_executable(_: &Path) -> io::Result<()> {
    Ok(())
}

fn say(line: &str) {
    // The work is done whether or not anyone hears of it.
    let _ = writeln!(io::stdout(), "semre: {}", visible(line));
}
