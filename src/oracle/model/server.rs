//! One yes-or-no question, in Ollama's protocol or OpenAI's.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use ollama_rs::generation::completion::request::GenerationRequest;
use ollama_rs::models::ModelOptions;
use reqwest::{Method, RequestBuilder};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use url::Url;

use super::address::{Address, Protocol};
use super::answer::{Completion, Token};
use super::prompt::{CONTEXT_TOKENS, Prompt};
use crate::oracle::http::{self, Client};

const DEFAULT_MODEL: &str = "qwen3:4b-instruct";
const KEY_VARIABLE: &str = "SEMRE_LLM_API_KEY";
const TOP_TOKENS: u32 = 10;
/// Enough for a yes or a no with some markup before it.
const ANSWER_TOKENS: i32 = 4;
const SEED: i32 = 1;
const LISTING_TIMEOUT: Duration = Duration::from_secs(10);
const LOADING_PAUSE: Duration = Duration::from_millis(250);

/// A server, and a model that it is known to have.
pub(super) struct Server {
    link: Link,
    pub model: String,
    /// Changes when the model's weights do, as far as the protocol shows.
    pub digest: String,
    /// Whether it has refused the fields that turn thinking off, which OpenAI's protocol lacks.
    is_strict: AtomicBool,
}

impl Server {
    /// A server that is still loading its model has `patience` to finish.
    pub(super) fn connect(
        address: &Address,
        model: Option<&str>,
        patience: Duration,
    ) -> Result<Self, String> {
        let link = Link::new(address)?;
        let refuse_cloud = |name: &str, tag: Option<&Tag>| {
            let name = name.to_lowercase();
            let forwarded =
                tag.and_then(|tag| tag.remote_host.as_ref()).is_some_and(|h| !h.is_empty());
            let cloud = name
                .split_once(':')
                .is_some_and(|(_, tag)| tag.rsplit([':', '-']).next() == Some("cloud"));
            if forwarded || cloud {
                return address.leave(&format!("`{}` is a cloud model", name.escape_debug()));
            }
            Ok(())
        };
        refuse_cloud(model.unwrap_or_default(), None)?;
        let (model, digest) = match address.protocol {
            Protocol::Ollama => {
                let name = model.unwrap_or(DEFAULT_MODEL);
                let tags: Tags = link.list("api/tags").map_err(|error| link.explain(&error))?;
                let tag = tags.find(name).ok_or_else(|| not_installed(name))?;
                refuse_cloud(name, Some(&tag))?;
                (name.to_owned(), format!("{} {}", tag.name, tag.digest))
            }
            Protocol::OpenAi => {
                let models = once_loaded(patience, |_| link.list::<Models>("models"));
                let models = models.map_err(|error| link.explain(&error))?;
                let served = models.choose(model)?;
                // Ollama speaks this protocol too, and only its own shows what it forwards.
                let tags = link.list::<Tags>("../api/tags").ok();
                let tag = tags.and_then(|tags| tags.find(&served.id));
                refuse_cloud(&served.id, tag.as_ref())?;
                let digest = tag.map(|tag| tag.digest).unwrap_or_default();
                let digest =
                    json!([address.url.as_str(), served.id, served.root, served.meta, digest]);
                (served.id, digest.to_string())
            }
        };
        Ok(Self { link, model, digest, is_strict: AtomicBool::new(false) })
    }

    pub(super) fn complete(
        &self,
        prompt: &Prompt,
        limit: Duration,
    ) -> Result<Completion, http::Error> {
        match self.link.protocol {
            Protocol::Ollama => self.generate(prompt, limit),
            Protocol::OpenAi => once_loaded(limit, |left| {
                let is_strict = self.is_strict.load(Relaxed);
                match self.chat(prompt, is_strict, left) {
                    Err(http::Error::Status(code))
                        if matches!(code.as_u16(), 400 | 422) && !is_strict =>
                    {
                        self.is_strict.store(true, Relaxed);
                        self.chat(prompt, true, left)
                    }
                    outcome => outcome,
                }
            }),
        }
    }

    /// ollama-rs writes the request. It cannot read the reply, since it drops the probabilities of
    /// the tokens that were not chosen, drops the status, and reads a body of any size.
    fn generate(&self, prompt: &Prompt, limit: Duration) -> Result<Completion, http::Error> {
        let options = ModelOptions::default()
            .temperature(0.0)
            .seed(SEED)
            .num_predict(ANSWER_TOKENS)
            .num_ctx(CONTEXT_TOKENS as u64);
        let request = GenerationRequest::new(self.model.clone(), prompt.text())
            .options(options)
            .think(false)
            .logprobs(true)
            .top_logprobs(TOP_TOKENS);
        let mut body = json!(request);
        body["stream"] = false.into();
        let reply: Generated = self.link.post("api/generate", &body, limit)?;
        Ok(Completion { text: reply.response, tokens: reply.logprobs.unwrap_or_default() })
    }

    fn chat(
        &self,
        prompt: &Prompt,
        is_strict: bool,
        limit: Duration,
    ) -> Result<Completion, http::Error> {
        let mut body = json!({
            "model": self.model,
            "messages": [{ "role": "user", "content": prompt.text() }],
            "stream": false,
            "temperature": 0,
            "seed": SEED,
            "max_tokens": ANSWER_TOKENS,
            "logprobs": true,
            "top_logprobs": TOP_TOKENS,
        });
        if !is_strict {
            // The first is for llama.cpp and vLLM, and the second for Ollama.
            body["chat_template_kwargs"] = json!({ "enable_thinking": false });
            body["reasoning_effort"] = "none".into();
        }
        let reply: Chat = self.link.post("chat/completions", &body, limit)?;
        let choice = reply.choices.into_iter().next().ok_or(http::Error::Malformed)?;
        Ok(Completion {
            text: choice.message.content.unwrap_or_default(),
            tokens: choice.logprobs.and_then(|all| all.content).unwrap_or_default(),
        })
    }

