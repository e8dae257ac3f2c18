//! Draws a scene as PNG.

use tiny_skia::{
    FillRule, FilterQuality, LineCap, LineJoin, Paint, Path, PathBuilder, Pattern, Pixmap, Rect, SpreadMode,
    Stroke, StrokeDash, Transform,
};

use super::scene::{DASHES, Frame, Point, Scene, Shape, Text, encode_png};
use super::{Color, font};

/// Dots to a CSS pixel. A two-panel figure printed 15 cm wide then has 300 dots an inch.
const ZOOM: f32 = 2.0;

pub fn draw(scene: &Scene) -> Vec<u8> {
    let dots = |length: f64| (length as f32 * ZOOM).max(1.0) as u32;
    let mut canvas = Pixmap::new(dots(scene.width), dots(scene.height))
        .expect("a figure is neither empty nor 2²⁹ dots wide");
    canvas.fill(tiny_skia::Color::WHITE);
    for shape in &scene.shapes {
        // Only shapes with nothing to show are left out.
        let _ = draw_shape(&mut canvas, shape);
    }
    let pixels = canvas.pixels().iter().map(|dot| [dot.red(), dot.green(), dot.blue()]);
    encode_png(canvas.width() as usize, &pixels.collect::<Vec<_>>(), png::Compression::Balanced)
}

fn draw_shape(canvas: &mut Pixmap, shape: &Shape) -> Option<()> {
    let zoom = Transform::from_scale(ZOOM, ZOOM);
    match shape {
        Shape::Lines { runs, color, width, dashed } => {
            let stroke = Stroke {
                width: *width as f32,
                line_cap: LineCap::Round,
                line_join: LineJoin::Round,
                dash: StrokeDash::new(DASHES.map(|length| length as f32).to_vec(), 0.0).filter(|_| *dashed),
                ..Stroke::default()
            };
            canvas.stroke_path(&path(runs)?, &paint(*color), &stroke, zoom, None);
        }
        Shape::Polygons { outlines, color } => {
            canvas.fill_path(&path(outlines)?, &paint(*color), FillRule::Winding, zoom, None);
        }
        Shape::Text(text) => draw_text(canvas, text, zoom),
        Shape::Image { frame, columns, pixels } => draw_image(canvas, *frame, *columns, pixels, zoom)?,
    }
    Some(())
}

fn paint(Color([red, green, blue]): Color) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, u8::MAX);
    paint
}

fn path(runs: &[Vec<Point>]) -> Option<Path> {
    let mut path = PathBuilder::new();
    for run in runs {
        let &(x, y) = run.first()?;
        path.move_to(x as f32, y as f32);
        // A lone point becomes a line of no length, which its round caps make a dot.
        for &(x, y) in &run[usize::from(run.len() > 1)..] {
            path.line_to(x as f32, y as f32);
        }
    }
    path.finish()
}

fn draw_text(canvas: &mut Pixmap, text: &Text, zoom: Transform) {
    let scale = font::scale(text.size) as f32;
    let baseline = zoom
        .pre_translate(text.origin.0 as f32, text.origin.1 as f32)
        .pre_rotate(if text.upright { -90.0 } else { 0.0 })
        .pre_scale(scale, -scale);
    for (glyph, start) in font::glyphs(&text.content) {
        let mut outline = Outline(PathBuilder::new());
        font::outline(glyph, &mut outline);
        if let Some(path) = outline.0.finish() {
            let place = baseline.pre_translate(start as f32, 0.0);
            canvas.fill_path(&path, &paint(Color::BLACK), FillRule::Winding, place, None);
        }
    }
}

fn draw_image(
    canvas: &mut Pixmap,
    frame: Frame,
    columns: usize,
    pixels: &[[u8; 3]],
    zoom: Transform,
) -> Option<()> {
    let mut image = Pixmap::new(columns as u32, (pixels.len() / columns) as u32)?;
    for (dot, &[red, green, blue]) in image.data_mut().chunks_exact_mut(4).zip(pixels) {
        dot.copy_from_slice(&[red, green, blue, u8::MAX]);
    }
    let [left, top, width, height] = [frame.left, frame.top, frame.width, frame.height].map(|v| v as f32);
    let stretch = Transform::from_translate(left, top)
        .pre_scale(width / image.width() as f32, height / image.height() as f32);
    let shader = Pattern::new(image.as_ref(), SpreadMode::Pad, FilterQuality::Bilinear, 1.0, stretch);
    let paint = Paint { shader, ..Paint::default() };
    canvas.fill_rect(Rect::from_xywh(left, top, width, height)?, &paint, zoom, None);
    Some(())
}

struct Outline(PathBuilder);

impl ttf_parser::OutlineBuilder for Outline {
    fn move_to(&mut self, x: f32, y: f32) {
        self.0.move_to(x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.0.line_to(x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.0.quad_to(x1, y1, x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.0.cubic_to(x1, y1, x2, y2, x, y);
    }

    fn close(&mut self) {
        self.0.close();
    }
}
