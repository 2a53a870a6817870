//! How a member wants the attention maps shown, and what a chart needs in order to show them.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};
use sightline_shared::awareness::Who;
use sightline_shared::dwell::{DwellLens, DwellMaps, Surface, Term};
use sightline_shared::ids::{MemberId, RowId};
use sightline_shared::view::{Chart, ChartKind, DateUnit};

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
    /// The display appears only by its key or button, which the paper's participants preferred.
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
    /// The source to show. `None` shows the sum of all sources.
    pub source: Option<Source>,
    pub trigger: Trigger,
    /// Whether teammates' live pointers and brushes are shown.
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

/// How long each mark has been dwelt on, from 0 to 1. A mark that is absent has been overlooked.
pub struct DwellLevels {
    pub rows: HashMap<RowId, f64>,
    /// The levels of a chart's bars or line points, in the order of its groups.
    pub groups: Vec<f64>,
    /// Whether marks that were dwelt on are blurred, instead of losing their colour.
    pub blurs: bool,
}

impl DwellLevels {
    pub fn of(maps: &DwellMaps, display: Display) -> Self {
        let rows = levels(&maps.marks).map(|(row, level)| (RowId(row), level));
        Self {
            rows: rows.collect(),
            groups: Vec::new(),
            blurs: display == Display::Blur,
        }
    }
}

/// Scales dwell times so that the greatest is 1. The square root keeps modest ones visible.
pub fn levels(spots: &[(u32, u32)]) -> impl Iterator<Item = (u32, f64)> {
    let greatest = spots.iter().map(|spot| spot.1).max().unwrap_or(1);
    spots
        .iter()
        .map(move |&(spot, ms)| (spot, (f64::from(ms) / f64::from(greatest)).sqrt()))
}

/// Returns the axes on which a chart's attention is mapped. A table and a 3D chart have none.
pub fn surface_of(chart: &Chart) -> Option<Surface> {
    let options = &chart.options;
    // These put the same values in other places, so their maps cannot be shared with the plain chart's.
    let is_rearranged = chart.facet.is_some()
        || options.log_x
        || options.log_y
        || options.unit == Some(DateUnit::MonthOfYear);
    match (chart.chart, chart.x.clone(), chart.y.clone()) {
        (ChartKind::Picture, ..) => chart.picture.map(Surface::Picture),
        (ChartKind::Table | ChartKind::Scatter3d, ..) | (_, None, _) => None,
        (_, Some(x), _) if is_rearranged => {
            let logs = [(options.log_x, ", log x"), (options.log_y, ", log y")]
                .map(|(is, words)| if is { words } else { "" });
            Some(Surface::Along(x, chart.title() + &logs.concat()))
        }
        (kind, Some(x), _) if kind.aggregates() && kind != ChartKind::HeatMap => {
            Some(Surface::Along(x, chart.measure()))
        }
        (_, Some(x), Some(y)) => Some(Surface::Plane(x, y)),
        (_, Some(x), None) => Some(Surface::Along(x, String::new())),
    }
}
