//! The traces and optima of an independent implementation.

use std::collections::BTreeMap;

use consensus_kernel::{Settings, SingleProcess, Status};
use consensus_problems::{LogisticSolver, Model, Options, Problem, Step};

use crate::cases::{Case, cases, folder};
use crate::fixtures::{Data, hamming, relative_error, rule, solve_auto, split};

fn text(name: &str) -> String {
    std::fs::read_to_string(folder().join(name)).unwrap()
}

fn libsvm(name: &str) -> Data {
    let (mut entries, mut targets) = (Vec::new(), Vec::new());
    for line in text(name).lines() {
        let mut words = line.split_whitespace();
        targets.push(words.next().unwrap().parse().unwrap());
        for (column, value) in words.map(|word| word.split_once(':').unwrap()) {
            entries.push((targets.len() - 1, column.parse::<usize>().unwrap() - 1, value.parse().unwrap()));
        }
    }
    let columns = entries.iter().map(|entry| entry.1 + 1).max().unwrap();
    let mut values = vec![0.0; targets.len() * columns];
    entries.into_iter().for_each(|(row, column, value)| values[row * columns + column] = value);
    Data { columns, values, targets }
}

impl Case {
    fn problem(&self) -> Problem {
        let model = match (self.problem.as_str(), self.regularization) {
            ("elastic-net", Some(rho)) => Model::ElasticNet { l1: rho, l2: rho },
            ("logistic", Some(l1)) => Model::Logistic { l1 },
            ("svm", Some(c)) => Model::Svm { c },
            _ => {
                assert_eq!(self.data, "hamming-4-1-2");
                return split(&hamming(4, &[1, 2]), self.workers);
            }
        };
        libsvm(&self.data).problem(model, self.workers, false)
    }
}

fn observed(step: &Step<'_>) -> [f64; 6] {
    let (total, (least, greatest)) = (step.total, step.penalty_range);
    let (primal, dual) = (total.primal_residual.sqrt(), total.dual_residual.sqrt());
    [primal, dual, total.relative_residual(), least, greatest, step.value().objective]
}

/// Replays the traces of the cases that `is_wanted` picks, and returns how many rows were compared.
fn replay(logistic_solver: LogisticSolver, is_wanted: impl Fn(&Case) -> bool) -> usize {
    let mut traces = BTreeMap::<_, Vec<[f64; 6]>>::new();
    for row in csv::Reader::from_path(folder().join("traces.csv")).unwrap().deserialize() {
        let (case, method, estimate, _, values): (String, String, String, usize, [f64; 6]) = row.unwrap();
        traces.entry((case, method, estimate)).or_default().push(values);
    }
    let mut compared = 0;
    for case in cases().iter().filter(|case| is_wanted(case)) {
        let problem = case.problem();
        for (name, trace) in traces.iter().filter(|(name, _)| name.0 == case.case) {
            let settings = Settings {
                initial_penalty: case.tau0,
                tolerance: 0.0,
                max_iterations: trace.len(),
                ..Settings::default()
            };
            let mut compare = |step: &Step<'_>| {
                let (found, expected) = (observed(step), trace[step.iteration - 1]);
                let is_close =
                    |(found, expected): (&f64, f64)| (found - expected).abs() <= 1e-5 * expected.abs() + 1e-11;
                assert!(
                    found.iter().zip(expected).all(is_close),
                    "{name:?} at {}: {found:?}, not {expected:?}",
                    step.iteration
                );
                compared += 1;
            };
            let options = Options { settings, logistic_solver, ..Options::default() };
            problem.solve(&options, &mut *rule((&name.1, &name.2)), &SingleProcess, &mut compare).unwrap();
        }
    }
    compared
}

#[test]
fn every_row_of_every_trace_is_matched() {
    assert_eq!(replay(LogisticSolver::Newton, |_| true), text("traces.csv").lines().count() - 1);
}

#[test]
fn lbfgs_matches_the_logistic_traces() {
    let expected = text("traces.csv").lines().filter(|line| line.starts_with("logistic")).count();
    assert_eq!(replay(LogisticSolver::Lbfgs, |case| case.problem == "logistic"), expected);
}

#[test]
fn every_optimum_is_reached_under_both_couplings() {
    for case in cases() {
        let problem = case.problem();
        let settings =
            Settings { initial_penalty: 10.0, tolerance: 1e-16, max_iterations: 50_000, ..Settings::default() };
        let options = Options { settings, ..Options::default() };
        let classic = problem.solve(&options, &mut *rule(("cadmm", "paper")), &SingleProcess, &mut |_| ()).unwrap();
        for solution in [classic, solve_auto(&problem, 1e-8)] {
            assert_eq!(solution.status, Status::Converged, "{}: {solution:?}", case.case);
            let objective = solution.value.unwrap().objective;
            assert!(relative_error(objective, case.optimum) < 1e-6, "{}: {objective}", case.case);
        }
    }
}
