use crate::fixture::{Folder, PUBLISHED, outcome, table_row};

const BEST: &str = "ACADMM outperforms";
const WINS: [&str; 7] = ["100+", "50", "20", "50", "10", "20", "10"];
const LOSES: [&str; 7] = ["100+", "50", "20", "50", "30", "20", "30"];

/// The verdicts under the paper's estimate and the released one.
fn verdicts(folder: &Folder, claim: &str) -> [String; 2] {
    let row = folder.row("README.md", claim);
    [1, 2].map(|at| row[at].split("<br>").next().unwrap().trim_matches('*').into())
}

fn mnist(problem: &str, counts: [&str; 7]) -> Vec<String> {
    table_row(&format!("problem={problem}; samples=60000"), counts)
}

/// ACADMM's runs at `setting` = 1, 2, 3, …, first under the paper's estimate and then under the released one.
fn sweep(setting: &str, counts: [[&str; 3]; 2]) -> Vec<String> {
    let run = |estimate: &str, (value, count)| format!("estimate={estimate}; {setting}={value}; {}", outcome(count));
    let estimates = ["paper", "released"].into_iter().zip(counts);
    estimates.flat_map(|(estimate, counts)| (1..).zip(counts).map(move |point| run(estimate, point))).collect()
}

#[test]
fn the_share_of_cases_that_pass_decides_the_verdict() {
    let expected = [
        ([WINS, WINS, WINS], "holds"),
        ([WINS, LOSES, WINS], "holds in part"),
        ([LOSES, LOSES, WINS], "does not hold"),
    ];
    for (rows, verdict) in expected {
        let runs =
            ["elastic-net", "logistic", "svm"].into_iter().zip(rows).flat_map(|(problem, row)| mnist(problem, row));
        let folder = Folder::rendered("table1", PUBLISHED, runs);
        assert_eq!(verdicts(&folder, BEST), [verdict; 2]);
        assert_eq!(verdicts(&folder, "ACADMM is robust to the initial"), ["not tested"; 2]);
        assert!(folder.read("README.md").contains("rest on 3 of Table 1's 22 rows"));
    }
}

#[test]
fn each_estimate_has_its_own_verdict_and_a_tie_is_no_win() {
    let folder = Folder::rendered("table1", PUBLISHED, mnist("svm", ["100+", "50", "16", "101", "16", "19", "18"]));
    assert_eq!(verdicts(&folder, BEST), ["does not hold", "holds"]);
    assert_eq!(verdicts(&folder, "Local curvature"), ["does not hold", "holds"]);
    assert_eq!(verdicts(&folder, "CRB is close"), ["does not hold"; 2]);
    assert_eq!(verdicts(&folder, "CADMM with"), ["holds"; 2]);
}

#[test]
fn stand_ins_reduced_runs_and_other_sizes_never_count() {
    let reduced = format!("reduced = true\n{PUBLISHED}");
    let folders = [
        (PUBLISHED, "dataset=rcv1-like; stands_in_for=rcv1; samples=20242"),
        (&reduced, "samples=60000"),
        (PUBLISHED, "samples=4000"),
    ];
    for (file, settings) in folders {
        let folder = Folder::rendered("table1", file, table_row(settings, WINS));
        assert_eq!(verdicts(&folder, BEST), ["not tested"; 2], "{settings}");
    }
}

#[test]
fn the_published_table_bears_out_the_papers_own_words() {
    let published = include_str!("../../data/published-table1.csv").lines().enumerate();
    let runs: String =
        published.map(|(id, line)| if id == 0 { format!("run,{line}\n") } else { format!("{id},{line}\n") }).collect();
    let folder = Folder::new();
    folder.save("table1", PUBLISHED, [""]).write("table1/runs.csv", runs).render().unwrap();
    assert_eq!(folder.records("table1/table.csv").len(), 22);
    for claim in [BEST, "ACADMM is competitive", "Local curvature", "CADMM with"] {
        assert_eq!(verdicts(&folder, claim)[0], "holds", "{claim}");
    }
    assert_eq!(folder.row("README.md", "The counts of")[1], "**holds**<br><sub>110 of 110 cases</sub>");
}

