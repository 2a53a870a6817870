//! `sightline export` and `sightline import`, on a data folder that no server is using.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, IsTerminal, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use sightline_core::commands::Import;
use sightline_core::queries::{ExportHistory, ExportWorkspace, PrintableRecord, PrintableReport};
use sightline_core::{Caller, Engine};
use sightline_shared::figures::counted;
use sightline_shared::ids::WorkspaceId;
use sightline_store::Store;

use super::folder;
use crate::clock::now_ms;
use crate::config::Location;
use crate::runtime::storage::{Folder, open_engine, open_store, read_summary};

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Form {
    /// One portable file, which `sightline import` restores
    Workspace,
    /// Every event, as JSON Lines
    Events,
    /// The provenance graph, for Graphviz
    Dot,
    /// The provenance graph, as JSON
    Json,
    /// The printable report, as one HTML page
    Report,
    /// A committee's record, as one HTML page
    Record,
}

#[derive(clap::Args)]
pub struct ExportArguments {
    /// The workspace's name or id; it can be left out if there is only one
    workspace: Option<String>,
    /// What to export
    #[arg(long = "as", value_name = "FORM", value_enum, default_value_t = Form::Workspace)]
    form: Form,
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

fn open(data: &Path) -> Result<Arc<Store>> {
    match open_store(data) {
        Err(sightline_store::Error::Locked(_)) => bail!(
            "a server is using {}. Stop it first, or export and import on its Settings screen",
            data.display()
        ),
        other => Ok(other?),
    }
}

fn load(store: &Arc<Store>, id: WorkspaceId) -> Result<Engine> {
    open_engine(store, id).with_context(|| format!("workspace {id} cannot be opened"))
}

/// Finds the one workspace that has this name or id, or the only one that there is.
fn find(store: &Store, wanted: Option<&str>) -> Result<WorkspaceId> {
    let name =
        |id| read_summary(store, id).map_or_else(|_| "damaged".to_owned(), |summary| summary.name);
    let all = Vec::from_iter(store.workspaces()?.into_iter().map(|id| (id, name(id))));
    let found = all.iter().filter(|(id, name)| {
        wanted.is_none_or(|wanted| wanted == name || wanted == id.to_string())
    });
    let [(id, _)] = Vec::from_iter(found)[..] else {
        let listed = Vec::from_iter(all.iter().map(|(id, name)| format!("{id} ({name})")));
        bail!(
            "name one workspace by its id. The folder has {}: {}",
            counted(all.len(), "workspace"),
            listed.join(", ")
        );
    };
    Ok(*id)
}

fn write(engine: &mut Engine, form: Form, out: &mut impl Write) -> sightline_core::Result<()> {
    let (by, now_ms) = (&Caller::STEWARD, now_ms());
    match form {
        Form::Workspace => engine
            .query(by, ExportWorkspace, now_ms)?
            .write(&mut *out)?,
        Form::Events => {
            _ = engine
                .query(by, ExportHistory, now_ms)?
                .write_events(&mut *out)?
        }
        Form::Dot => engine
            .query(by, ExportHistory, now_ms)?
            .write_dot(&mut *out)?,
        Form::Json => engine
            .query(by, ExportHistory, now_ms)?
            .write_json(&mut *out)?,
        Form::Record => out.write_all(
            engine
                .query(
                    by,
                    PrintableRecord {
                        without: Vec::new(),
                    },
                    now_ms,
                )?
                .as_bytes(),
        )?,
        Form::Report => out.write_all(engine.query(by, PrintableReport, now_ms)?.as_bytes())?,
    }
    Ok(out.flush()?)
}

pub fn export(arguments: &ExportArguments, out: &mut impl Write) -> Result<()> {
    ensure!(
        arguments.form != Form::Workspace || arguments.out.is_some() || !io::stdout().is_terminal(),
        "the workspace is not text. Name a file with --out"
    );
    let store = open(&folder::existing(arguments.location.data()?)?)?;
    let mut engine = load(&store, find(&store, arguments.workspace.as_deref())?)?;
    let Some(path) = &arguments.out else {
        return match write(&mut engine, arguments.form, out) {
            Err(sightline_core::Error::Output(error)) => Err(error.into()),
            other => Ok(other?),
        };
    };
    let to_file = |file| write(&mut engine, arguments.form, &mut BufWriter::new(file));
    File::create(path)
        .map_err(Into::into)
        .and_then(to_file)
        .with_context(|| path.display().to_string())
}

/// Opens a file so that it can be read twice, which for a pipe takes a copy.
fn seekable(path: &Path) -> io::Result<File> {
    let mut file = File::open(path)?;
    if file.rewind().is_ok() {
        return Ok(file);
    }
    let mut copy = tempfile::tempfile()?;
    io::copy(&mut file, &mut copy)?;
    copy.rewind().map(|()| copy)
}

pub fn import(arguments: &ImportArguments, out: &mut impl Write) -> Result<()> {
    let named = || arguments.file.display().to_string();
    let file = seekable(&arguments.file).with_context(named)?;
    let import = Import::read(BufReader::new(file)).with_context(named)?;
    let (store, id) = (
        open(&folder::own(arguments.location.data()?)?)?,
        import.id(),
    );
    let (verb, events) = if store.contains(id) {
        (
            "Merged",
            load(&store, id)?.execute(&Caller::STEWARD, import, now_ms()),
        )
    } else {
        (
            "Restored",
            import.create(None, &mut Folder(store.create_workspace(id)?), now_ms()),
        )
    };
    eprintln!(
        "{verb} {}.",
        counted(events.with_context(named)?, "new event")
    );
    Ok(writeln!(out, "{id}")?)
}
