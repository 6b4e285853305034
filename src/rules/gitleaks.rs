//! Turns a gitleaks config into ours.
