//! The paper's worked examples, and the corners of the pattern language.

use super::{Baseline, Matcher, Oracle, OracleError, Question, Recorder, is_member};
use crate::engine::{Dependence, MatchError};

fn is_palindrome(_: &str, text: &[u8]) -> bool {
    text.iter().eq(text.iter().rev())
}

fn found(pattern: &str, text: &str, oracle: &dyn Oracle) -> Vec<String> {
    let matcher = Matcher::new(pattern).unwrap();
    matcher
        .find_iter(text.as_bytes(), oracle)
        .map(|found| text[found.unwrap().at()].into())
        .collect()
}

#[test]
fn paths_to_one_state_differ_by_where_the_query_opened() {
    let pattern = ".*a(?&<pal>.*)";
    assert!(is_member(pattern, b"babccb", &is_palindrome));
    assert!(!is_member(pattern, b"bacbcb", &is_palindrome));
    assert!(is_member(pattern, b"babcacb", &is_palindrome));
}

#[test]
fn a_starred_refinement_accepts_any_partition_into_accepted_parts() {
    let parts = ["a", "b", "c", "ab", "bc", "abc"];
    for accepted in 0..1 << parts.len() {
        let yes = |text: &str| {
            parts.iter().position(|part| *part == text).is_some_and(|bit| accepted >> bit & 1 == 1)
        };
        let expected = yes("abc")
            || yes("a") && yes("bc")
            || yes("ab") && yes("c")
            || yes("a") && yes("b") && yes("c");
        let oracle = |_: &str, text: &[u8]| yes(str::from_utf8(text).unwrap());
        assert_eq!(is_member("(?&<q>.*)*", b"abc", &oracle), expected);
    }
}

#[test]
fn a_nested_refinement_asks_the_inner_query_first() {
    let pattern = "(?&<celebrity>.*(?&<city>.*).*)";
    let knows = |query: &str, text: &[u8]| match query {
        "city" => text == b"Paris",
        _ => text == b"Paris Hilton" || text == b"Simone Biles",
    };
    assert!(is_member(pattern, b"Paris Hilton", &knows));
    assert!(!is_member(pattern, b"Paris Metro", &knows));
    let recorder = Recorder::new(knows);
    assert!(!Matcher::new(pattern).unwrap().is_member(b"Simone Biles", &recorder).unwrap());
    assert!(recorder.asked.borrow().iter().all(|(query, _)| query == "city"));
}

#[test]
fn membership_finds_triangles() {
    let pattern = ".*#(?&<E>.(?&<E>..*#.)(?&<E>..*#.).).*";
    let mut random = fastrand::Rng::with_seed(3);
    let mut outcomes = [0; 2];
    for _ in 0..60 {
        let vertices = b'1'..=b'6';
        let pairs = vertices.clone().flat_map(|a| (a + 1..=b'6').map(move |b| (a, b)));
        let edges: Vec<_> = pairs.filter(|_| random.u8(..3) == 0).collect();
        let joined = |a: u8, b: u8| edges.contains(&(a.min(b), a.max(b)));
        let triangle =
            edges.iter().any(|(a, b)| vertices.clone().any(|c| joined(*a, c) && joined(*b, c)));
        let text: Vec<u8> = vertices.flat_map(|vertex| [b'#', vertex, vertex]).collect();
        let oracle = |_: &str, text: &[u8]| joined(text[0], text[text.len() - 1]);
        assert_eq!(is_member(pattern, &text, &oracle), triangle);
        outcomes[usize::from(triangle)] += 1;
    }
    assert!(outcomes.iter().all(|count| *count > 10));
}

#[test]
fn a_refusal_goes_on_to_shorter_spans_unless_boundaries_forbid_it() {
    let oracle = |_: &str, text: &[u8]| text != b"hunter2";
    assert_eq!(found(r"(?&<q>\w{2,})", "hunter2", &oracle), ["hunter"]);
    assert_eq!(found(r"\b(?&<q>\w+)\b", "hunter2 otter", &oracle), ["otter"]);
    assert_eq!(found(r"\b(?&!<q>\w+)\b", "hunter2 otter", &oracle), ["hunter2"]);
}

