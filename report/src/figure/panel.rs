//! The shapes of one panel: its axes and its curves.

use plotters::style::{Color, RGBColor};

use super::axis::Axis;
use super::shape::{Align, Shape, Xy, fit, text_width};
use super::style::INK;
use super::{Curve, CurveKind, Panel, Point, Style};

pub(super) const WIDTH: f64 = 370.0;
pub(super) const HEIGHT: f64 = 285.0;
const TITLE_SIZE: f64 = 12.5;
const LABEL_SIZE: f64 = 12.0;
const TICK_SIZE: f64 = 11.0;
const GRID: RGBColor = RGBColor(0xe6, 0xe8, 0xeb);

/// The box that holds the data, and the axes along it.
struct Frame {
    left: f64,
    right: f64,
    top: f64,
    bottom: f64,
    x: Axis,
    y: Axis,
}

/// The shapes of a panel whose top left corner is at `origin`.
pub(super) fn shapes(panel: &Panel, origin: Xy) -> Vec<Shape> {
    let frame = Frame::new(panel, origin);
    let middle = ((frame.left + frame.right) / 2.0, (frame.top + frame.bottom) / 2.0);
    let room = 2.0 * (origin.0 + WIDTH - middle.0) - 4.0;
    let text = |text, at, size, align, room| Shape::label(&fit(text, size, room), at, size, align);
    let mut shapes = vec![
        text(&panel.title, (middle.0, origin.1 + 14.0), TITLE_SIZE, Align::Centre, room),
        text(&panel.x.label, (middle.0, frame.bottom + 32.0), LABEL_SIZE, Align::Centre, room),
        text(&panel.y.label, (origin.0 + 12.0, middle.1), LABEL_SIZE, Align::Upright, HEIGHT - 30.0),
    ];
    if panel.points().any(|point| panel.can_show(point)) {
        shapes.extend(frame.x_ticks(!panel.x.categories.is_empty()));
        shapes.extend(frame.y_ticks());
        shapes.extend(frame.guide(panel));
        shapes.extend(frame.curves(panel));
    } else {
        shapes.push(Shape::label("nothing to draw", middle, LABEL_SIZE, Align::Centre));
    }
    let Frame { left, right, top, bottom, .. } = frame;
    let sides = [(left, top), (right, top), (right, bottom), (left, bottom), (left, top)];
    shapes.extend(sides.windows(2).map(|side| Shape::line(side, INK, 0.8)));
    shapes
}

impl Frame {
    fn new(panel: &Panel, origin: Xy) -> Self {
        let shown = || panel.points().filter(|point| panel.can_show(point));
        let mut x = Axis::new(&panel.x, shown().map(|point| point.x), (0.05, 0.05));
        if panel.curves.iter().all(|curve| curve.kind == CurveKind::Sweep) {
            let mut swept: Vec<f64> = shown().map(|point| point.x).collect();
            swept.sort_by(f64::total_cmp);
            swept.dedup();
            x.tick_at_sweep(&swept);
        }
        // The top margin leaves room for the mark of a capped run.
        let y = Axis::new(&panel.y, shown().flat_map(|point| [point.low, point.y, point.high]), (0.05, 0.08));
        let widest = y.ticks.iter().map(|(_, label)| text_width(label, TICK_SIZE)).fold(36.0, f64::max);
        let (left, right) = (origin.0 + 28.0 + widest, origin.0 + WIDTH - 14.0);
        Self { left, right, top: origin.1 + 27.0, bottom: origin.1 + HEIGHT - 46.0, x, y }
    }

    fn across(&self, x: f64) -> f64 {
        self.left + self.x.share(x) * (self.right - self.left)
    }

    fn down(&self, y: f64) -> f64 {
        self.bottom - self.y.share(y) * (self.bottom - self.top)
    }

    fn x_ticks(&self, are_categories: bool) -> Vec<Shape> {
        let mark = |x: f64, length: f64| Shape::line([(x, self.bottom), (x, self.bottom + length)], INK, 0.8);
        let mut shapes: Vec<_> = self.x.minor_ticks.iter().map(|&value| mark(self.across(value), 2.2)).collect();
        let slot = if are_categories { (self.right - self.left) / self.x.ticks.len() as f64 - 6.0 } else { WIDTH };
        let mut taken_up_to = f64::MIN;
        for (value, label) in &self.x.ticks {
            let x = self.across(*value);
            shapes.extend((!are_categories).then(|| Shape::line([(x, self.top), (x, self.bottom)], GRID, 0.8)));
            shapes.push(mark(x, 4.5));
            let label = fit(label, TICK_SIZE, slot);
            let half = text_width(&label, TICK_SIZE) / 2.0;
            let centre = x.min(self.right + 12.0 - half);
            if centre - half >= taken_up_to + 3.0 {
                shapes.push(Shape::label(&label, (centre, self.bottom + 14.0), TICK_SIZE, Align::Centre));
                taken_up_to = centre + half;
            }
        }
        shapes
    }

