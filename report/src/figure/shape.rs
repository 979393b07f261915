//! The few shapes that every figure is made of, in CSS pixels from the top left corner.

use std::sync::LazyLock;

use ab_glyph::{Font, FontRef, PxScaleFont, ScaleFont};
use plotters::style::{Color, RGBAColor, RGBColor, WHITE};

use super::style::{INK, Marker};
use super::{Flag, Style};
use crate::escape;

pub(super) type Xy = (f64, f64);

const MARKER_RADIUS: f64 = 3.1;

/// A figure, ready to paint.
pub(super) struct Scene {
    pub width: f64,
    pub height: f64,
    pub shapes: Vec<Shape>,
}

#[derive(Debug, Clone)]
pub(super) enum Shape {
    Line { points: Vec<Xy>, colour: RGBAColor, width: f64, dashed: bool },
    Area { corners: Vec<Xy>, colour: RGBAColor },
    Label(Label),
}

/// One line of text.
#[derive(Debug, Clone)]
pub(super) struct Label {
    pub text: String,
    /// The middle of the text's height, at the end or the centre that `align` names.
    pub at: Xy,
    pub size: f64,
    pub align: Align,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Align {
    Left,
    Centre,
    Right,
    /// Centred, and reading upwards.
    Upright,
}

impl Shape {
    pub fn line(points: impl Into<Vec<Xy>>, colour: RGBColor, width: f64) -> Self {
        Self::Line { points: points.into(), colour: colour.to_rgba(), width, dashed: false }
    }

    pub fn curve(points: Vec<Xy>, style: Style) -> Self {
        Self::Line { points, colour: style.colour.to_rgba(), width: 1.5, dashed: style.dashed }
    }

    pub fn label(text: &str, at: Xy, size: f64, align: Align) -> Self {
        Self::Label(Label { text: escape::one_line(text), at, size, align })
    }

    pub fn marker(at: Xy, style: Style) -> Vec<Self> {
        let Some(marker) = style.marker else { return Vec::new() };
        let area =
            |radius, colour: RGBColor| Self::Area { corners: marker.outline(at, radius), colour: colour.to_rgba() };
        if style.dashed {
            vec![area(MARKER_RADIUS + 0.3, style.colour), area(MARKER_RADIUS - 1.0, WHITE)]
        } else {
            vec![area(MARKER_RADIUS, style.colour)]
        }
    }

    /// The sign for `flag` on the marker at `(x, y)`.
    pub fn flag((x, y): Xy, flag: Flag) -> Vec<Self> {
        let stroke = |points: &[Xy]| Self::line(points, INK, 1.2);
        match flag {
            Flag::Capped => vec![stroke(&[(x - 3.5, y - 6.5), (x, y - 10.5), (x + 3.5, y - 6.5)])],
            Flag::Diverged => [-5.5, 5.5].map(|dy| stroke(&[(x - 5.5, y - dy), (x + 5.5, y + dy)])).into(),
            Flag::FarFromOptimum => {
                let mut ring = Marker::regular(18, 0.0).outline((x, y), 6.5);
                ring.push(ring[0]);
                vec![Self::line(ring, INK, 0.8)]
            }
        }
    }
}

/// DejaVu Sans with an em of `size`.
pub(super) fn font(size: f64) -> PxScaleFont<&'static FontRef<'static>> {
    static FONT: LazyLock<FontRef> =
        LazyLock::new(|| FontRef::try_from_slice(dejavu::sans::regular()).expect("the embedded font is valid"));
    let ems_per_line = FONT.units_per_em().map_or(1.0, |em| FONT.height_unscaled() / em);
    FONT.as_scaled(size as f32 * ems_per_line)
}

pub(super) fn text_width(text: &str, size: f64) -> f64 {
    let font = font(size);
    text.chars().map(|c| f64::from(font.h_advance(font.glyph_id(c)))).sum()
}

/// `text`, with its middle cut out if it is wider than `width`. The ends are what tell names apart and carry marks.
pub(super) fn fit(text: &str, size: f64, width: f64) -> String {
    if text_width(text, size) <= width {
        return text.into();
    }
    let chars: Vec<char> = text.chars().collect();
    let cut = |kept: usize| chars[..kept].iter().chain(&['…']).chain(&chars[chars.len() - kept..]).collect::<String>();
    (0..=chars.len() / 2).map(cut).take_while(|text| text_width(text, size) <= width).last().unwrap_or_default()
}
