//! Copies the chosen forms of units into one program, and joins their variables.

use fixedbitset::FixedBitSet;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::reach::{UnseenReach, as_linked};
use super::selection::{Cut, Global};
use super::{Closure, Gaps, LinkedFor, Outlines, Plan};
use crate::builtins::BuiltinId;
use crate::core::{
    Clause, ConstantId, Expr, ExprId, Id, Lambda, LambdaId, MAX_PERMISSIONS, Permissions, Program, QuotedId,
    RecordProcedure, RecordProcedureId, RecordType, RecordTypeId, Relocation, VarId, Variable,
};
use crate::expand::{External, Placer, Shared, Unit, Units};
use crate::findings::{Code, Finding};
use crate::source_map::{Arm, Origin, SourceMap};

/// Room for the part of the prelude that most programs use.
const PRELUDE_ROOM: usize = 1_000;
/// In usual code.
const EXPRESSIONS_PER_ARM: usize = 12;

pub(super) struct Linker<'l> {
    closure: &'l Closure,
    plan: &'l Plan,
    units: &'l dyn Units,
    outline: Outlines<'l>,
    joined: JoinedProgram,
    /// For each unit, the new id of each of its variables that has one. Empty until one has.
    variables: Vec<Vec<Option<VarId>>>,
    placers: Vec<Option<Placer<'l>>>,
    record_types: FxHashMap<(usize, RecordTypeId), RecordTypeId>,
    outside: IndexMap<External, VarId, FxBuildHasher>,
    assigned_builtins: FxHashSet<BuiltinId>,
}

/// A program that lacks only the prelude.
#[derive(Default)]
pub(super) struct JoinedProgram {
    pub(super) program: Program,
    pub(super) map: SourceMap,
    pub(super) prelude_globals: Vec<(SmolStr, VarId)>,
    pub(super) lazy_forms: Vec<ExprId>,
    /// Where it names more permissions than a program may.
    pub(super) excess: Vec<Finding>,
    pub(super) gaps: Gaps,
}

/// The place of the unit that defines an exported variable, and its id there.
fn exported_variable(closure: &Closure, origin: Shared) -> Option<(usize, VarId)> {
    let (place, _, unit) = closure.get_full(&origin.unit)?;
    Some((place, unit.exported.variables[origin.index as usize]?))
}

impl<'l> Linker<'l> {
    pub(super) fn new(closure: &'l Closure, plan: &'l Plan, units: &'l dyn Units, outline: Outlines<'l>) -> Self {
        let (mut joined, size) = (JoinedProgram::default(), plan.size);
        joined.program.exprs.reserve(size + PRELUDE_ROOM);
        joined.map.exprs.reserve(size + PRELUDE_ROOM);
        joined.map.arms.reserve(size / EXPRESSIONS_PER_ARM);
        Self {
            closure,
            plan,
            units,
            outline,
            joined,
            variables: vec![Vec::new(); closure.len()],
            placers: closure.values().map(|_| None).collect(),
            record_types: FxHashMap::default(),
            outside: IndexMap::default(),
            assigned_builtins: closure.values().flat_map(|unit| unit.assigned_builtins.iter().copied()).collect(),
        }
    }

    /// A run starts at the next form.
    pub(super) fn start_run(&mut self) {
        self.joined.program.restarts.push(self.joined.program.forms.len());
    }

    /// The forms so far are those of imported libraries.
    pub(super) fn end_imports(&mut self) {
        self.joined.program.imported_forms = self.joined.program.forms.len();
    }

    pub(super) fn add_forms(&mut self, place: usize, chosen: &FixedBitSet) {
        let unit: &Unit = &self.closure[place];
        let first = self.joined.program.forms.len();
        if matches!(self.plan.purpose, LinkedFor::Run | LinkedFor::Findings) {
            self.joined.map.guessed.extend(&unit.map.guessed);
            self.joined.map.replaceable.calls.extend(&unit.map.replaceable.calls);
            self.joined.map.replaceable.operands.extend(&unit.map.replaceable.operands);
        }
        self.add(place, chosen.ones().map(|form| unit.program.forms[form]), &unit.program.exports);
        if unit.is_lazy {
            self.joined.lazy_forms.extend(&self.joined.program.forms[first..]);
        }
    }

