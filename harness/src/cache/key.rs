//! The fingerprint of the code that decides a result.

use acadmm_records::Origin;
use anyhow::Result;

/// This program on this machine.
///
/// In the workspace, `build.rs` hashes the sources that decide a result. A packaged crate is built against solvers whose
/// sources it cannot see, so there the whole executable is hashed.
pub(crate) fn current_origin(ranks: usize) -> Result<Origin> {
    match option_env!("ACADMM_SOURCE_HASH") {
        Some(hash) => Ok(Origin::with_hash(hash.into(), ranks)),
        None => Origin::current(ranks),
    }
}
