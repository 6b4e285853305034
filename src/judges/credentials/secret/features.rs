//! What the model sees of a candidate. Training reads these very numbers, through `semre features`,
//! so any change here needs a new `model::VERSION` and a new training.

use bstr::ByteSlice;

use super::site::{SecretSite, Value};
use crate::context::file::Content;
use crate::judges::credentials::randomness::{Part, PartKind};
use crate::judges::credentials::words::{self, Classes, Holds, words};

/// The measures of `site`, always in one order.
pub(super) fn measure(site: &SecretSite<'_>) -> Vec<f32> {
    let mut measures = Measures(Vec::with_capacity(160));
    measures.of_characters(&site.value);
    measures.of_parts(site);
    measures.of_words(site);
    measures.of_key(site);
    measures.of_line(site);
    measures.0
}

struct Measures(Vec<f32>);

impl Measures {
    fn counts(&mut self, counts: impl IntoIterator<Item = usize>) {
        self.0.extend(counts.into_iter().map(|count| count as f32));
    }

    fn flags(&mut self, flags: impl IntoIterator<Item = bool>) {
        self.0.extend(flags.into_iter().map(f32::from));
    }

    /// Which kinds of character the value has, and its overall form.
    fn of_characters(&mut self, value: &Value<'_>) {
        let text = &*value.text;
        let count = |test: &dyn Fn(&u8) -> bool| text.iter().filter(|byte| test(byte)).count();
        let kinds = [
            u8::is_ascii_lowercase,
            u8::is_ascii_uppercase,
            u8::is_ascii_digit,
            u8::is_ascii_hexdigit,
            u8::is_ascii_punctuation,
        ];
        self.0.extend(kinds.map(|test| count(&test) as f32 / text.len().max(1) as f32));
        // Separators and the syntax of code each say something. All other symbols count alike.
        let sets = [" ", "_", "-", ".", "/\\", ":", ",;", "=", "()[]{}<>|\"'`", "!#$%&*+?@^~"];
        self.counts(sets.map(|set| count(&|byte| set.as_bytes().contains(byte))));
        self.counts([value.length, value.encoding as usize, count(&|byte| !byte.is_ascii())]);
        self.counts([text.first(), text.last()].map(|end| end.map_or(0, character_kind)));
        self.counts([
            text.chunk_by(|a, b| character_kind(a) == character_kind(b)).count(),
            text.split(|byte| !byte.is_ascii_alphanumeric()).map(<[u8]>::len).max().unwrap_or(0),
            text.iter().rev().take_while(|byte| byte.is_ascii_digit()).count(),
        ]);
        let extension = text.rsplit_once_str(".").map_or(0, |(_, end)| end.len());
        self.flags([
            value.is_uuid(),
            value.is_sentence(),
            value.is_passphrase(),
            value.is_decorated_stock(),
            text.iter().all(|byte| matches!(byte, b'A'..=b'Z' | b'2'..=b'7' | b'=')),
            text.holds("://"),
            text.holds("123"),
            (2..=4).contains(&extension),
            value.length.is_multiple_of(4),
        ]);
    }

    /// How much of the value is words, numbers, patterns and random runs.
    fn of_parts(&mut self, site: &SecretSite<'_>) {
        let (value, composition) = (&site.value, site.value.composition());
        let (bits, length) = (composition.bits(), value.text.len().max(1) as f32);
        self.0.extend([
            bits,
            bits / length,
            value.surprise(),
            value.surprise() / length,
            value.regularity(),
        ]);
        self.0.push(composition.share(|kind| matches!(kind, PartKind::CommonWord(_))));
        let others = [PartKind::RareWord, PartKind::Number, PartKind::Drawn];
        self.0.extend(others.map(|wanted| composition.share(|kind| kind == wanted)));
        let rank = |part: &Part| match part.kind {
            PartKind::CommonWord(word) if part.span.len() > 2 => Some(usize::from(word.rank)),
            _ => None,
        };
        let parts = || composition.parts.iter();
        self.counts([
            site.strength() as usize,
            parts().count(),
            parts().filter(|part| part.kind == PartKind::RareWord).count(),
            parts().filter_map(rank).count(),
            parts().filter_map(rank).min().unwrap_or(usize::from(u16::MAX)),
            parts().filter_map(rank).max().unwrap_or(0),
        ]);
    }

