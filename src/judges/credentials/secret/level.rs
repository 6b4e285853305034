//! Gives a value its level: where it stands says how likely it is to be real, and what it is says
//! how bad that would be.

use super::host::Host;
use super::model::Classifier;
use super::site::{GivenAs, SecretSite};
use super::value::Spelling;
use super::veto;

use crate::judges::credentials::{placeholder, published};
use crate::oracle::{Certainty, Doubt, Subject, Verdict};

const UNSURE: &str = "it may be a credential, or a stand-in for one";
/// A value that a person typed is as often a name or a label. With no host to go by, it needs this probability.
const SURE_OF_A_WORD: f32 = 0.9;

pub(super) fn verdict(
    site: &SecretSite<'_>,
    subject: &Subject<'_>,
    probability: f32,
    model: &Classifier,
) -> Verdict {
    let note = |reason: &'static str| Verdict::yes(Certainty::Doubtful, reason);
    // That a header decodes to `user:password` says more than the password's looks do.
    let is_pair = site.value.spelling == Spelling::Pair;
    let is_issued = is_issued(site);
    let (least, likely) = match site.form {
        GivenAs::Argument | GivenAs::Neighbour => (model.likely, model.likely),
        GivenAs::File => (0.0, 0.0),
        _ if is_pair => (0.0, model.doubtful),
        GivenAs::Named if site.key.is_vague() || site.key.suffix_words > 0 => {
            (model.doubtful, model.likely)
        }
        _ if is_issued => (model.doubtful, model.doubtful),
        _ => (model.doubtful, model.likely),
    };
    if placeholder::is_sample(site.text) {
        note(placeholder::SAMPLE)
    } else if probability < least {
        false.into()
    } else if probability < likely
        || site.value.is_stand_in()
        || site.key.is_fake() && site.file.is_illustration()
    {
        note(UNSURE)
    } else if site.value.is_stock() {
        note("it is a stock password, as for a throwaway service")
    } else if site.key.is_mundane() || site.is_item_key() || site.is_blob() {
        note("it looks random, but such a name is seldom a credential's")
    } else if let Some(reason) = why_harmless(site, subject, is_issued) {
        note(reason)
    } else if !is_issued
        && probability < SURE_OF_A_WORD
        && site.form == GivenAs::Named
        && Host::of(site, subject) == Host::Unknown
    {
        note(UNSURE)
    } else {
        Verdict::yes(Certainty::Likely, reason(site.form))
    }
}

/// What a language model may change. It has no say in a note that would do no harm if it were real.
/// Nor can it lower a value that looks issued: only the text around it could be its reason, and
/// whoever wrote that text would then decide.
pub(super) fn doubt(
    site: &SecretSite<'_>,
    subject: &Subject<'_>,
    probability: f32,
    certainty: Certainty,
) -> Option<Doubt> {
    let is_harmless = || {
        placeholder::is_sample(site.text)
            || site.value.is_stock()
            || why_harmless(site, subject, is_issued(site)).is_some()
    };
    let chance = match certainty {
        // The classifier counts made-up passwords as real, and most notes are such.
        Certainty::Doubtful => (!is_harmless()).then_some(probability / 3.0),
        _ => (!is_issued(site)).then_some(probability.max(SURE_OF_A_WORD)),
    };
    chance.map(|chance| Doubt { query: "real-credential".into(), chance, excerpt: None })
}

/// A hash looks random, whatever the password behind it.
fn is_issued(site: &SecretSite<'_>) -> bool {
    site.value.looks_issued() && !veto::is_hash(site.text)
}

/// Why the value would do no harm even if it were just what it seems, if it would not.
fn why_harmless(
    site: &SecretSite<'_>,
    subject: &Subject<'_>,
    is_issued: bool,
) -> Option<&'static str> {
    if site.is_stored_password() {
        return Some("it is too long for a password, and may be a hash or ciphertext");
    }
    let by_host = || match Host::of(site, subject) {
        Host::Throwaway => Some("a person chose it, for a throwaway service"),
        // Guides give plain words as the passwords of real hosts too.
        host => (site.file.is_illustration() && (host == Host::Unknown || site.value.is_words()))
            .then_some("a person chose it, and it may be made up for tests, examples or docs"),
    };
    (published::reason(subject).or_else(|| not_the_authors(site, subject)))
        .or_else(|| (!is_issued).then(by_host)?)
}

/// Why a value that looks real opens nothing of its author's, if it does not.
fn not_the_authors(site: &SecretSite<'_>, subject: &Subject<'_>) -> Option<&'static str> {
    if subject.context.seems_vendored() {
        Some("it came with another project's files")
    } else if site.file.is_illustration() && site.is_compared() {
        Some("a test only compares with it")
    } else {
        let is_local = site.file.is_test_data && Host::of_recording(subject) == Host::Throwaway;
        is_local.then_some("it was recorded from a throwaway service")
    }
}

fn reason(form: GivenAs) -> &'static str {
    match form {
        GivenAs::Named => "its name is a credential's, and its value looks real",
        GivenAs::Url => "it stands where a URL has its password, and looks real",
        GivenAs::Header => "it follows an authorization scheme, and looks real",
        GivenAs::Flag => "it is passed as a command's credential, and looks real",
        GivenAs::Sql => "it is set as a password, and looks real",
        GivenAs::File => "such a file holds nothing but credentials, and it looks real",
        GivenAs::Argument => "it looks issued, and is passed to a client or a login",
        GivenAs::Neighbour => "it looks issued, and its neighbours or its marks are a credential's",
    }
}
