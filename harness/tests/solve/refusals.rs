//! Mistakes on the command line of `solve`.

use crate::support::Folder;

const SVM: &str = "solve --problem svm --data tall-classes.libsvm";

#[test]
fn a_bad_value_is_refused_with_its_flag() {
    let folder = Folder::new();
    for flag in ["--tol -1", "--tol nan", "--workers 0", "--workers 1e12", "--c 0", "--tau0 inf", "--max-iter 0.5"] {
        folder.run(&format!("{SVM} {flag}")).assert_refused(&[flag.split(' ').next().unwrap(), "must be"]);
    }
    folder.run(&format!("{SVM} --method acadm")).assert_refused(&["did you mean `acadmm`"]);
}

#[test]
fn data_that_is_absent_or_of_the_wrong_kind_is_refused() {
    let folder = Folder::new();
    folder.write("one-class.libsvm", "1 1:1\n1 1:2\n");
    for (arguments, phrases) in [
        ("svm --data nowhere.csv", &["nowhere.csv"][..]),
        ("svm --data rcv1", &["acadmm data fetch rcv1", "rcv1-like"]),
        ("svm --data one-class.libsvm", &["one-class.libsvm", "two classes"]),
        ("svm --data hamming-4-1-2", &["hamming-4-1-2", "problem sdp"]),
        ("sdp --data tall-classes.libsvm", &["tall-classes.libsvm", "SDPA"]),
        ("logistic --data tall-regression.libsvm", &["tall-regression.libsvm", "line 3"]),
    ] {
        folder.run(&format!("solve --problem {arguments}")).assert_refused(phrases);
    }
}

#[test]
fn an_output_that_cannot_be_written_or_would_replace_another_file_is_refused_before_solving() {
    let folder = Folder::new();
    for (flags, phrase) in [
        ("--model absent/m.json", "absent"),
        ("--trace .", "folder"),
        ("--model ./tall-classes.libsvm", "same file"),
        ("--model out --trace out", "same file"),
    ] {
        let ended = folder.run(&format!("{SVM} {flags}"));
        ended.assert_refused(&[phrase]);
        assert_eq!(ended.stdout, "");
    }
}

#[test]
fn one_process_does_not_take_the_first_of_several_shards_for_all_the_data() {
    let folder = Folder::new();
    ["part-0", "part-1"].into_iter().for_each(|name| folder.write(name, "1 1:1\n-1 1:-1\n"));
    folder.run("solve --problem svm --data part-{rank}").assert_refused(&["part-1", "more shards"]);
}

#[cfg(all(unix, not(feature = "mpi")))]
#[test]
fn a_build_without_mpi_says_so_under_mpirun() {
    let as_rank_zero_of_two = ["env", "OMPI_COMM_WORLD_RANK=0", "OMPI_COMM_WORLD_SIZE=2"];
    Folder::new().run_under(&as_rank_zero_of_two, SVM).assert_refused(&["built without MPI", "--features mpi"]);
}
