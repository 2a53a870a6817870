//! Sums, means, counts and ranks: across a row, down the whole table, or within groups.

use std::borrow::Cow;
use std::hash::Hash;

use foldhash::HashMap;

use super::Result;
use super::arithmetic::is_close;
use super::comparison::{Comparison, compare};
use super::operand::{Call, Operand, common_scale};
use super::value::{MISSING, Scale, Text, Value, at, length, map, zip};

#[derive(Clone, Copy, PartialEq)]
enum Statistic {
    Sum,
    Mean,
    Median,
    Min,
    Max,
    StandardDeviation,
    Count,
}

impl Statistic {
    fn named(name: &str) -> Option<Self> {
        Some(match name {
            "SUM" => Self::Sum,
            "AVERAGE" => Self::Mean,
            "MEDIAN" => Self::Median,
            "MIN" => Self::Min,
            "MAX" => Self::Max,
            "STDEV" => Self::StandardDeviation,
            "COUNT" => Self::Count,
            _ => return None,
        })
    }

    /// Works out the statistic of numbers of which none is missing. It may reorder them.
    fn of(self, numbers: &mut [f64]) -> f64 {
        let count = numbers.len() as f64;
        let mean = |numbers: &[f64]| sum(numbers.iter().copied()) / count;
        let greatest = |numbers: &[f64]| numbers.iter().copied().fold(f64::NAN, f64::max);
        match self {
            Self::Count => count,
            _ if numbers.is_empty() => f64::NAN,
            Self::Sum => sum(numbers.iter().copied()),
            Self::Mean => mean(numbers),
            Self::Min => numbers.iter().copied().fold(f64::NAN, f64::min),
            Self::Max => greatest(numbers),
            Self::Median => {
                let (half, is_even) = (numbers.len() / 2, numbers.len().is_multiple_of(2));
                let (lower, middle, _) = numbers.select_nth_unstable_by(half, f64::total_cmp);
                if is_even {
                    middle.midpoint(greatest(lower))
                } else {
                    *middle
                }
            }
            Self::StandardDeviation => {
                let mean = mean(numbers);
                (sum(numbers.iter().map(|x| (x - mean).powi(2))) / (count - 1.0)).sqrt()
            }
        }
    }

    /// Returns the scale on which some operands are read, which is also the result's.
    fn scale(self, operands: &[Operand]) -> Scale {
        match (self, common_scale(operands)) {
            (Self::Count, _) | (_, None | Some(Scale::Condition)) => Scale::Number,
            (Self::Sum | Self::StandardDeviation, Some(Scale::Date)) => Scale::Number,
            (Self::Sum | Self::StandardDeviation, Some(Scale::TimeOfDay)) => Scale::Duration,
            (_, Some(scale)) => scale,
        }
    }

    /// Reads an operand. What a count passes over, including a condition that fails, becomes NaN.
    fn read<'a>(self, operand: &'a Operand, scale: Scale) -> Result<Cow<'a, [f64]>> {
        let only = |flags: &[f64], kept| map(flags, |x| if x == kept { 1.0 } else { f64::NAN });
        match (self, operand.scale()) {
            (Self::Count, Some(Scale::Condition)) => Ok(only(&operand.numbers()?, 1.0).into()),
            (Self::Count, _) => Ok(only(&operand.blanks(), 0.0).into()),
            _ => operand.on_scale(scale),
        }
    }
}

/// Adds with Neumaier's compensation, so that the error does not grow with the number of rows.
fn sum(numbers: impl Iterator<Item = f64>) -> f64 {
    let (total, lost) = numbers.fold((0.0, 0.0), |(total, lost): (f64, f64), x| {
        let (large, small) = if total.abs() >= x.abs() {
            (total, x)
        } else {
            (x, total)
        };
        (total + x, lost + ((large - (total + x)) + small))
    });
    total + lost
}

/// Whether a call works across each row, and not down the table.
pub fn is_by_row(name: &str, arguments: &[Operand]) -> bool {
    let is_across = arguments.len() > 1 || arguments.first().is_some_and(|only| only.is_constant);
    is_across && Statistic::named(name).is_some()
}

