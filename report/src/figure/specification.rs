//! A specification curve: one claim's outcome under every protocol, in order, above the choices that make each one.

use std::ops::Range;
use std::path::Path;

use plotters::prelude::*;

use super::Style;
use super::axis::Axis;
use super::canvas::{self, Align, Canvas, failure, pen};
use super::export::Drawing;
use super::legend::{Legend, Sample};
use super::panel::{self, Chart, OVERHANG, TICK_GAP, locate};
use super::style::INK;
use super::text::{self, LARGE, LEADING, NORMAL, SMALL};
use crate::document::Block;
use crate::spec::Size;
use crate::{Error, Rendered, names};

/// From the bottom up. They differ in lightness, and so in grey too.
const OUTCOMES: [(&str, RGBColor); 3] = [
    ("wins", RGBColor(0x3d, 0x8f, 0xc6)),
    ("ties", RGBColor(0xf0, 0xf0, 0xf0)),
    ("losses", RGBColor(0xf0, 0xb2, 0x7a)),
];
const CURVE_HEIGHT: f64 = 100.0;
const LONGEST_NAME: f64 = 90.0;

/// One protocol: the shares of the rows that it wins, ties and loses, and its level of each [`Choice`].
#[derive(Clone)]
pub(crate) struct Specification {
    pub wins: f64,
    pub ties: f64,
    pub losses: f64,
    pub levels: Vec<usize>,
}

/// Something that a protocol decides, and the ways to decide it.
#[derive(Clone)]
pub(crate) struct Choice {
    pub name: String,
    pub levels: Vec<String>,
}

pub(crate) struct SpecificationCurve {
    title: String,
    choices: Vec<Choice>,
    protocols: Vec<Specification>,
    threshold: f64,
}

/// The `protocols` in the order given, with a line at the share of wins from which the claim holds.
pub(crate) fn specification_curve(
    title: &str,
    choices: &[Choice],
    protocols: &[Specification],
    threshold: f64,
) -> SpecificationCurve {
    SpecificationCurve { title: title.into(), choices: choices.into(), protocols: protocols.into(), threshold }
}

impl SpecificationCurve {
    /// See [`Figure::write`](super::Figure::write).
    pub fn write(
        &self,
        dir: &Path,
        folder: Option<&str>,
        stem: &str,
        caption: &str,
        rendered: &mut Rendered,
    ) -> Result<Block, Error> {
        Drawing { title: self.title.clone(), size: Size::Page, svg: self.svg()? }
            .write(dir, folder, stem, caption, rendered)
    }

