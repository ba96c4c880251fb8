//! Finding the Scheme files under a folder.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashSet;
use schemeflow_analysis::{embeds_scheme, is_build_file, is_teaching_language, runs_scheme};
use schemeflow_syntax::script_header;
use walkdir::WalkDir;

use super::ignoring::Ignoring;
use super::read::{NOT_A_FILE, open, read_file, reason};
use super::stamp::Stamp;
use crate::config::Config;

pub(crate) const EXTENSIONS: [&str; 7] = ["scm", "sld", "sls", "sps", "ss", "sch", RACKET];
const RACKET: &str = "rkt";

/// How far into a file its `#lang` line or its script header is looked for.
const LANGUAGE_BYTES: u64 = 8 << 10;

/// The most files and folders looked at under a project's root.
const MAX_ENTRIES: usize = 500_000;

/// The same, and the most levels, under a folder that only happens to hold a file.
const MAX_GUESSED_ENTRIES: usize = 20_000;
const MAX_GUESSED_DEPTH: usize = 4;

/// A project with more files in C is taken to embed Scheme, without reading them.
const MAX_NATIVE_FILES: usize = 300;

#[derive(Debug, Default)]
pub(crate) struct FolderWalk {
    /// In order of path.
    pub(crate) files: Arc<[PathBuf]>,
    /// Makefiles, manifests and lists of files, in order of path.
    pub(super) build_files: Arc<[PathBuf]>,
    pub(super) has_native_code: bool,
    /// What was passed over, and why.
    pub(crate) skipped: Vec<String>,
    /// While these are as they were, another walk would find the same.
    pub(super) stamps: Vec<(Stamp, PathBuf)>,
}

pub(crate) fn is_scheme(path: &Path) -> bool {
    path.extension().is_some_and(|extension| EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known)))
}

fn is_native(path: &Path) -> bool {
    path.extension().and_then(|it| it.to_str()).is_some_and(|it| matches!(it, "c" | "cc" | "cpp" | "cxx"))
}

fn start_of(path: &Path) -> Option<String> {
    let mut bytes = Vec::new();
    open(path).ok()?.0.take(LANGUAGE_BYTES).read_to_end(&mut bytes).ok()?;
    Some(String::from_utf8_lossy(&bytes).replace('\0', "").replace('\r', "\n"))
}

/// Whether it is a Racket file in another language than that of SICP or EOPL.
fn is_other_racket(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(RACKET))
        && start_of(path).is_some_and(|text| !is_teaching_language(&text))
}

/// Whether a regular file has no extension, and a first line that runs it with some Scheme.
fn is_script(path: &Path) -> bool {
    path.extension().is_none() && start_of(path).is_some_and(|text| script_header(&text).is_some_and(runs_scheme))
}

/// Follows links. Leaves out hidden entries, and those that the configuration or the project's own ignore files exclude.
pub(super) fn walk(root: &Path, config: Option<Arc<Config>>, is_guessed: bool) -> FolderWalk {
    let depth = if is_guessed { MAX_GUESSED_DEPTH } else { usize::MAX };
    let mut entries = WalkDir::new(root).follow_links(true).max_depth(depth).into_iter();
    let mut ignoring = Ignoring::above(root);
    let most = if is_guessed { MAX_GUESSED_ENTRIES } else { MAX_ENTRIES };
    let (mut files, mut build_files, mut skipped, mut has_links) = (Vec::new(), Vec::new(), Vec::new(), false);
    let (mut natives, mut has_native_code) = (0, false);
    let (mut stamps, mut count) = (vec![(Stamp::of(root), root.to_owned())], 0);
    while let Some(entry) = entries.next() {
        let path = entry.as_ref().map_or_else(|error| error.path().unwrap_or(root), |entry| entry.path());
        let is_folder = entry.as_ref().map_or_else(|_| path.is_dir(), |entry| entry.file_type().is_dir());
        let is_excluded = || config.as_ref().is_some_and(|config| config.excludes(path, is_folder));
        if path != root && (ignoring.leaves_out(path, is_folder) || is_excluded()) {
            if is_folder && entry.is_ok() {
                entries.skip_current_dir();
            }
            continue;
        }
        if count == most {
            skipped.push(format!("{}: skipped all but its first {most} files and folders", root.display()));
            break;
        }
        count += 1;
        match entry {
            Ok(entry) => {
                has_links |= entry.path_is_symlink();
                match entry.file_type() {
                    kind if kind.is_dir() => {
                        stamps.push((Stamp::of(entry.path()), entry.path().to_owned()));
                        ignoring.enter(entry.path());
                    }
                    kind if kind.is_file() && (is_scheme(entry.path()) || is_script(entry.path())) => {
                        files.push(entry.into_path());
                    }
                    kind if kind.is_file() && is_build_file(entry.path()) => build_files.push(entry.into_path()),
                    _ if is_scheme(entry.path()) => {
                        skipped.push(format!("{}: skipped: {NOT_A_FILE}", entry.path().display()));
                    }
                    kind if kind.is_file() && !has_native_code && is_native(entry.path()) => {
                        natives += 1;
                        has_native_code = natives > MAX_NATIVE_FILES
                            || read_file(entry.path()).is_ok_and(|it| embeds_scheme(&it.text));
                    }
                    _ => {}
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
    stamps.extend(ignoring.stamps);
    skipped.extend(ignoring.skipped);
    files.sort();
    skipped.sort();
    build_files.sort();
    FolderWalk { files: files.into(), build_files: build_files.into(), has_native_code, skipped, stamps }
}

/// Of the paths that lead to one file, keeps one that passes no link, if there is one.
fn keep_one_name_each(root: &Path, files: &mut Vec<PathBuf>) {
    let real = |path: &Path| dunce::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let real_root = real(root);
    files.sort_by_cached_key(|file| (real(file).strip_prefix(&real_root) != file.strip_prefix(root), file.clone()));
    let mut seen = FxHashSet::default();
    files.retain(|file| seen.insert(real(file)));
}

fn describe(error: &walkdir::Error) -> String {
    match (error.path(), error.io_error()) {
        (Some(path), Some(cause)) => format!("{}: skipped: {}", path.display(), reason(path, cause)),
        (Some(path), None) => format!("{}: skipped: it links to a folder above it", path.display()),
        (None, _) => format!("skipped: {error}"),
    }
}
