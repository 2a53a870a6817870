//! The functions that test values and pick between them.

use super::Result;
use super::comparison::{Comparison, compare, folded};
use super::names::nearest;
use super::operand::{Call, Operand, common_scale};
use super::value::{MISSING, Order, Scale, Text, Value, at, length, map, truth, zip};
use crate::table::{Choices, Texts};

/// The pick of a row for which no condition has held yet.
const UNDECIDED: u32 = MISSING - 1;

pub fn call(call: &Call) -> Result<Value<'static>> {
    let arguments = call.arguments;
    let Some(first) = arguments.first() else {
        let blank = Text::new(Texts::default(), vec![MISSING], Order::Listed);
        return Ok(Value::Text(blank));
    };
    let condition = |truths| Ok(Value::new(Scale::Condition, truths));
    let holds = |operand: &Operand| operand.on_scale(Scale::Condition).map(Vec::from);
    match call.name {
        "IF" | "IFS" => first_case(call, arguments, holds),
        "SWITCH" => first_case(call, &arguments[1..], |case| {
            compare(Comparison::Equal, first, case)
        }),
        "CHOOSE" => {
            let pick = |&x: &f64| if x >= 1.0 { x as u32 - 1 } else { MISSING };
            let picks = Vec::from_iter(first.numbers()?.iter().map(pick));
            pick_values(call, &picks, Vec::from_iter(&arguments[1..]))
        }
        "IFERROR" | "COALESCE" => {
            let present = |operand: &Operand| Ok(map(&operand.blanks(), |x| 1.0 - x));
            let picks = first_holding(arguments[..arguments.len() - 1].iter().map(present))?;
            pick_values(call, &picks, Vec::from_iter(arguments))
        }
        "AND" => condition(settled_by(0.0, arguments)?),
        "OR" => condition(settled_by(1.0, arguments)?),
        "XOR" => condition(arguments.iter().try_fold(vec![0.0], |odd, next| {
            holds(next).map(|next| zip(&odd, &next, |a, b| truth(a != b)))
        })?),
        "NOT" => condition(map(&holds(first)?, |x| 1.0 - x)),
        "ISBLANK" => condition(first.blanks()),
        "ISNUMBER" => {
            let is_numeric = first.scale().is_some_and(|scale| scale != Scale::Condition);
            condition(map(&first.blanks(), |x| truth(is_numeric && x == 0.0)))
        }
        "CHOSE" => chose(first, &arguments[1]),
        "COUNTCHOICES" => {
            let counts = each_answer(first, |codes| codes.len() as f64)?;
            Ok(Value::new(Scale::Number, counts))
        }
        _ => Err(call.unknown()),
    }
}

/// Joins conditions with AND or OR. One that equals `decisive` settles the answer even if another
/// is missing, so that `OR(ISBLANK(x), x = 0)` works.
fn settled_by(decisive: f64, conditions: &[Operand]) -> Result<Vec<f64>> {
    let mut answers = vec![1.0 - decisive];
    for condition in conditions {
        let next = condition.on_scale(Scale::Condition)?;
        let join = |row| match (at(&answers, row), at(&next, row)) {
            (answer, next) if answer == decisive || next == 1.0 - decisive => answer,
            (_, next) => next,
        };
        answers = (0..length([answers.len(), next.len()])).map(join).collect();
    }
    Ok(answers)
}

/// Picks among pairs of a case and a result. An argument left over at the end is the default.
fn first_case(
    call: &Call,
    cases: &[Operand],
    holds: impl Fn(&Operand) -> Result<Vec<f64>>,
) -> Result<Value<'static>> {
    let picks = first_holding(cases.chunks_exact(2).map(|pair| holds(&pair[0])))?;
    let results = cases.chunks(2).filter_map(<[Operand]>::last);
    pick_values(call, &picks, results.collect())
}

/// Gives each row the position of its first condition that holds, or the number of conditions if
/// none does. A row that meets a missing condition first gets [`MISSING`].
fn first_holding(conditions: impl Iterator<Item = Result<Vec<f64>>>) -> Result<Vec<u32>> {
    let (mut picks, mut position) = (vec![UNDECIDED], 0);
    for condition in conditions {
        let condition = condition?;
        let pick = |row| match (at(&picks, row), at(&condition, row)) {
            (UNDECIDED, 1.0) => position,
            (UNDECIDED, holds) if holds.is_nan() => MISSING,
            (pick, _) => pick,
        };
        let rows = length([picks.len(), condition.len()]);
        picks = (0..rows).map(pick).collect();
        position += 1;
    }
    let decided = |pick| if pick == UNDECIDED { position } else { pick };
    Ok(picks.into_iter().map(decided).collect())
}

