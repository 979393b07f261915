//! Judges the iterates of a run: when to stop, and how good the answer is.

use std::cell::{OnceCell, RefCell};
use std::time::Instant;

use consensus_kernel::{Communicator, Control, Measures, Observer, Outcome, Snapshot, Status};

use crate::certificate::Certificate;
use crate::problem::Formulation;
use crate::{Finding, Options, Stop};

/// The objective at a point.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Value {
    /// Σ fᵢ(v) + g(v); for an SDP, ⟨C, V⟩.
    pub objective: f64,
    /// For an SDP, the largest error |⟨Aⱼ, V⟩ − bⱼ| of a constraint, each relative to its own scale.
    pub violation: Option<f64>,
}

impl Value {
    /// |objective − optimum| / |optimum| (not divided if the optimum is 0), or the violation if that is larger.
    pub fn suboptimality(&self, optimum: f64) -> f64 {
        let error = (self.objective - optimum).abs() / if optimum == 0.0 { 1.0 } else { optimum.abs() };
        self.violation.filter(|violation| *violation > error).unwrap_or(error)
    }
}

/// One iteration, as a watcher sees it.
pub struct Step<'a> {
    /// k, counted from 1.
    pub iteration: usize,
    /// The squared norms, summed over all workers.
    pub total: Measures,
    /// v⁺.
    pub consensus: &'a [f64],
    /// The τᵢ that this rank's workers used.
    pub penalties: &'a [f64],
    /// The least and the greatest τᵢ used on any rank.
    pub penalty_range: (f64, f64),
    /// Time spent solving so far.
    pub seconds: f64,
    pub(crate) evaluate: &'a dyn Fn() -> Value,
    pub(crate) value: OnceCell<Value>,
    pub(crate) conclude: &'a dyn Fn(Status) -> Solution,
}

impl Step<'_> {
    /// The objective at v⁺. It costs a pass over the data, and all ranks must ask for it or none.
    pub fn value(&self) -> Value {
        *self.value.get_or_init(self.evaluate)
    }

    /// The solution that the run would have if it ended here with `status`. It costs a certificate, and all ranks must
    /// ask for it or none.
    pub fn solution(&self, status: Status) -> Solution {
        (self.conclude)(status)
    }
}

/// The end of a run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// How it ended.
    pub status: Status,
    /// The number of the last iteration.
    pub iterations: usize,
    /// How many of the iterations were Newton or coordinate steps of `auto` on the whole problem, and not ADMM's.
    pub direct_steps: usize,
    /// The last v.
    pub consensus: Vec<f64>,
    /// The objective there. `None` if the run diverged.
    pub value: Option<Value>,
    /// The duality gap divided by the objective: a bound on the relative suboptimality or, for an SDP, an estimate of
    /// it. `None` if the run diverged.
    pub gap: Option<f64>,
    /// For an SDP, the relative violation of the dual constraint.
    pub dual_violation: Option<f64>,
    /// Why the problem has no optimum, if the run showed that and ended there. An SDP's status is then `Diverged`.
    /// With perfectly separable classes it is `MaxIterations`, and the consensus separates them.
    pub finding: Option<Finding>,
    /// The last value of the paper's stopping measure.
    pub relative_residual: f64,
    /// Time spent iterating, and testing the gap if that is the stopping rule.
    pub seconds: f64,
    /// Time spent before that, most of it on factorizations that no earlier run had left.
    pub setup_seconds: f64,
    /// A model of `seconds` with one core for each worker.
    pub critical_path_seconds: f64,
}

pub(crate) struct Monitor<'a, 'w, P: Formulation> {
    problem: &'a P,
    options: &'w Options,
    communicator: &'w dyn Communicator,
    watch: &'w mut dyn FnMut(&Step<'_>) -> Control,
    history: RefCell<P::History>,
    next_test: usize,
    setup_seconds: f64,
    testing_seconds: f64,
    /// That of the newest iterate, if it was computed.
    certificate: Option<Certificate>,
    finding: Option<Finding>,
}

