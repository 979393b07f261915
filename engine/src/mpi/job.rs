//! The few MPI calls that are used. All of them are made from the main thread.

use anyhow::{Context, Result, ensure};
use mpi::Threading;
use mpi::collective::SystemOperation;
use mpi::environment::Universe;
use mpi::traits::{Communicator as _, CommunicatorCollectives};

/// A running MPI job. Dropping it finalises MPI, which waits for every rank.
pub(super) struct Job(Universe);

impl Job {
    pub fn join(ranks_launched: Option<usize>) -> Result<Self> {
        let (universe, threading) =
            mpi::initialize_with_threading(Threading::Funneled).context("MPI has already been started")?;
        ensure!(threading >= Threading::Funneled, "this MPI library does not allow threads within a rank");
        let job = Self(universe);
        let ranks_launched = ranks_launched.unwrap_or(job.ranks());
        ensure!(
            job.ranks() == ranks_launched,
            "{ranks_launched} ranks were started, but MPI sees {}: use the mpirun of the MPI that acadmm was built with, \
             or the `srun --mpi=…` that suits it",
            job.ranks()
        );
        Ok(job)
    }

    pub fn rank(&self) -> usize {
        self.0.world().rank() as usize
    }

    pub fn ranks(&self) -> usize {
        self.0.world().size() as usize
    }

    pub fn sum(&self, values: &mut [f64]) {
        self.all_reduce(values, SystemOperation::sum());
    }

    pub fn max(&self, values: &mut [f64]) {
        self.all_reduce(values, SystemOperation::max());
    }

    fn all_reduce(&self, values: &mut [f64], operation: SystemOperation) {
        thread_local! {
            /// rsmpi has no all-reduce in place, and a buffer that is kept spares an allocation an iteration.
            static SENT: std::cell::RefCell<Vec<f64>> = const { std::cell::RefCell::new(Vec::new()) };
        }
        SENT.with_borrow_mut(|sent| {
            values.clone_into(sent);
            self.0.world().all_reduce_into(&sent[..], values, operation);
        });
    }

    /// Every rank's message, in the order of the ranks. Each rank fills its own stretch of a buffer of zeros, and an
    /// all-reduce joins them.
    pub fn exchange(&self, message: &[u8]) -> Result<Vec<Vec<u8>>> {
        let mut lengths = vec![0.0; self.ranks()];
        lengths[self.rank()] = message.len() as f64;
        self.sum(&mut lengths);
        let length_of = |ranks: &[f64]| ranks.iter().sum::<f64>() as usize;
        ensure!(i32::try_from(length_of(&lengths)).is_ok(), "a message between ranks exceeds 2 GiB");
        let mut own = vec![0_u8; length_of(&lengths)];
        own[length_of(&lengths[..self.rank()])..][..message.len()].copy_from_slice(message);
        let mut all = own.clone();
        self.0.world().all_reduce_into(&own[..], &mut all[..], SystemOperation::bitwise_or());
        let mut bytes = all.into_iter();
        Ok(lengths.iter().map(|&length| bytes.by_ref().take(length as usize).collect()).collect())
    }

    pub fn abort(&self) -> ! {
        self.0.world().abort(1)
    }
}
