//! One colour and one marker for each method, the same in every figure.

use std::f64::consts::TAU;

use plotters::style::RGBColor;

use super::shape::Xy;
use crate::names::Variant;

pub(super) const INK: RGBColor = RGBColor(0x1c, 0x1f, 0x23);

/// In the order of the methods. The colours are Okabe and Ito's, with an olive and an indigo of Tol's: all are meant
/// for colour-blind readers, and the markers tell the methods apart in grey too.
const PALETTE: [(RGBColor, Marker); 9] = [
    (RGBColor(0x66, 0x66, 0x66), Marker::regular(4, 0.125)),
    (RGBColor(0x56, 0xb4, 0xe9), Marker::regular(3, 0.0)),
    (RGBColor(0x00, 0x9e, 0x73), Marker::regular(4, 0.0)),
    (RGBColor(0x00, 0x72, 0xb2), Marker::regular(3, 0.5)),
    (RGBColor(0xd5, 0x5e, 0x00), Marker::regular(14, 0.0)),
    (RGBColor(0x99, 0x99, 0x33), Marker::regular(3, 0.75)),
    (RGBColor(0xe6, 0x9f, 0x00), Marker::regular(3, 0.25)),
    (RGBColor(0xcc, 0x79, 0xa7), Marker::regular(5, 0.0)),
    (RGBColor(0x33, 0x22, 0x88), Marker::star(5)),
];

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Style {
    pub(super) colour: RGBColor,
    pub(super) marker: Option<Marker>,
    /// Dashes the line and hollows the marker.
    pub(super) dashed: bool,
}

impl Style {
    /// For a line that is not a method's: a guide, or the oracle.
    pub const REFERENCE: Self = Self { colour: INK, marker: None, dashed: true };

    pub fn of(variant: Variant) -> Self {
        let Some(position) = variant.position() else {
            // A method that is not in the palette still looks the same everywhere.
            let hash = variant.method.bytes().map(usize::from).sum::<usize>();
            return Self { marker: Some(Marker::star(4 + 2 * (hash % 2))), ..Self::numbered(hash % PALETTE.len()) };
        };
        Self { dashed: variant.released, ..Self::numbered(position) }
    }

    /// For the lines of a plot that compares something other than methods.
    pub fn numbered(index: usize) -> Self {
        let round = index / PALETTE.len();
        let (colour, marker) = (PALETTE[index % PALETTE.len()].0, PALETTE[(index + round) % PALETTE.len()].1);
        Self { colour, marker: Some(marker), dashed: round % 2 == 1 }
    }
}

/// A regular polygon or star.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Marker {
    corners: usize,
    /// Clockwise from a corner at the top, in whole turns.
    turn: f64,
    is_star: bool,
}

impl Marker {
    pub const fn regular(corners: usize, turn: f64) -> Self {
        Self { corners, turn, is_star: false }
    }

    const fn star(tips: usize) -> Self {
        Self { corners: 2 * tips, turn: 0.0, is_star: true }
    }

    /// The corners of a marker that has the area of a circle with this `radius`.
    pub fn outline(self, centre: Xy, radius: f64) -> Vec<Xy> {
        let step = TAU / self.corners as f64;
        let inner = if self.is_star { 0.5 } else { 1.0 };
        let reach = radius * (step / (step.sin() * inner)).sqrt();
        let corner = |index: usize| {
            let (sin, cos) = (self.turn * TAU + index as f64 * step).sin_cos();
            let reach = if index % 2 == 1 { reach * inner } else { reach };
            (centre.0 + reach * sin, centre.1 - reach * cos)
        };
        (0..self.corners).map(corner).collect()
    }
}
