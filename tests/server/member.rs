//! A member who joins over HTTP and speaks the socket's protocol.

use std::net::TcpStream;
use std::time::Instant;

use serde_json::json;
use sightline_shared::crdt::{ReviewDocument, TrailWriter};
use sightline_shared::event::{Action, Event};
use sightline_shared::ids::{InsightId, MemberId, PostId, RowId};
use sightline_shared::post::{Content, NewPost};
use sightline_shared::privacy;
use sightline_shared::protocol::{ChangeBytes, Outgoing, ToClient, ToServer, Update};
use sightline_shared::review::{PartKey, ReviewPart};
use tungstenite::client::IntoClientRequest;
use tungstenite::{HandshakeError, Message, WebSocket};

use crate::harness::{ADMIN, PATIENCE, Reply, Server, request};

#[derive(Clone)]
pub struct Member {
    pub id: MemberId,
    pub token: String,
    pub workspace: String,
}

pub fn cookie_value(reply: &Reply) -> String {
    reply
        .header("set-cookie")
        .split(['=', ';'])
        .nth(1)
        .unwrap()
        .to_owned()
}

impl Member {
    pub fn try_join(server: &Server, workspace: &str, name: &str) -> Reply {
        Self::follow(server, &server.invite(workspace), name)
    }

    /// Joins by an invitation's path.
    pub fn follow(server: &Server, invitation: &str, name: &str) -> Reply {
        let workspace = invitation.split('/').nth(2).unwrap();
        let body = json!({"name": name, "invitation": invitation.rsplit('/').next()}).to_string();
        request(
            &server.address(),
            "POST",
            &format!("/api/workspaces/{workspace}/members"),
            &[],
            body.as_bytes(),
        )
    }

    pub fn join(server: &Server, workspace: &str, name: &str) -> Self {
        Self::of(&Self::try_join(server, workspace, name), workspace)
    }

    pub fn join_as(server: &Server, workspace: &str, name: &str, role: &str) -> Self {
        let invitation = server
            .within(workspace, "POST", "invitations", json!({"role": role}))
            .json();
        Self::of(
            &Self::follow(server, invitation["path"].as_str().unwrap(), name),
            workspace,
        )
    }

    pub fn facilitate(server: &Server, workspace: &str, name: &str) -> Self {
        Self::of(
            &server.call(
                "POST",
                &format!("/api/workspaces/{workspace}/members"),
                ADMIN,
                json!({"name": name}).to_string(),
            ),
            workspace,
        )
    }

    pub fn of(joined: &Reply, workspace: &str) -> Self {
        Self {
            id: joined.json()["id"].as_str().unwrap().parse().unwrap(),
            token: cookie_value(joined),
            workspace: workspace.to_owned(),
        }
    }

    pub fn call(
        &self,
        server: &Server,
        method: &str,
        route: &str,
        body: impl AsRef<[u8]>,
    ) -> Reply {
        server.call(
            method,
            &format!("/api/workspaces/{}/{route}", self.workspace),
            &self.token,
            body,
        )
    }

    pub fn connect(&self, address: &str) -> Socket {
        let mut socket = Socket::open(
            address,
            &self.workspace,
            &[("Authorization", &format!("Bearer {}", self.token))],
            self.id,
        )
        .unwrap();
        socket.welcome = socket
            .until(|message| matches!(message, ToClient::Welcome { .. }).then_some(Some(message)));
        socket
    }
}

pub fn click(row: u32) -> Action {
    Action::Click { row: RowId(row) }
}

pub fn step(trail: &mut TrailWriter, action: Action) -> Vec<u8> {
    trail.write(&[Event::new(1, action)]).unwrap()
}

/// The message with which a new device reviews a row.
pub fn reviewing(row: RowId, review: ReviewPart) -> ToServer {
    editing(
        PartKey::first(row),
        ReviewDocument::new().write(&review).unwrap().unwrap(),
    )
}

pub fn editing(key: PartKey, change: Vec<u8>) -> ToServer {
    ToServer::Change(Outgoing {
        ticket: "review".into(),
        review: Some(key),
        change: ChangeBytes(change),
        ..Outgoing::default()
    })
}

pub struct Socket {
    pub raw: WebSocket<TcpStream>,
    pub trail: TrailWriter,
    pub welcome: Option<ToClient>,
    /// Every message so far, as it was sent.
    pub transcript: String,
    /// An update has been asked for and has not come yet.
    is_awaiting: bool,
    updates: Vec<Update>,
}

