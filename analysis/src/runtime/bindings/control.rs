//! Equivalence, control, exceptions, parameters, promises and the process.

use crate::runtime::natives::*;

natives! { |m, a|
    "eq?" => m.eqv(a[0], a[1]);
    "eqv?" => m.eqv(a[0], a[1]);
    "equal?" => m.equal(a[0], a[1]);
    "not" => a[0].is(Kinds::FALSE);
    "boolean?" => a[0].is(Kinds::BOOLEAN);
    "boolean=?" => m.all_same(a);
    "procedure?" => a[0].is(Kinds::PROCEDURE);
    "values" => m.values(a);
    "%unspecified" => ();
    "%last-result" => ();
    "%shares?" => false;
    "%elsewhere?" => false;
    "error-object?" => a[0].is(Kinds::CONDITION);
    "error-object-message" => m.field(a[0], Kinds::CONDITION, 0)?;
    "error-object-irritants" => m.field(a[0], Kinds::CONDITION, 1)?;
    "read-error?" => m.is_error_of(a[0], Topic::Read);
    "file-error?" => m.is_error_of(a[0], Topic::File);
    "%condition" => m.condition(a[0], a[1]);
    "%uncaught" => Halt::Uncaught(a[0]);
    "promise?" => a[0].is(Kinds::PROMISE);
    "%promise" => m.promise(a[0]);
    "%promise-state" => m.field(a[0], Kinds::PROMISE, 0)?;
    "%set-promise-state!" => m.set_field(a[0], 0, a[1]);
    "emergency-exit" => Halt::exit(a.first().copied());
    "command-line" => m.command_line();
    "get-environment-variable" => m.environment_variable(a[0])?;
    "get-environment-variables" => m.environment();
    "current-second" => m.now().as_secs_f64();
    "current-jiffy" => m.now().as_micros() as i64;
    "jiffies-per-second" => 1_000_000_i64;
    "features" => m.features();
    "environment" => ConcreteValue::Environment { has_globals: false };
    "interaction-environment" => ConcreteValue::Environment { has_globals: true };
    "scheme-report-environment" => ConcreteValue::Environment { has_globals: false };
    "null-environment" => ConcreteValue::Environment { has_globals: false };
    "%eval" => m.evaluation(a[0], a.get(1));
    "%load" => m.loading(a[0], a.get(1))?;
    "%first-visit?" => m.first_visit(a[0], a[1])?;
    "%keyword?" => matches!(a[0], ConcreteValue::Keyword(_));
    "%after-keyword" => m.after_keyword(a[0], a[1]);
    "%tagged" => if m.pair(a[1]).is_ok_and(|(tag, _)| m.equal(a[0], tag)) { a[1] } else { ConcreteValue::Boolean(false) };
}
