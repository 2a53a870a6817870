//! The Team screen: who has read what, and what nobody has.

use std::sync::Arc;

use sightline_shared::awareness::{Glance, Period, ScopeSummary, TeamPicture, Who};
use sightline_shared::ids::MemberId;
use sightline_shared::row_set::RowSet;

use super::assessment::Assessment;
use super::blind_spots::BlindSpots;
use super::cautions;
use super::history::{History, MemberFilter};
use super::pool::Pool;
use super::scopes::Scopes;
use super::target::ResolvedTargets;
use super::usage::Usage;

const MAX_OVERLAPPING_MEMBERS: usize = 12;

/// A member who has done anything.
pub struct AssessedMember {
    pub member: MemberId,
    pub assessment: Arc<Assessment>,
    seen: RowSet,
}

/// A team picture in progress: the members who have been assessed, and those still waiting.
pub struct PendingPicture {
    readers: Vec<AssessedMember>,
    /// The members still to assess. The next one is at the end.
    waiting: Vec<MemberId>,
}

impl PendingPicture {
    pub fn new(history: &History, usage: &Usage) -> Self {
        let mut waiting: Vec<MemberId> = history.members().chain(usage.members()).collect();
        waiting.sort_unstable_by(|a, b| b.cmp(a));
        waiting.dedup();
        Self {
            readers: Vec::new(),
            waiting,
        }
    }

    /// Does one short step of the work. Returns true once only [`picture`] is left to do.
    pub fn advance(
        &mut self,
        pool: &Pool,
        history: &History,
        scopes: &mut Scopes,
        targets: &ResolvedTargets,
    ) -> bool {
        let Some(&member) = self.waiting.last() else {
            return scopes.prepare(pool, history, MemberFilter::Team, Period::AllTime);
        };
        if scopes.prepare(pool, history, MemberFilter::Member(member), Period::AllTime) {
            let scope = scopes.get(pool, history, MemberFilter::Member(member), Period::AllTime);
            self.readers.push(AssessedMember {
                member,
                assessment: scope.assess(pool, targets),
                seen: scope.attention.seen.clone(),
            });
            self.waiting.pop();
        }
        false
    }
}

pub fn picture(
    PendingPicture { readers, .. }: PendingPicture,
    pool: &Pool,
    history: &History,
    usage: &Usage,
    scopes: &mut Scopes,
    blind_spots: &mut BlindSpots,
    targets: &ResolvedTargets,
) -> TeamPicture {
    let scope = scopes.get(pool, history, MemberFilter::Team, Period::AllTime);
    let team = scope.assess(pool, targets);
    let growth = scope.growth();
    let blind_spots = blind_spots.find(pool, &team, &scope.attention.seen);

    let (by_one, by_several) = read_by_one_and_several(pool, &readers);
    let read_by_one = by_one.count() as u32;
    let mut summaries = vec![summary(pool, usage, Who::Team, &team, read_by_one)];
    summaries.extend(readers.iter().map(|it| {
        let alone = it.seen.overlap(&by_one) as u32;
        summary(pool, usage, Who::Member(it.member), &it.assessment, alone)
    }));

    let without = |member| {
        let scope = scopes.get(pool, history, MemberFilter::AllBut(member), Period::AllTime);
        scope.assess(pool, targets)
    };
    let carried = cautions::carried(pool, &team, &readers, without);
    let cancelling =
        (0..targets.len()).filter_map(|at| cautions::cancelling(pool, &team, &readers, at));

    TeamPicture {
        pool_rows: pool.size as u32,
        read_by_one,
        read_by_several: by_several.count() as u32,
        growth,
        summaries,
        overlaps: overlaps(&readers),
        blind_spots,
        cautions: carried.into_iter().chain(cancelling).collect(),
    }
}

fn summary(
    pool: &Pool,
    usage: &Usage,
    who: Who,
    assessment: &Assessment,
    rows_alone: u32,
) -> ScopeSummary {
    let glance = |at: usize| Glance {
        verdict: assessment.findings[at].verdict,
        distance: assessment.scores[at]
            .distance
            .map(|distance| distance as f32),
        towards: assessment.towards(pool, at),
    };
    ScopeSummary {
        who,
        interactions: assessment.interactions,
        rows_seen: assessment.rows_seen,
        rows_alone,
        charted: usage.count(match who {
            Who::Member(member) => Some(member),
            Who::Team => None,
        }),
        attributes: (0..pool.attributes.len()).map(glance).collect(),
    }
}

fn read_by_one_and_several(pool: &Pool, readers: &[AssessedMember]) -> (RowSet, RowSet) {
    let mut by_any = RowSet::none(pool.table.rows());
    let mut by_several = by_any.clone();
    for reader in readers {
        let mut again = reader.seen.clone();
        again.intersect(&by_any);
        by_several.unite(&again);
        by_any.unite(&reader.seen);
    }
    by_any.subtract(&by_several);
    (by_any, by_several)
}

/// Counts the rows that each pair of the most active members have both seen. The lower id of each
/// pair comes first.
fn overlaps(readers: &[AssessedMember]) -> Vec<(MemberId, MemberId, u32)> {
    let mut active: Vec<_> = readers
        .iter()
        .filter(|it| it.assessment.interactions > 0)
        .collect();
    active.sort_by_key(|it| std::cmp::Reverse(it.assessment.interactions));
    active.truncate(MAX_OVERLAPPING_MEMBERS);
    active.sort_by_key(|it| it.member);
    let pairs = active.iter().enumerate().flat_map(|(at, first)| {
        let both = |second: &&AssessedMember| {
            (
                first.member,
                second.member,
                first.seen.overlap(&second.seen) as u32,
            )
        };
        active[at + 1..].iter().map(both)
    });
    pairs.collect()
}
