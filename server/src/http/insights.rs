//! Saving an insight, and exporting one as its definition or its rows.

use std::sync::Arc;

use actix_web::{HttpRequest, HttpResponse, web};
use sightline_shared::api::Created;
use sightline_shared::crdt::Board;
use sightline_shared::ids::InsightId;
use sightline_shared::insight::{Insight, PortableInsight};
use sightline_shared::table::Table;

use super::access::Insider;
use super::{Problem, body};
use crate::store::Write;
use crate::workspace::Refusal;
use crate::{insights, spreadsheet};

pub async fn save(
    insider: Insider,
    request: HttpRequest,
    payload: web::Payload,
) -> Result<HttpResponse, Problem> {
    let (author, table) = insider
        .ask(|actor, permissions| {
            Ok((
                actor.workspace.contributor(permissions)?,
                actor.workspace.side(permissions.visibility).table.clone(),
            ))
        })
        .await?;
    let (portable, found_in) = (
        body::json::<PortableInsight>(&request, payload).await?,
        table.clone(),
    );
    let note = portable.note.clone();
    let insight = web::block(move || insights::settle(&table, author, portable)).await??;
    let saving = insider.ask(move |actor, permissions| {
        actor
            .workspace
            .contributor(permissions)
            .and(actor.workspace.boards.check_room())?;
        if !Arc::ptr_eq(
            &found_in,
            &actor.workspace.side(permissions.visibility).table,
        ) {
            return Err(Refusal::Taken(
                "the workspace changed meanwhile. Save it again".to_owned(),
            ));
        }
        let insight = Insight {
            hidden_columns: actor
                .workspace
                .record
                .privacy
                .hidden_columns(permissions.visibility),
            ..insight
        };
        let (id, first) = (
            InsightId(rand::random()),
            Board::first_change(&insight, &note)?,
        );
        // What could not be opened again must never be stored.
        Board::open(&first)?;
        actor.commit([Write::Board(id, author, &first)])?;
        actor.workspace.boards.add(id, author, first)?;
        actor.workspace.revision += 1;
        Ok(id)
    });
    Ok(HttpResponse::Created().json(Created { id: saving.await? }))
}

/// The insight, its note, and the caller's table.
async fn find(
    insider: &Insider,
    request: &HttpRequest,
) -> Result<(Insight, String, Arc<Table>), Problem> {
    let id = body::named(request, "insight")?;
    let finding = insider.ask(move |actor, permissions| {
        let board = actor.workspace.insight(permissions, id)?;
        Ok((
            board.insight().clone(),
            board.note(),
            actor.workspace.side(permissions.visibility).table.clone(),
        ))
    });
    finding.await
}

pub async fn definition(insider: Insider, request: HttpRequest) -> Result<HttpResponse, Problem> {
    let (
        Insight {
            title, rule, view, ..
        },
        note,
        _,
    ) = find(&insider, &request).await?;
    let filename = format!("{title}.json");
    let json = serde_json::to_vec_pretty(&PortableInsight {
        title,
        note,
        rule,
        view,
        selected: None,
        node: None,
    });
    Ok(body::download(
        &filename,
        "application/json",
        json.map_err(Problem::internal)?,
    ))
}

pub async fn rows(insider: Insider, request: HttpRequest) -> Result<HttpResponse, Problem> {
    let (Insight { title, rows, .. }, _, table) = find(&insider, &request).await?;
    let csv = web::block(move || {
        spreadsheet::rows(&table, &rows.rows(&table)?).map_err(Problem::internal)
    });
    Ok(body::download(
        &format!("{title}.csv"),
        spreadsheet::MEDIA_TYPE,
        csv.await??,
    ))
}
