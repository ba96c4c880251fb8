//! Any program expands, is analysed and answers the editor's questions.
//!
//! A form feed divides the input into `main.scm` and `other.scm`. Its length picks the engine.
#![no_main]

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use schemeflow_analysis::{
    Callers, Disk, Engine, FileId, FilePosition, FileRange, Host, Project, STACK_BYTES, Settings, Snapshot, StackMode,
    StoreMode,
};
use schemeflow_syntax::{NodeId, TextRange, TextSize, parse, read};

const PATHS: [&str; 2] = ["/project/main.scm", "/project/other.scm"];
/// How many cursor positions are tried in each input.
const CURSORS: usize = 4;
/// Enough for small programs to finish, and little enough that the rest fall back quickly.
const FUEL: u64 = 5_000;

struct Files(String);

impl Disk for Files {
    fn read(&self, path: &Path) -> Result<Arc<str>, String> {
        let mut files = PATHS.iter().zip(self.0.splitn(PATHS.len(), '\x0c'));
        files.find(|(known, _)| path == **known).map(|(_, text)| text.into()).ok_or_else(|| "no such file".into())
    }

    fn list(&self, _: &Path, _: &dyn Fn()) -> Arc<[PathBuf]> {
        PATHS.map(PathBuf::from).into()
    }

    fn project(&self, _: &Path) -> Project {
        let machine = Settings { engine: Engine::Machine, fuel: Some(FUEL), ..Settings::default() };
        let settings = match self.0.len() % 6 {
            0 => Settings { engine: Engine::Solver, ..machine },
            1 => Settings { k: 1, stack: StackMode::Finite, ..machine },
            2 => Settings { store: StoreMode::Global, gc: false, ..machine },
            3 => machine,
            _ => Settings::default(),
        };
        Project { root: Some("/project".into()), settings, ..Project::default() }
    }
}

fn ask_about_file(snapshot: &Snapshot, file: FileId) {
    let text = snapshot.text(file);
    for diagnostic in snapshot.diagnostics(file) {
        assert!(text.get(Range::<usize>::from(diagnostic.range)).is_some());
        snapshot.quick_fixes(file, diagnostic);
        snapshot.explain_finding(file, diagnostic);
    }
    snapshot.report(file, Callers::Project);
    snapshot.document_symbols(file);
    snapshot.semantic_tokens(file);
    snapshot.call_graph(file);
    snapshot.caller_counts(file);
    snapshot.inlay_hints(FileRange { file, range: TextRange::up_to(TextSize::of(text)) });
    for cursor in 1..=CURSORS {
        let offset = text.floor_char_boundary(text.len() * cursor / CURSORS);
        ask_at(snapshot, FilePosition { file, offset: TextSize::new(offset as u32) });
    }
}

fn ask_at(snapshot: &Snapshot, at: FilePosition) {
    for section in snapshot.hover(at).into_iter().flat_map(|hover| hover.sections) {
        snapshot.hover_rows(&section.values);
    }
    snapshot.expand_macro(at, true);
    snapshot.returns(at);
    snapshot.returns_to(at);
    snapshot.implementations(at);
    snapshot.explain(at, None, Callers::Project);
    snapshot.flows_to(at);
    snapshot.signatures(at);
    snapshot.name_definition(at);
    snapshot.references(at, true);
    snapshot.completions(at);
    _ = snapshot.rename(at, "x");
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let files = Files(String::from_utf8_lossy(bytes).into_owned());
    let worker = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
        let host = Host::new(Arc::new(files));
        let file = host.file(Path::new(PATHS[0]));
        host.snapshot().run(|snapshot| ask_about_file(snapshot, file)).unwrap();
    });
    worker.unwrap().join().unwrap();
});

// Changing bytes mostly unbalances the text, so three times in four, move whole data instead.
libfuzzer_sys::fuzz_mutator!(|bytes: &mut [u8], size: usize, max_size: usize, seed: u32| {
    let mut random = fastrand::Rng::with_seed(seed.into());
    let text = String::from_utf8_lossy(&bytes[..size]).into_owned();
    match move_datum(&text, &mut random).filter(|moved| moved.len() <= max_size && random.u8(..4) > 0) {
        Some(moved) => {
            bytes[..moved.len()].copy_from_slice(moved.as_bytes());
            moved.len()
        }
        None => libfuzzer_sys::fuzzer_mutate(bytes, size, max_size),
    }
});

fn move_datum(text: &str, random: &mut fastrand::Rng) -> Option<String> {
    let (forms, spans) = read(&parse(text));
    let mut any_datum = || random.choice(0..forms.len() as u32).map(|id| spans.range(NodeId(id)));
    let (target, source) = (any_datum()?, any_datum()?);
    let word = random.choice(include_str!("../scheme.dict").lines().collect::<Vec<_>>())?.trim_matches('"');
    let (old, other) = (&text[target], &text[source]);
    let new = match random.u8(..7) {
        0 => String::new(),
        1 => word.to_owned(),
        2 => format!("{old} {other}"),
        3 => format!("({word} {old})"),
        4 => format!("({word} {other} {old})"),
        _ => other.to_owned(),
    };
    let mut moved = text.to_owned();
    moved.replace_range(Range::<usize>::from(target), &new);
    Some(moved)
}
