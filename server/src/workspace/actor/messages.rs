//! What each of a socket's messages does.

use actix::prelude::*;
use sightline_shared::awareness::{Period, Who};
use sightline_shared::dwell::MAX_BRUSH_CORNERS;
use sightline_shared::ids::{InsightId, MemberId};
use sightline_shared::protocol::{PeriodChoice, Preferences, ToClient, ToServer};
use sightline_shared::settings::{self, Settings};
use sightline_shared::view::MAX_CHARTS;

use super::{FromSocket, Push, WorkspaceActor};
use crate::store::Write;
use crate::workspace::{Poster, Refusal, viewer};

const MISSED_ROWS: usize = 20;

impl Handler<FromSocket> for WorkspaceActor {
    type Result = ();

    fn handle(&mut self, FromSocket(socket, message): FromSocket, context: &mut Context<Self>) {
        const LARGEST_GROUP: usize = 512;
        // Any other request must find the steps that were sent before it.
        if self.unflushed.len() >= LARGEST_GROUP
            || !matches!(
                message,
                ToServer::Change(_) | ToServer::Ready | ToServer::Point(_)
            )
        {
            self.flush(context);
        }
        let Some(connection) = self.connections.get_mut(&socket) else {
            return;
        };
        let member = connection.viewer.member;
        let outcome = match message {
            ToServer::Change(outgoing) => return self.receive(socket, member, outgoing, context),
            ToServer::Ready => {
                connection.ready = true;
                if connection.viewer.is_behind(&self.workspace) {
                    self.schedule_updates(context);
                }
                return;
            }
            ToServer::Point(pointer) => {
                connection.pointer =
                    pointer.filter(|pointer| pointer.brush.len() <= MAX_BRUSH_CORNERS);
                Ok(())
            }
            ToServer::Watch(mut watch) => {
                watch.surfaces.truncate(MAX_CHARTS);
                connection.viewer.watch = watch;
                self.draw_maps(context);
                self.redraw_team_picture(context);
                self.seek(member, context);
                Ok(())
            }
            ToServer::TryTargets(targets) => {
                self.prefer(member, |preferences| preferences.targets = targets)
            }
            ToServer::ChoosePeriod(choice) => {
                let period = match choice {
                    PeriodChoice::AllTime => Period::AllTime,
                    PeriodChoice::Recent => Period::Recent,
                    PeriodChoice::FreshStart => Period::Since(self.workspace.tally.log().len()),
                };
                self.prefer(member, |preferences| preferences.period = period)
            }
            ToServer::Configure(settings) => self.configure(member, settings),
            ToServer::RemoveInsight(id) => self.remove_insight(member, id),
            ToServer::AskMissed { for_team, column } => {
                let preferences = self
                    .workspace
                    .member(member)
                    .map(|member| member.record.preferences.clone());
                let who = if for_team {
                    Who::Team
                } else {
                    Who::Member(member)
                };
                let column = column
                    .filter(|&asked| self.workspace.table.attributes().any(|(id, _)| id == asked));
                preferences.map(|preferences| {
                    let missed = self.workspace.tally.missed(
                        viewer::lens(who, &preferences),
                        column,
                        MISSED_ROWS,
                    );
                    self.push(socket, Push::Send(ToClient::Missed(missed)));
                })
            }
        };
        self.answer(socket, None, outcome);
        self.changed(context);
    }
}

impl WorkspaceActor {
    fn remove_insight(&mut self, member: MemberId, id: InsightId) -> Result<(), Refusal> {
        if self.workspace.boards.get(id)?.board.insight().author != member
            && !self.workspace.is_facilitator(member)
        {
            return Err(Refusal::Forbidden(
                "only its author or a facilitator can remove an insight".to_owned(),
            ));
        }
        self.commit([Write::RemoveBoard(id)])?;
        self.workspace.boards.remove(id);
        Ok(())
    }

    fn prefer(
        &mut self,
        member: MemberId,
        change: impl FnOnce(&mut Preferences),
    ) -> Result<(), Refusal> {
        let mut record = self.workspace.member(member)?.record.clone();
        change(&mut record.preferences);
        settings::check_targets(&record.preferences.targets, &self.workspace.table)?;
        self.commit([Write::Member(member, &record)])?;
        self.workspace.put_member(member, record);
        Ok(())
    }

    fn configure(&mut self, member: MemberId, settings: Settings) -> Result<(), Refusal> {
        self.workspace
            .require_facilitator(Poster::Member(member), "change the team's settings")?;
        settings.check(&self.workspace.table)?;
        self.commit([Write::Settings(&settings)])?;
        self.workspace.tally.set_settings(&settings)?;
        self.workspace.settings = settings;
        Ok(())
    }
}
