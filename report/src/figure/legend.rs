//! The legend, which has a strip of its own under the panels and so never covers data.

use plotters::style::Color;

use super::shape::{Align, Shape, Xy, fit, text_width};
use super::style::INK;
use super::{CurveKind, Figure, Flag, Style};
use crate::names;

const SIZE: f64 = 11.0;
const LINE_HEIGHT: f64 = 17.0;
const SAMPLE_WIDTH: f64 = 28.0;
const MARGIN: f64 = 10.0;
const GAP: f64 = 14.0;

/// The picture beside an entry's text.
#[derive(Clone, Copy, PartialEq)]
enum Sample {
    Curve(Style),
    Range,
    Flag(Flag),
    Nothing,
}

type Entry = (Sample, String);

/// The legend's shapes from `top` down, and where it ends.
pub(super) fn shapes(figure: &Figure, top: f64, width: f64) -> (Vec<Shape>, f64) {
    let mut shapes = Vec::new();
    let mut y = top;
    for line in [curves(figure), signs(figure)].into_iter().flat_map(|entries| wrap(entries, width - 2.0 * MARGIN)) {
        let mut x = (width - line.iter().map(|entry| entry_width(entry) + GAP).sum::<f64>() + GAP) / 2.0;
        for entry in &line {
            shapes.extend(entry.0.shapes((x, y + LINE_HEIGHT / 2.0)));
            shapes.push(Shape::label(&entry.1, (x + entry.0.width(), y + LINE_HEIGHT / 2.0), SIZE, Align::Left));
            x += entry_width(entry) + GAP;
        }
        y += LINE_HEIGHT;
    }
    (shapes, y)
}

fn curves(figure: &Figure) -> Vec<Entry> {
    let mut entries = Vec::new();
    for panel in figure.panels.iter().flatten() {
        let curves = panel.curves.iter().filter(|curve| curve.kind != CurveKind::Strand);
        let guide = panel.guide_slope.map(|slope| match slope {
            -1.0 => (Style::REFERENCE, "∝ 1/k".into()),
            _ => (Style::REFERENCE, format!("power law, exponent {}", names::exact(slope))),
        });
        for (style, label) in curves.map(|curve| (curve.style, curve.label.clone())).chain(guide) {
            let entry = (Sample::Curve(style), label);
            if !entries.contains(&entry) {
                entries.push(entry);
            }
        }
    }
    entries
}

/// Explains whichever signs occur, and owns up to what could not be drawn.
fn signs(figure: &Figure) -> Vec<Entry> {
    let panels = || figure.panels.iter().flatten();
    let points = || panels().flat_map(|panel| panel.points().map(move |point| (panel.can_show(point), point)));
    let flagged = |flag, text: &str| {
        (points().any(|(shown, point)| shown && point.flags.contains(&flag)), Sample::Flag(flag), text.to_owned())
    };
    let hidden = points().filter(|(shown, _)| !shown).count();
    let entries = [
        (points().any(|(_, point)| point.low < point.high), Sample::Range, "range over seeds (marker: median)".into()),
        flagged(Flag::Capped, "a run hit the cap"),
        flagged(Flag::Diverged, "a run diverged"),
        flagged(Flag::FarFromOptimum, "a run stopped over 1% off"),
        (panels().any(|panel| panel.has_stand_in), Sample::Nothing, "† stand-in data".into()),
        (
            hidden > 0,
            Sample::Nothing,
            format!("{} not drawn: ≤ 0 on a log axis, or not finite", names::counted(hidden, "point")),
        ),
    ];
    entries.into_iter().filter(|(occurs, ..)| *occurs).map(|(_, sample, text)| (sample, text)).collect()
}

fn entry_width((sample, text): &Entry) -> f64 {
    sample.width() + text_width(text, SIZE)
}

fn wrap(entries: Vec<Entry>, width: f64) -> Vec<Vec<Entry>> {
    let mut lines: Vec<Vec<Entry>> = Vec::new();
    let mut used = 0.0;
    for (sample, text) in entries {
        let entry = (sample, fit(&text, SIZE, width - sample.width()));
        used += GAP + entry_width(&entry);
        match lines.last_mut() {
            Some(line) if used <= width => line.push(entry),
            _ => {
                used = entry_width(&entry);
                lines.push(vec![entry]);
            }
        }
    }
    lines
}

impl Sample {
    fn width(self) -> f64 {
        match self {
            Self::Curve(_) => SAMPLE_WIDTH + 5.0,
            Self::Range | Self::Flag(_) => 19.0,
            Self::Nothing => 0.0,
        }
    }

    fn shapes(self, (x, y): Xy) -> Vec<Shape> {
        match self {
            Self::Curve(style) => {
                let line = Shape::curve(vec![(x, y), (x + SAMPLE_WIDTH, y)], style);
                [vec![line], Shape::marker((x + SAMPLE_WIDTH / 2.0, y), style)].concat()
            }
            Self::Range => {
                let corners = vec![(x, y - 5.0), (x + 14.0, y - 5.0), (x + 14.0, y + 5.0), (x, y + 5.0)];
                vec![Shape::Area { corners, colour: INK.mix(0.15) }]
            }
            Self::Flag(Flag::Capped) => Shape::flag((x + 9.0, y + 8.5), Flag::Capped),
            Self::Flag(flag) => Shape::flag((x + 7.0, y), flag),
            Self::Nothing => Vec::new(),
        }
    }
}
