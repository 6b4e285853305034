//! The `geoip` kind: the text is an address in given countries.

use std::net::IpAddr;
use std::str::FromStr;
use std::sync::Arc;

use maxminddb::{MaxMindDbError, PathElement::Key, Reader};

use super::{Judge, QueryKind, Setup, Subject, Verdict, cidr};
use crate::engine::OracleError;

/// Accepts an IP address that a database places in given countries.
#[derive(Clone, Debug, serde::Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Settings {
    /// A country or city database, in the MaxMind DB format.
    file: String,
    /// Two-letter ISO 3166 codes.
    countries: Vec<String>,
}

impl FromStr for Settings {
    type Err = String;

    fn from_str(argument: &str) -> Result<Self, String> {
        let (countries, file) = argument
            .split_once('@')
            .ok_or("`geoip` needs countries and a database: write `geoip:DE,FR@FILE`")?;
        Ok(Self { file: file.into(), countries: countries.split(',').map(Into::into).collect() })
    }
}

impl QueryKind for Settings {
    fn build(&self, setup: &Setup) -> Result<Arc<dyn Judge>, OracleError> {
        let is_code = |c: &String| c.len() == 2 && c.bytes().all(|b| b.is_ascii_alphabetic());
        if self.countries.is_empty() || !self.countries.iter().all(is_code) {
            return Err(OracleError::new(format!(
                "`geoip` needs two-letter country codes, such as DE, and was given {:?}",
                self.countries
            )));
        }
        let database = Reader::from_source(setup.files.bytes(&self.file)?);
        let database = database.map_err(|error| self.unreadable(&error))?;
        Ok(Arc::new(Atlas { settings: self.clone(), database }))
    }
}

impl Settings {
    fn unreadable(&self, error: &MaxMindDbError) -> OracleError {
        let file = &self.file;
        OracleError::new(format!("{file:?} is not a sound MMDB file ({error}): download it again"))
    }
}

struct Atlas {
    settings: Settings,
    database: Reader<Vec<u8>>,
}

impl Atlas {
    fn country(&self, address: IpAddr) -> Result<Option<&str>, MaxMindDbError> {
        if address.is_ipv6() && self.database.metadata().ip_version == 4 {
            return Ok(None);
        }
        let record = self.database.lookup(address)?;
        // The format leaves a record's layout to its vendor: a country is a code, or a map with one.
        let code = |field| {
            let in_a_map = |_| record.decode_path(&[Key(field), Key("iso_code")]);
            record.decode_path(&[Key(field)]).or_else(in_a_map).transpose()
        };
        ["country_code", "country", "registered_country"].into_iter().find_map(code).transpose()
    }
}

impl Judge for Atlas {
    fn judge(&self, subject: &Subject<'_>) -> Result<Verdict, OracleError> {
        let Some(address) = cidr::address(subject.question.text()) else {
            return Ok(false.into());
        };
        let country = self.country(address).map_err(|error| self.settings.unreadable(&error))?;
        let listed = |code| self.settings.countries.iter().any(|c| c.eq_ignore_ascii_case(code));
        Ok(country.is_some_and(listed).into())
    }
}
