/// One worker's term fᵢ of the objective.
pub trait LocalProblem: Send {
    /// Sᵢ: the coordinates that fᵢ depends on, in increasing order, or `None` for all of them.
    fn support(&self) -> Option<&[u32]> {
        None
    }

    /// Positive factors s, one for each coordinate of the support, read only under
    /// [`Coupling::Weighted`](crate::Coupling::Weighted).
    ///
    /// [`Self::solve`] then works in the variables sⱼuⱼ, so coordinate j is coupled to the consensus by the penalty τᵢsⱼ².
    fn scales(&self) -> Option<&[f64]> {
        None
    }

    /// Replaces `point`, a vector z on the support, with argmin fᵢ(u) + τ/2 ‖u − z‖², where τ is `penalty`.
    ///
    /// A solve that fails writes NaN, which ends the run as [`Status::Diverged`](crate::Status::Diverged).
    fn solve(&mut self, point: &mut [f64], penalty: f64);
}

impl<L: LocalProblem + ?Sized> LocalProblem for Box<L> {
    fn support(&self) -> Option<&[u32]> {
        (**self).support()
    }
    fn scales(&self) -> Option<&[f64]> {
        (**self).scales()
    }
    fn solve(&mut self, point: &mut [f64], penalty: f64) {
        (**self).solve(point, penalty);
    }
}

/// The term g of the objective, handled at the centre.
pub trait Regularizer {
    /// Replaces `point`, a vector z, with argmin g(v) + ½ Σⱼ Tⱼ (vⱼ − zⱼ)², where `metric` gives the Tⱼ.
    fn prox(&mut self, point: &mut [f64], metric: Metric<'_>);

    /// Whether g is a sum over coordinates. Only then is [`Self::prox`] given a [`Metric::Diagonal`]; otherwise every
    /// coordinate gets the largest weight, which adds a proximal term to the central step.
    fn is_separable(&self) -> bool {
        false
    }
}

/// The weights Tⱼ of the central step: the sum of the penalties on each coordinate.
#[derive(Clone, Copy, Debug)]
pub enum Metric<'a> {
    /// The same weight for every coordinate.
    Uniform(f64),
    /// One weight for each coordinate.
    Diagonal(&'a [f64]),
}

impl Metric<'_> {
    /// The weight of one coordinate.
    #[inline]
    pub fn at(&self, coordinate: usize) -> f64 {
        match self {
            Self::Uniform(weight) => *weight,
            Self::Diagonal(weights) => weights[coordinate],
        }
    }
}
