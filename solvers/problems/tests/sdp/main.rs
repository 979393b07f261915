//! Semidefinite programs whose answer is known by construction, however they are scaled and split.

mod findings;
mod programs;
mod ranks;
mod scaling;

use consensus_acadmm::Acadmm;
use consensus_auto::{Auto, AutoSdp};
use consensus_kernel::{Communicator, PenaltyRule, Progress, Settings, SingleProcess, block_range};
use consensus_problems::{Options, Problem, Program, Solution, Stop};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Method {
    Auto,
    /// A fixed penalty and ACADMM under the paper's coupling, stopped as this says.
    Cadmm(Stop),
    Acadmm(Stop),
    /// A penalty for each worker, under weighted coupling.
    Weighted,
}

struct Fixed;

impl PenaltyRule for Fixed {
    fn adapt(&mut self, _: &Progress<'_>, _: &mut [f64]) {}
}

/// Gives each worker another penalty, once.
struct Uneven;

impl PenaltyRule for Uneven {
    fn adapt(&mut self, progress: &Progress<'_>, penalties: &mut [f64]) {
        if progress.iteration == 1 {
            penalties.iter_mut().zip(1..).for_each(|(penalty, factor)| *penalty *= f64::from(factor));
        }
    }
}

fn solve(program: &Program, method: Method, workers: usize, max_iterations: usize) -> Solution {
    solve_on(&SingleProcess, program, method, workers, max_iterations)
}

/// Solves with this rank's share of the workers and of the whole `program`.
fn solve_on(ranks: &dyn Communicator, program: &Program, method: Method, workers: usize, cap: usize) -> Solution {
    let rows = |worker| block_range(program.constraints.len(), workers, worker);
    let own = block_range(workers, ranks.size(), ranks.rank());
    let constraints = own.clone().flat_map(rows).map(|row| program.constraints[row].clone()).collect();
    let counts: Vec<usize> = own.map(|worker| rows(worker).len()).collect();
    let problem = Problem::sdp(&Program { constraints, ..program.clone() }, &counts, ranks).unwrap();

    let plain = Settings { tolerance: 1e-4, max_iterations: cap, ..Settings::default() };
    let weighted = Auto::settings(plain.clone(), problem.penalty_scale());
    let (settings, stop, mut rule): (_, _, Box<dyn PenaltyRule>) = match method {
        Method::Auto => (weighted, Stop::Gap, Box::new(AutoSdp::default())),
        Method::Cadmm(stop) => (plain, stop, Box::new(Fixed)),
        Method::Acadmm(stop) => (plain, stop, Box::new(Acadmm::new(Default::default()).unwrap())),
        Method::Weighted => (Settings { acceleration: 0, ..weighted }, Stop::Gap, Box::new(Uneven)),
    };
    let options = Options { settings, stop, ..Options::default() };
    if ranks.size() > 1 {
        return problem.solve(&options, &mut *rule, ranks, &mut |_| ()).unwrap();
    }
    // These programs are far too small for threads to pay.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    pool.install(|| problem.solve(&options, &mut *rule, &SingleProcess, &mut |_| ()).unwrap())
}

/// The objective, if the gap and both violations are within the 1% that `certified` asks for.
fn certified(solution: &Solution) -> Option<f64> {
    let value = solution.value?;
    [solution.gap?, value.violation?, solution.dual_violation?].iter().all(|it| *it <= 1e-2).then_some(value.objective)
}
