//! Ways in that a facilitator hands out: links for a role, personal links, and a room's short code.

use std::collections::HashMap;
use std::net::IpAddr;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use actix_web::http::StatusCode;
use actix_web::{HttpRequest, HttpResponse, web};
use serde::Deserialize;
use sightline_core::Error;
use sightline_core::commands::{Invite, RedeemCode, RevokeInvitation};
use sightline_core::queries::ListInvitations;
use sightline_core::token::TokenHash;
use sightline_shared::api::{Invitation, Link};

use super::access::Insider;
use super::body;
use super::problem::Problem;
use crate::hub::Hub;

const GUESS_WINDOW: Duration = Duration::from_secs(60);
/// A class may share one address, and mistypes.
const WRONG_GUESSES_PER_ADDRESS: u32 = 20;
const WRONG_GUESSES_IN_ALL: u32 = 200;

pub async fn invite(
    insider: Insider,
    request: HttpRequest,
    payload: web::Payload,
) -> Result<HttpResponse, Problem> {
    insider.precheck::<Invite>().await?;
    let invitation = insider.execute(Invite(body::json(&request, payload).await?));
    Ok(HttpResponse::Created().json(invitation.await?))
}

pub async fn list(insider: Insider) -> Result<web::Json<Vec<Link>>, Problem> {
    insider.query(ListInvitations).await.map(web::Json)
}

pub async fn revoke(insider: Insider, request: HttpRequest) -> Result<HttpResponse, Problem> {
    insider
        .execute(RevokeInvitation(body::named(&request, "link")?))
        .await?;
    Ok(HttpResponse::NoContent().finish())
}

/// The wrong codes of the present minute, by address.
#[derive(Default)]
pub struct Guesses(Mutex<Window>);

#[derive(Default)]
struct Window {
    since: Option<Instant>,
    wrong: HashMap<Option<IpAddr>, u32>,
}

impl Guesses {
    /// Makes a guess, unless this address or everyone together has had too many wrong ones.
    fn attempt<T>(
        &self,
        from: Option<IpAddr>,
        guess: impl FnOnce() -> Option<T>,
    ) -> Result<T, Problem> {
        let Window { since, wrong } = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if since.is_none_or(|since| since.elapsed() > GUESS_WINDOW) {
            (*since, *wrong) = (Some(Instant::now()), HashMap::new());
        }
        if wrong
            .get(&from)
            .is_some_and(|&count| count >= WRONG_GUESSES_PER_ADDRESS)
            || wrong.values().sum::<u32>() >= WRONG_GUESSES_IN_ALL
        {
            return Err(Problem::new(
                StatusCode::TOO_MANY_REQUESTS,
                "too many wrong codes have been tried. Wait a minute",
            ));
        }
        guess().ok_or_else(|| {
            *wrong.entry(from).or_default() += 1;
            Error::BadCode.into()
        })
    }
}

#[derive(Deserialize)]
struct Guess {
    code: String,
}

/// Trades a code for a link that is good once. No other route takes a code, so none can be used to guess.
pub async fn redeem(
    request: HttpRequest,
    hub: web::Data<Hub>,
    guesses: web::Data<Guesses>,
    payload: web::Payload,
) -> Result<web::Json<Invitation>, Problem> {
    let Guess { code } = body::json(&request, payload).await?;
    let code: String = code
        .to_uppercase()
        .chars()
        .filter(char::is_ascii_alphanumeric)
        .collect();
    let (code, catalog) = (TokenHash::of_code(&code), hub.store.catalog());
    let find = || {
        catalog
            .workspaces()
            .into_iter()
            .find(|&id| catalog.token(id, code.0).is_some())
    };
    let workspace = guesses.attempt(hub.site.client(&request), find)?;
    let holder = Insider::new(&request, workspace)?;
    holder.execute(RedeemCode(code)).await.map(web::Json)
}
