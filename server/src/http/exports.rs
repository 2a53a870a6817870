//! Exporting a workspace, its lesson, its events, its graph, its audit log, one member's record or one row.

use std::io::Write;

use actix_web::web::Data;
use actix_web::{HttpRequest, HttpResponse};
use sightline_core::queries::{
    ExportBlankCopy, ExportHistory, ExportOwnRecord, ExportRow, ExportWorkspace, GetAuditLog,
};
use sightline_documents::media_type;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::access::Insider;
use super::body;
use super::download::{attachment, streamed};
use super::problem::Problem;
use super::turns::{Queue, Turn, Turns};

async fn download(
    filename: String,
    content_type: &str,
    turn: Turn,
    write: impl FnOnce(&mut dyn Write) -> sightline_core::Result<()> + Send + 'static,
) -> Result<HttpResponse, Problem> {
    let body = streamed(move |out| {
        let _turn = turn;
        Ok(write(out)?)
    });
    Ok(attachment(&filename, content_type).streaming(body.await?))
}

pub async fn workspace(insider: Insider, turns: Data<Turns>) -> Result<HttpResponse, Problem> {
    let turn = turns.take(Queue::Downloads(insider.workspace)).await?;
    let export = insider
        .export("the whole workspace", ExportWorkspace)
        .await?;
    let filename = format!("{}.sightline", export.workspace_name());
    download(filename, "application/gzip", turn, move |out| {
        export.write(out)
    })
    .await
}

pub async fn lesson(insider: Insider, turns: Data<Turns>) -> Result<HttpResponse, Problem> {
    let turn = turns.take(Queue::Downloads(insider.workspace)).await?;
    let export = insider
        .export("a copy without people", ExportBlankCopy)
        .await?;
    let filename = format!("{} (lesson).sightline", export.workspace_name());
    download(filename, "application/gzip", turn, move |out| {
        export.write(out)
    })
    .await
}

pub async fn events(insider: Insider, turns: Data<Turns>) -> Result<HttpResponse, Problem> {
    let turn = turns.take(Queue::Downloads(insider.workspace)).await?;
    let history = insider.export("the events", ExportHistory).await?;
    let filename = format!("{}.events.jsonl", history.workspace_name());
    download(filename, "application/x-ndjson", turn, move |out| {
        history.write_events(out).map(drop)
    })
    .await
}

pub async fn dot(insider: Insider, turns: Data<Turns>) -> Result<HttpResponse, Problem> {
    let turn = turns.take(Queue::Downloads(insider.workspace)).await?;
    let history = insider.export("the graph", ExportHistory).await?;
    let filename = format!("{}.graph.dot", history.workspace_name());
    download(filename, "text/vnd.graphviz", turn, move |out| {
        history.write_dot(out)
    })
    .await
}

pub async fn json(insider: Insider, turns: Data<Turns>) -> Result<HttpResponse, Problem> {
    let turn = turns.take(Queue::Downloads(insider.workspace)).await?;
    let history = insider.export("the graph", ExportHistory).await?;
    let filename = format!("{}.graph.json", history.workspace_name());
    download(filename, "application/json", turn, move |out| {
        history.write_json(out)
    })
    .await
}

pub async fn own_record(insider: Insider, turns: Data<Turns>) -> Result<HttpResponse, Problem> {
    let turn = turns.take(Queue::Downloads(insider.workspace)).await?;
    let record = insider.export("their own record", ExportOwnRecord).await?;
    let filename = format!("My record in {}.json", record.workspace_name());
    download(filename, "application/json", turn, move |out| {
        record.write(out)
    })
    .await
}

pub async fn audit_log(insider: Insider) -> Result<HttpResponse, Problem> {
    let mut file = Vec::new();
    for line in insider.query(GetAuditLog).await? {
        serde_json::to_writer(&mut file, &line).map_err(Problem::internal)?;
        file.push(b'\n');
    }
    Ok(attachment("audit.jsonl", "application/x-ndjson").body(file))
}

/// Sends a zip of everything about one row.
pub async fn row(
    insider: Insider,
    request: HttpRequest,
    turns: Data<Turns>,
) -> Result<HttpResponse, Problem> {
    let (turn, row) = (
        turns.take(Queue::Downloads(insider.workspace)).await?,
        body::row(&request)?,
    );
    let export = insider
        .export(
            format!("everything about number {}", u64::from(row.0) + 1),
            ExportRow(row),
        )
        .await?;
    download(
        format!("{}.zip", export.name),
        "application/zip",
        turn,
        move |out| {
            let mut zip = ZipWriter::new_stream(out);
            let mut add = |name: &str, bytes: &[u8]| {
                zip.start_file(name, SimpleFileOptions::default())?;
                zip.write_all(bytes)
            };
            for (name, bytes) in &export.sheets {
                add(name, bytes)?;
            }
            for (number, (name, file)) in (1..).zip(&export.documents) {
                let (bytes, name) = (
                    file.read()?,
                    name.replace(
                        |letter: char| letter.is_control() || r#"/\:*?"<>|"#.contains(letter),
                        "_",
                    ),
                );
                let ending = media_type(&bytes)
                    .and_then(|kind| kind.rsplit('/').next())
                    .unwrap_or("bin");
                add(
                    &format!(
                        "documents/{number} {}.{ending}",
                        name.strip_suffix(&format!(".{ending}")).unwrap_or(&name)
                    ),
                    &bytes,
                )?;
            }
            Ok(zip.finish().map(drop).map_err(std::io::Error::from)?)
        },
    )
    .await
}
