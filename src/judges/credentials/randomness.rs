//! The one test of whether text looks random.
//!
//! A text is split into the [`Part`]s that describe it in the fewest bits: words, numbers, patterns
//! such as `abcd`, and runs of evenly drawn characters. `prod-key-2024` is cheapest as two words and
//! a year. `prod-x7Qp2LmZ94kT` is cheapest as a word and a drawn run, because spelling that run as
//! words costs far more than drawing it does. No symbol or script has a rule of its own.

use std::ops::Range;

use bstr::ByteSlice;

use super::vocabulary::{self, VOCABULARY, Word};

/// How many characters are read, so that each question costs little.
const REACH: usize = 128;
/// The drawn bits that make a text random: ten letters and digits, or fourteen hex digits.
const RANDOM_BITS: f32 = 56.0;
/// The bits that words and patterns must save, to show that a person typed a text.
const TYPED_MARGIN: f32 = 16.0;

// What it costs, in bits, to start each kind of part. A drawn run costs the most, so that a short
// odd word is not taken for one.
const START_WORD: f32 = 2.0;
const START_NUMBER: f32 = 4.0;
const START_PATTERN: f32 = 9.0;
const START_DRAWN: f32 = 14.0;
/// A character such as `-` between words, and any other symbol.
const SEPARATOR: f32 = 2.5;
const SYMBOL: f32 = 7.5;
/// A digit or a symbol in place of a letter, as in `s3cret`.
const DISGUISE: f32 = 4.0;
const DIGIT: f32 = 3.8;
const YEAR: f32 = 6.0;
/// Each character of a pattern, such as `1234` or `zzzz`.
const STEP: f32 = 0.3;
const SHORTEST_SEQUENCE: usize = 3;
const SHORTEST_REPEAT: usize = 5;
/// People who make up a key often take turns with letters and digits, for longer than chance does.
const SHORTEST_ALTERNATION: usize = 20;
const LONGEST_WORD: usize = 16;
const SHORTEST_KEY: usize = 12;
const LONGEST_ACRONYM: usize = 4;

// The classes of characters, as bits of a set.
const LOWER_HEX: u16 = 1;
const UPPER_HEX: u16 = 1 << 1;
const LOWER: u16 = LOWER_HEX | 1 << 2;
const UPPER: u16 = UPPER_HEX | 1 << 3;
const DIGITS: u16 = 1 << 4;
const DASH: u16 = 1 << 5;
const BASE64_SIGNS: u16 = DASH | 1 << 6;
const SYMBOLS: u16 = BASE64_SIGNS | 1 << 7;
const OTHER_LOWER: u16 = 1 << 8;
const OTHER_UPPER: u16 = 1 << 9;
const SPACE: u16 = 1 << 10;

/// The alphabets that generators draw from, each with the bits of one draw.
const ALPHABETS: [(u16, f32); 11] = [
    (LOWER_HEX | DIGITS, 4.0),
    (UPPER_HEX | DIGITS, 4.0),
    (LOWER_HEX | UPPER_HEX | DIGITS | DASH, 4.4),
    (LOWER, 4.7),
    (LOWER | DIGITS, 5.2),
    (UPPER | DIGITS, 5.2),
    (LOWER | UPPER | DIGITS, 5.95),
    (LOWER | DIGITS | SYMBOLS, 6.1),
    (LOWER | UPPER | DIGITS | BASE64_SIGNS, 6.1),
    (LOWER | UPPER | DIGITS | SYMBOLS, 6.55),
    (!SPACE, 6.8),
];

/// What a part of a text is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum PartKind {
    /// A word that programmers often use, perhaps with digits for letters.
    CommonWord(Word),
    /// Any other letters that read as a word.
    RareWord,
    Number,
    /// A sequence such as `abcd`, `0000` or `a1b2c3`.
    Pattern,
    /// A copy of earlier text.
    Repeat,
    Separator,
    Symbol,
    /// Characters that were drawn at random.
    Drawn,
}

/// A stretch of a text, with the bits that it takes to describe it.
#[derive(Clone, Debug)]
pub(super) struct Part {
    pub kind: PartKind,
    /// Its bytes in the text.
    pub span: Range<usize>,
    pub bits: f32,
}

