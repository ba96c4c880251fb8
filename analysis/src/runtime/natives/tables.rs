//! Hash tables. They list their entries in the order of insertion, until one is removed.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};
use smallvec::{SmallVec, smallvec};

use super::{ConcreteValue, Result, Runtime};
use crate::runtime::fault::Fault;
use crate::runtime::heap::Blob;

/// How many parts of a key are hashed. It also ends the walk of a circular one.
const MAX_HASHED_PARTS: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Keys {
    ByIdentity,
    ByContents,
}

impl Keys {
    fn by_identity_if(truth: ConcreteValue) -> Self {
        if truth.is_true() { Self::ByIdentity } else { Self::ByContents }
    }
}

#[derive(Clone)]
pub(crate) struct SchemeTable {
    /// The `(key . value)` pairs, each with the hash it is indexed under.
    entries: Vec<(ConcreteValue, u64)>,
    /// The positions in `entries` for each hash.
    index: FxHashMap<u64, SmallVec<[u32; 2]>>,
    pub(crate) equivalence: ConcreteValue,
    keys: Keys,
    /// Some hash depends on where a key is.
    hashes_addresses: bool,
    /// The collector has since moved such keys, or `keys` has changed.
    pub(crate) is_stale: bool,
    /// The most entries that have had one hash.
    pub(crate) most_alike: usize,
}

impl SchemeTable {
    pub(crate) fn len(&self) -> usize {
        self.entries.len()
    }

    pub(crate) fn is_by_identity(&self) -> bool {
        self.keys == Keys::ByIdentity
    }

    pub(crate) fn entries(&self) -> Vec<ConcreteValue> {
        self.entries.iter().map(|&(entry, _)| entry).collect()
    }

    pub(crate) fn clear(&mut self) {
        // Emptying the index in place would take as long as it ever was.
        (self.entries, self.index, self.most_alike) = Default::default();
    }

    pub(in crate::runtime) fn forward(&mut self, mut forward: impl FnMut(ConcreteValue) -> ConcreteValue) {
        self.equivalence = forward(self.equivalence);
        self.entries.iter_mut().for_each(|(entry, _)| *entry = forward(*entry));
        self.is_stale |= self.hashes_addresses;
    }

    fn positions(&self, hash: u64) -> impl Iterator<Item = usize> {
        self.index.get(&hash).into_iter().flatten().map(|&position| position as usize)
    }

    fn push(&mut self, entry: ConcreteValue, hash: u64) {
        let alike = self.index.entry(hash).or_default();
        alike.push(self.entries.len() as u32);
        self.most_alike = self.most_alike.max(alike.len());
        self.entries.push((entry, hash));
    }

    fn pop(&mut self, position: usize) -> (ConcreteValue, u64) {
        let (entry, hash) = self.entries[position];
        let positions = self.index.entry(hash).or_default();
        positions.retain(|&mut own| own as usize != position);
        if positions.is_empty() {
            self.index.remove(&hash);
        }
        (entry, hash)
    }

    fn remove(&mut self, position: usize) {
        let last = self.entries.len() - 1;
        self.pop(position);
        if position != last {
            let (_, hash) = self.pop(last);
            self.index.entry(hash).or_default().push(position as u32);
        }
        self.entries.swap_remove(position);
    }
}

impl Runtime {
    pub(crate) fn new_table(&mut self, equivalence: ConcreteValue, by_identity: ConcreteValue) -> ConcreteValue {
        let keys = Keys::by_identity_if(by_identity);
        let (entries, index) = Default::default();
        let table =
            SchemeTable { entries, index, equivalence, keys, hashes_addresses: false, is_stale: false, most_alike: 0 };
        ConcreteValue::Table(self.heap.add_blob(Blob::Table(Box::new(table))))
    }

    /// In Guile, it is the procedure and not the table that says how keys are compared.
    pub(crate) fn rekeyed(&mut self, value: ConcreteValue, by_identity: ConcreteValue) -> Result<ConcreteValue> {
        let (table, keys) = (self.table_mut(value)?, Keys::by_identity_if(by_identity));
        table.is_stale |= std::mem::replace(&mut table.keys, keys) != keys;
        Ok(value)
    }

    pub(crate) fn table(&self, value: ConcreteValue) -> Result<&SchemeTable> {
        if let ConcreteValue::Table(id) = value
            && let Blob::Table(table) = self.heap.blob(id)
        {
            return Ok(table);
        }
        Err(Fault::expected("a hash table", value))
    }

    pub(crate) fn table_mut(&mut self, value: ConcreteValue) -> Result<&mut SchemeTable> {
        if let ConcreteValue::Table(id) = value
            && let Blob::Table(table) = self.heap.blob_mut(id)
        {
            return Ok(table);
        }
        Err(Fault::expected("a hash table", value))
    }

