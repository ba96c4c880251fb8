//! The threads that read requests and write everything else.

use std::io::{self, BufRead, Write};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use dapts::{IEvent, Message, OutputEvent, OutputEventCategory, Response, event};
use serde::Serialize;
use serde_json::{Value, json};

use crate::cli::process::Console;
use crate::cli::tell;
use crate::frame;

/// How many messages may wait for a client that is slow to read, before the program waits too.
const MAX_WAITING: usize = 1_024;
/// Output is joined into one event until it has this size or has waited this long.
const OUTPUT_BYTES: usize = 64 << 10;
const OUTPUT_DELAY: Duration = Duration::from_millis(5);
/// How long the requests that are still waiting may take once the client has gone.
const GRACE: Duration = Duration::from_secs(1);
/// How long the process outlives its client, if the program is stuck in a system call.
const LINGER: Duration = Duration::from_secs(30);

/// It may be malformed, and still gets a response.
pub(super) struct DapRequest {
    seq: i64,
    pub(super) command: String,
    pub(super) arguments: Value,
}

pub(super) fn read_requests(interrupt: Arc<AtomicBool>) -> mpsc::Receiver<DapRequest> {
    let (sender, requests) = mpsc::channel();
    std::thread::spawn(move || {
        let mut input = io::stdin().lock();
        while let Some(message) = frame::read(&mut input) {
            let message = message.inspect_err(|why| tell(&format!("a message is ignored: {why}"))).unwrap_or_default();
            let Some(seq) =
                message["seq"].as_i64().filter(|_| message["type"] != "response" && message["type"] != "event")
            else {
                continue;
            };
            let command = message["command"].as_str().unwrap_or_default().to_owned();
            let is_last = command == "disconnect";
            if command == "pause" || command == "terminate" {
                interrupt.store(true, Ordering::SeqCst);
            }
            let arguments = Some(message["arguments"].clone()).filter(|it| !it.is_null()).unwrap_or(json!({}));
            if sender.send(DapRequest { seq, command, arguments }).is_err() || is_last {
                break;
            }
        }
        drop(sender);
        std::thread::sleep(GRACE);
        interrupt.store(true, Ordering::SeqCst);
        std::thread::sleep(LINGER);
        std::process::exit(0);
    });
    requests
}

enum Outgoing {
    Message(Value),
    Output { is_error: bool, bytes: Vec<u8> },
}

#[derive(Clone)]
pub(super) struct Client(mpsc::SyncSender<Outgoing>);

pub(super) fn event_message<E: IEvent>(body: E::Body) -> Value {
    typed("event", dapts::Event::new(0, E::EVENT.to_owned(), body))
}

fn typed(kind: &str, message: impl Serialize) -> Value {
    let mut message = json!(message);
    message["type"] = kind.into();
    message
}

/// The thread ends when every [`Client`] has been dropped.
pub(super) fn write_messages() -> (Client, JoinHandle<()>) {
    let (sender, messages) = mpsc::sync_channel(MAX_WAITING);
    let writer = std::thread::spawn(move || {
        let mut next = None;
        for seq in 1_u64.. {
            let mut message = match next.take().or_else(|| messages.recv().ok()) {
                None => return,
                Some(Outgoing::Message(message)) => message,
                Some(Outgoing::Output { is_error, mut bytes }) => {
                    let deadline = Instant::now() + OUTPUT_DELAY;
                    while next.is_none() && bytes.len() < OUTPUT_BYTES {
                        match messages.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
                            Ok(Outgoing::Output { is_error: own, bytes: more }) if own == is_error => {
                                bytes.extend(more)
                            }
                            Ok(other) => next = Some(other),
                            Err(_) => break,
                        }
                    }
                    let category =
                        Some(if is_error { OutputEventCategory::Stderr } else { OutputEventCategory::Stdout });
                    let output = String::from_utf8_lossy(&bytes).into_owned();
                    event_message::<event::Output>(OutputEvent { category, output, ..OutputEvent::default() })
                }
            };
            message["seq"] = seq.into();
            if frame::write(&mut io::stdout().lock(), &message.to_string()).is_err() {
                return;
            }
        }
    });
    (Client(sender), writer)
}

impl Client {
    pub(super) fn send(&self, message: Value) {
        _ = self.0.send(Outgoing::Message(message));
    }

    pub(super) fn respond(&self, request: &DapRequest, answer: Result<Value, String>) {
        let mut response = typed(
            "response",
            match answer {
                Ok(body) => Response::new(request.seq, true, None, Some(body).filter(|body| !body.is_null())),
                Err(why) => {
                    // The text may have braces of its own, so it is no format.
                    let (format, variables) = ("{why}".to_owned(), Some(json!({ "why": why })));
                    let (show_user, send_telemetry, url, url_label) = Default::default();
                    let detail = Message { id: 1, format, variables, show_user, send_telemetry, url, url_label };
                    Response::error(request.seq, Some(why), Some(detail))
                }
            },
        );
        response["command"] = request.command.as_str().into();
        self.send(response);
    }
}

/// The program's standard streams. The process's own carry the protocol.
pub(super) struct Streams {
    pub(super) client: Client,
    pub(super) input: Option<PathBuf>,
}

impl Console for Streams {
    fn input(&self) -> Box<dyn BufRead> {
        match self.input.as_ref().and_then(|path| std::fs::File::open(path).ok()) {
            Some(file) => Box::new(io::BufReader::new(file)),
            None => Box::new(io::empty()),
        }
    }

    fn output(&self) -> Box<dyn Write> {
        Box::new(ProgramOutput { client: self.client.clone(), is_error: false })
    }

    fn errors(&self) -> Box<dyn Write> {
        Box::new(ProgramOutput { client: self.client.clone(), is_error: true })
    }
}

struct ProgramOutput {
    client: Client,
    is_error: bool,
}

impl Write for ProgramOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let sent = self.client.0.send(Outgoing::Output { is_error: self.is_error, bytes: bytes.to_vec() });
        sent.map(|()| bytes.len()).map_err(|_| io::ErrorKind::BrokenPipe.into())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
