//! What all text formats share: encodings, line ends, compression and detection.

use data_fetch::{Options, decode_text, limits};

use crate::support::*;

const LIBSVM: &str = "1 1:0.5 3:2\n-1 2:1.5\n";
const CSV: &str = "größe,b,label\n0.5,2,sí\n1.5,3,no\n";
const SDPA: &str = "\"für\n1\n1\n2\n1.0\n0 1 1 2 1.0\n1 1 1 1 1.0\n";
const DIMACS: &str = "c für\np edge 3 2\ne 1 2\ne 2 3\n";

fn encodings(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    let marked = format!("\u{feff}{text}");
    vec![
        ("byte-order mark", marked.clone().into()),
        ("UTF-16 LE", utf16(&marked.replace('\n', "\r\n"), u16::to_le_bytes)),
        ("UTF-16 BE", utf16(&marked, u16::to_be_bytes)),
        ("unmarked UTF-16", utf16(text, u16::to_le_bytes)),
        ("Windows-1252", text.chars().map(|character| character as u8).collect()),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
    ]
}

fn savings(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let others = [
        ("blank lines", format!("\n{}", text.replace('\n', "\n\n \n")).into()),
        ("no last newline", text.trim_end().into()),
        ("trailing spaces", text.replace('\n', "  \n").into()),
        ("control-Z", format!("{text}\x1a").into()),
        ("gzip", gzip(text)),
        ("bzip2", bzip2(text)),
        ("two gzip members", [gzip(&text.as_bytes()[..9]), gzip(&text.as_bytes()[9..])].concat()),
    ];
    encodings(text).into_iter().chain(others).collect()
}

#[test]
fn a_file_gives_the_same_data_however_it_is_saved_and_with_no_extension() {
    for (name, text) in [("a.libsvm", LIBSVM), ("a.csv", CSV)] {
        let clean = table(name, text, &classes()).unwrap();
        for (how, bytes) in savings(text) {
            let saved = table("data", bytes, &classes()).expect(how);
            assert_eq!(data_fetch::Table { warnings: vec![], ..saved }, clean, "{name}, {how}");
        }
    }
    for (name, text) in [("a.dat-s", SDPA), ("a.col", DIMACS)] {
        for (how, bytes) in savings(text) {
            assert_eq!(sdp("data", bytes).expect(how), sdp(name, text).unwrap(), "{name}, {how}");
        }
    }
}

#[test]
fn whole_texts_are_decoded_alike() {
    encodings(CSV).iter().for_each(|(how, bytes)| assert_eq!(decode_text(bytes), CSV, "{how}"));
}

#[test]
fn the_wrong_kind_of_file_is_named() {
    let load = |bytes: &[u8]| table("data", bytes, &Options::default());
    assert_refused(load(b""), "empty");
    assert_refused(load(b"PK\x03\x04rest"), "zip archive");
    assert_refused(load(b"\n<!DOCTYPE html><p>Not found"), "web page");
    assert_refused(load(b"\x7fELF\x02\x01\x01\0\0\0\0\0"), "not a text file");
    assert_refused(load(b"\xff\xfe\0\0a\0\0\0"), "UTF-32");
    assert_refused(load(&gzip(gzip(LIBSVM))), "compressed twice");
    assert_refused(load(SDPA.as_bytes()), "SDPA file");
    assert_refused(load(DIMACS.as_bytes()), "DIMACS graph");
    assert_refused(sdp("data", LIBSVM), "a table of samples");
}

#[test]
fn a_cut_compressed_file_is_refused() {
    for whole in [gzip(LIBSVM), bzip2(LIBSVM)] {
        assert_refused(table("data", &whole[..whole.len() - 3], &classes()), "damaged or cut short");
    }
}

#[test]
fn a_decompression_bomb_is_refused() {
    let gigabyte = gzip(format!("1 1:1{}\n", " ".repeat(1018)).repeat(1024)).repeat(1024);
    assert_refused(table("bomb.libsvm.gz", gigabyte, &Options::default()), "decompression bomb");
}

#[test]
fn an_endless_line_is_refused() {
    assert_refused(
        table("a.libsvm", vec![b'1'; limits::LINE_BYTES + 1], &Options::default()),
        "a line is over the limit",
    );
}
