//! The store, and its collector.
//!
//! Pairs, blocks, environments and frames are runs of cells, allocated in order and collected by copying, breadth
//! first, so the depth of data costs no stack. What has no fixed shape is a blob, which is marked and never moves.

use fixedbitset::FixedBitSet;

use super::natives::SchemeTable;
use super::number::Num;
use super::port::Port;
use super::value::ConcreteValue;

/// The most memory that a program's live data may take.
pub(crate) const MAX_LIVE_BYTES: usize = 1 << 30;
/// The longest vector, string, bytevector or list that one call may make.
pub(super) const MAX_LENGTH: usize = MAX_LIVE_BYTES / CELL_BYTES;

const CELL_BYTES: usize = size_of::<ConcreteValue>();
/// How many cells may be allocated between two collections, at least. They fit a processor's cache.
const MIN_ALLOWANCE: usize = 1 << 14;
/// How many cells of emptied space are kept for the next collection.
const MAX_SPARE: usize = 1 << 22;
/// What an open port counts as, in bytes, so that forgotten files are closed before too many are open.
const PORT_BYTES: usize = 8 << 10;

/// Between two collections, what is made later has a higher address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Address(pub(crate) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct BlobId(pub(super) u32);

impl Address {
    /// An empty block that is both the empty environment and the empty continuation.
    pub(crate) const EMPTY: Self = Self(0);
}

/// An object's address after a collection, given the one before, if it is still live.
pub(crate) type Moves<'a> = &'a dyn Fn(Address) -> Option<Address>;

#[derive(Clone)]
pub(super) enum Blob {
    Free,
    Number(Num),
    Text(Vec<char>),
    Bytes(Vec<u8>),
    Port(Box<Port>),
    Table(Box<SchemeTable>),
}

impl Blob {
    fn cells(&self) -> usize {
        let bytes = match self {
            Self::Free => 0,
            Self::Number(number) => number.bits() as usize / 8,
            Self::Text(chars) => size_of_val(chars.as_slice()),
            Self::Bytes(bytes) => bytes.len(),
            Self::Port(port) => PORT_BYTES.max(port.buffered()),
            Self::Table(table) => 2 * CELL_BYTES * table.len(),
        };
        (bytes + size_of::<Self>()) / CELL_BYTES
    }
}

#[derive(Clone)]
pub(crate) struct Heap {
    cells: Vec<ConcreteValue>,
    /// The space that the last collection emptied, kept while it is small.
    spare: Vec<ConcreteValue>,
    blobs: Vec<Blob>,
    free_blobs: Vec<BlobId>,
    /// The length of `cells` at which to collect. Each new blob brings it nearer.
    limit: usize,
}

impl Heap {
    pub(super) fn new() -> Self {
        let cells = vec![ConcreteValue::Header { length: 0, tag: u32::MAX }];
        Self { cells, spare: Vec::new(), blobs: Vec::new(), free_blobs: Vec::new(), limit: MIN_ALLOWANCE }
    }

    #[inline]
    pub(super) fn add_pair(&mut self, car: ConcreteValue, cdr: ConcreteValue) -> Address {
        let address = Address(self.cells.len() as u32);
        self.cells.extend([car, cdr]);
        address
    }

    /// A block of `first` and then `rest`.
    #[inline]
    pub(super) fn add_block<const N: usize>(
        &mut self,
        tag: u32,
        first: [ConcreteValue; N],
        rest: &[ConcreteValue],
    ) -> Address {
        let address = Address(self.cells.len() as u32);
        self.cells.push(ConcreteValue::Header { length: (N + rest.len()) as u32, tag });
        self.cells.extend(first);
        self.cells.extend(rest.iter().copied());
        address
    }

    pub(super) fn add_blob(&mut self, blob: Blob) -> BlobId {
        self.charge(blob.cells() * CELL_BYTES);
        let id = self.free_blobs.pop().unwrap_or_else(|| {
            self.blobs.push(Blob::Free);
            BlobId(self.blobs.len() as u32 - 1)
        });
        self.blobs[id.0 as usize] = blob;
        id
    }

    /// Counts memory that a blob has taken towards the next collection.
    pub(super) fn charge(&mut self, bytes: usize) {
        self.limit = self.limit.saturating_sub(bytes.div_ceil(CELL_BYTES));
    }

