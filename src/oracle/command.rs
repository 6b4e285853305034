//! The `command` kind: a long-running child answers, a line for a line.
//!
//! A scan shows nothing that the child prints, since that may quote the text in question. The end of
//! its standard error is kept for `semre explain`, which hides secrets in it.

use std::collections::{HashMap, VecDeque};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::num::NonZeroU16;
use std::path;
use std::process::{Child, Command, Stdio};
use std::str::FromStr;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use super::setup::Invocation;
use super::{Judge, QueryKind, Setup, Subject, Verdict};
use crate::engine::OracleError;

const DEFAULT_TIMEOUT_SECONDS: u16 = 10;
const MAX_REPLY_BYTES: u64 = 1024;
/// Past this much memory of answers, they are forgotten.
const MAX_REMEMBERED_BYTES: usize = 64 << 20;
/// How long a child may take to end once its input is closed.
const GRACE: Duration = Duration::from_millis(500);
/// How many of the last lines of a child's standard error are kept, and the longest that is.
const ERROR_LINES: usize = 40;
const MAX_ERROR_LINE_BYTES: usize = 4096;

/// Accepts what a program says `true` to.
#[derive(Clone, Debug, serde::Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Settings {
    /// The program and its arguments. It runs in the config's folder, with no shell.
    command: Vec<String>,
    /// The seconds that one answer may take: 10 by default.
    timeout: Option<NonZeroU16>,
}

impl FromStr for Settings {
    type Err = String;

    fn from_str(line: &str) -> Result<Self, String> {
        let command = if path::Path::new(line).is_file() && line.contains(path::is_separator) {
            vec![line.into()]
        } else {
            shlex::split(line).ok_or("the command has a quote that is never closed")?
        };
        Ok(Self { command, timeout: None })
    }
}

impl QueryKind for Settings {
    fn asks_outside(&self) -> bool {
        true
    }

    fn command(&self) -> &[String] {
        &self.command
    }

    fn needs_trust_to(&self, _: &Setup) -> Option<String> {
        let words = self.command.iter().map(String::as_str);
        Some(format!("run `{}`", shlex::Quoter::new().allow_nul(true).join(words).ok()?))
    }

    fn build(&self, setup: &Setup) -> Result<Arc<dyn Judge>, OracleError> {
        let Some(name) = self.command.first() else {
            return Err(OracleError::new("`command` needs a program to run"));
        };
        setup.require_trust(|| format!("run the command `{}`", name.escape_debug()))?;
        let seconds = self.timeout.map_or(DEFAULT_TIMEOUT_SECONDS, NonZeroU16::get);
        Ok(Arc::new(Program {
            name: name.clone(),
            command: self.command.clone(),
            setup: setup.clone(),
            error_output: Mutex::default(),
            timeout: Duration::from_secs(seconds.into()),
            state: Mutex::default(),
        }))
    }
}

struct Program {
    name: String,
    command: Vec<String>,
    timeout: Duration,
    /// Empty until the first question. After a fault, replies may be out of step, so it is final.
    state: Mutex<Option<Result<Conversation, String>>>,
    /// Gives the end of the child's standard error, once the child has closed it.
    error_output: Mutex<Option<Receiver<String>>>,
    /// It comes last, so that a temporary folder of its own outlives the child that runs there.
    setup: Setup,
}

impl Program {
    fn start(&self) -> io::Result<Conversation> {
        let as_written =
            || Invocation { folder: self.setup.folder.clone(), command: self.command.clone() };
        let relocated = self.setup.files.relocate(&self.command).map_err(io::Error::other)?;
        let Invocation { folder, command: words } = relocated.unwrap_or_else(as_written);
        let (name, arguments) = words.split_first().ok_or(io::ErrorKind::InvalidInput)?;
        let folder = path::absolute(folder.join("."))?;
        let program = match name.replace('\\', "/") {
            relative if relative.contains('/') => folder.join(relative),
            on_path => on_path.into(),
        };
        let mut command = Command::new(program);
        command.args(arguments).current_dir(folder);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn()?;
        let error_output = child.stderr.take().map(last_lines).transpose()?;
        *self.error_output.lock().unwrap_or_else(PoisonError::into_inner) = error_output;
        Conversation::with(child)
    }

    fn ask(&self, request: String) -> Result<bool, String> {
        let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        let state = state.get_or_insert_with(|| {
            self.start().map_err(|error| format!("could not be started: {error}"))
        });
        let answer = state.as_mut().map_err(|why| why.clone())?.ask(request, self.timeout);
        answer.inspect_err(|why| *state = Err(why.clone()))
    }
}

