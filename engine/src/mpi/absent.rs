//! What takes the place of an MPI job in a build without the feature `mpi`: a type that has no values.

use anyhow::{Result, ensure};

pub(super) enum Job {}

impl Job {
    pub fn join(ranks_launched: usize) -> Result<Option<Self>> {
        ensure!(
            ranks_launched == 1,
            "this acadmm was built without MPI, so each of the {ranks_launched} ranks would do all the work alone; \
             build it with `--features mpi`, or run it without mpirun"
        );
        Ok(None)
    }

    pub fn rank(&self) -> usize {
        match *self {}
    }

    pub fn ranks(&self) -> usize {
        match *self {}
    }

    pub fn sum(&self, _: &mut [f64]) {
        match *self {}
    }

    pub fn max(&self, _: &mut [f64]) {
        match *self {}
    }

    pub fn exchange(&self, _: &[u8]) -> Result<Vec<Vec<u8>>> {
        match *self {}
    }

    pub fn abort(&self) -> ! {
        match *self {}
    }
}
