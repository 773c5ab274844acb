//! One colour for each algorithm, in every figure.
//!
//! The colours are those of Okabe and Ito and of Paul Tol, which readers with colour blindness can
//! tell apart. Algorithms share one only if no built-in figure shows them together.

use plotters::style::RGBColor;

const PALETTE: [(u32, &[&str]); 16] = [
    (
        0x0072B2,
        &[
            "mpmgjn",
            "2-btree",
            "unnest",
            "top-k-sindex",
            "structure-index",
            "self-links",
            "rstar-bfs",
        ],
    ),
    (
        0xD55E00,
        &[
            "merge",
            "2-relation",
            "unnest-zigzag",
            "top-k",
            "structure-index:label",
            "pipe-seek",
            "bplus-psp-100",
        ],
    ),
    (
        0xE69F00,
        &[
            "hash",
            "4-relation",
            "zigzag-unnest",
            "top-k-bag",
            "structure-index:a2",
            "pipe-drop",
            "rstar2-bfs",
        ],
    ),
    (0x009E73, &["inlj", "4-btree", "mixed:calibrated", "tuned-2", "skipping"]),
    (0x56B4E9, &["stack-tree", "joins", "structure-index:scan", "unnest-zigzag:ends", "self"]),
    (0xCC79A7, &["sql-cover", "navigate", "pipe"]),
    (0x882255, &["sql-2col", "mixed", "rstar2", "tuned-avx2"]),
    (0x222222, &["tuned", "auto"]),
    (0x999999, &["no-index", "full", "input"]),
    (0x332288, &["bplus"]),
    (0x44AA99, &["bplus-sp", "tuned-portable"]),
    (0xDDCC77, &["bplus-psp", "zigzag-memory"]),
    (0xCC6677, &["rstar"]),
    (0x999933, &["zigzag"]),
    (0x88CCEE, &["rstar-bulk"]),
    (0x117733, &["rstar2-bulk"]),
];

/// For names that the lab does not know, such as a user's join, by their order in the figure.
const OTHERS: [u32; 4] = [0xAA4499, 0x117733, 0x661100, 0x6699CC];

fn rgb(hex: u32) -> RGBColor {
    RGBColor((hex >> 16) as u8, (hex >> 8) as u8, hex as u8)
}

pub(super) fn blend(from: RGBColor, to: RGBColor, share: f64) -> RGBColor {
    let mix = |a: u8, b: u8| (f64::from(a) + (f64::from(b) - f64::from(a)) * share).round() as u8;
    RGBColor(mix(from.0, to.0), mix(from.1, to.1), mix(from.2, to.2))
}

/// The colour of each series. A series may be `algorithm.metric`; a colour that comes again is paler.
pub(super) fn of_series(series: &[String]) -> Vec<RGBColor> {
    let (mut taken, mut others) = (Vec::new(), 0);
    let colour = |name: &String| {
        let algorithm = name.split('.').next().unwrap_or(name);
        let hex = PALETTE
            .iter()
            .find(|(_, names)| names.contains(&algorithm))
            .map(|known| known.0)
            .unwrap_or_else(|| {
                others += 1;
                OTHERS[(others - 1) % OTHERS.len()]
            });
        let repeats = taken.iter().filter(|&&earlier| earlier == hex).count();
        taken.push(hex);
        blend(rgb(0xFFFFFF), rgb(hex), 0.6f64.powi(repeats as i32))
    };
    series.iter().map(colour).collect()
}

/// From pale to dark, for a `share` from 0 to 1.
pub(super) fn ramp(share: f64) -> RGBColor {
    let stops = [0xFFFFE5, 0xFEE391, 0xFB9A29, 0xCC4C02, 0x662506].map(rgb);
    let at = share.clamp(0.0, 0.999) * (stops.len() - 1) as f64;
    blend(stops[at as usize], stops[at as usize + 1], at.fract())
}

/// Black or white, whichever reads on `background`.
pub(super) fn ink_on(RGBColor(red, green, blue): RGBColor) -> RGBColor {
    let brightness = 0.299 * f64::from(red) + 0.587 * f64::from(green) + 0.114 * f64::from(blue);
    rgb(if brightness > 135.0 { 0 } else { 0xFFFFFF })
}
