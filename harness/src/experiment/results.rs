//! An experiment's folder of results: all that the report needs to draw it.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use acadmm_records::files::replace_together;
use acadmm_records::{CsvTable, Origin, Provenance, columns, defuse};
use anyhow::{Context, Result};

use super::{Experiment, Finished, TextFile};
use crate::console;
use crate::engine::{RunRecord, TracePoint, Value};

const EXPERIMENT: &str = "experiment.toml";
const PROVENANCE: &str = "provenance.json";
const RUNS: &str = "runs.csv";

/// The CSV files by name. The first column of each is the run's id.
type Sheets = [(&'static str, CsvTable); 3];

/// Where one experiment's results go.
#[derive(Debug)]
pub struct ResultFolder {
    path: PathBuf,
}

impl ResultFolder {
    /// Finds out, before anything is solved, whether the folder is one that this program may replace.
    pub fn open(out: &Path, experiment: &Experiment) -> Result<Self> {
        let path = out.join(&experiment.name);
        Provenance::check_version(&path.join(PROVENANCE))?;
        Ok(Self { path })
    }

    /// The folder.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Writes the runs in plan order. If they are only some of the plan, the saved rows of the others are kept.
    pub fn save(&self, experiment: &Experiment, runs: &[Finished], origin: &Origin, wall_seconds: f64) -> Result<()> {
        let mut sheets = to_sheets(runs);
        let mut provenance = Provenance::new(runs.first().map_or(origin, |run| &run.origin).clone(), wall_seconds);
        for run in runs {
            provenance.add_origin(&run.origin);
            provenance.add_dataset(&run.record.data);
        }
        if runs.len() < experiment.runs.len() && self.path.join(RUNS).exists() {
            self.keep_other_rows(experiment, runs, &mut sheets, &mut provenance)
                .context("cannot keep the rows that the filter leaves out (run without --only to replace them)")?;
        }
        let mut files = vec![
            (EXPERIMENT, Some(experiment.file.text().into())),
            (PROVENANCE, Some((serde_json::to_string_pretty(&provenance)? + "\n").into())),
        ];
        for (name, sheet) in sheets {
            files.push((name, (!sheet.rows.is_empty()).then(|| sheet.to_csv()).transpose()?));
        }
        replace_together(&self.path, &files)
    }

    fn keep_other_rows(
        &self,
        experiment: &Experiment,
        runs: &[Finished],
        sheets: &mut Sheets,
        provenance: &mut Provenance,
    ) -> Result<()> {
        let new_ids = self.renumbering(experiment, runs)?;
        let mut kept_any = false;
        for (name, sheet) in sheets.iter_mut().filter(|(name, _)| self.path.join(name).exists()) {
            let mut saved = CsvTable::read(&self.path.join(name))?;
            saved.rows.retain_mut(|row| new_ids.get(&row[0]).map(|id| row[0] = id.to_string()).is_some());
            kept_any |= !saved.rows.is_empty();
            sheet.append(saved);
            sheet.rows.sort_by_cached_key(|row| row[0].parse::<usize>().ok());
        }
        if kept_any {
            let earlier = Provenance::read(&self.path.join(PROVENANCE))?;
            if earlier.origin.solver_hash != provenance.origin.solver_hash {
                console::warn(format_args!("{}: the rows kept come from other solver code", self.path.display()));
            }
            provenance.absorb(&earlier);
        }
        Ok(())
    }

    /// From saved ids to today's, for the runs that are still planned and were not run now.
    /// The file may have been edited since, so runs are matched by their settings.
    fn renumbering(&self, experiment: &Experiment, runs: &[Finished]) -> Result<HashMap<String, usize>> {
        let mut left_out: HashMap<_, _> = experiment.runs.iter().map(|run| (run.identity(), run.id)).collect();
        for run in runs {
            left_out.remove(&run.planned.identity());
        }
        let saved = Experiment::parse(TextFile::read(&self.path.join(EXPERIMENT))?)?;
        Ok(saved.runs.iter().filter_map(|run| Some((run.id.to_string(), *left_out.get(&run.identity())?))).collect())
    }
}

fn to_sheets(runs: &[Finished]) -> Sheets {
    let mut summary = CsvTable::new(["run", "case"].into_iter().chain(RunRecord::columns()));
    let mut traces = CsvTable::new(["run"].into_iter().chain(columns::TRACES));
    let mut penalties = CsvTable::new(["run", "iteration", "worker", "tau"]);
    for Finished { planned, record, .. } in runs {
        let id = planned.id.to_string();
        let cells = record.cells().into_iter().map(|(column, value)| cell(column, value));
        summary.rows.push([id.clone(), defuse(&planned.case)].into_iter().chain(cells).collect());
        traces.rows.extend(record.trace.iter().map(|point| trace_row(&id, point)));
        for (iteration, taus) in (1..).zip(&record.penalties) {
            let row = |(worker, tau)| vec![id.clone(), format!("{iteration}"), format!("{worker}"), rounded(tau)];
            penalties.rows.extend(taus.iter().copied().enumerate().map(row));
        }
    }
    [(RUNS, summary), ("traces.csv", traces), ("penalties.csv", penalties)]
}

fn cell(column: &str, value: Option<Value>) -> String {
    match value {
        None => String::new(),
        Some(Value::Text(text)) => defuse(&text),
        Some(Value::Number(seconds)) if column.contains("seconds") => rounded(seconds),
        Some(value) => value.to_string(),
    }
}

fn trace_row(id: &str, point: &TracePoint) -> Vec<String> {
    let short = |number: Option<f64>| number.map(rounded).unwrap_or_default();
    vec![
        id.to_owned(),
        point.iteration.to_string(),
        short(point.primal_residual),
        short(point.dual_residual),
        short(point.relative_residual),
        short(point.tau_min),
        short(point.tau_max),
        cell("objective", point.objective.map(Value::Number)),
        short(point.suboptimality),
        short(point.ergodic_suboptimality),
        rounded(point.seconds),
    ]
}

/// Six significant digits: more than a plot or a clock resolves, and half the bytes.
fn rounded(number: f64) -> String {
    Value::rounded(number, 6).to_string()
}