/// The cheapest description of the start of a text.
pub(super) struct Composition {
    pub parts: Vec<Part>,
    /// The bits that the text would take if all of it were drawn, from the smallest alphabet that has its characters.
    bits_if_drawn: f32,
}

impl Composition {
    pub(super) fn of(text: &[u8]) -> Self {
        let characters: Vec<_> = text.char_indices().take(REACH).map(Character::new).collect();
        let classes = characters.iter().fold(0, |all, character| all | character.class);
        let mut fitting =
            [(DIGITS, 3.3)].into_iter().chain(ALPHABETS).filter(|(has, _)| classes & !has == 0);
        let draw = fitting.next().map_or(SYMBOL, |(_, draw)| draw);
        Self {
            parts: Splitter::new(&characters).split(),
            bits_if_drawn: draw * characters.len() as f32,
        }
    }

    /// Whether enough of the text was drawn at random for it to be a key.
    pub(super) fn looks_random(&self) -> bool {
        let drawn = self
            .parts
            .iter()
            .filter(|part| part.kind == PartKind::Drawn && part.span.len() > LONGEST_ACRONYM);
        drawn.map(|part| (part.bits - START_DRAWN).max(0.0)).sum::<f32>() >= RANDOM_BITS
    }

    /// Whether the text looks random, and not just some part of it.
    pub(super) fn is_mostly_random(&self) -> bool {
        self.looks_random() && self.share(|kind| kind == PartKind::Drawn) >= 0.6
    }

    /// Whether the text has far more order than chance gives. A drawn text is described in
    /// [`TYPED_MARGIN`] fewer bits than its draws took less than once in 2¹⁶ times.
    pub(super) fn looks_typed(&self) -> bool {
        let unexplained = self.share(|kind| matches!(kind, PartKind::Drawn | PartKind::Number));
        self.parts.is_empty()
            || unexplained <= 0.4 && self.bits() + TYPED_MARGIN <= self.bits_if_drawn
    }

    /// The share of the text that is in parts of the wanted kinds.
    pub(super) fn share(&self, is_wanted: impl Fn(PartKind) -> bool) -> f32 {
        let wanted = self.parts.iter().filter(|part| is_wanted(part.kind));
        let length = self.parts.last().map_or(1, |last| last.span.end);
        wanted.map(|part| part.span.len()).sum::<usize>() as f32 / length as f32
    }

    pub(super) fn bits(&self) -> f32 {
        self.parts.iter().map(|part| part.bits).sum()
    }
}

struct Character {
    span: Range<usize>,
    class: u16,
    value: char,
}

impl Character {
    fn new((start, end, value): (usize, usize, char)) -> Self {
        let class = match value {
            'a'..='f' => LOWER_HEX,
            'g'..='z' => LOWER & !LOWER_HEX,
            'A'..='F' => UPPER_HEX,
            'G'..='Z' => UPPER & !UPPER_HEX,
            '0'..='9' => DIGITS,
            '-' => DASH,
            '_' | '+' | '/' | '=' => BASE64_SIGNS & !DASH,
            _ if value.is_whitespace() => SPACE,
            _ if value.is_uppercase() => OTHER_UPPER,
            _ if value.is_alphabetic() => OTHER_LOWER,
            _ => SYMBOLS & !BASE64_SIGNS,
        };
        Self { span: start..end, class, value }
    }

    fn is(&self, classes: u16) -> bool {
        self.class & classes != 0
    }

    /// The letter that it may stand for in a disguised word.
    fn disguised_letter(&self) -> Option<char> {
        Some(match self.value {
            '0' => 'o',
            '1' => 'i',
            '3' => 'e',
            '4' | '@' => 'a',
            '5' | '$' => 's',
            '7' => 't',
            _ => return None,
        })
    }

    /// How far it is from `last` in the alphabet, or among the digits.
    fn step_from(&self, last: &Self) -> i32 {
        match (last.value.to_ascii_lowercase(), self.value.to_ascii_lowercase()) {
            ('9', '0' | 'a') => 1,
            ('0', '9') => -1,
            (from, to) => to as i32 - from as i32,
        }
    }
}

