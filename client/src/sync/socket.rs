//! Keeps a socket open to the workspace, and sends the outbox again on each new one.

use futures::channel::mpsc::{UnboundedReceiver, unbounded};
use futures::future::Fuse;
use futures::{FutureExt, SinkExt, StreamExt, select};
use gloo_net::websocket::Message;
use gloo_net::websocket::futures::WebSocket;
use gloo_timers::future::TimeoutFuture;
use leptos::ev;
use leptos::prelude::*;
use sightline_shared::awareness::Missed;
use sightline_shared::crdt::RefusedChanges;
use sightline_shared::ids::{MemberId, NodeId};
use sightline_shared::predicate::Predicate;
use sightline_shared::protocol::{PULSE_MS, ToClient, ToServer, Update};
use sightline_shared::table::Table;
use sightline_shared::view::View;

use super::schedule::Schedule;
use super::{Connection, Document, Obstacle, Status};
use crate::browser::{self, address, api};

/// A socket that has been silent for this long is given up, whether or not it has opened.
const SILENCE_TIMEOUT_MS: u32 = 3 * PULSE_MS;
const PROBE_TIMEOUT_MS: u32 = 5_000;
const FIRST_RETRY_MS: f64 = 400.0;
const LONGEST_RETRY_MS: f64 = 4_000.0;
/// The time between attempts while the server cannot store. An attempt has worked if the server
/// does not defer it within the same time.
const DEFERRAL_MS: u32 = 3_000;
/// The socket counts as blocked after this many failures in a row while requests are answered. A
/// server that has just come back can cause one.
const FAILURES_WHEN_BLOCKED: u32 = 2;

