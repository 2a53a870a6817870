//! Answers that a browser saves as files, or keeps in its cache.

use std::io::{self, BufWriter, Write};

use actix_web::http::header;
use actix_web::web::Bytes;
use actix_web::{HttpRequest, HttpResponse, HttpResponseBuilder};
use futures_util::{Stream, StreamExt, stream};
use tokio::runtime;
use tokio::sync::mpsc;

use super::body::{LONGEST_STALL, percent_encoded};
use super::problem::Problem;

const PIECE_BYTES: usize = 256 * 1024;
const PIECES_AHEAD: usize = 8;

pub fn attachment(filename: &str, content_type: &str) -> HttpResponseBuilder {
    let disposition = format!("attachment; filename*=UTF-8''{}", percent_encoded(filename));
    let mut response = HttpResponse::Ok();
    response
        .content_type(content_type)
        .insert_header((header::CONTENT_DISPOSITION, disposition));
    response
}

/// Begins an answer that the browser may keep, but asks about each time, so that access is checked
/// each time. It also returns whether the browser holds this version, and so needs no body.
pub fn revalidated(request: &HttpRequest, version: &str) -> (HttpResponseBuilder, bool) {
    let tag = format!("W/\"{version}\"");
    let is_held = request
        .headers()
        .get(header::IF_NONE_MATCH)
        .is_some_and(|held| *held == *tag);
    let mut response = if is_held {
        HttpResponse::NotModified()
    } else {
        HttpResponse::Ok()
    };
    response
        .insert_header((header::ETAG, tag))
        .insert_header((header::CACHE_CONTROL, "private, no-cache"));
    (response, is_held)
}

struct Pieces(mpsc::Sender<Bytes>);

impl Write for Pieces {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let piece = &bytes[..bytes.len().min(PIECE_BYTES)];
        let sending = self
            .0
            .send_timeout(Bytes::copy_from_slice(piece), LONGEST_STALL);
        match runtime::Handle::current().block_on(sending) {
            Ok(()) => Ok(piece.len()),
            Err(_) => Err(io::Error::new(
                io::ErrorKind::BrokenPipe,
                "the download was broken off",
            )),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Runs `write` on another thread, and returns what it writes as it comes. A failure before the first
/// piece is an ordinary error. A later one breaks the connection off, so no file looks whole that is not.
pub async fn streamed(
    write: impl FnOnce(&mut dyn Write) -> Result<(), Problem> + Send + 'static,
) -> Result<impl Stream<Item = Result<Bytes, Problem>>, Problem> {
    let (sender, mut pieces) = mpsc::channel(PIECES_AHEAD);
    let writing = tokio::task::spawn_blocking(move || {
        let mut out = BufWriter::with_capacity(PIECE_BYTES, Pieces(sender));
        let written = write(&mut out).and_then(|()| out.flush().map_err(Problem::internal));
        drop(out.into_parts());
        written
    });
    let ending = async {
        writing
            .await
            .map_err(Problem::internal)?
            .map(|()| Bytes::new())
    };
    let pieces = stream::poll_fn(move |context| pieces.poll_recv(context)).map(Ok);
    let mut pieces = Box::pin(pieces.chain(stream::once(ending)));
    let first = pieces.next().await.transpose()?;
    Ok(stream::iter(first.map(Ok)).chain(pieces))
}
