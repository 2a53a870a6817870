//! The preview's table: each column's kind, histogram and first rows.

use leptos::prelude::*;
use sightline_shared::figures;
use sightline_shared::reading::{ColumnPreview, DateOrder, DecimalMark};
use sightline_shared::table::Kind;

use super::preview::Draft;
use crate::browser::api::capitalised;
use crate::widgets::{Glyph, Icon, IconButton, css_share, picker};

#[component]
pub fn Columns(draft: Draft) -> impl IntoView {
    let columns = move || {
        draft.preview.with(|preview| {
            preview
                .as_ref()
                .map(|preview| preview.columns.clone())
                .unwrap_or_default()
        })
    };
    let restore = move |name: String| {
        let label = format!("Keep {name}");
        let shown = name.clone();
        view! {
            <button
                class="chip"
                aria-label=label
                on:click=move |_| draft.options.update(|options| _ = options.drop.remove(&name))
            >
                <Icon glyph=Glyph::Plus />
                {shown}
            </button>
        }
    };
    view! {
        <Show when=move || !draft.options.read().drop.is_empty()>
            <p class="chips">
                <span class="muted">"Left out:"</span>
                {move || draft.options.get().drop.into_iter().map(restore).collect_view()}
            </p>
        </Show>
        <div class="preview-columns" tabindex="0" role="region" aria-label="Columns and first rows">
            {move || columns().into_iter().map(|column| view! { <Column draft column /> }).collect_view()}
        </div>
    }
}

#[component]
fn Column(draft: Draft, column: ColumnPreview) -> impl IntoView {
    let stored = StoredValue::new(column.name.clone());
    let (name, options) = (move || stored.get_value(), draft.options);
    let leave_out = move || {
        options.update(|options| {
            let name = name();
            options.label.take_if(|label| *label == name);
            options.kinds.remove(&name);
            options.date_orders.remove(&name);
            options.decimal_marks.remove(&name);
            options.keep_case.remove(&name);
            options.drop.insert(name);
        });
    };
    let kind = picker(
        format!("Kind of {}", name()),
        || {
            Kind::ALL
                .map(|kind| (kind, capitalised(kind.name())))
                .to_vec()
        },
        move || {
            options
                .read()
                .kinds
                .get(&name())
                .copied()
                .unwrap_or(column.kind)
        },
        move |kind| options.update(|options| _ = options.kinds.insert(name(), kind)),
    );
    let date_order = column.date_order.map(|order| {
        picker(
            format!("Date order of {}", name()),
            || {
                vec![
                    (DateOrder::DayFirst, "Day first".to_owned()),
                    (DateOrder::MonthFirst, "Month first".to_owned()),
                ]
            },
            move || order,
            move |order| options.update(|options| _ = options.date_orders.insert(name(), order)),
        )
    });
    let decimal_mark = column.decimal_mark.map(|mark| {
        picker(
            format!("Decimal mark of {}", name()),
            || {
                vec![
                    (DecimalMark::Point, "1,234.5".to_owned()),
                    (DecimalMark::Comma, "1.234,5".to_owned()),
                ]
            },
            move || mark,
            move |mark| options.update(|options| _ = options.decimal_marks.insert(name(), mark)),
        )
    });
    let letter_case = column.mixed_case.then(|| {
        picker(
            format!("Letter case in {}", name()),
            || vec![(false, "A = a".to_owned()), (true, "A ≠ a".to_owned())],
            move || options.read().keep_case.contains(&name()),
            move |apart| {
                options.update(|options| {
                    _ = if apart {
                        options.keep_case.insert(name())
                    } else {
                        options.keep_case.remove(&name())
                    }
                })
            },
        )
    });
    let tallest = column
        .histogram
        .iter()
        .map(|(_, count)| *count)
        .max()
        .unwrap_or(0);
    let bar = |(label, count): (String, u32)| {
        let title = format!("{label}: {}", figures::counted(count as usize, "row"));
        view! { <span title=title style:height=css_share(f64::from(count) / f64::from(tallest))></span> }
    };
    let cell = |cell: Option<String>| {
        let (is_blank, text) = (cell.is_none(), cell.unwrap_or_else(|| "missing".to_owned()));
        view! { <li class:blank=is_blank>{text}</li> }
    };
    view! {
        <section class="preview-column" class:figures=matches!(column.kind, Kind::Number | Kind::Duration)>
            <header>
                <h2 title=name()>{name()}</h2>
                <IconButton glyph=Glyph::Close label=format!("Leave out {}", name()) on_press=leave_out />
            </header>
            <div class="reading">{kind} {date_order} {decimal_mark} {letter_case}</div>
            <div class="histogram">{column.histogram.into_iter().map(bar).collect_view()}</div>
            <p title=column.summary.clone()>{column.summary.clone()}</p>
            <p class="muted">
                {if column.missing == 0 { "None".to_owned() } else { figures::count(column.missing) }}
                " missing"
            </p>
            <ol>{column.first_cells.into_iter().map(cell).collect_view()}</ol>
        </section>
    }
}
