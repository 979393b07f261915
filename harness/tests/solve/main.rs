//! `acadmm solve` and `acadmm predict`, and the engine behind them.

mod faults;
mod fitting;
mod model_files;
mod odd_inputs;
mod offsets;
mod predict;
mod refusals;
mod sdp;
mod session;
#[path = "../support/mod.rs"]
mod support;
mod tables;
mod wide;
