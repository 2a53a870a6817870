//! Members' opinions of rows and their queues, and what each person may know of them.

use std::collections::{BTreeMap, HashMap};

use sightline_analysis::dealing::{self, Card};
use sightline_shared::awareness::Interaction;
use sightline_shared::bins::Bins;
use sightline_shared::event::Touch;
use sightline_shared::ids::{MemberId, RowId};
use sightline_shared::protocol::Role;
use sightline_shared::review::{Progress, Ratings, Review, ReviewSummary, RowReviews};
use sightline_shared::view;

use super::{Permissions, Refusal, Workspace};
use crate::store::Queues;

const MOST_DEALT_ROWS: usize = 20_000;

#[derive(Clone, Default)]
pub struct Committee {
    opinions: BTreeMap<RowId, BTreeMap<MemberId, Review>>,
    pub queues: Queues,
    /// Rises with every change.
    pub revision: u64,
}

impl Committee {
    pub fn restore(opinions: Vec<(RowId, MemberId, Review)>, queues: Queues) -> Self {
        let mut committee = Self {
            queues,
            ..Self::default()
        };
        opinions
            .into_iter()
            .for_each(|(row, member, opinion)| committee.set(row, member, opinion));
        committee
    }

    pub fn set(&mut self, row: RowId, member: MemberId, opinion: Review) {
        let of_row = self.opinions.entry(row).or_default();
        _ = if opinion == Review::default() {
            of_row.remove(&member)
        } else {
            of_row.insert(member, opinion)
        };
        self.revision += 1;
    }

    pub fn of_row(&self, row: RowId) -> impl Iterator<Item = (MemberId, &Review)> + Clone {
        self.opinions
            .get(&row)
            .into_iter()
            .flatten()
            .map(|(&member, opinion)| (member, opinion))
    }

    pub fn all(&self) -> impl Iterator<Item = (RowId, MemberId, &Review)> {
        self.opinions.keys().flat_map(|&row| {
            self.of_row(row)
                .map(move |(member, opinion)| (row, member, opinion))
        })
    }

    /// The queues once a row has passed from a member with a conflict to whoever has least to read.
    pub fn passed_on(&self, row: RowId, from: MemberId) -> Option<Queues> {
        self.queues
            .get(&from)
            .filter(|queue| queue.contains(&row))?;
        let mut queues = self.queues.clone();
        let is_free = |member: MemberId, queue: &[RowId]| {
            !queue.contains(&row) && self.of_row(row).all(|(of, _)| of != member)
        };
        let heir = queues
            .iter_mut()
            .filter(|(member, queue)| is_free(**member, queue))
            .min_by_key(|(_, queue)| queue.len());
        heir.into_iter().for_each(|(_, queue)| queue.push(row));
        queues
            .entry(from)
            .or_default()
            .retain(|&dealt| dealt != row);
        Some(queues)
    }

    /// The whole shortlist is a total of everyone's picks.
    pub fn shows_shortlist(&self, permissions: Permissions) -> bool {
        permissions.sees_total(
            &self
                .all()
                .filter(|(.., opinion)| opinion.picked)
                .map(|(_, member, _)| member)
                .collect(),
        )
    }

    pub fn review(&self, permissions: Permissions) -> ReviewSummary {
        let sees_shortlist = self.shows_shortlist(permissions);
        let row = |&row: &RowId| {
            let raters = self
                .of_row(row)
                .filter(|(_, opinion)| opinion.rating.is_some())
                .map(|(member, _)| member)
                .collect();
            let sees_total = permissions.sees_total(&raters);
            let known = self
                .of_row(row)
                .filter(|(member, _)| sees_total || permissions.sees(*member));
            let review = RowReviews {
                row,
                reviews: self
                    .of_row(row)
                    .filter(|(member, _)| permissions.sees(*member))
                    .map(|(member, opinion)| (member, opinion.clone()))
                    .collect(),
                ratings: Ratings::of(known.filter_map(|(_, opinion)| opinion.rating)),
                is_shortlisted: self.of_row(row).any(|(member, opinion)| {
                    opinion.picked && (sees_shortlist || permissions.sees(member))
                }),
            };
            (!review.reviews.is_empty() || review.ratings.is_some() || review.is_shortlisted)
                .then_some(review)
        };
        let progress = |(&member, queue): (&MemberId, &Vec<RowId>)| {
            let is_rated = |&&row: &&RowId| {
                self.of_row(row)
                    .any(|(of, opinion)| of == member && opinion.rating.is_some())
            };
            Progress {
                member: Some(member),
                dealt: queue.len() as u32,
                rated: queue.iter().filter(is_rated).count() as u32,
            }
        };
        ReviewSummary {
            rows: self.opinions.keys().filter_map(row).collect(),
            queue: permissions
                .member
                .and_then(|member| self.queues.get(&member))
                .cloned()
                .unwrap_or_default(),
            progress: self
                .queues
                .iter()
                .filter(|_| permissions.role == Role::Facilitator)
                .map(progress)
                .collect(),
        }
    }
}

impl Workspace {
    /// Queues that bring every row of the pool up to `readers`, counting those that it has.
    pub fn deal(
        &self,
        readers: usize,
        among: &[MemberId],
        spread_by: Option<&str>,
        only_ratings_count: bool,
    ) -> Result<Queues, Refusal> {
        let mut among = among.to_vec();
        among.sort_unstable();
        among.dedup();
        among.retain(|&member| {
            self.permissions_of(member)
                .is_ok_and(|permissions| permissions.role != Role::Observer)
        });
        if !(1..=among.len()).contains(&readers) {
            return Err(Refusal::Invalid(format!(
                "each row can get from one reader to as many as take part, which is {}",
                among.len()
            )));
        }
        let table = &self.full.table;
        let pool = view::passing(&self.full.settings.pool).rows(table)?;
        if pool.count() > MOST_DEALT_ROWS {
            return Err(Refusal::Invalid(format!(
                "at most {MOST_DEALT_ROWS} rows can be dealt. Narrow the pool first"
            )));
        }
        let groups = spread_by
            .map(|name| table.named(name))
            .transpose()?
            .map(|column| (column, Bins::for_card(column)));
        let mut looked: HashMap<RowId, Vec<MemberId>> = HashMap::new();
        if !only_ratings_count {
            for Interaction(member, touch) in self.full.tally.log() {
                if let Touch::Look(row) = touch {
                    looked.entry(*row).or_default().push(*member);
                }
            }
        }
        let card = |row: RowId| {
            let having = |test: fn(&Review) -> bool| {
                self.committee
                    .of_row(row)
                    .filter(move |(_, opinion)| test(opinion))
                    .map(|(member, _)| member)
            };
            let conflicted: Vec<MemberId> = having(|opinion| opinion.conflict).collect();
            let mut barred: Vec<MemberId> = looked
                .remove(&row)
                .into_iter()
                .flatten()
                .chain(having(|opinion| opinion.rating.is_some()))
                .chain(conflicted.clone())
                .collect();
            barred.sort_unstable();
            barred.dedup();
            let group = groups
                .as_ref()
                .and_then(|(column, bins)| bins.of_row(column, row))
                .unwrap_or(usize::MAX);
            Card {
                row,
                group,
                readers_wanted: readers.saturating_sub(barred.len() - conflicted.len()),
                barred,
            }
        };
        Ok(dealing::deal(
            pool.iter().map(card).collect(),
            &among,
            self.record.summary.id.0,
        ))
    }
}
