//! Kills, and a signal to stop.

use std::collections::BTreeSet;
use std::thread;
use std::time::Duration;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;
use sightline_shared::crdt::TrailWriter;
use sightline_shared::event::Event;
use sightline_shared::protocol::{ChangeBytes, Outgoing, ToClient, ToServer};
use tungstenite::Message;

use crate::harness::{Server, loans};
use crate::member::{Member, Socket, click};

fn stored_ids(server: &Server, workspace: &str) -> Vec<String> {
    let events = server
        .within(workspace, "GET", "events", Value::Null)
        .text();
    events
        .lines()
        .map(|line| {
            serde_json::from_str::<Value>(line).unwrap()["id"]
                .as_str()
                .unwrap()
                .to_owned()
        })
        .collect()
}

/// A page that keeps a few changes in flight, and sends them again after an outage.
struct Page {
    member: Member,
    trail: TrailWriter,
    unacknowledged: Vec<Outgoing>,
    acknowledged: Vec<String>,
}

impl Page {
    const IN_FLIGHT: usize = 4;

    fn write(&mut self) {
        let number = self.acknowledged.len() + self.unacknowledged.len();
        let ticket = format!("{}-{number}", self.member.id);
        let event = Event {
            id: Some(ticket.clone()),
            ..Event::new(1, click(number as u32 % 150))
        };
        let change = ChangeBytes(self.trail.write(&[event]).unwrap());
        self.unacknowledged.push(Outgoing {
            ticket,
            change,
            ..Outgoing::default()
        });
    }

    /// Until the socket breaks.
    fn work(&mut self, mut socket: Socket) -> Option<()> {
        let mut sent = 0;
        loop {
            while self.unacknowledged.len() < Self::IN_FLIGHT {
                self.write();
            }
            for outgoing in &self.unacknowledged[sent..] {
                socket
                    .raw
                    .send(Message::text(
                        serde_json::to_string(&ToServer::Change(outgoing.clone())).unwrap(),
                    ))
                    .ok()?;
            }
            if let Message::Text(text) = socket.raw.read().ok()?
                && let ToClient::Stored { ticket } = serde_json::from_str(&text).unwrap()
            {
                self.unacknowledged
                    .retain(|outgoing| outgoing.ticket != ticket);
                self.acknowledged.push(ticket);
            }
            sent = self.unacknowledged.len();
        }
    }
}

/// Four pages are at work while `interrupt` ends the server, again and again.
fn nothing_acknowledged_is_lost_or_doubled(times: usize, interrupt: fn(&mut Server)) {
    let (mut server, mut rng) = (Server::start(), ChaCha8Rng::seed_from_u64(9));
    let workspaces = [0, 1].map(|_| server.create(&loans()));
    let mut pages = [0, 1, 2, 3].map(|at| {
        let member = Member::join(&server, &workspaces[at % 2], &format!("Member {at}"));
        Page {
            trail: TrailWriter::new(member.id),
            member,
            unacknowledged: Vec::new(),
            acknowledged: Vec::new(),
        }
    });
    // However slow the machine, each has something to lose.
    for page in &mut pages {
        page.write();
        let first = page.unacknowledged.remove(0);
        page.member
            .connect(&server.address())
            .submit(None, &first.change.0)
            .unwrap();
        page.acknowledged.push(first.ticket);
    }
    for _ in 0..times {
        let sockets = pages
            .each_ref()
            .map(|page| page.member.connect(&server.address()));
        thread::scope(|scope| {
            for (page, socket) in pages.iter_mut().zip(sockets) {
                scope.spawn(|| page.work(socket));
            }
            thread::sleep(Duration::from_micros(rng.gen_range(0..25_000)));
            interrupt(&mut server);
        });
        server.restart();
    }
    for workspace in &workspaces {
        let theirs = || {
            pages
                .iter()
                .filter(|page| page.member.workspace == *workspace)
        };
        let acknowledged: BTreeSet<_> = theirs()
            .flat_map(|page| page.acknowledged.clone())
            .collect();
        let stored = BTreeSet::from_iter(stored_ids(&server, workspace));
        assert!(
            acknowledged.is_subset(&stored),
            "lost: {:?}",
            acknowledged.difference(&stored)
        );

        let mut written = acknowledged.len();
        for page in theirs() {
            let mut socket = page.member.connect(&server.address());
            page.unacknowledged
                .iter()
                .for_each(|outgoing| socket.submit(None, &outgoing.change.0).unwrap());
            written += page.unacknowledged.len();
        }
        assert_eq!(stored_ids(&server, workspace).len(), written);
        assert_eq!(server.report(workspace)["team"]["interactions"], written);
    }
}

#[test]
fn a_hundred_kills_under_load_lose_no_acknowledged_event_and_double_none() {
    nothing_acknowledged_is_lost_or_doubled(100, |server| server.process.kill());
}

#[test]
fn sigterm_under_load_exits_0_and_loses_nothing() {
    nothing_acknowledged_is_lost_or_doubled(3, |server| {
        assert!(server.process.terminate().success())
    });
}

#[test]
fn sigterm_tells_pages_to_come_back() {
    let mut server = Server::with(&["--log-level", "info"]);
    let mut socket =
        Member::join(&server, &server.create(&loans()), "Ana").connect(&server.address());
    assert!(server.process.terminate().success());
    let farewell = std::iter::from_fn(|| socket.raw.read().ok())
        .find(Message::is_close)
        .unwrap();
    assert_eq!(farewell.to_text().unwrap(), "try again shortly");
    assert!(server.process.log().contains("stopped"));
}
