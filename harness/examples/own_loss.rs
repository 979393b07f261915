//! Your own loss: the geometric median of some points, one to a worker, by ACADMM.
//!
//! `cargo run --release --example own_loss`

use consensus_acadmm::{Acadmm, Spectral};
use consensus_kernel::{Error, LocalProblem, Metric, Regularizer, Settings, SingleProcess, Solver};

/// f(u) = ‖u − site‖.
struct Distance {
    site: [f64; 2],
}

impl LocalProblem for Distance {
    /// argmin f(u) + τ/2 ‖u − z‖² lies 1/τ from z toward the site, or on the site if that is nearer.
    fn solve(&mut self, point: &mut [f64], penalty: f64) {
        let distance = (point[0] - self.site[0]).hypot(point[1] - self.site[1]);
        let share = (1.0 / (penalty * distance)).min(1.0);
        point.iter_mut().zip(self.site).for_each(|(value, site)| *value += share * (site - *value));
    }
}

/// g = 0.
struct Free;

impl Regularizer for Free {
    fn prox(&mut self, _point: &mut [f64], _metric: Metric<'_>) {}
}

fn main() -> Result<(), Error> {
    let mut workers = [[0.0, 0.0], [4.0, 0.0], [9.0, 9.0], [0.0, 4.0]].map(|site| Distance { site });
    let settings = Settings { tolerance: 1e-14, ..Settings::default() };
    let mut rule = Acadmm::new(Spectral::default())?;
    let outcome = Solver::new(2, &mut workers, &settings, &SingleProcess)?.run(&mut Free, &mut rule, &mut ());
    println!("{:?} after {} iterations at {:.4?}", outcome.status, outcome.iterations, outcome.consensus);
    // The median of a convex quadrilateral's corners is where its diagonals cross.
    assert!(outcome.consensus.iter().all(|value| (value - 2.0).abs() < 1e-4));
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
