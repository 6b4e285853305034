//! The model as a run sees it: each question is asked once, within the bounds that the user set.

use std::collections::{BTreeSet, HashMap};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use super::address::Address;
use super::answer::Answer;
use super::prompt::Prompt;
use super::server::Server;
use super::{Budget, Config};
use crate::oracle::cache::{Cache, QuestionHash};
use crate::oracle::http;

/// A server may spend much of this on loading the model.
const DEFAULT_TIMEOUT_SECONDS: u16 = 120;
const DEFAULT_CONCURRENCY: u8 = 2;
const MAX_CONCURRENCY: u8 = 32;

/// Why a question has no answer.
#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum Unanswered {
    #[error("the model's budget is spent: raise --llm-budget")]
    OverBudget,
    #[error(
        "model `{0}` answered neither yes nor no: choose one that follows instructions without \
         thinking aloud"
    )]
    Unclear(String),
    #[error("{0}")]
    Failed(String),
}

/// Why a question is asked.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// To set a threshold. A budget of questions does not count these, but one of seconds does.
    Example,
    ScannedText,
}

type Outcome = Result<Answer, Unanswered>;

/// A language model, shared by a run's threads.
pub(crate) struct Model {
    address: Address,
    name: Option<String>,
    budget: Option<Budget>,
    timeout: Duration,
    concurrency: usize,
    server: OnceLock<Result<Server, String>>,
    cache: OnceLock<Option<Cache>>,
    /// By question. A thread that meets an open question waits on its cell.
    outcomes: Mutex<HashMap<String, Arc<OnceLock<Outcome>>>>,
    account: Mutex<Account>,
    turn: Condvar,
    is_dry_run: AtomicBool,
}

#[derive(Default)]
struct Account {
    open: usize,
    first_sent: Option<Instant>,
    sent: u32,
    cached: u32,
    /// How many of those were about scanned text.
    texts_sent: u32,
    texts_cached: u32,
    waited: Duration,
    /// The server's fault, after which nothing more is sent.
    broken: Option<String>,
    failures: BTreeSet<String>,
    notices: BTreeSet<String>,
}

impl Model {
    /// Checks the settings. Nothing is sent until [`Self::check`] or the first question.
    pub(crate) fn new(config: Config) -> Result<Self, String> {
        let ollama_host = std::env::var_os("OLLAMA_HOST").unwrap_or_default();
        let remote = config.allow_remote == Some(true);
        let seconds = config.timeout.map_or(DEFAULT_TIMEOUT_SECONDS, Into::into);
        let concurrency = config.concurrency.map_or(DEFAULT_CONCURRENCY, Into::into);
        Ok(Self {
            address: Address::new(config.url.as_deref(), &ollama_host.to_string_lossy(), remote)?,
            name: config.model,
            budget: config.budget,
            timeout: Duration::from_secs(seconds.into()),
            concurrency: concurrency.min(MAX_CONCURRENCY).into(),
            server: OnceLock::new(),
            cache: OnceLock::new(),
            outcomes: Mutex::default(),
            account: Mutex::default(),
            turn: Condvar::new(),
            is_dry_run: AtomicBool::new(false),
        })
    }

    /// Finds the model on its server, and gives its name.
    pub(crate) fn check(&self) -> Result<&str, String> {
        Ok(&self.server()?.model)
    }

    /// What a finding's `decided_by` calls it.
    pub(crate) fn signature(&self) -> String {
        format!("llm:{}", self.check().unwrap_or_default())
    }

    /// How many questions may be open at once.
    pub(crate) fn concurrency(&self) -> usize {
        self.concurrency
    }

    /// What is left of a budget of questions. Remembered answers count too, so that it is the same
    /// in every run.
    pub(crate) fn questions_left(&self) -> usize {
        let Account { texts_sent, texts_cached, .. } = *self.account();
        match self.budget {
            Some(Budget::Questions(most)) => {
                most.saturating_sub(texts_sent + texts_cached) as usize
            }
            _ => usize::MAX,
        }
    }

    /// Why questions went unanswered. Any entry makes the scan incomplete.
    ///
    /// A model that is out of reach counts even if nothing was asked: its user should learn of it
    /// today, and not on the day of the first doubt.
    pub(crate) fn failures(&self) -> Vec<String> {
        let unreachable = self.check().err();
        let failures = self.account().failures.clone();
        failures.into_iter().chain(unreachable).collect()
    }

    /// A line for `--stats`.
    pub(crate) fn stats(&self) -> String {
        let Account { sent, cached, waited, .. } = *self.account();
        format!("{sent} questions sent in {:.2} s, {cached} from the cache", waited.as_secs_f64())
    }

    /// Records what the user should know of how a query fares with this model.
    pub(in crate::oracle) fn notice(&self, text: String) {
        self.account().notices.insert(text);
    }

    pub(crate) fn notices(&self) -> Vec<String> {
        self.account().notices.iter().cloned().collect()
    }

    /// While `work` runs, `llm` queries ask nothing. Each accepts every text as a note, with a
    /// [`Doubt`](crate::oracle::Doubt) that holds what the model would have been shown.
    pub(crate) fn dry_run<T>(&self, work: impl FnOnce() -> T) -> T {
        self.is_dry_run.store(true, Relaxed);
        let result = work();
        self.is_dry_run.store(false, Relaxed);
        result
    }

