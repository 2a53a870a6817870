//! The first stage: how long reviews took, and what was never opened.

use std::collections::{BTreeMap, BTreeSet};

use sightline_analysis::fairness::{Rating, Ratings};
use sightline_shared::application;
use sightline_shared::fairness::{Attention, BriefReading, GroupTime, Unopened};
use sightline_shared::groups::Groups;
use sightline_shared::ids::{MemberId, RowId};
use sightline_shared::privacy::Others;
use sightline_shared::protocol::Role;

use super::median;
use crate::permissions::Permissions;
use crate::records::Document;
use crate::state::{RoundState, Workspace};

/// A review is scored after a glance if it took less than this share of the median, or these seconds.
const GLANCE_SHARE: f64 = 0.25;
const GLANCE_SECONDS: f64 = 3.0;

/// Returns all of the stage but the caller's time by group. `totals` and `seconds` are of the reviews that they see.
pub fn attention(
    workspace: &Workspace,
    by: Permissions,
    state: &RoundState,
    totals: &Ratings,
    seconds: &Ratings,
) -> Attention {
    let median_seconds = median(seconds.all.iter().map(|of| of.value));
    let oversees = by.role == Role::Facilitator && by.visibility.others == Others::Individuals;
    let longest = GLANCE_SECONDS.max(GLANCE_SHARE * median_seconds.unwrap_or(0.0));
    let glance = |of: &Rating| BriefReading {
        row: of.row,
        member: Some(of.member)
            .filter(|&member| by.sees_figures(&workspace.record.privacy, member)),
        seconds: of.value,
    };
    let mut glances = Vec::from_iter(
        seconds
            .all
            .iter()
            .filter(|of| oversees && of.value < longest)
            .map(glance),
    );
    glances.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    let reader = Reader::new(workspace, by, state);
    let own = totals.all.iter().filter(|of| Some(of.member) == by.member);
    let rows = totals
        .all
        .chunk_by(|a, b| a.row == b.row)
        .filter(|_| oversees);
    Attention {
        is_dealt: !state.assignment.queues.is_empty(),
        reviews: totals.all.len(),
        timed: seconds.all.len(),
        median_seconds,
        glances,
        unopened: rows
            .flat_map(|reviews| reader.unopened_by_all(reviews))
            .collect(),
        own_groups: Vec::new(),
        own_unopened: own
            .flat_map(|of| reader.unopened_by(of.row, of.member))
            .collect(),
    }
}

/// Returns one member's median time on each group that they have reviewed.
pub fn time_by_group(seconds: &Ratings, member: MemberId, groups: &Groups) -> Vec<GroupTime> {
    let mut times = BTreeMap::<usize, Vec<f64>>::new();
    for of in seconds.all.iter().filter(|of| of.member == member) {
        groups
            .of(of.row)
            .into_iter()
            .for_each(|group| times.entry(group).or_default().push(of.value));
    }
    let time = |(group, times): (usize, Vec<f64>)| {
        Some(GroupTime {
            group: groups.labels[group].clone(),
            rows: times.len(),
            median_seconds: median(times)?,
        })
    };
    times.into_iter().filter_map(time).collect()
}

/// Finds what was not opened. Of a review that was imported, or made with the recording paused, that is not known.
struct Reader<'a> {
    workspace: &'a Workspace,
    by: Permissions,
    state: &'a RoundState,
    sections: Vec<&'a sightline_shared::table::Column>,
    documents: BTreeMap<RowId, Vec<&'a Document>>,
}

impl<'a> Reader<'a> {
    fn new(workspace: &'a Workspace, by: Permissions, state: &'a RoundState) -> Self {
        let (projection, mut documents) = (
            workspace.projection(by.visibility),
            BTreeMap::<_, Vec<_>>::new(),
        );
        workspace
            .committee
            .documents
            .iter()
            .for_each(|document| documents.entry(document.row).or_default().push(document));
        Self {
            workspace,
            by,
            state,
            sections: application::sections(&projection.table, &projection.shortened),
            documents,
        }
    }

    fn documents(&self, row: RowId) -> impl Iterator<Item = &'a Document> {
        self.documents.get(&row).into_iter().flatten().copied()
    }

    fn unopened(&self, document: &Document, pages: Vec<usize>) -> Unopened {
        let masker = self
            .workspace
            .masks_for(self.by)
            .map(|masks| masks.masker(document.row));
        Unopened {
            row: document.row,
            name: document.shown_name(masker.as_ref()),
            document: Some(document.id),
            pages,
        }
    }

    fn unopened_by_all(&self, reviews: &[Rating]) -> Vec<Unopened> {
        let (row, readings) = (
            reviews[0].row,
            &self.workspace.projection(self.by.visibility).readings,
        );
        if reviews
            .iter()
            .any(|of| readings.seconds(self.state.id, row, of.member).is_none())
        {
            return Vec::new();
        }
        let is_unopened = |document: &&Document| {
            readings
                .places(self.state.id, row)
                .all(|(_, place)| place.document != Some(document.id))
        };
        self.documents(row)
            .filter(is_unopened)
            .map(|document| self.unopened(document, Vec::new()))
            .collect()
    }

    fn unopened_by(&self, row: RowId, member: MemberId) -> Vec<Unopened> {
        let readings = &self.workspace.projection(self.by.visibility).readings;
        if readings.seconds(self.state.id, row, member).is_none() {
            return Vec::new();
        }
        let places = Vec::from_iter(
            readings
                .places(self.state.id, row)
                .filter(|of| of.0 == member)
                .map(|of| of.1),
        );
        let sections = self.sections.iter().filter(|column| {
            !column.is_missing(row)
                && places
                    .iter()
                    .all(|place| place.section.as_ref() != Some(&column.name))
        });
        let sections = sections.map(|column| Unopened {
            row,
            name: column.name.clone(),
            document: None,
            pages: Vec::new(),
        });
        let documents = self.documents(row).filter_map(|document| {
            let seen = BTreeSet::from_iter(
                places
                    .iter()
                    .filter(|place| place.document == Some(document.id))
                    .map(|place| place.page),
            );
            let unseen = Vec::from_iter(
                (0..document.pages.len()).filter(|&page| !seen.contains(&Some(page as u16))),
            );
            (!unseen.is_empty())
                .then(|| self.unopened(document, if seen.is_empty() { Vec::new() } else { unseen }))
        });
        sections.chain(documents).collect()
    }
}
