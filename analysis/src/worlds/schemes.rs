//! Which Scheme runs each file: the one that it shows, that the user names, or that the files around it show.

use std::path::Path;

use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::evidence::{FileShape, Writing};
use super::notes::manifest_of;
use super::paths::folder_of;
use super::project::{Needs, ProjectEvidence, Vocabulary};
use super::{Dialect, Scheme};
use crate::implementations::{Implementation, Quirks};

/// A folder has an implementation if one in this many of its files show some.
const MIN_SHOWN_SHARE: usize = 5;
/// It is a single one unless one in this many of those show another.
const MIN_RIVAL_SHARE: usize = 4;
/// A file shows an implementation by having this many names that only it supplies.
const MIN_TELLING_NAMES: usize = 2;
const MIN_BASELESS_LIBRARIES: usize = 3;

/// Those whose names we can list, and that run a file with no line to say so.
const SUPPLIERS: [Implementation; 5] =
    [Implementation::Mit, Implementation::Guile, Implementation::Chez, Implementation::Chicken, Implementation::Gambit];

/// The implementations that a line of shell or of a Makefile runs.
pub(super) fn commands_in(line: &str) -> impl Iterator<Item = Implementation> {
    let words = line.split(|c: char| !c.is_ascii_alphanumeric() && !"-./".contains(c));
    let is_chez = ["scheme --script", "scheme --program", "scheme --libdirs", "scheme -q"].map(|it| line.contains(it));
    let owner = |word: &str| {
        let name = word.rsplit('/').next()?.trim_end_matches(|c: char| !c.is_ascii_alphabetic());
        Implementation::listing(&name.to_ascii_lowercase(), |it| it.commands)
    };
    let by_options = (is_chez.contains(&true) && !line.contains("mit-scheme")).then_some(Implementation::Chez);
    words.filter_map(owner).chain(by_options)
}

/// Whether a script's header runs it with some Scheme.
pub fn runs_scheme(header: &str) -> bool {
    let is_scheme = |word: &str| word.contains("scheme") || word.ends_with("scsh") || word.ends_with("kawa");
    let first = header.lines().next().unwrap_or_default().trim_start_matches("#!");
    // A shell script is Scheme only if its commands are hidden in a comment.
    commands_in(header).next().is_some() || first.split_ascii_whitespace().take(2).any(is_scheme)
}

/// What files and notes show.
#[derive(Clone, Default)]
struct Tally {
    files: usize,
    shown: Vec<(Implementation, usize)>,
    /// What the notes in the folder itself name, and one of those notes.
    noted: Vec<(Implementation, String)>,
}

pub(super) struct Schemes<'p> {
    project: &'p ProjectEvidence<'p>,
    needs: &'p [Needs<'p>],
    /// By folder, with all that is under it.
    tallies: FxHashMap<&'p Path, Tally>,
    own: Vec<Option<(Implementation, SmolStr)>>,
    baseless: usize,
}

/// Whether it has only libraries, and they import no standard one.
fn is_baseless(writing: &Writing) -> bool {
    writing.shape == FileShape::Library && !writing.imports_standard && writing.shown.is_none()
}

impl Scheme {
    pub(super) fn new(implementation: Option<Implementation>, writing: &Writing, reason: String) -> Self {
        let has = |quirks| implementation.is_some_and(|own| own.has(quirks));
        let is_importing =
            writing.shape == FileShape::Standard || writing.imports_standard && writing.shape != FileShape::Plain;
        let dialect = match () {
            () if writing.is_foreign || has(Quirks::KEEPS_CORE) && writing.shape != FileShape::Library => {
                Dialect::Foreign
            }
            () if is_importing && writing.shape != FileShape::Module => Dialect::Importing,
            () if has(Quirks::OWN_TOP_LEVEL) => Dialect::Foreign,
            () if matches!(writing.shape, FileShape::Importing | FileShape::Library) => Dialect::Importing,
            () if implementation == Some(Implementation::R6rs) && writing.shown.is_none() => Dialect::Foreign,
            () => Dialect::Importless,
        };
        Self { implementation, dialect, lender: implementation.filter(|_| dialect == Dialect::Importless), reason }
    }

    /// What the file shows, or else what the user names. R6RS leaves the choice open.
    pub(super) fn settled(writing: &Writing, stated: Option<Implementation>) -> Option<Self> {
        let is_r6rs = matches!(writing.shown, Some((Implementation::R6rs, _)));
        let (own, reason) = match (&writing.shown, stated) {
            (Some((own, sign)), _) if !is_r6rs || stated == Some(Implementation::Schemeflow) => {
                (*own, format!("{sign} shows it"))
            }
            (_, stated) => (stated?, "the settings name it".to_owned()),
        };
        Some(Self::new(Some(own), writing, reason))
    }

