//! Symbols, characters and strings.

use super::shorthand::*;

const CHARS: LibraryList = &["scheme char"];
const CHARS_R5RS: LibraryList = &["scheme char", "scheme r5rs"];

rows! {
    R5RS "(symbol? value)" [ANY] total [Nothing, NO_CALLS, Fixed, Constant] is(SYMBOL), "Whether the value is a symbol.";
    BASE "(symbol=? symbol ...)" [SYMBOL ..SYMBOL] total [Nothing, NO_CALLS, Fixed, Constant] DECIDES, "Whether the symbols are all the same.";
    R5RS "(symbol->string symbol)" [SYMBOL] total [Nothing, NO_CALLS, Fixed, Lengths] gives(STRING), "The symbol's name.";
    R5RS "(string->symbol string)" [STRING] total [Nothing, NO_CALLS, Fixed, Lengths] gives(SYMBOL), "The symbol with this name.";

    R5RS "(char? value)" [ANY] total [Nothing, NO_CALLS, Fixed, Constant] is(CHAR), "Whether the value is a character.";
    R5RS "(char->integer char)" [CHAR] total [Nothing, NO_CALLS, Fixed, Constant] gives(INT), "The character's Unicode code point.";
    R5RS "(integer->char n)" [INT] lenient [Nothing, NO_CALLS, Fixed, Constant] gives(CHAR), "The character with this Unicode code point.";
    CHARS_R5RS "(char-alphabetic? char)" [CHAR] total [Nothing, NO_CALLS, Fixed, Constant] DECIDES, "Whether the character is a letter.";
    CHARS_R5RS "(char-numeric? char)" [CHAR] total [Nothing, NO_CALLS, Fixed, Constant] DECIDES, "Whether the character is a decimal digit.";
    CHARS_R5RS "(char-whitespace? char)" [CHAR] total [Nothing, NO_CALLS, Fixed, Constant] DECIDES, "Whether the character is white space.";
    CHARS_R5RS "(char-upper-case? char)" [CHAR] total [Nothing, NO_CALLS, Fixed, Constant] DECIDES, "Whether the character is a capital letter.";
    CHARS_R5RS "(char-lower-case? char)" [CHAR] total [Nothing, NO_CALLS, Fixed, Constant] DECIDES, "Whether the character is a small letter.";
    CHARS "(digit-value char)" [CHAR] total [Nothing, NO_CALLS, Fixed, Constant, Finds] gives(INT.union(FALSE)), "The value of a decimal digit, or #f.";
    CHARS_R5RS "(char-upcase char)" [CHAR] total [Nothing, NO_CALLS, Fixed, Constant] gives(CHAR), "The character in upper case.";
    CHARS_R5RS "(char-downcase char)" [CHAR] total [Nothing, NO_CALLS, Fixed, Constant] gives(CHAR), "The character in lower case.";
    CHARS "(char-foldcase char)" [CHAR] total [Nothing, NO_CALLS, Fixed, Constant] gives(CHAR), "The character as it is compared when case is ignored.";
    R5RS "(char=? char ...)" [CHAR ..CHAR] total [Nothing, NO_CALLS, Fixed, Constant] DECIDES, "Whether the characters are all the same.";
    R5RS "(char<? char ...)" [CHAR ..CHAR] total [Nothing, NO_CALLS, Fixed, Constant] DECIDES, "Whether the characters are in rising order.";
    R5RS "(char>? char ...)" [CHAR ..CHAR] total [Nothing, NO_CALLS, Fixed, Constant] DECIDES, "Whether the characters are in falling order.";
    R5RS "(char<=? char ...)" [CHAR ..CHAR] total [Nothing, NO_CALLS, Fixed, Constant] DECIDES, "Whether the characters never fall in order.";
    R5RS "(char>=? char ...)" [CHAR ..CHAR] total [Nothing, NO_CALLS, Fixed, Constant] DECIDES, "Whether the characters never rise in order.";
    CHARS_R5RS "(char-ci=? char ...)" [CHAR ..CHAR] total [Nothing, NO_CALLS, Fixed, Constant] DECIDES, "Whether the characters are all the same, ignoring case.";
    CHARS_R5RS "(char-ci<? char ...)" [CHAR ..CHAR] total [Nothing, NO_CALLS, Fixed, Constant] DECIDES, "Whether the characters are in rising order, ignoring case.";
    CHARS_R5RS "(char-ci>? char ...)" [CHAR ..CHAR] total [Nothing, NO_CALLS, Fixed, Constant] DECIDES, "Whether the characters are in falling order, ignoring case.";
    CHARS_R5RS "(char-ci<=? char ...)" [CHAR ..CHAR] total [Nothing, NO_CALLS, Fixed, Constant] DECIDES, "Whether the characters never fall in order, ignoring case.";
    CHARS_R5RS "(char-ci>=? char ...)" [CHAR ..CHAR] total [Nothing, NO_CALLS, Fixed, Constant] DECIDES, "Whether the characters never rise in order, ignoring case.";
    R5RS "(string=? string ...)" [STRING ..STRING] total [Nothing, NO_CALLS, Fixed, Lengths] DECIDES, "Whether the strings are all the same.";
    R5RS "(string<? string ...)" [STRING ..STRING] total [Nothing, NO_CALLS, Fixed, Lengths] DECIDES, "Whether the strings are in rising order.";
    R5RS "(string>? string ...)" [STRING ..STRING] total [Nothing, NO_CALLS, Fixed, Lengths] DECIDES, "Whether the strings are in falling order.";
    R5RS "(string<=? string ...)" [STRING ..STRING] total [Nothing, NO_CALLS, Fixed, Lengths] DECIDES, "Whether the strings never fall in order.";
    R5RS "(string>=? string ...)" [STRING ..STRING] total [Nothing, NO_CALLS, Fixed, Lengths] DECIDES, "Whether the strings never rise in order.";
    CHARS_R5RS "(string-ci=? string ...)" [STRING ..STRING] total [Nothing, NO_CALLS, Fixed, Lengths] DECIDES, "Whether the strings are all the same, ignoring case.";
    CHARS_R5RS "(string-ci<? string ...)" [STRING ..STRING] total [Nothing, NO_CALLS, Fixed, Lengths] DECIDES, "Whether the strings are in rising order, ignoring case.";
    CHARS_R5RS "(string-ci>? string ...)" [STRING ..STRING] total [Nothing, NO_CALLS, Fixed, Lengths] DECIDES, "Whether the strings are in falling order, ignoring case.";
    CHARS_R5RS "(string-ci<=? string ...)" [STRING ..STRING] total [Nothing, NO_CALLS, Fixed, Lengths] DECIDES, "Whether the strings never fall in order, ignoring case.";
    CHARS_R5RS "(string-ci>=? string ...)" [STRING ..STRING] total [Nothing, NO_CALLS, Fixed, Lengths] DECIDES, "Whether the strings never rise in order, ignoring case.";

    R5RS "(string? value)" [ANY] total [Nothing, NO_CALLS, Fixed, Constant] is(STRING), "Whether the value is a string.";
    R5RS "(make-string k [char])" [INT; CHAR] partial [Nothing, NO_CALLS, Without(1), Items(0)] gives(STRING), "A new string of k copies of the character.";
    R5RS "(string char ...)" [..ANY] total [Nothing, NO_CALLS, Prints, Printing] gives(STRING), "A new string of the characters.";
    R5RS "(string-length string)" [STRING] total [Nothing, NO_CALLS, Fixed, Constant] gives(INT), "How many characters the string has.";
    R5RS "(string-ref string k)" [STRING INT] partial [Nothing, NO_CALLS, Fixed, Constant] gives(CHAR), "The character at index k, counting from 0.";
    R5RS "(string-set! string k char)" [STRING INT CHAR] partial [First, NO_CALLS, Fixed, Constant] ACTS, "Changes the character at index k.";
    R5RS "(substring string start [end])" [STRING INT; INT] partial [Nothing, NO_CALLS, Fixed, Lengths] gives(STRING), "A new string of the characters from start up to end.";
    R5RS "(string-append string ...)" [..STRING] total [Nothing, NO_CALLS, Fixed, Lengths] gives(STRING), "A new string of the strings joined.";
    R5RS "(string->list string [start end])" [STRING; INT INT] partial [Nothing, NO_CALLS, Fixed, Lengths] Returns(ListOf(&Any(CHAR))), "A list of the string's characters.";
    R5RS "(list->string list)" [LIST] partial [Nothing, NO_CALLS, Fixed, Lengths] gives(STRING), "A new string of the list's characters.";
    R5RS "(string-copy string [start end])" [STRING; INT INT] partial [Nothing, NO_CALLS, Fixed, Lengths] gives(STRING), "A new string of the same characters.";
    BASE "(string-copy! to at from [start end])" [STRING INT STRING; INT INT] partial [First, NO_CALLS, Fixed, Lengths] ACTS, "Copies characters of one string into another.";
    R5RS "(string-fill! string char [start end])" [STRING CHAR; INT INT] partial [First, NO_CALLS, Fixed, Lengths] ACTS, "Sets each character of the string.";
    CHARS "(string-upcase string)" [STRING; INT INT] partial [Nothing, NO_CALLS, Fixed, Lengths] gives(STRING), "The string in upper case.";
    CHARS "(string-downcase string)" [STRING; INT INT] partial [Nothing, NO_CALLS, Fixed, Lengths] gives(STRING), "The string in lower case.";
    CHARS "(string-foldcase string)" [STRING] total [Nothing, NO_CALLS, Fixed, Lengths] gives(STRING), "The string as it is compared when case is ignored.";
    BASE "(string-map procedure string ...)" [PROC STRING ..ANY] lenient [Nothing, IN_ANY_ORDER, Fixed, Constant] Prelude, "A new string of the procedure's results for each character.";
    BASE "(string-for-each procedure string ...)" [PROC STRING ..ANY] partial [Nothing, IN_ORDER, Fixed, Constant] Prelude, "Calls the procedure on each character in order, for its effects.";
    HIDDEN "(%char-lists string more)" [STRING LIST] partial [Nothing, NO_CALLS, Fixed, Parts] Returns(Chain { elements: &ListOf(&Any(CHAR)), tail: &Any(NULL) }), "The characters of each string, or of one string between two indexes.";
}
