//! Shows the progress of long work: as a bar on a terminal, and elsewhere as an occasional line for
//! the stages that can take hours, so that a log shows that the run is alive.

use std::io::{IsTerminal, Write, stderr};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressStyle};

use crate::source::Ledger;

/// Quicker work shows nothing.
const PATIENCE: Duration = Duration::from_millis(400);
const REDRAW: Duration = Duration::from_millis(100);
/// When a log gets its first line, and how long after that each next one.
const FIRST_LINE: Duration = Duration::from_secs(2);
const NEXT_LINE: Duration = Duration::from_secs(30);

/// Runs `work`, and meanwhile shows what it counts in `ledger`.
pub(super) fn during<T>(ledger: &Ledger, work: impl FnOnce() -> T) -> T {
    let (working, watcher) = mpsc::channel::<()>();
    let goes_on = move |wait| watcher.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
    let show = move || match stderr().is_terminal() {
        _ if !goes_on(PATIENCE) => {}
        true => {
            let bar = ProgressBar::no_length();
            while goes_on(REDRAW) {
                draw(&bar, ledger);
            }
            bar.finish_and_clear();
        }
        false => {
            let (mut due, mut last_stage) = (Instant::now() + FIRST_LINE, "");
            while goes_on(REDRAW) {
                let (stage, now) = (ledger.events().stage, Instant::now());
                if stage != last_stage {
                    (due, last_stage) = (due.min(now + FIRST_LINE), stage);
                }
                if let Some(left) = time_left(ledger).filter(|_| now >= due) {
                    let (done, total) = (ledger.done.load(Relaxed), ledger.total.load(Relaxed));
                    let _ = writeln!(stderr(), "{stage}: {done}/{total}, {left}");
                    due = now + NEXT_LINE;
                }
            }
        }
    };
    std::thread::scope(|scope| {
        // The work matters more than its progress, so it goes on without this thread.
        std::thread::Builder::new().spawn_scoped(scope, show).ok();
        let result = work();
        drop(working);
        result
    })
}

/// An estimate for a slow stage, from the steps that it has taken so far.
fn time_left(ledger: &Ledger) -> Option<String> {
    let elapsed = ledger.events().slow_stage_start?.elapsed();
    let (done, total) = (ledger.done.load(Relaxed), ledger.total.load(Relaxed));
    let share_left = (0 < done && done < total).then(|| (total - done) as f64 / done as f64)?;
    Some(format!("about {} left", HumanDuration(elapsed.mul_f64(share_left))))
}

fn draw(bar: &ProgressBar, ledger: &Ledger) {
    let total = ledger.total.load(Relaxed);
    let template = match total {
        0 => "{spinner} {msg} ({elapsed})",
        _ => "{spinner} {msg} {bar:30} {human_pos}/{human_len} ({elapsed}{prefix})",
    };
    if let Ok(style) = ProgressStyle::with_template(template) {
        bar.set_style(style);
    }
    bar.set_length(total);
    bar.set_position(ledger.done.load(Relaxed));
    bar.set_prefix(time_left(ledger).map(|left| format!(", {left}")).unwrap_or_default());
    bar.set_message(ledger.events().stage);
}
