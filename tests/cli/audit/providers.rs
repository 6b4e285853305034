//! Stand-ins for the providers that `--verify` asks.
//!
//! No test may reach a real one. So every run with that flag goes through [`StandIns`], whose config
//! declares each built-in query again, with a URL on loopback.

use std::collections::BTreeMap;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use regex::{Captures, Regex};

use super::*;
use crate::oracles::server::{Reply, Request, Server};

const QUERIES: &str = include_str!("../../../rules/credentials/verify.toml");

pub(super) struct StandIns {
    /// By the name of its query, less `-api`.
    pub servers: BTreeMap<String, Server>,
    config: String,
}

impl StandIns {
    /// `answer` is given the provider's name.
    pub(super) fn new(
        answer: impl Fn(&str, &Request) -> Reply + Clone + Send + Sync + 'static,
    ) -> Self {
        let mut servers = BTreeMap::new();
        let call = Regex::new(r#"(?s)(\[queries\.(\w+)-api\].*?\nurl = ")https://[^/]+"#).unwrap();
        let config = call.replace_all(QUERIES, |found: &Captures| {
            let (name, answer) = (found[2].to_owned(), answer.clone());
            let server = Server::new(move |request| answer(&name, request));
            let call = format!("{}{}", &found[1], server.url);
            servers.insert(found[2].to_owned(), server);
            call
        });
        let queries = &config.parse::<toml::Table>().unwrap()["queries"];
        for query in queries.as_table().unwrap().values() {
            assert!(query["url"].as_str().unwrap().starts_with("http://127.0.0.1:"));
        }
        Self { config: config.into_owned(), servers }
    }

    /// Runs semre with `more` in a config at `file`.
    pub(super) fn semre_by(
        &self,
        project: &Project,
        file: &str,
        more: &str,
        args: &[&str],
    ) -> Outcome {
        project.write(file, format!("{}\n{more}", self.config));
        // Should a query be declared elsewhere, its call ends here.
        let proxy = Server::new(|_| Reply::status(502));
        let variables = [("HTTPS_PROXY", &*proxy.url)];
        let outcome = semre_with(project, &variables, &[args, &["--config", file]].concat());
        assert!(proxy.requests().is_empty());
        outcome
    }

    /// Runs `semre scan --verify` with a config of the user's own.
    pub(super) fn verify(&self, project: &Project, more: &str, flags: &[&str]) -> Outcome {
        let args = [&["scan", "--verify", "--format", "json"], flags].concat();
        self.semre_by(project, "../own.toml", more, &args)
    }

    pub(super) fn calls(&self) -> usize {
        self.servers.values().map(|server| server.requests().len()).sum()
    }
}

/// Each finding as `path status`.
pub(super) fn answers(outcome: &Outcome) -> Vec<String> {
    let answer = |it: &Value| {
        let status = it["verification"]["status"].as_str().unwrap_or("unasked");
        format!("{} {status}", it["path"].as_str().unwrap())
    };
    outcome.findings().iter().map(answer).collect()
}

/// Fills each `<KINDlength>`: `a` for letters and digits, `h` for hex, `d` for digits, `u` for capitals.
pub(super) fn made_up(shape: &str, seed: u64) -> String {
    let mut random = fastrand::Rng::with_seed(seed);
    let slot = Regex::new(r"<(\w)(\d+)>").unwrap();
    let filled = slot.replace_all(shape, |found: &Captures| {
        let draw = |_| match &found[1] {
            "h" => random.digit(16),
            "d" => random.char('1'..='9'),
            "u" => random.uppercase(),
            _ => random.alphanumeric(),
        };
        (0..found[2].parse().unwrap()).map(draw).collect::<String>()
    });
    filled.into_owned()
}

/// A provider, the text that leaks, the start of its call, what else the call holds, and its replies
/// to a token that works and to one that does not. `@` is the text's last word and `#` its first.
const PROVIDERS: &str = r#"
anthropic | sk-ant-api03-<a93>AA | GET /v1/models | x-api-key: @ | 200 | 401
aws | AKIA<u16> <a40> | POST / | Credential=#/ | 200 | 403 <Code>InvalidClientTokenId</Code>
brevo | xkeysib-<h64>-<a16> | GET /v3/account | api-key: @ | 200 | 401 {"message":"Key not found"}
buildkite | bkua_<h40> | GET /v2/access-token | Bearer @ | 200 | 401
circleci | CCIPAT_<a22>_<h40> | GET /api/v1.1/me | circle-token: @ | 200 | 401
cloudflare | cfut_<a40><h8> | GET /client/v4/user/tokens/verify | Bearer @ | 200 {"status":"active"} | 200 {"status":"expired"}
digitalocean | dop_v1_<h64> | GET /v2/account | Bearer @ | 200 | 401
discord | MTA<a23>.<a6>.<a38> | GET /api/v10/users/@me | Bot @ | 200 | 401
doppler | dp.pt.<a43> | GET /v3/me | Bearer @ | 200 | 401
dropbox | sl.B<a135> | POST /2/check/user | Bearer @ | 401 missing_scope/ | 401 expired_access_token/
figma | figd_<a40> | GET /v1/me | x-figma-token: @ | 200 | 403 {"err":"Invalid token"}
github | github_pat_11<a20>_<a59> | GET /rate_limit | Bearer @ | 200 | 401
gitlab | glpat-<a20> | GET /api/v4/personal_access_tokens/self | private-token: @ | 200 | 401
google | AIzaSy<a33> | GET /v1beta/models | x-goog-api-key: @ | 403 SERVICE_DISABLED | 400 API_KEY_INVALID
groq | gsk_<a52> | GET /openai/v1/models | Bearer @ | 200 | 401
heroku | HRKU-AA<a58> | GET /account | Bearer @ | 200 | 401
huggingface | hf_<a34> | GET /api/whoami-v2 | Bearer @ | 200 | 401
mailgun | mailgun key-<h32> | GET /v4/domains | api:@ | 200 | 401 {"message":"Invalid private key"}
netlify | nfp_<a36> | GET /api/v1/user | Bearer @ | 200 | 401
notion | ntn_<d11><a35> | GET /v1/users/me | Bearer @ | 200 | 401
npm | npm_<a40> | GET /-/whoami | Bearer @ | 200 {"username":"me"} | 401
openai | sk-proj-<a74>T3BlbkFJ<a74> | GET /v1/models | Bearer @ | 200 | 401 {"code":"invalid_api_key"}
openrouter | sk-or-v1-<h64> | GET /api/v1/key | Bearer @ | 200 | 401
postman | PMAK-<h24>-<h34> | GET /me | x-api-key: @ | 200 | 401
pulumi | pul-<h40> | GET /api/user/stacks | token @ | 200 | 401
replicate | r8_<a37> | GET /v1/account | Bearer @ | 200 | 401
sendgrid | SG.<a22>.<a43> | GET /v3/scopes | Bearer @ | 200 | 401
slack | xoxb-<d12>-<d13>-<a24> | POST /api/auth.test | Bearer @ | 200 {"ok":true} | 200 {"ok":false,"error":"invalid_auth"}
stripe | stripe sk_live_<a24> | GET /v1/balance | Bearer @ | 200 | 401
telegram | <d10>:AA<a33> | GET /bot | /bot@/getMe | 200 | 401
terraform | <a14>.atlasv1.<a67> | GET /api/v2/account/details | Bearer @ | 200 | 401
twilio | AC<h32> TWILIO_AUTH_TOKEN = <h32> | GET /2010-04-01/Accounts/AC | #:@ | 200 | 401
vercel | vcp_<a56> | GET /v2/user | Bearer @ | 200 | 403 {"invalidToken":true}
"#;

fn rows() -> impl Iterator<Item = [&'static str; 6]> {
    PROVIDERS.trim().lines().map(|row| row.split(" | ").collect::<Vec<_>>().try_into().unwrap())
}

#[test]
fn each_provider_is_sent_its_own_token_and_is_understood() {
    let stand_ins = StandIns::new(|name, request| {
        let [_, shape, start, holds, live, dead] = rows().find(|row| row[0] == name).unwrap();
        let login = request.headers.lines().find_map(|it| it.strip_prefix("authorization: Basic "));
        let login = BASE64_STANDARD.decode(login.unwrap_or_default()).unwrap();
        let sent = format!("{}\n{}", request.headers, String::from_utf8_lossy(&login));
        let has = |seed| {
            let text = made_up(shape, seed);
            let (first, last) = (text.split(' ').next(), text.rsplit(' ').next());
            sent.contains(&holds.replace('@', last.unwrap()).replace('#', first.unwrap()))
        };
        let reply =
            [(1, live), (2, dead)].into_iter().find(|it| sent.starts_with(start) && has(it.0));
        let (status, body) = reply.map_or("418", |it| it.1).split_at(3);
        Reply::Raw(status.parse().unwrap(), String::new(), body.to_owned())
    });
    let (project, mut live, mut rest) = (Project::folder(), Vec::new(), Vec::new());
    for [name, shape, ..] in rows() {
        project.write(format!("{name}-1"), made_up(shape, 1));
        project.write(format!("{name}-2"), made_up(shape, 2));
        live.push(format!("{name}-1 live"));
        rest.push(format!("{name}-2 {}", if name == "discord" { "unknown" } else { "rejected" }));
    }
    let outcome = stand_ins.verify(&project, "", &["--min-level", "note"]).exits(1);
    // The id of a pair may be a finding too.
    let mut answers = answers(&outcome);
    answers.retain(|answer| !answer.ends_with("unasked"));
    answers.dedup();
    assert_eq!(answers, [live, rest].concat());
    assert!(stand_ins.servers.values().all(|server| server.requests().len() == 2));
    for finding in outcome.findings().iter().filter(|it| it["verification"]["status"] == "live") {
        assert_eq!(finding["level"], "error");
        assert!(finding["verification"]["revoke"].as_str().unwrap().starts_with("https://"));
    }
}