    /// Brings the next collection forward to when this much more is allocated, at the latest.
    pub(crate) fn collect_within(&mut self, bytes: usize) {
        self.limit = self.limit.min(self.cells.len() + bytes / CELL_BYTES);
    }

    /// Cell 0 of a block is its header; a pair has none.
    #[inline]
    pub(super) fn cell(&self, address: Address, index: usize) -> ConcreteValue {
        self.cells[address.0 as usize + index]
    }

    #[inline]
    pub(super) fn cell_mut(&mut self, address: Address, index: usize) -> &mut ConcreteValue {
        &mut self.cells[address.0 as usize + index]
    }

    #[inline]
    pub(crate) fn tag(&self, block: Address) -> u32 {
        match self.cell(block, 0) {
            ConcreteValue::Header { tag, .. } => tag,
            _ => u32::MAX,
        }
    }

    #[inline]
    fn extent(&self, block: Address) -> std::ops::Range<usize> {
        let start = block.0 as usize + 1;
        match self.cell(block, 0) {
            ConcreteValue::Header { length, .. } => start..start + length as usize,
            _ => start..start,
        }
    }

    #[inline]
    pub(crate) fn block(&self, block: Address) -> &[ConcreteValue] {
        &self.cells[self.extent(block)]
    }

    #[inline]
    pub(super) fn block_mut(&mut self, block: Address) -> &mut [ConcreteValue] {
        let extent = self.extent(block);
        &mut self.cells[extent]
    }

    #[inline]
    pub(super) fn blob(&self, id: BlobId) -> &Blob {
        &self.blobs[id.0 as usize]
    }

    #[inline]
    pub(super) fn blob_mut(&mut self, id: BlobId) -> &mut Blob {
        &mut self.blobs[id.0 as usize]
    }

    pub(super) fn ports(&mut self) -> impl Iterator<Item = &mut Port> {
        self.blobs.iter_mut().filter_map(|blob| if let Blob::Port(port) = blob { Some(&mut **port) } else { None })
    }

    /// About what a copy takes, garbage included.
    pub(super) fn bytes(&self) -> usize {
        // A table's index takes more than the collector counts for it.
        let cells = |blob: &Blob| blob.cells() * if matches!(blob, Blob::Table(_)) { 3 } else { 1 };
        (self.cells.len() + self.blobs.iter().map(cells).sum::<usize>()) * CELL_BYTES
    }

    pub(crate) fn next_address(&self) -> Address {
        Address(self.cells.len() as u32)
    }

    #[inline]
    pub(crate) fn is_due(&self) -> bool {
        self.cells.len() >= self.limit
    }

    /// Whether these frames and their environments alone pass the limit. If so, no collection is due for a while: it
    /// would take as much memory again, only to say the same.
    pub(super) fn is_filled_by(&mut self, mut kont: Address) -> bool {
        if self.cells.len() <= MAX_LENGTH {
            return false;
        }
        let (mut counted, mut cells) = (FixedBitSet::with_capacity(self.cells.len()), 0);
        while let Some(&ConcreteValue::Link { env, kont: beneath }) = self.block(kont).first() {
            let blocks = [kont, env].into_iter().filter(|block| !counted.put(block.0 as usize));
            cells += blocks.map(|block| self.extent(block).len() + 1).sum::<usize>();
            kont = beneath;
        }
        if cells > MAX_LENGTH {
            self.limit = self.cells.len() + MAX_LENGTH / 2;
        }
        cells > MAX_LENGTH
    }

