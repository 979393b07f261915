//! Samples with their features and targets.

use sprs::CsMatI;

use crate::{Classes, IndexBase, limits};

/// A data set for regression or classification, one sample to a row.
#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    /// The rows that were kept.
    pub features: Matrix,
    /// One target per kept row, ±1 for two classes. `None` only if the options allow a source without targets.
    pub targets: Option<Vec<f64>>,
    /// The number of rows in the source (after `samples`), kept or not.
    pub total_rows: usize,
    /// The name of each column, for a CSV file with a header.
    pub feature_names: Option<Vec<String>>,
    /// The target column of a CSV file: its name or, without a header, its number from 1.
    pub target_name: Option<String>,
    /// The labels that −1 and +1 stand for, for two classes. `None` also if only one label occurs, as it may in a
    /// shard; all targets are then +1.
    pub classes: Option<Classes>,
    /// The labels that occur, for two classes. [`Classes::from_labels`] joins those of several shards.
    pub labels_seen: Vec<String>,
    /// The base of the indices of a LIBSVM file.
    pub index_base: Option<IndexBase>,
    /// What the user should know about how the source was read.
    pub warnings: Vec<String>,
}

impl Table {
    /// A table with nothing but features.
    pub(crate) fn new(features: Matrix, total_rows: usize) -> Self {
        Self {
            features,
            targets: None,
            total_rows,
            feature_names: None,
            target_name: None,
            classes: None,
            labels_seen: Vec::new(),
            index_base: None,
            warnings: Vec::new(),
        }
    }
}

/// A matrix, in whichever form takes fewer bytes.
#[derive(Clone, Debug, PartialEq)]
pub enum Matrix {
    /// Every entry.
    Dense {
        /// The number of rows.
        rows: usize,
        /// The number of columns.
        columns: usize,
        /// The entries, row after row.
        values: Vec<f64>,
    },
    /// Compressed sparse rows, with sorted indices and no stored zeros.
    Sparse(CsMatI<f64, u32>),
}

impl Matrix {
    /// The number of rows.
    pub fn rows(&self) -> usize {
        match self {
            Self::Dense { rows, .. } => *rows,
            Self::Sparse(matrix) => matrix.rows(),
        }
    }

    /// The number of columns.
    pub fn columns(&self) -> usize {
        match self {
            Self::Dense { columns, .. } => *columns,
            Self::Sparse(matrix) => matrix.cols(),
        }
    }

    /// The number of entries that are not zero.
    pub fn nonzeros(&self) -> usize {
        match self {
            Self::Dense { values, .. } => values.iter().filter(|&&value| value != 0.0).count(),
            Self::Sparse(matrix) => matrix.nnz(),
        }
    }

    /// The non-zero entries of one row, as (column, value) in order of column.
    ///
    /// # Panics
    /// If there is no such row.
    pub fn row(&self, row: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        let (indices, values) = match self {
            Self::Dense { columns, values, .. } => (None, &values[row * columns..][..*columns]),
            Self::Sparse(matrix) => {
                let span = matrix.indptr().outer_inds_sz(row);
                (Some(&matrix.indices()[span.clone()]), &matrix.data()[span])
            }
        };
        let column = move |position: usize| indices.map_or(position, |indices| indices[position] as usize);
        values.iter().enumerate().filter(|entry| *entry.1 != 0.0).map(move |(at, &value)| (column(at), value))
    }

    /// The given rows, in the given order.
    ///
    /// # Panics
    /// If one of them does not exist.
    pub fn select_rows(&self, rows: &[usize]) -> Self {
        match self {
            Self::Dense { columns, values, .. } => {
                let mut selected = Vec::with_capacity(rows.len() * columns);
                rows.iter().for_each(|row| selected.extend_from_slice(&values[row * columns..][..*columns]));
                Self::Dense { rows: rows.len(), columns: *columns, values: selected }
            }
            Self::Sparse(matrix) => {
                let mut selected = SparseRows::default();
                rows.iter().for_each(|&row| selected.push(self.row(row)));
                selected.into_matrix(matrix.cols())
            }
        }
    }

    /// The same rows, cut or padded with zeros to this width.
    pub(crate) fn with_columns(&self, columns: usize) -> Self {
        let mut resized = SparseRows::default();
        (0..self.rows()).for_each(|row| resized.push(self.row(row).take_while(|entry| entry.0 < columns)));
        resized.into_matrix(columns)
    }
}

