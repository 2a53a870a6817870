//! Reads a workspace's record from the store, and writes it out in one of several forms.

use std::collections::BTreeMap;

use petgraph::dot::{Config, Dot};
use serde::Serialize;
use serde_json::json;
use sightline_shared::event::Event;
use sightline_shared::ids::MemberId;
use sightline_shared::protocol::{ChangeBytes, Origin};
use sightline_shared::provenance::{Node, Provenance};
use sightline_shared::table::Table;

use super::{Manifest, Portable, PortableMember, archive};
use crate::store::{Grant, MemberRecord, Store, StoreError, WorkspaceRecord};
use crate::workspace::{self, Lineage, Permissions, Workspace};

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
    /// The printable report, as one HTML page
    Report,
}

impl Export {
    /// The end of a file's name, and its media type.
    pub fn file_type(self) -> (&'static str, &'static str) {
        match self {
            Self::Workspace => ("sightline", "application/gzip"),
            Self::Events => ("events.jsonl", "application/x-ndjson"),
            Self::Dot => ("graph.dot", "text/vnd.graphviz"),
            Self::Json => ("graph.json", "application/json"),
            Self::Report => ("html", "text/html; charset=utf-8"),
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

/// As much of it as someone may see.
struct Record {
    table: Table,
    members: BTreeMap<MemberId, MemberRecord>,
    events: Vec<u8>,
    provenance: Provenance,
}

/// It reads only the store, so a running workspace is not held up. The whole workspace is for
/// `Permissions::WHOLE` alone.
pub fn export(
    store: &Store,
    workspace: WorkspaceRecord,
    permissions: Permissions,
    form: Export,
) -> Result<Vec<u8>, StoreError> {
    let record = || Record::read(store, &workspace, permissions);
    Ok(match form {
        Export::Workspace => record()?.portable(store, workspace.clone())?.write()?,
        Export::Events => record()?.events,
        Export::Dot => record()?.dot().into_bytes(),
        Export::Json => format!("{:#}\n", record()?.json()).into_bytes(),
        Export::Report => Workspace::load(store, workspace.summary.id)?
            .printable_report(permissions)
            .into_bytes(),
    })
}

impl Record {
    fn read(
        store: &Store,
        workspace: &WorkspaceRecord,
        permissions: Permissions,
    ) -> Result<Self, StoreError> {
        let id = workspace.summary.id;
        let (whole, members): (_, BTreeMap<_, _>) = (
            store.table(workspace)?,
            store.members(id)?.into_iter().collect(),
        );
        let blind = permissions
            .visibility
            .is_blind
            .then(|| whole.without(&workspace.privacy.hidden))
            .transpose()
            .map_err(|_| StoreError::DamagedWorkspace(id, "its hidden columns".into()))?;
        let (mut lineage, mut events) = (Lineage::default(), Vec::new());
        workspace::replay(store, id, &members, |author, mut event| {
            let member = &members[&author];
            if permissions.sees(author)
                && blind
                    .as_ref()
                    .is_none_or(|blind| workspace::reaches_the_blind(workspace, &event, blind))
            {
                let reach = event.action.reach(blind.as_ref().unwrap_or(&whole));
                lineage.place((author, &member.name), &mut event, reach, 0);
                let line = Line {
                    member: &member.name,
                    simulated: member.origin == Origin::Simulated,
                    event: &event,
                };
                events.extend(
                    serde_json::to_vec(&line)
                        .unwrap_or_default()
                        .into_iter()
                        .chain([b'\n']),
                );
            }
        })?;
        Ok(Self {
            table: blind.unwrap_or(whole),
            members,
            events,
            provenance: lineage.provenance,
        })
    }

    fn portable(
        self,
        store: &Store,
        mut workspace: WorkspaceRecord,
    ) -> Result<Portable, StoreError> {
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
        for (token, grant) in store.grants(id)? {
            if let Grant::Member(member) = grant {
                members
                    .entry(member)
                    .and_modify(|member| member.tokens.push(token.0));
            }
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
        let original = store.original(&workspace)?;
        // A host is known only to one server.
        workspace.owner = None;
        let (settings, opinions, queues) =
            (store.settings(id)?, store.opinions(id)?, store.queues(id)?);
        let manifest = Manifest {
            format: archive::FORMAT,
            workspace,
            settings,
            members,
            pictures: listed,
            boards,
            opinions,
            queues,
        };
        Ok(Portable {
            manifest,
            pictures,
            table: self.table,
            original,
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
            let marks = node.marks.iter().map(|(&id, mark)| {
                let member = self.name(id);
                json!({ "member": member, "bookmark": mark.bookmark, "note": mark.note })
            });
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
