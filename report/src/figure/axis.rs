//! The range and the ticks of an axis.

use super::AxisSpec;
use crate::{Scale, names};

/// Whether a value has a place on an axis. The bound keeps differences and margins finite.
pub(super) fn can_show(scale: Scale, value: f64) -> bool {
    value.abs() < 1e300 && (scale == Scale::Linear || value > 1e-300)
}

pub(super) struct Axis {
    scale: Scale,
    /// The ends, as logarithms on a log axis.
    ends: (f64, f64),
    pub ticks: Vec<(f64, String)>,
    pub minor_ticks: Vec<f64>,
}

impl Axis {
    /// An axis that holds all `values` that it can show, with margins given as shares of their span.
    pub fn new(spec: &AxisSpec, values: impl Iterator<Item = f64>, margins: (f64, f64)) -> Self {
        let scale = spec.scale;
        if !spec.categories.is_empty() {
            let ticks = spec.categories.iter().enumerate().map(|(at, name)| (at as f64, name.clone())).collect();
            return Self { scale, ends: (-0.5, spec.categories.len() as f64 - 0.5), ticks, minor_ticks: Vec::new() };
        }
        let places = values.filter(|&value| can_show(scale, value)).map(|value| place(scale, value));
        let (low, high) = places.map(|at| (at, at)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((0.0, 1.0));
        let least_span = match scale {
            Scale::Log => 0.4,
            Scale::Linear if high > low => (1e-4 * high.abs()).max(1e-290),
            Scale::Linear => high.abs().max(1.0),
        };
        let span = (high - low).max(least_span);
        let slack = (span - (high - low)) / 2.0;
        let ends = (low - slack - margins.0 * span, high + slack + margins.1 * span);
        let mut axis = Self { scale, ends, ticks: Vec::new(), minor_ticks: Vec::new() };
        match scale {
            Scale::Linear => axis.tick_evenly(),
            Scale::Log => axis.tick_decades(),
        }
        axis
    }

    /// From 0 at the low end to 1 at the high end. What has no place is put at the nearer end.
    pub fn share(&self, value: f64) -> f64 {
        let share = (place(self.scale, value) - self.ends.0) / (self.ends.1 - self.ends.0);
        if share.is_nan() { 0.0 } else { share.clamp(0.0, 1.0) }
    }

    pub fn holds(&self, value: f64) -> bool {
        (self.ends.0..=self.ends.1).contains(&place(self.scale, value))
    }

    /// Puts the ticks at the swept values themselves if they are a few whole numbers, such as 2, 4, 8 workers.
    pub fn tick_at_sweep(&mut self, values: &[f64]) {
        let are_counts = values.iter().all(|value| value.fract() == 0.0 && *value < 1e7);
        let are_decades = values.iter().all(|value| (value.log10() - value.log10().round()).abs() < 1e-9);
        if self.scale == Scale::Log && (1..=12).contains(&values.len()) && are_counts && !are_decades {
            self.ticks = values.iter().map(|&value| (value, names::exact(value))).collect();
            self.minor_ticks.clear();
        }
    }

    fn tick_evenly(&mut self) {
        let rough = (self.ends.1 - self.ends.0) / 7.0;
        let power = 10f64.powf(rough.log10().floor());
        let step = [1.0, 2.0, 5.0].into_iter().map(|m| m * power).find(|&step| step >= rough).unwrap_or(10.0 * power);
        let multiples = (self.ends.0 / step).ceil() as i64..=(self.ends.1 / step).floor() as i64;
        self.ticks = multiples.map(|multiple| multiple as f64 * step).map(|at| (at, names::exact(at))).collect();
    }

    fn tick_decades(&mut self) {
        let span = self.ends.1 - self.ends.0;
        let decades = self.ends.0.floor() as i32..=self.ends.1.ceil() as i32;
        let multiples = |mantissas: &[u8], stride: i32| -> Vec<(u8, i32, f64)> {
            let decades = decades.clone().filter(|decade| decade % stride == 0);
            let all = decades.flat_map(|e| mantissas.iter().map(move |&m| (m, e, f64::from(m) * 10f64.powi(e))));
            all.filter(|&(_, _, value)| self.holds(value)).collect()
        };
        let stride = [1, 2, 5, 10, 20, 50].into_iter().find(|&stride| span / f64::from(stride) < 9.5).unwrap_or(100);
        let labelled = match span {
            ..0.9 => multiples(&[1, 2, 3, 5, 7], 1),
            ..2.5 => multiples(&[1, 2, 5], 1),
            _ => multiples(&[1], stride),
        };
        let minor = match span {
            ..9.5 => multiples(&[2, 3, 4, 5, 6, 7, 8, 9], 1),
            ..50.0 => multiples(&[1], 1),
            _ => Vec::new(),
        };
        let plain = labelled.iter().all(|(_, decade, _)| (-2..=3).contains(decade));
        let label = |mantissa, decade, value| match mantissa {
            _ if plain => names::exact(value),
            1 => format!("10{}", superscript(decade)),
            _ => format!("{mantissa}×10{}", superscript(decade)),
        };
        self.ticks = labelled.into_iter().map(|(m, decade, value)| (value, label(m, decade, value))).collect();
        self.minor_ticks = minor.into_iter().map(|(_, _, value)| value).collect();
    }
}

fn place(scale: Scale, value: f64) -> f64 {
    match scale {
        Scale::Linear => value,
        Scale::Log => value.log10(),
    }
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
