//! `sightline repair`: recovers what precedes the damage in a workspace's log.

use std::io::Write;

use anyhow::{Context, Result, bail};
use sightline_core::{Repair, repair};
use sightline_shared::figures::count;
use sightline_shared::ids::WorkspaceId;

use super::folder;
use crate::config::Location;
use crate::runtime::storage::{Folder, open_engine, open_store};

#[derive(clap::Args)]
pub struct Arguments {
    /// The workspace's id, as the error gives it
    workspace: WorkspaceId,
    #[command(flatten)]
    location: Location,
}

pub fn run(
    Arguments {
        workspace,
        location,
    }: &Arguments,
    out: &mut impl Write,
) -> Result<()> {
    let (id, data) = (*workspace, folder::existing(location.data()?)?);
    let store = match open_store(&data) {
        Err(sightline_store::Error::Locked(_)) => {
            bail!("a server is using {}. Stop it first", data.display())
        }
        other => other?,
    };
    if open_engine(&store, id).is_ok() {
        return Ok(writeln!(
            out,
            "Workspace {id} is not damaged, and was left as it is."
        )?);
    }
    let is_signed_out = store
        .catalog()
        .listing(id)
        .is_none_or(|listing| listing.is_partial);
    let mut folder = Folder(store.open_for_repair(id)?);
    let Repair {
        kept_entries,
        last_step_at_ms,
        damage,
        is_table_rebuilt,
    } = repair(&mut folder, |token| {
        store.catalog().token(id, token.0).is_some()
    })
    .with_context(|| format!("workspace {id} cannot be repaired. Restore a backup"))?;
    if is_table_rebuilt {
        writeln!(out, "Its table was read again from the uploaded file.")?;
    }
    let Some(damage) = damage else {
        return Ok(writeln!(
            out,
            "Workspace {id} opens again, and nothing was lost."
        )?);
    };
    writeln!(
        out,
        "Workspace {id} opens again, with the first {} of its log's entries.",
        count(kept_entries)
    )?;
    if let Some(Ok(time)) = last_step_at_ms.map(jiff::Timestamp::from_millisecond) {
        writeln!(out, "The last step that it has was received at {time:.0}.")?;
    }
    if is_signed_out {
        writeln!(
            out,
            "Its members are signed out, since it is not known whose access had ended. Restore their access."
        )?;
    }
    writeln!(out, "The rest is left out, because {damage}.")?;
    writeln!(
        out,
        "Check its members' roles and its privacy, since later changes to them are left out too."
    )?;
    Ok(writeln!(
        out,
        "The old log stays in its folder as log.damaged, until the next erasure, import or replacement."
    )?)
}
