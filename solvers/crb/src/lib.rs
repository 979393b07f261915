//! Residual balancing with one penalty per worker.
