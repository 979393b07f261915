//! The generators, against the statistics that define them.

use std::path::Path;

use data_fetch::{Options, Rows, Table};
use sha2::{Digest, Sha256};

use crate::support::*;

const NAMES: [&str; 3] = ["synthetic1", "synthetic2", "rcv1-like"];

fn sized(samples: usize, features: usize) -> Options {
    Options { samples: Some(samples), features: Some(features), ..Options::default() }
}

fn generate(name: &str, options: &Options) -> Table {
    source(name, Path::new("")).load_table(options).unwrap()
}

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let values: Vec<_> = values.collect();
    values.iter().sum::<f64>() / values.len() as f64
}

#[test]
fn rows_do_not_depend_on_threads_or_on_which_others_are_made() {
    for name in NAMES {
        let on_threads = |threads, rows| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| with_targets(&generate(name, &Options { rows, ..sized(2500, 200) })))
        };
        let whole = on_threads(1, Rows::All);
        assert!(on_threads(3, Rows::All) == whole, "{name}");
        assert!(on_threads(2, Rows::Range(1000..1100)) == whole[1000..1100], "{name}");
        assert!(on_threads(2, Rows::List(vec![2400, 3])) == [whole[2400].clone(), whole[3].clone()], "{name}");
    }
}

/// Fails on a platform that computes other bits, and when a generator changes: then raise its version too.
#[test]
fn the_bits_are_the_recorded_ones() {
    let digest = |name| {
        let rows = with_targets(&generate(name, &sized(500, 300)));
        let bytes: Vec<_> = rows.iter().flatten().flat_map(|value| value.to_le_bytes()).collect();
        Sha256::digest(bytes)[..6].iter().map(|byte| format!("{byte:02x}")).collect::<String>()
    };
    assert_eq!(NAMES.map(digest), ["c8e27cdbf3f0", "195016fbaaf6", "907ec6a9a52a"]);
}

#[test]
fn synthetic1_is_standard_normal() {
    let values = dense(&generate("synthetic1", &sized(2000, 100))).concat();
    for (power, moment, tolerance) in [(1, 0.0, 0.01), (2, 1.0, 0.015), (3, 0.0, 0.04), (4, 3.0, 0.1)] {
        assert!((mean(values.iter().map(|x| x.powi(power))) - moment).abs() < tolerance, "moment {power}");
    }
}

#[test]
fn targets_are_the_first_tenth_of_the_features_with_a_tenth_of_noise() {
    for name in ["synthetic1", "synthetic2"] {
        let rows = with_targets(&generate(name, &sized(8000, 30)));
        let signal = |row: &Vec<f64>| row[..3].iter().sum::<f64>();
        let deviation = mean(rows.iter().map(|row| (row[30] - signal(row)).powi(2))).sqrt();
        assert!((deviation / mean(rows.iter().map(|row| signal(row).abs())) - 0.1).abs() < 0.004, "{name}");
        let signs = generate(name, &Options { task: classes().task, ..sized(8000, 30) }).targets.unwrap();
        assert!(signs.into_iter().eq(rows.iter().map(|row| row[30].signum())));
    }
}

#[test]
fn each_worker_of_synthetic2_draws_from_one_gaussian() {
    // 43 rows among 20 workers: three hold 3 rows and the rest 2, and two workers share each Gaussian.
    let rows = dense(&generate("synthetic2", &Options { workers: 20, ..sized(43, 2000) }));
    // The mean squared difference is 2 within a Gaussian, and 4 between two.
    let differs = |at: &usize| mean(rows[*at].iter().zip(&rows[at - 1]).map(|(a, b)| (a - b).powi(2))) > 3.0;
    assert_eq!((1..43).filter(differs).collect::<Vec<_>>(), [6, 11, 15, 19, 23, 27, 31, 35, 39]);
}

#[test]
fn stand_ins_look_like_text() {
    for (name, columns, words) in
        [("rcv1-like", 47_236, 74.0), ("news20-like", 1_355_191, 455.0), ("realsim-like", 20_958, 51.0)]
    {
        let table = generate(name, &Options { rows: Rows::Range(0..2000), ..Options::default() });
        assert_eq!(table.features.columns(), columns);
        assert!((table.features.nonzeros() as f64 / 2000.0 / words - 1.0).abs() < 0.06, "{name}");
        assert!((0..2000).all(|row| (table.features.row(row).map(|(_, x)| x * x).sum::<f64>() - 1.0).abs() < 1e-12));
        assert!(mean(table.targets.unwrap().into_iter()).abs() < 0.15, "{name}");
        let mut counts = vec![0.0; columns];
        (0..2000).flat_map(|row| table.features.row(row)).for_each(|(column, _)| counts[column] += 1.0);
        counts.sort_by(|a, b| f64::total_cmp(b, a));
        assert!((3.0..5.0).contains(&(counts[200] / counts[800])), "{name}: Zipf's law gives 4");
    }
}

#[test]
fn sizes_over_a_limit_are_refused() {
    let load = |name, options| source(name, Path::new("")).load_table(&options);
    assert_refused(load("synthetic1", sized(1_000_000_000, 1000)), "values are over the limit");
    assert_refused(load("news20-like", sized(usize::MAX, 10)), "samples are over the limit");
    assert_refused(load("synthetic2", sized(10, 0)), "at least 1");
}
