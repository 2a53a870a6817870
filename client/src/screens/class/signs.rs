//! Whether a student seems idle, stuck or leaning, and why.

use sightline_shared::figures::counted;
use sightline_shared::ids::RowId;
use sightline_shared::view::View;

const IDLE_MINUTES: f64 = 2.0;
/// A student is stuck if this many looks in a row fall on at most `FEW_ROWS` rows. The same rule
/// applies to changes of view.
pub const RECENT_LOOKS: usize = 12;
const FEW_ROWS: usize = 3;
pub const RECENT_VIEWS: usize = 8;
const FEW_VIEWS: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sign {
    Away,
    Paused,
    Idle,
    Stuck,
    Leaning,
}

impl Sign {
    pub fn name(self) -> &'static str {
        match self {
            Self::Away => "Away",
            Self::Paused => "Paused",
            Self::Idle => "Idle",
            Self::Stuck => "Stuck",
            Self::Leaning => "Leaning",
        }
    }
}

/// What is known of a student who is here and recorded. The lists hold the most recent only.
#[derive(Default)]
pub struct Evidence<'a> {
    pub quiet_minutes: f64,
    pub looks: &'a [RowId],
    /// The views that they have opened since their last look at a row.
    pub views: &'a [&'a View],
    /// An attribute, and the group that their attention leans towards.
    pub lean: Option<(&'a str, &'a str)>,
}

fn distinct<T: PartialEq>(items: &[T]) -> usize {
    (0..items.len())
        .filter(|&at| !items[..at].contains(&items[at]))
        .count()
}

pub fn read(evidence: &Evidence) -> Option<(Sign, String)> {
    let (rows, views) = (distinct(evidence.looks), distinct(evidence.views));
    if evidence.quiet_minutes >= IDLE_MINUTES {
        Some((
            Sign::Idle,
            format!(
                "Nothing for {}",
                counted(evidence.quiet_minutes as usize, "minute")
            ),
        ))
    } else if evidence.looks.len() >= RECENT_LOOKS && rows <= FEW_ROWS {
        Some((
            Sign::Stuck,
            format!("Keeps returning to {}", counted(rows, "row")),
        ))
    } else if evidence.views.len() >= RECENT_VIEWS && views <= FEW_VIEWS {
        Some((
            Sign::Stuck,
            format!("Flips between {}", counted(views, "view")),
        ))
    } else {
        evidence
            .lean
            .map(|(attribute, towards)| (Sign::Leaning, format!("{attribute}: towards {towards}")))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_most_pressing_sign_comes_with_its_reason() {
        let looks = |rows: u32| {
            (0..RECENT_LOOKS as u32)
                .map(|look| RowId(look % rows))
                .collect::<Vec<_>>()
        };
        let (circling, roaming, lean) = (looks(3), looks(4), Some(("Age", "below 30")));
        let describe = |evidence| {
            read(&evidence)
                .map(|(sign, reason)| format!("{}. {reason}", sign.name()))
                .unwrap_or_default()
        };
        assert_eq!(
            describe(Evidence {
                quiet_minutes: 3.5,
                looks: &circling,
                ..Evidence::default()
            }),
            "Idle. Nothing for 3 minutes"
        );
        assert_eq!(
            describe(Evidence {
                looks: &circling,
                lean,
                ..Evidence::default()
            }),
            "Stuck. Keeps returning to 3 rows"
        );
        assert_eq!(
            describe(Evidence {
                looks: &roaming,
                lean,
                ..Evidence::default()
            }),
            "Leaning. Age: towards below 30"
        );
        assert_eq!(
            describe(Evidence {
                quiet_minutes: 1.9,
                looks: &circling[1..],
                ..Evidence::default()
            }),
            ""
        );
        let (one, other) = (
            View::default(),
            View {
                beside: vec![Default::default()],
                ..View::default()
            },
        );
        assert_eq!(
            describe(Evidence {
                views: &[&one, &other].repeat(4),
                ..Evidence::default()
            }),
            "Stuck. Flips between 2 views"
        );
    }
}
