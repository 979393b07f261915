//! Places a figure's title, panels and legend in a width that a paper gives it.

use super::canvas::{self, Align};
use super::legend::Legend;
use super::text::{self, LARGE};
use super::{Figure, Guide, panel};
use crate::Error;
use crate::spec::Size;

/// The most that the panels take together, in points, so that a figure and its caption fit on a page.
const TALLEST: f64 = 520.0;

pub(super) fn svg(figure: &Figure, size: Size) -> Result<String, Error> {
    let (width, columns) = (size.points(), figure.columns.max(1));
    let rows: Vec<_> = figure.panels.chunks(columns).collect();
    let panel_width = width / columns as f64;
    let mut panel_height = 80.0 + 0.3 * panel_width;
    if figure.panels.iter().flatten().any(|panel| matches!(panel.guide, Some(Guide::Diagonal(_)))) {
        panel_height = panel_height.max(panel_width.min(if rows.len() == 1 { 220.0 } else { 170.0 }) - 12.0);
    }
    let titles = figure.panels.iter().flatten().map(|it| text::height(&panel::title(it, panel_width)));
    let headroom = 4.0 + titles.fold(0.0, f64::max);
    let row_height = (headroom + panel_height).min(TALLEST / rows.len() as f64).max(headroom + 70.0);

    let title = text::wrap(&figure.title, LARGE, width - 8.0, 3);
    let top = if title.is_empty() { 0.0 } else { 3.0 + text::height(&title) };
    let bottom = top + rows.len() as f64 * row_height;
    let legend = Legend::of(figure, width);
    canvas::svg((width, bottom + legend.height() + 2.0), |canvas| {
        canvas.paragraph(&title, (width / 2.0, 2.0), LARGE, Align::Centre)?;
        for (row, cells) in rows.iter().enumerate() {
            for (column, cell) in cells.iter().enumerate() {
                let corner = (column as f64 * panel_width, top + row as f64 * row_height);
                cell.iter().try_for_each(|it| panel::draw(canvas, it, corner, (panel_width, row_height), headroom))?;
            }
        }
        legend.draw(canvas, bottom)
    })
}

#[cfg(test)]
mod tests {
    use svg2pdf::usvg::{Group, Node, Options, Rect, Tree};

    use super::super::{AxisSpec, Curve, CurveKind, Flag, Panel, Point, Style};
    use super::*;
    use crate::Scale;

    fn crowded(scale: Scale, values: [f64; 3], columns: usize) -> Figure {
        let long = "a very long name ".repeat(12);
        let axis = AxisSpec { label: long.clone(), scale, categories: Vec::new() };
        let point = |value| Point { flags: vec![Flag::Capped, Flag::Diverged], ..Point::at(value, value) };
        let curve = |index| Curve {
            label: long[..index * 30].into(),
            style: Style::numbered(index),
            kind: CurveKind::Sweep,
            points: values.map(point).into(),
        };
        let curves = (1..4).map(curve).collect();
        let panel = Panel { title: long.clone(), x: axis.clone(), y: axis, curves, ..Panel::default() };
        Figure { title: long, columns, panels: vec![Some(panel); columns + 1] }
    }

    /// Each text, with the box around its ink.
    fn texts(group: &Group) -> Vec<(String, Rect)> {
        let of = |node: &Node| match node {
            Node::Group(group) => texts(group),
            Node::Text(text) => {
                let ink = text.flattened().bounding_box().transform(text.abs_transform());
                vec![(text.chunks()[0].text().into(), ink.unwrap())]
            }
            _ => Vec::new(),
        };
        group.children().iter().flat_map(of).collect()
    }

    #[test]
    fn no_label_is_clipped_or_covers_another() {
        let mut options = Options::default();
        options.fontdb_mut().load_font_data(dejavu::sans::regular().into());
        let sweeps = [[1.0, 2.0, 128_000.0], [-1.2345e200, 0.0, 1e-200], [112_252.03, 112_252.04, 112_260.0], [0.0; 3]];
        for (scale, values) in [Scale::Linear, Scale::Log].into_iter().flat_map(|s| sweeps.map(|values| (s, values))) {
            for (size, columns) in [(Size::Column, 1), (Size::Page, 3)] {
                let tree = Tree::from_str(&svg(&crowded(scale, values, columns), size).unwrap(), &options).unwrap();
                let (texts, page) = (texts(tree.root()), tree.size());
                assert!(texts.len() > 20);
                for (index, (text, ink)) in texts.iter().enumerate() {
                    let is_inside =
                        ink.x().min(ink.y()) >= 0.0 && ink.right() <= page.width() && ink.bottom() <= page.height();
                    let covered = texts[..index].iter().find(|(_, other)| other.intersect(ink).is_some());
                    assert!(is_inside && covered.is_none(), "{scale:?} {values:?} {size:?}: {text} {covered:?}");
                }
            }
        }
    }
}
