//! The colours of series and of heat maps.

use crate::spec::{palette::SPARE, rival_of};
use crate::{Figure, Rival};
use plotters::style::RGBColor;
use std::collections::BTreeMap;

pub(super) fn rgb(hex: u32) -> RGBColor {
    RGBColor((hex >> 16) as u8, (hex >> 8) as u8, hex as u8)
}

pub(super) fn blend(from: RGBColor, to: RGBColor, share: f64) -> RGBColor {
    let mix = |a: u8, b: u8| (f64::from(a) + (f64::from(b) - f64::from(a)) * share).round() as u8;
    RGBColor(mix(from.0, to.0), mix(from.1, to.1), mix(from.2, to.2))
}

/// The colour of each series. A series may be `algorithm.metric`; a colour that comes again is paler.
pub(super) fn of_series(
    figure: &Figure,
    series: &[String],
    rivals: &BTreeMap<String, Rival>,
) -> Vec<RGBColor> {
    let own_colour = |series: &String| {
        let rival = rival_of(series);
        figure
            .colours
            .get(rival)
            .or(rivals.get(rival).map(|own| &own.colour))
            .map(|colour| colour.0)
    };
    let owned: Vec<u32> = series.iter().filter_map(own_colour).collect();
    let mut others = SPARE.into_iter().filter(|colour| !owned.contains(colour)).cycle();
    let mut taken = Vec::new();
    let mut colours = Vec::new();
    for name in series {
        let hex = own_colour(name).or_else(|| others.next()).unwrap_or_default();
        let repeats = taken.iter().filter(|&&earlier| earlier == hex).count();
        taken.push(hex);
        colours.push(blend(rgb(0xFFFFFF), rgb(hex), 0.6f64.powi(repeats as i32)));
    }
    colours
}

/// From pale to dark, for a `share` from 0 to 1.
pub(super) fn ramp(share: f64) -> RGBColor {
    let stops = [0xFFFFE5, 0xFEE391, 0xFB9A29, 0xCC4C02, 0x662506].map(rgb);
    let at = share.clamp(0.0, 0.999) * (stops.len() - 1) as f64;
    blend(stops[at as usize], stops[at as usize + 1], at.fract())
}

/// The grey that a colour is printed as, from 0 to 255.
fn brightness(RGBColor(red, green, blue): RGBColor) -> f64 {
    0.299 * f64::from(red) + 0.587 * f64::from(green) + 0.114 * f64::from(blue)
}

/// Black or white, whichever reads on `background`.
pub(super) fn ink_on(background: RGBColor) -> RGBColor {
    rgb(if brightness(background) > 135.0 { 0 } else { 0xFFFFFF })
}

/// `colour`, made dark enough to stand out from white in grey.
pub(super) fn darkened(colour: RGBColor) -> RGBColor {
    const BRIGHTEST: f64 = 125.0;
    blend(rgb(0), colour, (BRIGHTEST / brightness(colour)).min(1.0))
}
