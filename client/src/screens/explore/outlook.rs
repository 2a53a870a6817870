//! The optional forecast of where the member is heading, and of which rows nobody is likely to
//! reach.

use leptos::prelude::*;
use sightline_shared::figures::percent;

use super::missed::RowList;
use crate::state::{Analysis, Subscriptions, use_store};
use crate::widgets::css_share;

fn describe(position_share: f64) -> &'static str {
    match position_share {
        0.6.. => "You seem to follow position on the chart more than colour.",
        ..0.4 => "You seem to follow colour more than position on the chart.",
        _ => "You seem to follow position and colour about equally.",
    }
}

#[component]
pub fn Outlook() -> impl IntoView {
    let subscriptions = use_store::<Subscriptions>();
    let analysis = use_store::<Analysis>();
    subscriptions.while_shown(|watch| &mut watch.outlook);

    let heading = Memo::new(move |_| analysis.forecast().heading.clone());
    let unreached = Memo::new(move |_| analysis.forecast().unreached.clone());
    let follows = move || {
        match analysis.forecast().position_share.map(f64::from) {
        None => view! {
            <p class="fine">
                "Colour a chart by a category and read some rows, to see whether you follow position or colour."
            </p>
        }.into_any(),
        Some(share) => view! {
            <p>{describe(share)}</p>
            <div class="split" role="img" aria-label=format!("{} position", percent(share))>
                <span>"Colour"</span>
                <span class="track">
                    <span style:left=css_share(share)></span>
                </span>
                <span>"Position"</span>
            </div>
        }
        .into_any(),
    }
    };
    let list = |rows: Vec<_>, otherwise: &'static str| match rows.is_empty() {
        true => view! { <p class="empty">{otherwise}</p> }.into_any(),
        false => view! { <RowList rows /> }.into_any(),
    };
    view! {
        <h3>
            <span class="ring-key unreached"></span>
            "Nobody is likely to reach"
        </h3>
        {move || list(unreached.get(), "Every row has been seen.")}
        <h3>
            <span class="ring-key heading"></span>
            "Where you are heading"
        </h3>
        <p class="fine">"More of what you have been reading. Opening these may deepen a lean."</p>
        {move || list(heading.get(), "Read a few rows first.")}
        {follows}
    }
}