/// Gives each row the value of the option that it picks, or a missing one if there is no such option.
fn pick_values(call: &Call, picks: &[u32], options: Vec<&Operand>) -> Result<Value<'static>> {
    let is_text = |option: &&Operand| option.scale().is_none() && !option.is_blank();
    let scale = common_scale(options.iter().copied())
        .filter(|&scale| scale != Scale::Condition || !options.iter().any(is_text));
    let Some(scale) = scale else {
        return pick_texts(call, picks, &options).map(Value::Text);
    };
    let mut lists = Vec::new();
    for option in &options {
        lists.push(option.on_scale(scale).map_err(|_| {
            let other = options.iter().find(|other| other.scale() == Some(scale));
            option.error(format!(
                "The results of {} must be of one kind, but {} is {} and another is {}. Write \"\" \
                for a missing value, or make them all text with TEXT.",
                call.name,
                option.quoted(),
                option.noun(),
                other.map_or("not", |other| other.noun())
            ))
        })?);
    }
    let rows = length(lists.iter().map(|list| list.len()).chain([picks.len()]));
    let number = |row| (lists.get(at(picks, row) as usize)).map_or(f64::NAN, |list| at(list, row));
    Ok(Value::new(scale, (0..rows).map(number).collect()))
}

fn pick_texts(call: &Call, picks: &[u32], options: &[&Operand]) -> Result<Text<'static>> {
    let texts = options.iter().map(|option| option.text());
    let texts = texts.collect::<Result<Vec<_>>>()?;
    let mut labels = Texts::default();
    let mut add = |text: &Text| {
        let first = labels.len() as u32;
        call.budget.copy(text.labels.iter())?;
        text.labels.iter().for_each(|label| labels.push(label));
        Ok(first)
    };
    // Ordered categories stay ordered if no other option adds a label. Their labels then go first.
    let ranked = texts.iter().find(|text| text.order == Order::Ranked);
    let ranked = ranked.filter(|ranked| {
        texts
            .iter()
            .zip(options)
            .all(|(text, option)| match option.constant_text() {
                Some(label) => label.is_empty() || ranked.labels.iter().any(|known| known == label),
                None => text.labels == ranked.labels,
            })
    });
    let order = match ranked {
        Some(ranked) => add(ranked).map(|_| Order::Ranked)?,
        None if texts.iter().any(|text| text.order == Order::Unsorted) => Order::Unsorted,
        None => Order::Listed,
    };
    let firsts = texts.iter().map(add).collect::<Result<Vec<u32>>>()?;
    let code = |row| {
        let pick = at(picks, row) as usize;
        (texts.get(pick)).map_or(MISSING, |text| {
            at(&text.codes, row).saturating_add(firsts[pick])
        })
    };
    let rows = length(
        texts
            .iter()
            .map(|text| text.codes.len())
            .chain([picks.len()]),
    );
    Ok(Text::new(labels, (0..rows).map(code).collect(), order))
}

fn choices<'a>(operand: &Operand<'a>) -> Result<(&'a Choices, usize)> {
    match operand.value {
        Value::Choices(choices, rows) => Ok((choices, rows)),
        _ => Err(operand.error(format!(
            "This needs a column of choices, but {} is {}. CONTAINS looks inside text.",
            operand.quoted(),
            operand.noun()
        ))),
    }
}

/// Applies a function to the options of each row that chose any.
fn each_answer(operand: &Operand, function: impl Fn(&[u16]) -> f64) -> Result<Vec<f64>> {
    let (choices, rows) = choices(operand)?;
    let answer = |row| match choices.get(row) {
        [] => f64::NAN,
        codes => function(codes),
    };
    Ok((0..rows).map(answer).collect())
}

fn chose(column: &Operand, option: &Operand) -> Result<Value<'static>> {
    let labels = &choices(column)?.0.labels;
    let text = option.text()?;
    if !option.is_constant {
        return Err(option.error("Write the option in quotes, as in \"Bus\"."));
    }
    let wanted = text.get(0).unwrap_or_default();
    let is_wanted = Vec::from_iter(labels.iter().map(|label| folded(label).eq(folded(wanted))));
    if !is_wanted.contains(&true) {
        let advice = nearest(wanted, labels.iter().map(String::as_str))
            .map(|label| format!(" Did you mean \"{label}\"?"));
        return Err(option.error(format!(
            "There is no option “{wanted}” in {}.{}",
            column.quoted(),
            advice.unwrap_or_default()
        )));
    }
    let has_it = |codes: &[u16]| truth(codes.iter().any(|&code| is_wanted[usize::from(code)]));
    Ok(Value::new(Scale::Condition, each_answer(column, has_it)?))
}
