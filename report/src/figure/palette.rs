//! Reduces a figure to 256 colours, which halves its PNG. The flat colours, being the commonest, stay exact.

use std::cmp::Reverse;
use std::collections::BTreeMap;

type Colour = [u8; 3];

/// The palette, and each pixel's place in it, for `pixels` of three bytes each.
pub(super) fn indexed(pixels: &[u8]) -> (Vec<u8>, Vec<u8>) {
    let stretches = || pixels.as_chunks::<3>().0.chunk_by(|a, b| a == b);
    let mut counts = BTreeMap::<Colour, usize>::new();
    for stretch in stretches() {
        *counts.entry(stretch[0]).or_default() += stretch.len();
    }
    let mut palette: Vec<Colour> = counts.keys().copied().collect();
    palette.sort_by_cached_key(|colour| Reverse(counts[colour]));
    palette.truncate(256);
    let nearest = |colour: &Colour| {
        let places = (0..=u8::MAX).zip(&palette);
        places.min_by_key(|(_, other)| distance(colour, other)).map_or(0, |(place, _)| place)
    };
    let places: BTreeMap<_, _> = counts.keys().map(|colour| (colour, nearest(colour))).collect();
    let mut indices = Vec::with_capacity(pixels.len() / 3);
    for stretch in stretches() {
        indices.resize(indices.len() + stretch.len(), places[&stretch[0]]);
    }
    (palette.concat(), indices)
}

fn distance(a: &Colour, b: &Colour) -> u32 {
    a.iter().zip(b).map(|(a, b)| u32::from(a.abs_diff(*b)).pow(2)).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn common_colours_stay_exact_and_a_rare_one_takes_its_nearest() {
        let greys: Vec<u8> = (0..=u8::MAX).flat_map(|grey| [grey; 6]).collect();
        let (palette, indices) = indexed(&[&greys[..], &[90, 100, 110]].concat());
        let shown: Vec<u8> = indices.iter().flat_map(|&at| &palette[3 * usize::from(at)..][..3]).copied().collect();
        assert_eq!(shown, [&greys[..], &[100; 3]].concat());
    }
}
