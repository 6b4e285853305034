//! Reads a gitleaks config as leniently as gitleaks does, and names each key that it does not use.

use toml::{Table, Value};

/// How many files a chain of `extend.path` may add, as in gitleaks.
const MAX_EXTEND_DEPTH: usize = 2;

/// Gives the text of the file that `extend.path` names.
pub(crate) type Read<'a> = &'a dyn Fn(&str) -> Result<String, String>;

#[derive(Default)]
pub(super) struct Config {
    pub uses_default: bool,
    pub disabled: Vec<String>,
    pub rules: Vec<Rule>,
    /// Those of single rules too, each with that rule as its target.
    pub allowlists: Vec<Allowlist>,
}

pub(super) struct Rule {
    pub id: String,
    pub description: Option<String>,
    pub regex: Option<String>,
    pub path: Option<String>,
    pub secret_group: Option<f64>,
    pub entropy: Option<f64>,
    pub keywords: Vec<String>,
    pub required: bool,
    pub skip_report: bool,
}

pub(super) struct Allowlist {
    /// What a note calls it.
    pub name: String,
    pub description: Option<String>,
    /// Empty means every rule.
    pub targets: Vec<String>,
    pub needs_all: bool,
    pub commits: Vec<String>,
    pub paths: Vec<String>,
    pub regexes: Vec<String>,
    pub regex_target: Option<String>,
    pub stopwords: Vec<String>,
}

impl Config {
    pub(super) fn parse(
        text: &str,
        read: Read<'_>,
        notes: &mut Vec<String>,
    ) -> Result<Self, String> {
        Self::parse_at(0, text, read, notes)
    }

    fn parse_at(
        depth: usize,
        text: &str,
        read: Read<'_>,
        notes: &mut Vec<String>,
    ) -> Result<Self, String> {
        // The parser's own display would quote the line, which may be an allowed secret.
        let mut top = Keys(text.parse().map_err(|error: toml::de::Error| {
            let start = error.span().map_or(0, |span| span.start);
            let line = text.bytes().take(start).filter(|&byte| byte == b'\n').count() + 1;
            format!("line {line}: {}", error.message())
        })?);
        let mut config = Self::default();
        for (number, mut keys) in (1..).zip(top.tables(&["rules"])) {
            let rule = Rule::read(&mut keys, number);
            let name = format!("rule `{}`", rule.id);
            for keys in keys.tables(&["allowlist", "allowlists"]) {
                let list = Allowlist::read(keys, format!("an allowlist of {name}"), notes);
                config.allowlists.push(Allowlist { targets: vec![rule.id.clone()], ..list });
            }
            keys.finish(&name, notes);
            // As in gitleaks, the last rule with an id is the one that counts.
            config.rules.retain(|earlier| earlier.id != rule.id);
            config.rules.push(rule);
        }
        for (number, keys) in (1..).zip(top.tables(&["allowlist", "allowlists"])) {
            config.allowlists.push(Allowlist::read(keys, format!("allowlist {number}"), notes));
        }
        for mut extend in top.tables(&["extend"]) {
            config.uses_default = extend.flag("useDefault");
            config.disabled = extend.texts("disabledRules");
            if let Some(path) = extend.text("path") {
                let base = match depth < MAX_EXTEND_DEPTH {
                    true => {
                        read(&path).and_then(|base| Self::parse_at(depth + 1, &base, read, notes))
                    }
                    false => Err(format!("gitleaks follows {MAX_EXTEND_DEPTH} files at most")),
                };
                match base {
                    Ok(base) => config.extend(base),
                    Err(why) => notes.push(format!("extend.path `{path}` is left out: {why}")),
                }
            }
            extend.finish("[extend]", notes);
        }
        for key in ["title", "description", "minVersion"] {
            top.text(key);
        }
        top.finish("the config", notes);
        Ok(config)
    }

