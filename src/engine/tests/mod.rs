//! Holds both algorithms to the paper: its semantics, its examples and its bounds.

mod bounds;
mod examples;
mod semantics;

use std::cell::RefCell;

use super::{Baseline, Matcher, Options, Oracle, OracleError, Question};

/// Wraps an oracle, and lists the questions that it gets.
struct Recorder<F> {
    answer: F,
    asked: RefCell<Vec<(String, Vec<u8>)>>,
}

impl<F: Fn(&str, &[u8]) -> bool> Recorder<F> {
    fn new(answer: F) -> Self {
        Self { answer, asked: RefCell::default() }
    }

    fn texts(&self) -> Vec<String> {
        self.asked.borrow().iter().map(|(_, text)| String::from_utf8_lossy(text).into()).collect()
    }
}

impl<F: Fn(&str, &[u8]) -> bool> Oracle for Recorder<F> {
    fn accepts(&self, question: &Question<'_>) -> Result<bool, OracleError> {
        self.asked.borrow_mut().push((question.query().to_owned(), question.text().to_vec()));
        Ok((self.answer)(question.query(), question.text()))
    }
}

fn without_shortcuts(pattern: &str) -> Matcher {
    Matcher::with(pattern, Options { shortcuts: false, ..Options::default() }).unwrap()
}

/// Membership, on which every algorithm must agree.
#[track_caller]
fn is_member(pattern: &str, text: &[u8], oracle: &dyn Oracle) -> bool {
    let matcher = Matcher::new(pattern).unwrap();
    let answer = matcher.is_member(text, oracle).unwrap();
    assert_eq!(without_shortcuts(pattern).is_member(text, oracle).unwrap(), answer);
    assert_eq!(Baseline::new(matcher.pattern()).unwrap().is_member(text, oracle).unwrap(), answer);
    answer
}