impl Socket {
    /// The socket, or the status with which it was refused.
    pub fn open(
        address: &str,
        workspace: &str,
        headers: &[(&'static str, &str)],
        member: MemberId,
    ) -> Result<Self, u16> {
        let mut request = format!("ws://{address}/api/workspaces/{workspace}/socket")
            .into_client_request()
            .unwrap();
        headers.iter().for_each(|(name, value)| {
            _ = request.headers_mut().insert(*name, value.parse().unwrap())
        });
        let stream = TcpStream::connect(address).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        stream.set_nodelay(true).unwrap();
        match tungstenite::client(request, stream) {
            Ok((raw, _)) => Ok(Self {
                raw,
                trail: TrailWriter::new(member),
                welcome: None,
                transcript: String::new(),
                is_awaiting: false,
                updates: Vec::new(),
            }),
            Err(HandshakeError::Failure(tungstenite::Error::Http(reply))) => {
                Err(reply.status().as_u16())
            }
            Err(other) => panic!("{other}"),
        }
    }

    pub fn send(&mut self, message: &ToServer) {
        self.raw
            .send(Message::text(serde_json::to_string(message).unwrap()))
            .unwrap();
    }

    /// The next message that `wanted` accepts. Updates that pass by are kept for `update`.
    #[track_caller]
    pub fn until<T>(&mut self, mut wanted: impl FnMut(ToClient) -> Option<T>) -> T {
        let deadline = Instant::now() + PATIENCE;
        loop {
            assert!(Instant::now() < deadline, "the awaited message never came");
            let Message::Text(text) = self.raw.read().unwrap() else {
                continue;
            };
            self.transcript += &text;
            let message: ToClient = serde_json::from_str(&text).unwrap();
            if let ToClient::Update(update) = &message {
                self.is_awaiting = false;
                self.updates.push(*update.clone());
            }
            if let Some(found) = wanted(message) {
                return found;
            }
        }
    }

    /// Takes updates in order until `wanted` accepts one.
    #[track_caller]
    pub fn update<T>(&mut self, mut wanted: impl FnMut(Update) -> Option<T>) -> T {
        loop {
            if self.updates.is_empty() {
                if !std::mem::replace(&mut self.is_awaiting, true) {
                    self.send(&ToServer::Ready);
                }
                self.until(|message| matches!(message, ToClient::Update(_)).then_some(()));
            }
            if let Some(found) = wanted(self.updates.remove(0)) {
                return found;
            }
        }
    }

    /// The next acknowledgement or refusal.
    pub fn answer(&mut self) -> Result<(), String> {
        self.until(|message| match message {
            ToClient::Stored { .. } => Some(Ok(())),
            ToClient::Refused { message, .. } | ToClient::Deferred { message } => {
                Some(Err(message))
            }
            _ => None,
        })
    }

    /// Sends a message that has no answer of its own, and says whether it was refused.
    pub fn request(&mut self, message: &ToServer) -> Result<(), String> {
        self.send(message);
        self.send(&ToServer::AskMissed {
            for_team: false,
            column: None,
            except: Vec::new(),
        });
        let mut outcome = Ok(());
        for _ in 0..=usize::from(matches!(message, ToServer::AskMissed { .. })) {
            self.until(|message| match message {
                ToClient::Refused { message, .. } => (None, outcome = Err(message)).0,
                other => matches!(other, ToClient::Missed(_)).then_some(()),
            });
        }
        outcome
    }

    pub fn rate(&mut self, row: u32, rating: u8, comment: &str) {
        let opinion = ReviewPart {
            rating: Some(rating.into()),
            comment: comment.into(),
            picked: rating >= 4,
            conflict: false,
        };
        self.request(&reviewing(RowId(row), opinion)).unwrap();
    }

    /// Sends a post as a page's outbox does, and returns its id.
    pub fn post(&mut self, content: Content) -> Result<PostId, String> {
        let post = NewPost {
            id: PostId(rand::random()),
            content,
        };
        let change = ChangeBytes(serde_json::to_vec(&post).unwrap());
        self.send(&ToServer::Change(Outgoing {
            is_post: true,
            change,
            ..Outgoing::default()
        }));
        self.answer().map(|()| post.id)
    }

    /// Reads on until the server hangs up.
    pub fn is_cut_off(&mut self) {
        let deadline = Instant::now() + PATIENCE;
        while self.raw.read().is_ok_and(|frame| !frame.is_close()) {
            assert!(Instant::now() < deadline, "the socket stayed open");
        }
    }

    pub fn submit(&mut self, board: Option<InsightId>, change: &[u8]) -> Result<(), String> {
        self.send(&ToServer::Change(Outgoing {
            ticket: "t".into(),
            board,
            change: ChangeBytes(change.to_vec()),
            ..Outgoing::default()
        }));
        self.answer()
    }

    pub fn act(&mut self, action: Action) -> Result<(), String> {
        let hidden_columns = match &self.welcome {
            Some(ToClient::Welcome { access, .. }) if access.visibility.is_blind => Some(
                privacy::hidden_columns_id(&access.hidden.iter().cloned().collect()),
            ),
            _ => None,
        };
        let change = self
            .trail
            .write(&[Event {
                hidden_columns,
                ..Event::new(1, action)
            }])
            .unwrap();
        self.submit(None, &change)
    }
}
