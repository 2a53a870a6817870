//! A share of time, for work that must not crowd out the rest.

use std::time::{Duration, Instant};

/// A token bucket that refills at a second a second. Work that may have a tenth of the time is
/// charged ten times what it took.
pub struct Allowance {
    burst: Duration,
    /// When all that has been spent will have been earned back.
    whole_at: Instant,
}

impl Allowance {
    pub fn new(burst: Duration, now: Instant) -> Self {
        Self {
            burst,
            whole_at: now,
        }
    }

    pub fn spend(&mut self, cost: Duration, now: Instant) {
        self.whole_at = self.whole_at.max(now) + cost;
    }

    /// How long until there is something to spend again.
    pub fn wait(&self, now: Instant) -> Duration {
        self.whole_at.saturating_duration_since(now + self.burst)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_burst_is_free_and_idleness_saves_up_no_more_than_one() {
        let (start, seconds) = (Instant::now(), Duration::from_secs);
        let mut allowance = Allowance::new(seconds(10), start);
        allowance.spend(seconds(10), start);
        assert_eq!(allowance.wait(start), seconds(0));
        allowance.spend(seconds(3), start);
        assert_eq!(
            [0, 2, 3].map(|later| allowance.wait(start + seconds(later))),
            [3, 1, 0].map(seconds)
        );
        allowance.spend(seconds(12), start + seconds(1000));
        assert_eq!(allowance.wait(start + seconds(1000)), seconds(2));
    }
}
