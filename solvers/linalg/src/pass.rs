//! One loop over several long vectors that also forms their inner products.
//!
//! Separate loops would each wait for memory and then compute. This one computes while it waits. Each sum is added in the
//! order of [`dot`](crate::vector::dot), and so has the same bits.

use std::ops::{Add, Mul, Sub};

use crate::lanes::{Lanes, with_lanes};
use crate::vector::fetch_ahead;

/// A way to take the entries of vectors from some position on: four at a time, or one.
pub trait Pack: Copy {
    /// That many numbers.
    type Values: Copy + Add<Output = Self::Values> + Sub<Output = Self::Values> + Mul<Output = Self::Values>;

    /// `value` in every place.
    fn splat(self, value: f64) -> Self::Values;
    /// The entries at `at` of a vector that is in cache.
    fn read(self, vector: &[f64], at: usize) -> Self::Values;
    /// Like [`Self::read`], and asks for later entries to be brought into cache.
    fn stream(self, vector: &[f64], at: usize) -> Self::Values;
    /// Sets the entries at `at`.
    fn write(self, vector: &mut [f64], at: usize, values: Self::Values);
    /// sum ← sum + a · b.
    fn accumulate(self, sum: &mut Self::Values, a: Self::Values, b: Self::Values);

    /// Sets the entries at `at`, and returns how far they have moved.
    #[inline(always)]
    fn replace(self, vector: &mut [f64], at: usize, values: Self::Values) -> Self::Values {
        let change = values - self.stream(vector, at);
        self.write(vector, at, values);
        change
    }
}

/// The body of a loop with `SUMS` inner products.
pub trait Pass<const SUMS: usize> {
    /// Handles the entries at `at`. It must be `#[inline(always)]`, to be compiled for this CPU's instructions.
    fn visit<P: Pack>(&mut self, pack: P, at: usize, sums: &mut [P::Values; SUMS]);
}

/// Visits the positions up to `length`, and returns the sums.
#[inline(always)]
pub fn run<const SUMS: usize>(pass: impl Pass<SUMS>, length: usize) -> [f64; SUMS] {
    with_lanes!(run_in, pass, length)
}

#[inline(always)]
fn run_in<L: Lanes, const SUMS: usize>(lanes: L, mut pass: impl Pass<SUMS>, length: usize) -> [f64; SUMS] {
    let (opening, closing) = (Four { lanes, opens_line: true }, Four { lanes, opens_line: false });
    let [mut a, mut b, mut c, mut d, mut rest] = [[opening.splat(0.0); SUMS]; 5];
    for group in 0..length / 16 {
        pass.visit(opening, 16 * group, &mut a);
        pass.visit(closing, 16 * group + 4, &mut b);
        pass.visit(opening, 16 * group + 8, &mut c);
        pass.visit(closing, 16 * group + 12, &mut d);
    }
    for quad in length / 16 * 4..length / 4 {
        pass.visit(closing, 4 * quad, &mut rest);
    }
    let mut sums = [0.0; SUMS];
    for at in length / 4 * 4..length {
        pass.visit(One, at, &mut sums);
    }
    for index in 0..SUMS {
        sums[index] += lanes.sum((((a[index] + b[index]) + (c[index] + d[index])) + rest[index]).1);
    }
    sums
}

#[derive(Clone, Copy)]
struct One;

impl Pack for One {
    type Values = f64;

    #[inline(always)]
    fn splat(self, value: f64) -> f64 {
        value
    }
    #[inline(always)]
    fn read(self, vector: &[f64], at: usize) -> f64 {
        vector[at]
    }
    #[inline(always)]
    fn stream(self, vector: &[f64], at: usize) -> f64 {
        vector[at]
    }
    #[inline(always)]
    fn write(self, vector: &mut [f64], at: usize, value: f64) {
        vector[at] = value;
    }
    #[inline(always)]
    fn accumulate(self, sum: &mut f64, a: f64, b: f64) {
        *sum += a * b;
    }
}

#[derive(Clone, Copy)]
struct Four<L> {
    lanes: L,
    /// A cache line holds two of these, and only the first asks for another line.
    opens_line: bool,
}

#[derive(Clone, Copy)]
struct Quad<L: Lanes>(L, L::Quad);

macro_rules! operator {
    ($($trait:ident: $method:ident),*) => {$(
        impl<L: Lanes> $trait for Quad<L> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0, self.0.$method(self.1, other.1))
            }
        }
    )*};
}
operator!(Add: add, Sub: sub, Mul: mul);

impl<L: Lanes> Pack for Four<L> {
    type Values = Quad<L>;

    #[inline(always)]
    fn splat(self, value: f64) -> Quad<L> {
        Quad(self.lanes, self.lanes.splat(value))
    }
    #[inline(always)]
    fn read(self, vector: &[f64], at: usize) -> Quad<L> {
        let values = &vector[at..at + 4];
        Quad(self.lanes, self.lanes.load([values[0], values[1], values[2], values[3]]))
    }
    #[inline(always)]
    fn stream(self, vector: &[f64], at: usize) -> Quad<L> {
        if self.opens_line {
            fetch_ahead(vector, at);
        }
        self.read(vector, at)
    }
    #[inline(always)]
    fn write(self, vector: &mut [f64], at: usize, values: Quad<L>) {
        vector[at..at + 4].copy_from_slice(&self.lanes.store(values.1));
    }
    #[inline(always)]
    fn accumulate(self, sum: &mut Quad<L>, a: Quad<L>, b: Quad<L>) {
        sum.1 = self.lanes.mul_add(a.1, b.1, sum.1);
    }
}
