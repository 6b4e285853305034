//! The table of harm, which gives a candidate its level.
//!
//! | the value | in source, settings or scripts | in tests, examples or docs |
//! |---|---|---|
//! | random or strong | warning | warning |
//! | chosen by a person, for a real or unknown host | warning | note, unless the host is real |
//! | chosen by a person, for a throwaway service | note | note |
//! | stock, made to be published, or someone else's | note | note |

mod service;

use super::model::Thresholds;
use super::site::{Encoding, GivenAs, SecretSite, Strength};
use super::veto;
use crate::judges::credentials::host::Host;
use crate::judges::credentials::words::{self, Classes};
use crate::judges::credentials::{placeholder, published};
use crate::oracle::{Certainty, Subject, Verdict};

const UNSURE: &str = "it may be a credential, or a stand-in for one";
/// The question for a language model, under `--llm`.
const SECOND_OPINION: &str = "real-credential";
/// A value that a person typed is as often a name or a label. With no host to go by, it needs this
/// probability, and more than plain words.
const SURE_OF_A_WORD: f32 = 0.9;
/// How often a candidate that the trained model refuses is a credential after all.
const LONG_SHOT: f32 = 0.05;

/// The level of a candidate, or nothing if it is too unlikely to be worth a note.
pub(super) fn verdict(
    site: &SecretSite<'_>,
    subject: &Subject<'_>,
    probability: f32,
    thresholds: Thresholds,
) -> Option<Verdict> {
    // A hash looks random, whatever the password behind it.
    let strength =
        if veto::is_password_hash(site.text) { Strength::Chosen } else { site.strength() };
    let needed = needed_probabilities(site, strength, thresholds);
    if placeholder::is_sample(site.text) && site.form != GivenAs::Unexplained {
        return Some(Verdict::yes(Certainty::Doubtful, placeholder::SAMPLE));
    }
    if probability < needed.note {
        return None;
    }
    let why_note = (probability < needed.warning)
        .then_some(UNSURE)
        .or_else(|| why_no_credential(site, strength))
        .or_else(|| published::reason(subject))
        .or_else(|| why_not_the_authors(site, subject))
        .or_else(|| {
            (strength == Strength::Chosen).then(|| why_harmless(site, subject, probability))?
        });
    Some(match why_note {
        // The trained model counts made-up passwords as real, and most notes are such.
        Some(why) => Verdict::yes(Certainty::Doubtful, why)
            .with_doubt(SECOND_OPINION, (probability / 3.0).max(LONG_SHOT)),
        // Only the text around an issued value could talk it down, and whoever wrote that text would then decide.
        None if strength >= Strength::Strong => {
            Verdict::yes(Certainty::Likely, evidence(site.form))
        }
        None => Verdict::yes(Certainty::Likely, evidence(site.form))
            .with_doubt(SECOND_OPINION, probability.max(SURE_OF_A_WORD)),
    })
}

/// The verdict on a candidate that is not worth a note of its own, where a language model can be asked about it.
pub(super) fn long_shot(site: &SecretSite<'_>) -> Verdict {
    let is_possible = match site.strength() {
        Strength::Stock => false,
        Strength::Chosen => {
            site.key.is_credentials() && !site.value.is_sentence() && !site.value.is_words()
        }
        Strength::Strong | Strength::Random => true,
    };
    if is_possible {
        Verdict::yes(Certainty::Doubtful, UNSURE).with_doubt(SECOND_OPINION, LONG_SHOT)
    } else {
        Verdict::no("the trained model finds it unlike a credential")
    }
}

/// The better the evidence and the stronger the value, the less the model has to add.
fn needed_probabilities(
    site: &SecretSite<'_>,
    strength: Strength,
    model: Thresholds,
) -> Thresholds {
    let is_named_plainly = site.form != GivenAs::Named
        || site.key.is_credentials() && !site.key.only_mentions_credential()
        || strength >= Strength::Strong && site.key.is_function_of_password();
    let is_one_piece = site.value.drawn_share() >= 0.5 && !site.value.is_sentence();
    let (note, warning) = match (site.form, strength) {
        (GivenAs::Unexplained, _) => (f32::INFINITY, f32::INFINITY),
        (
            GivenAs::File
            | GivenAs::Cookie
            | GivenAs::UrlPath
            | GivenAs::Argument
            | GivenAs::Neighbour,
            _,
        ) => (0.0, 0.0),
        // That a header decodes to `user:password` says more than the password's looks do.
        _ if site.value.encoding == Encoding::Pair => (0.0, model.note),
        // A name such as `key_id` or `api_client` only mentions a credential.
        _ if !is_named_plainly && site.key.only_mentions_credential() => {
            (model.note, f32::INFINITY)
        }
        // A long word of another language can look random.
        _ if !is_named_plainly && site.value.is_words() && site.value.length < 20 => {
            (model.note, f32::INFINITY)
        }
        // A lexer has tokens too, whose names read like passphrases.
        (GivenAs::Named, Strength::Strong)
            if site.key.name == b"token" && site.value.text.contains(&b'.') =>
        {
            (model.note, f32::INFINITY)
        }
        (_, Strength::Strong) if !is_named_plainly => (model.note, SURE_OF_A_WORD),
        _ if !is_named_plainly => (model.note, model.warning),
        (_, Strength::Random) if is_one_piece => (0.0, 0.0),
        (_, Strength::Strong)
            if site.form != GivenAs::Named || !site.key.word.has(words::KEY | words::TOKEN) =>
        {
            (0.0, model.note / 8.0)
        }
        (_, Strength::Random | Strength::Strong) => (model.note / 2.0, model.note),
        (_, Strength::Chosen | Strength::Stock) => (model.note, model.warning),
    };
    Thresholds { note, warning }
}

