//! Round positions along a number or date scale, for axes and for bins.

use jiff::civil::Date;

use crate::figures::{self, MONTHS};
use crate::table::{Column, DAY_MS, Kind};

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
    Time { ms: f64 },
    Months(i32),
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
        let step = if kind == Kind::Date {
            date_step(rough)
        } else {
            Step::Number(round_step(rough))
        };
        let values = match step {
            Step::Number(size) | Step::Time { ms: size } => multiples(low, high, size),
            Step::Months(months) => month_starts(low, high, months),
        };
        Self { values, step }
    }

    /// Whether each step is one calendar year, month or day, and so is named by its start.
    pub fn are_calendar_units(&self) -> bool {
        [Step::Months(12), Step::Months(1), Step::Time { ms: DAY_MS }].contains(&self.step)
    }

    /// Returns a tick's label, just long enough to tell it from its neighbours.
    pub fn label(&self, column: Option<&Column>, value: f64) -> String {
        let moment = figures::moment(value);
        let month = MONTHS[moment.month() as usize - 1];
        match self.step {
            Step::Number(size) => {
                let close = size < value.abs() / 200.0;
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
    let nth = |n: f64| {
        if size < 1.0 {
            n / (1.0 / size).round()
        } else {
            n * size
        }
    };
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