impl Judge for Program {
    fn judge(&self, subject: &Subject<'_>) -> Result<Verdict, OracleError> {
        let question = &subject.question;
        let text = String::from_utf8_lossy(question.text());
        let request = serde_json::json!({ "query": question.query(), "text": text });
        self.ask(format!("{request}\n")).map(Verdict::from).map_err(|why| {
            OracleError::new(format!("the command `{}` {why}", self.name.escape_debug()))
        })
    }

    fn error_output(&self) -> Option<String> {
        let pending = self.error_output.lock().unwrap_or_else(PoisonError::into_inner).take()?;
        pending.recv_timeout(GRACE).ok()
    }
}

/// Reads `output` to its end on a thread, so that the child never waits, and then sends its last
/// lines. A line is kept whole or not at all, since a part of a secret would not be recognised.
fn last_lines(output: impl Read + Send + 'static) -> io::Result<Receiver<String>> {
    let (sender, receiver) = mpsc::channel();
    thread::Builder::new().spawn(move || {
        let (mut output, mut lines) = (BufReader::new(output), VecDeque::new());
        loop {
            let mut line = Vec::new();
            match output.by_ref().take(MAX_ERROR_LINE_BYTES as u64).read_until(b'\n', &mut line) {
                Ok(0) | Err(_) => break,
                Ok(MAX_ERROR_LINE_BYTES) if !line.ends_with(b"\n") => {
                    let _ = output.skip_until(b'\n');
                    line = b"(a long line is left out)\n".to_vec();
                }
                Ok(_) => {}
            }
            lines.push_back(String::from_utf8_lossy(&line).into_owned());
            lines.drain(..lines.len().saturating_sub(ERROR_LINES));
        }
        sender.send(lines.into_iter().collect())
    })?;
    Ok(receiver)
}

/// A child, and a thread that talks to it, so that a write that blocks is timed like a read.
struct Conversation {
    child: Child,
    requests: Option<Sender<String>>,
    replies: Receiver<Vec<u8>>,
    answers: HashMap<String, bool>,
    remembered_bytes: usize,
}

impl Conversation {
    fn with(mut child: Child) -> io::Result<Self> {
        let pipes = child.stdin.take().zip(child.stdout.take());
        let (mut input, output) = pipes.ok_or(io::ErrorKind::BrokenPipe)?;
        let (requests, inbox) = mpsc::channel::<String>();
        let (outbox, replies) = mpsc::channel();
        thread::Builder::new().spawn(move || -> io::Result<()> {
            let mut output = BufReader::new(output);
            for request in inbox {
                input.write_all(request.as_bytes())?;
                let mut reply = Vec::new();
                output.by_ref().take(MAX_REPLY_BYTES).read_until(b'\n', &mut reply)?;
                // A line too many must spoil this reply, not pass for the next.
                reply.extend(output.buffer());
                if reply.is_empty() || outbox.send(reply).is_err() {
                    break;
                }
            }
            Ok(())
        })?;
        Ok(Self {
            child,
            requests: Some(requests),
            replies,
            answers: HashMap::new(),
            remembered_bytes: 0,
        })
    }

    fn ask(&mut self, request: String, timeout: Duration) -> Result<bool, String> {
        if let Some(answer) = self.answers.get(&request) {
            return Ok(*answer);
        }
        if self.remembered_bytes > MAX_REMEMBERED_BYTES {
            (self.answers, self.remembered_bytes) = Default::default();
        }
        let answer = self.exchange(request.clone(), timeout)?;
        self.remembered_bytes += request.len() + size_of::<(String, bool)>();
        self.answers.insert(request, answer);
        Ok(answer)
    }

    fn exchange(&mut self, request: String, timeout: Duration) -> Result<bool, String> {
        if let Some(requests) = &self.requests {
            // A thread that has ended shows as a missing reply.
            let _ = requests.send(request);
        }
        match self.replies.recv_timeout(timeout).as_deref().map(<[u8]>::trim_ascii) {
            Ok(b"true") => Ok(true),
            Ok(b"false") => Ok(false),
            Ok(_) => Err("must answer each question with one line, `true` or `false`".into()),
            Err(RecvTimeoutError::Timeout) => Err(format!(
                "timed out after {} s: have it flush each answer, or raise its `timeout`",
                timeout.as_secs()
            )),
            Err(RecvTimeoutError::Disconnected) => Err(format!(
                "ended without an answer ({}): `semre explain --show-stderr` shows why",
                self.end()
            )),
        }
    }

    /// Closes the child's input, kills it if that does not end it, and says how it ended.
    fn end(&mut self) -> String {
        self.requests = None;
        let start = Instant::now();
        while matches!(self.child.try_wait(), Ok(None)) && start.elapsed() < GRACE {
            thread::sleep(Duration::from_millis(1));
        }
        let status = self.child.kill().and_then(|()| self.child.wait());
        status.map_or_else(|error| error.to_string(), |status| status.to_string())
    }
}

impl Drop for Conversation {
    fn drop(&mut self) {
        self.end();
    }
}
