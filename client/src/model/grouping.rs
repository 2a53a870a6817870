//! Sorts the answers to one question into groups of like ones.

use std::collections::BTreeSet;

use sightline_shared::claim::Claim;
use sightline_shared::figures::{self, counted};
use sightline_shared::lesson::{AnswerKind, Question, number};
use sightline_shared::row_set::RowSet;
use sightline_shared::table::Table;

/// Two selections, or two texts, are alike if they have this share of their rows, or of their words, in common.
const ALIKE_ROWS: f64 = 0.7;
const ALIKE_WORDS: f64 = 0.5;
/// Two numbers are alike if they differ by at most this share.
const ALIKE_NUMBERS: f64 = 0.02;
const QUOTED_WORDS: usize = 6;
/// Texts that differ in whether they have one of these are never alike, however much else they share.
const DENIALS: [&str; 6] = ["no", "not", "never", "t", "nor", "false"];

#[derive(Clone, Debug, PartialEq)]
pub struct AnswerGroup {
    pub label: String,
    /// Positions among the answers that were given.
    pub members: Vec<usize>,
}

/// Groups answers by what they say. A later answer never moves an earlier one to another group, except out of the last,
/// which holds those that are like no other.
pub fn by_answer(question: &Question, answers: &[&Claim], table: &Table) -> Vec<AnswerGroup> {
    match question.kind {
        AnswerKind::Choice => {
            let mut groups = gather(answers, |a, b| a.text == b.text);
            groups.sort_by_key(|group| {
                question
                    .choices
                    .iter()
                    .position(|choice| *choice == answers[group[0]].text)
            });
            labelled(groups, |group| answers[group[0]].text.clone())
        }
        AnswerKind::Number => {
            let values = Vec::from_iter(
                answers
                    .iter()
                    .map(|answer| number(&answer.text).unwrap_or(f64::NAN)),
            );
            // Whole numbers are often counts or years, for which close is not alike.
            let mut groups = gather(&values, |a, b| {
                a.total_cmp(b).is_eq()
                    || (a.fract() != 0.0 || b.fract() != 0.0)
                        && (a - b).abs() <= ALIKE_NUMBERS * a.abs()
            });
            groups.sort_by(|a, b| values[a[0]].total_cmp(&values[b[0]]));
            labelled(groups, |group| {
                let ends = [f64::min, f64::max]
                    .map(|end| group.iter().map(|&at| values[at]).fold(f64::NAN, end));
                match ends.map(figures::number) {
                    _ if ends[0].is_nan() => "Not a number".to_owned(),
                    [least, most] if least == most => least,
                    [least, most] => format!("{least} to {most}"),
                }
            })
        }
        AnswerKind::Selection => {
            let rows = Vec::from_iter(answers.iter().map(|answer| selected(answer, table)));
            let groups = gather(&rows, |a, b| {
                share_in_common(a.overlap(b), a.count(), b.count()) >= ALIKE_ROWS
            });
            with_others_last(groups, |group| {
                format!("Much the same {}", counted(rows[group[0]].count(), "row"))
            })
        }
        AnswerKind::Text => {
            let words = Vec::from_iter(answers.iter().map(|answer| words(&answer.text)));
            let denies =
                |words: &BTreeSet<String>| DENIALS.iter().any(|&denial| words.contains(denial));
            let groups = gather(&words, |a, b| {
                denies(a) == denies(b)
                    && share_in_common(a.intersection(b).count(), a.len(), b.len()) >= ALIKE_WORDS
            });
            with_others_last(groups, |group| {
                format!("Like “{}”", beginning(&answers[group[0]].text))
            })
        }
    }
}

/// Groups answers by the columns and the kind of the chart that came with them.
pub fn by_chart(answers: &[&Claim]) -> Vec<AnswerGroup> {
    let describe = |answer: &&Claim| match answer.saved.as_ref().map(|saved| &saved.view.first) {
        Some(chart) => {
            chart.title()
                + &chart
                    .color
                    .as_ref()
                    .map(|color| format!(", coloured by {color}"))
                    .unwrap_or_default()
        }
        None => "No chart".to_owned(),
    };
    let charts = Vec::from_iter(answers.iter().map(describe));
    labelled(gather(&charts, PartialEq::eq), |group| {
        charts[group[0]].clone()
    })
}

