//! Embeds `rules/**/*.toml`, with each rule's trigger worked out, so that a scan starts without
//! parsing a rule or a pattern that no document needs. It also packs the dictionary of misspellings.

use std::collections::BTreeMap;
use std::error::Error;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

use toml::{Table, Value};

// The crate uses more of these two modules than this script does.
#[allow(dead_code)]
#[path = "src/engine/syntax.rs"]
mod syntax;
#[allow(dead_code)]
#[path = "src/rules/trigger.rs"]
mod trigger;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> Result<()> {
    println!("cargo::rerun-if-changed=rules");
    pack_dictionary(Path::new(&env::var("OUT_DIR")?))?;
    let (mut queries, mut rules) = (Table::new(), String::new());
    for file in rule_files(Path::new("rules"))? {
        embed(&file, &mut queries, &mut rules)
            .map_err(|error| format!("{}: {error}", file.display()))?;
    }
    let queries = serde_json::to_string(&queries)?;
    let code =
        format!("static QUERIES: &str = {queries:?};\nstatic RULES: &[Embedded] = &[\n{rules}];\n");
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("builtin.rs"), code)?)
}

/// Writes the two files that `src/judges/naming/spelling/dictionary.rs` reads.
fn pack_dictionary(folder: &Path) -> Result<()> {
    let (mut starts, mut lines, mut words) = (BTreeMap::new(), String::new(), BTreeMap::new());
    for (word, corrections) in typos_dict::WORD.map.entries().filter(|it| !it.1.is_empty()) {
        let start = *starts.entry(*corrections).or_insert_with(|| {
            let start = lines.len() as u64;
            lines.extend([&corrections.join(","), "\n"]);
            start
        });
        words.insert(word.into_inner().to_ascii_lowercase(), start);
    }
    fs::write(folder.join("misspellings.fst"), fst::Map::from_iter(words)?.as_fst().as_bytes())?;
    Ok(fs::write(folder.join("corrections.txt"), lines)?)
}

fn rule_files(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            // A `data` folder holds what judges read, such as word lists, and no rules.
            if !path.ends_with("data") {
                files.extend(rule_files(&path)?);
            }
        } else if path.extension().is_some_and(|extension| extension == "toml") {
            files.push(path);
        }
    }
    files.sort();
    Ok(files)
}

fn embed(file: &Path, queries: &mut Table, rules: &mut String) -> Result<()> {
    for (key, value) in fs::read_to_string(file)?.parse::<Table>()? {
        match (key.as_str(), value) {
            ("queries", Value::Table(table)) => {
                for (name, query) in table {
                    if queries.insert(name.clone(), query).is_some() {
                        return Err(format!("query `{name}` is declared twice").into());
                    }
                }
            }
            ("rules", Value::Array(entries)) => {
                entries.iter().try_for_each(|entry| embed_rule(entry, rules))?
            }
            _ => return Err(format!("unexpected key `{key}`").into()),
        }
    }
    Ok(())
}

fn embed_rule(entry: &Value, rules: &mut String) -> Result<()> {
    let text =
        |key: &str| entry.get(key).and_then(Value::as_str).ok_or(format!("a rule has no `{key}`"));
    let id = text("id")?;
    let pattern = syntax::Pattern::parse(text("pattern")?, false)
        .map_err(|error| format!("{id}: {error}"))?;
    let trigger::Trigger { literals, reach } = trigger::Trigger::of(&pattern.hir);
    let enabled = entry.get("enabled").and_then(Value::as_bool).unwrap_or(true);
    let has_globs = entry.get("files").or(entry.get("exclude")).is_some();
    let overrides_defaults = entry.get("secret").or(entry.get("scope")).is_some();
    let (has_within, json) = (entry.get("within").is_some(), serde_json::to_string(entry)?);
    let (uses, syntax::Pattern { plain, labels, queries, .. }) = (pattern.uses(), pattern);
    let labels: String = labels.iter().map(|label| format!("Label::{label:?}, ")).collect();
    Ok(writeln!(
        rules,
        "Embedded {{ id: {id:?}, enabled: {enabled}, has_within: {has_within}, has_globs: {has_globs}, \
         overrides_defaults: {overrides_defaults}, queries: &{queries:?}, uses: &{uses:?}, \
         plain: {plain:?}, labels: &[{labels}], literals: &{literals:?}, reach: {reach:?}, json: {json:?} }},"
    )?)
}
