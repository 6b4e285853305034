//! Lists of path globs, read as a `.gitignore` would have them.

use globset::{Candidate, GlobBuilder, GlobSet, GlobSetBuilder};

/// Globs of paths from the root. One with no `/` inside matches at any depth, and one that matches
/// a folder matches all that is in it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Globs(GlobSet);

impl Globs {
    pub(crate) fn new(globs: &[String]) -> Result<Self, String> {
        let mut set = GlobSetBuilder::new();
        for written in globs {
            if written.starts_with('!') {
                return Err(format!(
                    "the glob `{written}` starts with `!`: globs cannot be negated"
                ));
            }
            let glob = written.trim().replace('\\', "/");
            let glob = glob.trim_end_matches('/');
            let glob = match glob.strip_prefix("./").or(glob.strip_prefix('/')) {
                Some(anchored) => anchored.to_owned(),
                None if glob.contains('/') => glob.to_owned(),
                None => format!("**/{glob}"),
            };
            let built = GlobBuilder::new(&glob).literal_separator(true).build();
            set.add(
                built.map_err(|error| {
                    format!("the glob `{written}` is not valid: {}", error.kind())
                })?,
            );
        }
        set.build().map(Self).map_err(|error| error.to_string())
    }

    pub(crate) fn matches(&self, path: &[u8]) -> bool {
        let mut ends = [path.len()].into_iter().chain(memchr::memrchr_iter(b'/', path));
        !self.0.is_empty()
            && ends.any(|end| self.0.is_match_candidate(&Candidate::from_bytes(&path[..end])))
    }
}
