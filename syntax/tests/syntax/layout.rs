use schemeflow_syntax::{
    Headers, TextRange, TextSize, Tidiness, apply, folding_ranges, format, parse, reindent, reindent_line,
    selection_ranges,
};

pub(crate) const TIDY: Tidiness = Tidiness { trims_lines: true, adds_final_newline: true, trims_final_newlines: true };

pub(crate) fn formatted(text: &str, tidiness: Tidiness) -> String {
    apply(text, &format(&parse(text), TextRange::up_to(TextSize::of(text)), tidiness, &Headers::default()))
}

const CONVENTIONAL: &str = "\
(define (walk tree
              visit)
  ;; A comment.
  (let loop ((tree tree)
             (seen '(a b
                     c)))
    (cond ((null? tree) ; A remark
                        ; that goes on.
           seen)
          (else
           (if (pair? tree)
               (loop (cdr tree)
                     seen)
               #(1
                 2))))))

(do ((i 0 (+ i 1)))
    ((= i 3))
  (call-with-port port
    (λ (p)
      (display
       i))))
(let
    ((x 1))
  (表示 #;skipped x
                  y))
";

#[test]
fn indentation_is_conventional() {
    for (indent, line_end) in [("", "\n"), ("\t ", "\r\n"), (" ", "\r")] {
        let messy: String = CONVENTIONAL.lines().map(|line| format!("{indent}{}{line_end}", line.trim())).collect();
        assert_eq!(apply(&messy, &reindent(&parse(&messy))), CONVENTIONAL.replace('\n', line_end));
    }
}

#[test]
fn strings_block_comments_and_headings_are_left_alone() {
    assert_eq!(reindent(&parse("(f \"a\n b\" #|\n c |#\n;;; d\n\x0c\n   e)")), []);
}

#[test]
fn a_here_string_is_one_token() {
    for opener in ["#<<", "#<#"] {
        for line_end in ["\n", "\r\n"] {
            let text = format!("(define s {opener}END\n(a \"  \n\t END\nEND\n)\n(f\nx)\n").replace('\n', line_end);
            let expected = text.replace("\n)", "\n  )").replace("\nx", "\n x");
            assert_eq!(formatted(&text, TIDY), expected);
        }
    }
}

#[test]
fn text_that_was_not_understood_is_left_alone() {
    let untouched = [
        "(define s #<<END\nno end  \n)",
        "#>\n  int x;  \n<#\n",
        "(list '|lone\n2)\n",
        "(list '#{two\nlines}# 1)\n",
        "(list #hash((a . 1)  \n(b . 2)))\n",
        "#lang scribble/manual\n@verbatim{\n  text  \n}",
        "#!sweet\ndefine f(x)\n  x",
        "(define (f)\n      (g))) \n      (h))\n",
        "(define (f)\n      (g\n      (h))\n",
    ];
    for text in untouched {
        assert_eq!(formatted(text, TIDY), text);
    }
    assert_eq!(formatted("(f\n    (g\n(h #rx\"a\"\nx)\n", TIDY), "(f\n    (g\n(h #rx\"a\"\n   x)\n");
}

#[test]
fn a_datum_comment_on_its_own_line_moves_nothing() {
    let text = "#;\n(define (f)\n  #;\n  (g)\n  1)\n";
    assert_eq!(formatted(text, TIDY), text);
}

#[test]
fn the_ends_of_lines_and_of_the_text_are_tidied_on_request() {
    let text = "(f #\\  \r\n   \"a \r\n\") ; b \t\r\n#| c \r\n|# (g) ";
    assert_eq!(formatted(text, Tidiness::default()), text);
    assert_eq!(formatted(text, TIDY), "(f #\\ \r\n   \"a \r\n\") ; b\r\n#| c\r\n|# (g)\r\n");
    assert_eq!(formatted("1\n \n\n", TIDY), "1\n");
    assert_eq!(formatted("", TIDY), "");
}

#[test]
fn nothing_inside_a_form_moves_to_column_zero() {
    assert_eq!(reindent(&parse("(\n\x0ba\n (")), []);
}

#[test]
fn a_range_changes_only_its_lines() {
    let text = "(begin\n(f a\nb)\nc)";
    let edits = format(&parse(text), TextRange::new(9.into(), 15.into()), TIDY, &Headers::default());
    assert_eq!(apply(text, &edits), "(begin\n  (f a\n     b)\nc)");
}

#[test]
fn the_line_after_enter_is_indented() {
    let cases = [
        ("(define (f)\n$)", 2),
        ("(define (f)\n  (if a\n$", 6),
        ("(let ((a 1)\r\n$\r\n(next)", 6),
        ("(f a)\n    $", 0),
    ];
    for (marked, width) in cases {
        let offset = marked.find('$').unwrap() as u32;
        let edit = reindent_line(&parse(&marked.replace('$', "")), offset.into(), &Headers::default());
        assert_eq!(edit.map(|edit| edit.text.len()), Some(width), "{marked}");
    }
    assert_eq!(reindent_line(&parse("(f \"a\n\")"), 6.into(), &Headers::default()), None);
}

#[test]
fn folds_cover_forms_and_runs_of_comments() {
    let text = ";; a\n;; b\n\n;; c\n(f (g ; d\n ; e\n x)\n '(h\n i))\n#|\n|#";
    let folds: Vec<_> = folding_ranges(&parse(text)).iter().map(|fold| (&text[fold.range], fold.is_comment)).collect();
    let form = "(f (g ; d\n ; e\n x)\n '(h\n i))";
    assert_eq!(folds, [(";; a\n;; b", true), (form, false), ("'(h\n i)", false), ("#|\n|#", true)]);
}

#[test]
fn selection_grows_by_datum() {
    let text = "(f '(a bc)) x";
    let selected: Vec<_> = selection_ranges(&parse(text), 9.into()).into_iter().map(|range| &text[range]).collect();
    assert_eq!(selected, ["bc", "(a bc)", "'(a bc)", "(f '(a bc))", text]);
    assert_eq!(selection_ranges(&parse(""), 5.into()), [TextRange::default()]);
}
