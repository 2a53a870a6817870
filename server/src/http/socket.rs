//! One member's WebSocket. It is the only user of actix-web-actors, which is deprecated upstream.

use std::time::{Duration, Instant};

use actix::prelude::*;
use actix_http::ws::Item;
use actix_web::{HttpRequest, HttpResponse, web};
use actix_web_actors::ws;
use sightline_shared::ids::MemberId;
use sightline_shared::protocol::{MAX_MESSAGE_BYTES, PULSE_MS, ToClient, ToServer};

use super::Problem;
use super::access::Insider;

use crate::workspace::{Connect, Disconnect, FromSocket, Push, SocketId, WorkspaceActor};

/// A peer that answers no ping for this long has gone.
const LONGEST_SILENCE: Duration = Duration::from_secs(20);

pub async fn open(
    insider: Insider,
    request: HttpRequest,
    payload: web::Payload,
) -> Result<HttpResponse, Problem> {
    let socket = Socket {
        id: SocketId(rand::random()),
        member: insider.ask(|_, standing| standing.joined()).await?,
        workspace: insider.hub.open(insider.workspace).await?,
        fragments: Vec::new(),
        heard_at: Instant::now(),
    };
    let handshake =
        ws::WsResponseBuilder::new(socket, &request, payload).frame_size(MAX_MESSAGE_BYTES);
    handshake.start().map_err(Problem::bad_request)
}

struct Socket {
    id: SocketId,
    member: MemberId,
    workspace: Addr<WorkspaceActor>,
    /// Browsers split long messages, and the pieces reach us unassembled.
    fragments: Vec<u8>,
    heard_at: Instant,
}

type Line = ws::WebsocketContext<Socket>;

impl Actor for Socket {
    type Context = Line;

    fn started(&mut self, line: &mut Line) {
        self.workspace.do_send(Connect {
            socket: self.id,
            member: self.member,
            outlet: line.address().recipient(),
        });
        line.run_interval(Duration::from_millis(PULSE_MS.into()), |socket, line| {
            if socket.heard_at.elapsed() > LONGEST_SILENCE || !socket.workspace.connected() {
                return line.stop();
            }
            line.ping(b"");
            send(line, &ToClient::Pulse);
        });
    }
}

/// A connection that breaks drops its actor without stopping it.
impl Drop for Socket {
    fn drop(&mut self) {
        self.workspace.do_send(Disconnect(self.id));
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

impl Socket {
    fn receive(&mut self, bytes: &[u8], line: &mut Line) {
        match serde_json::from_slice::<ToServer>(bytes) {
            // Waiting keeps each socket to one message in the workspace's mailbox, however fast it writes.
            Ok(message) => line.wait(
                self.workspace
                    .send(FromSocket(self.id, message))
                    .into_actor(self)
                    .map(|delivered, _, line| {
                        if delivered.is_err() {
                            line.stop();
                        }
                    }),
            ),
            Err(error) => send(
                line,
                &ToClient::Refused {
                    ticket: None,
                    message: format!("the message is malformed: {error}"),
                },
            ),
        }
    }

    fn assemble(&mut self, item: Item, line: &mut Line) {
        let (Item::FirstText(piece)
        | Item::FirstBinary(piece)
        | Item::Continue(piece)
        | Item::Last(piece)) = &item;
        if self.fragments.len() + piece.len() > MAX_MESSAGE_BYTES {
            return hang_up(line, ws::CloseCode::Size, "the message is too large");
        }
        self.fragments.extend_from_slice(piece);
        if matches!(item, Item::Last(_)) {
            let whole = std::mem::take(&mut self.fragments);
            self.receive(&whole, line);
        }
    }
}

impl StreamHandler<Result<ws::Message, ws::ProtocolError>> for Socket {
    fn handle(&mut self, frame: Result<ws::Message, ws::ProtocolError>, line: &mut Line) {
        self.heard_at = Instant::now();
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
        match push {
            Push::Send(message) => send(line, &message),
            Push::HangUp => hang_up(line, ws::CloseCode::Again, "try again shortly"),
        }
    }
}
