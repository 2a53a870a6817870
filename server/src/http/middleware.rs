//! What happens to every request before its route: its path is trimmed, it is counted and logged,
//! and its origin is checked.

use std::time::Instant;

use actix_web::body::MessageBody;
use actix_web::dev::{ServiceRequest, ServiceResponse};
use actix_web::http::{Uri, header};
use actix_web::middleware::Next;
use actix_web::web::Data;

use super::credentials::{bearer, header_text};
use super::problem::Problem;
use crate::hub::Hub;
use crate::metrics::METRICS;

/// Takes the base off a request's path, unless the proxy has done so.
pub async fn without_base(
    hub: Data<Hub>,
    mut request: ServiceRequest,
    next: Next<impl MessageBody>,
) -> actix_web::Result<ServiceResponse<impl MessageBody>> {
    let (base, whole) = (hub.site.base(), request.uri().path_and_query());
    let rest = whole
        .and_then(|whole| whole.as_str().strip_prefix(base))
        .filter(|_| !base.is_empty());
    let rest = rest.filter(|rest| rest.is_empty() || rest.starts_with(['/', '?']));
    if let Some(Ok(rest)) =
        rest.map(|rest| format!("/{}", rest.strip_prefix('/').unwrap_or(rest)).parse())
    {
        let mut parts = request.uri().clone().into_parts();
        parts.path_and_query = Some(rest);
        let uri = Uri::from_parts(parts).map_err(Problem::bad_request)?;
        request.match_info_mut().get_mut().update(&uri);
        request.head_mut().uri = uri;
    }
    next.call(request).await
}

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

/// Refuses writes and sockets that another site's page could have made with our cookies.
pub async fn same_origin_only(
    hub: Data<Hub>,
    request: ServiceRequest,
    next: Next<impl MessageBody>,
) -> actix_web::Result<ServiceResponse<impl MessageBody>> {
    let http = request.request();
    if !http.method().is_safe() || http.headers().contains_key(header::UPGRADE) {
        let ours = match header_text(http, header::ORIGIN) {
            Some(origin) => hub.site.is_our_origin(http, origin),
            // Browsers always name the origin of these requests; scripts need not, and use no cookies.
            None => bearer(http).is_some() || !http.headers().contains_key(header::COOKIE),
        };
        if !ours {
            return Err(Problem::forbidden("the request's Origin is not this server. Behind a proxy, set --public-url. Scripts send a bearer token and no Origin").into());
        }
    }
    next.call(request).await
}
