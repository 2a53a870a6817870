//! Carries what an engine outputs to its sockets, in order.

use std::collections::{HashMap, VecDeque};
use std::time::Duration;

use bytestring::ByteString;
use sightline_core::{ConnectionId, Output};
use sightline_shared::protocol::ToClient;
use tokio::sync::mpsc::UnboundedSender;

/// In one tick most sockets get one of a few equal updates, and each of those is serialized once.
const REMEMBERED_UPDATES: usize = 4;

#[derive(actix::Message)]
#[rtype("()")]
pub enum Push {
    /// A [`ToClient`] as JSON.
    Text(ByteString),
    /// The socket's member has used up their share of the workspace's time, for this long.
    Rest(Duration),
    /// The page will reconnect, and send again what was not acknowledged.
    HangUp,
}

/// A socket hangs up once its sender has been dropped.
#[derive(Default)]
pub struct Outlets(pub HashMap<ConnectionId, UnboundedSender<Push>>);

impl Outlets {
    pub fn push(&self, id: ConnectionId, push: Push) {
        if let Some(socket) = self.0.get(&id) {
            _ = socket.send(push);
        }
    }

    pub fn deliver(&mut self, outputs: Vec<(ConnectionId, Output)>) {
        let mut updates: VecDeque<(ToClient, ByteString)> = VecDeque::new();
        for (id, output) in outputs {
            let Output::Send(message) = output else {
                self.0.remove(&id);
                continue;
            };
            if let Some((_, text)) = updates.iter().find(|(known, _)| *known == message) {
                self.push(id, Push::Text(text.clone()));
                continue;
            }
            let Ok(text) = serde_json::to_string(&message).map(ByteString::from) else {
                tracing::error!("a message could not be written");
                continue;
            };
            self.push(id, Push::Text(text.clone()));
            if matches!(message, ToClient::Update(_)) {
                updates.truncate(REMEMBERED_UPDATES - 1);
                updates.push_front((message, text));
            }
        }
    }
}
