//! Vector loops and dense factorizations for consensus ADMM.
//!
//! The loops in [`vector`] choose their SIMD width at run time but always add in the same order, so they give the same
//! bits on every CPU. The factorizations come from `faer`. They are wrapped here so that its generic code is compiled
//! once, and none of them depends on the number of threads.

mod cholesky;
mod eigen;
mod symmetric;
mod tridiagonal;
pub mod vector;

pub use cholesky::Cholesky;
pub use eigen::Eigensolver;
pub use symmetric::Symmetric;
pub use tridiagonal::ShiftedSolver;
