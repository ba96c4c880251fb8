//! Procedural macros: their transformers are expanded as code, joined with their helpers, and run for each use.

mod assembly;
mod code;
mod forms;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use self::code::{Helper, TransformerCode};
use super::Expander;
use crate::core::{ExprId, VarId};
use crate::expand::evaluator::Obstacle;
use crate::expand::limits::TRANSFORMER_FUEL;
use crate::expand::macros::Macro;
use crate::expand::macros::procedural::{MacroUse, Transformer};
use crate::expand::names::ScopeId;
use crate::expand::scopes::{Form, MacroId, Name, Syntax};
use crate::expand::staged::Staged;
use crate::implementations::Convention;
use crate::source_map::Node;

/// A transformer that has run out of fuel this often is not tried again.
const MAX_EXHAUSTIONS: u32 = 2;

/// A template may write a transformer for each of its uses. Once this many from one text have needed what cannot be
/// run, no further one is tried.
const MAX_HOPELESS_COPIES: u32 = 32;

/// How many expressions a transformer has with its helpers. It gets the next only when a run comes to one that it
/// lacks, since most of what it can reach is for reporting errors.
const ROOMS: [usize; 3] = [1_500, 9_000, 50_000];

#[derive(Default)]
pub(super) struct Staging<'a> {
    pub(super) staged: Staged,
    /// The patterns and templates of the code that is part of the unit, and of that which was only expanded to be run.
    pub(super) fragments: Vec<Macro<'a>>,
    scratch_fragments: Vec<Macro<'a>>,
    is_scratch: bool,
    /// How many ellipses follow each pattern variable.
    depths: FxHashMap<VarId, usize>,
    /// The unit's own procedural macros, and the variable that stands for each once its code is part of the unit.
    codes: FxHashMap<MacroId, TransformerCode<'a>>,
    pub(super) variables: FxHashMap<MacroId, VarId>,
    /// The top-level definitions so far, and those that have been expanded for a transformer.
    helpers: FxHashMap<VarId, Option<Helper<'a>>>,
    used_helpers: FxHashMap<VarId, ExprId>,
    /// The identifiers by which transformers' code uses a global. Unknown code has each such global.
    pub(super) helper_references: FxHashSet<Node>,
    /// Those of `used_helpers` that turned out to change. If there are any, this attempt is thrown away.
    pub(super) changing_helpers: FxHashSet<SmolStr>,
    transformers: FxHashMap<MacroId, Result<Transformer<'a>, Obstacle>>,
    /// Each transformer's place in [`ROOMS`].
    rooms: FxHashMap<MacroId, usize>,
    /// For the text of a transformer, how many made from it have failed so at their first use, and why.
    hopeless: FxHashMap<Node, (u32, Obstacle)>,
    exhaustions: FxHashMap<MacroId, u32>,
    derived_forms: FxHashMap<&'a str, Option<Rc<Macro<'a>>>>,
    /// The outermost uses in which a transformer has run.
    pub(super) sites: FxHashSet<Node>,
    /// Counts what has a bearing on later uses: expansions of scratch code, and failures that are remembered.
    pub(super) lasting_changes: usize,
}

impl Staging<'_> {
    /// How much there is of transformers' code.
    pub(super) fn size(&self) -> usize {
        self.fragments.len() + self.codes.len() + self.variables.len() + self.staged.operations.len()
    }
}

impl<'a> Expander<'a> {
    /// Whether the code at hand is a transformer's, or is expanded for one.
    pub(super) fn is_staging(&self) -> bool {
        self.context.template_scope.is_some() || self.staging.is_scratch
    }

    /// Whether the macro has a transformer that could be run.
    pub(super) fn is_procedural(&mut self, id: MacroId) -> bool {
        self.macros.is_opaque(id)
            && !self.describes_type(id)
            && (self.macros.own(id).is_err() || self.staging.codes.contains_key(&id))
    }

