//! Names, stand-ins, content hashes and the files of published sets.

use std::path::Path;

use data_fetch::{Options, Origin, Source, Store};

use crate::support::*;

fn in_folder(folder: &Path) -> Options {
    Options { store: Store { data_dir: Some(folder.into()), ..Store::default() }, ..Options::default() }
}

#[test]
fn names_come_before_files_and_files_before_the_data_folder() {
    let here = folder_with(&[("synthetic1", b"1 1:1\n"), ("mine", b"2 1:1\n")]);
    let data = folder_with(&[("mine", b"3 1:1\n"), ("shared", b"4 1:1\n")]);
    let options = Options { samples: Some(1), ..in_folder(data.path()) };
    let load = |name| Source::resolve(name, here.path(), &options.store)?.load_table(&options);
    assert!(load("synthetic1").unwrap().warnings[0].contains("write ./synthetic1"));
    for (name, target) in [("./synthetic1", 1.0), ("mine", 2.0), ("shared", 4.0)] {
        assert_eq!(load(name).unwrap().targets.unwrap(), [target]);
    }
    assert_refused(load("minst"), "did you mean 'mnist'?");
    assert_refused(load("."), "this is a folder");
    assert_refused(load("MNIST"), "run `acadmm data fetch mnist`");
}

#[test]
fn an_absent_set_gives_way_to_its_stand_in_if_that_is_there() {
    let folder = folder_with(&[("real-sim", b"")]);
    let chosen = |name| source(name, Path::new("")).or_stand_in(&in_folder(folder.path()).store);
    let stand_in = chosen("rcv1").unwrap();
    assert_eq!((stand_in.to_string().as_str(), stand_in.stands_in_for()), ("rcv1-like", Some("rcv1")));
    assert_eq!(chosen("realsim").unwrap().origin(), Origin::Published);
    assert!(chosen("mnist").is_none() && chosen("cifar10").is_none());
}

#[test]
fn a_text_set_gets_its_published_width_and_must_have_its_published_rows() {
    let load = |rows| {
        let folder = folder_with(&[("rcv1_train.binary.bz2", &bzip2("1 2:1\n".repeat(rows)))]);
        source("rcv1", Path::new("")).load_table(&in_folder(folder.path()))
    };
    assert_eq!(load(20_242).unwrap().features.columns(), 47_236);
    assert_refused(load(20_000), "it is 20000 × 2, not 20242 × 47236");
}

#[test]
fn other_images_under_the_name_of_mnist_are_refused() {
    let (images, labels) = (idx(&[1, 28, 28], &[1; 784]), idx(&[1], &[1]));
    let folder = folder_with(&[("train-images-idx3-ubyte", &images), ("train-labels-idx1-ubyte", &labels)]);
    assert_refused(source("mnist", Path::new("")).load_table(&in_folder(folder.path())), "its SHA-256 is");
}

#[test]
fn the_cifar_stand_in_is_cut_from_the_archive() {
    let batch: Vec<_> = (0..4001).flat_map(|row| [(row % 10) as u8; 3073]).collect();
    let mut archive = tar::Builder::new(Vec::new());
    for (name, bytes) in [("readme.html", &b"<p>"[..]), ("data_batch_1.bin", &batch)] {
        let mut header = tar::Header::new_gnu();
        header.set_size(bytes.len() as u64);
        archive.append_data(&mut header, format!("cifar-10-batches-bin/{name}"), bytes).unwrap();
    }
    let folder = folder_with(&[("cifar-10-binary.tar", &archive.into_inner().unwrap())]);
    let options =
        Options { rows: data_fetch::Rows::Range(3993..3997), task: classes().task, ..in_folder(folder.path()) };
    let table = source("cifar10-first4000", Path::new("")).load_table(&options).unwrap();
    assert_eq!((table.total_rows, dense(&table)[0][3071]), (4000, 3.0 / 255.0));
    assert_eq!(table.targets.unwrap(), [1.0, 1.0, -1.0, -1.0]);
    assert_refused(source("cifar10", Path::new("")).load_table(&options), "not 10000 × 3072");
}

#[test]
fn the_content_hash_follows_the_data_and_nothing_else() {
    let folder = folder_with(&[("abc", b"abc")]);
    let hash = |name, options: Options| source(name, folder.path()).content_hash(&options).unwrap();
    // The first example of FIPS 180-2.
    assert_eq!(hash("abc", classes()), "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
    let changes = |name, options| hash(name, options) != hash(name, Options::default());
    assert!(changes("abc", Options { samples: Some(1), ..Options::default() }));
    assert!(changes("synthetic1", Options { seed: 1, ..Options::default() }));
    assert!(changes("synthetic2", Options { workers: 2, ..Options::default() }));
    assert!(!changes("synthetic1", Options { workers: 2, samples: Some(64_000), ..Options::default() }));
    let with_label = |label| {
        let folder = folder_with(&[("images", &idx(&[1, 1], &[1])), ("labels", &idx(&[1], &[label]))]);
        source("images", folder.path()).content_hash(&Options::default()).unwrap()
    };
    assert_ne!(with_label(1), with_label(2));
}
