//! What each of a socket's messages does.

use std::time::{Duration, Instant};

use actix::prelude::*;
use sightline_shared::awareness::{Missed, Period, Who};
use sightline_shared::dwell::MAX_BRUSH_CORNERS;
use sightline_shared::ids::{ColumnId, InsightId, MemberId, RowId};
use sightline_shared::privacy::Others;
use sightline_shared::protocol::{
    MAX_HINT_CHARS, PeriodChoice, Preferences, Role, ToClient, ToServer,
};
use sightline_shared::review::Review;
use sightline_shared::settings::{self, Settings};
use sightline_shared::table::Table;
use sightline_shared::view::{MAX_CHARTS, View};

use super::{FromSocket, Push, SocketId, WorkspaceActor};
use crate::allowance::Allowance;
use crate::store::{MemberRecord, Write};
use crate::workspace::{Permissions, Refusal, study};

const MISSED_ROWS: usize = 20;
/// Beyond a burst, one member gets a tenth of their workspace's time at most.
const MEMBERS_SHARE_ONE_IN: u32 = 10;
const BURST: Duration = Duration::from_secs(5);

impl Handler<FromSocket> for WorkspaceActor {
    type Result = ();

    fn handle(&mut self, FromSocket(socket, message): FromSocket, context: &mut Context<Self>) {
        let serve = |actor: &mut Self, context: &mut Context<Self>, message| {
            let (start, sender) = (Instant::now(), actor.connections.get(&socket));
            let Some(member) = sender.map(|connection| connection.viewer.member) else {
                return;
            };
            actor.carry_out(socket, message, context);
            let wait = actor.charge(member, start);
            if !wait.is_zero() {
                actor.push(socket, Push::Rest(wait));
            }
        };
        if matches!(
            message,
            ToServer::Change(_) | ToServer::Ready | ToServer::Point(_)
        ) {
            self.collect(context);
            serve(self, context, message);
        } else {
            self.after_all_steps(context, |actor, context| serve(actor, context, message));
        }
    }
}

impl WorkspaceActor {
    /// Counts the time since `start` against a member, and tells how long they now have to wait.
    pub(super) fn charge(&mut self, member: MemberId, start: Instant) -> Duration {
        let allowance = self
            .allowances
            .entry(member)
            .or_insert_with(|| Allowance::new(BURST, start));
        allowance.spend((start.elapsed() * MEMBERS_SHARE_ONE_IN).min(BURST), start);
        allowance.wait(Instant::now())
    }

