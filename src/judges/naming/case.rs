//! Judges a name's letter case, and corrects it.

use super::site::{NameSite, with_second_opinion};
use super::style::{Shape, Style};
use super::{age, case_exceptions, file_habits, project_habits, words};
use crate::context::structure::code::NodeKind;
use crate::oracle::{Certainty, Verdict};

/// Accepts a name that is in none of `styles`, unless it has a right to be.
pub(super) fn judge(name: &str, styles: &[Style], site: Option<&NameSite<'_>>) -> Option<Verdict> {
    let (before, core, after) = words::affixes(name);
    let (shape, style) = (Shape::of(core), *styles.first()?);
    if shape.fits(styles) {
        return Some(Verdict::no("its letter case is right"));
    } else if let Some(why) = site.and_then(|site| case_exceptions::exemption(site, shape)) {
        return Some(Verdict::no(why));
    }
    let mut verdict = Verdict::yes(Certainty::Sure, format!("not {}", style.label()));
    if let Some(why) = site.and_then(|site| doubt(site, shape, styles)) {
        verdict.lower(why);
    }
    let corrected = format!("{before}{}{after}", style.apply(core));
    verdict.replacement = (corrected != name).then_some(corrected);
    Some(with_second_opinion(verdict, "renamable-name"))
}

/// Why the author may want the name as it is. The slower tests come later.
fn doubt(site: &NameSite<'_>, shape: Shape, styles: &[Style]) -> Option<&'static str> {
    let style = *styles.first()?;
    if let Some(why) = case_exceptions::doubt(site, shape, style)
        .or_else(|| file_habits::doubt(site, shape, styles))
    {
        return Some(why);
    }
    if age::is_just_copied(site) {
        return Some("the code comes from elsewhere");
    }
    let is_old = age::is_old(site);
    let of_age = is_old.then(|| doubt_of_age(site, shape, style)).flatten();
    of_age.or_else(|| project_habits::doubt(site, shape, styles, is_old))
}

/// Why a name that has stood for a while may have been left on purpose.
fn doubt_of_age(site: &NameSite<'_>, shape: Shape, style: Style) -> Option<&'static str> {
    if let Some(why) = age::doubt(site) {
        Some(why)
    } else if !is_obvious_slip(site, shape) {
        Some("it is not new, and is a matter of taste")
    } else {
        let has_others_like_it = file_habits::has_others_like_it(site, shape, style);
        has_others_like_it.then_some("it is not new, and this file has others like it")
    }
}

/// Whether the name is one that its author would not defend: it is in just the style that other
/// languages have for its kind. Constants are named in many ways, and a type is not overlooked.
fn is_obvious_slip(site: &NameSite<'_>, shape: Shape) -> bool {
    let core = words::affixes(site.name).1;
    let is_mixed = shape.underscored && core.contains(char::is_uppercase);
    let is_prominent = matches!(site.kind(), NodeKind::Constant | NodeKind::Type);
    !is_prominent && !is_mixed && !core.contains(char::is_numeric)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn corrections_keep_affixes_digits_and_go_initialisms() {
        for (name, style, corrected) in [
            ("Load_Items", Style::Camel, "loadItems"),
            ("_parseHTTPBody_", Style::Snake, "_parse_http_body_"),
            ("sha256_sum", Style::Pascal, "Sha256Sum"),
            ("maxSize", Style::Upper, "MAX_SIZE"),
            ("user_id", Style::Mixed, "userID"),
            ("BASE_URL", Style::Mixed, "BaseURL"),
        ] {
            let verdict = judge(name, &[style], None).unwrap();
            assert_eq!(verdict.replacement.unwrap(), corrected);
            assert!(!judge(corrected, &[style], None).unwrap().accepted);
        }
    }

    #[test]
    fn letters_without_case_fit_every_style() {
        for style in [Style::Camel, Style::Pascal, Style::Mixed, Style::Snake, Style::Upper] {
            assert!(!judge("名前", &[style], None).unwrap().accepted);
        }
    }
}
