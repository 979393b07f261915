//! Measured iteration counts against the published ones.

use super::{AxisSpec, Curve, CurveKind, Figure, Flag, Guide, Panel, Point, Style};
use crate::Scale;
use crate::names::Variant;

/// The band around the diagonal reaches this factor to either side.
const BAND: f64 = 2.0;

/// One cell of Table 1.
pub(crate) struct ScatterPoint<'a> {
    pub variant: Variant<'a>,
    pub published: f64,
    pub measured: f64,
    /// The least count under any protocol.
    pub low: f64,
    /// The greatest count under any protocol.
    pub high: f64,
    pub published_capped: bool,
    pub measured_capped: bool,
}

/// A log-log panel for each titled list of cells.
pub(crate) fn scatter(panels: &[(String, Vec<ScatterPoint>)]) -> Figure {
    let columns = if panels.len() == 4 { 2 } else { panels.len().min(3) };
    let panels = panels.iter().map(|(title, cells)| Some(panel(title, cells))).collect();
    Figure { title: "Measured against published iterations".into(), columns, panels }
}

fn panel(title: &str, cells: &[ScatterPoint]) -> Panel {
    let mut variants: Vec<_> = cells.iter().map(|cell| cell.variant).collect();
    variants.sort_by_key(|variant| variant.order());
    variants.dedup();
    let curve = |variant: Variant| Curve {
        label: variant.label(),
        style: Style::of(variant),
        kind: CurveKind::Scatter,
        points: cells.iter().filter(|cell| cell.variant == variant).map(point).collect(),
    };
    let axis = |label: &str| AxisSpec { label: label.into(), scale: Scale::Log, categories: Vec::new() };
    Panel {
        title: title.into(),
        x: axis("published"),
        y: axis("measured"),
        curves: variants.into_iter().map(curve).collect(),
        guide: Some(Guide::Diagonal(BAND)),
        notes: Vec::new(),
    }
}

fn point(cell: &ScatterPoint) -> Point {
    let flags = [cell.measured_capped.then_some(Flag::Capped), cell.published_capped.then_some(Flag::PublishedCapped)];
    let flags = flags.into_iter().flatten().collect();
    Point { x: cell.published, y: cell.measured, low: cell.low, high: cell.high, flags }
}
