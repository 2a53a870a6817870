//! Team: coverage, members against attributes, overlap, and what everyone has passed over.

mod coverage;
mod gaps;
mod members;
mod overlap;

use leptos::prelude::*;
use sightline_shared::awareness::TeamPicture;
use sightline_shared::kind::WorkspaceKind;

use crate::screens::charted::ChartedMatrix;
use crate::screens::fairness::OwnFigures;
use crate::screens::unreached::Unreached;
use crate::state::{Analysis, Permissions, Subscriptions, Workspace, use_store};

/// Derives one value from the team's figures, which notifies only when that value changes.
fn team_memo<T: PartialEq + Default + Send + Sync + 'static>(
    of: impl Fn(&TeamPicture) -> T + Send + Sync + 'static,
) -> Memo<T> {
    let analysis = use_store::<Analysis>();

    Memo::new(move |_| {
        analysis
            .team_picture()
            .as_ref()
            .map(&of)
            .unwrap_or_default()
    })
}

#[component]
pub fn TeamScreen() -> impl IntoView {
    let workspace = use_store::<Workspace>();
    let subscriptions = use_store::<Subscriptions>();
    let permissions = use_store::<Permissions>();
    let analysis = use_store::<Analysis>();
    subscriptions.while_shown(|watch| &mut watch.team_picture);
    let leads_with_charts = team_memo(TeamPicture::works_in_charts);
    let charts = || {
        view! {
            <section class="card">
                <h2>"What has been charted"</h2>
                <ChartedMatrix on_open=|| () />
            </section>
        }
    };
    let waiting = move || {
        let why = match (
            permissions.privacy().independent,
            analysis.has_totals() || workspace.sees_individuals(),
        ) {
            (true, _) => "The team's picture appears when the facilitator reveals everyone's work.",
            (false, false) => {
                "The team's totals are withheld until at least two others have taken part, so that they give nobody away."
            }
            (false, true) => "The team's picture appears once the server answers.",
        };
        view! {
            <section class="card">
                <h2>"The team"</h2>
                <p class="empty">{why}</p>
            </section>
        }
    };
    view! {
        <main class="page team">
            {(workspace.kind() == WorkspaceKind::Committee).then(OwnFigures)}
            <Show when=move || analysis.team_picture().is_some() fallback=waiting>
                <Show when=move || leads_with_charts.get()>{charts}</Show>
                <div class="pair">
                    <coverage::Coverage />
                    <gaps::BlindSpots />
                </div>
                <members::Matrix />
                <div class="pair" hidden=!workspace.sees_individuals()>
                    {workspace
                        .sees_individuals()
                        .then(|| {
                            view! {
                                <overlap::Overlap />
                                <section class="card">
                                    <Unreached />
                                </section>
                            }
                        })}
                </div>
                <Show when=move || !leads_with_charts.get()>{charts}</Show>
            </Show>
        </main>
    }
}