impl Solution {
    fn new(outcome: Outcome, certificate: Option<Certificate>, setup_seconds: f64, testing_seconds: f64) -> Self {
        let certificate = certificate.filter(|it| outcome.status != Status::Diverged && it.value.objective.is_finite());
        Self {
            status: if certificate.is_some() { outcome.status } else { Status::Diverged },
            iterations: outcome.iterations,
            direct_steps: 0,
            consensus: outcome.consensus,
            value: certificate.map(|certificate| certificate.value),
            gap: certificate.and_then(|certificate| certificate.gap),
            dual_violation: certificate.and_then(|certificate| certificate.dual_violation),
            finding: None,
            relative_residual: outcome.total.relative_residual(),
            seconds: outcome.seconds + testing_seconds,
            setup_seconds,
            critical_path_seconds: outcome.critical_path_seconds + testing_seconds,
        }
    }
}

impl<'a, 'w, P: Formulation> Monitor<'a, 'w, P> {
    pub fn new(
        problem: &'a P,
        options: &'w Options,
        communicator: &'w dyn Communicator,
        watch: &'w mut dyn FnMut(&Step<'_>) -> Control,
        setup_seconds: f64,
    ) -> Self {
        let (history, testing_seconds, certificate, finding) = Default::default();
        Self {
            problem,
            options,
            communicator,
            watch,
            history,
            next_test: 2,
            setup_seconds,
            testing_seconds,
            certificate,
            finding,
        }
    }

    pub fn conclude(self, mut outcome: Outcome) -> Solution {
        match self.finding {
            Some(Finding::Infeasible | Finding::Unbounded) => outcome.status = Status::Diverged,
            Some(Finding::Separable) => outcome.status = Status::MaxIterations,
            None => {}
        }
        let solution = Solution::new(outcome, self.certificate, self.setup_seconds, self.testing_seconds);
        Solution { finding: self.finding, ..solution }
    }

    /// Tests the gap if that is due. A test costs about an iteration, so tests are rare while the gap is far too large.
    fn gap_is_met(&mut self, now: &Snapshot<'_, P::Local<'a>>) -> bool {
        let (iteration, tolerance) = (now.progress.iteration, self.options.settings.tolerance);
        if iteration < self.next_test && !now.is_last {
            return false;
        }
        let start = Instant::now();
        let certificate =
            *self.certificate.insert(self.problem.certify(self.history.get_mut(), now, self.communicator));
        let gap = certificate.gap.unwrap_or_else(|| now.progress.total.relative_residual().sqrt());
        let is_within = |bound: f64| gap <= bound && certificate.is_feasible(bound);
        let is_near = self.communicator.any(is_within(30.0 * tolerance));
        self.next_test = iteration + if is_near { 1 + iteration / 12 } else { 2 + iteration / 4 };
        self.testing_seconds += start.elapsed().as_secs_f64();
        is_within(tolerance)
    }
}

impl<'a, P: Formulation> Observer<P::Local<'a>> for Monitor<'a, '_, P> {
    fn record(&mut self, now: &Snapshot<'_, P::Local<'a>>) -> Control {
        let (problem, communicator, tolerance) = (self.problem, self.communicator, self.options.settings.tolerance);
        let stop = if tolerance > 0.0 { self.options.stop } else { Stop::Residual };
        self.certificate = None;
        let gap_is_met = stop == Stop::Gap && self.gap_is_met(now);
        self.finding = problem.diagnose(self.history.get_mut(), now, communicator);
        let certificate = self.certificate.map_or_else(OnceCell::new, OnceCell::from);
        let certify =
            || *certificate.get_or_init(|| problem.certify(&mut self.history.borrow_mut(), now, communicator));
        let step = Step {
            iteration: now.progress.iteration,
            total: now.progress.total,
            consensus: now.consensus,
            penalties: now.penalties,
            penalty_range: now.penalty_range,
            seconds: now.seconds + self.testing_seconds,
            evaluate: &|| problem.evaluate(now.consensus, communicator),
            value: self.certificate.map_or_else(OnceCell::new, |certificate| certificate.value.into()),
            conclude: &|status| {
                Solution::new(now.outcome(status), Some(certify()), self.setup_seconds, self.testing_seconds)
            },
        };
        let is_ended = (self.watch)(&step) == Control::Converged || self.finding.is_some();
        let is_met = is_ended
            || match stop {
                Stop::Residual => false,
                Stop::Gap => communicator.any(gap_is_met),
                Stop::Suboptimality { optimum } => communicator.any(step.value().suboptimality(optimum) <= tolerance),
            };
        if is_met || now.is_last {
            self.certificate = Some(certify());
        }
        if is_met { Control::Converged } else { Control::Continue }
    }
}
