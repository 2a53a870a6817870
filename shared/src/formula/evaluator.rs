//! Runs a formula's steps on a stack of whole columns.

use std::borrow::Cow;

use super::budget::{Budget, SLOW_STEPS};
use super::catalog::Family;
use super::operand::{Call, Operand};
use super::parser::{Action, Step};
use super::value::{Scale, Text, Value, map, truth};
use super::{Result, arithmetic, bins, comparison, conditions, dates, error, strings, totals};

/// Works out the first `rows` rows. The limits are reckoned for all `table_rows`, so that a run on
/// no rows refuses a formula that is too large.
pub fn run<'a>(
    steps: &[Step<'a>],
    formula: &str,
    table_rows: usize,
    rows: usize,
) -> Result<Value<'a>> {
    let budget = &Budget::new(formula);
    let Some((last, earlier)) = steps.split_last() else {
        return Err(error(&(0..formula.len()), "The formula is empty."));
    };
    let mut stack: Vec<Operand> = Vec::new();
    let work_out = |step: &Step<'a>, stack: &[Operand]| {
        let operands = &stack[stack.len() - step.action.operands()..];
        budget.spend(cost(&step.action, operands).saturating_mul(table_rows))?;
        budget.hold(stack.iter().filter(|of| is_held(of)).count(), table_rows)?;
        apply(step, operands, rows, budget)
    };
    for step in earlier {
        let value = work_out(step, &stack)?;
        let operands = stack.split_off(stack.len() - step.action.operands());
        let is_constant = match step.action {
            Action::Column(..) => false,
            Action::Call(function, _) if function.family == Family::Totals => false,
            _ => operands.iter().all(|operand| operand.is_constant),
        };
        stack.push(Operand {
            value,
            source: &formula[step.span.clone()],
            span: step.span.clone(),
            column: match step.action {
                Action::Column(column, _) => Some(column),
                _ => None,
            },
            is_constant,
            budget,
        });
    }
    work_out(last, &stack)
}

/// Whether an operand takes memory of its own for every row.
fn is_held(operand: &Operand) -> bool {
    !operand.is_constant && !matches!(operand.value, Value::Numbers(_, Cow::Borrowed(_)))
}

/// Returns the steps that an action takes for each row, apart from those for reading text.
fn cost(action: &Action, operands: &[Operand]) -> usize {
    let varying = operands.iter().filter(|of| !of.is_constant).count();
    let has_choices = (operands.iter()).any(|of| matches!(of.value, Value::Choices(..)));
    match action {
        Action::Column(column, _) => usize::from(column.numbers().is_none()),
        _ if has_choices => SLOW_STEPS * varying,
        Action::Call(function, _) => match function.family {
            Family::Conditions | Family::Arithmetic if varying == 0 => 0,
            Family::Conditions | Family::Arithmetic => operands.len(),
            Family::Totals if totals::is_by_row(function.name, operands) => 2 * operands.len(),
            Family::Totals => SLOW_STEPS * operands.len().max(1),
            Family::Bins | Family::Strings | Family::Dates => SLOW_STEPS * varying,
        },
        _ => varying.min(1),
    }
}

fn apply<'a>(
    step: &Step<'a>,
    operands: &[Operand],
    rows: usize,
    budget: &Budget,
) -> Result<Value<'a>> {
    Ok(match &step.action {
        Action::Number(number) => Value::new(Scale::Number, vec![*number]),
        Action::Truth(holds) => Value::new(Scale::Condition, vec![truth(*holds)]),
        Action::Text(text) => Value::Text(Text::constant(text)),
        Action::Column(column, _) => {
            budget.copy(column.labels().iter().map(String::as_str))?;
            Value::of_column(column, rows)
        }
        Action::Negate => arithmetic::keeping_scale(&operands[0], |xs| map(xs, |x| -x))?,
        Action::Percent => Value::new(Scale::Number, map(&operands[0].numbers()?, |x| x / 100.0)),
        Action::Arithmetic(operator) => {
            arithmetic::operate(*operator, &operands[0], &operands[1], &step.span)?
        }
        Action::Compare(comparison) => {
            let truths = comparison::compare(*comparison, &operands[0], &operands[1])?;
            Value::new(Scale::Condition, truths)
        }
        Action::Call(function, _) => {
            let call = Call {
                name: function.name,
                arguments: operands,
                span: step.span.clone(),
                rows,
                budget,
            };
            match function.family {
                Family::Conditions => conditions::call(&call)?,
                Family::Arithmetic => arithmetic::call(&call)?,
                Family::Totals => totals::call(&call)?,
                Family::Bins => bins::call(&call)?,
                Family::Strings => strings::call(&call)?,
                Family::Dates => dates::call(&call)?,
            }
        }
    })
}
