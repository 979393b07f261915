//! Public paths of items that are defined in another module or crate.

pub use acadmm_engine as engine;
pub use acadmm_engine::{console, model, mpi};
pub use acadmm_records::files;

pub(crate) mod cli {
    pub use acadmm_engine::console::describe;

    pub use crate::commands::Cli;
    pub use crate::global::Global;
}

/// What an output folder holds: the cache of finished runs, and each experiment's CSV files and provenance.
pub mod store {
    pub use acadmm_records::version::check as check_version;
    pub use acadmm_records::{CsvTable as Sheet, Origin, defuse, restore};

    pub use crate::cache::{Cache, Computed, FolderLock};
    pub use crate::experiment::ResultFolder;
}
