//! A simulated member's socket: it plays a script, asks for updates as a page does, and notes when things arrive.

use std::collections::HashMap;
use std::pin::pin;
use std::time::{Duration, Instant};

use futures_util::{SinkExt, StreamExt};
use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::json;
use sightline_shared::ids::MemberId;
use sightline_shared::protocol::{ToServer, Watch};
use tokio::net::TcpStream;
use tokio::time::sleep_until;
use tokio_tungstenite::WebSocketStream;
use tungstenite::Message;
use tungstenite::client::IntoClientRequest;
use tungstenite::protocol::WebSocketConfig;

use crate::habits::{Habits, Step};
use crate::harness::{Server, request};

/// As much of the protocol as the measurements need.
#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Heard {
    Welcome(IgnoredAny),
    Stored { ticket: String },
    Update(Update),
    Pulse,
}

#[derive(Deserialize)]
struct Update {
    #[serde(default)]
    needs_no_ready: bool,
    #[serde(default)]
    interactions: Vec<(MemberId, IgnoredAny)>,
    own: Option<Counted>,
    team: Option<Counted>,
}

#[derive(Deserialize)]
struct Counted {
    interactions: usize,
}

/// When things happened in one run, as one member saw them.
#[derive(Default)]
pub struct Diary {
    /// When each of their interactions was due. A late sender's delay counts against the server.
    pub acted: Vec<Instant>,
    pub acknowledgements: Vec<Duration>,
    /// When each of every member's interactions reached this one.
    pub heard: HashMap<MemberId, Vec<Instant>>,
    /// When each balance came, with how many of this run's interactions it counted.
    pub own_balances: Vec<(Instant, usize)>,
    pub team_balances: Vec<(Instant, usize)>,
    /// Who did each of this run's interactions, in the server's order.
    pub order: Vec<MemberId>,
    pub unacknowledged: usize,
}

pub struct Member {
    pub id: MemberId,
    pub habits: Habits,
    pub interactions: usize,
    /// Whether they keep a diary of what teammates do. All parse what they are sent, as far as JSON goes.
    pub is_witness: bool,
    workspace: String,
    token: String,
    socket: Option<WebSocketStream<TcpStream>>,
    /// How much of the workspace's log they have been sent.
    logged: usize,
    /// How many interactions their last two balances counted.
    weighed: (Option<usize>, Option<usize>),
}

fn text(message: &ToServer) -> Message {
    Message::text(serde_json::to_string(message).unwrap())
}

impl Member {
    pub fn join(
        server: &Server,
        workspace: &str,
        invitation: &str,
        number: usize,
        rows: usize,
    ) -> Self {
        let joining = json!({"name": format!("Member {number}"), "invitation": invitation.rsplit('/').next(), "simulated": true});
        let reply = request(
            &server.address(),
            "POST",
            &format!("/api/workspaces/{workspace}/members"),
            &[],
            joining.to_string().as_bytes(),
        );
        let id = reply.json()["id"].as_str().unwrap().parse().unwrap();
        Self {
            id,
            habits: Habits::new(id, rows, number as u64),
            interactions: 0,
            is_witness: false,
            workspace: workspace.to_owned(),
            token: reply
                .header("set-cookie")
                .split(['=', ';'])
                .nth(1)
                .unwrap()
                .to_owned(),
            socket: None,
            logged: 0,
            weighed: (None, None),
        }
    }

    /// With `watch`, it asks for updates.
    pub async fn connect(&mut self, address: &str, watch: Option<Watch>) {
        let mut request = format!("ws://{address}/api/workspaces/{}/socket", self.workspace)
            .into_client_request()
            .unwrap();
        request.headers_mut().insert(
            "Authorization",
            format!("Bearer {}", self.token).parse().unwrap(),
        );
        let stream = TcpStream::connect(address).await.unwrap();
        stream.set_nodelay(true).unwrap();
        // The buffer is zeroed before every read.
        let config = WebSocketConfig::default().read_buffer_size(2048);
        let (mut socket, _) =
            tokio_tungstenite::client_async_with_config(request, stream, Some(config))
                .await
                .unwrap();
        if let Some(watch) = watch {
            socket.feed(text(&ToServer::Watch(watch))).await.unwrap();
            socket.send(text(&ToServer::Ready)).await.unwrap();
        }
        (self.socket, self.logged, self.weighed) = (Some(socket), 0, (None, None));
    }

