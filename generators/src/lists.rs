//! Two posting lists of any lengths, made without XML.

use crate::Random;
use corpus::Posting;

/// Sibling ancestors and word descendants of one document. Each descendant lies in a random
/// ancestor with probability `selectivity`, and otherwise in a random gap between two.
pub fn flat(ancestors: u32, descendants: u32, selectivity: f64, seed: u64) -> [Vec<Posting>; 2] {
    let mut random = Random::new(seed);
    let inside =
        if ancestors == 0 { 0 } else { (f64::from(descendants) * selectivity).round() as u64 };
    let mut left = [u64::from(descendants) - inside, inside];
    let (mut elements, mut words, mut position) = (Vec::new(), Vec::new(), 1);
    let mut fill = |within: bool, holders: u32, position: &mut u32| {
        for _ in 0..random.deal(&mut left[usize::from(within)], holders.into()) {
            *position += 1;
            words.push(Posting::new(1, *position, *position, 1 + u32::from(within)));
        }
        *position += 1;
    };
    for holders in (1..=ancestors).rev() {
        fill(false, holders + 1, &mut position);
        let begin = position;
        fill(true, holders, &mut position);
        elements.push(Posting::new(1, begin, position, 1));
    }
    fill(false, 1, &mut position);
    [elements, words]
}
