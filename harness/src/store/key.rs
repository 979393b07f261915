//! Fingerprints of the solver code, and of all that decides a result.

use anyhow::{Context, Result};
use sha2::{Digest, Sha256};

/// SHA-256 in hexadecimal.
pub(super) fn digest(bytes: impl AsRef<[u8]>) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Changes whenever the code that decides a result does.
///
/// In the workspace, `build.rs` hashes those sources. A packaged crate is built against solvers whose sources it cannot
/// see, so there the whole executable is hashed.
pub(super) fn solver_hash() -> Result<String> {
    match option_env!("ACADMM_SOURCE_HASH") {
        Some(hash) => Ok(hash.to_owned()),
        None => std::env::current_exe().and_then(std::fs::read).map(digest).context("cannot fingerprint this program"),
    }
}
