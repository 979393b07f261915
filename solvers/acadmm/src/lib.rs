//! Adaptive consensus ADMM: one spectral penalty per worker.
