//! The real implementations, and how a call is put to one.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::time::Duration;

use super::samples::Call;
use crate::builtins::Kinds;
use crate::implementations::Implementation;

/// A call that takes longer is taken never to return, which no claim of ours can contradict.
const PATIENCE: Duration = Duration::from_millis(700);
const PATIENCE_AT_START: Duration = Duration::from_secs(60);

pub(super) struct Real {
    pub(super) scheme: Implementation,
    command: &'static str,
    /// Defines what `driver.scm` needs.
    preamble: &'static str,
    /// What a program starts with, before it imports a module.
    pub(super) header: &'static str,
    /// Samples that each implementation spells in its own way.
    pub(super) samples: &'static [(Kinds, &'static str)],
    /// Names, and a fault that only shows a slip of the implementation's own, such as a lone argument given back as it is.
    pub(super) accidents: &'static [(&'static str, &'static str)],
}

pub(super) const GUILE: Real = Real {
    scheme: Implementation::Guile,
    command: "guile --no-auto-compile driver.scm",
    preamble: "(use-modules ((rnrs bytevectors) #:select (bytevector-copy)))
        (define scope #f)
        (define (try thunk) (catch #t thunk (lambda _ #f)))
        (define (find-procedure module name)
          (set! scope (make-fresh-user-module))
          (eval `(import ,module) scope)
          (eval name scope))
        (define (make-hash-table) (eval '(make-hash-table) scope))
        (define flush force-output)",
    header: "(use-modules (ice-9 rdelim))",
    samples: &[(Kinds::TABLE, "(make-hash-table)"), (Kinds::BYTEVECTOR, "#vu8(1 2)")],
    accidents: &[
        ("bitwise-and bitwise-ior bitwise-xor open-input-string call-with-input-string", "we refuse argument 0"),
        // It gives back anything that is raised to the power 1.
        ("integer-expt", "we exclude"),
        // It takes a string or a bytevector for an array.
        ("sort sort! stable-sort", "we refuse argument 0"),
        // It lines up lists of different lengths at their ends.
        ("fold-right", "the exact run gives"),
    ],
};

pub(super) const CHEZ: Real = Real {
    scheme: Implementation::Chez,
    command: "chezscheme --script driver.scm",
    preamble: "(define (try thunk) (call/cc (lambda (k) (with-exception-handler (lambda (_) (k #f)) thunk))))
        (define (find-procedure module name) (interpret name (environment module)))
        (define flush flush-output-port)",
    header: "(import (chezscheme))",
    samples: &[(Kinds::TABLE, "(make-eqv-hashtable)"), (Kinds::BYTEVECTOR, "#vu8(1 2)")],
    accidents: &[],
};

pub(super) const CHICKEN: Real = Real {
    scheme: Implementation::Chicken,
    command: "csi -s driver.scm",
    preamble: "(import (chicken condition))
        (define (try thunk) (handle-exceptions _ #f (thunk)))
        (define (find-procedure module name) (eval `(let () (import ,(if (equal? module '(scheme)) 'scheme module)) ,name)))
        (define flush flush-output)",
    header: "(import scheme (chicken base))",
    samples: &[],
    accidents: &[("apply", "we say that it fails"), ("arithmetic-shift", "we exclude")],
};

pub(super) const MIT: Real = Real {
    scheme: Implementation::Mit,
    command: "mit-scheme --quiet --load driver.scm",
    preamble: "(define (try thunk) (call/cc (lambda (k) (with-exception-handler (lambda (_) (k #f)) thunk))))
        (define (find-procedure module name) (eval name system-global-environment))
        (define flush flush-output)",
    header: "",
    samples: &[
        (Kinds::TABLE, "(make-equal-hash-table)"),
        (Kinds::BYTEVECTOR, "(bytevector 1 2)"),
        (Kinds::PAIR, "(stream 1 2)"),
    ],
    accidents: &[
        ("gcd lcm", "the exact run gives"),
        ("append-map!", "we exclude null"),
        ("write-char current-input-port current-output-port current-error-port", "we refuse argument 0"),
    ],
};

pub(super) const GAMBIT: Real = Real {
    scheme: Implementation::Gambit,
    command: "gsi -:h500000 driver.scm",
    preamble: "(define (try thunk) (with-exception-catcher (lambda (_) #f) thunk))
        (define (find-procedure module name) (eval name))
        (define flush force-output)",
    header: "(import (gambit))",
    samples: &[],
    accidents: &[],
};

/// What a call that returned did.
pub(super) struct Returned {
    /// The result, as `describe` in `driver.scm` writes it.
    pub(super) words: Vec<String>,
    /// The places of the arguments that it changed.
    pub(super) changed: Vec<usize>,
    /// The place of each argument that it called, and how many arguments it passed.
    pub(super) callbacks: Vec<(usize, usize)>,
    /// The places at which it would also take a value that means nothing.
    pub(super) overlooked: Vec<usize>,
}

impl Real {
    /// Makes the calls in a temporary folder. After one that crashes or hangs, it starts again with the next.
    pub(super) fn call(&self, samples: &[(Kinds, &str)], calls: &[Call]) -> Vec<Option<Returned>> {
        let folder = tempfile::tempdir().unwrap();
        // A literal would keep what one call does to it.
        let fresh =
            |text: &str| if text.starts_with("#vu8") { format!("(bytevector-copy {text})") } else { text.to_owned() };
        let thunks: String = samples.iter().map(|(_, text)| format!("(lambda () {})\n", fresh(text))).collect();
        let driver = format!("{}\n(define samples (vector {thunks}))\n{}", self.preamble, include_str!("driver.scm"));
        std::fs::write(folder.path().join("driver.scm"), driver).unwrap();
        let (texts, mut outcomes): (Vec<String>, _) = (calls.iter().map(Call::for_driver).collect(), Vec::new());
        while outcomes.len() < calls.len() {
            std::fs::write(folder.path().join("calls"), texts[outcomes.len()..].concat()).unwrap();
            let mut command = Command::new("sh");
            command.args(["-c", &format!("ulimit -v 2000000; exec {}", self.command)]).current_dir(folder.path());
            let mut child = command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
            let (output, (sender, lines)) = (BufReader::new(child.stdout.take().unwrap()), mpsc::channel());
            std::thread::spawn(move || {
                let lines = output.split(b'\n').map_while(Result::ok).filter(|line| line.starts_with(b"=> "));
                lines
                    .map(|line| String::from_utf8_lossy(&line[3..]).into_owned())
                    .try_for_each(|line| sender.send(line))
            });
            let has_started = lines.recv_timeout(PATIENCE_AT_START).is_ok();
            outcomes.extend(std::iter::from_fn(|| lines.recv_timeout(PATIENCE).ok()).map(|line| Returned::read(&line)));
            _ = child.kill();
            child.wait().unwrap();
            assert!(has_started, "`{}` does not start", self.command);
            outcomes.extend((outcomes.len() < calls.len()).then_some(None));
        }
        outcomes
    }
}

impl Returned {
    fn read(line: &str) -> Option<Self> {
        let fields: Vec<Vec<&str>> = line.split('|').map(|field| field.split_whitespace().collect()).collect();
        let [words, changed, callbacks, overlooked, _] = &fields[..] else { return None };
        let number = |word: &str| word.parse().unwrap();
        Some(Self {
            words: words.iter().map(|&word| word.to_owned()).collect(),
            changed: changed.iter().map(|word| number(word)).collect(),
            callbacks: callbacks
                .iter()
                .filter_map(|it| it.split_once(':'))
                .map(|(a, b)| (number(a), number(b)))
                .collect(),
            overlooked: overlooked.iter().map(|word| number(word)).collect(),
        })
    }
}