    /// For a file of which nothing more can be learnt.
    pub(super) fn unsettled(writing: &Writing) -> Self {
        match &writing.shown {
            Some((own, sign)) => Self::new(Some(*own), writing, format!("{sign} shows it")),
            None => Self::new(None, writing, "nothing shows an implementation".to_owned()),
        }
    }
}

impl<'p> Schemes<'p> {
    pub(super) fn new(project: &'p ProjectEvidence<'p>, needs: &'p [Needs<'p>]) -> Self {
        let baseless = project.files().filter(|&file| is_baseless(&project.evidence(file).writing)).count();
        let mut schemes = Self { project, needs, tallies: FxHashMap::default(), own: Vec::new(), baseless };
        schemes.own = project.files().map(|file| schemes.shown_by(file)).collect();
        let root = common_folder(project.entries.iter().map(|entry| entry.path));
        for file in project.files() {
            let name = project.path(file).file_name().and_then(|name| name.to_str()).unwrap_or_default();
            // A module of Racket says nothing of a file without a language.
            let own = schemes.own[file].as_ref().map(|(own, _)| *own).filter(|own| !own.has(Quirks::FILE_MODULES));
            for folder in project.path(file).ancestors().skip(1).take_while(|folder| folder.starts_with(root)) {
                let tally = schemes.tallies.entry(folder).or_default();
                tally.files += 1;
                own.into_iter().for_each(|own| tally.count(own, 1));
            }
            let tally = schemes.tallies.entry(folder_of(project.path(file))).or_default();
            tally.noted.extend(manifest_of(name).map(|own| (own, name.to_owned())));
        }
        for (path, note) in project.notes {
            let name = path.file_name().unwrap_or_default().display().to_string();
            let tally = schemes.tallies.entry(folder_of(path)).or_default();
            tally.noted.extend(note.implementations.iter().map(|&own| (own, name.clone())));
        }
        schemes
    }

    /// The names that it needs and that no file of the project defines.
    fn lacking(&self, file: usize) -> impl Iterator<Item = &'p SmolStr> {
        self.needs[file].all.iter().copied().filter(|name| self.project.definers(name).is_empty())
    }

    /// Those that supply the most of the names that a file lacks, and how many that is.
    fn suppliers(&self, file: usize) -> (Vec<Implementation>, usize) {
        let counts = SUPPLIERS.map(|own| self.lacking(file).filter(|name| own.supplies(name)).count());
        let most = counts.into_iter().max().unwrap_or(0);
        (SUPPLIERS.into_iter().zip(counts).filter(|it| it.1 == most && most > 0).map(|it| it.0).collect(), most)
    }

    fn shown_by(&self, file: usize) -> Option<(Implementation, SmolStr)> {
        let own = self.project.evidence(file).writing.shown.clone();
        let of_part = |part: usize| {
            let (own, _) = self.project.evidence(part).writing.shown.as_ref()?;
            Some((*own, format!("{}, which it loads,", self.project.name(part)).into()))
        };
        let by_parts = || self.project.with_parts(file).into_iter().find_map(of_part);
        let by_names = || {
            let (suppliers, count) = self.suppliers(file);
            let &[own] = &suppliers[..] else { return None };
            let is_telling = |name: &&SmolStr| SUPPLIERS.iter().all(|it| (*it == own) == it.supplies(name));
            let name = self.lacking(file).find(is_telling).filter(|_| count >= MIN_TELLING_NAMES)?;
            Some((own, format!("`{name}`").into()))
        };
        let is_plain = self.project.evidence(file).writing.shape == FileShape::Plain;
        own.or_else(|| if is_plain { by_parts().or_else(by_names) } else { None })
    }

    /// The candidates that the nearest folder with any evidence has, and why.
    fn around(&self, file: usize) -> Option<(Vec<Implementation>, String)> {
        let mut tallies = self.project.path(file).ancestors().skip(1).filter_map(|folder| self.tallies.get(folder));
        let mut last = None;
        let specific = tallies.find_map(|tally| {
            let found = tally.candidates()?;
            last.get_or_insert_with(|| found.clone());
            (found.0 != [Implementation::R6rs]).then_some(found)
        });
        specific.or(last)
    }

    /// `is_program` says that nothing else is known to share its top level.
    pub(super) fn of(&self, file: usize, is_program: bool) -> Scheme {
        let entry = &self.project.entries[file];
        let is_foreign = |part: usize| self.project.evidence(part).writing.is_foreign;
        let mut writing = entry.evidence.writing.clone();
        writing.is_foreign |=
            writing.shape == FileShape::Plain && self.project.with_parts(file).into_iter().any(is_foreign);
        if let Some(scheme) = Scheme::settled(&writing, entry.stated.implementation) {
            return scheme;
        }
        // A program's own names may speak against a candidate: those of our dialect, or of another implementation.
        let is_own_dialect = |own: Implementation| {
            // A file that lacks names may have a standard library's from wherever it has those.
            let Vocabulary { has, is_peculiar } = self.project.vocabulary;
            let is_telling = if self.lacking(file).next().is_some() { is_peculiar } else { has };
            let is_missed = |name: &SmolStr| is_telling(name) && !own.supplies(name);
            own.has(Quirks::OWN_TOP_LEVEL) && entry.evidence.needs.iter().any(is_missed) || own == Implementation::R6rs
        };
        let is_content = is_program && writing.shape == FileShape::Plain && !writing.is_foreign;
        // One library that cannot so much as define a name has forgotten an import. Several have a loader of their own.
        writing.is_foreign |= is_baseless(&writing) && self.baseless >= MIN_BASELESS_LIBRARIES;
        let (suppliers, count) = self.suppliers(file);
        let fits = |&own: &Implementation| {
            !is_content
                || if suppliers.is_empty() {
                    !is_own_dialect(own)
                } else {
                    self.lacking(file).any(|it| own.supplies(it))
                }
        };
        let around = self.around(file).filter(|(candidates, _)| {
            candidates.iter().any(fits) && (candidates.len() == 1 || self.lacking(file).next().is_some())
        });
        let own = self.own[file].clone().filter(|(own, _)| *own != Implementation::R6rs);
        let is_by_names =
            self.project.with_parts(file).iter().all(|&it| self.project.evidence(it).writing.shown.is_none());
        match (own, around) {
            (Some((own, sign)), around) if !is_by_names || around.as_ref().is_none_or(|(it, _)| it.len() > 1) => {
                Scheme::new(Some(own), &writing, format!("{sign} shows it"))
            }
            (_, Some((candidates, reason))) if candidates.len() == 1 => {
                Scheme::new(Some(candidates[0]), &writing, reason)
            }
            (_, Some((_, reason))) if writing.shown.is_none() => {
                Scheme { reason, ..Scheme::unsettled(&Writing { is_foreign: true, ..writing }) }
            }
            _ => {
                let scheme = Scheme::unsettled(&writing);
                let lender = suppliers.into_iter().find(|own| !own.has(Quirks::OWN_TOP_LEVEL));
                match scheme.dialect {
                    Dialect::Importless if lender.is_some() => Scheme { lender, ..scheme },
                    Dialect::Importless if count >= MIN_TELLING_NAMES => {
                        let reason = "it has names that several implementations supply".to_owned();
                        Scheme { dialect: Dialect::Foreign, reason, ..scheme }
                    }
                    _ => scheme,
                }
            }
        }
    }
}

