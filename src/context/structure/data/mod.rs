//! The keys and values of a file of data. Each format's parser fills the same tree.

mod csv;
mod hcl;
mod json;
mod lines;
mod toml;

mod tree;
mod xml;
mod yaml;

pub(crate) use tree::{Data, Field};

use super::utf8;
use crate::context::file::Format;

/// A larger file is read by its lines.
const MAX_PARSED_BYTES: usize = 4 << 20;

impl Data {
    /// A template or a broken file falls back to what its lines and their indentation say.
    pub(crate) fn parse(format: Format, text: &[u8]) -> Self {
        let parsed = (text.len() <= MAX_PARSED_BYTES).then(|| Self::parse_strictly(format, text));
        parsed.flatten().unwrap_or_else(|| lines::parse(text).finish(text))
    }

    /// None unless the format has a parser, and that accepts the text.
    pub(crate) fn parse_strictly(format: Format, text: &[u8]) -> Option<Self> {
        let tree = match format {
            Format::Yaml => yaml::parse(&utf8::as_str(text)),
            Format::Json => json::parse(&utf8::as_str(text)),
            Format::Toml => toml::parse(&utf8::as_str(text)),
            Format::Hcl => hcl::parse(text),
            Format::Xml => xml::parse(&utf8::as_str(text)),
            Format::Csv => Some(csv::parse(text)),
            Format::Pairs | Format::Markdown => None,
        };
        Some(tree?.finish(text))
    }
}

#[cfg(test)]
mod tests {
    use bstr::ByteSlice;
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn every_format_gives_the_key_path_and_the_neighbours() {
        for (format, text, path) in [
            (Format::Yaml, "é: 1\n---\ndb:\n  - user: ann # c\n    pass: 'HERE' # d\n", "db.pass"),
            (Format::Yaml, "db: {user: ann, pass: [HERE]}", "db.pass"),
            (Format::Yaml, "db:\n  user: ann\n  pass: |\n    HERE\n", "db.pass"),
            (Format::Yaml, "{{- if .a }}\ndb:\n- user: ann\n{{ end }}\n  pass: HERE\n", "db.pass"),
            (Format::Json, r#"{"db": [{"user": "ann", /* c */ "pass": "HERE",}]}"#, "db.pass"),
            (
                Format::Json,
                "{\n \"db\": {\n  \"user\": \"ann\",\n  \"pass\": \"HERE\",\n <%= a %>",
                "db.pass",
            ),
            (Format::Toml, "[[a.db]]\nuser = 'ann'\npass = \"\"\"HERE\"\"\"", "a.db.pass"),
            (
                Format::Hcl,
                "variable \"db\" {\n user = \"ann\"\n pass = [\"HERE\"]\n}",
                "variable.db.pass",
            ),
            (Format::Xml, "<a><db user='ann'><pass> HERE </pass></db></a>", "a.db.pass"),
            (Format::Pairs, "[db]\nuser = ann\n; c\npass=HERE", "db.pass"),
            (Format::Pairs, "export user=ann\npass=\"HERE\" # c", "pass"),
            (Format::Csv, "Staff\nAs of May,,\nuser,pass,city\nann,HERE,Oslo\n", "pass"),
            (Format::Csv, "user;pass\n\"a\nb\";c\nann;\"HERE\"\n", "pass"),
        ] {
            let data = Data::parse(format, text.as_bytes());
            let field = data.at(text.find("HERE").unwrap()).expect(text);
            assert_eq!(field.value().as_bstr(), "HERE", "{text}");
            assert_eq!(bstr::join(".", field.key_path()).as_bstr(), path, "{text}");
            let user = field.named().unwrap().sibling("user").unwrap();
            assert_eq!(user.value().as_bstr(), "ann", "{text}");
        }
    }

    #[test]
    fn deep_nesting_is_no_fault() {
        use Format::{Hcl, Json, Toml, Xml, Yaml};
        for (format, part) in
            [(Yaml, "- "), (Json, "["), (Toml, "a=["), (Toml, "a."), (Hcl, "a{"), (Xml, "<a>")]
        {
            let text = part.repeat(20_000) + "b=1";
            assert!(Data::parse(format, text.as_bytes()).values().count() <= 3);
        }
    }

    proptest! {
        #[test]
        fn every_value_lies_in_the_text(text in r#"([a-cé ]|[-:=,;\[\]{}<>/"'|#\n\\]|: |\n  ){0,40}"#) {
            use Format::{Csv, Hcl, Json, Pairs, Toml, Xml, Yaml};
            for format in [Yaml, Json, Toml, Hcl, Xml, Pairs, Csv] {
                for field in Data::parse(format, text.as_bytes()).values() {
                    prop_assert!(text.as_bytes().get(field.span()).is_some());
                }
            }
        }
    }
}
