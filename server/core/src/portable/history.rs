//! Writes out as much of a workspace's events and provenance graph as someone may see.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::sync::Arc;

use petgraph::dot::{Config, Dot};
use serde::Serialize;
use serde_json::json;
use sightline_shared::event::{Action, Event};
use sightline_shared::ids::MemberId;
use sightline_shared::predicate::Predicate;
use sightline_shared::protocol::Origin;
use sightline_shared::provenance::{Node, Provenance};
use sightline_shared::table::Table;

use crate::error::Result;
use crate::permissions::Permissions;
use crate::records::{MemberRecord, WorkspaceRecord};
use crate::request::Context;
use crate::state::{Lineage, Workspace, is_shown_blind, replay};
use crate::storage::Source;

/// One line of the public event format.
#[derive(Serialize)]
struct Line<'a> {
    member: &'a str,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    simulated: bool,
    #[serde(flatten)]
    event: &'a Event,
}

/// A workspace's events up to one moment. They are read from its log, so another thread can do that
/// without holding the workspace up.
pub struct History {
    pub(super) source: Arc<dyn Source>,
    pub(super) record: WorkspaceRecord,
    /// The table as the reader sees it.
    pub(super) table: Arc<Table>,
    blind_table: Option<Arc<Table>>,
    /// The events of anyone else are left out.
    pub(super) members: BTreeMap<MemberId, MemberRecord>,
    permissions: Permissions,
}

impl History {
    pub(crate) fn new(workspace: &Workspace, permissions: Permissions, context: &Context) -> Self {
        let members = workspace.members.iter();
        Self {
            source: context.source.clone(),
            record: workspace.record.clone(),
            table: workspace.projection(permissions.visibility).table.clone(),
            blind_table: workspace.blind.as_ref().map(|blind| blind.table.clone()),
            members: members.map(|(&id, of)| (id, of.record.clone())).collect(),
            permissions,
        }
    }

    pub fn workspace_name(&self) -> &str {
        &self.record.summary.name
    }

    /// Gives `each` every event that the reader may see, and returns the graph that those make.
    fn read(&self, mut each: impl FnMut(Line) -> Result<()>) -> Result<Provenance> {
        let (by, mut lineage) = (self.permissions, Lineage::default());
        for stored in replay(&*self.source, |id| Some(&*self.members.get(&id)?.name)) {
            let (author, mut event) = stored?;
            let is_read = matches!(event.action, Action::Read(_));
            if !by.sees(author)
                || (is_read && !by.sees_figures(&self.record.privacy, author))
                || (by.visibility.is_blind && !is_shown_blind(&self.record, &event, &self.table))
            {
                continue;
            }
            if event.check(&self.table).is_err() && !self.fit(&mut event) {
                continue;
            }
            let (member, reach) = (&self.members[&author], event.action.reach(&self.table));
            lineage.place((author, &member.name), &mut event, reach, 0);
            each(Line {
                member: &member.name,
                simulated: member.origin == Origin::Simulated,
                event: &event,
            })?;
        }
        Ok(lineage.provenance)
    }

    /// Blind work can name a category that only the masked table has, and could then not be imported.
    /// This restates such an event for the whole table, and returns whether that was possible.
    fn fit(&self, event: &mut Event) -> bool {
        let table = &self.table;
        match &mut event.action {
            Action::HoverGroup { rows, .. } | Action::Select { rows } => {
                let seen = self
                    .blind_table
                    .as_ref()
                    .and_then(|blind| rows.rows(blind).ok());
                *rows = seen.as_ref().map(Predicate::listing).unwrap_or_default();
            }
            Action::View { view } => view.fit_to(table),
            _ => {}
        }
        event.check(table).is_ok()
    }

    /// Writes the events as JSON Lines, and returns how many bytes that took.
    pub fn write_events(&self, mut out: impl Write) -> Result<u64> {
        let mut size = 0;
        self.read(|line| {
            let mut json = serde_json::to_vec(&line).map_err(io::Error::from)?;
            json.push(b'\n');
            size += json.len() as u64;
            Ok(out.write_all(&json)?)
        })?;
        out.flush()?;
        Ok(size)
    }

    fn name(&self, id: MemberId) -> String {
        let member = self.members.get(&id);
        member.map_or_else(String::new, |member| member.origin.labelled(&member.name))
    }

    /// Writes the provenance graph in Graphviz's language.
    pub fn write_dot(&self, mut out: impl Write) -> Result<()> {
        let graph = self.read(|_| Ok(()))?;
        let words = |_, node: &Node| {
            let (author, label) = (self.name(node.author), graph.label(node, &self.table));
            format!("{author}\n{label}")
        };
        let labelled = graph.graph().map(words, |_, ()| "");
        let dot = Dot::with_attr_getters(
            &labelled,
            &[Config::EdgeNoLabel],
            &|_, _| String::new(),
            &|_, _| "shape = box ".to_owned(),
        );
        Ok(write!(out, "{dot}").and_then(|()| out.flush())?)
    }

    /// Writes the provenance graph, and each member's path through it, as JSON.
    pub fn write_json(&self, mut out: impl Write) -> Result<()> {
        let graph = self.read(|_| Ok(()))?;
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
        let (nodes, paths) = (
            Vec::from_iter(graph.nodes().map(node)),
            Vec::from_iter(paths),
        );
        let json = json!({ "nodes": nodes, "paths": paths });
        Ok(writeln!(out, "{json:#}").and_then(|()| out.flush())?)
    }
}
