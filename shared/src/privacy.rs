//! Who may see whose work, and which columns. The server enforces all of it.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use crate::ids::HiddenColumnsId;
use crate::protocol::Role;
use crate::table::{Mismatch, Table};

/// A total must include at least this many other members. With fewer, subtracting one's own part
/// would reveal a teammate's work.
pub const LEAST_OTHERS_IN_A_TOTAL: usize = 2;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum VisibilitySetting {
    #[default]
    Everyone,
    /// Teammates appear only in the team's totals, to facilitators too.
    Totals,
    /// Only facilitators see individuals; the others see totals.
    Facilitator,
}

/// Who sees a reviewer's reading times, harshness and leans, besides that reviewer. Nobody does who
/// cannot see the reviewer's work at all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum FiguresAudience {
    Nobody,
    #[default]
    Facilitators,
    Everyone,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Privacy {
    pub visibility: VisibilitySetting,
    /// Whether members work independently: nobody sees anyone else's work until a facilitator
    /// reveals it.
    pub independent: bool,
    /// Columns that only facilitators get. So are those that are calculated from them.
    pub hidden: BTreeSet<String>,
    /// Whether the workspace is closed, so that nothing more is recorded or changed.
    pub closed: bool,
    /// Whether the values of hidden text columns are also masked in other text and in documents.
    /// A request that leaves out this, or one of the next three, leaves it as it is.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mask: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mask_pronouns: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mask_photographs: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub figures: Option<FiguresAudience>,
}

/// How much of other people's work someone sees, from least to most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Others {
    Nothing,
    Totals,
    Individuals,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Visibility {
    pub others: Others,
    /// Whether the caller is under blind review. They then get the table without its hidden
    /// columns, and no work by anyone who could see those columns.
    pub is_blind: bool,
}

impl Visibility {
    /// Full visibility, for the administrator or the workspace's maker when they call without
    /// having joined.
    pub const WHOLE: Visibility = Visibility {
        others: Others::Individuals,
        is_blind: false,
    };
}

/// Hashes the columns' names with FNV-1a. The result is stored with events, so this function must
/// never change.
pub fn hidden_columns_id(hidden: &BTreeSet<String>) -> HiddenColumnsId {
    let bytes = hidden.iter().flat_map(|name| name.bytes().chain([0xff]));
    HiddenColumnsId(bytes.fold(0xcbf2_9ce4_8422_2325, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3)
    }))
}

/// What is masked besides names and email addresses.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Masking {
    pub pronouns: bool,
    pub photographs: bool,
}

impl Privacy {
    /// Returns what is masked for those under blind review, or `None` if nothing is.
    pub fn masking(&self) -> Option<Masking> {
        (self.mask == Some(true) && !self.hidden.is_empty()).then_some(Masking {
            pronouns: self.mask_pronouns == Some(true),
            photographs: self.mask_photographs == Some(true),
        })
    }

    /// Returns the id to record on the work of someone with this visibility, or `None` if no column
    /// is hidden from them.
    pub fn hidden_columns(&self, visibility: Visibility) -> Option<HiddenColumnsId> {
        visibility.is_blind.then(|| hidden_columns_id(&self.hidden))
    }

    pub fn visibility_for(&self, role: Role) -> Visibility {
        let others = match (self.visibility, role) {
            _ if self.independent => Others::Nothing,
            (VisibilitySetting::Everyone, _)
            | (VisibilitySetting::Facilitator, Role::Facilitator) => Others::Individuals,
            _ => Others::Totals,
        };
        Visibility {
            others,
            is_blind: role != Role::Facilitator && !self.hidden.is_empty(),
        }
    }

    /// Returns who sees reviewers' individual figures once any independent phase is over.
    pub fn figures_audience(&self) -> FiguresAudience {
        self.figures.unwrap_or_default().min(match self.visibility {
            VisibilitySetting::Everyone => FiguresAudience::Everyone,
            VisibilitySetting::Facilitator => FiguresAudience::Facilitators,
            VisibilitySetting::Totals => FiguresAudience::Nobody,
        })
    }

    /// Returns the text that tells reviewers who will see the figures about them.
    pub fn figures_promise(&self) -> &'static str {
        match self.figures_audience() {
            FiguresAudience::Nobody => {
                "Only you see your reading times, and how your scores compare with colleagues'."
            }
            FiguresAudience::Facilitators => {
                "You and the facilitators see your reading times, and how those and your scores compare with colleagues', group by group."
            }
            FiguresAudience::Everyone => {
                "Everyone in this workspace sees your reading times, and how those and your scores compare with colleagues', group by group."
            }
        }
    }

    pub fn check(&self, table: &Table) -> Result<(), Mismatch> {
        for name in &self.hidden {
            let source = table.named(name)?.source();
            if source != name {
                return Err(Mismatch::Invalid(format!(
                    "{name:?} is an option of {source:?}, which can only be hidden as a whole"
                )));
            }
        }
        let mut uploaded = table.columns().iter().filter(|of| !of.is_calculated());
        if uploaded.all(|column| self.hidden.contains(&column.name)) {
            return Err(Mismatch::Invalid(
                "at least one column must stay visible".to_owned(),
            ));
        }
        Ok(())
    }

    /// Returns the text that tells people, before they join, who will see their work.
    pub fn promise(&self) -> String {
        let audience = match self.visibility {
            VisibilitySetting::Everyone => {
                "Everyone in this workspace, under your name, including where your attention leans."
            }
            VisibilitySetting::Totals => "Others see it only within the team's totals.",
            VisibilitySetting::Facilitator => {
                "The facilitators, under your name. Others see it only within the team's totals."
            }
        };
        let phase = if self.independent {
            "For now everyone works independently, and nobody sees it. After the reveal: "
        } else {
            ""
        };
        format!("{phase}{audience}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn visibility_follows_the_setting_role_and_phase() {
        let others = |visibility, independent| {
            let privacy = Privacy {
                visibility,
                independent,
                ..Privacy::default()
            };
            [Role::Facilitator, Role::Member, Role::Observer]
                .map(|role| privacy.visibility_for(role).others)
        };
        assert_eq!(
            others(VisibilitySetting::Everyone, false),
            [Others::Individuals; 3]
        );
        assert_eq!(
            others(VisibilitySetting::Totals, false),
            [Others::Totals; 3]
        );
        assert_eq!(
            others(VisibilitySetting::Facilitator, false),
            [Others::Individuals, Others::Totals, Others::Totals]
        );
        assert_eq!(
            others(VisibilitySetting::Everyone, true),
            [Others::Nothing; 3]
        );
    }
}
