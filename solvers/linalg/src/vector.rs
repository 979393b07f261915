//! Loops over slices. Slices passed together must have the same length.

use crate::lanes::{Lanes, with_lanes};

/// A stored number that widens to `f64` exactly.
pub trait Element: Copy + Into<f64> + Send + Sync {
    #[doc(hidden)]
    fn widen<L: Lanes>(lanes: L, values: [Self; 4]) -> L::Quad;
}

macro_rules! element {
    ($($type:ty: $load:ident),*) => {$(
        impl Element for $type {
            #[inline(always)]
            fn widen<L: Lanes>(lanes: L, values: [Self; 4]) -> L::Quad {
                lanes.$load(values)
            }
        }
    )*};
}
element!(u8: load_bytes, f32: load_singles, f64: load);

/// Runs `work` compiled for the widest SIMD instructions of this CPU. Only code inlined into it gains.
#[inline(always)]
#[expect(clippy::redundant_closure, reason = "the closure carries the attribute that forces inlining")]
pub fn vectorized<R>(work: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(
        #[inline(always)]
        || work(),
    )
}

/// ⟨a, b⟩, or ‖a − b‖² if `DISTANCE`, with enough independent sums to fill the SIMD units.
#[inline(always)]
pub(crate) fn sum_pairs<L: Lanes, A: Element, B: Element, const DISTANCE: bool>(lanes: L, a: &[A], b: &[B]) -> f64 {
    #[inline(always)]
    fn add_term<L: Lanes, const DISTANCE: bool>(lanes: L, a: L::Quad, b: L::Quad, sum: L::Quad) -> L::Quad {
        let difference = lanes.mul_add(b, lanes.splat(-1.0), a);
        if DISTANCE { lanes.mul_add(difference, difference, sum) } else { lanes.mul_add(a, b, sum) }
    }
    assert_eq!(a.len(), b.len());
    let ((a_quads, a), (b_quads, b)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let ((a_wide, a_quads), (b_wide, b_quads)) = (a_quads.as_chunks::<4>(), b_quads.as_chunks::<4>());
    let mut sums = [lanes.splat(0.0); 4];
    for (a, b) in a_wide.iter().zip(b_wide) {
        for part in 0..4 {
            sums[part] = add_term::<L, DISTANCE>(lanes, A::widen(lanes, a[part]), B::widen(lanes, b[part]), sums[part]);
        }
    }
    let mut rest = lanes.splat(0.0);
    for (&a, &b) in a_quads.iter().zip(b_quads) {
        rest = add_term::<L, DISTANCE>(lanes, A::widen(lanes, a), B::widen(lanes, b), rest);
    }
    let term = |a: f64, b: f64| if DISTANCE { (a - b) * (a - b) } else { a * b };
    let tail = a.iter().zip(b).fold(0.0, |sum, (&a, &b)| sum + term(a.into(), b.into()));
    lanes.sum(lanes.add(lanes.add(lanes.add(sums[0], sums[1]), lanes.add(sums[2], sums[3])), rest)) + tail
}

/// ⟨a, b⟩.
pub fn dot<A: Element, B: Element>(a: &[A], b: &[B]) -> f64 {
    with_lanes!(sum_pairs::<_, A, B, false>, a, b)
}

/// ‖a‖².
pub fn squared_norm(a: &[f64]) -> f64 {
    dot(a, a)
}

/// ‖a − b‖².
pub fn squared_distance(a: &[f64], b: &[f64]) -> f64 {
    with_lanes!(sum_pairs::<_, f64, f64, true>, a, b)
}

/// The largest magnitude in `a`, or 0 if it is empty.
pub fn max_abs(a: &[f64]) -> f64 {
    a.iter().fold(0.0, |largest, x| if x.abs() > largest { x.abs() } else { largest })
}

/// Asks for the cache line of position `at` in `values`. Any position will do: nothing is read.
#[inline(always)]
pub fn fetch<T>(values: &[T], at: usize) {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse) = pulp::core_arch::x86::Sse::try_new() {
        sse._mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T1 }>(values.as_ptr().wrapping_add(at).cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (values, at);
}

/// [`fetch`] for what a loop that is now at position `at` will need by the time that memory answers.
#[inline(always)]
pub fn fetch_ahead<T>(values: &[T], at: usize) {
    fetch(values, at + 4096 / size_of::<T>());
}

/// Asks for the start of `values` to be brought into cache.
#[inline]
pub fn prefetch<T>(values: &[T]) {
    let size = size_of::<T>().clamp(1, 64);
    (0..values.len().min(2048 / size)).step_by(64 / size).for_each(|at| fetch(values, at));
}

/// y ← y + factor · x.
pub fn add_scaled<T: Element>(y: &mut [f64], factor: f64, x: &[T]) {
    assert_eq!(y.len(), x.len());
    vectorized(
        #[inline(always)]
        || {
            for (y, &x) in y.iter_mut().zip(x) {
                *y += factor * x.into();
            }
        },
    );
}

/// y ← factor · y.
pub fn scale(y: &mut [f64], factor: f64) {
    y.iter_mut().for_each(|y| *y *= factor);
}

/// yᵢ ← rule(yᵢ, xᵢ).
pub fn update<Y: Copy>(y: &mut [Y], x: &[f64], rule: impl Fn(Y, f64) -> Y) {
    assert_eq!(y.len(), x.len());
    vectorized(
        #[inline(always)]
        || {
            for (y, &x) in y.iter_mut().zip(x) {
                *y = rule(*y, x);
            }
        },
    );
}

/// yᵢ ← rule(aᵢ, bᵢ).
pub fn combine<Y>(y: &mut [Y], a: &[f64], b: &[f64], rule: impl Fn(f64, f64) -> Y) {
    assert!(y.len() == a.len() && y.len() == b.len());
    vectorized(
        #[inline(always)]
        || {
            for (y, (&a, &b)) in y.iter_mut().zip(a.iter().zip(b)) {
                *y = rule(a, b);
            }
        },
    );
}

/// eˣ to about 1e-15, with x clamped to ±700. It has no branch and no call, so loops over it vectorize.
#[inline(always)]
pub fn exp(x: f64) -> f64 {
    // Adding 1.5 · 2⁵² rounds to an integer and leaves that integer in the low bits.
    const ROUNDER: f64 = 6_755_399_441_055_744.0;
    const LN2_HIGH: f64 = f64::from_bits(std::f64::consts::LN_2.to_bits() & !0xffff_ffff);
    const LN2_LOW: f64 = (std::f64::consts::LN_2 - LN2_HIGH) + 2.319_046_813_846_299_6e-17;
    const TAYLOR: [f64; 13] = {
        let mut terms = [1.0; 13];
        let mut power = 1;
        while power < 13 {
            terms[power] = terms[power - 1] / power as f64;
            power += 1;
        }
        terms
    };
    let x = x.clamp(-700.0, 700.0);
    let shifted = x * std::f64::consts::LOG2_E + ROUNDER;
    let exponent = shifted - ROUNDER;
    let rest = x - exponent * LN2_HIGH - exponent * LN2_LOW;
    let square = rest * rest;
    let (mut even, mut odd) = (TAYLOR[12], 0.0);
    for pair in (0..6).rev() {
        even = even * square + TAYLOR[2 * pair];
        odd = odd * square + TAYLOR[2 * pair + 1];
    }
    (even + rest * odd) * f64::from_bits(shifted.to_bits().wrapping_add(1023) << 52)
}
