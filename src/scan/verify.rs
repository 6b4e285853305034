//! Under `--verify`: which provider each finding's secret goes to, and what its answer does to the finding.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use regex_automata::Input;

use crate::finding::{Finding, Level, Raw, Status, Verification};
use crate::oracle::Setup;
use crate::oracle::verify::{Answer, Caller, Credential, Provider, sendable};
use crate::rules::{Query, Rule, RuleSet};
use crate::source::{Error, Ledger};

/// How far from a secret its id may stand.
const ID_REACH: usize = 2048;

pub(super) struct Verifier<'a> {
    caller: &'a Caller,
    providers: Vec<Provider>,
    /// By a rule's id, its providers.
    of_rule: HashMap<&'a str, Vec<usize>>,
}

impl<'a> Verifier<'a> {
    /// Refuses a faulty query, and any say of a stranger's config in what is sent where.
    pub(super) fn new(
        rules: &'a RuleSet,
        setup: &Setup,
        caller: &'a Caller,
    ) -> Result<Self, Error> {
        let mut verifier = Self { caller, providers: Vec::new(), of_rule: HashMap::new() };
        let mut built_in: HashMap<_, Vec<_>> = HashMap::new();
        for (index, (name, query)) in rules.queries.iter().enumerate() {
            let Some(Query::Verify(settings)) = query else { continue };
            let blame = |fault: String| Error(format!("query `{name}`: {fault}"));
            let provider = Provider::new(name, settings).map_err(blame)?;
            if let Some(id) = settings.rules.iter().find(|id| rules.get(id).is_none()) {
                return Err(blame(format!("no rule has the id `{id}`: see `semre rules list`")));
            }
            let is_served = |rule: &&Rule| {
                rule.queries.contains(&index) || settings.rules.iter().any(|id| *id == rule.id)
            };
            for rule in rules.rules.iter().filter(is_served) {
                let is_declared = rules.is_declared(index);
                // Who wrote the rule does matter here: a stranger's pattern could pick any text to send.
                if is_declared || !rule.is_builtin() {
                    let asked = || format!("send secrets to {}", provider.origin());
                    setup.require_trust(asked).map_err(|error| blame(error.to_string()))?;
                }
                let table = if is_declared { &mut verifier.of_rule } else { &mut built_in };
                table.entry(&*rule.id).or_default().push(verifier.providers.len());
            }
            verifier.providers.push(provider);
        }
        // A config's own query takes a rule over, so a self-hosted service's tokens stay at home.
        for (rule, providers) in built_in {
            verifier.of_rule.entry(rule).or_insert(providers);
        }
        Ok(verifier)
    }

    /// The provider to ask about a finding, and the secret to send it.
    fn question(&self, finding: &Finding) -> Option<(&Provider, String)> {
        let mut providers = self.of_rule.get(&*finding.rule)?.iter().map(|at| &self.providers[*at]);
        providers.find_map(|provider| Some((provider, provider.secret_in(finding.raw.expose())?)))
    }

    /// The ids that may go with the finding at `at`: the nearest before it, and the nearest after.
    /// In a list of pairs either may be its own. It may also be in one of the `decoded` matches, which
    /// are sorted by where they start.
    pub(super) fn ids(
        &self,
        finding: &Finding,
        at: &Range<usize>,
        text: &[u8],
        decoded: &[(usize, &[u8])],
    ) -> Vec<Raw> {
        let Some(regex) = self.question(finding).and_then(|(provider, _)| provider.id()) else {
            return Vec::new();
        };
        let near = at.start.saturating_sub(ID_REACH)..text.len().min(at.end + ID_REACH);
        let plain = regex.find_iter(Input::new(text).range(near.clone()));
        let plain = plain.map(|found| (found.start(), &text[found.range()]));
        let decoded = decoded[decoded.partition_point(|it| it.0 < near.start)..].iter();
        let encoded = decoded
            .take_while(|it| it.0 < near.end)
            .filter_map(|(start, value)| Some((*start, &value[regex.find(*value)?.range()])));
        let others = plain.chain(encoded).filter(|(_, id)| *id != finding.raw.expose());
        let (before, after): (Vec<_>, Vec<_>) = others.partition(|(start, _)| *start < at.start);
        let nearest = before.into_iter().max().into_iter().chain(after.into_iter().min());
        nearest.map(|(_, id)| Raw::new(id, true)).collect()
    }

