//! Reduces a figure to 256 colours, which halves its PNG. The flat colours, being the commonest, stay exact.

use std::cmp::Reverse;
use std::collections::BTreeMap;

/// The palette, and each pixel's place in it, for opaque `pixels` of four bytes each.
pub(super) fn indexed(pixels: &[u8]) -> (Vec<u8>, Vec<u8>) {
    let stretches = stretches(pixels);
    let mut counts = BTreeMap::<u32, usize>::new();
    for &(colour, length) in &stretches {
        *counts.entry(colour).or_default() += length;
    }
    let mut palette: Vec<u32> = counts.keys().copied().collect();
    palette.sort_by_cached_key(|colour| Reverse(counts[colour]));
    palette.truncate(256);
    let nearest = |colour: u32| {
        let places = (0..=u8::MAX).zip(&palette);
        places.min_by_key(|(_, other)| distance(colour, **other)).map_or(0, |(place, _)| place)
    };
    let places: BTreeMap<_, _> = counts.keys().map(|&colour| (colour, nearest(colour))).collect();
    let mut indices = Vec::with_capacity(pixels.len() / 4);
    for (colour, length) in stretches {
        indices.resize(indices.len() + length, places[&colour]);
    }
    (palette.into_iter().flat_map(channels).collect(), indices)
}

/// Each stretch of one colour, with its length.
fn stretches(pixels: &[u8]) -> Vec<(u32, usize)> {
    let stretches = pixels.as_chunks::<4>().0.chunk_by(|a, b| u32::from_le_bytes(*a) == u32::from_le_bytes(*b));
    stretches.map(|stretch| (u32::from_le_bytes(stretch[0]), stretch.len())).collect()
}

fn channels(colour: u32) -> [u8; 3] {
    let [red, green, blue, _] = colour.to_le_bytes();
    [red, green, blue]
}

fn distance(a: u32, b: u32) -> u32 {
    let (a, b) = (channels(a), channels(b));
    let square = |channel: usize| u32::from(a[channel].abs_diff(b[channel])).pow(2);
    square(0) + square(1) + square(2)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn common_colours_stay_exact_and_a_rare_one_takes_its_nearest() {
        let greys = |bytes: usize| (0..=u8::MAX).flat_map(|grey| vec![grey; 2 * bytes]).collect::<Vec<_>>();
        let (palette, indices) = indexed(&[greys(4), vec![90, 100, 110, 255]].concat());
        let shown: Vec<u8> = indices.iter().flat_map(|&at| &palette[3 * usize::from(at)..][..3]).copied().collect();
        assert_eq!(shown, [greys(3), vec![100; 3]].concat());
    }
}