    fn svg(&self) -> Result<String, Error> {
        let width = Size::Page.points();
        let title = text::wrap(&self.title, LARGE, width - 8.0, 3);
        let widest = |names: Vec<&String>| {
            names.iter().map(|name| text::width(name, SMALL)).fold(25.0, f64::max).min(LONGEST_NAME)
        };
        let names = widest(self.choices.iter().map(|choice| &choice.name).collect());
        let left = names + widest(self.choices.iter().flat_map(|choice| &choice.levels).collect()) + TICK_GAP + 10.0;
        let height_of = |choice: &Choice| choice.levels.len().max(1) as f64 * LEADING;
        let top = 8.0 + text::height(&title);
        let bottom = top + CURVE_HEIGHT + 7.0 + self.choices.iter().map(|it| height_of(it) + 3.0).sum::<f64>();
        let mut entries = Vec::from(OUTCOMES.map(|(name, colour)| (Sample::Area(colour.to_rgba()), name.to_owned())));
        entries.push((Sample::Curve(Style::REFERENCE), "the wins that the claim needs".into()));
        let legend = Legend::new([entries], width);

        canvas::svg((width, bottom + LEADING + legend.height() + 5.0), |canvas| {
            canvas.paragraph(&title, (width / 2.0, 2.0), LARGE, Align::Centre)?;
            let across = Axis::linear(0.0..self.protocols.len().max(1) as f64, Vec::new());
            let chart = |top: f64, height: f64, up: Axis| {
                panel::chart(&canvas.part((0.0, top), (width, height + 1.0)), (across.clone(), up), (left, 1.0))
            };
            let shares = [0, 25, 50, 75, 100].map(|percent| (f64::from(percent) / 100.0, format!("{percent}%")));
            self.draw_outcomes(canvas, &mut chart(top, CURVE_HEIGHT, Axis::linear(0.0..1.0, shares.into()))?)?;
            canvas.text("share of the rows", (left - 34.0, top + CURVE_HEIGHT / 2.0), NORMAL, Align::Upright)?;
            let mut top = top + CURVE_HEIGHT + 7.0;
            for (index, choice) in self.choices.iter().enumerate() {
                let name = text::fit(&choice.name, SMALL, LONGEST_NAME);
                canvas.text(&name, (2.0, top + height_of(choice) / 2.0), SMALL, Align::Left)?;
                self.draw_levels(&mut chart(top, height_of(choice), level_axis(choice))?, index)?;
                top += height_of(choice) + 3.0;
            }
            let label =
                format!("{} drawn, in order of their outcome", names::counted(self.protocols.len(), "protocol"));
            canvas.paragraph(&[label], ((left + width - OVERHANG) / 2.0, bottom), NORMAL, Align::Centre)?;
            legend.draw(canvas, bottom + LEADING + 3.0)
        })
    }

    /// Each outcome is drawn from zero up to its top, the tallest first, so that no seam shows between them.
    fn draw_outcomes(&self, canvas: &Canvas, chart: &mut Chart) -> Result<(), Error> {
        let end = self.protocols.len() as f64;
        for (layer, (_, colour)) in OUTCOMES.iter().enumerate().rev() {
            let tops = self.stretches(|it| [it.wins, it.ties, it.losses][..=layer].iter().sum::<f64>());
            let steps = tops.into_iter().flat_map(|(span, top)| [(span.start, top), (span.end, top)]);
            let corners: Vec<_> = steps.chain([(end, 0.0), (0.0, 0.0)]).collect();
            chart.draw_series([Polygon::new(corners, colour.filled())]).map_err(failure)?;
        }
        chart.draw_series([Rectangle::new([(0.0, 1.0), (end, 0.0)], pen(INK, 0.5))]).map_err(failure)?;
        canvas.curve(&[0.0, end].map(|x| locate(chart, (x, self.threshold))), Style::REFERENCE)
    }

    fn draw_levels(&self, chart: &mut Chart, choice: usize) -> Result<(), Error> {
        let count = self.choices[choice].levels.len();
        let mark = |(span, level): (Range<f64>, Option<usize>)| {
            let row = -(level.filter(|&level| level < count)? as f64);
            Some(Rectangle::new([(span.start, row + 0.32), (span.end, row - 0.32)], INK.filled()))
        };
        let marks = self.stretches(|it| it.levels.get(choice).copied()).into_iter().filter_map(mark);
        chart.draw_series(marks).map(drop).map_err(failure)
    }

    /// Where on the horizontal axis neighbouring protocols have one value.
    fn stretches<T: PartialEq>(&self, value: impl Fn(&Specification) -> T) -> Vec<(Range<f64>, T)> {
        let mut end = 0.0;
        let stretch = |protocols: &[Specification]| {
            let start = end;
            end += protocols.len() as f64;
            (start..end, value(&protocols[0]))
        };
        self.protocols.chunk_by(|a, b| value(a) == value(b)).map(stretch).collect()
    }
}

/// The levels from the top down, at 0, −1, −2, …
fn level_axis(choice: &Choice) -> Axis {
    let tick = |(index, level): (usize, &String)| (-(index as f64), text::fit(level, SMALL, LONGEST_NAME));
    Axis::linear(0.5 - choice.levels.len().max(1) as f64..0.5, choice.levels.iter().enumerate().map(tick).collect())
}
