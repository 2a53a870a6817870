//! Interaction traces in place, after Narechania et al., "Lumos": whose, how scaled, and in what colours.

use serde::{Deserialize, Serialize};
use sightline_shared::awareness::Who;
use sightline_shared::ids::{MemberId, RowId};

use super::attention::Weights;
use super::color::Rgb;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum TraceMode {
    Off,
    /// Whether I, my teammates or nobody has seen each row. It leaves colour free for data.
    #[default]
    Seen,
    Mine,
    Team,
    Teammate(MemberId),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Scaling {
    /// Against the greatest.
    #[default]
    Relative,
    /// Against the sum.
    Absolute,
    /// Any or none.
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
    /// Whose weights are shown, unless traces are off or show only who has seen what.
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

    /// From 0 to 1, or `None` for no attention at all.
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

    /// More attention stands out more from the page, and the least is still plain to see.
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
