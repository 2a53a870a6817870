//! The server's settings. A flag goes before a variable, which goes before the config file.

use std::num::{NonZeroU16, NonZeroU32};
use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use serde::Deserialize;

use crate::site::{Network, PublicUrl};

const DEFAULT_DATA: &str = "sightline-data";
const DEFAULT_LISTEN: &str = "127.0.0.1:8470";
const BACKUPS: &str = "Backups";
const SIGNING_IN: &str = "Signing in";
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
    /// The folder for scheduled backups, best on another disk [default: backups, in the data folder]
    #[arg(long, value_name = "DIR", env = "SIGHTLINE_BACKUP_DIR", help_heading = BACKUPS)]
    pub backup_dir: Option<PathBuf>,
    /// The time between backups, in s, m, h or d; or off [default: 24h]
    #[arg(long, value_name = "TIME", env = "SIGHTLINE_BACKUP_EVERY", help_heading = BACKUPS)]
    pub backup_every: Option<Interval>,
    /// How many backups are kept [default: 7]
    #[arg(long, value_name = "COUNT", env = "SIGHTLINE_BACKUP_KEEP", help_heading = BACKUPS)]
    pub backup_keep: Option<NonZeroU16>,
    /// The OpenID Connect provider's issuer, exactly as it writes it
    #[arg(long, value_name = "URL", env = "SIGHTLINE_OIDC_ISSUER", help_heading = SIGNING_IN)]
    pub oidc_issuer: Option<String>,
    /// The id under which Sightline is registered there. SIGHTLINE_OIDC_CLIENT_SECRET sets its secret
    #[arg(long, value_name = "ID", env = "SIGHTLINE_OIDC_CLIENT_ID", help_heading = SIGNING_IN)]
    pub oidc_client_id: Option<String>,
    /// What follows "Sign in with" on the button [default: your organisation's account]
    #[arg(long, value_name = "TEXT", env = "SIGHTLINE_OIDC_NAME", help_heading = SIGNING_IN)]
    pub oidc_name: Option<String>,
    /// The scopes to ask for, besides openid [default: email,profile]
    #[arg(long, value_name = "SCOPES", env = "SIGHTLINE_OIDC_SCOPES", value_delimiter = ',', help_heading = SIGNING_IN)]
    pub oidc_scopes: Option<Vec<String>>,
    /// The claim that lists someone's groups; dots lead into a nested one [default: groups]
    #[arg(long, value_name = "NAME", env = "SIGHTLINE_OIDC_GROUPS_CLAIM", help_heading = SIGNING_IN)]
    pub oidc_groups_claim: Option<String>,
    /// The groups whose members administer the server
    #[arg(long, value_name = "GROUPS", env = "SIGHTLINE_OIDC_ADMIN_GROUPS", value_delimiter = ',', help_heading = SIGNING_IN)]
    pub oidc_admin_groups: Option<Vec<String>>,
    /// The groups whose members may create workspaces; * is everyone
    #[arg(long, value_name = "GROUPS", env = "SIGHTLINE_OIDC_HOST_GROUPS", value_delimiter = ',', help_heading = SIGNING_IN)]
    pub oidc_host_groups: Option<Vec<String>>,
    /// How long until someone has to sign in at the provider again [default: 24h]
    #[arg(long, value_name = "TIME", env = "SIGHTLINE_OIDC_SESSION", help_heading = SIGNING_IN)]
    pub oidc_session: Option<Interval>,
    /// Whether invitation links and hosts' links work [default: true]
    #[arg(long, value_name = "BOOL", env = "SIGHTLINE_LINKS", help_heading = SIGNING_IN)]
    pub links: Option<bool>,
    /// Whether room codes and personal codes work [default: true]
    #[arg(long, value_name = "BOOL", env = "SIGHTLINE_CODES", help_heading = SIGNING_IN)]
    pub codes: Option<bool>,
    /// The sender of invitations and reminders. SIGHTLINE_SMTP_URL names the mail server
    #[arg(
        long,
        value_name = "ADDRESS",
        env = "SIGHTLINE_MAIL_FROM",
        help_heading = "Mail"
    )]
    pub mail_from: Option<String>,
    #[arg(skip)]
    pub data: Option<PathBuf>,
    // The secrets have no flags, which every account on the machine can read.
    #[arg(skip)]
    pub admin_token: Option<String>,
    #[arg(skip)]
    pub metrics_token: Option<String>,
    #[arg(skip)]
    pub oidc_client_secret: Option<String>,
    #[arg(skip)]
    pub smtp_url: Option<String>,
}

/// A length of time such as `90m`, or `None` for `off`.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "String")]
pub struct Interval(pub Option<Duration>);

impl Interval {
    pub const DAY: Self = Self(Some(Duration::from_secs(86_400)));
}

impl FromStr for Interval {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let with_unit = |(unit, seconds): (char, u64)| {
            let count: NonZeroU32 = text.strip_suffix(unit)?.parse().ok()?;
            Some(Duration::from_secs(u64::from(count.get()) * seconds))
        };
        match [('s', 1), ('m', 60), ('h', 3_600), ('d', 86_400)]
            .into_iter()
            .find_map(with_unit)
        {
            None if text != "off" => {
                Err("expected a whole number above 0 and one of s, m, h and d, such as 24h")
            }
            length => Ok(Self(length)),
        }
    }
}

impl TryFrom<String> for Interval {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse()
    }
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
            backup_dir: given.backup_dir.or(file.backup_dir),
            backup_every: given.backup_every.or(file.backup_every),
            backup_keep: given.backup_keep.or(file.backup_keep),
            oidc_issuer: given.oidc_issuer.or(file.oidc_issuer),
            oidc_client_id: given.oidc_client_id.or(file.oidc_client_id),
            oidc_name: given.oidc_name.or(file.oidc_name),
            oidc_scopes: given.oidc_scopes.or(file.oidc_scopes),
            oidc_groups_claim: given.oidc_groups_claim.or(file.oidc_groups_claim),
            oidc_admin_groups: given.oidc_admin_groups.or(file.oidc_admin_groups),
            oidc_host_groups: given.oidc_host_groups.or(file.oidc_host_groups),
            oidc_session: given.oidc_session.or(file.oidc_session),
            links: given.links.or(file.links),
            codes: given.codes.or(file.codes),
            mail_from: given.mail_from.or(file.mail_from),
            oidc_client_secret: secret("SIGHTLINE_OIDC_CLIENT_SECRET").or(file.oidc_client_secret),
            smtp_url: secret("SIGHTLINE_SMTP_URL").or(file.smtp_url),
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
        for named in [
            &mut file.data,
            &mut file.backup_dir,
            &mut file.tls_cert,
            &mut file.tls_key,
        ]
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
