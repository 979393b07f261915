//! Reproduce Adaptive Consensus ADMM, and fit your own data with it.
