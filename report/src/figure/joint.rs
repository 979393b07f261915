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
        let cell = &mut panels[(place.row - 1) * columns + place.column - 1];
        *cell = figure.panels.first().cloned().flatten().map(titled).map(|panel| overlaid(cell.take(), panel));
    }
    Figure { title: String::new(), columns, panels }
}

/// Two plots share a cell if they have the same axes and no line in common, as when a user's rule was run on its own.
/// Otherwise the later one takes it.
fn overlaid(earlier: Option<Panel>, later: Panel) -> Panel {
    let is_new = |earlier: &Panel| later.curves.iter().all(|new| earlier.curves.iter().all(|it| it.label != new.label));
    let Some(mut panel) = earlier.filter(|it| it.x == later.x && it.y == later.y && is_new(it)) else { return later };
    panel.curves.extend(later.curves);
    panel.notes.extend(later.notes);
    panel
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
