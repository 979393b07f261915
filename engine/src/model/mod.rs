//! A fitted model: what `solve --model` saves and `predict` applies.

mod file;
mod score;
mod sparse;
mod write;

use data_fetch::{Agreed, Classes, IndexBase, Matrix, Table};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

pub use self::file::{ModelError, NEWEST_VERSION, VERSION};
pub use self::score::Score;
pub use self::sparse::{SparseModel, SparseWeights};
pub use self::write::{WeightForm, encode};

/// A linear model of raw features: any standardisation is already folded into its weights and intercept.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LinearModel {
    /// How the columns of a data file are matched to the weights.
    pub input: Input,
    /// Added to every decision value.
    pub intercept: f64,
    /// One weight a feature.
    pub weights: Vec<f64>,
}

/// What the training file settled, and a file to predict on must follow.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Input {
    /// The labels of a negative and of a positive decision value, for two classes.
    pub classes: Option<[String; 2]>,
    /// The target column of a CSV file.
    pub target: Option<String>,
    /// The index of the first feature of a LIBSVM file: 0 or 1.
    pub index_base: Option<u8>,
    /// The name of each weight's column, for a CSV file with a header.
    pub feature_names: Option<Vec<String>>,
}

/// One diagonal block of the solution of an SDP.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum SolutionBlock {
    /// The diagonal of a block that has nothing else.
    Diagonal(Vec<f64>),
    /// The rows of a symmetric matrix.
    Rows(Vec<Vec<f64>>),
}

/// What a run found.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Fitted {
    /// The model of an elastic net, a logistic regression or an SVM.
    Linear(LinearModel),
    /// The matrix of an SDP.
    Blocks(Vec<SolutionBlock>),
}

impl Input {
    /// What `table` settled.
    pub fn of(table: &Table) -> Self {
        Self {
            classes: table.classes.clone().map(|classes| [classes.negative, classes.positive]),
            target: table.target_name.clone(),
            index_base: table.index_base.map(|base| u8::from(base == IndexBase::One)),
            feature_names: table.feature_names.clone(),
        }
    }

    fn label(&self, decision: f64) -> Option<&str> {
        self.classes.as_ref().map(|labels| labels[usize::from(decision > 0.0)].as_str())
    }

    /// How to read another file of `columns` features in the same way.
    pub fn agreed(&self, columns: usize) -> Agreed {
        Agreed {
            columns: Some(columns),
            feature_names: self.feature_names.clone(),
            index_base: self.index_base.map(|base| if base == 0 { IndexBase::Zero } else { IndexBase::One }),
            classes: self.classes.clone().map(|[negative, positive]| Classes { negative, positive }),
        }
    }
}

impl LinearModel {
    /// The intercept plus the weighted sum of each row. `features` must have one column a weight.
    pub fn decision_values(&self, features: &Matrix) -> Vec<f64> {
        let decide = |row| features.row(row).fold(self.intercept, |sum, (column, x)| sum + self.weights[column] * x);
        (0..features.rows()).into_par_iter().map(decide).collect()
    }

    /// The user's label for a decision value; `None` for regression. Exactly zero goes to the negative class.
    pub fn label(&self, decision: f64) -> Option<&str> {
        self.input.label(decision)
    }
}

/// The probability that logistic regression gives the positive class.
pub fn probability(decision: f64) -> f64 {
    1.0 / (1.0 + (-decision).exp())
}
