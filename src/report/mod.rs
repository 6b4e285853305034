//! Findings to text, a module a format.
