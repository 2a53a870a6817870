//! Who may review a row, and who is reading it: conflicts of interest, queues and progress.

use std::collections::{BTreeMap, BTreeSet};

use sightline_shared::ids::{MemberId, RowId};
use sightline_shared::privacy::Others;
use sightline_shared::protocol::{Origin, Role};
use sightline_shared::review::{ConflictSource, Oversight, Progress, Review};
use sightline_shared::round::Assignment;
use sightline_shared::view;

use super::{RoundState, Workspace};
use crate::error::{Error, Result};
use crate::permissions::Permissions;

impl Workspace {
    /// Returns why a member has a conflict of interest on a row, if they have one now.
    pub fn conflict(&self, row: RowId, member: MemberId) -> Option<ConflictSource> {
        let own = self.reviews.get(self.committee.current().id, row, member);
        if self.committee.declared.rows.contains(&(row, member)) {
            Some(ConflictSource::Recorded)
        } else if self.committee.by_rule.contains(&(row, member)) {
            Some(ConflictSource::Rule)
        } else {
            own?.overall().conflict.then_some(ConflictSource::Member)
        }
    }

    /// Returns every conflict of interest that holds now, in the order of the rows.
    pub fn conflicts(&self) -> Vec<(RowId, MemberId, ConflictSource)> {
        let committee = &self.committee;
        let own = self
            .reviews
            .of_round(committee.current().id)
            .filter(|(.., review)| review.overall().conflict);
        let mut pairs = &committee.declared.rows | &committee.by_rule;
        pairs.extend(own.map(|(row, member, _)| (row, member)));
        pairs
            .into_iter()
            .filter_map(|(row, member)| Some((row, member, self.conflict(row, member)?)))
            .collect()
    }

    pub fn is_conflicted(&self, by: Permissions, row: RowId) -> bool {
        by.member
            .is_some_and(|member| self.conflict(row, member).is_some())
    }

    /// Refuses a row that is not in the table, or on which the caller has a conflict of interest.
    pub fn require_no_conflict(&self, by: Permissions, row: RowId) -> Result<()> {
        self.full.table.check_row(row)?;
        if self.is_conflicted(by, row) {
            return Err(Error::ConflictOfInterest(self.row_name(by, row)));
        }
        Ok(())
    }

    /// Whether a member's review of a row is left out of a round, because of a conflict of interest.
    pub fn is_set_aside(&self, state: &RoundState, row: RowId, member: MemberId) -> bool {
        match state.round.frozen {
            Some(_) => state.set_aside.contains(&(row, member)),
            None => self.conflict(row, member).is_some(),
        }
    }

