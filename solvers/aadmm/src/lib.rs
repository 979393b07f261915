//! Adaptive ADMM: one spectral penalty.
