//! An experiment's table: one column for each method, one row for each combination of the other settings.

mod export;
mod paper;

use crate::document::{self, Block, Cell, Format, Table, Tone};
use crate::names::{self, Variant};
use crate::saved::{Experiment, Row, Rows, Status};
use crate::{Error, Rendered, columns};

pub(crate) const STAND_IN_NOTE: &str =
    "† A stand-in for data that was not at hand. It never counts for or against the paper.";

/// The runs of an experiment, reshaped.
pub(crate) struct Pivot<'a> {
    experiment: &'a Experiment,
    /// The settings that label the rows.
    keys: Vec<&'a str>,
    variants: Vec<Variant<'a>>,
    lines: Vec<Line<'a>>,
}

/// One row of a [`Pivot`].
struct Line<'a> {
    /// A run that has the row's settings.
    head: Row<'a>,
    /// For each variant, its runs: one for each seed.
    cells: Vec<Rows<'a>>,
}

/// The column of `runs.csv` that fills the cells.
#[derive(Clone, Copy)]
struct Measure<'a>(&'a str);

impl<'a> Measure<'a> {
    /// What runs are ordered by, best first.
    fn rank(self, run: Row) -> f64 {
        match self.0 {
            "iterations" => run.cost(),
            column => run.number(column).filter(|value| !value.is_nan()).unwrap_or(f64::INFINITY),
        }
    }

    /// The run that represents a cell: the median, or failing that one that says why there is none.
    fn representative(self, runs: &Rows<'a>) -> Option<Row<'a>> {
        runs.median_by(|run| self.rank(run)).or_else(|| runs.first())
    }

    fn text(self, run: Row) -> String {
        match (run.status(), run.number(self.0)) {
            _ if self.0 == "iterations" => run.count(),
            (Status::Converged | Status::MaxIterations, Some(value)) => names::short(value),
            (Status::Converged | Status::MaxIterations, None) if self.is_time_to_accuracy() => "not reached".into(),
            (Status::Converged | Status::MaxIterations, None) => "–".into(),
            _ => run.count(),
        }
    }

    fn is_time_to_accuracy(self) -> bool {
        self.0.contains("_to_")
    }

    /// Whether this run can be a row's best. A time only counts if the run got where it was going.
    fn competes(self, run: Row) -> bool {
        let needs_convergence = matches!(self.0, "iterations" | "seconds" | "critical_path_seconds");
        self.rank(run).is_finite() && run.has_result() && (run.converged() || !needs_convergence)
    }
}

impl<'a> Pivot<'a> {
    pub fn new(experiment: &'a Experiment) -> Self {
        let runs = experiment.runs.rows();
        let chosen = experiment.file.table.rows.iter().map(String::as_str);
        let mut keys: Vec<&str> =
            ["problem", "dataset"].into_iter().filter(|key| !chosen.clone().any(|c| c == *key)).collect();
        keys.extend(chosen);
        keys.extend(runs.distinguishing(&[&keys[..], &["method", "estimate"]].concat()));
        let variants = runs.variants();
        let line =
            |(head, runs): (Row<'a>, Rows<'a>)| Line { head, cells: variants.iter().map(|&v| runs.of(v)).collect() };
        let lines = runs.groups(&keys).into_iter().map(line).collect();
        Self { experiment, keys, variants, lines }
    }

    fn measure(&self) -> Measure<'a> {
        Measure(self.experiment.file.table.value.as_deref().unwrap_or("iterations"))
    }

    /// The table that the experiment asks for.
    pub fn main(&self) -> Table {
        let spec = &self.experiment.file.table;
        let mut table = if spec.published { paper::table(self) } else { self.summary(self.measure()) };
        table.notes.splice(0..0, Some(spec.caption.clone()).filter(|caption| !caption.is_empty()));
        table.notes.extend(self.absences());
        table
    }

    /// How far from the optimum each run ended, if that is known for any.
    pub fn accuracy(&self) -> Option<Table> {
        let known = self.experiment.runs.rows().iter().any(|run| run.number("suboptimality").is_some());
        (known && self.measure().0 != "suboptimality").then(|| self.summary(Measure("suboptimality")))
    }

