//! One person's network: a relay to the server that can be cut, and that outlives a restart.

use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread;

#[derive(Clone, Copy, PartialEq)]
pub enum Network {
    Up,
    /// Pages load, but no socket opens, as behind a proxy that refuses WebSockets.
    PagesOnly,
    /// No socket opens, and any other request is taken and never answered.
    Stalled,
    Down,
}

struct State {
    server: String,
    network: Network,
    open: Vec<TcpStream>,
    /// Connections that stay open and silent, whatever the network does later.
    stalled: Vec<TcpStream>,
}

pub struct Relay {
    pub port: u16,
    state: Arc<Mutex<State>>,
}

impl Relay {
    pub fn to(server: String) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let state = Arc::new(Mutex::new(State {
            server,
            network: Network::Up,
            open: Vec::new(),
            stalled: Vec::new(),
        }));
        let relay = Self {
            port: listener.local_addr().unwrap().port(),
            state: state.clone(),
        };
        thread::spawn(move || {
            for browser in listener.incoming().flatten() {
                let state = state.clone();
                thread::spawn(move || carry(browser, &state));
            }
        });
        relay
    }

    pub fn stalled_requests(&self) -> usize {
        self.state.lock().unwrap().stalled.len()
    }

    /// Breaks every open connection, too.
    pub fn set(&self, server: String, network: Network) {
        let mut state = self.state.lock().unwrap();
        (state.server, state.network) = (server, network);
        state
            .open
            .drain(..)
            .for_each(|stream| _ = stream.shutdown(Shutdown::Both));
    }
}

fn carry(mut browser: TcpStream, state: &Mutex<State>) -> io::Result<()> {
    let mut head = vec![0; 4096];
    let mut length = browser.read(&mut head)?;
    // A browser that has the relay as its proxy asks for a tunnel before it opens a socket.
    if head.starts_with(b"CONNECT ") {
        browser.write_all(b"HTTP/1.1 200 OK\r\n\r\n")?;
        length = browser.read(&mut head)?;
    }
    let is_socket = String::from_utf8_lossy(&head[..length]).contains("/socket?");
    let mut server = {
        let mut state = state.lock().unwrap();
        match (state.network, is_socket) {
            (Network::Up, _) | (Network::PagesOnly, false) => {}
            (Network::PagesOnly, true) => {
                return browser.write_all(b"HTTP/1.1 403 Forbidden\r\nContent-Length: 0\r\n\r\n");
            }
            (Network::Stalled, false) if length > 0 => {
                state.stalled.push(browser);
                return Ok(());
            }
            (Network::Stalled | Network::Down, _) => return Ok(()),
        }
        let server = TcpStream::connect(&state.server)?;
        state
            .open
            .extend([browser.try_clone()?, server.try_clone()?]);
        server
    };
    server.write_all(&head[..length])?;
    let pipe = |mut from: TcpStream, mut to: TcpStream| {
        _ = to
            .set_nodelay(true)
            .and_then(|()| io::copy(&mut from, &mut to));
        _ = to.shutdown(Shutdown::Both);
    };
    let (browser_too, server_too) = (browser.try_clone()?, server.try_clone()?);
    thread::spawn(move || pipe(browser_too, server_too));
    pipe(server, browser);
    Ok(())
}
