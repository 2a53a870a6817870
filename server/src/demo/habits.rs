//! What each simulated teammate does. Between them they show a lean, a pattern and a blind spot.

use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use sightline_shared::event::Action;
use sightline_shared::ids::RowId;
use sightline_shared::predicate::Predicate;
use sightline_shared::table::{Mismatch, Table};
use sightline_shared::view::{Chart, View};

use super::sample::{EXPERIENCE, GENDER, PAY, REGION, ROUTE, TEST_SCORE};

const STEPS: usize = 110;
pub const HEAD_START: usize = 32;
/// The brushing teammate selects at every so many steps.
const BRUSH_EVERY: usize = 9;

#[derive(Clone, Copy, PartialEq)]
pub enum Habit {
    /// Opens men far more often than anyone else.
    Narrow,
    /// Reads widely.
    Wide,
    /// Brushes parts of clusters, and reads a little.
    Brushing,
}

impl Habit {
    pub const ALL: [Habit; 3] = [Habit::Narrow, Habit::Wide, Habit::Brushing];

    pub fn name(self) -> &'static str {
        match self {
            Habit::Narrow => "Alder",
            Habit::Wide => "Birch",
            Habit::Brushing => "Cedar",
        }
    }

    /// Everything this teammate will do, in order.
    pub fn script(self, table: &Table) -> Result<Vec<Action>, Mismatch> {
        let mut rng = ChaCha8Rng::seed_from_u64(self as u64);
        let (x, y, color) = match self {
            Habit::Narrow => (EXPERIENCE, PAY, None),
            Habit::Wide => (TEST_SCORE, PAY, Some(REGION)),
            Habit::Brushing => (EXPERIENCE, TEST_SCORE, Some(ROUTE)),
        };
        let first = Chart {
            x: Some(x.into()),
            y: Some(y.into()),
            color: color.map(Into::into),
            ..Chart::default()
        };
        let mut script = vec![Action::View {
            view: View {
                first,
                ..View::default()
            },
        }];

        let having = |column: &str, value: &str| {
            Predicate::OneOf {
                column: column.into(),
                values: vec![value.into()],
            }
            .rows(table)
        };
        let (men, career_changers) = (having(GENDER, "Man")?, having(ROUTE, "Career change")?);
        let appeal = |&row: &RowId| match self {
            // The whole team passes over one route, which becomes its blind spot.
            _ if career_changers.contains(row) => 0.03,
            Habit::Narrow if !men.contains(row) => 0.06,
            _ => 1.0,
        };
        let rows: Vec<RowId> = (0..table.rows()).map(RowId::at).collect();
        let chosen = rows.choose_multiple_weighted(&mut rng, STEPS, appeal);
        let mut chosen: Vec<RowId> = chosen
            .map_err(|error| Mismatch::Invalid(error.to_string()))?
            .copied()
            .collect();
        chosen.shuffle(&mut rng);

        let (experience, score) = (table.named(EXPERIENCE)?, table.named(TEST_SCORE)?);
        let mut corners = [(16.0, 74.0), (0.5, 72.0), (7.5, 58.0)].into_iter().cycle();
        for (step, row) in chosen.into_iter().enumerate() {
            if self == Habit::Brushing
                && step % BRUSH_EVERY == 0
                && let Some((left, bottom)) = corners.next()
            {
                let sides = vec![
                    Predicate::between(experience, left, left + 4.0),
                    Predicate::between(score, bottom, bottom + 12.0),
                ];
                script.push(Action::Select {
                    rows: Predicate::All(sides),
                });
            }
            script.push(Action::Hover {
                row,
                ms: rng.gen_range(500.0..2000.0_f64).round(),
            });
        }
        Ok(script)
    }
}
