//! A browser as the server sees it: it keeps cookies, names its origin and follows a provider's redirects.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use crate::harness::{Reply, Server, request};
use crate::member::Socket;
use crate::peers::Provider;

#[derive(Clone, Default)]
pub struct Browser {
    pub cookies: BTreeMap<String, String>,
    pub agent: &'static str,
}

impl Browser {
    fn cookie_header(&self) -> String {
        Vec::from_iter(
            self.cookies
                .iter()
                .map(|(name, value)| format!("{name}={value}")),
        )
        .join("; ")
    }

    fn send(&mut self, address: &str, method: &str, path: &str, body: &str) -> Reply {
        let (cookies, origin) = (self.cookie_header(), format!("http://{address}"));
        let headers = [
            ("Cookie", &*cookies),
            ("Origin", &origin),
            ("User-Agent", self.agent),
            ("Content-Type", "application/x-www-form-urlencoded"),
        ];
        let reply = request(address, method, path, &headers, body.as_bytes());
        for cookie in reply.headers.get_all("set-cookie") {
            match cookie
                .to_str()
                .unwrap()
                .split(';')
                .next()
                .unwrap()
                .split_once('=')
                .unwrap()
            {
                (name, "") => self.cookies.remove(name),
                (name, value) => self.cookies.insert(name.to_owned(), value.to_owned()),
            };
        }
        reply
    }

    pub fn get(&mut self, server: &Server, path: &str) -> Reply {
        self.send(&server.address(), "GET", path, "")
    }

    pub fn call(&mut self, server: &Server, method: &str, path: &str, body: Value) -> Reply {
        self.send(&server.address(), method, path, &body.to_string())
    }

    /// Follows an invitation's path, or joins without one.
    pub fn join(
        &mut self,
        server: &Server,
        workspace: &str,
        invitation: Option<&str>,
        name: &str,
    ) -> Reply {
        let body = json!({"name": name, "invitation": invitation.and_then(|path| path.rsplit(['/', '#']).next())});
        self.call(
            server,
            "POST",
            &format!("/api/workspaces/{workspace}/members"),
            body,
        )
    }

    pub fn is_in(&mut self, server: &Server, workspace: &str) -> bool {
        let reply = self.get(server, &format!("/api/workspaces/{workspace}"));
        reply.status == 200 && !reply.json()["member"].is_null()
    }

    pub fn home(&mut self, server: &Server) -> Value {
        self.get(server, "/api/home").json()
    }

    pub fn connect(&mut self, server: &Server, workspace: &str) -> Socket {
        let member = self
            .get(server, &format!("/api/workspaces/{workspace}"))
            .json()["member"]
            .as_str()
            .unwrap()
            .parse()
            .unwrap();
        let headers = [
            ("Cookie", &*self.cookie_header()),
            ("Origin", &format!("http://{}", server.address())),
        ];
        Socket::open(&server.address(), workspace, &headers, member).unwrap()
    }

    /// Goes through the provider's forms, and returns the path on the server to which it sends the browser back.
    pub fn visit(
        &mut self,
        server: &Server,
        provider: &Provider,
        login: &str,
        next: &str,
    ) -> String {
        let (mut there, own) = (Self::default(), format!("http://{}", server.address()));
        let mut place = self
            .get(server, &format!("/sign-in/oidc?next={next}"))
            .header("location")
            .to_owned();
        assert!(place.contains("code_challenge_method=S256"), "{place}");
        let mut forms = [
            format!(
                "prompt=login&login={}&password=any",
                login.replace('+', "%2B")
            ),
            "prompt=consent".to_owned(),
        ]
        .into_iter();
        while !place.starts_with(&own) {
            let path = place.trim_start_matches(&format!("http://{}", provider.address));
            let reply = match path.starts_with("/interaction") {
                true => there.send(&provider.address, "POST", path, &forms.next().unwrap()),
                false => there.send(&provider.address, "GET", path, ""),
            };
            assert_eq!(reply.status, 303, "{}", reply.text());
            place = reply.header("location").to_owned();
        }
        place[own.len()..].to_owned()
    }

    /// Signs in at the provider, and returns where the server then leads.
    pub fn sign_in(&mut self, server: &Server, provider: &Provider, login: &str) -> String {
        let callback = self.visit(server, provider, login, "/");
        self.get(server, &callback).header("location").to_owned()
    }

    pub fn of(server: &Server, provider: &Provider, login: &str) -> Self {
        let mut browser = Self::default();
        assert_eq!(
            browser.sign_in(server, provider, login),
            "/",
            "{}",
            server.process.log()
        );
        browser
    }
}
