//! Data set catalogue, downloads, file readers and generators.
