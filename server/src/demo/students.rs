//! What each simulated student does in the lesson on seedlings. Some get it right, some do not, and one is stuck.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use sightline_shared::claim::{Claim, SavedView};
use sightline_shared::event::Action;
use sightline_shared::ids::RowId;
use sightline_shared::lesson::{AnswerKind, Question};
use sightline_shared::post::Content;
use sightline_shared::predicate::Predicate;
use sightline_shared::table::{Mismatch, Table};
use sightline_shared::view::ChartKind;

use super::lessons::{HEIGHT, SPECIES};
use super::teammate::Step;

pub const NAMES: [&str; 18] = [
    "Alder", "Aspen", "Beech", "Birch", "Cedar", "Elm", "Fir", "Hawthorn", "Juniper", "Larch",
    "Linden", "Maple", "Oak", "Pine", "Poplar", "Spruce", "Walnut", "Yew",
];
const STUCK: usize = 6;
const LOOKS_PER_QUESTION: usize = 16;
const RIGHT: [&str; 3] = [
    "No. Within each species, the plants with more water are taller.",
    "No, in each species more water makes the plants taller. Ferns are just short.",
    "It only looks that way because ferns are thirsty and small.",
];
const WRONG: [&str; 2] = [
    "Yes, the plants with less water are taller.",
    "Yes, because plants with less water are much taller.",
];

/// Returns a student's steps, and how many of them they have taken when the demo opens.
pub fn script(
    number: usize,
    table: &Table,
    questions: &[Question],
) -> Result<(Vec<Step>, usize), Mismatch> {
    let (mut rng, mut steps) = (ChaCha8Rng::seed_from_u64(number as u64), Vec::new());
    let ferns = Predicate::OneOf {
        column: SPECIES.into(),
        values: vec!["Fern".into()],
    }
    .rows(table)?;
    let heights = table.named(HEIGHT)?;
    let mut fern_heights = Vec::from_iter(
        ferns
            .iter()
            .filter_map(|row| Some(heights.numbers()?[row.index()])),
    );
    fern_heights.sort_by(f64::total_cmp);
    let median =
        fern_heights[(fern_heights.len() - 1) / 2].midpoint(fern_heights[fern_heights.len() / 2]);
    for question in questions {
        let mut saved = SavedView {
            view: question.view.clone().unwrap_or_default(),
            ..SavedView::default()
        };
        steps.extend([
            Step::Open(question.id),
            Step::Act(Action::View {
                view: saved.view.clone(),
            }),
        ]);
        let rows = if number == STUCK { 2 } else { table.rows() };
        steps.extend((0..LOOKS_PER_QUESTION).map(|_| {
            Step::Act(Action::Click {
                row: RowId::at(rng.gen_range(0..rows)),
            })
        }));
        if number == STUCK {
            return Ok((steps, usize::MAX));
        }
        let (is_right, chart) = (rng.gen_bool(0.7), &mut saved.view.first);
        let text = match question.kind {
            AnswerKind::Choice => {
                question.choices[if is_right { 1 } else { 2 * rng.gen_range(0..2) }].clone()
            }
            AnswerKind::Selection => {
                let least = if is_right {
                    rng.gen_range(55.0..62.0)
                } else {
                    rng.gen_range(36.0..42.0)
                };
                saved.rows = Predicate::between(heights, least, 100.0);
                if is_right {
                    "They are all sunflowers."
                } else {
                    ""
                }
                .to_owned()
            }
            AnswerKind::Number if is_right => {
                (chart.chart, chart.y) = (ChartKind::Box, Some(SPECIES.into()));
                format!("{median:.*}", rng.gen_range(0..2))
            }
            AnswerKind::Number => rng.gen_range(42..46).to_string(),
            AnswerKind::Text if is_right => {
                (chart.color, chart.options.fit_by_color) =
                    (Some(SPECIES.into()), rng.gen_bool(0.6));
                RIGHT[number % RIGHT.len()].to_owned()
            }
            AnswerKind::Text => WRONG[number % WRONG.len()].to_owned(),
        };
        steps.extend([
            Step::Act(Action::View {
                view: saved.view.clone(),
            }),
            Step::Act(Action::Select {
                rows: saved.rows.clone(),
            }),
            Step::Post(Content::Answer(
                question.id,
                Claim {
                    text,
                    saved: Some(saved),
                },
            )),
        ]);
    }
    let head_start = rng.gen_range(steps.len() / 3..steps.len() * 4 / 3);
    Ok((steps, head_start))
}
