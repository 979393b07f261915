//! Figures. A [`Figure`] says what to show, `layout` turns it into shapes, and `paint` draws those with plotters.

mod axis;
mod layout;
mod legend;
mod paint;
mod palette;
mod panel;
mod plot;
mod points;
mod shape;
mod style;

use std::path::Path;

pub(crate) use plot::{assemble, from_spec};
pub(crate) use style::Style;

use crate::document::{self, Block};
use crate::{Error, Rendered, Scale};

/// A grid of panels over one legend.
#[derive(Debug, Clone, Default)]
pub(crate) struct Figure {
    pub title: String,
    pub columns: usize,
    /// Row by row; `None` leaves a cell empty.
    pub panels: Vec<Option<Panel>>,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Panel {
    pub title: String,
    pub x: AxisSpec,
    pub y: AxisSpec,
    pub curves: Vec<Curve>,
    /// The exponent of a power law drawn for comparison.
    pub guide_slope: Option<f64>,
    pub has_stand_in: bool,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct AxisSpec {
    pub label: String,
    pub scale: Scale,
    /// Names for the positions 0, 1, 2, … if the axis is not numeric.
    pub categories: Vec<String>,
}

#[derive(Debug, Clone)]
pub(crate) struct Curve {
    pub label: String,
    pub style: Style,
    pub kind: CurveKind,
    /// By increasing x.
    pub points: Vec<Point>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum CurveKind {
    /// Few points, each with its marker.
    Sweep,
    /// Many points, with a marker now and then.
    Trace,
    /// One thin line among many of the same style.
    Strand,
}

/// A median, with the least and greatest of the values behind it.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Point {
    pub x: f64,
    pub y: f64,
    pub low: f64,
    pub high: f64,
    pub flags: Vec<Flag>,
}

/// Something that happened to at least one of the runs behind a point.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Flag {
    Capped,
    Diverged,
    FarFromOptimum,
}

impl Point {
    pub fn at(x: f64, y: f64) -> Self {
        Self { x, y, low: y, high: y, flags: Vec::new() }
    }
}

impl Panel {
    fn can_show(&self, point: &Point) -> bool {
        axis::can_show(self.x.scale, point.x) && axis::can_show(self.y.scale, point.y)
    }

    fn points(&self) -> impl Iterator<Item = &Point> {
        self.curves.iter().flat_map(|curve| &curve.points)
    }
}

impl Figure {
    /// Writes `stem.svg` and `stem.png` in `dir`, and returns the block that shows them on the report's page.
    /// `folder` is the name of `dir` within the report, if it is not the report's own.
    pub fn write(
        &self,
        dir: &Path,
        folder: Option<&str>,
        stem: &str,
        caption: &str,
        rendered: &mut Rendered,
    ) -> Result<Block, Error> {
        let scene = layout::scene(self);
        let svg = paint::svg(&scene)?;
        rendered.write(dir.join(format!("{stem}.svg")), &svg)?;
        rendered.write(dir.join(format!("{stem}.png")), paint::png(&scene)?)?;
        let title = if self.title.is_empty() { stem } else { &self.title }.to_owned();
        let path = document::relative_link(folder, stem);
        Ok(Block::Figure { title, caption: caption.into(), path, svg, width: scene.width as u32 })
    }
}
