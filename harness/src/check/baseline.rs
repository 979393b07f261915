//! The baseline file: one CSV row for each cell, with its settings, its count and perhaps a band.

use std::collections::{HashMap, HashSet};
use std::fmt;

use acadmm_records::{CsvTable, defuse, restore, version};
use anyhow::Result;

use super::{Objective, Results, recorded_names};
use crate::engine::{Kind, Name, RunSettings, RunStatus, Value, did_you_mean};
use crate::experiment::{Experiment, FileError, TextFile};

/// The columns that are not settings. The first three are required.
const OWN_COLUMNS: [&str; 8] =
    ["version", "status", "iterations", "band", "band_reason", "stand_in", "objective", "objective_band"];

/// How a run ended.
#[derive(Clone, Debug, PartialEq)]
pub struct Outcome {
    /// Converged, at the cap, or diverged.
    pub status: RunStatus,
    /// The count.
    pub iterations: usize,
    /// The data that was used because the set asked for was absent.
    pub stand_in: Option<String>,
}

impl fmt::Display for Outcome {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}", self.iterations)?;
        if self.status != RunStatus::Converged {
            write!(out, " ({})", self.status)?;
        }
        self.stand_in.iter().try_for_each(|name| write!(out, " on the stand-in {name}"))
    }
}

/// How far a count that depends on rounding may move.
#[derive(Clone, Debug, PartialEq)]
pub struct Band {
    /// Iterations, either way.
    pub width: usize,
    /// How the cell was shown to need it.
    pub reason: String,
}

/// One run and its count.
#[derive(Clone, Debug, PartialEq)]
pub struct Cell {
    /// The normalised settings, which identify the cell.
    pub settings: RunSettings,
    /// The count.
    pub outcome: Outcome,
    /// Without one, the count must be equal.
    pub band: Option<Band>,
}

/// The recorded cells of an experiment.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Baseline {
    /// In plan order.
    pub cells: Vec<Cell>,
}

impl Baseline {
    /// Reads a baseline, also one that has been through a spreadsheet.
    pub fn parse(file: &TextFile) -> Result<Self, FileError> {
        Ok(Results::parse(file)?.counts)
    }

    /// A baseline of `measured` that keeps the bands of this one.
    pub fn updated(&self, mut measured: Vec<Cell>) -> Self {
        let recorded = self.by_settings();
        for cell in &mut measured {
            cell.band = recorded.get(&cell.settings.to_string()).and_then(|old| old.band.clone());
        }
        Self { cells: measured }
    }

    pub(super) fn by_settings(&self) -> HashMap<String, &Cell> {
        self.cells.iter().map(|cell| (cell.settings.to_string(), cell)).collect()
    }

    /// The file's contents, with a column for each setting that `experiment` names.
    pub fn to_csv(&self, experiment: &Experiment) -> Result<Vec<u8>> {
        Results { counts: self.clone(), ..Results::default() }.to_csv(experiment)
    }
}

impl Results {
    pub fn parse(file: &TextFile) -> Result<Self, FileError> {
        let (delimiter, rows) = read_rows(file)?;
        let Some(((header_line, header), rows)) = rows.split_first() else { return Ok(Self::default()) };
        let header: Vec<_> = header.iter().map(|name| name.to_lowercase().replace([' ', '-'], "_")).collect();
        let at = |line: usize| move |cause| file.error(Some(line), cause);
        let row = |cells| Row { header: &header, cells, decimal_commas: delimiter != b',' };
        // The version comes first: a newer file may have other columns.
        rows.iter().try_for_each(|(line, cells)| row(cells).check_version().map_err(at(*line)))?;
        check_header(&header).map_err(at(*header_line))?;
        let (mut results, mut lines) = (Self::default(), HashMap::new());
        for (line, texts) in rows {
            let cell = row(texts).to_cell().map_err(at(*line))?;
            if let Some(first) = lines.insert(cell.settings.to_string(), line) {
                return Err(at(*line)(format!("the same run as on line {first}: remove one")));
            }
            let objective = row(texts).objective().map_err(at(*line))?;
            results.objectives.extend(objective.map(|objective| (cell.settings.to_string(), objective)));
            results.counts.cells.push(cell);
        }
        Ok(results)
    }

    pub fn to_csv(&self, experiment: &Experiment) -> Result<Vec<u8>> {
        let names = recorded_names(experiment);
        let (first, results) = OWN_COLUMNS.split_at(1);
        let mut table =
            CsvTable::new([first, &names.iter().map(|name| name.name()).collect::<Vec<_>>(), results].concat());
        for cell @ Cell { settings, outcome, band } in &self.counts.cells {
            let mut row = vec![version::BASELINE.to_string()];
            row.extend(names.iter().map(|name| settings.get(*name).map(ToString::to_string).unwrap_or_default()));
            row.extend([outcome.status.to_string(), outcome.iterations.to_string()]);
            row.extend(band.as_ref().map(|band| [band.width.to_string(), band.reason.clone()]).unwrap_or_default());
            row.push(outcome.stand_in.clone().unwrap_or_default());
            // Nine digits are ample for the least band, and seldom change from machine to machine.
            let numbers = self.objective(cell).map_or([None; 2], |objective| [Some(objective.value), objective.band]);
            row.extend(numbers.map(|number| number.map(|it| Value::rounded(it, 9).to_string()).unwrap_or_default()));
            table.rows.push(row.iter().map(|text| defuse(text)).collect());
        }
        table.to_csv()
    }
}

