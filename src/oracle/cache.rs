//! Answers that outlast a run, kept under the user's cache folder.
