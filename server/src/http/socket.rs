//! One member's WebSocket. It is the only user of actix-web-actors, which is deprecated upstream.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;
use std::task::Poll;
use std::time::{Duration, Instant};

use actix::prelude::*;
use actix_http::ws::Item;
use actix_web::{HttpRequest, HttpResponse, web};
use actix_web_actors::ws;
use futures_util::StreamExt;
use rand::Rng;
use serde::Deserialize;
use sightline_shared::ids::MemberId;
use sightline_shared::protocol::{MAX_MESSAGE_BYTES, PULSE_MS, ToClient, ToServer};

use super::access::Insider;
use super::{Problem, app};
use crate::allowance::Allowance;
use crate::crowding::{Counted, SOCKETS};
use crate::metrics::METRICS;
use crate::residents::Lease;
use crate::workspace::{
    Collect, Connect, Disconnect, FromSocket, Gate, Offer, Outlet, Push, SocketId,
};

/// A peer that answers no ping for this long has gone.
const LONGEST_SILENCE: Duration = Duration::from_secs(20);
/// Beyond its burst, a socket may send 500 frames or a megabyte a second.
const COST_OF_A_FRAME: Duration = Duration::from_millis(2);
const COST_OF_A_BYTE: Duration = Duration::from_micros(1);
const BURST: Duration = Duration::from_secs(8);
/// Nothing more is read from a socket while this much of it is waiting.
const MOST_UNREAD_BYTES: usize = 2 * MAX_MESSAGE_BYTES;

#[derive(Deserialize)]
pub struct Opening {
    /// That of the app which is asking.
    build: Option<String>,
}

pub async fn open(
    insider: Insider,
    request: HttpRequest,
    opening: web::Query<Opening>,
    mut payload: web::Payload,
) -> Result<HttpResponse, Problem> {
    let unread = Rc::new(Cell::new(0));
    let socket = Socket {
        id: SocketId(rand::random()),
        member: insider
            .ask(|actor, permissions| actor.seat(permissions))
            .await?,
        workspace: insider.hub.open(insider.workspace).await?,
        is_outdated: opening
            .build
            .as_ref()
            .is_some_and(|build| build != app::BUILD),
        gate: Arc::default(),
        outlet: Outlet::new(),
        fragments: Vec::new(),
        unread: unread.clone(),
        allowance: Allowance::new(BURST, Instant::now()),
        heard_at: Instant::now(),
        has_spoken: false,
        _counted: SOCKETS.enter(),
    };
    // The decoder takes all that has arrived before each frame, however slowly it is made to go.
    // It needs no waking here, since it asks again after every frame.
    let payload = futures_util::stream::poll_fn(move |context| {
        if unread.get() > MOST_UNREAD_BYTES {
            return Poll::Pending;
        }
        payload.poll_next_unpin(context).map_ok(|bytes| {
            unread.set(unread.get() + bytes.len());
            bytes
        })
    });
    let handshake =
        ws::WsResponseBuilder::new(socket, &request, payload).frame_size(MAX_MESSAGE_BYTES);
    handshake.start().map_err(Problem::bad_request)
}

struct Socket {
    id: SocketId,
    member: MemberId,
    workspace: Lease,
    is_outdated: bool,
    gate: Arc<Gate>,
    outlet: Arc<Outlet>,
    /// Browsers split long messages, and the pieces reach us unassembled.
    fragments: Vec<u8>,
    /// Bytes that have been read from the network and are in no frame yet.
    unread: Rc<Cell<usize>>,
    allowance: Allowance,
    heard_at: Instant,
    /// It has been sent something since the last pulse was due.
    has_spoken: bool,
    _counted: Counted,
}

type Line = ws::WebsocketContext<Socket>;

impl Actor for Socket {
    type Context = Line;

    fn started(&mut self, line: &mut Line) {
        if self.is_outdated {
            send(line, &ToClient::Outdated);
            return hang_up(line, ws::CloseCode::Restart, "load the page again");
        }
        line.add_message_stream(self.outlet.clone().pushes());
        self.workspace.actor.do_send(Connect {
            socket: self.id,
            member: self.member,
            outlet: self.outlet.clone(),
            gate: self.gate.clone(),
        });
        // Pages that came back together must not all be sent their pulse in the same instant.
        let interval =
            Duration::from_millis(PULSE_MS.into()).mul_f64(rand::thread_rng().gen_range(0.7..1.0));
        line.run_interval(interval, move |socket, line| {
            if socket.heard_at.elapsed() > LONGEST_SILENCE || !socket.workspace.actor.connected() {
                return line.stop();
            }
            if socket.heard_at.elapsed() > interval {
                line.ping(b"");
            }
            if !std::mem::take(&mut socket.has_spoken) {
                send(line, &ToClient::Pulse);
            }
        });
    }
}

/// A connection that breaks drops its actor without stopping it.
impl Drop for Socket {
    fn drop(&mut self) {
        self.workspace.actor.do_send(Disconnect(self.id));
    }
}

