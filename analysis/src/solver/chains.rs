//! Lists by key that share one table, since most keys have a single item.

use std::hash::Hash;

use rustc_hash::FxHashMap;

#[derive(Debug)]
pub(super) struct Chains<K, V> {
    /// For each key, the latest of its links.
    latest: FxHashMap<K, u32>,
    /// An item, and the link before it of the same key.
    links: Vec<(V, Option<u32>)>,
}

impl<K, V> Default for Chains<K, V> {
    fn default() -> Self {
        Self { latest: FxHashMap::default(), links: Vec::new() }
    }
}

impl<K: Hash + Eq, V: Copy> Chains<K, V> {
    pub(super) fn add(&mut self, key: K, item: V) {
        let before = self.latest.insert(key, self.links.len() as u32);
        self.links.push((item, before));
    }

    /// The latest comes first.
    pub(super) fn of(&self, key: K) -> impl Iterator<Item = V> {
        let link = |index: Option<u32>| Some(self.links[index? as usize]);
        std::iter::successors(link(self.latest.get(&key).copied()), move |it| link(it.1)).map(|it| it.0)
    }

    pub(super) fn keys(&self) -> impl Iterator<Item = &K> {
        self.latest.keys()
    }
}
