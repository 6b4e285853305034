//! Doubts about the file that holds the reference.

use super::evidence::{Evidence, Fault};
use super::survey::Survey;
use super::target::is_common;
use crate::context::file::{Content, File, Role};
use crate::context::path::{extension, folder, folders, join, name, stem};
use crate::judges::paths::mention::Mention;
use crate::judges::paths::reference::Start;
use crate::judges::paths::resolve::Route;
use crate::judges::paths::site::Site;
use crate::judges::paths::words::WORDS;

/// A file whose references this many separate commits have broken is not being kept up to date.
const NEGLECTED_REMOVALS: usize = 3;
/// So many paths that the repository never had show that a page describes another project.
const FOREIGN_PATHS: usize = 3;
/// So many dead links in one page have one cause.
const DEAD_LINKS_ALIKE: usize = 5;
/// How many folders beside a page's own are tried as another layer of its site.
const MAX_LAYERS: usize = 16;

/// A string in a test is often made up, and may name a path that must be missing. One that named a
/// file of the tests themselves, or a file that has moved, was real.
pub(super) fn is_test_input(evidence: &Evidence<'_>) -> bool {
    let Mention { place, reference, .. } = evidence.mention;
    let is_fixture = || evidence.once_worked() && File::new(evidence.path, b"").role == Role::Test;
    let is_real = || {
        (evidence.was_broken_by_move() || is_fixture())
            && !evidence.is_namesake()
            && !(reference.is_bare() && is_common(evidence))
    };
    let is_guide =
        name(place.path()).to_lowercase().starts_with("readme") || place.path().contains("docs/");
    place.context.file().role == Role::Test
        && match evidence.fault {
            Fault::DeadLink | Fault::Heading { .. } => !is_guide,
            _ => evidence.is_loose() && !evidence.is_run() && !is_real(),
        }
}

/// The paths in a vendored file or a template are those of the project that it comes from or goes
/// to, unless they led to a file here that has moved.
pub(super) fn is_copy_or_template(evidence: &Evidence<'_>) -> bool {
    let Mention { place, form, reference, .. } = evidence.mention;
    let is_template_folder = |part: &str| {
        WORDS.template_folders.has(part) || part.contains("{{") || part.ends_with("_TEMPLATE")
    };
    let is_template = (place.is_in_prose() || form.is_loose() && !place.is_in_html())
        && folder(place.path()).split('/').any(is_template_folder)
        || name(place.path()).to_lowercase().contains("_template.");
    let is_copy = place.context.origin().is_some() || place.context.file().is_test_data;
    let is_own = || {
        evidence.was_broken_by_move()
            && !(evidence.is_loose() && (evidence.is_namesake() || reference.is_bare()))
    };
    (is_copy || is_template) && !is_own()
}

/// A change log, a finished plan, recorded data and the output of a command were true when they were written, and
/// nobody updates them. A link in one that is still read should follow its target.
pub(super) fn is_record(evidence: &Evidence<'_>) -> bool {
    let place = &evidence.mention.place;
    let file = place.context.file();
    if !evidence.is_loose() {
        let is_change_log = WORDS.change_logs.has(stem(place.path()));
        return file.role == Role::Record && (is_change_log || !evidence.was_broken_by_move());
    }
    let is_data = matches!(file.content, Content::Data | Content::Unknown)
        && !evidence.is_run()
        && !place.is_in_prose();
    let is_plan = place.is_in_prose() && WORDS.record_words.in_text(place.path());
    let is_prompt = |line: &[u8]| line.starts_with(b"$ ") || line.starts_with(b"> ");
    let is_command_output = place.before().is_empty()
        && place.is_in_markdown_code()
        && place.lines_above().take(3).any(is_prompt);
    let is_neglected = || Survey::of(evidence.mention).removals >= NEGLECTED_REMOVALS;
    file.role == Role::Record
        || is_plan
        || is_command_output
        || is_data && place.is_in_long_line()
        || is_data && !evidence.was_broken_by_move()
        || (is_data || place.is_in_prose()) && !evidence.mention.is_for_change() && is_neglected()
}

/// A guide tells its readers about files in their own projects. That shows in names that every
/// project has, and in a page most of whose paths this repository never had.
pub(super) fn is_about_readers_project(evidence: &Evidence<'_>) -> bool {
    let Mention { place, reference, .. } = evidence.mention;
    let is_mostly_foreign = || {
        let survey = Survey::of(evidence.mention);
        survey.foreign >= FOREIGN_PATHS && survey.foreign > survey.own
    };
    let is_generic = is_common(evidence)
        && (!evidence.was_broken_by_move() || reference.is_bare() && !place.is_in_markdown_code());
    let is_example =
        reference.is_bare() && place.before().ends_with(b" ") || evidence.is_for_readers();
    if evidence.is_loose()
        && is_example
        && place.follows(&WORDS.example_phrases)
        && !evidence.was_broken_by_move()
    {
        return true;
    }
    evidence.is_loose()
        && evidence.is_for_readers()
        && (is_generic
            || place.is_in_prose()
                && (evidence.is_namesake() || !evidence.was_broken_by_move())
                && is_mostly_foreign())
}