    /// The key's hash, in a table whose index is up to date.
    fn hash_for(&mut self, table: ConcreteValue, key: ConcreteValue) -> Result<(u64, bool)> {
        if std::mem::take(&mut self.table_mut(table)?.is_stale) {
            let entries = self.table(table)?.entries();
            self.table_mut(table)?.clear();
            entries.into_iter().try_for_each(|entry| self.table_add(table, entry))?;
        }
        let (mut by_address, keys) = (false, self.table(table)?.keys);
        let hash = self.hash(key, keys, |value, hasher| match value {
            ConcreteValue::Symbol(symbol) => symbol.hash(hasher),
            ConcreteValue::String(id)
            | ConcreteValue::Bytevector(id)
            | ConcreteValue::Port(id)
            | ConcreteValue::Table(id) => id.hash(hasher),
            _ => {
                by_address = true;
                value.address().hash(hasher);
            }
        });
        Ok((hash, by_address))
    }

    pub(crate) fn table_entry(&mut self, table: ConcreteValue, key: ConcreteValue) -> Result<Option<ConcreteValue>> {
        let (hash, _) = self.hash_for(table, key)?;
        let table = self.table(table)?;
        let same = if table.keys == Keys::ByIdentity { Self::eqv } else { Self::equal };
        let mut candidates = table.positions(hash).map(|position| table.entries[position].0);
        Ok(candidates.find(|&entry| self.parts(entry).is_some_and(|(own, _)| same(self, own, key))))
    }

    pub(crate) fn table_add(&mut self, table: ConcreteValue, entry: ConcreteValue) -> Result<()> {
        let (hash, by_address) = self.hash_for(table, self.pair(entry)?.0)?;
        let table = self.table_mut(table)?;
        table.hashes_addresses |= by_address;
        table.push(entry, hash);
        Ok(())
    }

    pub(crate) fn table_remove(&mut self, table: ConcreteValue, entry: ConcreteValue) -> Result<()> {
        let (hash, _) = self.hash_for(table, self.pair(entry)?.0)?;
        let table = self.table_mut(table)?;
        // A key that was changed after it went in is no longer where its hash says.
        let found = table.positions(hash).chain(0..table.len()).find(|&position| table.entries[position].0 == entry);
        found.into_iter().for_each(|position| table.remove(position));
        Ok(())
    }

    pub(crate) fn table_parts(&self, table: ConcreteValue, path: &str) -> Result<Vec<ConcreteValue>> {
        self.table(table)?.entries().into_iter().map(|entry| self.follow(entry, path)).collect()
    }

    pub(crate) fn first_visit(&mut self, visited: ConcreteValue, value: ConcreteValue) -> Result<bool> {
        let is_new = self.table_entry(visited, value)?.is_none();
        if is_new {
            let entry = self.cons(value, ConcreteValue::Null);
            self.table_add(visited, entry)?;
        }
        Ok(is_new)
    }

    /// For the arguments `value [bound]`. Where and when a value was made is left out, so that a replay agrees.
    pub(crate) fn hash_code(&self, arguments: &[ConcreteValue], keys: Keys) -> Result<i64> {
        let hash_name = |value, hasher: &mut FxHasher| {
            if let ConcreteValue::Symbol(symbol) = value {
                self.name(symbol).hash(hasher);
            }
        };
        let code = (self.hash(arguments[0], keys, hash_name) >> 32) as i64;
        match arguments.get(1) {
            Some(&ConcreteValue::Integer(bound)) if bound > 0 => Ok(code % bound),
            Some(&bound @ ConcreteValue::Integer(_)) => Err(Fault::expected("a bound above zero", bound)),
            _ => Ok(code),
        }
    }

    fn hash(&self, key: ConcreteValue, keys: Keys, mut hash_identity: impl FnMut(ConcreteValue, &mut FxHasher)) -> u64 {
        let mut hasher = FxHasher::default();
        let mut pending: SmallVec<[ConcreteValue; 8]> = smallvec![key];
        for _ in 0..MAX_HASHED_PARTS {
            let Some(value) = pending.pop() else { break };
            std::mem::discriminant(&value).hash(&mut hasher);
            match (value, keys) {
                (ConcreteValue::Pair(pair), Keys::ByContents) => {
                    pending.extend([1, 0].map(|index| self.heap.cell(pair, index)))
                }
                (ConcreteValue::Vector(vector), Keys::ByContents) => {
                    pending.extend(self.heap.block(vector).iter().copied().take(MAX_HASHED_PARTS).rev());
                }
                (ConcreteValue::String(_), Keys::ByContents) => self.chars(value).ok().hash(&mut hasher),
                (ConcreteValue::Bytevector(_), Keys::ByContents) => self.bytes(value).ok().hash(&mut hasher),
                (
                    ConcreteValue::Symbol(_)
                    | ConcreteValue::String(_)
                    | ConcreteValue::Bytevector(_)
                    | ConcreteValue::Port(_)
                    | ConcreteValue::Table(_),
                    _,
                ) => hash_identity(value, &mut hasher),
                (ConcreteValue::Integer(integer), _) => integer.hash(&mut hasher),
                (ConcreteValue::Char(char), _) => char.hash(&mut hasher),
                _ if value.address().is_some() => hash_identity(value, &mut hasher),
                _ => {
                    let real = self.number(value).ok().map(|number| number.to_f64());
                    real.filter(|real| !real.is_nan()).map(f64::to_bits).hash(&mut hasher);
                }
            }
        }
        hasher.finish()
    }
}
