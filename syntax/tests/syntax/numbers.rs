use schemeflow_syntax::parse_number;

#[test]
fn every_form_reads() {
    let cases = [
        ("+7", "7"),
        ("#x-Ff", "-255"),
        ("#e#b101", "5"),
        ("#o#i17", "15.0"),
        ("-6/4", "-3/2"),
        ("4/2", "2"),
        ("#i1/4", "0.25"),
        ("#e1.25e1", "25/2"),
        ("#e1e20", "100000000000000000000"),
        ("-9223372036854775809", "-9223372036854775809"),
        (".5", "0.5"),
        ("1.", "1.0"),
        ("-0.0", "-0.0"),
        ("1d2", "100.0"),
        ("1E21", "1e21"),
        ("1e999999999", "+inf.0"),
        ("-INF.0", "-inf.0"),
        ("+nan.0", "+nan.0"),
        ("-i", "0-1i"),
        ("1e-2+3e+1i", "0.01+30.0i"),
        ("+inf.0i", "0+inf.0i"),
        ("#x1e+2i", "30+2i"),
        ("3+0i", "3"),
        ("2@0", "2"),
        ("2@0.0", "2.0+0.0i"),
    ];
    for (text, expected) in cases {
        assert_eq!(parse_number(text, 10).map(|number| number.to_string()).as_deref(), Some(expected), "{text}");
    }
    assert_eq!(parse_number("ff", 16), parse_number("#d255", 2));
}

#[test]
fn near_misses_are_not_numbers() {
    let texts = "+ . 1+ 1/0 1/-2 1e e1 1.2.3 1_000 +inf inf nan #e+inf.0 #x1.5 #b2 #x#x1 --1 1i i #e1e999999999";
    for text in texts.split(' ').chain([""]) {
        assert_eq!(parse_number(text, 10), None, "{text}");
    }
}
