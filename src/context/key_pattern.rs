//! A pattern for paths of keys in data, such as `services.*.image`.

/// Keys with dots between them, of which `*` stands for any one key and `**` for any number.
pub(crate) struct KeyPattern(Vec<String>);

impl KeyPattern {
    /// None if a part is empty.
    pub(crate) fn parse(path: &str) -> Option<Self> {
        let parts: Vec<_> = path.split('.').map(str::to_owned).collect();
        parts.iter().all(|part| !part.is_empty()).then_some(Self(parts))
    }

    /// Whether it spells `keys`. A key with dots in it, as Java's properties have, counts as several.
    pub(crate) fn matches(&self, keys: &[&[u8]]) -> bool {
        let keys = split_at_dots(keys);
        spelt_lengths(&self.0, &keys)[keys.len()]
    }

    /// The last of `keys`, if it spells them. Here a key with dots may also count as one, as the npm
    /// script `build.prod` does.
    pub(crate) fn last_key<'k>(&self, keys: &[&'k [u8]]) -> Option<&'k [u8]> {
        let mut readings = [keys.to_vec(), split_at_dots(keys)].into_iter();
        readings.find(|keys| spelt_lengths(&self.0, keys)[keys.len()])?.pop()
    }

    /// The keys that its final `**` stands for, if it spells `keys` with at least one of those.
    pub(crate) fn tail<'k>(&self, keys: &[&'k [u8]]) -> Option<Vec<&'k [u8]>> {
        let (mut keys, (_, head)) = (split_at_dots(keys), self.0.split_last()?);
        let start =
            spelt_lengths(head, &keys)[..keys.len()].iter().position(|is_spelt| *is_spelt)?;
        Some(keys.split_off(start))
    }
}

fn split_at_dots<'k>(keys: &[&'k [u8]]) -> Vec<&'k [u8]> {
    keys.iter().flat_map(|key| key.split(|byte| *byte == b'.')).collect()
}

/// For each number from none to all of `keys`, whether `pattern` spells that many of the first.
fn spelt_lengths(pattern: &[String], keys: &[&[u8]]) -> Vec<bool> {
    let mut spelt: Vec<bool> = (0..=keys.len()).map(|count| count == 0).collect();
    for part in pattern {
        if part == "**" {
            (1..spelt.len()).for_each(|count| spelt[count] |= spelt[count - 1]);
        } else {
            let fits = keys.iter().map(|key| part == "*" || part.as_bytes() == *key);
            spelt =
                [false].into_iter().chain(spelt.iter().zip(fits).map(|(a, b)| *a && b)).collect();
        }
    }
    spelt
}
