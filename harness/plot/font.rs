//! The embedded font, DejaVu Sans: widths and outlines of glyphs.

use std::sync::LazyLock;

use ttf_parser::{Face, GlyphId, OutlineBuilder};

static FACE: LazyLock<Face<'static>> =
    LazyLock::new(|| Face::parse(dejavu::sans::regular(), 0).expect("the embedded font is valid"));

/// Pixels per font unit at a font size.
pub fn scale(size: f64) -> f64 {
    size / f64::from(FACE.units_per_em())
}

fn glyph_and_advance(character: char) -> (GlyphId, u32) {
    let character = if character.is_control() { ' ' } else { character };
    let glyph = FACE.glyph_index(character).unwrap_or_default();
    (glyph, FACE.glyph_hor_advance(glyph).map_or(0, u32::from))
}

/// The glyphs of `text`, each with its distance from the start in font units.
pub fn glyphs(text: &str) -> impl Iterator<Item = (u16, u32)> {
    text.chars().scan(0, |pen, character| {
        let (glyph, advance) = glyph_and_advance(character);
        let start = *pen;
        *pen += advance;
        Some((glyph.0, start))
    })
}

/// The width of `text` in pixels.
pub fn width(text: &str, size: f64) -> f64 {
    let advances = text.chars().map(|c| f64::from(glyph_and_advance(c).1));
    advances.sum::<f64>() * scale(size)
}

/// `text`, cut with an ellipsis if it is wider than `room`.
pub fn shorten(text: &str, size: f64, room: f64) -> String {
    if width(text, size) <= room {
        return text.to_owned();
    }
    let limit = (room - width("…", size)) / scale(size);
    let starts = glyphs(text).take_while(|&(_, start)| f64::from(start) <= limit);
    let fitting = starts.count().saturating_sub(1);
    text.chars().take(fitting).chain(['…']).collect()
}

/// Traces a glyph in font units, with y upwards.
pub fn outline(glyph: u16, builder: &mut dyn OutlineBuilder) {
    FACE.outline_glyph(GlyphId(glyph), builder);
}
