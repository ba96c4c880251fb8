//! Equivalence, control, exceptions, parameters, promises and the process.

use super::shorthand::*;
use crate::builtins::ControlBuiltin;
use crate::builtins::Effect::{Control as Controls, Same};

const DIALECT: LibraryList = &["schemeflow base"];
const LAZY: LibraryList = &["scheme lazy"];
const LAZY_R5RS: LibraryList = &["scheme lazy", "scheme r5rs"];
const PROCESS: LibraryList = &["scheme process-context"];
const TIME: LibraryList = &["scheme time"];
const EVAL: LibraryList = &["scheme eval"];
const REPL: LibraryList = &["scheme repl", "scheme r5rs"];
const R5RS_ONLY: LibraryList = &["scheme r5rs"];

const CONDITION: Kinds = Kinds::CONDITION;
const PROMISE: Kinds = Kinds::PROMISE;
/// Other implementations have error objects of their own.
const ERROR: Kinds = CONDITION.union(Kinds::OTHER);
const STRING_PAIRS: ValueSource = Chain { elements: &Any(STRING), tail: &Any(STRING) };

rows! {
    R5RS "(eq? a b)" [ANY ANY] total [Nothing, NO_CALLS, Compares(Eq), Identity] Same, "Whether the two are the same object.";
    R5RS "(eqv? a b)" [ANY ANY] total [Nothing, NO_CALLS, Compares(Eqv), Identity] Same, "Whether the two are the same object, number or character.";
    R5RS "(equal? a b)" [ANY ANY] total [Nothing, NO_CALLS, Compares(Equal), Parts] Same, "Whether the two have the same structure and contents.";
    R5RS "(not value)" [ANY] total [Nothing, NO_CALLS, Fixed, Constant] is(FALSE), "True for #f alone.";
    R5RS "(boolean? value)" [ANY] total [Nothing, NO_CALLS, Fixed, Constant] is(BOOLEAN), "Whether the value is #t or #f.";
    BASE "(boolean=? a b ...)" [BOOLEAN ..BOOLEAN] total [Nothing, NO_CALLS, Fixed, Constant] DECIDES, "Whether the booleans are all the same.";
    R5RS "(procedure? value)" [ANY] total [Nothing, NO_CALLS, Fixed, Constant] is(PROC), "Whether the value can be called.";

    R5RS "(apply procedure argument ... list)" [PROC ANY ..ANY] partial [Nothing, IN_ORDER, Fixed, LastLength] Controls(ControlBuiltin::Apply), "Calls the procedure on the arguments and the list's elements." via 0;
    R5RS "(values value ...)" [..ANY] total [Nothing, NO_CALLS, Fixed, Constant] Makes(Kinds::VALUES), "Returns all its arguments at once.";
    R5RS "(call-with-values producer consumer)" [PROC PROC] partial [Nothing, calls(0, Exactly(0), Stated), Fixed, Constant] Controls(ControlBuiltin::CallWithValues), "Calls the consumer on the values that the producer returns." via 1;
    R5RS "(call-with-current-continuation receiver)" [PROC] partial [Nothing, calls(0, Exactly(1), Stated), Fixed, Constant] Controls(ControlBuiltin::CallCc), "Calls the receiver on a procedure that returns from this call." via 0;
    BASE "(call/cc receiver)" [PROC] partial [Nothing, calls(0, Exactly(1), Stated), Fixed, Constant] Controls(ControlBuiltin::CallCc), "Calls the receiver on a procedure that returns from this call." via 0;
    DIALECT "(callcc receiver)" [PROC] partial [Nothing, calls(0, Exactly(1), Stated), Fixed, Constant] Controls(ControlBuiltin::CallCc), "Calls the receiver on a procedure that returns from this call." via 0;
    R5RS "(dynamic-wind before thunk after)" [PROC PROC PROC] partial [Nothing, calls(1, Exactly(0), Stated), Fixed, Constant] Controls(ControlBuiltin::DynamicWind), "Calls the thunk, with before on every way in and after on every way out." via 1;
    HIDDEN "(%call/cc receiver)" [PROC] partial [Nothing, calls(0, Exactly(1), Stated), Fixed, Constant] Controls(ControlBuiltin::RawCallCc), "Captures the machine's continuation alone." via 0;
    HIDDEN "(%marks)" [] total [Nothing, NO_CALLS, Fixed, Constant] Controls(ControlBuiltin::Marks), "The enabled permissions.";
    HIDDEN "(%with-marks marks thunk)" [INT PROC] partial [Nothing, calls(1, Exactly(0), Stated), Fixed, Constant] Controls(ControlBuiltin::WithMarks), "Calls the thunk with just these permissions enabled." via 1;
    HIDDEN "(%unspecified value)" [ANY] total [Nothing, NO_CALLS, Forwards(Habits::empty()), Constant] Returns(Either(&[Any(UNSPECIFIED), A0])), "An unspecified result, which is this value in some implementations.";
    HIDDEN "(%last-result value)" [ANY] total [Nothing, NO_CALLS, Forwards(Habits::KEEPS_LAST_RESULT), Constant] Returns(Either(&[Any(UNSPECIFIED), ValueSource::With(Habits::KEEPS_LAST_RESULT, &A0)])), "The result of for-each, whose last call gave this value.";
    HIDDEN "(%shares?)" [] total [Nothing, NO_CALLS, Sharing, Constant] DECIDES, "False when run. It guards the sharing of a tail, which other implementations may prefer to a copy.";
    HIDDEN "(%elsewhere?)" [] total [Nothing, NO_CALLS, Open, Constant] DECIDES, "False when run. It guards what only other implementations do, so the analysis covers that too.";

    BASE "(with-exception-handler handler thunk)" [PROC PROC ..ANY] partial [Nothing, calls(1, Exactly(0), Stated), Fixed, Constant] Controls(ControlBuiltin::WithExceptionHandler), "Calls the thunk, with the handler receiving what it raises." via 1;
    BASE "(raise value)" [ANY] partial [Nothing, SIGNALS, Fixed, Constant] Controls(ControlBuiltin::Raise), "Passes the value to the current handler, which must not return.";
    DIALECT "(throw value)" [ANY ..ANY] partial [Nothing, SIGNALS, Fixed, Constant] Controls(ControlBuiltin::Raise), "Raises the value, for the nearest catch or other handler.";
    BASE "(raise-continuable value)" [ANY] partial [Nothing, SIGNALS, Fixed, Constant] Controls(ControlBuiltin::RaiseContinuable), "Passes the value to the current handler and returns its answer.";
    BASE "(error message irritant ...)" [..ANY] partial [Nothing, SIGNALS, Fixed, Constant] Prelude, "Raises an error object that holds the message and irritants.";
    BASE "(error-object? value)" [ANY] total [Nothing, NO_CALLS, Fixed, Constant] is_some(ERROR), "Whether the value came from error or from a failing builtin.";
    BASE "(error-object-message error)" [ANY] lenient [Nothing, NO_CALLS, Fixed, Constant] Returns(Either(&[field(CONDITION, 0), Any(STRING.union(FALSE))])), "The message of an error object.";
    BASE "(error-object-irritants error)" [ANY] partial [Nothing, NO_CALLS, Open, Constant] Returns(Either(&[field(CONDITION, 1), Any(NULL.union(FALSE))])), "The list of irritants of an error object.";
    BASE "(read-error? value)" [ANY] total [Nothing, NO_CALLS, Fixed, Constant] is_some(ERROR), "Whether the value was raised by read on malformed text.";
    BASE "(file-error? value)" [ANY] total [Nothing, NO_CALLS, Fixed, Constant] is_some(ERROR), "Whether the value was raised because a file could not be used.";
    HIDDEN "(%condition message irritants)" [ANY LIST] total [Nothing, NO_CALLS, Fixed, Constant] Makes(CONDITION), "A new error object.";
    HIDDEN "(%uncaught value)" [ANY] total [Nothing, SIGNALS, Fixed, Constant] NEVER_RETURNS, "Ends the run, because nothing handles the value.";
    HIDDEN "(%guard body clauses)" [PROC PROC] partial [Nothing, IN_ORDER, Fixed, Constant] Prelude, "Implements guard." via 0 1;
    HIDDEN "(%catch body handler)" [PROC ANY] partial [Nothing, IN_ORDER, Fixed, Constant] Prelude, "Implements catch." via 0 1;

    BASE "(make-parameter value [converter])" [ANY; ANY] partial [Nothing, IN_ORDER, Fixed, Constant] Prelude, "A procedure that returns a value which parameterize can rebind.";
    HIDDEN "(%parameter-convert parameter value hosted?)" [ANY ANY ANY] partial [Nothing, IN_ORDER, Fixed, Constant] Prelude, "The value, through the parameter's converter.";
    HIDDEN "(%with-parameter parameter value thunk hosted?)" [ANY ANY PROC ANY] partial [Nothing, IN_ORDER, Fixed, Constant] Prelude, "Calls the thunk with the parameter rebound." via 2;

    LAZY_R5RS "(force promise)" [ANY] partial [Nothing, IN_ORDER, Fixed, Constant] Prelude, "The promise's value, computed on first use.";
    LAZY "(make-promise value)" [ANY] total [Nothing, NO_CALLS, Fixed, Constant] Prelude, "A promise that already holds the value.";
    LAZY "(promise? value)" [ANY] total [Nothing, NO_CALLS, Fixed, Constant] is(PROMISE), "Whether the value is a promise.";
    HIDDEN "(%delay thunk)" [PROC] total [Nothing, NO_CALLS, Fixed, Constant] Prelude, "Implements delay.";
    HIDDEN "(%delay-force thunk)" [PROC] total [Nothing, NO_CALLS, Fixed, Constant] Prelude, "Implements delay-force.";
    HIDDEN "(%promise state)" [ANY] total [Nothing, NO_CALLS, Fixed, Constant] Makes(PROMISE), "A new promise.";
    HIDDEN "(%promise-state promise)" [PROMISE] total [Nothing, NO_CALLS, Fixed, Constant] Returns(field(PROMISE, 0)), "The promise's state.";
    HIDDEN "(%set-promise-state! promise state)" [PROMISE ANY] total [First, NO_CALLS, Fixed, Constant] Stores { into: A0, part: ContainerPart::Field(PROMISE, 0), value: A1 }, "Changes the promise's state.";

    PROCESS "(exit [status])" [..ANY] partial [World, IN_ORDER, Fixed, Constant] Controls(ControlBuiltin::Exit), "Runs the outstanding dynamic-wind thunks and ends the program.";
    PROCESS "(emergency-exit [status])" [..ANY] total [World, NO_CALLS, Fixed, Constant] NEVER_RETURNS, "Ends the program at once.";
    PROCESS "(command-line)" [] total [Nothing, NO_CALLS, Open, Constant] Returns(ListOf(&Any(STRING))), "The program's name and arguments.";
    PROCESS "(get-environment-variable name)" [STRING] total [Nothing, NO_CALLS, Open, Lengths, Finds] gives(STRING.union(FALSE)), "The value of an environment variable, or #f.";
    PROCESS "(get-environment-variables)" [] total [Nothing, NO_CALLS, Open, Constant] Returns(ListOf(&STRING_PAIRS)), "The environment, as an association list of strings.";
    TIME "(current-second)" [] total [Nothing, NO_CALLS, Varying, Constant] gives(NUM), "Seconds since the start of 1970.";
    TIME "(current-jiffy)" [] total [Nothing, NO_CALLS, Varying, Constant] gives(INT), "A clock reading, in jiffies.";
    TIME "(jiffies-per-second)" [] total [Nothing, NO_CALLS, Varying, Constant] gives(INT), "How many jiffies make a second.";
    BASE "(features)" [] total [Nothing, NO_CALLS, Open, Constant] Returns(ListOf(&Any(SYMBOL))), "The feature names that cond-expand knows.";
    EVAL "(environment import-set ...)" [..ANY] partial [Nothing, NO_CALLS, Open, Constant] gives(ANY), "An environment for eval with these imports.";
    REPL "(interaction-environment)" [] total [Nothing, NO_CALLS, Open, Constant] gives(ANY), "The top-level environment, for eval.";
    R5RS_ONLY "(scheme-report-environment version)" [; ANY] partial [Nothing, NO_CALLS, Open, Constant] gives(ANY), "An environment for eval with the names of R5RS.";
    R5RS_ONLY "(null-environment version)" [; ANY] partial [Nothing, NO_CALLS, Open, Constant] gives(ANY), "An environment for eval with only the syntax of R5RS.";
    HIDDEN "(%eval datum [environment])" [ANY; ANY] partial [World, CALLS_OR_SIGNALS, Open, Parts] NEVER_RETURNS, "eval, in a run. The analysis sees an opaque expression instead.";
    HIDDEN "(%load path [environment])" [STRING; ANY] partial [World, CALLS_OR_SIGNALS, Open, Lengths] NEVER_RETURNS, "load, in a run. The analysis sees an opaque expression instead.";

    HIDDEN "(%force-spine list)" [ANY] partial [Within(PAIR), IN_ORDER, Fixed, Constant] Prelude, "Replaces the thunks among a by-need list's cdrs by their values.";
    HIDDEN "(%force-elements list)" [ANY] partial [Within(PAIR), IN_ORDER, Fixed, Constant] Prelude, "Replaces the thunks among a by-need list's cdrs and elements by their values.";
    HIDDEN "(%force-deep value)" [ANY] partial [Within(PAIR.union(VECTOR)), IN_ORDER, Fixed, Constant] Prelude, "Replaces every thunk inside by-need data by its value.";
    HIDDEN "(%first-visit? visited value)" [ANY ANY] total [First, NO_CALLS, Fixed, Lookup] DECIDES, "Adds the value to the table, and says whether it is new there.";
    HIDDEN "(%lazy-append list ...)" [..ANY] partial [Nothing, IN_ORDER, Fixed, Constant] Prelude, "The lists joined, each pair made when it is needed.";
    HIDDEN "(%lazy-list-tail list k)" [ANY INT] partial [Nothing, IN_ORDER, Fixed, Constant] Prelude, "The list without its first k elements.";
    HIDDEN "(%lazy-list-ref list k)" [PAIR INT] partial [Nothing, IN_ORDER, Fixed, Constant] Prelude, "The element at index k.";
    HIDDEN "(%lazy-take list k)" [ANY INT] partial [Nothing, IN_ORDER, Fixed, Constant] Prelude, "The first k elements, each pair made when it is needed.";
    HIDDEN "(%lazy-memv value list)" [ANY LIST] partial [Nothing, IN_ORDER, Fixed, Constant] Prelude, "The first tail whose car is eqv? to the value, or #f.";
    HIDDEN "(%lazy-member value list)" [ANY LIST] partial [Nothing, IN_ORDER, Fixed, Constant] Prelude, "The first tail whose car is equal? to the value, or #f.";
    HIDDEN "(%lazy-assv key alist)" [ANY LIST] partial [Nothing, IN_ORDER, Fixed, Constant] Prelude, "The first entry whose car is eqv? to the key, or #f.";
    HIDDEN "(%lazy-assoc key alist)" [ANY LIST] partial [Nothing, IN_ORDER, Fixed, Constant] Prelude, "The first entry whose car is equal? to the key, or #f.";
    HIDDEN "(%host value ...)" [..ANY] partial [World, CALLS_OR_SIGNALS, Open, Constant] Controls(ControlBuiltin::Host), "Hands its arguments to code that we cannot see.";
    HIDDEN "(%keyword? value)" [ANY] total [Nothing, NO_CALLS, Fixed, Constant] is_some(Kinds::OTHER), "Whether the value is a keyword.";
    HIDDEN "(%after-keyword keyword arguments)" [ANY LIST] total [Nothing, NO_CALLS, Fixed, Lengths] Returns(ValueSource::AfterKeyword(&A1)), "The arguments from the keyword's last value on, or #f.";
    HIDDEN "(%tagged tag value)" [ANY ANY] total [Nothing, NO_CALLS, Compares(Equal), Parts] Returns(Either(&[ValueSource::Keyed(0, &A1), Any(FALSE)])), "The value if it is a pair whose car is equal? to the tag, else #f.";
}
