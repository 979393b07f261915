//! Watches a run and keeps what its record needs. None of this counts toward the run's seconds.

use consensus_kernel::{Communicator, Status, block_range};
use consensus_linalg::vector::update;
use consensus_problems::{Problem, Solution, Step};

use super::{DataInfo, Key, Measures, Milestone, Reference, RunRecord, RunSettings, RunStatus, TracePoint};

/// The suboptimalities whose first crossing is recorded.
const LEVELS: [f64; 2] = [1e-3, 1e-4];

pub(super) struct Recorder<'a> {
    settings: &'a RunSettings,
    problem: &'a Problem,
    ranks: &'a dyn Communicator,
    /// Turns the solver's objective into that of the data's format, and back.
    sign: f64,
    reference: Option<Reference>,
    milestones: [Option<Milestone>; 2],
    /// The running mean of v.
    mean: Vec<f64>,
    trace: Vec<TracePoint>,
    penalties: Vec<Vec<f64>>,
}

impl<'a> Recorder<'a> {
    pub fn new(
        settings: &'a RunSettings,
        (problem, sign): (&'a Problem, f64),
        reference: Option<Reference>,
        ranks: &'a dyn Communicator,
    ) -> Self {
        let (milestones, mean, trace, penalties) = Default::default();
        Self { settings, problem, ranks, sign, reference, milestones, mean, trace, penalties }
    }

    /// The reference optimum in the solver's sign.
    pub fn minimum(&self) -> Option<f64> {
        self.reference.map(|reference| self.sign * reference.optimum)
    }

    pub fn watch(&mut self, step: &Step<'_>) {
        let detail = self.settings.text(Key::Trace);
        let is_traced = matches!(detail, Some("curves" | "penalties"));
        // The objective is a pass over the data, which can cost several iterations. So milestones are marked only in
        // the runs that need it at every iteration anyway.
        if is_traced || self.settings.stops_on_suboptimality() {
            self.mark_milestones(step);
        }
        if is_traced {
            let point = self.trace_point(step);
            self.trace.push(point);
        }
        if detail == Some("penalties") {
            self.penalties.push(self.penalties_of_all_ranks(step));
        }
    }

    /// A milestone that is finer than the reference's own gap cannot be told, and is left out.
    fn mark_milestones(&mut self, step: &Step<'_>) {
        let Some((minimum, reference)) = self.minimum().zip(self.reference) else { return };
        for (milestone, level) in self.milestones.iter_mut().zip(LEVELS) {
            if milestone.is_none() && reference.gap < level && step.value().suboptimality(minimum) <= level {
                *milestone = Some(Milestone { iterations: step.iteration, seconds: step.seconds });
            }
        }
    }

    fn trace_point(&mut self, step: &Step<'_>) -> TracePoint {
        TracePoint {
            iteration: step.iteration,
            primal_residual: finite(step.total.primal_residual.sqrt()),
            dual_residual: finite(step.total.dual_residual.sqrt()),
            relative_residual: finite(step.total.relative_residual()),
            tau_min: finite(step.penalty_range.0),
            tau_max: finite(step.penalty_range.1),
            objective: finite(self.sign * step.value().objective),
            suboptimality: self.minimum().and_then(|minimum| finite(step.value().suboptimality(minimum))),
            ergodic_suboptimality: self.ergodic_suboptimality(step),
            seconds: step.seconds,
        }
    }

    fn ergodic_suboptimality(&mut self, step: &Step<'_>) -> Option<f64> {
        let (minimum, weight) = (self.minimum()?, (step.iteration as f64).recip());
        self.mean.resize(step.consensus.len(), 0.0);
        update(&mut self.mean, step.consensus, |mean, newest| mean + weight * (newest - mean));
        finite(self.problem.evaluate(&self.mean, self.ranks).suboptimality(minimum))
    }

    fn penalties_of_all_ranks(&self, step: &Step<'_>) -> Vec<f64> {
        let workers = self.settings.workers();
        let mut all = vec![0.0; workers];
        all[block_range(workers, self.ranks.size(), self.ranks.rank())].copy_from_slice(step.penalties);
        self.ranks.sum(&mut all);
        all
    }

    /// The record of the run that ended in `solution`, after `split_seconds` of preparing its data.
    pub fn finish(self, solution: &Solution, data: DataInfo, split_seconds: f64) -> RunRecord {
        let status = match solution.status {
            Status::Converged => RunStatus::Converged,
            Status::MaxIterations => RunStatus::MaxIterations,
            Status::Diverged => RunStatus::Diverged,
        };
        let mut critical_path = [solution.critical_path_seconds];
        self.ranks.max(&mut critical_path);
        let (value, [to_1e3, to_1e4]) = (solution.value, self.milestones);
        let measures = Measures {
            iterations: Some(solution.iterations),
            objective: value.map(|value| self.sign * value.objective + 0.0),
            seconds: Some(solution.seconds),
            setup_seconds: Some(split_seconds + solution.setup_seconds),
            critical_path_seconds: Some(critical_path[0]),
            relative_residual: finite(solution.relative_residual),
            gap: solution.gap.and_then(finite),
            violation: value.and_then(|value| finite(value.violation?)),
            reference: self.reference,
            suboptimality: value.zip(self.minimum()).and_then(|(value, minimum)| finite(value.suboptimality(minimum))),
            to_1e3,
            to_1e4,
        };
        let (settings, trace, penalties) = (self.settings.clone(), self.trace, self.penalties);
        RunRecord { settings, data, status, measures, note: None, trace, penalties }
    }
}

fn finite(number: f64) -> Option<f64> {
    number.is_finite().then_some(number)
}
