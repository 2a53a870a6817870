//! A workspace on a small simulated table, and shorthands for driving it.

use serde_json::{Value, json};
use sightline_core::commands::{Invite, Join, Joined, ReplaceTable, SetPrivacy};
use sightline_core::queries::{ExportHistory, ExportOwnRecord, GetSession, Report};
use sightline_core::token::TokenHash;
use sightline_core::{
    Caller, Command, ConnectionId, Engine, Invitee, NewWorkspace, Output, Query, Result,
};
use sightline_shared::api::Session;
use sightline_shared::crdt::{ReviewDocument, TrailWriter};
use sightline_shared::event::{Action, Event};
use sightline_shared::ids::{MemberId, RowId, WorkspaceId};
use sightline_shared::protocol::{ChangeBytes, Outgoing, ToClient, ToServer};
use sightline_shared::review::{PartKey, ReviewPart};

use crate::memory::Memory;

pub const ROWS: u32 = 40;
pub const NOW: i64 = 1_000_000;

fn csv(rows: u32) -> Vec<u8> {
    let line = |row: u32| {
        let team = ["Red", "Blue", "Blue", "Gold", ""][row as usize % 5];
        format!("Simulated {row},{},{team}\n", 20 + row * 7 % 31)
    };
    format!("Name,Age,Team\n{}", String::from_iter((0..rows).map(line))).into_bytes()
}

pub fn replacement(rows: u32) -> ReplaceTable {
    ReplaceTable {
        filename: "newer.csv".into(),
        reading: sightline_ingest::read_table(&csv(rows), &Default::default()).unwrap(),
        original: csv(rows),
        options: Default::default(),
        key: "Name".into(),
        hide: Vec::new(),
        confirm: true,
    }
}

pub fn change(ticket: &str, bytes: Vec<u8>) -> Outgoing {
    Outgoing {
        ticket: ticket.into(),
        change: ChangeBytes(bytes),
        ..Outgoing::default()
    }
}

/// A step with one click, whose event has the ticket as its id.
pub fn click(trail: &mut TrailWriter, ticket: &str, row: u32) -> Outgoing {
    let event = Event {
        id: Some(ticket.into()),
        ..Event::new(1, Action::Click { row: RowId(row) })
    };
    change(ticket, trail.write(&[event]).unwrap())
}

#[derive(Clone)]
pub struct Member {
    pub id: MemberId,
    pub caller: Caller,
}

pub struct Fixture {
    pub engine: Engine,
    pub memory: Memory,
    connections: u64,
}

impl Fixture {
    pub fn new() -> Self {
        let (
            mut memory,
            ReplaceTable {
                reading, original, ..
            },
        ) = (Memory::default(), replacement(ROWS));
        let workspace = NewWorkspace {
            name: "Simulated".into(),
            filename: "simulated.csv".into(),
            original,
            options: Default::default(),
            reading,
            privacy: Default::default(),
            purpose: None,
            owner: None,
            is_simulated: true,
            is_throwaway: false,
        };
        workspace.create(WorkspaceId(1), &mut memory, NOW).unwrap();
        Self::on(memory)
    }

    pub fn on(memory: Memory) -> Self {
        Self {
            engine: Engine::open(Box::new(memory.clone())).unwrap(),
            memory,
            connections: 0,
        }
    }

    /// Loses whatever has not been flushed, and loads the workspace again.
    pub fn cut_power(&mut self) {
        self.memory.disk().log.unflushed.clear();
        self.engine = Engine::open(Box::new(self.memory.clone())).unwrap();
    }

    pub fn execute<C: Command>(&mut self, by: &Caller, command: C) -> Result<C::Output> {
        self.engine.execute(by, command, NOW)
    }

    pub fn query<Q: Query>(&mut self, by: &Caller, query: Q) -> Q::Output {
        self.engine.query(by, query, NOW).unwrap()
    }

    pub fn join(&mut self, name: &str, role: &str) -> Member {
        let inviting = serde_json::from_value(json!({ "role": role })).unwrap();
        let path = self
            .execute(&Caller::STEWARD, Invite(inviting))
            .unwrap()
            .path;
        let joining =
            serde_json::from_value(json!({ "name": name, "invitation": path.rsplit('/').next() }));
        let token = TokenHash::of(name);
        let joined = self.execute(
            &Caller::default(),
            Join {
                joining: joining.unwrap(),
                invitee: Invitee {
                    invitation: path.rsplit('/').next().map(TokenHash::of),
                    ..Invitee::default()
                },
                token,
            },
        );
        let Joined::Now(id) = joined.unwrap() else {
            panic!("{name} had joined before")
        };
        Member {
            id,
            caller: Caller {
                tokens: vec![token],
                ..Caller::default()
            },
        }
    }

    pub fn set_privacy(&mut self, privacy: Value) -> Result<()> {
        self.execute(
            &Caller::STEWARD,
            SetPrivacy(serde_json::from_value(privacy).unwrap()),
        )
    }

    pub fn connect(&mut self, member: &Member) -> ConnectionId {
        self.connections += 1;
        let id = ConnectionId(self.connections);
        self.engine.connect(id, member.caller.clone(), NOW).unwrap();
        id
    }

    /// Returns the messages that are waiting for one socket, and drops all other outputs.
    pub fn messages(&mut self, socket: ConnectionId) -> Vec<ToClient> {
        let message = |(id, output)| match output {
            Output::Send(message) if id == socket => Some(message),
            _ => None,
        };
        self.engine
            .take_outputs()
            .into_iter()
            .filter_map(message)
            .collect()
    }

    /// Sends a message on a socket of its own, and returns the answers.
    pub fn send(&mut self, by: &Member, message: ToServer) -> Vec<ToClient> {
        let socket = self.connect(by);
        self.engine.receive(socket, message, NOW);
        self.engine.disconnect(socket);
        self.messages(socket).split_off(1)
    }

    pub fn review_first_row(&mut self, by: &Member, review: ReviewPart) {
        let bytes = ReviewDocument::new().write(&review).unwrap().unwrap();
        let outgoing = Outgoing {
            review: Some(PartKey::first(RowId(0))),
            ..change("review", bytes)
        };
        assert!(matches!(
            self.send(by, ToServer::Change(outgoing))[..],
            [ToClient::Stored { .. }]
        ));
    }

    pub fn session(&mut self, member: &Member) -> Session {
        self.query(&member.caller, GetSession(Invitee::default()))
    }

    /// Returns the events that a caller may see, as JSON Lines.
    pub fn events(&mut self, by: &Caller) -> String {
        let mut lines = Vec::new();
        self.query(by, ExportHistory)
            .write_events(&mut lines)
            .unwrap();
        String::from_utf8(lines).unwrap()
    }

    pub fn report(&mut self) -> Value {
        self.query(&Caller::STEWARD, Report)
    }

    pub fn record_of(&mut self, member: &Member) -> Value {
        let mut json = Vec::new();
        self.query(&member.caller, ExportOwnRecord)
            .write(&mut json)
            .unwrap();
        serde_json::from_slice(&json).unwrap()
    }
}
