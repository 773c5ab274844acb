//! The colours that tell rivals and parts apart in figures.
//!
//! They are those of Okabe and Ito and of Paul Tol, which readers with colour blindness can tell apart.

use serde::{Deserialize, Serialize};

/// A colour, written as `#0072b2`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct Rgb(pub u32);

impl TryFrom<String> for Rgb {
    type Error = String;

    fn try_from(text: String) -> Result<Rgb, String> {
        let digits = text.strip_prefix('#').filter(|digits| digits.len() == 6);
        let hex = digits.and_then(|digits| u32::from_str_radix(digits, 16).ok());
        hex.map(Rgb).ok_or(format!("`{text}` is no colour; write it as #0072b2"))
    }
}

impl From<Rgb> for String {
    fn from(colour: Rgb) -> String {
        format!("#{:06x}", colour.0)
    }
}

pub const BLUE: u32 = 0x0072B2;
pub const VERMILION: u32 = 0xD55E00;
pub const ORANGE: u32 = 0xE69F00;
pub const GREEN: u32 = 0x009E73;
pub const SKY: u32 = 0x56B4E9;
pub const BLACK: u32 = 0x222222;
pub const INDIGO: u32 = 0x332288;
pub const GREY: u32 = 0x999999;
pub const PINK: u32 = 0xCC79A7;
pub const ROSE: u32 = 0xCC6677;
pub const SAND: u32 = 0xDDCC77;
pub const TEAL: u32 = 0x44AA99;
pub const OLIVE: u32 = 0x999933;
pub const WINE: u32 = 0x882255;
pub const CYAN: u32 = 0x88CCEE;
pub const FOREST: u32 = 0x117733;
pub const NAVY: u32 = 0x004488;
pub const STEEL: u32 = 0x6699CC;
pub const YELLOW: u32 = 0xEECC66;
pub const RED: u32 = 0xCC3311;
pub const PLUM: u32 = 0x663366;
pub const SILVER: u32 = 0xBBBBBB;

/// Those of the built-in rivals, in the order of their markers. Colours that look alike in grey have
/// markers that do not.
pub const OF_RIVALS: [u32; 16] = [
    BLUE, VERMILION, ORANGE, GREEN, SKY, BLACK, INDIGO, GREY, PINK, ROSE, SAND, TEAL, OLIVE, WINE,
    CYAN, FOREST,
];

/// For added rivals, and for series that are no rival.
pub const SPARE: [u32; 8] = [0xAA4499, 0x661100, 0xEE7733, NAVY, 0x997700, STEEL, 0x555555, PLUM];
