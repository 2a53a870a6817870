//! What a chart is given to draw, and what it reports back.

use leptos::prelude::*;
use sightline_shared::api::WorkspaceSummary;
use sightline_shared::awareness::Who;
use sightline_shared::dwell::{DwellMaps, Pointer};
use sightline_shared::ids::{MemberId, RowId};
use sightline_shared::predicate::Predicate;
use sightline_shared::row_set::RowSet;
use sightline_shared::table::Table;
use sightline_shared::view::{Chart, Filter};

use crate::model::attention::AttentionLog;
use crate::model::dwell::Display;
use crate::model::probe::Probe;
use crate::model::traces::TraceStyle;
use crate::model::{Edit, Shared, Subject, Zoom};

/// The props that every kind of chart panel takes.
#[derive(Clone, Copy)]
pub struct ChartProps {
    /// A saved image names the workspace in its caption.
    pub workspace: &'static WorkspaceSummary,
    pub table: &'static Table,
    pub chart: Memo<Chart>,
    pub filters: Memo<Vec<Filter>>,
    /// The rows that pass the filters.
    pub visible: Memo<Shared<RowSet>>,
    pub selected: Memo<Shared<RowSet>>,
    /// The rows that stand out while the rest are dimmed.
    pub emphasis: Signal<Option<Shared<RowSet>>>,
    /// The row to draw a ring around, because the member is pointing at it somewhere.
    pub highlighted: Signal<Option<RowId>>,
    pub dark: Signal<bool>,
    pub traces: Signal<TraceStyle>,
    /// Whose attention the traces show, if they show amounts.
    pub traces_of: Memo<Option<Who>>,
    pub log: ReadSignal<AttentionLog>,
    pub dwell: DwellProps,
    pub on_event: Callback<ChartEvent>,
}

/// The props for showing where pointers and eyes have rested.
#[derive(Clone, Copy)]
pub struct DwellProps {
    /// The attention display that is up, with its maps.
    pub shown: Signal<Option<(Display, Shared<DwellMaps>)>>,
    /// Whether the display marks where nobody has looked, instead of where people have.
    pub is_inverted: Signal<bool>,
    /// Teammates' live pointers and brushes, on any chart.
    pub pointers: Signal<Vec<(MemberId, Pointer)>>,
    pub name_of: Callback<MemberId, String>,
    /// Registers a probe until the effect that calls this is cleaned up.
    pub add_probe: Callback<Probe>,
}

/// Something that the member did on a chart. Its predicates ignore the filters.
pub enum ChartEvent {
    PointedAt(Option<Subject>),
    Opened(RowId),
    Toggled(RowId),
    Brushed(Edit, Predicate),
    Cleared,
    /// The member is pointing at a key of the legend, which stands for these rows.
    Previewed(Option<Predicate>),
    Zoomed(Option<Zoom>),
    /// The browser could not do something. This is the message to show.
    Failed(&'static str),
}

impl ChartProps {
    /// Reports an event. One that the browser fires after the chart is removed, such as a blur, is dropped.
    pub(super) fn emit(self, event: ChartEvent) {
        self.on_event.try_run(event);
    }
}
