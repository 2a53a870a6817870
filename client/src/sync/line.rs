//! Keeps a socket open to the workspace, and sends again whatever a broken one left unacknowledged.

use futures::channel::mpsc::{UnboundedReceiver, unbounded};
use futures::future::Fuse;
use futures::{FutureExt, SinkExt, StreamExt, select};
use gloo_net::websocket::Message;
use gloo_net::websocket::futures::WebSocket;
use gloo_timers::future::TimeoutFuture;
use leptos::ev;
use leptos::prelude::*;
use sightline_shared::awareness::Missed;
use sightline_shared::ids::{InsightId, MemberId, NodeId};
use sightline_shared::predicate::Predicate;
use sightline_shared::protocol::{PULSE_MS, ToClient, ToServer, Update};
use sightline_shared::view::View;

use super::{Link, Status};
use crate::browser::{address, api};

const LONGEST_SILENCE_MS: u32 = 3 * PULSE_MS;
const FIRST_RETRY_MS: f64 = 400.0;
const LONGEST_RETRY_MS: f64 = 4_000.0;
/// Between attempts while the server cannot store. One that draws no complaint in as long has worked.
const DEFERRAL_MS: u32 = 3_000;

/// What the line has to tell the page.
pub enum Heard {
    /// The log and the boards will now be sent from their start.
    Welcome {
        node: Option<NodeId>,
        view: Option<Box<View>>,
        selection: Predicate,
    },
    /// A connection failed or ended.
    Silence,
    /// The server is of another build, or the member's terms have changed. The page has to load again.
    Outdated,
    /// What the server could not store is being sent again.
    Retrying,
    Update(Box<Update>),
    Missed(Missed),
    Hint(MemberId, String),
    Gather(MemberId, Box<View>),
    /// With the board whose edit was refused, if it was one.
    Refused {
        message: String,
        board: Option<InsightId>,
    },
}

/// Runs for as long as the member belongs to the workspace.
pub async fn run(link: Link, hear: impl Fn(Heard)) {
    // The device often knows that its network has gone or come back long before a socket does.
    let (notify, mut network_changes) = unbounded();
    let notify_too = notify.clone();
    window_event_listener(ev::offline, move |_| _ = notify.unbounded_send(()));
    window_event_listener(ev::online, move |_| _ = notify_too.unbounded_send(()));

    let mut retry_ms = FIRST_RETRY_MS;
    loop {
        link.adopt_outbox().await;
        converse(link, &hear, &mut network_changes).await;
        link.inner.write_value().line = None;
        let was_online = link.status.get_untracked() == Status::Online;
        link.status.set(Status::Offline);
        hear(Heard::Silence);
        // A socket does not say why it was refused.
        if !was_online
            && api::session(link.session.workspace.id, None)
                .await
                .map_or_else(
                    |trouble| trouble.is_denial(),
                    |session| session.member != Some(link.me),
                )
        {
            return link.status.set(Status::Shut);
        }
        retry_ms = if was_online {
            FIRST_RETRY_MS
        } else {
            (retry_ms * 2.0).min(LONGEST_RETRY_MS)
        };
        // The jitter keeps a whole class from returning in the same instant.
        select! {
            () = TimeoutFuture::new((retry_ms * (0.5 + js_sys::Math::random() / 2.0)) as u32).fuse() => {}
            _ = network_changes.next() => {}
        }
    }
}

/// One connection, from opening to its end.
async fn converse(
    link: Link,
    hear: &impl Fn(Heard),
    network_changes: &mut UnboundedReceiver<()>,
) -> Option<()> {
    let path = format!(
        "/api/workspaces/{}/socket?build={}",
        link.session.workspace.id,
        address::build()
    );
    let (mut sink, incoming) = WebSocket::open(&address::url(&path).replacen("http", "ws", 1))
        .ok()?
        .split();
    let mut incoming = incoming.fuse();
    let (line, mut outgoing) = unbounded::<ToServer>();
    let mut silence = TimeoutFuture::new(LONGEST_SILENCE_MS).fuse();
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
                link.send(ToServer::Retry);
                link.resend();
                hear(Heard::Retrying);
                recovery = TimeoutFuture::new(DEFERRAL_MS).fuse();
                continue;
            }
            () = recovery => {
                link.deferred.set(None);
                continue;
            }
            () = silence => return None,
            _ = network_changes.next() => return None,
        };
        silence = TimeoutFuture::new(LONGEST_SILENCE_MS).fuse();
        match serde_json::from_str(&text).ok()? {
            ToClient::Welcome { access, .. } if access != link.session.access => break,
            ToClient::Outdated => break,
            ToClient::Deferred { message } => {
                link.deferred.set(Some(message));
                (retry, recovery) = (TimeoutFuture::new(DEFERRAL_MS).fuse(), Fuse::terminated());
            }
            ToClient::Welcome {
                node,
                view,
                selection,
                ..
            } => {
                link.inner.write_value().line = Some(line.clone());
                link.resend();
                link.deferred.set(None);
                link.status.set(Status::Online);
                hear(Heard::Welcome {
                    node,
                    view,
                    selection,
                });
                link.send(ToServer::Ready);
            }
            ToClient::Update(update) if update.needs_no_ready => hear(Heard::Update(update)),
            ToClient::Update(update) => {
                hear(Heard::Update(update));
                // Asking only once this one is drawn keeps a slow or hidden page from falling behind.
                let line = line.clone();
                request_animation_frame(move || _ = line.unbounded_send(ToServer::Ready));
            }
            ToClient::Stored { ticket } => _ = link.settle(ticket),
            ToClient::Refused { ticket, message } => {
                let board = ticket
                    .and_then(|ticket| link.settle(ticket))
                    .and_then(|refused| refused.board);
                hear(Heard::Refused { message, board });
            }
            ToClient::Missed(missed) => hear(Heard::Missed(missed)),
            ToClient::Hint { from, text } => hear(Heard::Hint(from, text)),
            ToClient::Gather { from, view } => hear(Heard::Gather(from, view)),
            ToClient::Pulse => {}
        }
    }
    link.inner.write_value().line = None;
    hear(Heard::Outdated);
    futures::future::pending().await
}
