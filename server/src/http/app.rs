//! The browser app, as `build/` embedded it.

use actix_web::http::{Method, header};
use actix_web::web::{self, Bytes};
use actix_web::{HttpRequest, HttpResponse};

use super::access::Visitor;
use super::body;
use super::problem::Problem;
use crate::hub::Hub;

/// A hash of the assets. It is in their paths, so they can be cached for good.
pub const BUILD: &str = env!("SIGHTLINE_APP_VERSION");
const PAGE: &str = include_str!(concat!(env!("OUT_DIR"), "/index.html"));
const DESCRIPTION: &str = include_str!(concat!(env!("OUT_DIR"), "/openapi.json"));

struct Asset {
    name: &'static str,
    content_type: &'static str,
    gzip: &'static [u8],
    brotli: &'static [u8],
}

macro_rules! asset {
    ($name:literal, $content_type:literal) => {
        Asset {
            name: $name,
            content_type: $content_type,
            gzip: include_bytes!(concat!(env!("OUT_DIR"), "/", $name, ".gz")),
            brotli: include_bytes!(concat!(env!("OUT_DIR"), "/", $name, ".br")),
        }
    };
}

const ASSETS: [Asset; 5] = [
    asset!("check.js", "text/javascript; charset=utf-8"),
    asset!("app.js", "text/javascript; charset=utf-8"),
    asset!("app.wasm", "application/wasm"),
    asset!("app.css", "text/css; charset=utf-8"),
    asset!("icon.svg", "image/svg+xml"),
];

pub async fn asset(
    request: HttpRequest,
    path: web::Path<(String, String)>,
) -> Result<HttpResponse, Problem> {
    let (version, wanted) = path.into_inner();
    let found = ASSETS
        .iter()
        .find(|asset| version == BUILD && asset.name == wanted);
    let asset =
        found.ok_or_else(|| Problem::not_found("there is no such file. Reload the page"))?;
    let mut response = HttpResponse::Ok();
    response
        .content_type(asset.content_type)
        .insert_header((header::CACHE_CONTROL, "public, max-age=31536000, immutable"));
    if body::accepts(&request, "br") {
        return Ok(response
            .insert_header((header::VARY, "Accept-Encoding"))
            .insert_header((header::CONTENT_ENCODING, "br"))
            .body(asset.brotli));
    }
    body::gzipped(&request, &mut response, Bytes::from_static(asset.gzip))
}

pub async fn description() -> HttpResponse {
    HttpResponse::Ok()
        .content_type("application/json")
        .body(DESCRIPTION)
}

/// Whatever no route answers: the app's own paths get the app, and the rest an error.
pub async fn page(request: HttpRequest, hub: web::Data<Hub>) -> Result<HttpResponse, Problem> {
    let path = request.path();
    if let Some(rest) = path.strip_prefix("/api/workspaces") {
        // Strangers learn nothing about which routes exist.
        Visitor::of(&request, rest.split('/').nth(1))?.admit(None)?;
    }
    let is_ours = ["/", "/sign-in", "/administration"].contains(&path)
        || ["/new", "/w/", "/join/"]
            .iter()
            .any(|prefix| path.starts_with(prefix));
    if !is_ours || ![Method::GET, Method::HEAD].contains(request.method()) {
        return Err(Problem::not_found(format!(
            "there is no route {} {path}",
            request.method()
        )));
    }
    Ok(HttpResponse::Ok()
        .content_type("text/html; charset=utf-8")
        .insert_header((header::CACHE_CONTROL, "no-cache"))
        .body(PAGE.replace("{base}", hub.site.base())))
}