#[test]
fn a_stop_far_from_the_optimum_fails() {
    let runs = ["samples=60000; suboptimality=0.02", "samples=60000; estimate=released; suboptimality=0.002"];
    assert_eq!(
        verdicts(&Folder::rendered("table1", PUBLISHED, runs), "Where ACADMM stops"),
        ["does not hold", "holds"]
    );
}

#[test]
fn robust_means_converged_everywhere_within_a_factor_of_three() {
    let claims = [
        ("figure1a", "tau0", "ACADMM is robust to the initial"),
        ("figure1b", "workers", "ACADMM is robust to the number of cores"),
        ("figure1b", "samples", "ACADMM is robust to the number of samples"),
        ("sensitivity-threshold", "correlation_threshold", "ACADMM is insensitive to the correlation"),
        ("sensitivity-c-cg", "c_cg", "ACADMM is insensitive to the convergence"),
        ("sensitivity-rho", "l1", "ACADMM is fairly insensitive"),
    ];
    for (name, setting, claim) in claims {
        let folder = Folder::rendered(name, "", sweep(setting, [["10", "30", "20"], ["10", "31", "20"]]));
        assert_eq!(verdicts(&folder, claim), ["holds", "does not hold"], "{claim}");
    }
    let capped = Folder::rendered("figure1a", "", sweep("tau0", [["100+"; 3], ["90"; 3]]));
    assert_eq!(verdicts(&capped, claims[0].2), ["does not hold", "holds"]);
}

#[test]
fn acadmm_is_compared_with_the_best_fixed_penalty_and_with_balancing() {
    let rival = |method, setting| {
        [(1, 80), (2, 10), (3, 40)].map(|(at, count)| format!("method={method}; {setting}={at}; iterations={count}"))
    };
    let counts = [["20", "9", "20"], ["21", "10", "45"]];
    let folder = Folder::new();
    folder.save("figure1a", "", sweep("tau0", counts).into_iter().chain(rival("cadmm", "tau0")));
    let balancing = [rival("rb", "workers"), rival("crb", "workers")].concat();
    folder.save("figure1b", "", [sweep("workers", counts), balancing].concat()).render().unwrap();
    assert_eq!(verdicts(&folder, "ADMM with a fixed"), ["holds"; 2]);
    assert_eq!(verdicts(&folder, "ACADMM is comparable"), ["holds", "does not hold"]);
    assert_eq!(verdicts(&folder, "RB and CRB cannot"), ["holds", "does not hold"]);
}

#[test]
fn the_speed_up_is_judged_on_the_critical_path() {
    let runs = sweep("workers", [["10"; 3]; 2]).into_iter().zip([8.0, 5.0, 4.0, 8.0, 1.0, 4.1]);
    let folder =
        Folder::rendered("figure1c", "", runs.map(|(run, time)| format!("{run}; critical_path_seconds={time}")));
    assert_eq!(verdicts(&folder, "More workers"), ["holds", "does not hold"]);
}

#[test]
fn one_over_k_passes_and_one_over_root_k_fails() {
    let rows = (1..=100).map(|k| format!("1,{k},{}\n2,{k},{}\n", 1.0 / f64::from(k), f64::from(k).powf(-0.5)));
    let folder = Folder::new();
    folder.save("ergodic-rate", "", ["iterations=100", "iterations=100; estimate=released"]);
    folder
        .write("ergodic-rate/traces.csv", format!("run,iteration,ergodic_suboptimality\n{}", String::from_iter(rows)));
    folder.render().unwrap();
    assert_eq!(verdicts(&folder, "The ergodic"), ["holds", "does not hold"]);
}
