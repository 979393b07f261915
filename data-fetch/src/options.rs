//! What a caller can ask of a load.

use std::ops::Range;

use crate::{Classes, Store};

/// How to load a [`Source`](crate::Source). An option that a source has no use for is ignored.
#[derive(Clone, Debug)]
pub struct Options {
    /// Where real sets are looked for, and whether they may be downloaded.
    pub store: Store,
    /// The number of rows of a generated set; for a real set or a file, how many of its first rows to read.
    pub samples: Option<usize>,
    /// The number of columns of a generated set.
    pub features: Option<usize>,
    /// The seed of a generated set.
    pub seed: u64,
    /// The number of contiguous blocks of rows in `synthetic2`; each block is drawn from one Gaussian.
    pub workers: usize,
    /// Whether targets are numbers or classes.
    pub task: Task,
    /// Where the targets are.
    pub target: Target,
    /// Which rows of a table, or constraints of an SDP, to keep.
    pub rows: Rows,
    /// What another file has already settled: the training file, or the other shards.
    pub agreed: Agreed,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            store: Store::default(),
            samples: None,
            features: None,
            seed: 0,
            workers: 128,
            task: Task::Regression,
            target: Target::Default,
            rows: Rows::All,
            agreed: Agreed::default(),
        }
    }
}

/// What the targets mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Task {
    /// Any finite numbers.
    Regression,
    /// Two labels, which become −1 and +1.
    TwoClasses,
}

/// Where the targets are.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Target {
    /// The format's own labels. In a CSV file: the column called `target`, `label` or `class`, else a first column
    /// called `y`, else the last.
    Default,
    /// The CSV column of this name, or of this number from 1.
    Column(String),
    /// As in the training file, whose [`target_name`](crate::Table::target_name) this is, if this file has targets.
    IfPresent(Option<String>),
    /// Read no targets. Every column of a CSV file is a feature.
    None,
}

/// Which rows to keep, counted from 0.
///
/// The rows of a table that are left out are streamed past, not held. They still decide the width, the index base and the classes, so
/// all parts of one source agree on those, and all report the same fault in it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Rows {
    /// Every row.
    All,
    /// These rows. An empty range describes a source and holds nothing.
    Range(Range<usize>),
    /// These rows, in this order.
    List(Vec<usize>),
}

/// The index of the first feature in a LIBSVM file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum IndexBase {
    /// Indices count from 0.
    Zero,
    /// Indices count from 1, as the format prescribes.
    One,
}

/// Facts to take as given, where a file read alone would decide them for itself.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Agreed {
    /// The width of the table. LIBSVM features beyond it are dropped with a warning; other sources must fit it.
    pub columns: Option<usize>,
    /// The CSV columns to use, in this order. Other columns are ignored with a warning.
    pub feature_names: Option<Vec<String>>,
    /// The base of LIBSVM indices.
    pub index_base: Option<IndexBase>,
    /// The two labels. Any other is an error, except that dummy labels and ids are ignored under [`Target::IfPresent`].
    pub classes: Option<Classes>,
}
