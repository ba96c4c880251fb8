//! Long use: random edits with every kind of request between them must end with the answers of a fresh start.
//!
//! The long run is `SOAK_EDITS=10000 SOAK_CORPUS=FOLDER cargo test --release soak::random -- --nocapture`.
//! `SOAK_SEED` picks another sequence.

use std::path::{Path, PathBuf};

use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::{Client, Document, Folder, answer_or_refusal, pulling, requests};

const DEFAULT_EDITS: usize = 300;
const OPEN_FILES: usize = 4;
const CONTENT_MODIFIED: i64 = -32801;
const REQUEST_FAILED: i64 = -32803;

/// Edits are undone after this many, so that the programs stay near real ones.
const MAX_DRIFT: usize = 12;

const FRAGMENTS: [&str; 24] = [
    "(",
    ")",
    "\"",
    "'",
    " ",
    "\n",
    "\r\n",
    ";",
    "#|",
    "#;",
    "|",
    "#f",
    "x",
    "λ",
    "😀",
    ".",
    "...",
    "#0=",
    "#0#",
    ",@",
    "(lambda (k) k)",
    "(call/cc ",
    "(set! x 1)",
    "(define-syntax x (syntax-rules () ((_ a) a)))",
];

fn variable<T: std::str::FromStr>(name: &str) -> Option<T> {
    std::env::var(name).ok().map(|value| value.parse().unwrap_or_else(|_| panic!("bad {name}")))
}

fn examples() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap().join("examples")
}

/// A copy of the Scheme files under a folder, and their names.
fn copy_of(corpus: &Path) -> (Folder, Vec<String>) {
    let (folder, mut names) = (Folder::with(&[]), Vec::new());
    for path in ignore::Walk::new(corpus).map(|entry| entry.unwrap().into_path()) {
        let text = std::fs::read_to_string(&path)
            .ok()
            .filter(|_| path.extension().is_some_and(|it| it == "scm" || it == "sld"));
        if let Some(text) = text {
            names.push(path.strip_prefix(corpus).unwrap().to_str().unwrap().to_owned());
            folder.write(&names[names.len() - 1], text);
        }
    }
    names.sort();
    (folder, names)
}

fn start(folder: &Folder) -> Client {
    let mut capabilities = pulling();
    capabilities["textDocument"]["diagnostic"]["relatedInformation"] = json!(true);
    let mut client = Client::start_in(folder.root(), capabilities);
    client.configure(json!({ "codeLens": { "enabled": true } }));
    client
}

fn offset(rng: &mut Rng, text: &str) -> usize {
    text.floor_char_boundary(rng.usize(..=text.len()))
}

/// The name around or after an offset.
fn word(text: &str, offset: usize) -> std::ops::Range<usize> {
    let is_gap = |c: char| c.is_ascii_whitespace() || "()[]'\";".contains(c);
    let inside = text[offset..].find(|c| !is_gap(c)).map_or(text.len(), |found| offset + found);
    text[..inside].rfind(is_gap).map_or(0, |gap| gap + 1)
        ..text[inside..].find(is_gap).map_or(text.len(), |gap| inside + gap)
}

fn random_edit(rng: &mut Rng, client: &mut Client, document: &mut Document) {
    let text = document.text.clone();
    let (at, other) = (offset(rng, &text), offset(rng, &text));
    let datum = |from: usize| {
        let start = text[from..].find('(').map_or(text.len(), |found| from + found);
        start..start + schemeflow_syntax::datum_end(&text[start..]).unwrap_or(0)
    };
    match rng.u8(..6) {
        0 => client.edit(document, at..at, FRAGMENTS[rng.usize(..FRAGMENTS.len())]),
        1 => client.edit(document, at..text.floor_char_boundary(at + rng.usize(..12)), ""),
        // These keep the parentheses balanced, so that the engines see new programs.
        2 => client.edit(document, datum(at), &text[datum(other)]),
        3 => client.edit(document, datum(at), &text[word(&text, other)]),
        _ => client.edit(document, word(&text, at), &text[word(&text, other)]),
    }
}

