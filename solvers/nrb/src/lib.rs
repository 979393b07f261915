//! Normalised residual balancing.
