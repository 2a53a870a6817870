//! Calls to the server's HTTP routes.
//!
//! They use `XMLHttpRequest`, which reports progress in both directions. So a request is given up
//! when it falls silent, and a large table may take as long as it needs on a slow network.

use futures::StreamExt;
use futures::channel::mpsc::unbounded;
use js_sys::{Reflect, Uint8Array};
use serde::Serialize;
use serde::de::DeserializeOwned;
use sightline_shared::api::{Failure, Secret, Session};
use sightline_shared::ids::WorkspaceId;
pub use sightline_shared::wording::capitalised;
use wasm_bindgen::prelude::{Closure, JsCast};
use web_sys::{Blob, ProgressEvent, XmlHttpRequest};

use super::{address, timeout};

const READ_TIMEOUT_MS: u32 = 45_000;
/// Reading, importing or replacing a large table keeps the server silent for minutes.
const WRITE_TIMEOUT_MS: u32 = 600_000;

/// A failed call, with a sentence to show to the user.
#[derive(Clone, Debug, PartialEq)]
pub struct ApiError {
    status: Option<u16>,
    pub message: String,
}

impl ApiError {
    pub fn new(cause: impl ToString) -> Self {
        Self {
            status: None,
            message: sentence(&cause.to_string()),
        }
    }

    fn unreachable<E>(_: E) -> Self {
        Self::new("the server cannot be reached. Check your connection and try again")
    }

    fn answered(status: u16, body: &[u8]) -> Self {
        let message = serde_json::from_slice::<Failure>(body).map_or_else(
            |_| format!("the server answered {status}"),
            |failure| failure.message,
        );
        Self {
            status: Some(status),
            ..Self::new(message)
        }
    }

    pub fn is_signed_out(&self) -> bool {
        self.status == Some(401)
    }

    /// Tells whether the server refused access, or says that the resource does not exist.
    pub fn is_denial(&self) -> bool {
        matches!(self.status, Some(401 | 403 | 404))
    }
}

/// Gives a message a capital letter and a full stop, since the server's messages have neither.
pub fn sentence(clause: &str) -> String {
    let full_stop = if clause.ends_with(['.', '?', '!', ' ']) {
        ""
    } else {
        "."
    };
    format!("{}{full_stop}", capitalised(clause))
}

/// Makes a title from a file's name, by dropping its extension.
pub fn stem(filename: &str) -> String {
    capitalised(filename.rsplit_once('.').map_or(filename, |(stem, _)| stem))
}

enum Body<'a> {
    Empty,
    Json(&'a str),
    File(&'a Blob, &'a dyn Fn(f64)),
}

/// Aborts its request when it is dropped, since a browser has only a few connections to each host.
struct Request {
    inner: XmlHttpRequest,
    _listener: Closure<dyn Fn(ProgressEvent)>,
}

impl Drop for Request {
    fn drop(&mut self) {
        _ = self.inner.abort();
    }
}

/// Makes a request, and returns the body of a successful response.
async fn send(method: &str, path: &str, body: Body<'_>) -> Result<Vec<u8>, ApiError> {
    let (sender, mut events) = unbounded();
    let listener = Closure::new(move |event: ProgressEvent| _ = sender.unbounded_send(event));
    let start = || {
        let (request, listener) = (XmlHttpRequest::new()?, listener.as_ref().unchecked_ref());
        request.open(method, &address::href(path))?;
        Reflect::set(&request, &"responseType".into(), &"arraybuffer".into())?;
        request.set_onprogress(Some(listener));
        request.set_onloadend(Some(listener));
        request.upload()?.set_onprogress(Some(listener));
        match body {
            Body::Empty => request.send(),
            Body::File(file, _) => request.send_with_opt_blob(Some(file)),
            Body::Json(json) => request
                .set_request_header("Content-Type", "application/json")
                .and_then(|()| request.send_with_opt_str(Some(json))),
        }
        .map(|()| request)
    };
    let request = Request {
        inner: start().map_err(ApiError::unreachable)?,
        _listener: listener,
    };
    let timeout_ms = if method == "GET" {
        READ_TIMEOUT_MS
    } else {
        WRITE_TIMEOUT_MS
    };
    loop {
        let Some(Some(event)) = timeout(timeout_ms, events.next()).await else {
            return Err(ApiError::new(
                "the server did not answer in time. Try again",
            ));
        };
        if event.type_() == "loadend" {
            break;
        }
        if let Body::File(_, report) = body
            && event.target().as_ref() != Some(request.inner.as_ref())
        {
            report(event.loaded() / event.total().max(1.0));
        }
    }
    let response = request.inner.response().map_err(ApiError::unreachable)?;
    let bytes = Uint8Array::new(&response).to_vec();
    match request.inner.status().unwrap_or(0) {
        0 => Err(ApiError::unreachable(())),
        200..300 => Ok(bytes),
        status => Err(ApiError::answered(status, &bytes)),
    }
}

/// A response without a body is parsed as `()`.
fn parse<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, ApiError> {
    serde_json::from_slice(if bytes.is_empty() { b"null" } else { bytes })
        .map_err(|_| ApiError::new("the server's answer was not understood. Reload the page"))
}

pub async fn bytes(path: &str) -> Result<Vec<u8>, ApiError> {
    send("GET", path, Body::Empty).await
}

pub async fn get<T: DeserializeOwned>(path: &str) -> Result<T, ApiError> {
    parse(&bytes(path).await?)
}

pub async fn post<T: DeserializeOwned>(path: &str, json: &impl Serialize) -> Result<T, ApiError> {
    post_text(path, serde_json::to_string(json).map_err(ApiError::new)?).await
}

pub async fn post_text<T: DeserializeOwned>(path: &str, json: String) -> Result<T, ApiError> {
    parse(&send("POST", path, Body::Json(&json)).await?)
}

pub async fn put<T: DeserializeOwned>(path: &str, json: &impl Serialize) -> Result<T, ApiError> {
    let json = serde_json::to_string(json).map_err(ApiError::new)?;
    parse(&send("PUT", path, Body::Json(&json)).await?)
}

pub async fn delete(path: &str) -> Result<(), ApiError> {
    send("DELETE", path, Body::Empty).await.map(drop)
}

pub async fn session(id: WorkspaceId, invitation: Option<&str>) -> Result<Session, ApiError> {
    match invitation.map(str::to_owned) {
        Some(token) => {
            post(
                &format!("/api/workspaces/{id}/invitation"),
                &Secret { token },
            )
            .await
        }
        None => get(&format!("/api/workspaces/{id}")).await,
    }
}

/// Uploads a file, and reports the share of it that has been sent.
pub async fn upload<T: DeserializeOwned>(
    path: &str,
    file: &Blob,
    progress: impl Fn(f64) + 'static,
) -> Result<T, ApiError> {
    parse(&send("POST", path, Body::File(file, &progress)).await?)
}
