//! Commands on a whole data folder: `recover`, `backup` and `restore`.

use std::fs::File;
use std::io::{BufReader, BufWriter, Write};
use std::net::SocketAddr;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use futures_util::StreamExt;
use sightline_core::token::{self, TokenHash};
use sightline_shared::figures::count;
use sightline_shared::ids::WorkspaceId;
use sightline_store::{self as store, OneTimeToken};

use crate::clock;
use crate::config::{Config, Location};
use crate::runtime::storage::{open_store, put_back};

#[derive(clap::Args)]
pub struct RecoverArguments {
    #[command(flatten)]
    location: Location,
    /// Where the server is reached, if not where it last said
    #[arg(long, value_name = "URL", env = "SIGHTLINE_PUBLIC_URL")]
    url: Option<String>,
}

#[derive(clap::Args)]
pub struct BackupArguments {
    /// The backup's file
    file: PathBuf,
    #[command(flatten)]
    location: Location,
}

#[derive(clap::Args)]
pub struct RestoreArguments {
    #[command(flatten)]
    backup: BackupArguments,
    /// Bring back only this workspace, into a data folder whose server is stopped
    #[arg(long, value_name = "ID")]
    workspace: Option<WorkspaceId>,
    /// Let it take the place of the workspace as that is now, whose later work is then lost
    #[arg(long, requires = "workspace")]
    replace: bool,
}

/// A data folder that exists, and that this account can use without spoiling it for its server.
pub fn existing(data: PathBuf) -> Result<PathBuf> {
    ensure!(
        data.is_dir(),
        "there is no data folder {}. Name it with --data",
        data.display()
    );
    own(data)
}

/// Files that root left in a service's folder would keep that service from starting.
pub fn own(data: PathBuf) -> Result<PathBuf> {
    let is_foreign = data.metadata().is_ok_and(|folder| folder.uid() != 0)
        && rustix::process::geteuid().is_root();
    ensure!(
        !is_foreign,
        "{} belongs to another account. Run this as that one, with sudo -u",
        data.display()
    );
    Ok(data)
}

/// Returns a new token that the folder's server will accept once.
fn allow(purpose: OneTimeToken, data: &Path) -> Result<String> {
    let token = token::generate();
    purpose.allow(data, TokenHash::of(&token).0, clock::now_ms())?;
    Ok(token)
}

pub fn recover(arguments: &RecoverArguments, out: &mut impl Write) -> Result<()> {
    let config = arguments.location.config(Config::default())?;
    let data = existing(config.data())?;
    let token = allow(OneTimeToken::SignIn, &data)?;
    let known = arguments
        .url
        .clone()
        .or(config.public_url.as_ref().map(ToString::to_string));
    let url = known
        .or_else(|| Some(store::server_addresses(&data)?.1))
        .unwrap_or_else(|| config.url(config.listen()));
    eprintln!(
        "Open this link within {} minutes to sign in as the administrator:",
        store::ONE_TIME_MINUTES
    );
    Ok(writeln!(
        out,
        "{}/sign-in#once&token={token}",
        url.trim_end_matches('/')
    )?)
}

/// The file appears only once it is whole, and only this account can read it.
pub fn backup(BackupArguments { file, location }: &BackupArguments) -> Result<()> {
    let (data, named) = (existing(location.data()?)?, || file.display().to_string());
    let draft = tempfile::NamedTempFile::new_in(std::path::absolute(file)?.with_file_name(""))
        .map_err(|error| anyhow!("{}: {}", named(), error.kind()))?;
    match open_store(&data) {
        Ok(store) => store
            .back_up(BufWriter::new(draft.as_file()))
            .with_context(named)?,
        Err(store::Error::Locked(_)) => {
            let (address, _) = store::server_addresses(&data).context(
                "the folder is in use, but not by a server that is ready. Try again shortly",
            )?;
            actix_web::rt::System::new().block_on(download(address, &data, draft.as_file()))?;
        }
        Err(error) => return Err(error.into()),
    }
    draft.as_file().sync_all().with_context(named)?;
    let damaged = store::verify(BufReader::new(draft.reopen()?))?;
    if !damaged.is_empty() {
        // The earlier backup may be the only sound copy of these workspaces.
        let beside = file.with_added_extension("damaged");
        draft.persist(&beside).with_context(named)?;
        bail!(
            "the data folder has damage in {}. So the backup is in {}, and {} was left as it is",
            Vec::from_iter(damaged).join(", "),
            beside.display(),
            named()
        );
    }
    let bytes = draft.persist(file).with_context(named)?.metadata()?.len();
    eprintln!(
        "Backed up {} to {} ({} kB).",
        data.display(),
        named(),
        count(bytes.div_ceil(1000) as usize)
    );
    Ok(())
}

async fn download(address: SocketAddr, data: &Path, mut file: &File) -> Result<()> {
    let request = awc::Client::builder()
        .disable_timeout()
        .finish()
        .get(format!("http://{address}/api/backup"));
    let answer = request
        .bearer_auth(allow(OneTimeToken::Backup, data)?)
        .send()
        .await;
    let mut answer = answer.map_err(|error| {
        anyhow!("the folder is in use, but its server does not answer at {address}: {error}")
    })?;
    ensure!(
        answer.status().is_success(),
        "the server at {address} answered {}",
        answer.status()
    );
    while let Some(piece) = answer.next().await {
        let piece =
            piece.map_err(|_| anyhow!("the server broke the backup off. Its log has the cause"))?;
        file.write_all(&piece).context("cannot write the backup")?;
    }
    Ok(())
}

pub fn restore(arguments: &RestoreArguments) -> Result<()> {
    let BackupArguments { file, location } = &arguments.backup;
    if let Some(id) = arguments.workspace {
        return restore_workspace(file, &existing(location.data()?)?, id, arguments.replace);
    }
    let (data, named) = (own(location.data()?)?, || file.display().to_string());
    store::restore(BufReader::new(File::open(file).with_context(named)?), &data)
        .with_context(|| format!("cannot restore {} to {}", named(), data.display()))?;
    eprintln!("Restored {} to {}.", named(), data.display());
    Ok(())
}

fn restore_workspace(file: &Path, data: &Path, id: WorkspaceId, may_replace: bool) -> Result<()> {
    let (store, named) = (open_store(data)?, || file.display().to_string());
    ensure!(
        may_replace || !store.contains(id),
        "workspace {id} is in the data folder. With --replace, what was done in it since the backup is lost"
    );
    let unpacked = store
        .unpack_workspace(BufReader::new(File::open(file).with_context(named)?), id)
        .with_context(named)?;
    put_back(&store, id, unpacked)?;
    eprintln!("Restored workspace {id} from {}.", named());
    Ok(())
}