/// Whether some implementation has this name without an import.
pub(super) fn is_supplied_somewhere(name: &str) -> bool {
    let is_keyword = || Implementation::ALL.into_iter().any(|own| own.description().keywords.read(name).is_some());
    SUPPLIERS.into_iter().any(|own| own.supplies(name)) || is_keyword()
}

/// Whether all of them have it.
pub(super) fn is_universal(name: &str) -> bool {
    SUPPLIERS.into_iter().all(|own| own.supplies(name))
}

impl Tally {
    fn count(&mut self, own: Implementation, files: usize) {
        match self.shown.iter_mut().find(|(known, _)| *known == own) {
            Some((_, count)) => *count += files,
            None => self.shown.push((own, files)),
        }
    }

    fn candidates(&self) -> Option<(Vec<Implementation>, String)> {
        let mut all = self.clone();
        let needed = self.files.div_ceil(MIN_SHOWN_SHARE).max(1);
        let mut noted: Vec<Implementation> = self.noted.iter().map(|(own, _)| *own).collect();
        noted.sort_unstable();
        noted.dedup();
        noted.into_iter().for_each(|own| all.count(own, needed));
        if all.shown.iter().map(|(_, count)| count).sum::<usize>() < needed {
            return None;
        }
        if all.shown.len() > 1 {
            all.shown.retain(|(own, _)| *own != Implementation::R6rs);
        }
        let (best, most) = all.shown.iter().copied().max_by_key(|&(_, count)| count)?;
        let total: usize = all.shown.iter().map(|(_, count)| count).sum();
        if (total - most) * MIN_RIVAL_SHARE >= total {
            let titles: Vec<&str> = all.shown.iter().map(|(own, _)| own.title()).collect();
            let reason = format!("the project is written for {}", titles.join(" and "));
            return Some((all.shown.into_iter().map(|(own, _)| own).collect(), reason));
        }
        let note = self.noted.iter().find(|(own, _)| *own == best);
        Some((
            vec![best],
            note.map_or("the files around it show it".to_owned(), |(_, name)| format!("{name} shows it")),
        ))
    }
}

fn common_folder<'p>(mut sorted: impl DoubleEndedIterator<Item = &'p Path>) -> &'p Path {
    let first = sorted.next().unwrap_or(Path::new(""));
    let last = sorted.next_back().unwrap_or(first);
    first.ancestors().skip(1).find(|folder| last.starts_with(folder)).unwrap_or(Path::new(""))
}
