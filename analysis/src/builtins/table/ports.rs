//! Ports and files.

use super::shorthand::*;

const FILE: LibraryList = &["scheme file"];
const FILE_R5RS: LibraryList = &["scheme file", "scheme r5rs"];
const READ: LibraryList = &["scheme read", "scheme r5rs"];
const WRITE: LibraryList = &["scheme write"];
const WRITE_R5RS: LibraryList = &["scheme write", "scheme r5rs"];
const FORMAT: LibraryList = &["srfi 28", "sicp"];

const OPENS: Effect = gives(PORT);
const PORT_PARAMETER: Effect = Returns(Either(&[Any(PORT), Provided(&Any(UNSPECIFIED), &A0)]));
const CHAR_OR_EOF: Effect = gives(CHAR.union(EOF));
const INT_OR_EOF: Effect = gives(INT.union(EOF));
const STRING_OR_EOF: Effect = gives(STRING.union(EOF));
/// Implementations disagree about the order of `read-string`'s arguments.
const COUNT_OR_PORT: Kinds = INT.union(PORT).union(Kinds::OTHER);
/// MIT Scheme takes a string for a character.
const TEXT: Kinds = CHAR.union(STRING);
/// Guile also takes a port, or the number of one.
const ANY_FILE: Kinds = STRING.union(INT).union(PORT);

