//! The findings page: the chosen findings in order, each with its charts, for someone who was not there.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD, Engine};
use maud::{Markup, PreEscaped, html};
use sightline_charts::coloring::Theme;
use sightline_charts::keys::{self, Key};
use sightline_charts::plot::Plot;
use sightline_charts::scene::Scene;
use sightline_charts::{Shared, cautions, chart_rules, row_order, svg};
use sightline_shared::claim::SavedView;
use sightline_shared::figures::{self, counted};
use sightline_shared::ids::{InsightId, MemberId, PictureId};
use sightline_shared::insight::Insight;
use sightline_shared::post::{Posts, Remark, Status};
use sightline_shared::row_set::RowSet;
use sightline_shared::table::{Column, Kind, Table};
use sightline_shared::view::{self, Chart, ChartKind, Filter};

use super::page;
use crate::pictures::media_type;
use crate::records::{WorkspaceRecord, picture_file};
use crate::request::Context;
use crate::state::Workspace;
use crate::storage::Source;

const CHART_SIZE: (f64, f64) = (720.0, 330.0);
const LISTED_ROWS: usize = 12;
const LISTED_COLUMNS: usize = 7;
/// A cell of up to this length is never broken across lines.
const SHORT_CELL_CHARS: usize = 10;

struct Finding {
    id: InsightId,
    insight: Insight,
    note: String,
    /// Those who have written in the note.
    writers: BTreeSet<MemberId>,
}

/// What one reader may see of the findings. Drawing them is left to another thread.
pub struct FindingsPage {
    record: WorkspaceRecord,
    table: Arc<Table>,
    findings: Vec<Finding>,
    posts: Posts,
    names: BTreeMap<MemberId, String>,
    source: Arc<dyn Source>,
    made_at: i64,
    has_cautions: bool,
}

impl FindingsPage {
    pub(crate) fn new(workspace: &Workspace, context: Context) -> Self {
        let (by, posts) = (
            context.permissions,
            workspace.shown_posts(context.permissions),
        );
        let shown = Vec::from_iter(workspace.shown_boards(by).map(|stored| stored.id));
        let finding = |id| {
            let stored = workspace.boards.get(id)?;
            let noted = posts
                .remarks(id)
                .filter(|(_, remark)| **remark == Remark::Noted)
                .map(|(post, _)| post.author);
            Some(Finding {
                id,
                insight: workspace.titled_insight(stored),
                note: stored.board.note(),
                writers: noted
                    .chain(stored.changes.iter().skip(1).map(|(sender, _)| *sender))
                    .collect(),
            })
        };
        Self {
            record: workspace.record.clone(),
            table: context.table(workspace).clone(),
            findings: posts
                .arrangement(&shown)
                .into_iter()
                .filter_map(finding)
                .collect(),
            names: workspace
                .members
                .keys()
                .map(|&id| (id, workspace.labelled_name(id)))
                .collect(),
            posts,
            source: context.source,
            made_at: context.now_ms,
            has_cautions: workspace.aids(by.role).charts,
        }
    }

    fn name(&self, member: MemberId) -> &str {
        self.names.get(&member).map_or("Someone", String::as_str)
    }

    pub fn html(&self) -> String {
        let summary = &self.record.summary;
        let body = html! {
            p.muted {
                (counted(self.findings.len(), "finding")) " on " (summary.filename) ", a table of " (counted(self.table.rows(), "row"))
                ". Made on " (figures::day(self.made_at as f64)) ". Dates are in UTC. "
                @if summary.simulated { strong { "The rows are simulated, and describe nobody." } }
            }
            @if self.findings.len() > 2 {
                ol.contents { @for finding in &self.findings {
                    li { a href={ "#f" (finding.id) } { (finding.insight.title) } (self.status(finding.id)) }
                } }
            }
            @for (at, finding) in self.findings.iter().enumerate() { (self.finding(at + 1, finding)) }
        };
        page(&summary.name, "findings", body)
    }

    fn status(&self, id: InsightId) -> Markup {
        let status = self.posts.status(id);
        html! { " " span.flag.calm[status != Status::Disputed] { (status.name()) } }
    }

    fn finding(
        &self,
        number: usize,
        Finding {
            id,
            insight,
            note,
            writers,
        }: &Finding,
    ) -> Markup {
        let writers = Vec::from_iter(writers.iter().map(|&writer| self.name(writer)));
        html! {
            section id={ "f" (id) } {
                div.claim {
                    h2 { (number) ". " (insight.title) (self.status(*id)) }
                    p.muted {
                        "Saved by " (self.name(insight.author))
                        @if let Some(at) = self.posts.saved_at(*id) { " on " (figures::day(at as f64)) }
                        @if let Some(owner) = self.posts.owner(*id) { " · owned by " (self.name(owner)) }
                    }
                    (self.charts(&insight.saved_view(), &format!("c{id}")))
                    @for caution in cautions::of_finding(&self.table, &insight.saved_view()).iter().filter(|_| self.has_cautions) { p.caution { (caution) } }
                }
                @if !note.trim().is_empty() {
                    p.label { "Shared note" @if !writers.is_empty() { ", edited by " (figures::listed(&writers, "and")) } }
                    p.note { (note) }
                }
                @for (post, remark) in self.posts.remarks(*id) {
                    @if let Remark::Reply { claim, .. } = remark {
                        article.reply {
                            p.label { strong { (self.name(post.author)) } " replied on " (figures::day(post.at as f64)) }
                            p.note { (claim.text) }
                            @if let Some(saved) = &claim.saved { (self.charts(saved, &format!("r{}", post.id))) }
                        }
                    }
                }
            }
        }
    }

