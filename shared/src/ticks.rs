//! Round positions along a number or date scale, for axes and for bins.

use jiff::civil::Date;

use crate::figures::{self, MONTHS};
use crate::table::{Column, DAY_MS, Kind};
use crate::view::DateUnit;

const MINUTE_MS: f64 = 60_000.0;
const MONTH_MS: f64 = 30.44 * DAY_MS;

/// Round values at even steps. The first is at or below the range and the last is above it.
#[derive(Clone, Debug, PartialEq)]
pub struct Ticks {
    pub values: Vec<f64>,
    step: Step,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Step {
    Number(f64),
    Time {
        ms: f64,
    },
    Months(i32),
    /// Each tick is about the same multiple of the one before.
    Ratio,
}

impl Ticks {
    /// Cuts `low..=high` into about `most` steps or fewer, none shorter than `least`.
    pub fn covering(kind: Kind, (low, high): (f64, f64), most: usize, least: f64) -> Self {
        // A sum can overflow, and no number of steps would reach infinity.
        let (low, high, most) = (
            low.clamp(f64::MIN, f64::MAX),
            high.clamp(f64::MIN, f64::MAX),
            most.max(1) as f64,
        );
        // Dividing first keeps the widest ranges finite. `resolution` keeps neighbouring ticks
        // distinct as floats.
        let resolution = low.abs().max(high.abs()) * 1e-12;
        let rough = (high / most - low / most).max(least).max(resolution);
        let rough = if rough > 1e-300 { rough } else { 1.0 };
        let step = match kind {
            Kind::Date => date_step(rough),
            Kind::Duration => Step::Number(duration_step(rough)),
            _ => Step::Number(round_step(rough)),
        };
        Self::stepped((low, high), step)
    }

    fn stepped((low, high): (f64, f64), step: Step) -> Self {
        let values = match step {
            Step::Number(size) | Step::Time { ms: size } => multiples(low, high, size),
            Step::Months(months) => month_starts(low, high, months),
            Step::Ratio => Vec::new(),
        };
        Self { values, step }
    }

    /// Cuts a range into steps of a chosen width, unless that would take more than `most`.
    pub fn of_width((low, high): (f64, f64), width: f64, most: usize) -> Option<Self> {
        let is_distinct = width > low.abs().max(high.abs()).max(1e-280) * 1e-12 && width < 1e300;
        (is_distinct && (high - low) / width <= most as f64)
            .then(|| Self::stepped((low, high), Step::Number(width)))
    }

    /// Cuts a range of dates into days, months, quarters or years, unless that would take more than `most`.
    pub fn of_unit((low, high): (f64, f64), unit: DateUnit, most: usize) -> Option<Self> {
        let months = |months: i32| (Step::Months(months), f64::from(months) * MONTH_MS);
        let (step, ms) = match unit {
            DateUnit::Day => (Step::Time { ms: DAY_MS }, DAY_MS),
            DateUnit::Month => months(1),
            DateUnit::Quarter => months(3),
            DateUnit::Year => months(12),
            DateUnit::Exact | DateUnit::MonthOfYear => return None,
        };
        let is_on_calendar = low.abs().max(high.abs()) < 1e15;
        (is_on_calendar && (high - low) / ms <= most as f64)
            .then(|| Self::stepped((low, high), step))
    }

    /// Cuts a positive range for a log scale, with the finest of some series that gives about `most` steps or fewer.
    pub fn logarithmic((low, high): (f64, f64), most: usize, series: &[&[f64]]) -> Self {
        let (low, high) = (low.clamp(1e-290, 1e290), high.clamp(1e-290, 1e290));
        let (first, last) = (low.log10().floor() as i32, high.log10().floor() as i32 + 1);
        let (powers, most) = (high.log10() - low.log10(), most.max(1) as f64);
        let finest = series
            .iter()
            .find(|factors| factors.len() as f64 * powers <= most);
        let every = if finest.is_some() {
            1
        } else {
            (powers / most).ceil().max(1.0) as i32
        };
        let of_power = |power: i32| {
            // Parsing gives the very number that a file would, which multiplying does not.
            finest
                .map_or(&[1.0][..], |factors| factors)
                .iter()
                .filter_map(move |factor| format!("{factor}e{power}").parse().ok())
        };
        let all = Vec::<f64>::from_iter(
            (first - every..=last + every)
                .filter(|power| power % every == 0)
                .flat_map(of_power),
        );
        let from = all.partition_point(|&value| value <= low).saturating_sub(1);
        let to = all
            .partition_point(|&value| value <= high)
            .min(all.len() - 1);
        Self {
            values: all[from..=to]
                .iter()
                .map(|value| value.min(f64::MAX))
                .collect(),
            step: Step::Ratio,
        }
    }