    /// Returns the reviews of a row that count in a round.
    pub fn counted_reviews<'a>(
        &'a self,
        state: &'a RoundState,
        row: RowId,
    ) -> impl Iterator<Item = (MemberId, &'a Review)> + Clone {
        self.reviews
            .of_row(state.id, row)
            .filter(move |&(member, _)| !self.is_set_aside(state, row, member))
    }

    /// Whether a member can still write reviews.
    pub fn is_active(&self, member: MemberId) -> bool {
        self.permissions_of(member)
            .is_ok_and(|of| of.role != Role::Observer)
    }

    /// Returns the members to whom rows can be dealt. Those who have joined since the deal take part
    /// too, but a facilitator has to be chosen.
    pub fn panel(&self, assignment: &Assignment) -> Vec<MemberId> {
        let takes_part = |member: &MemberId| {
            let is_new = !assignment.left_out.contains(member)
                && self.member(*member).is_ok_and(|of| of.role == Role::Member);
            self.is_active(*member)
                && (is_new
                    || assignment
                        .dealing
                        .as_ref()
                        .is_some_and(|dealing| dealing.among.contains(member)))
        };
        self.members.keys().copied().filter(takes_part).collect()
    }

    /// Returns a round's rows, in ascending order.
    pub fn pool(&self, state: &RoundState) -> Vec<RowId> {
        state.pool.clone().unwrap_or_else(|| {
            let rows = view::passing(&self.full.settings.pool).rows(&self.full.table);
            rows.unwrap_or_default().iter().collect()
        })
    }

    /// Returns the rows that a member is to read in a round. One on which they have a conflict is left
    /// out, but stays stored, so that it comes back if the conflict is taken back.
    pub fn queue(&self, state: &RoundState, member: MemberId) -> Vec<RowId> {
        let queue = state
            .assignment
            .queues
            .get(&member)
            .into_iter()
            .flatten()
            .copied();
        queue
            .filter(|&row| state.admits(row) && !self.is_set_aside(state, row, member))
            .collect()
    }

    pub fn has_finished(&self, state: &RoundState, row: RowId, member: MemberId) -> bool {
        self.reviews
            .get(state.id, row, member)
            .is_some_and(|review| state.round.form.is_complete(review))
    }

    /// Whether no more reviews are expected. Without queues, that is known only of imported ones.
    pub fn has_all_reviews(&self, state: &RoundState) -> bool {
        let queues = &state.assignment.queues;
        let is_done = |&member: &MemberId| {
            !self.is_active(member)
                || self
                    .queue(state, member)
                    .into_iter()
                    .all(|row| self.has_finished(state, row, member))
        };
        let is_imported = |member| {
            self.member(member)
                .is_ok_and(|of| of.origin == Origin::Imported)
        };
        match state.round.frozen.is_some() || self.record.privacy.closed {
            true => true,
            false if queues.is_empty() => self
                .reviews
                .of_round(state.id)
                .all(|(_, member, _)| is_imported(member)),
            false => queues.keys().all(is_done),
        }
    }

    /// Returns each row's readers: those who have finished a review of it, and the active members who
    /// have it in their queue.
    pub fn readers(&self, state: &RoundState) -> BTreeMap<RowId, BTreeSet<MemberId>> {
        let mut readers = BTreeMap::<_, BTreeSet<_>>::new();
        for (row, member, review) in self.reviews.of_round(state.id) {
            if state.round.form.is_complete(review) && !self.is_set_aside(state, row, member) {
                readers.entry(row).or_default().insert(member);
            }
        }
        for &member in state
            .assignment
            .queues
            .keys()
            .filter(|&&member| self.is_active(member))
        {
            self.queue(state, member)
                .into_iter()
                .for_each(|row| _ = readers.entry(row).or_default().insert(member));
        }
        readers
    }

    fn short_rows(&self, state: &RoundState) -> Vec<RowId> {
        let Some(dealing) = state
            .assignment
            .dealing
            .as_ref()
            .filter(|_| state.round.frozen.is_none())
        else {
            return Vec::new();
        };
        let (readers, mut rows) = (self.readers(state), self.pool(state));
        rows.retain(|row| readers.get(row).map_or(0, BTreeSet::len) < dealing.readers);
        rows
    }

    /// Under "totals only", a member's count rises at the moment when a row's mean changes, which
    /// would give their score away. So a facilitator then gets only the team's count.
    fn progress(&self, by: Permissions, state: &RoundState) -> Vec<Progress> {
        let each = state.assignment.queues.keys().map(|&member| {
            let queue = self.queue(state, member);
            let rated = queue
                .iter()
                .filter(|&&row| self.has_finished(state, row, member))
                .count();
            Progress {
                member: Some(member),
                dealt: queue.len() as u32,
                rated: rated as u32,
            }
        });
        let each = Vec::from_iter(each.filter(|of| of.dealt > 0));
        if by.visibility.others != Others::Totals {
            return each;
        }
        let team = Progress {
            member: None,
            dealt: each.iter().map(|of| of.dealt).sum(),
            rated: each.iter().map(|of| of.rated).sum(),
        };
        let readers = each.iter().filter_map(|of| of.member).collect();
        Vec::from_iter(by.sees_total(&readers).then_some(team))
    }

    pub(super) fn oversight(
        &self,
        by: Permissions,
        state: &RoundState,
        conflicts: &[(RowId, MemberId, ConflictSource)],
    ) -> Oversight {
        let documents = &self.committee.documents;
        Oversight {
            assignment: state.assignment.clone(),
            progress: self.progress(by, state),
            short: self.short_rows(state),
            declared: self.committee.declared.clone(),
            conflicts: conflicts.to_vec(),
            has_reviews: self.reviews.of_round(state.id).next().is_some(),
            documents: documents.len(),
            rows_with_documents: BTreeSet::from_iter(documents.iter().map(|document| document.row))
                .len(),
            masked_names: self.masked_names(by, state),
        }
    }

    /// A facilitator's screen is often projected in a meeting, so it names rows as members know them.
    fn masked_names(&self, by: Permissions, state: &RoundState) -> Vec<(RowId, String)> {
        if self.committee.discussed.is_none() {
            return Vec::new();
        }
        let reviewed = self.reviews.of_round(state.id).map(|(row, ..)| row);
        BTreeSet::from_iter(reviewed.chain(self.committee.discussed))
            .into_iter()
            .map(|row| (row, self.row_name(by.blinded(), row)))
            .filter(|(row, name)| *name != self.row_name(by, *row))
            .collect()
    }
}
