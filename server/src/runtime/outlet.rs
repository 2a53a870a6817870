//! Carries what an engine outputs to its sockets, in order.

use std::collections::{HashMap, VecDeque};
use std::sync::Arc;
use std::time::Duration;

use bytestring::ByteString;
use sightline_core::{ConnectionId, Output};
use sightline_shared::awareness::Balance;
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
pub struct Outlets {
    pub sockets: HashMap<ConnectionId, UnboundedSender<Push>>,
    /// The team's balance is large, and goes to one socket after another, so its JSON is kept.
    team: Option<(Arc<Balance>, String)>,
}

impl Outlets {
    pub fn push(&self, id: ConnectionId, push: Push) {
        if let Some(socket) = self.sockets.get(&id) {
            _ = socket.send(push);
        }
    }

    fn serialize(&mut self, message: &mut ToClient) -> serde_json::Result<String> {
        let ToClient::Update(update) = message else {
            return serde_json::to_string(message);
        };
        let Some(team) = update.team.take() else {
            return serde_json::to_string(message);
        };
        let team_json = match self.team.take() {
            Some((known, json)) if Arc::ptr_eq(&known, &team) => json,
            _ => serde_json::to_string(&team)?,
        };
        let others = serde_json::to_string(&update)?;
        let (fields, comma) = (&others[1..], if others == "{}" { "" } else { "," });
        let text = format!(r#"{{"update":{{"team":{team_json}{comma}{fields}}}"#);
        (update.team, self.team) = (Some(team.clone()), Some((team, team_json)));
        Ok(text)
    }

    pub fn deliver(&mut self, outputs: Vec<(ConnectionId, Output)>) {
        let mut updates: VecDeque<(ToClient, ByteString)> = VecDeque::new();
        for (id, output) in outputs {
            let Output::Send(mut message) = output else {
                self.sockets.remove(&id);
                continue;
            };
            if let Some((_, text)) = updates.iter().find(|(known, _)| *known == message) {
                self.push(id, Push::Text(text.clone()));
                continue;
            }
            let Ok(text) = self.serialize(&mut message).map(ByteString::from) else {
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

#[cfg(test)]
mod tests {
    use sightline_shared::protocol::Update;

    use super::*;

    #[test]
    fn an_update_with_the_teams_balance_reads_back_the_same() {
        let mut outlets = Outlets::default();
        let [first, second] = [1, 2].map(|rows_seen| {
            Arc::new(Balance {
                rows_seen,
                ..Balance::default()
            })
        });
        for (team, needs_no_ready) in [(&first, false), (&first, true), (&second, true)] {
            let update = Update {
                team: Some(team.clone()),
                needs_no_ready,
                ..Update::default()
            };
            let mut message = ToClient::Update(update.into());
            let text = outlets.serialize(&mut message).unwrap();
            assert_eq!(serde_json::from_str::<ToClient>(&text).unwrap(), message);
        }
    }
}