    pub fn leave(&mut self) {
        self.socket = None;
    }

    async fn send(&mut self, message: Message) {
        self.socket.as_mut().unwrap().send(message).await.unwrap();
    }

    /// It can be cancelled without losing a message.
    async fn next(&mut self) -> Heard {
        loop {
            if let Message::Text(json) =
                self.socket.as_mut().unwrap().next().await.unwrap().unwrap()
            {
                return serde_json::from_str(&json)
                    .unwrap_or_else(|_| panic!("the server said {json}"));
            }
        }
    }

    async fn take_in(&mut self, update: &Update) {
        if !update.needs_no_ready {
            self.send(text(&ToServer::Ready)).await;
        }
        self.logged += update.interactions.len();
        let counted =
            |balance: &Option<Counted>| balance.as_ref().map(|balance| balance.interactions);
        self.weighed = (
            counted(&update.own).or(self.weighed.0),
            counted(&update.team).or(self.weighed.1),
        );
    }

    /// Until it has the whole log and its own balance, and the team's if that is awaited.
    pub async fn catch_up(&mut self, logged: usize, awaits_team: bool) {
        while self.logged < logged
            || self.weighed.0.is_none()
            || (awaits_team && self.weighed.1.is_none())
        {
            if let Heard::Update(update) = self.next().await {
                self.take_in(&update).await;
            }
        }
    }

    /// Answers pings, and does nothing else.
    pub async fn idle(&mut self) {
        loop {
            if let Heard::Update(update) = self.next().await {
                self.take_in(&update).await;
            }
        }
    }

    /// Sends these steps at once, and waits until they are stored.
    pub async fn pour(&mut self, steps: Vec<Step>) {
        let mut unacknowledged = steps.len();
        for step in steps {
            self.interactions += usize::from(step.is_interaction);
            self.socket
                .as_mut()
                .unwrap()
                .feed(Message::text(step.message))
                .await
                .unwrap();
        }
        self.socket.as_mut().unwrap().flush().await.unwrap();
        while unacknowledged > 0 {
            unacknowledged -= usize::from(matches!(self.next().await, Heard::Stored { .. }));
        }
    }

    /// Sends each step when it is due, whether or not the server keeps up, and listens until `end`.
    pub async fn play(&mut self, mut steps: Vec<Step>, start: Instant, end: Instant) -> Diary {
        let (mut diary, mut sent, before) = (Diary::default(), 0, (self.interactions, self.logged));
        let due = |steps: &[Step], at: usize| steps.get(at).map_or(end, |step| start + step.after);
        let mut alarm = pin!(sleep_until(due(&steps, 0).into()));
        loop {
            tokio::select! {
                () = &mut alarm => {
                    if sent == steps.len() {
                        break;
                    }
                    diary.acted.extend(steps[sent].is_interaction.then(|| due(&steps, sent)));
                    let message = Message::text(std::mem::take(&mut steps[sent].message));
                    sent += 1;
                    alarm.as_mut().reset(due(&steps, sent).into());
                    self.send(message).await;
                }
                heard = self.next() => match (heard, Instant::now()) {
                    (Heard::Stored { ticket }, now) => diary.acknowledgements.push(now - (start + steps[ticket.parse::<usize>().unwrap()].after)),
                    (Heard::Update(update), now) => {
                        self.take_in(&update).await;
                        diary.own_balances.extend(update.own.map(|own| (now, own.interactions.saturating_sub(before.0))));
                        if self.is_witness {
                            diary.team_balances.extend(update.team.map(|team| (now, team.interactions.saturating_sub(before.1))));
                            for (member, _) in update.interactions {
                                diary.heard.entry(member).or_default().push(now);
                                diary.order.push(member);
                            }
                        }
                    }
                    _ => {}
                },
            }
        }

        diary.unacknowledged = steps.len() - diary.acknowledgements.len();
        self.interactions += diary.acted.len();
        diary
    }
}
