//! Downloads from servers that the tests start on loopback.

mod member;
mod server;

use tempfile::TempDir;

use self::server::{Reply, Server};
use super::*;
use crate::read::Checksum;
use crate::{Options, Source, Store};

const FILE: &[u8] = b"0123456789abcdefghijklmnopqrstuvwxyz";

fn sha256(bytes: &[u8]) -> String {
    let mut checksum = Checksum::default();
    checksum.add(bytes);
    checksum.finish()
}

fn network() -> Network {
    Network { proxy: Proxy::Direct, pause: Duration::ZERO, ..Network::default() }
}

struct Client {
    folder: TempDir,
    network: Network,
}

impl Client {
    fn new() -> Self {
        Self { folder: TempDir::new().unwrap(), network: network() }
    }

    fn with_partial(bytes: &[u8]) -> Self {
        let client = Self::new();
        fs::write(client.folder.path().join("file.part"), bytes).unwrap();
        client
    }

    /// The file's bytes, or else the message, once it is sure that no file was left under the name.
    fn get(&self, servers: &[&Server], check: Check) -> Result<Vec<u8>, String> {
        let folders: Vec<_> = servers.iter().map(|server| server.address.as_str()).collect();
        let outcome =
            fetch(&Remote { name: "file", folders: &folders, check }, self.folder.path(), &self.network, &mut |_| ());
        assert_eq!(self.folder.path().join("file").exists(), outcome.is_ok());
        outcome.map(|path| fs::read(path).unwrap()).map_err(|error| error.to_string())
    }

