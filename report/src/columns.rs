//! The columns of the saved CSV files.

/// Columns of `runs.csv` that tell runs apart, whichever settings there are.
pub(crate) const LABELS: [&str; 10] =
    ["case", "problem", "dataset", "method", "estimate", "workers", "tau0", "samples", "features", "seed"];

/// Numeric outcomes in `runs.csv`.
pub(crate) const MEASURES: [&str; 15] = [
    "iterations",
    "objective",
    "seconds",
    "setup_seconds",
    "critical_path_seconds",
    "relative_residual",
    "gap",
    "violation",
    "optimum",
    "optimum_gap",
    "suboptimality",
    "iterations_to_1e-3",
    "seconds_to_1e-3",
    "iterations_to_1e-4",
    "seconds_to_1e-4",
];

/// Columns of `traces.csv` that can be plotted.
pub(crate) const TRACES: [&str; 10] = [
    "iteration",
    "primal_residual",
    "dual_residual",
    "relative_residual",
    "tau_min",
    "tau_max",
    "objective",
    "suboptimality",
    "ergodic_suboptimality",
    "seconds",
];

/// Columns of `penalties.csv` that can be plotted.
pub(crate) const PENALTIES: [&str; 2] = ["iteration", "tau"];
