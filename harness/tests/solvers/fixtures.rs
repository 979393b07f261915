//! Rules by name, and small seeded problems.

use consensus_aadmm::{Aadmm, Estimate, Spectral};
use consensus_acadmm::Acadmm;
use consensus_auto::Auto;
use consensus_cadmm::Cadmm;
use consensus_crb::Crb;
use consensus_kernel::{LocalProblem, Metric, PenaltyRule, Regularizer, Settings, SingleProcess};
use consensus_nrb::Nrb;
use consensus_problems::{Blocks, Cone, Constraint, Entry, Features, Layout, Model, Options, Problem, Program};
use consensus_problems::{Solution, Stop};
use consensus_rb::{Balance, Rb};
use consensus_sra::{Csra, Radius, Sra};
use proptest::test_runner::{Config, RngSeed};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// Every rule, as (method, estimate).
pub const RULES: [(&str, &str); 11] = [
    ("cadmm", "paper"),
    ("rb", "paper"),
    ("crb", "paper"),
    ("aadmm", "paper"),
    ("aadmm", "released"),
    ("acadmm", "paper"),
    ("acadmm", "released"),
    ("nrb", "paper"),
    ("sra", "paper"),
    ("csra", "paper"),
    ("auto", "paper"),
];

pub const MODELS: [Model; 3] =
    [Model::ElasticNet { l1: 0.5, l2: 0.5 }, Model::Logistic { l1: 0.3 }, Model::Svm { c: 1.0 }];

pub fn rule((method, estimate): (&str, &str)) -> Box<dyn PenaltyRule> {
    let spectral = Spectral::new(if estimate == "paper" { Estimate::Paper } else { Estimate::Released });
    match method {
        "cadmm" => Box::new(Cadmm),
        "rb" => Box::new(Rb::new(Balance::default()).unwrap()),
        "crb" => Box::new(Crb::new(Balance::default()).unwrap()),
        "aadmm" => Box::new(Aadmm::new(spectral).unwrap()),
        "acadmm" => Box::new(Acadmm::new(spectral).unwrap()),
        "nrb" => Box::new(Nrb::new(Balance::default()).unwrap()),
        "sra" => Box::new(Sra::new(Radius::default()).unwrap()),
        "csra" => Box::new(Csra::new(Radius::default()).unwrap()),
        "auto" => Box::new(Auto::default()),
        other => panic!("no rule is called {other}"),
    }
}

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

pub fn relative_error(found: f64, expected: f64) -> f64 {
    if found == expected { 0.0 } else { (found - expected).abs() / expected.abs() }
}

/// Runs `auto` until the gap is at most `tolerance`.
pub fn solve_auto(problem: &Problem, tolerance: f64) -> Solution {
    let settings = Settings { tolerance, max_iterations: 5000, ..Settings::default() };
    let options =
        Options { settings: Auto::settings(settings, problem.penalty_scale()), stop: Stop::Gap, ..Options::default() };
    problem.solve(&options, &mut Auto::default(), &SingleProcess, &mut |_| ()).unwrap()
}

#[derive(Clone)]
pub struct Data {
    pub columns: usize,
    pub values: Vec<f64>,
    pub targets: Vec<f64>,
}

impl Data {
    /// Rows with about this share of non-zeros, and noisy classes as targets.
    pub fn random(seed: u64, rows: usize, columns: usize, density: f64) -> Self {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mut entry = |_| if random.random_bool(density) { random.random_range(-1.0..2.0) } else { 0.0 };
        let values: Vec<f64> = (0..rows * columns).map(&mut entry).collect();
        let score = |row: &[f64]| row.iter().zip([1.0, -1.0].iter().cycle()).map(|(x, w)| x * w).sum::<f64>();
        let targets =
            values.chunks(columns).map(|row| (score(row) + random.random_range(-1.0..1.0)).signum()).collect();
        Self { columns, values, targets }
    }

