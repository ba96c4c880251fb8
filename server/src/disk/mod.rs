//! The real file system, as the analysis sees it.

mod decode;
mod ignoring;
mod installed;
mod names;
mod read;
mod rewrite;
mod stamp;
mod walk;

use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError, RwLock};
use std::time::Duration;

use dashmap::{DashMap, DashSet};
use decode::Decoded;
use dunce::canonicalize;
pub(crate) use ignoring::IGNORE_FILES;
use names::PathNames;
pub(crate) use read::{is_plain_to_editors, read_stream};
use read::{read_bytes, read_file};
pub(crate) use rewrite::rewrite;
use schemeflow_analysis::{
    Disk, Host, Implementation, Installation, Project, import_library_text, is_import_library, normalize,
};
use stamp::{Stamp, Stamps};
pub(crate) use walk::{EXTENSIONS, FolderWalk, is_scheme};

use crate::config::{self, Config, EngineOptions, FileSets, NotExercised};

/// In a larger folder, each name is looked for by itself.
const MAX_LISTED_ENTRIES: usize = 20_000;

/// How often a question that waits for a listing checks whether it is still wanted.
const LISTING_POLL: Duration = Duration::from_millis(1);

/// What the editor or the command line says about projects.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct DiskOptions {
    /// The editor's folders.
    pub(crate) roots: Vec<PathBuf>,
    /// The folders that the command line names. A Git repository around one wins over it.
    pub(crate) named_folders: Vec<PathBuf>,
    pub(crate) named_files: Vec<PathBuf>,
    pub(crate) working_folder: Option<PathBuf>,
    /// A relative one starts at the project's root.
    pub(crate) library_paths: Vec<PathBuf>,
    pub(crate) engine: EngineOptions,
    pub(crate) implementation: Option<Implementation>,
    pub(crate) is_run: bool,
    pub(crate) installed_libraries: Option<bool>,
    /// Beside those of `schemeflow.toml`.
    pub(crate) globals: Vec<String>,
    /// In place of those of `schemeflow.toml`, if there are any.
    pub(crate) loaded_together: FileSets,
    pub(crate) not_exercised: Option<NotExercised>,
    /// After those of `schemeflow.toml`.
    pub(crate) indent: Vec<(String, usize)>,
}

/// Something the user should hear of once.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Notice {
    Skipped(String),
    Guessed(PathBuf, String),
    BadConfig(String),
    /// It does no harm, but cannot be what the user meant.
    BadSetting(String),
}

#[derive(Default)]
struct Listing {
    is_started: AtomicBool,
    walk: OnceLock<FolderWalk>,
}

#[derive(Default)]
pub(crate) struct FileSystem {
    options: RwLock<DiskOptions>,
    /// By folder. `None` where there is no configuration file.
    configs: DashMap<PathBuf, Option<Arc<Config>>>,
    listings: DashMap<PathBuf, Arc<Listing>>,
    /// Roots that nothing marks as a project. They may be as large as `/tmp`, so they are searched less deeply.
    guessed_roots: DashSet<PathBuf>,
    /// The library paths that have been looked for.
    tried_paths: DashSet<PathBuf>,
    names: PathNames,
    of_machine: OnceLock<Vec<Installation>>,
    /// Kept only by a server.
    stamps: Option<Stamps>,
    notices: Mutex<Vec<Notice>>,
}

/// What differs on disk from what was read.
#[derive(Default)]
pub(crate) struct DiskChanges {
    pub(crate) files: Vec<PathBuf>,
    /// Some listing has been brought up to date, and differs.
    relisted: bool,
}

impl DiskChanges {
    pub(crate) fn is_empty(&self) -> bool {
        self.files.is_empty() && !self.relisted
    }
}

impl FileSystem {
    pub(crate) fn new(options: DiskOptions) -> Self {
        Self { options: options.into(), ..Self::default() }
    }

    /// One that can tell what has changed.
    pub(crate) fn watched() -> Self {
        Self { stamps: Some(Stamps::default()), ..Self::default() }
    }

