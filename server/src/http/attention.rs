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
use crate::hub::Hub;
use crate::pictures::{self, MAX_PICTURE_BYTES};
use crate::workspace::{AddPicture, GetGrid, RemovePicture};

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
    caller: Insider,
    hub: web::Data<Hub>,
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
    let grid = hub
        .open(caller.workspace)
        .await?
        .actor
        .send(GetGrid(
            surface,
            DwellLens {
                who: Who::Team,
                term,
                source,
            },
        ))
        .await??;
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
    caller: Insider,
    request: HttpRequest,
    hub: web::Data<Hub>,
    naming: web::Query<Naming>,
    payload: web::Payload,
) -> Result<HttpResponse, Problem> {
    let actor = hub.open(caller.workspace).await?.actor;
    let bytes = body::bytes(&request, payload, MAX_PICTURE_BYTES).await?;
    let picture = pictures::describe(PictureId(rand::random()), &naming.name, &bytes)?;
    let id = picture.id;
    actor
        .send(AddPicture {
            by: caller.poster()?,
            picture,
            bytes,
        })
        .await??;
    Ok(HttpResponse::Created().json(Created { id }))
}

fn named_picture(request: &HttpRequest) -> Result<PictureId, Problem> {
    request
        .match_info()
        .query("picture")
        .parse()
        .map_err(Problem::not_found)
}

pub async fn picture(
    caller: Insider,
    request: HttpRequest,
    hub: web::Data<Hub>,
) -> Result<HttpResponse, Problem> {
    let id = named_picture(&request)?;
    let bytes = web::block(move || hub.store.picture(caller.workspace, id)).await??;
    let (media_type, bytes) = bytes
        .and_then(|bytes| Some((pictures::media_type(&bytes)?, bytes)))
        .ok_or_else(|| Problem::not_found("there is no such picture"))?;
    Ok(HttpResponse::Ok()
        .content_type(media_type)
        .insert_header((header::CACHE_CONTROL, "private, max-age=600"))
        .body(bytes))
}

pub async fn remove_picture(
    caller: Insider,
    request: HttpRequest,
    hub: web::Data<Hub>,
) -> Result<HttpResponse, Problem> {
    let removal = RemovePicture {
        by: caller.poster()?,
        id: named_picture(&request)?,
    };
    hub.open(caller.workspace)
        .await?
        .actor
        .send(removal)
        .await??;
    Ok(HttpResponse::NoContent().finish())
}
