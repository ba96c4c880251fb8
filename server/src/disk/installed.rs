//! Finds the folders of installed libraries by looking, and runs no program to ask.

use std::env;
use std::path::{Component, Path, PathBuf};
use std::sync::LazyLock;

use schemeflow_analysis::{Home, Installation};

use super::{DiskOptions, follow};

const PREFIXES: [&str; 4] = ["/usr/local", "/opt/homebrew", "/opt/local", "/usr"];

static OF_MACHINE: LazyLock<Vec<Installation>> = LazyLock::new(|| {
    let mut all: Vec<Installation> = Vec::new();
    for home in Home::all() {
        let prefixes = home.commands.iter().flat_map(|it| prefixes_of(it)).chain(PREFIXES.map(PathBuf::from));
        let usual = prefixes.flat_map(|prefix| home.below_prefix.iter().flat_map(move |it| matching(&prefix, it)));
        for folder in home.variables.iter().flat_map(|it| listed_in(it)).chain(usual) {
            let installation = Installation { folder: follow(&folder), home };
            if folder.is_absolute() && folder.is_dir() && !all.contains(&installation) {
                all.push(installation);
            }
        }
    }
    all
});

fn listed_in(variable: &str) -> Vec<PathBuf> {
    env::var_os(variable).map(|folders| env::split_paths(&folders).collect()).unwrap_or_default()
}

/// The folders above the `bin` that has a program: the profile that links to it, and the package that holds it.
fn prefixes_of(command: &str) -> Vec<PathBuf> {
    let name = Path::new(command).with_extension(env::consts::EXE_EXTENSION);
    let program = listed_in("PATH").into_iter().map(|folder| folder.join(&name)).find(|it| it.is_file());
    let real = program.as_ref().and_then(|it| dunce::canonicalize(it).ok());
    program.into_iter().chain(real).filter_map(|it| Some(it.parent()?.parent()?.to_owned())).collect()
}

/// The latest version first.
fn matching(prefix: &Path, pattern: &str) -> Vec<PathBuf> {
    let Some(start) = pattern.strip_suffix('*') else { return vec![prefix.join(pattern)] };
    let (folder, start) = start.rsplit_once('/').unwrap_or(("", start));
    let entries = follow(&prefix.join(folder)).read_dir().into_iter().flatten().flatten();
    let mut found: Vec<_> =
        entries.filter(|it| it.file_name().to_string_lossy().starts_with(start)).map(|it| it.path()).collect();
    found.sort_by(|one, other| (other.as_os_str().len(), other).cmp(&(one.as_os_str().len(), one)));
    found
}

/// One that is reached through a link is also listed under the folder's own name, which its files may get.
pub(super) fn of_machine(name_of: impl Fn(&Path) -> PathBuf) -> Vec<Installation> {
    let renamed = OF_MACHINE.iter().map(|it| Installation { folder: name_of(&it.folder), home: it.home });
    OF_MACHINE.iter().cloned().chain(renamed.filter(|it| !OF_MACHINE.contains(it))).collect()
}

/// Those of a project's package manager, then the machine's.
pub(super) fn installations(root: Option<&Path>, of_machine: &[Installation]) -> Vec<Installation> {
    let local = Home::all().into_iter().flat_map(|home| {
        home.below_root.iter().filter_map(move |folder| Some(Installation { folder: root?.join(folder), home }))
    });
    local.chain(of_machine.iter().cloned()).collect()
}

/// The root of the project for which a package manager put this file in place.
pub(super) fn installing_root(file: &Path) -> Option<&Path> {
    let mut folders = Home::all().into_iter().flat_map(|home| home.below_root);
    folders.find_map(|local| {
        file.ancestors().find(|it| it.ends_with(local))?.ancestors().nth(Path::new(local).components().count())
    })
}

/// Whose installation has a file, unless the user works on that file: a load path often has the project on it.
pub(super) fn home_of(
    file: &Path,
    all: impl FnOnce() -> Vec<Installation>,
    options: &DiskOptions,
) -> Option<&'static Home> {
    if options.named_files.iter().any(|it| it == file) {
        return None;
    }
    let holder = all().into_iter().find(|it| file.starts_with(&it.folder))?;
    let is_hidden = |part: Component| part.as_os_str().to_string_lossy().starts_with('.');
    let is_within = |own: &PathBuf| own.starts_with(&holder.folder);
    let shows = |own: &PathBuf| holder.folder.strip_prefix(own).is_ok_and(|rest| !rest.components().any(is_hidden));
    let has_file = |own: &&PathBuf| file.starts_with(own);
    let mut chosen = options.roots.iter().chain(&options.named_folders).filter(has_file);
    let is_own = chosen.any(|own| is_within(own) || shows(own))
        || options
            .working_folder
            .iter()
            .filter(has_file)
            .any(|it| is_within(it) || shows(it) && it.join(".git").exists());
    (!is_own).then_some(holder.home)
}
