//! The spectral radius approximation penalty rule.
