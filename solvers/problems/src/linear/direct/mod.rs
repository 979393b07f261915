//! The steps of `auto` that work on the whole problem, and when it takes them.
//!
//! One worker needs no consensus, so it starts with them. Several workers run ADMM, and finish with Newton steps if that
//! takes long. `docs/auto.md` has the equations.

mod coordinate_ascent;
mod dense_model;
mod driver;
mod line_search;
mod margin_rows;
mod multipliers;
mod newton;
mod sparse_model;

use std::cell::OnceCell;

use consensus_kernel::{Control, Settings, Status};

use self::coordinate_ascent::CoordinateAscent;
use self::driver::drive;
use self::multipliers::Multipliers;
use self::newton::ProximalNewton;
use super::Linear;
use super::loss::Loss;
use super::projection::LARGEST_HESSIAN;
use crate::problem::Request;
use crate::{Error, Options, Solution, Step, Stop};

/// Up to this many features, a Hessian on all of them is cheap whatever the data.
const NARROW: usize = 1024;
/// ADMM gives way to Newton steps only if these would start with no more unknowns than this.
const LARGEST_FINISH: usize = 2048;
/// Steps of coordinate ascent before an SVM is given to a method that minds its conditioning less.
const ASCENT_STEPS: usize = 200;

/// Whether these are the options of `auto`, with a stopping rule that has a meaning outside ADMM.
pub(super) fn is_allowed(options: &Options) -> bool {
    options.settings.acceleration > 0 && options.settings.tolerance > 0.0 && options.stop != Stop::Residual
}

pub(super) fn solve(problem: &Linear, mut request: Request<'_>) -> Result<Solution, Error> {
    let (data, ranks, cap) = (&problem.data, request.communicator, request.options.settings.max_iterations);
    let before = if data.total_workers != 1 || ranks.size() > 1 {
        match admm_until_finish(problem, &mut request)? {
            (solution, false) => return Ok(solution),
            (solution, true) => Some(solution),
        }
    } else if let Loss::Hinge(c) = problem.loss
        && (!problem.suits_hessians() || data.total_rows < 2.0 * data.dimension() as f64)
    {
        let solution =
            drive(problem, &mut CoordinateAscent::new(problem, c), &mut request, None, cap.min(ASCENT_STEPS));
        if solution.status != Status::MaxIterations || solution.iterations == cap {
            return Ok(solution);
        }
        // A worker's own solver factors a matrix of rows, which is then the smaller one.
        if data.blocks[0].width() > data.blocks[0].height().clamp(NARROW, LARGEST_HESSIAN) {
            return admm_after(problem, request, &solution);
        }
        Some(solution)
    } else {
        None
    };
    let start = before.as_ref().map(|solution| solution.consensus.clone()).or(request.start.take());
    let start = start.unwrap_or_else(|| vec![0.0; data.dimension()]);
    Ok(match problem.loss {
        Loss::Hinge(c) => drive(problem, &mut Multipliers::new(problem, c, start, ranks), &mut request, before, cap),
        _ => drive(problem, &mut ProximalNewton::new(problem, start, ranks), &mut request, before, cap),
    })
}

impl Linear {
    /// Whether the data is so narrow, or so dense and tall, that forming Hessians beats sweeping over it.
    fn suits_hessians(&self) -> bool {
        let (width, height) = (self.data.dimension(), self.data.total_rows);
        let is_dense = self.data.total_nonzeros > 0.1 * height * width as f64;
        width <= NARROW || (width <= LARGEST_HESSIAN && is_dense && height >= width as f64)
    }
}

/// Runs ADMM to its end, or until Newton steps should take over, and says which.
fn admm_until_finish(problem: &Linear, request: &mut Request<'_>) -> Result<(Solution, bool), Error> {
    let Request { options, communicator, .. } = *request;
    // With few workers an iteration is dear, and a Newton step is not much dearer.
    let due = (5 * problem.data.total_workers).clamp(30, 200)..options.settings.max_iterations;
    let unknowns = |point: &[f64]| match problem.regularizer.l1 > 0.0 {
        true => point.iter().filter(|value| **value != 0.0).count(),
        false => point.len(),
    };
    let mut is_interrupted = false;
    let watch = &mut |step: &Step<'_>| {
        let control = (request.watch)(step);
        is_interrupted =
            control == Control::Continue && due.contains(&step.iteration) && unknowns(step.consensus) <= LARGEST_FINISH;
        if is_interrupted { Control::Converged } else { control }
    };
    let solution =
        Request { start: request.start.take(), options, rule: &mut *request.rule, communicator, watch }.run(problem)?;
    let is_open = solution.finding.is_none()
        && solution.value.zip(solution.gap).is_some_and(|(value, gap)| !driver::is_met(options, value, gap));
    Ok((solution, is_interrupted && is_open))
}

/// Runs ADMM from the end of `before`, and counts on from there.
fn admm_after(problem: &Linear, request: Request<'_>, before: &Solution) -> Result<Solution, Error> {
    let Request { options, rule, communicator, watch, .. } = request;
    let max_iterations = options.settings.max_iterations - before.iterations;
    let options = &Options { settings: Settings { max_iterations, ..options.settings.clone() }, ..options.clone() };
    let joined = |after: Solution| Solution {
        iterations: before.iterations + after.iterations,
        direct_steps: before.direct_steps,
        seconds: before.seconds + after.seconds,
        critical_path_seconds: before.critical_path_seconds + after.critical_path_seconds,
        ..after
    };
    let watch = &mut |step: &Step<'_>| {
        watch(&Step {
            iteration: before.iterations + step.iteration,
            seconds: before.seconds + step.seconds,
            evaluate: &|| step.value(),
            value: OnceCell::new(),
            conclude: &|status| joined(step.solution(status)),
            ..*step
        })
    };
    Request { start: Some(before.consensus.clone()), options, rule, communicator, watch }.run(problem).map(joined)
}
