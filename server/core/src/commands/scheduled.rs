//! A workspace's retention period, and the work that falls due: reminders, the warning and the deletion.

use sightline_shared::administration::{AuditAction, audit_time};
use sightline_shared::api::{Retaining, WARNING_DAYS};
use sightline_shared::protocol::Role;

use crate::error::{Error, Result};
use crate::notices::{Notice, NoticeKind};
use crate::permissions::Requirement;
use crate::records::{Record, Retention};
use crate::request::{Command, Context, Plan};
use crate::state::{DAY_MS, Workspace};

/// However late the warning comes, as when the server was off, this many days follow it.
const LEAST_WARNING_DAYS: u32 = 7;
const MOST_DAYS: u32 = 36_600;

pub struct SetRetention(pub Retaining);

impl Command for SetRetention {
    type Output = ();
    const REQUIREMENT: Requirement = Requirement::Facilitator("set how long the workspace is kept");

    fn plan(self, workspace: &Workspace, context: Context) -> Result<Plan<()>> {
        let Retaining { days } = self.0;
        if days.is_some_and(|days| !(LEAST_WARNING_DAYS..=MOST_DAYS).contains(&days)) {
            return Err(Error::BadParameter(format!(
                "a workspace is kept for {LEAST_WARNING_DAYS} days at least, and for 100 years at most"
            )));
        }
        let mut record = workspace.record.clone();
        record.retention = days.map(|days| Retention {
            delete_at: context.now_ms + i64::from(days) * DAY_MS,
            is_warned: false,
        });
        let entry = context.audit(AuditAction::RetentionChanged, describe(record.retention));
        Plan::append([Record::Workspace(record.into()), entry.into()], ())
    }
}

fn describe(retention: Option<Retention>) -> String {
    retention.map_or("kept until it is deleted".to_owned(), |of| {
        format!("to be deleted at {}", audit_time(of.delete_at))
    })
}

/// Does whatever has fallen due.
pub struct DoScheduledWork {
    /// A workspace that has come back from a backup is warned about anew, so that it is not deleted at once.
    pub is_restored: bool,
}

pub enum ScheduledWork {
    Notify(Vec<Notice>),
    Deleted,
}

impl Command for DoScheduledWork {
    type Output = ScheduledWork;
    const REQUIREMENT: Requirement = Requirement::Steward("run its schedule");

    fn plan(self, workspace: &Workspace, context: Context) -> Result<Plan<ScheduledWork>> {
        let (mut record, now_ms) = (workspace.record.clone(), context.now_ms);
        let (mut records, mut notices) = (Vec::new(), Vec::new());
        if let Some(retention) = &mut record.retention {
            retention.is_warned &= !self.is_restored;
            if retention.is_warned && now_ms >= retention.delete_at {
                return Ok(Plan::Delete(ScheduledWork::Deleted));
            }
            if !retention.is_warned && now_ms >= retention.delete_at - WARNING_DAYS * DAY_MS {
                let at = retention
                    .delete_at
                    .max(now_ms + i64::from(LEAST_WARNING_DAYS) * DAY_MS);
                *retention = Retention {
                    delete_at: at,
                    is_warned: true,
                };
                let detail = format!("warned that it is {}", describe(Some(*retention)));
                records.push(context.audit(AuditAction::RetentionChanged, detail).into());
                let facilitators = workspace
                    .members
                    .iter()
                    .filter(|(_, of)| of.record.role == Role::Facilitator);
                notices.extend(facilitators.filter_map(|(&id, _)| {
                    Notice::new(workspace, id, NoticeKind::Deletion { at })
                }));
            }
        }
        if let Some(period) = workspace
            .next_reminder()
            .filter(|period| period.start <= now_ms)
        {
            let state = workspace.committee.current();
            record.reminded_of = state.round.due.clone().map(|due| (state.id, due));
            if period.contains(&now_ms) {
                notices.extend(reminders(workspace));
            }
        }
        records.push(Record::Workspace(record.into()));
        Plan::append(records, ScheduledWork::Notify(notices))
    }
}

/// Returns a reminder for each reviewer whose queue is not finished.
fn reminders(workspace: &Workspace) -> impl Iterator<Item = Notice> {
    let state = workspace.committee.current();
    state.assignment.queues.keys().filter_map(move |&member| {
        let queue = workspace.queue(state, member).into_iter();
        let left = queue
            .filter(|&row| !workspace.has_finished(state, row, member))
            .count();
        let day = state
            .round
            .due_day()
            .filter(|_| left > 0 && workspace.is_active(member))?;
        Notice::new(workspace, member, NoticeKind::ReviewsDue { left, day })
    })
}
