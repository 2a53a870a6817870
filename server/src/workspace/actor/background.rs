//! The slower views: patterns and maps on other threads, and the team's picture at a measured pace.

use actix::prelude::*;
use sightline_shared::ids::MemberId;

use super::WorkspaceActor;
use crate::workspace::intent::Finding;

impl WorkspaceActor {
    /// Looks for the patterns behind a member's selection, if they are here and it has changed.
    pub(super) fn seek(&mut self, id: MemberId, context: &mut Context<Self>) {
        let Some(details) = self
            .sockets_of(id)
            .map(|connection| connection.viewer.watch.pattern_details)
            .max()
        else {
            return;
        };
        let member = self.workspace.members.get(&id);
        let Some(search) =
            member.and_then(|member| self.intents.due(&self.workspace.table, id, member, details))
        else {
            return;
        };
        let searching = tokio::task::spawn_blocking(|| search.run()).into_actor(self);
        context.spawn(searching.map(move |finding, actor, context| {
            actor
                .intents
                .finish(id, finding.unwrap_or(Finding::Cancelled));
            actor.workspace.mark_changed(id);
            actor.schedule_updates(context);
            actor.seek(id, context);
        }));
    }

    pub(super) fn draw_maps(&mut self, context: &mut Context<Self>) {
        let watched: Vec<_> = self
            .connections
            .values()
            .flat_map(|connection| connection.viewer.watch.maps)
            .flatten()
            .collect();
        for drawing in self.maps.due(&self.workspace, &watched) {
            let spec = drawing.spec;
            context.spawn(
                tokio::task::spawn_blocking(|| drawing.run())
                    .into_actor(self)
                    .map(move |map, actor, context| {
                        actor.maps.finish(spec, map.ok().flatten());
                        actor.changed(context);
                    }),
            );
        }
    }

    pub(super) fn redraw_team_picture(&mut self, context: &mut Context<Self>) {
        let watched = self
            .connections
            .values()
            .any(|connection| connection.viewer.watch.team_picture);
        if watched
            && self
                .team_picture
                .as_ref()
                .is_none_or(|(_, drawn_at)| *drawn_at < self.workspace.revision)
        {
            self.changed(context);
            self.team_picture =
                Some((self.workspace.tally.team_picture(), self.workspace.revision));
        }
    }
}
