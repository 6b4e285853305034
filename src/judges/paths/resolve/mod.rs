//! Says which folders a reference leads from. For an import, its language's own rules and the
//! project's settings decide that. For any other reference, its form lists them.

mod base;
mod go;
mod java;
mod javascript;
mod json;
mod php;
mod python;
mod rust;

pub(super) use base::{Base, Lookup, Route, Time};
pub(super) use python::{can_import as python_can_import, is_module_name as is_python_module_name};

use super::form::ImportLanguage;
use crate::context::path::{folder, folders, join, stem};

/// The folders to look in, the surest first.
pub(super) fn bases(lookup: &Lookup<'_>) -> Vec<Base> {
    match lookup.reference.form.language() {
        Some(ImportLanguage::JavaScript) => javascript::bases(lookup),
        Some(ImportLanguage::Python) => python::bases(lookup),
        Some(ImportLanguage::Go) => go::bases(lookup),
        Some(ImportLanguage::Php) => php::bases(lookup),
        Some(ImportLanguage::Rust) => rust::bases(lookup),
        Some(ImportLanguage::Java) => java::bases(lookup),
        None => listed_bases(lookup),
    }
}

fn listed_bases(Lookup { reference, document, .. }: &Lookup<'_>) -> Vec<Base> {
    let expand = |pattern: &String| {
        let (start, below) = pattern.split_once('/').unwrap_or((pattern, ""));
        let starts = match start {
            "" => vec![String::new()],
            "." => vec![folder(document).to_owned()],
            "%" => vec![join(folder(document), stem(document))],
            "^" => folders(document).map(str::to_owned).collect(),
            _ => Vec::new(),
        };
        let descend = |start: String| if below.is_empty() { start } else { join(&start, below) };
        starts.into_iter().map(descend).collect::<Vec<_>>()
    };
    let known = reference.form.from.iter().flat_map(expand).map(Base::known);
    let guessed = reference.form.or_from.iter().flat_map(expand).enumerate();
    known.chain(guessed.map(|(nth, folder)| Base::known(folder).guessed(nth))).collect()
}