    fn carry_out(&mut self, socket: SocketId, message: ToServer, context: &mut Context<Self>) {
        let Some(connection) = self.connections.get_mut(&socket) else {
            return;
        };
        let (member, permissions) = (connection.viewer.member, connection.viewer.permissions);
        let outcome = match message {
            ToServer::Change(outgoing) => {
                return self.receive(socket, permissions, outgoing, context);
            }
            ToServer::Ready => return self.resume(socket, context),
            ToServer::Retry => return connection.is_deferred = false,
            ToServer::Point(pointer) => {
                connection.pointer = pointer.filter(|pointer| {
                    pointer.brush.len() <= MAX_BRUSH_CORNERS
                        && self.workspace.recorded(permissions).is_ok()
                });
                Ok(())
            }
            ToServer::Watch(mut watch) => {
                watch.surfaces.truncate(MAX_CHARTS);
                connection.viewer.watch = watch;
                self.draw_maps(context);
                self.seek(member, context);
                Ok(())
            }
            ToServer::TryTargets(targets) => settings::check_targets(
                &targets,
                &self.workspace.side(permissions.visibility).table,
            )
            .map_err(Refusal::from)
            .and_then(|()| self.amend(member, |record| record.preferences.targets = targets)),
            ToServer::ChoosePeriod(choice) => {
                let period = match choice {
                    PeriodChoice::AllTime => Period::AllTime,
                    PeriodChoice::Recent => Period::Recent,
                    PeriodChoice::FreshStart => Period::Since(
                        self.workspace
                            .side(permissions.visibility)
                            .tally
                            .log()
                            .len(),
                    ),
                };
                self.amend(member, |record| record.preferences.period = period)
            }
            ToServer::Pause(is_paused) => self.amend(member, |record| record.is_paused = is_paused),
            ToServer::AskMissed { for_team, column } => {
                let preferences = connection.viewer.preferences(&self.workspace);
                let missed = self.missed(
                    permissions,
                    if for_team {
                        Who::Team
                    } else {
                        Who::Member(member)
                    },
                    preferences,
                    column,
                );
                self.push(socket, Push::Send(ToClient::Missed(missed)));
                Ok(())
            }
            ToServer::Configure(settings) => self.configure(permissions, &settings),
            ToServer::RemoveInsight(id) => self.remove_insight(permissions, id),
            ToServer::Opine(row, opinion) => match self.opine(permissions, row, opinion) {
                Err(Refusal::Store(error)) => return self.defer(socket, error.to_string()),
                outcome => outcome,
            },
            ToServer::Strike(row) => self.strike(permissions, row),
            ToServer::Deal {
                readers,
                among,
                spread_by,
                only_ratings_count,
            } => self.deal(
                permissions,
                readers,
                &among,
                spread_by.as_deref(),
                only_ratings_count,
            ),
            ToServer::Hint { to, text } => self.hint(permissions, to, text),
            ToServer::Gather(view) => self.gather(permissions, view),
        };
        self.answer(socket, None, outcome);
        self.changed(context);
    }

    fn amend(
        &mut self,
        member: MemberId,
        change: impl FnOnce(&mut MemberRecord),
    ) -> Result<(), Refusal> {
        let mut record = self.record_of(member)?;
        change(&mut record);
        self.commit([Write::Member(member, &record)])?;
        self.workspace.put_member(member, record);
        Ok(())
    }

    fn missed(
        &mut self,
        permissions: Permissions,
        who: Who,
        own: Preferences,
        column: Option<ColumnId>,
    ) -> Missed {
        let side = self.workspace.side_mut(permissions.visibility);
        let preferences = match who {
            Who::Team if !permissions.sees_total(&side.interactors) => return Missed::default(),
            Who::Team if permissions.visibility.others != Others::Individuals => {
                Preferences::default()
            }
            _ => own,
        };
        let column = column.filter(|&asked| side.table.attributes().any(|(id, _)| id == asked));
        side.tally
            .missed(study::lens(who, &preferences), column, MISSED_ROWS)
    }

    /// `deed` completes "only a facilitator can…".
    fn facilitating(&self, permissions: Permissions, deed: &str) -> Result<MemberId, Refusal> {
        permissions
            .require_facilitator(deed)
            .and_then(|()| self.workspace.contributor(permissions))
    }

    fn configure(&mut self, permissions: Permissions, settings: &Settings) -> Result<(), Refusal> {
        self.facilitating(permissions, "change the team's settings")?;
        settings.check(&self.workspace.full.table)?;
        self.commit([Write::Settings(settings)])?;
        Ok(self
            .workspace
            .sides_mut()
            .try_for_each(|side| side.configure(settings))?)
    }

    fn remove_insight(&mut self, permissions: Permissions, id: InsightId) -> Result<(), Refusal> {
        if self.workspace.insight(permissions, id)?.insight().author
            != self.workspace.contributor(permissions)?
        {
            permissions.require_facilitator("remove someone else's insight")?;
        }
        self.commit([Write::RemoveBoard(id)])?;
        self.workspace.boards.remove(id);
        Ok(())
    }

