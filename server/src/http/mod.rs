//! The routes, as `docs/api.md` lists them.

mod access;
mod app;
mod attention;
mod body;
mod insights;
mod joining;
mod portable;
mod problem;
mod socket;
mod uploads;
mod workspaces;

use actix_web::dev::HttpServiceFactory;
use actix_web::http::header;
use actix_web::middleware::{DefaultHeaders, from_fn};
use actix_web::web::{self, delete, get, post, resource};
use actix_web::{HttpResponse, Resource, Route};

pub use body::percent_encoded;
pub use problem::Problem;
pub use uploads::Uploads;

const CONTENT_SECURITY_POLICY: &str = "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'; \
    base-uri 'none'; form-action 'self'; frame-ancestors 'none'";

pub fn routes() -> impl HttpServiceFactory {
    let headers = DefaultHeaders::new()
        .add((header::CONTENT_SECURITY_POLICY, CONTENT_SECURITY_POLICY))
        .add((header::X_CONTENT_TYPE_OPTIONS, "nosniff"))
        .add((header::REFERRER_POLICY, "same-origin"))
        .add((header::CACHE_CONTROL, "no-store"));
    let routes = [
        at(
            "/healthz",
            [get().to(|| async { HttpResponse::Ok().body("ok\n") })],
        ),
        at("/assets/{version}/{name}", [get().to(app::asset)]),
        at("/sign-in", [get().to(joining::sign_in)]),
        at("/api/demo", [post().to(workspaces::demo)]),
        at("/api/sample", [post().to(workspaces::sample)]),
        at("/api/uploads", [post().to(uploads::receive)]),
        at("/api/uploads/{upload}", [delete().to(uploads::discard)]),
        at(
            "/api/uploads/{upload}/preview",
            [post().to(uploads::preview)],
        ),
        at(
            "/api/uploads/{upload}/workspace",
            [post().to(uploads::create)],
        ),
        at(
            "/api/workspaces",
            [get().to(workspaces::list), post().to(workspaces::create)],
        ),
        at("/api/workspaces/import", [post().to(portable::import)]),
        at("/api/workspaces/{id}", [get().to(joining::doorway)]),
        at(
            "/api/workspaces/{id}/invitations",
            [post().to(joining::invite)],
        ),
        at("/api/workspaces/{id}/members", [post().to(joining::join)]),
        at("/api/workspaces/{id}/table", [get().to(workspaces::table)]),
        at(
            "/api/workspaces/{id}/original",
            [get().to(workspaces::original)],
        ),
        at(
            "/api/workspaces/{id}/events",
            [
                get().to(portable::events),
                post().to(workspaces::post_events),
            ],
        ),
        at(
            "/api/workspaces/{id}/export",
            [get().to(portable::workspace)],
        ),
        at("/api/workspaces/{id}/graph.dot", [get().to(portable::dot)]),
        at(
            "/api/workspaces/{id}/graph.json",
            [get().to(portable::json)],
        ),
        at(
            "/api/workspaces/{id}/report",
            [get().to(workspaces::report)],
        ),
        at("/api/workspaces/{id}/attention", [get().to(attention::map)]),
        at(
            "/api/workspaces/{id}/pictures",
            [post().to(attention::add_picture)],
        ),
        at(
            "/api/workspaces/{id}/pictures/{picture}",
            [
                get().to(attention::picture),
                delete().to(attention::remove_picture),
            ],
        ),
        at("/api/workspaces/{id}/socket", [get().to(socket::open)]),
        at("/api/workspaces/{id}/insights", [post().to(insights::save)]),
        at(
            "/api/workspaces/{id}/insights/{insight}",
            [get().to(insights::definition)],
        ),
        at(
            "/api/workspaces/{id}/insights/{insight}/rows",
            [get().to(insights::rows)],
        ),
    ];
    let bad_query =
        web::QueryConfig::default().error_handler(|error, _| Problem::bad_request(error).into());
    let scope = routes
        .into_iter()
        .fold(web::scope(""), |scope, route| scope.service(route));
    scope
        .app_data(bad_query)
        .default_service(web::to(app::page))
        .wrap(from_fn(access::same_origin_only))
        .wrap(headers)
}

fn at<const N: usize>(path: &str, routes: [Route; N]) -> Resource {
    routes
        .into_iter()
        .fold(resource(path), Resource::route)
        .default_service(web::to(app::page))
}