    /// The cause of a failed question, and the next step.
    pub(super) fn explain(&self, error: &http::Error) -> String {
        match (error, self.link.protocol) {
            (http::Error::Status(status), Protocol::Ollama) if *status == 404 => {
                not_installed(&self.model)
            }
            _ => self.link.explain(error),
        }
    }
}

/// Repeats a request, which is given the time that is left, for as long as the answer is 503. That
/// is how llama.cpp says that its model is still loading.
fn once_loaded<T>(
    limit: Duration,
    request: impl Fn(Duration) -> Result<T, http::Error>,
) -> Result<T, http::Error> {
    let start = Instant::now();
    loop {
        match request(limit.saturating_sub(start.elapsed())) {
            Err(http::Error::Status(code))
                if code == 503 && start.elapsed() + LOADING_PAUSE < limit =>
            {
                std::thread::sleep(LOADING_PAUSE);
            }
            Err(http::Error::TimedOut(_)) if start.elapsed() >= limit => {
                return Err(http::Error::TimedOut(limit));
            }
            outcome => return outcome,
        }
    }
}

fn not_installed(model: &str) -> String {
    let model = model.escape_debug();
    format!("model `{model}` is not installed: run `ollama pull {model}`")
}

/// A way to one server and to no other: no proxy, and no redirect.
struct Link {
    client: Client,
    protocol: Protocol,
    url: Url,
    key: Option<String>,
}

impl Link {
    fn new(address: &Address) -> Result<Self, String> {
        let builder = reqwest::Client::builder().no_proxy();
        let client = Client::new(builder.redirect(reqwest::redirect::Policy::none()));
        Ok(Self {
            client: client.map_err(|error| format!("the model's server {error}"))?,
            protocol: address.protocol,
            url: address.url.clone(),
            key: std::env::var(KEY_VARIABLE).ok().filter(|key| !key.is_empty()),
        })
    }

    fn request(&self, method: Method, path: &str) -> RequestBuilder {
        let request = self.client.requests.request(method, format!("{}{path}", self.url));
        match &self.key {
            Some(key) => request.bearer_auth(key),
            None => request,
        }
    }

    fn list<T: DeserializeOwned>(&self, path: &str) -> Result<T, http::Error> {
        self.client.json(|| self.request(Method::GET, path), LISTING_TIMEOUT)
    }

    fn post<T: DeserializeOwned>(
        &self,
        path: &str,
        body: &Value,
        limit: Duration,
    ) -> Result<T, http::Error> {
        self.client.json(|| self.request(Method::POST, path).json(body), limit)
    }

    fn explain(&self, error: &http::Error) -> String {
        let (server, when_down) = match self.protocol {
            Protocol::Ollama => ("Ollama", "start it with `ollama serve`, or set OLLAMA_HOST"),
            Protocol::OpenAi => ("the model's server", "start it, or correct its URL"),
        };
        let next_step = match error {
            http::Error::Unreachable(_) => when_down.into(),
            http::Error::TimedOut(_) => {
                "choose a smaller model, or raise `timeout` in `[llm]`".into()
            }
            http::Error::Status(status) => match status.as_u16() {
                300..=399 => "semre follows no redirect, so name the final address".into(),
                401 | 403 => format!("put its key in {KEY_VARIABLE}"),
                503 => "wait until it has loaded its model, or raise `timeout` in `[llm]`".into(),
                _ => "see its log".into(),
            },
            http::Error::TooLarge(_) | http::Error::Malformed => "check its address".to_owned(),
        };
        format!("{server} at {} {error}: {next_step}", http::origin(&self.url))
    }
}

#[derive(Deserialize)]
struct Tags {
    models: Option<Vec<Tag>>,
}

#[derive(Deserialize)]
struct Tag {
    name: String,
    #[serde(default)]
    digest: String,
    remote_host: Option<String>,
}

impl Tags {
    fn find(self, name: &str) -> Option<Tag> {
        let short = |name: &str| name.to_lowercase().trim_end_matches(":latest").to_owned();
        self.models?.into_iter().find(|tag| short(&tag.name) == short(name))
    }
}

#[derive(Deserialize)]
struct Generated {
    response: String,
    logprobs: Option<Vec<Token>>,
}

#[derive(Deserialize)]
struct Models {
    data: Vec<Served>,
}

#[derive(Deserialize)]
struct Served {
    id: String,
    /// Where vLLM loaded the weights from.
    root: Option<Value>,
    /// What llama.cpp knows of the weights.
    meta: Option<Value>,
}

impl Models {
    /// The model called `name` or, with no name, the only one.
    fn choose(self, name: Option<&str>) -> Result<Served, String> {
        let ids: Vec<_> = self.data.iter().take(10).map(|served| served.id.clone()).collect();
        let wanted = |served: &Served| name.map_or(ids.len() == 1, |name| served.id == name);
        let chosen = self.data.into_iter().find(wanted);
        chosen.ok_or_else(|| format!("give --model one of the server's models: {ids:?}"))
    }
}

#[derive(Deserialize)]
struct Chat {
    choices: Vec<Choice>,
}

#[derive(Deserialize)]
struct Choice {
    message: Content<String>,
    logprobs: Option<Content<Vec<Token>>>,
}

#[derive(Deserialize)]
struct Content<T> {
    content: Option<T>,
}
