//! Vectors and bytevectors.

use crate::runtime::natives::*;

natives! { |m, a|
    "vector?" => a[0].is(Kinds::VECTOR);
    "make-vector" => NewVector(filled(a)?);
    "vector" => NewVector(a.to_vec());
    "vector-length" => m.items(a[0])?.len();
    "vector-ref" => *at(m.items(a[0])?, a[1])?;
    "vector-set!" => put(m.items_mut(a[0])?, a[1], a[2])?;
    "vector->list" => part(m.items(a[0])?, &a[1..])?.to_vec();
    "list->vector" => NewVector(m.elements(a[0])?);
    "vector->string" => m.string_of(part(m.items(a[0])?, &a[1..])?)?;
    "string->vector" => NewVector(part(m.chars(a[0])?, &a[1..])?.iter().copied().map(ConcreteValue::Char).collect());
    "vector-copy" => NewVector(part(m.items(a[0])?, &a[1..])?.to_vec());
    "vector-copy!" => m.copy_into(a, Runtime::items, Runtime::items_mut)?;
    "vector-append" => NewVector(joined(a, |vector| m.items(vector))?);
    "vector-fill!" => fill(m.items_mut(a[0])?, a[1], &a[2..])?;
    "subvector" => NewVector(part(m.items(a[0])?, &a[1..])?.to_vec());
    "vector-head" => NewVector(part(m.items(a[0])?, &[ConcreteValue::Integer(0), a[1]])?.to_vec());
    "vector-tail" => NewVector(part(m.items(a[0])?, &a[1..])?.to_vec());
    "vector-grow" => m.vector_grow(a[0], a[1])?;
    "bytevector?" => a[0].is(Kinds::BYTEVECTOR);
    "make-bytevector" => Bytes(vec![a.get(1).map_or(Ok(0), |byte| byte.byte())?; a[0].size()?]);
    "bytevector" => Bytes(a.iter().map(|byte| byte.byte()).collect::<Result<_>>()?);
    "bytevector-length" => m.bytes(a[0])?.len();
    "bytevector-u8-ref" => i64::from(*at(m.bytes(a[0])?, a[1])?);
    "bytevector-u8-set!" => put(m.bytes_mut(a[0])?, a[1], a[2].byte()?)?;
    "bytevector-copy" => Bytes(part(m.bytes(a[0])?, &a[1..])?.to_vec());
    "bytevector-copy!" => m.copy_into(a, Runtime::bytes, Runtime::bytes_mut)?;
    "bytevector-append" => Bytes(joined(a, |bytes| m.bytes(bytes))?);
    "utf8->string" => String::from_utf8_lossy(part(m.bytes(a[0])?, &a[1..])?).into_owned();
    "string->utf8" => Bytes(String::from_iter(part(m.chars(a[0])?, &a[1..])?).into_bytes());
}
