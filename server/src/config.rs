//! The server's settings. A flag goes before a variable, which goes before the config file.

use std::path::PathBuf;

use anyhow::{Context, Result, anyhow};
use serde::Deserialize;

use crate::site::{Network, PublicUrl};

const DEFAULT_DATA: &str = "sightline-data";
const DEFAULT_LISTEN: &str = "127.0.0.1:8470";
const ADMIN_TOKEN_VARIABLE: &str = "SIGHTLINE_ADMIN_TOKEN";
const METRICS_TOKEN_VARIABLE: &str = "SIGHTLINE_METRICS_TOKEN";

#[derive(Clone, Copy, Default, PartialEq, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum LogFormat {
    #[default]
    Text,
    Json,
}

#[derive(Clone, Copy, Default, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum LogLevel {
    Error,
    #[default]
    Warn,
    /// Also starts, stops, backups, and workspaces opening and closing
    Info,
    /// Also every request
    Debug,
}

/// Which data folder a command is about.
#[derive(clap::Args)]
pub struct Location {
    /// The folder that holds every workspace [default: sightline-data]
    #[arg(long, value_name = "DIR", env = "SIGHTLINE_DATA")]
    data: Option<PathBuf>,
    /// A TOML file of settings, named as the flags of `serve` are
    #[arg(long, value_name = "FILE", env = "SIGHTLINE_CONFIG")]
    config: Option<PathBuf>,
}

#[derive(Default, Deserialize, clap::Args)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Config {
    /// The address to listen on; 0.0.0.0:8470 lets other machines in [default: 127.0.0.1:8470]
    #[arg(long, value_name = "ADDR", env = "SIGHTLINE_LISTEN")]
    pub listen: Option<String>,
    /// Where people reach the server, such as https://intranet.example/sightline
    #[arg(long, value_name = "URL", env = "SIGHTLINE_PUBLIC_URL")]
    pub public_url: Option<PublicUrl>,
    /// Serve HTTPS with this PEM certificate chain
    #[arg(long, value_name = "FILE", env = "SIGHTLINE_TLS_CERT")]
    pub tls_cert: Option<PathBuf>,
    /// The certificate's PEM private key
    #[arg(long, value_name = "FILE", env = "SIGHTLINE_TLS_KEY")]
    pub tls_key: Option<PathBuf>,
    /// Addresses or ranges of the reverse proxies whose headers are believed
    #[arg(
        long,
        value_name = "ADDRS",
        env = "SIGHTLINE_TRUSTED_PROXIES",
        value_delimiter = ','
    )]
    pub trusted_proxies: Option<Vec<Network>>,
    /// Sign people in as whoever a trusted proxy names in this header
    #[arg(long, value_name = "NAME", env = "SIGHTLINE_USER_HEADER")]
    pub user_header: Option<String>,
    /// How long a workspace that nobody uses stays in memory [default: 300]
    #[arg(long, value_name = "SECONDS", env = "SIGHTLINE_IDLE_SECONDS")]
    pub idle_seconds: Option<u64>,
    /// [default: text]
    #[arg(long, value_name = "FORMAT", env = "SIGHTLINE_LOG_FORMAT")]
    pub log_format: Option<LogFormat>,
    /// [default: warn]
    #[arg(long, value_name = "LEVEL", env = "SIGHTLINE_LOG_LEVEL")]
    pub log_level: Option<LogLevel>,
    /// Whether to print the sign-in link. Turn it off where standard output is logged [default: true]
    #[arg(long, value_name = "BOOL", env = "SIGHTLINE_PRINT_LINK")]
    pub print_link: Option<bool>,
    #[arg(skip)]
    pub data: Option<PathBuf>,
    // The tokens have no flags, which every account on the machine can read.
    #[arg(skip)]
    pub admin_token: Option<String>,
    #[arg(skip)]
    pub metrics_token: Option<String>,
}

impl Location {
    /// `given` is what flags and variables said.
    pub fn config(&self, given: Config) -> Result<Config> {
        let file = self.read()?;

        Ok(Config {
            listen: given.listen.or(file.listen),
            public_url: given.public_url.or(file.public_url),
            tls_cert: given.tls_cert.or(file.tls_cert),
            tls_key: given.tls_key.or(file.tls_key),
            trusted_proxies: given.trusted_proxies.or(file.trusted_proxies),
            user_header: given.user_header.or(file.user_header),
            idle_seconds: given.idle_seconds.or(file.idle_seconds),
            log_format: given.log_format.or(file.log_format),
            log_level: given.log_level.or(file.log_level),
            print_link: given.print_link.or(file.print_link),
            data: self.data.clone().or(file.data),
            admin_token: Config::admin_token_from_environment().or(file.admin_token),
            metrics_token: secret(METRICS_TOKEN_VARIABLE).or(file.metrics_token),
        })
    }

    pub fn data(&self) -> Result<PathBuf> {
        Ok(self.config(Config::default())?.data())
    }

    /// Its paths are relative to the file's own folder.
    fn read(&self) -> Result<Config> {
        let Some(path) = &self.config else {
            return Ok(Config::default());
        };
        let text = std::fs::read_to_string(path).with_context(|| path.display().to_string())?;
        // The parser's own message quotes the line, which may hold a token.
        let mut file: Config = toml::from_str(&text).map_err(|error| {
            let before = error
                .span()
                .and_then(|span| text.get(..span.start))
                .unwrap_or_default();
            anyhow!(
                "{}, line {}: {}",
                path.display(),
                before.matches('\n').count() + 1,
                error.message()
            )
        })?;
        for named in [&mut file.data, &mut file.tls_cert, &mut file.tls_key]
            .into_iter()
            .flatten()
        {
            *named = path.with_file_name("").join(&named);
        }
        Ok(file)
    }
}

fn secret(variable: &str) -> Option<String> {
    std::env::var(variable)
        .ok()
        .filter(|token| !token.is_empty())
}

impl Config {
    pub fn admin_token_from_environment() -> Option<String> {
        secret(ADMIN_TOKEN_VARIABLE)
    }

    pub fn data(&self) -> PathBuf {
        self.data.clone().unwrap_or_else(|| DEFAULT_DATA.into())
    }

    pub fn listen(&self) -> &str {
        self.listen.as_deref().unwrap_or(DEFAULT_LISTEN)
    }

    /// Where people reach a server that listens on this address.
    pub fn url(&self, address: impl std::fmt::Display) -> String {
        let scheme = if self.tls_cert.is_some() {
            "https"
        } else {
            "http"
        };
        self.public_url
            .as_ref()
            .map_or_else(|| format!("{scheme}://{address}"), PublicUrl::to_string)
    }
}
