use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::tridiag::{tridiag_in_place, tridiag_in_place_scratch};
use faer::{Mat, Par};

use crate::Symmetric;
use crate::lanes::{Lanes, with_lanes};
use crate::vector::{dot, fetch};

/// Four numbers that never straddle a cache line.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(32))]
struct Aligned([f64; 4]);

/// Four reflectors I − wwᵀ in a row, applied in two passes together.
#[derive(Debug)]
struct Panel {
    /// The vectors w, interleaved four coordinates at a time, up to the last coordinate.
    vectors: Vec<[Aligned; 4]>,
    /// Their inner products.
    products: [[f64; 4]; 4],
}

/// Solves (G + τI) x = b for a positive semidefinite G and any τ > 0 at the same cost.
///
/// It holds G = QTQᵀ with T tridiagonal and Q as Householder reflectors. That is half the bytes of an
/// eigendecomposition, and a third of the time to compute.
#[derive(Debug)]
pub struct ShiftedSolver {
    diagonal: Vec<f64>,
    subdiagonal: Vec<f64>,
    panels: Vec<Panel>,
}

impl ShiftedSolver {
    /// Factors `matrix`.
    pub fn new(mut matrix: Symmetric) -> Self {
        let order = matrix.order();
        let count = order.saturating_sub(1);
        let mut divisors = Mat::<f64>::zeros(1, count);
        let mut memory = MemBuffer::new(tridiag_in_place_scratch::<f64>(order, Par::Seq, Default::default()));
        let stack = MemStack::new(&mut memory);
        tridiag_in_place(matrix.as_faer_mut(), divisors.as_mut(), Par::Seq, stack, Default::default());

        // Reflector k acts on the coordinates after k. This is its w from the start of its panel on.
        let reflector = |index: usize| {
            let mut vector = vec![0.0; order.next_multiple_of(4) - index / 4 * 4];
            if index < count {
                let weight = divisors[(0, index)].recip().sqrt();
                let values = [1.0].iter().chain(&matrix.lower(index)[2..]);
                vector[index % 4 + 1..].iter_mut().zip(values).for_each(|(entry, value)| *entry = weight * value);
            }
            vector
        };
        Self {
            diagonal: (0..order).map(|index| matrix.lower(index)[0]).collect(),
            subdiagonal: (0..count).map(|index| matrix.lower(index)[1]).collect(),
            panels: (0..count).step_by(4).map(|first| Panel::new([0, 1, 2, 3].map(|k| reflector(first + k)))).collect(),
        }
    }

    /// The bytes that one solve reads.
    pub fn bytes(&self) -> usize {
        let panels = self.panels.iter().map(|panel| size_of::<Panel>() + size_of_val(&panel.vectors[..]));
        2 * size_of_val(&self.diagonal[..]) + panels.sum::<usize>()
    }

    /// x ← (G + shift · I)⁻¹ x. `scratch` grows as needed.
    pub fn solve(&self, shift: f64, x: &mut [f64], scratch: &mut Vec<f64>) {
        let mut solves = ShiftedSolves { scratch: std::mem::take(scratch), ..self.solves() };
        solves.solve(shift, x);
        *scratch = solves.scratch;
    }

    /// For many solves, of which most have the shift of the one before.
    pub fn solves(&self) -> ShiftedSolves<'_> {
        ShiftedSolves { solver: self, shift: f64::NAN, pivots: Vec::new(), scratch: Vec::new() }
    }
}

/// A [`ShiftedSolver`] that keeps the factors of T + τI from one solve to the next.
#[derive(Debug)]
#[non_exhaustive]
pub struct ShiftedSolves<'a> {
    solver: &'a ShiftedSolver,
    shift: f64,
    /// The inverse of each pivot, and the multiplier below it.
    pivots: Vec<(f64, f64)>,
    scratch: Vec<f64>,
}

