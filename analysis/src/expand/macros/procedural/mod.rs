//! Runs a transformer on the machine. Its patterns, templates and syntax objects are the expander's, so the machine
//! asks about each.

mod building;
mod data;
mod matching;
mod procedures;

use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use self::data::{SymbolReading, Traces};
use super::RuleWords;
use super::pattern::{Pattern, PatternCompiler, PatternVariable, PatternVariables};
use super::template::Template;
use crate::core::{Constant, ExprId, Program, VarId};
use crate::expand::evaluator::{
    Halted, MachineValue, Obstacle, OpaqueAnswers, TransformerHeap, TransformerMachine, ValueView,
};
use crate::expand::malformed::{Malformed, OrMalformed};
use crate::expand::names::ScopeId;
use crate::expand::scopes::{Form, Ident, Mark, Name, NameEnv, Syntax, SyntaxShape};
use crate::implementations::{Convention, SyntaxProcedure};
use crate::source_map::{Node, Origin};

type OrObstacle<T = MachineValue> = Result<T, Obstacle>;

/// A pattern of `syntax-case`.
pub(in crate::expand) struct SyntaxCase<'a> {
    pattern: Pattern<'a>,
    /// Each with how many ellipses follow it.
    pub(in crate::expand) variables: Vec<(Name<'a>, usize)>,
}

/// The template of `syntax`.
pub(in crate::expand) struct Stencil<'a>(Template<'a>);

fn vocabulary(literals: Vec<Ident>) -> RuleWords {
    RuleWords { ellipsis: None, literals, is_written: false }
}

impl<'a> SyntaxCase<'a> {
    pub(in crate::expand) fn compile(
        literals: Form<'a>,
        pattern: Form<'a>,
        env: &mut NameEnv<'a>,
    ) -> OrMalformed<'a, Self> {
        let words = literals.list().and_then(|items| items.iter().map(Syntax::ident).collect());
        let vocabulary = vocabulary(words.ok_or(Malformed::unsupported(literals))?);
        let mut compiler = PatternCompiler::new(env, &vocabulary);
        let (compiled, mut variables) = (compiler.compile(pattern, 0)?, Vec::new());
        pattern.for_each_identifier(&mut |form, ident| {
            variables.extend(compiler.variables.get(&ident).map(|variable| (Name { form, ident }, variable.depth)));
        });
        Ok(Self { pattern: compiled, variables })
    }
}

impl<'a> Stencil<'a> {
    pub(in crate::expand) fn compile(
        variables: &[Syntax<'a>],
        depths: &[usize],
        template: Form<'a>,
        env: &mut NameEnv<'a>,
    ) -> OrMalformed<'a, Self> {
        let each = variables.iter().zip(depths).enumerate().filter_map(|(index, (name, &depth))| {
            Some((name.ident()?, PatternVariable { index, depth, group: index, binding: None }))
        });
        Template::compile(template, &PatternVariables::from_iter(each), &vocabulary(Vec::new()), env).map(Self)
    }
}

/// What an `Opaque` expression of a transformer's program does. A scope is that of the identifiers in it.
pub(in crate::expand) enum Action<'a> {
    Match(SyntaxCase<'a>, ScopeId),
    Build(Stencil<'a>, ScopeId),
    /// Its operand is the list of arguments.
    Call(SyntaxProcedure),
    Stop(Obstacle),
    /// It gives its operand as the value of this helper, or of the transformer, if that holds no state.
    Keep(Option<SmolStr>),
    /// It gives the transformer's arguments. Its operands are the procedures that rename, inject and compare.
    Arguments,
    /// Its operand is the transformer's result.
    Deliver,
}

/// A transformer with its helpers, as a program.
pub(in crate::expand) struct Assembly<'a> {
    pub(in crate::expand) actions: FxHashMap<ExprId, Action<'a>>,
    /// The forms that set up the prelude. They run again after a use that stops halfway.
    pub(in crate::expand) preamble: Vec<ExprId>,
    /// The form that defines each helper, and last the transformer.
    pub(in crate::expand) definitions: Vec<(VarId, ExprId)>,
    /// The form that calls it.
    pub(in crate::expand) call: ExprId,
    /// Why a global has no value.
    pub(in crate::expand) lacking: FxHashMap<VarId, Obstacle>,
}

/// A syntax object.
#[derive(Clone, Copy)]
enum Wrapped<'a> {
    Form(Form<'a>),
    /// An atom of a template in this scope, which each use renames for itself.
    Quoted(Form<'a>, ScopeId),
    /// The environment of the use, or else of the macro.
    Environment {
        is_of_use: bool,
    },
}

/// What lasts from one use to the next.
struct TransformerMemory<'a> {
    convention: Convention,
    objects: Vec<Wrapped<'a>>,
    /// The identifier that each uninterned symbol stands for.
    aliases: FxHashMap<u32, Ident>,
}

