//! How a member wants attention shown.

use serde::{Deserialize, Serialize};
use sightline_shared::awareness::Who;
use sightline_shared::dwell::{DwellLens, Term};
use sightline_shared::ids::MemberId;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Display {
    #[default]
    Heat,
    Contours,
    Mesh,
    BorderBars,
    BorderArea,
    BorderStrip,
    Minimap,
    Saturation,
    Blur,
}

impl Display {
    pub fn is_on_marks(self) -> bool {
        matches!(self, Self::Saturation | Self::Blur)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Whose {
    Mine,
    #[default]
    Team,
    Teammate(MemberId),
    Nobody,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Trigger {
    /// Only by the key or the button, which the paper's participants preferred.
    #[default]
    Explicit,
    Always,
    Threshold,
    Idleness,
    Interval,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Source {
    Pointer,
    Touch,
    Gaze,
    /// The middle of a 3D view.
    Centre,
}

impl Source {
    pub fn word(self) -> &'static str {
        match self {
            Self::Pointer => "pointer",
            Self::Touch => "touch",
            Self::Gaze => "gaze",
            Self::Centre => "centre",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Style {
    pub display: Display,
    pub whose: Whose,
    pub term: Term,
    /// Without one, all together.
    pub source: Option<Source>,
    pub trigger: Trigger,
    /// Teammates' live pointers and brushes.
    pub pointers: bool,
}

impl Default for Style {
    fn default() -> Self {
        let (display, whose, term, source, trigger) = Default::default();
        Self {
            display,
            whose,
            term,
            source,
            trigger,
            pointers: true,
        }
    }
}

impl Style {
    pub fn lens(self, me: MemberId) -> DwellLens {
        let who = match self.whose {
            Whose::Mine => Who::Member(me),
            Whose::Teammate(member) => Who::Member(member),
            Whose::Team | Whose::Nobody => Who::Team,
        };
        DwellLens {
            who,
            term: self.term,
            source: self.source.map(|source| source.word().to_owned()),
        }
    }
}
