//! Seeded property tests of the experiment and baseline readers.

use acadmm::check::{Band, Baseline, Cell, Outcome};
use acadmm::engine::{Key, RunStatus};
use acadmm::experiment::{Experiment, FileError, TextFile, embedded};
use proptest::collection::{btree_set, vec};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::support::TINY;

fn parse(text: &str) -> Result<Experiment, FileError> {
    Experiment::parse(TextFile::new("sweep.toml", text))
}

/// Edits of a text: where, how many characters are cut, and what is put there.
fn slips() -> impl Strategy<Value = Vec<(Index, usize, &'static str)>> {
    let pieces = ["", "\n", "\r", "\"", ",", ";", "[", "]", "{", "=", "-", "0", "1e999", "nan", "é", "\0", "#", "\\"];
    vec((any::<Index>(), 0..6_usize, select(pieces.to_vec())), 1..4)
}

fn spoiled(text: &str, slips: &[(Index, usize, &str)]) -> TextFile {
    let mut characters: Vec<char> = text.chars().collect();
    for (place, cut, piece) in slips {
        let start = place.index(characters.len());
        characters.splice(start..(start + cut).min(characters.len()), piece.chars());
    }
    TextFile::new("spoiled.toml", &String::from_iter(characters))
}

fn points_into(error: &FileError, file: &TextFile) -> bool {
    let lines = 1..=file.text().split('\n').count();
    !error.cause.is_empty() && error.line.is_none_or(|line| lines.contains(&line))
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(2017),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn a_plan_is_the_nested_loops_over_its_lists(
        caps in btree_set(1..500_usize, 1..5),
        seeds in btree_set(0..99_usize, 1..5),
    ) {
        let (caps, seeds) = (Vec::from_iter(caps), Vec::from_iter(seeds));
        let runs = parse(&format!("{TINY}seed = {seeds:?}\nmax_iter = {caps:?}")).unwrap().runs;
        let planned: Vec<_> =
            runs.iter().map(|run| [Key::MaxIter, Key::Seed].map(|key| run.settings.count(key))).collect();
        let looped: Vec<_> = caps.iter().flat_map(|cap| seeds.iter().map(|seed| [Some(*cap), Some(*seed)])).collect();
        prop_assert_eq!(planned, looped);
    }

    #[test]
    fn a_log_range_keeps_its_ends_and_one_ratio(from in 1e-6..1e3_f64, ratio in 1.1..5_f64, points in 2..20_i32) {
        let to = from * ratio.powi(points - 1);
        let runs = parse(&format!("{TINY}tau0 = {{ from = {from:e}, to = {to:e}, points = {points} }}")).unwrap().runs;
        let values: Vec<_> = runs.iter().map(|run| run.settings.number(Key::Tau0).unwrap()).collect();
        prop_assert_eq!((values.len(), values[0], values[values.len() - 1]), (points as usize, from, to));
        prop_assert!(values.windows(2).all(|pair| (pair[1] / pair[0] / ratio - 1.0).abs() < 1e-8));
    }

    #[test]
    fn a_spoiled_experiment_has_runs_or_an_error_within_it(slips in slips()) {
        let file = spoiled(embedded::file("figure1a.toml").unwrap().text(), &slips);
        match Experiment::parse(file.clone()) {
            Ok(experiment) => prop_assert!(!experiment.runs.is_empty()),
            Err(error) => prop_assert!(points_into(&error, &file), "{error}"),
        }
    }

    #[test]
    fn a_baseline_reads_back_as_it_was_written(
        tau0 in 1e-9..1e9_f64,
        dataset in "[=+@'a-z]([a-z,;\"é /]{0,8}[a-z])?",
        iterations in 0..1_000_000_usize,
        status in select(vec![RunStatus::Converged, RunStatus::MaxIterations, RunStatus::Diverged]),
        band in proptest::option::of((1..99_usize, "[-=a-z]([a-z,;\"\n ]{0,8}[a-z])?")),
    ) {
        let experiment = parse(&format!("{TINY}tau0 = {tau0:e}\nrho = 0.3\n[[case]]\ndataset = {dataset:?}")).unwrap();
        let cell = Cell {
            settings: experiment.runs[0].settings.clone(),
            outcome: Outcome { status, iterations, stand_in: None },
            band: band.map(|(width, reason)| Band { width, reason }),
        };
        let baseline = Baseline { cells: vec![cell] };
        let text = String::from_utf8(baseline.to_csv(&experiment).unwrap()).unwrap();
        prop_assert_eq!(Baseline::parse(&TextFile::new("baseline.csv", &text)).unwrap(), baseline);
    }

    #[test]
    fn a_spoiled_baseline_has_no_more_cells_or_an_error_within_it(slips in slips()) {
        let whole = embedded::file("check-baseline.csv").unwrap();
        let file = spoiled(&whole.text().split_inclusive('\n').take(4).collect::<String>(), &slips);
        match Baseline::parse(&file) {
            Ok(baseline) => prop_assert!(baseline.cells.len() <= 3),
            Err(error) => prop_assert!(points_into(&error, &file), "{error}"),
        }
    }
}
