//! What expanding one library or top level gives.

use std::cell::OnceCell;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::interface::{Exported, Shared, UnitId};
use super::names::Names;
use super::staged::Staged;
use crate::builtins::BuiltinId;
use crate::core::{ExprId, Program, RecordTypeId, VarId};
use crate::findings::Finding;
use crate::source_map::{FileId, Node, SourceMap};

/// Its ids are its own, and its nodes may be anchors: see [`Placer`].
#[derive(Debug)]
pub(crate) struct Unit {
    /// Tells this expansion from every other.
    pub(crate) stamp: u64,
    /// Its own forms only. It has no prelude.
    pub(crate) program: Program,
    pub(crate) map: SourceMap,
    pub(crate) names: Names,
    /// In any of `files`. The reader's own errors are not repeated.
    pub(crate) problems: Vec<Finding>,
    /// Every file that was read, its own first.
    pub(crate) files: Vec<FileId>,
    /// Syntax that we do not know is no error in its files.
    pub(crate) is_lenient: bool,
    /// The libraries that run before it, in order.
    pub(crate) imports: Vec<UnitId>,
    /// Where its own code names those whose interface it read.
    pub(crate) import_sites: Vec<(UnitId, Node)>,
    /// Those of `imports` whose names it knows nothing of, and uses as unknown code would. Only these form cycles.
    pub(crate) unread_imports: Vec<UnitId>,
    /// The libraries that a top level defines.
    pub(crate) libraries: Vec<UnitId>,
    /// Its top-level variables.
    pub(crate) globals: Vec<VarId>,
    /// Those that code which we cannot see is taken not to assign, unless it has their names.
    pub(crate) kept_procedures: FxHashSet<VarId>,
    /// If it may load code that we cannot see: the variables of other units that such code would have names for.
    pub(crate) imported_globals: Vec<Shared>,
    /// In a group, the first form of each file. Sorted.
    pub(crate) restarts: Vec<ExprId>,
    pub(crate) externals: FxHashMap<VarId, External>,
    /// Where it names a builtin, in order, in case some unit assigns that name.
    pub(crate) builtin_references: Vec<ExprId>,
    pub(crate) assigned_builtins: Vec<BuiltinId>,
    /// The type that each variable is the predicate of, and the predicate of each type's parent.
    pub(crate) record_tests: FxHashMap<VarId, RecordTypeId>,
    pub(crate) record_parents: FxHashMap<RecordTypeId, VarId>,
    /// A top level that other files can import.
    pub(crate) is_module: bool,
    pub(crate) is_lazy: bool,
    pub(crate) opening: Opening,
    pub(crate) staged: Staged,
    /// In an input, each form that is there only to mark the next as one for which a transformer has run.
    pub(crate) before_transformed: Vec<ExprId>,
    pub(crate) exported: Exported,
    /// The units that its anchors refer to.
    pub(crate) anchored: Vec<UnitId>,
}

/// What a variable stands for that its unit does not define.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum External {
    Imported(Shared),
    Prelude(SmolStr),
    /// The value of a builtin's name, once something assigns it.
    Builtin(BuiltinId),
    /// The procedure that stands for all unseen code.
    UnseenCode,
    /// The same, for code or names that the program gives as data, as it does to `eval`.
    Evaluation,
    /// The same, where it only asks for a module or for the value of a variable. It has the module if all its
    /// operands are written out.
    Lookup(Option<UnitId>),
    /// The variable that all the inputs to one top level know by this name.
    TopLevel(SmolStr),
    /// The same for an installed library. Like one that is not found, it changes no other unit's variables.
    UnseenCodeOf(UnitId),
}

/// What an importer that we cannot see may do.
#[derive(Debug, Default)]
pub(crate) struct Opening {
    /// It may read these.
    pub(crate) variables: Vec<VarId>,
    /// Opaque forms that stand for its uses of macros, and its assignments.
    pub(crate) forms: Vec<ExprId>,
}

/// Where expanded units are kept.
pub(crate) trait Units {
    fn unit(&self, id: UnitId) -> Arc<Unit>;
}

/// Turns the anchors of one unit into nodes of the files as they now are.
pub(crate) struct Placer<'u> {
    units: &'u dyn Units,
    anchored: Vec<(UnitId, OnceCell<Arc<Unit>>)>,
}

impl<'u> Placer<'u> {
    pub(crate) fn new(unit: &Unit, units: &'u dyn Units) -> Self {
        Self { units, anchored: unit.anchored.iter().map(|&id| (id, Default::default())).collect() }
    }

    #[inline]
    pub(crate) fn node(&self, node: Node) -> Node {
        let Some((source, anchor)) = node.as_anchor() else { return node };
        let (id, source) = &self.anchored[source];
        let first = source.get_or_init(|| self.units.unit(*id));
        let (mut node, mut further) = (first.exported.anchors[anchor], None::<Arc<Unit>>);
        // An imported macro may have written part of an exported one.
        while let Some((source, anchor)) = node.as_anchor() {
            let unit = self.units.unit(further.as_ref().unwrap_or(first).anchored[source]);
            node = further.insert(unit).exported.anchors[anchor];
        }
        node
    }
}

impl External {
    pub(crate) fn reaches_others(&self) -> bool {
        matches!(self, Self::UnseenCode | Self::Evaluation | Self::Lookup(_))
    }
}

impl Unit {
    /// A project keeps all its units, so their tables' spare room adds up.
    pub(super) fn shrink_to_fit(&mut self) {
        self.program.exprs.shrink_to_fit();
        self.program.variables.shrink_to_fit();
        self.map.exprs.shrink_to_fit();
        self.names.bindings.shrink_to_fit();
        self.names.occurrences.shrink_to_fit();
        self.names.scopes.shrink_to_fit();
    }

    /// Drops the rest of an input that has joined a running program. It has a variable for every earlier definition.
    pub(crate) fn keep_only_interface(&mut self) {
        (self.program, self.map, self.names, self.externals, self.staged) = Default::default();
    }

    pub(crate) fn placed_names(&self, units: &dyn Units) -> Names {
        let placer = Placer::new(self, units);
        let mut names = self.names.clone();
        let place = |node: &mut Node| *node = placer.node(*node);
        for binding in names.bindings.iter_mut() {
            binding.site.iter_mut().chain(&mut binding.definition).for_each(place);
        }
        names.scopes.iter_mut().flat_map(|scope| scope.form.iter_mut().chain(&mut scope.after)).for_each(place);
        names.occurrences.iter_mut().for_each(|occurrence| place(&mut occurrence.node));
        names.transformed.iter_mut().for_each(|(node, _)| place(node));
        names.permissions.iter_mut().for_each(|mention| place(&mut mention.node));
        names.uncertain.iter_mut().for_each(|(node, _)| place(node));
        names
    }

    pub(crate) fn placed_problems(&self, units: &dyn Units) -> Vec<Finding> {
        let placer = Placer::new(self, units);
        let mut problems = self.problems.clone();
        for problem in &mut problems {
            let related = problem.related.iter_mut().map(|(node, _)| node);
            related.chain([&mut problem.first, &mut problem.last]).for_each(|node| *node = placer.node(*node));
        }
        problems
    }
}