/// Why the value is probably made up, or no credential at all.
fn why_no_credential(site: &SecretSite<'_>, strength: Strength) -> Option<&'static str> {
    let value = &site.value;
    let is_stand_in = strength < Strength::Strong && value.has_word(words::FILLER)
        || placeholder::has_marker(&value.text)
        || value.length >= 16 && value.regularity() >= 0.5
        || site.key.is_fake() && site.file.is_illustration()
        || site.key.word_before().has(words::FAKE);
    let prefix = value.text.split(|byte| b"_-".contains(byte)).next().unwrap_or_default();
    if strength == Strength::Stock {
        Some("it is a stock password, as for a throwaway service")
    } else if is_stand_in {
        Some(UNSURE)
    } else if strength < Strength::Random && site.is_in_sentence() {
        Some("it may be a word of a sentence")
    } else if site.key.is_mundane() || site.is_item_key() || site.is_blob() {
        Some("it looks random, but such a name is seldom a credential's")
    } else if value.length > prefix.len()
        && Classes::of(prefix).has(words::ID_PREFIX)
        && !value.is_passphrase()
    {
        Some("it looks random, but starts as an id or a constraint's name does")
    } else {
        site.is_stored_password()
            .then_some("it is too long for a password, and may be a hash or ciphertext")
    }
}

/// Why a value that looks real opens nothing of its author's, if it does not.
fn why_not_the_authors(site: &SecretSite<'_>, subject: &Subject<'_>) -> Option<&'static str> {
    if subject.context.seems_vendored() {
        Some("it came with another project's files")
    } else if site.file.is_illustration() && site.is_compared() {
        Some("a test only compares with it")
    } else {
        let is_recorded = site.file.is_test_data || site.form == GivenAs::Cookie;
        (is_recorded && service::recorded_host(subject) == Host::Throwaway)
            .then_some("it was recorded from a throwaway service")
    }
}

/// Why a password that a person chose does no harm where it stands, if it does not.
fn why_harmless(
    site: &SecretSite<'_>,
    subject: &Subject<'_>,
    probability: f32,
) -> Option<&'static str> {
    let is_stand_in = site.value.is_decorated_stock();
    match service::host(site, subject) {
        Host::Throwaway => Some("a person chose it, for a throwaway service"),
        // Guides give plain words as the passwords of real hosts too.
        host if site.file.is_illustration()
            && (host == Host::Unknown || site.value.is_words() || is_stand_in) =>
        {
            Some("a person chose it, and it may be made up for tests, examples or docs")
        }
        Host::Unknown
            if is_stand_in
                || matches!(site.form, GivenAs::Named | GivenAs::Header)
                    && (probability < SURE_OF_A_WORD || site.value.is_words()) =>
        {
            Some(UNSURE)
        }
        Host::Unknown | Host::Real => None,
    }
}

fn evidence(form: GivenAs) -> &'static str {
    match form {
        GivenAs::Named => "its name is a credential's, and its value looks real",
        GivenAs::Url => "it stands where a URL has its password, and looks real",
        GivenAs::UrlPath => {
            "it looks issued, and stands where the address of such a service has its key"
        }
        GivenAs::Header => "it follows an authorization scheme, and looks real",
        GivenAs::Flag => "it is passed as a command's credential, and looks real",
        GivenAs::Sql => "it is set as a password, and looks real",
        GivenAs::File => "such a file holds nothing but credentials, and it looks real",
        GivenAs::Cookie => "it looks issued, and is a cookie that keeps a user signed in",
        GivenAs::Argument => "it looks issued, and is passed to a client or a login",
        GivenAs::Neighbour => {
            "it looks issued, and its neighbours or its symbols are a credential's"
        }
        GivenAs::Unexplained => UNSURE,
    }
}
