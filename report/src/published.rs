//! Table 1 of Xu, Taylor, Li, Figueiredo, Yuan and Goldstein, "Adaptive Consensus ADMM for Distributed Optimization"
//! (ICML 2017), in the columns of `runs.csv`.

use std::path::Path;
use std::sync::LazyLock;

use crate::saved::{PAPER_DATASET, Row, Rows, Sheet};

pub(crate) static TABLE: LazyLock<Sheet> = LazyLock::new(|| {
    let text = include_str!("../data/published-table1.csv");
    Sheet::parse(Path::new("published-table1.csv"), text, &[]).expect("the embedded table is well formed")
});

/// The columns that name a row of the table.
pub(crate) const ROW: [&str; 2] = ["problem", PAPER_DATASET];

/// All 110 cells.
pub(crate) fn cells() -> Rows<'static> {
    TABLE.rows()
}

/// The cell for this run's problem, data set and method. Stand-ins and rebuilt data get that of the set they replace.
pub(crate) fn counterpart(run: Row) -> Option<Row<'static>> {
    let wanted = [("dataset", run.paper_dataset()), ("problem", run.text("problem")), ("method", run.text("method"))];
    cells().iter().find(|cell| wanted.iter().all(|(column, value)| cell.text(column) == *value))
}

/// The counterpart, if the run has the paper's own data, size, workers, initial penalty and objective, with C = 1.
pub(crate) fn comparable(run: Row) -> Option<Row<'static>> {
    let has_the_papers_data = !run.is_stand_in() && !run.is_rebuilt();
    counterpart(run).filter(|&cell| has_the_papers_data && has_the_set_up(run, cell) && has_unit_c(run))
}

/// The runs that the paper can be judged by: they agree with a cell in all that the paper states. Rebuilt data counts,
/// and a stand-in does not.
pub(crate) fn fitting<'a>(runs: &Rows<'a>) -> Rows<'a> {
    runs.judged().joined(&cells(), &[ROW[0], ROW[1], "method"], has_the_set_up)
}

pub(crate) fn has_unit_c(run: Row) -> bool {
    run.number("c").is_none_or(|c| c == 1.0)
}

fn has_the_set_up(run: Row, cell: Row) -> bool {
    let same = |column| run.number(column) == cell.number(column);
    // A graph's name fixes its size, and a text file's last features may be unused.
    let same_size = match (run.text("problem"), run.paper_dataset()) {
        ("sdp", _) => true,
        (_, "synthetic1" | "synthetic2") => same("samples") && same("features"),
        _ => same("samples"),
    };
    let fixed = [("l1", 10.0), ("l2", 10.0), ("relaxation", 1.0)];
    let same_model = fixed.iter().all(|&(column, value)| run.number(column).is_none_or(|ours| ours == value));
    same_size && same_model && same("workers") && same("tau0")
}

/// The paper's cap on iterations in this run's row.
pub(crate) fn cap(run: Row) -> f64 {
    match run.text("problem") {
        "sdp" => 100.0,
        "elastic-net" if !run.paper_dataset().starts_with("synthetic") => 100.0,
        _ => 1000.0,
    }
}
