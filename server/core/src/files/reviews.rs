//! Reads a file that has one line for each review.

use std::collections::HashSet;

use sightline_shared::event::tidy_name;
use sightline_shared::figures::listed;
use sightline_shared::form::{Criterion, Form, Item, ItemKind, Scale};
use sightline_shared::ids::{ItemId, RowId};
use sightline_shared::review::Review;
use sightline_shared::spreadsheet::without_guards;
use sightline_shared::table::{Column, Kind, Table};

use super::{fault, find_rows, is_called, lines, read_lines};
use crate::error::{Error, Result};

/// Headers of a column of reviewers, the likeliest first.
const REVIEWERS: [&str; 9] = [
    "member",
    "reviewer",
    "rater",
    "reader",
    "assessor",
    "evaluator",
    "referee",
    "judge",
    "panelist",
];
const MAX_REVIEWS: usize = 50_000;
/// The highest scores of the scales that people usually use.
const USUAL_TOPS: [f64; 5] = [5.0, 7.0, 10.0, 20.0, 100.0];
const USUAL_STEPS: [f64; 4] = [1.0, 0.5, 0.25, 0.1];

/// Finds the column of reviewers, by a header such as "Reviewer" or "Reviewer name".
pub(super) fn reviewers(file: &Table) -> Option<&Column> {
    let names = REVIEWERS
        .iter()
        .flat_map(|word| ["", " name", " id", " email"].map(|ending| format!("{word}{ending}")));
    names.into_iter().find_map(|name| {
        file.columns()
            .iter()
            .find(|column| column.name.trim().to_lowercase().replace('_', " ") == name)
    })
}

pub struct ReviewFile {
    /// The row and the reviewer of each line.
    authors: Vec<(RowId, String)>,
    /// The columns that hold what the reviewers said.
    columns: Vec<Column>,
}

pub(crate) struct Line {
    pub row: RowId,
    pub member: String,
    pub review: Review,
    pub seconds: Option<f64>,
}

/// Where the cells of one column go.
enum Destination<'a> {
    Value(&'a Item),
    Text(ItemId),
    Recommended,
    Seconds,
}

impl ReviewFile {
    /// Reads a file whose lines name rows of `table`, by the column `key` if one is given.
    pub fn read(bytes: &[u8], table: &Table, key: Option<&str>) -> Result<Self> {
        let file = read_lines(bytes, table, None)?;
        let (keys, rows) = find_rows(&file, table, key)?;
        let members = reviewers(&file).ok_or_else(|| {
            Error::Invalid("the file needs a column `member`, with each reviewer's name".to_owned())
        })?;
        // A column that repeats the table's own cells describes the row, and is no part of a review.
        let repeats_table = |column: &Column| {
            table.named(&column.name).is_ok_and(|ours| {
                lines(&file).zip(&rows).all(|(line, &row)| {
                    column.plain_cell(line).map(|cell| without_guards(&cell))
                        == ours.plain_cell(row)
                })
            })
        };
        let is_said = |column: &&Column| {
            column.name != keys.name
                && !is_called(column, "row")
                && column.name != members.name
                && !repeats_table(column)
        };
        Self::new(
            &rows,
            members,
            file.columns().iter().filter(is_said).cloned().collect(),
        )
    }

    pub(super) fn new(rows: &[RowId], members: &Column, columns: Vec<Column>) -> Result<Self> {
        if rows.len() > MAX_REVIEWS {
            return Err(Error::Invalid(format!(
                "a file has at most {MAX_REVIEWS} reviews"
            )));
        }
        let (mut authors, mut seen) = (Vec::new(), HashSet::new());
        for (line, &row) in (0..).map(RowId).zip(rows) {
            let name = members
                .plain_cell(line)
                .ok_or_else(|| fault(line, "the reviewer is missing"))?;
            let name = tidy_name(&without_guards(&name)).map_err(|cause| fault(line, cause))?;
            if !seen.insert((row, name.to_lowercase())) {
                return Err(fault(
                    line,
                    format!("{name} reviews the same row for the second time"),
                ));
            }
            authors.push((row, name));
        }
        Ok(Self { authors, columns })
    }

    /// Makes a form of the file's columns. Those with numbers become criteria on one scale that holds
    /// them all, unless their ranges differ widely. The others become text questions.
    pub(crate) fn infer_form(&self, is_low_best: bool) -> Result<Form> {
        let mut form = Form {
            instructions: String::new(),
            items: Vec::new(),
        };
        let is_special = |column: &Column| special(column).is_some();
        let criteria = || {
            self.columns
                .iter()
                .filter(|column| column.kind() == Kind::Number && !is_special(column))
        };
        let shared = infer_scale(criteria());
        let is_shared =
            criteria().all(|column| infer_scale([column].into_iter()).max * 2.0 >= shared.max);
        for (column, id) in self
            .columns
            .iter()
            .zip(1..)
            .filter(|(column, _)| !is_special(column))
        {
            let name = without_guards(&column.name);
            let kind = match column.kind() {
                Kind::Number => {
                    let scale = if is_shared {
                        shared
                    } else {
                        infer_scale([column].into_iter())
                    };
                    ItemKind::Criterion(Criterion {
                        is_optional: column.missing() > 0,
                        ..Criterion::new(Scale {
                            is_low_best,
                            ..scale
                        })
                    })
                }
                _ if criteria().any(|of| is_called(column, &format!("{} comment", of.name))) => {
                    continue;
                }
                _ => ItemKind::Text,
            };
            form.items.push(Item::new(ItemId(id), &name, kind));
        }
        if criteria().next().is_none() {
            return Err(Error::Invalid("the file has no column of scores. Each criterion needs one that holds only numbers".to_owned()));
        }
        form.check()?;
        Ok(form)
    }

