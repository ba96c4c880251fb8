//! Makefiles, manifests and lists of files: what they say of the Scheme files around them.

use std::path::Path;

use smol_str::SmolStr;

use super::schemes::commands_in;
use crate::implementations::Implementation;

const BUILD_EXTENSIONS: [&str; 8] = ["mk", "am", "in", "sh", "meta", "setup", "pkg", "sf"];

#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Note {
    /// Those that it runs, or whose manifest it is.
    pub(super) implementations: Vec<Implementation>,
    /// The words that may be paths. Sorted.
    pub(crate) words: Vec<SmolStr>,
}

/// Whether a file that is not Scheme may say how the Scheme files are run. Without an extension, a name in upper case
/// is that of a text such as `README`.
pub fn is_build_file(path: &Path) -> bool {
    let Some(name) = path.file_name().and_then(|name| name.to_str()) else { return false };
    match name.rsplit_once('.') {
        _ if name.to_ascii_lowercase().contains("makefile") || manifest_of(name).is_some() => true,
        Some((_, extension)) => BUILD_EXTENSIONS.contains(&extension),
        None => name.starts_with(|first: char| first.is_ascii_lowercase()) && name != "configure",
    }
}

pub(super) fn manifest_of(name: &str) -> Option<Implementation> {
    let is_named = |ending: &str| if ending.starts_with('.') { name.ends_with(ending) } else { name == ending };
    Implementation::showing(|it| it.manifests.split_ascii_whitespace().any(is_named))
}

pub(crate) fn note(path: &Path, text: &str) -> Note {
    let name = path.file_name().and_then(|name| name.to_str()).unwrap_or_default();
    let lines = || text.lines().filter(|line| !line.trim_start().starts_with(['#', ';']) || line.starts_with("#!"));
    let is_commands = name.to_ascii_lowercase().contains("makefile") || name.ends_with(".mk") || text.starts_with("#!");
    let commands = lines().filter(|_| is_commands || name.ends_with(".sh")).flat_map(commands_in);
    let mut implementations: Vec<Implementation> = manifest_of(name).into_iter().chain(commands).collect();
    let is_edge = |c: char| !c.is_alphanumeric() && !"./-_+#".contains(c);
    let mut words: Vec<SmolStr> = lines().flat_map(|line| line.split(is_edge)).map(SmolStr::new).collect();
    implementations.sort_unstable();
    implementations.dedup();
    words.sort_unstable();
    words.dedup();
    Note { implementations, words }
}
