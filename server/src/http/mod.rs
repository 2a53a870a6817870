//! The routes, as `docs/api.md` and `server/openapi.yaml` list them.

mod access;
mod app;
mod applications;
mod attention;
mod body;
mod columns;
mod credentials;
mod devices;
mod documents;
mod download;
mod exports;
mod fairness;
mod held;
mod hosts;
mod import;
mod insights;
mod invitations;
mod joining;
mod lesson;
mod members;
mod middleware;
mod operations;
mod problem;
mod reports;
mod reviews;
mod rounds;
mod sessions;
mod signing_in;
mod socket;
mod turns;
mod uploads;
mod workspaces;

use actix_web::dev::HttpServiceFactory;
use actix_web::http::header;
use actix_web::middleware::{DefaultHeaders, from_fn};
use actix_web::web::{self, delete, get, head, post, put, resource};
use actix_web::{HttpResponse, Resource, Route};

pub use body::percent_encoded;
pub use held::Uploads;
pub use invitations::Guesses;
pub use middleware::without_base;
use problem::Problem;
pub use signing_in::Refusals;
pub use turns::Turns;

const CONTENT_SECURITY_POLICY: &str = "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; \
    style-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'self'; \
    frame-ancestors 'none'";

pub fn routes() -> impl HttpServiceFactory {
    let headers = DefaultHeaders::new()
        .add((header::CONTENT_SECURITY_POLICY, CONTENT_SECURITY_POLICY))
        .add((header::X_CONTENT_TYPE_OPTIONS, "nosniff"))
        .add((header::REFERRER_POLICY, "same-origin"))
        .add((header::CACHE_CONTROL, "no-store"));
    #[rustfmt::skip]
    let routes = [
        at("/healthz", [get().to(health), head().to(health)]),
        at("/assets/{version}/{name}", [get().to(app::asset)]),
        at("/sign-in", [get().to(signing_in::open_link)]),
        at("/sign-in/oidc", [get().to(signing_in::go_to_provider)]),
        at("/sign-in/oidc/callback", [get().to(signing_in::return_from_provider)]),
        at("/api/sign-in", [post().to(signing_in::post_link)]),
        at("/api/sign-out", [post().to(devices::sign_out_this)]),
        at("/api/devices", [get().to(devices::list)]),
        at("/api/devices/{device}", [delete().to(devices::sign_out_other)]),
        at("/api/administration", [get().to(operations::administration)]),
        at("/api/audit", [get().to(operations::audit_log)]),
        at("/api/backups", [post().to(operations::make_backup)]),
        at("/api/backups/{backup}/restore", [post().to(operations::restore_workspace)]),
        at("/metrics", [get().to(operations::metrics)]),
        at("/api/openapi.json", [get().to(app::description)]),
        at("/api/backup", [get().to(operations::backup)]),
        at("/api/home", [get().to(hosts::home)]),
        at("/api/hosts", [get().to(hosts::list), post().to(hosts::add)]),
        at("/api/hosts/{host}", [delete().to(hosts::remove)]),
        at("/api/hosts/{host}/link", [post().to(hosts::renew)]),
        at("/api/code", [post().to(invitations::redeem)]),
        at("/api/demo", [post().to(workspaces::demo)]),
        at("/api/sample", [post().to(workspaces::sample)]),
        at("/api/lessons/{lesson}", [post().to(lesson::ready)]),
        at("/api/uploads", [post().to(uploads::receive)]),
        at("/api/uploads/{upload}", [delete().to(held::discard)]),
        at("/api/uploads/{upload}/preview", [post().to(uploads::preview)]),
        at("/api/uploads/{upload}/workspace", [post().to(uploads::create)]),
        at("/api/workspaces", [get().to(hosts::workspaces), post().to(uploads::create_at_once)]),
        at("/api/workspaces/import", [post().to(import::import)]),
        within("", [get().to(joining::session), delete().to(workspaces::delete)]),
        within("/privacy", [put().to(workspaces::set_privacy)]),
        within("/retention", [put().to(workspaces::set_retention)]),
        within("/audit", [get().to(exports::audit_log)]),
        within("/invitation", [post().to(joining::preview)]),
        within("/mail", [put().to(members::choose_mail)]),
        within("/kind", [put().to(workspaces::set_kind)]),
        within("/invitations", [get().to(invitations::list), post().to(invitations::invite)]),
        within("/invitations/{link}", [delete().to(invitations::revoke)]),
        within("/members", [post().to(joining::join)]),
        within("/members/{member}", [put().to(members::set_role), delete().to(members::remove)]),
        within("/members/{member}/link", [post().to(members::access_link)]),
        within("/members/{member}/code", [post().to(members::code)]),
        within("/sign-out", [post().to(joining::sign_out)]),
        within("/members/{member}/record", [delete().to(members::erase)]),
        within("/my-record", [get().to(exports::own_record)]),
        within("/table", [get().to(workspaces::table), put().to(uploads::replace_table)]),
        within("/columns", [post().to(columns::add), put().to(columns::change), delete().to(columns::remove)]),
        within("/columns/preview", [post().to(columns::preview)]),
        within("/uploads", [post().to(uploads::receive)]),
        within("/uploads/{upload}", [delete().to(held::discard)]),
        within("/uploads/{upload}/preview", [post().to(uploads::preview)]),
        within("/original", [get().to(workspaces::original)]),
        within("/events", [get().to(exports::events), post().to(workspaces::post_events)]),
        within("/export", [get().to(exports::workspace)]),
        within("/graph.dot", [get().to(exports::dot)]),
        within("/graph.json", [get().to(exports::json)]),
        within("/report", [get().to(reports::report)]),
        within("/report.html", [get().to(reports::printable_report)]),
        within("/record.html", [get().to(reports::record)]),
        within("/shortlist.csv", [get().to(reviews::shortlist)]),
        within("/ranking", [get().to(reviews::ranking)]),
        within("/ratings", [get().to(fairness::ratings), post().to(reviews::import)]),
        within("/fairness", [get().to(fairness::figures)]),
        within("/impact", [get().to(fairness::impact)]),
        within("/protected", [put().to(fairness::set_protected)]),
        within("/ratings.csv", [get().to(reviews::export)]),
        within("/round", [put().to(rounds::change)]),
        within("/rounds", [post().to(rounds::start)]),
        within("/assignments", [post().to(rounds::assign)]),
        within("/conflicts", [post().to(rounds::conflicts)]),
        within("/meeting", [put().to(rounds::meeting)]),
        within("/decisions", [post().to(rounds::decide)]),
        within("/rows/{row}", [get().to(applications::row), delete().to(workspaces::erase_row)]),
        within("/rows/{row}/export", [get().to(exports::row)]),
        within("/rows/{row}/reviews", [get().to(reviews::of_row)]),
        within("/rows/{row}/documents", [post().to(documents::add)]),
        within("/documents/{document}", [get().to(applications::original), delete().to(documents::remove)]),
        within("/documents/{document}/text", [get().to(applications::text)]),
        within("/documents/{document}/pages/{page}", [get().to(applications::page)]),
        within("/documents/{document}/masks", [put().to(documents::set_masks)]),
        within("/archives", [post().to(documents::hold_archive)]),
        within("/file-matches", [post().to(documents::matches)]),
        within("/masking", [get().to(documents::masking), put().to(documents::set_words)]),
        within("/search", [get().to(applications::search)]),
        within("/attention", [get().to(attention::map)]),
        within("/pictures", [post().to(attention::add_picture)]),
        within("/pictures/{picture}", [get().to(attention::picture), delete().to(attention::remove_picture)]),
        within("/socket", [get().to(socket::open)]),
        within("/insights", [post().to(insights::save)]),
        within("/insights/{insight}", [get().to(insights::definition)]),
        within("/insights/{insight}/rows", [get().to(insights::rows)]),
        within("/findings.html", [get().to(reports::findings)]),
        within("/relations", [get().to(reports::relations)]),
        within("/news", [get().to(insights::news)]),
        within("/lesson", [get().to(lesson::get), put().to(lesson::change)]),
        within("/lesson/export", [get().to(exports::lesson)]),
        within("/answers/{question}", [put().to(lesson::hand_in)]),
        within("/gradebook.csv", [get().to(lesson::gradebook)]),
        within("/copy", [post().to(import::copy)]),
    ];
    let bad_query =
        web::QueryConfig::default().error_handler(|error, _| Problem::bad_request(error).into());
    let scope = routes
        .into_iter()
        .fold(web::scope(""), |scope, route| scope.service(route));
    scope
        .app_data(bad_query)
        .default_service(web::to(app::page))
        .wrap(from_fn(middleware::same_origin_only))
        .wrap(from_fn(middleware::observe))
        .wrap(headers)
}

async fn health() -> HttpResponse {
    HttpResponse::Ok().body("ok\n")
}

fn at<const N: usize>(path: &str, routes: [Route; N]) -> Resource {
    routes
        .into_iter()
        .fold(resource(path), Resource::route)
        .default_service(web::to(app::page))
}

fn within<const N: usize>(rest: &str, routes: [Route; N]) -> Resource {
    at(&format!("/api/workspaces/{{id}}{rest}"), routes)
}
