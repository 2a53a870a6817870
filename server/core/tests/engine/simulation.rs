//! Several members type on two devices each, while the network, the disk and the server fail at
//! random. At the end, everything that was typed must be stored, once.

use std::collections::{BTreeMap, VecDeque};

use rand::seq::IteratorRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::json;
use sightline_core::commands::EraseMember;
use sightline_core::queries::{GetInsight, Precheck};
use sightline_core::{Caller, ConnectionId, Output};
use sightline_shared::crdt::{Board, ReviewDocument, Splice, TrailWriter};
use sightline_shared::ids::{InsightId, ItemId, RowId};
use sightline_shared::insight::{Insight, PortableInsight, Rule};
use sightline_shared::predicate::Predicate;
use sightline_shared::protocol::{Outgoing, ToClient, ToServer};
use sightline_shared::review::PartKey;
use sightline_shared::table::Table;

use crate::fixture::{Fixture, Member, NOW, ROWS, change, click};

const SEEDS: u64 = 12;
const TURNS: usize = 1_500;
/// Few rows are reviewed, so that a member's devices often edit the same review.
const REVIEWED_ROWS: u32 = 2;

/// Where a word was typed.
#[derive(Debug)]
enum Place {
    Step,
    Comment(PartKey),
    Note(InsightId),
}

struct Socket {
    id: ConnectionId,
    up: VecDeque<ToServer>,
    down: VecDeque<Output>,
}

/// What a page does, without the page: it keeps each change in an outbox until that is answered.
struct Device {
    member: Member,
    socket: Option<Socket>,
    outbox: Vec<Outgoing>,
    trail: TrailWriter,
    reviews: BTreeMap<PartKey, ReviewDocument>,
    /// Each board has its first change, from which a reload makes a new replica, and all the others.
    boards: BTreeMap<InsightId, (Board, Vec<Vec<u8>>)>,
}

impl Device {
    fn new(member: &Member) -> Self {
        Self {
            member: member.clone(),
            socket: None,
            outbox: Vec::new(),
            trail: TrailWriter::new(member.id),
            reviews: BTreeMap::new(),
            boards: BTreeMap::new(),
        }
    }

    fn send(&mut self, message: ToServer) {
        self.socket
            .iter_mut()
            .for_each(|socket| socket.up.push_back(message.clone()));
    }

    fn send_outbox(&mut self) {
        self.outbox
            .clone()
            .into_iter()
            .for_each(|outgoing| self.send(ToServer::Change(outgoing)));
    }

    fn queue(&mut self, outgoing: Outgoing) {
        self.outbox.push(outgoing.clone());
        self.send(ToServer::Change(outgoing));
    }

