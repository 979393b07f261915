//! The SDPA and DIMACS readers, and Hamming graphs.

use std::collections::BTreeSet;
use std::path::Path;

use data_fetch::{Block, Entry, Options, Rows, Sdp, Source};
use proptest::prelude::*;

use crate::support::*;

fn named(name: &str, rows: Rows) -> data_fetch::Result<Sdp> {
    let options = Options { rows, ..Options::default() };
    Source::resolve(name, Path::new(""), &options.store)?.load_sdp(&options)
}

fn edges(sdp: &Sdp) -> Vec<(u32, u32)> {
    sdp.constraints[1..].iter().map(|constraint| (constraint.entries[0].row, constraint.entries[0].column)).collect()
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn sdpa_entries_read_back_in_any_order_and_triangle(
        listed in prop::collection::btree_map((0..3usize, 0..2u32, 0..4u32, 0..4u32), (0.5..9.0f64, any::<bool>()), 5..40),
        braces: bool,
    ) {
        let mut matrices = vec![Vec::new(); 3];
        let mut lines = Vec::new();
        for ((matrix, block, row, column), (value, mirrored)) in listed {
            if row == column || (block == 0 && row < column) {
                matrices[matrix].push(Entry { block, row, column, value: if matrix == 0 { -value } else { value } });
                let (i, j) = if mirrored { (column + 1, row + 1) } else { (row + 1, column + 1) };
                lines.insert(0, format!("{matrix} {} {i} {j} {value}\n", block + 1));
            }
        }
        let header = if braces { "* remark\n2 = mDIM\n2 = nBLOCK\n(4, -4) = bLOCKsTRUCT\n{+0.0,\n0}\n" } else { "2\n2\n4 -4\n0 0\n" };
        let sdp = sdp("a.dat-s", header.to_string() + &lines.concat()).unwrap();
        prop_assert_eq!(sdp.blocks, [Block { size: 4, diagonal: false }, Block { size: 4, diagonal: true }]);
        prop_assert_eq!(sdp.objective_sign, -1.0);
        let read: Vec<_> = [sdp.cost].into_iter().chain(sdp.constraints.into_iter().map(|constraint| constraint.entries)).collect();
        prop_assert_eq!(read, matrices);
    }

    #[test]
    fn dimacs_edges_come_out_once_each_and_in_order(listed in prop::collection::vec((0..6u32, 0..6u32), 0..30)) {
        let lines: String = listed.iter().map(|(i, j)| format!("e {} {}\n", i + 1, j + 1)).collect();
        let distinct: BTreeSet<_> = listed.iter().filter(|(i, j)| i != j).map(|&(i, j)| (i.min(j), i.max(j))).collect();
        prop_assert_eq!(edges(&sdp("a.col", format!("p edge 6 {}\n{lines}", listed.len())).unwrap()), Vec::from_iter(distinct));
    }
}

#[test]
fn a_theta_problem_equals_its_sdpa_file() {
    let file = "2\n1\n2\n1 0\n0 1 1 1 1\n0 1 1 2 1\n0 1 2 2 1\n1 1 1 1 1\n1 1 2 2 1D0\n2 1 1 2 1\n";
    let graph = sdp("a.col", "p edge 2 1\ne 2 1\n").unwrap();
    assert_eq!(Sdp { objective_sign: 1.0, ..sdp("a.dat-s", file).unwrap() }, graph);
    assert_eq!(Sdp { known_optimum: None, ..named("hamming-1-1", Rows::All).unwrap() }, graph);
}

#[test]
fn a_faulty_sdpa_file_is_refused() {
    for (text, cause) in [
        ("1000000000000\n1\n2\n1\n", "line 1: 1000000000000 constraints are over the limit"),
        ("1\n1\n1000000\n1\n", "line 3: 1000000 rows in a block are over the limit"),
        ("1\n2\n9000 9000\n1\n", "entries in the blocks are over the limit"),
        ("9999999\n1\n2\n1\n1 1 1 1 1\n", "ends within the right-hand sides"),
        ("2\n1\n2\n1\n1 1 1 1 1\n", "line 5: too many numbers for the right-hand sides"),
        ("1\n1\n2\n1\n1 1 3 1 1\n", "line 5: the row '3' is not between 1 and 2"),
        ("1\n1\n2\n1\n2 1 1 1 1\n", "line 5: the matrix '2' is not between 0 and 1"),
        ("1\n1\n-2\n1\n1 1 1 2 1\n", "line 5: block 1 is diagonal"),
        ("1\n1\n2\n1\n1 1 1 2 1\n1 1 2 1 1\n", "line 6: this repeats the entry of line 5"),
        ("1\n1\n2\n1\n1 1 1 1 nan\n", "line 5: 'nan' is not a finite number"),
        ("1\n1\n2\n1\n1 1 1 1 0,5\n", "line 5: expected 'matrix block row column value'"),
        ("1\n1\n2\n1\n0 1 1 1 1\n", "constraint 1 has no entries"),
    ] {
        assert_refused(sdp("a.dat-s", text), cause);
    }
}

#[test]
fn a_header_may_count_each_edge_twice() {
    let cycle = |count: usize| sdp("a.col", format!("p edge 5 {count}\ne 1 2\ne 2 3\ne 3 4\ne 4 5\ne 1 5\n"));
    let doubled = cycle(10).unwrap();
    assert_eq!(doubled.constraints, cycle(5).unwrap().constraints);
    assert!(doubled.warnings[0].contains("count each twice"));
    assert_refused(cycle(11), "is it complete?");
}

#[test]
fn a_faulty_graph_is_refused() {
    for (text, cause) in [
        ("p edge 1000000000000 1\n", "line 1: 1000000000000 vertices are over the limit"),
        ("c cut\np edge 3 2\ne 1 2\n", "line 2: the header promises 2 edges, and the file lists 1"),
        ("p edge 3 1\ne 0 2\n", "line 2: the vertex '0' is not between 1 and 3"),
        ("p edge 3 1\nn 1 5\n", "weights are not supported"),
        ("e 1 2\n", "line 1: expected 'p edge VERTICES EDGES'"),
    ] {
        assert_refused(sdp("a.col", text), cause);
    }
}

#[test]
fn hamming_graphs_have_their_published_sizes_and_optima() {
    // The first four are from the seventh DIMACS challenge. A cube is bipartite, so its theta is half its vertices.
    let known = [
        ("7-5-6", 1792, 128.0 / 3.0),
        ("9-5-6", 53_760, 256.0 / 3.0),
        ("8-3-4", 16_128, 25.6),
        ("9-8", 2304, 224.0),
        ("4-1", 32, 8.0),
    ];
    for (name, count, theta) in known {
        let sdp = named(&format!("hamming-{name}"), Rows::All).unwrap();
        assert!(edges(&sdp).len() == count && edges(&sdp).is_sorted(), "{name}");
        assert!((sdp.known_optimum.unwrap() + theta).abs() < 1e-9, "{name}: {:?}", sdp.known_optimum);
    }
    assert_refused(named("hamming-40-1", Rows::All), "over the limit");
    assert_refused(named("hamming-4-5", Rows::All), "not between 1 and");
    assert_refused(named("hamming-4", Rows::All), "as in hamming-7-5-6");
}

#[test]
fn constraints_can_be_loaded_in_part() {
    let (whole, part) = (named("hamming-4-2", Rows::All).unwrap(), named("hamming-4-2", Rows::Range(5..9)).unwrap());
    assert_eq!(part, Sdp { constraints: whole.constraints[5..9].to_vec(), ..whole });
}