    pub(crate) fn options(&self) -> DiskOptions {
        self.options.read().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub(crate) fn set_options(&self, options: DiskOptions, host: &mut Host) {
        if options != self.options() {
            options
                .roots
                .iter()
                .filter(|root| is_no_project(root))
                .for_each(|root| _ = self.guessed_roots.insert(root.clone()));
            *self.options.write().unwrap_or_else(PoisonError::into_inner) = options;
            host.projects_changed();
        }
    }

    pub(crate) fn take_notices(&self) -> Vec<Notice> {
        std::mem::take(&mut self.notices.lock().unwrap_or_else(PoisonError::into_inner))
    }

    fn notify(&self, notices: impl IntoIterator<Item = Notice>) {
        self.notices.lock().unwrap_or_else(PoisonError::into_inner).extend(notices);
    }

    /// The configuration in a folder, or in the nearest one above it.
    pub(crate) fn config(&self, folder: &Path) -> Option<Arc<Config>> {
        folder.ancestors().find_map(|folder| {
            let known = self.configs.get(folder).map(|known| known.clone());
            known.unwrap_or_else(|| self.configs.entry(folder.to_owned()).or_insert_with(|| self.load(folder)).clone())
        })
    }

    fn load(&self, folder: &Path) -> Option<Arc<Config>> {
        let path = folder.join(config::FILE_NAME);
        let text = self.read(&path);
        (text.is_ok() || path.exists()).then(|| {
            let config = Config::new(folder, text.as_deref().map_err(String::clone));
            self.notify(config.problem.clone().map(Notice::BadConfig));
            Arc::new(config)
        })
    }

    pub(crate) fn walk(&self, folder: &Path) -> FolderWalk {
        walk::walk(folder, self.config(folder), self.guessed_roots.contains(folder))
    }

    fn listed<T>(&self, folder: &Path, poll: &dyn Fn(), take: impl Fn(&FolderWalk) -> T) -> T {
        let listing = self.listings.entry(folder.to_owned()).or_default().clone();
        // On a thread of its own, so that an edit neither waits for the walk nor makes it start again.
        if !listing.is_started.swap(true, Ordering::Relaxed) {
            let (config, is_guessed) = (self.config(folder), self.guessed_roots.contains(folder));
            let (folder, listing, waiting) = (folder.to_owned(), listing.clone(), std::thread::current());
            let fill = move || {
                listing.walk.get_or_init(|| walk::walk(&folder, config.clone(), is_guessed));
                waiting.unpark();
            };
            if std::thread::Builder::new().spawn(fill.clone()).is_err() {
                fill();
            }
        }
        loop {
            if let Some(walk) = listing.walk.get() {
                return take(walk);
            }
            poll();
            std::thread::park_timeout(LISTING_POLL);
        }
    }

    /// Says once that a library path leads to no folder.
    fn try_library_path(&self, path: &Path) {
        if !self.tried_paths.contains(path) && self.tried_paths.insert(path.to_owned()) && !path.is_dir() {
            self.notify([Notice::BadSetting(format!(
                "{}: this library path is not a folder that exists",
                path.display()
            ))]);
        }
    }

    fn root_without_config(&self, file: &Path, options: &DiskOptions) -> Option<PathBuf> {
        let holds = |folder: &&PathBuf| file.starts_with(folder);
        let outermost =
            |folders: &[PathBuf]| folders.iter().filter(holds).min_by_key(|it| it.as_os_str().len()).cloned();
        let repository = || file.ancestors().skip(1).find(|folder| folder.join(".git").exists()).map(Path::to_owned);
        outermost(&options.roots).or_else(repository).or_else(|| outermost(&options.named_folders)).or_else(|| {
            let guess = options.working_folder.as_ref().filter(holds).map(PathBuf::as_path).or(file.parent())?;
            self.guessed_roots.insert(guess.to_owned());
            Some(guess.to_owned())
        })
    }

    /// Looks at everything that was read. It may take a while, and needs no database.
    pub(crate) fn sweep(&self) -> DiskChanges {
        let mut files = self.stamps.as_ref().map(Stamps::changed).unwrap_or_default();
        files.extend(self.names.redirected());
        let listings: Vec<_> = self.listings.iter().map(|entry| (entry.key().clone(), entry.value().clone())).collect();
        let mut relisted = false;
        for (folder, listing) in listings {
            let Some(old) = listing.walk.get() else { continue };
            if old.stamps.iter().any(|(stamp, path)| Stamp::of(path) != *stamp) {
                let walk = self.walk(&folder);
                relisted |= (&walk.files, &walk.build_files) != (&old.files, &old.build_files)
                    || walk.has_native_code != old.has_native_code;
                self.listings.insert(folder, Arc::new(Listing { is_started: true.into(), walk: walk.into() }));
            }
        }
        DiskChanges { files, relisted }
    }

    pub(crate) fn apply(&self, changes: &DiskChanges, host: &mut Host) {
        if changes.relisted {
            host.listings_changed();
        }
        for path in &changes.files {
            // The sweep has seen to the listings.
            if path.is_dir() { self.forget(path, host) } else { self.changed(path, host) }
        }
    }

    fn forget(&self, path: &Path, host: &mut Host) {
        // No question may read between the forgetting here and the host's hearing of it.
        host.trim();
        if self.names.is_redirected(path) {
            self.names.forget_redirected();
            host.names_changed();
        }
        if let Some(stamps) = &self.stamps {
            stamps.forget(path);
        }
        host.file_changed(path);
    }

    /// A file was written, made or deleted.
    pub(crate) fn changed(&self, path: &Path, host: &mut Host) {
        self.forget(path, host);
        let is_config = path.ends_with(config::FILE_NAME);
        if is_config {
            self.configs.clear();
            self.tried_paths.clear();
            host.projects_changed();
        }
        let is_outdated = |folder: &Path, listing: &Listing| {
            let is_listed = listing.walk.get().map(|walk| walk.files.binary_search_by(|it| (**it).cmp(path)).is_ok());
            is_config || path.starts_with(folder) && !(is_scheme(path) && is_listed == Some(path.is_file()))
        };
        let before = self.listings.len();
        self.listings.retain(|folder, listing| !is_outdated(folder, listing));
        if self.listings.len() != before {
            host.listings_changed();
        }
    }
}

impl Disk for FileSystem {
    fn read(&self, path: &Path) -> Result<Arc<str>, String> {
        if !path.is_absolute() {
            return Err("it is not a file on disk".to_owned());
        }
        if let Some(stamps) = &self.stamps {
            stamps.record(path);
        }
        if is_import_library(path) {
            let text = read_bytes(path).ok().and_then(|bytes| import_library_text(&bytes));
            return text.map(Arc::from).ok_or_else(|| "it is not an import library".to_owned());
        }
        let Decoded { text, guess } = read_file(path)?;
        self.notify(guess.map(|guess| Notice::Guessed(path.to_owned(), guess)));
        Ok(text.into())
    }

