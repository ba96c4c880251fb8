//! The machine's states, and the choices that tell a concrete machine from an abstract one.

use crate::builtins;
use crate::core::{BodyId, ConstantId, ExprId, LambdaId, Permissions, Primitive, VarId};

/// Control, environment and continuation. The store and the time belong to the [`Policy`].
///
/// Within one body the paper's frames (`ar`, `fn`, `if`, `set`) are implied by where the control
/// expression sits in its parents, so only the values they hold are kept, in `operands`. A frame
/// is allocated when a call leaves the body.
#[derive(Clone, Debug)]
pub(crate) struct State<Value, Env, Kont> {
    pub(crate) control: Control,
    pub(crate) env: Env,
    pub(crate) operands: Vec<Value>,
    /// The continuation's marks, folded into the set they leave enabled on entry to this body.
    /// A tail call updates them in place.
    pub(crate) marks: Permissions,
    pub(crate) kont: Kont,
}

pub(crate) type StateOf<P> = State<<P as Policy>::Value, <P as Policy>::Env, <P as Policy>::Kont>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Control {
    Eval(ExprId),
    /// The expression's value is the last operand.
    Done(ExprId),
    /// The operands end with a procedure and its arguments.
    Apply(PendingCall),
    /// As `Apply`, where the procedure is known to be `apply`, `call-with-values` or `%with-marks`.
    Operate(builtins::ControlBuiltin, PendingCall),
    /// The operands are the consumer and the producer's values, for `call-with-values` called here.
    Consume(ExprId),
    /// The last operand is what this `Demand` needs the value of.
    Force(ExprId),
    /// The only operand goes to the continuation.
    Return,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct PendingCall {
    pub(crate) site: ExprId,
    pub(crate) count: usize,
    /// The last argument stands for one or more. Only an abstract `apply` makes such a call.
    pub(crate) is_open: bool,
    /// The calling body is already left, so the result goes straight to the continuation.
    pub(crate) is_detached: bool,
}

pub(crate) struct Frame<'a, Value, Env> {
    pub(crate) resume: Resume,
    pub(crate) env: Env,
    pub(crate) operands: &'a [Value],
    pub(crate) marks: Permissions,
}

/// What a frame does with the value it gets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Resume {
    /// It is the value of this expression.
    After(ExprId),
    /// `call-with-values`, called here, passes it to the consumer that is the frame's operand.
    Consume(ExprId),
    /// The thunk that is the frame's operand, forced here, remembers it: the Krivine machine's `c1`.
    Update(ExprId),
}

pub(crate) enum Callee<Env, Kont> {
    Closure(LambdaId, Env),
    /// Any builtin, also one that the prelude or the machine implements.
    Primitive(Primitive),
    /// What `%call/cc` made.
    Continuation(Kont),
    /// A call that the policy answers in one step, with [`Policy::summarise`].
    Summarised,
    /// The call fails: a concrete operator is not a procedure, or an abstract call may raise.
    Failing,
}

pub(crate) enum Thunk<Value, Env> {
    /// Not a thunk, or one that was forced before.
    Computed(Value),
    Delayed(LambdaId, Env),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum BadCall<Value> {
    NotAProcedure(Value),
    WrongArity(Value, usize),
}

/// Why a step has no ordinary successor.
#[derive(Debug)]
pub(crate) enum Stop<Value, End> {
    /// The last top-level form gave this value.
    Finished(Value),
    /// `(fail)`.
    Failed,
    /// A call failed with this condition. It ends the run only if the program can install no handler.
    Condition(Value),
    /// The policy's own reason.
    Ended(End),
}

pub(crate) type OrStop<T, P> = Result<T, Stop<<P as Policy>::Value, <P as Policy>::End>>;

/// How a machine allocates and joins.
///
/// The methods that get the whole state are the points of choice. They are called before the step
/// changes anything, so an abstract policy can answer one way and queue the state for the others.
pub(crate) trait Policy: Sized {
    type Value: Copy;
    type Env: Copy;
    type Kont: Clone;
    type End;

