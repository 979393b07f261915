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

/// Columns of `runs.csv` that are neither settings nor numeric outcomes.
const BOOKKEEPING: [&str; 7] = ["run", "case", "stands_in_for", "status", "far_from_optimum", "data_hash", "note"];

/// Whether a column of `runs.csv` is something that the experiment chose.
pub(crate) fn is_setting(column: &str) -> bool {
    !BOOKKEEPING.contains(&column) && !MEASURES.contains(&column)
}

/// Whether a filled cell of this column must be a number, in any of the files.
pub(crate) fn is_numeric(column: &str) -> bool {
    let settings = ["run", "worker", "workers", "tau0", "max_iter", "samples", "features"];
    [&MEASURES[..], &TRACES, &PENALTIES, &settings].iter().any(|names| names.contains(&column))
}

/// How a column is named on an axis or in a caption.
pub(crate) fn label(column: &str) -> String {
    let label = match column {
        "tau0" => "initial penalty τ₀",
        "tau" => "penalty τ",
        "tau_min" => "least penalty",
        "tau_max" => "greatest penalty",
        "tol" => "tolerance",
        "dataset" => "data set",
        "c_cg" => "convergence constant C_cg",
        "seconds" => "seconds (measured)",
        "critical_path_seconds" => "critical path, seconds (modelled)",
        "gap" => "relative duality gap",
        "suboptimality" => "relative suboptimality",
        "ergodic_suboptimality" => "suboptimality of the running mean",
        other => return other.replace('_', " "),
    };
    label.into()
}
