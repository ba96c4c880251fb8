//! The Scheme reader: text to a lossless tree ([`parse`]), and that tree to position-free data ([`read`]).
//!
//! Reading never fails and never recurses. This crate knows nothing of salsa, LSP or what forms mean.

mod atom;
mod case;
mod closers;
mod datum;
mod edit;
mod indent;
mod kind;
mod lexer;
mod number;
mod outline;
mod parser;
mod pretty;
mod reader;
mod reading;
mod splice;
mod structure;
mod tidy;
mod tree;
mod unclear;
mod write;

pub use case::fold_case;
pub use closers::closers;
pub use datum::{Datum, Forms, NodeId, Spans};
pub use edit::{TextEdit, apply, line_end_of};
pub use indent::{Headers, MAX_INDENT, reindent, reindent_line};
pub use kind::{SchemeLanguage, SyntaxElement, SyntaxKind, SyntaxNode, SyntaxToken};
pub use lexer::{datum_end, is_unfinished};
pub use number::{MAX_EXACT_EXPONENT, MAX_NUMBER_LENGTH, Number, parse_number};
pub use outline::{Fold, folding_ranges, selection_ranges};
pub use parser::{MAX_ERRORS, MAX_NESTING, parse};
pub use pretty::PrettyTree;
pub use reader::{read, script_header};
pub use reading::Reading;
pub use rowan::{TextRange, TextSize};
pub use splice::{Revision, comments, removal, replacement, start_with_comments};
pub use structure::{Operation, Restructured, restructure};
pub use tidy::{Tidiness, format};
pub use tree::{Parse, SyntaxError};
pub use write::{excerpt, write_char, write_source_string, write_string, write_symbol};
