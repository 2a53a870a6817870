//! Signing in at an OpenID Connect provider, by the authorization code flow with PKCE.
//!
//! The provider's description and keys are fetched for each step, so a rotated key works at once and
//! a provider that is down keeps nothing else from running.

mod transport;

use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use openidconnect::core::{
    CoreAuthenticationFlow, CoreClient, CoreGenderClaim, CoreJweContentEncryptionAlgorithm,
    CoreJwsSigningAlgorithm, CoreProviderMetadata,
};
use openidconnect::url::Host;
use openidconnect::{
    AdditionalClaims, AuthorizationCode, ClientId, ClientSecret, CsrfToken, EndpointMaybeSet,
    EndpointNotSet, EndpointSet, IdToken, IssuerUrl, Nonce, OAuth2TokenResponse, PkceCodeChallenge,
    PkceCodeVerifier, RedirectUrl, Scope, TokenResponse, UserInfoClaims,
};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use sightline_core::token::TokenHash;
use sightline_shared::event::tidy_name;
use sightline_store::Account;

use crate::clock;
use crate::config::{Config, Interval};
use transport::Transport;

type Client = CoreClient<
    EndpointSet,
    EndpointNotSet,
    EndpointNotSet,
    EndpointNotSet,
    EndpointMaybeSet,
    EndpointMaybeSet,
>;

/// The claims that the standard does not name, among which are the groups.
#[derive(Clone, Debug, Deserialize, Serialize)]
struct OtherClaims(Map<String, Value>);

impl AdditionalClaims for OtherClaims {}

pub struct Provider {
    /// What follows "Sign in with".
    pub name: String,
    issuer: IssuerUrl,
    client_id: ClientId,
    secret: Option<ClientSecret>,
    scopes: Vec<String>,
    groups_claim: String,
    admin_groups: Vec<String>,
    host_groups: Vec<String>,
    session: Duration,
    transport: Transport,
}

/// The secrets of one sign-in, which the browser holds while it is at the provider.
pub struct Attempt {
    pub state: String,
    pub nonce: String,
    pub verifier: String,
}

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error("the provider could not be reached, or its description is wrong: {0:#}")]
    Unreachable(anyhow::Error),
    #[error("the provider's answer was not accepted: {0:#}")]
    Invalid(anyhow::Error),
}

impl Provider {
    /// Returns `None` if no provider is set.
    pub fn new(config: &Config) -> Result<Option<Self>> {
        let (issuer, client_id) = match (&config.oidc_issuer, &config.oidc_client_id) {
            (None, None) => return Ok(None),
            (Some(issuer), Some(client_id)) => (issuer, client_id),
            _ => bail!("OpenID Connect needs both --oidc-issuer and --oidc-client-id"),
        };
        let issuer = IssuerUrl::new(issuer.clone()).context("--oidc-issuer")?;
        let is_local = match issuer.url().host() {
            Some(Host::Ipv4(address)) => address.is_loopback(),
            Some(Host::Ipv6(address)) => address.is_loopback(),
            other => other == Some(Host::Domain("localhost")),
        };
        ensure!(
            issuer.url().scheme() == "https" || is_local,
            "--oidc-issuer must begin with https://, or anyone on the network could sign in as anyone"
        );
        Ok(Some(Self {
            name: config
                .oidc_name
                .clone()
                .unwrap_or_else(|| "your organisation's account".to_owned()),
            issuer,
            client_id: ClientId::new(client_id.clone()),
            secret: config.oidc_client_secret.clone().map(ClientSecret::new),
            scopes: config
                .oidc_scopes
                .clone()
                .unwrap_or_else(|| vec!["email".to_owned(), "profile".to_owned()]),
            groups_claim: config
                .oidc_groups_claim
                .clone()
                .unwrap_or_else(|| "groups".to_owned()),
            admin_groups: config.oidc_admin_groups.clone().unwrap_or_default(),
            host_groups: config.oidc_host_groups.clone().unwrap_or_default(),
            session: config
                .oidc_session
                .unwrap_or(Interval::DAY)
                .0
                .context("--oidc-session cannot be off")?,
            transport: Transport::new()?,
        }))
    }

    async fn client(&self, callback: String) -> Result<Client, Failure> {
        let discovering = async {
            let send = |request| self.transport.send(request);
            let metadata = CoreProviderMetadata::discover_async(self.issuer.clone(), &send).await?;
            let client = CoreClient::from_provider_metadata(
                metadata,
                self.client_id.clone(),
                self.secret.clone(),
            );
            Ok(client.set_redirect_uri(RedirectUrl::new(callback)?))
        };
        discovering.await.map_err(Failure::Unreachable)
    }

