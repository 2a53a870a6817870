//! The server's sockets, and TLS on them.

use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr, TcpListener};
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use rustls::ServerConfig;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};

use crate::config::Config;

/// A whole school may connect in the same second.
const BACKLOG: i32 = 4096;

pub struct Listeners {
    /// Under TLS it is a port on loopback, for the demo's teammates and `sightline backup`.
    pub plain: TcpListener,
    pub secure: Option<(TcpListener, ServerConfig)>,
}

impl Listeners {
    pub fn new(config: &Config) -> Result<Self> {
        Ok(match (&config.tls_cert, &config.tls_key) {
            (None, None) => Self {
                plain: listen(config.listen())?,
                secure: None,
            },
            (Some(certificate), Some(key)) => {
                let tls = tls(certificate, key)?;
                Self {
                    secure: Some((listen(config.listen())?, tls)),
                    plain: listen("127.0.0.1:0")?,
                }
            }
            _ => bail!("TLS needs both --tls-cert and --tls-key"),
        })
    }

    /// The address that was asked for.
    pub fn bound(&self) -> Result<SocketAddr> {
        Ok(self
            .secure
            .as_ref()
            .map_or(&self.plain, |(listener, _)| listener)
            .local_addr()?)
    }
}

fn listen(address: &str) -> Result<TcpListener> {
    let listener = TcpListener::bind(address).with_context(|| {
        format!("cannot listen on {address} (choose another address with --listen)")
    })?;
    let socket = socket2::SockRef::from(&listener);
    socket.listen(BACKLOG)?;
    // Connections inherit it: one whose peer has taken nothing for this long is dropped.
    #[cfg(target_os = "linux")]
    socket.set_tcp_user_timeout(Some(std::time::Duration::from_secs(60)))?;
    Ok(listener)
}

fn tls(certificate: &Path, key: &Path) -> Result<ServerConfig> {
    let chain: Vec<_> = CertificateDer::pem_file_iter(certificate)
        .and_then(Iterator::collect)
        .map_err(|error| anyhow!("{}: {error}", certificate.display()))?;
    ensure!(
        !chain.is_empty(),
        "{} holds no PEM certificate",
        certificate.display()
    );
    let pem = std::fs::read(key).with_context(|| key.display().to_string())?;
    let secret = PrivateKeyDer::from_pem_slice(&pem)
        .map_err(|_| anyhow!("{} holds no unencrypted PEM private key", key.display()))?;
    ServerConfig::builder_with_provider(crate::tls::cryptography())
        .with_safe_default_protocol_versions()?
        .with_no_client_auth()
        .with_single_cert(chain, secret)
        .with_context(|| {
            format!(
                "{} does not go with {}",
                key.display(),
                certificate.display()
            )
        })
}

/// Where a server that listens on `address` is reached from its own machine.
pub fn reachable(mut address: SocketAddr) -> SocketAddr {
    if address.ip().is_unspecified() {
        address.set_ip(if address.is_ipv4() {
            Ipv4Addr::LOCALHOST.into()
        } else {
            Ipv6Addr::LOCALHOST.into()
        });
    }
    address
}
