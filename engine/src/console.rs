//! Results go to standard output; progress and warnings go to standard error. Unlike `println!`, nothing here panics
//! when the reader has gone away.

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};
use std::time::Duration;

use anyhow::{Context, Result};

/// Writes a result and a newline to standard output. A closed pipe (`acadmm … | head`) is not an error.
pub fn print(text: impl Display) -> Result<()> {
    match io::stdout().write_all(format!("{text}\n").as_bytes()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        outcome => outcome.context("cannot write to standard output"),
    }
}

/// Writes a line of progress to standard error.
pub fn note(text: impl Display) {
    // There is nowhere left to report a failure of standard error.
    let _ = io::stderr().write_all(format!("{text}\n").as_bytes());
}

/// Writes a warning to standard error.
pub fn warn(text: impl Display) {
    note(format_args!("warning: {text}"));
}

/// Rows in aligned columns under a header. A column that is empty in every row is left out.
pub fn table(header: &[&str], rows: &[Vec<String>]) -> String {
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let shown = (0..header.len()).map(|column| (column, width(column))).filter(|(_, width)| *width > 0);
    let columns: Vec<_> = shown.map(|(column, width)| (column, width.max(header[column].chars().count()))).collect();
    let line = |cells: &Vec<String>| {
        let padded: Vec<_> = columns.iter().map(|(column, width)| format!("{:width$}", cells[*column])).collect();
        padded.join("  ").trim_end().to_owned()
    };
    let header = header.iter().map(ToString::to_string).collect();
    [&header].into_iter().chain(rows).map(line).collect::<Vec<_>>().join("\n")
}

/// "4.2 s" or "3 min 07 s".
pub fn duration(elapsed: Duration) -> String {
    match elapsed.as_secs() {
        ..60 => format!("{:.1} s", elapsed.as_secs_f64()),
        seconds => format!("{} min {:02} s", seconds / 60, seconds % 60),
    }
}

/// An error and its causes as one message, without the causes that the message already quotes.
pub fn describe(error: &anyhow::Error) -> String {
    error.chain().skip(1).map(ToString::to_string).fold(error.to_string(), |message, cause| {
        if message.contains(&cause) { message } else { format!("{message}: {cause}") }
    })
}
