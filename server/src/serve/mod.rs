//! Starts the server, prints the link that signs the administrator in, and stops it on a signal.

mod listening;

use std::io::Write;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use actix_web::middleware::from_fn;
use actix_web::{App, HttpServer, web};
use anyhow::{Context, Result, ensure};
use sightline_core::token::{self, TokenHash};
use sightline_shared::api::WaysIn;
use tokio::signal::unix::{SignalKind, signal};
use tracing::Level;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

use crate::backups::Backups;
use crate::config::{Config, LogFormat, LogLevel};
use crate::hub::{Hub, Keys, Services};
use crate::mail::Mailer;
use crate::oidc::Provider;
use crate::runtime::CORES;
use crate::runtime::storage::open_store;
use crate::site::Site;
use crate::{demo, housekeeping, http, memory};
use listening::{Listeners, reachable};

/// For requests that are under way. Sockets are closed at once.
const SHUTDOWN_SECONDS: u64 = 10;
const USUAL_IDLE_SECONDS: u64 = 300;
const IDLE_CHECK_INTERVAL: Duration = Duration::from_secs(1);

#[derive(Clone, Copy, PartialEq)]
pub enum Opening {
    Home,
    Demo(demo::Demo),
}

pub fn run(config: &Config, opening: Opening) -> Result<()> {
    start_logging(config);
    let admin_token = config.admin_token.clone().unwrap_or_else(token::generate);
    let is_fit =
        |token: &String| !token.is_empty() && token.bytes().all(|byte| byte.is_ascii_graphic());
    ensure!(
        is_fit(&admin_token) && config.metrics_token.iter().all(is_fit),
        "SIGHTLINE_ADMIN_TOKEN and the other tokens may hold only printable ASCII, without spaces"
    );
    let keys = Keys {
        admin_token: TokenHash::of(&admin_token),
        admin_token_is_fixed: config.admin_token.is_some(),
        metrics_token: config.metrics_token.as_deref().map(TokenHash::of),
    };
    let (provider, mailer) = (Provider::new(config)?, Mailer::new(config)?);
    let (site, store, listeners) = (
        site(config)?,
        open_store(&config.data())?,
        Listeners::new(config)?,
    );
    let (bound, local) = (listeners.bound()?, reachable(listeners.plain.local_addr()?));
    let url = config.url(reachable(bound));
    if let Err(error) = store.write_addresses(local, &url) {
        tracing::error!(%error, "commands will not find this server");
    }
    let services = Services {
        ways_in: WaysIn {
            links: config.links != Some(false),
            codes: config.codes != Some(false),
        },
        provider,
        mailer: mailer.map(Arc::new),
        backups: Backups::new(config, &store).map(Arc::new),
    };
    if let Some(backups) = services.backups.clone() {
        // It has a thread of its own, so that stopping the server does not wait for it.
        std::thread::Builder::new()
            .name("backups".to_owned())
            .spawn(move || backups.keep_making())?;
    }
    let refusals = web::Data::new(http::Refusals::default());
    let uploads = web::Data::new(http::Uploads::default());
    let guesses = web::Data::new(http::Guesses::default());
    let turns = web::Data::new(http::Turns::default());

    actix_web::rt::System::new().block_on(async {
        let hub = web::Data::new(Hub::new(store, keys, site, services, local));
        actix_web::rt::spawn(housekeeping::run(hub.clone().into_inner()));
        let shared = hub.clone();
        let app = move || {
            App::new()
                .app_data(shared.clone())
                .app_data(uploads.clone())
                .app_data(guesses.clone())
                .app_data(turns.clone())
                .app_data(refusals.clone())
                .wrap(from_fn(http::without_base))
                .service(http::routes())
        };
        let mut server = HttpServer::new(app)
            .shutdown_signal(stopping(hub.clone())?)
            .shutdown_timeout(SHUTDOWN_SECONDS)
            .tcp_nodelay(true)
            // A core is left to the workspaces and the disk, and sockets then queue less.
            .workers((*CORES as usize - 1).max(1))
            .listen(listeners.plain)?;
        if let Some((listener, tls)) = listeners.secure {
            server = server.listen_rustls_0_23(listener, tls)?;
        }
        let server = actix_web::rt::spawn(server.run());
        let idle = Duration::from_secs(config.idle_seconds.unwrap_or(USUAL_IDLE_SECONDS));
        actix_web::rt::spawn(release_idle(hub.clone(), idle));
        tracing::info!(address = %bound, version = env!("CARGO_PKG_VERSION"), "listening");

        let mut link = format!(
            "{url}/sign-in#token={}",
            http::percent_encoded(&admin_token)
        );
        if let Opening::Demo(of) = opening {
            link += &format!("&workspace={}", demo::start(&hub, of).await?);
        }
        if config.print_link != Some(false) {
            if config.log_format != Some(LogFormat::Json) {
                greet(config, opening, bound);
            }
            // A service may have no standard output, and must run all the same.
            _ = writeln!(std::io::stdout(), "{link}");
        }
        server.await??;
        tracing::info!("stopped");
        Ok(())
    })
}