    /// Names the step, as in `month`, `2 weeks` or `steps of 5`.
    pub fn step_name(&self, column: &Column) -> String {
        let several = |count: f64, unit: &str| match count as usize {
            1 => unit.to_owned(),
            count => figures::counted(count, unit),
        };
        match self.step {
            Step::Number(size) if column.kind() == Kind::Duration => {
                format!("steps of {}", figures::duration(size))
            }
            Step::Number(size) => format!("steps of {}", column.show_briefly(size)),
            Step::Ratio => "log steps".to_owned(),
            Step::Months(3) => "quarter".to_owned(),
            Step::Months(months @ 12..) => several(f64::from(months / 12), "year"),
            Step::Months(months) => several(months.into(), "month"),
            Step::Time { ms } if ms >= 7.0 * DAY_MS => several(ms / (7.0 * DAY_MS), "week"),
            Step::Time { ms } if ms >= DAY_MS => several(ms / DAY_MS, "day"),
            Step::Time { ms } if ms >= 60.0 * MINUTE_MS => several(ms / (60.0 * MINUTE_MS), "hour"),
            Step::Time { ms } => several(ms / MINUTE_MS, "minute"),
        }
    }

    /// Names the calendar year, quarter, month or day that starts at a tick, if each step is one.
    pub fn period(&self, value: f64) -> Option<String> {
        let moment = figures::moment(value);
        match self.step {
            Step::Months(1 | 12) => Some(self.label(None, value)),
            Step::Months(3) => Some(format!("Q{} {}", (moment.month() + 2) / 3, moment.year())),
            Step::Time { ms } if ms == DAY_MS => Some(figures::day(value)),
            _ => None,
        }
    }