    pub(crate) fn is_dry_run(&self) -> bool {
        self.is_dry_run.load(Relaxed)
    }

    /// An answer from this run, from the cache or from the server.
    pub(crate) fn answer(&self, prompt: &Prompt, purpose: Purpose) -> Outcome {
        let cell = Arc::clone(self.outcomes().entry(prompt.name.clone()).or_default());
        let ask = || self.recall(prompt, purpose).map_or_else(|| self.send(prompt, purpose), Ok);
        cell.get_or_init(ask).clone()
    }

    pub(crate) fn score_examples(&self, prompts: &[Prompt]) -> Result<Vec<f32>, Unanswered> {
        prompts
            .iter()
            .map(|prompt| self.answer(prompt, Purpose::Example).map(Answer::score))
            .collect()
    }

    /// Whether [`Self::answer`] can do without the server.
    pub(crate) fn remembers(&self, prompt: &Prompt) -> bool {
        let is_asked = self.outcomes().contains_key(&prompt.name);
        is_asked || self.stored(prompt).is_some()
    }

    fn outcomes(&self) -> MutexGuard<'_, HashMap<String, Arc<OnceLock<Outcome>>>> {
        self.outcomes.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The cache, and what a question is called there.
    fn place_of(&self, prompt: &Prompt) -> Option<(&Cache, QuestionHash)> {
        let digest = &self.server().ok()?.digest;
        let open = || Cache::open("llm").map_err(|why| self.fail(why)).ok();
        let cache = self.cache.get_or_init(open).as_ref()?;
        Some((cache, cache.key(&[digest, &prompt.name])))
    }

    fn stored(&self, prompt: &Prompt) -> Option<Answer> {
        let (cache, key) = self.place_of(prompt)?;
        cache.get(&key, Duration::MAX).map(Answer::decode)
    }

    fn recall(&self, prompt: &Prompt, purpose: Purpose) -> Option<Answer> {
        let answer = self.stored(prompt)?;
        let mut account = self.account();
        account.cached += 1;
        account.texts_cached += u32::from(purpose == Purpose::ScannedText);
        Some(answer)
    }

    /// Asks the server, whatever is remembered. The answer is stored at once, so that it survives an
    /// interruption.
    pub(crate) fn send(&self, prompt: &Prompt, purpose: Purpose) -> Outcome {
        let server = self.server().map_err(Unanswered::Failed)?;
        let limit = self.take_turn(purpose)?;
        let start = Instant::now();
        let completion = server.complete(prompt, limit);
        let mut account = self.account();
        account.open -= 1;
        account.waited += start.elapsed();
        self.turn.notify_all();
        let why = match completion.as_ref().map(Answer::read) {
            Ok(Some(answer)) => {
                drop(account);
                let stored =
                    self.place_of(prompt).map(|(cache, key)| cache.put(key, answer.encode()));
                stored.and_then(Result::err).into_iter().for_each(|why| self.fail(why));
                return Ok(answer);
            }
            Ok(None) => Unanswered::Unclear(server.model.escape_debug().to_string()),
            Err(http::Error::TimedOut(_)) if limit < self.timeout => {
                return Err(Unanswered::OverBudget);
            }
            Err(error) => Unanswered::Failed(
                account.broken.get_or_insert_with(|| server.explain(error)).clone(),
            ),
        };
        account.failures.insert(why.to_string());
        Err(why)
    }

    /// Waits until a question may be sent, and gives the time that it may take.
    fn take_turn(&self, purpose: Purpose) -> Result<Duration, Unanswered> {
        let waited = self.turn.wait_while(self.account(), |a| a.open >= self.concurrency);
        let mut account = waited.unwrap_or_else(PoisonError::into_inner);
        if let Some(why) = &account.broken {
            return Err(Unanswered::Failed(why.clone()));
        }
        let spent = account.first_sent.get_or_insert_with(Instant::now).elapsed();
        let limit = self.patience(spent);
        let is_text = purpose == Purpose::ScannedText;
        let are_questions_spent =
            matches!(self.budget, Some(Budget::Questions(most)) if account.texts_sent >= most);
        if limit.is_zero() || is_text && are_questions_spent {
            return Err(Unanswered::OverBudget);
        }
        account.open += 1;
        account.sent += 1;
        account.texts_sent += u32::from(is_text);
        Ok(limit)
    }

    /// How long the server may take, once `spent` has gone from the budget.
    fn patience(&self, spent: Duration) -> Duration {
        match self.budget {
            Some(Budget::Time(most)) => most.saturating_sub(spent).min(self.timeout),
            _ => self.timeout,
        }
    }

    fn server(&self) -> Result<&Server, String> {
        let connect =
            || Server::connect(&self.address, self.name.as_deref(), self.patience(Duration::ZERO));
        self.server.get_or_init(connect).as_ref().map_err(String::clone)
    }

    fn fail(&self, why: String) {
        self.account().failures.insert(why);
    }

    fn account(&self) -> MutexGuard<'_, Account> {
        self.account.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
