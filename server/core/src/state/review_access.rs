//! What each person may know of a round's reviews and decisions. Every page, route and export that
//! shows a review takes it from here.

use std::collections::BTreeSet;

use sightline_analysis::fairness::{Rating, Ratings};
use sightline_shared::form::rounded;
use sightline_shared::ids::{MemberId, RowId};
use sightline_shared::privacy::{Others, Privacy};
use sightline_shared::protocol::Role;
use sightline_shared::review::{
    Review, ReviewSummary, ReviewTotal, RoundReviews, RowReviews, Scores,
};
use sightline_shared::round::Decision;
use sightline_shared::row_set::RowSet;
use sightline_shared::table::extent;
use sightline_shared::view;

use super::{Projection, RoundState, Workspace};
use crate::permissions::Permissions;

fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (count, sum) = values.fold((0u32, 0.0), |(count, sum), value| (count + 1, sum + value));
    (count > 0).then(|| rounded(sum / f64::from(count), 4))
}

/// The first round's pool comes from filters, which may be on a hidden column.
fn shown_pool(by: Permissions, state: &RoundState) -> Option<&Vec<RowId>> {
    state
        .pool
        .as_ref()
        .filter(|_| state.id.index() > 0 || !by.visibility.is_blind)
}

/// For the same reason, the first round ranks every row that has a review.
fn is_ranked(state: &RoundState, row: RowId) -> bool {
    state.id.index() == 0 || state.admits(row)
}

impl Workspace {
    /// Returns someone's permissions for one round. A later round's independent phase hides the
    /// earlier reviews from members, who might anchor on them, but not from facilitators.
    pub fn in_round(&self, mut by: Permissions, state: &RoundState) -> Permissions {
        if state.round.frozen.is_some() && by.role == Role::Facilitator {
            let revealed = Privacy {
                visibility: self.record.privacy.visibility,
                ..Privacy::default()
            };
            by.visibility.others = by
                .visibility
                .others
                .max(revealed.visibility_for(by.role).others);
        }
        by
    }