    fn list(&self, folder: &Path, poll: &dyn Fn()) -> Arc<[PathBuf]> {
        self.listed(folder, poll, |walk| {
            self.notify(walk.skipped.iter().cloned().map(Notice::Skipped));
            walk.files.clone()
        })
    }

    fn build_files(&self, folder: &Path, poll: &dyn Fn()) -> Arc<[PathBuf]> {
        self.listed(folder, poll, |walk| walk.build_files.clone())
    }

    fn has_native_code(&self, folder: &Path, poll: &dyn Fn()) -> bool {
        self.listed(folder, poll, |walk| walk.has_native_code)
    }

    fn follow(&self, path: &Path) -> PathBuf {
        follow(path)
    }

    fn name(&self, path: &Path) -> PathBuf {
        self.names.of(path, || {
            let DiskOptions { roots, named_folders, working_folder, .. } = self.options();
            roots.into_iter().chain(named_folders).chain(working_folder).collect()
        })
    }

    fn entries(&self, folder: &Path) -> Option<Vec<OsString>> {
        if let Some(stamps) = &self.stamps {
            stamps.record(folder);
        }
        match folder.read_dir() {
            Ok(entries) => entries
                .take(MAX_LISTED_ENTRIES + 1)
                .map(|entry| Some(entry.ok()?.file_name()))
                .collect::<Option<Vec<_>>>()
                .filter(|all| all.len() <= MAX_LISTED_ENTRIES),
            Err(error) => matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::NotADirectory).then(Vec::new),
        }
    }

