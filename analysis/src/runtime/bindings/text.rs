//! Symbols, characters and strings.

use crate::runtime::natives::*;

natives! { |m, a|
    "symbol?" => a[0].is(Kinds::SYMBOL);
    "symbol=?" => m.all_same(a);
    "symbol->string" => m.text(a[0])?;
    "string->symbol" => m.symbol(&m.text(a[0])?);
    "char?" => a[0].is(Kinds::CHAR);
    "char->integer" => a[0].char()? as i64;
    "integer->char" => a[0].code_point()?;
    "char-alphabetic?" => a[0].char()?.is_alphabetic();
    "char-numeric?" => digit_value(a[0].char()?).is_some();
    "char-whitespace?" => a[0].char()?.is_whitespace();
    "char-upper-case?" => a[0].char()?.is_uppercase();
    "char-lower-case?" => a[0].char()?.is_lowercase();
    "digit-value" => digit_value(a[0].char()?);
    "char-upcase" => upcase(a[0].char()?);
    "char-downcase" => downcase(a[0].char()?);
    "char-foldcase" => downcase(upcase(a[0].char()?));
    "char=?" => m.chars_ordered(a, LetterCase::Kept, Ordering::is_eq)?;
    "char<?" => m.chars_ordered(a, LetterCase::Kept, Ordering::is_lt)?;
    "char>?" => m.chars_ordered(a, LetterCase::Kept, Ordering::is_gt)?;
    "char<=?" => m.chars_ordered(a, LetterCase::Kept, Ordering::is_le)?;
    "char>=?" => m.chars_ordered(a, LetterCase::Kept, Ordering::is_ge)?;
    "char-ci=?" => m.chars_ordered(a, LetterCase::Folded, Ordering::is_eq)?;
    "char-ci<?" => m.chars_ordered(a, LetterCase::Folded, Ordering::is_lt)?;
    "char-ci>?" => m.chars_ordered(a, LetterCase::Folded, Ordering::is_gt)?;
    "char-ci<=?" => m.chars_ordered(a, LetterCase::Folded, Ordering::is_le)?;
    "char-ci>=?" => m.chars_ordered(a, LetterCase::Folded, Ordering::is_ge)?;
    "string=?" => m.strings_ordered(a, LetterCase::Kept, Ordering::is_eq)?;
    "string<?" => m.strings_ordered(a, LetterCase::Kept, Ordering::is_lt)?;
    "string>?" => m.strings_ordered(a, LetterCase::Kept, Ordering::is_gt)?;
    "string<=?" => m.strings_ordered(a, LetterCase::Kept, Ordering::is_le)?;
    "string>=?" => m.strings_ordered(a, LetterCase::Kept, Ordering::is_ge)?;
    "string-ci=?" => m.strings_ordered(a, LetterCase::Folded, Ordering::is_eq)?;
    "string-ci<?" => m.strings_ordered(a, LetterCase::Folded, Ordering::is_lt)?;
    "string-ci>?" => m.strings_ordered(a, LetterCase::Folded, Ordering::is_gt)?;
    "string-ci<=?" => m.strings_ordered(a, LetterCase::Folded, Ordering::is_le)?;
    "string-ci>=?" => m.strings_ordered(a, LetterCase::Folded, Ordering::is_ge)?;
    "string?" => a[0].is(Kinds::STRING);
    "make-string" => m.string_of(&filled_with(a, ConcreteValue::Char(' '))?)?;
    "string" => a.iter().map(|&part| m.displayed(part)).collect::<String>();
    "string-length" => m.chars(a[0])?.len();
    "string-ref" => *at(m.chars(a[0])?, a[1])?;
    "string-set!" => put(m.chars_mut(a[0])?, a[1], a[2].char()?)?;
    "substring" => NewString(part(m.chars(a[0])?, &a[1..])?.to_vec());
    "string-append" => NewString(joined(a, |string| m.chars(string))?);
    "string->list" => part(m.chars(a[0])?, &a[1..])?.to_vec();
    "list->string" => m.string_of(&m.elements(a[0])?)?;
    "string-copy" => NewString(part(m.chars(a[0])?, &a[1..])?.to_vec());
    "string-copy!" => m.copy_into(a, Runtime::chars, Runtime::chars_mut)?;
    "string-fill!" => fill(m.chars_mut(a[0])?, a[1].char()?, &a[2..])?;
    "string-upcase" => m.text(a[0])?.to_uppercase();
    "string-downcase" => m.text(a[0])?.to_lowercase();
    "string-foldcase" => NewString(fold_case(m.chars(a[0])?));
    "%char-lists" => m.char_lists(a[0], a[1])?;
}
