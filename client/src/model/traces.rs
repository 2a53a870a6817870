//! How marks show the attention that their rows have had: whose, on what scale, and in which
//! colours. These are the in-situ traces of Narechania et al., "Lumos".

use serde::{Deserialize, Serialize};
use sightline_shared::awareness::Who;
use sightline_shared::ids::{MemberId, RowId};

use super::Rgb;
use super::attention::Weights;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum TraceMode {
    Off,
    /// Shows whether this member, a teammate or nobody has seen each row. It leaves colour free for
    /// data.
    #[default]
    Seen,
    Mine,
    Team,
    Teammate(MemberId),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Scaling {
    /// A row's weight is divided by the greatest weight.
    #[default]
    Relative,
    /// A row's weight is divided by the sum of all weights.
    Absolute,
    /// Any weight at all shows at full strength.
    Binary,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Palette {
    #[default]
    Blues,
    Oranges,
    Greys,
    Diverging,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct TraceStyle {
    pub shown: TraceMode,
    pub scaling: Scaling,
    pub scale: Palette,
}

impl TraceStyle {
    /// Returns whose weights are shown, or `None` in the modes that show no weights.
    pub fn whose(self, me: MemberId) -> Option<Who> {
        match self.shown {
            TraceMode::Off | TraceMode::Seen => None,
            TraceMode::Mine => Some(Who::Member(me)),
            TraceMode::Team => Some(Who::Team),
            TraceMode::Teammate(member) => Some(Who::Member(member)),
        }
    }

    pub fn shows_weights(self) -> bool {
        !matches!(self.shown, TraceMode::Off | TraceMode::Seen)
    }

    /// Scales a weight to between 0 and 1. Returns `None` for no attention at all.
    pub fn level(self, weight: f32, greatest: f32, total: f32) -> Option<f64> {
        (weight > 0.0).then(|| match self.scaling {
            Scaling::Relative => f64::from(weight / greatest).min(1.0),
            Scaling::Absolute => f64::from(weight / total).min(1.0),
            Scaling::Binary => 1.0,
        })
    }

    pub fn level_of_row(self, weights: &Weights, row: RowId) -> Option<f64> {
        let weight = *weights.by_row.get(row.index())?;
        self.level(weight, weights.greatest, weights.total)
    }

    /// Picks a level's colour. Higher levels contrast more with the page, and the lowest is still
    /// visible.
    pub fn color(self, level: f64, dark: bool) -> Rgb {
        let sequential = if dark {
            0.78 - 0.62 * level
        } else {
            0.3 + 0.68 * level
        };
        match self.scale {
            Palette::Blues => Rgb::on(colorous::BLUES, sequential),
            Palette::Oranges => Rgb::on(colorous::ORANGES, sequential),
            Palette::Greys => Rgb::on(colorous::GREYS, sequential),
            Palette::Diverging => Rgb::on(colorous::PURPLE_ORANGE, 0.15 + 0.7 * level),
        }
    }

    pub fn css(self, level: f64, dark: bool) -> String {
        self.color(level, dark).css()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_three_scalings_follow_the_paper() {
        let level = |scaling, weight| {
            TraceStyle {
                scaling,
                ..TraceStyle::default()
            }
            .level(weight, 4.0, 8.0)
        };
        assert_eq!(
            [Scaling::Relative, Scaling::Absolute, Scaling::Binary]
                .map(|scaling| level(scaling, 2.0)),
            [Some(0.5), Some(0.25), Some(1.0)]
        );
        assert_eq!(level(Scaling::Binary, 0.0), None);
    }
}
