//! Accepts a real credential that has no format of its own, and not a placeholder, name or reference.
//!
//! `site` reads the value's surroundings, `veto` refuses what is never a secret, and `model` weighs
//! the `features` of the rest.

mod features;
mod model;
mod site;
mod veto;
mod words;

use std::ops::Range;
use std::str::FromStr;
use std::sync::{Arc, OnceLock};

use base64::prelude::{BASE64_STANDARD, Engine};

use self::model::Model;
use self::site::{Form, Site};
use self::words::Classes;
use super::{Certainty, Doubt, Judge, Setup, Subject, Verdict, token};
use crate::engine::{Dependence, OracleError, Question};

/// The probabilities at which a language model is asked, where there is one.
const UNSETTLED: Range<f32> = 0.2..0.9;

/// Accepts a real credential, and not a placeholder, name or reference.
#[derive(Clone, Debug, Default, serde::Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Settings {
    /// A file that the training script wrote, in place of the built-in model.
    weights: Option<String>,
}

impl FromStr for Settings {
    type Err = String;

    fn from_str(argument: &str) -> Result<Self, String> {
        argument
            .is_empty()
            .then(Self::default)
            .ok_or_else(|| "`secret` takes no argument".to_owned())
    }
}

impl Settings {
    pub(crate) fn build(&self, setup: &Setup) -> Result<Arc<dyn Judge>, OracleError> {
        let Some(file) = &self.weights else { return Ok(Arc::new(Secret(OnceLock::new()))) };
        let model = Model::parse(&setup.files.text(file)?);
        let model = model.ok_or_else(|| {
            OracleError::new(format!("{file} is not a model of this version of semre"))
        })?;
        Ok(Arc::new(Secret(Some(model).into())))
    }
}

/// The built-in model is read when the first value gets past the vetoes.
struct Secret(OnceLock<Option<Model>>);

impl Judge for Secret {
    fn judge(&self, subject: &Subject<'_>) -> Result<Verdict, OracleError> {
        let Some(site) = candidate(&subject.question) else { return Ok(false.into()) };
        let model = self.0.get_or_init(|| {
            Model::parse(include_str!("../../../rules/credentials/secret-model.txt"))
        });
        let model =
            model.as_ref().ok_or_else(|| OracleError::new("the built-in model is damaged"))?;
        let probability = model.probability(&site);
        if probability < model.doubtful.min(UNSETTLED.start) {
            return Ok(false.into());
        }
        let is_illustration = site.file.is_illustration() && !is_issued(&site, probability);
        let verdict = if probability < model.doubtful {
            false.into()
        } else if probability < model.likely {
            Verdict::yes(Certainty::Doubtful, "it may be a credential, or a stand-in for one")
        } else if token::is_sample(site.value) {
            Verdict::yes(Certainty::Doubtful, "it is a sample from well-known documentation")
        } else if is_stock(site.value) {
            Verdict::yes(Certainty::Doubtful, "it is a stock password, as for a throwaway service")
        } else if site.key.is_mundane() {
            Verdict::yes(
                Certainty::Doubtful,
                "it looks random, but such a name is seldom a credential's",
            )
        } else if is_illustration {
            Verdict::yes(Certainty::Doubtful, "it looks real, but sits in tests, examples or docs")
        } else {
            Verdict::yes(Certainty::Likely, reason(site.form))
        };
        let doubt = (UNSETTLED.contains(&probability) && !is_illustration).then_some(Doubt::Secret);
        Ok(Verdict { doubt, probability: Some(probability), ..verdict })
    }

    fn dependence(&self) -> Dependence {
        Dependence::Surroundings
    }
}

/// Whether a value is just words such as `postgres`, `guest` or `testpassword`.
fn is_stock(value: &[u8]) -> bool {
    let stock = words::COMMON | words::TESTING | words::FILLER;
    let is_stock_word = |word: &[u8]| {
        let splits = (0..=word.len()).map(|at| word.split_at(at));
        let fits =
            |part: &[u8]| part.is_empty() || Classes::of(part).has(stock | words::CREDENTIAL);
        splits.into_iter().any(|(head, tail)| fits(head) && fits(tail))
    };
    value.len() < 32
        && value.iter().all(|byte| byte.is_ascii_alphabetic() || b"_-".contains(byte))
        && words::words(value).all(is_stock_word)
}

/// Whether a value in a request or a URL looks issued by a service, and so leaked even in a test.
fn is_issued(site: &Site<'_>, probability: f32) -> bool {
    let is_drawn = |text: &[u8]| {
        text.split(|byte| !byte.is_ascii_alphanumeric()).any(|run| run.len() >= 16)
            && !token::is_placeholder(text)
    };
    probability >= UNSETTLED.end
        && match site.form {
            // Base64 makes any `user:password` look random.
            Form::Header if site.before.ends_with(b"asic ") => {
                BASE64_STANDARD.decode(site.value).is_ok_and(|pair| is_drawn(&pair))
            }
            Form::Header | Form::Url => is_drawn(site.value),
            _ => false,
        }
}

fn reason(form: Form) -> &'static str {
    match form {
        Form::Named => "its name is a credential's, and its value looks real",
        Form::Url => "it stands where a URL has its password, and looks real",
        Form::Header => "it follows an authorization scheme, and looks real",
        Form::Flag => "it is passed as a command's credential, and looks real",
        Form::Sql => "it is set as a password, and looks real",
    }
}

fn candidate<'a>(question: &Question<'a>) -> Option<Site<'a>> {
    (!question.text().is_empty()).then(|| Site::new(question)).filter(|site| !veto::applies(site))
}

/// Whether `path` is that of a test, an example or documentation.
pub(crate) fn is_illustration(path: &str) -> bool {
    site::File::new(path.as_bytes()).is_illustration()
}

/// What the model would see of a question, for training: its measures, and its words' buckets.
pub(crate) fn features(question: &Question<'_>) -> Option<(Vec<f32>, Vec<usize>)> {
    let (site, mut measures, mut buckets) = (candidate(question)?, Vec::new(), Vec::new());
    features::measures(&site, &mut |measure| measures.push(measure));
    features::buckets(&site, &mut |bucket| buckets.push(bucket));
    Some((measures, buckets))
}
