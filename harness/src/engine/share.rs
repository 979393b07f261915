//! Which workers, and so which rows, fall to this rank.

use std::ops::Range;

use consensus_kernel::{Communicator, block_range};

/// This rank's part of a source's rows, or of an SDP's constraints.
#[derive(Debug, PartialEq)]
pub(super) struct Share {
    pub rows: Range<usize>,
    pub rows_per_worker: Vec<usize>,
}

impl Share {
    /// Rows go to workers, and workers to ranks, in contiguous blocks. So each worker has the rows that it would have in
    /// a single process.
    pub fn of_whole(rows: usize, workers: usize, ranks: &dyn Communicator) -> Self {
        let own = block_range(workers, ranks.size(), ranks.rank());
        let first_row = |worker| block_range(rows, workers, worker).start.min(rows);
        Self {
            rows: first_row(own.start)..first_row(own.end),
            rows_per_worker: own.map(|worker| block_range(rows, workers, worker).len()).collect(),
        }
    }

    /// All the rows of this rank's shard go to this rank's workers.
    pub fn of_shard(rows: usize, workers: usize, ranks: &dyn Communicator) -> Self {
        let own = block_range(workers, ranks.size(), ranks.rank()).len();
        Self::of_whole(rows, own, &consensus_kernel::SingleProcess)
    }
}
