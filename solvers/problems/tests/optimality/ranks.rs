//! Threads stand in for ranks, to show that the finishing steps need only sums and maxima.

use std::sync::{Barrier, Mutex};

use consensus_kernel::{Communicator, Status};

use crate::table::{LASSO, LEAST_SQUARES, PLAIN_LOGISTIC, SVM, Table, auto, objective};

struct Rank<'a> {
    number: usize,
    posts: &'a [Mutex<Vec<f64>>; 2],
    barrier: &'a Barrier,
}

impl Rank<'_> {
    fn reduce(&self, values: &mut [f64], join: fn(f64, f64) -> f64) {
        *self.posts[self.number].lock().unwrap() = values.to_vec();
        self.barrier.wait();
        let [first, second] = self.posts.each_ref().map(|post| post.lock().unwrap().clone());
        self.barrier.wait();
        assert_eq!(first.len(), second.len());
        values.iter_mut().zip(first.into_iter().zip(second)).for_each(|(value, (a, b))| *value = join(a, b));
    }
}

impl Communicator for Rank<'_> {
    fn rank(&self) -> usize {
        self.number
    }
    fn size(&self) -> usize {
        2
    }
    fn sum(&self, values: &mut [f64]) {
        self.reduce(values, |a, b| a + b);
    }
    fn max(&self, values: &mut [f64]) {
        self.reduce(values, f64::max);
    }
}

#[test]
fn two_ranks_finish_with_the_same_bits_and_the_optimum_of_one_process() {
    let table = Table::random(5, 200, 6, 1.0).with_column(|number, row| 1e4 + row[0] + (number as f64).sin());
    for model in [SVM, LASSO, LEAST_SQUARES, PLAIN_LOGISTIC] {
        let (posts, barrier) = (Default::default(), Barrier::new(2));
        let fit = |number: usize| {
            let (rank, own) = (Rank { number, posts: &posts, barrier: &barrier }, 100 * number..100 * (number + 1));
            let half =
                Table { rows: table.rows[own.clone()].to_vec(), targets: table.targets[own].to_vec(), intercept: true };
            auto(&half.problem(model, 2, &rank), 1e-7, 500, &rank)
        };
        let [first, second] = std::thread::scope(|scope| {
            [0, 1].map(|number| scope.spawn(move || fit(number))).map(|it| it.join().unwrap())
        });
        assert!(first.status == Status::Converged && first.direct_steps > 0, "{model:?}: {first:?}");
        assert_eq!(first.consensus, second.consensus);
        assert!((objective(&first) / objective(&table.fit(model, 1, 1e-7)) - 1.0).abs() < 2e-7);
    }
}
