//! Balance in plain words, for the page and the report. They speak of attention, and never of a person's bias.

use crate::awareness::{AttributeBalance, Balance, Contrast, Group, Verdict};
use crate::figures::{self, percent};
use crate::table::{Column, Kind, Table};

pub const MASKING_LIMITS: &str = "Masking finds words by their spelling. It misses nicknames, other spellings, and \
    names inside pictures or signatures. It cannot hide what a career, a list of papers or a way of writing gives away.";

pub fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters
        .next()
        .map(|first| first.to_uppercase().chain(letters).collect())
        .unwrap_or_default()
}

/// Who is being spoken of.
#[derive(Clone, PartialEq)]
pub enum Voice {
    You,
    Team,
    Visited(String),
}

impl Voice {
    pub fn name(&self) -> &str {
        match self {
            Self::You => "You",
            Self::Team => "The team",
            Self::Visited(name) => name,
        }
    }

    fn whose(&self) -> String {
        match self {
            Self::You => "your".to_owned(),
            Self::Team => "the team's".to_owned(),
            Self::Visited(name) => format!("{name}'s"),
        }
    }
}

pub fn summary(table: &Table, balance: &Balance, voice: &Voice) -> String {
    let judged = |verdict| {
        balance
            .attributes
            .iter()
            .filter(move |attribute| attribute.verdict == verdict)
    };
    let leaning: Vec<&str> = judged(Verdict::Leaning)
        .map(|attribute| table.column(attribute.column).name.as_str())
        .collect();
    let whose = capitalised(&voice.whose());
    if !leaning.is_empty() {
        format!(
            "{whose} attention leans on {}.",
            figures::listed(&leaning, "and")
        )
    } else if table.attributes().next().is_none() {
        "There is no attribute to weigh.".to_owned()
    } else if judged(Verdict::Assigned).next().is_some() {
        format!(
            "A queue chose most of {} rows, so they show no lean either way.",
            voice.whose()
        )
    } else if judged(Verdict::Balanced).next().is_some() {
        format!("{whose} attention shows no lean so far.")
    } else {
        format!(
            "Too early to tell.{}",
            if *voice == Voice::You {
                " Read a few more rows."
            } else {
                ""
            }
        )
    }
}

fn named(column: &Column, group: &Group) -> String {
    if column.kind() == Kind::Category {
        format!("“{}”", group.label)
    } else {
        group.label.clone()
    }
}

/// Describes an attribute's gap, as in `You opened 31% of the rows with Gender “Man”, and 9% of
/// those with “Woman”.`
pub fn sentence(
    column: &Column,
    attribute: &AttributeBalance,
    voice: &Voice,
    is_proportional: bool,
) -> String {
    let (who, whose) = (voice.name(), voice.whose());
    let Some(Contrast { more, less }) = &attribute.contrast else {
        let values = attribute.rows.iter().filter(|&&rows| rows > 0).count();
        return if values < 2 {
            "The rows do not differ here, so there is nothing to compare."
        } else {
            "Read a few rows to see where attention goes."
        }
        .to_owned();
    };
    let opened = |group: &Group| f64::from(group.seen) / f64::from(group.rows.max(1));
    let (first, second) = (named(column, more), named(column, less));
    // The shares of rows opened are quoted only when they are what causes the gap.
    if is_proportional && opened(more) > 1.2 * opened(less) {
        return format!(
            "{who} opened {} of the rows with {} {first}, and {} of those {}{second}.",
            percent(opened(more)),
            column.name,
            percent(opened(less)),
            if column.kind() == Kind::Category {
                "with "
            } else {
                ""
            }
        );
    }
    let [got, wanted, other_got, other_wanted] =
        [more.attention, more.target, less.attention, less.target]
            .map(|share| percent(share.into()));
    format!(
        "{} {first} got {got} of {whose} attention against a target of {wanted}; {second} got {other_got} against {other_wanted}.",
        column.name
    )
}

pub fn meaning(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::TooEarly => "There is too little to go on yet.",
        Verdict::Balanced => "Chance could explain any gap.",
        Verdict::Leaning => "Chance does not explain this gap. There may be a good reason for it.",
        Verdict::Assigned => {
            "A queue chose most of these rows, so a gap says nothing about the reader."
        }
        Verdict::Deliberate => "The team selects on this by design, so it raises no alarm.",
    }
}

#[cfg(test)]
mod tests {
    use crate::ids::ColumnId;

    use super::*;

    #[test]
    fn the_sentence_gives_rates_of_opening_or_else_shares_against_the_target() {
        let group = |label: &str, seen, attention| Group {
            label: label.into(),
            rows: 100,
            seen,
            attention,
            target: 0.5,
        };
        let contrast = Some(Contrast {
            more: group("Man", 31, 0.78),
            less: group("Woman", 9, 0.22),
        });
        let attribute = AttributeBalance {
            column: ColumnId(0),
            verdict: Verdict::Leaning,
            rows: vec![100, 100],
            seen: vec![],
            target: vec![],
            attention: vec![],
            contrast,
            coverage: None,
            distribution: None,
            distance: None,
            course: vec![],
        };
        let column = Column::of_labels("Gender", &["Man", "Woman"]);
        assert_eq!(
            sentence(&column, &attribute, &Voice::You, true),
            "You opened 31% of the rows with Gender “Man”, and 9% of those with “Woman”."
        );
        assert_eq!(
            sentence(&column, &attribute, &Voice::Team, false),
            "Gender “Man” got 78% of the team's attention against a target of 50%; “Woman” got 22% against 50%."
        );
    }
}
