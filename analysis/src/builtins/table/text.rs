//! Symbols, characters and strings.

use super::shorthand::*;

const CHARS: Libraries = &["scheme char"];
const CHARS_R5RS: Libraries = &["scheme char", "scheme r5rs"];

rows! { |m, a|
    R5RS "(symbol? value)" [ANY] total is(SYMBOL), "Whether the value is a symbol." => a[0].is(SYMBOL);
    BASE "(symbol=? symbol ...)" [SYMBOL ..SYMBOL] total DECIDES, "Whether the symbols are all the same." => m.all_same(a);
    R5RS "(symbol->string symbol)" [SYMBOL] total gives(STRING), "The symbol's name." => m.text(a[0])?;
    R5RS "(string->symbol string)" [STRING] total gives(SYMBOL), "The symbol with this name." => m.symbol(&m.text(a[0])?);

    R5RS "(char? value)" [ANY] total is(CHAR), "Whether the value is a character." => a[0].is(CHAR);
    R5RS "(char->integer char)" [CHAR] total gives(INT), "The character's Unicode code point." => a[0].char()? as i64;
    R5RS "(integer->char n)" [INT] partial gives(CHAR), "The character with this Unicode code point." => a[0].code_point()?;
    CHARS_R5RS "(char-alphabetic? char)" [CHAR] total DECIDES, "Whether the character is a letter." => a[0].char()?.is_alphabetic();
    CHARS_R5RS "(char-numeric? char)" [CHAR] total DECIDES, "Whether the character is a decimal digit." => digit_value(a[0].char()?).is_some();
    CHARS_R5RS "(char-whitespace? char)" [CHAR] total DECIDES, "Whether the character is white space." => a[0].char()?.is_whitespace();
    CHARS_R5RS "(char-upper-case? char)" [CHAR] total DECIDES, "Whether the character is a capital letter." => a[0].char()?.is_uppercase();
    CHARS_R5RS "(char-lower-case? char)" [CHAR] total DECIDES, "Whether the character is a small letter." => a[0].char()?.is_lowercase();
    CHARS "(digit-value char)" [CHAR] total gives(INT.union(FALSE)), "The value of a decimal digit, or #f." => digit_value(a[0].char()?);
    CHARS_R5RS "(char-upcase char)" [CHAR] total gives(CHAR), "The character in upper case." => upcase(a[0].char()?);
    CHARS_R5RS "(char-downcase char)" [CHAR] total gives(CHAR), "The character in lower case." => downcase(a[0].char()?);
    CHARS "(char-foldcase char)" [CHAR] total gives(CHAR), "The character as it is compared when case is ignored." => downcase(upcase(a[0].char()?));
    R5RS "(char=? char ...)" [CHAR ..CHAR] total DECIDES, "Whether the characters are all the same." => m.chars_ordered(a, Case::Kept, Ordering::is_eq)?;
    R5RS "(char<? char ...)" [CHAR ..CHAR] total DECIDES, "Whether the characters are in rising order." => m.chars_ordered(a, Case::Kept, Ordering::is_lt)?;
    R5RS "(char>? char ...)" [CHAR ..CHAR] total DECIDES, "Whether the characters are in falling order." => m.chars_ordered(a, Case::Kept, Ordering::is_gt)?;
    R5RS "(char<=? char ...)" [CHAR ..CHAR] total DECIDES, "Whether the characters never fall in order." => m.chars_ordered(a, Case::Kept, Ordering::is_le)?;
    R5RS "(char>=? char ...)" [CHAR ..CHAR] total DECIDES, "Whether the characters never rise in order." => m.chars_ordered(a, Case::Kept, Ordering::is_ge)?;
    CHARS_R5RS "(char-ci=? char ...)" [CHAR ..CHAR] total DECIDES, "Whether the characters are all the same, ignoring case." => m.chars_ordered(a, Case::Folded, Ordering::is_eq)?;
    CHARS_R5RS "(char-ci<? char ...)" [CHAR ..CHAR] total DECIDES, "Whether the characters are in rising order, ignoring case." => m.chars_ordered(a, Case::Folded, Ordering::is_lt)?;
    CHARS_R5RS "(char-ci>? char ...)" [CHAR ..CHAR] total DECIDES, "Whether the characters are in falling order, ignoring case." => m.chars_ordered(a, Case::Folded, Ordering::is_gt)?;
    CHARS_R5RS "(char-ci<=? char ...)" [CHAR ..CHAR] total DECIDES, "Whether the characters never fall in order, ignoring case." => m.chars_ordered(a, Case::Folded, Ordering::is_le)?;
    CHARS_R5RS "(char-ci>=? char ...)" [CHAR ..CHAR] total DECIDES, "Whether the characters never rise in order, ignoring case." => m.chars_ordered(a, Case::Folded, Ordering::is_ge)?;
    R5RS "(string=? string ...)" [STRING ..STRING] total DECIDES, "Whether the strings are all the same." => m.strings_ordered(a, Case::Kept, Ordering::is_eq)?;
    R5RS "(string<? string ...)" [STRING ..STRING] total DECIDES, "Whether the strings are in rising order." => m.strings_ordered(a, Case::Kept, Ordering::is_lt)?;
    R5RS "(string>? string ...)" [STRING ..STRING] total DECIDES, "Whether the strings are in falling order." => m.strings_ordered(a, Case::Kept, Ordering::is_gt)?;
    R5RS "(string<=? string ...)" [STRING ..STRING] total DECIDES, "Whether the strings never fall in order." => m.strings_ordered(a, Case::Kept, Ordering::is_le)?;
    R5RS "(string>=? string ...)" [STRING ..STRING] total DECIDES, "Whether the strings never rise in order." => m.strings_ordered(a, Case::Kept, Ordering::is_ge)?;
    CHARS_R5RS "(string-ci=? string ...)" [STRING ..STRING] total DECIDES, "Whether the strings are all the same, ignoring case." => m.strings_ordered(a, Case::Folded, Ordering::is_eq)?;
    CHARS_R5RS "(string-ci<? string ...)" [STRING ..STRING] total DECIDES, "Whether the strings are in rising order, ignoring case." => m.strings_ordered(a, Case::Folded, Ordering::is_lt)?;
    CHARS_R5RS "(string-ci>? string ...)" [STRING ..STRING] total DECIDES, "Whether the strings are in falling order, ignoring case." => m.strings_ordered(a, Case::Folded, Ordering::is_gt)?;
    CHARS_R5RS "(string-ci<=? string ...)" [STRING ..STRING] total DECIDES, "Whether the strings never fall in order, ignoring case." => m.strings_ordered(a, Case::Folded, Ordering::is_le)?;
    CHARS_R5RS "(string-ci>=? string ...)" [STRING ..STRING] total DECIDES, "Whether the strings never rise in order, ignoring case." => m.strings_ordered(a, Case::Folded, Ordering::is_ge)?;

    R5RS "(string? value)" [ANY] total is(STRING), "Whether the value is a string." => a[0].is(STRING);
    R5RS "(make-string k [char])" [INT; CHAR] partial gives(STRING), "A new string of k copies of the character." => m.string_of(&filled_with(a, Value::Char(' '))?)?;
    R5RS "(string char ...)" [..ANY] total gives(STRING), "A new string of the characters." => a.iter().map(|&part| m.displayed(part)).collect::<String>();
    R5RS "(string-length string)" [STRING] total gives(INT), "How many characters the string has." => m.chars(a[0])?.len();
    R5RS "(string-ref string k)" [STRING INT] partial gives(CHAR), "The character at index k, counting from 0." => *at(m.chars(a[0])?, a[1])?;
    R5RS "(string-set! string k char)" [STRING INT CHAR] partial ACTS, "Changes the character at index k." => put(m.chars_mut(a[0])?, a[1], a[2].char()?)?;
    R5RS "(substring string start [end])" [STRING INT; INT] partial gives(STRING), "A new string of the characters from start up to end." => Text(part(m.chars(a[0])?, &a[1..])?.to_vec());
    R5RS "(string-append string ...)" [..STRING] total gives(STRING), "A new string of the strings joined." => Text(joined(a, |string| m.chars(string))?);
    R5RS "(string->list string [start end])" [STRING; INT INT] partial Returns(ListOf(&Any(CHAR))), "A list of the string's characters." => part(m.chars(a[0])?, &a[1..])?.to_vec();
    R5RS "(list->string list)" [LIST] partial gives(STRING), "A new string of the list's characters." => m.string_of(&m.elements(a[0])?)?;
    R5RS "(string-copy string [start end])" [STRING; INT INT] partial gives(STRING), "A new string of the same characters." => Text(part(m.chars(a[0])?, &a[1..])?.to_vec());
    BASE "(string-copy! to at from [start end])" [STRING INT STRING; INT INT] partial ACTS, "Copies characters of one string into another." => m.copy_into(a, Runtime::chars, Runtime::chars_mut)?;
    R5RS "(string-fill! string char [start end])" [STRING CHAR; INT INT] partial ACTS, "Sets each character of the string." => fill(m.chars_mut(a[0])?, a[1].char()?, &a[2..])?;
    CHARS "(string-upcase string)" [STRING; INT INT] partial gives(STRING), "The string in upper case." => m.text(a[0])?.to_uppercase();
    CHARS "(string-downcase string)" [STRING; INT INT] partial gives(STRING), "The string in lower case." => m.text(a[0])?.to_lowercase();
    CHARS "(string-foldcase string)" [STRING] total gives(STRING), "The string as it is compared when case is ignored." => Text(fold_case(m.chars(a[0])?));
    BASE "(string-map procedure string ...)" [PROC STRING ..ANY] partial Prelude, "A new string of the procedure's results for each character.";
    BASE "(string-for-each procedure string ...)" [PROC STRING ..ANY] partial Prelude, "Calls the procedure on each character in order, for its effects.";
    HIDDEN "(%char-lists string more)" [STRING LIST] partial Returns(Chain { elements: &ListOf(&Any(CHAR)), tail: &Any(NULL) }), "The characters of each string, or of one string between two indexes." => m.char_lists(a[0], a[1])?;
}
