//! The REPL on a terminal.

use std::io::Write;
use std::process::Command;

use rexpect::session::PtySession;

use super::folder;
use crate::support::{BINARY, Folder};

fn start(folder: &Folder) -> PtySession {
    let mut command = Command::new(BINARY);
    command.arg("repl").current_dir(folder.root()).env("TERM", "xterm");
    command.env("HOME", folder.root()).env_remove("XDG_STATE_HOME");
    let mut terminal = rexpect::session::spawn_command(command, Some(120_000)).unwrap();
    terminal.exp_string("> ").unwrap();
    terminal
}

fn send(terminal: &mut PtySession, keys: impl AsRef<[u8]>, expected: &str) {
    terminal.process().get_file_handle().unwrap().write_all(keys.as_ref()).unwrap();
    terminal.exp_string(expected).unwrap();
}

/// Also waits for the next prompt.
fn enter(terminal: &mut PtySession, keys: impl AsRef<[u8]>, expected: &str) {
    send(terminal, keys, expected);
    terminal.exp_string("> ").unwrap();
}

#[test]
fn it_has_line_editing_completion_history_and_an_interrupt() {
    let folder = folder();
    let terminal = &mut start(&folder);
    enter(terminal, "(define (triple-it n)\r(* n 3)) (+ 1000 1)\r", "1001");
    send(terminal, "(let loop ((n 0)) (if (= n 0) (begin (display (* 11 11)) (newline))) (loop 1))\r", "121");
    enter(terminal, "\x03", "interrupted");
    enter(terminal, "(triple-i\t 111)\r", "333");
    enter(terminal, "(* 12 12)\r", "144");
    terminal.send_control('d').unwrap();
    terminal.exp_eof().unwrap();

    enter(&mut start(&folder), "\x1b[A\r", "144");
}

#[test]
fn a_paste_keeps_its_lines_and_tabs_and_a_stray_byte_costs_one_input() {
    let folder = folder();
    let terminal = &mut start(&folder);
    enter(terminal, "(define a 1000)\r(define b\r\t234)\r(+ a b)\r", "1234");
    enter(terminal, "(map char->integer (string->list \"car\t\"))\r", "(99 97 114 9)");
    enter(terminal, "(+ 1000\t111)\r", "1111");
    enter(terminal, "\x1b[200~(let ((len\t2000)) (+ len\t2))\x1b[201~\r", "2002");
    enter(terminal, b"\xff", "not UTF-8");
    enter(terminal, "(* a 7)\r", "7000");
}

#[test]
fn it_shows_a_result_s_name_and_the_library_that_it_is_in() {
    let folder = folder();
    let terminal = &mut start(&folder);
    enter(terminal, "(* 11 11)\r", "$1 = 121");
    send(terminal, ",in (counter)\r", "(counter)> ");
    send(terminal, "(begin (ski\t) (+ count $1))\r", "$2 = 221");
}