pub fn selected(answer: &Claim, table: &Table) -> RowSet {
    let rows = answer
        .saved
        .as_ref()
        .and_then(|saved| saved.rows.rows(table).ok());
    rows.unwrap_or_else(|| RowSet::none(table.rows()))
}

/// Puts each item in the first group whose first item it is like.
fn gather<T>(items: &[T], are_alike: impl Fn(&T, &T) -> bool) -> Vec<Vec<usize>> {
    let mut groups: Vec<Vec<usize>> = Vec::new();
    for (at, item) in items.iter().enumerate() {
        match groups
            .iter_mut()
            .find(|group| are_alike(&items[group[0]], item))
        {
            Some(group) => group.push(at),
            None => groups.push(vec![at]),
        }
    }
    groups
}

fn labelled(groups: Vec<Vec<usize>>, label: impl Fn(&[usize]) -> String) -> Vec<AnswerGroup> {
    groups
        .into_iter()
        .map(|members| AnswerGroup {
            label: label(&members),
            members,
        })
        .collect()
}

fn with_others_last(
    groups: Vec<Vec<usize>>,
    label: impl Fn(&[usize]) -> String,
) -> Vec<AnswerGroup> {
    let (alike, alone): (Vec<_>, Vec<_>) = groups.into_iter().partition(|group| group.len() > 1);
    let mut groups = labelled(alike, label);
    let label = if groups.is_empty() {
        "Answers"
    } else {
        "Other answers"
    }
    .to_owned();
    groups.extend((!alone.is_empty()).then(|| AnswerGroup {
        label,
        members: alone.concat(),
    }));
    groups
}

fn share_in_common(common: usize, one: usize, other: usize) -> f64 {
    common as f64 / (one + other - common).max(1) as f64
}

fn beginning(text: &str) -> String {
    let words = Vec::from_iter(text.split_whitespace());
    words[..words.len().min(QUOTED_WORDS)].join(" ")
        + if words.len() > QUOTED_WORDS {
            "…"
        } else {
            ""
        }
}

fn words(text: &str) -> BTreeSet<String> {
    let words = text
        .split(|letter: char| !letter.is_alphanumeric())
        .filter(|word| !word.is_empty());
    words.map(str::to_lowercase).collect()
}

#[cfg(test)]
mod tests {
    use sightline_shared::claim::SavedView;
    use sightline_shared::ids::RowId;
    use sightline_shared::predicate::Predicate;
    use sightline_shared::table::Column;

    use super::*;

    fn grouped(kind: AnswerKind, answers: &[Claim]) -> Vec<String> {
        let table = Table::new(vec![Column::of_labels("Group", &["a"; 10])], None).unwrap();
        let groups = by_answer(
            &Question {
                kind,
                ..Question::default()
            },
            &Vec::from_iter(answers),
            &table,
        );
        groups
            .iter()
            .map(|group| format!("{} {:?}", group.label, group.members))
            .collect()
    }

    fn said(text: &str) -> Claim {
        Claim {
            text: text.to_owned(),
            saved: None,
        }
    }

    #[test]
    fn numbers_are_grouped_however_they_are_written_or_rounded() {
        let answers = ["44", "21,3 cm", "21", "1999", "2000", "44.0"].map(said);
        assert_eq!(
            grouped(AnswerKind::Number, &answers)[..2],
            ["21 to 21.3 [1, 2]", "44 [0, 5]"]
        );
        assert_eq!(grouped(AnswerKind::Number, &answers).len(), 4);
    }

    #[test]
    fn a_text_is_not_grouped_with_its_denial() {
        let answers = [
            "Water helps the plants grow",
            "Water doesn't help the plants grow",
            "water helps plants grow.",
        ]
        .map(said);
        assert_eq!(
            grouped(AnswerKind::Text, &answers),
            [
                "Like “Water helps the plants grow” [0, 2]",
                "Other answers [1]"
            ]
        );
    }

    #[test]
    fn selections_that_mostly_overlap_are_grouped() {
        let answers = [0..8, 6..10, 1..8].map(|rows| Claim {
            saved: Some(SavedView {
                rows: Predicate::Rows(rows.map(RowId).collect()),
                ..SavedView::default()
            }),
            ..said("")
        });
        assert_eq!(
            grouped(AnswerKind::Selection, &answers),
            ["Much the same 8 rows [0, 2]", "Other answers [1]"]
        );
    }
}
