//! One panel as a plotters chart: its axes, mesh and labels.

use plotters::coord::ranged1d::Ranged;
use plotters::prelude::*;

use super::axis::Axis;
use super::canvas::{self, Align, Area, Canvas, Xy, failure, pen, units};
use super::style::INK;
use super::text::{self, LEADING, NORMAL, SMALL};
use super::{CurveKind, Guide, Panel, curves};
use crate::Error;

pub(super) type Chart<'a> = ChartContext<'a, SVGBackend<'a>, Cartesian2d<Axis, Axis>>;

const GRID: RGBColor = RGBColor(0xe6, 0xe8, 0xeb);
const TICK: f64 = 2.0;
/// Between an axis and its tick labels, as plotters leaves it.
pub(super) const TICK_GAP: f64 = 2.0 * TICK;
/// To the right of a chart, for the last tick's label.
pub(super) const OVERHANG: f64 = 8.0;
/// The most room for the names of categories that have to stand upright.
const LONGEST_CATEGORY: f64 = 44.0;

/// A framed chart that fills `area`, but for the room for labels on its left and below it.
pub(super) fn chart<'a>(area: &Area<'a>, (x, y): (Axis, Axis), (left, below): Xy) -> Result<Chart<'a>, Error> {
    let (across, up) = (x.range(), y.range());
    let mut builder = ChartBuilder::on(area);
    builder.margin_right(units(OVERHANG)).y_label_area_size(units(left)).x_label_area_size(units(below));
    let mut chart = builder.build_cartesian_2d(x, y).map_err(failure)?;
    let mut mesh = chart.configure_mesh();
    mesh.bold_line_style(pen(GRID, 0.5)).axis_style(pen(INK, 0.5)).label_style(canvas::font(SMALL));
    mesh.set_all_tick_mark_size(units(TICK)).draw().map_err(failure)?;
    let frame = [(across.start, up.end), (across.end, up.end), (across.end, up.start)];
    chart.draw_series([PathElement::new(frame, pen(INK, 0.5))]).map_err(failure)?;
    Ok(chart)
}

/// Where a chart's point is on the canvas.
pub(super) fn locate(chart: &Chart, point: Xy) -> Xy {
    canvas::points(chart.backend_coord(&point))
}

pub(super) fn title(panel: &Panel, width: f64) -> Vec<String> {
    text::wrap(&panel.title, NORMAL, width - 6.0, 3)
}

/// Draws a panel with this top left corner and size, of which the first `headroom` is for its title.
pub(super) fn draw(
    canvas: &Canvas,
    panel: &Panel,
    corner: Xy,
    (width, height): Xy,
    headroom: f64,
) -> Result<(), Error> {
    let (mut x, mut y) = axes(panel);
    let (top, height) = (corner.1 + headroom, height - headroom);
    let x_label = text::wrap(&panel.x.label, NORMAL, width - 6.0, 2);
    let above_x_label = height - 4.0 - text::height(&x_label);
    let y_label = text::wrap(&panel.y.label, NORMAL, above_x_label - 4.0, 2);
    let left = 3.0 + text::height(&y_label) + y.widest_label().max(text::width("1000", SMALL)) + TICK_GAP;
    let left = left.min(0.7 * width);
    let length = width - left - OVERHANG;
    let slot = length / panel.x.categories.len().max(1) as f64;
    let are_upright = !panel.x.categories.is_empty() && x.widest_label() + 2.0 > slot;
    let tick_room = if are_upright { x.widest_label().min(LONGEST_CATEGORY).min(height / 3.0) } else { SMALL };
    let below = TICK_GAP + tick_room + text::height(&x_label) + 5.0;
    x.thin(length, OVERHANG, |label| if are_upright { SMALL } else { text::width(label, SMALL) });
    y.thin(height - below, SMALL / 2.0, |_| SMALL);
    let upright = if are_upright { std::mem::take(&mut x.ticks) } else { Vec::new() };

    // A label is centred on its axis as far as the panel's edges allow.
    let centred = |lines: &[String], middle: f64, room: f64| {
        let half = lines.iter().map(|line| text::width(line, NORMAL) / 2.0 + 2.0).fold(0.0, f64::max);
        middle.max(half).min(room - half)
    };
    let across = |lines: &[String]| corner.0 + centred(lines, left + length / 2.0, width);
    let title = title(panel, width);
    canvas.paragraph(&title, (across(&title), top - 2.0 - text::height(&title)), NORMAL, Align::Centre)?;
    canvas.paragraph(&x_label, (across(&x_label), top + above_x_label), NORMAL, Align::Centre)?;
    let halfway_down = top + centred(&y_label, (height - below) / 2.0, above_x_label);
    canvas.paragraph(&y_label, (corner.0 + 1.0, halfway_down), NORMAL, Align::Upright)?;

    let is_empty = panel.shown_points().next().is_none();
    if is_empty {
        (x.ticks, y.ticks) = (Vec::new(), Vec::new());
    }
    let mut chart = chart(&canvas.part((corner.0, top), (width, height)), (x, y), (left, below))?;
    for (at, name) in upright {
        let end = (locate(&chart, (at, 0.0)).0, top + height - below + TICK);
        canvas.text(&text::fit(&name, SMALL, tick_room), end, SMALL, Align::Hanging)?;
    }
    if is_empty {
        let lines = text::wrap("nothing to draw", SMALL, length, 3);
        let at = (corner.0 + left + length / 2.0, top + (height - below - LEADING) / 2.0);
        return canvas.paragraph(&lines, at, SMALL, Align::Centre);
    }
    curves::draw(canvas, &mut chart, panel)
}

fn axes(panel: &Panel) -> (Axis, Axis) {
    let xs = || panel.shown_points().map(|point| point.x);
    let ys = || panel.shown_points().flat_map(|point| [point.low, point.y, point.high]);
    // The margins leave room for the signs above and below a marker.
    if matches!(panel.guide, Some(Guide::Diagonal(_))) {
        let axis = Axis::new(&panel.y, xs().chain(ys()), (0.05, 0.09));
        return (axis.clone(), axis);
    }
    let mut x = Axis::new(&panel.x, xs(), (0.05, 0.05));
    if panel.curves.iter().all(|curve| curve.kind == CurveKind::Sweep) {
        let mut swept: Vec<f64> = xs().collect();
        swept.sort_by(f64::total_cmp);
        swept.dedup();
        x.tick_at_sweep(&swept);
    }
    (x, Axis::new(&panel.y, ys(), (0.08, 0.09)))
}
