//! Routes for whoever runs the server: metrics and backups. And the count and log of all requests.

use std::io::{self, BufWriter, Write};
use std::time::Instant;

use actix_web::body::MessageBody;
use actix_web::dev::{ServiceRequest, ServiceResponse};
use actix_web::middleware::Next;
use actix_web::web::{Bytes, Data};
use actix_web::{HttpRequest, HttpResponse};
use tokio::sync::mpsc;

use super::Problem;
use super::access::{self, Creator};
use crate::hub::Hub;
use crate::metrics::{self, METRICS};
use crate::store::Errand;

const PIECE_BYTES: usize = 256 * 1024;
const PIECES_AHEAD: usize = 8;

/// Paths can hold tokens, so a request is known only by its route's pattern.
pub async fn observe(
    request: ServiceRequest,
    next: Next<impl MessageBody>,
) -> actix_web::Result<ServiceResponse<impl MessageBody>> {
    let (started, route, method) = (
        Instant::now(),
        request.match_pattern(),
        request.method().clone(),
    );
    let (outcome, route) = (
        next.call(request).await,
        route.as_deref().unwrap_or("other"),
    );
    let status = outcome.as_ref().map_or_else(
        |error| error.as_response_error().status_code(),
        ServiceResponse::status,
    );
    let seconds = started.elapsed().as_secs_f64();
    METRICS
        .requests
        .with_label_values(&[route, status.as_str()])
        .inc();
    METRICS
        .request_seconds
        .with_label_values(&[route])
        .observe(seconds);
    tracing::debug!(%method, route, status = status.as_u16(), ms = (seconds * 1e3) as u64, "answered a request");
    outcome
}

pub async fn metrics(request: HttpRequest, hub: Data<Hub>) -> Result<HttpResponse, Problem> {
    if hub
        .keys
        .metrics_token
        .is_none_or(|token| Some(token) != access::bearer(&request))
    {
        Creator::required(&request)?.require_administrator()?;
    }
    METRICS.sockets.set(crate::crowding::SOCKETS.count().into());
    METRICS
        .free_bytes
        .set(hub.store.free_bytes()?.try_into().unwrap_or(i64::MAX));
    Ok(HttpResponse::Ok()
        .content_type(prometheus::TEXT_FORMAT)
        .body(metrics::text().map_err(Problem::internal)?))
}

struct Pieces(mpsc::Sender<io::Result<Bytes>>);

impl Write for Pieces {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0
            .blocking_send(Ok(Bytes::copy_from_slice(bytes)))
            .map_err(|_| io::ErrorKind::BrokenPipe)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// It is sent as it is made, so a failure breaks the connection off.
pub async fn backup(request: HttpRequest, hub: Data<Hub>) -> Result<HttpResponse, Problem> {
    if !access::bearer(&request).is_some_and(|token| hub.store.spend(Errand::Backup, token)) {
        Creator::required(&request)?.require_administrator()?;
    }
    let ((sender, mut pieces), store) = (mpsc::channel(PIECES_AHEAD), hub.store.clone());
    // Not in the background: for a moment it holds the lock that every write waits for.
    tokio::task::spawn_blocking(move || {
        match store.back_up(BufWriter::with_capacity(
            PIECE_BYTES,
            Pieces(sender.clone()),
        )) {
            Ok(()) => tracing::info!("made a backup"),
            Err(error) => {
                tracing::error!(%error, "a backup failed");
                _ = sender.blocking_send(Err(io::Error::other(error)));
            }
        }
    });
    let body = futures_util::stream::poll_fn(move |context| pieces.poll_recv(context));
    Ok(HttpResponse::Ok()
        .content_type("application/gzip")
        .streaming(body))
}
