//! Whether a student is typing, or seems idle, stuck or leaning, and why.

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
pub enum StudentStatus {
    Away,
    Paused,
    Typing,
    Done,
    Idle,
    Stuck,
    Leaning,
}

impl StudentStatus {
    pub fn name(self) -> &'static str {
        match self {
            Self::Away => "Away",
            Self::Paused => "Paused",
            Self::Typing => "Typing",
            Self::Done => "Done",
            Self::Idle => "Idle",
            Self::Stuck => "Stuck",
            Self::Leaning => "Leaning",
        }
    }
}

/// What is known of a student who is here and recorded. The lists hold the most recent only.
#[derive(Default)]
pub struct Activity<'a> {
    pub quiet_minutes: f64,
    pub is_typing: bool,
    /// Whether they have handed in every question that is open.
    pub is_done: bool,
    /// The rows that they have looked at since their last chart or selection.
    pub looks: &'a [RowId],
    /// The views that they have opened since their last look at a row or selection.
    pub views: &'a [&'a View],
    /// An attribute, and the group that their attention leans towards.
    pub lean: Option<(&'a str, &'a str)>,
}

fn distinct<T: PartialEq>(items: &[T]) -> usize {
    (0..items.len())
        .filter(|&at| !items[..at].contains(&items[at]))
        .count()
}

pub fn classify(activity: &Activity) -> Option<(StudentStatus, String)> {
    let (rows, views) = (distinct(activity.looks), distinct(activity.views));
    if activity.is_typing {
        Some((StudentStatus::Typing, "Is writing".to_owned()))
    } else if activity.is_done {
        Some((StudentStatus::Done, "All handed in".to_owned()))
    } else if activity.quiet_minutes >= IDLE_MINUTES {
        Some((
            StudentStatus::Idle,
            format!(
                "Nothing for {}",
                counted(activity.quiet_minutes as usize, "minute")
            ),
        ))
    } else if activity.looks.len() >= RECENT_LOOKS && rows <= FEW_ROWS {
        Some((
            StudentStatus::Stuck,
            format!("Keeps returning to {}", counted(rows, "row")),
        ))
    } else if activity.views.len() >= RECENT_VIEWS && views <= FEW_VIEWS {
        Some((
            StudentStatus::Stuck,
            format!("Flips between {}", counted(views, "view")),
        ))
    } else {
        activity.lean.map(|(attribute, towards)| {
            (
                StudentStatus::Leaning,
                format!("{attribute}: towards {towards}"),
            )
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_most_pressing_status_comes_with_its_reason() {
        let looks = |rows: u32| {
            (0..RECENT_LOOKS as u32)
                .map(|look| RowId(look % rows))
                .collect::<Vec<_>>()
        };
        let (circling, roaming, lean) = (looks(3), looks(4), Some(("Age", "below 30")));
        let describe = |activity| {
            classify(&activity)
                .map(|(status, reason)| format!("{}. {reason}", status.name()))
                .unwrap_or_default()
        };
        assert_eq!(
            describe(Activity {
                quiet_minutes: 3.5,
                looks: &circling,
                ..Activity::default()
            }),
            "Idle. Nothing for 3 minutes"
        );
        assert_eq!(
            describe(Activity {
                looks: &circling,
                lean,
                ..Activity::default()
            }),
            "Stuck. Keeps returning to 3 rows"
        );
        assert_eq!(
            describe(Activity {
                looks: &roaming,
                lean,
                ..Activity::default()
            }),
            "Leaning. Age: towards below 30"
        );
        assert_eq!(
            describe(Activity {
                quiet_minutes: 1.9,
                looks: &circling[1..],
                ..Activity::default()
            }),
            ""
        );
        let typing = Activity {
            is_typing: true,
            quiet_minutes: 5.0,
            looks: &circling,
            ..Activity::default()
        };
        assert_eq!(describe(typing), "Typing. Is writing");
        let one = View::default();
        let other = View {
            beside: vec![Default::default()],
            ..View::default()
        };
        assert_eq!(
            describe(Activity {
                views: &[&one, &other].repeat(4),
                ..Activity::default()
            }),
            "Stuck. Flips between 2 views"
        );
    }
}