    /// The value of a `Constant`, `Quoted`, `Builtin` or `RecordProcedure` expression.
    fn literal(&mut self, expr: ExprId) -> Self::Value;
    fn primitive(&mut self, primitive: Primitive) -> Self::Value;
    fn boolean(&mut self, truth: bool) -> Self::Value;
    /// The value of a `Permitted`, given what the state's marks say.
    fn permitted(&mut self, _site: ExprId, is_enabled: bool) -> Self::Value {
        self.boolean(is_enabled)
    }
    fn unspecified(&mut self) -> Self::Value;
    fn close(&mut self, lambda: LambdaId, env: Self::Env) -> Self::Value;
    fn suspend(&mut self, site: ExprId, lambda: LambdaId, env: Self::Env) -> Self::Value;
    fn matches(&mut self, key: Self::Value, constants: &[ConstantId]) -> Self::Value;
    fn condition(&mut self, failure: BadCall<Self::Value>) -> Self::Value;

    /// The environment of a top-level form, or with `None`, of the prelude's implementations.
    fn top_level(&mut self, form: Option<BodyId>) -> Self::Env;
    /// Allocates `variables`, with `values` or, for a `Letrec`, with none yet.
    fn bind(&mut self, variables: &[VarId], values: Option<&[Self::Value]>, env: Self::Env) -> Self::Env;
    /// Undoes the latest `bind`.
    fn unbind(&mut self, env: Self::Env) -> Self::Env;
    /// Advances time and binds the parameters of `body`, with a new list for a rest parameter.
    fn enter(&mut self, call: PendingCall, body: BodyId, env: Self::Env, arguments: &[Self::Value]) -> Self::Env;
    fn lookup(&mut self, site: ExprId, variable: VarId, env: Self::Env) -> OrStop<Self::Value, Self>;
    /// Performs a `Define` or `Set`, and gives the old value (unspecified if there was none).
    fn assign(&mut self, site: ExprId, variable: VarId, value: Self::Value, env: Self::Env) -> Self::Value;
    fn update(&mut self, thunk: Self::Value, value: Self::Value);

    fn push(&mut self, frame: Frame<'_, Self::Value, Self::Env>, kont: &mut Self::Kont);
    /// Takes the top frame off `state.kont`, and sets the environment, operands and marks to the frame's.
    fn pop(&mut self, state: &mut StateOf<Self>) -> Resume;
    /// The continuation as a procedure.
    fn capture(&mut self, site: ExprId, kont: &Self::Kont) -> Self::Value;

    /// Calls a record procedure, or a builtin that neither the prelude nor the machine implements.
    /// The number of arguments is right.
    fn call(&mut self, call: PendingCall, primitive: Primitive, arguments: &[Self::Value])
    -> OrStop<Self::Value, Self>;
    /// The result of an `Opaque` given its reads, or of a [`Callee::Summarised`] given it and its arguments.
    fn summarise(&mut self, site: ExprId, inputs: &[Self::Value], state: &StateOf<Self>) -> OrStop<Self::Value, Self>;
    fn marks_to_value(&mut self, marks: Permissions) -> Self::Value;

    /// Whether `test`, whose value is the last operand, holds. The policy may narrow that operand.
    fn is_true(&mut self, test: ExprId, state: &mut StateOf<Self>) -> OrStop<bool, Self>;
    fn callee(&mut self, call: PendingCall, state: &StateOf<Self>) -> OrStop<Callee<Self::Env, Self::Kont>, Self>;
    /// What forcing the last operand takes.
    fn thunk(&mut self, site: ExprId, state: &StateOf<Self>) -> OrStop<Thunk<Self::Value, Self::Env>, Self>;
    /// Replaces the last operand, a list or (with `is_values`) any number of values, by its members,
    /// as arguments for `procedure`. Says whether the call is open. An improper list is a `Condition`,
    /// and leaves the operands as they were.
    fn spread(&mut self, procedure: Self::Value, is_values: bool, state: &mut StateOf<Self>) -> OrStop<bool, Self>;
    fn value_to_marks(&mut self, value: Self::Value, state: &StateOf<Self>) -> OrStop<Permissions, Self>;
}
