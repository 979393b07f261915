//! Who is ranked on the leaderboard, and under which conditions.

use crate::fixture::Folder;
use crate::leaderboard::{HELD_OUT, TUNING, board, run};

/// The board, with each of these entrants in all four trials. Returns the warnings too.
fn entered(entrants: &[(&str, Option<u32>)]) -> (Folder, Vec<String>) {
    let trials = [TUNING, HELD_OUT].into_iter().flat_map(|case| [1, 10].map(|tau0| format!("{case}; tau0={tau0}")));
    let runs = trials.flat_map(|trial| entrants.iter().map(move |(settings, count)| run(&trial, settings, *count)));
    let folder = board([10, 40]);
    let warnings = folder.save("leaderboard-more", "", runs).render().unwrap().warnings;
    (folder, warnings)
}

/// The trials that an entrant solves to 1e-4, and its mean iterations.
fn standing(folder: &Folder, entrant: &str) -> Vec<String> {
    folder.row("README.md", &format!("{entrant} |"))[4..6].into()
}

#[test]
fn entrants_are_told_apart_by_every_setting_of_their_rule() {
    let (folder, warnings) = entered(&[
        ("method=mine; damping=0.5", Some(5)),
        ("method=mine; damping=2", Some(70)),
        ("method=csra; clamp=false", Some(60)),
        ("estimate=released; update_period=4", Some(30)),
        ("method=other; rule_version=a", Some(80)),
        ("method=other; rule_version=b", Some(85)),
    ]);
    let means = [
        ("mine, damping = 0.5", "**5**"),
        ("mine, damping = 2", "70"),
        ("CSRA, no clamp", "60"),
        (r"ACADMM released, update\_period = 4", "30"),
        ("other, version b", "85"),
    ];
    for (entrant, mean) in means {
        assert_eq!(standing(&folder, entrant), ["4 of 4", mean]);
    }
    assert!(folder.read("profiles.svg").contains("mine, damping = 0.5") && warnings.is_empty());
}

#[test]
fn other_conditions_are_refused_and_a_higher_cap_is_cut_off() {
    let (folder, warnings) = entered(&[
        ("method=rb; max_iter=3", None),
        ("method=crb; start=demo", Some(1)),
        ("method=nrb; workers=2", Some(1)),
        ("method=cadmm; max_iter=1000", Some(150)),
    ]);
    let page = folder.read("README.md");
    for (entrant, reason) in
        [("RB", "max_iter = 3 (not 100)"), ("CRB", "start = demo"), ("NRB", "workers = 2 (not 128)")]
    {
        let refusal = format!("Not ranked: 4 runs of {entrant} under other conditions: {reason}");
        assert!(warnings.iter().any(|warning| warning.contains(&refusal)), "{warnings:?}");
        assert!(page.replace('\\', "").contains(&refusal));
        assert!(!folder.read("leaderboard.md").contains(&format!("\n| {entrant} |")));
    }
    assert_eq!(standing(&folder, "CADMM"), ["0 of 4", "200"]);
    assert_eq!(standing(&folder, "auto"), ["4 of 4", "**20**"]);
}
