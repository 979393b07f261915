//! A TLS server and a SOCKS proxy, both on loopback.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{Ipv4Addr, Shutdown, TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::thread;

use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, DnType, IsCa, KeyPair};
use rustls::pki_types::PrivateKeyDer;
use rustls::{ServerConfig, ServerConnection, StreamOwned};

pub struct Listening {
    pub port: u16,
    connections: Arc<AtomicUsize>,
}

impl Listening {
    fn start(serve: impl Fn(TcpStream) -> io::Result<()> + Send + 'static) -> Self {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).unwrap();
        let listening = Self { port: listener.local_addr().unwrap().port(), connections: Arc::default() };
        let connections = listening.connections.clone();
        thread::spawn(move || {
            for stream in listener.incoming() {
                connections.fetch_add(1, SeqCst);
                // A client may hang up at any point.
                let _ = stream.and_then(&serve);
            }
        });
        listening
    }

    pub fn connections(&self) -> usize {
        self.connections.load(SeqCst)
    }
}

/// Serves `file` under a certificate for `host`. Also gives the PEM of the root that signed it, which is made here.
pub fn https(host: &str, file: String) -> (Listening, String) {
    let mut authority = CertificateParams::default();
    authority.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
    authority.distinguished_name.push(DnType::CommonName, "a test's root");
    let root = CertifiedIssuer::self_signed(authority, KeyPair::generate().unwrap()).unwrap();
    let key = KeyPair::generate().unwrap();
    let certificate = CertificateParams::new([host.to_owned()]).unwrap().signed_by(&key, &root).unwrap();
    #[allow(deprecated, reason = "the same cryptography as the client's")]
    let cryptography = Arc::new(rustls::crypto::ring::default_provider());
    let config = ServerConfig::builder_with_provider(cryptography).with_safe_default_protocol_versions().unwrap();
    let key = PrivateKeyDer::Pkcs8(key.serialize_der().into());
    let config = Arc::new(config.with_no_client_auth().with_single_cert(vec![certificate.der().clone()], key).unwrap());
    let server = Listening::start(move |socket| {
        let mut stream = StreamOwned::new(ServerConnection::new(config.clone()).unwrap(), socket);
        for line in BufReader::new(&mut stream).lines() {
            if line?.is_empty() {
                break;
            }
        }
        write!(stream, "HTTP/1.1 200 OK\r\nConnection: close\r\nContent-Length: {}\r\n\r\n{file}", file.len())?;
        stream.flush()
    });
    (server, root.pem())
}

/// A SOCKS5 proxy that leads to this port of 127.0.0.1, and nowhere else.
pub fn socks(port: u16) -> Listening {
    Listening::start(move |mut client| {
        let mut greeting = [0; 3];
        client.read_exact(&mut greeting)?;
        client.write_all(&[5, 0])?;
        let (mut request, [high, low]) = ([0; 10], port.to_be_bytes());
        client.read_exact(&mut request)?;
        assert_eq!((greeting, request), ([5, 1, 0], [5, 1, 0, 1, 127, 0, 0, 1, high, low]));
        let server = TcpStream::connect((Ipv4Addr::LOCALHOST, port))?;
        client.write_all(&[5, 0, 0, 1, 0, 0, 0, 0, 0, 0])?;
        thread::scope(|scope| {
            scope.spawn(|| io::copy(&mut &client, &mut &server));
            io::copy(&mut &server, &mut &client)?;
            client.shutdown(Shutdown::Write)
        })
    })
}
