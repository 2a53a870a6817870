//! Ways in that a facilitator hands out: links for a role, personal links, invitations by email, and a room's short code.

use std::collections::HashMap;
use std::net::IpAddr;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use actix_web::http::StatusCode;
use actix_web::{HttpRequest, HttpResponse, web};
use lettre::message::Mailbox;
use serde::Deserialize;
use sightline_core::commands::{Addressee, Invite, InviteByEmail, RedeemCode, RevokeInvitation};
use sightline_core::queries::{GetSession, ListInvitations};
use sightline_core::token::TokenHash;
use sightline_core::{Error, Invitee, require_codes, require_links};
use sightline_shared::api::{Invitation, Inviting, Link, private_link};

use super::access::Insider;
use super::body;
use super::problem::Problem;
use crate::hub::Hub;

const MOST_ADDRESSES: usize = 200;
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
    let inviting: Inviting = body::json(&request, payload).await?;
    let invitation = if inviting.emails.is_empty() {
        let ways_in = insider.hub.services.ways_in;
        if inviting.code {
            require_codes(ways_in)
        } else {
            require_links(ways_in)
        }?;
        insider.execute(Invite(inviting)).await?
    } else {
        invite_by_email(&insider, inviting).await?
    };
    Ok(HttpResponse::Created().json(invitation))
}

async fn invite_by_email(insider: &Insider, inviting: Inviting) -> Result<Invitation, Problem> {
    if inviting.emails.len() > MOST_ADDRESSES {
        return Err(Problem::bad_request(format!(
            "at most {MOST_ADDRESSES} addresses are invited at once"
        )));
    }
    let read = |text: &String| match text.trim().parse::<Mailbox>() {
        Ok(mailbox) => Ok(Addressee {
            name: mailbox.name,
            address: mailbox.email.to_string(),
        }),
        Err(_) => Err(Problem::bad_request(format!(
            "{text:?} is not an email address. Write ana@example.org, or Ana Lee <ana@example.org>"
        ))),
    };
    let addressees = inviting
        .emails
        .iter()
        .map(read)
        .collect::<Result<Vec<_>, _>>()?;
    let addresses = Vec::from_iter(addressees.iter().map(|of| of.address.clone()));
    let (services, session) = (
        &insider.hub.services,
        insider.query(GetSession(Invitee::default())).await?,
    );
    if !services.ways_in.links
        && services.provider.is_none()
        && insider.hub.site.user_header.is_none()
    {
        return Err(Error::TurnedOff("links").into());
    }
    let personal = insider
        .execute(InviteByEmail {
            inviting,
            addressees,
            with_links: services.ways_in.links,
        })
        .await?;
    let mut invitation =
        Invitation::new(personal.first().map(|of| of.1.clone()).unwrap_or_default());
    invitation.personal = personal;
    let Some(mailer) = services.mailer.clone() else {
        return Ok(invitation);
    };
    let mailing = web::block(move || {
        let (inviter, mut outage) = (session.signed_in.map(|of| of.name), None);
        for (address, (_, path)) in addresses.into_iter().zip(&invitation.personal) {
            // Once the mail server is down, waiting for it again for each address would take minutes.
            let sent = outage.clone().map_or_else(
                || {
                    mailer.invite(
                        &address,
                        inviter.as_deref(),
                        &session.workspace.name,
                        &private_link(path),
                    )
                },
                Err,
            );
            match sent {
                Ok(()) => invitation.mailed.push(address),
                Err(unsent) => {
                    invitation.unsent.push((address, unsent.cause.clone()));
                    outage = Some(unsent).filter(|unsent| !unsent.is_final);
                }
            }
        }
        invitation
    });
    Ok(mailing.await?)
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
    require_codes(hub.services.ways_in)?;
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
