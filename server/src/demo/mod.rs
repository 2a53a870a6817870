//! The built-in sample, and the demo in which simulated teammates explore it.

mod habits;
mod sample;
mod teammate;

use actix_web::web;
use sightline_core::commands::Invite;
use sightline_core::queries::Precheck;
use sightline_core::{Caller, Error, NewWorkspace, Result};
use sightline_shared::api::Inviting;
use sightline_shared::ids::{HostId, WorkspaceId};
use sightline_shared::reading::ReadOptions;

use crate::hub::Hub;
use habits::Habit;

const INVITATION_MINUTES: u32 = 1;

/// Stores a workspace with the sample table. This waits for the disk.
pub fn create_sample(hub: &Hub, owner: Option<HostId>, throwaway: bool) -> Result<WorkspaceId> {
    let (bytes, options) = (sample::applicants().into_bytes(), ReadOptions::default());
    let reading = sightline_ingest::read_table(&bytes, &options)
        .map_err(|error| Error::Invalid(error.to_string()))?;
    let name = if throwaway {
        "Demo: a hiring round"
    } else {
        "Sample: a hiring round"
    };
    hub.create(NewWorkspace {
        name: name.to_owned(),
        filename: "simulated-applicants.csv".to_owned(),
        original: bytes,
        options,
        reading,
        privacy: Default::default(),
        owner,
        is_simulated: true,
        is_throwaway: throwaway,
    })
}

/// The demo's workspace, started if it is not running yet.
pub async fn start(hub: &web::Data<Hub>) -> Result<WorkspaceId> {
    let begin = || async {
        let shared = hub.clone();
        let creating = web::block(move || create_sample(&shared, None, true));
        let id = creating.await.unwrap_or(Err(Error::Stopped))?;
        let workspace = hub.workspaces.open(id).await?;
        let table = workspace
            .query(&Caller::STEWARD, Precheck::<Invite>::default())
            .await?;
        let inviting = Inviting {
            minutes: Some(INVITATION_MINUTES),
            ..Inviting::default()
        };
        let path = workspace
            .execute(&Caller::STEWARD, Invite(inviting))
            .await?
            .path;
        let invitation = path.rsplit('/').next().unwrap_or_default().to_owned();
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
