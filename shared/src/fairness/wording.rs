//! The fairness figures in plain words, for the page and the record. They say what was measured,
//! and never that a person is biased or that a process was fair.

use super::{
    Agreement, Attention, GroupGap, GroupRate, Impact, Interval, LEAST_SHARED_ROWS, Lean,
    MemberFigures, Selection, Unopened, Withheld,
};
use crate::figures::{count, counted, listed, percent};
use crate::form::{Scale, rounded};
use crate::kind::Noun;
use crate::round::Round;

pub const TOO_FEW: &str = "Too few to tell";
pub const NO_ALARM: &str = "Nothing stands out so far. That does not show that the round was fair: a small lean can hide in chance, and one that every reader shares cannot be seen at all.";
pub const DEALT: &str = "Queues chose who read what, so what a member opened says nothing about them. How long they read does.";
pub const LEAN_LIMITS: &str = "A lean compares a member with the other readers of the same applications. It says that they differ, and not who is right or why. A lean that every member shares cannot be seen this way.";
pub const GAP_LIMITS: &str = "A gap is not a lean. It may come from the applications, from the criteria or from all the readers alike, and the scores cannot tell which.";
pub const SHORTLIST: &str = "This round has only those who got through, who are more alike than the whole pool. That alone makes agreement look lower.";
pub const FOUR_FIFTHS: &str = "Each ratio is to the highest rate, among groups of at least five that make up at least 2% of the pool. One under 0.80 is flagged when chance does not explain it. This follows 29 CFR 1607.4(D). It is a reason to look again, and no finding of compliance or of fault.";

/// A reading time within this share of colleagues' is called the same.
const SAME_TIME: f64 = 0.1;
/// A score within this share of the scale from colleagues' is called level.
const LEVEL_SHARE: f64 = 0.0375;

/// Puts figures into the words and the units of one round.
#[derive(Clone, Copy)]
pub struct Words<'a> {
    pub noun: &'a Noun,
    pub scale: Scale,
}

