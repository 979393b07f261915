//! One member of an archive.

use flate2::Compression;
use flate2::write::GzEncoder;

use super::*;

/// Far more than one read takes.
const LARGE: usize = 1 << 20;

/// The archive is stored and not compressed, so that its members keep their sizes.
fn archive(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = tar::Builder::new(GzEncoder::new(Vec::new(), Compression::none()));
    for (name, contents) in members {
        let mut header = tar::Header::new_gnu();
        header.as_old_mut().name[..name.len()].copy_from_slice(name.as_bytes());
        header.set_size(contents.len() as u64);
        header.set_cksum();
        archive.append(&header, *contents).unwrap();
    }
    archive.into_inner().unwrap().finish().unwrap()
}

/// Fetches the member `a/b`, and says how many bytes of the archive that took.
fn get(client: &Client, server: &Server) -> Result<u64, String> {
    let (sha256, mut taken) = (sha256(FILE), 0);
    let check = Check::Member(Member { path: "a/b", bytes: FILE.len() as u64, sha256: &sha256 });
    let remote = Remote { name: "file", folders: &[&server.address], check };
    let outcome = fetch(&remote, client.folder.path(), &client.network, &mut |progress| taken = progress.received);
    assert_eq!(client.folder.path().join("b").exists(), outcome.is_ok());
    assert_eq!(fs::read(outcome.map_err(|error| error.to_string())?).unwrap(), FILE);
    Ok(taken)
}

#[test]
fn the_download_stops_after_the_member_and_keeps_only_that() {
    let (client, large) = (Client::new(), vec![7; LARGE]);
    let server = Server::start(&archive(&[("a/a", b"first"), ("./a/b", FILE), ("a/c", &large)]), &[Reply::File]);
    assert!(get(&client, &server).unwrap() < LARGE as u64 / 8);
    assert_eq!(client.files(), ["b", "b.sha256", "file.lock"]);
}

#[test]
fn it_goes_on_after_a_cut_and_starts_again_after_a_bad_part() {
    let archive = archive(&[("a/a", b"first"), ("a/b", FILE)]);
    let cases: [(&[u8], Reply, &[usize]); 4] = [
        (b"", Reply::Cut(600), &[0, 600, 1200]),
        (b"wrong", Reply::File, &[5, 0]),
        (&archive[..700], Reply::IgnoreRange, &[700]),
        (&archive, Reply::File, &[archive.len()]),
    ];
    for (partial, reply, starts) in cases {
        let server = Server::start(&archive, &[reply]);
        get(&Client::with_partial(partial), &server).unwrap();
        assert_eq!(server.starts(), starts);
    }
}

#[test]
fn the_member_must_be_there_and_match_its_hash() {
    let refusal = |file: &[u8]| get(&Client::new(), &Server::start(file, &[Reply::File])).unwrap_err();
    assert!(refusal(&archive(&[("a/a", FILE)])).contains("does not hold a/b"));
    assert!(refusal(&archive(&[("a/b", b"short")])).contains("has 5 bytes, not 36"));
    assert!(refusal(&archive(&[("a/b", &FILE.to_ascii_uppercase())])).contains("its SHA-256 is"));
    assert!(refusal(&archive(&[("a/../../c", FILE), ("a/b", FILE)])).contains("leads out of the archive"));
    assert!(refusal(b"<html>").contains("a web page"));
}

#[test]
fn a_mirror_may_hold_the_member_alone() {
    let server = Server::start(FILE, &[Reply::Status(404), Reply::File]);
    let client = Client { network: Network { mirrors: vec![server.address.clone()], ..network() }, ..Client::new() };
    get(&client, &server).unwrap();
    assert_eq!(server.lines(), ["GET /file HTTP/1.1", "GET /b HTTP/1.1"]);
}
