//! Gathers what one caller may know of a round, and works out its three stages from that.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use sightline_analysis::fairness::{Measure, Rating, Ratings, agreement, gaps};
use sightline_shared::fairness::{Attention, Fairness, Judgement, MemberFigures, Withheld};
use sightline_shared::groups::Groups;
use sightline_shared::ids::{MemberId, RoundId, RowId};
use sightline_shared::privacy::Others;
use sightline_shared::protocol::Role;
use sightline_shared::review::{ReviewSummary, Scores};
use sightline_shared::table::extent;

use super::attention::{attention, time_by_group};
use super::ratings::RatingsInput;
use super::{Selected, logarithms, median};
use crate::error::Result;
use crate::fits::{Fit, Fits, Terms};
use crate::permissions::Permissions;
use crate::records::Changed;
use crate::state::{RoundState, Workspace};

/// A longer pause between two reviews begins a new sitting.
const SITTING_BREAK_MS: u64 = 30 * 60 * 1000;
/// A shorter sitting has no halves to compare.
const LEAST_SITTING_REVIEWS: usize = 4;
/// Harshness is given for a member who shares at least this many rows with colleagues.
const LEAST_ROWS_FOR_OFFSET: usize = 3;

pub struct Evidence {
    by: Permissions,
    input: RatingsInput,
    protected: BTreeSet<String>,
    summary: ReviewSummary,
    fits: Fits,
    attention: Attention,
    is_late: HashMap<(RowId, MemberId), bool>,
    /// For each ranked row, its readers who have yet to finish, and how many more members could
    /// read it. It is empty unless the caller can deal further readers.
    readers: HashMap<RowId, (usize, usize)>,
    selected: Vec<Selected>,
}

/// Tells whether each review was first scored in the second half of its sitting. Imported ones have no sitting.
fn late_in_sitting(workspace: &Workspace, round: RoundId) -> HashMap<(RowId, MemberId), bool> {
    let (mut scored, mut seen) = (
        BTreeMap::<MemberId, Vec<(i64, RowId)>>::new(),
        HashSet::new(),
    );
    for change in workspace
        .committee
        .changes
        .iter()
        .filter(|change| change.round == round)
    {
        if let (
            Changed::Score {
                member, from: None, ..
            },
            Some(row),
        ) = (&change.what, change.row)
            && change.by == Some(*member)
            && seen.insert((row, *member))
        {
            scored.entry(*member).or_default().push((change.at, row));
        }
    }
    let mut is_late = HashMap::new();
    for (member, reviews) in scored {
        let sittings = reviews.chunk_by(|a, b| a.0.abs_diff(b.0) <= SITTING_BREAK_MS);
        for sitting in sittings.filter(|sitting| sitting.len() >= LEAST_SITTING_REVIEWS) {
            is_late.extend(
                sitting
                    .iter()
                    .enumerate()
                    .map(|(at, &(_, row))| ((row, member), at >= sitting.len() / 2)),
            );
        }
    }
    is_late
}

fn readers(
    workspace: &Workspace,
    state: &RoundState,
    totals: &Ratings,
) -> HashMap<RowId, (usize, usize)> {
    let (readers, panel) = (
        workspace.readers(state),
        BTreeSet::from_iter(workspace.panel(&state.assignment)),
    );
    let mut taken = readers.clone();
    workspace
        .conflicts()
        .into_iter()
        .for_each(|(row, member, _)| _ = taken.entry(row).or_default().insert(member));
    let of_row = |(row, scored): &(RowId, std::ops::Range<usize>)| {
        let pending = readers
            .get(row)
            .map_or(0, BTreeSet::len)
            .saturating_sub(scored.len());
        let taken = taken
            .get(row)
            .into_iter()
            .flatten()
            .filter(|member| panel.contains(member));
        (*row, (pending, panel.len() - taken.count()))
    };
    totals.rows.iter().map(of_row).collect()
}

/// Lists a round's selection, then that of all rounds up to it, and then those of the earlier rounds.
fn selections(
    workspace: &Workspace,
    by: Permissions,
    state: &RoundState,
    summary: &ReviewSummary,
) -> Result<Vec<Selected>> {
    let mut selected = Vec::new();
    for earlier in workspace.committee.rounds()[..=state.id.index()]
        .iter()
        .rev()
    {
        // Each earlier round is followed by another, so only this one's summary is ever needed.
        let of_round = Selected::in_round(workspace, by, earlier, None, || summary.clone())?;
        if !of_round.is_premature(workspace.in_round(by, earlier).visibility.others) {
            let is_widened = selected.is_empty() && earlier.id != RoundId::FIRST;
            let across = is_widened
                .then(|| of_round.clone().since(workspace, by, RoundId::FIRST))
                .transpose()?;
            selected.extend([of_round].into_iter().chain(across));
        }
    }
    Ok(selected)
}

