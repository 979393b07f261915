//! Residual balancing with one penalty.