    /// Lets unknown code import a unit.
    pub(super) fn open(&mut self, place: usize) {
        let opening = &self.closure[place].opening;
        self.add(place, opening.forms.iter().copied(), &opening.variables);
    }

    fn add(&mut self, place: usize, forms: impl Iterator<Item = ExprId>, exports: &[VarId]) {
        let unit: &Unit = &self.closure[place];
        let mut copier = UnitCopier { linker: self, place, unit, constants: Vec::new(), has_excess: false };
        for form in forms {
            if unit.restarts.binary_search(&form).is_ok() {
                copier.linker.start_run();
            }
            let form = copier.expr(form);
            copier.linker.joined.program.forms.push(form);
        }
        let exports = copier.variables(exports);
        self.joined.program.exports.extend(exports);
    }

    fn placed(&mut self, place: usize, origin: Origin) -> Origin {
        let placer = self.placers[place].get_or_insert_with(|| Placer::new(&self.closure[place], self.units));
        origin.map(|node| placer.node(node))
    }

    #[inline]
    fn known_variable(&self, (place, id): (usize, VarId)) -> Option<VarId> {
        self.variables[place].get(id.index()).copied().flatten()
    }

    fn variable(&mut self, place: usize, id: VarId) -> VarId {
        if let Some(known) = self.known_variable((place, id)) {
            return known;
        }
        let unit: &Unit = &self.closure[place];
        let name = &unit.program.variables[id].name;
        let linked = match unit.externals.get(&id) {
            Some(&External::Imported(origin)) if let Some((place, id)) = exported_variable(self.closure, origin) => {
                self.variable(place, id)
            }
            Some(external) => self.outside(as_linked(external, unit).clone(), name),
            None => {
                let origin = self.placed(place, unit.map.variables[id]);
                self.joined.new_variable(name, origin)
            }
        };
        self.variables[place].resize(unit.program.variables.len(), None);
        self.variables[place][id.index()] = Some(linked);
        linked
    }

    fn record_type(&mut self, place: usize, id: RecordTypeId) -> RecordTypeId {
        if let Some(&known) = self.record_types.get(&(place, id)) {
            return known;
        }
        let unit: &Unit = &self.closure[place];
        let parent = unit.record_parents.get(&id).and_then(|test| {
            let (place, test) = match unit.externals.get(test) {
                Some(&External::Imported(origin)) => exported_variable(self.closure, origin)?,
                _ => (place, *test),
            };
            Some(self.record_type(place, *self.closure[place].record_tests.get(&test)?))
        });
        let linked =
            self.joined.program.record_types.push(RecordType { parent, ..unit.program.record_types[id].clone() });
        self.record_types.insert((place, id), linked);
        linked
    }

    fn outside(&mut self, external: External, name: &SmolStr) -> VarId {
        *self.outside.entry(external).or_insert_with(|| self.joined.new_variable(name, Origin::Prelude))
    }

    /// Adds the forms that stand for what no unit defines. They run first, and like the prelude's are not shown.
    pub(super) fn finish(mut self) -> JoinedProgram {
        let mut preamble = self.plan.cut.as_ref().map(|cut| self.stand_in_for(cut)).unwrap_or_default();
        let cells = self.outside.iter().filter(|(external, _)| matches!(external, External::Builtin(_)));
        let cells: Vec<VarId> = cells.map(|(_, &variable)| variable).collect();
        if self.plan.cut.is_some() {
            // An outline does not list the builtins that a form names.
            self.joined.program.exports.extend(&cells);
        }
        let mut reach = None;
        for (external, variable) in std::mem::take(&mut self.outside) {
            let value = match external {
                External::Builtin(id) => self.joined.emit(Expr::Builtin(id)),
                External::UnseenCode | External::Evaluation | External::Lookup(_) | External::UnseenCodeOf(_) => {
                    let reach =
                        reach.get_or_insert_with(|| UnseenReach::new(self.plan, &self.joined.program, self.outline));
                    self.unseen_code(&external, &cells, reach)
                }
                External::Prelude(name) => {
                    self.joined.prelude_globals.push((name, variable));
                    continue;
                }
                External::Imported(_) => self.joined.stand_in(variable, Global::Outside(external)),
                External::TopLevel(_) => continue,
            };
            preamble.push(self.joined.emit(Expr::Define { variable, value }));
        }
        preamble.reverse();
        let program = &mut self.joined.program;
        program.prelude_forms = preamble.len();
        program.forms.splice(0..0, preamble);
        self.joined
    }