impl Words<'_> {
    /// Writes a score, or a difference of scores, with as many decimals as the scale calls for.
    pub fn points(self, value: f64) -> String {
        let decimals = match self.scale.max - self.scale.min {
            span if span > 30.0 => 0,
            span if span > 1.5 => 1,
            _ => 2,
        };
        // Adding zero turns a negative zero into a plain one.
        format!("{:.*}", decimals as usize, rounded(value, decimals) + 0.0).replace('-', "−")
    }

    pub fn signed(self, value: f64) -> String {
        let figure = self.points(value);
        let is_plain = value < 0.0 || figure == self.points(0.0);
        if is_plain {
            figure
        } else {
            format!("+{figure}")
        }
    }

    pub fn interval(self, of: Interval) -> String {
        format!("{} to {}", self.signed(of.low), self.signed(of.high))
    }

    fn is_level(self, difference: f64) -> bool {
        difference.abs() < LEVEL_SHARE * (self.scale.max - self.scale.min)
    }

    fn difference(self, difference: f64, names_colleagues: bool) -> String {
        let (than, with) = if names_colleagues {
            (" than colleagues", " with colleagues")
        } else {
            ("", "")
        };
        match difference {
            _ if self.is_level(difference) => format!("level{with}"),
            ..0.0 => format!("{} lower{than}", self.points(-difference)),
            _ => format!("{} higher{than}", self.points(difference)),
        }
    }

    fn low_is_best(self) -> &'static str {
        if self.scale.is_low_best {
            " Lower is better on this scale."
        } else {
            ""
        }
    }

    fn comparison(self, lean: &Lean, [inside, outside]: [String; 2]) -> String {
        let rest = lean
            .rest
            .as_ref()
            .map_or("the rest".to_owned(), |rest| format!("“{rest}”"));
        format!(
            "On the same {}, {inside} for {} “{}”, and {outside} for {rest}.",
            self.noun.many, lean.attribute, lean.group
        )
    }

    /// Words a scoring lean, as in `On the same applicants, 0.9 lower than colleagues for Gender
    /// “Woman”, and level for “Man”.`
    pub fn lean(self, lean: &Lean) -> String {
        let [inside, outside] = lean.differences;
        self.comparison(
            lean,
            [
                self.difference(inside, true),
                self.difference(outside, false),
            ],
        ) + self.low_is_best()
    }

    pub fn time_lean(self, lean: &Lean) -> String {
        let share = |logarithm: f64, (than, like)| match logarithm.exp() {
            ratio if (ratio - 1.0).abs() < SAME_TIME => format!("the same time{like}"),
            ratio @ ..1.0 => format!("{} less time{than}", percent(1.0 - ratio)),
            ratio => format!("{} more time{than}", percent(ratio - 1.0)),
        };
        let [inside, outside] = lean.differences;
        self.comparison(
            lean,
            [
                share(inside, (" than colleagues", " as colleagues")),
                share(outside, ("", "")),
            ],
        )
    }

    pub fn drift(self, drift: &Lean) -> String {
        let [late, early] = drift.differences;
        format!(
            "On the same {}, {} in the second half of a sitting, and {} in the first.{}",
            self.noun.many,
            self.difference(late, true),
            self.difference(early, false),
            self.low_is_best()
        )
    }

    /// Gives the size of a scoring lean or of a drift, with its interval and what it rests on.
    pub fn lean_size(self, lean: &Lean) -> String {
        format!(
            "A difference of {} (likely {}){}",
            self.signed(lean.gap.value),
            self.interval(lean.gap),
            self.basis(lean)
        )
    }

    pub fn time_lean_size(self, lean: &Lean) -> String {
        let [value, low, high] = [lean.gap.value, lean.gap.low, lean.gap.high].map(f64::exp);
        format!(
            "That is {value:.2} times as long (likely {low:.2} to {high:.2}){}",
            self.basis(lean)
        )
    }

    fn basis(self, lean: &Lean) -> String {
        let chance = if lean.is_marked {
            "Chance does not explain it"
        } else {
            "Among this many comparisons, chance could explain it"
        };
        format!(
            ", from {} and {}. {chance}.",
            count(lean.rows[0]),
            self.noun.counted(lean.rows[1])
        )
    }

    pub fn too_few(self, attributes: &[&String]) -> String {
        format!(
            "{TOO_FEW} on {}. It takes {LEAST_SHARED_ROWS} {} shared with a colleague, with three in a group and three outside it.",
            listed(attributes, "and"),
            self.noun.many
        )
    }

    pub fn harshness(self, member: &MemberFigures) -> String {
        match member.offset {
            None => TOO_FEW.to_owned(),
            Some(offset) if self.is_level(offset.value) => "Level".to_owned(),
            Some(offset) => {
                let is_harsh = (offset.value < 0.0) != self.scale.is_low_best;
                format!(
                    "{} {}",
                    self.points(offset.value.abs()),
                    if is_harsh { "harsher" } else { "milder" }
                )
            }
        }
    }

    pub fn use_of_scale(self, member: &MemberFigures) -> String {
        let width = match member.spread {
            None => "",
            Some(..0.7) => ", narrower than colleagues",
            Some(1.4..) => ", wider than colleagues",
            Some(_) => ", much as colleagues",
        };
        format!(
            "{} to {}{width}",
            self.points(member.range.0),
            self.points(member.range.1)
        )
    }

    pub fn agreement(self, agreement: Option<Agreement>) -> String {
        let Some(of) = agreement else {
            return format!(
                "{TOO_FEW}. It takes three {} with two readers each, and scores that differ.",
                self.noun.many
            );
        };
        let degree = match of.icc {
            ..0.2 => "hardly agree",
            ..0.4 => "agree a little",
            ..0.6 => "agree fairly well",
            ..0.8 => "agree well",
            _ => "agree closely",
        };
        if of.icc < 0.005 {
            return format!(
                "Readers {degree}: two scores of one {} differ as much as any two scores do. More readers would not help.",
                self.noun.one
            );
        }
        format!(
            "Readers {degree}: {} of the differences between mean scores come from the {}, and the rest from who read them. A further reader for each would make that {}.",
            percent(of.icc_of_mean),
            self.noun.many,
            percent(of.with_further_reader())
        )
    }

    pub fn gap(self, of: &GroupGap) -> String {
        of.gap.map_or(TOO_FEW.to_owned(), |gap| {
            format!("{} (likely {})", self.signed(gap.value), self.interval(gap))
        })
    }

    pub fn conflicts(self, rows: usize) -> String {
        format!(
            "These figures leave out {} on which you have a conflict of interest.",
            self.noun.counted(rows)
        )
    }

    /// Says who counts as selected, and how many they are.
    pub fn selection(self, impact: &Impact) -> String {
        let what = match &impact.selection {
            Selection::WentOn => "went on to the next round".to_owned(),
            Selection::Decision(name) => format!("got the decision “{name}”"),
            Selection::AboveCut => "would get through if the ranking's cut decided".to_owned(),
            Selection::Recommended => "would get through if any recommendation decided".to_owned(),
        };
        let undecided = match impact.undecided {
            0 => String::new(),
            rows => format!(
                " Still undecided, and counted as not selected: {}.",
                count(rows)
            ),
        };
        format!(
            "{} of {} {what}.{undecided}",
            count(impact.selected),
            self.noun.counted(impact.pool)
        )
    }
}

