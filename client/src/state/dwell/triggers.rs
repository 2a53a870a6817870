//! Decides when the attention display appears by itself: after lingering, when idle, or at
//! intervals.

use sightline_shared::dwell::{Memory, SIDE, Term};

use crate::model::Point;
use crate::model::dwell::Trigger;

/// The display appears once one square of the screen has had this much recent attention.
const THRESHOLD_MS: f64 = 3_000.0;
const PART_PX: f64 = 80.0;
const IDLE_MS: f64 = 8_000.0;
const INTERVAL_MS: f64 = 60_000.0;
const SHOWN_MS: f64 = 4_000.0;

pub struct AutoTrigger {
    /// Recent attention for each square of the screen, whichever chart is there.
    recent: Memory,
    fired_at_ms: f64,
}

impl AutoTrigger {
    pub fn new(now_ms: f64) -> Self {
        Self {
            recent: Memory::default(),
            fired_at_ms: now_ms - SHOWN_MS,
        }
    }

    pub fn attend(&mut self, (x, y): Point, ms: f64, now_ms: f64) {
        self.recent.attend(
            (y / PART_PX) as u32 * SIDE as u32 + (x / PART_PX) as u32,
            ms,
            Some(now_ms),
        );
    }

    /// Tells whether the display should be up now.
    pub fn is_triggered(&mut self, trigger: Trigger, active_at_ms: f64, now_ms: f64) -> bool {
        let fires = match trigger {
            Trigger::Explicit | Trigger::Always => return false,
            Trigger::Idleness => return now_ms - active_at_ms >= IDLE_MS,
            Trigger::Interval => now_ms - self.fired_at_ms >= INTERVAL_MS,
            Trigger::Threshold => self
                .recent
                .recall(Term::ShortTerm, now_ms)
                .any(|(_, ms, _)| ms >= THRESHOLD_MS),
        };
        if fires {
            *self = Self {
                recent: Memory::default(),
                fired_at_ms: now_ms,
            };
        }
        now_ms - self.fired_at_ms < SHOWN_MS
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_trigger_fires_for_its_own_reason_and_then_stops() {
        let mut auto_trigger = AutoTrigger::new(0.0);
        assert_eq!(
            [7_999.0, 8_000.0].map(|now| auto_trigger.is_triggered(Trigger::Idleness, 0.0, now)),
            [false, true]
        );
        assert_eq!(
            [1.0, 56_000.0, 59_999.0, 60_000.0].map(|now| auto_trigger.is_triggered(
                Trigger::Interval,
                0.0,
                now
            )),
            [false, true, true, false]
        );

        let mut auto_trigger = AutoTrigger::new(0.0);
        auto_trigger.attend((10.0, 10.0), 2_900.0, 0.0);
        auto_trigger.attend((500.0, 10.0), 2_900.0, 0.0);
        assert!(!auto_trigger.is_triggered(Trigger::Threshold, 0.0, 0.0));
        auto_trigger.attend((20.0, 20.0), 100.0, 0.0);
        assert!(!auto_trigger.is_triggered(Trigger::Explicit, 0.0, 0.0));
        assert_eq!(
            [0.0, 3_999.0, 4_000.0].map(|now| auto_trigger.is_triggered(
                Trigger::Threshold,
                0.0,
                now
            )),
            [true, true, false]
        );
    }
}
