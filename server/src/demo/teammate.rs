//! A simulated teammate: a client that explores through the same socket as a browser.

use std::collections::HashMap;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Result, anyhow, bail};
use awc::ws::{Frame, Message};
use futures_util::{SinkExt, StreamExt};
use sightline_shared::crdt::TrailWriter;
use sightline_shared::event::Event;
use sightline_shared::ids::{MemberId, WorkspaceId};
use sightline_shared::privacy::hidden_columns_id;
use sightline_shared::protocol::{ChangeBytes, Origin, Outgoing, ToClient, ToServer};
use sightline_shared::table::Table;
use tokio::time::{Instant, sleep_until};

use super::habits::Habit;
use crate::clock;

/// These steps are taken at once, so that there is something to see on arrival.
const HEAD_START: usize = 32;
const PACE: Duration = Duration::from_millis(2_500);
const MAX_UPDATE_BYTES: usize = 16 * 1024 * 1024;

pub async fn play(
    server: SocketAddr,
    workspace: WorkspaceId,
    (id, token): (MemberId, String),
    table: Arc<Table>,
    habit: Habit,
) -> Result<()> {
    // awc's errors cannot cross threads, so they are carried as text.
    let failed = |error: &dyn std::error::Error| anyhow!("{error}");
    let (client, base) = (
        awc::Client::new(),
        format!("{server}/api/workspaces/{workspace}"),
    );

    let opening = client
        .ws(format!("ws://{base}/socket"))
        .bearer_auth(token)
        .max_frame_size(MAX_UPDATE_BYTES);
    let (_, mut socket) = opening.connect().await.map_err(|e| failed(&e))?;

    let text =
        |message: &ToServer| serde_json::to_string(message).map(|json| Message::Text(json.into()));
    let mut trail = TrailWriter::new(id);
    let mut script = habit.script(&table)?.into_iter().enumerate().peekable();
    let mut real_people_here = HashMap::new();
    let mut hidden_columns = None;
    let mut next_step = Instant::now();
    loop {
        // They wait for an audience, or the demo would be over before anyone opened it.
        let has_audience = real_people_here.values().any(|&here| here);
        let may_act = hidden_columns.is_some()
            && script
                .peek()
                .is_some_and(|(step, _)| *step < HEAD_START || has_audience);
        tokio::select! {
            () = sleep_until(next_step), if may_act => if let Some((step, action)) = script.next() {
                let event = Event { hidden_columns, ..Event::new(clock::now_ms(), action) };
                let change = ChangeBytes(trail.write(&[event])?);
                let outgoing = Outgoing { ticket: step.to_string(), board: None, review: None, change, edition: 0 };
                socket.send(text(&ToServer::Change(outgoing))?).await?;
                let paces = if step < HEAD_START { 0.0 } else { 0.5 + rand::random::<f64>() };
                next_step = Instant::now() + PACE.mul_f64(paces);
            },
            frame = socket.next() => match frame {
                Some(Ok(Frame::Text(json))) => match serde_json::from_slice(&json)? {
                    ToClient::Welcome { access, .. } => {
                        hidden_columns = Some(hidden_columns_id(&access.hidden.into_iter().collect()));
                        socket.send(text(&ToServer::Ready)?).await?;
                    }
                    ToClient::Update(update) => {
                        let real = update.people.iter().filter(|person| person.origin != Origin::Simulated);
                        real_people_here.extend(real.map(|person| (person.id, person.here)));
                        socket.send(text(&ToServer::Ready)?).await?;
                    }
                    ToClient::Refused { message, .. } => bail!(message),
                    _ => {}
                },
                Some(Ok(Frame::Ping(bytes))) => socket.send(Message::Pong(bytes)).await?,
                // The server is stopping.
                None | Some(Ok(Frame::Close(_)) | Err(_)) => return Ok(()),
                Some(Ok(_)) => {}
            },
        }
    }
}