fn send(line: &mut Line, message: &ToClient) {
    match serde_json::to_string(message) {
        Ok(text) => line.text(text),
        Err(error) => tracing::error!(%error, "a message could not be written"),
    }
}

fn hang_up(line: &mut Line, code: ws::CloseCode, why: &str) {
    line.close(Some((code, why).into()));
    line.stop();
}

fn piece(item: &Item) -> &[u8] {
    let (Item::FirstText(piece)
    | Item::FirstBinary(piece)
    | Item::Continue(piece)
    | Item::Last(piece)) = item;
    piece
}

/// How many bytes a frame took on the wire.
fn size(frame: &ws::Message) -> usize {
    let content = match frame {
        ws::Message::Text(text) => text.len(),
        ws::Message::Binary(bytes) | ws::Message::Ping(bytes) | ws::Message::Pong(bytes) => {
            bytes.len()
        }
        ws::Message::Continuation(item) => piece(item).len(),
        ws::Message::Close(_) | ws::Message::Nop => 0,
    };
    content
        + match content {
            ..126 => 6,
            126..65_536 => 8,
            _ => 14,
        }
}

impl Socket {
    /// Nothing more is read meanwhile, so the sender's own network slows it down.
    fn rest(&self, wait: Duration, line: &mut Line) {
        if !wait.is_zero() {
            METRICS.throttled.inc();
            line.wait(
                tokio::time::sleep(wait)
                    .into_actor(self)
                    .map(|(), socket, _| socket.heard_at = Instant::now()),
            );
        }
    }

    fn receive(&mut self, bytes: &[u8], line: &mut Line) {
        match serde_json::from_slice::<ToServer>(bytes) {
            Ok(ToServer::Ready) if !self.gate.open() => {}
            Ok(ToServer::Change(outgoing)) => {
                let outlet = self.outlet.clone();
                match self.workspace.intake.offer(self.id, outgoing, outlet) {
                    Offer::Taken {
                        needs_collecting: true,
                    } => self.workspace.actor.do_send(Collect),
                    Offer::Taken {
                        needs_collecting: false,
                    } => {}
                    Offer::Declined(outgoing) => self.pass_on(ToServer::Change(outgoing), line),
                }
            }
            Ok(message) => self.pass_on(message, line),
            Err(error) => send(
                line,
                &ToClient::Refused {
                    ticket: None,
                    message: format!("the message is malformed: {error}"),
                },
            ),
        }
    }

    /// Waiting keeps its messages in order, and bounds what it has in the workspace's mailbox.
    fn pass_on(&self, message: ToServer, line: &mut Line) {
        let delivery = self.workspace.actor.send(FromSocket(self.id, message));
        line.wait(delivery.into_actor(self).map(|delivered, _, line| {
            if delivered.is_err() {
                line.stop()
            }
        }));
    }

    fn assemble(&mut self, item: Item, line: &mut Line) {
        if self.fragments.len() + piece(&item).len() > MAX_MESSAGE_BYTES {
            return hang_up(line, ws::CloseCode::Size, "the message is too large");
        }
        self.fragments.extend_from_slice(piece(&item));
        if matches!(item, Item::Last(_)) {
            let whole = std::mem::take(&mut self.fragments);
            self.receive(&whole, line);
        }
    }
}

impl StreamHandler<Result<ws::Message, ws::ProtocolError>> for Socket {
    fn handle(&mut self, frame: Result<ws::Message, ws::ProtocolError>, line: &mut Line) {
        let bytes = frame.as_ref().map_or(0, size);
        self.heard_at = Instant::now();
        self.unread.set(self.unread.get().saturating_sub(bytes));
        self.allowance.spend(
            COST_OF_A_FRAME + COST_OF_A_BYTE * bytes as u32,
            self.heard_at,
        );
        self.rest(self.allowance.wait(self.heard_at), line);
        match frame {
            Ok(ws::Message::Text(text)) => self.receive(text.as_bytes(), line),
            Ok(ws::Message::Binary(bytes)) => self.receive(&bytes, line),
            Ok(ws::Message::Continuation(item)) => self.assemble(item, line),
            Ok(ws::Message::Ping(bytes)) => line.pong(&bytes),
            Ok(ws::Message::Pong(_) | ws::Message::Nop) => {}
            Ok(ws::Message::Close(_)) => hang_up(line, ws::CloseCode::Normal, ""),
            Err(ws::ProtocolError::Overflow) => {
                hang_up(line, ws::CloseCode::Size, "the message is too large")
            }
            Err(_) => hang_up(line, ws::CloseCode::Protocol, "the frame is malformed"),
        }
    }
}

impl Handler<Push> for Socket {
    type Result = ();

    fn handle(&mut self, push: Push, line: &mut Line) {
        self.has_spoken |= matches!(push, Push::Send(_) | Push::Circular(_));
        match push {
            Push::Send(message) => send(line, &message),
            Push::Circular(text) => line.text(text),
            Push::Rest(wait) => self.rest(wait, line),
            Push::HangUp => hang_up(line, ws::CloseCode::Again, "try again shortly"),
        }
    }
}