    /// Runs the transformer of a macro that [`Self::is_procedural`] on a form in which `keyword` names it.
    pub(super) fn transform(
        &mut self,
        id: MacroId,
        keyword: Name<'a>,
        form: Form<'a>,
        scope: ScopeId,
        site: Node,
    ) -> Result<Syntax<'a>, Obstacle> {
        let definition = self.macro_definition(id);
        // While it is out of the table, a use inside its own code finds this in its place.
        let known = self.staging.transformers.insert(id, Err(Obstacle::Unseen(None)));
        let room = self.staging.rooms.get(&id).copied().unwrap_or(0);
        let text = definition.source.text().filter(|_| known.is_none());
        let hopeless = text.and_then(|text| self.staging.hopeless.get(&text)).filter(|it| it.0 >= MAX_HOPELESS_COPIES);
        let known = known.or(hopeless.map(|(_, obstacle)| Err(obstacle.clone())));
        let loaded = known.is_none().then(|| self.assemble(id, ROOMS[room]));
        let available = TRANSFORMER_FUEL.min(self.budget.for_transformers);
        let mut fuel = available;
        let mut at = MacroUse {
            form,
            keyword: keyword.ident,
            scope,
            site,
            home: definition.scope,
            source: definition.source,
            env: &mut self.env,
            constants: &mut self.core.program,
            fuel: &mut fuel,
            poll: self.core.poll,
        };
        let started =
            loaded.map(|it| it.and_then(|(machine, assembly)| Transformer::start(machine, assembly, &mut at)));
        let mut transformer = known.or(started).unwrap_or(Err(Obstacle::Unseen(None)));
        let is_assignment = form.head().is_some_and(|head| !std::ptr::eq(head, keyword.form));
        let outcome = match &mut transformer {
            Ok(own) if is_assignment && own.convention() != Convention::Variable => Err(Obstacle::NoClause),
            Ok(own) => own.expand(&mut at),
            Err(obstacle) => Err(obstacle.clone()),
        };
        self.budget.for_transformers -= available - fuel;
        if matches!(outcome, Err(Obstacle::OutOfFuel)) && fuel > 0 && room + 1 < ROOMS.len() {
            self.staging.transformers.remove(&id);
            self.staging.rooms.insert(id, room + 1);
            return self.transform(id, keyword, form, scope, site);
        }
        if let (Some(text), Err(obstacle @ (Obstacle::Unseen(_) | Obstacle::AsksTheWorld(_)))) = (text, &outcome) {
            self.staging.hopeless.entry(text).or_insert((0, obstacle.clone())).0 += 1;
            self.staging.lasting_changes += 1;
        }
        self.staging.lasting_changes += usize::from(fuel == 0);
        let exhaustions = self.staging.exhaustions.entry(id).or_default();
        *exhaustions += u32::from(fuel == 0);
        let is_spent = *exhaustions >= MAX_EXHAUSTIONS;
        self.staging.rooms.extend(is_spent.then_some((id, ROOMS.len() - 1)));
        self.staging.transformers.insert(id, if is_spent { Err(Obstacle::OutOfFuel) } else { transformer });
        self.staging.sites.insert(site);
        self.input.has_transformed = self.is_input();
        self.note_transformed(keyword, form, outcome.as_ref().err());
        outcome
    }

    pub(super) fn note_transformed(&mut self, keyword: Name<'a>, form: Form<'a>, obstacle: Option<&Obstacle>) {
        // Among the operands of an opaque form, it may be no use at all.
        if self.context.opaque_depth > 0 {
            return;
        }
        let inner = |obstacle| format!("it leads to a use of `{}`, and {obstacle}", self.env.name(keyword.ident));
        let reason = obstacle.map(|it| if form.written().is_some() { it.to_string() } else { inner(it) });
        self.env.names.transformed.extend(form.origin.site().map(|site| (site, reason)));
    }
}
