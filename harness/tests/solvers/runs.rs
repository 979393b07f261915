//! What holds for any run: the same bits on any number of threads, and a clean end on odd input.

use consensus_cadmm::Cadmm;
use consensus_kernel::{LocalProblem, PenaltyRule, Progress, Settings, SingleProcess, Solver, Status};
use consensus_problems::{LogisticSolver, Model, Options, Problem, Solution};

use crate::fixtures::{Data, MODELS, Quadratic, Shrink, hamming, relative_error, rule, solve_auto, split};

fn run(problem: &Problem, options: Options, method: &str) -> Solution {
    problem.solve(&options, &mut *rule((method, "paper")), &SingleProcess, &mut |_| ()).unwrap()
}

fn capped(max_iterations: usize) -> Options {
    Options { settings: Settings { tolerance: 0.0, max_iterations, ..Settings::default() }, ..Options::default() }
}

#[test]
fn the_number_of_threads_changes_no_bit() {
    let bits = |threads| {
        let solve_all = || {
            let data = [Data::random(1, 300, 20, 1.0), Data::random(2, 90, 9000, 0.003)];
            let linear = data.iter().flat_map(|data| MODELS.map(|model| data.problem(model, 7, true)));
            let problems = linear.chain([split(&hamming(5, &[2]), 5)]);
            let solutions =
                problems.flat_map(|problem| [run(&problem, capped(20), "acadmm"), solve_auto(&problem, 1e-3)]);
            let numbers = solutions.flat_map(|solution| solution.consensus.into_iter().chain(solution.gap));
            numbers.map(f64::to_bits).collect::<Vec<_>>()
        };
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(solve_all)
    };
    let one = bits(1);
    assert!([2, 5].into_iter().all(|threads| bits(threads) == one));
}

#[test]
fn a_local_solve_that_is_not_finite_ends_the_run_as_diverged() {
    struct Broken;
    impl LocalProblem for Broken {
        fn solve(&mut self, point: &mut [f64], _: f64) {
            point[0] = f64::NAN;
        }
    }
    let mut locals = [Broken];
    let outcome = Solver::new(3, &mut locals, &Settings::default(), &SingleProcess).unwrap().run(
        &mut Shrink,
        &mut Cadmm,
        &mut (),
    );
    assert_eq!((outcome.status, outcome.iterations), (Status::Diverged, 1));
}

#[test]
fn a_penalty_that_runs_away_ends_every_problem_as_diverged() {
    struct Runaway(f64);
    impl PenaltyRule for Runaway {
        fn adapt(&mut self, _: &Progress<'_>, penalties: &mut [f64]) {
            penalties[0] *= self.0;
        }
    }
    let data = [Data::random(1, 200, 5, 1.0), Data::random(2, 20, 50, 0.5)];
    let linear = data.iter().flat_map(|data| MODELS.map(|model| data.problem(model, 2, false)));
    for problem in linear.chain([split(&hamming(3, &[1]), 2)]) {
        for factor in [1e20, 1e-20] {
            let solution = problem.solve(&capped(50), &mut Runaway(factor), &SingleProcess, &mut |_| ()).unwrap();
            assert_eq!((solution.status, solution.value), (Status::Diverged, None));
        }
    }
}

#[test]
fn a_support_out_of_order_is_refused() {
    let mut locals = Quadratic::family(1, 1, 50);
    locals[0].support.reverse();
    assert!(Solver::new(50, &mut locals, &Settings::default(), &SingleProcess).is_err());
}

#[test]
fn a_solution_of_exactly_zero_is_certified() {
    let data = Data::random(1, 50, 10, 0.5);
    for model in [Model::ElasticNet { l1: 1e3, l2: 1.0 }, Model::Logistic { l1: 1e3 }] {
        let solution = solve_auto(&data.problem(model, 4, false), 1e-9);
        assert_eq!((solution.status, solution.consensus), (Status::Converged, vec![0.0; 10]));
    }
}

#[test]
fn auto_does_not_mind_the_units_of_a_feature() {
    let mut data = Data::random(1, 200, 6, 1.0);
    let fit = |data: &Data| solve_auto(&data.problem(Model::ElasticNet { l1: 0.0, l2: 0.0 }, 4, true), 1e-13);
    let plain = fit(&data);
    data.values.iter_mut().zip([1e8, 1e-8, 1.0].iter().cycle()).for_each(|(value, unit)| *value *= unit);
    let scaled = fit(&data);
    assert_eq!(scaled.status, Status::Converged);
    assert!(relative_error(scaled.consensus[0] * 1e8, plain.consensus[0]) < 1e-5);
    assert!(relative_error(scaled.consensus[1] * 1e-8, plain.consensus[1]) < 1e-5);
}

#[test]
fn narrow_storage_changes_no_value() {
    // Counts, pixels, single precision and double precision, each dense and sparse.
    let roundings: [fn(f64) -> f64; 4] =
        [|x| (x * 50.0).abs().round(), |x| (x * 100.0).abs().round() / 255.0, |x| f64::from(x as f32), |x| x];
    for (round, density) in roundings.into_iter().flat_map(|round| [(round, 0.9), (round, 0.05)]) {
        let mut data = Data::random(3, 80, 40, density);
        data.values.iter_mut().for_each(|value| *value = round(*value));
        let point: Vec<f64> = (1..=40).map(|index| f64::from(index).sin()).collect();
        let errors = data.values.chunks(40).zip(&data.targets).map(|(row, c)| crate::dense::product(row, &point) - c);
        let found = data.problem(Model::ElasticNet { l1: 0.0, l2: 0.0 }, 2, false).evaluate(&point, &SingleProcess);
        assert!(relative_error(found.objective, errors.map(|error| error * error / 2.0).sum()) < 1e-13);
    }
}

#[test]
fn the_default_local_tolerance_gives_the_counts_of_one_100_times_tighter() {
    for data in [Data::random(1, 2000, 30, 1.0), Data::random(2, 400, 300, 0.5)] {
        for (model, logistic_solver) in [
            (MODELS[1], LogisticSolver::Newton),
            (MODELS[1], LogisticSolver::Lbfgs),
            (MODELS[2], LogisticSolver::Newton),
        ] {
            let problem = data.problem(model, 8, false);
            let count = |local_tolerance| {
                run(&problem, Options { local_tolerance, logistic_solver, ..Options::default() }, "crb")
            };
            assert!(count(None).iterations.abs_diff(count(Some(1e-7)).iterations) <= 1, "{model:?}");
        }
    }
}
