//! The sparse-aware consensus ADMM iteration.
