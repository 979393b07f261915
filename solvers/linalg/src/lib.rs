//! Vector loops and dense factorizations for consensus ADMM.
