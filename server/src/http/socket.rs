//! One member's WebSocket. It is the only user of actix-web-actors, which is deprecated upstream.

use std::cell::Cell;
use std::rc::Rc;
use std::task::Poll;
use std::time::{Duration, Instant};

use actix::prelude::*;
use actix_http::ws::Item;
use actix_web::{HttpRequest, HttpResponse, web};
use actix_web_actors::ws;
use futures_util::StreamExt;
use futures_util::stream::LocalBoxStream;
use rand::Rng;
use serde::Deserialize;
use sightline_shared::protocol::{MAX_MESSAGE_BYTES, PULSE_MS, ToClient, ToServer};

use super::access::Insider;
use super::app;
use super::credentials::{Credentials, account_of};
use super::problem::Problem;
use crate::allowance::Allowance;
use crate::hub::Hub;
use crate::metrics::METRICS;
use crate::runtime::{Connection, Push};

/// A peer that answers no ping for this long has gone.
const LONGEST_SILENCE: Duration = Duration::from_secs(20);
/// Beyond its burst, a socket may send 500 frames or a megabyte a second.
const COST_OF_A_FRAME: Duration = Duration::from_millis(2);
const COST_OF_A_BYTE: Duration = Duration::from_micros(1);
const BURST: Duration = Duration::from_secs(8);
/// Nothing more is read from a socket while this much of it is waiting.
const MOST_UNREAD_BYTES: usize = 2 * MAX_MESSAGE_BYTES;

/// A socket waits for its workspace after this many messages, which bounds what it has in the mailbox.
const MOST_MESSAGES_AHEAD: u32 = 8;

#[derive(Deserialize)]
pub struct Opening {
    /// The build of the app that is asking.
    build: Option<String>,
}

