//! Keeps secrets out of every output.
//!
//! While a document is described, `extent` says how far each of its secrets reaches, and `document`
//! marks them in the text that its findings keep. When all findings are known, `findings` hides
//! each value that was found anywhere in the scan, wherever it stands.

mod document;
mod extent;
mod findings;
mod values;

pub(super) use document::DocumentSecrets;
pub(super) use extent::whole_secret;
pub(crate) use findings::ScanSecrets;
pub(super) use values::SecretValues;
