//! Carries messages between the standard streams and tower-lsp's service.
//!
//! It stands in for the library's own loop, which ends at the first bad message, outlives `exit`, dies of a
//! handler's panic, and may start handlers out of order.

mod spelling;

use std::future::poll_fn;
use std::panic::AssertUnwindSafe;
use std::process::ExitCode;
use std::sync::mpsc as blocking;
use std::task::Poll;
use std::time::Duration;

use futures::stream::FuturesUnordered;
use futures::{FutureExt, SinkExt, StreamExt};
use serde::Serialize;
use serde_json::{Value, json};
use spelling::Spellings;
use tokio::sync::mpsc;
use tower_lsp::jsonrpc::{Error, ErrorCode, Id, Request, Response};
use tower_lsp::{ClientSocket, LanguageServer, LspService};
use tower_service::Service;
use tracing::{Instrument, debug_span};

use crate::frame;

const SERVER_NOT_INITIALIZED: i64 = -32002;

/// At the end, how long to wait for requests still running, and then for a client to read the last output.
const FAREWELL: Duration = Duration::from_millis(500);

type Reply = futures::future::BoxFuture<'static, Option<Response>>;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Uninitialized,
    Running,
    ShutDown,
}

struct Connection<S> {
    service: LspService<S>,
    phase: Phase,
    running: FuturesUnordered<Reply>,
    spellings: Spellings,
    output: blocking::Sender<String>,
}