pub async fn open(
    insider: Insider,
    request: HttpRequest,
    opening: web::Query<Opening>,
    mut payload: web::Payload,
) -> Result<HttpResponse, Problem> {
    let unread = Rc::new(Cell::new(0));
    let (connection, pushes) = insider.open().await?.connect(insider.caller()).await?;
    let socket = Socket {
        connection,
        account: Credentials::of(&request, &insider.hub)
            .account
            .map(|(pass, _)| pass),
        hub: insider.hub.clone(),
        pushes: Some(pushes.boxed_local()),
        is_outdated: opening
            .build
            .as_ref()
            .is_some_and(|build| build != app::BUILD),
        fragments: Vec::new(),
        unread: unread.clone(),
        allowance: Allowance::new(BURST, Instant::now()),
        heard_at: Instant::now(),
        has_spoken: false,
        messages_ahead: 0,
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
    connection: Connection,
    hub: web::Data<Hub>,
    /// The pass of the account that opened it. The workspace does not hear when that ends.
    account: Option<sightline_store::Hash>,
    /// What the workspace sends. The actor takes this stream when it starts.
    pushes: Option<LocalBoxStream<'static, Push>>,
    is_outdated: bool,
    /// Browsers split long messages, and the pieces reach us unassembled.
    fragments: Vec<u8>,
    /// Bytes that have been read from the network and are in no frame yet.
    unread: Rc<Cell<usize>>,
    allowance: Allowance,
    heard_at: Instant,
    /// It has been sent something since the last pulse was due.
    has_spoken: bool,
    messages_ahead: u32,
}

type SocketContext = ws::WebsocketContext<Socket>;

impl Actor for Socket {
    type Context = SocketContext;

    fn started(&mut self, context: &mut SocketContext) {
        if self.is_outdated {
            send(context, &ToClient::Outdated);
            return hang_up(context, ws::CloseCode::Restart, "load the page again");
        }
        if let Some(pushes) = self.pushes.take() {
            context.add_message_stream(pushes);
        }
        // Pages that came back together must not all be sent their pulse in the same instant.
        let interval =
            Duration::from_millis(PULSE_MS.into()).mul_f64(rand::thread_rng().gen_range(0.7..1.0));
        context.run_interval(interval, move |socket, context| {
            if socket.heard_at.elapsed() > LONGEST_SILENCE {
                return context.stop();
            }
            if socket
                .account
                .is_some_and(|pass| account_of(&socket.hub, pass).is_none())
            {
                return hang_up(context, ws::CloseCode::Policy, "sign in again");
            }
            if socket.heard_at.elapsed() > interval {
                context.ping(b"");
            }
            if !std::mem::take(&mut socket.has_spoken) {
                send(context, &ToClient::Pulse);
            }
        });
    }
}

fn send(context: &mut SocketContext, message: &ToClient) {
    match serde_json::to_string(message) {
        Ok(text) => context.text(text),
        Err(error) => tracing::error!(%error, "a message could not be written"),
    }
}

fn hang_up(context: &mut SocketContext, code: ws::CloseCode, why: &str) {
    context.close(Some((code, why).into()));
    context.stop();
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
    fn rest(&self, wait: Duration, context: &mut SocketContext) {
        if !wait.is_zero() {
            METRICS.throttled.inc();
            context.wait(
                tokio::time::sleep(wait)
                    .into_actor(self)
                    .map(|(), socket, _| socket.heard_at = Instant::now()),
            );
        }
    }

    fn receive(&mut self, bytes: &[u8], context: &mut SocketContext) {
        match serde_json::from_slice::<ToServer>(bytes) {
            Ok(message) => self.pass_on(message, context),
            Err(error) => send(
                context,
                &ToClient::Refused {
                    ticket: None,
                    message: format!("the message is malformed: {error}"),
                },
            ),
        }
    }

    fn pass_on(&mut self, message: ToServer, context: &mut SocketContext) {
        self.messages_ahead = (self.messages_ahead + 1) % MOST_MESSAGES_AHEAD;
        match self.messages_ahead {
            0 => context.wait(self.connection.send_and_wait(message).into_actor(self)),
            _ => self.connection.send(message),
        }
    }

    fn assemble(&mut self, item: Item, context: &mut SocketContext) {
        if self.fragments.len() + piece(&item).len() > MAX_MESSAGE_BYTES {
            return hang_up(context, ws::CloseCode::Size, "the message is too large");
        }
        self.fragments.extend_from_slice(piece(&item));
        if matches!(item, Item::Last(_)) {
            let whole = std::mem::take(&mut self.fragments);
            self.receive(&whole, context);
        }
    }
}

impl StreamHandler<Result<ws::Message, ws::ProtocolError>> for Socket {
    fn handle(
        &mut self,
        frame: Result<ws::Message, ws::ProtocolError>,
        context: &mut SocketContext,
    ) {
        let bytes = frame.as_ref().map_or(0, size);
        self.heard_at = Instant::now();
        self.unread.set(self.unread.get().saturating_sub(bytes));
        self.allowance.spend(
            COST_OF_A_FRAME + COST_OF_A_BYTE * bytes as u32,
            self.heard_at,
        );
        self.rest(self.allowance.wait(self.heard_at), context);
        match frame {
            Ok(ws::Message::Text(text)) => self.receive(text.as_bytes(), context),
            Ok(ws::Message::Binary(bytes)) => self.receive(&bytes, context),
            Ok(ws::Message::Continuation(item)) => self.assemble(item, context),
            Ok(ws::Message::Ping(bytes)) => context.pong(&bytes),
            Ok(ws::Message::Pong(_) | ws::Message::Nop) => {}
            Ok(ws::Message::Close(_)) => hang_up(context, ws::CloseCode::Normal, ""),
            Err(ws::ProtocolError::Overflow) => {
                hang_up(context, ws::CloseCode::Size, "the message is too large")
            }
            Err(_) => hang_up(context, ws::CloseCode::Protocol, "the frame is malformed"),
        }
    }
}

impl Handler<Push> for Socket {
    type Result = ();

    fn handle(&mut self, push: Push, context: &mut SocketContext) {
        self.has_spoken |= matches!(push, Push::Text(_));
        match push {
            Push::Text(text) => context.text(text),
            Push::Rest(wait) => self.rest(wait, context),
            Push::HangUp => hang_up(context, ws::CloseCode::Again, "try again shortly"),
        }
    }
}
