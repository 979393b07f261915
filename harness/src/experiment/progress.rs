//! Progress through a list of runs: a bar on a terminal, and a line now and then anywhere else.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use crate::console;

/// Often enough to show life in a CI log, and seldom enough not to flood it.
const LINE_INTERVAL: Duration = Duration::from_secs(5);

pub(super) struct Progress {
    bar: ProgressBar,
    silent: bool,
    activity: String,
    last_line: Option<Instant>,
}

impl Progress {
    pub fn new(name: &str, runs: usize, silent: bool) -> Self {
        let bar = if silent { ProgressBar::hidden() } else { ProgressBar::new(0) };
        let style = ProgressStyle::with_template("{prefix:.bold} [{bar:20}] {pos}/{len} {elapsed} {wide_msg}");
        bar.set_style(style.expect("the template is valid").progress_chars("=> "));
        bar.set_length(runs as u64);
        bar.set_prefix(name.to_owned());
        bar.enable_steady_tick(Duration::from_millis(250));
        Self { bar, silent, activity: String::new(), last_line: None }
    }

    pub fn begin(&mut self, activity: String) {
        self.show(activity.clone());
        self.activity = activity;
    }

    pub fn iteration(&mut self, iteration: usize) {
        self.show(format!("iteration {iteration}, {}", self.activity));
    }

    pub fn finish_run(&self) {
        self.bar.inc(1);
    }

    pub fn warn(&self, text: impl std::fmt::Display) {
        if !self.silent {
            self.bar.suspend(|| console::warn(text));
        }
    }

    fn show(&mut self, message: String) {
        if !self.bar.is_hidden() {
            self.bar.set_message(message);
        } else if !self.silent && self.last_line.is_none_or(|shown| shown.elapsed() >= LINE_INTERVAL) {
            let (done, all) = (self.bar.position(), self.bar.length().unwrap_or(0));
            console::note(format_args!("{} [{}/{all}] {message}", self.bar.prefix(), done + 1));
            self.last_line = Some(Instant::now());
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