type NumberedRows = Vec<(usize, csv::StringRecord)>;

/// The delimiter, and the rows that are not blank, from the header on, each with its line.
fn read_rows(file: &TextFile) -> Result<(u8, NumberedRows), FileError> {
    let text = file.text();
    let is_header = |line: &str| OWN_COLUMNS[..2].iter().all(|name| line.to_lowercase().contains(name));
    let Some((above, header)) = text.split('\n').enumerate().find(|(_, line)| is_header(line)) else {
        return Err(file.error(None, "not a baseline: no header row with the columns version, status and iterations"));
    };
    let delimiter = header.bytes().find(|byte| b",;\t|".contains(byte)).unwrap_or(b',');
    let mut format = csv::ReaderBuilder::new();
    format.delimiter(delimiter).has_headers(false).flexible(true).trim(csv::Trim::All);
    let body = text.splitn(above + 1, '\n').last().unwrap_or_default();
    let mut rows = Vec::new();
    for row in format.from_reader(body.as_bytes()).records() {
        let row = row.map_err(|error| file.error(None, error))?;
        let (line, byte) = row.position().map_or((1, 0), |start| (start.line() as usize, start.byte() as usize));
        // The reader places a row where the one before it ended, above any empty lines.
        let empty_lines = body.bytes().skip(byte).take_while(|byte| *byte == b'\n').count();
        if row.iter().any(|cell| !cell.is_empty()) {
            rows.push((above + line + empty_lines, row));
        }
    }
    Ok((delimiter, rows))
}

fn check_header(header: &[String]) -> Result<(), String> {
    let mut seen = HashSet::new();
    for name in header.iter().filter(|name| !name.is_empty()) {
        if !OWN_COLUMNS.contains(&name.as_str()) && Name::find(name).is_err() {
            let known = Name::all().into_iter().map(Name::name).chain(OWN_COLUMNS);
            return Err(format!("unknown column `{name}`{}", did_you_mean(name, known)));
        }
        if !seen.insert(name.as_str()) {
            return Err(format!("the column `{name}` is there twice"));
        }
    }
    OWN_COLUMNS[..3].iter().find(|name| !seen.contains(*name)).map_or(Ok(()), |name| Err(format!("no column `{name}`")))
}

struct Row<'a> {
    header: &'a [String],
    cells: &'a csv::StringRecord,
    decimal_commas: bool,
}

impl Row<'_> {
    /// The cells that are not empty, each with the name of its column.
    fn filled(&self) -> impl Iterator<Item = (&str, &str)> {
        self.header.iter().map(String::as_str).zip(self.cells.iter().map(restore)).filter(|(_, text)| !text.is_empty())
    }

    fn text(&self, column: &str) -> Option<&str> {
        self.filled().find(|(name, _)| *name == column).map(|(_, text)| text)
    }

    fn number_text(&self, text: &str) -> String {
        if self.decimal_commas { text.replace(',', ".") } else { text.to_owned() }
    }

    fn count(&self, column: &str) -> Result<Option<usize>, String> {
        let Some(text) = self.text(column) else { return Ok(None) };
        match self.number_text(text).parse::<f64>() {
            Ok(count) if count >= 0.0 && count.fract() == 0.0 => Ok(Some(count as usize)),
            _ => Err(format!("`{column}` must be a whole number, not {text:?}")),
        }
    }

    fn objective(&self) -> Result<Option<Objective>, String> {
        let number = |column| {
            let read = |text| self.number_text(text).parse().ok().filter(|number: &f64| number.is_finite());
            self.text(column)
                .map(|text| read(text).ok_or(format!("`{column}` must be a number, not {text:?}")))
                .transpose()
        };
        let band = number("objective_band")?;
        Ok(number("objective")?.map(|value| Objective { value, band }))
    }

    fn check_version(&self) -> Result<(), String> {
        version::check(self.count("version")?.ok_or("`version` is empty")? as f64, version::BASELINE)
    }

    fn to_cell(&self) -> Result<Cell, String> {
        if self.cells.iter().skip(self.header.len()).any(|text| !text.is_empty()) {
            return Err("more cells than the header has columns: put quotes around text that holds a comma".into());
        }
        let status = self.text("status").unwrap_or_default();
        let outcome = Outcome {
            status: [RunStatus::Converged, RunStatus::MaxIterations, RunStatus::Diverged]
                .into_iter()
                .find(|known| known.to_string().eq_ignore_ascii_case(status))
                .ok_or_else(|| format!("`status` must be converged, max-iterations or diverged, not {status:?}"))?,
            iterations: self.count("iterations")?.ok_or("`iterations` is empty")?,
            stand_in: self.text("stand_in").map(String::from),
        };
        let band = match (self.count("band")?, self.text("band_reason")) {
            (None | Some(0), _) => None,
            (Some(width), Some(reason)) => Some(Band { width, reason: reason.into() }),
            (Some(_), None) => return Err("a band needs a `band_reason`; `acadmm check --update` measures one".into()),
        };
        Ok(Cell { settings: self.settings()?, outcome, band })
    }

    fn settings(&self) -> Result<RunSettings, String> {
        let mut settings = RunSettings::default();
        for (key, text) in self.filled().filter_map(|(name, text)| Some((Name::find(name).ok()?, text))) {
            let text = if key.kind() == Kind::Text { text.to_owned() } else { self.number_text(text) };
            settings.set(key, key.read_text(&text).map_err(|error| error.to_string())?);
        }
        settings.normalized().map_err(|error| error.to_string())
    }
}