    fn shown_decision<'a>(
        &self,
        by: Permissions,
        state: &'a RoundState,
        row: RowId,
    ) -> Option<&'a Decision> {
        let is_shown = by.role == Role::Facilitator || by.visibility.others != Others::Nothing;
        state.decisions.get(&row).filter(|_| is_shown)
    }

    /// Returns the reviews of a row that someone may read, with their comments masked as the row is.
    pub fn shown_reviews(&self, by: Permissions, state: &RoundState, row: RowId) -> RoundReviews {
        let by = self.in_round(by, state);
        let mut shown = RoundReviews {
            round: state.id,
            decision: None,
            reviews: Vec::new(),
        };
        if self.is_conflicted(by, row) {
            return shown;
        }
        let seen = self
            .counted_reviews(state, row)
            .filter(|&(member, _)| by.sees(member));
        shown.reviews = seen
            .map(|(member, review)| (member, review.clone()))
            .collect();
        shown.decision = self.shown_decision(by, state, row).cloned();
        if let Some(masks) = self.masks_for(by) {
            let masker = masks.masker(row);
            let others = shown
                .reviews
                .iter_mut()
                .filter(|(member, _)| Some(*member) != by.member);
            let comments = others
                .flat_map(|(_, review)| review.0.values_mut())
                .map(|part| &mut part.comment);
            for text in comments.chain(shown.decision.as_mut().map(|decision| &mut decision.reason))
            {
                *text = masker.apply(text).into_owned();
            }
            // One reason can be given for several rows, and the name that only one of them masks would give that row away.
            if let Some(Decision { reason, .. }) = &mut shown.decision
                && !reason.is_empty()
            {
                *reason = masks.masker_of_all_rows().apply(reason).into_owned();
            }
        }
        shown
    }

    /// Returns what someone with these permissions may know of a round.
    pub fn review_summary(&self, by: Permissions, state: &RoundState) -> ReviewSummary {
        let by = self.in_round(by, state);
        let picks = self
            .reviews
            .of_round(state.id)
            .filter(|&(row, member, review)| {
                review.overall().picked && !self.is_set_aside(state, row, member)
            });
        let sees_picks = by.sees_total(&picks.map(|(_, member, _)| member).collect());
        let reviewed = self.reviews.of_round(state.id).map(|(row, ..)| row);
        let mut rows = BTreeSet::from_iter(reviewed.chain(state.decisions.keys().copied()));
        rows.retain(|&row| !self.is_conflicted(by, row) && is_ranked(state, row));
        let conflicts = self.conflicts();
        let own_conflicts = conflicts
            .iter()
            .copied()
            .filter(|&(_, member, _)| Some(member) == by.member);
        let mut summary = ReviewSummary {
            round: state.id,
            rounds: self
                .committee
                .rounds()
                .iter()
                .map(|state| state.round.clone())
                .collect(),
            pool: shown_pool(by, state).cloned(),
            rows: rows
                .into_iter()
                .filter_map(|row| self.row_summary(by, state, row, sees_picks))
                .collect(),
            queue: by
                .member
                .map(|member| self.queue(state, member))
                .unwrap_or_default(),
            conflicts: own_conflicts
                .map(|(row, _, source)| (row, source))
                .collect(),
            discussed: self.committee.discussed,
            documents_revision: self.committee.documents_revision,
            oversight: (by.role == Role::Facilitator)
                .then(|| self.oversight(by, state, &conflicts)),
        };
        if state.round.is_adjusted && by.visibility.others == Others::Individuals {
            self.fits
                .of(self.ratings(by, state, |review| state.round.form.total(review)))
                .adjust(&mut summary);
        }
        summary
    }

    /// Returns a round's rows, as far as someone may know them.
    pub fn shown_pool(&self, by: Permissions, state: &RoundState) -> RowSet {
        let Projection {
            table, settings, ..
        } = self.projection(by.visibility);
        match shown_pool(by, state) {
            Some(rows) => RowSet::of(table.rows(), rows.iter().copied()),
            None => view::passing(&settings.pool)
                .rows(table)
                .unwrap_or_default(),
        }
    }

    /// Returns a value of each review in a round that someone may read.
    pub fn ratings(
        &self,
        by: Permissions,
        state: &RoundState,
        value: impl Fn(&Review) -> Option<f64>,
    ) -> Ratings {
        let by = self.in_round(by, state);
        let is_shown = |&(row, member, _): &(RowId, MemberId, &Review)| {
            by.sees(member)
                && is_ranked(state, row)
                && !self.is_conflicted(by, row)
                && !self.is_set_aside(state, row, member)
        };
        let shown = self.reviews.of_round(state.id).filter(is_shown);
        shown
            .filter_map(|(row, member, review)| {
                Some(Rating {
                    row,
                    member,
                    value: value(review)?,
                })
            })
            .collect()
    }

    /// Returns how long a review took: as it was recorded, or else as it was imported.
    pub fn reading_seconds(
        &self,
        by: Permissions,
        state: &RoundState,
        row: RowId,
        member: MemberId,
    ) -> Option<f64> {
        let recorded = self
            .projection(by.visibility)
            .readings
            .seconds(state.id, row, member);
        recorded.or_else(|| state.seconds.get(&(row, member)).copied())
    }

    fn row_summary(
        &self,
        by: Permissions,
        state: &RoundState,
        row: RowId,
        sees_picks: bool,
    ) -> Option<RowReviews> {
        let (form, counted) = (
            &state.round.form,
            Vec::from_iter(self.counted_reviews(state, row)),
        );
        let seen = || counted.iter().filter(|(member, _)| by.sees(*member));
        let picks = counted
            .iter()
            .filter(|(member, review)| review.overall().picked && (sees_picks || by.sees(*member)))
            .count();
        let decision = self
            .shown_decision(by, state, row)
            .map(|decision| Decision {
                name: decision.name.clone(),
                reason: if by.visibility.is_blind {
                    String::new()
                } else {
                    decision.reason.clone()
                },
            });
        let decision_edits = decision
            .as_ref()
            .and(state.decision_edits.get(&row))
            .copied()
            .unwrap_or(0);
        let others = seen().filter(|(member, _)| Some(*member) != by.member);
        let total = |&(member, review): &(MemberId, &Review)| ReviewTotal {
            member,
            total: form.total(review).map(|total| rounded(total, 4)),
        };
        let shown = RowReviews {
            row,
            reviews: seen().map(total).collect(),
            scores: scores(by, state, &counted),
            picks: picks as u32,
            is_shortlisted: match state.decisions.is_empty() {
                true => picks > 0,
                false => {
                    decision.as_ref().map(|decision| &decision.name)
                        == state.round.decisions.first()
                }
            },
            decision,
            edits: others.fold(decision_edits, |edits, &(member, _)| {
                edits.wrapping_add(self.reviews.edits(state.id, row, member))
            }),
        };
        (!shown.reviews.is_empty()
            || shown.scores.is_some()
            || picks > 0
            || shown.decision.is_some())
        .then_some(shown)
    }
}

/// Sums up the reviews of one row that have a total, as far as someone may know of them.
fn scores(by: Permissions, state: &RoundState, counted: &[(MemberId, &Review)]) -> Option<Scores> {
    let form = &state.round.form;
    let mut known = Vec::from_iter(
        counted
            .iter()
            .filter_map(|&(member, review)| Some((member, review, form.total(review)?))),
    );
    // A mean of the scores of too few others would give those scores away.
    let seen_mean = |values: Vec<(MemberId, f64)>| {
        let sees_total = by.sees_total(&values.iter().map(|value| value.0).collect());
        mean(
            values
                .into_iter()
                .filter(|value| sees_total || by.sees(value.0))
                .map(|value| value.1),
        )
    };
    if !by.sees_total(&known.iter().map(|of| of.0).collect()) {
        known.retain(|of| by.sees(of.0));
    }
    let (lowest, highest) = extent(known.iter().map(|of| of.2))?;
    let criteria = form.criteria().map(|(item, _)| {
        seen_mean(
            known
                .iter()
                .filter_map(|of| Some((of.0, item.score(of.1)?)))
                .collect(),
        )
    });
    Some(Scores {
        count: known.len() as u32,
        mean: mean(known.iter().map(|of| of.2))?,
        criteria: criteria.collect(),
        spread: (by.visibility.others == Others::Individuals && known.len() > 1)
            .then(|| rounded(highest - lowest, 4)),
        is_disputed: form.total_scale().is_disputed(highest - lowest),
        adjusted: None,
    })
}
