//! How well predictions match known targets.

use std::fmt;

use serde::Serialize;

use crate::{ProblemKind, Value};

/// The quality of predictions on a file with targets.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub enum Score {
    /// For two classes.
    Classes {
        /// The share of rows that got their own label.
        accuracy: f64,
        /// The number of those rows.
        correct: usize,
        /// For logistic regression, the mean of −ln(the probability given to the true class).
        #[serde(skip_serializing_if = "Option::is_none")]
        log_loss: Option<f64>,
    },
    /// For regression.
    Numbers {
        /// The root of the mean squared error.
        rmse: f64,
        /// The mean absolute error.
        mae: f64,
        /// The share of the targets' variance that is explained; `None` if they do not vary.
        r_squared: Option<f64>,
    },
}

impl Score {
    /// Compares decision values with targets, which are ±1 for two classes.
    pub fn new(problem: ProblemKind, decisions: &[f64], targets: &[f64]) -> Self {
        let rows = targets.len() as f64;
        let pairs = || decisions.iter().zip(targets);
        let mean = |term: &dyn Fn(f64, f64) -> f64| pairs().map(|(x, y)| term(*x, *y)).sum::<f64>() / rows;
        if problem.classifies() {
            let correct = pairs().filter(|(decision, target)| (**decision > 0.0) == (**target > 0.0)).count();
            let log_loss = (problem == ProblemKind::Logistic).then(|| mean(&|x, y| log_one_plus_exp(-x * y)));
            return Self::Classes { accuracy: correct as f64 / rows, correct, log_loss };
        }
        let centre = mean(&|_, y| y);
        let (squared_error, variance) = (mean(&|x, y| (x - y).powi(2)), mean(&|_, y| (y - centre).powi(2)));
        let varies = targets.iter().any(|target| *target != targets[0]);
        Self::Numbers {
            rmse: squared_error.sqrt(),
            mae: mean(&|x, y| (x - y).abs()),
            r_squared: varies.then(|| 1.0 - squared_error / variance),
        }
    }
}

fn log_one_plus_exp(x: f64) -> f64 {
    x.max(0.0) + (-x.abs()).exp().ln_1p()
}

impl fmt::Display for Score {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let short = |number| Value::rounded(number, 6);
        match *self {
            Self::Classes { accuracy, correct, log_loss } => {
                write!(out, "accuracy {:.2}% ({correct} correct)", 100.0 * accuracy)?;
                log_loss.map_or(Ok(()), |loss| write!(out, ", log loss {}", short(loss)))
            }
            Self::Numbers { rmse, mae, r_squared } => {
                write!(out, "root mean squared error {}, mean absolute error {}", short(rmse), short(mae))?;
                r_squared.map_or(Ok(()), |share| write!(out, ", R² {share:.4}"))
            }
        }
    }
}