/// Logs only the lines of our own crates, whose names all begin with this one's. Those of libraries
/// could quote a request.
fn start_logging(config: &Config) {
    let level = match config.log_level.unwrap_or_default() {
        LogLevel::Error => Level::ERROR,
        LogLevel::Warn => Level::WARN,
        LogLevel::Info => Level::INFO,
        LogLevel::Debug => Level::DEBUG,
    };
    let lines = tracing_subscriber::fmt::layer()
        .with_writer(std::io::stderr)
        .with_target(false)
        .log_internal_errors(false);
    let lines = match config.log_format.unwrap_or_default() {
        LogFormat::Text => lines.boxed(),
        LogFormat::Json => lines.json().flatten_event(true).boxed(),
    };
    tracing_subscriber::registry()
        .with(lines)
        .with(Targets::new().with_target(env!("CARGO_CRATE_NAME"), level))
        .init();
}

fn site(config: &Config) -> Result<Site> {
    let trusted_proxies = config.trusted_proxies.clone().unwrap_or_default();
    ensure!(
        config.user_header.is_none() || !trusted_proxies.is_empty(),
        "--user-header needs --trusted-proxies, or anyone could claim to be anyone"
    );
    let user_header = config
        .user_header
        .as_deref()
        .map(str::parse)
        .transpose()
        .context("--user-header")?;
    Ok(Site {
        public_url: config.public_url.clone(),
        trusted_proxies,
        user_header,
    })
}

fn greet(config: &Config, opening: Opening, bound: SocketAddr) {
    match opening {
        Opening::Demo(_) => eprintln!(
            "The demo is running, with simulated teammates. Nothing is kept when it stops."
        ),
        Opening::Home => eprintln!(
            "Sightline is listening on {bound}, with its data in {}.",
            config.data().display()
        ),
    }
    if bound.ip().is_loopback() && config.public_url.is_none() {
        eprintln!(
            "Only this machine can reach it; --listen 0.0.0.0:{} opens it to your network.",
            bound.port()
        );
    }
    eprintln!("Open this link to sign in as the administrator:");
}

async fn release_idle(hub: web::Data<Hub>, idle: Duration) {
    loop {
        tokio::time::sleep(IDLE_CHECK_INTERVAL).await;
        if hub.workspaces.release_idle(idle) > 0 {
            // Their threads take a moment to drop them.
            tokio::time::sleep(2 * IDLE_CHECK_INTERVAL).await;
            memory::give_back();
        }
    }
}

/// Ends on SIGTERM or Ctrl-C, once every workspace has stored what it holds and closed its sockets.
fn stopping(hub: web::Data<Hub>) -> Result<impl Future<Output = ()> + Send> {
    let (mut terminate, mut interrupt) = (
        signal(SignalKind::terminate())?,
        signal(SignalKind::interrupt())?,
    );
    // Once it has a handler, a file that meets its size limit is a failed write and not the end.
    drop(signal(SignalKind::from_raw(
        rustix::process::Signal::XFSZ.as_raw(),
    ))?);
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
        tracing::info!("stopping");
        _ = tokio::time::timeout(
            Duration::from_secs(SHUTDOWN_SECONDS),
            hub.workspaces.close(),
        )
        .await;
    })
}
