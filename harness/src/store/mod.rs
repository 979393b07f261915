//! What an output folder holds: the cache of finished runs, and each experiment's CSV files and provenance.

mod cache;
mod key;
mod lock;
mod provenance;
mod results;
mod sheet;

pub use self::cache::{Cache, Computed};
pub use self::lock::FolderLock;
pub use self::provenance::Origin;
pub use self::results::ResultFolder;
pub use self::sheet::{Sheet, defuse, restore};

/// Refuses a stored format's version unless it is one from 1 to `newest`.
pub fn check_version(found: f64, newest: u32) -> Result<(), String> {
    if found.fract() != 0.0 || found < 1.0 {
        Err(format!("there is no format version {found}; the current one is {newest}"))
    } else if found > f64::from(newest) {
        Err(format!("format version {found} is newer than this program, which reads up to {newest}: upgrade acadmm"))
    } else {
        Ok(())
    }
}
