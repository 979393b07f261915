//! Decides which column is the target and which are the features.

use std::collections::{HashMap, HashSet};

use super::header::{Header, TARGET_NAMES};
use crate::read::quote;
use crate::{Options, Target};

#[derive(Default)]
pub(super) struct Columns {
    /// The column of the file for each feature.
    pub features: Vec<usize>,
    pub target: Option<usize>,
    pub feature_names: Option<Vec<String>>,
    pub target_name: Option<String>,
    pub warnings: Vec<String>,
    /// Added to a complaint about a cell, which may come from a wrong guess at the target.
    pub target_advice: &'static str,
}

impl Columns {
    pub fn assign(header: &Header, options: &Options) -> Result<Self, String> {
        let mut columns = Self::default();
        let finder = Finder::new(header);
        columns.features =
            (0..header.width).filter(|column| header.blank_columns.binary_search(column).is_err()).collect();
        if header.names.is_some() && columns.features.first().is_some_and(|&first| is_index(header.name(first))) {
            let index = columns.features.remove(0);
            columns.warnings.push(format!("column {} has no name, so it is taken as an index and ignored", index + 1));
        }
        columns.target = columns.choose_target(&finder, options)?;
        columns.features.retain(|&column| Some(column) != columns.target);
        let name_or_number = |column| match header.name(column) {
            "" => (column + 1).to_string(),
            name => name.into(),
        };
        columns.target_name = columns.target.map(name_or_number);
        match (&header.names, &options.agreed.feature_names) {
            (Some(_), Some(wanted)) => columns.match_names(&finder, wanted)?,
            (None, Some(_)) => columns.warnings.push("the file has no header; its columns are taken in order".into()),
            _ => {}
        }
        if columns.features.is_empty() {
            return Err("no column is left for features; cells must be separated by commas, semicolons or tabs".into());
        }
        let is_id =
            |column: &&usize| ["id", "index"].iter().any(|name| header.name(**column).eq_ignore_ascii_case(name));
        if let (Some(&id), None) = (columns.features.iter().find(is_id), &options.agreed.feature_names) {
            let id = header.describe(id);
            columns.warnings.push(format!("column {id} is used as a feature; remove it if it only numbers the rows"));
        }
        columns.feature_names =
            header.names.as_ref().map(|_| columns.features.iter().copied().map(name_or_number).collect());
        Ok(columns)
    }

    fn choose_target(&mut self, finder: &Finder, options: &Options) -> Result<Option<usize>, String> {
        let (header, agreed) = (finder.header, &options.agreed);
        let by_name = header.names.is_some() && agreed.feature_names.is_some();
        match &options.target {
            Target::None => Ok(None),
            Target::Default => self.default_target(finder),
            Target::Column(name) => finder.by_name_or_number(name).map(Some),
            Target::IfPresent(Some(name)) if by_name => finder.by_name(name),
            Target::IfPresent(None) if by_name => Ok(None),
            Target::IfPresent(_) if agreed.columns != Some(self.features.len().saturating_sub(1)) => Ok(None),
            Target::IfPresent(Some(name)) => finder.by_name_or_number(name).map(Some),
            Target::IfPresent(None) => self.default_target(finder),
        }
    }

    fn default_target(&mut self, finder: &Finder) -> Result<Option<usize>, String> {
        for name in TARGET_NAMES {
            if let Some(column) = finder.by_name(name)? {
                return Ok(Some(column));
            }
        }
        let ends = [self.features.last(), self.features.first()];
        let y = ends.into_iter().flatten().find(|&&column| finder.header.name(column).eq_ignore_ascii_case("y"));
        if let (None, Some(&last)) = (y, ends[0]) {
            let last = finder.header.describe(last);
            self.warnings.push(format!("the last column, {last}, is taken as the target; --target chooses another"));
            self.target_advice = " (the last column is taken as the target; --target chooses another)";
        }
        Ok(y.or(ends[0]).copied())
    }

    fn match_names(&mut self, finder: &Finder, wanted: &[String]) -> Result<(), String> {
        let find = |name: &String| match finder.by_name(name)? {
            Some(column) => Ok(column),
            None => finder
                .unnamed(name)
                .ok_or_else(|| format!("there is no column {}, which the training data has", quote(name))),
        };
        let found = wanted.iter().map(find).collect::<Result<Vec<_>, _>>()?;
        let used: HashSet<_> = found.iter().collect();
        if used.len() < found.len() {
            return Err(
                "two features differ only in letter case, and one column matches both; spell them exactly".into()
            );
        }
        let unseen: Vec<_> = self.features.iter().filter(|column| !used.contains(column)).collect();
        if !unseen.is_empty() {
            let names = list(unseen.iter().map(|&&column| finder.header.describe(column)));
            self.warnings.push(format!("columns that the training data does not have are ignored: {names}"));
        }
        self.features = found;
        Ok(())
    }
}

fn is_index(name: &str) -> bool {
    name.is_empty() || name.eq_ignore_ascii_case("Unnamed: 0")
}

fn list(mut items: impl Iterator<Item = String>) -> String {
    let shown: Vec<_> = items.by_ref().take(8).collect();
    shown.join(", ") + if items.next().is_some() { ", …" } else { "" }
}

/// Looks columns up by name: exactly, or else in any letter case.
struct Finder<'a> {
    header: &'a Header,
    by_lower_case: HashMap<String, Vec<usize>>,
}

impl<'a> Finder<'a> {
    fn new(header: &'a Header) -> Self {
        let mut by_lower_case = HashMap::<_, Vec<_>>::new();
        for (column, name) in header.names.iter().flatten().enumerate().filter(|(_, name)| !name.is_empty()) {
            by_lower_case.entry(name.to_lowercase()).or_default().push(column);
        }
        Self { header, by_lower_case }
    }

    fn by_name(&self, name: &str) -> Result<Option<usize>, String> {
        let Some(alike) = self.by_lower_case.get(&name.trim().to_lowercase()) else { return Ok(None) };
        match alike.iter().find(|&&column| alike.len() == 1 || self.header.name(column) == name) {
            Some(&column) => Ok(Some(column)),
            None => Err(format!("several columns are called {} in some letter case; spell it exactly", quote(name))),
        }
    }

    fn by_number(&self, number: &str) -> Option<usize> {
        number.parse::<usize>().ok()?.checked_sub(1).filter(|&column| column < self.header.width)
    }

    /// A column without a name goes by its number.
    fn unnamed(&self, number: &str) -> Option<usize> {
        self.by_number(number).filter(|&column| self.header.name(column).is_empty())
    }

    fn by_name_or_number(&self, text: &str) -> Result<usize, String> {
        self.by_name(text)?.or_else(|| self.by_number(text)).ok_or_else(|| {
            let choice = match &self.header.names {
                Some(names) => format!("the columns are {}", list(names.iter().map(quote))),
                None => "the file has no header".into(),
            };
            format!("there is no column {}; {choice}, and numbers run from 1 to {}", quote(text), self.header.width)
        })
    }
}