    /// Returns the address at the provider to which the browser is to go.
    pub async fn begin(&self, callback: String) -> Result<(String, Attempt), Failure> {
        let (client, (challenge, verifier)) = (
            self.client(callback).await?,
            PkceCodeChallenge::new_random_sha256(),
        );
        let (url, state, nonce) = client
            .authorize_url(
                CoreAuthenticationFlow::AuthorizationCode,
                CsrfToken::new_random,
                Nonce::new_random,
            )
            .add_scopes(self.scopes.iter().cloned().map(Scope::new))
            .set_pkce_challenge(challenge)
            .url();
        let attempt = Attempt {
            state: state.into_secret(),
            nonce: nonce.secret().clone(),
            verifier: verifier.into_secret(),
        };
        Ok((url.into(), attempt))
    }

    /// Trades the code with which the browser came back for an account.
    pub async fn finish(
        &self,
        callback: String,
        code: String,
        attempt: Attempt,
    ) -> Result<Account, Failure> {
        let client = self.client(callback).await?;
        let claims = self
            .claims(&client, code, attempt)
            .await
            .map_err(Failure::Invalid)?;
        Ok(self.account(&claims))
    }

    /// Returns the claims of the verified ID token, and any more that the provider has about its subject.
    async fn claims(&self, client: &Client, code: String, attempt: Attempt) -> Result<Value> {
        let send = |request| self.transport.send(request);
        let exchange = client
            .exchange_code(AuthorizationCode::new(code))?
            .set_pkce_verifier(PkceCodeVerifier::new(attempt.verifier));
        let tokens = exchange.request_async(&send).await?;
        let id_token: IdToken<
            OtherClaims,
            CoreGenderClaim,
            CoreJweContentEncryptionAlgorithm,
            CoreJwsSigningAlgorithm,
        > = tokens
            .id_token()
            .context("it has no ID token")?
            .to_string()
            .parse()?;
        let verified = id_token.claims(&client.id_token_verifier(), &Nonce::new(attempt.nonce))?;
        let mut claims = serde_json::to_value(verified)?;
        let lacks_some = ["email", "name"]
            .iter()
            .any(|name| claims.get(name).is_none())
            || self.groups(&claims).is_none();
        if lacks_some
            && let Ok(request) = client.user_info(
                tokens.access_token().clone(),
                Some(verified.subject().clone()),
            )
        {
            let more: UserInfoClaims<OtherClaims, CoreGenderClaim> =
                request.request_async(&send).await?;
            if let (Value::Object(claims), Value::Object(more)) =
                (&mut claims, serde_json::to_value(more)?)
            {
                more.into_iter()
                    .for_each(|(name, value)| _ = claims.entry(name).or_insert(value));
            }
        }
        Ok(claims)
    }

    fn groups<'a>(&self, claims: &'a Value) -> Option<Vec<&'a str>> {
        let nested = || {
            self.groups_claim
                .split('.')
                .try_fold(claims, |claim, name| claim.get(name))
        };
        Some(match claims.get(&self.groups_claim).or_else(nested)? {
            Value::Array(groups) => groups.iter().filter_map(Value::as_str).collect(),
            one => one.as_str().into_iter().collect(),
        })
    }

    fn account(&self, claims: &Value) -> Account {
        let (groups, text) = (self.groups(claims).unwrap_or_default(), |name: &str| {
            claims[name].as_str()
        });
        let is_in = |wanted: &[String]| wanted.iter().any(|group| groups.contains(&group.as_str()));
        let mut names = ["name", "preferred_username", "email"]
            .into_iter()
            .filter_map(text);
        Account {
            key: TokenHash::of_account(&self.issuer, text("sub").unwrap_or_default()).0,
            name: names
                .find_map(|name| tidy_name(name).ok())
                .unwrap_or_else(|| "Someone".to_owned()),
            // Some providers, such as Microsoft's, never say whether an address is verified.
            email: text("email")
                .filter(|_| claims["email_verified"] != false)
                .map(str::to_owned),
            is_administrator: is_in(&self.admin_groups),
            is_host: is_in(&self.host_groups) || self.host_groups.iter().any(|group| group == "*"),
            expires_at: clock::now_ms().saturating_add(self.session.as_millis() as i64),
        }
    }
}
