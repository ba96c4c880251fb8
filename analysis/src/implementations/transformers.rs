//! The names by which implementations write procedural macros. No two of them disagree about a name.

/// How a transformer gets its use, and what the symbols in its result mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Convention {
    /// It takes and gives syntax objects.
    Syntax,
    /// The same, also for an assignment of the macro's name.
    Variable,
    /// It takes the operands as data, and its symbols mean what they do at the use.
    Data,
    ExplicitRenaming,
    ImplicitRenaming,
    /// Its symbols mean what they do at the macro's definition, unless they are closed in the use's environment.
    Closures,
    /// The reverse.
    ReversedClosures,
}

/// A procedure that the expander carries out for a transformer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SyntaxProcedure {
    Transformer(Convention),
    IsIdentifier,
    IsSyntax,
    ToDatum,
    FromDatum,
    /// The items of a list, or else false.
    ToList,
    /// One level of a list or vector, or an atom's datum.
    Unwrap,
    MeanTheSame,
    BindTheSame,
    MeanTheSameIn,
    Temporaries,
    FreshSymbol,
    /// Of a form and an environment, or of an environment, the names to leave free and a form.
    Close,
    Complain,
    IsKeyword,
    /// A keyword's name, as a symbol or else as a string.
    KeywordName {
        as_symbol: bool,
    },
    MakeKeyword,
    /// What the transformers of [`Convention::ExplicitRenaming`] and [`Convention::ImplicitRenaming`] are given.
    Rename,
    Inject,
    Compare,
}

impl SyntaxProcedure {
    pub(crate) fn named(name: &str) -> Option<Self> {
        Some(match name {
            "make-variable-transformer" | "make-set!-transformer" => Self::Transformer(Convention::Variable),
            "er-macro-transformer" => Self::Transformer(Convention::ExplicitRenaming),
            "ir-macro-transformer" => Self::Transformer(Convention::ImplicitRenaming),
            "sc-macro-transformer" => Self::Transformer(Convention::Closures),
            "rsc-macro-transformer" => Self::Transformer(Convention::ReversedClosures),
            "identifier?" => Self::IsIdentifier,
            "syntax?" => Self::IsSyntax,
            "syntax->datum" | "syntax-object->datum" | "strip-syntax" | "strip-syntactic-closures" => Self::ToDatum,
            "identifier->symbol" | "unwrap-syntax" => Self::ToDatum,
            "datum->syntax" | "datum->syntax-object" => Self::FromDatum,
            "syntax->list" => Self::ToList,
            "syntax-e" => Self::Unwrap,
            "free-identifier=?" | "literal-identifier=?" => Self::MeanTheSame,
            "bound-identifier=?" => Self::BindTheSame,
            "identifier=?" => Self::MeanTheSameIn,
            "generate-temporaries" => Self::Temporaries,
            "gensym" | "generate-uninterned-symbol" | "make-symbol" | "string->uninterned-symbol" => Self::FreshSymbol,
            "close-syntax" | "make-syntactic-closure" => Self::Close,
            "syntax-violation" | "syntax-error" | "raise-syntax-error" | "ill-formed-syntax" => Self::Complain,
            "keyword?" => Self::IsKeyword,
            "keyword->symbol" => Self::KeywordName { as_symbol: true },
            "keyword->string" => Self::KeywordName { as_symbol: false },
            "symbol->keyword" | "string->keyword" => Self::MakeKeyword,
            _ => return None,
        })
    }
}

/// Our builtin that gives what an implementation's procedure does wherever it gives anything. The engines cannot rely
/// on that, since ours takes less, but a transformer that it refuses only stays opaque.
pub(crate) fn stand_in_for(name: &str) -> Option<&str> {
    Some(match name.trim_start_matches("##") {
        name @ ("format" | "string-index" | "string-append" | "arithmetic-shift") => name,
        "ash" | "bitwise-arithmetic-shift" => "arithmetic-shift",
        "logand" | "fxand" | "fxlogand" => "bitwise-and",
        "logior" | "logor" | "fxior" | "fxlogor" => "bitwise-ior",
        "logxor" | "fxxor" => "bitwise-xor",
        "lognot" | "fxnot" => "bitwise-not",
        name => name
            .strip_prefix("fx")
            .map(|rest| rest.strip_suffix('?').filter(|it| it.len() <= 2).unwrap_or(rest))
            .filter(|rest| {
            matches!(*rest, "+" | "-" | "*" | "=" | "<" | ">" | "<=" | ">=" | "1+" | "1-" | "zero?" | "min" | "max")
        })?,
    })
}

/// Our `syntax-rules` definitions of the forms that derive from `syntax-case`.
pub(crate) const DERIVED_SYNTAX_FORMS: &str = include_str!("portable/syntax.scm");

/// The forms whose definitions exist while macros are expanded, and how many operands come before those.
pub(crate) fn definitions_for_syntax(word: &str) -> Option<usize> {
    match word {
        "begin-for-syntax" => Some(0),
        "eval-when" => Some(1),
        _ => None,
    }
}