    fn summary(&self, measure: Measure<'a>) -> Table {
        let mut table = self.frame(&[]);
        let seeded = self.lines.iter().flat_map(|line| &line.cells).any(|runs| runs.len() > 1);
        for line in &self.lines {
            let mut cells = line.measured(measure);
            for (cell, runs) in cells.iter_mut().zip(&line.cells) {
                cell.details.extend(range(measure, runs));
            }
            table.rows.push([self.labels(line), cells].concat());
        }
        table.notes.push(format!(
            "Cells: {}{}. Bold: the least in the row.{}",
            columns::label(measure.0),
            if seeded { ", the median over seeds with the range below it" } else { "" },
            if measure.0 == "iterations" { " n+: stopped at the cap of n." } else { "" },
        ));
        table.notes.extend(self.marks(measure));
        table
    }

    /// The header, with `extra` label columns after the settings.
    fn frame(&self, extra: &[&str]) -> Table {
        let labels = self.keys.iter().chain(extra).map(|&key| key.to_owned());
        Table::new(labels.chain(self.variants.iter().map(|variant| variant.label())), self.keys.len() + extra.len())
    }

    fn labels(&self, line: &Line) -> Vec<Cell> {
        self.keys.iter().map(|key| Cell::new(line.head.shown(key))).collect()
    }

    /// Explains the marks that occur.
    fn marks(&self, measure: Measure) -> Vec<String> {
        let runs = self.experiment.runs.rows();
        let far = !measure.is_time_to_accuracy() && runs.iter().any(Row::is_far_from_optimum);
        let notes = [
            (far, "⚠ A run met the stopping rule more than 1% from the optimum."),
            (runs.iter().any(Row::is_stand_in), STAND_IN_NOTE),
        ];
        notes.into_iter().filter(|(occurs, _)| *occurs).map(|(_, note)| note.into()).collect()
    }

    /// Why runs are missing: the command that fetches the data, or the error.
    fn absences(&self) -> Vec<String> {
        let missing = self.experiment.runs.rows().filter(|run| !run.has_result());
        let note = |(run, runs): (Row, Rows)| {
            let (count, status) = (names::counted(runs.len(), "run"), run.text("status"));
            format!("{}: {count} {status}: {}", run.shown("dataset"), run.text("note"))
        };
        missing.groups(&["dataset", "status", "note"]).into_iter().map(note).collect()
    }

    /// Writes `table.csv`, `table.md` and `table.tex`.
    pub fn write(&self, rendered: &mut Rendered) -> Result<(), Error> {
        let Experiment { dir, file, .. } = self.experiment;
        let tables = [self.main()].into_iter().chain(self.accuracy()).map(Block::Table);
        let blocks: Vec<_> = [Block::text(&file.description)].into_iter().chain(tables).collect();
        rendered.write(dir.join("table.csv"), export::csv(self))?;
        for (name, format) in [("table.md", Format::Markdown), ("table.tex", Format::Latex)] {
            rendered.write(dir.join(name), document::render(format, self.experiment.title(), &blocks)?)?;
        }
        Ok(())
    }
}

impl<'a> Line<'a> {
    /// Each variant's value, the best in bold and those far from the optimum flagged.
    fn measured(&self, measure: Measure<'a>) -> Vec<Cell> {
        let shown: Vec<_> = self.cells.iter().map(|runs| measure.representative(runs)).collect();
        let contenders = shown.iter().flatten().filter(|&&run| measure.competes(run));
        let best = contenders.map(|&run| measure.rank(run)).min_by(f64::total_cmp).filter(|_| shown.len() > 1);
        let cell = |(run, runs): (&Option<Row<'a>>, &Rows)| {
            let Some(run) = *run else { return Cell::new("–") };
            let cell = match measure.text(run) {
                text if !run.has_result() => Cell::toned(text, Tone::Muted),
                text if !measure.is_time_to_accuracy() && runs.iter().any(Row::is_far_from_optimum) => {
                    Cell::toned(text + " ⚠", Tone::Bad)
                }
                text => Cell::new(text),
            };
            Cell { bold: measure.competes(run) && Some(measure.rank(run)) == best, ..cell }
        };
        shown.iter().zip(&self.cells).map(cell).collect()
    }
}

/// From the best seed to the worst.
fn range(measure: Measure, runs: &Rows) -> Option<String> {
    let mut runs: Vec<_> = runs.iter().filter(|run| run.has_result()).collect();
    runs.sort_by(|a, b| measure.rank(*a).total_cmp(&measure.rank(*b)));
    let [best, .., worst] = runs[..] else { return None };
    Some(format!("{} – {}", measure.text(best), measure.text(worst)))
}
