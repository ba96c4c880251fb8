//! Hash tables, under the names of SRFI 69, MIT Scheme, R6RS and Guile.

use crate::runtime::natives::*;

natives! { |m, a|
    "%table" => m.new_table(a[1], a[2]);
    "%table-equivalence" => m.table(a[0])?.equivalence;
    "%table-by-identity?" => m.table(a[0])?.is_by_identity();
    "%table-keyed" => m.rekeyed(a[0], a[1])?;
    "%table-entry" => m.table_entry(a[0], a[1])?;
    "%table-entries" => m.table(a[0])?.entries();
    "%table-add!" => m.table_add(a[0], a[1])?;
    "%table-remove!" => m.table_remove(a[0], a[1])?;
    "hash-table?" => a[0].is(Kinds::TABLE);
    "hash-table-size" => m.table(a[0])?.len();
    "hash-table-keys" => m.table_parts(a[0], "a")?;
    "hash-table-values" => m.table_parts(a[0], "d")?;
    "hash" => m.hash_code(a, Keys::ByContents)?;
    "hash-by-identity" => m.hash_code(a, Keys::ByIdentity)?;
    "string-hash" => m.hash_code(a, Keys::ByContents)?;
    "hash-table-clear!" => m.table_mut(a[0])?.clear();
    "hash-table/count" => m.table(a[0])?.len();
    "hash-table/key-list" => m.table_parts(a[0], "a")?;
    "hash-table/datum-list" => m.table_parts(a[0], "d")?;
    "hashtable?" => a[0].is(Kinds::TABLE);
    "hashtable-size" => m.table(a[0])?.len();
    "hashtable-clear!" => m.table_mut(a[0])?.clear();
    "hashtable-keys" => NewVector(m.table_parts(a[0], "a")?);
    "equal-hash" => m.hash_code(a, Keys::ByContents)?;
    "symbol-hash" => m.hash_code(a, Keys::ByIdentity)?;
    "hash-clear!" => m.table_mut(a[0])?.clear();
}
