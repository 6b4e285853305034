//! Lowers the findings of credentials that had expired when they were committed.
//!
//! A judge says when a credential expires. It cannot know the commit, because history scans each
//! blob once, however many commits hold it. Today's date is never used, so a scan of one commit
//! gives the same result on any day.

use gix::ObjectId;

use crate::finding::{Finding, Level};
use crate::source::Root;

/// 1 January 2026, which is before this release. Text that is in no commit yet will be committed later.
const BEFORE_ANY_NEW_COMMIT: i64 = 1_767_225_600;

/// A finding of history goes by the commit that added it. Any other goes by the scanned commit,
/// `head`, or else by HEAD, so that what the hook lets through also passes the next scan of the tree.
pub(super) fn lower_expired(findings: &mut [Finding], root: &Root, head: Option<&str>) {
    if findings.iter().all(|finding| finding.expires.is_none()) {
        return;
    }
    let objects = root.store("expiry").ok().map(|store| store.objects());
    let date_of = |commit: Option<&str>| {
        let objects = objects.as_ref()?;
        let id = match commit {
            Some(id) => ObjectId::from_hex(id.as_bytes()).ok()?,
            None => objects.head().ok()??,
        };
        Some(objects.commit(id).ok()?.time)
    };
    for finding in findings {
        let Some(expires) = finding.expires else { continue };
        let commit = finding.history.as_ref().map(|story| &*story.introduced.id).or(head);
        if expires < date_of(commit).unwrap_or(BEFORE_ANY_NEW_COMMIT) {
            finding.level = Level::Note;
            finding.reason = Some(
                "it had expired by the date of its commit, and is in tests, examples or docs"
                    .to_owned(),
            );
        }
    }
}
