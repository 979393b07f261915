//! One face for the four problems.

use std::sync::Arc;
use std::time::Instant;

use consensus_kernel::{Communicator, LocalProblem, PenaltyRule, Regularizer, Settings, Snapshot, Solver, require};

use crate::linear::Linear;
use crate::monitor::Monitor;
use crate::sdp::Sdp;
use crate::{Blocks, Error, Model, Options, Program, Solution, Step, Stop, Value};

/// What a family of problems gives to the kernel and to the monitor.
pub(crate) trait Formulation {
    type Local<'a>: LocalProblem
    where
        Self: 'a;

    fn dimension(&self) -> usize;
    fn locals(&self, options: &Options) -> Vec<Self::Local<'_>>;
    fn regularizer(&self) -> impl Regularizer;
    fn evaluate(&self, consensus: &[f64], communicator: &dyn Communicator) -> Value;
    /// The value at the snapshot's consensus, and its relative duality gap if the problem has one.
    fn certify<'a>(&'a self, now: &Snapshot<'_, Self::Local<'a>>, ranks: &dyn Communicator) -> (Value, Option<f64>);
}

/// A problem whose data is split among workers. With several ranks, each builds one from its own workers' data, and all
/// make the same calls.
pub struct Problem(Family);

enum Family {
    Linear(Linear),
    Sdp(Sdp),
}

impl Problem {
    /// A linear model on `blocks`, with one target for each of this rank's rows. Classes are −1 and +1.
    pub fn linear(blocks: Arc<Blocks>, targets: &[f64], model: Model) -> Result<Self, Error> {
        Linear::new(blocks, targets, model).map(|linear| Self(Family::Linear(linear)))
    }

    /// A semidefinite program. This rank's workers take its constraints in order, as many each as `constraints_per_worker` says.
    pub fn sdp(program: &Program, constraints_per_worker: &[usize], ranks: &dyn Communicator) -> Result<Self, Error> {
        Sdp::new(program, constraints_per_worker, ranks).map(|sdp| Self(Family::Sdp(sdp)))
    }

    /// The length of the consensus: the features, then the intercept if there is one; or an SDP's upper triangles, row
    /// after row, with the entries off the diagonal times √2.
    pub fn dimension(&self) -> usize {
        match &self.0 {
            Family::Linear(linear) => linear.dimension(),
            Family::Sdp(sdp) => sdp.dimension(),
        }
    }

    /// A penalty of the data's own size, for [`Coupling::Weighted`](consensus_kernel::Coupling::Weighted).
    pub fn penalty_scale(&self) -> f64 {
        match &self.0 {
            Family::Linear(linear) => linear.penalty_scale(),
            Family::Sdp(sdp) => sdp.penalty_scale(),
        }
    }

    /// The objective at `consensus`.
    ///
    /// # Panics
    /// If its length is not [`Self::dimension`].
    pub fn evaluate(&self, consensus: &[f64], communicator: &dyn Communicator) -> Value {
        assert_eq!(consensus.len(), self.dimension());
        match &self.0 {
            Family::Linear(linear) => linear.evaluate(consensus, communicator),
            Family::Sdp(sdp) => sdp.evaluate(consensus, communicator),
        }
    }

    /// Runs consensus ADMM with this rule. `watch` sees every iteration, and its time is not counted.
    pub fn solve(
        &self,
        options: &Options,
        rule: &mut dyn PenaltyRule,
        communicator: &dyn Communicator,
        watch: &mut dyn FnMut(&Step<'_>),
    ) -> Result<Solution, Error> {
        options.settings.validate()?;
        if let Some(tolerance) = options.local_tolerance {
            require("the local tolerance", tolerance, tolerance > 0.0 && tolerance < 1.0, "above 0 and below 1")?;
        }
        match &self.0 {
            Family::Linear(linear) => solve(linear, options, rule, communicator, watch),
            Family::Sdp(sdp) => solve(sdp, options, rule, communicator, watch),
        }
    }
}

fn solve(
    problem: &impl Formulation,
    options: &Options,
    rule: &mut dyn PenaltyRule,
    communicator: &dyn Communicator,
    watch: &mut dyn FnMut(&Step<'_>),
) -> Result<Solution, Error> {
    let start = Instant::now();
    let tolerance = if options.stop == Stop::Residual { options.settings.tolerance } else { 0.0 };
    let settings = Settings { tolerance, ..options.settings.clone() };
    let (mut locals, mut regularizer) = (problem.locals(options), problem.regularizer());
    let solver = Solver::new(problem.dimension(), &mut locals, &settings, communicator)?;
    let setup_seconds = start.elapsed().as_secs_f64();

    let mut monitor = Monitor::new(problem, options, communicator, watch);
    let outcome = solver.run(&mut regularizer, rule, &mut monitor);
    Ok(monitor.conclude(outcome, setup_seconds))
}
