//! An axis for plotters' charts: its range, and which values get a tick.

use std::ops::Range;

use plotters::coord::combinators::{IntoLogRange, LogCoord};
use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};
use plotters::coord::types::RangedCoordf64;

use super::{AxisSpec, text};
use crate::{Scale, names};

/// Whether a value has a place on an axis. The bound keeps differences and margins finite.
pub(super) fn can_show(scale: Scale, value: f64) -> bool {
    value.abs() < 1e300 && (scale == Scale::Linear || value > 1e-300)
}

/// One type for both scales, since an experiment file chooses between them at run time.
#[derive(Clone)]
pub(super) struct Axis {
    scale: Scale,
    ends: Range<f64>,
    pub ticks: Vec<(f64, String)>,
}

impl Axis {
    pub fn linear(ends: Range<f64>, ticks: Vec<(f64, String)>) -> Self {
        Self { scale: Scale::Linear, ends, ticks }
    }

    /// An axis that holds all `values` that it can show, with margins given as shares of their span.
    pub fn new(spec: &AxisSpec, values: impl Iterator<Item = f64>, margins: (f64, f64)) -> Self {
        let scale = spec.scale;
        if !spec.categories.is_empty() {
            let ticks = spec.categories.iter().enumerate().map(|(at, name)| (at as f64, name.clone())).collect();
            return Self::linear(-0.5..spec.categories.len() as f64 - 0.5, ticks);
        }
        let values = values.filter(|&value| can_show(scale, value));
        let places = values.map(|value| if scale == Scale::Log { value.log10() } else { value });
        let (low, high) = places.map(|at| (at, at)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((0.0, 1.0));
        let least_span = match scale {
            Scale::Log => 0.4,
            Scale::Linear if high > low => (1e-4 * high.abs()).max(1e-290),
            Scale::Linear => high.abs().max(1.0),
        };
        let span = (high - low).max(least_span);
        let slack = (span - (high - low)) / 2.0;
        let ends = low - slack - margins.0 * span..high + slack + margins.1 * span;
        if scale == Scale::Linear {
            return Self::linear(ends.clone(), even_ticks(ends));
        }
        let exponents = ends.start.max(-305.0)..ends.end.min(305.0);
        Self { scale, ends: 10f64.powf(exponents.start)..10f64.powf(exponents.end), ticks: decade_ticks(exponents) }
    }

    pub fn holds(&self, value: f64) -> bool {
        self.ends.contains(&value)
    }

    /// Puts the ticks at the swept values themselves if they are a few whole numbers, such as 2, 4, 8 workers.
    pub fn tick_at_sweep(&mut self, values: &[f64]) {
        let are_counts = values.iter().all(|value| value.fract() == 0.0 && *value < 1e7);
        let are_decades = values.iter().all(|value| (value.log10() - value.log10().round()).abs() < 1e-9);
        if self.scale == Scale::Log && (1..=12).contains(&values.len()) && are_counts && !are_decades {
            let in_thousands = values.iter().all(|value| value % 1000.0 == 0.0);
            let label = |value: f64| if in_thousands { format!("{}k", value / 1000.0) } else { names::exact(value) };
            self.ticks = values.iter().map(|&value| (value, label(value))).collect();
        }
    }

    /// Keeps every n-th tick, for the least n at which no labels touch on an axis of this `length`, and none reaches
    /// more than `overhang` past an end. `extent` is the room that a label takes along the axis.
    pub fn thin(&mut self, length: f64, overhang: f64, extent: impl Fn(&str) -> f64) {
        let span = |(value, label): &(f64, String)| {
            let middle = length * f64::from(self.map(value, (0, 10_000))) / 10_000.0;
            (middle - extent(label) / 2.0, middle + extent(label) / 2.0)
        };
        let is_inside = |tick: &&(f64, String)| span(tick).0 >= -overhang && span(tick).1 <= length + overhang;
        let inside: Vec<_> = self.ticks.iter().filter(is_inside).cloned().collect();
        let every = |stride: usize| inside.iter().step_by(stride).cloned().collect::<Vec<_>>();
        let are_apart = |ticks: &Vec<_>| ticks.windows(2).all(|two| span(&two[0]).1 + 2.0 <= span(&two[1]).0);
        self.ticks = (1..=inside.len()).map(every).find(are_apart).unwrap_or_default();
    }

    pub fn widest_label(&self) -> f64 {
        self.ticks.iter().map(|(_, label)| text::width(label, text::SMALL)).fold(0.0, f64::max)
    }
}

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    /// What has no place is put at the nearer end.
    fn map(&self, value: &f64, limit: (i32, i32)) -> i32 {
        let value = value.max(self.ends.start).min(self.ends.end);
        match self.scale {
            Scale::Linear => RangedCoordf64::from(self.range()).map(&value, limit),
            Scale::Log => LogCoord::from(self.range().log_scale()).map(&value, limit),
        }
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        self.ticks.iter().filter(|_| !hint.weight().allow_light_points()).map(|(value, _)| *value).collect()
    }

