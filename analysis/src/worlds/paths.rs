//! Which of a project's files a string may name, when we do not know the folder that it starts from.

use std::borrow::Cow;
use std::path::Path;

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

/// With more files of one name equally near, a string names none of them.
const MAX_NAMESAKES: usize = 8;

/// Extensions that a loader may be given in place of the source's.
const CODE_EXTENSIONS: [&str; 12] = ["scm", "ss", "sls", "sld", "sch", "sps", "so", "go", "com", "bin", "o1", "import"];

pub(super) struct Paths<'p> {
    /// In order.
    all: Vec<&'p Path>,
    by_stem: FxHashMap<Cow<'p, str>, Vec<usize>>,
}

pub(super) fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

/// macOS takes `é` as one character and as `e` with an accent for the same name, and may list either.
pub(crate) fn composed(name: &str) -> Cow<'_, str> {
    if name.is_ascii() { name.into() } else { name.nfc().collect() }
}

fn stem(name: &str) -> Cow<'_, str> {
    let source = name.rsplit_once('.').filter(|(_, extension)| CODE_EXTENSIONS.contains(extension));
    composed(source.map_or(name, |(stem, _)| stem))
}

impl<'p> Paths<'p> {
    pub(super) fn new(all: Vec<&'p Path>) -> Self {
        let mut by_stem: FxHashMap<Cow<str>, Vec<usize>> = FxHashMap::default();
        for (index, path) in all.iter().enumerate() {
            by_stem
                .entry(stem(path.file_name().and_then(|it| it.to_str()).unwrap_or_default()))
                .or_default()
                .push(index);
        }
        Self { all, by_stem }
    }

    /// The nearest files whose paths end as `text` does.
    pub(super) fn named(&self, text: &str, from: &Path) -> Vec<usize> {
        let mut parts = text.rsplit(['/', '\\']).take_while(|part| !matches!(*part, "" | "." | ".."));
        let Some(namesakes) = parts.next().and_then(|name| self.by_stem.get(&*stem(name))) else { return Vec::new() };
        let folders: Vec<Cow<str>> = parts.map(composed).collect();
        let fits = |&index: &usize| {
            folder_of(self.all[index])
                .iter()
                .rev()
                .zip(&folders)
                .all(|(own, part)| own.to_str().is_some_and(|own| composed(own) == *part))
        };
        let nearest = match folders[..] {
            [] => self.nearest(namesakes, from).to_vec(),
            _ => self.nearest(&namesakes.iter().copied().filter(fits).collect::<Vec<_>>(), from).to_vec(),
        };
        if nearest.len() > MAX_NAMESAKES { Vec::new() } else { nearest }
    }

    /// Of these files, which are in order, those under the innermost folder around `from` that has any.
    pub(super) fn nearest<'f>(&self, files: &'f [usize], from: &Path) -> &'f [usize] {
        let under = |folder: &Path| self.under(files, folder);
        if files.len() < 2 {
            files
        } else {
            from.ancestors().skip(1).map(under).find(|it| !it.is_empty()).unwrap_or(files)
        }
    }

    pub(super) fn under<'f>(&self, files: &'f [usize], folder: &Path) -> &'f [usize] {
        let later = &files[files.partition_point(|&index| self.all[index] < folder)..];
        &later[..later.partition_point(|&index| self.all[index].starts_with(folder))]
    }
}
