//! What shows that a value is a credential.

mod cookie;
mod file;
mod line;
mod scrambled;
mod structure;
mod usage;

use super::site::SecretSite;
use crate::context::Context;
use crate::oracle::Subject;

/// What shows that a value is a credential.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(super) enum Evidence {
    /// The name or the syntax before it.
    #[default]
    Line,
    /// Its place in a file of data: a parent key, a sibling, a label, a column or a flag.
    Structure,
    /// That it looks issued, and is passed to a client or stands beside a credential's name.
    Usage,
    /// The name of a file that holds nothing but credentials.
    File,
    /// The name of a login cookie, in a header or a cookie jar.
    Cookie,
}

impl Evidence {
    /// The site as this evidence names it, if it does.
    pub(super) fn name<'a>(
        self,
        site: SecretSite<'a>,
        subject: &Subject<'a>,
    ) -> Option<SecretSite<'a>> {
        match self {
            Self::Line => Some(site).filter(line::names_credential),
            Self::Cookie => cookie::name(site, subject),
            Self::Structure => structure::name(site, subject),
            Self::Usage => usage::name(site, subject),
            Self::File => file::name(site, subject),
        }
    }

    /// As [`Judge::places`](crate::oracle::Judge::places).
    pub(super) fn places(self, text: &[u8], context: &Context<'_>) -> Option<Vec<usize>> {
        match self {
            Self::Line | Self::Cookie => None,
            Self::Structure => Some(structure::places(text, context)),
            Self::Usage => {
                Some(if context.file().is_lock { Vec::new() } else { scrambled::places(text) })
            }
            Self::File => (!file::is_read(context)).then(Vec::new),
        }
    }
}
