//! A simulated teammate: a client that explores through the same socket as a browser.

use std::collections::HashMap;
use std::net::SocketAddr;
use std::time::Duration;

use anyhow::{Result, anyhow, bail};
use awc::ws::{Frame, Message};
use futures_util::{SinkExt, StreamExt};
use sightline_shared::crdt::TrailWriter;
use sightline_shared::event::{Action, Event};
use sightline_shared::ids::{MemberId, PostId, QuestionId, WorkspaceId};
use sightline_shared::kind::WorkspaceKind;
use sightline_shared::post::{Content, NewPost};
use sightline_shared::privacy::hidden_columns_id;
use sightline_shared::protocol::{Activity, ChangeBytes, Origin, Outgoing, ToClient, ToServer};
use tokio::time::{Instant, sleep_until};

use crate::clock;

const PACE: Duration = Duration::from_millis(2_500);
const MAX_UPDATE_BYTES: usize = 16 * 1024 * 1024;

pub enum Step {
    Act(Action),
    /// Opens a question of the lesson.
    Open(QuestionId),
    Post(Content),
}

/// The first `head_start` steps are taken at once, so that there is something to see on arrival.
pub async fn play(
    server: SocketAddr,
    workspace: WorkspaceId,
    (id, token): (MemberId, String),
    script: Vec<Step>,
    head_start: usize,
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
    let mut script = script.into_iter().enumerate().peekable();
    let mut real_people_here = HashMap::new();
    let mut hidden_columns = None;
    // A student is not told who else is here.
    let mut is_private = false;
    let mut next_step = Instant::now();
    loop {
        // They wait for an audience, or the demo would be over before anyone opened it.
        let has_audience = is_private || real_people_here.values().any(|&here| here);
        let may_act = hidden_columns.is_some()
            && script
                .peek()
                .is_some_and(|(step, _)| *step < head_start || has_audience);
        tokio::select! {
            () = sleep_until(next_step), if may_act => if let Some((step, action)) = script.next() {
                let outgoing = |change, is_post| {
                    let (ticket, change) = (step.to_string(), ChangeBytes(change));
                    ToServer::Change(Outgoing { ticket, is_post, change, ..Outgoing::default() })
                };
                let message = match action {
                    Step::Act(action) => {
                        let event = Event { hidden_columns, ..Event::new(clock::now_ms(), action) };
                        outgoing(trail.write(&[event])?, false)
                    }
                    Step::Open(question) => {
                        ToServer::Activity(Activity { question: Some(question), ..Activity::default() })
                    }
                    Step::Post(content) => {
                        let post = NewPost { id: PostId(rand::random()), content };
                        outgoing(serde_json::to_vec(&post)?, true)
                    }
                };
                socket.send(text(&message)?).await?;
                let paces = if step < head_start { 0.0 } else { 0.5 + rand::random::<f64>() };
                next_step = Instant::now() + PACE.mul_f64(paces);
            },
            frame = socket.next() => match frame {
                Some(Ok(Frame::Text(json))) => match serde_json::from_slice(&json)? {
                    ToClient::Welcome { access, .. } => {
                        is_private = access.kind == WorkspaceKind::Classroom;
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
