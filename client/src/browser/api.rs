//! Calls to the server's HTTP routes.

use futures::channel::oneshot;
use gloo_net::http::{Request, Response};
use serde::Serialize;
use serde::de::DeserializeOwned;
use sightline_shared::api::{Failure, Session};
use sightline_shared::ids::WorkspaceId;
pub use sightline_shared::wording::capitalised;
use wasm_bindgen::prelude::{Closure, JsCast};
use web_sys::{Blob, ProgressEvent, XmlHttpRequest};

use super::address;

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

async fn body(response: Result<Response, gloo_net::Error>) -> Result<Vec<u8>, ApiError> {
    let response = response.map_err(ApiError::unreachable)?;
    let bytes = response.binary().await.map_err(ApiError::unreachable)?;
    if response.ok() {
        Ok(bytes)
    } else {
        Err(ApiError::answered(response.status(), &bytes))
    }
}

fn parse<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, ApiError> {
    serde_json::from_slice(bytes)
        .map_err(|_| ApiError::new("the server's answer was not understood. Reload the page"))
}

pub async fn bytes(path: &str) -> Result<Vec<u8>, ApiError> {
    body(Request::get(&address::href(path)).send().await).await
}

pub async fn get<T: DeserializeOwned>(path: &str) -> Result<T, ApiError> {
    parse(&bytes(path).await?)
}

pub async fn post<T: DeserializeOwned>(path: &str, json: &impl Serialize) -> Result<T, ApiError> {
    post_text(path, serde_json::to_string(json).map_err(ApiError::new)?).await
}

pub async fn post_text<T: DeserializeOwned>(path: &str, json: String) -> Result<T, ApiError> {
    let request = Request::post(&address::href(path))
        .header("Content-Type", "application/json")
        .body(json)
        .map_err(ApiError::new)?;
    parse(&body(request.send().await).await?)
}

/// Sends a PUT request. A response without a body is parsed as `()`.
pub async fn put<T: DeserializeOwned>(path: &str, json: &impl Serialize) -> Result<T, ApiError> {
    let answer = body(
        Request::put(&address::href(path))
            .json(json)
            .map_err(ApiError::new)?
            .send()
            .await,
    )
    .await?;
    parse(if answer.is_empty() { b"null" } else { &answer })
}

pub async fn delete(path: &str) -> Result<(), ApiError> {
    body(Request::delete(&address::href(path)).send().await)
        .await
        .map(drop)
}

pub async fn session(id: WorkspaceId, invitation: Option<&str>) -> Result<Session, ApiError> {
    let query =
        invitation.map(|token| format!("?invitation={}", js_sys::encode_uri_component(token)));
    get(&format!(
        "/api/workspaces/{id}{}",
        query.unwrap_or_default()
    ))
    .await
}

/// Uploads a file. It uses `XMLHttpRequest`, because `fetch` cannot report an upload's progress.
pub async fn upload<T: DeserializeOwned>(
    path: &str,
    file: &Blob,
    progress: impl Fn(f64) + 'static,
) -> Result<T, ApiError> {
    let request = XmlHttpRequest::new().map_err(ApiError::unreachable)?;
    request
        .open("POST", &address::href(path))
        .map_err(ApiError::unreachable)?;
    let on_progress = Closure::<dyn Fn(ProgressEvent)>::new(move |event: ProgressEvent| {
        progress(event.loaded() / event.total().max(1.0))
    });
    request
        .upload()
        .map_err(ApiError::unreachable)?
        .set_onprogress(Some(on_progress.as_ref().unchecked_ref()));
    let (finished, finishing) = oneshot::channel();
    let on_end = Closure::once(move || _ = finished.send(()));
    request.set_onloadend(Some(on_end.as_ref().unchecked_ref()));
    request
        .send_with_opt_blob(Some(file))
        .map_err(ApiError::unreachable)?;
    finishing.await.map_err(ApiError::unreachable)?;

    let answer = request.response_text().ok().flatten().unwrap_or_default();
    match request.status().unwrap_or(0) {
        0 => Err(ApiError::unreachable(())),
        200..300 => parse(answer.as_bytes()),
        status => Err(ApiError::answered(status, answer.as_bytes())),
    }
}
