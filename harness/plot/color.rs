//! Colours that stay apart with every common form of colour blindness.

use std::fmt;

/// An sRGB colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Color(pub(super) [u8; 3]);

/// The hues are those of Okabe and Ito's palette.
impl Color {
    pub const BLUE: Self = Self([0x00, 0x72, 0xb2]);
    pub const VERMILION: Self = Self([0xd5, 0x5e, 0x00]);
    pub const GREEN: Self = Self([0x00, 0x9e, 0x73]);
    pub const PURPLE: Self = Self([0xcc, 0x79, 0xa7]);
    pub const ORANGE: Self = Self([0xe6, 0x9f, 0x00]);
    pub const SKY: Self = Self([0x56, 0xb4, 0xe9]);
    pub const BLACK: Self = Self([0x00; 3]);
    pub const GREY: Self = Self([0x80; 3]);
    pub(super) const WHITE: Self = Self([0xff; 3]);

    const CYCLE: [Self; 7] =
        [Self::BLUE, Self::VERMILION, Self::GREEN, Self::PURPLE, Self::ORANGE, Self::SKY, Self::BLACK];

    /// The colour that the series at `index` gets by default.
    pub fn nth(index: usize) -> Self {
        Self::CYCLE[index % Self::CYCLE.len()]
    }

    /// A ramp from dark violet (0) to yellow (1), for ordered values. It follows viridis, whose
    /// lightness rises steadily. On white paper, lines stay legible up to about 0.85.
    pub fn ramp(fraction: f64) -> Self {
        const KNOTS: [Color; 9] = [
            Color([68, 1, 84]),
            Color([71, 45, 123]),
            Color([59, 82, 139]),
            Color([44, 114, 142]),
            Color([33, 145, 140]),
            Color([40, 174, 128]),
            Color([94, 201, 98]),
            Color([173, 220, 48]),
            Color([253, 231, 37]),
        ];
        let place = fraction.clamp(0.0, 1.0) * (KNOTS.len() - 1) as f64;
        let knot = (place as usize).min(KNOTS.len() - 2);
        KNOTS[knot].mix(KNOTS[knot + 1], place - knot as f64)
    }

    /// A pale version, for fills.
    pub(super) fn tint(self) -> Self {
        self.mix(Self::WHITE, 0.75)
    }

    fn mix(self, other: Self, share: f64) -> Self {
        Self(std::array::from_fn(|i| {
            (f64::from(self.0[i]) * (1.0 - share) + f64::from(other.0[i]) * share + 0.5) as u8
        }))
    }
}

impl fmt::Display for Color {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [red, green, blue] = self.0;
        write!(f, "#{red:02x}{green:02x}{blue:02x}")
    }
}
