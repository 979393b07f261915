/// The scalars of one iteration for one worker, or summed over workers. Every norm is **squared**.
///
/// Norms run over the coordinates on which the worker is coupled, in its scaled variables.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Measures {
    /// ‖rᵢ‖², with rᵢ = v⁺ − uᵢ.
    pub primal_residual: f64,
    /// ‖dᵢ‖², with dᵢ = τᵢ(v − v⁺).
    pub dual_residual: f64,
    /// ‖uᵢ‖².
    pub local_norm: f64,
    /// ‖v⁺‖².
    pub consensus_norm: f64,
    /// ‖λᵢ⁺‖².
    pub dual_norm: f64,
    /// ‖v⁺ − v‖².
    pub consensus_step: f64,
    /// ‖λᵢ⁺ − λᵢ‖².
    pub dual_step: f64,
    /// ‖λ̂ᵢ‖², with λ̂ᵢ = λᵢ + τᵢ(v − uᵢ) the gradient of fᵢ at uᵢ. Zero unless secants were measured.
    pub gradient_norm: f64,
    /// The pair (Δuᵢ, Δλ̂ᵢ), which samples the curvature of fᵢ. Zero unless secants were measured.
    pub local_secant: Secant,
    /// The pair (−Δv, Δλᵢ), which samples the curvature of g. Zero unless secants were measured.
    pub central_secant: Secant,
}

/// The inner products of a step Δx and the change of gradient Δy along it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Secant {
    /// ‖Δx‖².
    pub step: f64,
    /// ‖Δy‖².
    pub gradient_step: f64,
    /// ⟨Δx, Δy⟩.
    pub product: f64,
}

impl Measures {
    /// How many numbers there are.
    pub(crate) const COUNT: usize = 14;

    pub(crate) fn fields(&mut self) -> [&mut f64; Self::COUNT] {
        [
            &mut self.primal_residual,
            &mut self.dual_residual,
            &mut self.local_norm,
            &mut self.consensus_norm,
            &mut self.dual_norm,
            &mut self.consensus_step,
            &mut self.dual_step,
            &mut self.gradient_norm,
            &mut self.local_secant.step,
            &mut self.local_secant.gradient_step,
            &mut self.central_secant.step,
            &mut self.central_secant.gradient_step,
            &mut self.local_secant.product,
            &mut self.central_secant.product,
        ]
    }

    pub(crate) fn add(&mut self, mut other: Self) {
        self.fields().into_iter().zip(other.fields()).for_each(|(sum, term)| *sum += *term);
    }

    /// Adds `whole − part`, where `part` sums some of the terms of `whole`. What is left by rounding alone is dropped.
    pub(crate) fn add_remainder(&mut self, mut whole: Self, mut part: Self) {
        const SQUARES: usize = Measures::COUNT - 2;
        let terms = whole.fields().into_iter().zip(part.fields());
        for (index, (sum, (whole, part))) in self.fields().into_iter().zip(terms).enumerate() {
            let remainder = *whole - *part;
            let is_noise = remainder.abs() < 1e-13 * whole.abs() || (index < SQUARES && remainder < 0.0);
            *sum += if is_noise { 0.0 } else { remainder };
        }
    }

    /// ‖r‖² / max(‖u‖², ‖v⁺‖²), with 0/0 = 0.
    pub fn relative_primal_residual(&self) -> f64 {
        ratio(self.primal_residual, self.local_norm.max(self.consensus_norm))
    }

    /// ‖d‖² / ‖λ⁺‖², with 0/0 = 0.
    pub fn relative_dual_residual(&self) -> f64 {
        ratio(self.dual_residual, self.dual_norm)
    }

    /// The paper's stopping measure: the larger of the two relative residuals.
    pub fn relative_residual(&self) -> f64 {
        self.relative_primal_residual().max(self.relative_dual_residual())
    }

    pub(crate) fn is_finite(&self) -> bool {
        (self.primal_residual + self.dual_residual + self.local_norm + self.consensus_norm + self.dual_norm).is_finite()
    }
}

fn ratio(top: f64, bottom: f64) -> f64 {
    if top == 0.0 { 0.0 } else { top / bottom }
}

/// What an iteration found, as a [`PenaltyRule`](crate::PenaltyRule) sees it.
#[derive(Clone, Copy, Debug)]
pub struct Progress<'a> {
    /// k, counted from 1.
    pub iteration: usize,
    /// The sum over all workers of all ranks.
    pub total: Measures,
    /// This rank's workers.
    pub workers: &'a [Measures],
}
