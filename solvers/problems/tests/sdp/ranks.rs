//! Several ranks, played by threads, reach the answer of one.

use std::sync::{Barrier, Mutex};

use consensus_kernel::Communicator;
use consensus_problems::{Finding, Stop};

use crate::programs::{Case, Change};
use crate::{Method, certified, solve, solve_on};

const RANKS: usize = 3;

struct Rank<'a> {
    rank: usize,
    shared: &'a (Mutex<[Vec<f64>; RANKS]>, Barrier),
}

impl Rank<'_> {
    fn reduce(&self, values: &mut [f64], join: fn(f64, f64) -> f64) {
        let (posted, barrier) = self.shared;
        posted.lock().unwrap()[self.rank] = values.to_vec();
        barrier.wait();
        let all = posted.lock().unwrap().clone();
        barrier.wait();
        assert!(all.iter().all(|other| other.len() == values.len()), "the ranks are at different calls");
        for (index, value) in values.iter_mut().enumerate() {
            *value = all.iter().map(|other| other[index]).reduce(join).unwrap();
        }
    }
}

impl Communicator for Rank<'_> {
    fn rank(&self) -> usize {
        self.rank
    }
    fn size(&self) -> usize {
        RANKS
    }
    fn sum(&self, values: &mut [f64]) {
        self.reduce(values, |a, b| a + b);
    }
    fn max(&self, values: &mut [f64]) {
        self.reduce(values, f64::max);
    }
}

#[test]
fn all_ranks_agree_with_one_process() {
    let scaled = [Change::Constraints, Change::Blocks, Change::Cost];
    for kind in [None, Some(Finding::Infeasible), Some(Finding::Unbounded)] {
        // With two workers, the last rank has none.
        for (method, changes, workers) in [(Method::Auto, &scaled[..], 2), (Method::Cadmm(Stop::Gap), &[], 3)] {
            let mut case = Case::new(2, kind);
            changes.iter().for_each(|&change| case.apply(change));
            let (program, shared) = (&case.program, &(Mutex::default(), Barrier::new(RANKS)));
            let solutions = std::thread::scope(|scope| {
                let run = |rank| scope.spawn(move || solve_on(&Rank { rank, shared }, program, method, workers, 5000));
                [0, 1, 2].map(run).map(|thread| thread.join().unwrap())
            });
            for solution in solutions.iter().chain([&solve(program, method, workers, 5000)]) {
                assert_eq!(solution.finding, kind, "{method:?}");
                if let Ok(optimum) = case.answer {
                    assert!((certified(solution).unwrap() / optimum - 1.0).abs() < 1e-3, "{solution:?}");
                }
            }
            assert!(solutions.iter().all(|solution| solution.consensus == solutions[0].consensus));
        }
    }
}
