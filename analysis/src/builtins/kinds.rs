//! Disjoint classes of Scheme values.

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub(crate) struct Kinds: u32 {
        const FALSE = 1;
        const TRUE = 1 << 1;
        const NULL = 1 << 2;
        /// Exact integers of any size.
        const INTEGER = 1 << 3;
        /// Fractions, inexact numbers (`2.0` too) and complex numbers.
        const OTHER_NUMBER = 1 << 4;
        const CHAR = 1 << 5;
        const STRING = 1 << 6;
        const SYMBOL = 1 << 7;
        const BYTEVECTOR = 1 << 8;
        const PORT = 1 << 9;
        const EOF = 1 << 10;
        /// Whatever plain datum an implementation picks: true or false, but never a procedure.
        const UNSPECIFIED = 1 << 11;
        const PAIR = 1 << 12;
        const VECTOR = 1 << 13;
        const PROCEDURE = 1 << 14;
        const RECORD = 1 << 15;
        const PROMISE = 1 << 16;
        const TABLE = 1 << 17;
        /// What `error` and failing builtins raise.
        const CONDITION = 1 << 18;
        /// Zero or several values on their way to `call-with-values`.
        const VALUES = 1 << 19;
        /// A suspended computation of by-need code.
        const THUNK = 1 << 20;
        /// Keywords, environments and other implementations' types.
        const OTHER = 1 << 21;
        /// An object of another implementation whose contents we follow: a class, an instance of one, a fluid.
        const INSTANCE = 1 << 22;

        const BOOLEAN = Self::FALSE.bits() | Self::TRUE.bits();
        const NUMBER = Self::INTEGER.bits() | Self::OTHER_NUMBER.bits();
        const LIST = Self::PAIR.bits() | Self::NULL.bits();
        /// What an implementation may take for any plain datum: R7RS leaves both open.
        const VAGUE = Self::UNSPECIFIED.bits() | Self::VALUES.bits();
        /// What a vague value may turn out to be.
        const PLAIN = (Self::PROCEDURE.bits() - 1) | Self::OTHER.bits();
        /// The kinds whose members a value can name one by one.
        const WITH_CONSTANTS = Self::NUMBER.bits()
            | Self::CHAR.bits()
            | Self::STRING.bits()
            | Self::SYMBOL.bits()
            | Self::OTHER.bits();
        const ANY = (1 << 23) - 1;
    }
}
