//! What each mode looks at, and what it says when it cannot look.

mod archives;
mod containers;
mod diff;
mod files;
mod history;
mod hostile;
mod incomplete;
mod levels;
mod lfs;
mod random;
mod repositories;
mod shards;
mod staged;
mod tree;
mod versions;

use crate::support::{Outcome, Project, SEMRE, github_token, run};

/// A line that holds a made-up token.
fn leak(seed: u64) -> String {
    format!("token = {}\n", github_token(seed))
}

/// Lines that hold nothing, enough for git to see a file's versions as alike.
fn filler(topic: &str, lines: usize) -> String {
    (0..lines).map(|line| format!("{topic}, line {line}, says nothing at all\n")).collect()
}

impl Project {
    fn credentials(&self, args: &[&str]) -> Outcome {
        self.scan(&[&["--select", "credentials"], args].concat())
    }

    /// [`Self::credentials`], started in `folder`.
    fn credentials_in(&self, folder: impl AsRef<std::path::Path>, args: &[&str]) -> Outcome {
        let mut command = self.command(SEMRE);
        command.current_dir(self.root.join(folder));
        run(command.args(["scan", "--format", "json", "--select", "credentials"]).args(args), b"")
    }

    /// Runs git on `input`, and gives its trimmed output.
    fn git_with(&self, args: &[&str], input: impl AsRef<[u8]>) -> String {
        run(self.command("git").args(args), input.as_ref()).exits(0).stdout.trim().to_owned()
    }

    /// Clones the project to a folder beside it, and gives that folder.
    fn clone_to(&self, name: &str, flags: &[&str]) -> String {
        let (url, to) = (format!("file://{}", self.root.display()), self.outside(name));
        let to = to.to_str().unwrap();
        self.git(&[&["clone"], flags, &[&url, to]].concat());
        to.to_owned()
    }

    /// Stages the work tree and then commits it, and checks that every mode finds just `places`.
    #[track_caller]
    fn every_mode_finds(&self, places: &[&str]) {
        self.git(&["commit", "--allow-empty", "-m", "Start"]);
        self.git(&["add", "-A"]);
        self.credentials(&["--staged"]).finds(places);
        self.commit("Add");
        for mode in [&[][..], &["--diff", "HEAD~"], &["--history"]] {
            self.credentials(mode).finds(places);
        }
    }
}

impl Outcome {
    /// Each finding as `path:line`, or `path!member:line`.
    #[track_caller]
    fn lines(&self) -> Vec<String> {
        let line = |finding: &serde_json::Value| {
            let member = finding["member"].as_str().map(|it| format!("!{it}")).unwrap_or_default();
            format!("{}{member}:{}", finding["path"].as_str().unwrap(), finding["line"])
        };
        self.findings().iter().map(line).collect()
    }

    /// Asserts that the scan was complete, and found just `places`.
    #[track_caller]
    fn finds(self, places: &[&str]) -> Self {
        assert_eq!(self.lines(), places, "{}", self.stderr);
        self.exits(i32::from(!places.is_empty()))
    }

    /// Asserts that the scan found `places`, and owned up to missing something, in `words`.
    #[track_caller]
    fn misses(self, words: &str, places: &[&str]) -> Self {
        assert_eq!(self.lines(), places);
        assert_eq!(self.json()["complete"], false);
        self.exits(2).says(words)
    }

    #[track_caller]
    fn skipped(&self, kind: &str) -> u64 {
        self.json()["summary"]["skipped"][kind].as_u64().unwrap_or(0)
    }
}
