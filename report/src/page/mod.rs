//! The report: the claims, Table 1, the figures, the leaderboard and provenance, as far as there are runs for them.

mod chapter;
mod provenance;

use std::collections::BTreeMap;
use std::path::Path;

pub(crate) use chapter::Chapter;

use crate::document::{self, Block, Format, SIGNATURE};
use crate::saved::Experiment;
use crate::{Error, Rendered, claims, figure, leaderboard};

const PAGES: [(&str, Format); 2] = [("index.html", Format::Html), ("README.md", Format::Markdown)];

const PAPER_TITLE: &str = "Adaptive Consensus ADMM, reproduced";

/// Draws every experiment, and writes the pages in `out`.
pub(crate) fn write(out: &Path, experiments: &[Experiment], rendered: &mut Rendered) -> Result<(), Error> {
    PAGES.iter().try_for_each(|(name, _)| check_is_ours(&out.join(name)))?;
    let mut chapters = experiments.iter().map(|it| Chapter::draw(it, rendered)).collect::<Result<Vec<_>, _>>()?;
    chapters.sort_by_key(|chapter| chapter.placed().next().is_none());
    let (tables, others): (Vec<_>, Vec<_>) = chapters.iter().partition(|it| it.experiment.file.table.published);
    let (boards, others): (Vec<_>, Vec<_>) = others.into_iter().partition(|it| leaderboard::includes(it.experiment));

    let claims = claims::blocks(experiments);
    let (title, figures_title) = if claims.is_empty() { ("Results", "Experiments") } else { (PAPER_TITLE, "Figures") };
    let mut figures = joint_figures(out, &chapters, rendered)?;
    figures.extend(others.iter().flat_map(|chapter| chapter.blocks()));
    let mut board = leaderboard::blocks(out, experiments, rendered)?;
    board.extend(boards.iter().map(|chapter| chapter.folded()));
    let sections = [
        ("Claims", claims),
        ("Table 1", tables.iter().flat_map(|chapter| chapter.blocks()).collect()),
        (figures_title, figures),
        ("Leaderboard", board),
        ("Provenance", provenance::blocks(experiments)),
    ];
    let filled = sections.into_iter().filter(|(_, blocks)| !blocks.is_empty());
    let blocks: Vec<_> = filled.flat_map(|(name, blocks)| [Block::section(name)].into_iter().chain(blocks)).collect();
    PAGES
        .iter()
        .try_for_each(|&(name, format)| rendered.write(out.join(name), document::render(format, title, &blocks)?))
}

/// Refuses to replace a file that somebody else wrote, such as a project's own README.
fn check_is_ours(path: &Path) -> Result<(), Error> {
    let is_signed = |bytes: &[u8]| String::from_utf8_lossy(bytes).lines().take(3).any(|line| line.contains(SIGNATURE));
    match std::fs::read(path) {
        Ok(bytes) if !bytes.is_empty() && !is_signed(&bytes) => Err(Error::invalid(
            path,
            "the report would replace this file, which is not its own: move it, or use another folder",
        )),
        _ => Ok(()),
    }
}

/// The figures that plots join with `part_of`.
fn joint_figures(out: &Path, chapters: &[Chapter], rendered: &mut Rendered) -> Result<Vec<Block>, Error> {
    let mut figures = BTreeMap::<&str, Vec<_>>::new();
    // Where a full run and a reduced one want the same cell, the later, and so the full one, gets it.
    let (reduced, full): (Vec<_>, Vec<_>) = chapters.iter().partition(|chapter| chapter.experiment.file.reduced);
    for chapter in reduced.into_iter().chain(full) {
        for part in chapter.placed() {
            figures.entry(&part.0.figure).or_default().push((chapter.experiment.title(), part));
        }
    }
    let mut blocks = Vec::new();
    for (stem, parts) in figures {
        let (mut sources, parts): (Vec<_>, Vec<_>) = parts.into_iter().unzip();
        sources.dedup();
        let caption = format!("The panels' set-ups are given below, under “{}”.", sources.join("”, “"));
        blocks.push(Block::heading(if stem == "figure1" { "Figure 1" } else { stem }));
        blocks.push(figure::assemble(&parts).write(out, None, stem, &caption, rendered)?);
    }
    Ok(blocks)
}
