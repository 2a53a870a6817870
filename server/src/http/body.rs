//! Reading what a request carries, within limits, and compressing an answer.

use std::fs::File;
use std::io::Read;
use std::os::unix::fs::FileExt;
use std::str::FromStr;
use std::time::Duration;

use actix_web::http::StatusCode;
use actix_web::http::header::{self, AcceptEncoding, Header, Quality};
use actix_web::web::{self, Bytes, Payload};
use actix_web::{HttpRequest, HttpResponse, HttpResponseBuilder};
use flate2::read::GzDecoder;
use futures_util::StreamExt;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde::de::DeserializeOwned;
use sightline_shared::ids::{BadId, RowId};
use sightline_store::Store;

use super::problem::Problem;

/// A transfer that makes no progress for this long is broken off.
pub const LONGEST_STALL: Duration = Duration::from_secs(60);
pub const MEGABYTE: usize = 1024 * 1024;
const MAX_JSON_BYTES: usize = 2 * MEGABYTE;
const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'.').remove(b'-').remove(b'_');

/// A request's body, which may be no longer than a limit.
struct Limited {
    payload: Payload,
    limit: usize,
    received: usize,
}

impl Limited {
    /// A body that announces itself as too long is refused before any of it is read.
    fn new(request: &HttpRequest, payload: Payload, limit: usize) -> Result<Self, Problem> {
        check_length(request, limit)?;
        Ok(Self {
            payload,
            limit,
            received: 0,
        })
    }

    /// Reads at least `bytes` more, unless the body ends first.
    async fn read(&mut self, bytes: usize) -> Result<Vec<u8>, Problem> {
        let stalled = |_| {
            Problem::new(
                StatusCode::REQUEST_TIMEOUT,
                "the upload stalled. Send it again",
            )
        };
        let mut read = Vec::new();
        while read.len() < bytes
            && let Some(piece) = tokio::time::timeout(LONGEST_STALL, self.payload.next())
                .await
                .map_err(stalled)?
        {
            let piece = piece.map_err(Problem::bad_request)?;
            self.received += piece.len();
            if self.received > self.limit {
                return Err(too_large(self.limit));
            }
            read.extend_from_slice(&piece);
        }
        Ok(read)
    }
}

fn too_large(limit: usize) -> Problem {
    let message = format!("this is larger than the limit of {} MB", limit / MEGABYTE);
    Problem::new(StatusCode::PAYLOAD_TOO_LARGE, message)
}

/// Refuses a body that announces itself as longer than the limit.
pub fn check_length(request: &HttpRequest, limit: usize) -> Result<(), Problem> {
    let announced = request.headers().get(header::CONTENT_LENGTH);
    match announced.and_then(|length| length.to_str().ok()?.parse::<u64>().ok()) {
        Some(length) if length > limit as u64 => Err(too_large(limit)),
        _ => Ok(()),
    }
}

/// Reads a small body into memory.
pub async fn bytes(
    request: &HttpRequest,
    payload: Payload,
    limit: usize,
) -> Result<Vec<u8>, Problem> {
    Limited::new(request, payload, limit)?
        .read(usize::MAX)
        .await
}

/// Reads a large body into a file that has no name, a megabyte at a time.
pub async fn file(
    request: &HttpRequest,
    payload: Payload,
    limit: usize,
    store: &Store,
) -> Result<File, Problem> {
    let mut body = Limited::new(request, payload, limit)?;
    let mut file = store.temporary_file()?;
    loop {
        let piece = body.read(MEGABYTE).await?;
        if piece.is_empty() {
            return Ok(file.finish()?);
        }
        file = web::block(move || file.append(&piece).map(|()| file)).await??;
    }
}

/// Reads a whole file, which other threads may be reading too.
pub fn contents(file: &File) -> Result<Vec<u8>, Problem> {
    let mut bytes = vec![0; file.metadata().map_err(Problem::internal)?.len() as usize];
    file.read_exact_at(&mut bytes, 0)
        .map_err(Problem::internal)?;
    Ok(bytes)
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

/// The row in the route's path.
pub fn row(request: &HttpRequest) -> Result<RowId, Problem> {
    let row = request.match_info().query("row").parse();
    row.map(RowId)
        .map_err(|_| Problem::not_found("a row is named by its position, counted from 0"))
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

/// Any text, made safe for a link or a header.
pub fn percent_encoded(text: &str) -> String {
    utf8_percent_encode(text, RESERVED).to_string()
}
