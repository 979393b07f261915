//! Table 1 in the paper's layout, with the published counts under ours.

use super::{Line, Measure, Pivot};
use crate::document::{Cell, Table};
use crate::saved::{Row, Status};
use crate::{names, published};

const KEY: &str = "Iterations (seconds). n+: stopped at the cap of n. Bold: the fewest measured iterations in the row. \
    Ratio: measured over published iterations. The published seconds are from 128 cores of a Cray XC-30, and the \
    paper has one count for each method, which stands here under both estimates.";

const OTHER_SET_UP: &str = "‡ The size or a setting is not the paper's, so there is no ratio and no verdict.";

pub(super) fn table(pivot: &Pivot) -> Table {
    let mut table = pivot.frame(&["source"]);
    for line in &pivot.lines {
        let mut cells = line.measured(Measure("iterations"));
        for (cell, runs) in cells.iter_mut().zip(&line.cells) {
            let Some(run) = Measure("iterations").representative(runs) else { continue };
            cell.text += &seconds(run);
            let theirs = published::counterpart(run).map(|cell| cell.count() + &seconds(cell));
            cell.details = [theirs, ratio(run)].map(|line| line.unwrap_or("–".into())).into();
        }
        let source = Cell::new("measured").detail("published").detail("ratio");
        let mut labels = pivot.labels(line);
        for (label, _) in labels.iter_mut().zip(&pivot.keys).filter(|(_, key)| **key == "dataset") {
            label.details = sizes(line);
        }
        table.rows.push([labels, vec![source], cells].concat());
    }
    table.notes.push(KEY.into());
    table.notes.extend(pivot.marks(Measure("iterations")));
    table.notes.extend(pivot.lines.iter().any(has_other_set_up).then(|| OTHER_SET_UP.into()));
    table
}

fn seconds(run: Row) -> String {
    match run.number("seconds") {
        Some(..0.005) => " (<0.01)".into(),
        Some(seconds @ ..10.0) => format!(" ({seconds:.2})"),
        Some(seconds) => format!(" ({})", names::short(seconds)),
        None => String::new(),
    }
}

fn has_other_set_up(line: &Line) -> bool {
    line.head.has_result() && !line.head.is_stand_in() && published::comparable(line.head).is_none()
}

/// Our samples × features, then the paper's if they differ. The paper gives its SDP as vertices × edges, and so do we.
fn sizes(line: &Line) -> Vec<String> {
    let of = |run: Row| format!("{} × {}", run.shown("samples"), run.shown("features"));
    let same_graph = published::comparable(line.head).filter(|_| line.head.text("problem") == "sdp");
    let ours = of(same_graph.unwrap_or(line.head));
    let theirs = published::counterpart(line.head).map(of).filter(|theirs| *theirs != ours);
    let mark = if has_other_set_up(line) { " ‡" } else { "" };
    [ours + mark].into_iter().chain(theirs.map(|size| format!("paper: {size}"))).collect()
}

/// Measured over published iterations; a bound if one of the two stopped at its cap.
pub(super) fn ratio(run: Row) -> Option<String> {
    let theirs = published::comparable(run)?;
    let bound = match (run.status(), theirs.status()) {
        (Status::Converged, Status::Converged) => "",
        (Status::Converged, _) => "≤ ",
        (Status::MaxIterations, Status::Converged) => "≥ ",
        (Status::MaxIterations, _) => return Some("both capped".into()),
        _ => return None,
    };
    Some(format!("{bound}{:.2}", run.iterations() / theirs.iterations()))
}
