//! Whether a library or file that is not found is a mistake, or only out of sight.

use std::path::Path;

use smol_str::SmolStr;

use super::presence::{contents, find, folded_file_name};
use super::workspace::{index, listing, search_path};
use super::worlds::{notes, writing};
use super::{Db, File};
use crate::expand::{Absence, standard_libraries};
use crate::implementations::{Implementation, LARGE_LIBRARIES, has_word};

/// In a shorter word, only two letters that have changed places show a slip.
const MIN_MISSPELT_LENGTH: usize = 6;

fn is_slip(written: &str, meant: &str) -> bool {
    let letters = |word: &str| {
        let mut letters: Vec<char> = word.chars().collect();
        letters.sort_unstable();
        letters
    };
    let digits = |word: &str| word.matches(char::is_numeric).collect::<String>();
    written.len().abs_diff(meant.len()) <= 1
        && strsim::osa_distance(written, meant) == 1
        && digits(written) == digits(meant)
        && (letters(written) == letters(meant) || written.len().max(meant.len()) >= MIN_MISSPELT_LENGTH - 1)
}

/// Whether a build probably makes a file of this name: a Makefile names it, or there is a template for it.
fn is_generated(db: &dyn Db, root: File, stem: &str) -> bool {
    let has_stem = |name: &str| name.rsplit('/').next().and_then(|name| name.split('.').next()) == Some(stem);
    notes(db, root).iter().any(|(path, note)| {
        path.to_str().is_some_and(has_stem) || note.words.iter().any(|word| word.contains('.') && has_stem(word))
    })
}

pub(super) fn of_library(db: &dyn Db, from: File, name: &[SmolStr]) -> Absence {
    let Some((last, prefix)) = name.split_last() else { return Absence::Unknown };
    let is_standard = matches!(name, [first, second, ..] if first == "scheme" && !has_word(LARGE_LIBRARIES, second))
        && writing(db, from).shown.as_ref().is_none_or(|(own, _)| own.has_feature("r7rs") == Some(true));
    let is_bundled = matches!(name[0].as_str(), "scheme" | "srfi" | "rnrs" | "chibi")
        || Implementation::showing(|it| has_word(it.libraries, &name[0]) || has_word(it.bundled, &name[0])).is_some();
    if is_bundled && !(is_standard && name.len() == 2) {
        return Absence::Bundled;
    }
    let indexes = || search_path(db, from).iter().map(|&folder| index(db, folder));
    let own = || indexes().flat_map(|index| index.libraries.keys());
    if search_path(db, from).first().is_some_and(|&root| !is_standard && is_generated(db, root, last)) {
        return Absence::Unknown;
    }
    let standard =
        standard_libraries().map(|text| text.trim_matches(['(', ')']).split(' ').map(SmolStr::new).collect());
    let is_near = |other: &Vec<SmolStr>| {
        let mut different = name.iter().zip(other).filter(|(own, other)| own != other);
        other.len() == name.len() && different.next().is_some_and(|(a, b)| is_slip(a, b)) && different.next().is_none()
    };
    if let Some(near) = standard.chain(own().cloned()).filter(is_near).min() {
        return Absence::Near(format!("({})", near.join(" ")));
    }
    // If others under the prefix are missing too, it is shared with a package that is not here.
    let is_sibling =
        |other: &&Vec<SmolStr>| !prefix.is_empty() && other.len() == name.len() && other.starts_with(prefix);
    let is_lost = |other: &Vec<SmolStr>| other != name && indexes().all(|index| !index.libraries.contains_key(other));
    let is_shared = || indexes().flat_map(|index| index.importers.keys()).filter(is_sibling).any(is_lost);
    let is_own = own().any(|other| is_sibling(&other)) && !is_shared();
    if is_standard || name[0] == "schemeflow" || is_own { Absence::Certain } else { Absence::Unknown }
}

pub(super) fn of_file(db: &dyn Db, from: File, path: &str) -> Absence {
    let beside = from.path(db).parent().filter(|folder| folder.is_absolute());
    let (Some(beside), Some(&root)) = (beside, search_path(db, from).first()) else { return Absence::Unknown };
    let whole = db.disk().follow(&beside.join(path));
    let (Some(name), Some(folder)) = (whole.file_name().and_then(|name| name.to_str()), whole.parent()) else {
        return Absence::Unknown;
    };
    let stem = |name: &str| name.split('.').next().unwrap_or_default().to_owned();
    let stem_of = |file: &File| file.path(db).file_name().and_then(|name| name.to_str()).map(stem);
    let files = listing(db, root);
    let is_source =
        Path::new(name).extension().is_some_and(|it| it == "scm" || it == "ss" || it == "sld" || it == "rkt");
    let is_in_sight = folder.starts_with(root.path(db)) && !path.starts_with('~');
    // A file of that name elsewhere may be meant, from another working folder.
    if !is_in_sight || is_generated(db, root, &stem(name)) || files.iter().any(|it| stem_of(it) == Some(stem(name))) {
        return Absence::Unknown;
    }
    let mut neighbours = files.iter().filter(|file| file.path(db).parent() == Some(folder)).peekable();
    let is_seen = neighbours.peek().is_some();
    let has_template = find(db, beside, folder).is_some_and(|folder| {
        contents(db, folder).names().any(|other| stem(other) == folded_file_name(stem(name).as_ref()))
    });
    match neighbours.filter_map(stem_of).find(|other| is_slip(&stem(name), other)) {
        _ if has_template => Absence::Unknown,
        Some(near) => {
            let (before, after) = path.rsplit_once(&stem(name)).unwrap_or_default();
            Absence::Near(format!("{:?}", format!("{before}{near}{after}")))
        }
        None if is_seen && (is_source || !name.contains('.')) => Absence::Certain,
        None => Absence::Unknown,
    }
}
