//! Sorts numbers, durations and times into ranges, which become ordered categories.
//!
//! A range includes its lower edge and leaves out its upper one.

use super::Result;
use super::arithmetic::{is_close, multiple, snapped};
use super::formats::distinct;
use super::operand::{Call, Operand};
use super::value::{MISSING, Order, Scale, Text, Value, map};
use crate::figures;
use crate::table::{MAX_CATEGORIES, Texts};

pub fn call(call: &Call) -> Result<Value<'static>> {
    let (operand, settings) = (&call.arguments[0], &call.arguments[1..]);
    let scale = operand.scale().unwrap_or(Scale::Number).max(Scale::Number);
    let numbers = operand.on_scale(scale)?;
    let setting_scale = match (scale, settings) {
        (Scale::Date, [width]) => {
            return Err(width.error(
                "Dates need two or more edges. To group them by month, write TEXT(date, \"yyyy-mm\").",
            ));
        }
        (Scale::TimeOfDay, [width]) if width.scale().is_some() => Scale::Duration,
        _ => scale,
    };
    let read = |setting: &Operand| match *setting.on_scale(setting_scale)? {
        [number] => Ok(number),
        _ => Err(setting.error("A width or an edge must be the same for every row.")),
    };
    let edges = settings.iter().map(read).collect::<Result<Vec<f64>>>()?;
    let is_whole = |x: &f64| x.is_nan() || x.fract() == 0.0;
    let labeller = Labeller {
        operand,
        scale,
        is_whole: scale == Scale::Number && numbers.iter().chain(&edges).all(is_whole),
    };
    let (labels, codes) = match edges[..] {
        _ if edges.iter().any(|edge| edge.is_nan()) => {
            (Texts::default(), vec![MISSING; numbers.len()])
        }
        [width] if width <= 0.0 => {
            return Err(settings[0].error("The width of a bin must be more than zero."));
        }
        [width] => {
            let bins = map(&numbers, |x| snapped(x / width).floor());
            let found = distinct(&bins, MAX_CATEGORIES);
            let found = found.filter(|(bins, _)| bins.iter().all(|bin| bin.abs() < 1e15));
            let (bins, codes) = found.ok_or_else(|| {
                let most = figures::count(MAX_CATEGORIES);
                settings[0].error(format!(
                    "This makes more than {most} bins. Make them wider."
                ))
            })?;
            let label =
                |&bin: &f64| labeller.between(multiple(bin, width), multiple(bin + 1.0, width));
            (bins.iter().map(label).collect(), codes)
        }
        _ => {
            if let Some(at) = edges.windows(2).position(|pair| pair[0] >= pair[1]) {
                return Err(
                    settings[at + 1].error("Each edge must be greater than the one before.")
                );
            }
            let code = |&x: &f64| match x.is_nan() {
                true => MISSING,
                false => edges.partition_point(|&edge| edge < x || is_close(edge, x)) as u32,
            };
            (labeller.around(&edges), numbers.iter().map(code).collect())
        }
    };
    Ok(Value::Text(Text::new(labels, codes, Order::Ranked)))
}

struct Labeller<'a> {
    operand: &'a Operand<'a>,
    scale: Scale,
    /// Whether the values and the edges are whole numbers, so that a range can name its last value.
    is_whole: bool,
}

impl Labeller<'_> {
    fn show(&self, value: f64) -> String {
        match (self.operand.column, self.scale) {
            (Some(column), _) => column.show(value),
            (_, Scale::Date) => figures::date(value),
            (_, Scale::Duration) => figures::duration(value),
            (_, Scale::TimeOfDay) => figures::time_of_day(value),
            _ => figures::number(value),
        }
    }

    fn between(&self, from: f64, to: f64) -> String {
        let first = self.show(from);
        match self.scale {
            Scale::Date | Scale::TimeOfDay => format!("{first} to before {}", self.show(to)),
            _ if !self.is_whole => format!("{first} to under {}", self.show(to)),
            _ if to - from == 1.0 => first,
            // A dash would run into a minus sign.
            _ if from < 0.0 => format!("{first} to {}", self.show(to - 1.0)),
            _ => format!("{first}–{}", self.show(to - 1.0)),
        }
    }

    /// Names the ranges below, between and above two or more edges.
    fn around(&self, edges: &[f64]) -> Texts {
        let (below, above) = match self.scale {
            Scale::Date | Scale::TimeOfDay => ("Before", "and later"),
            _ => ("Under", "and over"),
        };
        let first = format!("{below} {}", self.show(edges[0]));
        let last = format!("{} {above}", self.show(edges[edges.len() - 1]));
        let between = edges.windows(2).map(|pair| self.between(pair[0], pair[1]));
        [first].into_iter().chain(between).chain([last]).collect()
    }
}