    pub fn problem(&self, model: Model, workers: usize, intercept: bool) -> Problem {
        let features = Features::Dense { columns: self.columns, values: &self.values };
        let layout = Layout { intercept, ..Layout::even(self.targets.len(), workers) };
        Problem::linear(Blocks::new(features, &layout, &SingleProcess).unwrap(), &self.targets, model).unwrap()
    }
}

pub fn entry(row: u32, column: u32, value: f64) -> Entry {
    Entry { block: 0, row, column, value }
}

/// The Lovász theta problem of a graph, whose optimum is −θ.
pub fn theta(vertices: u32, is_edge: impl Fn(u32, u32) -> bool) -> Program {
    let pairs = || (0..vertices).flat_map(|row| (row..vertices).map(move |column| (row, column)));
    let trace = Constraint { entries: (0..vertices).map(|index| entry(index, index, 1.0)).collect(), rhs: 1.0 };
    let edges = pairs().filter(|&(row, column)| row != column && is_edge(row, column));
    let edges = edges.map(|(row, column)| Constraint { entries: vec![entry(row, column, 1.0)], rhs: 0.0 });
    Program {
        cones: vec![Cone { size: vertices as usize, diagonal: false }],
        cost: pairs().map(|(row, column)| entry(row, column, -1.0)).collect(),
        constraints: [trace].into_iter().chain(edges).collect(),
    }
}

pub fn hamming(bits: u32, distances: &[u32]) -> Program {
    theta(1 << bits, |first, second| distances.contains(&(first ^ second).count_ones()))
}

pub fn split(program: &Program, workers: usize) -> Problem {
    Problem::sdp(program, &Layout::even(program.constraints.len(), workers).rows_per_worker, &SingleProcess).unwrap()
}

/// f(u) = ½ Σ hⱼ(uⱼ − aⱼ)² + ½(Σ uⱼ)² over a few coordinates, whose proximal step has a closed form.
#[derive(Clone, Debug)]
pub struct Quadratic {
    pub support: Vec<u32>,
    curvatures: Vec<f64>,
    centres: Vec<f64>,
}

impl Quadratic {
    /// Workers whose supports range from nothing to most of the coordinates, with curvatures of different sizes.
    pub fn family(seed: u64, workers: usize, dimension: usize) -> Vec<Self> {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let worker = |index: usize| {
            let (share, size) = ([0.3, 0.1, 0.7, 0.2, 0.0][index % 5], 10_f64.powf(random.random_range(-1.0..1.5)));
            let support: Vec<u32> = (0..dimension as u32).filter(|_| random.random_bool(share)).collect();
            let curvatures = support.iter().map(|_| size * random.random_range(0.5..2.0)).collect();
            Self { curvatures, centres: support.iter().map(|_| random.random_range(-3.0..3.0)).collect(), support }
        };
        (0..workers).map(worker).collect()
    }
}

impl LocalProblem for Quadratic {
    fn support(&self) -> Option<&[u32]> {
        Some(&self.support)
    }

    fn solve(&mut self, point: &mut [f64], penalty: f64) {
        let inverses = || self.curvatures.iter().map(|curvature| 1.0 / (curvature + penalty));
        for (index, inverse) in inverses().enumerate() {
            point[index] = inverse * (self.curvatures[index] * self.centres[index] + penalty * point[index]);
        }
        let sum = point.iter().sum::<f64>() / (1.0 + inverses().sum::<f64>());
        point.iter_mut().zip(inverses()).for_each(|(value, inverse)| *value -= inverse * sum);
    }
}

/// g(v) = 0.3‖v‖₁ + ½‖v‖².
pub struct Shrink;

impl Regularizer for Shrink {
    fn prox(&mut self, point: &mut [f64], metric: Metric<'_>) {
        for (index, value) in point.iter_mut().enumerate() {
            *value = value.signum() * (metric.at(index) * value.abs() - 0.3).max(0.0) / (metric.at(index) + 1.0);
        }
    }

    fn is_separable(&self) -> bool {
        true
    }
}
