//! What takes too long or too much at the REPL ends in an error, and the next input runs.

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use serde_json::{Value, json};

use crate::support::{BINARY, Folder};

#[test]
fn an_interrupt_stops_a_builtin_that_would_take_hours() {
    let mut repl =
        Command::new(BINARY).args(["repl", "--json"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut input, output) = (repl.stdin.take().unwrap(), BufReader::new(repl.stdout.take().unwrap()));
    let mut events = output.lines().map(|line| serde_json::from_str::<Value>(&line.unwrap()).unwrap());
    let mut send = |request: Value| writeln!(input, "{request}").unwrap();
    let data = "(define huge (- (arithmetic-shift 1 60000000) 1))
        (define tree (do ((i 0 (+ i 1)) (tree '() (cons tree tree))) ((= i 60) tree)))
        (define text (make-string 4000000 #\\a))
        (define long (iota 300000))
        (define others (make-list 300000 (append long '(end))))
        (define (soon value) (display \"go\") (newline) value)";
    send(json!({ "request": "evaluate", "code": data }));
    assert!(events.by_ref().take_while(|event| event["event"] != "done").all(|event| event["event"] == "value"));
    for code in [
        "(soon huge)",
        "(gcd huge (soon 1000003))",
        "(write tree (soon (open-output-string)))",
        "(member long (soon others))",
        "(string-search-all (soon (string-append (make-string 2000000 #\\a) \"b\")) text)",
    ] {
        send(json!({ "request": "evaluate", "code": code }));
        assert_eq!(events.next().unwrap()["text"], "go\n");
        // Only to make it likely that the builtin has started. The test holds either way.
        std::thread::sleep(std::time::Duration::from_millis(200));
        send(json!({ "request": "interrupt" }));
        assert_eq!(events.next().unwrap()["message"], "interrupted", "{code}");
        assert_eq!(events.next().unwrap()["event"], "done");
    }
    send(json!({ "request": "evaluate", "code": "(= (quotient (expt 2 300000) (expt 2 299999)) 2)" }));
    assert_eq!(events.next().unwrap()["values"], json!(["#t"]));
    drop(input);
    assert!(repl.wait().unwrap().success());
}

#[test]
fn a_far_index_into_a_cycle_takes_no_time() {
    let input = "(define ring (list 'a 'b 'c 'd 'e)) (set-cdr! (last-pair ring) (cddr ring))
        (map (lambda (extra) (list-ref ring (+ 3000000000000 extra))) '(0 1 2))\n(list-tail '(1 2) 3000000000000)";
    let output = Folder::with(&[]).run_with(&["repl"], input.as_bytes());
    assert_eq!(output.stdout, "(d e c)\n");
    assert!(output.stderr.contains("expected a list of length 3000000000000 or more"), "{output:?}");
}

#[cfg(unix)]
#[test]
fn ctrl_c_ends_a_wait_for_a_line() {
    let (folder, mut command) = (Folder::with(&[]), Command::new(BINARY));
    command.arg("repl").env("TERM", "xterm").env("HOME", folder.root()).env_remove("XDG_STATE_HOME");
    let mut terminal = rexpect::session::spawn_command(command, Some(120_000)).unwrap();
    let ask = "(begin (display (* 11 11)) (newline) (string-length (read-line)))\r";
    let line = "x".repeat(77) + "\r";
    for (keys, expected) in [("", "> "), (ask, "121"), ("\x03", "interrupted"), ("", "> "), (ask, "121"), (&line, "77")]
    {
        terminal.send(keys).and_then(|_| terminal.flush()).unwrap();
        terminal.exp_string(expected).unwrap();
    }
}

/// The system's limit keeps the test small, and must itself end in an error.
#[cfg(target_os = "linux")]
#[test]
fn endless_recursion_leaves_the_prompt_alive() {
    let input = "(define (count n) (if (= n 0) 0 (+ 1 (count (- n 1)))))\n(count -1)\n(count 200000)\n";
    let folder = Folder::with(&[("input", input)]);
    let mut command = Command::new("sh");
    command.args(["-c", "ulimit -v 800000 && exec \"$0\" repl < input", BINARY]).current_dir(folder.root());
    let output = command.env("MALLOC_ARENA_MAX", "1").output().unwrap();
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(errors.contains("the recursion is too deep") && errors.contains("in (count (- n 1))"), "{errors}");
    assert_eq!((output.status.code(), &output.stdout[..]), (Some(1), &b"200000\n"[..]));
}
