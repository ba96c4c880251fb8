//! A client of the Debug Adapter Protocol.

use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc;
use std::time::Duration;

use serde_json::{Value, json};

use crate::support::{BINARY, Folder, items};

/// Only a hang takes this long.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Adapter {
    pub folder: Folder,
    pub process: Child,
    messages: mpsc::Receiver<Value>,
    sent: u64,
    received: u64,
    /// Those that have not been waited for, apart from output.
    pub events: VecDeque<Value>,
    /// The bodies of the output events.
    pub outputs: Vec<Value>,
}

fn read_message(input: &mut impl BufRead) -> Option<Value> {
    let mut header = String::new();
    input.read_line(&mut header).ok().filter(|&read| read > 0)?;
    let length: u64 = header.strip_prefix("Content-Length: ").unwrap().trim_end().parse().unwrap();
    input.read_line(&mut header).unwrap();
    Some(serde_json::from_reader(input.take(length)).unwrap())
}

/// Runs `main.scm` to its first stop, with a breakpoint on each line that ends in `;!`. A condition may follow that.
pub fn debugging(text: &str) -> Adapter {
    let mut adapter = Adapter::launched(&[("main.scm", text)], json!({ "stopOnEntry": !text.contains(";!") }));
    adapter.mark("main.scm");
    adapter.ask("configurationDone", Value::Null);
    adapter.stop();
    adapter
}

impl Adapter {
    pub fn start(files: &[(&str, &str)]) -> Self {
        let folder = Folder::with(files);
        let mut command = Command::new(BINARY);
        command.arg("dap").current_dir(folder.root()).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut process = command.spawn().unwrap();
        let ((sender, messages), mut output) = (mpsc::channel(), BufReader::new(process.stdout.take().unwrap()));
        std::thread::spawn(move || std::iter::from_fn(|| read_message(&mut output)).try_for_each(|it| sender.send(it)));
        Self { folder, process, messages, sent: 0, received: 0, events: VecDeque::new(), outputs: Vec::new() }
    }

    /// The program is `main.scm`. It waits for `configurationDone`.
    pub fn launched(files: &[(&str, &str)], mut arguments: Value) -> Self {
        let mut adapter = Self::start(files);
        adapter.ask("initialize", json!({ "adapterID": "schemeflow" }));
        adapter.event("initialized");
        arguments["program"] = json!(adapter.folder.path("main.scm"));
        adapter.ask("launch", arguments);
        adapter
    }

    pub fn send_raw(&mut self, body: &str) {
        write!(self.process.stdin.as_ref().unwrap(), "Content-Length: {}\r\n\r\n{body}", body.len()).unwrap();
    }

    /// The next response, or nothing after an event.
    pub fn receive(&mut self) -> Option<Value> {
        let message = self.messages.recv_timeout(PATIENCE).unwrap();
        self.received += 1;
        assert_eq!(message["seq"], self.received);
        match (message["type"].as_str(), message["event"].as_str()) {
            (Some("response"), _) => return Some(message),
            (Some("event"), Some("output")) => self.outputs.push(message["body"].clone()),
            _ => self.events.push_back(message),
        }
        None
    }

    pub fn request(&mut self, command: &str, arguments: Value) -> Result<Value, String> {
        self.sent += 1;
        self.send_raw(
            &json!({ "seq": self.sent, "type": "request", "command": command, "arguments": arguments }).to_string(),
        );
        let response = std::iter::repeat_with(|| self.receive()).flatten().next().unwrap();
        assert_eq!((&response["request_seq"], &response["command"]), (&json!(self.sent), &json!(command)));
        if response["success"] == true {
            Ok(response["body"].clone())
        } else {
            Err(response["message"].as_str().unwrap().to_owned())
        }
    }

    #[track_caller]
    pub fn ask(&mut self, command: &str, arguments: Value) -> Value {
        self.request(command, arguments).unwrap()
    }

    /// The body of the next event, which must be this one.
    #[track_caller]
    pub fn event(&mut self, name: &str) -> Value {
        while self.events.is_empty() {
            assert_eq!(self.receive(), None);
        }
        let event = self.events.pop_front().unwrap();
        assert_eq!(event["event"], name, "{event} after {:?}", self.outputs);
        event["body"].clone()
    }

    #[track_caller]
    pub fn stop(&mut self) -> Value {
        self.event("stopped")
    }

