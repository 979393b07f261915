//! The IDX and CIFAR readers.

use data_fetch::{Options, Rows, Table};
use proptest::prelude::*;

use crate::support::*;

fn pair(images: &[u8], labels: &[u8], options: &Options) -> data_fetch::Result<Table> {
    let folder = folder_with(&[("my-images-idx3-ubyte", images), ("my-labels-idx1-ubyte.gz", &gzip(labels))]);
    source("my-images-idx3-ubyte", folder.path()).load_table(options)
}

fn expected(pixels: &[u8], labels: &[u8]) -> Vec<Vec<f64>> {
    let row =
        |(image, &label): (&[u8], &u8)| image.iter().map(|&x| f64::from(x) / 255.0).chain([label.into()]).collect();
    pixels.chunks(pixels.len() / labels.len()).zip(labels).map(row).collect()
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn idx_images_read_back_exactly(
        images in prop::collection::vec((any::<[u8; 6]>(), 0..10u8), 1..9), darkness: u8, first in 0..9usize,
    ) {
        let pixels: Vec<_> = images.iter().flat_map(|image| image.0).map(|x| x.saturating_sub(darkness)).collect();
        let labels: Vec<_> = images.iter().map(|image| image.1).collect();
        let (count, first) = (labels.len(), first.min(labels.len()));
        let options = Options { rows: Rows::Range(first..count), ..Options::default() };
        let table = pair(&idx(&[count as u32, 2, 3], &pixels), &idx(&[count as u32], &labels), &options).unwrap();
        prop_assert_eq!(&with_targets(&table)[..], &expected(&pixels, &labels)[first..]);
    }

    #[test]
    fn cifar_records_read_back_exactly(labels in prop::collection::vec(0..10u8, 1..4), step: u8) {
        let pixels: Vec<_> = (0..3072 * labels.len()).map(|at| (at as u8).wrapping_mul(step)).collect();
        let records: Vec<_> = labels.iter().zip(pixels.chunks(3072)).map(|(&label, image)| [&[label], image].concat()).collect();
        let table = table("batch.bin", records.concat(), &Options::default()).unwrap();
        prop_assert_eq!(with_targets(&table), expected(&pixels, &labels));
    }
}

#[test]
fn ten_classes_merge_into_halves_and_two_stay_as_they_are() {
    let targets = |labels: &[u8]| {
        pair(&idx(&[4, 1, 1], &[1; 4]), &idx(&[4], labels), &classes()).map(|table| table.targets.unwrap())
    };
    assert_eq!(targets(&[0, 4, 5, 9]).unwrap(), [1.0, 1.0, -1.0, -1.0]);
    assert_eq!(targets(&[0, 1, 1, 0]).unwrap(), [-1.0, 1.0, 1.0, -1.0]);
    assert_refused(targets(&[0, 1, 26, 0]), "image 3 has the label 26");
}

#[test]
fn a_header_that_lies_is_refused() {
    let load = |sizes: &[u32], labels: u32| pair(&idx(sizes, &[1; 8]), &idx(&[labels], &[1, 2]), &Options::default());
    assert_refused(load(&[2, 3, 2], 2), "shorter than the 2 items");
    assert_refused(load(&[2, 1, 2], 2), "longer than the 2 items");
    assert_refused(load(&[3, 2, 2], 2), "2 labels, and the images' header 3 images");
    assert_refused(load(&[900_000_000, 9000, 9000], 900_000_000), "shorter than");
    assert_refused(load(&[u32::MAX, 2, 2], 2), "over the limit");
    assert_refused(load(&[2, u32::MAX, u32::MAX, u32::MAX], 2), "over the limit");
}

#[test]
fn half_of_a_pair_or_of_a_record_is_refused() {
    let options = Options::default();
    assert_refused(table("t-images-idx3-ubyte", idx(&[1, 1, 1], &[1]), &options), "under t-labels-idx1-ubyte");
    assert_refused(table("t-labels-idx1-ubyte", idx(&[1], &[1]), &options), "name the file of images");
    assert_refused(table("batch.bin", [1; 4000], &options), "record 2 is not CIFAR-10's");
}
