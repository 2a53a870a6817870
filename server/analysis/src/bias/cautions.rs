//! Reasons not to take the team's figure at face value.

use sightline_shared::awareness::{Caution, LEAST_INTERACTIONS, Verdict};
use sightline_shared::ids::MemberId;

use super::assessment::Assessment;
use super::attention::Sums;
use super::pool::Pool;
use super::team::AssessedMember;

/// A member carries the team only with at least this share of its interactions.
const CARRYING_SHARE: f64 = 0.5;
/// A member who carries the team also has at least this many times an even share, which matters in
/// a team of two.
const CARRYING_MULTIPLE: f64 = 1.5;
/// Two gaps are opposite when the cosine between them is below this.
const OPPOSITE_COSINE: f64 = -0.3;

/// Returns a caution if one member made most of the team's interactions. `without` assesses the
/// team without a given member.
pub fn carried(
    pool: &Pool,
    team: &Assessment,
    readers: &[AssessedMember],
    without: impl FnOnce(MemberId) -> std::sync::Arc<Assessment>,
) -> Option<Caution> {
    let active = readers.iter().filter(|it| it.assessment.interactions > 0);
    let busiest = active.clone().max_by_key(|it| it.assessment.interactions)?;
    let share = busiest.assessment.interactions as f64 / team.interactions as f64;
    let least = CARRYING_SHARE.max(CARRYING_MULTIPLE / active.count() as f64);
    if team.interactions < LEAST_INTERACTIONS || share < least {
        return None;
    }
    let rest = without(busiest.member);
    let differing = (0..pool.attributes.len()).filter(|&at| rest.leans(at) != team.leans(at));
    Some(Caution::Carried {
        member: busiest.member,
        share: share as f32,
        columns: differing.map(|at| pool.attributes[at].column).collect(),
    })
}

/// Returns a caution if an attribute looks balanced for the team while two members lean opposite
/// ways. It names the most strongly opposed pair.
pub fn cancelling(
    pool: &Pool,
    team: &Assessment,
    readers: &[AssessedMember],
    at: usize,
) -> Option<Caution> {
    if team.findings[at].verdict != Verdict::Balanced {
        return None;
    }
    let leaning = readers.iter().filter(|it| it.assessment.leans(at));
    let gaps: Vec<_> = leaning
        .map(|it| (it, gaps(pool, &it.assessment, at)))
        .collect();
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let pairs = gaps
        .iter()
        .enumerate()
        .flat_map(|(before, (second, theirs))| {
            gaps[..before].iter().filter_map(move |(first, ours)| {
                let pull = dot(ours, theirs);
                let lengths = (dot(ours, ours) * dot(theirs, theirs)).sqrt();
                (pull < OPPOSITE_COSINE * lengths).then_some((pull, [first, second]))
            })
        });
    let (_, pair) = pairs.min_by(|a, b| a.0.total_cmp(&b.0))?;
    let towards = |it: &AssessedMember| Some((it.member, it.assessment.towards(pool, at)?));
    Some(Caution::Cancelling {
        column: pool.attributes[at].column,
        members: [towards(pair[0])?, towards(pair[1])?],
    })
}

/// Returns attention minus target for each category, or the running total at each cut of a scale.
fn gaps(pool: &Pool, assessment: &Assessment, at: usize) -> Vec<f64> {
    let bands = &assessment.bands[at];
    let total = Sums::total(bands).weight as f64;
    let carried = f64::from(pool.attributes[at].ordered);
    let shares = bands.iter().zip(&assessment.targets[at].bands);
    let gaps = shares.scan(0.0, |gap, (band, due)| {
        *gap = *gap * carried + band.weight as f64 / total - due;
        Some(*gap)
    });
    gaps.collect()
}