    /// What the value's words mean, and whether they echo its surroundings.
    fn of_words(&mut self, site: &SecretSite<'_>) {
        let value = &site.value;
        let text = &*value.text;
        let parts = value.composition().parts.iter().filter(|part| part.span.len() >= 2);
        let parts: Vec<_> =
            parts.map(|part| (&text[part.span.clone()], value.classes(part))).collect();
        let share = |test: &dyn Fn(&[u8], Classes) -> bool| {
            let chosen = parts.iter().filter(|(word, classes)| test(word, *classes));
            chosen.map(|(word, _)| word.len()).sum::<usize>() as f32 / text.len().max(1) as f32
        };
        let credentials =
            [words::PASSWORD | words::PASS, words::SECRET, words::TOKEN | words::KEY | words::AUTH];
        let others =
            [words::FILLER, words::TESTING, words::COMMON, words::CODE, words::ABOUT, words::BOAST];
        for class in credentials.into_iter().chain(others) {
            self.0.push(share(&|_, classes| classes.has(class)));
        }
        for near in [site.key.name, site.key.lead, site.after, site.above] {
            let near: Vec<_> = words(near).collect();
            self.0
                .push(share(&|word, _| near.iter().any(|other| other.eq_ignore_ascii_case(word))));
        }
        let letters = |text: &[u8]| -> Vec<u8> {
            text.iter()
                .filter(|byte| byte.is_ascii_alphabetic())
                .map(u8::to_ascii_lowercase)
                .collect()
        };
        let (own, key) = (letters(text), letters(site.key.name));
        let shared = own.windows(3).filter(|part| key.holds(part)).count() as f32;
        self.0.extend([&own, &key].map(|of| shared / (of.len().max(3) - 2) as f32));
        self.flags(["pass", "secret", "test", "key", "token"].map(|part| own.holds(part)));
        self.flags([own.starts_with(b"my")]);
    }

    /// The words of the value's name, and the signs between the two.
    fn of_key(&mut self, site: &SecretSite<'_>) {
        let key = &site.key;
        let kinds =
            [words::PASSWORD, words::PASS, words::SECRET, words::TOKEN, words::KEY, words::AUTH];
        self.flags(kinds.map(|class| key.word.has(class)));
        let before =
            [words::STRONG, words::WEAK, words::PASSWORD | words::SECRET, words::CREDENTIAL];
        self.flags(before.map(|class| key.prefix.has(class)));
        self.flags(
            [words::ABOUT, words::IDENTIFIER, words::CODE].map(|class| key.suffix.has(class)),
        );
        self.counts([
            key.suffix_words,
            words(key.name).count(),
            key.gap.len(),
            words(key.gap).count(),
        ]);
        self.flags([
            key.is_credentials(),
            (key.prefix | key.suffix).has(words::HASH),
            !key.name.iter().any(u8::is_ascii_lowercase),
            key.name.contains(&b'.'),
            key.lead.trim_ascii().is_empty(),
        ]);
        self.flags(["=", ":", "(", ",", "==", ">", "["].map(|mark| key.gap.holds(mark)));
        self.flags(["\"'", "?&", "$@"].map(|marks| is_one_of(key.lead.last(), marks)));
    }

    /// What else is on the line and the line above, and the kind of file.
    fn of_line(&mut self, site: &SecretSite<'_>) {
        let quote = usize::from(site.quote.is_some());
        let lead = site.before[..site.before.len() - quote].trim_ascii();
        let rest = site.after.get(quote..).unwrap_or_default().trim_ascii_start();
        let count = |marks: &str| lead.iter().filter(|byte| is_one_of(Some(byte), marks)).count();
        self.counts([
            site.form as usize,
            site.before.len(),
            site.after.len(),
            count("("),
            count("\"'`"),
        ]);
        self.flags([
            site.quote.is_some(),
            site.quote == Some(b'`'),
            is_one_of(lead.first(), "#/*;-"),
        ]);
        self.flags([",", "(", "=:>"].map(|marks| is_one_of(lead.last(), marks)));
        self.flags([rest.is_empty(), rest.first().is_some_and(u8::is_ascii_alphanumeric)]);
        self.flags(
            [",;", ")", "+.%", ":=", "([", "\"'`"].map(|marks| is_one_of(rest.first(), marks)),
        );
        let (line, above) = (
            Classes::within(site.key.lead) | Classes::within(site.after),
            Classes::within(site.above),
        );
        self.flags(
            [words::USER, words::CHECK, words::EXAMPLE, words::PUBLIC].map(|class| line.has(class)),
        );
        self.flags([words::USER, words::CREDENTIAL].map(|class| above.has(class)));
        let content = site.file.content;
        self.flags([content.is_code(), content.is_data(), site.file.is_illustration()]);
        self.flags(
            [Content::Settings, Content::Script, Content::Prose, Content::Markup]
                .map(|it| content == it),
        );
    }
}

/// Lower case, upper case, a digit or anything else, as a number.
fn character_kind(byte: &u8) -> usize {
    let kinds = [u8::is_ascii_lowercase, u8::is_ascii_uppercase, u8::is_ascii_digit];
    kinds.iter().position(|is_kind| is_kind(byte)).unwrap_or(kinds.len())
}

fn is_one_of(byte: Option<&u8>, marks: &str) -> bool {
    byte.is_some_and(|byte| marks.as_bytes().contains(byte))
}