    fn files(&self) -> Vec<String> {
        let entries = fs::read_dir(self.folder.path()).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    fn get_file(&self, servers: &[&Server]) -> Result<Vec<u8>, String> {
        self.get(servers, Check::Contents(&sha256(FILE)))
    }
}

#[test]
fn a_download_recovers_and_asks_only_for_what_it_lacks() {
    let cases: [(&[u8], &[Reply], &[usize]); 8] = [
        (b"", &[Reply::File], &[0]),
        (b"", &[Reply::Cut(7)], &[0, 7, 14, 21, 28, 35]),
        (b"", &[Reply::Cut(10), Reply::IgnoreRange], &[0, 10]),
        (b"", &[Reply::Status(503), Reply::Status(429), Reply::File], &[0, 0, 0]),
        (b"0123", &[Reply::Redirect, Reply::File], &[4, 4]),
        (b"wrong", &[Reply::File], &[5, 0]),
        (FILE, &[Reply::File], &[36]),
        (&[b'x'; 50], &[Reply::File], &[50, 0]),
    ];
    for (partial, replies, starts) in cases {
        let server = Server::start(FILE, replies);
        assert_eq!(Client::with_partial(partial).get_file(&[&server]).unwrap(), FILE);
        assert_eq!(server.starts(), starts);
    }
}

#[test]
fn a_bad_server_is_named_and_the_next_mirror_is_tried() {
    for (file, reply, requests, cause) in [
        (FILE, Reply::Status(404), 1, "HTTP 404"),
        (FILE, Reply::Status(500), 3, "HTTP 500"),
        (FILE, Reply::Page, 1, "the server sent a web page"),
        (FILE, Reply::Cut(0), 3, "the transfer broke off"),
        (FILE, Reply::Redirect, 11, "too many redirects"),
        (b"another file", Reply::File, 1, "its SHA-256 is"),
    ] {
        let (bad, good) = (Server::start(file, &[reply]), Server::start(FILE, &[Reply::File]));
        let message = Client::new().get_file(&[&bad]).unwrap_err();
        assert!(message.contains(&format!("{}/file: {cause}", bad.address)), "{message}");
        assert_eq!(bad.starts().len(), requests, "{cause}");
        assert_eq!(Client::new().get_file(&[&bad, &good]).unwrap(), FILE);
    }
}

#[test]
fn a_silent_server_times_out() {
    let client =
        Client { network: Network { timeout: Duration::from_millis(50), attempts: 1, ..network() }, ..Client::new() };
    let message = client.get_file(&[&Server::start(FILE, &[Reply::Stall])]).unwrap_err();
    assert!(message.contains("timed out") || message.contains("timeout"), "{message}");
}

#[test]
fn a_proxy_carries_the_request() {
    let (origin, proxy) = (Server::start(FILE, &[Reply::Status(404)]), Server::start(FILE, &[Reply::Tunnel]));
    let client = Client { network: Network { proxy: Proxy::At(proxy.address.clone()), ..network() }, ..Client::new() };
    assert_eq!(client.get_file(&[&origin]).unwrap(), FILE);
    assert!(proxy.lines()[0].starts_with(&origin.address.replace("http://", "CONNECT ")) && origin.lines().is_empty());
}

#[test]
fn two_downloads_at_once_make_one_request() {
    let (client, server) = (Client::new(), Server::start(FILE, &[Reply::File]));
    std::thread::scope(|scope| {
        (0..2).for_each(|_| _ = scope.spawn(|| assert_eq!(client.get_file(&[&server]).unwrap(), FILE)))
    });
    assert_eq!(server.starts(), [0]);
}

#[test]
fn without_locks_a_download_resumes_and_several_at_once_do_not_spoil_it() {
    let (client, sha256) = (Client::with_partial(&FILE[..4]), sha256(FILE));
    let get = |server: &Server| {
        let remote = Remote { name: "file", folders: &[&server.address], check: Check::Contents(&sha256) };
        let no_lock = |_: &File| Err(io::ErrorKind::Unsupported.into());
        fetch_under(no_lock, &remote, client.folder.path(), &client.network, &mut |_| ())
    };
    let (failing, server) =
        (Server::start(FILE, &[Reply::Cut(6), Reply::Status(404)]), Server::start(FILE, &[Reply::Cut(3)]));
    assert!(get(&failing).is_err());
    std::thread::scope(|scope| {
        (0..4).for_each(|_| _ = scope.spawn(|| assert_eq!(fs::read(get(&server).unwrap()).unwrap(), FILE)))
    });
    assert_eq!((failing.starts(), server.starts()[0]), (vec![4, 10], 10));
    assert_eq!(client.files(), ["file", "file.lock", "file.sha256"]);
}

#[test]
fn a_set_comes_from_a_mirror_into_the_cache_when_the_data_folder_is_read_only() {
    let file = "1 3:1\n-1 2:1\n".repeat(10_121);
    let (short, server) = (Server::start(b"1 3:1\n", &[Reply::File]), Server::start(file.as_bytes(), &[Reply::File]));
    let (data, cache) = (TempDir::new().unwrap(), TempDir::new().unwrap());
    let mut permissions = fs::metadata(data.path()).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(data.path(), permissions).unwrap();
    let network = Network { mirrors: vec![short.address.clone(), server.address.clone()], ..network() };
    let store =
        Store { data_dir: Some(data.path().into()), cache_dir: Some(cache.path().into()), network: Some(network) };

    let (rcv1, mut last) = (Source::resolve("rcv1", data.path(), &store).unwrap(), None);
    let files = rcv1.fetch(&store, &mut |progress| last = Some((progress.received, progress.total))).unwrap();
    assert_eq!(files, [cache.path().join("rcv1_train.binary.bz2")]);
    assert_eq!(last, Some((file.len() as u64, Some(file.len() as u64))));
    assert!(fs::read_to_string(files[0].with_added_extension("sha256")).unwrap().starts_with(&sha256(file.as_bytes())));
    assert_eq!(rcv1.load_table(&Options { store, ..Options::default() }).unwrap().total_rows, 20_242);
    assert_eq!(server.lines(), ["GET /rcv1_train.binary.bz2 HTTP/1.1"]);
    assert_eq!(fs::read_dir(data.path()).unwrap().count(), 0);
}
