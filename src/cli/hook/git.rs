//! Asks git itself where hooks live and what a push sends: the git that runs the hook is the
//! authority on both. No scan comes through here.

use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use bstr::ByteSlice;

use crate::cli::Failure;

/// The folder that git takes hooks from, given `core.hooksPath` and linked work trees.
pub(super) fn hooks_folder() -> Result<PathBuf, Failure> {
    let answer = git(&["rev-parse", "--git-path", "hooks"], "")
        .map_err(|cause| format!("cannot find the hooks: {cause}: run this in a git repository"))?;
    Ok(answer.trim_end_with(|end| end == '\n').to_path()?.to_owned())
}

/// What a push sends of one ref.
pub(super) enum Sent {
    Nothing,
    /// The commits after `base` and, where they hold a merge, after `others`.
    Since {
        base: String,
        others: Vec<String>,
    },
    /// Its whole history.
    Everything,
}

/// What `tip` has that neither `remote`'s tracking refs nor the commits `known` have.
pub(super) fn sent(tip: &str, remote: &str, known: &[&str]) -> Result<Sent, Failure> {
    // A tag may name a tree or a blob, which has no commits to walk.
    if git(&["cat-file", "-t", &format!("{tip}^{{}}")], "")?.trim() != b"commit" {
        return Ok(Sent::Everything);
    }
    let remotes = format!("--remotes={remote}");
    let known: String = known.iter().map(|id| format!("^{id}\n")).collect();
    // The remote's side of a force push may be a commit that was never fetched.
    let walk = ["rev-list", "--boundary", "--ignore-missing", tip, "--stdin", "--not", &remotes];
    let listed = String::from_utf8(git(&walk, &known)?)?;
    let mut bases = listed.lines().filter_map(|line| line.strip_prefix('-')).map(str::to_owned);
    Ok(match bases.next() {
        Some(base) => Sent::Since { base, others: bases.collect() },
        None if listed.is_empty() => Sent::Nothing,
        None => Sent::Everything,
    })
}

fn git(args: &[&str], input: &str) -> Result<Vec<u8>, Failure> {
    let mut command = Command::new("git");
    command.args(args).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().map_err(|error| format!("cannot run git: {error}"))?;
    // git reads all its input before it writes, so this cannot block on a full pipe.
    let sent = child.stdin.take().map(|mut stdin| stdin.write_all(input.as_bytes()));
    let output = child.wait_with_output()?;
    if !output.status.success() {
        return Err(format!("git says \"{}\"", output.stderr.trim().as_bstr()).into());
    }
    sent.transpose()?;
    Ok(output.stdout)
}
