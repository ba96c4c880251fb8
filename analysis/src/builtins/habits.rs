//! The choices of an implementation that a program can notice, where they are not those of a run here.

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub(crate) struct Habits: u8 {
        /// A vector that is made without a fill holds numbers.
        const FILLS_WITH_ZERO = 1;
        /// `equal?` may compare records field by field.
        const COMPARES_FIELDS = 1 << 1;
        /// A string holds the bytes of its text.
        const STRINGS_OF_BYTES = 1 << 2;
        /// After a continuation has finished an earlier top-level form, it may go on with those that are not yet read.
        const READS_FORM_BY_FORM = 1 << 3;
        /// `for-each` and its like give what their last call gave.
        const KEEPS_LAST_RESULT = 1 << 4;
        /// The modifier of a record gives the value that it stores.
        const MODIFIERS_GIVE_VALUE = 1 << 5;
    }
}
