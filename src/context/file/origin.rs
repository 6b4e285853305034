//! Tells the files that the project's own people did not write.

use bstr::ByteSlice;

use super::classify::{Content, File};
use super::header;
use super::lists::LISTS;
use crate::context::WordSet;
use crate::context::path::{extension, folder, name, stem};

/// A file is minified if most of it is in lines longer than this.
const LONGEST_WRITTEN_LINE: usize = 1000;

/// Who wrote a file in place of the project's people, and what shows that.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    Vendored(&'static str),
    Generated(&'static str),
}

/// What `.gitattributes` says of a file. A "no" outranks all other signs.
#[derive(Clone, Copy, Default)]
pub(crate) struct Marks {
    pub vendored: Option<bool>,
    pub generated: Option<bool>,
}

impl Origin {
    pub(crate) fn of(path: &str, file: &File, text: &[u8], marks: Marks) -> Option<Self> {
        let vendored = || match marks.vendored {
            Some(mark) => mark.then_some("`.gitattributes` says so"),
            None => Self::vendored(path, || text),
        };
        let generated = || match marks.generated {
            Some(mark) => mark.then_some("`.gitattributes` says so"),
            None => generated(path, file, text),
        };
        vendored().map(Self::Vendored).or_else(|| generated().map(Self::Generated))
    }

    /// What shows that a file is another project's, other than `.gitattributes`.
    pub(crate) fn vendored<'a>(
        path: &str,
        text: impl FnOnce() -> &'a [u8],
    ) -> Option<&'static str> {
        let name = name(path);
        let is_for_browsers = matches!(extension(name), Some("js" | "mjs" | "css"));
        let is_served = || {
            let mut below = folder(path).split('/').skip_while(|it| !LISTS.served_folder.has(it));
            below.any(|folder| LISTS.library_folder.has(folder))
        };
        if is_in(path, &LISTS.vendored_folder)
            || LISTS.vendored_path.iter().any(|start| path.starts_with(start))
            || is_for_browsers && is_served()
        {
            Some("its folder holds other projects' files")
        } else if LISTS.vendored_name.has(name) || is_for_browsers && header::has_version(name) {
            Some("it is named as another project's file")
        } else {
            (is_for_browsers && header::is_library_banner(text()))
                .then_some("it opens with the banner of a library's release")
        }
    }

    pub(crate) fn describe(self) -> String {
        match self {
            Self::Vendored(sign) => format!("it is vendored: {sign}"),
            Self::Generated(sign) => format!("it is generated: {sign}"),
        }
    }
}

fn is_in(path: &str, list: &WordSet) -> bool {
    folder(path).split('/').any(|it| list.has(it) || list.has(it.trim_matches('_')))
}

fn generated(path: &str, file: &File, text: &[u8]) -> Option<&'static str> {
    let (name, is_code) = (name(path), file.content == Content::Code);
    let is_named_so = || {
        let last_word = stem(name).rsplit_once(['.', '_', '-']).map(|(_, word)| word);
        last_word.is_some_and(|word| word == "generated")
            || extension(stem(name)).is_some_and(|word| LISTS.generated_name.has(word))
            || name.starts_with("zz_generated")
            || stem(name) == "generated"
    };
    if file.is_lock {
        Some("it is a lock file")
    } else if is_in(path, &LISTS.generated_folder) {
        Some("its folder holds what a build makes")
    } else if LISTS.generated_ending.ends(name) || is_code && is_named_so() {
        Some("it is named as what a build makes")
    } else if header::says_generated(file.content, text) {
        Some("its header says so")
    } else if is_code && header::is_compiler_output(name, text) {
        Some("it starts as a compiler's output does")
    } else {
        (is_code && is_minified(text)).then_some("it is minified")
    }
}

fn is_minified(text: &[u8]) -> bool {
    let lines = text.lines().map(<[u8]>::len);
    lines.filter(|length| *length > LONGEST_WRITTEN_LINE).sum::<usize>() > text.len() / 2
}
