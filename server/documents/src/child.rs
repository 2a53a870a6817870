//! The child process: it limits itself, and answers one request.

use std::fs;
use std::io::{self, Read, Write};
use std::ops::Range;

use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use serde::Serialize;
use serde_bytes::ByteBuf;

use crate::protocol::{GREETING, Request, Task};
use crate::{Error, MAX_MEMORY_BYTES, MAX_SECONDS, PDF, media_type, pdf, picture};

/// Sets this process's limits for good, reads one request from standard input, and answers on
/// standard output. The process should exit afterwards, since it can no longer open files.
pub fn serve() -> io::Result<()> {
    set_limits()?;
    let mut input = Vec::new();
    io::stdin().lock().read_to_end(&mut input)?;
    let Request { file, task } = postcard::from_bytes(&input).map_err(io::Error::other)?;
    write(GREETING)?;
    match (task, media_type(file) == Some(PDF)) {
        (Task::Read, true) => answer(pdf::read(file)),
        (Task::Read, false) => answer(picture::read(file)),
        (Task::Render { page, masks }, true) => {
            answer(pdf::render(file, page, &masks).map(ByteBuf::from))
        }
        (Task::Render { page, masks }, false) => {
            answer(picture::render(file, page, &masks).map(ByteBuf::from))
        }
        (Task::Covered { boxes }, true) => answer(pdf::covered(file, &boxes)),
        (Task::Covered { .. }, false) => answer(Ok(Vec::<Range<usize>>::new())),
    }
}

fn answer(result: Result<impl Serialize, Error>) -> io::Result<()> {
    write(&postcard::to_stdvec(&result).map_err(io::Error::other)?)
}

fn write(bytes: &[u8]) -> io::Result<()> {
    let mut stdout = io::stdout().lock();
    stdout.write_all(bytes)?;
    stdout.flush()
}

fn set_limits() -> io::Result<()> {
    // Other systems do not say what is mapped, and macOS does not enforce this limit.
    if let Some(mapped) = mapped_bytes() {
        lower(Resource::As, mapped + MAX_MEMORY_BYTES)?;
    }
    // The worker's clock normally ends a slow child. This ends one whose worker has died.
    lower(Resource::Cpu, MAX_SECONDS + 1)?;
    // A core dump would leave the applicant's file on the disk.
    lower(Resource::Core, 0)?;
    // With no new file descriptors, the process can open neither files nor sockets.
    lower(Resource::Nofile, 0)
}

/// Lowers a limit, unless it is lower already.
fn lower(resource: Resource, value: u64) -> io::Result<()> {
    let value = Some(
        getrlimit(resource)
            .current
            .map_or(value, |current| current.min(value)),
    );
    Ok(setrlimit(
        resource,
        Rlimit {
            current: value,
            maximum: value,
        },
    )?)
}

/// Returns how much address space the program and its allocator hold already.
fn mapped_bytes() -> Option<u64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let size = status
        .lines()
        .find_map(|line| line.strip_prefix("VmSize:"))?;
    let kibibytes: u64 = size.split_whitespace().next()?.parse().ok()?;
    Some(kibibytes << 10)
}
