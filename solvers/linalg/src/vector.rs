//! Loops over slices. Slices passed together must have the same length.

/// A stored number that widens to `f64` exactly.
pub trait Element: Copy + Into<f64> + Send + Sync {}
impl Element for u8 {}
impl Element for f32 {}
impl Element for f64 {}

/// Runs `work` compiled for the widest SIMD instructions of this CPU. Only code inlined into it gains.
#[inline(always)]
#[expect(clippy::redundant_closure, reason = "the closure carries the attribute that forces inlining")]
pub fn vectorized<R>(work: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(
        #[inline(always)]
        || work(),
    )
}

/// Σ term(aᵢ, bᵢ) in a fixed order, with enough independent sums to fill the SIMD units.
#[inline(always)]
fn sum_pairs<A: Copy, B: Copy>(a: &[A], b: &[B], term: impl Fn(A, B) -> f64) -> f64 {
    assert_eq!(a.len(), b.len());
    let ((a_wide, a), (b_wide, b)) = (a.as_chunks::<16>(), b.as_chunks::<16>());
    let mut wide = [0.0; 16];
    for (a, b) in a_wide.iter().zip(b_wide) {
        for lane in 0..16 {
            wide[lane] += term(a[lane], b[lane]);
        }
    }
    let mut narrow = fold_lanes(wide);
    let ((a_narrow, a), (b_narrow, b)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    for (a, b) in a_narrow.iter().zip(b_narrow) {
        for lane in 0..4 {
            narrow[lane] += term(a[lane], b[lane]);
        }
    }
    let tail = a.iter().zip(b).fold(0.0, |sum, (&a, &b)| sum + term(a, b));
    (narrow[0] + narrow[2]) + (narrow[1] + narrow[3]) + tail
}

#[inline(always)]
fn fold_lanes(wide: [f64; 16]) -> [f64; 4] {
    std::array::from_fn(|lane| (wide[lane] + wide[lane + 4]) + (wide[lane + 8] + wide[lane + 12]))
}

/// [`dot`] for use inside [`vectorized`].
#[inline(always)]
pub fn dot_inline<A: Element, B: Element>(a: &[A], b: &[B]) -> f64 {
    sum_pairs(a, b, |a, b| a.into() * b.into())
}

/// [`add_scaled`] for use inside [`vectorized`].
#[inline(always)]
pub fn add_scaled_inline<T: Element>(y: &mut [f64], factor: f64, x: &[T]) {
    assert_eq!(y.len(), x.len());
    for (y, &x) in y.iter_mut().zip(x) {
        *y += factor * x.into();
    }
}

/// ⟨a, b⟩.
pub fn dot<A: Element, B: Element>(a: &[A], b: &[B]) -> f64 {
    vectorized(
        #[inline(always)]
        || dot_inline(a, b),
    )
}

/// ‖a‖².
pub fn squared_norm(a: &[f64]) -> f64 {
    dot(a, a)
}

/// ‖a − b‖².
pub fn squared_distance(a: &[f64], b: &[f64]) -> f64 {
    vectorized(
        #[inline(always)]
        || sum_pairs(a, b, |a, b| (a - b) * (a - b)),
    )
}

/// The largest magnitude in `a`, or 0 if it is empty.
pub fn max_abs(a: &[f64]) -> f64 {
    a.iter().fold(0.0, |largest, x| if x.abs() > largest { x.abs() } else { largest })
}

/// y ← y + factor · x.
pub fn add_scaled<T: Element>(y: &mut [f64], factor: f64, x: &[T]) {
    vectorized(
        #[inline(always)]
        || add_scaled_inline(y, factor, x),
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
