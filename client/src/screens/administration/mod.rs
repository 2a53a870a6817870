//! The administrator's page: the server's health, its backups, its workspaces, its hosts and its audit log.

mod backups;
mod hosts;

use leptos::prelude::*;
use sightline_shared::administration::{Administration, AuditLine, StoredWorkspace};
use sightline_shared::figures::{self, count, listed};

use crate::browser::{self, address, api};
use crate::widgets::Brand;

/// Writes a Unix time as this device's day and time.
fn time(unix_ms: i64) -> String {
    figures::date(browser::local_ms(unix_ms - unix_ms % 60_000))
}

fn size(bytes: u64) -> String {
    match bytes {
        ..1_000_000 => format!("{} kB", bytes.div_ceil(1_000)),
        1_000_000..1_000_000_000 => format!("{:.1} MB", bytes as f64 / 1e6),
        _ => format!("{:.1} GB", bytes as f64 / 1e9),
    }
}

#[component]
pub fn AdministrationScreen(state: Administration) -> impl IntoView {
    document().set_title("Administration · Sightline");
    let (has_links, state) = (state.server.ways_in.links, RwSignal::new(state));
    view! {
        <header class="top-bar">
            <Brand />
        </header>
        <main class="page narrow administration">
            <h1>"Administration"</h1>
            {move || health(&state.read())}
            <backups::Backups state />
            {move || workspaces(&state.read().workspaces)}
            {has_links.then(hosts::Hosts)}
            {move || audit_log(&state.read().audit)}
        </main>
    }
}

fn health(state: &Administration) -> AnyView {
    let server = &state.server;
    let ways = [
        server.provider.as_deref(),
        server.ways_in.links.then_some("links"),
        server.ways_in.codes.then_some("codes"),
    ];
    let facts = [
        (
            "Running",
            format!(
                "Version {}, since {}",
                state.version,
                time(state.started_at)
            ),
        ),
        (
            "Disk",
            format!(
                "{} in workspaces, {} free",
                size(state.workspaces.iter().map(|of| of.bytes).sum()),
                size(state.free_bytes)
            ),
        ),
        ("Pages open now", count(state.connected_pages as usize)),
        (
            "Signing in",
            api::capitalised(&listed(&Vec::from_iter(ways.into_iter().flatten()), "and")),
        ),
        (
            "Mail",
            if server.sends_mail { "On" } else { "Off" }.to_owned(),
        ),
    ];
    view! {
        <section class="card">
            <h2>"Health"</h2>
            {state.faults.iter().map(|fault| view! { <p class="caution">{fault.clone()}</p> }).collect_view()}
            <p class="muted" hidden=!state.faults.is_empty()>
                "The server knows of no fault."
            </p>
            <dl class="server-facts">
                {facts
                    .map(|(name, value)| {
                        view! {
                            <dt>{name}</dt>
                            <dd>{value}</dd>
                        }
                    })
                    .collect_view()}
            </dl>
        </section>
    }
    .into_any()
}

fn workspaces(workspaces: &[StoredWorkspace]) -> AnyView {
    let line = |workspace: &StoredWorkspace| {
        let name = workspace
            .name
            .clone()
            .unwrap_or_else(|| format!("{} (damaged)", workspace.id));
        view! {
            <tr>
                <th scope="row">
                    <a href=address::href(&format!("/w/{}", workspace.id))>{name}</a>
                    " "
                    {workspace.simulated.then(|| view! { <span class="tag">"Simulated data"</span> })}
                </th>
                <td>
                    {workspace
                        .delete_at
                        .map_or(
                            "Until deleted".to_owned(),
                            |at| format!("Until {}", figures::day(browser::local_ms(at))),
                        )}
                </td>
                <td class="figure">{size(workspace.bytes)}</td>
            </tr>
        }
    };
    view! {
        <section class="card">
            <h2>"Workspaces"</h2>
            <p class="muted" hidden=!workspaces.is_empty()>
                "There are none yet."
            </p>
            <table class="plain" hidden=workspaces.is_empty()>
                <thead>
                    <tr>
                        <th>"Name"</th>
                        <th>"Kept"</th>
                        <th class="figure">"Size"</th>
                    </tr>
                </thead>
                <tbody>{workspaces.iter().map(line).collect_view()}</tbody>
            </table>
        </section>
    }
    .into_any()
}

fn audit_log(lines: &[AuditLine]) -> AnyView {
    let line = |line: &AuditLine| {
        let action = serde_json::json!(line.action)
            .as_str()
            .unwrap_or_default()
            .replace('_', " ");
        view! {
            <tr>
                <td class="when">{time(js_sys::Date::parse(&line.at) as i64)}</td>
                <td>{line.by.clone()}</td>
                <td>{api::capitalised(&action)} " " <span class="muted">{line.detail.clone()}</span></td>
            </tr>
        }
    };
    view! {
        <section class="card">
            <header class="spread">
                <h2>"Audit log"</h2>
                <a class="button" href=address::href("/api/audit") download>
                    "Download all of it"
                </a>
            </header>
            <p class="muted">
                "The latest on the server as a whole. Each workspace has a log of its own, in its Settings."
            </p>
            <table class="plain audit-lines">
                <thead>
                    <tr>
                        <th>"When"</th>
                        <th>"Who"</th>
                        <th>"What"</th>
                    </tr>
                </thead>
                <tbody>{lines.iter().map(line).collect_view()}</tbody>
            </table>
        </section>
    }
    .into_any()
}
