use crate::fixture::Folder;

pub const TUNING: &str = "problem=svm";
pub const HELD_OUT: &str = "problem=logistic; case=held-out";

/// A run that reaches both accuracies after `count` iterations of a second each, or never within the cap of 100.
pub fn run(case: &str, settings: &str, count: Option<u32>) -> String {
    let reached = |count| {
        let goals = ["iterations_to_1e-3", "seconds_to_1e-3", "iterations_to_1e-4", "seconds_to_1e-4", "iterations"];
        goals.map(|goal| format!("{goal}={count}")).join("; ")
    };
    format!(
        "{case}; {settings}; {}",
        count.map_or("status=max-iterations; iterations=100; seconds=100".into(), reached)
    )
}

/// Two cases from two penalties. In each trial, the better ACADMM takes 50 iterations.
pub fn board(auto: [u32; 2]) -> Folder {
    let mut runs = Vec::new();
    for (case, auto) in [TUNING, HELD_OUT].into_iter().zip(auto) {
        runs.push(run(case, "method=auto; tau0=", Some(auto)));
        for (tau0, paper, released) in [(1, Some(50), Some(80)), (10, None, Some(50))] {
            runs.push(run(case, &format!("tau0={tau0}"), paper));
            runs.push(run(case, &format!("tau0={tau0}; estimate=released"), released));
            runs.push(run(case, &format!("tau0={tau0}; method=sra; relaxation=1.7"), Some(90)));
        }
    }
    let grid = [(TUNING, [None, Some(4), Some(9)]), (HELD_OUT, [Some(16), Some(30), None])];
    let grid = grid.into_iter().flat_map(|(case, counts)| {
        (1..).zip(counts).map(move |(tau0, count)| run(case, &format!("method=cadmm; tau0={tau0}"), count))
    });
    let folder = Folder::new();
    folder.save("leaderboard", "", runs).save("leaderboard-oracle", "", grid).render().unwrap();
    folder
}

#[test]
fn an_unsolved_trial_counts_as_twice_the_cap_in_the_geometric_mean() {
    let folder = board([10, 40]);
    assert_eq!(folder.row("README.md", "ACADMM |")[1..], ["2 of 4", "100", "100", "2 of 4", "100", "100", "4.0×"]);
    assert_eq!(folder.row("README.md", "auto |")[4..], ["4 of 4", "**20**", "**20**", "1.0× ‡"]);
    assert_eq!(folder.row("README.md", "SRA, relaxed 1.7")[5], "90");
    assert!(folder.read("README.md").contains("‡ auto takes its first penalty from the data"));
    assert!(folder.read("profiles-held-out.svg").contains("oracle"));
}

#[test]
fn the_oracle_takes_the_best_penalty_of_each_case() {
    let folder = board([10, 40]);
    assert_eq!(folder.row("README.md", "oracle |")[5], "8");
    assert_eq!(folder.row("leaderboard.md", "SVM, MNIST | real")[6..], ["2", "4"]);
    assert_eq!(folder.row("leaderboard.md", "Logistic, MNIST (held out) | real")[6..], ["1 (end of the grid)", "16"]);
}

#[test]
fn held_out_cases_are_judged_apart() {
    let folder = board([10, 40]);
    let result = |group| folder.row("leaderboard.md", &format!(r"1\. {group}"))[1..].join(" ");
    assert!(result("All").starts_with("**met** 2.50× fewer"));
    assert!(result("Held-out").starts_with("**missed** 1.25× fewer"));
    assert!(result("Tuning").starts_with("**met** 5.00× fewer"));
    assert!(folder.read("leaderboard.md").contains("In no trial"));
}

#[test]
fn one_bad_loss_misses_the_target_and_is_listed() {
    let folder = board([2, 80]);
    let measured = "3.95× fewer; at worst 1.60× as many, and over 1.5× in 2 of 4 trials";
    assert_eq!(folder.row("leaderboard.md", r"1\. All")[1..], ["**missed**", measured]);
    assert_eq!(
        folder.row("leaderboard.md", "Logistic, MNIST (held out) | 10 |")[2..],
        ["ACADMM released", "50", "80", "50", "1.60"]
    );
}

