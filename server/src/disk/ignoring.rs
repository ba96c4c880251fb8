//! The ignore files that hold during a walk. The `ignore` crate's own walker opens them whatever they are, and so
//! waits for ever at a FIFO.

use std::path::{Path, PathBuf};

use ignore::Match;
use ignore::gitignore::{Gitignore, GitignoreBuilder};

use super::read::read_file;
use super::stamp::Stamp;

/// The strongest first.
pub(crate) const IGNORE_FILES: [&str; 2] = [".ignore", ".gitignore"];

struct IgnoreFile {
    /// The file's place in [`IGNORE_FILES`]. Git's `info/exclude` comes after them.
    rank: usize,
    patterns: Gitignore,
}

#[derive(Default)]
pub(super) struct Ignoring {
    /// Of the folders around the walk's place, the outermost first.
    rules: Vec<IgnoreFile>,
    /// Why some ignore files were not read.
    pub(super) skipped: Vec<String>,
    pub(super) stamps: Vec<(Stamp, PathBuf)>,
}

impl Ignoring {
    /// With the ignore files of the folders above `root` in its repository.
    pub(super) fn above(root: &Path) -> Self {
        let depth = root.ancestors().position(|folder| folder.join(".git").exists()).unwrap_or(0);
        let outer: Vec<&Path> = root.ancestors().skip(1).take(depth).collect();
        let mut ignoring = Self::default();
        for folder in outer.into_iter().rev() {
            ignoring.enter(folder);
            // The walk stamps the folders that it passes, which shows a new file there. It does not pass these.
            let missing = IGNORE_FILES.into_iter().map(|name| folder.join(name)).filter(|file| !file.exists());
            ignoring.stamps.extend(missing.map(|file| (Stamp::default(), file)));
        }
        ignoring
    }

    pub(super) fn enter(&mut self, folder: &Path) {
        let files = IGNORE_FILES.into_iter().map(|name| folder.join(name)).chain(git_excludes(folder));
        for (rank, file) in files.enumerate().filter(|(_, file)| file.exists()) {
            self.stamps.push((Stamp::of(&file), file.clone()));
            match patterns(folder, &file) {
                Ok(patterns) => self.rules.push(IgnoreFile { rank, patterns }),
                Err(why) => self.skipped.push(format!("{}: skipped: {why}", file.display())),
            }
        }
    }

    /// Paths must come in the order of a depth-first walk. A hidden one is left out unless some `!` pattern names it.
    pub(super) fn leaves_out(&mut self, path: &Path, is_folder: bool) -> bool {
        while self.rules.pop_if(|rules| !path.starts_with(rules.patterns.path())).is_some() {}
        let verdicts = self.rules.iter().rev().map(|rules| (rules.rank, rules.patterns.matched(path, is_folder)));
        match verdicts.filter(|(_, verdict)| !verdict.is_none()).min_by_key(|(rank, _)| *rank) {
            Some((_, verdict)) => matches!(verdict, Match::Ignore(_)),
            None => path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b".")),
        }
    }
}

fn patterns(folder: &Path, file: &Path) -> Result<Gitignore, String> {
    let mut builder = GitignoreBuilder::new(folder);
    // Git passes over a malformed pattern too.
    read_file(file)?.text.trim_start_matches('\u{feff}').lines().for_each(|line| _ = builder.add_line(None, line));
    builder.build().map_err(|error| error.to_string())
}

/// In a work tree or a submodule, `.git` is a file that says where the repository is.
fn git_excludes(folder: &Path) -> Option<PathBuf> {
    let mut git = folder.join(".git");
    if !git.metadata().ok()?.is_dir() {
        git = folder.join(read_file(&git).ok()?.text.strip_prefix("gitdir:")?.trim());
        git = git.join(read_file(&git.join("commondir")).map(|it| it.text).unwrap_or_default().trim());
    }
    Some(git.join("info").join("exclude"))
}
