//! A stand-in for a model's server or a registry's, on a loopback port of its own.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread;

use serde_json::{Value, json};

use crate::support::{Outcome, Project, SEMRE, run};

pub const MODEL: &str = "qwen3:4b-instruct";

#[derive(Clone)]
pub struct Request {
    pub path: String,
    pub headers: String,
    pub body: Value,
}

impl Request {
    pub fn prompt(&self) -> Option<&str> {
        self.body["prompt"].as_str().or(self.body["messages"][0]["content"].as_str())
    }
}

pub enum Reply {
    Json(Value),
    /// A status, further header lines, and a body.
    Raw(u16, String, String),
    /// Nothing, until the client hangs up.
    Silence,
}

impl Reply {
    pub fn status(status: u16) -> Self {
        Self::Raw(status, String::new(), "{}".into())
    }

    /// A model's words, in both protocols at once, with a probability of 0.9.
    pub fn words(text: &str) -> Self {
        let tokens = json!([{ "token": text, "logprob": 0.9f64.ln() }]);
        let choice = json!({ "message": { "content": text }, "logprobs": { "content": tokens } });
        Self::Json(json!({ "response": text, "logprobs": tokens, "choices": [choice] }))
    }

    /// An answer whose log-odds of yes against no are `score`.
    pub fn score(score: f64) -> Self {
        let token = |text, score: f64| json!({ "token": text, "logprob": -(-score).exp().ln_1p() });
        let (yes, no) = (token("Yes", score), token("No", -score));
        let mut chosen = if score > 0.0 { yes.clone() } else { no.clone() };
        chosen["top_logprobs"] = json!([yes, no]);
        Self::Json(json!({ "response": chosen["token"], "logprobs": [chosen] }))
    }

    pub fn yes_if(yes: bool) -> Self {
        Self::words(if yes { "Yes" } else { "No" })
    }
}

pub struct Server {
    pub url: String,
    requests: Arc<Mutex<Vec<Request>>>,
}

impl Server {
    pub fn new(answer: impl Fn(&Request) -> Reply + Send + Sync + 'static) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let requests = Arc::<Mutex<Vec<Request>>>::default();
        let (log, answer) = (Arc::clone(&requests), Arc::new(answer));
        thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let (log, answer) = (Arc::clone(&log), Arc::clone(&answer));
                thread::spawn(move || {
                    let request = read(&stream)?;
                    log.lock().unwrap().push(request.clone());
                    write(stream, answer(&request))
                });
            }
        });
        Self { url, requests }
    }

    /// An Ollama that has the default model.
    pub fn ollama(answer: impl Fn(&str) -> Reply + Send + Sync + 'static) -> Self {
        Self::with_models(|| json!([{ "name": MODEL, "digest": "1" }]), answer)
    }

    pub fn with_models(
        models: impl Fn() -> Value + Send + Sync + 'static,
        answer: impl Fn(&str) -> Reply + Send + Sync + 'static,
    ) -> Self {
        Self::new(move |request| match (request.path.as_str(), request.prompt()) {
            ("/api/tags", _) => Reply::Json(json!({ "models": models() })),
            ("/v1/models", _) => Reply::Json(json!({ "data": [{ "id": models()[0]["name"] }] })),
            ("/api/generate" | "/v1/chat/completions", Some(prompt)) => answer(prompt),
            _ => Reply::status(404),
        })
    }

    pub fn requests(&self) -> Vec<Request> {
        self.requests.lock().unwrap().clone()
    }

    pub fn prompts(&self) -> Vec<String> {
        self.requests().iter().filter_map(|request| Some(request.prompt()?.into())).collect()
    }

    /// Runs semre with this server as its Ollama.
    pub fn semre(&self, project: &Project, args: &[&str]) -> Outcome {
        run(project.command(SEMRE).env("OLLAMA_HOST", &self.url).args(args), b"")
    }
}

fn read(stream: &TcpStream) -> Option<Request> {
    let mut reader = BufReader::new(stream);
    let lines = reader.by_ref().lines().map_while(Result::ok);
    let headers = lines.take_while(|line| !line.is_empty()).collect::<Vec<_>>().join("\n");
    let length = headers.lines().find_map(|line| line.strip_prefix("content-length: "));
    let mut body = vec![0; length.map_or(0, |length| length.parse().unwrap())];
    reader.read_exact(&mut body).ok()?;
    let path = headers.split(' ').nth(1)?.to_owned();
    Some(Request { path, headers, body: serde_json::from_slice(&body).unwrap_or_default() })
}

fn write(mut stream: TcpStream, reply: Reply) -> Option<()> {
    let (status, headers, body) = match reply {
        Reply::Json(body) => (200, String::new(), body.to_string()),
        Reply::Raw(status, headers, body) => (status, headers, body),
        Reply::Silence => return stream.read(&mut [0]).ok().map(drop),
    };
    let head = format!("HTTP/1.1 {status} -\r\n{headers}content-length: {}\r\n", body.len());
    stream.write_all(format!("{head}connection: close\r\n\r\n{body}").as_bytes()).ok()
}
