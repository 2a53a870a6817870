//! What attention is measured against: targets, the pool of rows, and deliberate criteria.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::figures;
use crate::table::{Column, Mismatch, Table};
use crate::view::{self, Filter};

pub const MAX_CURVE_POINTS: usize = 200;
const MAX_PROTECTED: usize = 10;

/// How attention ought to spread over one attribute. Weights may be on any scale.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(into = "Value", try_from = "Value")]
pub enum Target {
    /// Attention should spread as the rows of the pool do.
    #[default]
    Proportional,
    /// Attention should be the same on each category, or on each stretch of a number or date scale.
    Equal,
    /// A weight for each category. A category that is not named has a weight of 0.
    Categories(BTreeMap<String, f64>),
    /// `(value, height)` points of a density, in ascending order, joined by straight lines and
    /// level beyond the ends.
    Curve(Vec<(f64, f64)>),
}

/// Targets by column name. A column that is not named has a proportional target.
pub type Targets = BTreeMap<String, Target>;

impl Target {
    fn check(&self, column: &Column) -> Result<(), Mismatch> {
        let name = || column.name.clone();
        let wrong_kind = |need| Mismatch::Kind {
            column: name(),
            kind: column.kind(),
            need,
        };
        let invalid = |why: &str| {
            Err(Mismatch::Invalid(format!(
                "the target for {:?} {why}",
                name()
            )))
        };
        let weights: Vec<f64> = match self {
            _ if column.choices().is_some() => {
                return Err(wrong_kind("each of its options has a target of its own"));
            }
            _ if column.numbers().is_none() && column.categories().is_none() => {
                return Err(wrong_kind("text is never scored"));
            }
            Self::Proportional | Self::Equal => return Ok(()),
            Self::Categories(weights) => {
                let known = column
                    .categories()
                    .ok_or_else(|| wrong_kind("its target is a curve"))?;
                let known: BTreeSet<&String> = known.labels.iter().collect();
                if let Some(label) = weights.keys().find(|label| !known.contains(label)) {
                    return Err(Mismatch::Category {
                        column: name(),
                        label: label.clone(),
                    });
                }
                weights.values().copied().collect()
            }
            Self::Curve(points) => {
                column
                    .numbers()
                    .ok_or_else(|| wrong_kind("its target is a weight for each category"))?;
                let ascending = points.windows(2).all(|pair| pair[0].0 < pair[1].0);
                if points.len() > MAX_CURVE_POINTS || !ascending {
                    return invalid(&format!(
                        "needs at most {MAX_CURVE_POINTS} points, in ascending order"
                    ));
                }
                points.iter().map(|&(_, height)| height).collect()
            }
        };
        let total: f64 = weights.iter().sum();
        if weights.iter().any(|&weight| weight < 0.0) || !total.is_finite() || total <= 0.0 {
            return invalid("needs weights of zero or more, and at least one above zero");
        }
        Ok(())
    }
}

pub fn check_targets(targets: &Targets, table: &Table) -> Result<(), Mismatch> {
    targets
        .iter()
        .try_for_each(|(name, target)| target.check(table.named(name)?))
}

/// Returns the targets that are valid for this table.
pub fn fitting(targets: &Targets, table: &Table) -> Targets {
    let mut targets = targets.clone();
    targets.retain(|name, target| {
        table
            .named(name)
            .is_ok_and(|column| target.check(column).is_ok())
    });
    targets
}

impl From<Target> for Value {
    fn from(target: Target) -> Value {
        match target {
            Target::Proportional => json!("proportional"),
            Target::Equal => json!("equal"),
            Target::Categories(weights) => json!(weights),
            Target::Curve(points) => json!(points),
        }
    }
}

impl TryFrom<Value> for Target {
    type Error = &'static str;

    fn try_from(value: Value) -> Result<Self, Self::Error> {
        let point = |point: &Value| match point.as_array()?.as_slice() {
            [at, height] => {
                let at = at
                    .as_f64()
                    .or_else(|| figures::from_iso_day(at.as_str()?))?;
                Some((at, height.as_f64()?))
            }
            _ => None,
        };
        let target = match value {
            Value::String(word) if word == "proportional" => Some(Self::Proportional),
            Value::String(word) if word == "equal" => Some(Self::Equal),
            Value::Object(weights) => {
                let weights = weights
                    .into_iter()
                    .map(|(label, weight)| Some((label, weight.as_f64()?)));
                weights.collect::<Option<_>>().map(Self::Categories)
            }
            Value::Array(points) => points
                .iter()
                .map(point)
                .collect::<Option<_>>()
                .map(Self::Curve),
            _ => None,
        };
        target.ok_or(
            "a target is \"proportional\", \"equal\", a number for each category, \
             or a list of [value, height] points",
        )
    }
}

/// What the facilitator sets for the whole team.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    pub targets: Targets,
    /// Only the rows that pass these filters are measured.
    pub pool: Vec<Filter>,
    /// Attributes that the team selects on by design, and that therefore raise no alarm.
    pub deliberate: BTreeSet<String>,
    /// The attributes on which a committee's outcomes are compared.
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    pub protected: BTreeSet<String>,
}

fn is_attribute(table: &Table, name: &str) -> bool {
    table.attributes().any(|(_, column)| column.name == name)
}

impl Settings {
    /// Returns the parts of these settings that are valid for this table. Pass `is_whole` as false
    /// if the table has had columns hidden: searches and lists of rows are then dropped too,
    /// because they could reveal something about a hidden column.
    pub fn fitted_to(&self, table: &Table, is_whole: bool) -> Self {
        let fits = |filter: &&Filter| {
            (is_whole || filter.column().is_some()) && filter.predicate().check(table).is_ok()
        };
        let mut pool: Vec<Filter> = self.pool.iter().filter(fits).cloned().collect();
        if view::passing(&pool)
            .rows(table)
            .is_ok_and(|rows| rows.is_empty())
        {
            pool.clear();
        }
        let deliberate = self
            .deliberate
            .iter()
            .filter(|name| table.find(name).is_ok())
            .cloned()
            .collect();
        Self {
            targets: fitting(&self.targets, table),
            pool,
            deliberate,
            protected: self
                .protected
                .iter()
                .filter(|name| is_attribute(table, name))
                .cloned()
                .collect(),
        }
    }

    pub fn check(&self, table: &Table) -> Result<(), Mismatch> {
        check_targets(&self.targets, table)?;
        self.deliberate
            .iter()
            .try_for_each(|name| table.find(name).map(drop))?;
        if let Some(name) = self
            .protected
            .iter()
            .find(|name| !is_attribute(table, name))
        {
            return Err(Mismatch::Invalid(match table.named(name)?.choices() {
                Some(_) => format!(
                    "{name:?} has several options in a cell, so mark each option that is protected"
                ),
                None => format!("{name:?} is free text, which has no groups to protect"),
            }));
        }
        if self.protected.len() > MAX_PROTECTED {
            return Err(Mismatch::Invalid(format!(
                "at most {MAX_PROTECTED} attributes can be marked as protected"
            )));
        }
        view::check_filters(&self.pool, table)?;
        if view::passing(&self.pool).rows(table)?.is_empty() {
            return Err(Mismatch::Invalid(
                "no row would be left in the pool".to_owned(),
            ));
        }
        Ok(())
    }
}