pub(in crate::expand) struct Transformer<'a> {
    machine: Box<dyn TransformerMachine>,
    assembly: Assembly<'a>,
    memory: TransformerMemory<'a>,
}

/// One use of a macro, and all that it may work with.
pub(in crate::expand) struct MacroUse<'u, 'a> {
    pub(in crate::expand) form: Form<'a>,
    /// The macro's name in it.
    pub(in crate::expand) keyword: Ident,
    pub(in crate::expand) scope: ScopeId,
    pub(in crate::expand) site: Node,
    /// The macro's own scope, and its definition.
    pub(in crate::expand) home: ScopeId,
    pub(in crate::expand) source: Form<'a>,
    pub(in crate::expand) env: &'u mut NameEnv<'a>,
    pub(in crate::expand) constants: &'u mut Program,
    pub(in crate::expand) fuel: &'u mut u64,
    pub(in crate::expand) poll: &'u dyn Fn(),
}

/// One run of the machine.
struct TransformerRun<'s, 'u, 'a> {
    actions: &'s FxHashMap<ExprId, Action<'a>>,
    memory: &'s mut TransformerMemory<'a>,
    at: &'s mut MacroUse<'u, 'a>,
    mark: Mark,
    traces: Traces<'a>,
    result: Option<Syntax<'a>>,
}

impl<'a> Transformer<'a> {
    /// Runs the definitions. A helper's failure matters only to a use that needs it.
    pub(in crate::expand) fn start(
        machine: Box<dyn TransformerMachine>,
        assembly: Assembly<'a>,
        at: &mut MacroUse<'_, 'a>,
    ) -> OrObstacle<Self> {
        let memory =
            TransformerMemory { convention: Convention::Syntax, objects: Vec::new(), aliases: FxHashMap::default() };
        let mut transformer = Self { machine, assembly, memory };
        transformer.reset(at)?;
        let mut outcome = Ok(None);
        for (variable, form) in transformer.assembly.definitions.clone() {
            transformer.memory.convention = Convention::Syntax;
            outcome = transformer.run(form, at);
            if let Err(obstacle) = &outcome {
                transformer.assembly.lacking.insert(variable, obstacle.clone());
                transformer.reset(at)?;
            }
        }
        outcome.map(|_| transformer)
    }

    fn reset(&mut self, at: &mut MacroUse<'_, 'a>) -> OrObstacle<()> {
        self.assembly.preamble.clone().into_iter().try_for_each(|form| self.run(form, at).map(drop))
    }

    pub(in crate::expand) fn convention(&self) -> Convention {
        self.memory.convention
    }

    pub(in crate::expand) fn expand(&mut self, at: &mut MacroUse<'_, 'a>) -> OrObstacle<Syntax<'a>> {
        let kept = self.memory.objects.len();
        let outcome = self.run(self.assembly.call, at);
        self.memory.objects.truncate(kept);
        if outcome.is_err() {
            let mut spare = u64::MAX;
            self.reset(&mut MacroUse { fuel: &mut spare, env: at.env, constants: at.constants, ..*at })?;
        }
        outcome?.ok_or(Obstacle::NotCode)
    }

    fn run(&mut self, form: ExprId, at: &mut MacroUse<'_, 'a>) -> OrObstacle<Option<Syntax<'a>>> {
        let Self { machine, assembly, memory } = self;
        let mark = at.env.reserve_mark();
        let mut session =
            TransformerRun { actions: &assembly.actions, memory, at, mark, traces: Traces::default(), result: None };
        match machine.run(form, &mut session) {
            Ok(()) => Ok(session.result),
            Err(Halted::Obstacle(obstacle)) => Err(obstacle),
            Err(Halted::Undefined(variable)) => {
                Err(assembly.lacking.get(&variable).cloned().unwrap_or(Obstacle::Unseen(None)))
            }
        }
    }
}

