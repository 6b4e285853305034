//! Reads a yes or a no from what a model wrote.

use serde::Deserialize;

/// The probability that yes and no need between them, where the model wrote something else.
const LEAST_SHARE: f32 = 0.02;
/// Stands for the probability of an answer that comes with none.
const BARE_ANSWER: f32 = 0.9;

/// What a model wrote. It may repeat scanned text, so it is never shown.
pub(in crate::oracle) struct Completion {
    pub text: String,
    /// Empty where the server gives no probabilities.
    pub tokens: Vec<Token>,
}

#[derive(Deserialize)]
pub(in crate::oracle) struct Token {
    #[serde(default)]
    token: String,
    logprob: Option<f32>,
    top_logprobs: Option<Vec<Token>>,
}

impl Token {
    /// The probabilities of the likeliest tokens in its place.
    fn rivals(&self) -> impl Iterator<Item = (&str, f32)> {
        let listed = self.top_logprobs.as_deref().filter(|listed| !listed.is_empty());
        let tokens = listed.unwrap_or(std::slice::from_ref(self)).iter();
        tokens.filter_map(|it| Some((it.token.as_str(), it.logprob?.min(0.0).exp())))
    }

    /// "Yes" and "yes" are one answer, so their shares add up.
    fn share_of(&self, answer: bool) -> f32 {
        self.rivals().filter(|(text, _)| word(text) == Some(answer)).map(|it| it.1).sum()
    }

    fn least_listed(&self) -> f32 {
        self.rivals().map(|it| it.1).fold(1.0, f32::min)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Answer {
    pub yes: bool,
    /// The share of this answer in the model's probabilities for yes and no.
    pub probability: Option<f32>,
}

impl Answer {
    /// `None` where the model neither wrote a plain yes or no, nor came near to writing one.
    pub(in crate::oracle) fn read(completion: &Completion) -> Option<Self> {
        let written = word(&completion.text);
        let is_answer = |token: &&Token| written.is_none() || word(&token.token) == written;
        let Some(token) = completion.tokens.iter().find(is_answer) else {
            return written.map(|yes| Self { yes, probability: None });
        };
        let [no, yes] = [false, true].map(|answer| token.share_of(answer));
        let is_near = word(&token.token).is_none() && yes + no >= LEAST_SHARE;
        let is_yes = written.or(is_near.then_some(yes > no))?;
        let (own, other) = if is_yes { (yes, no) } else { (no, yes) };
        // An answer that is not listed has no more than the least that is, nor than is left.
        let other = if other > 0.0 { other } else { token.least_listed().min(1.0 - own).max(0.0) };
        Some(Self { yes: is_yes, probability: (own > 0.0).then(|| own / (own + other)) })
    }

    /// The log-odds of yes against no.
    pub(crate) fn score(self) -> f32 {
        let own = self.probability.unwrap_or(BARE_ANSWER).clamp(1e-6, 1.0 - 1e-6);
        (own / (1.0 - own)).ln() * if self.yes { 1.0 } else { -1.0 }
    }

    pub(in crate::oracle) fn encode(self) -> [u8; 8] {
        let [a, b, c, d] = self.probability.unwrap_or(f32::NAN).to_le_bytes();
        [a, b, c, d, self.yes.into(), 0, 0, 0]
    }

    pub(in crate::oracle) fn decode([a, b, c, d, yes, ..]: [u8; 8]) -> Self {
        let probability = Some(f32::from_le_bytes([a, b, c, d])).filter(|p| !p.is_nan());
        Self { yes: yes == 1, probability }
    }
}

/// The first clause of `text`, if it is just "yes" or "no". "No idea" is neither.
fn word(text: &str) -> Option<bool> {
    let clause = text.trim_start().split(['.', ',', '!', ';', ':', '\n']).next()?;
    let word = clause.trim_matches(|c: char| c.is_whitespace() || "*\"'`".contains(c));
    [("yes", true), ("no", false)]
        .into_iter()
        .find_map(|(spelling, yes)| word.eq_ignore_ascii_case(spelling).then_some(yes))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_plain_yes_or_no_is_an_answer() {
        for text in ["yes", " Yes.", "**YES**", "\nYes, it is"] {
            assert_eq!(word(text), Some(true), "{text}");
        }
        for text in ["no", "No\nThe", "\"No\"."] {
            assert_eq!(word(text), Some(false), "{text}");
        }
        for text in ["", "maybe", "No idea", "not", "nothing", "yes/no", "no?", "<think>\nno"] {
            assert_eq!(word(text), None, "{text}");
        }
    }

    #[test]
    fn spellings_of_one_answer_share_its_probability() {
        let token = |token: &str, p: f32| serde_json::json!({ "token": token, "logprob": p.ln() });
        let mut chosen = token("Yes", 0.5);
        chosen["top_logprobs"] = [token("Yes", 0.5), token("No", 0.3), token(" yes", 0.2)].into();
        let tokens = serde_json::from_value([token("", 1.0), chosen].into()).unwrap();
        let answer = Answer::read(&Completion { text: "Yes".into(), tokens }).unwrap();
        assert!((answer.probability.unwrap() - 0.7).abs() < 1e-5);
        assert_eq!(Answer::decode(answer.encode()), answer);
    }

    #[test]
    fn another_first_word_is_an_answer_only_where_yes_or_no_came_near() {
        let read = |yes: f32| {
            let token =
                |token: &str, p: f32| serde_json::json!({ "token": token, "logprob": p.ln() });
            let mut chosen = token("The", 0.6);
            chosen["top_logprobs"] =
                [token("The", 0.6), token("no", yes * 3.0), token("yes", yes)].into();
            let tokens = serde_json::from_value([chosen].into()).unwrap();
            Answer::read(&Completion { text: "The".into(), tokens })
        };
        assert!((read(0.05).unwrap().score() + 3f32.ln()).abs() < 1e-4);
        assert_eq!(read(0.001), None);
    }
}
