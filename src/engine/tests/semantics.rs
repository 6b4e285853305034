//! Random patterns and texts, against a direct evaluation of the paper's Equation 2.

use std::collections::BTreeSet;
use std::ops::Range;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{Baseline, Matcher, Recorder, is_member, without_shortcuts};

type Answer<'a> = &'a dyn Fn(&str, &[u8]) -> bool;

#[derive(Clone, Debug)]
enum Re {
    Fail,
    Empty,
    Set(&'static str),
    Union(Box<Re>, Box<Re>),
    Concat(Box<Re>, Box<Re>),
    Star { body: Box<Re>, lazy: bool },
    Refine { body: Box<Re>, query: &'static str, negated: bool },
}

impl Re {
    fn source(&self) -> String {
        match self {
            Re::Fail => "[a&&b]".into(),
            Re::Empty => "(?:)".into(),
            Re::Set(letters) => format!("[{letters}]"),
            Re::Union(a, b) => format!("(?:{}|{})", a.source(), b.source()),
            Re::Concat(a, b) => a.source() + &b.source(),
            Re::Star { body, lazy } => {
                format!("(?:{})*{}", body.source(), if *lazy { "?" } else { "" })
            }
            Re::Refine { body, query, negated } => {
                format!("(?&{}<{query}>{})", if *negated { "!" } else { "" }, body.source())
            }
        }
    }

    /// Equation 2, with no memo and no automaton.
    fn has(&self, w: &[u8], oracle: Answer) -> bool {
        match self {
            Re::Fail => false,
            Re::Empty => w.is_empty(),
            Re::Set(letters) => w.len() == 1 && letters.as_bytes().contains(&w[0]),
            Re::Union(a, b) => a.has(w, oracle) || b.has(w, oracle),
            Re::Concat(a, b) => {
                (0..=w.len()).any(|k| a.has(&w[..k], oracle) && b.has(&w[k..], oracle))
            }
            Re::Star { body, .. } => {
                w.is_empty()
                    || (1..=w.len()).any(|k| body.has(&w[..k], oracle) && self.has(&w[k..], oracle))
            }
            Re::Refine { body, query, negated } => {
                body.has(w, oracle) && oracle(query, w) != *negated
            }
        }
    }

    /// The ends of the matches from `start`, the most preferred first, each with the refined spans on
    /// its way. With no oracle, those of the skeleton. A star takes no empty turn.
    fn parses(
        &self,
        w: &[u8],
        start: usize,
        oracle: Option<Answer>,
    ) -> Vec<(usize, Vec<Range<usize>>)> {
        let then = |heads: Vec<(usize, Vec<Range<usize>>)>, tail: &Re| -> Vec<_> {
            let join = |(middle, spans): (usize, Vec<_>)| {
                let tails = tail.parses(w, middle, oracle).into_iter();
                tails.map(move |(end, more)| (end, [spans.clone(), more].concat()))
            };
            heads.into_iter().flat_map(join).collect()
        };
        match self {
            Re::Fail => vec![],
            Re::Empty => vec![(start, vec![])],
            Re::Set(letters) => {
                let fits = w.get(start).is_some_and(|byte| letters.as_bytes().contains(byte));
                fits.then(|| (start + 1, vec![])).into_iter().collect()
            }
            Re::Union(a, b) => [a.parses(w, start, oracle), b.parses(w, start, oracle)].concat(),
            Re::Concat(a, b) => then(a.parses(w, start, oracle), b),
            Re::Star { body, lazy } => {
                let mut turns = body.parses(w, start, oracle);
                turns.retain(|(end, _)| *end > start);
                let mut all = then(turns, self);
                all.insert(if *lazy { 0 } else { all.len() }, (start, vec![]));
                all
            }
            Re::Refine { body, query, negated } => {
                let mut all = body.parses(w, start, oracle);
                all.retain(|(end, _)| {
                    oracle.is_none_or(|oracle| oracle(query, &w[start..*end]) != *negated)
                });
                all.iter_mut().for_each(|(end, spans)| spans.push(start..*end));
                all
            }
        }
    }

    /// Regex engines differ on what such a star prefers, though not on what it matches.
    fn repeats_emptiness(&self) -> bool {
        match self {
            Re::Fail | Re::Empty | Re::Set(_) => false,
            Re::Union(a, b) | Re::Concat(a, b) => a.repeats_emptiness() || b.repeats_emptiness(),
            Re::Star { body, .. } => {
                !body.parses(b"", 0, None).is_empty() || body.repeats_emptiness()
            }
            Re::Refine { body, .. } => body.repeats_emptiness(),
        }
    }
}

fn patterns(refined: bool) -> impl Strategy<Value = Re> {
    let leaf = prop_oneof![
        1 => Just(Re::Fail),
        3 => Just(Re::Empty),
        20 => prop::sample::select(&["a", "b", "ab", "ab"][..]).prop_map(Re::Set),
        // Free text, which changes the order of the questions.
        4 => Just(Re::Star { body: Re::Set("ab ").into(), lazy: false }),
    ];
    leaf.prop_recursive(5, 20, 2, move |inner| {
        let boxed = || inner.clone().prop_map(Box::new);
        let refine = (boxed(), prop::sample::select(&["p", "q"][..]), prop::bool::weighted(0.3));
        prop_oneof![
            (boxed(), boxed()).prop_map(|(a, b)| Re::Union(a, b)),
            (boxed(), boxed()).prop_map(|(a, b)| Re::Concat(a, b)),
            (boxed(), prop::bool::weighted(0.3)).prop_map(|(body, lazy)| Re::Star { body, lazy }),
            refine.prop_map(move |(body, query, negated)| match refined {
                true => Re::Refine { body, query, negated },
                false => *body,
            }),
        ]
    })
}

fn texts() -> impl Strategy<Value = Vec<Vec<u8>>> {
    prop::collection::vec(prop::collection::vec(prop::sample::select(&b"aaabbb "[..]), 0..7), 6)
}

/// An arbitrary but fixed answer to each question.
fn oracle(seed: u8) -> impl Fn(&str, &[u8]) -> bool {
    move |query, text| {
        !crc32fast::hash(&[&[seed], query.as_bytes(), text].concat()).is_multiple_of(3)
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 400, rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn membership_is_equation_2(re in patterns(true), texts in texts(), seed: u8) {
        for text in texts {
            prop_assert_eq!(is_member(&re.source(), &text, &oracle(seed)), re.has(&text, &oracle(seed)));
        }
    }

    #[test]
    fn search_is_leftmost_first(re in patterns(true), texts in texts(), seed: u8) {
        let (matcher, oracle) = (Matcher::new(&re.source()).unwrap(), oracle(seed));
        let (plain, baseline) = (without_shortcuts(&re.source()), Baseline::new(matcher.pattern()).unwrap());
        for text in texts {
            let starts_at = |start| (start..=text.len()).any(|end| re.has(&text[start..end], &oracle));
            let start = (0..=text.len()).find(|start| starts_at(*start));
            let found = matcher.find(&text, &oracle).unwrap().map(|found| found.span());
            prop_assert_eq!(found.as_ref().map(|span| span.start), start);
            prop_assert_eq!(baseline.is_match(&text, &oracle).unwrap(), start.is_some());
            prop_assert_eq!(matcher.is_match(&text, &oracle).unwrap(), start.is_some());
            if let Some(span) = found {
                prop_assert!(re.has(&text[span.clone()], &oracle));
                prop_assert!(re.repeats_emptiness() || re.parses(&text, span.start, Some(&oracle))[0].0 == span.end);
            }
            let all = |matcher: &Matcher| matcher.find_iter(&text, &oracle).map(Result::unwrap).collect::<Vec<_>>();
            prop_assert_eq!(all(&matcher), all(&plain));
        }
    }

    #[test]
    fn search_without_refinements_is_that_of_the_regex_crate(re in patterns(false), texts in texts()) {
        let (regex, graph) = (regex::bytes::Regex::new(&re.source()).unwrap(), without_shortcuts(&re.source()));
        for text in texts {
            let found: Vec<_> = graph.find_iter(&text, &oracle(0)).map(|found| found.unwrap().span()).collect();
            prop_assert_eq!(found, regex.find_iter(&text).map(|found| found.range()).collect::<Vec<_>>());
        }
    }

    #[test]
    fn no_question_is_asked_twice(re in patterns(true), texts in texts(), seed: u8) {
        let matcher = Matcher::new(&re.source()).unwrap();
        for text in texts {
            let recorders = [(); 3].map(|()| Recorder::new(oracle(seed)));
            matcher.find_iter(&text, &recorders[0]).for_each(drop);
            matcher.is_match(&text, &recorders[1]).unwrap();
            matcher.is_member(&text, &recorders[2]).unwrap();
            for asked in recorders.map(|recorder| recorder.asked.into_inner()) {
                prop_assert_eq!(asked.iter().collect::<BTreeSet<_>>().len(), asked.len());
            }
        }
    }

    #[test]
    fn every_question_lies_on_a_skeleton_match(re in patterns(true), texts in texts(), seed: u8) {
        prop_assume!(!re.repeats_emptiness());
        let matcher = Matcher::new(&re.source()).unwrap();
        for text in texts {
            let recorder = Recorder::new(oracle(seed));
            matcher.is_member(&text, &recorder).unwrap();
            let whole = re.parses(&text, 0, None).into_iter().filter(|(end, _)| *end == text.len());
            let allowed: BTreeSet<_> = whole.flat_map(|(_, spans)| spans).map(|span| &text[span]).collect();
            prop_assert!(recorder.asked.borrow().iter().all(|(_, asked)| allowed.contains(&asked[..])));
        }
    }

    #[test]
    fn one_refinement_costs_the_fewest_questions(
        (before, body, after) in (patterns(false), patterns(false), patterns(false)),
        texts in texts(),
        seed: u8,
    ) {
        let refined = Re::Refine { body: body.clone().into(), query: "q", negated: false };
        let source = before.source() + &refined.source() + &after.source();
        let (matcher, answer) = (Matcher::new(&source).unwrap(), oracle(seed));
        for text in texts {
            let recorder = Recorder::new(|query: &str, text: &[u8]| !answer(query, text));
            let matched = matcher.is_match(&text, &recorder).unwrap();
            let asked: Vec<_> = recorder.asked.borrow().iter().map(|(_, text)| text.clone()).collect();
            if matched {
                let first_yes = asked.iter().position(|text| !answer("q", text));
                prop_assert_eq!(first_yes, Some(asked.len() - 1));
                continue;
            }
            let n = text.len();
            let on_skeleton: BTreeSet<_> = (0..=n)
                .filter(|i| (0..=*i).any(|h| before.has(&text[h..*i], &answer)))
                .flat_map(|i| (i..=n).map(move |j| i..j))
                .filter(|span| (span.end..=n).any(|k| after.has(&text[span.end..k], &answer)))
                .map(|span| text[span].to_vec())
                .filter(|part| body.has(part, &answer))
                .collect();
            prop_assert_eq!(asked.len(), on_skeleton.len());
            prop_assert_eq!(asked.into_iter().collect::<BTreeSet<_>>(), on_skeleton);
        }
    }
}
