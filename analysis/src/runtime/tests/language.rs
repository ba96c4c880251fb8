//! What programs compute.

use super::{MAX_STEPS, check, expanded, run_watched};
use crate::machine::Control;

/// The most that survives a collection, with one at every call.
pub(super) fn peak_live_bytes(text: &str) -> usize {
    let mut peak = 0;
    let run = run_watched(&expanded(text), false, MAX_STEPS, |_, machine, state| {
        if matches!(state.control, Control::Apply(_)) {
            peak = peak.max(machine.collect(state).unwrap());
        }
    });
    assert!(run.finished(), "{}", run.result);
    peak
}

#[test]
fn numbers() {
    check(
        "",
        r#"
        (list (+) (- 5) (/ 4) (/ 6 4) (* 1/2 4) (+ 1/2 0.5)) ==> (0 -5 1/4 3/2 2 1.0)
        (list (+ 9223372036854775807 1) (- -9223372036854775808) (quotient -9223372036854775808 -1))
          ==> (9223372036854775808 9223372036854775808 9223372036854775808)
        (eqv? (- (expt 2 64) (expt 2 64) -1) 1) ==> #t
        (list (quotient -7 2) (remainder -7 2) (modulo -7 2) (modulo 7. -2) (floor-quotient -7 2)) ==> (-3 -1 1 -1.0 -4)
        (map round '(5/2 7/2 -5/2 2.5 7/3)) ==> (2 4 -2 2.0 2)
        (list (sqrt 16) (sqrt 1/4) (sqrt 2.25) (sqrt -4.) (expt 2 -2) (expt 2. 3) (expt 0 0)) ==> (4 1/2 1.5 0.0+2.0i 1/4 8.0 1)
        (list (exact 1.5) (inexact 1/4) (exact-integer? (exact 1e20)) (max 1 2.) (numerator 0.5)) ==> (3/2 0.25 #t 2.0 1.0)
        (list (< 1 2 3) (< 1 3 2) (= 9007199254740993 9007199254740992.) (< 1 +inf.0) (= +nan.0 +nan.0)) ==> (#t #f #f #t #f)
        (list (rationalize 3/10 1/10) (gcd 12 -18) (lcm 4 6) (arithmetic-shift -5 -1)) ==> (1/3 6 12 -3)
        (list (number->string 255 16) (string->number "101" 2) (string->number "x")) ==> ("ff" 5 #f)
        (call-with-values (lambda () (exact-integer-sqrt 17)) list) ==> (4 1)
        (/ 1 0) ==> error: /: division by zero
        (expt 9 (expt 9 (expt 9 9))) ==> NumberTooLarge(67108864)
    "#,
    );
}

#[test]
fn text() {
    check(
        "",
        r#"
        (list (string-length "größe") (string-upcase "straße") (char-upcase #\ß) (digit-value #\٤)) ==> (5 "STRASSE" #\ß 4)
        (list (string<? "a" "ab" "b") (string-ci=? "Straße" "STRASSE") (substring "hello" 1 3)) ==> (#t #t "el")
        (let ((s (string-copy "abcde"))) (string-copy! s 1 s 0 3) s) ==> "aabce"
        (string-map (lambda (a b) b) "abc" "xy") ==> "xy"
        (list (string->symbol "a b") (utf8->string (string->utf8 "λx") 2) (string-pad-left "7" 3)) ==> (|a b| "x" "  7")
        (list (string-search-forward "a" "banana" 2) (string-search-all "an" "banana") (string-search-backward "an" "banana" 4))
          ==> (3 (1 3) 3)
        (format #f "~a and ~s" "a" "b") ==> "a and \"b\""
        (string-ref "abc" 3) ==> error: string-ref: expected an index below 3, but got 3
    "#,
    );
}

#[test]
fn lists_and_tables() {
    check(
        "",
        r#"
        (list (append '(1) '() '(2) 3) (list-copy '(1 . 2)) (assoc 2. '((2 . a)) =) (iota 3 1)) ==> ((1 2 . 3) (1 . 2) (2 . a) (1 2 3))
        (list (fold cons* '() '(a b) '(1 2)) (fold-right cons* '() '(a b) '(1 2)) (fold-left list 0 '(1 2))) ==> ((b 2 a 1) (a 1 b 2) ((0 1) 2))
        (list (reduce - 0 '(1 2 3 4)) (reduce-right - 0 '(1 2 3 4)) (delete-duplicates '(a b a c b))) ==> (2 -2 (a b c))
        (list (any odd? '(2 4)) (every values '(1 2)) (list-index even? '(1 2)) (take-right '(1 2 . 3) 1)) ==> (#f 2 1 (2 . 3))
        (list (lset-union eq? '(a b) '(c a)) (lset-xor eq? '(a b) '(b c)) (lset= eq? '(a b) '(b a))) ==> ((c a b) (a c) #t)
        (sort '((2 a) (1 b) (2 c) (1 d)) (lambda (x y) (< (car x) (car y)))) ==> ((1 b) (1 d) (2 a) (2 c))
        (map + '(1 2 3) (circular-list 10 20) '(0 0 0 0)) ==> (11 22 13)
        (define (from n) (cons-stream n (from (+ n 1)))) (stream->list (stream-filter odd? (from 0)) 3) ==> (1 3 5)
        (let ((t (make-hash-table string-ci=? string-ci-hash))) (hash-table-set! t "a" 1) (hash-table-update! t "A" 1+) (hash-table->alist t))
          ==> (("a" . 2))
        (let ((t (alist->hash-table '((a . 1) (b . 2) (c . 3))))) (hash-table-delete! t 'a) (list (hash-table-ref t 'c) (hash-table-size t)))
          ==> (3 2)
    "#,
    );
}

#[test]
fn cycles_and_depth_do_no_harm() {
    let preamble = "(define (nest n) (let loop ((n n) (x '())) (if (= n 0) x (loop (- n 1) (list x)))))";
    check(
        preamble,
        r#"
        (circular-list 1 2) ==> #0=(1 2 . #0#)
        (let ((x (list 1))) (write-shared (list x x)) (list x x)) ==> (#0=(1) #0#)((1) (1))
        (list (equal? (circular-list 1 2) (circular-list 1 2 1 2)) (list? (circular-list 1))) ==> (#t #f)
        (length (circular-list 1)) ==> error: length: expected a list that ends in (), but got #0=(1 . #0#)
        (equal? (nest 50000) (nest 50000)) ==> #t
        (string-length (with-output-to-string (lambda () (write (nest 50000))))) ==> 100002
        (let count ((n 50000)) (if (= n 0) 0 (+ 1 (count (- n 1))))) ==> 50000
        (make-vector 100000000000) ==> OutOfMemory
    "#,
    );
}

#[test]
fn ports() {
    check(
        "",
        r##"
        (let ((p (open-input-string "a #;b (1 . #0=(2 . #0#)) \"s\" "))) (let* ((a (read p)) (b (read p)) (c (read p))) (list a b c (read p))))
          ==> (a (1 . #0=(2 . #0#)) "s" #<eof>)
        (let ((p (open-input-string "#!fold-case A B"))) (read p) (read p)) ==> b
        (let ((p (open-input-string "é1\r\n\nz"))) (list (read-char p) (read-line p) (read-line p) (read-string 5 p) (peek-char p)))
          ==> (#\é "1" "" "z" #<eof>)
        (guard (e (#t (list (read-error? e) (file-error? e)))) (read (open-input-string "(a"))) ==> (#t #f)
        (guard (e (#t (list (read-error? e) (file-error? e)))) (open-input-file "missing")) ==> (#f #t)
        (let ((p (open-output-string))) (parameterize ((current-output-port p)) (display 1)) (display 2) (get-output-string p)) ==> 2"1"
        (let ((p (open-input-string "a"))) (close-port p) (read-char p)) ==> error: read-char: the port is not open for input
    "##,
    );
}

#[test]
fn control() {
    check(
        "(define (say x) (lambda () (display x)))",
        r#"
        (define k #f) (define n 0)
        (let () (dynamic-wind (say "in ") (lambda () (call/cc (lambda (c) (set! k c)))) (say "out ")) (set! n (+ n 1)) (if (< n 2) (k 0) n))
          ==> in out in out 2
        (guard (outer (#t outer)) (guard (inner (#f 0)) (dynamic-wind (say "in ") (lambda () (raise 'x)) (say "out ")))) ==> in out in out x
        (with-exception-handler (lambda (c) 1) (lambda () (+ 1 (raise-continuable 'c)))) ==> 2
        (guard (e (#t (error-object? e))) (with-exception-handler list (lambda () (raise 'x)))) ==> #t
        (guard (e (#t (list (error-object-message e) (error-object-irritants e)))) (error "bad" 1 2)) ==> ("bad" (1 2))
        (catch (+ 1 (car 0)) error-object-message) ==> "car: expected a pair, but got 0"
        (catch (catch (throw 1) (lambda (v) (throw (+ v 1)))) list) ==> (2)
        (call-with-values (lambda () (call/cc (lambda (k) (k 1 2)))) list) ==> (1 2)
        (define p (make-parameter 1 -)) (list (parameterize ((p 2)) (p)) (p)) ==> (-2 -1)
        (define n 0) (define p (delay (begin (set! n (+ n 1)) (if (< n 3) (force p) n)))) (list (force p) (force p)) ==> (3 3)
        (dynamic-wind (say "in ") (lambda () (exit 3)) (say "out ")) ==> in out Exit(3)
        (error 'open "no such" "file" 1) ==> error: open: no such "file" 1
        (raise (list 1)) ==> error: uncaught exception: (1)
        (say) ==> error: #<procedure say> does not take 0 arguments
        (catch (letrec ((a b) (b 1)) a) list) ==> undefined
    "#,
    );
}

#[test]
fn stack_inspection() {
    check("(define (may-read?) (test (read) #t #f))", "
        (list (may-read?) (frame (read) (may-read?)) (frame () (may-read?)) (frame () (grant (read) (may-read?)))) ==> (#t #t #f #t)
        (frame () (frame (read) (may-read?))) ==> #f
        (principal (write) (define (sneak) (grant (read) (may-read?)))) (sneak) ==> #f
        (call/cc (lambda (k) (dynamic-wind list (lambda () (frame () (k 0))) (lambda () (display (may-read?)))))) ==> #t0
        (catch (frame () (throw 1)) (lambda (v) (may-read?))) ==> #t
        (catch (dynamic-wind list (lambda () (fail)) newline) list) ==> failed
    ");
}

#[test]
fn loops_take_constant_space() {
    for looping in [
        "(define (spin n) (frame (p) (grant (q) (if (= n 0) 'done (spin (- n 1))))))",
        "(define (spin n) (cond ((= n 0)) (else (call/cc (lambda (k) (apply spin (list (- n 1))))))))",
        "(define (spin n) (or (= n 0) (call-with-values (lambda () (string-copy \"junk\") (- n 1)) spin)))",
        "(define (from n) (cons-stream n (from (+ n 1))))
         (define (spin n) (stream-ref (stream-filter odd? (stream-map + (from 0) (stream-map square (from 1)))) n))",
        "(define (chain n) (if (= n 0) (delay 0) (delay-force (chain (- n 1))))) (define (spin n) (force (chain n)))",
    ] {
        let [few, many] = [20, 500].map(|turns| peak_live_bytes(&format!("{looping} (spin {turns})")));
        assert_eq!(few, many, "{looping}");
    }
}

#[test]
fn tables_keyed_by_identity_outlive_collections() {
    let text = "(define keys (map list (iota 20))) (define t (make-strong-eqv-hash-table))
        (for-each (lambda (key) (hash-table-set! t key (string #\\a))) keys)
        (assert (every (lambda (key) (equal? (hash-table-ref t key) \"a\")) keys))";
    assert!(peak_live_bytes(text) > 0);
}
