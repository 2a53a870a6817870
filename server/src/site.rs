//! Where people reach the server, and what a proxy in front of it is believed about.

use std::net::{IpAddr, SocketAddr};
use std::str::FromStr;

use actix_web::HttpRequest;
use actix_web::http::Uri;
use actix_web::http::header::{self, HeaderName};
use ipnet::IpNet;
use serde::Deserialize;

/// The first segments of the server's own paths.
const RESERVED: [&str; 8] = [
    "api", "assets", "healthz", "join", "metrics", "new", "sign-in", "w",
];

/// Such as `https://intranet.example/sightline`.
#[derive(Clone, Deserialize)]
#[serde(try_from = "String")]
pub struct PublicUrl {
    origin: String,
    /// Empty, or with a slash at its start and none at its end.
    base: String,
}

impl FromStr for PublicUrl {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let unfit = || "expected an address such as https://intranet.example/sightline".to_owned();
        let uri: Uri = text.parse().map_err(|_| unfit())?;
        let (scheme, host) = uri.scheme_str().zip(uri.authority()).ok_or_else(unfit)?;
        let base = uri.path().trim_end_matches('/');
        let is_plain = |part: &str| {
            !matches!(part, "" | "." | "..")
                && part
                    .bytes()
                    .all(|byte| byte.is_ascii_alphanumeric() || b"-_.~".contains(&byte))
        };
        let usual_port = match scheme {
            "http" => ":80",
            "https" => ":443",
            _ => return Err(unfit()),
        };
        if uri.query().is_some()
            || host.as_str().contains('@')
            || !base.split('/').skip(1).all(is_plain)
        {
            return Err(unfit());
        }
        if let Some(taken) = base
            .split('/')
            .nth(1)
            .filter(|first| RESERVED.contains(first))
        {
            return Err(format!(
                "Sightline uses /{taken} itself. Choose another path"
            ));
        }
        Ok(Self {
            origin: format!("{scheme}://{}", host.as_str().trim_end_matches(usual_port)),
            base: base.to_owned(),
        })
    }
}

impl TryFrom<String> for PublicUrl {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl std::fmt::Display for PublicUrl {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{}{}", self.origin, self.base)
    }
}

/// One address, or a range of them.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "String")]
pub struct Network(IpNet);

impl FromStr for Network {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let network = text
            .parse()
            .ok()
            .or_else(|| Some(text.parse::<IpAddr>().ok()?.into()));
        network
            .map(Self)
            .ok_or("expected an address such as 127.0.0.1, or a range such as 10.0.0.0/24")
    }
}

impl TryFrom<String> for Network {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse()
    }
}

/// Reads one address of `X-Forwarded-For`, to which some proxies add the port.
fn forwarded_address(hop: &str) -> Option<IpAddr> {
    let hop = hop.trim();
    let with_port = hop.parse().map(|address: SocketAddr| address.ip());
    with_port
        .or_else(|_| hop.trim_matches(['[', ']']).parse())
        .ok()
}

#[derive(Default)]
pub struct Site {
    pub public_url: Option<PublicUrl>,
    pub trusted_proxies: Vec<Network>,
    /// Where a trusted proxy names whoever has signed in to it.
    pub user_header: Option<HeaderName>,
}

impl Site {
    /// What goes before each of our paths, in a browser.
    pub fn base(&self) -> &str {
        self.public_url.as_ref().map_or("", |url| &url.base)
    }

    pub fn is_secure(&self, request: &HttpRequest) -> bool {
        self.public_url
            .as_ref()
            .is_some_and(|url| url.origin.starts_with("https:"))
            || request.connection_info().scheme() == "https"
    }

    /// Returns one of our paths as a whole address, as the browser that sent this request would reach it.
    pub fn url(&self, request: &HttpRequest, path: &str) -> String {
        match &self.public_url {
            Some(url) => format!("{url}{path}"),
            None => {
                let connection = request.connection_info();
                format!("{}://{}{path}", connection.scheme(), connection.host())
            }
        }
    }

    pub fn is_our_origin(&self, request: &HttpRequest, origin: &str) -> bool {
        let from = origin
            .strip_prefix("http://")
            .or_else(|| origin.strip_prefix("https://"));
        // HTTP/2 has no Host header.
        let host = request
            .headers()
            .get(header::HOST)
            .and_then(|host| host.to_str().ok());
        let to = host.or(request
            .uri()
            .authority()
            .map(|authority| authority.as_str()));
        from.zip(to)
            .is_some_and(|(from, to)| from.eq_ignore_ascii_case(to))
            || self
                .public_url
                .as_ref()
                .is_some_and(|url| url.origin.eq_ignore_ascii_case(origin))
    }

    fn trusts(&self, address: IpAddr) -> bool {
        self.trusted_proxies
            .iter()
            .any(|Network(network)| network.contains(&address.to_canonical()))
    }

    /// The nearest address on the request's way that is no trusted proxy. Any before it could be forged.
    pub fn client(&self, request: &HttpRequest) -> Option<IpAddr> {
        let lists = request
            .headers()
            .get_all(header::X_FORWARDED_FOR)
            .flat_map(|list| list.to_str());
        let mut hops: Vec<&str> = lists.flat_map(|list| list.split(',')).collect();
        let mut client = request.peer_addr()?.ip();
        while self.trusts(client)
            && let Some(before) = hops.pop().and_then(forwarded_address)
        {
            client = before;
        }
        Some(client)
    }

    /// Who a trusted proxy says is calling. Of two claims, one would be the caller's own.
    pub fn user<'a>(&self, request: &'a HttpRequest) -> Option<&'a str> {
        let mut claims = request.headers().get_all(self.user_header.as_ref()?);
        let user = str::from_utf8(claims.next()?.as_bytes()).ok()?.trim();
        (self.trusts(request.peer_addr()?.ip()) && claims.next().is_none() && !user.is_empty())
            .then_some(user)
    }
}
