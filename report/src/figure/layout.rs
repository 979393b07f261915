//! Places a figure's title, panels and legend.

use super::shape::{Align, Scene, Shape, fit};
use super::{Figure, legend, panel};

const TITLE_SIZE: f64 = 14.0;

pub(super) fn scene(figure: &Figure) -> Scene {
    let columns = figure.columns.max(1);
    let width = columns as f64 * panel::WIDTH;
    let mut shapes = Vec::new();
    let mut top = 2.0;
    if !figure.title.is_empty() {
        let title = fit(&figure.title, TITLE_SIZE, width - 16.0);
        shapes.push(Shape::label(&title, (width / 2.0, 15.0), TITLE_SIZE, Align::Centre));
        top = 26.0;
    }
    for row in figure.panels.chunks(columns) {
        for (column, cell) in row.iter().enumerate() {
            shapes.extend(cell.iter().flat_map(|cell| panel::shapes(cell, (column as f64 * panel::WIDTH, top))));
        }
        top += panel::HEIGHT;
    }
    let (legend, bottom) = legend::shapes(figure, top, width);
    shapes.extend(legend);
    Scene { width, height: bottom + 6.0, shapes }
}

#[cfg(test)]
mod tests {
    use super::super::shape::{Label, text_width};
    use super::super::{AxisSpec, Curve, CurveKind, Flag, Panel, Point, Style};
    use super::*;
    use crate::Scale;

    /// Left, top, right, bottom.
    fn extent(label: &Label) -> [f64; 4] {
        let ((x, y), width, half) = (label.at, text_width(&label.text, label.size), label.size / 2.0);
        match label.align {
            Align::Left => [x, y - half, x + width, y + half],
            Align::Centre => [x - width / 2.0, y - half, x + width / 2.0, y + half],
            Align::Right => [x - width, y - half, x, y + half],
            Align::Upright => [x - half, y - width / 2.0, x + half, y + width / 2.0],
        }
    }

    fn crowded(scale: Scale, values: [f64; 3]) -> Figure {
        let long = "a very long name ".repeat(12);
        let axis = AxisSpec { label: long.clone(), scale, categories: Vec::new() };
        let point = |value| Point { flags: vec![Flag::Capped, Flag::Diverged], ..Point::at(value, value) };
        let curve = |index| Curve {
            label: long[..index * 9].into(),
            style: Style::numbered(index),
            kind: CurveKind::Sweep,
            points: values.map(point).into(),
        };
        let curves = (1..12).map(curve).collect();
        let panel = Panel { title: long.clone(), x: axis.clone(), y: axis, curves, ..Panel::default() };
        Figure { title: long, columns: 2, panels: vec![Some(panel); 3] }
    }

    #[test]
    fn no_label_is_clipped_or_covers_another() {
        let sweeps = [[1.0, 2.0, 128_000.0], [-1.2345e200, 0.0, 1e-200], [112_252.03, 112_252.04, 112_260.0], [0.0; 3]];
        for (scale, values) in [Scale::Linear, Scale::Log].into_iter().flat_map(|s| sweeps.map(|values| (s, values))) {
            let scene = scene(&crowded(scale, values));
            let mut taken: Vec<[f64; 4]> = Vec::new();
            for shape in &scene.shapes {
                let Shape::Label(label) = shape else { continue };
                let [left, top, right, bottom] = extent(label);
                assert!(left >= 0.0 && top >= 0.0 && right <= scene.width && bottom <= scene.height, "{label:?}");
                let apart =
                    |other: &[f64; 4]| right <= other[0] || bottom <= other[1] || left >= other[2] || top >= other[3];
                assert!(taken.iter().all(apart), "{scale:?} {values:?}: {label:?}");
                taken.push([left, top, right, bottom]);
            }
        }
    }
}
