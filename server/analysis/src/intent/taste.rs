//! How much likelier each kind of pattern is for one member, from the completions that were accepted and dismissed.

use std::collections::HashMap;

use sightline_shared::pattern::PatternKind;

/// A teammate's response counts for this much of the member's own.
const TEAMMATES_WEIGHT: f64 = 0.3;
/// People often dismiss a completion just because they had finished selecting, so that says less than accepting one.
const DISMISSAL_WEIGHT: f64 = 0.3;
/// No kind becomes more than this many times likelier or less likely, so that a clear selection always wins.
const MOST_FACTOR: f64 = 5.0;

/// How often one member has accepted, and dismissed, each kind.
#[derive(Default)]
pub struct Responses(HashMap<PatternKind, [f64; 2]>);

impl Responses {
    pub fn record(&mut self, kind: PatternKind, is_accepted: bool) {
        self.0.entry(kind).or_default()[usize::from(!is_accepted)] += 1.0;
    }
}

#[derive(Default)]
pub struct Taste(HashMap<PatternKind, [f64; 2]>);

impl Taste {
    pub fn new<'a>(
        own: Option<&'a Responses>,
        teammates: impl Iterator<Item = &'a Responses>,
    ) -> Self {
        let mut taste = Self::default();
        for (responses, weight) in own
            .map(|own| (own, 1.0))
            .into_iter()
            .chain(teammates.map(|theirs| (theirs, TEAMMATES_WEIGHT)))
        {
            for (&kind, [accepted, dismissed]) in &responses.0 {
                let sums = taste.0.entry(kind).or_default();
                *sums = [sums[0] + weight * accepted, sums[1] + weight * dismissed];
            }
        }
        taste
    }

    /// Returns what a kind's prior weight is multiplied by.
    pub(super) fn factor(&self, kind: PatternKind) -> f64 {
        let [accepted, dismissed] = self.0.get(&kind).copied().unwrap_or_default();
        ((1.0 + accepted) / (1.0 + DISMISSAL_WEIGHT * dismissed))
            .clamp(1.0 / MOST_FACTOR, MOST_FACTOR)
    }
}
