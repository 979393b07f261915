//! AᵀA for a tall matrix of few columns, straight from its rows.
//!
//! A general product first packs its operands, and its large tiles reach far over the diagonal. On 64,000 rows of 100 columns
//! this takes two thirds of its time.

use std::ops::RangeInclusive;

use crate::Symmetric;
use crate::lanes::{Lanes, with_lanes};
use crate::vector::fetch;

/// The numbers of columns that this is for. On fewer it is no faster.
pub(crate) const ORDERS: RangeInclusive<usize> = 65..=128;
/// A tile of the product has this shape. A larger one does not stay in the registers.
const QUADS: usize = 2;
const TILE_ROWS: usize = 4 * QUADS;
const TILE_COLUMNS: usize = 5;
/// Values of A that are taken at a time, which stay in the first-level cache.
const BAND: usize = 3200;

/// A tile's own entries start at `row` and `column`. At the edges it is computed from earlier ones, so as to fit.
struct Tile {
    row: usize,
    column: usize,
    sums: [[[f64; 4]; QUADS]; TILE_COLUMNS],
}

impl Tile {
    fn corner(&self, order: usize) -> (usize, usize) {
        (self.row.min(order - TILE_ROWS), self.column.min(order - TILE_COLUMNS))
    }
}

/// Adds AᵀA to `gram`, where A is given row after row.
pub(crate) fn add(gram: &mut Symmetric, rows: &[f64]) {
    let order = gram.order();
    let below =
        |column| (column..order).step_by(TILE_ROWS).map(move |row| Tile { row, column, sums: Default::default() });
    let mut tiles: Vec<_> = (0..order).step_by(TILE_COLUMNS).flat_map(below).collect();
    with_lanes!(accumulate, &mut tiles, rows, order);
    for tile in tiles {
        let (top, left) = tile.corner(order);
        for column in tile.column..left + TILE_COLUMNS {
            for row in tile.row.max(column)..top + TILE_ROWS {
                gram.lower_mut(column)[row - column] += tile.sums[column - left].as_flattened()[row - top];
            }
        }
    }
}

#[inline(always)]
fn accumulate(lanes: impl Lanes, tiles: &mut [Tile], rows: &[f64], order: usize) {
    let lines = (BAND / 8).div_ceil(tiles.len());
    for band in rows.chunks(BAND / order * order) {
        for (number, tile) in tiles.iter_mut().enumerate() {
            (number * lines..(number + 1) * lines).for_each(|line| fetch(band, band.len() + 8 * line));
            let (top, left) = tile.corner(order);
            let mut sums = [[lanes.splat(0.0); QUADS]; TILE_COLUMNS];
            for place in 0..QUADS * TILE_COLUMNS {
                sums[place / QUADS][place % QUADS] = lanes.load(tile.sums[place / QUADS][place % QUADS]);
            }
            for row in band.chunks_exact(order) {
                let (quads, factors) = (row[top..top + TILE_ROWS].as_chunks::<4>().0, &row[left..left + TILE_COLUMNS]);
                for place in 0..QUADS * TILE_COLUMNS {
                    let (column, quad) = (place / QUADS, place % QUADS);
                    let sum = &mut sums[column][quad];
                    *sum = lanes.mul_add(lanes.load(quads[quad]), lanes.splat(factors[column]), *sum);
                }
            }
            for place in 0..QUADS * TILE_COLUMNS {
                tile.sums[place / QUADS][place % QUADS] = lanes.store(sums[place / QUADS][place % QUADS]);
            }
        }
    }
}
