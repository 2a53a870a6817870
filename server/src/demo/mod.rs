//! The built-in sample, and the demo in which simulated teammates explore it.

mod habits;
mod sample;
mod teammate;

use actix_web::web;
use anyhow::Result;
use sightline_shared::ids::{HostId, WorkspaceId};
use sightline_shared::protocol::Role;
use sightline_shared::reading::ReadOptions;

use crate::http;
use crate::hub::{Hub, Source};
use crate::store::{Grant, Write};
use crate::token::{self, TokenHash};
use habits::Habit;

const INVITATION_MINUTES: u32 = 1;

/// Waits for the disk.
pub fn create_sample(hub: &Hub, owner: Option<HostId>, throwaway: bool) -> Result<WorkspaceId> {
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
        privacy: Default::default(),
        owner,
        simulated: true,
        throwaway,
    };
    Ok(hub.create(name.to_owned(), source, reading)?)
}

/// The demo's workspace, started if it is not running yet.
pub async fn start(hub: &web::Data<Hub>) -> Result<WorkspaceId> {
    let begin = || async {
        let shared = hub.clone();
        let id = web::block(move || create_sample(&shared, None, true)).await??;
        let invitation = token::generate();
        let write = Write::Grant(
            TokenHash::of(&invitation),
            Grant::Link(http::link_for(
                Role::Member,
                None,
                INVITATION_MINUTES,
                false,
            )),
        );
        let table = hub
            .ask(id, |actor| {
                actor
                    .commit([write])
                    .map(|()| actor.workspace.full.table.clone())
            })
            .await?;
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
