//! Round values at which to cut a scale into stretches with about as many rows each.

use sightline_shared::table::{DAY_MS, Kind};

const STRETCHES: usize = 16;
/// A cut may move past one in this many of the rows, to reach a value that reads well in a
/// sentence.
const SLACK_FRACTION: usize = 64;

/// Returns round quantiles of the ascending `values`, unsorted and possibly with repeats. A value
/// equal to a cut belongs to the stretch above the cut.
pub fn round_quantiles(values: &[f64], kind: Kind) -> Vec<f64> {
    let Some(last) = values.len().checked_sub(1) else {
        return Vec::new();
    };
    let slack = values.len() / SLACK_FRACTION;
    let mut cuts = Vec::new();
    for step in 1..STRETCHES {
        let at = step * values.len() / STRETCHES;
        let low = values[at.saturating_sub(slack + 1)];
        let high = values[(at + slack).min(last)];
        if low < high {
            cuts.push(roundest(low, high, kind));
        } else {
            // A value this common gets a stretch of its own.
            cuts.push(low);
            cuts.extend(values.get(values.partition_point(|&value| value <= low)));
        }
    }
    cuts
}

/// The roundest value above `low` and up to `high`.
fn roundest(low: f64, high: f64, kind: Kind) -> f64 {
    let fits = |cut: &f64| low < *cut && *cut <= high;
    if kind == Kind::Date {
        let midnight = |ms: f64| (ms / DAY_MS).floor() * DAY_MS;
        let days = [midnight(low.midpoint(high)), midnight(high)];
        return days.into_iter().find(fits).unwrap_or(high);
    }
    let magnitude = low.abs().max(high.abs()).log10().ceil() as i32;
    let multiples = (0..f64::DIGITS as i32).flat_map(|digits| {
        let exponent = magnitude - digits;
        let power = 10f64.powi(exponent.abs());
        // Dividing by a whole power gives 0.3 where multiplying by 0.1 would not.
        [1.0, 0.5].map(|step| match exponent {
            0.. => (high / power / step).floor() * step * power,
            _ => (high * power / step).floor() * step / power,
        })
    });
    multiples.into_iter().find(fits).unwrap_or(high)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cuts_are_as_round_as_the_gap_allows() {
        let cut = |low, high| roundest(low, high, Kind::Number);
        assert_eq!(cut(24_728_961.0, 26_100_000.0), 25_000_000.0);
        assert_eq!(cut(0.27, 0.31), 0.3);
        assert_eq!(cut(-3.0, 2.0), 0.0);
        assert_eq!(cut(41.0, 42.0), 42.0);
        assert_eq!(
            roundest(1.5 * DAY_MS, 2.2 * DAY_MS, Kind::Date),
            2.0 * DAY_MS
        );
    }
}