pub(super) async fn serve<S: LanguageServer>((service, socket): (LspService<S>, ClientSocket)) -> ExitCode {
    let mut input = start_reader();
    let (output, written) = start_writer();
    let (mut from_server, mut to_server) = socket.split();
    let (running, spellings) = Default::default();
    let mut connection = Connection { service, phase: Phase::Uninitialized, running, spellings, output };
    loop {
        tokio::select! {
            biased;
            Some(request) = from_server.next() => connection.send(&without_null_params(request)),
            Some(reply) = connection.running.next() => reply.iter().for_each(|reply| connection.send(reply)),
            message = input.recv() => match message {
                None => break,
                Some(Ok(message)) if message["method"] == "exit" => break,
                Some(Ok(message)) if is_response(&message) => {
                    if let Some(response) = response(message) {
                        _ = to_server.send(response).await;
                    }
                }
                Some(Ok(message)) => connection.receive(message).await,
                Some(Err(problem)) => connection.refuse(Id::Null, ErrorCode::ParseError, problem),
            },
        }
    }
    let finishing = async {
        while let Some(reply) = connection.running.next().await {
            reply.iter().for_each(|reply| connection.send(reply));
        }
    };
    _ = tokio::time::timeout(FAREWELL, finishing).await;
    let Connection { service, phase, output, .. } = connection;
    // Freeing the database would only delay the exit.
    std::mem::forget(service);
    drop(output);
    _ = written.recv_timeout(FAREWELL);
    if phase == Phase::ShutDown { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

fn start_reader() -> mpsc::UnboundedReceiver<Result<Value, String>> {
    let (sender, receiver) = mpsc::unbounded_channel();
    std::thread::spawn(move || {
        let mut input = std::io::stdin().lock();
        std::iter::from_fn(|| frame::read(&mut input)).try_for_each(|message| sender.send(message))
    });
    receiver
}

/// A client that is slow to read blocks only this thread. The receiver hears when all is written.
fn start_writer() -> (blocking::Sender<String>, blocking::Receiver<()>) {
    let ((sender, bodies), (done, written)) = (blocking::channel::<String>(), blocking::channel());
    std::thread::spawn(move || {
        let mut output = std::io::stdout().lock();
        _ = bodies.into_iter().try_for_each(|body| frame::write(&mut output, &body));
        done.send(())
    });
    (sender, written)
}

/// The library writes `"params": null` for a request that has none, which JSON-RPC forbids.
fn without_null_params(request: Request) -> Request {
    let (method, id, params) = request.into_parts();
    request_of(method.into_owned(), id, params.filter(|params| !params.is_null()))
}

fn request_of(method: String, id: Option<Id>, params: Option<Value>) -> Request {
    let mut request = Request::build(method);
    if let Some(params) = params {
        request = request.params(params);
    }
    if let Some(id) = id {
        request = request.id(id);
    }
    request.finish()
}

fn is_response(message: &Value) -> bool {
    message.get("method").is_none() && message.get("id").is_some() && message.get("params").is_none()
}

/// Some clients leave out a null result.
fn response(mut message: Value) -> Option<Response> {
    let id = serde_json::from_value(message["id"].take()).ok()?;
    Some(match message["error"].take() {
        Value::Null => Response::from_ok(id, message["result"].take()),
        error => Response::from_error(id, serde_json::from_value(error).unwrap_or_else(|_| Error::internal_error())),
    })
}

impl<S: LanguageServer> Connection<S> {
    fn send(&self, message: &impl Serialize) {
        let body = if self.spellings.is_empty() {
            serde_json::to_string(message)
        } else {
            serde_json::to_value(message).map(|mut message| {
                self.spellings.restore(&mut message);
                message.to_string()
            })
        };
        body.into_iter().for_each(|body| _ = self.output.send(body));
    }

    fn refuse(&self, id: Id, code: ErrorCode, message: impl Into<String>) {
        self.send(&failure(id, code, message.into()));
    }

    async fn receive(&mut self, mut message: Value) {
        let Ok(id) = message.get("id").cloned().map(serde_json::from_value::<Id>).transpose() else {
            return self.refuse(Id::Null, ErrorCode::InvalidRequest, "an id must be an integer or a string");
        };
        let Some(method) = message["method"].as_str().map(str::to_owned) else {
            return self.refuse(id.unwrap_or(Id::Null), ErrorCode::InvalidRequest, "the message names no method");
        };
        let refusal = match (self.phase, method.as_str()) {
            (Phase::Uninitialized, "initialize") | (Phase::Running, _) | (_, "$/cancelRequest") => None,
            (Phase::Uninitialized, _) => {
                Some((ErrorCode::ServerError(SERVER_NOT_INITIALIZED), "send `initialize` first"))
            }
            (Phase::ShutDown, _) => Some((ErrorCode::InvalidRequest, "the server is shut down")),
        };
        if let Some((code, why)) = refusal {
            return id.into_iter().for_each(|id| self.refuse(id, code, why));
        }
        let request = request_of(method.clone(), id.clone(), self.mend(&method, message["params"].take()));
        let mut reply = self.start(request, id).await;
        // Every handler runs up to its first await before the next message is read, so edits apply in order.
        match futures::poll!(&mut reply) {
            Poll::Ready(Some(response)) => {
                match method.as_str() {
                    "initialize" if response.is_ok() => self.phase = Phase::Running,
                    "shutdown" if response.is_ok() => self.phase = Phase::ShutDown,
                    _ => {}
                }
                self.send(&response);
            }
            Poll::Ready(None) => {}
            Poll::Pending => self.running.push(reply),
        }
    }

    /// The parameters, in the form that the library accepts.
    fn mend(&mut self, method: &str, params: Value) -> Option<Value> {
        if let Some(uri) = params["textDocument"]["uri"].as_str().filter(|_| method == "textDocument/didOpen") {
            self.spellings.learn(uri);
        }
        match method {
            "shutdown" => None,
            // The library's types refuse some real clients' parameters and drop parts of others', so they go whole.
            "initialize" if params.is_object() => Some(json!({ "capabilities": {}, "initializationOptions": params })),
            "initialized" => Some(json!({})),
            "workspace/didChangeConfiguration" => Some(json!({ "settings": params["settings"] })),
            _ => Some(params).filter(|params| !params.is_null()),
        }
    }

    /// The reply to come. A request gets one whatever happens.
    async fn start(&mut self, request: Request, id: Option<Id>) -> Reply {
        let method = request.method().to_owned();
        _ = poll_fn(|context| self.service.poll_ready(context)).await;
        let handled =
            AssertUnwindSafe(self.service.call(request).instrument(debug_span!("request", method))).catch_unwind();
        Box::pin(handled.map(move |handled| match handled {
            Ok(Ok(Some(response))) => Some(response),
            // The library leaves an unknown `$/` request unanswered.
            Ok(_) => Some(failure(id?, ErrorCode::MethodNotFound, format!("unknown method {method}"))),
            Err(_) => Some(failure(id?, ErrorCode::InternalError, format!("{method} failed; see the server's log"))),
        }))
    }
}

fn failure(id: Id, code: ErrorCode, message: String) -> Response {
    Response::from_error(id, Error { code, message: message.into(), data: None })
}
