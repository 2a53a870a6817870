//! Parses a formula into steps in postfix order, by precedence climbing.
//!
//! The steps are a flat list, so nothing after the parser recurses, and the parser itself recurses
//! only as deep as [`MAX_DEPTH`] allows.

use std::ops::Range;

use super::arithmetic::Operator;
use super::catalog::Function;
use super::comparison::Comparison;
use super::tokens::{Token, TokenKind, bracketed, tokens};
use super::{FormulaError, MAX_FORMULA_CHARS, Result, catalog, error, names};
use crate::figures::{count, counted};
use crate::table::{Column, Table};

/// How deep brackets, functions and signs may nest.
const MAX_DEPTH: usize = 64;
/// How many operators and functions a formula may have.
const MAX_OPERATIONS: usize = 500;

/// How tightly an operator binds, loosest first. It is Excel's order, in which `-2^2` is 4.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Precedence {
    Lowest,
    Or,
    And,
    Comparison,
    Join,
    Sum,
    Product,
    Power,
    Percent,
}

pub enum Action<'a> {
    Number(f64),
    Text(String),
    Truth(bool),
    /// A column, and the span of its name without any parentheses around it.
    Column(&'a Column, Range<usize>),
    Negate,
    Percent,
    Arithmetic(Operator),
    Compare(Comparison),
    /// A function, and how many arguments it was given.
    Call(Function, usize),
}

impl Action<'_> {
    /// How many earlier results the action uses up.
    pub fn operands(&self) -> usize {
        match self {
            Self::Number(_) | Self::Text(_) | Self::Truth(_) | Self::Column(..) => 0,
            Self::Negate | Self::Percent => 1,
            Self::Arithmetic(_) | Self::Compare(_) => 2,
            Self::Call(_, arguments) => *arguments,
        }
    }
}

pub struct Step<'a> {
    pub action: Action<'a>,
    /// The part of the formula whose value the step gives, including its operands.
    pub span: Range<usize>,
}

pub fn parse<'a>(table: &'a Table, formula: &'a str) -> Result<Vec<Step<'a>>> {
    if let Some((at, _)) = formula.char_indices().nth(MAX_FORMULA_CHARS) {
        let limit = count(MAX_FORMULA_CHARS);
        let message = format!("A formula can have at most {limit} characters.");
        return Err(error(&(at..formula.len()), message));
    }
    let mut parser = Parser {
        table,
        formula,
        tokens: tokens(formula),
        next: 0,
        depth: 0,
        operations: 0,
        steps: Vec::new(),
    };
    parser.check_tokens()?;
    parser.take("=");
    parser.expression(Precedence::Lowest)?;
    match parser.peek() {
        Some(token) => Err(parser.unexpected(token)),
        None => Ok(parser.steps),
    }
}

fn call(name: &str, arguments: usize) -> Option<Action<'static>> {
    catalog::find(name).map(|function| Action::Call(function, arguments))
}

fn infix(token: &Token) -> Option<(Precedence, Action<'static>)> {
    let arithmetic = |precedence, operator| (precedence, Action::Arithmetic(operator));
    Some(match token.source.to_ascii_uppercase().as_str() {
        "OR" | "||" => (Precedence::Or, call("OR", 2)?),
        "AND" | "&&" => (Precedence::And, call("AND", 2)?),
        "&" => (Precedence::Join, call("CONCAT", 2)?),
        "+" => arithmetic(Precedence::Sum, Operator::Add),
        "-" | "−" | "–" => arithmetic(Precedence::Sum, Operator::Subtract),
        "*" | "×" => arithmetic(Precedence::Product, Operator::Multiply),
        "/" | "÷" => arithmetic(Precedence::Product, Operator::Divide),
        "^" | "**" => arithmetic(Precedence::Power, Operator::Power),
        "%" => (Precedence::Percent, Action::Percent),
        symbol => (
            Precedence::Comparison,
            Action::Compare(Comparison::of_symbol(symbol)?),
        ),
    })
}

struct Parser<'a> {
    table: &'a Table,
    formula: &'a str,
    tokens: Vec<Token<'a>>,
    /// The position of the first token that has not been read.
    next: usize,
    depth: usize,
    operations: usize,
    steps: Vec<Step<'a>>,
}