/// Compares 12 bytes a non-zero and 4 a row with 8 bytes an entry.
pub(crate) fn sparse_is_smaller(rows: usize, columns: usize, nonzeros: usize) -> bool {
    12 * nonzeros as u128 + 4 * (rows as u128) < 8 * rows as u128 * columns as u128
}

pub(crate) fn out_of_memory(bytes: usize) -> String {
    let size = bytes.div_ceil(1_000_000);
    format!(
        "the table needs at least {size} MB of memory, which is more than is left; use fewer --samples, or more ranks"
    )
}

/// Sparse rows under construction. Callers keep the count of values within [`crate::limits::VALUES`].
#[derive(Default)]
pub(crate) struct SparseRows {
    ends: Vec<u32>,
    indices: Vec<u32>,
    values: Vec<f64>,
}

impl SparseRows {
    pub fn nonzeros(&self) -> usize {
        self.values.len()
    }

    /// Reserves a row of so many entries, or says which limit is in the way.
    pub fn make_room(&mut self, entries: usize) -> Result<(), String> {
        let count = self.nonzeros() + entries;
        limits::check(count, limits::VALUES, "values")?;
        // Near the end of memory, growing by an eighth may succeed where doubling fails.
        fn grow<T>(list: &mut Vec<T>, more: usize) -> bool {
            list.try_reserve(more).is_ok() || list.try_reserve_exact(more + list.len() / 8).is_ok()
        }
        let fits = grow(&mut self.values, entries) && grow(&mut self.indices, entries) && grow(&mut self.ends, 2);
        if fits { Ok(()) } else { Err(out_of_memory(12 * count)) }
    }

    /// Adds a row of non-zero entries, in order of column.
    pub fn push(&mut self, entries: impl Iterator<Item = (usize, f64)>) {
        for (column, value) in entries {
            self.indices.push(column as u32);
            self.values.push(value);
        }
        self.ends.push(self.values.len() as u32);
    }

    /// [`Self::push`] for a row that is already laid out.
    pub fn push_slices(&mut self, indices: &[u32], values: &[f64]) {
        self.indices.extend_from_slice(indices);
        self.values.extend_from_slice(values);
        self.ends.push(self.values.len() as u32);
    }

    /// Turns indices that count from 1 into columns.
    pub fn shift_down(&mut self) {
        self.indices.iter_mut().for_each(|index| *index -= 1);
    }

    /// Drops index 0 from every row.
    pub fn drop_index_zero(&mut self) {
        let (mut from, mut to) = (0, 0);
        for end in &mut self.ends {
            let first = from + usize::from(from < *end as usize && self.indices[from] == 0);
            from = *end as usize;
            self.indices.copy_within(first..from, to);
            self.values.copy_within(first..from, to);
            to += from - first;
            *end = to as u32;
        }
        self.indices.truncate(to);
        self.values.truncate(to);
    }

    /// [`Self::into_matrix`], or an error if there is no memory for a dense copy.
    pub fn try_into_matrix(mut self, columns: usize) -> Result<Matrix, String> {
        let (rows, nonzeros) = (self.ends.len(), self.nonzeros());
        self.indices.shrink_to_fit();
        self.values.shrink_to_fit();
        if !sparse_is_smaller(rows, columns, nonzeros) && Vec::<f64>::new().try_reserve_exact(rows * columns).is_err() {
            return Err(out_of_memory(12 * nonzeros + 8 * rows * columns));
        }
        Ok(self.into_matrix(columns))
    }

    pub fn into_matrix(mut self, columns: usize) -> Matrix {
        let rows = self.ends.len();
        self.ends.insert(0, 0);
        if sparse_is_smaller(rows, columns, self.values.len()) {
            self.indices.shrink_to_fit();
            self.values.shrink_to_fit();
            return Matrix::Sparse(CsMatI::new((rows, columns), self.ends, self.indices, self.values));
        }
        let mut values = vec![0.0; rows * columns];
        for (row, span) in self.ends.windows(2).enumerate() {
            for at in span[0] as usize..span[1] as usize {
                values[row * columns + self.indices[at] as usize] = self.values[at];
            }
        }
        Matrix::Dense { rows, columns, values }
    }
}
