use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::JoinHandle;
use std::time::Duration;

use serde_json::{Value, json};
use tower_lsp::lsp_types::Url;

use super::{BINARY, Document, Folder, find, items, uri_of};

/// Only there so that a hang fails.
const PATIENCE: Duration = Duration::from_secs(60);

/// A blocking LSP client with a server of its own.
pub struct Client {
    process: Child,
    messages: Receiver<Value>,
    log: Option<JoinHandle<String>>,
    last_id: u64,
    root: PathBuf,
    folder: Option<Folder>,
    open: HashMap<String, Document>,
    /// What the server sent that nothing has taken yet. Its requests have been answered with null.
    pub backlog: Vec<Value>,
    /// Leaves the server's requests unanswered.
    pub is_mute: bool,
}

/// The capabilities of a client that pulls diagnostics and takes related locations, Markdown and quick fixes.
pub fn pulling() -> Value {
    json!({ "textDocument": {
        "diagnostic": { "relatedInformation": true },
        "hover": { "contentFormat": ["markdown"] },
        "codeAction": { "codeActionLiteralSupport": { "codeActionKind": { "valueSet": ["quickfix"] } } },
    } })
}

impl Client {
    /// A server that has been sent nothing.
    pub fn spawn() -> Self {
        Self::spawn_as(Command::new(BINARY))
    }

    pub fn spawn_as(mut command: Command) -> Self {
        command.args(["lsp", "--stdio"]).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut process = command.spawn().unwrap();
        let (stdout, stderr) = (process.stdout.take().unwrap(), process.stderr.take().unwrap());
        let (sender, messages) = channel();
        std::thread::spawn(move || listen(stdout, &sender));
        let log = Some(std::thread::spawn(move || std::io::read_to_string(stderr).unwrap()));
        let (root, open, backlog) = Default::default();
        Self { process, messages, log, last_id: 0, root, folder: None, open, backlog, is_mute: false }
    }

    pub fn start(folder: Folder) -> Self {
        Self::start_with(folder, pulling())
    }

    pub fn start_with(folder: Folder, capabilities: Value) -> Self {
        let mut client = Self::start_in(folder.root(), capabilities);
        client.folder = Some(folder);
        client
    }

    pub fn start_in(root: &Path, capabilities: Value) -> Self {
        let mut client = Self::spawn();
        client.root = root.to_owned();
        client.initialize(json!({ "rootUri": uri_of(root), "capabilities": capabilities }));
        client
    }

    /// Gives the server's capabilities.
    pub fn initialize(&mut self, params: Value) -> Value {
        let mut result = self.request("initialize", params);
        self.notify("initialized", json!({}));
        result["capabilities"].take()
    }

    pub fn folder(&self) -> &Folder {
        self.folder.as_ref().unwrap()
    }

    pub fn process_id(&self) -> u32 {
        self.process.id()
    }

