//! Badly scaled and degenerate tables. The optima are from scikit-learn, LAPACK or an interior-point solver.

use consensus_acadmm::{Acadmm, Estimate, Spectral};
use consensus_kernel::{Settings, SingleProcess, Status};
use consensus_problems::{Model, Options, Stop};

use crate::table::{ELASTIC_NET, LASSO, LEAST_SQUARES, LOGISTIC, PLAIN_LOGISTIC, SVM, Table, bound, objective};

const TIMESTAMP_REGRESSION: &str = include_str!("data/timestamp-regression.csv");
const TIMESTAMP_CLASSES: &str = include_str!("data/timestamp-classes.csv");

fn assert_reaches(table: &Table, model: Model, optimum: f64) {
    for workers in [1, 8] {
        let found = table.fit(model, workers, 1e-4);
        assert_eq!((found.status, found.finding), (Status::Converged, None), "{model:?}, {workers}: {found:?}");
        assert!((objective(&found) / optimum - 1.0).abs() < 1.01e-4, "{model:?}, {workers}: {found:?}");
        assert!(bound(&found) <= optimum * (1.0 + 1e-7), "{model:?}, {workers}: {found:?}");
    }
}

#[test]
fn columns_with_a_large_offset() {
    let (numbers, classes) = (Table::parse(TIMESTAMP_REGRESSION), Table::parse(TIMESTAMP_CLASSES).into_classes());
    let years = Table::parse(include_str!("data/svm-year-column.csv")).into_classes();
    for (table, model, optimum) in [
        (&numbers, Model::ElasticNet { l1: 1.0, l2: 10.0 }, 6.580_731_7),
        (&numbers, LEAST_SQUARES, 1.922_557_7),
        (&classes, LOGISTIC, 6.689_429),
        (&classes, PLAIN_LOGISTIC, 6.663_515_6),
        (&classes, SVM, 6.291_280_7),
        (&years, SVM, 92.553_969),
    ] {
        assert_reaches(&table.clone().centred(), model, optimum);
        assert_reaches(table, model, optimum);
    }
}

#[test]
fn a_lasso_with_a_full_set_of_dummies() {
    assert_reaches(&Table::parse(include_str!("data/lasso-dummies-prices.csv")), LASSO, 2.279_904_3e10);
}

#[test]
fn a_constant_target_has_the_optimum_zero() {
    let table = Table::parse(include_str!("data/constant-target.csv"));
    for (model, workers) in [LASSO, ELASTIC_NET, LEAST_SQUARES].into_iter().flat_map(|model| [(model, 1), (model, 8)]) {
        let found = table.fit(model, workers, 1e-4);
        assert!(found.status == Status::Converged && objective(&found) < 1e-20, "{model:?}: {found:?}");
    }
}

#[test]
fn dependent_columns_leave_an_unpenalised_optimum_as_it_is() {
    let tables = [Table::parse(TIMESTAMP_REGRESSION), Table::parse(TIMESTAMP_CLASSES).into_classes()];
    for (table, (model, optimum)) in
        tables.into_iter().zip([(LEAST_SQUARES, 1.922_557_7), (PLAIN_LOGISTIC, 6.663_515_6)])
    {
        let padded = table.centred().with_column(|_, row| 2.0 * row[0]).with_column(|_, _| 7.0).with_column(|_, _| 0.0);
        assert_reaches(&padded, model, optimum);
    }
}

#[test]
fn without_a_penalty_the_gap_of_any_method_bounds_its_error() {
    let tables = [Table::parse(TIMESTAMP_REGRESSION), Table::parse(TIMESTAMP_CLASSES).into_classes()];
    for (table, (model, optimum)) in
        tables.into_iter().zip([(LEAST_SQUARES, 1.922_557_7), (PLAIN_LOGISTIC, 6.663_515_6)])
    {
        for stop in [Stop::Residual, Stop::Gap] {
            let options = Options {
                settings: Settings { max_iterations: 200, ..Settings::default() },
                stop,
                ..Options::default()
            };
            let problem = table.problem(model, 8, &SingleProcess);
            let found = problem
                .solve(&options, &mut Acadmm::new(Spectral::new(Estimate::Paper)).unwrap(), &SingleProcess, &mut |_| ())
                .unwrap();
            assert!(bound(&found) <= optimum * (1.0 + 1e-7), "{found:?}");
        }
    }
}

#[test]
fn a_nearly_dependent_column_that_explains_the_target_is_never_overlooked() {
    let table = Table::random(1, 80, 3, 1.0);
    let noise = |number: usize| 0.5 * table.targets[number] + (number as f64).sin() * 0.1;
    let optimum = objective(&table.clone().with_column(|number, _| noise(number)).fit(LEAST_SQUARES, 1, 1e-9));
    for size in [1e-4, 1e-7, 1e-9, 1e-11] {
        let found = table.clone().with_column(|number, row| row[0] + size * noise(number)).fit(LEAST_SQUARES, 1, 1e-4);
        assert!(bound(&found) <= optimum * (1.0 + 1e-3), "{size}: {found:?}");
        assert!(size < 1e-7 || found.status == Status::Converged, "{size}: {found:?}");
    }
}

#[test]
fn cells_of_999999999_and_columns_of_ids_end_converged() {
    for seed in 0..18 {
        let mut table = Table::random(seed, 120, 5, 1.0);
        if seed % 3 == 0 {
            table = table.with_column(|number, _| 8670.0 * 3.7_f64.powi((number * 7 % 10) as i32) + number as f64);
        } else {
            (0..1 + seed as usize % 11).for_each(|cell| table.rows[7 * cell][cell % 2] = 999_999_999.0);
        }
        let mut dirty_target = table.clone();
        dirty_target.targets[seed as usize % 2] = 999_999_999.0;
        let clean = [LASSO, ELASTIC_NET, LEAST_SQUARES, LOGISTIC, PLAIN_LOGISTIC, SVM].map(|model| (&table, model));
        for (table, model) in clean.into_iter().chain([(&dirty_target, LASSO), (&dirty_target, ELASTIC_NET)]) {
            let fits = [table.fit(model, 1, 1e-4), table.fit(model, 8, 1e-4)];
            let least = fits.iter().map(objective).fold(f64::INFINITY, f64::min);
            for found in fits {
                assert!(
                    found.status == Status::Converged && bound(&found) <= least * (1.0 + 1e-6),
                    "{seed}, {model:?}: {found:?}"
                );
            }
        }
    }
}
