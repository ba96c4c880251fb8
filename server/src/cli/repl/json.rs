//! The REPL for an editor: one JSON object on each line, as `docs/repl.md` describes.

use std::io::{self, BufRead, LineWriter, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, mpsc};

use schemeflow_analysis::{Ending, Evaluated, RunError, Session, Source, Spot, normalize};
use serde::Deserialize;
use serde_json::{Value, json};

use super::{ends_of, lines_of};
use crate::cli::process::Console;
use crate::lines::{ColumnUnit, Lines};
use crate::printable::json_line;

#[derive(Deserialize)]
#[serde(tag = "request", rename_all = "camelCase")]
enum ReplRequest {
    Evaluate(EvaluateRequest),
    Interrupt,
}

#[derive(Deserialize)]
struct EvaluateRequest {
    code: String,
    file: Option<PathBuf>,
    #[serde(default)]
    line: u32,
    #[serde(default)]
    character: u32,
    #[serde(default)]
    id: u32,
    library: Option<String>,
    buffers: Option<Vec<Buffer>>,
}

#[derive(Deserialize)]
struct Buffer {
    file: PathBuf,
    text: String,
}

fn send(event: &Value) -> io::Result<()> {
    io::stdout().write_all(json_line(event)?.as_bytes())
}

/// Standard input carries the requests, so the program's is empty.
pub(super) struct Events;

impl Console for Events {
    fn input(&self) -> Box<dyn BufRead> {
        Box::new(io::empty())
    }

    fn output(&self) -> Box<dyn Write> {
        Box::new(LineWriter::new(OutputEvents))
    }

    fn errors(&self) -> Box<dyn Write> {
        self.output()
    }
}

struct OutputEvents;

impl Write for OutputEvents {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        send(&json!({ "event": "output", "text": String::from_utf8_lossy(bytes) })).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn place(spot: &Spot) -> Value {
    place_among(spot, &lines_of(&spot.source, ColumnUnit::Utf16))
}

fn place_among(spot: &Spot, lines: &Lines) -> Value {
    let [start, end] = ends_of(spot, lines).map(|(line, character)| json!({ "line": line, "character": character }));
    let file = spot.source.path.as_ref().map(|path| path.to_string_lossy());
    json!({ "file": file, "range": { "start": start, "end": end }, "id": spot.source.id })
}

fn error_event(error: &RunError<Spot>) -> Value {
    let calls =
        error.calls.iter().map(|it| json!({ "code": it.code, "place": place(&it.place), "repeats": it.repeats }));
    let calls: Vec<Value> = calls.collect();
    json!({ "event": "error", "message": error.message, "place": error.place.as_ref().map(place), "calls": calls })
}

pub(super) fn serve(mut session: Session, interrupt: Arc<AtomicBool>) -> ExitCode {
    // An interrupt is for every evaluation that was asked for before it.
    let interrupts = Arc::new(AtomicU64::new(0));
    let (sender, requests) = mpsc::channel();
    let (flag, count) = (interrupt.clone(), interrupts.clone());
    std::thread::spawn(move || {
        for line in io::stdin().lock().split(b'\n').map_while(Result::ok).filter(|line| !line.trim_ascii().is_empty()) {
            match serde_json::from_slice(&line) {
                Ok(ReplRequest::Interrupt) => {
                    count.fetch_add(1, Ordering::SeqCst);
                    flag.store(true, Ordering::SeqCst);
                }
                Ok(ReplRequest::Evaluate(asked)) => _ = sender.send((Ok(asked), count.load(Ordering::SeqCst))),
                Err(error) => _ = sender.send((Err(format!("bad request: {error}")), count.load(Ordering::SeqCst))),
            }
        }
        // The editor has gone, so nobody is left to stop an endless loop.
        count.fetch_add(1, Ordering::SeqCst);
        flag.store(true, Ordering::SeqCst);
    });
    let refusal = |message: String| json!({ "event": "error", "message": message, "place": null, "calls": [] });
    for (request, interrupts_before) in requests {
        interrupt.store(false, Ordering::SeqCst);
        let events = match request {
            Err(message) => vec![refusal(message)],
            Ok(_) if interrupts.load(Ordering::SeqCst) != interrupts_before => vec![refusal("interrupted".to_owned())],
            Ok(EvaluateRequest { code, file, line, character, id, library, buffers }) => {
                let absolute = |file| normalize(&std::env::current_dir().unwrap_or_default().join(file));
                if let Some(buffers) = buffers {
                    session.set_buffers(buffers.into_iter().map(|it| (absolute(it.file), it.text.into())).collect());
                }
                let source = Source { path: file.map(absolute), text: code.into(), line, column: character, id };
                let lines = lines_of(&source, ColumnUnit::Utf16);
                let mut show = |Evaluated { form, values, names }| {
                    let place = place_among(&form, &lines);
                    _ = send(&json!({ "event": "value", "values": values, "names": names, "place": place }));
                };
                match session.evaluate(source, library.as_deref(), &mut show) {
                    None => Vec::new(),
                    Some(Ending::Exited(status)) => return status.into(),
                    Some(Ending::Refused(errors)) => errors.iter().map(error_event).collect(),
                    Some(Ending::Failed(error)) => vec![error_event(&error)],
                }
            }
        };
        session.end_line();
        _ = events.iter().chain([&json!({ "event": "done" })]).try_for_each(send);
    }
    ExitCode::SUCCESS
}