fn assert_fresh_start_agrees(rng: &mut Rng, client: &mut Client, folder: &Folder, documents: &[Document]) {
    let mut fresh = start(folder);
    for document in documents {
        fresh.open_text(&document.uri, &document.text);
    }
    for document in documents {
        for (method, params) in (0..3).flat_map(|_| requests(document, offset(rng, &document.text))) {
            let expected = answer_or_refusal(&mut fresh, method, params.clone());
            assert_eq!(answer_or_refusal(client, method, params.clone()), expected, "{method} {params}");
        }
    }
}

/// Keeps the text that a failure was met in.
struct Evidence<'a>(&'a Document);

impl Drop for Evidence<'_> {
    fn drop(&mut self) {
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("soak-failure.scm");
        if std::thread::panicking() && std::fs::write(&path, &self.0.text).is_ok() {
            println!("the text of {} is saved in {}", self.0.uri, path.display());
        }
    }
}

/// In kibibytes, where the system says.
fn resident_memory(client: &Client) -> Option<u64> {
    let status = std::fs::read_to_string(format!("/proc/{}/status", client.process_id())).ok()?;
    status.split_once("VmRSS:")?.1.split_whitespace().next()?.parse().ok()
}

#[test]
fn random_edits_end_with_the_answers_of_a_fresh_start() {
    let (edits, seed) = (variable("SOAK_EDITS").unwrap_or(DEFAULT_EDITS), variable("SOAK_SEED").unwrap_or(1));
    let (folder, names) = copy_of(&variable("SOAK_CORPUS").unwrap_or_else(examples));
    let (mut rng, mut client) = (Rng::with_seed(seed), start(&folder));
    let mut documents: Vec<Document> = names.iter().take(OPEN_FILES).map(|name| client.open(name)).collect();
    let mut unanswered: Vec<Value> = Vec::new();
    for edit in 1..=edits {
        let index = rng.usize(..documents.len());
        if documents[index].version as usize > MAX_DRIFT {
            client.close(&documents.remove(index));
            let is_closed =
                |name: &&String| documents.iter().all(|it| it.uri != crate::support::uri_of(&folder.path(name)));
            let name = rng.choice(names.iter().filter(is_closed).collect::<Vec<_>>()).unwrap();
            documents.insert(index, client.open(name));
        }
        random_edit(&mut rng, &mut client, &mut documents[index]);
        let document = &documents[index];
        let _evidence = Evidence(document);
        for id in unanswered.drain(..) {
            let answer = client.answer(&id);
            assert!(matches!(answer, Ok(_) | Err(CONTENT_MODIFIED | REQUEST_FAILED)), "edit {edit}: {}", client.stop());
        }
        let mut all = requests(document, offset(&mut rng, &document.text));
        rng.shuffle(&mut all);
        for (method, params) in all.drain(..3) {
            answer_or_refusal(&mut client, method, params);
        }
        // The next edit overtakes these.
        unanswered.extend(all.drain(..2).map(|(method, params)| client.ask(method, params)));
        if edit % edits.div_ceil(10) == 0 {
            println!("{edit} edits: {:?} KiB resident", resident_memory(&client));
        }
        if edit % edits.div_ceil(3) == 0 || edit == edits {
            assert_fresh_start_agrees(&mut rng, &mut client, &folder, &documents);
        }
    }
}

#[test]
fn a_program_can_be_typed_one_character_at_a_time() {
    let program = "\
(import (scheme base) (scheme write))
(define-syntax swap! (syntax-rules () ((_ a b) (let ((t a)) (set! a b) (set! b t)))))
(define-record-type job (job run) job? (run job-run)) #| λ |#
(define (try j) (guard (e (#t `(,e #\\a))) ((job-run j) \"😀\")))
(let ((f car) (g try)) (swap! f g) (if f (display (f (job list))) 'no))
";
    let (folder, mut rng) = (Folder::with(&[("typed.scm", "")]), Rng::with_seed(1));
    let mut client = start(&folder);
    let mut document = client.open("typed.scm");
    for (at, c) in program.char_indices() {
        client.edit(&mut document, at..at, c.encode_utf8(&mut [0; 4]));
        for (method, params) in requests(&document, document.text.len()) {
            answer_or_refusal(&mut client, method, params);
        }
    }
    assert_eq!(client.findings(&document), ["unreachable-branch 'no"]);
    assert_fresh_start_agrees(&mut rng, &mut client, &folder, &[document]);
}
