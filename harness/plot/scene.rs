//! A figure reduced to what both back ends can draw, in CSS pixels from the top left.

use super::Color;

pub type Point = (f64, f64);

pub struct Scene {
    pub width: f64,
    pub height: f64,
    pub shapes: Vec<Shape>,
}

pub enum Shape {
    /// Open lines. A run of one point is a dot as wide as the line.
    Lines {
        runs: Vec<Vec<Point>>,
        color: Color,
        width: f64,
        dashed: bool,
    },
    /// Filled polygons.
    Polygons {
        outlines: Vec<Vec<Point>>,
        color: Color,
    },
    Text(Text),
    /// Rows of RGB pixels from the top, stretched over `frame`.
    Image {
        frame: Frame,
        columns: usize,
        pixels: Vec<[u8; 3]>,
    },
}

/// Lengths of a dash and of the gap after it.
pub const DASHES: [f64; 2] = [4.0, 4.0];

/// A line of black text.
pub struct Text {
    pub content: String,
    /// Where its baseline starts.
    pub origin: Point,
    pub size: f64,
    /// Whether it reads upwards.
    pub upright: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Frame {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
}

impl Frame {
    pub fn right(&self) -> f64 {
        self.left + self.width
    }

    pub fn bottom(&self) -> f64 {
        self.top + self.height
    }

    /// The point at fractions of the width and height, from the bottom left.
    pub fn at(&self, x: f64, y: f64) -> Point {
        (self.left + x * self.width, self.bottom() - y * self.height)
    }

    pub fn outline(&self) -> Vec<Point> {
        [(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0), (0.0, 0.0)].map(|(x, y)| self.at(x, y)).to_vec()
    }
}

/// Encodes rows of RGB pixels as a PNG file.
pub fn encode_png(columns: usize, pixels: &[[u8; 3]], effort: png::Compression) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, columns as u32, (pixels.len() / columns) as u32);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(effort);
    encoder
        .write_header()
        .and_then(|mut writer| writer.write_image_data(pixels.as_flattened()))
        .expect("whole rows of pixels can be encoded into memory");
    file
}
