//! Table 1 of Xu, Taylor, Li, Figueiredo, Yuan and Goldstein, "Adaptive Consensus ADMM for Distributed Optimization"
//! (ICML 2017), in the columns of `runs.csv`.

use std::path::Path;
use std::sync::LazyLock;

use crate::saved::{Row, Rows, Sheet};

pub(crate) static TABLE: LazyLock<Sheet> = LazyLock::new(|| {
    let text = include_str!("../data/published-table1.csv");
    Sheet::parse(Path::new("published-table1.csv"), text, &[]).expect("the embedded table is well formed")
});

/// All 110 cells.
pub(crate) fn cells() -> Rows<'static> {
    TABLE.rows()
}

/// The cell for this run's problem, data set and method. A stand-in gets that of the set it replaces.
pub(crate) fn counterpart(run: Row) -> Option<Row<'static>> {
    let dataset = run.text(if run.is_stand_in() { "stands_in_for" } else { "dataset" });
    let wanted = [("dataset", dataset), ("problem", run.text("problem")), ("method", run.text("method"))];
    cells().iter().find(|cell| wanted.iter().all(|(column, value)| cell.text(column) == *value))
}

/// The counterpart, if the run has the paper's data, size, workers, initial penalty and objective.
pub(crate) fn comparable(run: Row) -> Option<Row<'static>> {
    let cell = counterpart(run)?;
    let same = |column| run.number(column) == cell.number(column);
    // A graph's name fixes its size, and a text file's last features may be unused.
    let same_size = match (run.text("problem"), run.text("dataset")) {
        ("sdp", _) => true,
        (_, "synthetic1" | "synthetic2") => same("samples") && same("features"),
        _ => same("samples"),
    };
    let fixed = [("l1", 10.0), ("l2", 10.0), ("c", 1.0), ("relaxation", 1.0)];
    let same_model = fixed.iter().all(|&(column, value)| run.number(column).is_none_or(|ours| ours == value));
    (!run.is_stand_in() && same_size && same_model && same("workers") && same("tau0")).then_some(cell)
}
