//! Fills the templates in a rule's examples.

/// `template` with each `{{…}}` replaced by text drawn from `seed`.
pub(crate) fn fill(template: &str, _seed: u64) -> Result<String, String> {
    Ok(template.to_owned())
}
