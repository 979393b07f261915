//! The claims and the leaderboard as parts of the report.

use std::path::Path;

use crate::document::Block;
use crate::names::Variant;
use crate::saved::{Experiment, Row};
use crate::{Error, Rendered, claims, leaderboard};

pub(crate) const REBUILT_NOTE: &str = "§ Real data, but not certainly the paper's rows.";

pub(crate) struct Part {
    pub findings: Vec<String>,
    pub summary: Vec<Block>,
    pub pages: Vec<Page>,
}

pub(crate) struct Page {
    pub stem: &'static str,
    pub title: &'static str,
    pub blocks: Vec<Block>,
}

#[derive(Clone, Copy)]
pub(crate) enum Estimate {
    Paper,
    Released,
    Aistats,
}

pub(crate) fn estimate(variant: Variant) -> Estimate {
    if variant.released { Estimate::Released } else { Estimate::Paper }
}

pub(crate) fn claims(_: &Path, experiments: &[Experiment], _: &mut Rendered) -> Result<Part, Error> {
    Ok(part("claims", "Claims", claims::blocks(experiments)))
}

pub(crate) fn leaderboard(out: &Path, experiments: &[Experiment], rendered: &mut Rendered) -> Result<Part, Error> {
    Ok(part("leaderboard", "Leaderboard", leaderboard::blocks(out, experiments, rendered)?))
}

fn part(stem: &'static str, title: &'static str, blocks: Vec<Block>) -> Part {
    let summary = blocks.iter().filter(|block| !matches!(block, Block::Folded { .. })).cloned().collect();
    Part {
        findings: Vec::new(),
        summary,
        pages: Vec::from_iter((!blocks.is_empty()).then_some(Page { stem, title, blocks })),
    }
}

pub(crate) fn is_protocols(experiment: &Experiment) -> bool {
    experiment.name.starts_with("protocols")
}

impl<'a> Row<'a> {
    pub fn is_rebuilt(self) -> bool {
        !self.text("rebuilds").is_empty()
    }

    pub fn paper_dataset(self) -> &'a str {
        self.text("stands_in_for")
    }
}
