//! The HTTP client: its proxy, and the certificates that it trusts.

use std::env;
use std::path::Path;
use std::sync::Arc;

use rustls_native_certs::{load_certs_from_paths, load_native_certs};
use ureq::Agent;
use ureq::tls::{Certificate, RootCerts, TlsConfig};

use super::{Network, Proxy};
use crate::{Error, Result};

const PROXY_VARIABLES: [&str; 6] = ["ALL_PROXY", "all_proxy", "HTTPS_PROXY", "https_proxy", "HTTP_PROXY", "http_proxy"];
/// Where Linux distributions keep their certificates.
const SYSTEM_CERTIFICATES: &str = "/etc/ssl/certs";

pub(super) fn agent(network: &Network) -> Result<Agent> {
    #[allow(deprecated, reason = "ring lacks post-quantum key exchange, which public data does not need")]
    let cryptography = Arc::new(rustls::crypto::ring::default_provider());
    let tls = TlsConfig::builder().unversioned_rustls_crypto_provider(cryptography).root_certs(roots());
    let timeout = Some(network.timeout);
    let config = Agent::config_builder()
        .tls_config(tls.build())
        .proxy(proxy(&network.proxy)?)
        .user_agent(concat!("acadmm/", env!("CARGO_PKG_VERSION")))
        .http_status_as_error(false)
        .timeout_resolve(timeout)
        .timeout_connect(timeout)
        .timeout_per_read(timeout)
        .timeout_per_write(timeout);
    Ok(config.build().new_agent())
}

fn proxy(proxy: &Proxy) -> Result<Option<ureq::Proxy>> {
    match proxy {
        Proxy::Direct => Ok(None),
        Proxy::At(address) => ureq::Proxy::new(address).map(Some).map_err(|error| Error::Request(error.to_string())),
        Proxy::Environment => match (ureq::Proxy::try_from_env(), PROXY_VARIABLES.into_iter().find(|it| is_set(it))) {
            // ureq would go round a proxy whose address it cannot read. The address may hold a password.
            (None, Some(variable)) => Err(Error::Request(format!(
                "{variable} is not the address of a proxy; write it as http://HOST:PORT or socks5h://HOST:PORT, or unset it"
            ))),
            (proxy, _) => Ok(proxy),
        },
    }
}

/// Mozilla's roots, which serve a machine that has none, and those of the system, `SSL_CERT_FILE` and `SSL_CERT_DIR`.
fn roots() -> RootCerts {
    let mut local = load_native_certs().certs;
    // As in OpenSSL, naming a file does not turn off the system's folder.
    if env::var_os("SSL_CERT_FILE").is_some() && !is_set("SSL_CERT_DIR") {
        local.extend(load_certs_from_paths(None, Some(Path::new(SYSTEM_CERTIFICATES))).certs);
    }
    let all = webpki_root_certs::TLS_SERVER_ROOT_CERTS.iter().chain(&local);
    RootCerts::Specific(Arc::new(all.map(|root| Certificate::from_der(root).to_owned()).collect()))
}

/// The cause and the remedy, if `error` is the refusal of a server's certificate.
pub(super) fn refused_certificate(error: &ureq::Error) -> Option<String> {
    let refusal = match error {
        ureq::Error::Rustls(error) => error,
        ureq::Error::Io(error) => error.get_ref()?.downcast_ref()?,
        _ => return None,
    };
    let rustls::Error::InvalidCertificate(cause) = refusal else { return None };
    let file = env::var_os("SSL_CERT_FILE").filter(|file| !file.is_empty());
    let remedy = match file.as_deref().map(Path::new) {
        Some(file) if load_certs_from_paths(Some(file), None).certs.is_empty() => {
            format!("SSL_CERT_FILE names {}, from which no PEM certificate could be read", file.display())
        }
        _ => "if a proxy inspects your connections, set SSL_CERT_FILE to a PEM file with its root certificate".into(),
    };
    Some(format!("the server's certificate is not trusted ({cause}); {remedy}"))
}

fn is_set(variable: &str) -> bool {
    env::var_os(variable).is_some_and(|value| !value.is_empty())
}
