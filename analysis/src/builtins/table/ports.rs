//! Ports and files.

use super::shorthand::*;

const FILE: Libraries = &["scheme file"];
const FILE_R5RS: Libraries = &["scheme file", "scheme r5rs"];
const READ: Libraries = &["scheme read", "scheme r5rs"];
const WRITE: Libraries = &["scheme write"];
const WRITE_R5RS: Libraries = &["scheme write", "scheme r5rs"];
const FORMAT: Libraries = &["srfi 28", "sicp"];

const OPENS: Effect = gives(PORT);
const CHAR_OR_EOF: Effect = gives(CHAR.union(EOF));
const INT_OR_EOF: Effect = gives(INT.union(EOF));
const STRING_OR_EOF: Effect = gives(STRING.union(EOF));
/// Implementations disagree about the order of `read-string`'s arguments.
const COUNT_OR_PORT: Kinds = INT.union(PORT).union(Kinds::OTHER);

rows! { |m, a|
    BASE "(port? value)" [ANY] total is(PORT), "Whether the value is a port." => a[0].is(PORT);
    R5RS "(input-port? value)" [ANY] total is_some(PORT), "Whether the value is a port to read from." => m.port(a[0]).is_ok_and(|port| port.is_input());
    R5RS "(output-port? value)" [ANY] total is_some(PORT), "Whether the value is a port to write to." => m.port(a[0]).is_ok_and(|port| !port.is_input());
    BASE "(textual-port? value)" [ANY] total is_some(PORT), "Whether the value is a port of characters." => m.port(a[0]).is_ok_and(|port| port.mode == Mode::Textual);
    BASE "(binary-port? value)" [ANY] total is_some(PORT), "Whether the value is a port of bytes." => m.port(a[0]).is_ok_and(|port| port.mode == Mode::Binary);
    BASE "(input-port-open? port)" [PORT] partial DECIDES, "Whether the port can still be read." => m.port(a[0]).is_ok_and(|port| port.is_input() && port.is_open);
    BASE "(output-port-open? port)" [PORT] partial DECIDES, "Whether the port can still be written." => m.port(a[0]).is_ok_and(|port| !port.is_input() && port.is_open);
    // The optional arguments are those of every parameter object: see make-parameter in the prelude.
    R5RS "(current-input-port)" [; PORT ANY ANY] total OPENS, "The parameter that holds the default port to read from." => m.port_parameter(Standard::Input, a);
    R5RS "(current-output-port)" [; PORT ANY ANY] total OPENS, "The parameter that holds the default port to write to." => m.port_parameter(Standard::Output, a);
    BASE "(current-error-port)" [; PORT ANY ANY] total OPENS, "The parameter that holds the port for error messages." => m.port_parameter(Standard::Error, a);
    BASE "(close-port port)" [PORT] partial ACTS, "Closes the port." => m.port(a[0])?.close()?;
    R5RS "(close-input-port port)" [PORT] partial ACTS, "Closes an input port." => m.port(a[0])?.close()?;
    R5RS "(close-output-port port)" [PORT] partial ACTS, "Closes an output port." => m.port(a[0])?.close()?;
    BASE "(call-with-port port procedure)" [PORT PROC] partial Prelude, "Calls the procedure on the port, and closes the port when it returns." via 1;

    BASE "(open-input-string string)" [STRING] total OPENS, "A port that reads the string." => Port::reading(m.text(a[0])?.into_bytes(), Mode::Textual);
    BASE "(open-input-bytevector bytevector)" [BYTES] total OPENS, "A port that reads the bytevector." => Port::reading(m.bytes(a[0])?.to_vec(), Mode::Binary);
    BASE "(open-output-string)" [] total OPENS, "A port that gathers text for get-output-string." => Port::gathering(Mode::Textual);
    BASE "(open-output-bytevector)" [] total OPENS, "A port that gathers bytes for get-output-bytevector." => Port::gathering(Mode::Binary);
    BASE "(get-output-string port)" [PORT] partial gives(STRING), "The text written to a string port so far." => String::from_utf8_lossy(m.port(a[0])?.gathered()?).into_owned();
    BASE "(get-output-bytevector port)" [PORT] partial gives(BYTES), "The bytes written to a bytevector port so far." => Bytes(m.port(a[0])?.gathered()?.to_vec());
    SICP "(call-with-input-string string procedure)" [STRING PROC] partial Prelude, "Calls the procedure on a port that reads the string." via 1;
    SICP "(call-with-output-string procedure)" [PROC] partial Prelude, "The text that the procedure writes to the port it is given.";
    SICP "(with-output-to-string thunk)" [PROC] partial Prelude, "The text that the thunk writes to the current output port.";

    FILE_R5RS "(open-input-file path)" [STRING ..ANY] partial OPENS, "A port that reads the file's text." => m.open_input_file(a[0], Mode::Textual)?;
    FILE "(open-binary-input-file path)" [STRING ..ANY] partial OPENS, "A port that reads the file's bytes." => m.open_input_file(a[0], Mode::Binary)?;
    FILE_R5RS "(open-output-file path)" [STRING ..ANY] partial OPENS, "A port that writes text to a new file." => m.open_output_file(a[0], Mode::Textual)?;
    FILE "(open-binary-output-file path)" [STRING ..ANY] partial OPENS, "A port that writes bytes to a new file." => m.open_output_file(a[0], Mode::Binary)?;
    FILE_R5RS "(call-with-input-file path procedure)" [STRING PROC ..ANY] partial Prelude, "Calls the procedure on a port that reads the file." via 1;
    FILE_R5RS "(call-with-output-file path procedure)" [STRING PROC ..ANY] partial Prelude, "Calls the procedure on a port that writes the file." via 1;
    FILE_R5RS "(with-input-from-file path thunk)" [STRING PROC ..ANY] partial Prelude, "Calls the thunk with the file as the current input port." via 1;
    FILE_R5RS "(with-output-to-file path thunk)" [STRING PROC ..ANY] partial Prelude, "Calls the thunk with the file as the current output port." via 1;
    FILE "(file-exists? path)" [STRING] total DECIDES, "Whether there is a file at the path." => m.host.file_exists(&m.text(a[0])?);
    FILE "(delete-file path)" [STRING] partial ACTS, "Removes the file." => m.delete_file(a[0])?;

    R5RS "(eof-object? value)" [ANY] total is(EOF), "Whether the value marks the end of input." => a[0].is(EOF);
    BASE "(eof-object)" [] total gives(EOF), "The value that marks the end of input." => Value::Eof;
    READ "(read [port])" [; PORT] partial Returns(Either(&[Flow::Datum, Any(EOF)])), "The next datum written in the port's text." => m.read(a.first())?;
    R5RS "(read-char [port])" [; PORT] partial CHAR_OR_EOF, "Takes the next character." => OrEof(m.input(a.first())?.read_char()?);
    R5RS "(peek-char [port])" [; PORT] partial CHAR_OR_EOF, "The next character, left in the port." => OrEof(m.input(a.first())?.peek_char()?);
    BASE "(read-line [port])" [; PORT ANY] partial STRING_OR_EOF, "Takes the next line, without its ending." => OrEof(m.input(a.first())?.read_line()?);
    BASE "(read-string k [port])" [COUNT_OR_PORT; COUNT_OR_PORT] partial STRING_OR_EOF, "Takes up to k characters." => OrEof(m.input(a.get(1))?.read_string(a[0].index()?)?);
    R5RS "(char-ready? [port])" [; PORT] partial DECIDES, "Whether a character can be read without waiting." => m.input(a.first())?.is_ready();
    BASE "(read-u8 [port])" [; PORT] partial INT_OR_EOF, "Takes the next byte." => OrEof(m.input(a.first())?.read_bytes(1)?.map(|bytes| i64::from(bytes[0])));
    BASE "(peek-u8 [port])" [; PORT] partial INT_OR_EOF, "The next byte, left in the port." => OrEof(m.input(a.first())?.peek_byte()?.map(i64::from));
    BASE "(u8-ready? [port])" [; PORT] partial DECIDES, "Whether a byte can be read without waiting." => m.input(a.first())?.is_ready();
    BASE "(read-bytevector k [port])" [INT; PORT] partial gives(BYTES.union(EOF)), "Takes up to k bytes." => OrEof(m.input(a.get(1))?.read_bytes(a[0].index()?)?.map(Bytes));
    BASE "(read-bytevector! bytevector [port start end])" [BYTES; PORT INT INT] partial INT_OR_EOF, "Fills the bytevector from the port, and says how many bytes it took." => OrEof(m.read_bytes_into(a)?);

    WRITE_R5RS "(display value [port])" [ANY; PORT] partial ACTS, "Writes the value for people: strings and characters appear bare." => m.print(a[0], Style::Display, a.get(1))?;
    WRITE_R5RS "(write value [port])" [ANY; PORT] partial ACTS, "Writes the value so that read can read it back." => m.print(a[0], Style::Write, a.get(1))?;
    WRITE "(write-shared value [port])" [ANY; PORT] partial ACTS, "Like write, with labels on all shared structure." => m.print(a[0], Style::Shared, a.get(1))?;
    WRITE "(write-simple value [port])" [ANY; PORT] partial ACTS, "Like write, for data without cycles." => m.print(a[0], Style::Write, a.get(1))?;
    R5RS "(newline [port])" [; PORT] partial ACTS, "Ends the line." => m.emit(b"\n", a.first())?;
    R5RS "(write-char char [port])" [CHAR; PORT] partial ACTS, "Writes the character." => m.emit(a[0].char()?.encode_utf8(&mut [0; 4]).as_bytes(), a.get(1))?;
    BASE "(write-string string [port start end])" [STRING; PORT INT INT] partial ACTS, "Writes the string's characters." => m.write_string(a)?;
    BASE "(write-u8 byte [port])" [INT; PORT] partial ACTS, "Writes the byte." => m.emit(&[a[0].byte()?], a.get(1))?;
    BASE "(write-bytevector bytevector [port start end])" [BYTES; PORT INT INT] partial ACTS, "Writes the bytevector's bytes." => m.write_bytes(a)?;
    BASE "(flush-output-port [port])" [; PORT] partial ACTS, "Sends on whatever the port has buffered." => m.output(a.first())?.flush()?;
    SICP "(flush-output [port])" [; PORT] partial ACTS, "Sends on whatever the port has buffered." => m.output(a.first())?.flush()?;
    SICP "(write-line value [port])" [ANY; PORT] partial ACTS, "Writes the value and ends the line." => m.write_line(a[0], a.get(1))?;
    SICP "(pp value [port])" [ANY; PORT ANY] partial ACTS, "Writes the value and ends the line." => m.write_line(a[0], a.get(1))?;
    SICP "(fresh-line [port])" [; PORT] partial ACTS, "Ends the line, unless it is empty." => m.output(a.first())?.fresh_line()?;
    FORMAT "(format [destination] template value ...)" [ANY ..ANY] partial gives(STRING.union(Kinds::UNSPECIFIED)), "Fills in the template's ~a, ~s and ~%. Writes the text to a port or #t, else returns it." => m.format(a)?;
}