#[test]
fn membership_in_free_text_asks_about_whole_words_first() {
    let matcher = Matcher::new("Subject:.*(?&<q>.+).*").unwrap();
    let baseline = Baseline::new(matcher.pattern()).unwrap();
    let medicine = |_: &str, text: &[u8]| text == b"aspirin";
    for line in ["Subject: aspirin, at half the price", "Subject: Très bon marché: aspirin!"] {
        let [search, member, dp] = [(); 3].map(|()| Recorder::new(medicine));
        assert!(matcher.is_match(line.as_bytes(), &search).unwrap());
        assert!(matcher.is_member(line.as_bytes(), &member).unwrap());
        assert!(baseline.is_match(line.as_bytes(), &dp).unwrap());
        assert_eq!(search.texts(), member.texts());
        assert!(search.texts().len() * 2 < dp.texts().len(), "{:?}", search.texts());
    }
    let recorder = Recorder::new(medicine);
    assert!(matcher.is_match(b"Subject: BUYaspirin now", &recorder).unwrap());
    assert_eq!(recorder.texts()[..3], ["BUYaspirin", "BUYaspirin now", "now"]);
}

#[test]
fn whole_words_come_first_neither_for_spans_nor_for_a_token() {
    assert_eq!(found("(?&<q>.+)", "-noon-", &is_palindrome), ["-noon-"]);
    let recorder = Recorder::new(is_palindrome);
    assert!(Matcher::new(r"(?&<q>\d{1,3})").unwrap().is_match(b"1219 45", &recorder).unwrap());
    assert_eq!(recorder.texts(), ["121"]);
}

#[test]
fn a_boundary_serves_two_matches() {
    assert_eq!(found(r",(?<at>\w+),", ",a,b,c,", &is_palindrome), ["a", "b", "c"]);
    assert_eq!(
        found(r"<(?<at>\w+)>|\[(?&<q>-(?<at>\w+)-)]", "<a> [-bob-] [-no-]", &is_palindrome),
        ["a", "bob"]
    );
}

#[test]
fn classes_and_boundaries_know_unicode_and_bytes_need_not_be_text() {
    assert_eq!(
        found(r"\b(?&<q>\w+)\b", "naïve, 東京", &|_: &str, _: &[u8]| true),
        ["naïve", "東京"]
    );
    assert!(is_member(r"(?&<q>(?-u:\xFF.\xFF))", b"\xFFa\xFF", &is_palindrome));
    assert!(!is_member(r"(?&<q>.+)", b"\xFF", &is_palindrome));
}

#[test]
fn refinement_syntax_is_text_in_a_class_an_escape_or_a_comment() {
    for pattern in [r"[(?&<q>]+", r"\(?&<q>", "(?x) a # (?&<q>b)"] {
        assert_eq!(Matcher::new(pattern).unwrap().queries().count(), 0, "{pattern}");
    }
}

#[test]
fn a_syntax_error_points_at_its_column() {
    for (pattern, column) in [
        ("ab(?&q>x)", 6),
        ("(?&<>x)", 5),
        ("(?&<a b>x)", 6),
        ("é(?&<query>x", 2),
        ("(?&<query>(?&!<other>é))[", 25),
        (r"(?&<q>a)\p{Nope}", 9),
        ("(?&<q>*)", 7),
    ] {
        assert_eq!(Matcher::new(pattern).unwrap_err().column(), Some(column), "{pattern}");
    }
}

#[test]
fn oversized_patterns_are_refused() {
    let nested = |open: &str| open.repeat(20_000) + &")".repeat(20_000);
    for pattern in
        [nested("("), "(?&<q>a)".repeat(300), r"(?:\w{500}){500}".into(), "a".repeat(70_000)]
    {
        assert!(Matcher::new(&pattern).is_err());
    }
    let deep = "(?&<q>".repeat(200) + "aba" + &")".repeat(200);
    assert!(Matcher::new(&deep).unwrap().is_member(b"aba", &is_palindrome).unwrap());
}

#[test]
fn an_oracle_that_fails_is_an_error_and_not_a_no() {
    struct Down;
    impl Oracle for Down {
        fn accepts(&self, _: &Question<'_>) -> Result<bool, OracleError> {
            Err(OracleError::new("it is down"))
        }
    }
    let matcher = Matcher::new("(?&!<q>a)").unwrap();
    let outcomes: Vec<_> = matcher.find_iter(b"aaa", &Down).collect();
    assert!(
        matches!(&outcomes[..], [Err(MatchError::Oracle(error))] if error.to_string() == "it is down")
    );
    assert!(!matcher.is_match(b"bbb", &Down).unwrap());
}

#[test]
fn an_answer_that_depends_on_the_line_is_not_reused_for_equal_text() {
    struct OnLiveLine;
    impl Oracle for OnLiveLine {
        fn accepts(&self, question: &Question<'_>) -> Result<bool, OracleError> {
            Ok(question.line().starts_with(b"live"))
        }
        fn dependence(&self, _: &str) -> Dependence {
            Dependence::Surroundings
        }
    }
    assert_eq!(found("(?&<q>7)", "test 7\nlive 7\ntest 7", &OnLiveLine), ["7"]);
}
