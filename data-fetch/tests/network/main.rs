//! Certificates and proxies, as the environment names them. Every address is on loopback.

mod servers;

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use data_fetch::{Network, Source, Store};
use tempfile::TempDir;

use self::servers::Listening;

/// A mirror with a file of RCV1's shape, and a folder that holds the mirror's root certificate as `root.pem`.
struct Mirror {
    server: Listening,
    folder: TempDir,
}

impl Mirror {
    fn named(host: &str) -> Self {
        let (server, root) = servers::https(host, "1 3:1\n-1 2:1\n".repeat(10_121));
        let folder = TempDir::new().unwrap();
        fs::write(folder.path().join("root.pem"), root).unwrap();
        Self { server, folder }
    }

    /// The outcome of a download in a process that has only these variables.
    fn fetch(&self, variables: &[(&str, &str)]) -> String {
        let mut child = Command::new(env::current_exe().unwrap());
        child.args(["--ignored", "--exact", "child"]).current_dir(self.folder.path()).env_clear();
        let output =
            child.envs(variables.iter().copied()).env("MIRROR_PORT", self.server.port.to_string()).output().unwrap();
        assert!(output.status.success(), "{output:?}");
        fs::read_to_string(self.folder.path().join("outcome")).unwrap()
    }
}

#[test]
#[ignore = "the other tests run this, each in an environment of its own"]
fn child() {
    let Ok(port) = env::var("MIRROR_PORT") else { return };
    let mirrors = vec![format!("https://127.0.0.1:{}", port.parse::<u16>().unwrap())];
    let (data, network) = (TempDir::new_in(".").unwrap(), Network { mirrors, attempts: 1, ..Network::default() });
    let store = Store { data_dir: Some(data.path().into()), cache_dir: None, network: Some(network) };
    let outcome = Source::resolve("rcv1", Path::new(""), &store).unwrap().fetch(&store, &mut |_| ());
    fs::write("outcome", outcome.map_or_else(|error| error.to_string(), |_| "fetched".into())).unwrap();
}

const TRUST: (&str, &str) = ("SSL_CERT_FILE", "root.pem");

#[test]
fn a_root_of_ones_own_is_trusted_once_it_is_named() {
    let mirror = Mirror::named("127.0.0.1");
    assert_eq!(mirror.fetch(&[TRUST]), "fetched");
    assert_eq!(mirror.fetch(&[("SSL_CERT_DIR", ".")]), "fetched");
    let refusal = mirror.fetch(&[]);
    assert!(refusal.contains("not trusted") && refusal.contains("set SSL_CERT_FILE"), "{refusal}");
    let refusal = mirror.fetch(&[("SSL_CERT_FILE", "absent.pem")]);
    assert!(refusal.contains("SSL_CERT_FILE names absent.pem"), "{refusal}");
}

#[test]
fn a_certificate_for_another_host_is_refused() {
    let refusal = Mirror::named("localhost").fetch(&[TRUST]);
    assert!(refusal.contains("not trusted") && refusal.contains("not valid for name"), "{refusal}");
}

#[test]
fn a_socks_proxy_carries_the_download_unless_the_host_is_exempt() {
    let mirror = Mirror::named("127.0.0.1");
    for scheme in ["socks5", "socks5h"] {
        let proxy = servers::socks(mirror.server.port);
        let address = format!("{scheme}://127.0.0.1:{}", proxy.port);
        assert_eq!(mirror.fetch(&[TRUST, ("ALL_PROXY", &address)]), "fetched");
        assert_eq!(proxy.connections(), 1);
        assert_eq!(mirror.fetch(&[TRUST, ("ALL_PROXY", &address), ("NO_PROXY", "127.0.0.1")]), "fetched");
        assert_eq!(proxy.connections(), 1);
    }
}

#[test]
fn a_proxy_that_cannot_be_used_is_not_bypassed() {
    let mirror = Mirror::named("127.0.0.1");
    let refusal = mirror.fetch(&[TRUST, ("ALL_PROXY", "sock://me:secret@127.0.0.1:1")]);
    assert!(refusal.contains("ALL_PROXY is not the address of a proxy") && !refusal.contains("secret"), "{refusal}");
    assert_eq!(mirror.server.connections(), 0);
    assert_eq!(mirror.fetch(&[TRUST, ("ALL_PROXY", "")]), "fetched");
}
