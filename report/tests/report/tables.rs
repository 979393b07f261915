use crate::fixture::{Folder, PUBLISHED, table_row};

const COUNTS: [&str; 7] = ["100+", "100+", "20", "87", "7", "19", "21"];
const MNIST: &str = "problem=elastic-net; samples=60000; features=784";

#[test]
fn table_1_sets_ours_beside_the_published_in_all_three_formats() {
    let folder = Folder::rendered("table1", PUBLISHED, table_row(MNIST, COUNTS));
    // The paper's row is 100+, 88, 40, 87, 14.
    let record = &folder.records("table1/table.csv")[0];
    let cells =
        |suffix: &str| ["cadmm", "rb", "aadmm", "acadmm_released"].map(|key| &record[&format!("{key}{suffix}")]);
    assert_eq!(cells(""), ["100+", "100+", "20", "21"]);
    assert_eq!(cells("_published"), ["100+", "88", "40", "14"]);
    assert_eq!(cells("_ratio"), ["both capped", "≥ 1.14", "0.50", "1.50"]);
    assert_eq!(folder.row("table1/table.md", "Elastic net")[7], "**7**<br><sub>14 (2180)</sub><br><sub>0.50</sub>");
    assert!(folder.read("table1/table.tex").contains(r"100+ & 100+ & 20 & 87 & \textbf{7} & 19 & 21 \\"));
}

#[test]
fn a_stand_in_or_another_set_up_is_marked_and_gets_no_ratio() {
    let stand_in = table_row("dataset=rcv1-like; stands_in_for=rcv1; samples=20242", COUNTS);
    let other = table_row(&format!("{MNIST}; l1=1"), COUNTS);
    let folder = Folder::rendered("table1", PUBLISHED, [stand_in, other].concat());
    assert!(folder.row("table1/table.md", "SVM")[1].starts_with("rcv1-like †"));
    assert_eq!(folder.row("table1/table.md", "Elastic net")[1], "MNIST<br><sub>60000 × 784 ‡</sub>");
    let records = folder.records("table1/table.csv");
    assert_eq!(records[0]["acadmm_published"], "27");
    assert!(records.iter().all(|record| record["acadmm_ratio"].is_empty()));
}

#[test]
fn a_skipped_row_names_the_command_that_fetches_it() {
    let folder = Folder::rendered("table1", PUBLISHED, ["status=skipped; iterations=; note=acadmm data fetch mnist"]);
    for file in ["table1/table.md", "table1/table.tex", "index.html"] {
        assert!(folder.read(file).contains("MNIST: 1 run skipped: acadmm data fetch mnist"), "{file}");
    }
}

#[test]
fn only_a_converged_run_over_one_percent_off_is_flagged() {
    let runs = [
        "method=cadmm; status=max-iterations; iterations=100; suboptimality=0.5",
        "method=rb; iterations=30; suboptimality=0.01",
        "method=aadmm; iterations=13; suboptimality=0.028",
        "method=crb; status=diverged; iterations=2",
    ];
    let folder = Folder::rendered("mine", "", runs);
    assert_eq!(folder.row("mine/table.md", "SVM")[2..], ["100+", "30", "**13 ⚠**", "diverged"]);
    assert!(folder.read("mine/table.md").contains("| 0.5 | **0.01** | 0.028 ⚠ | diverged |"));
}

#[test]
fn seeds_are_summarised_and_every_other_setting_gets_its_own_row() {
    let runs = ["seed=1; iterations=9", "seed=2; iterations=50", "seed=3; iterations=12", "seed=1; tau0=10"];
    let folder = Folder::rendered("mine", "", runs);
    assert_eq!(folder.row("mine/table.md", "SVM | MNIST | 1 ")[3], "12<br><sub>9 – 50</sub>");
    assert_eq!(folder.row("mine/table.md", "SVM | MNIST | 10 ")[3], "10");
}
