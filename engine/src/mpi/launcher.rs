//! What the program that started this process says about the job, which is known before MPI starts, or without it.

use std::time::Duration;

/// The variables that hold a process's rank and the job's size: Open MPI's, MPICH's, and Slurm's under PMIx.
const VARIABLES: [(&str, &str); 3] =
    [("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"), ("PMI_RANK", "PMI_SIZE"), ("PMIX_RANK", "SLURM_STEP_NUM_TASKS")];

/// This process's place in a job of `mpirun` or `srun`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Launch {
    pub rank: usize,
    pub ranks: usize,
}

impl Launch {
    /// `None` for a process that was started by itself.
    pub fn detect() -> Option<Self> {
        let number = |name| std::env::var(name).ok()?.parse().ok();
        VARIABLES.into_iter().find_map(|(rank, ranks)| Some(Self { rank: number(rank)?, ranks: number(ranks)? }))
    }
}

/// Holds back a rank that is about to report a failure on its own. If a lower rank has failed too, that one ends the
/// job in the meantime, and the user reads one message instead of one a rank. Rank 0 does not wait.
pub fn yield_to_lower_ranks() {
    if let Some(Launch { rank: rank @ 1.., .. }) = Launch::detect() {
        std::thread::sleep(Duration::from_secs(3) + Duration::from_millis(100) * rank.min(200) as u32);
    }
}
