//! An HTTP server on loopback that misbehaves on cue.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

#[derive(Clone, Copy)]
pub enum Reply {
    /// The file, from where the request asks.
    File,
    /// The same, but the connection closes after this many bytes.
    Cut(usize),
    /// The whole file, whatever the request asks.
    IgnoreRange,
    /// Headers, and then nothing until the client gives up.
    Stall,
    Status(u16),
    Page,
    Redirect,
    /// Acts as a proxy, and then as the server behind it.
    Tunnel,
}

pub struct Server {
    pub address: String,
    /// The first line of each request, and the first byte that it asks for.
    requests: Arc<Mutex<Vec<(String, usize)>>>,
}

impl Server {
    /// Gives the replies in order, and the last of them from then on.
    pub fn start(file: &[u8], replies: &[Reply]) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let server = Self { address: format!("http://{}", listener.local_addr().unwrap()), requests: Arc::default() };
        let (file, replies, requests) = (file.to_vec(), replies.to_vec(), server.requests.clone());
        std::thread::spawn(move || {
            for (at, stream) in listener.incoming().enumerate() {
                // A client may hang up at any point.
                let _ = answer(stream.unwrap(), replies[at.min(replies.len() - 1)], &file, &requests);
            }
        });
        server
    }

    pub fn lines(&self) -> Vec<String> {
        self.requests.lock().unwrap().iter().map(|request| request.0.clone()).collect()
    }

    pub fn starts(&self) -> Vec<usize> {
        self.requests.lock().unwrap().iter().map(|request| request.1).collect()
    }
}

fn answer(
    mut stream: TcpStream,
    reply: Reply,
    file: &[u8],
    requests: &Mutex<Vec<(String, usize)>>,
) -> std::io::Result<()> {
    let lines: Vec<_> =
        BufReader::new(&stream).lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect();
    let range = |line: &String| line.to_lowercase().strip_prefix("range: bytes=")?.trim_end_matches('-').parse().ok();
    let start = lines.iter().find_map(range).unwrap_or(0);
    requests.lock().unwrap().push((lines.first().cloned().unwrap_or_default(), start));
    let partial = format!("Content-Range: bytes {start}-{}/{}\r\n", file.len() - 1, file.len());
    let (status, headers, body) = match reply {
        Reply::File | Reply::Cut(_) if start >= file.len() => (416, "", &[][..]),
        Reply::File | Reply::Cut(_) if start > 0 => (206, partial.as_str(), &file[start..]),
        Reply::File | Reply::Cut(_) | Reply::IgnoreRange | Reply::Stall => (200, "", file),
        Reply::Status(status) => (status, "", &[][..]),
        Reply::Page => (200, "Content-Type: text/html\r\n", &b"\n<html>Please log in</html>"[..]),
        Reply::Redirect => (302, "Location: /moved\r\n", &[][..]),
        Reply::Tunnel => {
            stream.write_all(b"HTTP/1.1 200 Connected\r\n\r\n")?;
            return answer(stream, Reply::File, file, requests);
        }
    };
    let head = format!("HTTP/1.1 {status} X\r\nConnection: close\r\nContent-Length: {}\r\n{headers}\r\n", body.len());
    stream.write_all(head.as_bytes())?;
    match reply {
        Reply::Cut(bytes) => stream.write_all(&body[..bytes.min(body.len())]),
        Reply::Stall => stream.read_to_end(&mut Vec::new()).map(drop),
        _ => stream.write_all(body),
    }
}