    /// Keeps what the roots reach, updates them, and says how many bytes are live, unless the system has no room to
    /// go on. `follow` may ask where an object went.
    pub(super) fn collect<'r>(
        &mut self,
        roots: impl Iterator<Item = &'r mut ConcreteValue>,
        follow: impl FnOnce(Moves),
    ) -> Option<usize> {
        let from = std::mem::replace(&mut self.cells, std::mem::take(&mut self.spare));
        let marked = vec![false; self.blobs.len()];
        let mut copier = Collector { from, to: &mut self.cells, marked, tables: Vec::new() };
        copier.block(Address::EMPTY);
        roots.for_each(|root| *root = copier.forward(*root));
        let mut scanned = 0;
        loop {
            while scanned < copier.to.len() {
                let value = copier.forward(copier.to[scanned]);
                copier.to[scanned] = value;
                scanned += 1;
            }
            let Some(id) = copier.tables.pop() else { break };
            if let Blob::Table(table) = &mut self.blobs[id.0 as usize] {
                table.forward(|value| copier.forward(value));
            }
        }
        let Collector { mut from, marked, .. } = copier;
        follow(&|old| if let ConcreteValue::Moved(new) = from[old.0 as usize] { Some(new) } else { None });
        if from.capacity() <= MAX_SPARE {
            from.clear();
            self.spare = from;
        } else {
            drop(from);
        }
        let live = self.cells.len() + self.sweep(&marked);
        let allowance = (2 * live).clamp(MIN_ALLOWANCE, MAX_LENGTH / 2);
        self.limit = self.cells.len() + allowance;
        // The next collection could not report a refusal, so its space is asked for now.
        let has_room = self.cells.try_reserve_exact(allowance + MIN_ALLOWANCE).is_ok()
            && self.spare.try_reserve_exact(self.limit + MIN_ALLOWANCE).is_ok();
        if !has_room {
            self.limit = 0;
        }
        has_room.then_some(live * CELL_BYTES)
    }

    /// Frees the unmarked blobs, and gives the size of the others in cells.
    fn sweep(&mut self, marked: &[bool]) -> usize {
        self.blobs.truncate(marked.iter().rposition(|&is_marked| is_marked).map_or(0, |last| last + 1));
        self.free_blobs.clear();
        let mut live = 0;
        for (index, blob) in self.blobs.iter_mut().enumerate().rev() {
            if marked[index] {
                live += blob.cells();
            } else {
                *blob = Blob::Free;
                self.free_blobs.push(BlobId(index as u32));
            }
        }
        live
    }
}

struct Collector<'h> {
    from: Vec<ConcreteValue>,
    to: &'h mut Vec<ConcreteValue>,
    marked: Vec<bool>,
    /// Marked, with entries still to copy.
    tables: Vec<BlobId>,
}

impl Collector<'_> {
    #[inline]
    fn forward(&mut self, value: ConcreteValue) -> ConcreteValue {
        match value {
            ConcreteValue::Pair(address) => ConcreteValue::Pair(self.copy(address, 2)),
            ConcreteValue::Vector(address) => ConcreteValue::Vector(self.block(address)),
            ConcreteValue::Record(address) => ConcreteValue::Record(self.block(address)),
            ConcreteValue::Promise(address) => ConcreteValue::Promise(self.block(address)),
            ConcreteValue::Condition(address) => ConcreteValue::Condition(self.block(address)),
            ConcreteValue::Values(address) => ConcreteValue::Values(self.block(address)),
            ConcreteValue::Thunk(address) => ConcreteValue::Thunk(self.block(address)),
            ConcreteValue::Closure(lambda, env) => ConcreteValue::Closure(lambda, self.block(env)),
            ConcreteValue::Continuation(site, kont) => ConcreteValue::Continuation(site, self.block(kont)),
            ConcreteValue::Outer(env) => ConcreteValue::Outer(self.block(env)),
            ConcreteValue::Link { env, kont } => ConcreteValue::Link { env: self.block(env), kont: self.block(kont) },
            ConcreteValue::BigInteger(id)
            | ConcreteValue::OtherNumber(id)
            | ConcreteValue::String(id)
            | ConcreteValue::Bytevector(id)
            | ConcreteValue::Port(id) => {
                self.marked[id.0 as usize] = true;
                value
            }
            ConcreteValue::Table(id) => {
                if !std::mem::replace(&mut self.marked[id.0 as usize], true) {
                    self.tables.push(id);
                }
                value
            }
            _ => value,
        }
    }

    #[inline]
    fn block(&mut self, address: Address) -> Address {
        match self.from[address.0 as usize] {
            ConcreteValue::Header { length, .. } => self.copy(address, length as usize + 1),
            _ => self.copy(address, 1),
        }
    }

    #[inline]
    fn copy(&mut self, address: Address, cells: usize) -> Address {
        let start = address.0 as usize;
        if let ConcreteValue::Moved(moved) = self.from[start] {
            return moved;
        }
        let moved = Address(self.to.len() as u32);
        self.to.extend_from_slice(&self.from[start..start + cells]);
        self.from[start] = ConcreteValue::Moved(moved);
        moved
    }
}
