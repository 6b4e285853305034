//! The paths that a repository has, and once had.