    /// Reads each line as a review on a form. Every column that has a value must have a place there.
    pub(crate) fn reviews(&self, form: &Form) -> Result<Vec<Line>> {
        let blank = |(row, member): &(RowId, String)| Line {
            row: *row,
            member: member.clone(),
            review: Review::default(),
            seconds: None,
        };
        let mut reviews = Vec::from_iter(self.authors.iter().map(blank));
        for column in self
            .columns
            .iter()
            .filter(|column| column.missing() < column.rows())
        {
            let destination = destination(form, column)?;
            for (at, line) in (0..).map(RowId).zip(&mut reviews) {
                if let Some(cell) = column.plain_cell(at) {
                    line.take(&destination, without_guards(&cell))
                        .map_err(|cause| fault(at, format!("{:?} {cause}", column.name)))?;
                }
            }
        }
        Ok(reviews)
    }
}

fn special(column: &Column) -> Option<Destination<'static>> {
    match &*column.name.trim().to_lowercase() {
        "comment" | "comments" => Some(Destination::Text(ItemId::OVERALL)),
        "recommended" => Some(Destination::Recommended),
        "seconds" => Some(Destination::Seconds),
        _ => None,
    }
}

fn destination<'a>(form: &'a Form, column: &Column) -> Result<Destination<'a>> {
    let header = without_guards(&column.name).trim().to_lowercase();
    let called = |ending: &str| {
        form.items
            .iter()
            .find(|item| format!("{}{ending}", item.name.trim().to_lowercase()) == header)
    };
    let of_item = called("").map(|item| {
        if item.kind == ItemKind::Text {
            Destination::Text(item.id)
        } else {
            Destination::Value(item)
        }
    });
    of_item.or(called(" comment").map(|item| Destination::Text(item.id))).or(special(column)).ok_or_else(|| {
        let names = Vec::from_iter(form.items.iter().map(|item| format!("{:?}", item.name)));
        let (column, names) = (&column.name, listed(&names, "and"));
        Error::Invalid(format!("the file's column {column:?} is not on the round's form, which has {names}. Rename or remove it, or add it to the form"))
    })
}

impl Line {
    /// Stores a cell, or returns the end of a sentence that says why it does not fit.
    fn take(&mut self, destination: &Destination, cell: String) -> Result<(), String> {
        let item = match destination {
            Destination::Value(item) => item.id,
            Destination::Text(item) => *item,
            Destination::Recommended | Destination::Seconds => ItemId::OVERALL,
        };
        let mut part = self.review.part(item).clone();
        match destination {
            Destination::Value(item) => part.rating = Some(value(item, &cell)?),
            Destination::Text(_) => part.comment = cell,
            Destination::Recommended => {
                part.picked = ["yes", "true", "1", "x"].contains(&&*cell.to_lowercase())
            }
            Destination::Seconds => {
                let seconds = cell
                    .parse()
                    .ok()
                    .filter(|seconds: &f64| seconds.is_finite() && *seconds >= 0.0);
                self.seconds =
                    Some(seconds.ok_or(format!("has {cell:?}, which is no number of seconds"))?);
            }
        }
        part.check()
            .map_err(|cause| format!("is too long: {cause}"))?;
        self.review.set(item, part);
        Ok(())
    }
}

fn value(item: &Item, cell: &str) -> Result<f64, String> {
    let Some(Criterion { scale, .. }) = item.criterion() else {
        let option = item
            .options()
            .into_iter()
            .find(|option| option.1.to_lowercase() == cell.to_lowercase());
        return option.map(|option| option.0).ok_or(format!(
            "has {cell:?}, which is none of that question's options"
        ));
    };
    let score = cell.parse().ok().filter(|&score| scale.contains(score));
    score.ok_or(format!(
        "has {cell:?}, which is not on its scale of {}. Correct it, or widen the scale on the form",
        scale.describe()
    ))
}

fn infer_scale<'a>(columns: impl Iterator<Item = &'a Column>) -> Scale {
    let scores = Vec::from_iter(
        columns
            .filter_map(Column::numbers)
            .flatten()
            .copied()
            .filter(|score| !score.is_nan()),
    );
    let (lowest, highest) =
        sightline_shared::table::extent(scores.iter().copied()).unwrap_or((1.0, 5.0));
    let max = USUAL_TOPS
        .into_iter()
        .find(|&top| top >= highest)
        .unwrap_or(highest.ceil());
    let fits = |step: &f64| {
        scores
            .iter()
            .all(|score| ((score / step).round() * step - score).abs() < 1e-9)
    };
    Scale {
        min: lowest.floor().min(if max > 10.0 { 0.0 } else { 1.0 }),
        max,
        step: USUAL_STEPS.into_iter().find(fits).unwrap_or(0.01),
        is_low_best: false,
    }
}