    pub fn send_bytes(&mut self, bytes: &[u8]) {
        self.process.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub fn send_body(&mut self, body: &str) {
        self.send_bytes(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes());
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send_body(&json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string());
    }

    /// Sends a request without waiting, and gives its id.
    pub fn ask(&mut self, method: &str, params: Value) -> Value {
        self.last_id += 1;
        self.send_body(
            &json!({ "jsonrpc": "2.0", "id": self.last_id, "method": method, "params": params }).to_string(),
        );
        self.last_id.into()
    }

    /// The result, or the error's code.
    pub fn answer(&mut self, id: &Value) -> Result<Value, i64> {
        let mut reply = self.take(|message| message.get("method").is_none() && message["id"] == *id);
        reply["error"]["code"].as_i64().map_or_else(|| Ok(reply["result"].take()), Err)
    }

    pub fn try_request(&mut self, method: &str, params: Value) -> Result<Value, i64> {
        let id = self.ask(method, params);
        self.answer(&id)
    }

    pub fn request(&mut self, method: &str, params: Value) -> Value {
        let answer = self.try_request(method, params.clone());
        answer.unwrap_or_else(|code| panic!("{method} {params} gave error {code}\n{}", self.stop()))
    }

    /// Waits for the first message of a kind.
    pub fn take(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        if let Some(index) = self.backlog.iter().position(&is_wanted) {
            return self.backlog.remove(index);
        }
        loop {
            let message =
                self.messages.recv_timeout(PATIENCE).unwrap_or_else(|error| panic!("{error}\n{}", self.stop()));
            if message.get("method").is_some() && message.get("id").is_some() && !self.is_mute {
                self.send_body(&json!({ "jsonrpc": "2.0", "id": message["id"], "result": null }).to_string());
            }
            if is_wanted(&message) {
                return message;
            }
            self.backlog.push(message);
        }
    }

    /// The parameters of the next such request or notification.
    pub fn receive(&mut self, method: &str) -> Value {
        self.take(|message| message["method"] == method)["params"].take()
    }

    /// Opens a file under the root, with its saved text.
    pub fn open(&mut self, name: &str) -> Document {
        let path = self.root.join(name);
        self.open_text(&uri_of(&path), &std::fs::read_to_string(path).unwrap())
    }

    pub fn open_text(&mut self, uri: &str, text: &str) -> Document {
        let item = json!({ "uri": uri, "languageId": "scheme", "version": 1, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": item }));
        let document = Document { uri: uri.to_owned(), text: text.to_owned(), version: 1 };
        self.open.insert(uri.to_owned(), document.clone());
        document
    }

    pub fn close(&mut self, document: &Document) {
        self.open.remove(&document.uri);
        self.notify("textDocument/didClose", document.params());
    }

    pub fn edit(&mut self, document: &mut Document, bytes: Range<usize>, text: &str) {
        let change = json!({ "range": document.over(bytes.clone())["range"], "text": text });
        document.text.replace_range(bytes, text);
        document.version += 1;
        let versioned = json!({ "uri": document.uri, "version": document.version });
        self.notify("textDocument/didChange", json!({ "textDocument": versioned, "contentChanges": [change] }));
        self.open.insert(document.uri.clone(), document.clone());
    }

    pub fn replace(&mut self, document: &mut Document, snippet: &str, text: &str) {
        self.edit(document, find(&document.text, snippet), text);
    }

    pub fn configure(&mut self, settings: Value) {
        self.notify("workspace/didChangeConfiguration", json!({ "settings": { "schemeflow": settings } }));
    }

    pub fn diagnostics(&mut self, document: &Document) -> Value {
        self.request("textDocument/diagnostic", document.params())["items"].take()
    }

    /// The pulled diagnostics, each as `CODE TEXT`.
    pub fn findings(&mut self, document: &Document) -> Vec<String> {
        let brief = |found: &Value| format!("{} {}", found["code"].as_str().unwrap(), document.slice(&found["range"]));
        items(&self.diagnostics(document)).iter().map(brief).collect()
    }

    /// The text of the hover at a snippet, which is empty if there is none.
    pub fn hover(&mut self, document: &Document, snippet: &str) -> String {
        let hover = self.request("textDocument/hover", document.at(snippet));
        hover["contents"]["value"].as_str().unwrap_or_default().to_owned()
    }

    /// The open document with this URI, or else the saved file.
    pub fn document(&self, uri: &Value) -> Document {
        let uri = uri.as_str().unwrap();
        self.open.get(uri).cloned().unwrap_or_else(|| {
            let text = std::fs::read_to_string(Url::parse(uri).unwrap().to_file_path().unwrap()).unwrap();
            Document { uri: uri.to_owned(), text, version: 0 }
        })
    }

    /// The text that a `Location` covers.
    pub fn text_at(&self, location: &Value) -> String {
        self.document(&location["uri"]).slice(&location["range"]).to_owned()
    }

    /// The text of each location that a request answers.
    pub fn places(&mut self, method: &str, params: Value) -> Vec<String> {
        items(&self.request(method, params)).iter().map(|location| self.text_at(location)).collect()
    }

    pub fn close_input(&mut self) {
        self.process.stdin = None;
    }

    /// Waits for the server to end by itself.
    pub fn exit_code(&mut self) -> Option<i32> {
        while let Ok(message) = self.messages.recv_timeout(PATIENCE) {
            self.backlog.push(message);
        }
        assert!(self.messages.try_recv() != Err(std::sync::mpsc::TryRecvError::Empty), "the server is still running");
        self.process.wait().unwrap().code()
    }

    /// Ends the server, and gives its log.
    pub fn stop(&mut self) -> String {
        _ = self.process.kill();
        _ = self.process.wait();
        self.log.take().map(|log| log.join().unwrap()).unwrap_or_default()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        let log = self.stop();
        assert!(std::thread::panicking() || !log.contains("panicked"), "{log}");
    }
}

/// Strict, so that anything but protocol on standard output fails the test.
fn listen(stdout: ChildStdout, sender: &Sender<Value>) -> Option<()> {
    let mut stdout = BufReader::new(stdout);
    loop {
        let mut header = String::new();
        for _ in 0..2 {
            stdout.read_line(&mut header).ok().filter(|&read| read > 0)?;
        }
        let length = header.strip_prefix("Content-Length: ").and_then(|rest| rest.strip_suffix("\r\n\r\n"));
        let mut body = vec![0; length.unwrap_or_else(|| panic!("not a header: {header}")).parse().unwrap()];
        stdout.read_exact(&mut body).ok()?;
        let message: Value = serde_json::from_slice(&body).unwrap();
        assert!(message.get("params").is_none_or(|it| it.is_object() || it.is_array()), "not JSON-RPC: {message}");
        sender.send(message).ok()?;
    }
}
