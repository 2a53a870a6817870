//! The work that goes to other threads: patterns, maps and the digest.

use actix::prelude::*;
use sightline_shared::ids::MemberId;

use super::WorkspaceActor;
use crate::background::{self, Lane};
use crate::workspace::digest::{Digest, MOST_UNDIGESTED_EVENTS};
use crate::workspace::intent::Finding;

type Finish = Box<dyn FnOnce(&mut WorkspaceActor, &mut Context<WorkspaceActor>) + Send>;

/// With the actor's generation when the work began.
#[derive(Message)]
#[rtype("()")]
struct Finished(u64, Finish);

impl Handler<Finished> for WorkspaceActor {
    type Result = ();

    fn handle(&mut self, Finished(generation, finish): Finished, context: &mut Context<Self>) {
        if self.generation == generation {
            finish(self, context);
        }
    }
}

impl WorkspaceActor {
    /// Runs `work` on another thread. Its result is dropped if the workspace is reloaded meanwhile.
    fn away<T: Send + 'static>(
        &self,
        context: &mut Context<Self>,
        lane: Lane,
        work: impl FnOnce() -> T + Send + 'static,
        finish: impl FnOnce(&mut Self, &mut Context<Self>, Option<T>) + Send + 'static,
    ) {
        let (generation, actor) = (self.generation, context.address());
        background::run(lane, work, move |outcome| {
            actor.do_send(Finished(
                generation,
                Box::new(|actor, context| finish(actor, context, outcome)),
            ));
        });
    }

    /// Looks for the patterns behind a member's selection, if they are here and it has changed.
    pub(super) fn seek(&mut self, id: MemberId, context: &mut Context<Self>) {
        let Some(viewer) = self
            .sockets_of(id)
            .map(|connection| &connection.viewer)
            .max_by_key(|viewer| viewer.watch.pattern_details)
        else {
            return;
        };
        let (visibility, details) = (viewer.permissions.visibility, viewer.watch.pattern_details);
        let Some(search) = self
            .intents
            .due(self.workspace.side(visibility), id, details)
        else {
            return;
        };
        let lane = if search.is_quick() {
            Lane::Rankings
        } else {
            Lane::Patterns
        };
        self.away(
            context,
            lane,
            || search.run(),
            move |actor, context, finding| {
                actor
                    .intents
                    .finish(id, finding.unwrap_or(Finding::Cancelled));
                actor.workspace.mark_changed(id);
                actor.schedule_updates(context);
                actor.seek(id, context);
            },
        );
    }

    pub(super) fn draw_maps(&mut self, context: &mut Context<Self>) {
        let viewers = self
            .connections
            .values()
            .map(|connection| &connection.viewer);
        let watched: Vec<_> = viewers
            .flat_map(|viewer| {
                viewer
                    .watch
                    .maps
                    .into_iter()
                    .flatten()
                    .map(|spec| (spec, viewer.audience()))
            })
            .collect();
        for drawing in self.maps.due(&self.workspace, &watched) {
            let order = drawing.order;
            self.away(
                context,
                Lane::Maps,
                || drawing.run(),
                move |actor, context, map| {
                    actor.maps.finish(order, map.flatten());
                    actor.changed(context);
                },
            );
        }
    }

    pub(super) fn renew_digest(&mut self, context: &mut Context<Self>) {
        if self.is_digesting || self.workspace.undigested < MOST_UNDIGESTED_EVENTS {
            return;
        }
        (self.is_digesting, self.workspace.undigested) = (true, 0);
        let (store, record) = (self.store.clone(), self.workspace.record.clone());
        let (full, blind) = self.workspace.shared_tables();
        let renew = move || {
            if let Err(error) = Digest::renew(&store, &record, (&full, blind.as_deref())) {
                let workspace = record.summary.id;
                tracing::warn!(%workspace, %error, "no new digest, so it will open more slowly");
            }
        };
        self.away(context, Lane::Digests, renew, |actor, _, _| {
            actor.is_digesting = false;
        });
    }
}
