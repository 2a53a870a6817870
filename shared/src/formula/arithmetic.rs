//! The arithmetic operators, and the functions on numbers.

use std::ops::Range;

use super::operand::{Call, Operand};
use super::value::{Scale, Value, map, zip};
use super::{Result, error};
use crate::table::DAY_MS;

#[derive(Clone, Copy, PartialEq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
}

/// Whether two numbers differ only by the error of binary fractions, as 0.1 + 0.2 and 0.3 do.
pub fn is_close(a: f64, b: f64) -> bool {
    (a - b).abs() <= (4.0 * f64::EPSILON * a.abs().max(b.abs())).min(1e-3)
}

/// Moves a number onto a whole or a half that it only misses by the error of binary fractions.
/// Without it, 2.675 × 100 would be just under 267.5 and would round down.
pub fn snapped(number: f64) -> f64 {
    let half = (number * 2.0).round() / 2.0;
    if is_close(number, half) { half } else { number }
}

pub fn to_digits(number: f64, digits: f64, round: fn(f64) -> f64) -> f64 {
    let factor = 10f64.powi(digits.abs().min(308.0) as i32);
    if digits < 0.0 {
        round(snapped(number / factor)) * factor
    } else if (number * factor).abs() < 1e15 {
        round(snapped(number * factor)) / factor
    } else {
        number
    }
}

/// Multiplies a whole number by a step, so that 3 × 0.1 is exactly what 0.3 is.
pub fn multiple(times: f64, step: f64) -> f64 {
    let (product, millionths) = (times * step, snapped(step * 1e6));
    match millionths.fract() == 0.0 && product.abs() < 1e9 {
        true => times * millionths / 1e6,
        false => product,
    }
}

fn remainder(number: f64, divisor: f64) -> f64 {
    let whole = multiple(snapped(number / divisor).floor(), divisor);
    match number % divisor {
        // The remainder of whole numbers is exact, however large they are.
        rest if number.fract() == 0.0 && divisor.fract() == 0.0 => (rest + divisor) % divisor,
        _ if is_close(number, whole) => 0.0,
        _ => number - whole,
    }
}

pub fn operate(
    operator: Operator,
    left: &Operand,
    right: &Operand,
    span: &Range<usize>,
) -> Result<Value<'static>> {
    use Operator::{Add, Divide, Multiply, Power, Subtract};
    use Scale::{Condition, Date, Duration, Number, TimeOfDay};
    // Text beside a date or a time is read as one, if it can be.
    let scale = |operand: &Operand, other: &Operand| match (operand.scale(), other.scale()) {
        (None, Some(scale)) if scale > Number && operand.on_scale(scale).is_ok() => scale,
        (None | Some(Condition), _) => Number,
        (Some(scale), _) => scale,
    };
    let scales = (scale(left, right), scale(right, left));
    let (a, b) = (left.on_scale(scales.0)?, right.on_scale(scales.1)?);
    let sign = if operator == Subtract { -1.0 } else { 1.0 };
    let milliseconds = |scale| if scale == Number { DAY_MS } else { 1000.0 };
    let (scale, numbers) = match (operator, scales) {
        (Subtract, (Date, Date)) => (Number, zip(&a, &b, |a, b| (a - b) / DAY_MS)),
        (Add | Subtract, (Date, unit)) if unit != Date => {
            (Date, zip(&a, &b, |a, b| a + sign * b * milliseconds(unit)))
        }
        (Add, (unit, Date)) if unit != Date => {
            (Date, zip(&a, &b, |a, b| a * milliseconds(unit) + b))
        }
        (Subtract, (TimeOfDay, TimeOfDay)) => (Duration, zip(&a, &b, |a, b| a - b)),
        (Add | Subtract, (TimeOfDay, Duration)) | (Add, (Duration | TimeOfDay, TimeOfDay)) => {
            (TimeOfDay, zip(&a, &b, |a, b| a + sign * b))
        }
        (Add | Subtract, (Number | Duration, Number | Duration)) => {
            (scales.0.max(scales.1), zip(&a, &b, |a, b| a + sign * b))
        }
        (Multiply, (Number, Number | Duration) | (Duration, Number)) => {
            (scales.0.max(scales.1), zip(&a, &b, |a, b| a * b))
        }
        (Divide, (Duration, Number)) => (Duration, zip(&a, &b, |a, b| a / b)),
        (Divide, (Number, Number) | (Number | Duration, Duration)) => {
            (Number, zip(&a, &b, |a, b| a / b))
        }
        (Power, (Number, Number)) => (Number, zip(&a, &b, f64::powf)),
        _ => {
            let (left, right) = (left.noun(), right.noun());
            let what = match operator {
                Add => format!("add {right} to {left}"),
                Subtract => format!("subtract {right} from {left}"),
                Multiply => format!("multiply {left} by {right}"),
                Divide => format!("divide {left} by {right}"),
                Power => format!("raise {left} to the power of {right}"),
            };
            let advice = match scales.0.max(scales.1) {
                Date => "YEAR, MONTH and DAYS turn dates into numbers",
                _ => "HOURS, MINUTES and SECONDS turn times into numbers",
            };
            return Err(error(span, format!("A formula cannot {what}. {advice}.")));
        }
    };
    Ok(Value::new(scale, numbers))
}