    /// Draws a saved view. `name` is unique in the page.
    fn charts(&self, saved: &SavedView, name: &str) -> Markup {
        let (table, hidden, mut view) = (
            &*self.table,
            &self.record.privacy.hidden,
            saved.view.clone(),
        );
        // A script can save rows without any chart, and a question has neither.
        if view.first == Chart::default() {
            if saved.rows.rows(table).is_ok_and(|rows| rows.is_empty()) {
                return html! {};
            }
            view.first.chart = ChartKind::Table;
        }
        view.fit_to(table);
        let view = chart_rules::drawable(table, hidden, Some(view));
        let visible = view::passing(&view.filters)
            .rows(table)
            .unwrap_or_else(|_| RowSet::none(table.rows()));
        let selected = saved.rows.rows(table).ok().filter(|rows| !rows.is_empty());
        let filters = view.describe_filters(table);
        let subject = SavedView {
            view: view.clone(),
            ..saved.clone()
        }
        .subject(table);
        html! {
            @for (at, chart) in view.charts().enumerate() {
                figure { @match chart.chart {
                    ChartKind::Table => (self.rows(chart, &subject)),
                    ChartKind::Picture => (self.picture(chart.picture)),
                    _ => (self.chart(chart, &view.filters, (&visible, selected.as_ref()), &format!("{name}n{at}")).unwrap_or_else(|| self.rows(chart, &subject))),
                } }
            }
            @if filters.is_some() || selected.is_some() {
                p.muted.caption {
                    @if let Some(filters) = &filters { "Only " (filters) ". " }
                    @if let Some(rows) = &selected {
                        @let hidden = rows.count() - rows.overlap(&visible);
                        (counted(rows.count(), "row")) " selected" @if hidden > 0 { ", of which the filters hide " (figures::count(hidden)) } "."
                    }
                }
            }
        }
    }

    fn chart(
        &self,
        chart: &Chart,
        filters: &[Filter],
        (visible, selected): (&RowSet, Option<&RowSet>),
        name: &str,
    ) -> Option<Markup> {
        let is_3d = chart.chart == ChartKind::Scatter3d;
        let kind = if is_3d {
            ChartKind::Scatter
        } else {
            chart.chart
        };
        let flat = chart_rules::as_kind(
            &self.table,
            &self.record.privacy.hidden,
            chart.clone(),
            kind,
        );
        let plot = Plot::new(&self.table, &flat, filters, visible)?;
        let scene = Scene::new(Shared::new(plot), CHART_SIZE, None);
        let (plot, theme) = (&scene.plot, &Theme::PAPER);
        let key = |Key { label, color, .. }| html! { span { i style={ "background:" (color.css()) } {} (label) } };
        Some(html! {
            figcaption { strong { (plot.title) } span.muted { " · " (plot.caption) @if is_3d { " · a 3D chart, seen from the front" } } }
            p.legend {
                @if let Some(title) = plot.coloring.title() { span.muted { (title) } }
                @for color in keys::color_keys(&plot.coloring, theme) { (key(color)) }
                @if let Some((column, least, most)) = keys::size_key(plot) { span.muted { "Size: " (column) ", from " (least) " to " (most) } }
            }
            (PreEscaped(svg::chart(&scene, selected, name)))
            p.legend { @for fit in keys::fit_keys(plot, theme) { (key(fit)) } }
        })
    }

    fn rows(&self, chart: &Chart, rows: &RowSet) -> Markup {
        let all = self.table.columns();
        let sorts = |column: &Column| chart.sorted_by.as_ref() == Some(&column.name);
        let listed = all
            .iter()
            .enumerate()
            .filter(|(at, column)| *at < LISTED_COLUMNS || sorts(column));
        let columns = Vec::from_iter(listed.map(|(_, column)| column));
        let is_figure = |column: &Column| matches!(column.kind(), Kind::Number | Kind::Duration);
        html! {
            @if chart.sorted_by.is_some() { figcaption { strong { (chart.title()) } } }
            table.rows {
                thead { tr { @for column in &columns { th.figure[is_figure(column)] { (column.name) } } } }
                tbody { @for row in row_order::first_rows(&self.table, chart, rows, LISTED_ROWS) {
                    tr { @for column in &columns {
                        @let cell = column.cell(row).unwrap_or_default();
                        td.figure[is_figure(column)].short[cell.chars().count() <= SHORT_CELL_CHARS] { (cell) }
                    } }
                } }
            }
            @if rows.count() > LISTED_ROWS || columns.len() < all.len() {
                p.muted.caption { "This is the beginning of " (counted(rows.count(), "row")) " and " (counted(all.len(), "column")) "." }
            }
        }
    }

    fn picture(&self, id: Option<PictureId>) -> Markup {
        let bytes = id.and_then(|id| self.source.file(&picture_file(id)).ok());
        match bytes
            .as_deref()
            .and_then(|bytes| Some((media_type(bytes)?, bytes)))
        {
            Some((media_type, bytes)) => {
                html! { img alt="The picture" src={ "data:" (media_type) ";base64," (BASE64_STANDARD.encode(bytes)) }; }
            }
            None => html! { p.muted { "Its picture has been removed." } },
        }
    }
}
