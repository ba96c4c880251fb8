//! Ports and files.

use crate::runtime::natives::*;

natives! { |m, a|
    "port?" => a[0].is(Kinds::PORT);
    "input-port?" => m.port(a[0]).is_ok_and(|port| port.is_input());
    "output-port?" => m.port(a[0]).is_ok_and(|port| !port.is_input());
    "textual-port?" => m.port(a[0]).is_ok_and(|port| port.mode == PortMode::Textual);
    "binary-port?" => m.port(a[0]).is_ok_and(|port| port.mode == PortMode::Binary);
    "input-port-open?" => m.port(a[0]).is_ok_and(|port| port.is_input() && port.is_open);
    "output-port-open?" => m.port(a[0]).is_ok_and(|port| !port.is_input() && port.is_open);
    "current-input-port" => m.port_parameter(CurrentPort::Input, a);
    "current-output-port" => m.port_parameter(CurrentPort::Output, a);
    "current-error-port" => m.port_parameter(CurrentPort::Error, a);
    "close-port" => m.port(a[0])?.close()?;
    "close-input-port" => m.port(a[0])?.close()?;
    "close-output-port" => m.port(a[0])?.close()?;
    "open-input-string" => Port::reading(m.text(a[0])?.into_bytes(), PortMode::Textual);
    "open-input-bytevector" => Port::reading(m.bytes(a[0])?.to_vec(), PortMode::Binary);
    "open-output-string" => Port::gathering(PortMode::Textual);
    "open-output-bytevector" => Port::gathering(PortMode::Binary);
    "get-output-string" => String::from_utf8_lossy(m.port(a[0])?.gathered()?).into_owned();
    "get-output-bytevector" => Bytes(m.port(a[0])?.gathered()?.to_vec());
    "open-input-file" => m.open_input_file(a[0], PortMode::Textual)?;
    "open-binary-input-file" => m.open_input_file(a[0], PortMode::Binary)?;
    "open-output-file" => m.open_output_file(a[0], PortMode::Textual)?;
    "open-binary-output-file" => m.open_output_file(a[0], PortMode::Binary)?;
    "file-exists?" => m.file_exists(a[0])?;
    "delete-file" => m.delete_file(a[0])?;
    "eof-object?" => a[0].is(Kinds::EOF);
    "eof-object" => ConcreteValue::Eof;
    "read" => m.read(a.first())?;
    "read-char" => OrEof(m.input(a.first())?.read_char()?);
    "peek-char" => OrEof(m.input(a.first())?.peek_char()?);
    "read-line" => OrEof(m.input(a.first())?.read_line()?);
    "read-string" => OrEof(m.input(a.get(1))?.read_string(a[0].index()?)?);
    "char-ready?" => m.input(a.first())?.is_ready();
    "read-u8" => OrEof(m.input(a.first())?.read_bytes(1)?.map(|bytes| i64::from(bytes[0])));
    "peek-u8" => OrEof(m.input(a.first())?.peek_byte()?.map(i64::from));
    "u8-ready?" => m.input(a.first())?.is_ready();
    "read-bytevector" => OrEof(m.input(a.get(1))?.read_bytes(a[0].index()?)?.map(Bytes));
    "read-bytevector!" => OrEof(m.read_bytes_into(a)?);
    "display" => m.print(a[0], PrintStyle::Display, a.get(1))?;
    "write" => m.print(a[0], PrintStyle::Write, a.get(1))?;
    "write-shared" => m.print(a[0], PrintStyle::Shared, a.get(1))?;
    "write-simple" => m.print(a[0], PrintStyle::Write, a.get(1))?;
    "newline" => m.emit(b"\n", a.first())?;
    "write-char" => m.emit(a[0].char()?.encode_utf8(&mut [0; 4]).as_bytes(), a.get(1))?;
    "write-string" => m.write_string(a)?;
    "write-u8" => m.emit(&[a[0].byte()?], a.get(1))?;
    "write-bytevector" => m.write_bytes(a)?;
    "flush-output-port" => m.output(a.first())?.flush()?;
    "flush-output" => m.output(a.first())?.flush()?;
    "write-line" => m.write_line(a[0], a.get(1))?;
    "pp" => m.write_line(a[0], a.get(1))?;
    "fresh-line" => m.output(a.first())?.fresh_line()?;
    "format" => m.format(a)?;
}