    fn installations(&self, root: Option<&Path>) -> Vec<Installation> {
        installed::installations(root, self.of_machine.get_or_init(|| installed::of_machine(|it| self.name(it))))
    }

    fn project(&self, file: &Path) -> Project {
        let options = self.options();
        let packages_root = installed::installing_root(file);
        if let Some(home) = installed::home_of(file, || self.installations(packages_root), &options) {
            return Project {
                reads_installed: true,
                is_installed: true,
                packages_root: packages_root.map(Path::to_owned),
                implementation: home.serves.first().copied().flatten(),
                ..Project::default()
            };
        }
        // A buffer with no file belongs to the first folder.
        let home = options.roots.first().or(options.working_folder.as_ref());
        let file = if file.is_absolute() { Some(file.to_owned()) } else { home.map(|home| home.join("-")) };
        let config = file.as_deref().and_then(Path::parent).and_then(|folder| self.config(folder));
        let root =
            config.as_ref().map(|it| it.root.clone()).or_else(|| self.root_without_config(file.as_ref()?, &options));
        let config = config.unwrap_or_default();

        let from_root = |path: &PathBuf| follow(&root.as_deref().unwrap_or(Path::new("")).join(path));
        let given = options.library_paths.iter().map(from_root).filter(|path| path.is_absolute());
        let other_roots =
            options.roots.iter().filter(|other| root.as_ref().is_none_or(|root| !other.starts_with(root)));
        let stated = given.chain(config.library_paths.iter().cloned()).inspect(|path| self.try_library_path(path));
        let sets = if options.loaded_together.is_empty() { &config.loaded_together } else { &options.loaded_together };
        let below_root = file.as_ref().zip(root.as_ref()).and_then(|(file, root)| file.strip_prefix(root).ok());
        Project {
            reads_installed: !options.is_run
                && options.installed_libraries.or(config.installed_libraries) != Some(false),
            is_installed: false,
            packages_root: root.clone(),
            library_paths: stated.chain(other_roots.cloned()).collect(),
            loaded_with: below_root.map(|path| sets.holding(path)).unwrap_or_default(),
            globals: [&config.globals[..], &options.globals].concat(),
            is_run: options.is_run,
            root,
            settings: options.engine.over(&config.engine),
            implementation: options.implementation.or(config.implementation),
            not_exercised: options.not_exercised.or(config.not_exercised).map(Into::into),
            severities: config.severities.clone(),
            indent: [&config.indent[..], &options.indent].concat(),
        }
    }
}

/// An editor that finds no project may send the home folder, or one above it, as the root.
fn is_no_project(root: &Path) -> bool {
    std::env::home_dir().is_some_and(|home| home.starts_with(root))
        && [config::FILE_NAME, ".git"].iter().all(|marker| !root.join(marker).exists())
}

/// The path without `.` and `..`. After a link, `..` does not undo the step before it, so only the file system can say
/// where it leads.
pub(crate) fn follow(path: &Path) -> PathBuf {
    let normal = normalize(path);
    let Some(climb) = path.ancestors().find(|part| part.ends_with("..")) else { return normal };
    let real = canonicalize(climb).ok().filter(|real| canonicalize(normalize(climb)).ok().as_ref() != Some(real));
    real.zip(path.strip_prefix(climb).ok()).map_or(normal, |(real, rest)| normalize(&real.join(rest)))
}
