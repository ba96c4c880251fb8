//! Hash tables, under the names of SRFI 69, MIT Scheme, R6RS and Guile.
//!
//! To the analysis a table has two fields: a vector of `(key . value)` entries, and the program's own
//! equivalence procedure or `#f`.

use super::shorthand::*;

const SRFI_69: LibraryList = &["srfi 69", "sicp"];
const SHARED: LibraryList = &["srfi 69", "sicp", "guile"];
const R6RS: LibraryList = &["rnrs hashtables"];
const R6RS_MIT: LibraryList = &["rnrs hashtables", "sicp"];
const HASHES: LibraryList = &["srfi 69", "rnrs hashtables", "sicp"];
const GUILE: LibraryList = &["guile"];

const TABLE: Kinds = Kinds::TABLE;
const ENTRIES: ValueSource = items(&field(TABLE, 0));
const LISTS_KEYS: Effect = Returns(ListOf(&car(&ENTRIES)));
const LISTS_VALUES: Effect = Returns(ListOf(&cdr(&ENTRIES)));

rows! {
    HIDDEN "(%table entries same? by-identity?)" [VECTOR ANY ANY] total [Nothing, NO_CALLS, Fixed, Constant] Makes(TABLE), "A new table that keeps its entries in the empty vector.";
    HIDDEN "(%make-table same? hash)" [ANY ANY] partial [Nothing, NO_CALLS, Fixed, Constant] Prelude, "A new table for the program's equivalence and hash procedures, or #f.";
    HIDDEN "(%table-equivalence table)" [TABLE] total [Nothing, NO_CALLS, Fixed, Constant] Returns(field(TABLE, 1)), "The program's own equivalence procedure, or #f.";
    HIDDEN "(%table-by-identity? table)" [TABLE] total [Nothing, NO_CALLS, Fixed, Constant] DECIDES, "Whether keys are compared by eqv? rather than equal?.";
    HIDDEN "(%table-keyed table by-identity?)" [TABLE ANY] total [Nothing, NO_CALLS, Rekeys, Constant] Returns(A0), "The table, which from now on compares keys by eqv? or by equal?.";
    HIDDEN "(%table-entry table key)" [TABLE ANY] total [Nothing, NO_CALLS, TableKey, Lookup] Returns(Either(&[ValueSource::Keyed(1, &ENTRIES), Any(FALSE)])), "The entry for the key by the built-in equivalence, or #f.";
    HIDDEN "(%table-find table key)" [TABLE ANY] partial [Nothing, IN_ANY_ORDER, Fixed, Constant] Prelude, "The entry for the key by the table's equivalence, or #f.";
    HIDDEN "(%table-entries table)" [TABLE] total [Nothing, NO_CALLS, Open, Lengths] Returns(ListOf(&ENTRIES)), "A new list of the table's own entries.";
    HIDDEN "(%table-add! table entry)" [TABLE PAIR] total [First, NO_CALLS, Fixed, Lookup] Stores { into: field(TABLE, 0), part: ContainerPart::Items, value: A1 }, "Adds an entry for a key that has none.";
    HIDDEN "(%table-remove! table entry)" [TABLE PAIR] total [First, NO_CALLS, Fixed, Lookup] ACTS, "Removes one of the table's entries.";

    SHARED "(make-hash-table [same? hash])" [..ANY] partial [Nothing, NO_CALLS, Fixed, Constant] Prelude, "A new table, whose keys are compared by equal? unless told.";
    SHARED "(hash-table? value)" [ANY] total [Nothing, NO_CALLS, Fixed, Constant] is(TABLE), "Whether the value is a hash table.";
    SRFI_69 "(alist->hash-table alist [same? hash])" [LIST ..ANY] partial [Nothing, IN_ANY_ORDER, Fixed, Constant] Prelude, "A new table of the association list's entries.";
    SRFI_69 "(hash-table-ref table key [on-missing on-found])" [TABLE ANY; ANY PROC] partial [Nothing, CALLS_OR_SIGNALS, Fixed, Constant] Prelude, "The key's value. Without one, calls on-missing or raises an error.";
    SRFI_69 "(hash-table-ref/default table key default)" [TABLE ANY ANY] partial [Nothing, IN_ANY_ORDER, Fixed, Constant] Prelude, "The key's value, or the default.";
    SRFI_69 "(hash-table-set! table key value)" [TABLE ANY ANY] partial [First, IN_ANY_ORDER, Fixed, Constant] Prelude, "Gives the key this value.";
    SRFI_69 "(hash-table-delete! table key)" [TABLE ANY] partial [First, IN_ANY_ORDER, Fixed, Constant] Prelude, "Removes the key and its value.";
    SRFI_69 "(hash-table-exists? table key)" [TABLE ANY] partial [Nothing, IN_ANY_ORDER, Fixed, Constant] Prelude, "Whether the key has a value.";
    SRFI_69 "(hash-table-update! table key change [on-missing])" [TABLE ANY PROC; PROC] partial [First, CALLS_OR_SIGNALS, Fixed, Constant] Prelude, "Replaces the key's value by what change makes of it.";
    SRFI_69 "(hash-table-update!/default table key change default)" [TABLE ANY PROC ANY] partial [First, calls(2, Exactly(1), Stated), Fixed, Constant] Prelude, "Replaces the key's value, or the default, by what change makes of it.";
    SRFI_69 "(hash-table-size table)" [TABLE] total [Nothing, NO_CALLS, Fixed, Constant] gives(INT), "How many keys the table has.";
    SRFI_69 "(hash-table-keys table)" [TABLE] total [Nothing, NO_CALLS, Open, Lengths] LISTS_KEYS, "A list of the keys.";
    SRFI_69 "(hash-table-values table)" [TABLE] total [Nothing, NO_CALLS, Open, Lengths] LISTS_VALUES, "A list of the values.";
    SRFI_69 "(hash-table-walk table procedure)" [TABLE PROC] partial [Nothing, calls(1, Exactly(2), Unstated), Fixed, Constant] Prelude, "Calls the procedure on each key and its value.";
    SRFI_69 "(hash-table-fold table combine initial)" [TABLE PROC ANY] partial [Nothing, IN_ANY_ORDER, Fixed, Constant] Prelude, "Folds over the table: (combine key value result).";
    SRFI_69 "(hash-table->alist table)" [TABLE] total [Nothing, NO_CALLS, Fixed, Constant] Prelude, "An association list of the keys and values.";
    SRFI_69 "(hash-table-copy table)" [TABLE; ANY] total [Nothing, NO_CALLS, Fixed, Constant] Prelude, "A new table with the same keys and values.";
    SRFI_69 "(hash-table-merge! table other)" [TABLE TABLE] partial [First, IN_ANY_ORDER, Fixed, Constant] Prelude, "Adds the other table's keys and values, and returns the first table.";
    SRFI_69 "(hash value [bound])" [ANY; INT] partial [Nothing, NO_CALLS, Open, Parts] gives(INT), "A hash code that is the same for equal? values.";
    SRFI_69 "(hash-by-identity value [bound])" [ANY; INT] partial [Nothing, NO_CALLS, Open, Parts] gives(INT), "A hash code that is the same for eq? values.";
    HASHES "(string-hash string [bound])" [STRING ..ANY] partial [Nothing, NO_CALLS, Open, Parts] gives(INT), "A hash code that is the same for equal strings.";
    HASHES "(string-ci-hash string [bound])" [STRING ..ANY] partial [Nothing, NO_CALLS, Fixed, Constant] Prelude, "A hash code that ignores case.";

    SICP "(make-equal-hash-table)" [; ANY] total [Nothing, NO_CALLS, Fixed, Constant] Prelude, "A new table whose keys are compared by equal?.";
    SICP "(make-strong-eqv-hash-table)" [; ANY] total [Nothing, NO_CALLS, Fixed, Constant] Prelude, "A new table whose keys are compared by eqv?.";
    SICP "(make-eqv-hash-table)" [; ANY] total [Nothing, NO_CALLS, Fixed, Constant] Prelude, "A new table whose keys are compared by eqv?.";
    SICP "(make-eq-hash-table)" [; ANY] total [Nothing, NO_CALLS, Fixed, Constant] Prelude, "A new table whose keys are compared by eq?.";
    SICP "(make-string-hash-table)" [; ANY] total [Nothing, NO_CALLS, Fixed, Constant] Prelude, "A new table whose keys are strings.";
    SICP "(hash-table-contains? table key)" [TABLE ANY] partial [Nothing, IN_ANY_ORDER, Fixed, Constant] Prelude, "Whether the key has a value.";
    SICP "(hash-table-count table)" [ANY; ANY] partial [Nothing, IN_ANY_ORDER, Fixed, Constant] Prelude, "How many keys the table has.";
    SICP "(hash-table-clear! table)" [TABLE; ANY] total [First, NO_CALLS, Fixed, Constant] ACTS, "Removes every key.";
    SICP "(hash-table/get table key default)" [TABLE ANY ANY] partial [Nothing, IN_ANY_ORDER, Fixed, Constant] Prelude, "The key's value, or the default.";
    SICP "(hash-table/put! table key value)" [TABLE ANY ANY] partial [First, IN_ANY_ORDER, Fixed, Constant] Prelude, "Gives the key this value.";
    SICP "(hash-table/remove! table key)" [TABLE ANY] partial [First, IN_ANY_ORDER, Fixed, Constant] Prelude, "Removes the key and its value.";
    SICP "(hash-table/count table)" [TABLE] total [Nothing, NO_CALLS, Fixed, Constant] gives(INT), "How many keys the table has.";
    SICP "(hash-table/key-list table)" [TABLE] total [Nothing, NO_CALLS, Open, Lengths] LISTS_KEYS, "A list of the keys.";
    SICP "(hash-table/datum-list table)" [TABLE] total [Nothing, NO_CALLS, Open, Lengths] LISTS_VALUES, "A list of the values.";

    R6RS "(make-eq-hashtable [size])" [; ANY] total [Nothing, NO_CALLS, Fixed, Constant] Prelude, "A new table whose keys are compared by eq?.";
    R6RS "(make-eqv-hashtable [size])" [; ANY] total [Nothing, NO_CALLS, Fixed, Constant] Prelude, "A new table whose keys are compared by eqv?.";
    R6RS "(make-hashtable hash same? [size])" [PROC PROC; ANY] total [Nothing, NO_CALLS, Fixed, Constant] Prelude, "A new table with these hash and equivalence procedures.";
    R6RS "(hashtable? value)" [ANY] total [Nothing, NO_CALLS, Fixed, Constant] is(TABLE), "Whether the value is a hash table.";
    R6RS "(hashtable-size table)" [TABLE] total [Nothing, NO_CALLS, Fixed, Constant] gives(INT), "How many keys the table has.";
    R6RS "(hashtable-ref table key default)" [TABLE ANY; ANY] partial [Nothing, IN_ANY_ORDER, Fixed, Constant] Prelude, "The key's value, or the default.";
    R6RS "(hashtable-set! table key value)" [TABLE ANY ANY] partial [First, IN_ANY_ORDER, Fixed, Constant] Prelude, "Gives the key this value.";
    R6RS "(hashtable-delete! table key)" [TABLE ANY] partial [First, IN_ANY_ORDER, Fixed, Constant] Prelude, "Removes the key and its value.";
    R6RS "(hashtable-contains? table key)" [TABLE ANY] partial [Nothing, IN_ANY_ORDER, Fixed, Constant] Prelude, "Whether the key has a value.";
    R6RS "(hashtable-update! table key change default)" [TABLE ANY PROC ANY] partial [First, calls(2, Exactly(1), Stated), Fixed, Constant] Prelude, "Replaces the key's value, or the default, by what change makes of it.";
    R6RS "(hashtable-copy table [mutable?])" [TABLE; ANY] total [Nothing, NO_CALLS, Fixed, Constant] Prelude, "A new table with the same keys and values.";
    R6RS "(hashtable-clear! table [size])" [TABLE; ANY] total [First, NO_CALLS, Fixed, Constant] ACTS, "Removes every key.";
    R6RS "(hashtable-keys table)" [TABLE] total [Nothing, NO_CALLS, Open, Lengths] Returns(VectorOf(&car(&ENTRIES))), "A vector of the keys.";
    R6RS "(hashtable-entries table)" [TABLE] total [Nothing, NO_CALLS, Fixed, Constant] Prelude, "Two values: a vector of the keys, and a vector of their values.";
    R6RS_MIT "(equal-hash value)" [ANY; INT] partial [Nothing, NO_CALLS, Open, Parts] gives(INT), "A hash code that is the same for equal? values.";
    R6RS_MIT "(symbol-hash symbol)" [SYMBOL; INT] partial [Nothing, NO_CALLS, Open, Parts] gives(INT), "A hash code for a symbol.";

    GUILE "(hash-ref table key [default])" [TABLE ANY; ANY] partial [Nothing, NO_CALLS, Fixed, Constant, Finds] Prelude, "The key's value, or the default, or #f.";
    GUILE "(hashq-ref table key [default])" [TABLE ANY; ANY] partial [Nothing, NO_CALLS, Fixed, Constant, Finds] Prelude, "The key's value, or the default, or #f.";
    GUILE "(hashv-ref table key [default])" [TABLE ANY; ANY] partial [Nothing, NO_CALLS, Fixed, Constant, Finds] Prelude, "The key's value, or the default, or #f.";
    GUILE "(hash-set! table key value)" [TABLE ANY ANY] partial [First, NO_CALLS, Fixed, Constant] Prelude, "Gives the key this value, and returns it.";
    GUILE "(hashq-set! table key value)" [TABLE ANY ANY] partial [First, NO_CALLS, Fixed, Constant] Prelude, "Gives the key this value, and returns it.";
    GUILE "(hashv-set! table key value)" [TABLE ANY ANY] partial [First, NO_CALLS, Fixed, Constant] Prelude, "Gives the key this value, and returns it.";
    GUILE "(hash-remove! table key)" [TABLE ANY] partial [First, NO_CALLS, Fixed, Constant] Prelude, "Removes the key, and returns its entry or #f.";
    GUILE "(hashq-remove! table key)" [TABLE ANY] partial [First, NO_CALLS, Fixed, Constant] Prelude, "Removes the key, and returns its entry or #f.";
    GUILE "(hashv-remove! table key)" [TABLE ANY] partial [First, NO_CALLS, Fixed, Constant] Prelude, "Removes the key, and returns its entry or #f.";
    GUILE "(hash-clear! table)" [TABLE] total [First, NO_CALLS, Fixed, Constant] ACTS, "Removes every key.";
    GUILE "(hash-for-each procedure table)" [PROC TABLE] partial [Nothing, calls(0, Exactly(2), Unstated), Fixed, Constant] Prelude, "Calls the procedure on each key and its value.";
    GUILE "(hash-map->list procedure table)" [PROC TABLE] partial [Nothing, calls(0, Exactly(2), Unstated), Fixed, Constant] Prelude, "A list of the procedure's results for each key and its value.";
    GUILE "(hash-fold combine initial table)" [PROC ANY TABLE] partial [Nothing, calls(0, Exactly(3), Unstated), Fixed, Constant] Prelude, "Folds over the table: (combine key value result).";
}
