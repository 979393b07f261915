//! One face for the four problems.

use std::sync::Arc;
use std::time::Instant;

use consensus_kernel::{
    Communicator, Control, LocalProblem, PenaltyRule, Regularizer, Settings, Snapshot, Solver, require,
};

use crate::certificate::Certificate;
use crate::error::ensure;
use crate::linear::Linear;
use crate::monitor::Monitor;
use crate::sdp::Sdp;
use crate::{Blocks, Error, Finding, Model, Options, Program, Solution, Step, Stop, Value};

/// What a family of problems gives to the kernel and to the monitor.
pub(crate) trait Formulation {
    type Local<'a>: LocalProblem
    where
        Self: 'a;
    /// What the certificates of one run keep from earlier iterations.
    type History: Default;

    fn dimension(&self) -> usize;
    fn locals(&self, options: &Options) -> Vec<Self::Local<'_>>;
    fn regularizer(&self) -> impl Regularizer;
    fn evaluate(&self, consensus: &[f64], communicator: &dyn Communicator) -> Value;
    /// The value at the snapshot's consensus, and how far from optimal it can be.
    fn certify<'a>(
        &'a self,
        history: &mut Self::History,
        now: &Snapshot<'_, Self::Local<'a>>,
        ranks: &dyn Communicator,
    ) -> Certificate;

    /// Asked after every iteration, so it must be cheap in most. A finding ends the run, and all ranks must agree on it.
    fn diagnose<'a>(
        &'a self,
        _: &mut Self::History,
        _: &Snapshot<'_, Self::Local<'a>>,
        _: &dyn Communicator,
    ) -> Option<Finding> {
        None
    }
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
        self.solve_from(None, options, rule, communicator, &mut |step| {
            watch(step);
            Control::Continue
        })
    }

    /// Like [`solve`](Self::solve), but `watch` may end the run as converged, and `start`, if it is given, is the first v.
    /// All ranks must give the same answer.
    pub fn solve_from(
        &self,
        start: Option<Vec<f64>>,
        options: &Options,
        rule: &mut dyn PenaltyRule,
        communicator: &dyn Communicator,
        watch: &mut dyn FnMut(&Step<'_>) -> Control,
    ) -> Result<Solution, Error> {
        options.settings.validate()?;
        if let Some(tolerance) = options.local_tolerance {
            require("the local tolerance", tolerance, tolerance > 0.0 && tolerance < 1.0, "above 0 and below 1")?;
        }
        ensure(start.as_ref().is_none_or(|start| start.len() == self.dimension()), "the start has the wrong length")?;
        let request = Request { start, options, rule, communicator, watch };
        match &self.0 {
            Family::Linear(linear) => linear.solve(request),
            Family::Sdp(sdp) => sdp.solve(request),
        }
    }
}

/// The arguments of [`Problem::solve_from`].
pub(crate) struct Request<'a> {
    pub start: Option<Vec<f64>>,
    pub options: &'a Options,
    pub rule: &'a mut dyn PenaltyRule,
    pub communicator: &'a dyn Communicator,
    pub watch: &'a mut dyn FnMut(&Step<'_>) -> Control,
}

impl Request<'_> {
    /// Runs the kernel on `problem`, under a [`Monitor`].
    pub fn run(self, problem: &impl Formulation) -> Result<Solution, Error> {
        let Self { start, options, rule, communicator, watch } = self;
        let clock = Instant::now();
        let tolerance = if options.stop == Stop::Residual { options.settings.tolerance } else { 0.0 };
        let settings = Settings { tolerance, ..options.settings.clone() };
        let (mut locals, mut regularizer) = (problem.locals(options), problem.regularizer());
        let solver = match start {
            Some(consensus) => Solver::starting_at(consensus, &mut locals, &settings, communicator),
            None => Solver::new(problem.dimension(), &mut locals, &settings, communicator),
        }?;
        let mut monitor = Monitor::new(problem, options, communicator, watch, clock.elapsed().as_secs_f64());
        let outcome = solver.run(&mut regularizer, rule, &mut monitor);
        Ok(monitor.conclude(outcome))
    }
}
