use crate::worker::Worker;
use crate::{Outcome, Progress, Status};

/// Watches a run, and may end it. Its time is not counted in the run's.
pub trait Observer<L> {
    /// Called after each iteration, before the penalties change. All ranks must give the same answer.
    fn record(&mut self, snapshot: &Snapshot<'_, L>) -> Control;
}

/// Watches nothing.
impl<L> Observer<L> for () {
    fn record(&mut self, _: &Snapshot<'_, L>) -> Control {
        Control::Continue
    }
}

impl<L, F: FnMut(&Snapshot<'_, L>) -> Control> Observer<L> for F {
    fn record(&mut self, snapshot: &Snapshot<'_, L>) -> Control {
        self(snapshot)
    }
}

/// An observer's decision.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Control {
    /// Go on, unless the kernel's own rule says stop.
    Continue,
    /// End the run as converged.
    Converged,
}

/// The state after an iteration.
pub struct Snapshot<'a, L> {
    /// The iteration's scalars.
    pub progress: Progress<'a>,
    /// v⁺.
    pub consensus: &'a [f64],
    /// The τᵢ that this rank's workers used.
    pub penalties: &'a [f64],
    /// The least and the greatest τᵢ used on any rank.
    pub penalty_range: (f64, f64),
    /// This rank's local problems.
    pub locals: &'a [L],
    /// Time spent iterating so far.
    pub seconds: f64,
    /// A model of `seconds` with one core for each worker.
    pub critical_path_seconds: f64,
    /// Whether the run ends here whatever the observer says.
    pub is_last: bool,
    pub(crate) workers: &'a [Worker],
}

impl<L: crate::LocalProblem> Snapshot<'_, L> {
    /// uᵢ on the support of this rank's worker `index`, as its local problem returned it.
    pub fn local_solution(&self, index: usize) -> Vec<f64> {
        self.workers[index].solution_on(self.locals[index].support())
    }
}

impl<L> Snapshot<'_, L> {
    /// The outcome that the run would have if it ended here with `status`.
    pub fn outcome(&self, status: Status) -> Outcome {
        Outcome {
            status,
            iterations: self.progress.iteration,
            consensus: self.consensus.to_vec(),
            total: self.progress.total,
            seconds: self.seconds,
            critical_path_seconds: self.critical_path_seconds,
        }
    }

    /// λᵢ⁺ of this rank's worker `index` on the coordinates that it stores: all of them under
    /// [`State::Dense`](crate::State::Dense).
    pub fn dual(&self, index: usize) -> &[f64] {
        self.workers[index].dual()
    }
}
