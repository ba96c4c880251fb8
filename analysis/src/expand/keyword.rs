//! The special forms, and the libraries that export them.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Keyword {
    And,
    Arrow,
    Begin,
    Case,
    CaseLambda,
    Cases,
    Catch,
    Cond,
    CondExpand,
    ConsStream,
    Define,
    DefineClass,
    DefineDatatype,
    DefineGeneric,
    DefineMacro,
    DefineMethod,
    DefineRecord,
    DefineRecordType,
    DefineStar,
    DefineStruct,
    DefineStructure,
    DefineSyntax,
    DefineSyntaxRule,
    DefineValues,
    Delay,
    DelayForce,
    Do,
    Ellipsis,
    Else,
    Fail,
    FluidLet,
    Frame,
    Grant,
    Guard,
    If,
    Include,
    IncludeCi,
    Lambda,
    LambdaStar,
    Let,
    LetStar,
    LetStarValues,
    LetSyntax,
    LetValues,
    Letrec,
    LetrecSyntax,
    Match,
    ModuleReference,
    NamedLambda,
    Or,
    Parameterize,
    Principal,
    Quasiquote,
    Quote,
    Receive,
    Set,
    SetYieldingOld,
    Struct,
    SyntaxError,
    SyntaxParameterize,
    SyntaxRules,
    Test,
    Underscore,
    Unless,
    Unquote,
    UnquoteSplicing,
    When,
    While,
}

/// One name for a special form.
pub(crate) struct KeywordName {
    pub(crate) name: &'static str,
    pub(crate) keyword: Keyword,
    /// Named as in the table of builtins. `"other"` stands for other implementations' forms, and
    /// `"host"` for those that a file has only if its implementation exports them.
    pub(crate) libraries: &'static [&'static str],
    /// What follows the name in a use.
    pub(crate) operands: &'static str,
    pub(crate) doc: &'static str,
}

const R5RS: &[&str] = &["scheme base", "scheme r5rs"];
const BASE: &[&str] = &["scheme base"];
const SECURITY: &[&str] = &["schemeflow security"];
const DIALECT: &[&str] = &["schemeflow base"];
const MIT: &[&str] = &["sicp"];
const OTHER: &[&str] = &["other"];
const HOST: &[&str] = &["host"];

macro_rules! keywords {
    ($($name:literal $keyword:ident $libraries:expr, $operands:literal, $doc:literal;)+) => {
        pub(super) static KEYWORDS: &[KeywordName] = &[$(
            KeywordName { name: $name, keyword: Keyword::$keyword, libraries: $libraries, operands: $operands, doc: $doc },
        )+];
    };
}