    /// Returns a tick's label, just long enough to tell it from its neighbours.
    pub fn label(&self, column: Option<&Column>, value: f64) -> String {
        let moment = figures::moment(value);
        let month = MONTHS[moment.month() as usize - 1];
        match self.step {
            Step::Number(_) | Step::Ratio
                if let Some(column) = column.filter(|column| column.kind() == Kind::Duration) =>
            {
                column.show(value)
            }
            Step::Number(_) | Step::Ratio => {
                let close = matches!(self.step, Step::Number(size) if size < value.abs() / 200.0);
                let figure = if close {
                    figures::number(value)
                } else {
                    figures::brief(value)
                };
                match column {
                    Some(column) => column.with_unit(figure),
                    None => figure,
                }
            }
            Step::Months(months) if months >= 12 => moment.year().to_string(),
            Step::Months(_) => format!("{month} {}", moment.year()),
            Step::Time { .. } if value % DAY_MS == 0.0 => format!("{} {month}", moment.day()),
            Step::Time { .. } => format!("{:02}:{:02}", moment.hour(), moment.minute()),
        }
    }
}

/// The first of 1, 2, 5, 10, 20… (or their tenths) that is at least `rough`.
fn round_step(rough: f64) -> f64 {
    let power = 10f64.powi(rough.log10().floor() as i32);
    let factor = [1.0, 2.0, 5.0]
        .into_iter()
        .find(|factor| factor * power >= rough * (1.0 - 1e-9));
    (factor.unwrap_or(10.0) * power).min(f64::MAX)
}

/// The first round number of seconds, minutes or hours that is at least `rough` seconds.
fn duration_step(rough: f64) -> f64 {
    const HOUR: f64 = 3600.0;
    let within_an_hour = [1.0, 60.0]
        .into_iter()
        .flat_map(|unit| [1.0, 2.0, 5.0, 10.0, 15.0, 30.0].map(|n| n * unit));
    let mut steps = within_an_hour.chain([1.0, 2.0, 3.0, 6.0, 12.0, 24.0].map(|n| n * HOUR));
    match steps.find(|&step| step >= rough) {
        _ if rough < 1.0 => round_step(rough),
        Some(step) => step,
        None => (round_step(rough / HOUR) * HOUR).min(f64::MAX),
    }
}

fn date_step(rough_ms: f64) -> Step {
    let minutes = [1.0, 5.0, 15.0, 60.0, 180.0, 360.0, 720.0].map(|n| n * MINUTE_MS);
    let days = [1.0, 2.0, 7.0, 14.0].map(|n| n * DAY_MS);
    if let Some(ms) = minutes.into_iter().chain(days).find(|&ms| ms >= rough_ms) {
        return Step::Time { ms };
    }
    let months = [1, 2, 3, 6, 12]
        .into_iter()
        .find(|&n| f64::from(n) * MONTH_MS >= rough_ms);
    Step::Months(
        months.unwrap_or_else(|| 12 * round_step(rough_ms / (12.0 * MONTH_MS)).min(1e4) as i32),
    )
}

fn multiples(low: f64, high: f64, size: f64) -> Vec<f64> {
    // Dividing 3 by 10 gives the same 0.3 as parsing a file does, whereas 3 × 0.1 does not.
    let parts = (1.0 / size).round();
    let divides_one = size < 1.0 && (parts * size - 1.0).abs() < 1e-9;
    let nth = |n: f64| if divides_one { n / parts } else { n * size };
    let mut n = (low / size).floor() + 1.0;
    while nth(n) > low {
        n -= 1.0;
    }
    let mut values = vec![nth(n).max(f64::MIN)];
    while nth(n) <= high {
        n += 1.0;
        values.push(nth(n).min(f64::MAX));
    }
    values
}

fn month_starts(low: f64, high: f64, months: i32) -> Vec<f64> {
    let first = figures::moment(low);
    let mut month =
        (i32::from(first.year()) * 12 + i32::from(first.month()) - 1).div_euclid(months) * months;
    let mut values = Vec::new();
    loop {
        let year = i16::try_from(month.div_euclid(12)).unwrap_or(i16::MAX);
        let start = Date::new(year, month.rem_euclid(12) as i8 + 1, 1);
        let beyond_the_calendar = if values.is_empty() {
            low
        } else {
            high.next_up()
        };
        let value = start.map_or(beyond_the_calendar, |date| {
            figures::milliseconds(date.into())
        });
        values.push(value);
        if value > high && values.len() > 1 {
            return values;
        }
        month += months;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_get_round_steps_that_cover_the_range() {
        assert_eq!(
            Ticks::covering(Kind::Number, (0.3, 0.7), 4, 0.0).values,
            [0.3, 0.4, 0.5, 0.6, 0.7, 0.8]
        );
        assert_eq!(
            Ticks::covering(Kind::Number, (-12.0, 95.0), 3, 0.0).values,
            [-50.0, 0.0, 50.0, 100.0]
        );
        assert_eq!(
            Ticks::covering(Kind::Number, (1.0, 3.0), 10, 1.0).values,
            [1.0, 2.0, 3.0, 4.0]
        );
    }

    #[test]
    fn durations_step_by_the_clock_and_log_scales_by_round_multiples() {
        assert_eq!(
            Ticks::covering(Kind::Duration, (70.0, 150.0), 4, 0.0).values,
            [60.0, 90.0, 120.0, 150.0, 180.0]
        );
        let log = |range, most| Ticks::logarithmic(range, most, &[&[1.0, 2.0, 5.0]]).values;
        assert_eq!(
            log((0.3, 20.0), 8),
            [0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 20.0, 50.0]
        );
        assert_eq!(log((3.0, 4e7), 4), [1.0, 1e2, 1e4, 1e6, 1e8]);
        assert!(log((0.0, f64::MAX), 1).len() >= 2);
        assert_eq!(
            [1e-9, 0.0, -1.0, f64::NAN].map(|width| Ticks::of_width((0.0, 1.0), width, 100)),
            [None, None, None, None]
        );
    }

    #[test]
    fn dates_step_by_the_calendar() {
        let range = ["2023-11-20", "2024-05-02"].map(|day| figures::from_iso_day(day).unwrap());
        let ticks = Ticks::covering(Kind::Date, range.into(), 2, 0.0);
        let labels: Vec<_> = ticks
            .values
            .iter()
            .map(|&value| ticks.label(None, value))
            .collect();
        assert_eq!(labels, ["Oct 2023", "Jan 2024", "Apr 2024", "Jul 2024"]);
    }

    #[test]
    fn extreme_ranges_give_a_few_finite_ticks() {
        for kind in [Kind::Number, Kind::Date] {
            for range in [
                (0.0, 0.0),
                (5.0, 5.0),
                (f64::MIN, f64::MAX),
                (1e17, 1e17 + 16.0),
                (0.0, 1e-310),
            ] {
                let values = Ticks::covering(kind, range, 10, 0.0).values;
                assert!(
                    (2..30).contains(&values.len()),
                    "{kind:?} {range:?}: {values:?}"
                );
                assert!(
                    values.iter().all(|v| v.is_finite()) || range.1 == f64::MAX,
                    "{values:?}"
                );
            }
        }
    }

    #[test]
    fn an_endless_range_has_few_ticks() {
        for range in [
            (0.0, f64::INFINITY),
            (f64::NEG_INFINITY, f64::INFINITY),
            (f64::INFINITY, f64::INFINITY),
        ] {
            assert!(Ticks::covering(Kind::Number, range, 8, 0.0).values.len() <= 12);
        }
    }
}