    /// Asks about each finding that has a provider, and puts the live ones first, as errors.
    pub(super) fn verify(&self, findings: &mut [Finding], ledger: &Ledger) {
        let mut by_host: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for finding in findings.iter_mut() {
            if let Some((provider, secret)) = self.question(finding) {
                by_host.entry(provider.origin()).or_default().push((provider, secret, finding));
            }
        }
        ledger.stage("asking providers", by_host.values().map(Vec::len).sum(), || {
            std::thread::scope(|scope| {
                for questions in by_host.into_values() {
                    scope.spawn(move || {
                        for (provider, secret, finding) in questions {
                            self.ask(provider, &secret, finding);
                            ledger.step();
                        }
                    });
                }
            });
        });
        // A secret that works is live under any rule and with no id beside it, and so is its id.
        let mut live = HashMap::new();
        for finding in findings.iter().filter(|finding| finding.is_live()) {
            for raw in finding.raw_ids.iter().chain([&finding.raw]) {
                live.entry(raw.clone()).or_insert_with(|| finding.verification.clone());
            }
        }
        for finding in findings.iter_mut() {
            if let Some(verification) = live.get(&finding.raw) {
                finding.verification.clone_from(verification);
            }
            if finding.is_live() {
                finding.level = Level::Error;
            }
        }
        findings.sort_by(|a, b| a.order().cmp(&b.order()));
    }

    /// Records the answer. A secret is rejected only if it is so with each id, and keeps only an id that works.
    fn ask(&self, provider: &Provider, secret: &str, finding: &mut Finding) {
        let ids: Vec<_> = match provider.id() {
            Some(_) => finding.raw_ids.iter().filter_map(|id| sendable(id.expose())).collect(),
            None => vec![String::new()],
        };
        let mut answer = match ids.is_empty() {
            true => Answer::Unknown("was not asked, as no id stands near the secret".into()),
            false => Answer::Rejected,
        };
        for id in ids {
            let credential = Credential { secret: secret.to_owned(), id };
            match self.caller.ask(provider, &credential) {
                Answer::Rejected => {}
                Answer::Live => {
                    finding.raw_ids.retain(|id| id.expose() == credential.id.as_bytes());
                    answer = Answer::Live;
                    break;
                }
                unknown => answer = unknown,
            }
        }
        let (status, why) = match answer {
            Answer::Live => (Status::Live, None),
            Answer::Rejected => (Status::Rejected, None),
            Answer::Unknown(why) => (Status::Unknown, Some(why)),
        };
        let origin = provider.origin();
        let host = origin.split_once("://").map_or(&*origin, |(_, host)| host).to_owned();
        let revoke = provider.revoke().map(str::to_owned);
        finding.verification = Some(Verification { status, host, why, revoke });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scan::{ConfigChoice, Project};

    /// Where a token of GitLab's would go under `config`. No call is made.
    fn destination(config: &str, trust: bool, text: &str) -> Result<Option<String>, String> {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("semre.toml"), config).unwrap();
        let choice = ConfigChoice { trust, ..ConfigChoice::default() };
        let (project, caller) = (Project::open(folder.path(), &choice, &[]), Caller::default());
        let project = project.unwrap();
        let verifier = Verifier::new(&project.rules, &project.setup, &caller).map_err(|it| it.0)?;
        let (rule, raw) = ("credentials/gitlab-token".into(), Raw::new(text.as_bytes(), true));
        let question = verifier.question(&Finding { rule, raw, ..Finding::default() });
        Ok(question.map(|(provider, _)| provider.origin()))
    }

    #[test]
    fn a_config_s_query_takes_a_rule_from_the_built_in_one() {
        assert_eq!(destination("", false, "glpat-a"), Ok(Some("https://gitlab.com".into())));
        let own = "[queries.ours]\nkind = 'verify'\nrules = ['credentials/gitlab-token']\n\
                   only = 'glpat-a'\nurl = 'https://localhost/{secret}'";
        assert_eq!(destination(own, true, "glpat-a"), Ok(Some("https://localhost".into())));
        assert_eq!(destination(own, true, "glpat-ab"), Ok(None));
    }

    #[test]
    fn a_stranger_s_rule_cannot_feed_a_built_in_query() {
        for (id, pattern) in [("credentials/gitlab-token", ".+"), ("a/b", "(?&<gitlab-api>.+)")] {
            let config = format!("[[rules]]\nid = '{id}'\nmessage = 'm'\npattern = '{pattern}'");
            assert!(destination(&config, false, "").unwrap_err().contains("--trust-config"));
        }
    }
}
