//! Exporting a workspace, its lesson, its events, its graph or one member's record.

use std::io::Write;

use actix_web::HttpResponse;
use actix_web::web::Data;
use sightline_core::queries::{ExportBlankCopy, ExportHistory, ExportOwnRecord, ExportWorkspace};

use super::access::Insider;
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
    let export = insider.query(ExportWorkspace).await?;
    let filename = format!("{}.sightline", export.workspace_name());
    download(filename, "application/gzip", turn, move |out| {
        export.write(out)
    })
    .await
}

pub async fn lesson(insider: Insider, turns: Data<Turns>) -> Result<HttpResponse, Problem> {
    let turn = turns.take(Queue::Downloads(insider.workspace)).await?;
    let export = insider.query(ExportBlankCopy).await?;
    let filename = format!("{} (lesson).sightline", export.workspace_name());
    download(filename, "application/gzip", turn, move |out| {
        export.write(out)
    })
    .await
}

pub async fn events(insider: Insider, turns: Data<Turns>) -> Result<HttpResponse, Problem> {
    let turn = turns.take(Queue::Downloads(insider.workspace)).await?;
    let history = insider.query(ExportHistory).await?;
    let filename = format!("{}.events.jsonl", history.workspace_name());
    download(filename, "application/x-ndjson", turn, move |out| {
        history.write_events(out).map(drop)
    })
    .await
}

pub async fn dot(insider: Insider, turns: Data<Turns>) -> Result<HttpResponse, Problem> {
    let turn = turns.take(Queue::Downloads(insider.workspace)).await?;
    let history = insider.query(ExportHistory).await?;
    let filename = format!("{}.graph.dot", history.workspace_name());
    download(filename, "text/vnd.graphviz", turn, move |out| {
        history.write_dot(out)
    })
    .await
}

pub async fn json(insider: Insider, turns: Data<Turns>) -> Result<HttpResponse, Problem> {
    let turn = turns.take(Queue::Downloads(insider.workspace)).await?;
    let history = insider.query(ExportHistory).await?;
    let filename = format!("{}.graph.json", history.workspace_name());
    download(filename, "application/json", turn, move |out| {
        history.write_json(out)
    })
    .await
}

pub async fn own_record(insider: Insider, turns: Data<Turns>) -> Result<HttpResponse, Problem> {
    let turn = turns.take(Queue::Downloads(insider.workspace)).await?;
    let record = insider.query(ExportOwnRecord).await?;
    let filename = format!("My record in {}.json", record.workspace_name());
    download(filename, "application/json", turn, move |out| {
        record.write(out)
    })
    .await
}
