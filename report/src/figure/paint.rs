//! Draws a scene with plotters, as SVG and as PNG.

use ab_glyph::{ScaleFont, point};
use plotters::coord::Shift;
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::palette;
use super::shape::{self, Align, Label, Scene, Shape, Xy};
use super::style::INK;
use crate::Error;

/// plotters takes whole coordinates, so the SVG has this many units to a pixel.
const SVG_ZOOM: f64 = 5.0;
/// Gives 240 dots an inch at the SVG's size.
const PNG_ZOOM: f64 = 2.5;
/// The SVG backend divides every font size by this.
const SVG_FONT_FACTOR: f64 = 1.24;

const FONTS: &str = "DejaVu Sans, Arial, sans-serif";

type Area<Backend> = DrawingArea<Backend, Shift>;

pub(super) fn svg(scene: &Scene) -> Result<String, Error> {
    let mut svg = String::new();
    let (width, height) = size(scene, SVG_ZOOM);
    paint(scene, SVGBackend::with_string(&mut svg, (width, height)), SVG_ZOOM, svg_label)?;
    // What plotters repeats on every element is said once, on the root.
    let font = format!(r#" font-family="{FONTS}""#);
    let svg = svg.replace(r#"<polyline fill="none""#, "<polyline").replace(&font, "").replace(r#" opacity="1""#, "");
    let root =
        format!(r#"width="{}" height="{}" fill="none" stroke-linejoin="round"{font}"#, scene.width, scene.height);
    Ok(svg.replacen(&format!(r#"width="{width}" height="{height}""#), &root, 1))
}

pub(super) fn png(scene: &Scene) -> Result<Vec<u8>, Error> {
    let (width, height) = size(scene, PNG_ZOOM);
    let mut pixels = vec![0; width as usize * height as usize * 3];
    paint(scene, BitMapBackend::with_buffer(&mut pixels, (width, height)), PNG_ZOOM, bitmap_label)?;
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width, height);
    let (palette, pixels) = palette::indexed(&pixels);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_palette(palette);
    // On flat colours, unfiltered rows compress best.
    encoder.set_filter(png::Filter::NoFilter);
    let mut writer = encoder.write_header().map_err(failure)?;
    writer.write_image_data(&pixels).map_err(failure)?;
    writer.finish().map_err(failure)?;
    Ok(file)
}

fn failure(cause: impl std::fmt::Display) -> Error {
    Error::Draw(cause.to_string())
}

fn size(scene: &Scene, zoom: f64) -> (u32, u32) {
    ((scene.width * zoom) as u32, (scene.height * zoom) as u32)
}

fn zoomed((x, y): Xy, zoom: f64) -> (i32, i32) {
    ((x * zoom).round() as i32, (y * zoom).round() as i32)
}

/// Drops the points of a long line that nearly touch the one before: rounded to whole dots, they would make it ragged.
fn thinned(points: &[Xy]) -> Vec<Xy> {
    let mut kept = points.to_vec();
    if points.len() > 30 {
        kept.dedup_by(|next, last| (next.0 - last.0).hypot(next.1 - last.1) < 2.0);
        kept.extend(points.last());
    }
    kept
}

fn paint<Backend: DrawingBackend>(
    scene: &Scene,
    backend: Backend,
    zoom: f64,
    draw_label: fn(&Area<Backend>, &Label) -> Result<(), Error>,
) -> Result<(), Error> {
    let area = backend.into_drawing_area();
    area.fill(&WHITE).map_err(failure)?;
    let path = |points: &[Xy]| {
        let mut path: Vec<_> = points.iter().map(|&point| zoomed(point, zoom)).collect();
        path.dedup();
        Some(path).filter(|path| path.len() > 1)
    };
    for shape in &scene.shapes {
        let drawn = match shape {
            Shape::Label(label) => {
                draw_label(&area, label)?;
                continue;
            }
            Shape::Area { corners, colour } => {
                path(corners).map(|path| area.draw(&Polygon::new(path, colour.filled())))
            }
            Shape::Line { points, colour, width, dashed } => path(&thinned(points)).map(|path| {
                let stroke = colour.stroke_width((width * zoom).round() as u32);
                if *dashed {
                    area.draw(&DashedPathElement::new(path, (6.0 * zoom) as u32, (3.5 * zoom) as u32, stroke))
                } else {
                    area.draw(&PathElement::new(path, stroke))
                }
            }),
        };
        drawn.transpose().map_err(failure)?;
    }
    area.present().map_err(failure)
}

fn svg_label(area: &Area<SVGBackend>, label: &Label) -> Result<(), Error> {
    let (anchor, turn) = match label.align {
        Align::Left => (HPos::Left, FontTransform::None),
        Align::Centre => (HPos::Center, FontTransform::None),
        Align::Right => (HPos::Right, FontTransform::None),
        Align::Upright => (HPos::Center, FontTransform::Rotate270),
    };
    let font = (FONTS, label.size * SVG_ZOOM * SVG_FONT_FACTOR).into_font().transform(turn);
    let style = font.color(&INK).pos(Pos::new(anchor, VPos::Center));
    area.draw_text(&label.text, &style, zoomed(label.at, SVG_ZOOM)).map_err(failure)
}

/// Sets the glyphs itself: plotters' own bitmap text ignores their side bearings, which spaces letters unevenly.
fn bitmap_label(area: &Area<BitMapBackend>, label: &Label) -> Result<(), Error> {
    let size = label.size * PNG_ZOOM;
    let font = shape::font(size);
    let width = shape::text_width(&label.text, size) as f32;
    let mut pen = match label.align {
        Align::Left => 0.0,
        Align::Centre | Align::Upright => -width / 2.0,
        Align::Right => -width,
    };
    let mut dots = Vec::new();
    for character in label.text.chars() {
        let mut glyph = font.scaled_glyph(character);
        // The baseline is half an x-height below the middle, as in the SVG.
        glyph.position = point(pen, (0.27 * size as f32).round());
        pen += font.h_advance(glyph.id);
        if let Some(outline) = font.outline_glyph(glyph) {
            let corner = outline.px_bounds().min;
            outline.draw(|x, y, cover| dots.push((corner.x as i32 + x as i32, corner.y as i32 + y as i32, cover)));
        }
    }
    let (x, y) = zoomed(label.at, PNG_ZOOM);
    dots.into_iter().filter(|(.., cover)| *cover > 0.01).try_for_each(|(along, below, cover)| {
        let at = if label.align == Align::Upright { (x + below, y - along) } else { (x + along, y + below) };
        area.draw_pixel(at, &INK.mix(cover.min(1.0).into())).map_err(failure)
    })
}