impl<'a> Parser<'a> {
    /// Refuses unclosed names and texts, and a decimal comma that would be read as two arguments.
    fn check_tokens(&self) -> Result<()> {
        if let Some(token) = self.tokens.iter().find(|token| !token.is_closed) {
            let message = match token.kind {
                TokenKind::Bracketed => "This column's name needs a closing ].",
                _ => "This text needs a closing quote.",
            };
            return Err(error(&token.span, message));
        }
        if self.tokens.iter().any(|token| token.is(";")) {
            for three in self.tokens.windows(3) {
                let span = three[0].span.start..three[2].span.end;
                let is_figure = |byte: u8| byte.is_ascii_digit() || byte == b',';
                if three[1].is(",") && self.formula[span.clone()].bytes().all(is_figure) {
                    return Err(error(&span, "Write decimals with a point, as in 1.5."));
                }
            }
        }
        Ok(())
    }

    fn peek(&self) -> Option<&Token<'a>> {
        self.tokens.get(self.next)
    }

    /// Reads the next token if it is the given one.
    fn take(&mut self, text: &str) -> bool {
        let is_next = self.peek().is_some_and(|token| token.is(text));
        self.next += usize::from(is_next);
        is_next
    }

    /// Returns the span from a byte to the end of the last token read.
    fn span_from(&self, start: usize) -> Range<usize> {
        start..self.tokens[self.next - 1].span.end
    }

    fn push(&mut self, action: Action<'a>, start: usize) -> Result<()> {
        let span = self.span_from(start);
        self.operations += usize::from(action.operands() > 0);
        if self.operations > MAX_OPERATIONS {
            let message =
                format!("A formula can have at most {MAX_OPERATIONS} operators and functions.");
            return Err(error(&span, message));
        }
        self.steps.push(Step { action, span });
        Ok(())
    }

    /// Reads a value and the operators after it that bind more tightly than `outer`.
    fn expression(&mut self, outer: Precedence) -> Result<()> {
        let start = self.value()?;
        let mut has_compared = false;
        while let Some((precedence, action)) = self.peek().and_then(infix)
            && precedence > outer
        {
            self.next += 1;
            if action.operands() == 2 {
                self.expression(precedence)?;
            }
            if precedence == Precedence::Comparison && std::mem::replace(&mut has_compared, true) {
                let message = "Compare two things at a time, as in AND(1 < x, x < 5).";
                return Err(error(&self.span_from(start), message));
            }
            self.push(action, start)?;
        }
        Ok(())
    }

    /// Reads an expression one level further in.
    fn nested(&mut self, opener: &Token, outer: Precedence) -> Result<()> {
        if self.depth == MAX_DEPTH {
            let message = format!("A formula can nest at most {MAX_DEPTH} levels deep.");
            return Err(error(&opener.span, message));
        }
        self.depth += 1;
        self.expression(outer)?;
        self.depth -= 1;
        Ok(())
    }

    /// Reads one value with any signs before it, and returns the byte at which it starts.
    fn value(&mut self) -> Result<usize> {
        let Some(token) = self.peek().cloned() else {
            return Err(match self.tokens.last() {
                Some(last) if self.tokens.len() > 1 || !last.is("=") => {
                    let message = format!("A value is missing after “{}”.", last.source);
                    error(&last.span, message)
                }
                _ => error(&(0..self.formula.len()), "The formula is empty."),
            });
        };
        self.next += 1;
        let start = token.span.start;
        let parenthesis = self.peek().filter(|next| next.is("("));
        // In `NOT (a + b) > 5` the word covers the whole comparison.
        let is_call =
            parenthesis.is_some_and(|next| !token.is("NOT") || next.span.start == token.span.end);
        let action = match token.kind {
            TokenKind::Number => match token.source.parse::<f64>() {
                Ok(number) if number.is_finite() => Some(Action::Number(number)),
                _ => return Err(error(&token.span, "This number is too large.")),
            },
            TokenKind::Quoted => Some(Action::Text(token.content())),
            TokenKind::Word if token.is("TRUE") || token.is("FALSE") => {
                if self.take("(") {
                    self.close(&token)?;
                }
                Some(Action::Truth(token.is("TRUE")))
            }
            TokenKind::Word if is_call => Some(self.function(&token)?),
            TokenKind::Word if token.is("NOT") => {
                self.nested(&token, Precedence::And)?;
                call("NOT", 1)
            }
            TokenKind::Word | TokenKind::Bracketed if !token.is_keyword() => {
                self.check_spaces(&token)?;
                let column = names::column(self.table, &token)?;
                Some(Action::Column(column, token.span.clone()))
            }
            _ if token.is("(") => {
                self.nested(&token, Precedence::Lowest)?;
                self.close(&token)?;
                None
            }
            _ if matches!(token.source, "+" | "-" | "−" | "–") => {
                self.nested(&token, Precedence::Percent)?;
                (!token.is("+")).then_some(Action::Negate)
            }
            _ if infix(&token).is_some() || matches!(token.source, ")" | "," | ";") => {
                let message = format!("A value is missing before “{}”.", token.source);
                return Err(error(&token.span, message));
            }
            _ => return Err(self.unexpected(&token)),
        };
        if let Some(action) = action {
            self.push(action, start)?;
        }
        Ok(start)
    }

    /// Refuses a column's name that has spaces or signs and was typed without its brackets.
    fn check_spaces(&self, word: &Token) -> Result<()> {
        let next = self.peek().filter(|next| infix(next).is_none());
        let goes_on = next.is_some_and(|next| !matches!(next.source, ")" | "," | ";"));
        if word.kind != TokenKind::Word || !goes_on {
            return Ok(());
        }
        let start = word.span.start;
        let typed = self.table.all_columns().filter_map(|(_, column)| {
            let typed = self.formula.get(start..start + column.name.len())?;
            let is_longer = typed.len() > word.source.len();
            (is_longer && typed.to_lowercase() == column.name.to_lowercase())
                .then_some(&column.name)
        });
        match typed.max_by_key(|name| name.len()) {
            Some(name) => Err(error(
                &(start..start + name.len()),
                format!("Put this name in square brackets: {}.", bracketed(name)),
            )),
            None => Ok(()),
        }
    }

    fn function(&mut self, name: &Token) -> Result<Action<'a>> {
        let function = names::function(name)?;
        let opener = self.tokens[self.next].clone();
        self.next += 1;
        let mut arguments = 0;
        if !self.take(")") {
            while arguments == 0 || self.take(",") || self.take(";") {
                self.nested(&opener, Precedence::Lowest)?;
                arguments += 1;
            }
            self.close(&opener)?;
        }
        let wanted = match function.arity() {
            (least, most) if (least..=most).contains(&arguments) => {
                return Ok(Action::Call(function, arguments));
            }
            (least, most) if least == most => counted(least, "argument"),
            (least, _) if arguments < least => format!("at least {}", counted(least, "argument")),
            (_, most) => format!("at most {}", counted(most, "argument")),
        };
        let message = format!(
            "{} takes {wanted}, but has {arguments} here. It is written {}.",
            function.name, function.signature
        );
        Err(error(&self.span_from(name.span.start), message))
    }

    fn close(&mut self, opener: &Token) -> Result<()> {
        if self.take(")") {
            return Ok(());
        }
        Err(match self.peek() {
            Some(token) => self.unexpected(token),
            None => error(&opener.span, "This ( needs a closing )."),
        })
    }

    /// Explains a token that stands where an operator or the end should be.
    fn unexpected(&self, token: &Token) -> FormulaError {
        let follows_percent = self.tokens[..self.next].last().is_some_and(|t| t.is("%"));
        let message = match token.source {
            ")" => "This ) has no opening (.".to_owned(),
            "," | ";" => "Commas and semicolons only part a function's arguments. Write numbers \
                as in 1234.5."
                .to_owned(),
            ":" => "A formula has no ranges. Name each column, and put a time in quotes, as in \
                \"9:30\"."
                .to_owned(),
            symbol if token.kind == TokenKind::Symbol && symbol != "(" => {
                format!("The sign “{symbol}” means nothing in a formula.")
            }
            _ if follows_percent => {
                "The sign % means percent. For a remainder, write MOD(number, divisor).".to_owned()
            }
            source => format!("An operator or a comma is missing before “{source}”."),
        };
        error(&token.span, message)
    }
}