    fn y_ticks(&self) -> Vec<Shape> {
        let mark = |y: f64, length: f64| Shape::line([(self.left - length, y), (self.left, y)], INK, 0.8);
        let mut shapes: Vec<_> = self.y.minor_ticks.iter().map(|&value| mark(self.down(value), 2.2)).collect();
        for (value, label) in &self.y.ticks {
            let y = self.down(*value);
            shapes.push(Shape::line([(self.left, y), (self.right, y)], GRID, 0.8));
            shapes.push(mark(y, 4.5));
            shapes.push(Shape::label(label, (self.left - 7.0, y), TICK_SIZE, Align::Right));
        }
        shapes
    }

    /// The power law through the highest of the leftmost points, as far as it stays in the frame.
    fn guide(&self, panel: &Panel) -> Option<Shape> {
        let slope = panel.guide_slope?;
        let shown = || panel.points().filter(|point| panel.can_show(point) && point.x > 0.0);
        let start = shown().min_by(|a, b| a.x.total_cmp(&b.x).then(b.y.total_cmp(&a.y)))?;
        let reach = shown().map(|point| point.x / start.x).fold(1.0, f64::max);
        let along = (0..=100).map(|step| reach.powf(f64::from(step) / 100.0));
        let points = along.map(|factor| (start.x * factor, start.y * factor.powf(slope)));
        let inside = points.take_while(|&(_, y)| self.y.holds(y)).map(|(x, y)| (self.across(x), self.down(y)));
        Some(Shape::curve(inside.collect(), Style::REFERENCE))
    }

    /// Ranges at the back, then lines, then markers, so that no curve hides another's markers.
    fn curves(&self, panel: &Panel) -> Vec<Shape> {
        let (mut ranges, mut lines, mut markers) = (Vec::new(), Vec::new(), Vec::new());
        let are_categories = !panel.x.categories.is_empty();
        for (index, curve) in panel.curves.iter().enumerate() {
            let turn = (index as f64 + 0.5) / panel.curves.len() as f64;
            // Within a category the curves stand side by side.
            let shift = if are_categories { 0.7 * (turn - 0.5) } else { 0.0 };
            let at = |point: &Point, y: f64| (self.across(point.x + shift), self.down(y));
            for stretch in curve.points.split(|point| !panel.can_show(point)) {
                if are_categories || stretch.len() == 1 {
                    let bar =
                        |point| Shape::line([at(point, point.low), at(point, point.high)], curve.style.colour, 1.2);
                    lines.extend(stretch.iter().map(bar));
                } else {
                    ranges.extend(band(curve, stretch, at));
                    lines.push(line(curve, stretch.iter().map(|point| at(point, point.y)).collect()));
                }
            }
            let spacing = if curve.kind == CurveKind::Sweep { 0.0 } else { (self.right - self.left) / 4.0 };
            let mut next = self.left + turn * spacing;
            for point in curve.points.iter().filter(|point| panel.can_show(point)) {
                let centre = at(point, point.y);
                let is_due = centre.0 >= next && curve.kind != CurveKind::Strand;
                if is_due || curve.points.len() == 1 || !point.flags.is_empty() {
                    markers.extend(Shape::marker(centre, curve.style));
                    markers.extend(point.flags.iter().flat_map(|&flag| Shape::flag(centre, flag)));
                    next = centre.0 + spacing;
                }
            }
        }
        [ranges, lines, markers].concat()
    }
}

fn band(curve: &Curve, stretch: &[Point], at: impl Fn(&Point, f64) -> Xy) -> Option<Shape> {
    let upper = stretch.iter().map(|point| at(point, point.high));
    let lower = stretch.iter().rev().map(|point| at(point, point.low));
    let has_range = stretch.iter().any(|point| point.low < point.high);
    has_range.then(|| Shape::Area { corners: upper.chain(lower).collect(), colour: curve.style.colour.mix(0.13) })
}

fn line(curve: &Curve, points: Vec<Xy>) -> Shape {
    match curve.kind {
        CurveKind::Strand => Shape::Line { points, colour: curve.style.colour.mix(0.6), width: 0.8, dashed: false },
        _ => Shape::curve(points, curve.style),
    }
}
