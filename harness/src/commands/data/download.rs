//! Downloads that show their progress: as a bar on a terminal, and otherwise as a line now and then.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::Result;
use data_fetch::{Progress, Source, Store};
use indicatif::{DecimalBytes, ProgressBar, ProgressStyle};

use crate::console;

const FIRST_LINE: Duration = Duration::from_secs(1);
/// The pause between lines doubles up to this.
const LONGEST_PAUSE: Duration = Duration::from_secs(30);

/// The files of `source`, downloaded if they are missing.
pub(in crate::commands) fn download(source: &Source, store: &Store) -> Result<Vec<PathBuf>> {
    let bar = ProgressBar::no_length()
        .with_style(ProgressStyle::with_template("[{bar:20}] {wide_msg}")?.progress_chars("=> "));
    if bar.is_hidden() {
        return download_in_background(source, store);
    }
    let files = fetch(source, store, |progress, meter| {
        bar.set_length(progress.total.unwrap_or(progress.received));
        bar.set_position(progress.received);
        bar.set_message(meter.describe(progress, meter.started.elapsed()));
    });
    bar.finish_and_clear();
    files
}

/// The same with plain lines, which leave the terminal to other output.
pub(in crate::commands) fn download_in_background(source: &Source, store: &Store) -> Result<Vec<PathBuf>> {
    fetch(source, store, |progress, meter| {
        let elapsed = meter.started.elapsed();
        if elapsed >= meter.next_line {
            meter.next_line = elapsed + elapsed.min(LONGEST_PAUSE);
            console::note(meter.describe(progress, elapsed));
        }
    })
}

fn fetch(source: &Source, store: &Store, mut show: impl FnMut(Progress, &mut Meter)) -> Result<Vec<PathBuf>> {
    if store.network.is_some() && !source.is_available(store) {
        console::note(format_args!("fetching {source}"));
    }
    let mut meter: Option<Meter> = None;
    Ok(source.fetch(store, &mut |progress| {
        meter.take_if(|meter| meter.file != progress.file || progress.received < meter.first);
        show(progress, meter.get_or_insert_with(|| Meter::new(progress)));
    })?)
}

/// Measures the rate of one file from its first report on, so that the part kept from before does not count.
struct Meter {
    file: String,
    first: u64,
    started: Instant,
    next_line: Duration,
}

impl Meter {
    fn new(progress: Progress) -> Self {
        Self { file: progress.file.into(), first: progress.received, started: Instant::now(), next_line: FIRST_LINE }
    }

    fn describe(&self, Progress { file, received, total }: Progress, elapsed: Duration) -> String {
        let rate = (received - self.first) as f64 / elapsed.as_secs_f64().max(1e-3);
        let of = total.map(|total| format!(" of {}", DecimalBytes(total))).unwrap_or_default();
        let left =
            total.and_then(|total| Duration::try_from_secs_f64(total.saturating_sub(received) as f64 / rate).ok());
        let left = left.map(|left| format!(", about {} left", console::duration(left))).unwrap_or_default();
        format!("{file}: {}{of}, {}/s{left}", DecimalBytes(received), DecimalBytes(rate as u64))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rate_leaves_out_what_was_there_before() {
        let at = |received, total| Progress { file: "a.gz", received, total };
        let (meter, elapsed) = (Meter::new(at(1_000_000, None)), Duration::from_secs(10));
        let line = meter.describe(at(1_700_000, Some(10_100_000)), elapsed);
        assert_eq!(line, "a.gz: 1.70 MB of 10.10 MB, 70.00 kB/s, about 2 min 00 s left");
        assert_eq!(meter.describe(at(1_700_000, None), elapsed), "a.gz: 1.70 MB, 70.00 kB/s");
        assert_eq!(meter.describe(at(1_000_000, Some(2_000_000)), elapsed), "a.gz: 1.00 MB of 2.00 MB, 0 B/s");
    }
}