    /// The forms that do what the cut code may, the last to run first.
    fn stand_in_for(&mut self, cut: &Cut) -> Vec<ExprId> {
        let mut linked = |globals: &[Global]| -> Vec<(VarId, Global)> {
            let variable = |global: &Global| match global {
                &Global::Defined(unit, id) => self.known_variable((self.closure.get_index_of(&unit)?, id)),
                Global::Outside(it @ (External::Prelude(_) | External::Builtin(_))) => self.outside.get(it).copied(),
                Global::Outside(code) => Some(self.outside(code.clone(), &"%unseen".into())),
            };
            globals.iter().map(variable).zip(globals).filter_map(|(it, global)| Some((it?, global.clone()))).collect()
        };
        let (defined, read, assigned) = (linked(&cut.defined), linked(&cut.read), linked(&cut.assigned));
        let joined = &mut self.joined;
        let assigns = assigned.iter().map(|&(variable, _)| variable).collect();
        joined.gaps.assignments =
            (!read.is_empty()).then(|| joined.emit(Expr::Opaque { reads: Box::default(), assigns }));
        let mut forms = Vec::from_iter(joined.gaps.assignments);
        joined.program.exports.extend(read.iter().map(|&(variable, _)| variable));
        joined.gaps.shared.extend(read);
        for (variable, global) in defined {
            let value = joined.stand_in(variable, global);
            forms.push(joined.emit(Expr::Define { variable, value }));
        }
        forms
    }

    /// A procedure that does to the globals what unseen code may.
    fn unseen_code(&mut self, code: &External, cells: &[VarId], reach: &UnseenReach) -> ExprId {
        let only = if let External::UnseenCodeOf(unit) = code { self.closure.get_index_of(unit) } else { None };
        let (range, cells) = (reach.of(code), if only.is_some() { &[] } else { cells });
        let (mut read, mut assigns) = (cells.to_vec(), cells.to_vec());
        for (place, (id, unit)) in self.closure.iter().enumerate().filter(|it| only.is_none_or(|only| only == it.0)) {
            for (global, linked) in unit.globals.iter().filter_map(|&it| Some((it, self.known_variable((place, it))?)))
            {
                read.extend(range.reads(*id, unit, global).then_some(linked));
                assigns.extend(range.assigns(*id, unit, global).then_some(linked));
            }
        }
        let hosts = range.hosts().filter_map(|id| self.closure.get(id)).filter(|_| only.is_none());
        let imported = hosts.flat_map(|unit| &unit.imported_globals);
        read.extend(imported.filter_map(|&origin| self.known_variable(exported_variable(self.closure, origin)?)));
        let joined = &mut self.joined;
        let reads = read.iter().map(|&global| joined.emit(Expr::Variable(global))).collect();
        let body = joined.emit(Expr::Opaque { reads, assigns: assigns.into() });
        let clauses = [Clause { parameters: Box::default(), has_rest: false, body }];
        joined.map.lambdas.push(Origin::Prelude);
        let lambda = joined.program.lambdas.push(Lambda::new(clauses, true));
        joined.emit(Expr::Lambda(lambda))
    }
}

impl JoinedProgram {
    fn emit(&mut self, expr: Expr) -> ExprId {
        self.map.exprs.push(Origin::Prelude);
        self.program.exprs.push(expr)
    }

    /// The value of a global whose definition is cut. Cut code sees whatever else is stored there.
    fn stand_in(&mut self, variable: VarId, global: Global) -> ExprId {
        let value = self.emit(Expr::Opaque { reads: Box::default(), assigns: Box::default() });
        self.program.exports.push(variable);
        self.gaps.shared.insert(variable, global.clone());
        self.gaps.definitions.insert(value, global);
        value
    }