    /// Makes a motion, and gives the stop.
    #[track_caller]
    pub fn go(&mut self, command: &str) -> Value {
        self.ask(command, json!({ "threadId": 1 }));
        assert!(self.events.is_empty(), "an event came before the response");
        self.stop()
    }

    /// The code that each of these motions arrives at.
    #[track_caller]
    pub fn walk(&mut self, command: &str, times: usize) -> Vec<String> {
        (0..times).map(|_| (self.go(command), self.code()).1).collect()
    }

    /// Waits for the end, and gives the exit code.
    #[track_caller]
    pub fn end(&mut self) -> Value {
        let exited = self.event("exited");
        self.event("terminated");
        exited["exitCode"].clone()
    }

    #[track_caller]
    pub fn finish(&mut self) -> Value {
        self.ask("continue", json!({ "threadId": 1 }));
        self.end()
    }

    pub fn output(&self, category: &str) -> String {
        self.outputs.iter().filter(|it| it["category"] == category).map(|it| it["output"].as_str().unwrap()).collect()
    }

    pub fn set_breakpoints(&mut self, file: &str, breakpoints: Value) -> Value {
        let arguments = json!({ "source": { "path": self.folder.path(file) }, "breakpoints": breakpoints });
        self.ask("setBreakpoints", arguments)["breakpoints"].clone()
    }

    /// Sets the breakpoints that the file's comments ask for.
    pub fn mark(&mut self, file: &str) -> Value {
        let text = std::fs::read_to_string(self.folder.path(file)).unwrap();
        let marked = text.lines().zip(1..).filter_map(|(text, line)| Some((line, text.split_once(";!")?.1)));
        self.set_breakpoints(file, marked.map(|(line, it)| json!({ "line": line, "condition": it })).collect())
    }

    pub fn frames(&mut self) -> Vec<Value> {
        items(&self.ask("stackTrace", json!({ "threadId": 1 }))["stackFrames"]).to_vec()
    }

    /// Each frame as `NAME:LINE`.
    pub fn stack(&mut self) -> Vec<String> {
        self.frames().iter().map(|frame| format!("{}:{}", frame["name"].as_str().unwrap(), frame["line"])).collect()
    }

    /// The first line of what the innermost frame is at.
    pub fn code(&mut self) -> String {
        let frame = self.frames().remove(0);
        let text = std::fs::read_to_string(frame["source"]["path"].as_str().unwrap()).unwrap();
        let index = |field: &str| frame[field].as_u64().unwrap() as usize - 1;
        let line = text.lines().nth(index("line")).unwrap();
        let end =
            if frame["endLine"] == frame["line"] { index("endColumn") } else { line.find(" ;").unwrap_or(line.len()) };
        line[index("column")..end].to_owned()
    }

    pub fn children(&mut self, parent: &Value) -> Vec<Value> {
        items(&self.ask("variables", json!({ "variablesReference": parent["variablesReference"] }))["variables"])
            .to_vec()
    }

    /// Each as `NAME=VALUE`.
    pub fn unfolded(&mut self, parent: &Value) -> String {
        let brief = |it: &Value| format!("{}={}", it["name"].as_str().unwrap(), it["value"].as_str().unwrap());
        self.children(parent).iter().map(brief).collect::<Vec<_>>().join(" ")
    }

    pub fn scopes(&mut self, frame: usize) -> Vec<Value> {
        let id = self.frames()[frame]["id"].clone();
        items(&self.ask("scopes", json!({ "frameId": id }))["scopes"]).to_vec()
    }

    pub fn scope(&mut self, frame: usize, name: &str) -> String {
        let scope = self.scopes(frame).into_iter().find(|scope| scope["name"] == name).unwrap();
        self.unfolded(&scope)
    }

    /// The first scope of the innermost frame.
    pub fn locals(&mut self) -> String {
        let scope = self.scopes(0).remove(0);
        self.unfolded(&scope)
    }

    pub fn evaluate_in(&mut self, frame: usize, context: &str, expression: &str) -> Result<Value, String> {
        let id = self.frames()[frame]["id"].clone();
        self.request("evaluate", json!({ "expression": expression, "frameId": id, "context": context }))
    }

    /// The value's text or the error's, from the console.
    pub fn evaluate(&mut self, expression: &str) -> String {
        self.evaluate_in(0, "repl", expression).map_or_else(|why| why, |it| it["result"].as_str().unwrap().to_owned())
    }
}

impl Drop for Adapter {
    fn drop(&mut self) {
        _ = self.process.kill().and_then(|()| self.process.wait());
    }
}
