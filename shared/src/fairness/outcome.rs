//! Who got through: the selection rate of each group, as 29 CFR 1607.4(D) compares them.

use serde::{Deserialize, Serialize};

use crate::ids::RoundId;

/// A group's selection rate below this share of the highest is worth a second look.
pub const FOUR_FIFTHS: f64 = 0.8;

/// The selection rates of a round, or of several.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Impact {
    /// The round whose pool is counted, and the one whose selection is.
    pub rounds: (RoundId, RoundId),
    pub selection: Selection,
    pub pool: usize,
    pub selected: usize,
    /// How many rows of the last round have no decision yet, although others have one.
    pub undecided: usize,
    pub attributes: Vec<AttributeRates>,
    /// The same for each pair of the attributes that are marked as protected.
    pub pairs: Vec<AttributeRates>,
}

/// What counts as getting through.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Selection {
    WentOn,
    Decision(String),
    AboveCut,
    Recommended,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct AttributeRates {
    pub name: String,
    /// How many rows of the pool have no value, and how many of those were selected.
    pub missing: usize,
    pub missing_selected: usize,
    pub groups: Vec<GroupRate>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct GroupRate {
    pub name: String,
    pub pool: usize,
    pub selected: usize,
    /// Its rate over the yardstick's. It is absent until a group that can be the yardstick has a selection.
    pub ratio: Option<f64>,
    /// Fisher's exact test against the yardstick, two-sided.
    pub p: Option<f64>,
    /// Whether the ratio is under four-fifths, and chance does not explain it.
    pub flagged: bool,
    /// Whether this is the group with the highest rate, among those that are large enough.
    pub is_yardstick: bool,
}

impl GroupRate {
    pub fn rate(&self) -> f64 {
        self.selected as f64 / self.pool as f64
    }

    pub fn is_under_four_fifths(&self) -> bool {
        self.ratio.is_some_and(|ratio| ratio < FOUR_FIFTHS - 1e-9)
    }
}

impl AttributeRates {
    pub fn yardstick(&self) -> Option<&GroupRate> {
        self.groups.iter().find(|group| group.is_yardstick)
    }
}
