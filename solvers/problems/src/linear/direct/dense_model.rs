//! Minimises a quadratic plus an ℓ1 norm, given the Hessian.
//!
//! Coordinate descent finds the signs. It crawls where columns are correlated, so once the sweeps have cost as much as a
//! factorization, an active-set step solves exactly for the coordinates that are not zero.

use consensus_linalg::vector::add_scaled;
use consensus_linalg::{Cholesky, Symmetric};

use super::newton::Coordinate;

const MOST_ROUNDS: usize = 30;

struct Model<'a> {
    hessian: &'a Symmetric,
    start: &'a [Coordinate],
    values: Vec<f64>,
    slopes: Vec<f64>,
}

/// The step from `start` after which the violation of optimality has fallen by the factor `reduction`. The `hessian` has
/// both triangles, and includes the ℓ2 term.
pub(super) fn minimize(hessian: &Symmetric, start: Vec<Coordinate>, reduction: f64) -> Vec<f64> {
    let (values, slopes) = start.iter().map(|coordinate| (coordinate.value, coordinate.slope)).unzip();
    let mut model = Model { hessian, start: &start, values, slopes };
    if start.iter().all(|coordinate| coordinate.l1 == 0.0) {
        model.solve_on_support();
    } else {
        let allowed = reduction * reduction * model.violation();
        for _ in 0..MOST_ROUNDS {
            let is_solved = (0..3 + start.len() / 30).any(|_| {
                model.sweep();
                model.violation() <= allowed
            });
            // On few unknowns an exact solve is free, and a small violation says little if the scales differ widely.
            if is_solved && start.len() > 256 {
                break;
            }
            model.solve_on_support();
            if model.violation() <= allowed {
                break;
            }
        }
    }
    model.values.iter().zip(&start).map(|(value, start)| value - start.value).collect()
}

impl Model<'_> {
    fn minimizer(&self, index: usize) -> f64 {
        let coordinate = Coordinate { value: self.values[index], slope: self.slopes[index], ..self.start[index] };
        coordinate.minimizer(self.hessian.lower(index)[0])
    }

    fn set(&mut self, index: usize, value: f64) {
        let change = value - std::mem::replace(&mut self.values[index], value);
        if change != 0.0 {
            add_scaled(&mut self.slopes, change, self.hessian.column(index));
        }
    }

    /// The sum of the squared steps that the coordinates would take alone, each weighted by its curvature.
    fn violation(&self) -> f64 {
        let term = |index: usize| (self.minimizer(index) - self.values[index]).powi(2) * self.hessian.lower(index)[0];
        (0..self.values.len()).map(term).sum()
    }

    fn sweep(&mut self) {
        (0..self.values.len()).for_each(|index| self.set(index, self.minimizer(index)));
    }

    /// Minimises over the coordinates that are off the kink, with their signs fixed. One that reaches zero on the way stays there.
    fn solve_on_support(&mut self) {
        let l1 = |index: usize| self.start[index].l1;
        let mut support: Vec<_> =
            (0..self.values.len()).filter(|&index| self.values[index] != 0.0 || l1(index) == 0.0).collect();
        let Some(mut factor) = Cholesky::regularized(&|| self.hessian.submatrix(&support)) else { return };
        let mut values = self.values.clone();
        let mut gradient: Vec<_> =
            support.iter().map(|&index| self.slopes[index] + l1(index).copysign(values[index])).collect();
        loop {
            let mut direction = gradient.clone();
            factor.solve(&mut direction);
            let reach = |position: usize| values[support[position]] / direction[position];
            let crossings = (0..support.len()).filter(|&at| l1(support[at]) > 0.0 && (0.0..1.0).contains(&reach(at)));
            let first = crossings.min_by(|&a, &b| reach(a).total_cmp(&reach(b)));
            let length = first.map_or(1.0, reach);
            support.iter().zip(&direction).for_each(|(&index, change)| values[index] -= length * change);
            let Some(position) = first else { break };
            values[support.remove(position)] = 0.0;
            gradient.remove(position);
            gradient.iter_mut().for_each(|slope| *slope *= 1.0 - length);
            factor.remove(position);
        }
        values.into_iter().enumerate().for_each(|(index, value)| self.set(index, value));
    }
}
