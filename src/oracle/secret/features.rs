//! What the model sees of a value. Training reads these very numbers, through `semre features`.

use bstr::ByteSlice;

use super::site::Site;
use super::words::{self, Classes, hash, words};
use crate::oracle::entropy::shannon;
use crate::oracle::token::is_common_pair;

/// The number of buckets that words are hashed to.
pub(super) const BUCKETS: usize = 1 << 13;
/// How much of a long value is measured.
const MEASURED: usize = 128;

/// Gives each measure of `site`, always in one order.
pub(super) fn measures(site: &Site<'_>, emit: &mut impl FnMut(f32)) {
    of_characters(site.value, emit);
    of_words(site, emit);
    of_key(site, emit);
    of_line(site, emit);
}

/// Gives the bucket of each word of `site`, by its role.
pub(super) fn buckets(site: &Site<'_>, emit: &mut impl FnMut(usize)) {
    let mut put = |role: u8, text: &[u8]| emit((hash(role, text) >> 32) as usize % BUCKETS);
    let value = &site.value[..site.value.len().min(MEASURED)];
    words(site.key.name).for_each(|word| put(b'k', word));
    put(b'l', words(site.key.name).last().unwrap_or_default());
    put(b'n', site.key.name);
    words(value).filter(|word| word.len() >= 3).take(6).for_each(|word| put(b'v', word));
    put(b'w', value);
    put(b'g', site.key.gap);
    put(b'a', &site.after[..site.after.len().min(2)]);
    put(b'e', site.file.extension);
    words(&site.key.lead[site.key.lead.len().saturating_sub(40)..])
        .for_each(|word| put(b'b', word));
}

fn flags(emit: &mut impl FnMut(f32), flags: impl IntoIterator<Item = bool>) {
    flags.into_iter().for_each(|flag| emit(f32::from(flag)));
}

fn of_characters(whole: &[u8], emit: &mut impl FnMut(f32)) {
    let value = &whole[..whole.len().min(MEASURED)];
    let length = value.len().max(1) as f32;
    let count = |test: &dyn Fn(&u8) -> bool| value.iter().filter(|byte| test(byte)).count() as f32;
    let entropy = shannon(value) as f32;
    [whole.len() as f32, entropy, entropy / length.log2().max(1.0)]
        .into_iter()
        .for_each(&mut *emit);
    for test in [
        u8::is_ascii_lowercase,
        u8::is_ascii_uppercase,
        u8::is_ascii_digit,
        u8::is_ascii_hexdigit,
        u8::is_ascii_punctuation,
    ] {
        emit(count(&test) / length);
    }
    for set in [" ", "_", "-", ".", "/\\", ":", ",;", "=", "+", "!@#$^&*?~", "%", "()[]{}<>|\"'`"] {
        emit(count(&|byte| set.as_bytes().contains(byte)));
    }
    emit(count(&|byte| !byte.is_ascii()));

    let kind = |byte: u8| match byte {
        b'a'..=b'z' => 0,
        b'A'..=b'Z' => 1,
        b'0'..=b'9' => 2,
        _ => 3,
    };
    let pairs = |test: &dyn Fn(u8, u8) -> bool| {
        value.windows(2).filter(|pair| test(pair[0], pair[1])).count() as f32
    };
    emit(pairs(&|a, b| kind(a) != kind(b)) / length);
    emit(pairs(&|a, b| a == b) / length);
    emit(pairs(&|a, b| a.wrapping_add(1) == b) / length);
    emit(pairs(&|a, b| kind(a) == 2 && kind(b) < 2));
    let letter_pairs = pairs(&|a, b| kind(a) < 2 && kind(b) < 2);
    emit(if letter_pairs == 0.0 {
        -1.0
    } else {
        pairs(&|a, b| is_common_pair([a, b])) / letter_pairs
    });
    let longest = |same: &dyn Fn(&u8, &u8) -> bool| {
        value.chunk_by(same).map(<[u8]>::len).max().unwrap_or(0) as f32
    };
    emit(longest(&|a, b| a == b));
    emit(longest(&|a, b| a.wrapping_add(1) == *b));
    emit(longest(&|a, b| a.is_ascii_alphanumeric() && b.is_ascii_alphanumeric()));
    emit(longest(&|a, b| a.is_ascii_lowercase() && b.is_ascii_lowercase()));
    emit(value.iter().rev().take_while(|byte| byte.is_ascii_digit()).count() as f32);
    [whole.first(), whole.last()]
        .into_iter()
        .for_each(|end| emit(end.map_or(0.0, |byte| kind(*byte) as f32)));
    let is_uuid = value.len() == 36 && value.split_str("-").map(<[u8]>::len).eq([8, 4, 4, 4, 12]);
    let is_base32 = value.iter().all(|byte| matches!(byte, b'A'..=b'Z' | b'2'..=b'7' | b'='));
    let extension = value.rsplit_once_str(".").map_or(0, |(_, end)| end.len());
    flags(
        emit,
        [
            is_uuid,
            is_base32,
            value.contains_str("://"),
            value.contains_str("..."),
            (2..=4).contains(&extension),
            whole.len().is_multiple_of(4),
        ],
    );
}