pub fn call(call: &Call) -> Result<Value<'static>> {
    let arguments = call.arguments;
    let name = call.name.trim_start_matches("GROUP");
    let Some(statistic) = Statistic::named(name.trim_end_matches("IF")) else {
        return match call.name {
            "RANK" => rank(call),
            "ROW" => Ok(Value::new(
                Scale::Number,
                (1..=call.rows).map(|row| row as f64).collect(),
            )),
            _ => Err(call.unknown()),
        };
    };
    if is_by_row(call.name, arguments) {
        return by_row(call, statistic);
    }
    if call.name.ends_with("IF") {
        return matching(call, statistic);
    }
    if call.name == "GROUPCOUNT" || arguments.is_empty() {
        let counts = Groups::new(arguments, call.rows)?.totals(statistic, &[1.0]);
        return Ok(Value::new(Scale::Number, counts));
    }
    let scale = statistic.scale(&arguments[..1]);
    let numbers = statistic.read(&arguments[0], scale)?;
    let totals = Groups::new(&arguments[1..], call.rows)?.totals(statistic, &numbers);
    Ok(Value::new(scale, totals))
}

fn by_row(call: &Call, statistic: Statistic) -> Result<Value<'static>> {
    let (arguments, scale) = (call.arguments, statistic.scale(call.arguments));
    if statistic == Statistic::Count {
        let mut counts = vec![0.0];
        for argument in arguments {
            let counted = statistic.read(argument, scale)?;
            let add = |row| at(&counts, row) + at(&counted, row).max(0.0);
            counts = (0..length([counts.len(), counted.len()]))
                .map(add)
                .collect();
        }
        return Ok(Value::new(scale, counts));
    }
    let mut lists = Vec::new();
    for argument in arguments {
        lists.push(argument.on_scale(scale).map_err(|mut error| {
            if !lists.is_empty() && argument.column.is_some() && argument.scale().is_none() {
                let name = call.name;
                error.message = format!(
                    "{name} works across a row of numbers. To work by group, use GROUP{name}."
                );
            }
            error
        })?);
    }
    let mut cells = Vec::new();
    let total = |row| {
        cells.clear();
        cells.extend(lists.iter().map(|list| at(list, row)));
        match cells.iter().any(|cell| cell.is_nan()) {
            true => f64::NAN,
            false => statistic.of(&mut cells),
        }
    };
    let rows = length(lists.iter().map(|list| list.len()));
    Ok(Value::new(scale, (0..rows).map(total).collect()))
}

/// Works out COUNTIF, SUMIF or AVERAGEIF. A column that is matched with itself forms groups.
fn matching(call: &Call, statistic: Statistic) -> Result<Value<'static>> {
    let (arguments, tested) = (call.arguments, &call.arguments[0]);
    let (groups, matches) = match arguments.get(1) {
        None => (&[][..], tested.on_scale(Scale::Condition)?.into()),
        Some(same) if same.is_same_column(tested) => (&arguments[..1], vec![1.0]),
        Some(criterion) => (&[][..], meets(tested, criterion)?),
    };
    let summed = arguments.get(2).unwrap_or(tested);
    let scale = statistic.scale(std::slice::from_ref(summed));
    let numbers = match statistic {
        Statistic::Count => vec![1.0].into(),
        _ => summed.on_scale(scale)?,
    };
    let kept = zip(
        &numbers,
        &matches,
        |x, holds| if holds == 1.0 { x } else { f64::NAN },
    );
    Ok(Value::new(
        scale,
        Groups::new(groups, call.rows)?.totals(statistic, &kept),
    ))
}

/// Tests a spreadsheet's criterion, such as `"Drama"`, `5` or `">=5"`.
fn meets(tested: &Operand, criterion: &Operand) -> Result<Vec<f64>> {
    if criterion.blanks().len() != 1 {
        return Err(criterion.error(
            "The match must be one value, such as \"Drama\" or \">5\", or the same column again.",
        ));
    }
    let Value::Text(text) = &criterion.value else {
        return compare(Comparison::Equal, tested, criterion);
    };
    let text = text.get(0).unwrap_or_default();
    let rest = text.trim_start_matches(['<', '>', '=']);
    let comparison = Comparison::of_symbol(&text[..text.len() - rest.len()]);
    let wanted = Operand {
        value: Value::Text(Text::constant(rest.trim())),
        span: criterion.span.clone(),
        ..*criterion
    };
    compare(comparison.unwrap_or(Comparison::Equal), tested, &wanted)
}

