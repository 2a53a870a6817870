//! Names patterns in words that need no training in statistics.

use sightline_shared::figures::{count, counted, listed};
use sightline_shared::pattern::{
    Algorithm, Condition, Direction, Group, Side, SkylinePart, Suggestion,
};
use sightline_shared::table::{Kind, Table};

use super::candidate::Candidate;

/// More categories than this are counted instead of named.
const MAX_NAMED_VALUES: usize = 4;

/// Describes a pattern. Set `name_columns` when there are several charts, so that the label says
/// which chart the pattern is in.
pub fn label(table: &Table, candidate: &Candidate, name_columns: bool) -> String {
    use Algorithm::*;
    let Candidate { columns, size, .. } = candidate;
    let rows = counted(*size, "row");
    let in_columns = format!(" in {}", listed(columns, "and"));
    let chart = if name_columns || columns.len() != 2 {
        in_columns.as_str()
    } else {
        ""
    };
    let label = match &candidate.algorithm {
        KMeans { .. } | GaussianMixture { .. } | Dbscan { .. } => {
            let place = match candidate.place[..] {
                [x, y] => format!("{}{chart}", corner(x, y)),
                _ => levels(table, candidate),
            };
            format!("the cluster of {} {place}", count(*size))
        }
        DbscanNoise { side, .. } | LocalOutlierFactor { side, .. } | Mahalanobis { side, .. } => {
            match side {
                Side::Outside => format!("the {}{chart}", counted(*size, "outlier")),
                Side::Inside => format!("the {rows} without the outliers{chart}"),
            }
        }
        Regression { degree, side, .. } => {
            let relation = if *side == Side::Inside {
                "along"
            } else {
                "away from"
            };
            let shape = if *degree == 1 { "straight" } else { "curved" };
            format!("the {rows} {relation} the {shape} trend{chart}")
        }
        Skyline { best, part } => {
            let aim = |(end, column): (&Direction, _)| format!("{} {column}", end.word());
            let aims: Vec<String> = best.iter().zip(columns).map(aim).collect();
            let which = match part {
                SkylinePart::Whole => "best",
                SkylinePart::Balanced => "best all-rounders",
                SkylinePart::Convex => "very best",
                SkylinePart::TwoLayers => "best or nearly best",
            };
            format!("the {} {which} for {}", count(*size), listed(&aims, "and"))
        }
        Category { value } => format!("{} is {value}", columns[0]),
        DecisionTree { rules, .. } => {
            let rule = |rule: &Vec<Condition>| {
                let conditions: Vec<String> =
                    rule.iter().map(|part| condition(table, part)).collect();
                listed(&conditions, "and")
            };
            rules.iter().map(rule).collect::<Vec<_>>().join("; or ")
        }
    };
    match &candidate.within {
        Some(Group { column, value }) => format!("{label}, where {column} is {value}"),
        None => label,
    }
}

fn third(share: f64) -> usize {
    ((share * 3.0) as usize).min(2)
}

fn corner(x: f64, y: f64) -> &'static str {
    const PLACES: [[&str; 3]; 3] = [
        ["at the lower left", "at the bottom", "at the lower right"],
        ["on the left", "in the middle", "on the right"],
        ["at the upper left", "at the top", "at the upper right"],
    ];
    PLACES[third(y)][third(x)]
}

/// Describes where a cluster lies, as in `with high Pay, middling Age and early Start`.
fn levels(table: &Table, candidate: &Candidate) -> String {
    let level = |(name, &share): (&String, &f64)| {
        let words = match table.named(name).map(|column| column.kind()) {
            Ok(Kind::Date) => ["early", "middling", "late"],
            _ => ["low", "middling", "high"],
        };
        format!("{} {name}", words[third(share)])
    };
    let levels: Vec<String> = candidate
        .columns
        .iter()
        .zip(&candidate.place)
        .map(level)
        .collect();
    format!("with {}", listed(&levels, "and"))
}

fn condition(table: &Table, condition: &Condition) -> String {
    match condition {
        Condition::OneOf { column, values } if values.len() > MAX_NAMED_VALUES => {
            let (named, others) = values.split_at(MAX_NAMED_VALUES - 1);
            format!(
                "{column} is {} or one of {} others",
                named.join(", "),
                count(others.len())
            )
        }
        Condition::OneOf { column, values } => format!("{column} is {}", listed(values, "or")),
        Condition::Range {
            column: name,
            above,
            up_to,
        } => {
            let Ok(column) = table.named(name) else {
                return name.clone();
            };
            let over = if column.kind() == Kind::Date {
                "after"
            } else {
                "above"
            };
            let bounds = [(over, above), ("up to", up_to)].into_iter();
            let bounds = bounds
                .filter_map(|(word, bound)| Some(format!("{word} {}", column.show((*bound)?))));
            format!("{name} {}", bounds.collect::<Vec<_>>().join(" but "))
        }
    }
}

/// Adds a version number to each label that repeats an earlier one.
pub fn number_duplicates(suggestions: &mut [Suggestion]) {
    for at in 1..suggestions.len() {
        let (earlier, rest) = suggestions.split_at_mut(at);
        let (plain, mut version) = (rest[0].label.clone(), 1);
        while earlier.iter().any(|other| other.label == rest[0].label) {
            version += 1;
            rest[0].label = format!("{plain} (version {version})");
        }
    }
}
