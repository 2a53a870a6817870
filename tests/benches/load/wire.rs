//! A WebSocket client that costs little, since it shares the machine with the server that it measures.

use std::io::Cursor;

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tungstenite::protocol::frame::coding::{Control, Data, OpCode};
use tungstenite::protocol::frame::{Frame, FrameHeader};

/// A text message, as it goes on the wire.
pub fn framed(text: String) -> Vec<u8> {
    masked(Frame::message(text, OpCode::Data(Data::Text), true))
}

fn masked(mut frame: Frame) -> Vec<u8> {
    let mut bytes = Vec::new();
    frame.header_mut().mask = Some(rand::random());
    frame.format(&mut bytes).unwrap();
    bytes
}

pub struct Wire {
    stream: TcpStream,
    received: Vec<u8>,
    /// How much of that has been handed out.
    taken: usize,
}

impl Wire {
    pub async fn open(address: &str, path: &str, token: &str) -> Self {
        let mut wire = Self {
            stream: TcpStream::connect(address).await.unwrap(),
            received: Vec::new(),
            taken: 0,
        };
        wire.stream.set_nodelay(true).unwrap();
        let key = tungstenite::handshake::client::generate_key();
        let request = format!(
            "GET {path} HTTP/1.1\r\nHost: {address}\r\nAuthorization: Bearer {token}\r\nConnection: Upgrade\r\n\
             Upgrade: websocket\r\nSec-WebSocket-Version: 13\r\nSec-WebSocket-Key: {key}\r\n\r\n"
        );
        wire.send(request.as_bytes()).await;
        while wire.taken == 0 {
            wire.receive().await;
            let end = wire
                .received
                .array_windows()
                .position(|text| text == b"\r\n\r\n");
            wire.taken = end.map_or(0, |end| end + 4);
        }
        assert!(
            wire.received.starts_with(b"HTTP/1.1 101"),
            "{}",
            String::from_utf8_lossy(&wire.received)
        );
        wire
    }

    pub async fn send(&mut self, bytes: &[u8]) {
        self.stream.write_all(bytes).await.unwrap();
    }

    async fn receive(&mut self) {
        self.received.drain(..std::mem::take(&mut self.taken));
        self.received.reserve(1024);
        let read = self.stream.read_buf(&mut self.received).await;
        assert!(read.unwrap() > 0, "the server hung up");
    }

    /// The next text message. It can be cancelled without losing one.
    pub async fn next(&mut self) -> &[u8] {
        loop {
            let mut unread = Cursor::new(&self.received[self.taken..]);
            let frame = FrameHeader::parse(&mut unread)
                .unwrap()
                .map(|(header, length)| {
                    let start = self.taken + unread.position() as usize;
                    (header.opcode, start..start + length as usize)
                });
            let Some((kind, content)) =
                frame.filter(|(_, content)| content.end <= self.received.len())
            else {
                self.receive().await;
                continue;
            };
            self.taken = content.end;
            match kind {
                OpCode::Data(Data::Text) => return &self.received[content],
                OpCode::Control(Control::Ping) => self.send(&masked(Frame::pong(Vec::new()))).await,
                _ => panic!("the server sent a frame of kind {kind}"),
            }
        }
    }
}
