//! A round's fairness figures, which are fetched again whenever the server says that they may have changed.

use gloo_timers::future::TimeoutFuture;
use leptos::prelude::*;
use leptos::task::spawn_local;
use sightline_shared::fairness::Fairness;
use sightline_shared::ids::RoundId;

use super::context::use_store;
use super::subscriptions::Subscriptions;
use super::workspace::Workspace;
use crate::browser::{self, api};

pub struct FairnessStore {
    workspace: &'static Workspace,
    /// How many components are showing figures.
    watchers: RwSignal<usize>,
    /// Rises whenever the figures may have changed.
    generation: RwSignal<u64>,
}

impl FairnessStore {
    pub(super) fn new() -> Self {
        let (subscriptions, watchers) = (use_store::<Subscriptions>(), RwSignal::new(0));
        let is_watched = Memo::new(move |_| watchers.get() > 0);
        Effect::watch(
            move || is_watched.get(),
            move |&is_on, _, _| subscriptions.change(|watch| watch.fairness = is_on),
            true,
        );
        Self {
            workspace: use_store(),
            watchers,
            generation: RwSignal::default(),
        }
    }

    /// Returns a round's figures, or why they could not be had, for as long as the calling component is shown.
    pub fn watch(&'static self, round: Signal<RoundId>) -> Memo<Option<Result<Fairness, String>>> {
        *self.watchers.write() += 1;
        on_cleanup(move || *self.watchers.write() -= 1);
        let (answer, is_busy, asked) = (
            RwSignal::new(None),
            RwSignal::new(false),
            StoredValue::new(None),
        );
        Effect::new(move || {
            let wanted = (round.get(), self.generation.get());
            if is_busy.get() || asked.write_value().replace(wanted) == Some(wanted) {
                return;
            }
            is_busy.set(true);
            spawn_local(async move {
                let began_ms = browser::now_ms();
                let figures = api::get(
                    &self
                        .workspace
                        .route(&format!("fairness?round={}", wanted.0.number())),
                )
                .await;
                answer.try_set(Some((wanted.0, figures.map_err(|error| error.message))));
                // While colleagues type, the server gets as long a rest as the figures took.
                TimeoutFuture::new((browser::now_ms() - began_ms).clamp(0.0, 5_000.0) as u32).await;
                is_busy.try_set(false);
            });
        });
        Memo::new(move |_| {
            answer
                .get()
                .filter(|answer| answer.0 == round.get())
                .map(|answer| answer.1)
        })
    }

    pub(super) fn receive(&self, is_stale: bool) {
        if is_stale {
            *self.generation.write() += 1;
        }
    }
}
