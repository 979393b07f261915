//! What a panel's chart holds: its guide, then ranges, then lines, then markers, so that no curve hides a marker.

use plotters::prelude::*;

use super::canvas::{Canvas, Xy, failure, pen};
use super::panel::{Chart, locate};
use super::style::INK;
use super::{Curve, CurveKind, Guide, Panel, Point, Style};
use crate::Error;

pub(super) const BAND_OPACITY: f64 = 0.13;
pub(super) const BAR_OPACITY: f64 = 0.45;

pub(super) fn draw(canvas: &Canvas, chart: &mut Chart, panel: &Panel) -> Result<(), Error> {
    match panel.guide {
        Some(Guide::PowerLaw(exponent)) => {
            canvas.curve(&path(chart, power_law(chart, panel, exponent)), Style::REFERENCE)?
        }
        Some(Guide::Diagonal(factor)) => diagonal(canvas, chart, factor)?,
        None => {}
    }
    let are_categories = !panel.x.categories.is_empty();
    // Each curve's turn, from 0 to 1, staggers its markers, and its place within a category.
    let turns = (0..panel.curves.len()).map(|index| (index as f64 + 0.5) / panel.curves.len() as f64);
    let shift = |turn: f64| if are_categories { 0.7 * (turn - 0.5) } else { 0.0 };
    let mut lines = Vec::new();
    for (curve, turn) in panel.curves.iter().zip(turns.clone()) {
        for stretch in curve.points.split(|point| !panel.can_show(point)) {
            if are_categories || stretch.len() == 1 || curve.kind == CurveKind::Scatter {
                bars(chart, curve, stretch, shift(turn))?;
            } else if !stretch.is_empty() {
                band(canvas, chart, curve, stretch)?;
                lines.push((curve, path(chart, stretch.iter().map(|point| (point.x, point.y)))));
            }
        }
    }
    for (curve, line) in lines {
        match curve.kind {
            CurveKind::Strand => canvas.line(&line, pen(curve.style.colour.mix(0.6), 0.5))?,
            _ => canvas.curve(&line, curve.style)?,
        }
    }
    panel.curves.iter().zip(turns).try_for_each(|(curve, turn)| markers(canvas, chart, panel, curve, turn, shift(turn)))
}

/// The points on the canvas, less those of a long line that nearly touch the one before.
fn path(chart: &Chart, points: impl IntoIterator<Item = Xy>) -> Vec<Xy> {
    let mut path: Vec<Xy> = points.into_iter().map(|point| locate(chart, point)).collect();
    if let Some(&last) = path.last().filter(|_| path.len() > 30) {
        path.dedup_by(|next, kept| (next.0 - kept.0).hypot(next.1 - kept.1) < 0.8);
        path.push(last);
    }
    path
}

fn bars(chart: &mut Chart, curve: &Curve, points: &[Point], shift: f64) -> Result<(), Error> {
    let opacity = if curve.kind == CurveKind::Scatter { BAR_OPACITY } else { 1.0 };
    let bar = |point: &Point| {
        let ends = [point.low, point.high].map(|y| (point.x + shift, y));
        PathElement::new(ends, pen(curve.style.colour.mix(opacity), 0.7))
    };
    chart.draw_series(points.iter().filter(|point| point.low < point.high).map(bar)).map(drop).map_err(failure)
}

fn band(canvas: &Canvas, chart: &Chart, curve: &Curve, points: &[Point]) -> Result<(), Error> {
    if !points.iter().any(|point| point.low < point.high) {
        return Ok(());
    }
    let upper = path(chart, points.iter().map(|point| (point.x, point.high)));
    let lower = path(chart, points.iter().rev().map(|point| (point.x, point.low)));
    canvas.polygon(&[upper, lower].concat(), curve.style.colour.mix(BAND_OPACITY))
}

fn markers(canvas: &Canvas, chart: &Chart, panel: &Panel, curve: &Curve, turn: f64, shift: f64) -> Result<(), Error> {
    let [left, right] = [chart.x_range().start, chart.x_range().end].map(|x| locate(chart, (x, 0.0)).0);
    let spacing = (right - left) / 4.0;
    let mut next = left + turn * spacing;
    for point in curve.points.iter().filter(|point| panel.can_show(point)) {
        let centre = locate(chart, (point.x + shift, point.y));
        let is_due = match curve.kind {
            CurveKind::Sweep | CurveKind::Scatter => true,
            CurveKind::Trace => centre.0 >= next,
            CurveKind::Strand => false,
        };
        if is_due || curve.points.len() == 1 || !point.flags.is_empty() {
            canvas.marker(centre, curve.style)?;
            point.flags.iter().try_for_each(|&flag| canvas.flag(centre, flag))?;
            next = centre.0 + spacing;
        }
    }
    Ok(())
}

/// The power law through the highest of the leftmost points, as far as it stays in the chart.
fn power_law(chart: &Chart, panel: &Panel, exponent: f64) -> Vec<Xy> {
    let shown = || panel.shown_points().filter(|point| point.x > 0.0);
    let Some(start) = shown().min_by(|a, b| a.x.total_cmp(&b.x).then(b.y.total_cmp(&a.y))) else { return Vec::new() };
    let reach = shown().map(|point| point.x / start.x).fold(1.0, f64::max);
    let along = (0..=100).map(|step| reach.powf(f64::from(step) / 100.0));
    let points = along.map(|factor| (start.x * factor, start.y * factor.powf(exponent)));
    points.take_while(|&(_, y)| chart.as_coord_spec().y_spec().holds(y)).collect()
}

fn diagonal(canvas: &Canvas, chart: &mut Chart, factor: f64) -> Result<(), Error> {
    let (low, high) = (chart.x_range().start, chart.x_range().end);
    let above = [(low, low), (low, low * factor), (high / factor, high)];
    let below = [(high, high), (high, high / factor), (low * factor, low)];
    chart.draw_series([Polygon::new([above, below].concat(), INK.mix(BAND_OPACITY).filled())]).map_err(failure)?;
    canvas.curve(&path(chart, [(low, low), (high, high)]), Style::REFERENCE)
}
