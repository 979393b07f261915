//! One HTTP request, which starts a partial file or goes on with it.

use std::fs::{self, OpenOptions};
use std::io::{Read, Write};
use std::path::Path;
use std::sync::Arc;

use ureq::http::Response;
use ureq::tls::TlsConfig;
use ureq::{Agent, Body};

use super::{Network, Proxy};
use crate::{Error, Result, limits};

pub(super) enum Failure {
    /// Another attempt may succeed.
    Passing(String),
    /// This address will not give the file.
    Lasting(String),
    /// The fault is on this machine, so no address will help.
    Local(Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Local(error)
    }
}

impl From<ureq::Error> for Failure {
    fn from(error: ureq::Error) -> Self {
        match error {
            ureq::Error::Timeout(_) => Self::Passing("timed out".into()),
            ureq::Error::Io(error) => Self::Passing(error.to_string()),
            ureq::Error::ConnectionFailed | ureq::Error::Protocol(_) => Self::Passing(error.to_string()),
            _ => Self::Lasting(error.to_string()),
        }
    }
}

pub(super) struct Transfer<'a> {
    agent: Agent,
    pub partial: &'a Path,
}

impl<'a> Transfer<'a> {
    pub fn new(network: &Network, partial: &'a Path) -> Result<Self> {
        let proxy = match &network.proxy {
            Proxy::Environment => ureq::Proxy::try_from_env(),
            Proxy::Direct => None,
            Proxy::At(address) => Some(ureq::Proxy::new(address).map_err(|error| Error::Request(error.to_string()))?),
        };
        #[allow(deprecated, reason = "ring lacks post-quantum key exchange, which public data does not need")]
        let cryptography = Arc::new(rustls::crypto::ring::default_provider());
        let timeout = Some(network.timeout);
        let config = Agent::config_builder()
            .tls_config(TlsConfig::builder().unversioned_rustls_crypto_provider(cryptography).build())
            .proxy(proxy)
            .user_agent(concat!("acadmm/", env!("CARGO_PKG_VERSION")))
            .http_status_as_error(false)
            .timeout_resolve(timeout)
            .timeout_connect(timeout)
            .timeout_per_read(timeout)
            .timeout_per_write(timeout);
        Ok(Self { agent: config.build().new_agent(), partial })
    }

    /// The size of the partial file.
    pub fn received(&self) -> u64 {
        fs::metadata(self.partial).map_or(0, |metadata| metadata.len())
    }

    /// Receives the rest of the file. Says whether bytes from an earlier attempt were kept.
    pub fn run(&self, url: &str, report: &mut dyn FnMut(u64, Option<u64>)) -> Result<bool, Failure> {
        let (had, mut request) = (self.received(), self.agent.get(url));
        if had > 0 {
            request = request.header("Range", format!("bytes={had}-"));
        }
        let response = request.call()?;
        let status = response.status();
        let start = match status.as_u16() {
            200 => 0,
            206 => range_start(&response).filter(|&start| start <= had).ok_or_else(|| self.start_again())?,
            // Nothing lies beyond what is here, so verification decides.
            416 if had > 0 => return Ok(true),
            408 | 429 | 500.. => return Err(Failure::Passing(format!("HTTP {status}"))),
            _ => return Err(Failure::Lasting(format!("HTTP {status}"))),
        };
        self.save(response.into_body(), start, report).map(|()| start > 0)
    }

    fn start_again(&self) -> Failure {
        let _ = fs::remove_file(self.partial);
        Failure::Passing("the server sent another part of the file than was asked for".into())
    }

    fn save(&self, body: Body, start: u64, report: &mut dyn FnMut(u64, Option<u64>)) -> Result<(), Failure> {
        let total = body.content_length().map(|length| start.saturating_add(length));
        let too_large = || Failure::Lasting(format!("the file is over the limit of {} bytes", limits::DOWNLOAD_BYTES));
        if total.is_some_and(|total| total > limits::DOWNLOAD_BYTES) {
            return Err(too_large());
        }
        let (mut body, mut buffer, mut received) = (body.into_reader(), vec![0; 1 << 16], start);
        let mut next = |buffer: &mut [u8]| {
            body.read(buffer).map_err(|error| Failure::Passing(format!("the transfer broke off ({error})")))
        };
        let mut count = next(&mut buffer)?;
        if start == 0 && buffer[..count].trim_ascii_start().starts_with(b"<") {
            return Err(Failure::Lasting("the server sent a web page in place of the file".into()));
        }
        let local = Error::io(self.partial);
        let mut file = OpenOptions::new().create(true).append(true).open(self.partial).map_err(&local)?;
        file.set_len(start).map_err(&local)?;
        while count > 0 {
            received += count as u64;
            if received > limits::DOWNLOAD_BYTES {
                return Err(too_large());
            }
            file.write_all(&buffer[..count]).map_err(&local)?;
            report(received, total);
            count = next(&mut buffer)?;
        }
        Ok(file.sync_all().map_err(&local)?)
    }
}

fn range_start(response: &Response<Body>) -> Option<u64> {
    let range = response.headers().get("Content-Range")?.to_str().ok()?;
    range.strip_prefix("bytes ")?.split_once('-')?.0.parse().ok()
}
