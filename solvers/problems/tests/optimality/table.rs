//! Small tables, and ways to fit them.

use consensus_auto::Auto;
use consensus_kernel::{Communicator, Settings, SingleProcess};
use consensus_problems::{Blocks, Features, Layout, Model, Options, Problem, Solution, Stop};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub const LEAST_SQUARES: Model = Model::ElasticNet { l1: 0.0, l2: 0.0 };
pub const PLAIN_LOGISTIC: Model = Model::Logistic { l1: 0.0 };
pub const LASSO: Model = Model::ElasticNet { l1: 1.0, l2: 0.0 };
pub const ELASTIC_NET: Model = Model::ElasticNet { l1: 1.0, l2: 1.0 };
pub const LOGISTIC: Model = Model::Logistic { l1: 1.0 };
pub const SVM: Model = Model::Svm { c: 1.0 };

#[derive(Clone)]
pub struct Table {
    pub rows: Vec<Vec<f64>>,
    pub targets: Vec<f64>,
    pub intercept: bool,
}

impl Table {
    /// A CSV text with a header and the target last.
    pub fn parse(text: &str) -> Self {
        let parse = |line: &str| line.split(',').map(|cell| cell.parse().unwrap()).collect();
        let mut rows: Vec<Vec<f64>> = text.lines().skip(1).map(parse).collect();
        let targets = rows.iter_mut().map(|row| row.pop().unwrap()).collect();
        Self { rows, targets, intercept: true }
    }

    /// Noisy classes of rows with about this density.
    pub fn random(seed: u64, height: usize, width: usize, density: f64) -> Self {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mut entry = |_| if random.random_bool(density) { random.random_range(-1.0..2.0) } else { 0.0 };
        let rows: Vec<Vec<f64>> = (0..height).map(|_| (0..width).map(&mut entry).collect()).collect();
        let score = |row: &[f64]| row.iter().zip([1.0, -1.0].iter().cycle()).map(|(x, w)| x * w).sum::<f64>();
        let targets = rows.iter().map(|row| (score(row) + random.random_range(-3.0..3.0)).signum()).collect();
        Self { rows, targets, intercept: true }
    }

    /// With the targets 0 and 1 as the classes −1 and +1.
    pub fn into_classes(self) -> Self {
        Self { targets: self.targets.iter().map(|&target| if target > 0.0 { 1.0 } else { -1.0 }).collect(), ..self }
    }

    pub fn centred(mut self) -> Self {
        for column in 0..self.rows[0].len() {
            let mean = self.rows.iter().map(|row| row[column]).sum::<f64>() / self.rows.len() as f64;
            self.rows.iter_mut().for_each(|row| row[column] -= mean);
        }
        self
    }

    /// With one more column, computed from each row's number and entries.
    pub fn with_column(mut self, entry: impl Fn(usize, &[f64]) -> f64) -> Self {
        for (number, row) in self.rows.iter_mut().enumerate() {
            row.push(entry(number, row));
        }
        self
    }

    pub fn problem(&self, model: Model, workers: usize, ranks: &dyn Communicator) -> Problem {
        let features = Features::Dense { columns: self.rows[0].len(), values: &self.rows.concat() };
        let layout = Layout { intercept: self.intercept, ..Layout::even(self.rows.len(), workers) };
        Problem::linear(Blocks::new(features, &layout, ranks).unwrap(), &self.targets, model).unwrap()
    }

    /// `auto`, to a gap of `tolerance`.
    pub fn fit(&self, model: Model, workers: usize, tolerance: f64) -> Solution {
        auto(&self.problem(model, workers, &SingleProcess), tolerance, 1000, &SingleProcess)
    }

    /// The objective, straight from its definition.
    pub fn objective(&self, model: Model, point: &[f64]) -> f64 {
        let (weights, intercept) = point.split_at(self.rows[0].len());
        let margin =
            |row: &Vec<f64>| row.iter().zip(weights).map(|(x, w)| x * w).sum::<f64>() + intercept.iter().sum::<f64>();
        let rows = self.rows.iter().map(margin).zip(&self.targets);
        let (l1, l2) = (weights.iter().map(|w| w.abs()).sum::<f64>(), weights.iter().map(|w| w * w / 2.0).sum::<f64>());
        match model {
            Model::ElasticNet { l1: a, l2: b } => {
                rows.map(|(m, c)| (m - c).powi(2) / 2.0).sum::<f64>() + a * l1 + b * l2
            }
            Model::Logistic { l1: a } => rows.map(|(m, c)| (-m * c).exp().ln_1p()).sum::<f64>() + a * l1,
            Model::Svm { c: weight } => rows.map(|(m, c)| weight * (1.0 - m * c).max(0.0)).sum::<f64>() + l2,
        }
    }
}

pub fn auto(problem: &Problem, tolerance: f64, max_iterations: usize, ranks: &dyn Communicator) -> Solution {
    let settings =
        Auto::settings(Settings { tolerance, max_iterations, ..Settings::default() }, problem.penalty_scale());
    let options = Options { settings, stop: Stop::Gap, ..Options::default() };
    problem.solve(&options, &mut Auto::default(), ranks, &mut |_| ()).unwrap()
}

pub fn objective(solution: &Solution) -> f64 {
    solution.value.unwrap().objective
}

/// The lower bound on the optimum that the gap stands for.
pub fn bound(solution: &Solution) -> f64 {
    objective(solution) * (1.0 - solution.gap.unwrap())
}