impl Withheld {
    pub fn reason(self) -> &'static str {
        match self {
            Self::Independent => {
                "Readers are compared after the reveal. Until then, nobody sees anyone else's scores or reading."
            }
            Self::TotalsOnly => {
                "You see others' work only in totals, so readers are not compared. That would give their scores away."
            }
        }
    }
}

/// Writes a reading time, as in `45 s` or `12 min`.
pub fn duration(seconds: f64) -> String {
    match seconds {
        ..1.0 => "under 1 s".to_owned(),
        ..90.0 => format!("{seconds:.0} s"),
        ..570.0 => format!("{:.1} min", seconds / 60.0),
        _ => format!("{:.0} min", seconds / 60.0),
    }
}

/// Writes a row's chance of belonging above the cut, which is never certain.
pub fn chance(chance: f64) -> String {
    match chance {
        ..0.005 => "<1%".to_owned(),
        0.995.. => ">99%".to_owned(),
        _ => percent(chance),
    }
}

pub fn reading_time(attention: &Attention) -> String {
    let Some(median) = attention.median_seconds else {
        return "No review has a reading time yet.".to_owned();
    };
    let untimed = match attention.reviews - attention.timed {
        0 => String::new(),
        untimed => format!(
            " No time is known for {}, which were imported or made with the recording paused.",
            count(untimed)
        ),
    };
    format!(
        "The middle reading time is {}, over {}.{untimed}",
        duration(median),
        counted(attention.timed, "review")
    )
}

/// Names what was not opened, as in `CV.pdf` or `CV.pdf, pages 2 and 4 to 6`.
pub fn unopened(of: &Unopened) -> String {
    let run = |pages: &[usize]| match pages {
        [first, .., last] => format!("{} to {}", first + 1, last + 1),
        _ => (pages[0] + 1).to_string(),
    };
    let runs = Vec::from_iter(of.pages.chunk_by(|a, b| a + 1 == *b).map(run));
    match of.pages.len() {
        0 => of.name.clone(),
        1 => format!("{}, page {}", of.name, runs[0]),
        _ => format!("{}, pages {}", of.name, listed(&runs, "and")),
    }
}

/// Names the round or the rounds that some selection rates cover.
pub fn rounds(impact: &Impact, rounds: &[Round]) -> String {
    let [first, last] = [impact.rounds.0, impact.rounds.1]
        .map(|id| rounds.get(id.index()).map_or("", |round| &round.name));
    if impact.rounds.0 == impact.rounds.1 {
        last.to_owned()
    } else {
        format!("From {first} through {last}")
    }
}

/// Writes a group's ratio. It is never rounded up to 0.80.
pub fn ratio(group: &GroupRate) -> String {
    match group.ratio {
        None => "–".to_owned(),
        Some(ratio) if group.is_under_four_fifths() => format!("{:.2}", ratio.min(0.79)),
        Some(ratio) => format!("{ratio:.2}"),
    }
}

pub fn rate_verdict(group: &GroupRate) -> &'static str {
    match group {
        _ if group.flagged => "Under four-fifths",
        _ if group.is_under_four_fifths() => "Under four-fifths, but uncertain",
        _ if group.is_yardstick => "Highest rate",
        _ if group.ratio.is_some_and(|ratio| ratio > 1.0) => "Too small to be the yardstick",
        _ => "",
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ids::RowId;
    use crate::kind::WorkspaceKind;

    #[test]
    fn a_lean_is_given_in_points_or_in_shares_of_time() {
        let noun = &WorkspaceKind::Committee.noun();
        let words = Words {
            noun,
            scale: Scale::whole(1.0, 5.0),
        };
        let lean = Lean {
            attribute: "Gender".into(),
            group: "Woman".into(),
            rest: Some("Man".into()),
            rows: [14, 16],
            differences: [-0.9, 0.04],
            gap: Interval::around(-0.94, 0.3),
            is_marked: true,
        };
        assert_eq!(
            words.lean(&lean),
            "On the same applicants, 0.9 lower than colleagues for Gender “Woman”, and level for “Man”."
        );
        assert_eq!(
            words.time_lean(&lean),
            "On the same applicants, 59% less time than colleagues for Gender “Woman”, and the same time for “Man”."
        );
        assert_eq!(
            words.lean_size(&lean),
            "A difference of −0.9 (likely −1.2 to −0.6), from 14 and 16 applicants. Chance does not explain it."
        );
        assert_eq!(
            [-0.01, 0.01].map(|value| words.signed(value)),
            ["0.0", "0.0"]
        );
    }

    #[test]
    fn pages_that_follow_each_other_are_named_as_a_run() {
        let of = Unopened {
            row: RowId(0),
            name: "CV".into(),
            document: None,
            pages: vec![1, 3, 4, 5],
        };
        assert_eq!(unopened(&of), "CV, pages 2 and 4 to 6");
    }
}
