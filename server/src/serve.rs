//! Starts the server, and prints the link that signs the administrator in.

use std::io::Write;
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr, TcpListener};
use std::path::Path;

use actix_web::{App, HttpServer, web};
use anyhow::{Context, Result, ensure};

use crate::hub::Hub;
use crate::store::Store;
use crate::{demo, http, token};

const ADMIN_TOKEN_VARIABLE: &str = "SIGHTLINE_ADMIN_TOKEN";
/// Sockets never finish by themselves, and all that was acknowledged is on disk already.
const SHUTDOWN_SECONDS: u64 = 1;

#[derive(Clone, Copy, PartialEq)]
pub enum Opening {
    Home,
    Demo,
}

pub fn run(listen: &str, data: &Path, opening: Opening) -> Result<()> {
    tracing_subscriber::fmt()
        .with_writer(std::io::stderr)
        .with_max_level(tracing::Level::WARN)
        .init();
    let fixed_token = std::env::var(ADMIN_TOKEN_VARIABLE)
        .ok()
        .filter(|token| !token.is_empty());
    let is_fixed = fixed_token.is_some();
    let admin_token = fixed_token.unwrap_or_else(token::generate);
    ensure!(
        admin_token.bytes().all(|byte| byte.is_ascii_graphic()),
        "{ADMIN_TOKEN_VARIABLE} may hold only printable ASCII, without spaces"
    );

    let store = Store::open(data)?;
    let listener = TcpListener::bind(listen).with_context(|| {
        format!("cannot listen on {listen} (choose another address with --listen)")
    })?;
    let bound = listener.local_addr()?;
    let hub = web::Data::new(Hub::new(store, &admin_token, is_fixed, reachable(bound))?);
    let (uploads, guesses) = (
        web::Data::new(http::Uploads::default()),
        web::Data::new(http::Guesses::default()),
    );

    actix_web::rt::System::new().block_on(async {
        let shared = hub.clone();
        let app = move || {
            App::new()
                .app_data(shared.clone())
                .app_data(uploads.clone())
                .app_data(guesses.clone())
                .service(http::routes())
        };
        let server = HttpServer::new(app)
            .shutdown_timeout(SHUTDOWN_SECONDS)
            .tcp_nodelay(true)
            .listen(listener)?
            .run();
        let server = actix_web::rt::spawn(server);

        let mut link = format!(
            "http://{}/sign-in?token={}",
            hub.address,
            http::percent_encoded(&admin_token)
        );
        if opening == Opening::Demo {
            link += &format!("&workspace={}", demo::start(&hub).await?);
            eprintln!(
                "The demo is running, with simulated teammates. Nothing is kept when it stops."
            );
        } else {
            eprintln!(
                "Sightline is listening on {bound}, with its data in {}.",
                data.display()
            );
        }
        if bound.ip().is_loopback() {
            eprintln!(
                "Only this machine can reach it; --listen 0.0.0.0:{} opens it to your network.",
                bound.port()
            );
        }
        eprintln!("Open this link to sign in as the administrator:");
        // A service may have no standard output, and must run all the same.
        _ = writeln!(std::io::stdout(), "{link}");
        Ok(server.await??)
    })
}

fn reachable(mut address: SocketAddr) -> SocketAddr {
    if address.ip().is_unspecified() {
        address.set_ip(if address.is_ipv4() {
            Ipv4Addr::LOCALHOST.into()
        } else {
            Ipv6Addr::LOCALHOST.into()
        });
    }
    address
}
