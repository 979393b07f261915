//! The counts of the committed results, which the program carries so that it can compare with them anywhere.

use std::collections::HashMap;
use std::path::Path;

use acadmm_records::{CsvTable, Status};
use anyhow::{Context, Result};

use super::saved;
use crate::engine::Name;
use crate::experiment::{Experiment, Made, embedded};

const FILE: &str = "counts.csv";
const HASH_DIGITS: usize = 8;

/// The contents of `experiments/counts.csv` for the results in `folder`. A run that experiments share stands once.
pub fn of_folder(folder: &Path) -> Result<Vec<u8>> {
    let mut counts = CsvTable::new(["run_key", "data_hash", "status", "iterations"]);
    for saved::SavedTable { table, .. } in saved::tables(folder)? {
        for row in &table.rows {
            let text = |column| table.text(row, column).to_owned();
            if Status::parse(&text("status")).is_some_and(Status::has_result) && !text("run_key").is_empty() {
                counts.rows.push(vec![text("run_key"), short(&text("data_hash")), text("status"), text("iterations")]);
            }
        }
    }
    counts.rows.sort();
    counts.rows.dedup();
    counts.to_csv()
}

/// How many of the runs' counts equal the committed ones, and a line for each that does not.
pub fn against_committed(experiments: &[(&Experiment, Vec<Made>)]) -> Result<String> {
    let file = embedded::file(FILE).with_context(|| format!("this program was built without {FILE}"))?;
    Ok(against(&CsvTable::parse(file.text())?.0, experiments))
}

fn against(counts: &CsvTable, experiments: &[(&Experiment, Vec<Made>)]) -> String {
    let committed: HashMap<_, _> =
        counts.rows.iter().map(|row| ((&row[0], &row[1]), count(&row[2], &row[3]))).collect();
    let (mut equal, mut without, mut others) = (0, 0, String::new());
    for (experiment, runs) in experiments {
        let names = experiment.names();
        let varies = |name: &&Name| {
            runs.iter().any(|it| it.run.planned.settings.get(**name) != runs[0].run.planned.settings.get(**name))
        };
        let names: Vec<_> = names.iter().filter(varies).collect();
        for Made { run, details, .. } in runs {
            let (key, hash) = (run.planned.key(), short(run.record.data.hash.as_deref().unwrap_or_default()));
            let iterations = run.record.measures.iterations.map(|count| count.to_string()).unwrap_or_default();
            let measured = count(&details.status(run.record.status).to_string(), &iterations);
            match committed.get(&(&key, &hash)) {
                None => without += 1,
                Some(committed) if *committed == measured => equal += 1,
                Some(committed) => {
                    let named =
                        names.iter().filter_map(|name| Some(format!(" {name}={}", run.planned.settings.get(**name)?)));
                    let (name, id, named) = (&experiment.name, run.planned.id, named.collect::<String>());
                    others += &format!("\n  {name} run {id}{named}: committed {committed}, here {measured}");
                }
            }
        }
    }
    let compared = equal + others.lines().skip(1).count();
    let rest = match without {
        0 => String::new(),
        _ => format!(" {without} more runs were skipped, or have other data or settings than any committed run."),
    };
    let listing = if others.is_empty() { "" } else { " These differ:" };
    format!("{equal} of {compared} counts equal the committed ones.{rest}{listing}{others}")
}

fn count(status: &str, iterations: &str) -> String {
    if status == "converged" { iterations.into() } else { format!("{iterations} ({status})") }
}

fn short(hash: &str) -> String {
    hash.chars().take(HASH_DIGITS).collect()
}