/// Applies a function that gives a duration for a duration, and a number for a number.
pub fn keeping_scale(
    operand: &Operand,
    function: impl FnOnce(&[f64]) -> Vec<f64>,
) -> Result<Value<'static>> {
    let scale = match operand.scale() {
        Some(Scale::Duration) => Scale::Duration,
        _ => Scale::Number,
    };
    Ok(Value::new(scale, function(&operand.on_scale(scale)?)))
}

pub fn call(call: &Call) -> Result<Value<'static>> {
    let Some(first) = call.arguments.first() else {
        return Ok(Value::new(Scale::Number, vec![std::f64::consts::PI]));
    };
    let each =
        |function: fn(f64) -> f64| Ok(Value::new(Scale::Number, map(&first.numbers()?, function)));
    let pairs = |default, function: fn(f64, f64) -> f64| {
        let numbers = zip(&first.numbers()?, &call.numbers_or(1, default)?, function);
        Ok(Value::new(Scale::Number, numbers))
    };
    let digits = |round: fn(f64) -> f64| {
        let digits = call.numbers_or(1, 0.0)?;
        keeping_scale(first, |xs| zip(xs, &digits, |x, n| to_digits(x, n, round)))
    };
    let with_step = |function: fn(f64, f64) -> f64| {
        let steps = match call.arguments.get(1) {
            Some(step) if first.scale() == Some(Scale::Duration) => step.on_scale(Scale::Duration),
            _ => call.numbers_or(1, 1.0),
        }?;
        keeping_scale(first, |xs| zip(xs, &steps, function))
    };
    match call.name {
        "INT" if first.scale() == Some(Scale::Date) => {
            let days = map(&first.on_scale(Scale::Date)?, super::dates::midnight);
            Ok(Value::new(Scale::Date, days))
        }
        "ROUND" => digits(f64::round),
        "ROUNDUP" => digits(|x| x.abs().ceil().copysign(x)),
        "ROUNDDOWN" | "TRUNC" => digits(f64::trunc),
        "INT" => digits(f64::floor),
        "FLOOR" => with_step(|x, step| multiple(snapped(x / step).floor(), step)),
        "CEILING" => with_step(|x, step| multiple(snapped(x / step).ceil(), step)),
        "MROUND" => with_step(|x, step| multiple(snapped(x / step).round(), step)),
        "MOD" => with_step(remainder),
        "ABS" => keeping_scale(first, |xs| map(xs, f64::abs)),
        "SIGN" => each(|x| if x == 0.0 { 0.0 } else { x.signum() }),
        "SQRT" => each(f64::sqrt),
        "EXP" => each(f64::exp),
        "LN" => each(f64::ln),
        "LOG10" => each(f64::log10),
        "LOG" => pairs(10.0, |x, base| match base > 0.0 {
            true => snapped(x.log10() / base.log10()),
            false => f64::NAN,
        }),
        "POWER" => pairs(1.0, f64::powf),
        "SIN" => each(f64::sin),
        "COS" => each(f64::cos),
        "TAN" => each(f64::tan),
        "RADIANS" => each(f64::to_radians),
        _ => Err(call.unknown()),
    }
}
