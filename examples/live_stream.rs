//! Requests and replies over one connection that is compressed in both directions.
//!
//!     cargo run --example live_stream

use pargz::{Decoder, Encoder, Options};
use std::io::{self, BufRead, Write};
use std::net::{TcpListener, TcpStream};

fn open(socket: TcpStream) -> io::Result<(Decoder<TcpStream>, Encoder<TcpStream>)> {
    socket.set_nodelay(true)?;
    Ok((Decoder::new(socket.try_clone()?, &Options::new())?, Encoder::new(socket, &Options::new())?))
}

fn serve(listener: TcpListener) -> io::Result<()> {
    let (requests, mut replies) = open(listener.accept()?.0)?;
    for request in requests.lines() {
        writeln!(replies, "{}", request?.to_uppercase())?;
        replies.flush()?;
    }
    replies.finish()?;
    Ok(())
}

fn main() -> io::Result<()> {
    let listener = TcpListener::bind("127.0.0.1:0")?;
    let (replies, mut requests) = open(TcpStream::connect(listener.local_addr()?)?)?;
    let server = std::thread::spawn(|| serve(listener));

    let mut replies = replies.lines();
    for request in ["one", "two", "three"] {
        writeln!(requests, "{request}")?;
        // All that is flushed can be read at the other end.
        requests.flush()?;
        println!("{request} -> {}", replies.next().ok_or(io::ErrorKind::UnexpectedEof)??);
    }
    requests.finish()?.shutdown(std::net::Shutdown::Write)?;
    server.join().map_err(|_| io::Error::other("the server panicked"))?
}
