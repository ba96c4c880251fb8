//! Paths, lines and columns, as the client writes them.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use dapts::{InitializeRequestArguments, InitializeRequestArgumentsPathFormat};
use rustc_hash::FxHashMap;
use schemeflow_analysis::{Source, Spot};
use tower_lsp::lsp_types::Url;

use crate::disk;
use crate::lines::{ColumnUnit, Lines};
use crate::printable::plain;

/// A line and a column.
pub(super) type Position = (u32, u32);

pub(super) struct ClientPlaces {
    first_line: u32,
    first_column: u32,
    uses_uris: bool,
    /// Where the client's relative paths start.
    folder: PathBuf,
    identities: FxHashMap<PathBuf, PathBuf>,
    /// The client's own path for each file that it has named.
    spellings: FxHashMap<PathBuf, PathBuf>,
    /// Each source is kept, so that no other gets its address.
    lines: FxHashMap<*const Source, (Arc<Source>, Lines)>,
}

impl ClientPlaces {
    pub(super) fn new(client: &InitializeRequestArguments) -> Self {
        Self {
            first_line: client.lines_start_at1.unwrap_or(true).into(),
            first_column: client.columns_start_at1.unwrap_or(true).into(),
            uses_uris: client.path_format == Some(InitializeRequestArgumentsPathFormat::Uri),
            folder: std::env::current_dir().unwrap_or_default(),
            identities: FxHashMap::default(),
            spellings: FxHashMap::default(),
            lines: FxHashMap::default(),
        }
    }

    pub(super) fn set_folder(&mut self, folder: PathBuf) {
        self.folder = folder;
    }

    /// The absolute path for a path or a `file:` URI.
    pub(super) fn path(&self, written: &str) -> PathBuf {
        let of_uri =
            Url::parse(written).ok().filter(|uri| uri.scheme() == "file").and_then(|uri| uri.to_file_path().ok());
        of_uri.unwrap_or_else(|| disk::follow(&self.folder.join(written)))
    }

    /// What is the same for every path of one file.
    pub(super) fn identity(&mut self, path: &Path) -> &PathBuf {
        if !self.identities.contains_key(path) {
            self.identities.insert(path.to_owned(), dunce::canonicalize(path).unwrap_or_else(|_| path.to_owned()));
        }
        &self.identities[path]
    }

    /// The identity of a file that the client names. From now on it is given back in that spelling.
    pub(super) fn named(&mut self, path: PathBuf) -> PathBuf {
        let identity = self.identity(&path).clone();
        self.spellings.insert(identity.clone(), path);
        identity
    }

    fn spelling(&mut self, spot: &Spot) -> Option<PathBuf> {
        let path = spot.source.path.as_ref()?;
        let identity = self.identity(path).clone();
        Some(self.spellings.get(&identity).unwrap_or(path).clone())
    }

    pub(super) fn source(&mut self, spot: &Spot) -> Option<dapts::Source> {
        let path = self.spelling(spot)?;
        let uri = Url::from_file_path(&path).ok().filter(|_| self.uses_uris).map(String::from);
        Some(dapts::Source {
            name: path.file_name().map(|name| name.to_string_lossy().into_owned()),
            path: Some(uri.unwrap_or_else(|| path.to_string_lossy().into_owned())),
            ..dapts::Source::default()
        })
    }

    /// Its start and its end.
    pub(super) fn ends(&mut self, spot: &Spot) -> [Position; 2] {
        let index = || (Arc::clone(&spot.source), Lines::of_saved(Arc::clone(&spot.source.text), ColumnUnit::Utf16));
        let (_, lines) = self.lines.entry(Arc::as_ptr(&spot.source)).or_insert_with(index);
        [spot.range.start(), spot.range.end()].map(|offset| {
            let (line, column) = lines.position(offset.into());
            (line + self.first_line, column + self.first_column)
        })
    }

    /// As `run` writes it.
    pub(super) fn text(&mut self, spot: &Spot) -> String {
        let ([(line, column), _], path) = (self.ends(spot), self.spelling(spot).unwrap_or_default());
        let path = path.strip_prefix(&self.folder).unwrap_or(&path).to_string_lossy();
        format!("{}:{}:{}", plain(&path), line + 1 - self.first_line, column + 1 - self.first_column)
    }
}
