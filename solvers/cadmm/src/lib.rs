//! Consensus ADMM with a fixed penalty.
