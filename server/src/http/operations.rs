//! Routes for whoever runs the server: metrics and backups.

use actix_web::web::Data;
use actix_web::{HttpRequest, HttpResponse};
use sightline_store::OneTimeToken;

use super::access::{self, Creator};
use super::download::streamed;
use super::problem::Problem;
use crate::clock;
use crate::hub::Hub;
use crate::metrics::{self, METRICS};

pub async fn metrics(request: HttpRequest, hub: Data<Hub>) -> Result<HttpResponse, Problem> {
    if hub
        .keys
        .metrics_token
        .is_none_or(|token| Some(token) != access::bearer(&request))
    {
        Creator::required(&request)?.require_administrator()?;
    }
    METRICS
        .free_bytes
        .set(hub.store.free_bytes()?.try_into().unwrap_or(i64::MAX));
    Ok(HttpResponse::Ok()
        .content_type(prometheus::TEXT_FORMAT)
        .body(metrics::text().map_err(Problem::internal)?))
}

pub async fn backup(request: HttpRequest, hub: Data<Hub>) -> Result<HttpResponse, Problem> {
    let token = access::bearer(&request);
    if !token.is_some_and(|token| {
        hub.store
            .spend(OneTimeToken::Backup, token.0, clock::now_ms())
    }) {
        Creator::required(&request)?.require_administrator()?;
    }
    let body = streamed(move |out| {
        hub.store.back_up(out)?;
        tracing::info!("made a backup");
        Ok(())
    });
    Ok(HttpResponse::Ok()
        .content_type("application/gzip")
        .streaming(body.await?))
}
