//! Adds forms to a program that is running.

use crate::core::{Clause, Constant, Expr, ExprId, Lambda, LambdaId, Program};

/// A lambda without parameters that runs these forms.
pub(super) fn lambda_of(program: &mut Program, forms: Vec<ExprId>) -> LambdaId {
    let nothing = Expr::Constant(program.intern(Constant::Unspecified));
    let forms = std::iter::once(program.exprs.push(nothing)).chain(forms).collect();
    let clause =
        Clause { parameters: Box::default(), has_rest: false, body: program.exprs.push(Expr::Sequence(forms)) };
    let lambda = program.lambdas.push(Lambda { name: None, clauses: Box::new([clause]), in_prelude: true });
    // A lambda needs an expression that makes it. The first form has run already, so this one never will.
    let maker = program.exprs.push(Expr::Lambda(lambda));
    program.forms.insert(0, maker);
    program.prelude_forms += 1;
    lambda
}
