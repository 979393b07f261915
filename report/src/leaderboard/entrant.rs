//! Who is ranked: a method, with every setting of its rule.

use super::admission::{CASE, CONDITIONS, SOURCE};
use crate::columns;
use crate::names::{self, Estimate, Variant};
use crate::saved::{Row, Sheet};

/// Columns that are neither the case's, nor its conditions, nor told apart as the rule's.
const OTHERS: [&str; 8] = ["method", "estimate", "tau0", "max_iter", "rho", "trace", "direct_steps", SOURCE];

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Entrant<'a> {
    Rule {
        variant: Variant<'a>,
        /// In words, such as `relaxed 1.7`.
        settings: Vec<String>,
    },
    Oracle,
}

/// Tells whose run a run is.
pub(super) struct Register<'a> {
    columns: Vec<&'a str>,
    /// The rules that were run in more than one version.
    revised: Vec<&'a str>,
}

impl<'a> Register<'a> {
    /// Any column that is not known to be something else is taken for a rule's, since users' rules bring their own.
    pub fn new(sheet: &'a Sheet) -> Self {
        let is_known = |column| [&CASE[..], &CONDITIONS, &OTHERS].iter().any(|known| known.contains(&column));
        let columns = sheet.columns().into_iter().filter(|&it| columns::is_setting(it) && !is_known(it)).collect();
        let methods = sheet.rows().groups(&["method"]).into_iter();
        let revised = methods.filter(|(_, runs)| runs.without("rule_version", "").distinct("rule_version").len() > 1);
        Self { columns, revised: revised.map(|(run, _)| run.text("method")).collect() }
    }

    pub fn entrant(&self, run: Row<'a>) -> Entrant<'a> {
        let setting = |&column: &&str| match (column, run.text(column), run.number(column)) {
            (_, "", _) | ("clamp", "true", _) => None,
            ("relaxation", _, factor) if factor == Some(1.0) || run.text("method") == "auto" => None,
            ("clamp", ..) => Some("no clamp".into()),
            (_, text, number) => {
                // A number is shown to six digits, unless that would hide a difference.
                let value = number.map(names::exact).filter(|shown| shown.parse().ok() == number);
                let value = value.as_deref().unwrap_or(text);
                Some(if column == "relaxation" { format!("relaxed {value}") } else { format!("{column} = {value}") })
            }
        };
        let is_revised = self.revised.contains(&run.text("method"));
        let version = is_revised.then(|| format!("version {}", run.text("rule_version")));
        Entrant::Rule {
            variant: run.variant(),
            settings: self.columns.iter().filter_map(setting).chain(version).collect(),
        }
    }
}

impl<'a> Entrant<'a> {
    pub fn auto() -> Self {
        Self::plain("auto", Estimate::Paper)
    }

    pub fn plain(method: &'a str, estimate: Estimate) -> Self {
        Self::Rule { variant: Variant::new(method, estimate), settings: Vec::new() }
    }

    pub fn label(&self) -> String {
        match self {
            Self::Rule { variant, settings } => [&[variant.label()], &settings[..]].concat().join(", "),
            Self::Oracle => "oracle".into(),
        }
    }

    /// Whether it is a rule that `auto` is measured against.
    pub fn is_rival(&self) -> bool {
        matches!(self, Self::Rule { variant, .. } if variant.method != "auto")
    }

    /// Sorts the methods as they come first, then those with settings, then the oracle.
    pub fn order(&self) -> impl Ord + use<'a> {
        match self {
            Self::Rule { variant, settings } => (false, !settings.is_empty(), Some(variant.order())),
            Self::Oracle => (true, true, None),
        }
    }
}