impl ShiftedSolves<'_> {
    /// x ← (G + shift · I)⁻¹ x.
    pub fn solve(&mut self, shift: f64, x: &mut [f64]) {
        if shift != self.shift {
            self.factor(shift);
        }
        let (order, padded) = (self.pivots.len(), self.pivots.len().next_multiple_of(4));
        self.scratch.resize(padded + 4, 0.0);
        let start = self.scratch.as_ptr().align_offset(align_of::<Aligned>()).min(4);
        let work = &mut self.scratch[start..start + padded];
        work[..order].copy_from_slice(x);
        work[order..].fill(0.0);
        with_lanes!(reflect, self.solver.panels.iter(), [0, 1, 2, 3], work);
        let (mut carried, mut above) = (0.0, 0.0);
        for (x, &(inverse, multiplier)) in work.iter_mut().zip(&self.pivots) {
            carried = *x - above * carried;
            (*x, above) = (carried * inverse, multiplier);
        }
        let mut next = 0.0;
        for (x, (_, multiplier)) in work.iter_mut().zip(&self.pivots).rev() {
            *x -= multiplier * next;
            next = *x;
        }
        with_lanes!(reflect, self.solver.panels.iter().rev(), [3, 2, 1, 0], work);
        x.copy_from_slice(&work[..order]);
    }

    fn factor(&mut self, shift: f64) {
        let (mut coupling, mut multiplier) = (0.0, 0.0);
        self.shift = shift;
        self.pivots.clear();
        self.pivots.extend(self.solver.diagonal.iter().enumerate().map(|(index, &diagonal)| {
            // Exact pivots are at least the shift; the floor keeps rounding from making one negative.
            let inverse = (shift + (diagonal - coupling * multiplier).max(f64::EPSILON * diagonal.abs())).recip();
            coupling = self.solver.subdiagonal.get(index).copied().unwrap_or(0.0);
            multiplier = coupling * inverse;
            (inverse, multiplier)
        }));
    }
}

impl Panel {
    fn new(vectors: [Vec<f64>; 4]) -> Self {
        let quads = vectors.each_ref().map(|vector| vector.as_chunks::<4>().0);
        Self {
            vectors: (0..quads[0].len()).map(|index| quads.map(|quads| Aligned(quads[index]))).collect(),
            products: vectors.each_ref().map(|first| vectors.each_ref().map(|second| dot(first, second))),
        }
    }
}

/// Applies each panel's reflectors to `x`, in the given order.
#[inline(always)]
fn reflect<'a>(lanes: impl Lanes, panels: impl Iterator<Item = &'a Panel>, order: [usize; 4], x: &mut [f64]) {
    let x = x.as_chunks_mut::<4>().0;
    let mut panels = panels.peekable();
    while let Some(Panel { vectors, products }) = panels.next() {
        let start = x.len() - vectors.len();
        let mut sums = [lanes.splat(0.0); 4];
        for (x, vectors) in x[start..].iter().zip(vectors) {
            for index in 0..4 {
                sums[index] = lanes.mul_add(lanes.load(vectors[index].0), lanes.load(*x), sums[index]);
            }
        }
        let mut factors = [0.0; 4];
        for index in order {
            let applied = if order[0] == 0 { 0..index } else { index + 1..4 };
            let earlier: f64 = applied.map(|other| factors[other] * products[index][other]).sum();
            factors[index] = -lanes.sum(sums[index]) - earlier;
        }
        // This pass reads only the cache, so the next panel is fetched meanwhile.
        let next = panels.peek().map_or(vectors, |panel| &panel.vectors).as_flattened();
        for (position, (x, vectors)) in x[start..].iter_mut().zip(vectors).enumerate() {
            fetch(next, 4 * position);
            fetch(next, 4 * position + 2);
            let mut sum = lanes.load(*x);
            for index in 0..4 {
                sum = lanes.mul_add(lanes.load(vectors[index].0), lanes.splat(factors[index]), sum);
            }
            *x = lanes.store(sum);
        }
    }
}