fn of_words(site: &Site<'_>, emit: &mut impl FnMut(f32)) {
    let value = &site.value[..site.value.len().min(MEASURED)];
    let long_words = || words(value).filter(|word| word.len() >= 2);
    let share = |test: &dyn Fn(&[u8]) -> bool| {
        long_words().filter(|word| test(word)).map(<[u8]>::len).sum::<usize>() as f32
            / value.len().max(1) as f32
    };
    emit(words(value).count() as f32);
    emit(share(&|word| word.len() >= 4));
    emit(share(&|word| Classes::of(word) != Classes::default()));
    for class in
        [words::PASSWORD | words::PASS, words::SECRET, words::TOKEN | words::KEY | words::AUTH]
    {
        emit(share(&|word| Classes::of_compound(word).has(class)));
    }
    for class in [words::FILLER, words::TESTING, words::COMMON, words::CODE, words::ABOUT] {
        emit(share(&|word| Classes::of(word).has(class)));
    }
    for text in [site.key.name, site.key.lead, site.after, site.above] {
        emit(share(&|word| words(text).any(|other| other.eq_ignore_ascii_case(word))));
    }
}

fn of_key(site: &Site<'_>, emit: &mut impl FnMut(f32)) {
    let key = &site.key;
    flags(
        emit,
        [words::PASSWORD, words::PASS, words::SECRET, words::TOKEN, words::KEY, words::AUTH]
            .map(|class| key.word.has(class)),
    );
    flags(
        emit,
        [words::STRONG, words::WEAK, words::PASSWORD | words::SECRET, words::CREDENTIAL]
            .map(|class| key.prefix.has(class)),
    );
    flags(emit, [words::ABOUT, words::IDENTIFIER, words::CODE].map(|class| key.suffix.has(class)));
    [key.suffix_words, words(key.name).count(), key.gap.len(), words(key.gap).count()]
        .into_iter()
        .for_each(|count| emit(count as f32));
    flags(
        emit,
        [
            !key.name.iter().any(u8::is_ascii_lowercase),
            key.name.contains(&b'.'),
            key.lead.trim_ascii().is_empty(),
        ],
    );
    flags(emit, ["=", ":", "(", ",", "==", ">", "["].map(|mark| key.gap.contains_str(mark)));
    flags(
        emit,
        [b"\"'".as_slice(), b"?&", b"$@"]
            .map(|marks| key.lead.last().is_some_and(|byte| marks.contains(byte))),
    );
}

fn of_line(site: &Site<'_>, emit: &mut impl FnMut(f32)) {
    [site.form as usize, site.before.len(), site.after.len()]
        .into_iter()
        .for_each(|count| emit(count as f32));
    flags(
        emit,
        [site.quote.is_some(), site.quote == Some(b'`'), site.is_in_string(), site.is_in_comment()],
    );
    let rest =
        site.after.get(usize::from(site.quote.is_some())..).unwrap_or_default().trim_ascii_start();
    flags(emit, [rest.is_empty(), rest.first().is_some_and(u8::is_ascii_alphanumeric)]);
    flags(
        emit,
        [b",;".as_slice(), b")", b"+.%", b":=", b"(["]
            .map(|marks| rest.first().is_some_and(|byte| marks.contains(byte))),
    );
    let (line, above) =
        (Classes::within(site.key.lead) | Classes::within(site.after), Classes::within(site.above));
    flags(
        emit,
        [words::USER, words::CHECK, words::EXAMPLE, words::PUBLIC].map(|class| line.has(class)),
    );
    flags(emit, [words::USER, words::CREDENTIAL].map(|class| above.has(class)));
    let kinds =
        [words::SOURCE, words::SETTINGS, words::SCRIPT, words::DATA, words::PROSE, words::MARKUP];
    flags(emit, kinds.map(|kind| site.file.kind.has(kind)));
    flags(emit, [site.file.is_illustration()]);
}
