//! Adds up the time that someone actively spends on each place of an application.

use std::collections::BTreeMap;

use sightline_shared::reading_time::Place;

/// The watch stops this long after the last key, scroll, touch or movement of the pointer.
const IDLE_MS: f64 = 60_000.0;

/// Times are in milliseconds.
pub struct Stopwatch {
    /// What has been in sight since `counted_to`, each with its share of the time. It is empty while the page is hidden.
    in_sight: Vec<(Place, f64)>,
    counted_to: f64,
    active_at: f64,
    totals: BTreeMap<Place, f64>,
}

impl Stopwatch {
    pub fn new(now: f64) -> Self {
        Self {
            in_sight: Vec::new(),
            counted_to: now,
            active_at: now,
            totals: BTreeMap::new(),
        }
    }

    fn count(&mut self, now: f64) {
        let elapsed =
            now.min(self.active_at + IDLE_MS) - std::mem::replace(&mut self.counted_to, now);
        for (place, share) in self.in_sight.iter().filter(|_| elapsed > 0.0) {
            *self.totals.entry(place.clone()).or_default() += share * elapsed.min(IDLE_MS);
        }
    }

    pub fn note_activity(&mut self, now: f64) {
        self.count(now);
        self.active_at = now;
    }

    pub fn show(&mut self, in_sight: Vec<(Place, f64)>, now: f64) {
        self.count(now);
        self.in_sight = in_sight;
    }

    /// Returns the time that has been counted since the last call.
    pub fn take(&mut self, now: f64) -> BTreeMap<Place, f64> {
        self.count(now);
        std::mem::take(&mut self.totals)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn time_is_shared_among_what_is_in_sight_and_stops_when_idle_or_hidden() {
        let page = |page| Place {
            page: Some(page),
            ..Place::default()
        };
        let mut watch = Stopwatch::new(0.0);
        watch.show(vec![(page(0), 0.75), (page(1), 0.25)], 0.0);
        watch.show(vec![(page(1), 1.0)], 4_000.0);
        watch.note_activity(600_000.0);
        watch.show(Vec::new(), 602_000.0);
        assert_eq!(
            watch.take(620_000.0),
            [(page(0), 3_000.0), (page(1), 59_000.0)].into()
        );
        watch.show(vec![(page(0), 1.0)], 620_000.0);
        assert!(
            watch.take(5.0).is_empty(),
            "a clock that is set back counts nothing"
        );
    }
}
