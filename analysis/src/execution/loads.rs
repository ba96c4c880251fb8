//! Whether a program's files can all be read before it starts.

use std::sync::Arc;

use schemeflow_syntax::NodeId;

use super::eval::is_stuck;
use super::session::loaded_path;
use crate::builtins::{Medium, PortUse, Purpose};
use crate::core::Expr;
use crate::database::units::UnitProvider;
use crate::expand::Sources;
use crate::{FileId, Snapshot};

impl Snapshot {
    /// Whether a `load` may find another text than its file now has, or the program needs what only a `load` that runs
    /// can define. [`crate::Session::run_file`] then does what [`Self::execute`] cannot.
    pub fn must_load_late(&self, file: FileId) -> bool {
        if !self.forms(file).symbols().any(|word| word == "load" || word == "include") {
            return false;
        }
        let (linked, files) = self.runnable(file);
        let exprs = || linked.program.exprs.iter();
        let writes = exprs().any(|(_, expr)| {
            matches!(expr, Expr::Builtin(it) if matches!(it.get().purpose, Purpose::Opens(PortUse::Out, Medium::File)))
        });
        let may_differ = |&file: &FileId| {
            let forms = self.forms(file);
            let mut paths = (0..forms.len() as u32).filter_map(|id| loaded_path(forms, NodeId(id)));
            paths.any(|path| writes || UnitProvider(&self.db).file(file, path).is_none())
        };
        let loads = files.iter().any(|&file| self.forms(file).symbols().any(|word| word == "load"));
        let is_lazy = exprs().any(|(_, expr)| matches!(expr, Expr::Demand(_)));
        loads && !is_lazy && (files.iter().any(may_differ) || is_stuck(&linked, &|file| Arc::clone(self.forms(file))))
    }
}