    fn extend(&mut self, base: Self) {
        self.uses_default |= base.uses_default;
        self.allowlists.extend(base.allowlists);
        for old in base.rules {
            if let Some(at) = self.disabled.iter().position(|id| *id == old.id) {
                self.disabled.remove(at);
            } else if let Some(new) = self.rules.iter_mut().find(|new| new.id == old.id) {
                new.description = new.description.take().or(old.description);
                new.regex = new.regex.take().or(old.regex);
                new.path = new.path.take().or(old.path);
                new.secret_group = new.secret_group.or(old.secret_group);
                new.entropy = new.entropy.or(old.entropy);
                new.keywords.extend(old.keywords);
                new.required |= old.required;
            } else {
                self.rules.push(old);
            }
        }
        self.disabled.extend(base.disabled);
    }
}

impl Rule {
    fn read(keys: &mut Keys, number: usize) -> Self {
        keys.texts("tags");
        Self {
            id: keys.text("id").unwrap_or_else(|| format!("rule-{number}")),
            description: keys.text("description"),
            regex: keys.text("regex"),
            path: keys.text("path"),
            secret_group: keys.number("secretGroup"),
            entropy: keys.number("entropy"),
            keywords: keys.texts("keywords"),
            required: !keys.tables(&["required"]).is_empty(),
            skip_report: keys.flag("skipReport"),
        }
    }
}

impl Allowlist {
    fn read(mut keys: Keys, name: String, notes: &mut Vec<String>) -> Self {
        let condition = keys.text("condition").unwrap_or_default().to_uppercase();
        let list = Self {
            name,
            description: keys.text("description"),
            targets: keys.texts("targetRules"),
            // An unknown condition is read as the one that allows less.
            needs_all: !["", "OR", "||"].contains(&condition.as_str()),
            commits: keys.texts("commits"),
            paths: keys.texts("paths"),
            regexes: keys.texts("regexes"),
            regex_target: keys.text("regexTarget"),
            stopwords: keys.texts("stopwords"),
        };
        keys.finish(&list.name, notes);
        list
    }
}

/// A table whose keys are taken out as they are understood. Letter case is ignored, an empty or
/// zero value is no value, and one item may stand for a list.
struct Keys(Table);

impl Keys {
    fn take<T>(&mut self, key: &str, read: impl Fn(&Value) -> Option<T>) -> Option<T> {
        let (key, value) = self.0.iter().find(|(name, _)| name.eq_ignore_ascii_case(key))?;
        let (key, value) = (key.clone(), read(value)?);
        self.0.remove(&key);
        Some(value)
    }

    fn list<T>(&mut self, key: &str, read: impl Fn(&Value) -> Option<T>) -> Vec<T> {
        let all = |value: &Value| match value {
            Value::Array(items) => items.iter().map(&read).collect(),
            one => Some(vec![read(one)?]),
        };
        self.take(key, all).unwrap_or_default()
    }

    fn text(&mut self, key: &str) -> Option<String> {
        self.take(key, scalar).filter(|text| !text.is_empty())
    }

    fn texts(&mut self, key: &str) -> Vec<String> {
        self.list(key, scalar)
    }

    fn number(&mut self, key: &str) -> Option<f64> {
        let number = self.take(key, |value| scalar(value)?.parse::<f64>().ok());
        number.filter(|number| number.is_finite() && *number > 0.0)
    }

    fn flag(&mut self, key: &str) -> bool {
        self.take(key, |value| scalar(value)?.parse().ok()).unwrap_or(false)
    }

    fn tables(&mut self, keys: &[&str]) -> Vec<Self> {
        let table = |value: &Value| value.as_table().cloned().map(Self);
        keys.iter().flat_map(|key| self.list(key, table)).collect()
    }

    fn finish(self, name: &str, notes: &mut Vec<String>) {
        let note = |key| format!("{name}: `{key}` is left out: gitleaks 8 does not use it here");
        notes.extend(self.0.keys().map(note));
    }
}

fn scalar(value: &Value) -> Option<String> {
    match value {
        Value::String(text) => Some(text.clone()),
        Value::Array(_) | Value::Table(_) => None,
        other => Some(other.to_string()),
    }
}