keywords! {
    "@" ModuleReference HOST, "module name", "A variable that a module exports.";
    "@@" ModuleReference HOST, "module name", "A variable that a module defines.";
    "cases" Cases HOST, "type value (variant (field ...) body ...) ...", "Runs the clause for the value's variant.";
    "define-class" DefineClass HOST, "name (super ...) (slot option ...) ...",
        "Defines a class, and methods that read and set its slots.";
    "define-generic" DefineGeneric HOST, "name", "Defines a generic function.";
    "define-accessor" DefineGeneric HOST, "name", "Defines a generic function that has a setter.";
    "define-method" DefineMethod HOST, "(name (parameter class) ...) body ...", "Adds a method to a generic function.";
    "syntax-parameterize" SyntaxParameterize HOST, "((name transformer) ...) body ...",
        "Gives macros another meaning in the body, also where other macros write them.";
    "while" While HOST, "test body ...", "Repeats the body, which may call `break` or `continue`, while the test is true.";
    "define-datatype" DefineDatatype HOST, "name predicate (variant (field test) ...) ...",
        "Defines a type with a constructor for each variant.";
    "define-record" DefineRecord HOST, "name field ...", "Defines a record type and its procedures.";
    "define-struct" DefineStruct HOST, "name (field ...)", "Defines a record type and its procedures.";
    "define-structure" DefineStructure MIT, "name field ...", "Defines a record type and its procedures.";
    "match" Match HOST, "value (pattern body ...) ...", "Runs the first clause whose pattern fits the value.";
    "struct" Struct HOST, "name [parent] (field ...)", "Defines a record type and its procedures.";
    "and" And R5RS, "test ...", "The first false value, or the last value.";
    "=>" Arrow R5RS, "", "In a clause, passes the tested value to a procedure.";
    "begin" Begin R5RS, "form ...", "Runs the forms in order and yields the last one's value.";
    "case" Case R5RS, "key ((datum ...) body ...) ...", "Runs the first clause that lists a datum eqv? to the key.";
    "case-lambda" CaseLambda &["scheme case-lambda", "srfi 16"], "(parameters body ...) ...",
        "A procedure that runs the first clause that fits its arguments.";
    "catch" Catch DIALECT, "expression handler", "Runs the expression, and calls the handler on what it throws.";
    "cond" Cond R5RS, "(test body ...) ...", "Runs the first clause whose test is true.";
    "cond-expand" CondExpand &["scheme base", "srfi 0"], "(feature form ...) ...",
        "Keeps the first clause whose feature is present.";
    "cons-stream" ConsStream MIT, "first rest", "A pair whose rest is delayed.";
    "define" Define R5RS, "name value", "Defines a variable, or with (name parameter ...), a procedure.";
    "define-integrable" Define OTHER, "(name parameter ...) body ...", "Defines a procedure.";
    "define-inlinable" Define OTHER, "(name parameter ...) body ...", "Defines a procedure.";
    "define-public" Define OTHER, "name value", "Defines and exports a variable.";
    "define-macro" DefineMacro OTHER, "(name parameter ...) body ...", "Defines an unhygienic macro.";
    "defmacro" DefineMacro OTHER, "name parameters body ...", "Defines an unhygienic macro.";
    "define-record-type" DefineRecordType &["scheme base", "srfi 9"],
        "name (constructor field ...) predicate (field accessor [modifier]) ...",
        "Defines a record type and its procedures.";
    "define*" DefineStar OTHER, "(name parameter ...) body ...", "Defines a procedure with optional parameters.";
    "define*-public" DefineStar OTHER, "(name parameter ...) body ...",
        "Defines and exports a procedure with optional parameters.";
    "define-syntax" DefineSyntax R5RS, "name transformer", "Defines a macro.";
    "define-syntax-rule" DefineSyntaxRule OTHER, "(name pattern ...) template", "Defines a macro with one rule.";
    "define-values" DefineValues BASE, "parameters expression", "Defines a variable for each of several values.";
    "delay" Delay &["scheme lazy", "scheme r5rs"], "expression", "A promise to evaluate the expression when forced.";
    "delay-force" DelayForce &["scheme lazy"], "expression", "A promise to force the expression's promise.";
    "do" Do R5RS, "((name init [step]) ...) (test result ...) body ...", "Loops until the test is true.";
    "..." Ellipsis R5RS, "", "Repeats the pattern or template before it.";
    "else" Else R5RS, "", "Starts the clause that is taken when no other is.";
    "fail" Fail SECURITY, "", "Aborts the program. No handler catches it.";
    "fluid-let" FluidLet MIT, "((name value) ...) body ...", "Assigns variables while the body runs.";
    "frame" Frame SECURITY, "(permission ...) expression", "Runs the expression with every other permission denied.";
    "grant" Grant SECURITY, "(permission ...) expression", "Runs the expression with these permissions enabled.";
    "guard" Guard BASE, "(name clause ...) body ...", "Runs the body, and handles what it raises with cond clauses.";
    "if" If R5RS, "test then [otherwise]", "Runs one of two expressions.";
    "include" Include BASE, "path ...", "Stands for the forms in these files.";
    "include-ci" IncludeCi BASE, "path ...", "Stands for the forms in these files, with case folded.";
    "lambda" Lambda R5RS, "parameters body ...", "Makes a procedure.";
    "λ" Lambda BASE, "parameters body ...", "Makes a procedure.";
    "lambda*" LambdaStar OTHER, "parameters body ...", "Makes a procedure with optional parameters.";
    "let" Let R5RS, "[loop] ((name value) ...) body ...", "Binds variables, all at once.";
    "let*" LetStar R5RS, "((name value) ...) body ...", "Binds variables, one after another.";
    "let*-values" LetStarValues &["scheme base", "srfi 11"], "((parameters expression) ...) body ...",
        "Binds several values of each expression, one after another.";
    "let-syntax" LetSyntax R5RS, "((name transformer) ...) body ...", "Binds macros.";
    "let-values" LetValues &["scheme base", "srfi 11"], "((parameters expression) ...) body ...",
        "Binds several values of each expression.";
    "letrec" Letrec R5RS, "((name value) ...) body ...", "Binds variables that may refer to each other.";
    "letrec*" Letrec BASE, "((name value) ...) body ...", "Binds variables that may refer to each other, in order.";
    "letrec-syntax" LetrecSyntax R5RS, "((name transformer) ...) body ...", "Binds macros that may use each other.";
    "named-lambda" NamedLambda MIT, "(name parameter ...) body ...", "Makes a procedure with a name.";
    "or" Or R5RS, "test ...", "The first true value, or the last value.";
    "parameterize" Parameterize BASE, "((parameter value) ...) body ...", "Sets parameters while the body runs.";
    "principal" Principal SECURITY, "(permission ...) form ...", "Limits the code inside to these permissions.";
    "quasiquote" Quasiquote R5RS, "template", "Builds data, with unquoted parts evaluated.";
    "quote" Quote R5RS, "datum", "The datum itself.";
    "receive" Receive &["sicp", "srfi 8"], "parameters expression body ...", "Binds the values of an expression.";
    "set!" Set R5RS, "name value", "Assigns a variable.";
    "set!" SetYieldingOld &["paper"], "name value", "Assigns a variable, and yields its old value.";
    "syntax-error" SyntaxError BASE, "message irritant ...", "Reports an error when it is expanded.";
    "syntax-rules" SyntaxRules R5RS, "[ellipsis] (literal ...) (pattern template) ...", "A hygienic macro.";
    "test" Test SECURITY, "(permission ...) yes no", "Chooses by whether all these permissions are enabled.";
    "_" Underscore R5RS, "", "A pattern that matches anything.";
    "unless" Unless BASE, "test body ...", "Runs the body if the test is false.";
    "unquote" Unquote R5RS, "expression", "In a quasiquote, evaluates the expression.";
    "unquote-splicing" UnquoteSplicing R5RS, "expression", "In a quasiquote, splices in a list.";
    "when" When BASE, "test body ...", "Runs the body if the test is true.";
}

/// Whether only some implementation has this form. SICP's streams count as everyone's.
pub(crate) fn is_foreign_form(name: &str) -> bool {
    name != "cons-stream" && KEYWORDS.iter().any(|it| it.name == name && [MIT, OTHER, HOST].contains(&it.libraries))
}

impl Keyword {
    /// The form's usual name, shape and description.
    pub(crate) fn about(self) -> &'static KeywordName {
        KEYWORDS.iter().find(|entry| entry.keyword == self).expect("every keyword has a name")
    }
}

impl KeywordName {
    /// As in `(if test then [otherwise])`.
    pub(crate) fn signature(&self) -> String {
        if self.operands.is_empty() { self.name.into() } else { format!("({} {})", self.name, self.operands) }
    }
}