impl OpaqueAnswers for TransformerRun<'_, '_, '_> {
    fn answer(&mut self, site: ExprId, operands: &[MachineValue], heap: &mut dyn TransformerHeap) -> OrObstacle {
        match self.actions.get(&site).ok_or(Obstacle::Unseen(None))? {
            Action::Match(case, home) => self.matched(case, *home, operands[0], heap),
            Action::Build(stencil, home) => self.built(&stencil.0, *home, operands, heap),
            Action::Call(procedure) => {
                let arguments = self.items(operands[0], heap)?.ok_or(Obstacle::NotCode)?;
                self.call(*procedure, &arguments, heap)
            }
            Action::Stop(obstacle) => Err(obstacle.clone()),
            Action::Keep(name) if heap.can_change(operands[0]) => Err(Obstacle::KeepsState(name.clone())),
            Action::Keep(name) => {
                // Scheme 48 and CHICKEN take a bare procedure of three arguments for one that renames.
                let takes_three = matches!(heap.view(operands[0]), ValueView::Procedure { required: 3 });
                if name.is_none() && takes_three && self.memory.convention == Convention::Syntax {
                    self.memory.convention = Convention::ExplicitRenaming;
                }
                Ok(operands[0])
            }
            Action::Arguments => self.arguments(operands, heap),
            Action::Deliver => {
                self.result = Some(self.code(operands[0], self.result_reading(), heap)?);
                Ok(operands[0])
            }
        }
    }

    fn fuel(&mut self) -> &mut u64 {
        self.at.fuel
    }

    fn poll(&self) {
        (self.at.poll)();
    }
}

impl<'a> TransformerRun<'_, '_, 'a> {
    fn pay(&mut self, steps: u64) -> OrObstacle<()> {
        let left = self.at.fuel.checked_sub(steps);
        *self.at.fuel = left.unwrap_or(0);
        left.map(drop).ok_or(Obstacle::OutOfFuel)
    }

    fn arguments(&mut self, procedures: &[MachineValue], heap: &mut dyn TransformerHeap) -> OrObstacle {
        let (form, &[rename, inject, compare]) = (self.at.form, procedures) else { return Err(Obstacle::NotCode) };
        let arguments = match self.memory.convention {
            Convention::Syntax | Convention::Variable => vec![self.wrap(Wrapped::Form(form), heap)],
            _ if form.head().is_none() => return Err(Obstacle::NoClause),
            Convention::Data => {
                let data = self.data(form, |_, _| false, heap)?;
                return if let ValueView::Pair { rest, .. } = heap.view(data) {
                    Ok(rest)
                } else {
                    Err(Obstacle::NoClause)
                };
            }
            Convention::ExplicitRenaming => vec![self.data(form, Self::is_renamed, heap)?, rename, compare],
            Convention::ImplicitRenaming => vec![self.data(form, |_, _| true, heap)?, inject, compare],
            closures => {
                let environment = Wrapped::Environment { is_of_use: closures == Convention::Closures };
                vec![self.data(form, Self::is_renamed, heap)?, self.wrap(environment, heap)]
            }
        };
        Ok(list(&arguments, heap))
    }

    fn is_renamed(env: &NameEnv<'a>, ident: Ident) -> bool {
        env.symbol(ident) != ident
    }

    fn result_reading(&self) -> SymbolReading {
        match self.memory.convention {
            Convention::Syntax | Convention::Variable => SymbolReading::NoSymbols,
            Convention::Data => SymbolReading::Unhygienic,
            Convention::ExplicitRenaming | Convention::ReversedClosures => SymbolReading::AtUse,
            Convention::ImplicitRenaming | Convention::Closures => SymbolReading::AtMacro,
        }
    }

    fn wrap(&mut self, wrapped: Wrapped<'a>, heap: &mut dyn TransformerHeap) -> MachineValue {
        // As in psyntax, where `(null? #'rest)` is a common test.
        if matches!(wrapped, Wrapped::Form(Syntax { shape: SyntaxShape::List([]), .. })) {
            return heap.constant(&Constant::Null);
        }
        self.memory.objects.push(wrapped);
        heap.syntax(self.memory.objects.len() as u32 - 1)
    }

    fn unwrap(&mut self, number: u32) -> OrObstacle<Form<'a>> {
        match *self.memory.objects.get(number as usize).ok_or(Obstacle::KeepsState(None))? {
            Wrapped::Form(form) => Ok(form),
            Wrapped::Quoted(source, home) => {
                let shape =
                    source.ident().map(|ident| SyntaxShape::Identifier(self.at.env.marked(self.mark, ident, home)));
                Ok(self.at.env.arena.alloc(Syntax::new(shape.unwrap_or(source.shape), self.origin_of(Some(source)))))
            }
            Wrapped::Environment { .. } => Err(Obstacle::NotCode),
        }
    }

    /// The origin of what the transformer writes: from this part of a template, or else from nothing.
    fn origin_of(&self, source: Option<Form<'a>>) -> Origin {
        Origin::Template { written: source.and_then(Syntax::text).unwrap_or(self.at.site), used_at: self.at.site }
    }
}

fn list(items: &[MachineValue], heap: &mut dyn TransformerHeap) -> MachineValue {
    let end = heap.constant(&Constant::Null);
    items.iter().rfold(end, |rest, &item| heap.pair(item, rest).0)
}
