//! NumPy's arrays as the engine's. They are copied, since Python may change them once the GIL is released.

use anyhow::Result;
use data_fetch::Matrix;
use numpy::{PyArrayMethods, PyReadonlyArray1, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;
use sprs::CsMatI;

/// A matrix in C order, or the shape, row starts, columns and values of compressed sparse rows.
#[derive(FromPyObject)]
pub enum Features<'py> {
    Dense(PyReadonlyArray2<'py, f64>),
    Sparse((usize, usize), PyReadonlyArray1<'py, u32>, PyReadonlyArray1<'py, u32>, PyReadonlyArray1<'py, f64>),
}

impl Features<'_> {
    pub fn to_matrix(&self) -> Result<Matrix> {
        Ok(match self {
            Self::Dense(values) => {
                Matrix::Dense { rows: values.shape()[0], columns: values.shape()[1], values: values.to_vec()? }
            }
            Self::Sparse(shape, starts, columns, values) => {
                let matrix = CsMatI::try_new(*shape, starts.to_vec()?, columns.to_vec()?, values.to_vec()?);
                Matrix::Sparse(matrix.map_err(|(.., error)| error)?)
            }
        })
    }
}