/// The last part of the cheapest known description of the characters before some position.
#[derive(Clone, Copy)]
struct Ending {
    total_bits: f32,
    start: usize,
    kind: PartKind,
}

/// Finds the cheapest description by dynamic programming, from the left.
struct Splitter<'a> {
    text: &'a [Character],
    best: Vec<Ending>,
}

impl<'a> Splitter<'a> {
    fn new(text: &'a [Character]) -> Self {
        let unreached = Ending { total_bits: f32::INFINITY, start: 0, kind: PartKind::Symbol };
        let mut best = vec![unreached; text.len() + 1];
        best[0].total_bits = 0.0;
        Self { text, best }
    }

    fn split(mut self) -> Vec<Part> {
        // For each alphabet, the start of the cheapest run that is still going on.
        let mut runs = [None::<usize>; ALPHABETS.len()];
        for (at, character) in self.text.iter().enumerate() {
            for ((classes, draw), run) in ALPHABETS.into_iter().zip(&mut runs) {
                let bits_from =
                    |start: usize| self.best[start].total_bits + draw * (at - start) as f32;
                let start = run.filter(|start| bits_from(*start) <= bits_from(at)).unwrap_or(at);
                *run = character.is(classes).then_some(start);
                if run.is_some() {
                    self.offer(
                        start..at + 1,
                        PartKind::Drawn,
                        START_DRAWN + draw * (at + 1 - start) as f32,
                    );
                }
            }
            match character.value {
                ' ' | '-' | '_' | '.' | '/' | ':' => {
                    self.offer(at..at + 1, PartKind::Separator, SEPARATOR)
                }
                '0'..='9' => self.offer_numbers(at),
                letter if letter.is_alphabetic() => self.offer_words(at),
                _ => self.offer(at..at + 1, PartKind::Symbol, SYMBOL),
            }
            self.offer_patterns(at);
        }
        let (mut parts, mut end) = (Vec::new(), self.text.len());
        while end > 0 {
            let Ending { total_bits, start, kind } = self.best[end];
            let span = self.text[start].span.start..self.text[end - 1].span.end;
            parts.push(Part { kind, span, bits: total_bits - self.best[start].total_bits });
            end = start;
        }
        parts.reverse();
        // A key that is written twice is as secret as it was.
        let is_key = |part: &Part| part.kind == PartKind::Drawn && part.span.len() >= SHORTEST_KEY;
        let from_key = parts.iter_mut().skip_while(|part| !is_key(part));
        for repeat in from_key.filter(|part| part.kind == PartKind::Repeat) {
            repeat.kind = PartKind::Drawn;
        }
        parts
    }

    fn offer(&mut self, Range { start, end }: Range<usize>, kind: PartKind, bits: f32) {
        let total_bits = self.best[start].total_bits + bits;
        if total_bits < self.best[end].total_bits {
            self.best[end] = Ending { total_bits, start, kind };
        }
    }

    fn offer_numbers(&mut self, start: usize) {
        let digits = &self.text[start..];
        for length in 1..=digits.iter().take_while(|it| it.is(DIGITS)).count() {
            let is_year = length == 4
                && matches!([digits[0].value, digits[1].value], ['1', '9'] | ['2', '0']);
            let bits = if is_year { YEAR } else { DIGIT * length as f32 };
            self.offer(start..start + length, PartKind::Number, START_NUMBER + bits);
        }
    }

    /// Offers each word that starts here, in lower case, in upper case, or with one capital.
    fn offer_words(&mut self, start: usize) {
        let (letters, known) = (&self.text[start..], &*VOCABULARY);
        let is_upper = |letter: &Character| letter.is(UPPER | OTHER_UPPER);
        let in_capitals = letters.len() > 1 && letters[..2].iter().all(is_upper);
        // People seldom start a word right after a digit or a letter, unless with a capital.
        let runs_on = start > 0 && self.text[start - 1].value.is_alphanumeric();
        let opening = START_WORD + if is_upper(&letters[0]) || runs_on { 1.5 } else { 0.0 };
        let (mut spelling, mut disguises) = (vocabulary::Spelling::default(), 0);
        for (length, character) in (1..=LONGEST_WORD).zip(letters) {
            let letter = match character.disguised_letter() {
                Some(letter) => {
                    disguises += 1;
                    letter
                }
                None if !character.value.is_alphabetic() => break,
                None if length > 1 && is_upper(character) != in_capitals => break,
                None => character.value,
            };
            known.add_letter(&mut spelling, letter);
            let span = start..start + length;
            if disguises == 0 {
                self.offer(
                    span.clone(),
                    PartKind::RareWord,
                    opening + known.spelling_bits(&spelling),
                );
            }
            if let Some(word) =
                known.find(&spelling).filter(|_| disguises == 0 || length > 2 + disguises)
            {
                let bits = opening + word.bits() + DISGUISE * disguises as f32;
                self.offer(span, PartKind::CommonWord(word), bits);
            }
        }
    }

