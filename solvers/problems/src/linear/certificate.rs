//! The duality gap of a linear model.
//!
//! For any slopes θ, one to a row, −Σ ℓ*(θⱼ) − g*(−Dᵀθ) is at most the optimum. Two guesses at θ are tried: the slopes at
//! the consensus, and those at the workers' own solutions.

use consensus_kernel::{Communicator, Snapshot};
use consensus_linalg::vector::scale;
use rayon::prelude::*;

use super::loss::Loss;
use super::{Linear, Local};
use crate::problem::Formulation;

impl Linear {
    /// (objective − best lower bound) / objective, given each block's margins at the consensus.
    pub(super) fn relative_gap(
        &self,
        objective: f64,
        margins: Vec<Vec<f64>>,
        now: &Snapshot<'_, Local<'_>>,
        communicator: &dyn Communicator,
    ) -> Option<f64> {
        if self.regularizer.l1 == 0.0 && self.regularizer.l2 == 0.0 {
            return None;
        }
        let own = now.locals.par_iter().enumerate().map(|(index, local)| local.slopes(|| now.local_solution(index)));
        let mut bound = self.lower_bound(own.collect(), communicator).max(0.0);
        // The hinge's slope at the consensus says little: at the optimum, many margins sit on its kink.
        if !matches!(self.loss, Loss::Hinge(_)) {
            let shared = self.parts().zip(margins).map(|((_, targets), margins)| self.loss.slopes(&margins, targets));
            bound = bound.max(self.lower_bound(shared.collect(), communicator));
        }
        Some(if objective > bound { (objective - bound) / objective } else { 0.0 })
    }

    fn lower_bound(&self, mut slopes: Vec<Vec<f64>>, communicator: &dyn Communicator) -> f64 {
        if self.data.intercept {
            balance(&mut slopes, communicator);
        }
        let parts: Vec<_> = self.parts().zip(&slopes).map(|((block, _), slopes)| block.combine_rows(slopes)).collect();
        let mut gradient = vec![0.0; self.dimension()];
        self.data.blocks.iter().zip(parts).for_each(|(block, part)| block.scatter(&part, &mut gradient));
        communicator.sum(&mut gradient);
        let (factor, central) = self.regularizer.conjugate(&gradient);
        let local =
            self.parts().zip(&slopes).map(|((_, targets), slopes)| self.loss.conjugate(slopes, factor, targets));
        -central - communicator.total(local.collect::<Vec<_>>().iter().sum())
    }
}

/// A free intercept needs Σθ = 0. Shrinking the heavier sign achieves that without leaving any loss's range of slopes.
fn balance(slopes: &mut [Vec<f64>], communicator: &dyn Communicator) {
    let side = |slope: f64| usize::from(slope > 0.0);
    let mut masses = [0.0; 2];
    slopes.iter().flatten().for_each(|&slope| masses[side(slope)] += slope.abs());
    communicator.sum(&mut masses);
    let mut factors = masses.map(|mass| if mass > 0.0 { mass.recip() } else { 0.0 });
    scale(&mut factors, masses[0].min(masses[1]));
    slopes.iter_mut().flatten().for_each(|slope| *slope *= factors[side(*slope)]);
}
