//! Abstract continuations.
//!
//! With a finite stack, the frames under a procedure are stored at an address made from the procedure and
//! the time, so returns can mix. With a pushdown stack they are kept by the whole state that the procedure
//! starts in, so each return goes only to the calls that began the same way.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::store::{AbstractAddress, AbstractStore, AddressSort};
use super::{AbstractMachine, AbstractState, EnvId};
use crate::core::{BodyId, ExprId, Id, Permissions, dense_id};
use crate::domain::{Atom, Value};
use crate::machine::Resume;

dense_id!(KontId, ContextId);

impl KontId {
    pub(super) const HALT: Self = Self(0);
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Kont {
    Halt,
    Frame {
        resume: Resume,
        env: EnvId,
        operands: Box<[Value]>,
        marks: Permissions,
        below: KontId,
    },
    /// Any continuation that the store has at this address.
    Stored(AbstractAddress),
    /// Any caller of this context.
    Context(ContextId),
}

/// How a procedure starts.
#[derive(PartialEq, Eq, Hash)]
struct ContextKey {
    env: EnvId,
    marks: Permissions,
    /// Without stored frames: they mention contexts, and there would be no end of either.
    store: AbstractStore,
    /// What the frames below keep alive, sorted.
    roots: Vec<AbstractAddress>,
}

pub(super) struct StackContext {
    pub(super) callers: Vec<KontId>,
    /// The checkpoints at which it returns.
    pub(super) exits: Vec<usize>,
    pub(super) body: BodyId,
    /// The context of its first caller.
    pub(super) outer: Option<ContextId>,
}

pub(super) struct AbstractStack {
    konts: IndexSet<Kont, FxBuildHasher>,
    contexts: IndexMap<ContextKey, StackContext, FxBuildHasher>,
}

impl AbstractStack {
    pub(super) fn new() -> Self {
        Self { konts: [Kont::Halt].into_iter().collect(), contexts: IndexMap::default() }
    }

    pub(super) fn intern(&mut self, kont: Kont) -> KontId {
        KontId::new(self.konts.insert_full(kont).0)
    }

    pub(super) fn konts(&self) -> impl Iterator<Item = &Kont> {
        self.konts.iter()
    }

    pub(super) fn get(&self, id: KontId) -> &Kont {
        &self.konts[id.index()]
    }

    pub(super) fn context(&mut self, id: ContextId) -> &mut StackContext {
        &mut self.contexts[id.index()]
    }

    pub(super) fn callers(&self, id: ContextId) -> &[KontId] {
        &self.contexts[id.index()].callers
    }

    pub(super) fn roots(&self, id: ContextId) -> &[AbstractAddress] {
        self.contexts.get_index(id.index()).map_or(&[], |(key, _)| &key.roots)
    }

    fn nearest_context(&self, mut kont: KontId) -> Option<ContextId> {
        loop {
            match *self.get(kont) {
                Kont::Frame { below, .. } => kont = below,
                Kont::Context(context) => return Some(context),
                Kont::Halt | Kont::Stored(_) => return None,
            }
        }
    }

    /// The procedures that wait on this continuation, innermost first.
    pub(super) fn active_bodies(&self, kont: KontId) -> impl Iterator<Item = BodyId> {
        let contexts = std::iter::successors(self.nearest_context(kont), |id| self.contexts[id.index()].outer);
        contexts.map(|id| self.contexts[id.index()].body)
    }
}

impl AbstractMachine<'_, '_> {
    /// Puts the continuation in the store, and gives the continuation that points there.
    pub(super) fn store_frames(&mut self, site: ExprId, time: super::TimeId, kont: KontId) -> AbstractAddress {
        let (address, frames) =
            (AbstractAddress::frames(site, time), self.shared.universe.value_of(Atom::Frames(kont.0)));
        self.allocate_cell(address, frames, true);
        address
    }

    /// Gives the frames that a call has just pushed an address, so that the stack stays finite.
    pub(super) fn allocate_frames(&mut self, state: &mut AbstractState, body: BodyId) {
        let caller = state.kont;
        if !matches!(self.stack.get(caller), Kont::Frame { .. }) {
            return;
        }
        if !self.options.is_pushdown {
            let address = self.store_frames(self.layout.bodies[body].root, self.time_of(state.env), caller);
            state.kont = self.stack.intern(Kont::Stored(address));
            return;
        }
        let mut key =
            ContextKey { env: state.env, marks: state.marks, store: AbstractStore::default(), roots: Vec::new() };
        // Where paths are joined, so are the levels of a recursion, or each would start in a store of its own.
        let is_joined = self.options.joins_paths && self.stack.active_bodies(caller).any(|active| active == body);
        if !self.options.is_global && !is_joined {
            let entries =
                self.store.entries.iter().filter(|entry| !matches!(entry.address.sort(), AddressSort::Frames));
            key.store.entries = entries.copied().collect();
            self.spent += key.store.entries.len() as u64;
        }
        if self.options.collects {
            key.roots = self.stack_roots(caller);
        }
        let outer = self.stack.nearest_context(caller);
        let entry = self.stack.contexts.entry(key);
        let id = ContextId::new(entry.index());
        let context = entry.or_insert(StackContext { callers: Vec::new(), exits: Vec::new(), body, outer });
        self.spent += context.callers.len() as u64 / 8;
        if !context.callers.contains(&caller) {
            context.callers.push(caller);
            for exit in context.exits.clone() {
                self.return_from(exit, caller);
            }
        }
        state.kont = self.stack.intern(Kont::Context(id));
    }
}
