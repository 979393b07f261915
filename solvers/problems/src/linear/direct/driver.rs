//! Runs a method on the whole problem, and shows each step to the watcher as an iteration.

use std::time::Instant;

use consensus_kernel::{Communicator, Control, Measures, Status};
use consensus_linalg::vector::{squared_distance, squared_norm};

use crate::linear::Linear;
use crate::linear::certificate::relative_gap;
use crate::problem::{Formulation, Request};
use crate::{Finding, Options, Solution, Step, Stop, Value};

/// A run ends after this many steps that improve neither the objective nor the bound: rounding has the last word.
const MOST_IDLE_STEPS: usize = 60;

pub(super) trait Method {
    /// Takes one step, and tells `best` of the point and of any bound.
    fn step(&mut self, best: &mut Best, goal: Goal, ranks: &dyn Communicator);
}

/// Lets a method skip the bounds that could not end the run.
#[derive(Clone, Copy)]
pub(super) struct Goal {
    /// The gap that is wanted, relative to the objective.
    pub tolerance: f64,
    pub is_last: bool,
}

/// The best point and the best lower bound so far.
pub(super) struct Best {
    point: Vec<f64>,
    pub objective: f64,
    pub bound: f64,
    /// ‖v⁺ − v‖² of the last change of the point.
    squared_step: f64,
    /// Whether the objective comes from the product of the data with this very point.
    is_evaluated: bool,
}

impl Best {
    /// Objectives that differ by rounding alone count as equal, and the later point is taken.
    pub fn offer(&mut self, point: &[f64], objective: f64) {
        self.offer_as(point, objective, false);
    }

    /// [`Self::offer`], by a method that knows whether the objective `is_evaluated` from the data.
    pub fn offer_as(&mut self, point: &[f64], objective: f64, is_evaluated: bool) {
        if objective <= self.objective * (1.0 + 1e-12) {
            (self.objective, self.squared_step) = (objective, squared_distance(point, &self.point));
            self.point.copy_from_slice(point);
            self.is_evaluated = is_evaluated;
        }
    }

    pub fn raise(&mut self, bound: f64) {
        self.bound = self.bound.max(bound);
    }

    pub fn is_within(&self, tolerance: f64) -> bool {
        self.objective - self.bound <= tolerance * self.objective
    }

    fn value(&self) -> Value {
        Value { objective: self.objective, violation: None }
    }

    /// All workers hold the same point, so the primal residual is 0. The step stands in for the dual residual.
    fn measures(&self) -> Measures {
        let (mut total, norm) = (Measures::default(), squared_norm(&self.point));
        (total.local_norm, total.consensus_norm, total.dual_norm) = (norm, norm, norm);
        (total.consensus_step, total.dual_residual) = (self.squared_step, self.squared_step);
        total
    }
}

/// Whether the stopping rule holds at a point with this value and gap.
pub(super) fn is_met(options: &Options, value: Value, gap: f64) -> bool {
    let error = if let Stop::Suboptimality { optimum } = options.stop { value.suboptimality(optimum) } else { gap };
    error <= options.settings.tolerance
}

/// Steps until the run ends or iteration `last` is done. It continues the run `before`, if there is one.
pub(super) fn drive(
    problem: &Linear,
    method: &mut dyn Method,
    request: &mut Request<'_>,
    before: Option<Solution>,
    last: usize,
) -> Solution {
    let (options, ranks, mut clock) = (request.options, request.communicator, Instant::now());
    let negligible = problem.negligible_objective(ranks);
    let before = before.unwrap_or_else(|| unstarted(problem.dimension()));
    let objective = before.value.map_or(f64::INFINITY, |value| value.objective);
    let bound = before.gap.map_or(0.0, |gap| objective - gap * objective.max(negligible));
    let mut best = Best { point: before.consensus.clone(), objective, bound, squared_step: 0.0, is_evaluated: false };
    let gap = |best: &Best| relative_gap(best.objective, best.bound, negligible);
    let penalty = options.settings.initial_penalty;
    let penalties = vec![penalty; problem.data.blocks.len()];
    let (mut steps, mut idle_steps, mut seconds) = (0, 0, 0.0);
    loop {
        steps += 1;
        let (iteration, old_width) = (before.iterations + steps, best.objective - best.bound);
        let is_last = iteration == last || idle_steps == MOST_IDLE_STEPS;
        // The reference of a run that stops on its suboptimality is no bound, so the method must not rest at the tolerance.
        let tolerance = options.settings.tolerance * if options.stop == Stop::Gap { 1.0 } else { 0.5 };
        method.step(&mut best, Goal { tolerance, is_last }, ranks);
        idle_steps = if best.objective - best.bound < (1.0 - 1e-6) * old_width { 0 } else { idle_steps + 1 };
        if !best.is_evaluated && (is_last || is_met(options, best.value(), gap(&best))) {
            // A method may carry its margins from step to step. What is reported comes from the data.
            best.objective = problem.evaluate(&best.point, ranks).objective;
        }
        let is_finite = best.objective.is_finite();
        let finding = (is_finite && problem.is_separated_by(&best.point, ranks)).then_some(Finding::Separable);
        seconds += clock.elapsed().as_secs_f64();

        let total = best.measures();
        let conclude = |status| Solution {
            status,
            iterations: iteration,
            direct_steps: before.direct_steps + steps,
            consensus: best.point.clone(),
            value: is_finite.then(|| best.value()),
            gap: is_finite.then(|| gap(&best)),
            finding,
            relative_residual: total.relative_residual(),
            seconds: before.seconds + seconds,
            critical_path_seconds: before.critical_path_seconds + seconds,
            ..before
        };
        if !is_finite {
            return conclude(Status::Diverged);
        }
        let control = (request.watch)(&Step {
            iteration,
            total,
            consensus: &best.point,
            penalties: &penalties,
            penalty_range: (penalty, penalty),
            seconds: before.seconds + seconds,
            evaluate: &|| best.value(),
            value: best.value().into(),
            conclude: &conclude,
        });
        let is_converged = control == Control::Converged || is_met(options, best.value(), gap(&best));
        if is_converged || is_last || finding.is_some() {
            return conclude(if is_converged && finding.is_none() { Status::Converged } else { Status::MaxIterations });
        }
        clock = Instant::now();
    }
}

fn unstarted(dimension: usize) -> Solution {
    Solution {
        status: Status::MaxIterations,
        iterations: 0,
        direct_steps: 0,
        consensus: vec![0.0; dimension],
        value: None,
        gap: None,
        dual_violation: None,
        finding: None,
        relative_residual: 0.0,
        seconds: 0.0,
        setup_seconds: 0.0,
        critical_path_seconds: 0.0,
    }
}
