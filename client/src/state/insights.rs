//! The browser's replicas of the insights' boards.

use std::collections::HashMap;

use leptos::prelude::*;
use sightline_shared::crdt::Board;
use sightline_shared::ids::InsightId;
use sightline_shared::insight::Insight;
use sightline_shared::protocol::ChangeBytes;

use super::context::use_store;
use crate::sync::Link;

#[derive(Default)]
struct Replica {
    /// What the server has sent on this connection.
    confirmed: Vec<ChangeBytes>,
    board: Option<Board>,
}

pub struct Insights {
    link: &'static Link,
    ids: RwSignal<Vec<InsightId>>,
    replicas: RwSignal<HashMap<InsightId, Replica>>,
}

impl Insights {
    pub(super) fn new() -> Self {
        Self {
            link: use_store(),
            ids: RwSignal::default(),
            replicas: RwSignal::default(),
        }
    }

    /// Lists the insights, oldest first.
    pub fn ids(&self) -> Vec<InsightId> {
        self.ids.get()
    }

    /// Every board is about to be sent again from its first change.
    pub(super) fn restart(&self) {
        self.replicas
            .write_untracked()
            .values_mut()
            .for_each(|replica| replica.confirmed.clear());
    }

    pub(super) fn receive(
        &self,
        ids: Option<Vec<InsightId>>,
        changes: Vec<(InsightId, Vec<ChangeBytes>)>,
    ) {
        for (id, changes) in changes {
            let merged = {
                let mut replicas = self.replicas.write();
                let replica = replicas.entry(id).or_default();
                let merged = replica.board.as_mut().is_some_and(|board| {
                    board
                        .merge(changes.iter().map(|change| &change.0[..]))
                        .is_ok()
                });
                replica.confirmed.extend(changes);
                merged
            };
            if !merged {
                self.rebuild(id);
            }
        }
        if let Some(ids) = ids {
            self.replicas
                .write_untracked()
                .retain(|id, _| ids.contains(id));
            self.ids.set(ids);
        }
    }

    /// Makes a board anew from what the server has, and the edits that are still on their way there.
    pub(super) fn rebuild(&self, id: InsightId) {
        let mut replicas = self.replicas.write();
        let Some(replica) = replicas.get_mut(&id) else {
            return;
        };
        let Some(mut board) = replica
            .confirmed
            .first()
            .and_then(|first| Board::open(&first.0).ok())
        else {
            return;
        };
        let unsent = self.link.unacknowledged();
        let unsent = unsent
            .iter()
            .filter(|outgoing| outgoing.board == Some(id))
            .map(|outgoing| &outgoing.change);
        _ = board.merge(
            replica
                .confirmed
                .iter()
                .chain(unsent)
                .map(|change| &change.0[..]),
        );
        replica.board = Some(board);
    }

    pub fn insight(&self, id: InsightId) -> Option<Insight> {
        Some(
            self.replicas
                .read_untracked()
                .get(&id)?
                .board
                .as_ref()?
                .insight()
                .clone(),
        )
    }

    pub fn note(&self, id: InsightId) -> String {
        self.replicas
            .read()
            .get(&id)
            .and_then(|replica| replica.board.as_ref())
            .map(Board::note)
            .unwrap_or_default()
    }

    pub fn write(&self, id: InsightId, text: &str) {
        let change = self
            .replicas
            .write()
            .get_mut(&id)
            .and_then(|replica| replica.board.as_mut()?.write(text).ok()?);
        change
            .into_iter()
            .for_each(|change| self.link.submit(Some(id), change));
    }
}
