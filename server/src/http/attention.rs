//! The team's attention map, and the pictures that such maps can lie on.

use actix_web::http::header;
use actix_web::{HttpRequest, HttpResponse, web};
use serde::Deserialize;
use serde_json::json;
use sightline_shared::api::Created;
use sightline_shared::awareness::Who;
use sightline_shared::dwell::{DwellLens, SIDE, Surface, Term};
use sightline_shared::ids::PictureId;

use super::access::Insider;
use super::{Problem, body};
use crate::clock;
use crate::pictures::{self, MAX_PICTURE_BYTES};
use crate::store::Write;

#[derive(Deserialize)]
pub struct Question {
    x: Option<String>,
    y: Option<String>,
    picture: Option<PictureId>,
    source: Option<String>,
    #[serde(default)]
    term: Term,
}

pub async fn map(
    insider: Insider,
    question: web::Query<Question>,
) -> Result<HttpResponse, Problem> {
    let Question {
        x,
        y,
        picture,
        source,
        term,
    } = question.into_inner();
    let surface = picture
        .map(Surface::Picture)
        .or(x.zip(y).map(|(x, y)| Surface::Plane(x, y)));
    let surface =
        surface.ok_or_else(|| Problem::bad_request("name two columns as x and y, or a picture"))?;
    let lens = DwellLens {
        who: Who::Team,
        term,
        source,
    };
    let grid = insider
        .ask(move |actor, permissions| {
            actor.workspace.side(permissions.visibility).grid(
                permissions,
                &surface,
                &lens,
                clock::now_ms() as f64,
            )
        })
        .await?;
    let mut rows = vec![vec![0; SIDE]; SIDE];
    grid.cells
        .iter()
        .for_each(|&(cell, ms)| rows[cell as usize / SIDE][cell as usize % SIDE] = ms);
    let range = |(min, max): (f64, f64)| json!({ "min": min, "max": max });
    let peak = grid.peak.map(|(x, y)| json!({ "x": x, "y": y }));
    Ok(HttpResponse::Ok().json(
        json!({ "x": range(grid.extent.x), "y": range(grid.extent.y), "grid": rows, "peak": peak }),
    ))
}

#[derive(Deserialize)]
pub struct Naming {
    name: String,
}

pub async fn add_picture(
    insider: Insider,
    request: HttpRequest,
    naming: web::Query<Naming>,
    payload: web::Payload,
) -> Result<HttpResponse, Problem> {
    insider.require_facilitator("add a picture").await?;
    let bytes = body::bytes(&request, payload, MAX_PICTURE_BYTES).await?;
    let id = PictureId(rand::random());
    let picture = pictures::describe(id, &naming.name, &bytes)?;
    let adding = insider.ask(move |actor, _| {
        actor
            .workspace
            .require_open()
            .and(actor.workspace.check_room_for_pictures(1))?;
        actor.commit([Write::Picture(&picture, &bytes)])?;
        actor.workspace.pictures.push(picture);
        actor.workspace.revision += 1;
        Ok(())
    });
    adding
        .await
        .map(|()| HttpResponse::Created().json(Created { id }))
}

pub async fn picture(insider: Insider, request: HttpRequest) -> Result<HttpResponse, Problem> {
    let id = body::named(&request, "picture")?;
    let bytes = web::block(move || insider.hub.store.picture(insider.workspace, id)).await??;
    let (media_type, bytes) = bytes
        .and_then(|bytes| Some((pictures::media_type(&bytes)?, bytes)))
        .ok_or_else(|| Problem::not_found("there is no such picture"))?;
    Ok(HttpResponse::Ok()
        .content_type(media_type)
        .insert_header((header::CACHE_CONTROL, "private, max-age=600"))
        .body(bytes))
}

pub async fn remove_picture(
    insider: Insider,
    request: HttpRequest,
) -> Result<HttpResponse, Problem> {
    let id = body::named(&request, "picture")?;
    let removal = insider.ask(move |actor, permissions| {
        permissions
            .require_facilitator("remove a picture")
            .and(actor.workspace.require_open())?;
        actor.commit([Write::RemovePicture(id)])?;
        actor.workspace.pictures.retain(|picture| picture.id != id);
        actor.workspace.revision += 1;
        Ok(())
    });
    removal.await.map(|()| HttpResponse::NoContent().finish())
}
