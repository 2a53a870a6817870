//! The reports, maps and insights that a caller gets, cut to their standing.

use std::collections::HashMap;

use serde_json::Value;
use sightline_analysis::dwell::Grid;
use sightline_shared::crdt::Board;
use sightline_shared::dwell::{DwellLens, Surface};
use sightline_shared::ids::{InsightId, MemberId};
use sightline_shared::protocol::{Origin, Role};

use super::side::Side;
use super::{Permissions, Refusal, Workspace};
use crate::clock;
use crate::report::{self, Contents};

impl Side {
    /// An attention map, which is empty where it would give someone away.
    pub fn grid(
        &self,
        permissions: Permissions,
        surface: &Surface,
        lens: &DwellLens,
        now_ms: f64,
    ) -> Result<Grid, Refusal> {
        let grid = self.dwellings.grid(&self.table, surface, lens, now_ms)?;
        let is_shown = permissions.sees_dwell(
            lens.who,
            &self.dwellings.contributors(Some(surface), lens, now_ms),
        );
        Ok(if is_shown {
            grid
        } else {
            Grid {
                cells: Vec::new(),
                peak: None,
                ..grid
            }
        })
    }
}

impl Workspace {
    /// One that they may not see is as good as gone.
    pub fn insight(&self, permissions: Permissions, id: InsightId) -> Result<&Board, Refusal> {
        let board = self
            .boards
            .get(id)
            .ok()
            .map(|shelved| &shelved.board)
            .filter(|board| self.shows_insight(permissions, board.insight()));
        board.ok_or_else(|| Refusal::Unknown("that insight has been removed".to_owned()))
    }

    /// The members whose exploring they see, with their names as they are and as they are labelled.
    fn shown_members(&self, permissions: Permissions) -> Vec<(MemberId, String, Origin)> {
        let shown = self
            .members
            .iter()
            .filter(|(id, _)| self.shows_exploring(permissions, **id));
        shown
            .map(|(&id, member)| (id, member.record.name.clone(), member.record.origin))
            .collect()
    }

    /// The public report. A team that is withheld is `null`.
    pub fn report(&mut self, permissions: Permissions) -> Result<Value, Refusal> {
        let members = self.shown_members(permissions);
        let side = self.side_mut(permissions.visibility);
        let report = side
            .tally
            .report(members.iter().map(|(id, name, _)| (*id, name.as_str())));
        let mut json =
            serde_json::to_value(&report).map_err(|error| Refusal::Invalid(error.to_string()))?;
        if !permissions.sees_total(&side.interactors) {
            json["team"] = Value::Null;
        }
        let origins: HashMap<&str, Origin> = members
            .iter()
            .map(|(_, name, origin)| (name.as_str(), *origin))
            .collect();
        for member in json["members"].as_array_mut().into_iter().flatten() {
            let origin = member["name"]
                .as_str()
                .and_then(|name| origins.get(name))
                .copied();
            member["imported"] = (origin == Some(Origin::Imported)).into();
            member["simulated"] = (origin == Some(Origin::Simulated)).into();
        }
        Ok(json)
    }

    pub fn labelled_name(&self, id: MemberId) -> String {
        self.members
            .get(&id)
            .map(|member| member.record.origin.labelled(&member.record.name))
            .unwrap_or_default()
    }

    pub fn printable_report(&mut self, permissions: Permissions) -> String {
        let names = self
            .members
            .iter()
            .map(|(&id, member)| {
                (
                    id,
                    self.labelled_name(id)
                        + if member.record.role == Role::Observer {
                            " (observer)"
                        } else {
                            ""
                        },
                )
            })
            .collect();
        let shown = self
            .shown_members(permissions)
            .into_iter()
            .map(|(id, ..)| id)
            .collect();
        let boards = self
            .boards
            .all()
            .iter()
            .map(|shelved| &shelved.board)
            .filter(|board| self.shows_insight(permissions, board.insight()));
        let insights = boards
            .map(|board| (board.insight().clone(), board.note()))
            .collect();
        let privacy = self.record.privacy.clone();
        let (review, summary) = (
            self.committee.review(permissions),
            self.record.summary.clone(),
        );
        let side = self.side_mut(permissions.visibility);
        let contents = Contents {
            title: &summary.name,
            is_simulated: summary.simulated,
            made_at: clock::now_ms(),
            privacy: &privacy,
            table: &side.table,
            settings: &side.settings,
            names,
            shown,
            has_totals: permissions.sees_total(&side.interactors),
            insights,
            review,
        };
        report::html(&contents, &mut side.tally)
    }
}