    fn range(&self) -> Range<f64> {
        self.ends.clone()
    }
}

impl ValueFormatter<f64> for Axis {
    fn format_ext(&self, value: &f64) -> String {
        self.ticks.iter().find(|(at, _)| at == value).map(|(_, label)| label.clone()).unwrap_or_default()
    }
}

/// plotters' ticks, found on a range of a few hundred: it takes a very short one for a point.
fn even_ticks(ends: Range<f64>) -> Vec<(f64, String)> {
    let unit = 10f64.powf((ends.end - ends.start).log10().floor() - 2.0);
    let ticks = RangedCoordf64::from(ends.start / unit..ends.end / unit).key_points(7_usize);
    // Adding zero turns −0 into 0.
    ticks.into_iter().map(|tick| tick.round() * unit + 0.0).map(|value| (value, names::exact(value))).collect()
}

/// Round values between two powers of ten. plotters' own leave out all below 2e-16, and can be none within a decade.
fn decade_ticks(exponents: Range<f64>) -> Vec<(f64, String)> {
    let span = exponents.end - exponents.start;
    let stride = [1, 2, 5, 10, 20, 50].into_iter().find(|&stride| span / f64::from(stride) < 9.5).unwrap_or(100);
    let mantissas: &[u8] = match span {
        ..0.9 => &[1, 2, 3, 5, 7],
        ..2.5 => &[1, 2, 5],
        _ => &[1],
    };
    let decades = (exponents.start.floor() as i32..=exponents.end.ceil() as i32).filter(|decade| decade % stride == 0);
    let all = decades.flat_map(|decade| mantissas.iter().map(move |&mantissa| (f64::from(mantissa), decade)));
    let inside: Vec<_> =
        all.filter(|&(mantissa, decade)| exponents.contains(&(mantissa.log10() + f64::from(decade)))).collect();
    let plain = inside.iter().all(|(_, decade)| (-2..=3).contains(decade));
    let tick = |(mantissa, decade): (f64, i32)| {
        let value = mantissa * 10f64.powi(decade);
        let label = match mantissa {
            _ if plain => names::exact(value),
            1.0 => format!("10{}", superscript(decade)),
            _ => format!("{mantissa}×10{}", superscript(decade)),
        };
        (value, label)
    };
    inside.into_iter().map(tick).collect()
}

fn superscript(exponent: i32) -> String {
    const DIGITS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    exponent.to_string().chars().map(|c| c.to_digit(10).map_or('⁻', |digit| DIGITS[digit as usize])).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(scale: Scale, values: &[f64]) -> Vec<String> {
        let axis = Axis::new(&AxisSpec { scale, ..AxisSpec::default() }, values.iter().copied(), (0.05, 0.05));
        axis.ticks.into_iter().map(|(_, label)| label).collect()
    }

    #[test]
    fn ticks_are_round_numbers() {
        assert_eq!(labels(Scale::Log, &[1e-2, 1e4]), ["10⁻²", "10⁻¹", "10⁰", "10¹", "10²", "10³", "10⁴"]);
        assert_eq!(labels(Scale::Log, &[18.0, 1000.0]), ["20", "50", "100", "200", "500", "1000"]);
        assert_eq!(labels(Scale::Linear, &[0.05, 0.8]), ["0.2", "0.4", "0.6", "0.8"]);
    }

    #[test]
    fn any_values_get_a_readable_number_of_distinct_ticks() {
        let awkward = [0.0, -3.0, 1e-299, 5e-324, 1.0, 1.0 + 1e-15, 37.0, 9e299, -9e299, f64::NAN, f64::INFINITY];
        for scale in [Scale::Linear, Scale::Log] {
            for pair in awkward.iter().flat_map(|&a| awkward.map(|b| [a, b])) {
                let labels = labels(scale, &pair);
                assert!((2..=11).contains(&labels.len()), "{scale:?} {pair:?}: {labels:?}");
                assert!(labels.windows(2).all(|two| two[0] != two[1]), "{scale:?} {pair:?}: {labels:?}");
            }
        }
    }
}
