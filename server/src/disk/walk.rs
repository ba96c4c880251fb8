//! Finding the Scheme files under a folder.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ignore::WalkBuilder;
use rustc_hash::FxHashSet;
use schemeflow_analysis::is_teaching_language;

use super::stamp::Stamp;
use super::{NOT_A_FILE, reason};
use crate::config::Config;

pub(crate) const EXTENSIONS: [&str; 7] = ["scm", "sld", "sls", "sps", "ss", "sch", RACKET];
const RACKET: &str = "rkt";

pub(crate) const IGNORE_FILES: [&str; 2] = [".gitignore", ".ignore"];

/// How far into a Racket file its `#lang` line is looked for.
const LANGUAGE_BYTES: u64 = 8 << 10;

/// The most files and folders looked at under a project's root.
const MAX_ENTRIES: usize = 500_000;

/// The same, and the most levels, under a folder that only happens to hold a file.
const MAX_GUESSED_ENTRIES: usize = 20_000;
const MAX_GUESSED_DEPTH: usize = 4;

#[derive(Debug, Default)]
pub(crate) struct Walk {
    /// In order of path.
    pub(crate) files: Arc<[PathBuf]>,
    /// What was passed over, and why.
    pub(crate) skipped: Vec<String>,
    /// While these are as they were, another walk would find the same.
    pub(super) stamps: Vec<(Stamp, PathBuf)>,
}

pub(crate) fn is_scheme(path: &Path) -> bool {
    path.extension().is_some_and(|extension| EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known)))
}

/// Whether it is a Racket file in another language than that of SICP or EOPL.
fn is_other_racket(path: &Path) -> bool {
    let start = || {
        let mut bytes = Vec::new();
        File::open(path).and_then(|file| file.take(LANGUAGE_BYTES).read_to_end(&mut bytes)).ok()?;
        Some(String::from_utf8_lossy(&bytes).replace('\0', "").replace('\r', "\n"))
    };
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(RACKET))
        && start().is_some_and(|text| !is_teaching_language(&text))
}

/// Follows links. Leaves out hidden entries, and those that `.gitignore` or the configuration excludes.
pub(super) fn walk(root: &Path, config: Option<Arc<Config>>, is_guessed: bool) -> Walk {
    let mut builder = WalkBuilder::new(root);
    builder.follow_links(true).require_git(false).max_depth(is_guessed.then_some(MAX_GUESSED_DEPTH));
    if let Some(config) = config {
        let is_folder = |entry: &ignore::DirEntry| entry.file_type().is_some_and(|kind| kind.is_dir());
        builder.filter_entry(move |entry| !config.excludes(entry.path(), is_folder(entry)));
    }
    let most = if is_guessed { MAX_GUESSED_ENTRIES } else { MAX_ENTRIES };
    let (mut files, mut skipped, mut has_links) = (Vec::new(), Vec::new(), false);
    let stamped = |path: PathBuf| (Stamp::of(&path), path);
    let ignore_files = |folder: &Path| IGNORE_FILES.map(|name| folder.join(name));
    let mut stamps: Vec<_> = root.ancestors().flat_map(ignore_files).chain([root.to_owned()]).map(stamped).collect();
    for (count, entry) in builder.build().enumerate() {
        if count == most {
            skipped.push(format!("{}: skipped all but its first {most} files and folders", root.display()));
            break;
        }
        match entry {
            Ok(entry) => {
                has_links |= entry.path_is_symlink();
                let kind = entry.file_type().filter(|kind| kind.is_dir() || is_scheme(entry.path()));
                match kind {
                    Some(kind) if kind.is_dir() => {
                        // The folder's own stamp shows a new one.
                        stamps.extend(ignore_files(entry.path()).into_iter().filter(|it| it.exists()).map(stamped));
                        stamps.push(stamped(entry.into_path()));
                    }
                    Some(kind) if kind.is_file() => files.push(entry.into_path()),
                    Some(_) => skipped.push(format!("{}: skipped: {NOT_A_FILE}", entry.path().display())),
                    None => {}
                }
            }
            Err(error) => skipped.push(describe(&error)),
        }
    }
    let others = files.extract_if(.., |file| is_other_racket(file)).count();
    if others > 0 {
        let files = if others == 1 { "file that is" } else { "files that are" };
        skipped
            .push(format!("{}: skipped {others} Racket {files} not in `#lang sicp` or `#lang eopl`", root.display()));
    }
    if has_links {
        keep_one_name_each(root, &mut files);
    }
    files.sort();
    skipped.sort();
    Walk { files: files.into(), skipped, stamps }
}

/// Of the paths that lead to one file, keeps one that passes no link, if there is one.
fn keep_one_name_each(root: &Path, files: &mut Vec<PathBuf>) {
    let real = |path: &Path| path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let real_root = real(root);
    files.sort_by_cached_key(|file| (real(file).strip_prefix(&real_root) != file.strip_prefix(root), file.clone()));
    let mut seen = FxHashSet::default();
    files.retain(|file| seen.insert(real(file)));
}

fn describe(error: &ignore::Error) -> String {
    match error {
        ignore::Error::WithDepth { err, .. } => describe(err),
        ignore::Error::Loop { child, .. } => format!("{}: skipped: it links to a folder above it", child.display()),
        ignore::Error::WithPath { path, err } => {
            let why = path.read_dir().err().map_or_else(|| err.to_string(), |error| reason(path, &error));
            format!("{}: skipped: {why}", path.display())
        }
        other => format!("skipped: {other}"),
    }
}
