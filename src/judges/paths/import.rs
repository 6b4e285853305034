//! Asks a language's grammar whether some text names a module that is imported. Only the statement
//! around the text is parsed, so this is quick in a file of any size, and works in a page's script.

use std::ops::Range;

use bstr::ByteSlice;

use super::form::ImportLanguage;
use super::place::Place;
use crate::context::structure::SyntaxKind;
use crate::context::structure::code::{Language, Outline, Sign};

/// A module's name in an import.
pub(super) struct Import<'a> {
    /// The package that it is taken from: `shop` for the `cart` of `from shop import cart`.
    pub package: Option<&'a str>,
    /// Whether the code goes on to use this name, so that a new one needs more than one edit.
    pub binds_name: bool,
}

impl<'a> Import<'a> {
    pub(super) fn at(place: &Place<'a>, language: ImportLanguage) -> Option<Self> {
        let (context, start) = (place.context, place.span.start);
        if context.syntax_at(start)? == SyntaxKind::Comment {
            return None;
        }
        let statement = context.statement_at(start)?;
        let call = statement.call.filter(|_| language == ImportLanguage::JavaScript);
        let span = call.map_or(statement.span, |call| call.span);
        let modules = module_names(place, span.clone(), language)?;
        // A string's quotes are part of its node.
        let is_place =
            |name: &Range<usize>| name.contains(&start) && name.len() <= place.span.len() + 2;
        let nth = modules.iter().position(is_place)?;
        let is_from = place.text[span].starts_with(b"from");
        match language {
            ImportLanguage::Python if is_from && nth > 0 => {
                let package = place.text[modules[0].clone()].to_str().ok();
                Some(Self { package, binds_name: true })
            }
            ImportLanguage::Python => Some(Self {
                package: None,
                binds_name: !is_from && !place.after().starts_with(b" as "),
            }),
            ImportLanguage::JavaScript | ImportLanguage::Go => {
                Some(Self { package: None, binds_name: false })
            }
            ImportLanguage::Rust if !is_in_usual_file(place) => None,
            ImportLanguage::Rust | ImportLanguage::Php | ImportLanguage::Java => {
                Some(Self { package: None, binds_name: true })
            }
        }
    }
}

/// Where the statement at `span` names modules.
fn module_names(
    place: &Place<'_>,
    span: Range<usize>,
    language: ImportLanguage,
) -> Option<Vec<Range<usize>>> {
    let (extension, opening) = match language {
        ImportLanguage::JavaScript => ("ts", ""),
        ImportLanguage::Python => ("py", ""),
        ImportLanguage::Go => ("go", ""),
        ImportLanguage::Php => ("php", "<?php "),
        ImportLanguage::Rust => ("rs", ""),
        ImportLanguage::Java => ("java", ""),
    };
    let source = [opening.as_bytes(), &place.text[span.clone()], b";\n"].concat();
    let outline = Outline::parse(Language::with_extension(extension)?, &source).ok()?;
    let in_document = |at: usize| (span.start + at - opening.len()).min(span.end);
    let names = outline.signs_in(opening.len()..source.len(), Sign::Module);
    Some(names.map(|name| in_document(name.start)..in_document(name.end)).collect())
}

/// Whether a Rust module has a file of its own name: it has no body and no `#[path]`, and is not
/// inside another module's body.
fn is_in_usual_file(place: &Place<'_>) -> bool {
    let attributes = place.lines_above().take_while(|line| line.starts_with(b"#["));
    place.after().starts_with(b";")
        && !place.before().starts_with(b" ")
        && !attributes.chain([place.before()]).any(|line| line.contains_str("path"))
}
