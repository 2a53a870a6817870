//! Bodies in and out: limited requests, compressed answers and downloads.

use std::io::Read;
use std::str::FromStr;

use actix_web::http::StatusCode;
use actix_web::http::header::{self, AcceptEncoding, Header, Quality};
use actix_web::web::{Bytes, Payload};
use actix_web::{HttpRequest, HttpResponse, HttpResponseBuilder};
use flate2::read::GzDecoder;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde::de::DeserializeOwned;
use sightline_shared::ids::BadId;

use super::Problem;

pub const MEGABYTE: usize = 1024 * 1024;
const MAX_JSON_BYTES: usize = 2 * MEGABYTE;
const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'.').remove(b'-').remove(b'_');

/// A body that announces itself as too long is refused before any of it is read.
pub async fn bytes(
    request: &HttpRequest,
    payload: Payload,
    limit: usize,
) -> Result<Bytes, Problem> {
    let too_large = || {
        Problem::new(
            StatusCode::PAYLOAD_TOO_LARGE,
            format!("this is larger than the limit of {} MB", limit / MEGABYTE),
        )
    };
    let announced = request
        .headers()
        .get(header::CONTENT_LENGTH)
        .and_then(|length| length.to_str().ok()?.parse::<u64>().ok());
    if announced.is_some_and(|length| length > limit as u64) {
        return Err(too_large());
    }
    payload
        .to_bytes_limited(limit)
        .await
        .map_err(|_| too_large())?
        .map_err(Problem::bad_request)
}

pub async fn json<T: DeserializeOwned>(
    request: &HttpRequest,
    payload: Payload,
) -> Result<T, Problem> {
    let bytes = bytes(request, payload, MAX_JSON_BYTES).await?;
    serde_json::from_slice(&bytes).map_err(|error| {
        Problem::bad_request(format!("the JSON is not what this expects: {error}"))
    })
}

/// The id at this place in the route's path.
pub fn named<T: FromStr<Err = BadId>>(request: &HttpRequest, place: &str) -> Result<T, Problem> {
    request
        .match_info()
        .query(place)
        .parse()
        .map_err(Problem::not_found)
}

pub fn accepts(request: &HttpRequest, encoding: &str) -> bool {
    let accepted = AcceptEncoding::parse(request)
        .map(|accepted| accepted.0)
        .unwrap_or_default();
    accepted
        .iter()
        .any(|choice| choice.quality > Quality::ZERO && choice.item.to_string() == encoding)
}

/// Sends gzipped bytes as they are, or unpacked to a client that cannot take them.
pub fn gzipped(
    request: &HttpRequest,
    response: &mut HttpResponseBuilder,
    compressed: Bytes,
) -> Result<HttpResponse, Problem> {
    response.insert_header((header::VARY, "Accept-Encoding"));
    if accepts(request, "gzip") {
        return Ok(response
            .insert_header((header::CONTENT_ENCODING, "gzip"))
            .body(compressed));
    }
    let mut plain = Vec::new();
    GzDecoder::new(&compressed[..])
        .read_to_end(&mut plain)
        .map_err(Problem::internal)?;
    Ok(response.body(plain))
}

pub fn download(filename: &str, content_type: &str, bytes: Vec<u8>) -> HttpResponse {
    let disposition = format!("attachment; filename*=UTF-8''{}", percent_encoded(filename));
    HttpResponse::Ok()
        .content_type(content_type)
        .insert_header((header::CONTENT_DISPOSITION, disposition))
        .body(bytes)
}

/// Any text, made safe for a link or a header.
pub fn percent_encoded(text: &str) -> String {
    utf8_percent_encode(text, RESERVED).to_string()
}
