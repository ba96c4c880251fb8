//! What readers of SICP and users of MIT Scheme expect to find.

use crate::runtime::natives::*;

natives! { |m, a|
    "1+" => m.sum(&[a[0], ConcreteValue::Integer(1)])?;
    "-1+" => m.sum(&[a[0], ConcreteValue::Integer(-1)])?;
    "1-" => m.sum(&[a[0], ConcreteValue::Integer(-1)])?;
    "inc" => m.sum(&[a[0], ConcreteValue::Integer(1)])?;
    "dec" => m.sum(&[a[0], ConcreteValue::Integer(-1)])?;
    "add1" => m.sum(&[a[0], ConcreteValue::Integer(1)])?;
    "sub1" => m.sum(&[a[0], ConcreteValue::Integer(-1)])?;
    "cube" => m.product(&[a[0]; 3])?;
    "floor->exact" => m.compute(a[0], Num::floor)??.exact()?;
    "ceiling->exact" => m.compute(a[0], Num::ceiling)??.exact()?;
    "round->exact" => m.compute(a[0], Num::round)??.exact()?;
    "truncate->exact" => m.compute(a[0], Num::truncate)??.exact()?;
    "exact-rational?" => m.number(a[0]).is_ok_and(|n| n.is_exact());
    "exact-nonnegative-integer?" => a[0].is(Kinds::INTEGER) && m.numbers_ordered(&[a[0], ConcreteValue::Integer(0)], Ordering::is_ge)?;
    "random" => m.random(a.first())?;
    "runtime" => m.elapsed().as_secs_f64();
    "real-time" => m.elapsed().as_secs_f64() * 1000.0;
    "current-time" => m.now().as_secs() as i64;
    "identity" => a[0];
    "void" => ();
    "false?" => a[0].is(Kinds::FALSE);
    "error?" => a[0].is(Kinds::CONDITION | Kinds::OTHER);
    "condition?" => a[0].is(Kinds::CONDITION | Kinds::OTHER);
    "condition/report-string" => m.report(a[0]);
    "list*" => m.list_onto(&a[..a.len() - 1], a[a.len() - 1]);
    "list-head" => m.take(a[0], a[1].index()?)?;
    "sublist" => part(&m.elements(a[0])?, &a[1..])?.to_vec();
    "except-last-pair" => m.take(a[0], m.all_but(a[0], 1)?)?;
    "symbol<?" => m.symbols_rise(a)?;
    "symbol-append" => m.symbol(&a.iter().map(|&name| m.text(name)).collect::<Result<String>>()?);
    "generate-uninterned-symbol" => m.fresh_symbol();
    "gensym" => m.fresh_symbol();
    "char-ascii?" => a[0].char()?.is_ascii();
    "char->digit" => a[0].char()?.to_digit(radix(a.get(1))?).map(i64::from);
    "digit->char" => char::from_digit(a[0].byte()?.into(), radix(a.get(1))?);
    "string-null?" => m.chars(a[0])?.is_empty();
    "string-head" => NewString(part(m.chars(a[0])?, &[ConcreteValue::Integer(0), a[1]])?.to_vec());
    "string-tail" => NewString(part(m.chars(a[0])?, &a[1..])?.to_vec());
    "string-reverse" => part(m.chars(a[0])?, &a[1..])?.iter().rev().collect::<String>();
    "string-prefix?" => part(m.chars(a[1])?, &a[2..])?.starts_with(m.chars(a[0])?);
    "string-suffix?" => part(m.chars(a[1])?, &a[2..])?.ends_with(m.chars(a[0])?);
    "string-search-forward" => m.search(a[0], a[1], &a[2..])?;
    "string-search-all" => m.search_all(a[0], a[1])?;
    "string-search-backward" => m.search_backward(a[0], a[1], &a[2..])?;
    "string-contains" => m.search(a[1], a[0], &a[2..])?;
    "string-pad-left" => m.pad(a, Side::Left)?;
    "string-pad-right" => m.pad(a, Side::Right)?;
    "string-join" => m.string_join(a[0], a.get(1))?;
    "stream-car" => m.pair(a[0])?.0;
    "stream-first" => m.pair(a[0])?.0;
    "stream-null?" => a[0].is(Kinds::NULL);
    "empty-stream?" => a[0].is(Kinds::NULL);
    "stream-pair?" => m.pair(a[0]).is_ok_and(|(_, rest)| rest.is(Kinds::PROMISE));
}
