//! One experiment's files, and its part of the report.

use crate::document::Block;
use crate::figure::{self, Figure};
use crate::saved::Experiment;
use crate::table::Pivot;
use crate::{Error, Placement, PlotSpec, Rendered};

/// An experiment whose tables and figures have been written.
pub(crate) struct Chapter<'a> {
    pub experiment: &'a Experiment,
    pivot: Pivot<'a>,
    plots: Vec<(&'a PlotSpec, Figure, Block)>,
}

impl<'a> Chapter<'a> {
    /// Writes the tables and figures in the experiment's folder.
    pub fn draw(experiment: &'a Experiment, rendered: &mut Rendered) -> Result<Self, Error> {
        let pivot = Pivot::new(experiment);
        pivot.write(rendered)?;
        let mut plots = Vec::new();
        for spec in &experiment.file.plots {
            let mut warn = |cause| rendered.warnings.push(format!("{}: plot `{}` {cause}", experiment.name, spec.name));
            let figure = figure::from_spec(spec, experiment, &mut warn);
            let block = figure.write(&experiment.dir, Some(&experiment.name), &spec.name, &spec.caption, rendered)?;
            plots.push((spec, figure, block));
        }
        Ok(Self { experiment, pivot, plots })
    }

    /// The plots that are part of a larger figure.
    pub fn placed(&self) -> impl Iterator<Item = (&'a Placement, &Figure)> {
        self.plots.iter().filter_map(|(spec, figure, _)| Some((spec.part_of.as_ref()?, figure)))
    }

    pub fn blocks(&self) -> Vec<Block> {
        [Block::heading(self.experiment.title())].into_iter().chain(self.body()).collect()
    }

    pub fn folded(&self) -> Block {
        Block::folded(self.experiment.title(), self.body())
    }

    /// Figures are shown and tables folded away, unless the table is all there is, or is the paper's.
    fn body(&self) -> Vec<Block> {
        let Experiment { name, file, .. } = self.experiment;
        let pictures = |placed: bool| -> Vec<Block> {
            let plots = self.plots.iter().filter(|(spec, ..)| spec.part_of.is_some() == placed);
            plots.map(|(.., block)| block.clone()).collect()
        };
        let mut blocks = [vec![Block::text(&file.description)], pictures(false)].concat();
        blocks.extend(self.placed().next().map(|_| Block::folded("Each panel alone", pictures(true))));
        let (table, accuracy) = (Block::Table(self.pivot.main()), self.pivot.accuracy().map(Block::Table));
        if file.table.published {
            blocks.push(table);
            blocks.extend(accuracy.into_iter().flat_map(|table| [Block::heading("Accuracy at the stop"), table]));
        } else {
            blocks.push(if self.plots.is_empty() { table } else { Block::folded("Table", vec![table]) });
            blocks.extend(accuracy.map(|table| Block::folded("Accuracy at the stop", vec![table])));
        }
        blocks.push(Block::links(Some(name), ["runs.csv", "table.csv", "table.md", "table.tex", "experiment.toml"]));
        blocks
    }
}