    fn opine(
        &mut self,
        permissions: Permissions,
        row: RowId,
        opinion: Review,
    ) -> Result<(), Refusal> {
        let member = self.workspace.contributor(permissions)?;
        self.workspace
            .full
            .table
            .check_row(row)
            .and(opinion.check())?;
        let queues = opinion
            .conflict
            .then(|| self.workspace.committee.passed_on(row, member))
            .flatten();
        let stored = Some(&opinion).filter(|&opinion| *opinion != Review::default());
        self.commit(
            [Write::Review(row, member, stored)]
                .into_iter()
                .chain(queues.as_ref().map(Write::Queues)),
        )?;
        self.workspace.committee.set(row, member, opinion);
        queues
            .into_iter()
            .for_each(|queues| self.workspace.committee.queues = queues);
        Ok(())
    }

    /// Takes back the picks of those whom the member sees. A facilitator can also take back those in a total.
    fn strike(&mut self, permissions: Permissions, row: RowId) -> Result<(), Refusal> {
        self.workspace.contributor(permissions)?;
        let takes_all = permissions.role == Role::Facilitator
            && self.workspace.committee.shows_shortlist(permissions);
        let picks = self
            .workspace
            .committee
            .of_row(row)
            .filter(|(of, opinion)| opinion.picked && (takes_all || permissions.sees(*of)));
        let unpicked: Vec<_> = picks
            .map(|(of, opinion)| {
                (
                    of,
                    Review {
                        picked: false,
                        ..opinion.clone()
                    },
                )
            })
            .collect();
        self.commit(
            unpicked
                .iter()
                .map(|(of, opinion)| Write::Review(row, *of, Some(opinion))),
        )?;
        unpicked
            .into_iter()
            .for_each(|(of, opinion)| self.workspace.committee.set(row, of, opinion));
        Ok(())
    }

    fn deal(
        &mut self,
        permissions: Permissions,
        readers: usize,
        among: &[MemberId],
        spread_by: Option<&str>,
        only_ratings_count: bool,
    ) -> Result<(), Refusal> {
        self.facilitating(permissions, "deal out the rows")?;
        let queues = self
            .workspace
            .deal(readers, among, spread_by, only_ratings_count)?;
        self.commit([Write::Queues(&queues)])?;
        self.workspace.committee.queues = queues;
        self.workspace.committee.revision += 1;
        Ok(())
    }

    fn tell_others(&self, from: MemberId, to: Option<MemberId>, message: &ToClient) {
        let others = self.connections.values().filter(|connection| {
            connection.viewer.member != from && to.is_none_or(|to| to == connection.viewer.member)
        });
        others.for_each(|connection| connection.outlet.push(Push::Send(message.clone())));
    }

    fn hint(
        &self,
        permissions: Permissions,
        to: Option<MemberId>,
        text: String,
    ) -> Result<(), Refusal> {
        let from = self.facilitating(permissions, "send a hint")?;
        if !(1..=MAX_HINT_CHARS).contains(&text.trim().chars().count()) {
            return Err(Refusal::Invalid(format!(
                "a hint has 1 to {MAX_HINT_CHARS} characters"
            )));
        }
        self.tell_others(
            from,
            to,
            &ToClient::Hint {
                from,
                text: text.trim().to_owned(),
            },
        );
        Ok(())
    }

    fn gather(&self, permissions: Permissions, view: Box<View>) -> Result<(), Refusal> {
        let from = self.facilitating(permissions, "bring everyone to one view")?;
        view.check(&self.workspace.full.table)?;
        // A search or a list of rows could have been made from a hidden column too.
        let is_plain = |blind: &Table| {
            view.check(blind).is_ok() && view.filters.iter().all(|filter| filter.column().is_some())
        };
        if self
            .workspace
            .blind
            .as_ref()
            .is_some_and(|blind| !is_plain(&blind.table))
        {
            return Err(Refusal::Invalid("under blind review, a view that others are brought to cannot use a hidden column, a search or a list of rows".to_owned()));
        }
        self.tell_others(from, None, &ToClient::Gather { from, view });
        Ok(())
    }
}