#[test]
fn auto_is_compared_where_both_finish_and_with_the_best_rival() {
    let mut runs = Vec::new();
    for (case, acadmm, csra) in [(TUNING, None, 40), (HELD_OUT, Some(20), 10)] {
        runs.extend(["estimate=paper", "estimate=released"].map(|estimate| run(case, estimate, acadmm)));
        runs.extend([run(case, "method=auto; tau0=", Some(10)), run(case, "method=csra", Some(csra))]);
    }
    let folder = Folder::rendered("leaderboard", "", runs);
    let ratios =
        |group| folder.row("README.md", group)[1..].join(" ").replace("<br><sub>", " in ").replace("</sub>", "");
    assert_eq!(ratios("all cases"), "6.32× 2.00× in 1 trial 2.00× 2.00× in 2 trials 2.00×");
    assert_eq!(ratios("held-out linear"), "2.00× 2.00× in 1 trial 1.00× 1.00× in 1 trial 1.00×");
    assert!(folder.read("README.md").contains("against the best rival (CSRA)"));
}

#[test]
fn newton_steps_are_marked_and_auto_is_also_rated_without_them() {
    let runs = [
        run(TUNING, "method=auto; tau0=; direct_steps=5", Some(50)),
        run(HELD_OUT, "method=auto; tau0=; direct_steps=0", Some(10)),
        run(TUNING, "method=csra", None),
        run(HELD_OUT, "method=csra", Some(40)),
    ];
    let folder = Folder::rendered("leaderboard", "", runs);
    assert_eq!(folder.row("README.md", "auto |")[4], "2 of 2 (1 ¶)");
    assert_eq!(folder.row("README.md", "all cases")[3], "4.00×");
    assert!(folder.read("README.md").contains("against the best rival on all cases is 2.00×"));
}

#[test]
fn the_sdp_needs_both_its_objective_and_its_constraints() {
    let folder = board([10, 40]);
    assert_eq!(folder.row("leaderboard.md", r"3\. hamming")[1], "**not tested**");
    for (objective, violation, result) in
        [(-85.0, 0.005, "**met**"), (-85.0, 0.02, "**missed**"), (-84.0, 0.0, "**missed**")]
    {
        let run = format!(
            "dataset=hamming-9-5-6; method=auto; optimum=-85.333; objective={objective}; violation={violation}"
        );
        folder.save("leaderboard-hamming", "", [run]).render().unwrap();
        assert_eq!(folder.row("leaderboard.md", r"3\. hamming")[1], result);
    }
}

#[test]
fn a_method_that_missed_a_trial_gets_no_mean_and_no_profile() {
    let folder = board([10, 40]);
    folder.save("leaderboard-more", "", [run(TUNING, "method=nrb", Some(1))]).render().unwrap();
    assert_eq!(folder.row("README.md", "NRB |")[1..], ["–"; 7]);
    assert!(!folder.read("profiles.svg").contains("NRB"));
}

#[test]
fn no_held_out_data_set_is_a_tuning_one() {
    let file: toml::Table = include_str!("../../../experiments/leaderboard.toml").parse().unwrap();
    let datasets = |name: &str| -> Vec<_> {
        let cases = file["case"].as_array().unwrap().iter().filter(|case| case["name"].as_str() == Some(name));
        cases.map(|case| case["dataset"].as_str().unwrap()).collect()
    };
    let (tuning, held_out) = (datasets("tuning"), datasets("held-out"));
    assert!(!held_out.is_empty() && held_out.iter().all(|name| !tuning.contains(name)));
}

#[test]
fn the_built_in_files_list_the_same_cases() {
    let cases = |name: &str| {
        let path = format!("{}/../experiments/{name}.toml", env!("CARGO_MANIFEST_DIR"));
        let file: toml::Table = std::fs::read_to_string(path).unwrap().parse().unwrap();
        (file["case"].clone(), ["workers", "max_iter", "stop", "tol"].map(|key| file["settings"][key].clone()))
    };
    assert_eq!(cases("leaderboard-oracle"), cases("leaderboard"));
    assert_eq!(cases("leaderboard-relaxed"), cases("leaderboard"));
}