/// What the connection tells the page.
pub enum ServerEvent {
    /// The outbox has taken in changes that an earlier page or another tab made.
    Restored,
    /// The columns were edited. Each column of the last table has its id, name and kind in this one.
    Table(&'static Table),
    /// A socket has opened. The server now sends everything from its start.
    Welcome {
        node: Option<NodeId>,
        view: Option<Box<View>>,
        selection: Predicate,
    },
    /// A socket has closed, or has failed to open.
    Disconnected,
    Update(Box<Update>),
    Missed(Missed),
    Gather(MemberId, Box<View>),
    /// A request or a change was refused, for this reason, and no text is kept for it.
    Refused(String),
    /// Changes to a document were refused, so the page has to take them out of its replica.
    Reverted(Document, RefusedChanges),
}

/// Runs for as long as the member belongs to the workspace.
pub async fn run(connection: Connection, handle: impl Fn(ServerEvent)) {
    // The device often knows that its network has gone or come back long before a socket does.
    let (notify, mut network_changes) = unbounded();
    let notify_too = notify.clone();
    window_event_listener(ev::offline, move |_| _ = notify.unbounded_send(()));
    window_event_listener(ev::online, move |_| _ = notify_too.unbounded_send(()));

    let (mut retry_ms, mut unexplained_failures) = (FIRST_RETRY_MS, 0);
    loop {
        let is_first = connection.status.get_untracked() == Status::Connecting;
        if connection.outbox.load().await || is_first {
            handle(ServerEvent::Restored);
        }
        let end = run_socket(connection, &handle, &mut network_changes).await;
        connection.socket.set_value(None);
        if end == Some(End::TableChanged) {
            continue;
        }
        if end == Some(End::Outdated) {
            // What is typed meanwhile goes to the outbox.
            browser::pause_in_typing().await;
            browser::InterruptedField::remember();
            connection.hand_over();
            return address::reload();
        }
        let was_online = connection.status.get_untracked() == Status::Online;
        connection.status.set(Status::Offline);
        handle(ServerEvent::Disconnected);
        if was_online {
            (retry_ms, unexplained_failures) = (FIRST_RETRY_MS, 0);
        } else {
            retry_ms = (retry_ms * 2.0).min(LONGEST_RETRY_MS);
            match probe(connection).await {
                Probe::SignedOut => return connection.status.set(Status::SignedOut),
                Probe::Answered => unexplained_failures += 1,
                Probe::Unreachable => unexplained_failures = 0,
            }
        }
        let is_blocked = unexplained_failures >= FAILURES_WHEN_BLOCKED;
        connection
            .obstacle
            .set(is_blocked.then_some(Obstacle::SocketBlocked));
        // The jitter keeps a whole class from returning in the same instant.
        let pause_ms = retry_ms * (0.5 + js_sys::Math::random() / 2.0);
        browser::timeout(pause_ms as u32, network_changes.next()).await;
    }
}

enum Probe {
    Answered,
    SignedOut,
    Unreachable,
}

/// A browser does not say why a socket failed, so this asks the server over plain HTTP.
async fn probe(connection: Connection) -> Probe {
    let asking = api::session(connection.session.workspace.id, None);
    match browser::timeout(PROBE_TIMEOUT_MS, asking).await {
        Some(Ok(session)) if session.member == Some(connection.me) => Probe::Answered,
        Some(Ok(_)) => Probe::SignedOut,
        Some(Err(error)) if error.is_denial() => Probe::SignedOut,
        Some(Err(_)) | None => Probe::Unreachable,
    }
}

#[derive(PartialEq)]
enum End {
    /// The server is of another build, or the member's access has changed, so the page must load again.
    Outdated,
    /// The columns were edited, and the next socket brings the new table.
    TableChanged,
}

/// Fetches the table, and tells whether the page can go on with it. Returns `None` if it did not come.
async fn take_table(
    connection: Connection,
    revision: u32,
    handle: &impl Fn(ServerEvent),
) -> Option<bool> {
    let (session, (held, _)) = (connection.session, connection.table.get_value());
    let path = format!("/api/workspaces/{}/table", session.workspace.id);
    let mut table = Table::unpack(&api::bytes(&path).await.ok()?).ok()?;
    if !table.extends(held) {
        return Some(false);
    }
    // Components may hold on to an earlier table, so none is freed. They share what they have in common.
    table.share_values_with(held);
    let table = table.with_noun(api::capitalised(&session.access.noun.one));
    let table: &'static Table = Box::leak(Box::new(table));
    connection.table.set_value((table, revision));
    handle(ServerEvent::Table(table));
    Some(true)
}

/// Runs one socket from its opening to its end. Returns `None` if it failed or was closed.
async fn run_socket(
    connection: Connection,
    handle: &impl Fn(ServerEvent),
    network_changes: &mut UnboundedReceiver<()>,
) -> Option<End> {
    let (workspace, build) = (connection.session.workspace.id, address::build());
    let url = address::url(&format!("/api/workspaces/{workspace}/socket?build={build}"));
    let socket = WebSocket::open(&url.replacen("http", "ws", 1)).ok()?;
    let (mut sink, incoming) = socket.split();
    let mut incoming = incoming.fuse();
    let (sender, mut outgoing) = unbounded::<ToServer>();
    let mut silence = TimeoutFuture::new(SILENCE_TIMEOUT_MS).fuse();
    let (mut retry, mut recovery) = (Fuse::terminated(), Fuse::terminated());
    loop {
        let text = select! {
            frame = incoming.next() => match frame?.ok()? {
                Message::Text(text) => text,
                Message::Bytes(_) => continue,
            },
            message = outgoing.next() => {
                sink.send(Message::Text(serde_json::to_string(&message?).ok()?)).await.ok()?;
                continue;
            }
            () = retry => {
                connection.send(ToServer::Retry);
                resend(connection);
                recovery = TimeoutFuture::new(DEFERRAL_MS).fuse();
                continue;
            }
            () = recovery => {
                connection.obstacle.set(None);
                continue;
            }
            () = silence => return None,
            _ = network_changes.next() => return None,
        };
        silence = TimeoutFuture::new(SILENCE_TIMEOUT_MS).fuse();
        match serde_json::from_str(&text).ok()? {
            ToClient::Outdated => return Some(End::Outdated),
            ToClient::TableChanged => return Some(End::TableChanged),
            ToClient::Welcome {
                access, shortened, ..
            } if access != connection.session.access
                || shortened != connection.session.shortened =>
            {
                return Some(End::Outdated);
            }
            ToClient::Welcome {
                table_revision,
                node,
                view,
                selection,
                ..
            } => {
                if table_revision != connection.table.get_value().1
                    && !take_table(connection, table_revision, handle).await?
                {
                    return Some(End::Outdated);
                }
                connection.socket.set_value(Some(sender.clone()));
                resend(connection);
                connection.obstacle.set(None);
                connection.status.set(Status::Online);
                handle(ServerEvent::Welcome {
                    node,
                    view,
                    selection,
                });
                connection.send(ToServer::Ready);
            }
            ToClient::Update(update) if update.needs_no_ready => {
                handle(ServerEvent::Update(update));
            }
            ToClient::Update(update) => {
                handle(ServerEvent::Update(update));
                // Asking only once this one is drawn keeps a slow or hidden page from falling behind.
                let sender = sender.clone();
                request_animation_frame(move || _ = sender.unbounded_send(ToServer::Ready));
            }
            ToClient::Stored { ticket } => {
                let tickets = connection.schedule.write_value().stored(&ticket);
                connection.outbox.change(|queue| {
                    for ticket in tickets {
                        queue.remove(&ticket);
                    }
                });
                connection.send_due();
            }
            ToClient::Refused {
                ticket: None,
                message,
            } => handle(ServerEvent::Refused(message)),
            ToClient::Refused {
                ticket: Some(ticket),
                message,
            } => {
                let refused = connection.schedule.write_value().refused(&ticket);
                if let Some(ticket) = refused {
                    refuse(connection, handle, &ticket, message);
                }
                connection.send_due();
            }
            ToClient::Deferred { message } => {
                connection.obstacle.set(Some(Obstacle::Deferred(message)));
                (retry, recovery) = (TimeoutFuture::new(DEFERRAL_MS).fuse(), Fuse::terminated());
            }
            ToClient::Missed(missed) => handle(ServerEvent::Missed(missed)),

            ToClient::Gather { from, view } => handle(ServerEvent::Gather(from, view)),
            ToClient::Pulse => {}
        }
    }
}

fn refuse(connection: Connection, handle: &impl Fn(ServerEvent), ticket: &str, cause: String) {
    let outbox = connection.outbox;
    let count_texts = || untrack(|| connection.refused_texts().len());
    let texts_before = count_texts();
    let Some((document, changes)) = outbox.change(|queue| queue.refuse(ticket, &cause)) else {
        return;
    };
    handle(ServerEvent::Reverted(document, changes));
    // A text that is kept shows the cause beside it.
    if count_texts() == texts_before {
        handle(ServerEvent::Refused(match document {
            Document::Trail => format!(
                "some of what you looked at or charted is not in the history, which affects nothing that you wrote. The cause: {cause}"
            ),
            _ => cause,
        }));
    }
}

/// Sends every pending change again, from the oldest.
fn resend(connection: Connection) {
    let schedule = untrack(|| connection.outbox.with(Schedule::of));
    connection.schedule.set_value(schedule);
    connection.send_due();
}