    fn type_word(&mut self, word: &str, table: &Table, rng: &mut ChaCha8Rng) -> Place {
        let appended = |text: String| Splice::between(&text, &format!("{text}{word}"), None);
        let known = self.boards.keys().copied().choose(rng);
        let (outgoing, place) = match (rng.gen_range(0..20), known) {
            (0..6, _) => (
                click(&mut self.trail, word, rng.gen_range(0..ROWS)),
                Place::Step,
            ),
            (6..14, _) => {
                let key = PartKey {
                    item: ItemId(rng.gen_range(0..2)),
                    ..PartKey::first(RowId(rng.gen_range(0..REVIEWED_ROWS)))
                };
                let review = self.reviews.entry(key).or_default();
                let bytes = review
                    .edit_comment(&appended(review.value().comment))
                    .unwrap()
                    .unwrap();
                (
                    Outgoing {
                        review: Some(key),
                        ..change(word, bytes)
                    },
                    Place::Comment(key),
                )
            }
            (14..19, Some(id)) => {
                let (board, changes) = self.boards.get_mut(&id).unwrap();
                let bytes = board.edit_note(&appended(board.note())).unwrap().unwrap();
                changes.push(bytes.clone());
                (
                    Outgoing {
                        board: Some(id),
                        ..change(word, bytes)
                    },
                    Place::Note(id),
                )
            }
            _ => {
                let rows = Predicate::Rows(vec![RowId(1)]);
                let portable = PortableInsight {
                    title: "Finding".into(),
                    note: String::new(),
                    rule: Rule::Selection(rows.clone()),
                    view: Default::default(),
                    selected: None,
                    node: None,
                };
                let insight =
                    Insight::new(table, self.member.id, portable, &rows.rows(table).unwrap());
                let (id, first) = (
                    InsightId(rng.r#gen()),
                    Board::first_change(&insight.unwrap(), word).unwrap(),
                );
                self.merge_board(id, vec![first.clone()]);
                (
                    Outgoing {
                        board: Some(id),
                        ..change(word, first)
                    },
                    Place::Note(id),
                )
            }
        };
        self.queue(outgoing);
        place
    }

    fn merge_board(&mut self, id: InsightId, new: Vec<Vec<u8>>) {
        let (board, changes) = self
            .boards
            .entry(id)
            .or_insert_with(|| (Board::open(&new[0]).unwrap(), Vec::new()));
        let new = Vec::from_iter(new.into_iter().filter(|change| !changes.contains(change)));
        board.merge(new.iter().map(Vec::as_slice)).unwrap();
        changes.extend(new);
    }

    /// The outbox survives a reload. The replicas come back with new identities.
    fn reload(&mut self) {
        self.trail = TrailWriter::new(self.member.id);
        for review in self.reviews.values_mut() {
            let saved = std::mem::take(review).save();
            review.merge([&saved[..]]).unwrap();
        }
        for (id, (_, changes)) in std::mem::take(&mut self.boards) {
            self.merge_board(id, changes);
        }
    }

    fn hear(&mut self, output: Output) {
        let Output::Send(message) = output else {
            return self.socket = None;
        };
        match message {
            ToClient::Welcome { .. } => self.send(ToServer::Ready),
            ToClient::Stored { ticket } => self.outbox.retain(|outgoing| outgoing.ticket != ticket),
            ToClient::Refused { ticket, message } => {
                assert_eq!(ticket.as_deref(), Some("bad"), "{message}");
                self.outbox.retain(|outgoing| outgoing.ticket != "bad");
            }
            ToClient::Deferred { .. } => {
                self.send(ToServer::Retry);
                self.send_outbox();
            }
            ToClient::Update(update) => {
                for (key, chunks) in update.own_reviews {
                    let chunks = chunks.iter().map(|chunk| &chunk.0[..]);
                    self.reviews.entry(key).or_default().merge(chunks).unwrap();
                }
                for (id, changes) in update.boards {
                    self.merge_board(id, changes.into_iter().map(|change| change.0).collect());
                }
                self.send(ToServer::Ready);
            }
            other => panic!("{other:?}"),
        }
    }
}

struct Simulation {
    server: Fixture,
    devices: Vec<Device>,
    rng: ChaCha8Rng,
}

impl Simulation {
    fn connect(&mut self, at: usize) {
        let device = &mut self.devices[at];
        if device.socket.is_none() {
            let id = self.server.connect(&device.member);
            device.socket = Some(Socket {
                id,
                up: VecDeque::new(),
                down: VecDeque::new(),
            });
            device.send_outbox();
        }
    }

    /// Whatever is on its way in either direction is lost.
    fn cut(&mut self, at: usize) {
        if let Some(socket) = self.devices[at].socket.take() {
            self.server.engine.disconnect(socket.id);
        }
    }

    fn carry_up(&mut self, at: usize, most: usize) {
        let Some(socket) = &mut self.devices[at].socket else {
            return;
        };
        for message in socket.up.drain(..most.min(socket.up.len())) {
            for _ in
                0..=usize::from(matches!(message, ToServer::Change(_)) && self.rng.gen_bool(0.1))
            {
                self.server.engine.receive(socket.id, message.clone(), NOW);
            }
        }
    }

    fn carry_down(&mut self, at: usize, most: usize) {
        let device = &mut self.devices[at];
        for _ in 0..most {
            match device
                .socket
                .as_mut()
                .and_then(|socket| socket.down.pop_front())
            {
                Some(output) => device.hear(output),
                None => break,
            }
        }
    }

    fn tick(&mut self) {
        self.server.engine.tick(0, NOW);
        for (id, output) in self.server.engine.take_outputs() {
            let mut sockets = self
                .devices
                .iter_mut()
                .filter_map(|device| device.socket.as_mut());
            if let Some(socket) = sockets.find(|socket| socket.id == id) {
                socket.down.push_back(output);
            }
        }
    }

