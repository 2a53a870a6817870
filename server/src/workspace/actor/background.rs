//! The slower views: patterns and maps on other threads, and the team's picture at a measured pace.

use actix::prelude::*;
use sightline_shared::ids::MemberId;

use super::WorkspaceActor;
use crate::workspace::intent::Finding;

impl WorkspaceActor {
    /// Runs `work` on another thread. Its result is dropped if the workspace is reloaded meanwhile.
    fn away<T: Send + 'static>(
        &self,
        context: &mut Context<Self>,
        work: impl FnOnce() -> T + Send + 'static,
        finish: impl FnOnce(&mut Self, &mut Context<Self>, Option<T>) + 'static,
    ) {
        let generation = self.generation;
        context.spawn(tokio::task::spawn_blocking(work).into_actor(self).map(
            move |outcome, actor, context| {
                if actor.generation == generation {
                    finish(actor, context, outcome.ok());
                }
            },
        ));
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
        let (sight, details) = (viewer.standing.sight, viewer.watch.pattern_details);
        let Some(search) = self.intents.due(self.workspace.side(sight), id, details) else {
            return;
        };
        self.away(
            context,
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
                || drawing.run(),
                move |actor, context, map| {
                    actor.maps.finish(order, map.flatten());
                    actor.changed(context);
                },
            );
        }
    }

    pub(super) fn redraw_team_pictures(&mut self, context: &mut Context<Self>) {
        let viewers = self
            .connections
            .values()
            .map(|connection| &connection.viewer);
        let mut stale: Vec<_> = viewers
            .filter(|viewer| viewer.watch.team_picture)
            .map(|viewer| viewer.standing.sight)
            .collect();
        stale.retain(|sight| {
            self.team_pictures[usize::from(sight.is_blind)]
                .as_ref()
                .is_none_or(|(_, drawn_at)| *drawn_at < self.workspace.revision)
        });
        stale.sort_by_key(|sight| sight.is_blind);
        stale.dedup_by_key(|sight| sight.is_blind);
        if !stale.is_empty() {
            self.changed(context);
        }
        for sight in stale {
            self.team_pictures[usize::from(sight.is_blind)] = Some((
                self.workspace.side_mut(sight).tally.team_picture(),
                self.workspace.revision,
            ));
        }
    }
}
