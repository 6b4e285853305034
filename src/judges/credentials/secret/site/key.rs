//! Finds the name that a value is given, and reads its words.

use bstr::ByteSlice;

use crate::judges::credentials::words::{self, Classes, words};

/// The nearest name before the value that holds a credential's word.
#[derive(Default)]
pub(crate) struct KeyName<'a> {
    pub name: &'a [u8],
    /// The line before the name, and from the name to the value.
    pub lead: &'a [u8],
    pub gap: &'a [u8],
    /// The classes of the name's last credential word, of the words before it and of those after.
    pub word: Classes,
    pub prefix: Classes,
    pub suffix: Classes,
    pub suffix_words: usize,
    /// The classes of the word just before the credential's.
    qualifier: Classes,
}

impl<'a> KeyName<'a> {
    /// Whether it is a name such as `cache_key`, `page_token` or `passThrough`.
    pub(crate) fn is_mundane(&self) -> bool {
        let mut parts = words(self.name);
        let is_verb = parts.next().zip(parts.next()).is_some_and(|(first, second)| {
            first.eq_ignore_ascii_case(b"pass")
                && !Classes::of(&[first, second].concat()).has(words::PASSWORD)
        });
        is_verb && self.word.has(words::PASS)
            || (self.word.has(words::KEY)
                || self.word.has(words::TOKEN) && !self.qualifier.has(words::NEUTRAL))
                && (self.qualifier | self.word_before()).has(words::WEAK)
                && !self.prefix.has(words::STRONG)
    }

    /// The classes of the word before a name of one word, as in "Public Key" and `FOREIGN KEY`. In
    /// Java's `public String key`, that word is the type.
    pub(crate) fn word_before(&self) -> Classes {
        let is_adjacent = |word: &&[u8]| self.lead.trim_ascii_end().ends_with(word);
        let word = words(self.lead).last().filter(is_adjacent);
        word.filter(|_| words(self.name).count() == 1).map(Classes::of).unwrap_or_default()
    }

    /// Whether it is a name such as `fake_password` or `expectedApiKey`.
    pub(crate) fn is_fake(&self) -> bool {
        self.prefix.has(words::FAKE)
    }

    /// Whether it can only name a credential, as `api_key` does, unlike `key` or `oauth_nonce`.
    pub(crate) fn is_plain(&self) -> bool {
        self.suffix_words == 0
            && (self.word.has(words::PASSWORD | words::SECRET)
                || self.word.has(words::KEY | words::TOKEN) && self.is_qualified())
    }

    /// Whether it is a parameter of a URL, a connection string or an OAuth header, or a header's name.
    pub(crate) fn is_parameter(&self) -> bool {
        let name = self.name.to_ascii_lowercase();
        let is_joined = ["?", "&", ";"].iter().any(|joint| self.lead.ends_with_str(joint));
        is_joined && self.gap == b"="
            || name.starts_with(b"oauth_") && self.gap.starts_with(b"=")
            || name.starts_with(b"x-")
    }

    /// Whether it names an id, a hash, or something that merely has to do with an API or a login.
    pub(crate) fn only_mentions_credential(&self) -> bool {
        // In `hash("password", "salt")`, the first text is no name.
        self.gap.contains(&b',') && Classes::within(self.lead).has(words::HASH)
            || self.suffix.has(words::IDENTIFIER) && !self.prefix.has(words::STRONG)
            || (self.prefix | self.suffix).has(words::HASH)
                && !self.word.has(words::SECRET | words::KEY)
            || self.word.has(words::AUTH)
                && !self.word.has(words::SIGNING)
                && self.suffix_words > 0
                && !self.prefix.has(words::CREDENTIAL)
    }

    /// Whether it is a call that takes a password, such as `hash_password(` or `setPassword(`.
    pub(crate) fn is_function_of_password(&self) -> bool {
        self.word.has(words::PASSWORD) && matches!(self.gap, b"(\"" | b"('")
    }

    /// Whether it is a `key` that nothing calls secret.
    pub(crate) fn is_vague(&self) -> bool {
        self.word.has(words::KEY) && !self.is_qualified()
    }

    /// Whether a word of it, or the start of one such as `appkey`, makes it more of a secret.
    fn is_qualified(&self) -> bool {
        words(self.name).any(|word| {
            (2..=word.len().min(12)).map(|at| word.split_at(at)).any(|(head, tail)| {
                Classes::of(head).has(words::STRONG | words::PASS)
                    && (tail.is_empty() || Classes::of(tail).has(words::CREDENTIAL))
            })
        })
    }

    /// Whether it is enough to call a value that stands elsewhere a credential, as `GH_TOKEN` is.
    pub(crate) fn is_credentials(&self) -> bool {
        let is_named = self.suffix_words == 0 && self.word.has(words::TOKEN | words::PASS);
        (is_named || self.is_plain())
            && !self.prefix.has(words::HASH)
            && !self.is_mundane()
            && !self.is_public()
    }

    /// Whether it holds several credentials, as `passwords` and `api_keys` do.
    pub(crate) fn is_collection(&self) -> bool {
        let last = words(self.name).last().unwrap_or_default();
        Classes::of(last).has(words::COLLECTION)
            || last.eq_ignore_ascii_case(b"keys") && self.prefix.has(words::STRONG)
    }

    pub(crate) fn is_private(&self) -> bool {
        words(self.name).any(|word| word.eq_ignore_ascii_case(b"private"))
    }

    fn is_public(&self) -> bool {
        (self.prefix | self.suffix).has(words::PUBLIC)
    }

    pub(crate) fn is_part(byte: &u8) -> bool {
        byte.is_ascii_alphanumeric() || b"_-.".contains(byte) || !byte.is_ascii()
    }

    /// Reads all of `name` as one, spaces too, as if a colon and the value came after it.
    pub(crate) fn whole(name: &'a [u8]) -> Option<Self> {
        Some(Self::read(name, b"", b": ")).filter(|key| key.word.has(words::CREDENTIAL))
    }

    fn read(name: &'a [u8], lead: &'a [u8], gap: &'a [u8]) -> Self {
        let mut key = Self { name, lead, gap, ..Self::default() };
        let mut last = Classes::default();
        for classes in words(name).map(Classes::of_compound) {
            // `api` or `salt` after a plainer word, as in `password_salt`, still names the value.
            if classes.has(words::CREDENTIAL) {
                (key.prefix, key.word) = (key.prefix | key.word | key.suffix, classes);
                (key.suffix, key.suffix_words, key.qualifier) = (Classes::default(), 0, last);
            } else {
                (key.suffix, key.suffix_words) = (key.suffix | classes, key.suffix_words + 1);
            }
            last = classes;
        }
        key
    }

    pub(crate) fn nearest(line: &'a [u8]) -> Option<Self> {
        let is_part = Self::is_part;
        let mut rest = line;
        loop {
            let end = rest.iter().rposition(is_part)? + 1;
            let start = rest[..end].iter().rposition(|byte| !is_part(byte)).map_or(0, |at| at + 1);
            let key = Self::read(&line[start..end], &line[..start], &line[end..]);
            // In `key[KEY_LENGTH] =`, the name in brackets is only a size.
            let is_size = key.lead.ends_with(b"[") && key.suffix.has(words::ABOUT);
            let is_end_tag = key.lead.ends_with(b"</");
            if key.word.has(words::CREDENTIAL) && !is_size && !is_end_tag {
                return Some(key);
            }
            rest = &line[..start];
        }
    }
}
