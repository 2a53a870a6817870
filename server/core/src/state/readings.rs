//! How long each member has read each part of each application.

use std::collections::BTreeMap;

use sightline_shared::ids::{MemberId, RoundId, RowId};
use sightline_shared::reading_time::{Place, Read};

#[derive(Default)]
pub struct Readings {
    milliseconds: BTreeMap<(RowId, MemberId, RoundId), BTreeMap<Place, f64>>,
    /// How many events each member has made.
    counts: BTreeMap<MemberId, u64>,
}

impl Readings {
    pub(super) fn record(&mut self, member: MemberId, read: &Read) {
        let key = (read.row, member, RoundId::at(read.round.saturating_sub(1)));
        *self
            .milliseconds
            .entry(key)
            .or_default()
            .entry(read.place.clone())
            .or_default() += read.ms;
        *self.counts.entry(member).or_default() += 1;
    }

    /// Returns a number that rises whenever one of some members reads.
    pub fn revision(&self, is_counted: impl Fn(MemberId) -> bool) -> u64 {
        self.counts
            .iter()
            .filter(|(member, _)| is_counted(**member))
            .map(|(_, count)| count)
            .sum()
    }

    pub fn seconds(&self, round: RoundId, row: RowId, member: MemberId) -> Option<f64> {
        let places = self.milliseconds.get(&(row, member, round))?;
        Some(places.values().sum::<f64>().round() / 1000.0)
    }

    /// Returns the places of a row that anyone has been to, up to the end of a round.
    pub fn places(
        &self,
        round: RoundId,
        row: RowId,
    ) -> impl Iterator<Item = (MemberId, &Place)> + Clone {
        let of_row = self
            .milliseconds
            .range((row, MemberId(0), RoundId::FIRST)..=(row, MemberId(u64::MAX), round));
        of_row
            .filter(move |(key, _)| key.2 <= round)
            .flat_map(|(key, places)| places.keys().map(|place| (key.1, place)))
    }
}