    fn offer_patterns(&mut self, start: usize) {
        let (text, rest) = (self.text, &self.text[start..]);
        // With a stride of two, two sequences take turns, as in `a1b2c3` and `000102`.
        for stride in 1..=2 {
            let step = |at: usize| rest[at + stride].step_from(&rest[at]);
            let is_steady = |at: &usize| step(*at).abs() <= 1 && step(*at) == step(at % stride);
            let steps = (0..rest.len().saturating_sub(stride)).take_while(is_steady).count();
            for length in SHORTEST_SEQUENCE * stride..=steps + stride {
                let bits = START_PATTERN * stride as f32 + STEP * length as f32;
                self.offer(start..start + length, PartKind::Pattern, bits);
            }
        }
        let takes_turns = |pair: &&[Character]| {
            pair.iter().all(|it| it.value.is_ascii_alphanumeric())
                && pair[0].is(DIGITS) != pair[1].is(DIGITS)
        };
        let length = rest.windows(2).take_while(takes_turns).count() + 1;
        if length >= SHORTEST_ALTERNATION {
            self.offer(
                start..start + length,
                PartKind::Pattern,
                START_PATTERN + 2.0 * length as f32,
            );
        }
        let same = |earlier: usize| {
            text[earlier..].iter().zip(rest).take_while(|(a, b)| a.value == b.value).count()
        };
        let length = (0..start)
            .filter(|earlier| text[*earlier].value == rest[0].value)
            .map(same)
            .max()
            .unwrap_or(0);
        if length >= SHORTEST_REPEAT {
            self.offer(
                start..start + length,
                PartKind::Repeat,
                START_PATTERN + STEP * length as f32,
            );
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Composition;

    #[test]
    fn drawn_text_looks_random_in_any_alphabet() {
        let letters = |ranges: &[(char, char)]| -> Vec<char> {
            ranges.iter().flat_map(|(first, last)| *first..=*last).collect()
        };
        let mut random = fastrand::Rng::with_seed(1);
        for (alphabet, length) in [
            (letters(&[('0', '9'), ('a', 'f')]), 24),
            (letters(&[('a', 'z')]), 28),
            (letters(&[('A', 'Z'), ('2', '7')]), 20),
            (letters(&[('a', 'z'), ('A', 'Z'), ('0', '9')]), 16),
            (letters(&[('!', '~')]), 16),
            (letters(&[('А', 'я'), ('0', '9')]), 32),
        ] {
            let mut draw = || alphabet[random.usize(..alphabet.len())];
            let texts = (0..500).map(|_| (0..length).map(|_| draw()).collect::<String>());
            let missed =
                texts.filter(|text| !Composition::of(text.as_bytes()).looks_random()).count();
            assert!(missed <= 10, "{missed} of 500 missed in {}", String::from_iter(&alphabet));
        }
    }

    #[test]
    fn names_sentences_and_patterns_do_not() {
        for text in [
            "",
            "api03-mock-key-for-unit-testing",
            "XLMRobertaForTokenClassification",
            "Qwen2VLForConditionalGeneration",
            "llama-3-1-70b-instruct-2024-07-18",
            "abc123def456ghi789jkl012mno345",
            "DEFAULT_MAX_RETRY_BACKOFF_MS",
            "17283940561728394056172839",
            "000102030405060708090a0b0c0d0e0f",
            "Sup3rS3cr3tP@ssw0rd!",
            "Введите новый пароль",
        ] {
            assert!(!Composition::of(text.as_bytes()).looks_random(), "{text}");
        }
    }
}
