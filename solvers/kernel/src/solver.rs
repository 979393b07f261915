//! The main loop.

use std::time::Instant;

use crate::centre::{Centre, first_consensus};
use crate::workers::Workers;
use crate::{Communicator, Control, Error, LocalProblem, Measures, Observer, PenaltyRule, Progress};
use crate::{Regularizer, Settings, Snapshot};

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// The stopping rule was met.
    Converged,
    /// The cap on iterations was reached first.
    MaxIterations,
    /// An iterate or a penalty stopped being finite.
    Diverged,
}

/// The result of a run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// How it ended.
    pub status: Status,
    /// The number of the last iteration.
    pub iterations: usize,
    /// The last v.
    pub consensus: Vec<f64>,
    /// The last iteration's sums.
    pub total: Measures,
    /// Time spent iterating, without the observer's.
    pub seconds: f64,
    /// A model of `seconds` with one core for each worker: in each iteration, this rank's slowest worker plus the
    /// central step.
    pub critical_path_seconds: f64,
}

/// A run that is ready to start.
pub struct Solver<'a, L> {
    settings: Settings,
    centre: Centre,
    workers: Workers<'a, L>,
}

impl<'a, L: LocalProblem> Solver<'a, L> {
    /// Prepares a run over `dimension` coordinates. `locals` are this rank's workers; a rank may have none.
    pub fn new(
        dimension: usize,
        locals: &'a mut [L],
        settings: &Settings,
        communicator: &'a dyn Communicator,
    ) -> Result<Self, Error> {
        Self::starting_at(first_consensus(dimension, settings.start), locals, settings, communicator)
    }

    /// Prepares a run whose first v is `consensus`. The settings' `start` decides only the first λᵢ.
    pub fn starting_at(
        consensus: Vec<f64>,
        locals: &'a mut [L],
        settings: &Settings,
        communicator: &'a dyn Communicator,
    ) -> Result<Self, Error> {
        let dimension = consensus.len();
        settings.validate()?;
        if !communicator.any(!locals.is_empty()) {
            return Err(Error::NoWorkers);
        }
        if communicator.any(!locals.iter().all(|local| has_valid_support(local, dimension))) {
            return Err(Error::Support { dimension });
        }
        let centre = Centre::new(consensus);
        let workers = Workers::new(locals, settings, &centre.consensus, communicator);
        Ok(Self { settings: settings.clone(), centre, workers })
    }

    /// Iterates until the residual rule or the observer is satisfied, the cap is reached, or the run diverges.
    pub fn run(
        mut self,
        regularizer: &mut dyn Regularizer,
        rule: &mut dyn PenaltyRule,
        observer: &mut dyn Observer<L>,
    ) -> Outcome {
        let (mut iteration, mut seconds, mut clock) = (0, 0.0, Instant::now());
        let (status, total) = loop {
            iteration += 1;
            let Self { centre, workers, .. } = &mut self;
            workers.solve_local(centre);
            workers.accelerate(centre);
            workers.aggregate(centre);
            centre.update(regularizer);
            let total = workers.update_duals(centre, rule.secants(iteration));

            seconds += clock.elapsed().as_secs_f64();
            if let Some(status) = self.judge(iteration, total, seconds, observer) {
                break (status, total);
            }
            clock = Instant::now();

            let workers = &mut self.workers;
            rule.adapt(&Progress { iteration, total, workers: &workers.measures }, &mut workers.penalties);
            let review = workers.review_penalties();
            if !review.is_valid {
                break (Status::Diverged, total);
            }
            workers.adopt_penalties(&review);
        };
        let critical_path_seconds = seconds - self.workers.parallel_savings;
        Outcome {
            status,
            iterations: iteration,
            consensus: self.centre.consensus,
            total,
            seconds,
            critical_path_seconds,
        }
    }

    /// Shows the iteration to the observer, and says how the run ends if it ends here.
    fn judge(&self, iteration: usize, total: Measures, seconds: f64, observer: &mut dyn Observer<L>) -> Option<Status> {
        let Settings { tolerance, max_iterations, .. } = self.settings;
        if !total.is_finite() {
            return Some(Status::Diverged);
        }
        let is_met = tolerance > 0.0 && total.relative_residual() <= tolerance;
        let is_capped = iteration == max_iterations;
        let control = observer.record(&Snapshot {
            progress: Progress { iteration, total, workers: &self.workers.measures },
            consensus: &self.centre.consensus,
            penalties: &self.workers.penalties,
            penalty_range: self.workers.penalty_range,
            locals: self.workers.locals,
            seconds,
            critical_path_seconds: seconds - self.workers.parallel_savings,
            is_last: is_met || is_capped,
            workers: &self.workers.states,
        });
        if is_met || control == Control::Converged {
            return Some(Status::Converged);
        }
        is_capped.then_some(Status::MaxIterations)
    }
}

fn has_valid_support(local: &impl LocalProblem, dimension: usize) -> bool {
    let support = local.support();
    let length = support.map_or(dimension, <[u32]>::len);
    let indices = support.unwrap_or_default();
    let is_positive = |scale: &f64| scale.is_finite() && *scale > 0.0;
    indices.is_sorted_by(|a, b| a < b)
        && indices.last().is_none_or(|&last| (last as usize) < dimension)
        && local.scales().is_none_or(|scales| scales.len() == length && scales.iter().all(is_positive))
}