/// Ranks from the greatest, and gives ties the same place. A spreadsheet's `RANK(x, x, 1)`, which
/// ranks from the least, is understood too.
fn rank(call: &Call) -> Result<Value<'static>> {
    let (ranked, mut groups) = (&call.arguments[0], &call.arguments[1..]);
    let mut sign = -1.0;
    if let [same, rest @ ..] = groups
        && same.is_same_column(ranked)
    {
        groups = rest;
    }
    if let [rest @ .., order] = groups
        && order.is_constant
    {
        groups = rest;
        sign = if order.numbers()?[0] == 0.0 {
            -1.0
        } else {
            1.0
        };
    }
    let numbers = ranked.on_scale(ranked.scale().unwrap_or(Scale::Number))?;
    let groups = Groups::new(groups, call.rows)?;
    let (mut ranks, mut members) = (vec![f64::NAN; call.rows], Vec::new());
    for rows in groups.members(&numbers) {
        members.clear();
        members.extend(
            rows.iter()
                .map(|&row| (sign * at(&numbers, row as usize), row)),
        );
        members.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut place = 1;
        for tied in members.chunk_by(|a, b| is_close(a.0, b.0)) {
            tied.iter()
                .for_each(|&(_, row)| ranks[row as usize] = place as f64);
            place += tied.len();
        }
    }
    Ok(Value::new(Scale::Number, ranks))
}

struct Groups {
    /// Each row's group, or [`MISSING`] if it lacks a value to be grouped by.
    ids: Vec<u32>,
    count: usize,
    is_whole_table: bool,
}

impl Groups {
    fn new(keys: &[Operand], rows: usize) -> Result<Self> {
        let mut groups = Self {
            ids: vec![0; rows],
            count: 1,
            is_whole_table: keys.is_empty(),
        };
        for key in keys {
            if key.is_constant {
                return Err(key.error("Name a column to group by, without quotes."));
            }
            if let Value::Numbers(_, numbers) = &key.value {
                let bits = |x: f64| (!x.is_nan()).then(|| (x + 0.0).to_bits());
                groups.split(|row| bits(at(numbers, row)));
            } else {
                let text = key.text()?;
                let label = |row| text.get(row).filter(|label| !label.is_empty());
                key.budget
                    .read((0..rows).filter_map(label).map(str::len).sum::<usize>() / 8)?;
                groups.split(label);
            }
        }
        Ok(groups)
    }

    /// Splits each group by a further key.
    fn split<K: Hash + Eq>(&mut self, key: impl Fn(usize) -> Option<K>) {
        let mut known = HashMap::default();
        for (row, id) in self.ids.iter_mut().enumerate() {
            let next = known.len() as u32;
            *id = match key(row) {
                Some(key) if *id != MISSING => *known.entry((*id, key)).or_insert(next),
                _ => MISSING,
            };
        }
        self.count = known.len();
    }

    /// Returns each group's rows that have a number.
    fn members(&self, numbers: &[f64]) -> Vec<Vec<u32>> {
        let mut members = vec![Vec::new(); self.count];
        for (row, &id) in self.ids.iter().enumerate() {
            if id != MISSING && !at(numbers, row).is_nan() {
                members[id as usize].push(row as u32);
            }
        }
        members
    }

    /// Gives each row the statistic of its group. Missing numbers are passed over.
    fn totals(&self, statistic: Statistic, numbers: &[f64]) -> Vec<f64> {
        // A run on no rows only checks types, and a count of zero could fail a check on its value.
        if self.ids.is_empty() && self.is_whole_table {
            return vec![f64::NAN];
        }
        let mut cells = Vec::new();
        let total = |rows: Vec<u32>| {
            cells.clear();
            cells.extend(rows.iter().map(|&row| at(numbers, row as usize)));
            statistic.of(&mut cells)
        };
        let totals = Vec::from_iter(self.members(numbers).into_iter().map(total));
        if self.is_whole_table {
            return totals;
        }
        let of_row = |&id: &u32| totals.get(id as usize).copied().unwrap_or(f64::NAN);
        self.ids.iter().map(of_row).collect()
    }
}
