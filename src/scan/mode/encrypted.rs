//! Files that a filter such as git-crypt's encrypts on their way from the work tree into git.

use bstr::{BStr, ByteSlice};

use crate::context::repository::State;
use crate::finding::{Finding, Level};
use crate::scan::{Groups, Run, file};
use crate::source::Ledger;
use crate::source::git::index::Index;

/// Parts of the names of filters that encrypt: git-crypt's, transcrypt's and so on.
const FILTERS: [&str; 5] = ["crypt", "sops", "strongbox", "secret", "vault"];

/// Makes notes of the secrets in a file of the work tree, if git holds only its ciphertext.
pub(super) fn excuse(run: &Run<'_>, index: &Index, path: &BStr, findings: &mut [Finding]) {
    let is_secret = |finding: &Finding| finding.raw.is_secret() && finding.level > Level::Note;
    if findings.iter().any(is_secret) && is_encrypted(run, index, path) == Some(true) {
        for finding in findings.iter_mut().filter(|finding| is_secret(finding)) {
            finding.level = Level::Note;
            finding.reason =
                Some("a filter encrypts the file, so git holds only ciphertext".into());
        }
    }
}

/// The attribute alone proves nothing: git passes over a filter that is not set up, and keeps what
/// was committed before it.
fn is_encrypted(run: &Run<'_>, index: &Index, path: &BStr) -> Option<bool> {
    let filter = State::filter_on_disk(run.root, &path.to_str_lossy())?;
    FILTERS.iter().find(|part| filter.contains(**part))?;
    run.root
        .git()?
        .config_snapshot()
        .string(&format!("filter.{filter}.clean"))
        .filter(|it| !it.is_empty())?;
    let objects = run.root.store("").ok()?.objects();
    let files = index.files(&objects, &Ledger::default());
    let Some((_, stored)) = files.iter().find(|(file, _)| file == path) else { return Some(true) };
    let (found, _) =
        file::scan_whole(run, path, &objects.read(stored.id).ok()?, Groups::EVERY_COMMIT, None);
    Some(found.iter().all(|finding| finding.level == Level::Note))
}
