//! `acadmm predict`: apply a saved model to a data file.

use std::path::{Path, PathBuf};

use acadmm_records::{CsvTable, defuse};
use anyhow::Result;
use data_fetch::{Options, Source, Table, Target, Task};
use serde::Serialize;

use super::outputs;
use crate::console;
use crate::engine::{ProblemKind, Value};
use crate::files::write_atomic;
use crate::global::Global;
use crate::model::{LinearModel, Score, probability};

/// The version of the object that `--json` prints.
const JSON_VERSION: u32 = 1;

/// Arguments of `acadmm predict`.
#[derive(Debug, clap::Args)]
#[command(
    after_help = "The predictions are CSV, one line for each row of the data. If the data has targets, the accuracy or \
the error follows: on standard error, or on standard output with --output.

Examples:
  acadmm predict --model model.json --data test.csv > predictions.csv
  acadmm predict --model model.json --data test.libsvm --output predictions.csv
  acadmm predict --model model.json --data test.libsvm --json"
)]
pub struct Arguments {
    /// A model from `acadmm solve --model`
    #[arg(long, value_name = "FILE")]
    model: PathBuf,
    /// The rows to predict, with or without their targets. CSV columns are matched by name
    #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    data: String,
    /// The target column of a CSV file, by name or by number from 1 [default: as in training, if it is there]
    #[arg(long, value_name = "NAME")]
    target: Option<String>,
    /// Write the predictions here instead of to standard output
    #[arg(long, short, alias = "out", value_name = "FILE.csv")]
    output: Option<PathBuf>,
    /// Print one JSON object: the accuracy or error and, without --output, the predictions
    #[arg(long)]
    json: bool,
}

/// One value for each row of the data.
#[derive(Serialize)]
struct Predictions {
    /// The user's labels, or numbers for regression.
    predictions: Vec<Value>,
    /// Of the positive class, for logistic regression.
    #[serde(skip_serializing_if = "Option::is_none")]
    probabilities: Option<Vec<f64>>,
}

#[derive(Serialize)]
struct Report<'a> {
    format_version: u32,
    samples: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    positive_class: Option<&'a str>,
    #[serde(flatten)]
    score: Option<Score>,
    #[serde(flatten)]
    rows: Option<&'a Predictions>,
}

/// Writes the predictions, and scores them if the data has targets.
pub fn run(arguments: &Arguments, global: &Global) -> Result<()> {
    outputs::check(&[arguments.output.as_deref()], &[&arguments.model, Path::new(&arguments.data)])?;
    let (problem, model) = LinearModel::read(&arguments.model)?;
    let table = load(arguments, &model, global)?;
    let decisions = model.decision_values(&table.features);
    let score = table.targets.map(|targets| Score::new(problem, &decisions, &targets));
    let rows = Predictions::new(problem, &model, &decisions);
    let (samples, positive_class) = (decisions.len(), model.label(1.0));

    if let Some(path) = &arguments.output {
        write_atomic(path, rows.csv(positive_class)?)?;
    }
    let summary = score.map_or(format!("{samples} rows, without targets"), |score| format!("{samples} rows: {score}"));
    if arguments.json {
        let rows = arguments.output.is_none().then_some(&rows);
        console::print(serde_json::to_string(&Report {
            format_version: JSON_VERSION,
            samples,
            positive_class,
            score,
            rows,
        })?)
    } else if arguments.output.is_some() {
        console::print(summary)
    } else {
        console::print(rows.csv(positive_class)?.trim_end_matches('\n')).map(|()| console::note(summary))
    }
}

/// Reads the data as the training data was read.
fn load(arguments: &Arguments, model: &LinearModel, global: &Global) -> Result<Table> {
    let options = Options {
        store: global.store(),
        task: if model.input.classes.is_some() { Task::TwoClasses } else { Task::Regression },
        target: arguments.target.clone().map_or_else(|| Target::IfPresent(model.input.target.clone()), Target::Column),
        features: Some(model.weights.len()),
        agreed: model.input.agreed(model.weights.len()),
        ..Options::default()
    };
    let table = Source::resolve(&arguments.data, Path::new(""), &options.store)?.load_table(&options)?;
    table.warnings.iter().for_each(|warning| console::warn(format_args!("{}: {warning}", arguments.data)));
    Ok(table)
}

impl Predictions {
    fn new(problem: ProblemKind, model: &LinearModel, decisions: &[f64]) -> Self {
        let predict =
            |&decision| model.label(decision).map_or(Value::Number(decision), |label| Value::Text(label.into()));
        Self {
            predictions: decisions.iter().map(predict).collect(),
            probabilities: (problem == ProblemKind::Logistic)
                .then(|| decisions.iter().copied().map(probability).collect()),
        }
    }

    fn csv(&self, positive_class: Option<&str>) -> Result<String> {
        let second = self.probabilities.as_ref().and(positive_class).map(|label| format!("probability_{label}"));
        let mut sheet = CsvTable::new(["prediction"].into_iter().chain(second.as_deref()));
        for (row, prediction) in self.predictions.iter().enumerate() {
            let text = prediction.to_string();
            let first = defuse(&text);
            let second = self.probabilities.as_ref().map(|all| Value::Number(all[row]).to_string());
            sheet.rows.push([first].into_iter().chain(second).collect());
        }
        Ok(String::from_utf8(sheet.to_csv()?)?)
    }
}
