//! What the fuzz targets in `fuzz/` run. Each takes any bytes, and panics only on a fault.

use std::io::Read;
use std::sync::LazyLock;

use bstr::ByteSlice;

use crate::context::{Repository, Within};
use crate::engine::{self, Baseline, Matcher};
use crate::rules::{Extras, RuleSet, Source, gitleaks};
use crate::scan::{ConfigChoice, DocumentScan, Groups, Options, Project, Request, Run, silence};
use crate::source::{Ledger, content, decode};

/// The pattern syntax: an error's column lies within the pattern.
pub fn pattern(bytes: &[u8]) {
    let source = bytes.to_str_lossy();
    if let Err(error) = engine::syntax::Pattern::parse(&source, false) {
        assert!(error.column().is_none_or(|column| column <= source.chars().count() + 1));
    }
}

/// The query graph against the baseline, on a pattern, a line break and a text.
pub fn matcher(bytes: &[u8]) {
    let Some((source, text)) = bytes.split_once_str("\n") else { return };
    let (source, text) = (source.to_str_lossy(), &text[..text.len().min(16)]);
    let Ok(pattern) = engine::syntax::Pattern::parse(&source, false) else { return };
    // Large repeats only slow the fuzzer down.
    let Some(baseline) =
        Baseline::new(&pattern).ok().filter(|_| !source.contains(['w', 'W', 'p', 'P']))
    else {
        return;
    };
    let [quick, plain] = [true, false].map(|shortcuts| {
        Matcher::lazy(pattern.clone(), engine::Options { shortcuts, ..Default::default() })
    });
    let oracle = |query: &str, text: &[u8]| {
        !crc32fast::hash(&[query.as_bytes(), text].concat()).is_multiple_of(3)
    };
    let all = |matcher: &Matcher| matcher.find_iter(text, &oracle).collect::<Result<Vec<_>, _>>();
    if let (Ok(found), Ok(found_plainly), Ok(is_member)) =
        (all(&quick), all(&plain), quick.is_member(text, &oracle))
    {
        assert_eq!(found, found_plainly);
        assert_eq!(baseline.is_match(text, &oracle).ok(), Some(!found.is_empty()));
        assert_eq!(baseline.is_member(text, &oracle).ok(), Some(is_member));
    }
}

/// `semre.toml`: an error names its line.
pub fn config(bytes: &[u8]) {
    let text = decode::text(bytes);
    let source = Source { name: "semre.toml", text: &text.to_str_lossy() };
    if let Err(message) = RuleSet::load(source, Extras { plugged: &[], check_kind: Within::check })
    {
        assert!(message.starts_with("semre.toml:"));
    }
}

/// The baseline: what opens can be written, and opens again the same.
pub fn baseline(bytes: &[u8]) {
    let rewrite = |text: &str| silence::baseline::Baseline::parse(text).ok()?.render().ok();
    if let Some(written) = rewrite(&bytes.to_str_lossy()) {
        assert_eq!(rewrite(&written), Some(written));
    }
}

/// The gitleaks import: what it writes is a config that loads.
pub fn import(bytes: &[u8]) {
    let text = bytes.to_str_lossy();
    if let Ok(imported) = gitleaks::import(&text, &|_| Ok(text.to_string())) {
        let source = Source { name: "semre.toml", text: &imported.text };
        assert!(RuleSet::load(source, Extras { plugged: &[], check_kind: Within::check }).is_ok());
    }
}

/// Archives, text encodings and encoded layers, through to findings that end after they start.
pub fn decoders(bytes: &[u8]) {
    static LEDGER: LazyLock<Ledger> = LazyLock::new(Ledger::default);
    static PROJECT: LazyLock<Project> = LazyLock::new(|| {
        let folder = tempfile::tempdir().expect("there is a folder for temporary files");
        Project::open(folder.path(), &ConfigChoice::default(), &[])
            .expect("the built-in rules load")
    });
    static OPTIONS: LazyLock<Options> = LazyLock::new(Options::default);
    static RUN: LazyLock<Run<'_>> = LazyLock::new(|| {
        Run::start(&PROJECT, &OPTIONS, &[], &LEDGER).expect("no query needs trust")
    });
    let repository = Repository::listed(&["docs/a.md"], &["docs/b.md"]);
    let path = ["a.md", "a.py", "a.sh", "a.yml"][bytes.len() % 4];
    content::documents(path.into(), bytes, |document, _| {
        let request = Request::whole(*document, Groups::ALL, Some(&repository));
        for found in DocumentScan::new(&RUN, request).scan().findings {
            assert!((found.line, found.column) <= (found.end_line, found.end_column));
        }
    });
}

/// Reads a file that has `signature`, and runs no rule, so that all the time goes to one reader.
fn read(signature: &[u8], bytes: &[u8]) {
    if bytes.starts_with(signature) {
        content::documents("a".into(), bytes, |_, _| {});
    }
}

/// Reads `bytes` as a member of an archive, if they hold `word`.
fn read_member(word: &str, bytes: &[u8]) {
    let (mut archive, level) = (Vec::new(), flate2::Compression::none());
    if bytes.contains_str(word) {
        let mut encoder = flate2::read::GzEncoder::new(bytes, level);
        encoder.read_to_end(&mut archive).expect("memory can be read and written");
        read(b"", &archive);
    }
}

/// The reader of xz.
pub fn xz(bytes: &[u8]) {
    read(b"\xFD7zXZ\0", bytes);
}

/// The reader of bzip2.
pub fn bzip2(bytes: &[u8]) {
    read(b"BZh", bytes);
}

/// The reader of zstd, and of the frames that it skips.
pub fn zstd(bytes: &[u8]) {
    read(b"\x28\xB5\x2F\xFD", bytes);
    read(b"\x50\x2A\x4D\x18", bytes);
}

/// The reader of SQLite's databases.
pub fn sqlite(bytes: &[u8]) {
    read(b"SQLite format 3\0", bytes);
}

/// The reader of an Office document's parts.
pub fn office(bytes: &[u8]) {
    read_member("xmlns", bytes);
}

/// The reader of a container image's settings.
pub fn image(bytes: &[u8]) {
    read_member("rootfs", bytes);
}

/// The readers of DER and PKCS #12, of JKS, and of JCEKS.
pub fn keys(bytes: &[u8]) {
    for signature in [&b"\x30"[..], b"\xFE\xED\xFE\xED", b"\xCE\xCE\xCE\xCE"] {
        read(signature, bytes);
    }
}

#[test]
fn kept_inputs_raise_no_fault() {
    type Target = fn(&[u8]);
    let targets: [(&str, Target); 13] = [
        ("pattern", pattern),
        ("matcher", matcher),
        ("config", config),
        ("baseline", baseline),
        ("import", import),
        ("decoders", decoders),
        ("xz", xz),
        ("bzip2", bzip2),
        ("zstd", zstd),
        ("sqlite", sqlite),
        ("office", office),
        ("image", image),
        ("keys", keys),
    ];
    for (name, target) in targets {
        let folder = format!("{}/fixtures/fuzz/{name}", env!("CARGO_MANIFEST_DIR"));
        let inputs = std::fs::read_dir(folder)
            .unwrap()
            .map(|entry| std::fs::read(entry.unwrap().path()).unwrap());
        assert!(inputs.map(|input| target(&input)).count() > 0);
    }
}
