//! The kinds of token and node, and their binding to rowan.

/// Tokens come first, then nodes from [`Self::Root`] on. An atom is a bare token.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(u16)]
pub enum SyntaxKind {
    /// Blanks, line ends and byte-order marks.
    Whitespace,
    /// `; …`, without its line end.
    LineComment,
    /// `#| … |#`, or Guile's `#! … !#`.
    BlockComment,
    /// A first line such as `#!/usr/bin/env scheme`.
    Shebang,
    /// `#lang sicp`
    LangLine,
    /// `#!fold-case`, `#!r6rs` and others that instruct the reader and are not data.
    Flag,
    /// `(` or `[`
    Open,
    /// `#(`
    VectorOpen,
    /// `#u8(` or `#vu8(`
    BytevectorOpen,
    /// `#f32(`, `#hash(` and the like.
    ForeignOpen,
    /// `)` or `]`
    Close,
    /// `.`
    Dot,
    /// `'`, `` ` ``, `,` or `,@`, with or without a leading `#`.
    Prefix,
    /// `#;`
    DatumCommentStart,
    /// `#0=`
    Label,
    /// `#0#`
    LabelReference,
    Boolean,
    Number,
    Char,
    String,
    Symbol,
    /// `#:key`
    Keyword,
    /// `#!optional`, `#!eof` and the like.
    Directive,
    /// An atom that is malformed or belongs to another implementation.
    Opaque,
    Root,
    List,
    Vector,
    Bytevector,
    /// A compound datum of another implementation.
    Foreign,
    /// A [`Self::Prefix`] and its datum.
    Prefixed,
    /// A [`Self::Label`] and its datum.
    Labelled,
    /// `#;` and the datum it hides.
    DatumComment,
    /// The unstructured tokens of a datum nested past [`crate::MAX_NESTING`].
    TooDeep,
}

impl SyntaxKind {
    /// Every kind, indexed by discriminant.
    const ALL: [Self; Self::TooDeep as usize + 1] = {
        use SyntaxKind::*;
        [
            Whitespace,
            LineComment,
            BlockComment,
            Shebang,
            LangLine,
            Flag,
            Open,
            VectorOpen,
            BytevectorOpen,
            ForeignOpen,
            Close,
            Dot,
            Prefix,
            DatumCommentStart,
            Label,
            LabelReference,
            Boolean,
            Number,
            Char,
            String,
            Symbol,
            Keyword,
            Directive,
            Opaque,
            Root,
            List,
            Vector,
            Bytevector,
            Foreign,
            Prefixed,
            Labelled,
            DatumComment,
            TooDeep,
        ]
    };

    /// Whether this is a token that the reader skips.
    pub fn is_trivia(self) -> bool {
        self <= Self::Flag
    }

    /// Whether this is a token that a [`Self::Close`] ends.
    pub fn is_open(self) -> bool {
        matches!(self, Self::Open | Self::VectorOpen | Self::BytevectorOpen | Self::ForeignOpen)
    }
}

/// The rowan language of Scheme trees.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum SchemeLanguage {}

impl rowan::Language for SchemeLanguage {
    type Kind = SyntaxKind;

    fn kind_from_raw(raw: rowan::SyntaxKind) -> SyntaxKind {
        SyntaxKind::ALL[usize::from(raw.0)]
    }

    fn kind_to_raw(kind: SyntaxKind) -> rowan::SyntaxKind {
        rowan::SyntaxKind(kind as u16)
    }
}

pub type SyntaxNode = rowan::SyntaxNode<SchemeLanguage>;
pub type SyntaxToken = rowan::SyntaxToken<SchemeLanguage>;
pub type SyntaxElement = rowan::SyntaxElement<SchemeLanguage>;