impl Evidence {
    pub(crate) fn gather(
        workspace: &Workspace,
        by: Permissions,
        state: &RoundState,
    ) -> Result<Self> {
        let (input, summary) = (
            RatingsInput::gather(workspace, by, state),
            workspace.review_summary(by, state),
        );
        let selected = selections(workspace, by, state, &summary)?;
        let by = workspace.in_round(by, state);
        let deals = by.role == Role::Facilitator
            && by.visibility.others == Others::Individuals
            && state.round.frozen.is_none();
        Ok(Self {
            by,
            protected: workspace
                .projection(by.visibility)
                .settings
                .protected
                .clone(),
            fits: workspace.fits.clone(),
            attention: attention(workspace, by, state, &input.totals, &input.seconds),
            is_late: late_in_sitting(workspace, state.id),
            readers: if deals {
                readers(workspace, state, &input.totals)
            } else {
                HashMap::new()
            },
            input,
            summary,
            selected,
        })
    }

    pub fn figures(mut self) -> Fairness {
        let (terms, protected) = (
            self.input.terms(),
            Groups::protected(&self.input.table, &self.protected),
        );
        let fit = self.fits.of(std::mem::take(&mut self.input.totals));
        if let Some(me) = self.by.member {
            let times = terms.attributes.iter().map(|groups| {
                (
                    groups.name.clone(),
                    time_by_group(&self.input.seconds, me, groups),
                )
            });
            self.attention.own_groups = times.filter(|(_, groups)| groups.len() > 1).collect();
        }
        Fairness {
            round: self.summary.round,
            withheld: match self.by.visibility.others {
                Others::Nothing => Some(Withheld::Independent),
                Others::Totals => Some(Withheld::TotalsOnly),
                Others::Individuals => None,
            },
            conflicts: self.summary.conflicts.len(),
            members: self.members(&fit, &terms),
            attributes: terms
                .attributes
                .into_iter()
                .map(|groups| groups.name)
                .collect(),
            judgement: self.judgement(&fit, &protected[0]),
            outcomes: self
                .selected
                .iter()
                .map(|selected| selected.impact_on(&protected))
                .collect(),
            attention: self.attention,
        }
    }

    fn members(&self, fit: &Fit, terms: &Terms) -> Vec<MemberFigures> {
        let seconds = &self.input.seconds;
        let time_leans = self
            .fits
            .of(logarithms(seconds))
            .compare(Measure::Time, terms, &|_| None);
        let mut times = BTreeMap::from_iter(seconds.members.iter().zip(time_leans).map(
            |((member, at), compared)| {
                (
                    *member,
                    (
                        median(at.iter().map(|&at| seconds.all[at].value)),
                        compared.leans,
                    ),
                )
            },
        ));
        let is_late = |of: &Rating| self.is_late.get(&(of.row, of.member)).copied();
        let compared = fit
            .ratings
            .members
            .iter()
            .zip(fit.compare(Measure::Score, terms, &is_late));
        let shown = compared
            .enumerate()
            .filter(|(_, (member, _))| self.input.names.contains_key(&member.0));
        let figures = shown.map(|(at, ((member, ratings), compared))| {
            let (median_seconds, time_leans) = times.remove(member).unwrap_or_default();
            let model = fit
                .model
                .as_ref()
                .ok()
                .filter(|_| compared.shared >= LEAST_ROWS_FOR_OFFSET);
            MemberFigures {
                member: *member,
                reviews: ratings.len(),
                shared: compared.shared,
                range: extent(ratings.iter().map(|&at| fit.ratings.all[at].value))
                    .unwrap_or_default(),
                offset: model.map(|model| model.interval(model.offsets[at])),
                spread: compared.spread,
                leans: compared.leans,
                drift: compared.drift,
                median_seconds,
                time_leans,
            }
        });
        figures.collect()
    }

    fn judgement(&mut self, fit: &Fit, protected: &[Groups]) -> Judgement {
        let compares = self.by.visibility.others == Others::Individuals;
        fit.adjust(&mut self.summary);
        let summary = &self.summary;
        let by_means = BTreeSet::from_iter(summary.above_cut(|scores| scores.mean));
        let criteria = self
            .input
            .criteria
            .iter()
            .filter(|_| self.input.criteria.len() > 1);
        let criteria = criteria.map(|(name, ratings)| (name.clone(), agreement(ratings)));
        let rereads = summary.this_round().and_then(|round| {
            let readers = |at: usize| {
                self.readers
                    .get(&fit.ratings.rows[at].0)
                    .copied()
                    .unwrap_or_default()
            };
            Some(fit.cut(round)?.rereads(readers))
        });
        let means = Vec::from_iter(
            summary
                .rows
                .iter()
                .filter_map(|row| Some((row.row, row.scores.as_ref()?.mean))),
        );
        let has_gaps = self.by.visibility.others != Others::Nothing && !means.is_empty();
        Judgement {
            agreement: [("Total".to_owned(), agreement(&fit.ratings))]
                .into_iter()
                .chain(criteria)
                .filter(|_| compares)
                .collect(),
            crossing: summary
                .above_cut(Scores::ranked)
                .iter()
                .filter(|row| !by_means.contains(row))
                .count(),
            rereads: rereads
                .into_iter()
                .flatten()
                .map(|at| fit.ratings.rows[at].0)
                .collect(),
            unadjustable: fit.model.as_ref().err().copied().filter(|_| compares),
            gaps: protected
                .iter()
                .filter(|_| has_gaps)
                .map(|groups| (groups.name.clone(), gaps(groups, &means)))
                .collect(),
        }
    }
}
