//! A class's questions, what helps its students, and how far they may go.

use std::collections::HashSet;

use serde::{Deserialize, Serialize};

use crate::claim::{Claim, MAX_CLAIM_CHARS, check_length, check_text};
use crate::figures;
use crate::ids::QuestionId;
use crate::table::{Mismatch, Table};
use crate::view::View;

pub const MAX_QUESTIONS: usize = 50;
pub const MAX_QUESTION_CHARS: usize = 2_000;
const MAX_CHOICES: usize = 12;
const MAX_CHOICE_CHARS: usize = 200;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum AnswerKind {
    #[default]
    Text,
    Number,
    Choice,
    Selection,
}

impl AnswerKind {
    pub const ALL: [(Self, &str); 4] = [
        (Self::Text, "Text"),
        (Self::Number, "A number"),
        (Self::Choice, "A choice"),
        (Self::Selection, "Selected rows"),
    ];
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Question {
    #[serde(default)]
    pub id: QuestionId,
    pub text: String,
    #[serde(default)]
    pub kind: AnswerKind,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub choices: Vec<String>,
    /// What a student's charts show when they first open the question.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub view: Option<View>,
}

impl Question {
    pub fn check(&self, table: &Table) -> Result<(), Mismatch> {
        check_text("a question", &self.text, MAX_QUESTION_CHARS)?;
        self.choices
            .iter()
            .try_for_each(|choice| check_text("a choice", choice, MAX_CHOICE_CHARS))?;
        let are_distinct =
            HashSet::<&str>::from_iter(self.choices.iter().map(|choice| choice.trim())).len()
                == self.choices.len();
        let fault = match self.kind {
            AnswerKind::Choice
                if !are_distinct || !(2..=MAX_CHOICES).contains(&self.choices.len()) =>
            {
                format!(
                    "a question that is answered by a choice has 2 to {MAX_CHOICES} different choices"
                )
            }
            kind if kind != AnswerKind::Choice && !self.choices.is_empty() => {
                "only a question of the kind \"choice\" has choices".to_owned()
            }
            _ => return self.view.iter().try_for_each(|view| view.check(table)),
        };
        Err(Mismatch::Invalid(fault))
    }

    /// Checks that a claim is the kind of answer that this question asks for.
    pub fn check_answer(&self, claim: &Claim, table: &Table) -> Result<(), Mismatch> {
        check_length("an answer", &claim.text, MAX_CLAIM_CHARS)?;
        let has_rows = || {
            claim
                .saved
                .as_ref()
                .is_some_and(|saved| saved.rows.rows(table).is_ok_and(|rows| !rows.is_empty()))
        };
        let fault = match self.kind {
            AnswerKind::Text if claim.text.trim().is_empty() => "write an answer first".to_owned(),
            AnswerKind::Number if number(&claim.text).is_none() => {
                "answer with one number, such as 12.5".to_owned()
            }
            AnswerKind::Choice if !self.choices.contains(&claim.text) => {
                format!("choose {}", figures::listed(&self.choices, "or"))
            }
            AnswerKind::Selection if !has_rows() => {
                "select some rows on the chart first".to_owned()
            }
            _ => return Ok(()),
        };
        Err(Mismatch::Invalid(fault))
    }
}

/// Reads an answer such as `12.5`, `12,5 cm`, `$1,200` or `40%`.
pub fn number(text: &str) -> Option<f64> {
    let text = text.trim().replace('−', "-");
    let digits = text
        .trim_start_matches(['$', '£', '€'])
        .trim_end_matches(|c: char| !c.is_ascii_digit());
    let mut groups = digits.split('.').next()?.split(',');
    let has_thousands =
        groups.next()?.trim_start_matches('-') != "0" && groups.all(|group| group.len() == 3);
    let plain = digits.replace(',', if has_thousands { "" } else { "." });
    plain.parse().ok().filter(|value: &f64| value.is_finite())
}

/// What students are shown besides their charts. Each of these could give a discovery away.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Aids {
    pub completions: bool,
    pub balance: bool,
    /// Whether they see anything of where their classmates have looked.
    pub traces: bool,
    /// Whether they are offered charts that are worth a look, and warned of trends that reverse.
    pub charts: bool,
}

impl Aids {
    pub const ALL: Self = Self {
        completions: true,
        balance: true,
        traces: true,
        charts: true,
    };
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Pace {
    /// How many of the questions students get, if not all of them.
    pub open: Option<usize>,
    pub paused: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Lesson {
    pub questions: Vec<Question>,
    /// The teacher's choice, if they have made one.
    pub aids: Option<Aids>,
    pub pace: Pace,
    /// How many more questions there are, which the pace keeps from whoever is given this.
    pub withheld: usize,
}

impl Lesson {
    /// Until the teacher chooses, a class that explores freely has every aid, and one with questions has none.
    pub fn aids(&self) -> Aids {
        let is_free = self.questions.is_empty() && self.withheld == 0;
        self.aids
            .unwrap_or(if is_free { Aids::ALL } else { Aids::default() })
    }

    pub fn question(&self, id: QuestionId) -> Option<&Question> {
        self.questions.iter().find(|question| question.id == id)
    }

    /// Returns a question's position.
    pub fn position(&self, id: QuestionId) -> Option<usize> {
        self.questions.iter().position(|question| question.id == id)
    }

    pub fn check(&self, table: &Table) -> Result<(), Mismatch> {
        if self.questions.len() > MAX_QUESTIONS {
            return Err(Mismatch::Invalid(format!(
                "a lesson has at most {MAX_QUESTIONS} questions"
            )));
        }
        let mut ids = HashSet::new();
        for (at, question) in self.questions.iter().enumerate() {
            let numbered = |fault: &dyn std::fmt::Display| {
                Mismatch::Invalid(format!("question {}: {fault}", at + 1))
            };
            question.check(table).map_err(|fault| numbered(&fault))?;
            if !ids.insert(question.id) {
                return Err(numbered(&"an earlier question has the same id"));
            }
        }
        Ok(())
    }
}

/// The body of the route that changes a lesson. What is left out stays as it is.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct LessonChange {
    pub questions: Option<Vec<Question>>,
    pub aids: Option<Aids>,
    pub pace: Option<Pace>,
    /// This is ignored, so that a lesson can be sent back as it came.
    pub withheld: usize,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_is_read_as_a_student_writes_it() {
        let cases = [
            ("12.5", 12.5),
            (" 12,5 cm", 12.5),
            ("$1,200.50", 1200.5),
            ("0,125", 0.125),
            ("−3", -3.0),
            ("40%", 40.0),
            (".5", 0.5),
        ];
        for (text, value) in cases {
            assert_eq!(number(text), Some(value), "{text}");
        }
        for text in ["", "about", "3 or 4", "inf", "1e999", "1,2,3"] {
            assert_eq!(number(text), None, "{text}");
        }
    }
}
