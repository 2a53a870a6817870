//! A simulated member's socket: it plays a script, asks for updates as a page does, and notes when things arrive.

use std::collections::HashMap;
use std::pin::pin;
use std::time::{Duration, Instant};

use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::json;
use sightline_shared::ids::MemberId;
use sightline_shared::protocol::{ToServer, Watch};
use tokio::time::sleep_until;

use crate::habits::{Habits, Step};
use crate::harness::{Server, request};
use crate::wire::{Wire, framed};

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
    intent: Option<Intent>,
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Intent {
    NoSelection,
    Searching(IgnoredAny),
    Ranked(IgnoredAny),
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
    /// When each brush was due, and when suggestions came, with how many brushes had been made by then.
    pub brushed: Vec<Instant>,
    pub suggestions: Vec<(Instant, usize)>,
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
    socket: Option<Wire>,
    /// How much of the workspace's log they have been sent.
    logged: usize,
    /// How many interactions their last two balances counted.
    weighed: (Option<usize>, Option<usize>),
}

fn frame(message: &ToServer) -> Vec<u8> {
    framed(serde_json::to_string(message).unwrap())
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
        let path = format!("/api/workspaces/{}/socket", self.workspace);
        let mut socket = Wire::open(address, &path, &self.token).await;
        if let Some(watch) = watch {
            socket
                .send(
                    &[ToServer::Watch(watch), ToServer::Ready]
                        .map(|message| frame(&message))
                        .concat(),
                )
                .await;
        }
        (self.socket, self.logged, self.weighed) = (Some(socket), 0, (None, None));
    }

    pub fn leave(&mut self) {
        self.socket = None;
    }

    async fn send(&mut self, frames: &[u8]) {
        self.socket.as_mut().unwrap().send(frames).await;
    }

    /// It can be cancelled without losing a message.
    async fn next(&mut self) -> Heard {
        let json = self.socket.as_mut().unwrap().next().await;
        serde_json::from_slice(json)
            .unwrap_or_else(|_| panic!("the server said {}", String::from_utf8_lossy(json)))
    }

    async fn take_in(&mut self, update: &Update) {
        if !update.needs_no_ready {
            self.send(&frame(&ToServer::Ready)).await;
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
        self.interactions += steps.iter().filter(|step| step.is_interaction).count();
        self.send(&Vec::from_iter(
            steps.into_iter().flat_map(|step| step.frame),
        ))
        .await;
        while unacknowledged > 0 {
            unacknowledged -= usize::from(matches!(self.next().await, Heard::Stored { .. }));
        }
    }

    /// Sends each step when it is due, whether or not the server keeps up, and listens until `end`.
    pub async fn play(&mut self, steps: Vec<Step>, start: Instant, end: Instant) -> Diary {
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
                    diary.brushed.extend(steps[sent].is_brush.then(|| due(&steps, sent)));
                    self.send(&steps[sent].frame).await;
                    sent += 1;
                    alarm.as_mut().reset(due(&steps, sent).into());
                }
                heard = self.next() => match (heard, Instant::now()) {
                    (Heard::Stored { ticket }, now) => diary.acknowledgements.push(now - (start + steps[ticket.parse::<usize>().unwrap()].after)),
                    (Heard::Update(update), now) => {
                        self.take_in(&update).await;
                        diary.own_balances.extend(update.own.map(|own| (now, own.interactions.saturating_sub(before.0))));
                        if let Some(Intent::Ranked(_)) = update.intent {
                            diary.suggestions.push((now, diary.brushed.len()));
                        }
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
