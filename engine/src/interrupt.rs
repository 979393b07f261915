//! Ending a run from another thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// A flag that ends a [`Session`](crate::Session)'s run after its present iteration. Its clones share the flag. Under MPI,
/// end the job instead.
#[derive(Clone, Debug, Default)]
pub struct Interrupt(Arc<AtomicBool>);

/// The error of a run that an [`Interrupt`] ended.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error("interrupted")]
#[non_exhaustive]
pub struct Interrupted;

impl Interrupt {
    /// Raises the flag, for good.
    pub fn request(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// An error if the flag has been raised.
    pub fn check(&self) -> Result<(), Interrupted> {
        if self.0.load(Ordering::Relaxed) { Err(Interrupted) } else { Ok(()) }
    }
}