    /// Some of what was not flushed may have reached the disk all the same. What the server had
    /// sent still arrives.
    fn cut_power(&mut self) {
        let mut disk = self.server.memory.disk();
        let reached = self.rng.gen_range(0..=disk.log.unflushed.len());
        let entries = Vec::from_iter(disk.log.unflushed.drain(..reached));
        disk.log.flushed.extend(entries);
        disk.fails_to_flush = false;
        drop(disk);
        self.server.cut_power();
        let sockets = self
            .devices
            .iter_mut()
            .filter_map(|device| device.socket.as_mut());
        sockets.for_each(|socket| socket.down.push_back(Output::HangUp));
    }

    /// A facilitator does something that hangs up every socket, or rewrites the log.
    fn administer(&mut self, turn: usize) {
        (
            self.server.memory.disk().is_full,
            self.server.memory.disk().fails_to_flush,
        ) = (false, false);
        if self.rng.r#gen() {
            let visibility = ["everyone", "facilitator"][turn % 2];
            self.server
                .set_privacy(json!({ "visibility": visibility }))
                .unwrap();
        } else {
            let passer_by = self.server.join(&format!("Passer-by {turn}"), "member");
            self.server
                .execute(&Caller::STEWARD, EraseMember(passer_by.id))
                .unwrap();
        }
    }
}

fn simulate(seed: u64) {
    let mut server = Fixture::new();
    let members = ["Ana", "Bo", "Cy"].map(|name| server.join(name, "facilitator"));
    let table = server.query(&Caller::STEWARD, Precheck::<EraseMember>::default());
    let devices = members
        .iter()
        .flat_map(|member| [Device::new(member), Device::new(member)])
        .collect();
    let mut world = Simulation {
        server,
        devices,
        rng: ChaCha8Rng::seed_from_u64(seed),
    };
    let mut typed = Vec::new();
    for turn in 0..TURNS {
        let (at, most) = (
            world.rng.gen_range(0..world.devices.len()),
            world.rng.gen_range(1..12),
        );
        match world.rng.gen_range(0..200) {
            0..40 => {
                let (word, device) = (format!("<{turn}>"), &mut world.devices[at]);
                let place = device.type_word(&word, &table, &mut world.rng);
                typed.push((device.member.clone(), word, place));
            }
            40..85 => world.carry_up(at, most),
            85..130 => world.carry_down(at, most),
            130..150 => world.tick(),
            150..178 => world.connect(at),
            178..182 => world.cut(at),
            182..186 => {
                world.cut(at);
                world.devices[at].reload();
            }
            186..190 => {
                let device = &mut world.devices[at];
                let beyond_the_table = click(&mut device.trail, "bad", ROWS);
                device.queue(beyond_the_table);
            }
            190..196 => world.server.memory.disk().is_full = most < 4,
            196 => world.server.memory.disk().fails_to_flush = true,
            197 => world.administer(turn),
            _ => world.cut_power(),
        }
        if world.server.engine.is_stopped() {
            world.tick();
            world.cut_power();
        }
    }

    world.server.memory.disk().is_full = false;
    world.cut_power();
    for _ in 0..6 {
        for at in 0..world.devices.len() {
            world.carry_down(at, usize::MAX);
            world.connect(at);
            world.carry_up(at, usize::MAX);
        }
        world.tick();
    }
    assert!(
        world.devices.iter().all(|device| device.outbox.is_empty()),
        "seed {seed}"
    );
    world.cut_power();

    let records = BTreeMap::from_iter(
        members
            .iter()
            .map(|member| (member.id, world.server.record_of(member))),
    );
    for (member, word, place) in typed {
        let record = &records[&member.id];
        let text = match place {
            Place::Step => record["events"].to_string(),
            Place::Comment(key) => {
                let mut reviews = record["opinions"].as_array().unwrap().iter();
                let comment = reviews
                    .find(|of| {
                        of["row"] == key.row.0
                            && of["round"].is_null() == (key.item == ItemId::OVERALL)
                    })
                    .unwrap()["opinion"]["comment"]
                    .clone();
                for device in world
                    .devices
                    .iter()
                    .filter(|device| device.member.id == member.id)
                {
                    assert_eq!(device.reviews[&key].value().comment, comment, "seed {seed}");
                }
                comment.to_string()
            }
            Place::Note(id) => world.server.query(&member.caller, GetInsight(id)).1,
        };
        assert_eq!(
            text.matches(&word).count(),
            1,
            "seed {seed}: {word} in {place:?}"
        );
    }
}

#[test]
fn everything_that_was_typed_is_stored_once_through_cuts_repeats_reloads_and_refusals() {
    (0..SEEDS).for_each(simulate);
}
