//! The built-in sample, and the demo in which simulated teammates explore it.

mod habits;
mod sample;
mod teammate;

use std::sync::Arc;

use actix_web::web;
use anyhow::Result;
use sightline_shared::ids::WorkspaceId;
use sightline_shared::reading::ReadOptions;

use crate::hub::{Hub, Source};
use habits::Habit;

/// Waits for the disk.
pub fn create_sample(hub: &Hub, throwaway: bool) -> Result<WorkspaceId> {
    let (bytes, options) = (sample::applicants().into_bytes(), ReadOptions::default());
    let reading = sightline_ingest::read_table(&bytes, &options)?;
    let name = if throwaway {
        "Demo: a hiring round"
    } else {
        "Sample: a hiring round"
    };
    let source = Source {
        filename: "simulated-applicants.csv",
        bytes: &bytes,
        options,
        simulated: true,
        throwaway,
    };
    Ok(hub.create(name.to_owned(), source, reading)?)
}

/// The demo's workspace, started if it is not running yet.
pub async fn start(hub: &web::Data<Hub>) -> Result<WorkspaceId> {
    let begin = || async {
        let shared = hub.clone();
        let prepare = move || {
            let id = create_sample(&shared, true)?;
            anyhow::Ok((id, shared.invite(id)?, Arc::new(shared.store.table(id)?)))
        };
        let (id, invitation, table) = web::block(prepare).await??;
        for habit in Habit::ALL {
            let playing = teammate::play(hub.address, id, invitation.clone(), table.clone(), habit);
            actix_web::rt::spawn(async move {
                if let Err(error) = playing.await {
                    tracing::warn!(%error, "a simulated teammate left the demo");
                }
            });
        }
        Ok(id)
    };
    hub.demo.get_or_try_init(begin).await.copied()
}
