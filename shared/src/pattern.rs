//! A pattern that may lie behind a selection, and the definition that finds it again.

use serde::{Deserialize, Serialize};

use crate::figures::{listed, number};
use crate::predicate::Predicate;
use crate::view::Filter;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum PatternKind {
    Cluster,
    Outliers,
    Inliers,
    Trend,
    OffTrend,
    Skyline,
    Category,
    Range,
}

/// How a pattern was found. It names no row, so it applies to a newer version of the table.
/// Definitions are stored and exported: add to this format, and rename nothing.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Definition {
    pub algorithm: Algorithm,
    /// The columns that the algorithm reads, x before y.
    pub columns: Vec<String>,
    /// Only rows that pass these take part.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub filters: Vec<Filter>,
    /// The one strip of a chart with a category axis in which the pattern was found.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub within: Option<Group>,
}

/// The rows with one value in a category column.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Group {
    pub column: String,
    pub value: String,
}

/// A method of finding a pattern, with its parameters.
///
/// An `anchor` is the values of a typical row of a cluster, one for each column, in data units: the
/// pattern is the cluster found there. A `radius` is a share of each column's extent.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "name", rename_all = "snake_case")]
pub enum Algorithm {
    KMeans {
        k: u8,
        anchor: Vec<f64>,
    },
    GaussianMixture {
        k: u8,
        anchor: Vec<f64>,
    },
    Dbscan {
        radius: f64,
        min_points: u16,
        anchor: Vec<f64>,
    },
    /// The rows that DBSCAN leaves in no cluster, or all the others.
    DbscanNoise {
        radius: f64,
        min_points: u16,
        side: Side,
    },
    LocalOutlierFactor {
        neighbours: u16,
        threshold: f64,
        side: Side,
    },
    /// Distance from the bulk of the rows, allowing for its shape.
    Mahalanobis {
        deviations: f64,
        side: Side,
    },
    /// A band around a polynomial of the first column that predicts the second.
    Regression {
        degree: u8,
        deviations: f64,
        side: Side,
    },
    Skyline {
        best: Vec<Direction>,
        part: SkylinePart,
    },
    /// One value of the definition's only column.
    Category {
        value: String,
    },
    /// The rows that meet every condition of some rule.
    DecisionTree {
        rules: Vec<Vec<Condition>>,
        simplified: bool,
    },
}

/// Which side of a threshold a pattern lies on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Side {
    Inside,
    Outside,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Direction {
    Low,
    High,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SkylinePart {
    /// The rows that no other beats on every column.
    Whole,
    /// The rows of the skyline that are in the better half of every column.
    Balanced,
    /// The rows of the skyline that are best for some weighting of two columns.
    Convex,
    /// The whole skyline, and the skyline of the remaining rows.
    TwoLayers,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Condition {
    /// `above` is exclusive and `up_to` inclusive, in data units.
    Range {
        column: String,
        above: Option<f64>,
        up_to: Option<f64>,
    },
    OneOf {
        column: String,
        values: Vec<String>,
    },
}

impl Algorithm {
    pub fn kind(&self) -> PatternKind {
        use Algorithm::*;
        let by_side = |side: &Side, inside, outside| match side {
            Side::Inside => inside,
            Side::Outside => outside,
        };
        let is_category = |condition: &Condition| matches!(condition, Condition::OneOf { .. });
        match self {
            KMeans { .. } | GaussianMixture { .. } | Dbscan { .. } => PatternKind::Cluster,
            DbscanNoise { side, .. }
            | LocalOutlierFactor { side, .. }
            | Mahalanobis { side, .. } => {
                by_side(side, PatternKind::Inliers, PatternKind::Outliers)
            }
            Regression { side, .. } => by_side(side, PatternKind::Trend, PatternKind::OffTrend),
            Skyline { .. } => PatternKind::Skyline,
            Category { .. } => PatternKind::Category,
            DecisionTree { rules, .. } if rules.iter().flatten().all(is_category) => {
                PatternKind::Category
            }
            DecisionTree { .. } => PatternKind::Range,
        }
    }
}

impl Definition {
    pub fn kind(&self) -> PatternKind {
        self.algorithm.kind()
    }

    /// Describes the method, as in `k-means, k = 4, on Pay and Age`.
    pub fn method(&self) -> String {
        let columns = listed(&self.columns, "and");
        let method = format!("{}, on {columns}", self.algorithm.describe());
        match &self.within {
            Some(Group { column, value }) => format!("{method}, where {column} is {value}"),
            None => method,
        }
    }
}

impl Algorithm {
    fn describe(&self) -> String {
        let bound = |side: &Side, limit: &f64| match side {
            Side::Inside => format!("within {}", number(*limit)),
            Side::Outside => format!("beyond {}", number(*limit)),
        };
        let density = |radius: &f64, points| format!("radius {}, {points} points", number(*radius));
        match self {
            Self::KMeans { k, .. } => format!("k-means, k = {k}"),
            Self::GaussianMixture { k, .. } => format!("Gaussian mixture, k = {k}"),
            Self::Dbscan {
                radius, min_points, ..
            } => format!("DBSCAN, {}", density(radius, min_points)),
            Self::DbscanNoise {
                radius,
                min_points,
                side,
            } => {
                let part = if *side == Side::Outside {
                    "noise"
                } else {
                    "without noise"
                };
                format!("DBSCAN {part}, {}", density(radius, min_points))
            }
            Self::LocalOutlierFactor {
                neighbours,
                threshold,
                side,
            } => {
                format!(
                    "local outlier factor {}, {neighbours} neighbours",
                    bound(side, threshold)
                )
            }
            Self::Mahalanobis { deviations, side } => {
                format!(
                    "Mahalanobis distance, {} standard deviations",
                    bound(side, deviations)
                )
            }
            Self::Regression {
                degree,
                deviations,
                side,
            } => {
                let shape = if *degree == 1 { "linear" } else { "quadratic" };
                format!(
                    "{shape} regression, {} standard deviations",
                    bound(side, deviations)
                )
            }
            Self::Skyline { best, part } => {
                let best: Vec<_> = best.iter().map(|direction| direction.word()).collect();
                let name = match part {
                    SkylinePart::Whole => "skyline",
                    SkylinePart::Balanced => "balanced skyline",
                    SkylinePart::Convex => "convex skyline",
                    SkylinePart::TwoLayers => "two layers of skyline",
                };
                format!("{name}, {}", listed(&best, "and"))
            }
            Self::Category { value } => format!("category {value}"),
            Self::DecisionTree {
                simplified: false, ..
            } => "decision tree".to_owned(),
            Self::DecisionTree {
                simplified: true, ..
            } => "simplified decision tree".to_owned(),
        }
    }
}

impl Direction {
    pub fn word(self) -> &'static str {
        match self {
            Self::Low => "low",
            Self::High => "high",
        }
    }
}

/// A pattern compared with a selection. The three scores are those of Gadhave et al., "Predicting
/// Intent Behind Selections in Scatterplot Visualizations", each between 0 and 1.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Suggestion {
    pub pattern: PatternKind,
    /// The pattern in words, such as `the cluster of 48 at the upper left`. Labels are distinct
    /// within one ranking.
    pub label: String,
    pub definition: Definition,
    pub rows: Predicate,
    pub size: u32,
    /// Rows in both the selection and the pattern.
    pub matched: u32,
    /// Selected rows that the pattern lacks.
    pub not_predicted: u32,
    /// Rows that accepting the pattern would add.
    pub not_selected: u32,
    pub jaccard: f32,
    pub auto_complete: f32,
    pub probability: f32,
}
