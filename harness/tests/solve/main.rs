//! `acadmm solve` and `acadmm predict`, and the engine behind them.

mod fitting;
mod odd_inputs;
mod predict;
mod refusals;
mod sdp;
mod session;
#[path = "../support/mod.rs"]
mod support;
