//! `sightline export` and `sightline import`, on a data folder that no server is using.

use std::io::{IsTerminal, Write};
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use sightline_shared::figures::counted;

use super::{folder, inputs};
use crate::config::Location;
use crate::portable::{self, Export, Import, MAX_ARCHIVE_BYTES};
use crate::store::{Store, StoreError};
use crate::workspace::{Permissions, Workspace};

#[derive(clap::Args)]
pub struct ExportArguments {
    /// The workspace's name or id; it can be left out if there is only one
    workspace: Option<String>,
    /// What to export
    #[arg(long = "as", value_name = "FORM", value_enum, default_value_t = Export::Workspace)]
    form: Export,
    /// The file to write, instead of standard output
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    #[command(flatten)]
    location: Location,
}

#[derive(clap::Args)]
pub struct ImportArguments {
    /// A workspace's portable file
    file: PathBuf,
    #[command(flatten)]
    location: Location,
}

fn open(data: &std::path::Path) -> Result<Store> {
    match Store::open(data) {
        Err(StoreError::Locked(_)) => bail!(
            "a server is using {}. Stop it first, or export and import on its Settings screen",
            data.display()
        ),
        other => Ok(other?),
    }
}

pub fn export(arguments: &ExportArguments, out: &mut impl Write) -> Result<()> {
    let is_binary = matches!(arguments.form, Export::Workspace);
    ensure!(
        !is_binary || arguments.out.is_some() || !std::io::stdout().is_terminal(),
        "the workspace is not text. Name a file with --out"
    );
    let store = open(&folder::existing(arguments.location.data()?)?)?;
    let all = store.workspaces()?.sound;
    let wanted = |name: &String, id: String| {
        arguments
            .workspace
            .as_ref()
            .is_none_or(|wanted| wanted == name || *wanted == id)
    };
    let found: Vec<_> = all
        .iter()
        .filter(|record| wanted(&record.summary.name, record.summary.id.to_string()))
        .collect();
    let [record] = found[..] else {
        let listed: Vec<_> = all
            .iter()
            .map(|record| format!("{} ({})", record.summary.id, record.summary.name))
            .collect();
        bail!(
            "name one workspace by its id. The folder has {}: {}",
            counted(all.len(), "workspace"),
            listed.join(", ")
        );
    };
    let bytes = portable::export(&store, record.clone(), Permissions::WHOLE, arguments.form)?;
    match &arguments.out {
        Some(path) => std::fs::write(path, bytes).with_context(|| path.display().to_string()),
        None => Ok(out.write_all(&bytes)?),
    }
}

pub fn import(arguments: &ImportArguments, out: &mut impl Write) -> Result<()> {
    let import = inputs::read_up_to(MAX_ARCHIVE_BYTES, &arguments.file, Import::read)?;
    let data = folder::own(arguments.location.data()?)?;
    let (store, id) = (open(&data)?, import.id());
    let (verb, events) = match store.workspace(id)? {
        Some(_) => (
            "Merged",
            import.merge(&store, &mut Workspace::load(&store, id)?),
        ),
        None => ("Restored", import.restore(&store, None)),
    };
    eprintln!(
        "{verb} {}.",
        counted(
            events.with_context(|| arguments.file.display().to_string())?,
            "new event"
        )
    );
    Ok(writeln!(out, "{id}")?)
}