rows! {
    BASE "(port? value)" [ANY] total [Nothing, NO_CALLS, Fixed, Constant] is(PORT), "Whether the value is a port.";
    R5RS "(input-port? value)" [ANY] total [Nothing, NO_CALLS, Fixed, Constant] is_some(PORT), "Whether the value is a port to read from.";
    R5RS "(output-port? value)" [ANY] total [Nothing, NO_CALLS, Fixed, Constant] is_some(PORT), "Whether the value is a port to write to.";
    BASE "(textual-port? value)" [ANY] total [Nothing, NO_CALLS, Fixed, Constant] is_some(PORT), "Whether the value is a port of characters.";
    BASE "(binary-port? value)" [ANY] total [Nothing, NO_CALLS, Fixed, Constant] is_some(PORT), "Whether the value is a port of bytes.";
    BASE "(input-port-open? port)" [PORT] partial [Nothing, NO_CALLS, Fixed, Constant] DECIDES, "Whether the port can still be read.";
    BASE "(output-port-open? port)" [PORT] partial [Nothing, NO_CALLS, Fixed, Constant] DECIDES, "Whether the port can still be written.";
    // The optional arguments are those of every parameter object: see make-parameter in the prelude.
    R5RS "(current-input-port)" [; PORT ANY ANY] total [Within(PORT), NO_CALLS, Fixed, Constant] PORT_PARAMETER, "The parameter that holds the default port to read from.";
    R5RS "(current-output-port)" [; PORT ANY ANY] total [Within(PORT), NO_CALLS, Fixed, Constant] PORT_PARAMETER, "The parameter that holds the default port to write to.";
    BASE "(current-error-port)" [; PORT ANY ANY] total [Within(PORT), NO_CALLS, Fixed, Constant] PORT_PARAMETER, "The parameter that holds the port for error messages.";
    BASE "(close-port port)" [PORT] partial [Within(PORT), NO_CALLS, Fixed, Constant, Closes] ACTS, "Closes the port.";
    R5RS "(close-input-port port)" [PORT] partial [Within(PORT), NO_CALLS, Fixed, Constant, Closes] ACTS, "Closes an input port.";
    R5RS "(close-output-port port)" [PORT] partial [Within(PORT), NO_CALLS, Fixed, Constant, Closes] ACTS, "Closes an output port.";
    BASE "(call-with-port port procedure)" [PORT PROC] partial [Within(PORT), calls(1, Exactly(1), Stated), Fixed, Constant] Prelude, "Calls the procedure on the port, and closes the port when it returns." via 1;

    BASE "(open-input-string string)" [STRING] total [Nothing, NO_CALLS, Fixed, Lengths, Opens(In, Memory)] OPENS, "A port that reads the string.";
    BASE "(open-input-bytevector bytevector)" [BYTES] total [Nothing, NO_CALLS, Fixed, Lengths, Opens(In, Memory)] OPENS, "A port that reads the bytevector.";
    BASE "(open-output-string)" [] total [Nothing, NO_CALLS, Fixed, Constant, Opens(Out, Memory)] OPENS, "A port that gathers text for get-output-string.";
    BASE "(open-output-bytevector)" [] total [Nothing, NO_CALLS, Fixed, Constant, Opens(Out, Memory)] OPENS, "A port that gathers bytes for get-output-bytevector.";
    BASE "(get-output-string port)" [PORT] partial [Nothing, NO_CALLS, Fixed, Lengths] gives(STRING), "The text written to a string port so far.";
    BASE "(get-output-bytevector port)" [PORT] lenient [Nothing, NO_CALLS, Fixed, Lengths] gives(BYTES), "The bytes written to a bytevector port so far.";
    SICP "(call-with-input-string string procedure)" [STRING PROC] partial [Nothing, calls(1, Exactly(1), Stated), Fixed, Constant, Opens(In, Memory)] Prelude, "Calls the procedure on a port that reads the string." via 1;
    SICP "(call-with-output-string procedure)" [PROC] partial [Nothing, calls(0, Exactly(1), Stated), Fixed, Constant, Opens(Out, Memory)] Prelude, "The text that the procedure writes to the port it is given.";
    SICP "(with-output-to-string thunk)" [PROC] partial [Nothing, calls(0, Exactly(0), Stated), Fixed, Constant] Prelude, "The text that the thunk writes to the current output port.";

    FILE_R5RS "(open-input-file path)" [STRING ..ANY] partial [World, NO_CALLS, Open, Lengths, Opens(In, File)] OPENS, "A port that reads the file's text.";
    FILE "(open-binary-input-file path)" [STRING ..ANY] partial [World, NO_CALLS, Open, Lengths, Opens(In, File)] OPENS, "A port that reads the file's bytes.";
    FILE_R5RS "(open-output-file path)" [STRING ..ANY] partial [World, NO_CALLS, Open, Lengths, Opens(Out, File)] OPENS, "A port that writes text to a new file.";
    FILE "(open-binary-output-file path)" [STRING ..ANY] partial [World, NO_CALLS, Open, Lengths, Opens(Out, File)] OPENS, "A port that writes bytes to a new file.";
    FILE_R5RS "(call-with-input-file path procedure)" [STRING PROC ..ANY] partial [World, calls(1, Exactly(1), Stated), Fixed, Constant, Opens(In, File)] Prelude, "Calls the procedure on a port that reads the file." via 1;
    FILE_R5RS "(call-with-output-file path procedure)" [STRING PROC ..ANY] partial [World, calls(1, Exactly(1), Stated), Fixed, Constant, Opens(Out, File)] Prelude, "Calls the procedure on a port that writes the file." via 1;
    FILE_R5RS "(with-input-from-file path thunk)" [STRING PROC ..ANY] partial [World, calls(1, Exactly(0), Stated), Fixed, Constant] Prelude, "Calls the thunk with the file as the current input port." via 1;
    FILE_R5RS "(with-output-to-file path thunk)" [STRING PROC ..ANY] partial [World, calls(1, Exactly(0), Stated), Fixed, Constant] Prelude, "Calls the thunk with the file as the current output port." via 1;
    FILE "(file-exists? path)" [ANY_FILE] lenient [Nothing, NO_CALLS, Open, Lengths] DECIDES, "Whether there is a file at the path.";
    FILE "(delete-file path)" [STRING] partial [World, NO_CALLS, Open, Lengths] ACTS, "Removes the file.";

    R5RS "(eof-object? value)" [ANY] total [Nothing, NO_CALLS, Fixed, Constant] is(EOF), "Whether the value marks the end of input.";
    BASE "(eof-object)" [] total [Nothing, NO_CALLS, Fixed, Constant] gives(EOF), "The value that marks the end of input.";
    READ "(read [port])" [; PORT] lenient [Within(PORT), NO_CALLS, Parses, Text, Reads(0)] Returns(Either(&[ValueSource::Datum, Any(EOF)])), "The next datum written in the port's text.";
    R5RS "(read-char [port])" [; PORT] partial [Within(PORT), NO_CALLS, Fixed, Constant, Reads(0)] CHAR_OR_EOF, "Takes the next character.";
    R5RS "(peek-char [port])" [; PORT] partial [Nothing, NO_CALLS, Fixed, Constant, Reads(0)] CHAR_OR_EOF, "The next character, left in the port.";
    BASE "(read-line [port])" [; PORT ANY] partial [Within(PORT), NO_CALLS, Fixed, Unread(0), Reads(0)] STRING_OR_EOF, "Takes the next line, without its ending.";
    BASE "(read-string k [port])" [COUNT_OR_PORT; COUNT_OR_PORT] partial [Within(PORT), NO_CALLS, Fixed, Unread(1), Reads(1)] STRING_OR_EOF, "Takes up to k characters.";
    R5RS "(char-ready? [port])" [; PORT] partial [Nothing, NO_CALLS, Open, Constant, Reads(0)] DECIDES, "Whether a character can be read without waiting.";
    BASE "(read-u8 [port])" [; PORT] partial [Within(PORT), NO_CALLS, Fixed, Constant, Reads(0)] INT_OR_EOF, "Takes the next byte.";
    BASE "(peek-u8 [port])" [; PORT] partial [Nothing, NO_CALLS, Fixed, Constant, Reads(0)] INT_OR_EOF, "The next byte, left in the port.";
    BASE "(u8-ready? [port])" [; PORT] partial [Nothing, NO_CALLS, Open, Constant, Reads(0)] DECIDES, "Whether a byte can be read without waiting.";
    BASE "(read-bytevector k [port])" [INT; PORT] partial [Within(PORT), NO_CALLS, Fixed, Unread(1), Reads(1)] gives(BYTES.union(EOF)), "Takes up to k bytes.";
    BASE "(read-bytevector! bytevector [port start end])" [BYTES; PORT INT INT] partial [Within(PORT.union(BYTES)), NO_CALLS, Fixed, Parts, Reads(1)] INT_OR_EOF, "Fills the bytevector from the port, and says how many bytes it took.";

    WRITE_R5RS "(display value [port])" [ANY; PORT] partial [Output(1), NO_CALLS, Prints, Printing] ACTS, "Writes the value for people: strings and characters appear bare.";
    WRITE_R5RS "(write value [port])" [ANY; PORT] partial [Output(1), NO_CALLS, Prints, Printing] ACTS, "Writes the value so that read can read it back.";
    WRITE "(write-shared value [port])" [ANY; PORT] partial [Output(1), NO_CALLS, Prints, Printing] ACTS, "Like write, with labels on all shared structure.";
    WRITE "(write-simple value [port])" [ANY; PORT] partial [Output(1), NO_CALLS, Prints, Printing] ACTS, "Like write, for data without cycles.";
    R5RS "(newline [port])" [; PORT] partial [Output(0), NO_CALLS, Fixed, Constant] ACTS, "Ends the line.";
    R5RS "(write-char char [port])" [TEXT; PORT] lenient [Output(1), NO_CALLS, Fixed, Constant] ACTS, "Writes the character.";
    BASE "(write-string string [port start end])" [STRING; PORT INT INT] partial [Output(1), NO_CALLS, Fixed, Parts] ACTS, "Writes the string's characters.";
    BASE "(write-u8 byte [port])" [INT; PORT] partial [Output(1), NO_CALLS, Fixed, Constant] ACTS, "Writes the byte.";
    BASE "(write-bytevector bytevector [port start end])" [BYTES; PORT INT INT] partial [Output(1), NO_CALLS, Fixed, Parts] ACTS, "Writes the bytevector's bytes.";
    BASE "(flush-output-port [port])" [; PORT] partial [Output(0), NO_CALLS, Fixed, Constant] ACTS, "Sends on whatever the port has buffered.";
    SICP "(flush-output [port])" [; PORT] partial [Output(0), NO_CALLS, Fixed, Constant] ACTS, "Sends on whatever the port has buffered.";
    SICP "(write-line value [port])" [ANY; PORT] partial [Output(1), NO_CALLS, Prints, Printing] ACTS, "Writes the value and ends the line.";
    SICP "(pp value [port])" [ANY; PORT ANY] partial [Output(1), NO_CALLS, Prints, Printing] ACTS, "Writes the value and ends the line.";
    SICP "(fresh-line [port])" [; PORT] partial [Output(0), NO_CALLS, Fixed, Constant] ACTS, "Ends the line, unless it is empty.";
    FORMAT "(format [destination] template value ...)" [ANY ..ANY] lenient [Output(0), NO_CALLS, Prints, Printing, Formats] gives(STRING.union(Kinds::UNSPECIFIED)), "Fills in the template's ~a, ~s and ~%. Writes the text to a port or #t, else returns it.";
}
