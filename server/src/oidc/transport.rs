//! Carries requests to the identity provider. It trusts the machine's certificates, and follows no redirect.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use openidconnect::{HttpRequest, HttpResponse, http};
use rustls::{ClientConfig, RootCertStore};

const TIMEOUT: Duration = Duration::from_secs(10);
const MOST_BYTES: usize = 1 << 20;

pub struct Transport(Arc<ClientConfig>);

impl Transport {
    pub fn new() -> anyhow::Result<Self> {
        let mut roots = RootCertStore::empty();
        roots.add_parsable_certificates(rustls_native_certs::load_native_certs().certs);
        let config = ClientConfig::builder_with_provider(crate::tls::cryptography())
            .with_safe_default_protocol_versions()?;
        Ok(Self(
            config
                .with_root_certificates(roots)
                .with_no_client_auth()
                .into(),
        ))
    }

    pub async fn send(&self, request: HttpRequest) -> io::Result<HttpResponse> {
        let failed = |cause: &dyn std::fmt::Display| io::Error::other(cause.to_string());
        let connector = awc::Connector::new().rustls_0_23(self.0.clone());
        let client = awc::Client::builder()
            .connector(connector)
            .disable_redirects()
            .timeout(TIMEOUT)
            .finish();
        let (head, body) = request.into_parts();
        let method = head.method.as_str().parse().map_err(io::Error::other)?;
        let mut request = client.request(method, head.uri.to_string());
        for (name, value) in &head.headers {
            request = request.append_header((name.as_str(), value.as_bytes()));
        }
        let mut answer = request
            .send_body(body)
            .await
            .map_err(|error| failed(&error))?
            .timeout(TIMEOUT);
        let mut response = http::Response::builder().status(answer.status().as_u16());
        for (name, value) in answer.headers() {
            response = response.header(name.as_str(), value.as_bytes());
        }
        let body = answer
            .body()
            .limit(MOST_BYTES)
            .await
            .map_err(|error| failed(&error))?;
        response.body(body.into()).map_err(io::Error::other)
    }
}
