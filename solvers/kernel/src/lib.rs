//! The one consensus ADMM iteration behind every method.
//!
//! It minimises Σᵢ fᵢ(uᵢ) + g(v) subject to uᵢ = v. Each fᵢ is a [`LocalProblem`], g is a [`Regularizer`], and a
//! [`PenaltyRule`] moves the penalties τᵢ between iterations. An [`Observer`] watches, and a [`Communicator`] joins
//! several processes. Workers run on the current `rayon` pool; results are bit-identical for any number of threads.
//!
//! A worker stores its vectors only on the coordinates that its fᵢ touches, so an iteration costs O(d + Σ|Sᵢ|) beside
//! the local solves.
//!
//! ```
//! use consensus_kernel::{LocalProblem, Metric, PenaltyRule, Progress, Regularizer, Settings, SingleProcess, Solver};
//!
//! /// fᵢ(u) = ½(u − a)².
//! struct Quadratic(f64);
//! impl LocalProblem for Quadratic {
//!     fn solve(&mut self, point: &mut [f64], penalty: f64) {
//!         point[0] = (self.0 + penalty * point[0]) / (1.0 + penalty);
//!     }
//! }
//! struct Zero;
//! impl Regularizer for Zero {
//!     fn prox(&mut self, _: &mut [f64], _: Metric<'_>) {}
//! }
//! struct Fixed;
//! impl PenaltyRule for Fixed {
//!     fn adapt(&mut self, _: &Progress<'_>, _: &mut [f64]) {}
//! }
//!
//! let settings = Settings { tolerance: 1e-16, ..Settings::default() };
//! let mut locals = [Quadratic(1.0), Quadratic(5.0)];
//! let outcome = Solver::new(1, &mut locals, &settings, &SingleProcess)?.run(&mut Zero, &mut Fixed, &mut ());
//! assert!((outcome.consensus[0] - 3.0).abs() < 1e-6);
//! # Ok::<(), consensus_kernel::Error>(())
//! ```

mod anderson;
mod centre;
mod communicator;
mod dual_state;
mod measures;
mod observer;
mod off_support;
mod problem;
mod rule;
mod settings;
mod shared_vectors;
mod solver;
mod support;
mod worker;
mod workers;

pub use communicator::{Communicator, SingleProcess, block_range};
pub use measures::{Measures, Progress, Secant};
pub use observer::{Control, Observer, Snapshot};
pub use problem::{LocalProblem, Metric, Regularizer};
pub use rule::{GradientStep, PenaltyRule, SecantRequest, bound_change};
pub use settings::{Coupling, Error, Settings, Start, State, require};
pub use solver::{Outcome, Solver, Status};
