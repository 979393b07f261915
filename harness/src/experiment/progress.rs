//! Progress through a list of runs: a bar on a terminal, and a line now and then anywhere else.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use crate::console;

/// Often enough to show life in a CI log, and seldom enough not to flood it.
const LINE_INTERVAL: Duration = Duration::from_secs(5);
const BAR_INTERVAL: Duration = Duration::from_millis(250);

pub(super) struct Progress {
    bar: ProgressBar,
    silent: bool,
    last_shown: Mutex<Option<Instant>>,
}

impl Progress {
    pub fn new(runs: usize, silent: bool) -> Self {
        let bar = if silent { ProgressBar::hidden() } else { ProgressBar::new(0) };
        let style = ProgressStyle::with_template("[{bar:20}] {pos}/{len} {elapsed} {wide_msg}");
        bar.set_style(style.expect("the template is valid").progress_chars("=> "));
        bar.set_length(runs as u64);
        bar.enable_steady_tick(BAR_INTERVAL);
        Self { bar, silent, last_shown: Mutex::default() }
    }

    pub fn finish_run(&self) {
        self.bar.inc(1);
    }

    pub fn warn(&self, text: impl std::fmt::Display) {
        if !self.silent {
            self.bar.suspend(|| console::warn(text));
        }
    }

    /// Says what is being done, unless that was said a moment ago.
    pub fn show(&self, message: impl FnOnce() -> String) {
        let interval = if self.bar.is_hidden() { LINE_INTERVAL } else { BAR_INTERVAL };
        let Ok(mut last_shown) = self.last_shown.try_lock() else { return };
        if self.silent || last_shown.is_some_and(|shown| shown.elapsed() < interval) {
            return;
        }
        *last_shown = Some(Instant::now());
        if self.bar.is_hidden() {
            console::note(format_args!(
                "[{}/{}] {}",
                self.bar.position() + 1,
                self.bar.length().unwrap_or(0),
                message()
            ));
        } else {
            self.bar.set_message(message());
        }
    }

    /// Runs `print` with the bar out of its way.
    pub fn aside<T>(&self, print: impl FnOnce() -> T) -> T {
        if self.bar.is_hidden() { print() } else { self.bar.suspend(print) }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
