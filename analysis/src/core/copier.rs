//! Copies code into another program, in which every id keeps its meaning. What unknown code reads is left behind.

use rustc_hash::FxHashMap;

use super::{
    ConstantId, Expr, ExprId, Lambda, LambdaId, Permissions, Program, QuotedId, RecordProcedure, RecordProcedureId,
    RecordType, RecordTypeId, Relocation, VarId,
};

pub(crate) struct Copier<'c> {
    pub(crate) program: &'c mut Program,
    added: &'c Program,
    /// The program's variable for each added one. Those that the two share are put in first.
    pub(crate) variables: FxHashMap<VarId, VarId>,
    pub(crate) record_types: FxHashMap<RecordTypeId, RecordTypeId>,
    /// Expressions to put in place of added ones.
    pub(crate) replaced: FxHashMap<ExprId, Expr>,
    /// Like the prelude, the added code has no place in a file.
    pub(crate) is_placeless: bool,
    /// Each copy, with its original.
    pub(crate) copies: Vec<(ExprId, ExprId)>,
}

impl<'c> Copier<'c> {
    pub(crate) fn new(program: &'c mut Program, added: &'c Program) -> Self {
        let (variables, record_types, replaced) = Default::default();
        Self { program, added, variables, record_types, replaced, is_placeless: false, copies: Vec::new() }
    }

    /// Adds the definitions of builtins that the program lacks.
    pub(crate) fn add_implementations(&mut self) {
        let added = self.added;
        let mut copies = FxHashMap::default();
        for (&builtin, &lambda) in &added.implementations {
            if !self.program.implementations.contains_key(&builtin) {
                let copy = *copies.entry(lambda).or_insert_with(|| self.lambda(lambda));
                self.program.implementations.insert(builtin, copy);
            }
        }
    }

    fn record_type(&mut self, id: RecordTypeId) -> RecordTypeId {
        self.record_types.get(&id).copied().unwrap_or_else(|| {
            let record = &self.added.record_types[id];
            let parent = record.parent.map(|parent| self.record_type(parent));
            let copy = self.program.record_types.push(RecordType { parent, ..record.clone() });
            self.record_types.insert(id, copy);
            copy
        })
    }
}

impl Relocation for Copier<'_> {
    fn expr(&mut self, id: ExprId) -> ExprId {
        let added = self.added;
        let expr = self.replaced.remove(&id).unwrap_or_else(|| match &added.exprs[id] {
            Expr::Opaque { .. } => Expr::Opaque { reads: Box::default(), assigns: Box::default() },
            expr => expr.relocated(self),
        });
        let copy = self.program.exprs.push(expr);
        self.copies.push((copy, id));
        copy
    }

    fn variable(&mut self, id: VarId) -> VarId {
        *self.variables.entry(id).or_insert_with(|| self.program.variables.push(self.added.variables[id].clone()))
    }

    fn constant(&mut self, id: ConstantId) -> ConstantId {
        self.program.intern(self.added.constant(id).clone())
    }

    fn quoted(&mut self, id: QuotedId) -> QuotedId {
        let added = self.added;
        let quoted = added.quoted[id].relocated(self);
        self.program.quoted.push(quoted)
    }

    fn lambda(&mut self, id: LambdaId) -> LambdaId {
        let added = self.added;
        let lambda = added.lambdas[id].relocated(self);
        self.program.lambdas.push(Lambda { in_prelude: lambda.in_prelude || self.is_placeless, ..lambda })
    }

    fn record_procedure(&mut self, id: RecordProcedureId) -> RecordProcedureId {
        let procedure = &self.added.record_procedures[id];
        let record = self.record_type(procedure.record);
        self.program.record_procedures.push(RecordProcedure { record, ..procedure.clone() })
    }

    fn permissions(&mut self, set: Permissions) -> Permissions {
        let named = self.added.permissions.iter().enumerate().filter(|(bit, _)| set >> bit & 1 != 0);
        named.filter_map(|(_, name)| Some(1 << self.program.permissions.iter().position(|own| own == name)?)).sum()
    }
}
