//! The questions that a scan asked, which it keeps only for `semre explain`.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use bstr::ByteSlice;

use crate::oracle::Verdict;
use crate::source::Document;

/// One question, with its answer.
pub(super) struct Asked {
    pub rule: usize,
    pub query: usize,
    /// Where the text is in the document. For decoded text, where its encoding is.
    pub span: Range<usize>,
    pub text: Vec<u8>,
    pub answer: Result<Verdict, Unanswered>,
}

pub(super) struct Unanswered {
    pub why: String,
    /// What a failing command wrote to its standard error.
    pub error_output: Option<String>,
}

/// A question, with the lines of its text. Lines and columns count from 1.
pub(super) struct Logged {
    pub asked: Asked,
    pub member: Option<String>,
    pub lines: std::ops::RangeInclusive<usize>,
    pub column: usize,
}

#[derive(Default)]
pub(crate) struct QuestionLog(Mutex<Vec<Logged>>);

impl QuestionLog {
    pub(super) fn add(&self, document: Document<'_>, mut questions: Vec<Asked>) {
        questions.sort_by_key(|asked| asked.span.start);
        let mut log = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let (mut offset, mut line, mut column) = (0, 1, 1);
        for asked in questions {
            for letter in document.text[offset..asked.span.start].chars() {
                (line, column) = if letter == '\n' { (line + 1, 1) } else { (line, column + 1) };
            }
            offset = asked.span.start;
            let last = line + document.text[asked.span.clone()].find_iter("\n").count();
            let member = document.member.map(str::to_owned);
            log.push(Logged { asked, member, lines: line..=last, column });
        }
    }

    pub(super) fn take(&self) -> Vec<Logged> {
        std::mem::take(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }
}
