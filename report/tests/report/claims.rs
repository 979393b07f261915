use crate::fixture::{Folder, PUBLISHED, outcome, table_row};

const BEST: &str = "ACADMM outperforms";
const WINS: [&str; 7] = ["100+", "50", "20", "50", "10", "20", "10"];
const LOSES: [&str; 7] = ["100+", "50", "20", "50", "30", "20", "30"];

/// The fixed protocol's results under the paper's estimate and the released one, for the claim that begins so.
fn verdicts(folder: &Folder, claim: &str) -> [String; 2] {
    let row = folder.row("README.md", claim);
    [2, 3].map(|at| row[at].split("<br>").next().unwrap().into())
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
    let expected =
        [([WINS, WINS, WINS], "holds"), ([WINS, LOSES, WINS], "holds in part"), ([LOSES, LOSES, WINS], "fails")];
    for (rows, verdict) in expected {
        let runs =
            ["elastic-net", "logistic", "svm"].into_iter().zip(rows).flat_map(|(problem, row)| mnist(problem, row));
        let folder = Folder::rendered("table1", PUBLISHED, runs);
        assert_eq!(verdicts(&folder, BEST), [verdict; 2]);
        assert_eq!(verdicts(&folder, "ACADMM is robust to the initial"), ["not tested"; 2]);
        let claim = folder.claim("outperforms", "rule");
        assert_eq!([&claim["verdict"], &claim["protocols"]], [&format!("{verdict} (one protocol)"), "1"]);
        assert!(folder.read("README.md").contains("rest on 3 of Table 1's 22 rows"));
    }
}

#[test]
fn each_estimate_has_its_own_verdict_and_a_tie_is_no_win() {
    let folder = Folder::rendered("table1", PUBLISHED, mnist("svm", ["100+", "50", "17", "101", "16", "20", "18"]));
    assert_eq!(verdicts(&folder, BEST), ["fails", "holds"]);
    assert_eq!(verdicts(&folder, "Local curvature"), ["fails", "holds"]);
    assert_eq!(verdicts(&folder, "CRB is close"), ["fails"; 2]);
    assert_eq!(verdicts(&folder, "CADMM with"), ["holds"; 2]);
    assert_eq!(folder.claim("outperforms", "rule")["verdict"], "depends on the estimate (one protocol)");
}

#[test]
fn a_cap_decides_only_what_it_can() {
    let cases = [
        ("35", "100+", "wins"),
        ("100+", "35", "losses"),
        ("100", "105", "ties"),
        ("100", "106", "wins"),
        ("300+", "450", "undecided"),
        ("100+", "100+", "undecided"),
    ];
    for (ours, rival, expected) in cases {
        let runs = [mnist("svm", [rival, rival, rival, rival, ours, rival, ours]), mnist("logistic", LOSES)].concat();
        let share = if expected == "losses" { "1.0000" } else { "0.5000" };
        let claim = Folder::rendered("table1", PUBLISHED, runs).claim("outperforms", "rule");
        assert_eq!(claim[expected], share, "{ours} against {rival}");
    }
}

#[test]
fn rebuilt_data_compares_methods_and_scores_no_cell() {
    let runs = table_row("dataset=rcv1-sample; rebuilds=rcv1; samples=20242", WINS);
    let folder = Folder::rendered("table1", PUBLISHED, runs);
    assert_eq!(verdicts(&folder, BEST), ["holds"; 2]);
    assert_eq!(verdicts(&folder, "The counts of"), ["not tested"; 2]);
    assert!(folder.read("claims.md").contains("SVM, RCV1 sample §"));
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
    for claim in [BEST, "ACADMM is competitive", "Local curvature", "CRB is close", "CADMM with"] {
        assert_eq!(verdicts(&folder, claim)[0], "holds", "{claim}");
    }
    assert_eq!(folder.row("README.md", "The counts of")[2], "holds<br><sub>110 wins</sub>");
    assert!(folder.read("claims.md").contains("By the published counts it holds: 15 wins, 1 tie."));
}

#[test]
fn a_stop_far_from_the_optimum_fails() {
    let runs = ["samples=60000; suboptimality=0.02", "samples=60000; estimate=released; suboptimality=0.002"];
    assert_eq!(verdicts(&Folder::rendered("table1", PUBLISHED, runs), "Where ACADMM stops"), ["fails", "holds"]);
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
        assert_eq!(verdicts(&folder, claim), ["holds", "fails"], "{claim}");
    }
    let capped = Folder::rendered("figure1a", "", sweep("tau0", [["100+"; 3], ["90"; 3]]));
    assert_eq!(verdicts(&capped, claims[0].2), ["fails", "holds"]);
}

#[test]
fn acadmm_is_compared_with_the_best_fixed_penalty_and_with_balancing() {
    let rival = |method, setting| {
        [(1, 80), (2, 10), (3, 40)].map(|(at, count)| format!("method={method}; {setting}={at}; iterations={count}"))
    };
    let counts = [["20", "8", "20"], ["21", "10", "45"]];
    let folder = Folder::new();
    folder.save("figure1a", "", sweep("tau0", counts).into_iter().chain(rival("cadmm", "tau0")));
    let balancing = [rival("rb", "workers"), rival("crb", "workers")].concat();
    folder.save("figure1b", "", [sweep("workers", counts), balancing].concat()).render().unwrap();
    assert_eq!(verdicts(&folder, "ADMM with a fixed"), ["holds"; 2]);
    assert_eq!(verdicts(&folder, "ACADMM is comparable"), ["holds", "fails"]);
    assert_eq!(verdicts(&folder, "RB and CRB cannot"), ["holds", "fails"]);
}

#[test]
fn a_sweep_is_judged_from_both_starts() {
    let folder = Folder::new();
    folder.save("figure1a", "", sweep("tau0", [["10", "30", "20"]; 2]));
    folder.save("protocols-figure1a", "", sweep("start=authors; tau0", [["10", "90", "20"]; 2])).render().unwrap();
    let claim = folder.claim("robust-to-tau0", "rule");
    let found = ["verdict", "depends_on", "protocols", "fixed_paper"].map(|column| &claim[column]);
    assert_eq!(found, ["depends on the protocol", "the start", "4", "holds"]);
}

#[test]
fn the_speed_up_is_judged_on_the_critical_path() {
    let runs = sweep("workers", [["10"; 3]; 2]).into_iter().zip([8.0, 5.0, 4.0, 8.0, 1.0, 4.1]);
    let folder =
        Folder::rendered("figure1c", "", runs.map(|(run, time)| format!("{run}; critical_path_seconds={time}")));
    assert_eq!(verdicts(&folder, "More workers"), ["holds", "fails"]);
}

#[test]
fn one_over_k_passes_and_one_over_root_k_fails() {
    let rows = (1..=100).map(|k| format!("1,{k},{}\n2,{k},{}\n", 1.0 / f64::from(k), f64::from(k).powf(-0.5)));
    let folder = Folder::new();
    folder.save("ergodic-rate", "", ["iterations=100", "iterations=100; estimate=released"]);
    folder
        .write("ergodic-rate/traces.csv", format!("run,iteration,ergodic_suboptimality\n{}", String::from_iter(rows)));
    folder.render().unwrap();
    assert_eq!(verdicts(&folder, "The ergodic"), ["holds", "fails"]);
}
