//! Figures that are made of several plots.

use super::style::Dash;
use super::{Figure, Flag, Panel, Point};
use crate::Placement;

/// One figure from the first panel of each plot, each in its cell.
pub(crate) fn assemble(parts: &[(&Placement, &Figure)]) -> Figure {
    let columns = parts.iter().map(|(place, _)| place.column).max().unwrap_or(1);
    let rows = parts.iter().map(|(place, _)| place.row).max().unwrap_or(1);
    let mut panels = vec![None; rows * columns];
    for (place, figure) in parts {
        let titled = |first: Panel| {
            let titles: Vec<&str> = [&*figure.title, &first.title].into_iter().filter(|it| !it.is_empty()).collect();
            Panel { title: titles.join(", "), ..first }
        };
        panels[(place.row - 1) * columns + place.column - 1] = figure.panels.first().cloned().flatten().map(titled);
    }
    Figure { title: String::new(), columns, panels }
}

/// The figure as the paper would draw it: one line for each method, without ranges or marks of accuracy.
pub(crate) fn plain(figure: &Figure) -> Figure {
    let mut figure = figure.clone();
    for panel in figure.panels.iter_mut().flatten() {
        // Another estimate has its method's colour and marker, on a broken line.
        let solid: Vec<_> = panel.curves.iter().map(|it| it.style).filter(|style| style.dash == Dash::Solid).collect();
        panel.curves.retain(|curve| {
            let style = curve.style;
            style.dash == Dash::Solid || !solid.iter().any(|it| (it.colour, it.marker) == (style.colour, style.marker))
        });
        for point in panel.curves.iter_mut().flat_map(|curve| &mut curve.points) {
            let flags = point.flags.iter().copied().filter(|&flag| flag != Flag::FarFromOptimum).collect();
            *point = Point { flags, ..Point::at(point.x, point.y) };
        }
    }
    figure
}