/// A site has pages that no file stands for, anchors that plugins add, and folders that are laid
/// over each other, as translations are. A forge has pages of its own too.
pub(super) fn is_given_meaning_by_site(evidence: &Evidence<'_>) -> bool {
    let Mention { place, form, reference, repository, .. } = evidence.mention;
    if !form.is_link() {
        return false;
    }
    let site = Site::of(place.path(), repository);
    if site.as_ref().is_some_and(|it| it.has_generated_pages) && !evidence.once_worked() {
        return true;
    }
    let leads_from_site_root = || {
        site.as_ref().is_some_and(|it| {
            reference.ups == 0
                && repository.now.has_file(join(&it.root, &reference.tail))
                && place.path().contains("/_")
        })
    };
    // Documentation among source files links to the code's own items, as rustdoc's does.
    let is_among_code = folder(place.path()).split('/').any(|part| part == "src");
    let has_front_matter = place.text.starts_with(b"---") || place.text.starts_with(b"+++");
    let is_in_site = has_front_matter && place.path().contains('/')
        || place.path().ends_with(".mdx")
        || reference.start == Start::Root
            && evidence.target.is_some_and(|it| it.route() != Route::Known)
        || site.is_some();
    let is_address = reference.start == Start::Root
        || extension(&reference.tail).is_none_or(|end| end == "html");
    match evidence.fault {
        Fault::Heading { existed, is_list_complete } => !existed && !is_list_complete,
        Fault::DeadLink if place.is_in_html() => {
            let survey = Survey::of(evidence.mention);
            survey.live_links <= survey.dead_links.len()
                || extension(&reference.tail).is_none()
                || evidence.mention.present().get(folder(evidence.path)).is_none()
                    && evidence.path.contains('/')
        }
        Fault::DeadLink => {
            // A generator leaves HTML as it is, so such a link leads from the page's address.
            let is_raw_html = place.before().ends_with(b"=\"");
            is_in_site && (is_address || is_raw_html || is_in_another_layer(evidence))
                || leads_from_site_root()
                || (reference.start == Start::Root || is_among_code)
                    && extension(&reference.tail).is_none()
                || reference.text.starts_with(['@', '~'])
                || reference.ups > 0 && WORDS.forge_pages.has(reference.first_part())
        }
        // A site may keep a page's address when its file moves.
        Fault::Stale | Fault::LeftBehind | Fault::Case => {
            let drops_numbers = |new: String| {
                new.split('/').any(|it| {
                    it.split_once(['.', '-'])
                        .is_some_and(|(number, _)| number.bytes().all(|it| it.is_ascii_digit()))
                })
            };
            (is_in_site || place.is_in_html())
                && is_address
                && (!evidence.once_worked()
                    || evidence.fate().moved_to.map_or(evidence.is_folder(), drops_numbers))
                || is_in_site && is_in_another_layer(evidence) && !evidence.once_worked()
        }
    }
}

/// Whether another folder has both this page and its target, at the same places within it.
fn is_in_another_layer(evidence: &Evidence<'_>) -> bool {
    let (page, present) = (evidence.mention.place.path(), evidence.mention.present());
    let mut layers =
        folders(page).filter(|layer| !layer.is_empty() && evidence.path.starts_with(layer));
    layers.any(|layer| {
        let (page_inside, target_inside) =
            (&page[layer.len() + 1..], evidence.path[layer.len()..].trim_start_matches('/'));
        let twins = present.ending(page_inside).take(MAX_LAYERS);
        let mut other_layers =
            twins.map(|(twin, _)| twin[..twin.len() - page_inside.len()].trim_end_matches('/'));
        other_layers.any(|other| present.get(&join(other, target_inside)).is_some())
    })
}

/// For one of many dead links in a page: how many there are, and whether this is the first.
pub(super) fn dead_links_alike(evidence: &Evidence<'_>) -> Option<(usize, bool)> {
    let survey = (evidence.fault == Fault::DeadLink).then(|| Survey::of(evidence.mention))?;
    let (place, dead) = (&evidence.mention.place, &survey.dead_links);
    let is_alike = dead.len() >= DEAD_LINKS_ALIKE && dead.len() > survey.live_links;
    is_alike.then(|| (dead.len(), place.span.start <= dead[0]))
}