    fn new_variable(&mut self, name: &SmolStr, origin: Origin) -> VarId {
        self.map.variables.push(origin);
        self.program.variables.push(Variable { name: name.clone() })
    }
}

/// Copies from one unit.
struct UnitCopier<'c, 'l> {
    linker: &'c mut Linker<'l>,
    place: usize,
    unit: &'l Unit,
    constants: Vec<Option<ConstantId>>,
    /// The last set of permissions had one that the program has no room for.
    has_excess: bool,
}

impl Relocation for UnitCopier<'_, '_> {
    fn expr(&mut self, id: ExprId) -> ExprId {
        let unit = self.unit;
        let origin = self.linker.placed(self.place, unit.map.exprs[id]);
        let expr = match unit.program.exprs[id] {
            Expr::Builtin(builtin)
                if self.linker.assigned_builtins.contains(&builtin)
                    && unit.builtin_references.binary_search(&id).is_ok() =>
            {
                Expr::Variable(self.linker.outside(External::Builtin(builtin), &builtin.get().name.into()))
            }
            Expr::Permitted(set) => self.permitted(set, origin),
            ref expr => expr.relocated(self),
        };
        let JoinedProgram { program, map, .. } = &mut self.linker.joined;
        map.exprs.push(origin);
        let copy = program.exprs.push(expr);
        if let Some(&arm) = unit.map.arms.get(&id).filter(|&&Arm { first, .. }| first.as_anchor().is_none()) {
            map.arms.insert(copy, arm);
        }
        copy
    }

    #[inline]
    fn variable(&mut self, id: VarId) -> VarId {
        self.linker.known_variable((self.place, id)).unwrap_or_else(|| self.linker.variable(self.place, id))
    }

    fn constant(&mut self, id: ConstantId) -> ConstantId {
        self.constants.resize(self.unit.program.constants.len(), None);
        *self.constants[id.index()]
            .get_or_insert_with(|| self.linker.joined.program.intern(self.unit.program.constant(id).clone()))
    }

    fn quoted(&mut self, id: QuotedId) -> QuotedId {
        let unit = self.unit;
        let quoted = unit.program.quoted[id].relocated(self);
        self.linker.joined.program.quoted.push(quoted)
    }

    fn lambda(&mut self, id: LambdaId) -> LambdaId {
        let unit = self.unit;
        let lambda = unit.program.lambdas[id].relocated(self);
        let origin = self.linker.placed(self.place, unit.map.lambdas[id]);
        self.linker.joined.map.lambdas.push(origin);
        self.linker.joined.program.lambdas.push(lambda)
    }

    fn record_procedure(&mut self, id: RecordProcedureId) -> RecordProcedureId {
        let procedure = &self.unit.program.record_procedures[id];
        let origin = self.linker.placed(self.place, self.unit.map.record_procedures[id]);
        let record = self.linker.record_type(self.place, procedure.record);
        let JoinedProgram { program, map, .. } = &mut self.linker.joined;
        map.record_procedures.push(origin);
        program.record_procedures.push(RecordProcedure { record, ..procedure.clone() })
    }

    fn permissions(&mut self, set: Permissions) -> Permissions {
        let known = &mut self.linker.joined.program.permissions;
        let mut linked = 0;
        self.has_excess = false;
        for (_, name) in self.unit.program.permissions.iter().enumerate().filter(|(bit, _)| set >> bit & 1 != 0) {
            match known.iter().position(|other| other == name).unwrap_or(known.len()) {
                MAX_PERMISSIONS => self.has_excess = true,
                bit => {
                    known.extend((bit == known.len()).then(|| name.clone()));
                    linked |= 1 << bit;
                }
            }
        }
        linked
    }
}

impl UnitCopier<'_, '_> {
    /// A test of a permission that has no bit may go either way.
    fn permitted(&mut self, set: Permissions, origin: Origin) -> Expr {
        let set = self.permissions(set);
        if !self.has_excess {
            return Expr::Permitted(set);
        }
        let message = format!("this is past the limit of {MAX_PERMISSIONS} permission names");
        self.linker.joined.excess.extend(origin.site().map(|site| Finding::new(Code::SyntaxError, site, message)));
        Expr::Opaque { reads: Box::default(), assigns: Box::default() }
    }
}
