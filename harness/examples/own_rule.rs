//! Your own penalty rule, raced against a fixed penalty on an elastic net.
//!
//! `cargo run --release --example own_rule`

use consensus_cadmm::Cadmm;
use consensus_kernel::{PenaltyRule, Progress, Settings, SingleProcess, bound_change};
use consensus_problems::{Blocks, Error, Features, Layout, Model, Options, Problem, Stop};

/// Sets τ to ‖λ‖ / ‖v‖, which gives the two halves of the iterate equal weight.
struct NormRatio;

impl PenaltyRule for NormRatio {
    fn adapt(&mut self, progress: &Progress<'_>, penalties: &mut [f64]) {
        let ratio = (progress.total.dual_norm / progress.total.consensus_norm).sqrt();
        for penalty in penalties.iter_mut().filter(|_| ratio.is_normal()) {
            // The bound on adaptivity is what keeps the iteration convergent.
            *penalty = bound_change(*penalty, ratio, 1e3, progress.iteration);
        }
    }
}

fn main() -> Result<(), Error> {
    let values: Vec<f64> = (0..4000).map(|index| f64::from(index * index).sin()).collect();
    let targets: Vec<f64> = values.chunks(10).map(|row| row[0] - row[1] + 4.0 * row[2] * row[3]).collect();
    let blocks = Blocks::new(Features::Dense { columns: 10, values: &values }, &Layout::even(400, 8), &SingleProcess)?;
    let problem = Problem::linear(blocks, &targets, Model::ElasticNet { l1: 1.0, l2: 1.0 })?;

    let settings = Settings { initial_penalty: 0.1, tolerance: 1e-6, max_iterations: 10_000, ..Settings::default() };
    let options = Options { settings, stop: Stop::Gap, ..Options::default() };
    let fixed = problem.solve(&options, &mut Cadmm, &SingleProcess, &mut |_| ())?;
    let own = problem.solve(&options, &mut NormRatio, &SingleProcess, &mut |_| ())?;
    println!("iterations to a gap of 1e-6: {} with a fixed penalty, {} with ours", fixed.iterations, own.iterations);
    assert!(own.iterations < fixed.iterations);
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
