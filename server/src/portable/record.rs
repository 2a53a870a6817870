//! Reads a workspace's record from the store, and writes it out in one of several forms.

use std::collections::BTreeMap;

use petgraph::dot::{Config, Dot};
use serde::Serialize;
use serde_json::json;
use sightline_shared::crdt::Step;
use sightline_shared::event::Event;
use sightline_shared::ids::{MemberId, WorkspaceId};
use sightline_shared::protocol::{ChangeBytes, Origin};
use sightline_shared::provenance::{Node, Provenance};
use sightline_shared::table::Table;

use super::{Manifest, Portable, PortableMember, archive};
use crate::store::{MemberRecord, Store, StoreError, WorkspaceRecord};
use crate::workspace::Chronicle;

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Export {
    /// One portable file, which `sightline import` restores
    Workspace,
    /// Every event, as JSON Lines
    Events,
    /// The provenance graph, for Graphviz
    Dot,
    /// The provenance graph, as JSON
    Json,
}

impl Export {
    /// The end of a file's name, and its media type.
    pub fn file_type(self) -> (&'static str, &'static str) {
        match self {
            Self::Workspace => ("sightline", "application/gzip"),
            Self::Events => ("events.jsonl", "application/x-ndjson"),
            Self::Dot => ("graph.dot", "text/vnd.graphviz"),
            Self::Json => ("graph.json", "application/json"),
        }
    }
}

#[derive(Serialize)]
struct Line<'a> {
    member: &'a str,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    simulated: bool,
    #[serde(flatten)]
    event: &'a Event,
}

struct Record {
    table: Table,
    members: BTreeMap<MemberId, MemberRecord>,
    events: Vec<u8>,
    provenance: Provenance,
}

/// It reads only the store, so a running workspace is not held up.
pub fn export(
    store: &Store,
    workspace: WorkspaceRecord,
    form: Export,
) -> Result<Vec<u8>, StoreError> {
    let record = Record::read(store, workspace.summary.id)?;
    match form {
        Export::Workspace => record
            .portable(store, workspace)?
            .write()
            .map_err(StoreError::Files),
        Export::Events => Ok(record.events),
        Export::Dot => Ok(record.dot().into_bytes()),
        Export::Json => Ok(format!("{:#}\n", record.json()).into_bytes()),
    }
}

impl Record {
    fn read(store: &Store, id: WorkspaceId) -> Result<Self, StoreError> {
        let (table, members): (_, BTreeMap<_, _>) =
            (store.table(id)?, store.members(id)?.into_iter().collect());
        let (mut chronicle, mut events) = (Chronicle::default(), Vec::new());
        for bytes in store.steps(id) {
            let step = Step::decode(&bytes?).map_err(StoreError::damaged)?;
            // Someone may have joined since the members were read.
            let Some(member) = members.get(&step.author) else {
                continue;
            };
            for mut event in chronicle.receive(&step).unwrap_or_default() {
                chronicle.place(&table, (step.author, &member.name), &mut event, 0);
                let line = Line {
                    member: &member.name,
                    simulated: member.origin == Origin::Simulated,
                    event: &event,
                };
                serde_json::to_writer(&mut events, &line).map_err(StoreError::damaged)?;
                events.push(b'\n');
            }
        }
        Ok(Self {
            table,
            members,
            events,
            provenance: chronicle.provenance,
        })
    }

    fn portable(self, store: &Store, workspace: WorkspaceRecord) -> Result<Portable, StoreError> {
        let id = workspace.summary.id;
        let mut members: BTreeMap<_, _> = self
            .members
            .into_iter()
            .map(|(id, record)| {
                (
                    id,
                    PortableMember {
                        record,
                        tokens: Vec::new(),
                    },
                )
            })
            .collect();
        for (token, member) in store.member_tokens(id)? {
            members
                .entry(member)
                .and_modify(|member| member.tokens.push(token.0));
        }
        let mut boards: Vec<(_, Vec<_>)> = Vec::new();
        for change in store.board_changes(id)? {
            let sent = (change.sender, ChangeBytes(change.bytes));
            match boards.iter_mut().find(|(board, _)| *board == change.board) {
                Some((_, changes)) => changes.push(sent),
                None => boards.push((change.board, vec![sent])),
            }
        }
        let (mut listed, mut pictures) = (Vec::new(), Vec::new());
        for picture in store.pictures(id)? {
            if let Some(bytes) = store.picture(id, picture.id)? {
                listed.push(picture);
                pictures.push(bytes);
            }
        }
        let manifest = Manifest {
            pictures: listed,
            format: archive::FORMAT,
            workspace,
            settings: store.settings(id)?,
            members,
            boards,
        };
        Ok(Portable {
            manifest,
            pictures,
            table: self.table,
            original: store.original(id)?,
            events: self.events,
        })
    }

    fn name(&self, id: MemberId) -> String {
        self.members
            .get(&id)
            .map(|member| member.origin.labelled(&member.name))
            .unwrap_or_default()
    }

    fn dot(&self) -> String {
        let words = |_, node: &Node| {
            format!(
                "{}\n{}",
                self.name(node.author),
                self.provenance.label(node, &self.table)
            )
        };
        let labelled = self.provenance.graph().map(words, |_, ()| "");
        Dot::with_attr_getters(
            &labelled,
            &[Config::EdgeNoLabel],
            &|_, _| String::new(),
            &|_, _| "shape = box ".to_owned(),
        )
        .to_string()
    }

    fn json(&self) -> serde_json::Value {
        let graph = &self.provenance;
        let node = |node: &Node| {
            let marks = node.marks.iter().map(|(&id, mark)| json!({ "member": self.name(id), "bookmark": mark.bookmark, "note": mark.note }));
            json!({
                "id": node.id,
                "parent": graph.parent(node.id).map(|parent| parent.id),
                "member": self.name(node.author),
                "at": node.at,
                "label": graph.label(node, &self.table),
                "change": node.change,
                "marks": marks.collect::<Vec<_>>(),
            })
        };
        let paths = graph.paths().iter().map(|(&id, path)| {
            let visits: Vec<_> = path
                .iter()
                .map(|visit| json!({ "node": visit.node, "how": visit.how, "at": visit.at }))
                .collect();
            json!({ "member": self.name(id), "visits": visits })
        });
        json!({ "nodes": graph.nodes().map(node).collect::<Vec<_>>(), "paths": paths.collect::<Vec<_>>() })
    }
}
