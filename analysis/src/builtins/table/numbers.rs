//! Numbers.

use super::shorthand::*;
use crate::builtins::Arithmetic;

const INEXACT: LibraryList = &["scheme inexact"];
const INEXACT_R5RS: LibraryList = &["scheme inexact", "scheme r5rs"];
const COMPLEX: LibraryList = &["scheme complex", "scheme r5rs"];
const R5RS_ONLY: LibraryList = &["scheme r5rs"];
const BITS: LibraryList = &["srfi 151", "srfi 60", "scheme bitwise", "sicp"];

/// Some implementations take `#f` for an argument that is left out.
const NUM_OR_FALSE: Kinds = NUM.union(FALSE);
const INT_OR_FALSE: Kinds = INT.union(FALSE);

const KEEPS_INTEGERS: Effect = Effect::Arithmetic(Arithmetic::Other);
const NUMBER: Effect = gives(NUM);
/// True for every exact integer, and for some other numbers.
const INCLUDES_INTEGERS: Effect = Tests { true_for: NUM, false_for: INT.complement() };
const EXCLUDES_INTEGERS: Effect = is_some(Kinds::OTHER_NUMBER);

const fn compares(less: bool, equal: bool, greater: bool) -> Effect {
    Effect::Compares { less, equal, greater, with_zero: false }
}

const fn has_sign(less: bool, equal: bool, greater: bool) -> Effect {
    Effect::Compares { less, equal, greater, with_zero: true }
}

rows! {
    R5RS "(number? value)" [ANY] total [Nothing, NO_CALLS, Fixed, Constant] is(NUM), "Whether the value is a number.";
    R5RS "(complex? value)" [ANY] total [Nothing, NO_CALLS, Fixed, Constant] is(NUM), "Whether the value is a complex number, as every number is.";
    R5RS "(real? value)" [ANY] total [Nothing, NO_CALLS, Fixed, Sum] INCLUDES_INTEGERS, "Whether the value is a number with no imaginary part.";
    R5RS "(rational? value)" [ANY] total [Nothing, NO_CALLS, Fixed, Sum] INCLUDES_INTEGERS, "Whether the value is a finite real number.";
    R5RS "(integer? value)" [ANY] total [Nothing, NO_CALLS, Fixed, Sum] INCLUDES_INTEGERS, "Whether the value is a whole number, exact or not.";
    R5RS "(exact? z)" [NUM] total [Nothing, NO_CALLS, Fixed, Sum] INCLUDES_INTEGERS, "Whether the number is exact.";
    R5RS "(inexact? z)" [NUM] total [Nothing, NO_CALLS, Fixed, Sum] EXCLUDES_INTEGERS, "Whether the number is inexact.";
    BASE "(exact-integer? value)" [ANY] total [Nothing, NO_CALLS, Fixed, Constant] is(INT), "Whether the value is an exact whole number.";
    INEXACT "(finite? z)" [ANY] lenient [Nothing, NO_CALLS, Fixed, Sum] Tests { true_for: ANY, false_for: INT.complement() }, "Whether the number is neither infinite nor NaN.";
    INEXACT "(infinite? z)" [ANY] lenient [Nothing, NO_CALLS, Fixed, Sum] EXCLUDES_INTEGERS, "Whether a part of the number is infinite.";
    INEXACT "(nan? z)" [ANY] lenient [Nothing, NO_CALLS, Fixed, Sum] EXCLUDES_INTEGERS, "Whether a part of the number is NaN.";

    R5RS "(= z ...)" [NUM ..NUM] total [Nothing, NO_CALLS, Fixed, Sum] compares(false, true, false), "Whether the numbers are all equal.";
    R5RS "(< x ...)" [NUM ..NUM] partial [Nothing, NO_CALLS, Fixed, Sum] compares(true, false, false), "Whether each number is less than the next.";
    R5RS "(> x ...)" [NUM ..NUM] partial [Nothing, NO_CALLS, Fixed, Sum] compares(false, false, true), "Whether each number is greater than the next.";
    R5RS "(<= x ...)" [NUM ..NUM] partial [Nothing, NO_CALLS, Fixed, Sum] compares(true, true, false), "Whether no number is greater than the next.";
    R5RS "(>= x ...)" [NUM ..NUM] partial [Nothing, NO_CALLS, Fixed, Sum] compares(false, true, true), "Whether no number is less than the next.";
    R5RS "(zero? z)" [NUM] total [Nothing, NO_CALLS, Fixed, Sum] has_sign(false, true, false), "Whether the number is zero.";
    R5RS "(positive? x)" [NUM] partial [Nothing, NO_CALLS, Fixed, Sum] has_sign(false, false, true), "Whether the number is above zero.";
    R5RS "(negative? x)" [NUM] partial [Nothing, NO_CALLS, Fixed, Sum] has_sign(true, false, false), "Whether the number is below zero.";
    R5RS "(odd? n)" [NUM] partial [Nothing, NO_CALLS, Fixed, Sum] DECIDES, "Whether the integer is odd.";
    R5RS "(even? n)" [NUM] partial [Nothing, NO_CALLS, Fixed, Sum] DECIDES, "Whether the integer is even.";
    R5RS "(max x ...)" [NUM ..NUM] partial [Nothing, NO_CALLS, Fixed, Sum] KEEPS_INTEGERS, "The greatest of the numbers.";
    R5RS "(min x ...)" [NUM ..NUM] partial [Nothing, NO_CALLS, Fixed, Sum] KEEPS_INTEGERS, "The least of the numbers.";

    R5RS "(+ z ...)" [..NUM] total [Nothing, NO_CALLS, Fixed, Sum] Effect::Arithmetic(Arithmetic::Add), "The sum of the numbers.";
    R5RS "(- z ...)" [NUM ..NUM] total [Nothing, NO_CALLS, Fixed, Sum] Effect::Arithmetic(Arithmetic::Subtract), "The first number minus the rest, or the negation of one.";
    R5RS "(* z ...)" [..NUM] total [Nothing, NO_CALLS, ExactZero, Multiple] Effect::Arithmetic(Arithmetic::Multiply), "The product of the numbers.";
    R5RS "(/ z ...)" [NUM ..NUM] tolerant [Nothing, NO_CALLS, ExactZero, Gcd] NUMBER, "The first number divided by the rest, or the reciprocal of one.";
    R5RS "(abs x)" [NUM] partial [Nothing, NO_CALLS, Fixed, Sum] KEEPS_INTEGERS, "The number without its sign.";
    R5RS "(quotient n d)" [NUM NUM] partial [Nothing, NO_CALLS, Exactness, Multiple] KEEPS_INTEGERS, "n divided by d, rounded towards zero.";
    R5RS "(remainder n d)" [NUM NUM] partial [Nothing, NO_CALLS, Exactness, Multiple] KEEPS_INTEGERS, "What is left of n after dividing by d, with the sign of n.";
    R5RS "(modulo n d)" [NUM NUM] partial [Nothing, NO_CALLS, Exactness, Multiple] KEEPS_INTEGERS, "What is left of n after dividing by d, with the sign of d.";
    BASE "(truncate-quotient n d)" [NUM NUM] tolerant [Nothing, NO_CALLS, Exactness, Multiple] KEEPS_INTEGERS, "n divided by d, rounded towards zero.";
    BASE "(truncate-remainder n d)" [NUM NUM] tolerant [Nothing, NO_CALLS, Exactness, Multiple] KEEPS_INTEGERS, "What is left of n after dividing by d, with the sign of n.";
    BASE "(truncate/ n d)" [NUM NUM] partial [Nothing, NO_CALLS, Fixed, Constant] Prelude, "Two values: the truncate-quotient and the truncate-remainder.";
    BASE "(floor-quotient n d)" [NUM NUM] tolerant [Nothing, NO_CALLS, Exactness, Multiple] KEEPS_INTEGERS, "n divided by d, rounded down.";
    BASE "(floor-remainder n d)" [NUM NUM] tolerant [Nothing, NO_CALLS, Exactness, Multiple] KEEPS_INTEGERS, "What is left of n after dividing by d, with the sign of d.";
    BASE "(floor/ n d)" [NUM NUM] partial [Nothing, NO_CALLS, Fixed, Constant] Prelude, "Two values: the floor-quotient and the floor-remainder.";
    R5RS "(gcd n ...)" [..NUM] tolerant [Nothing, NO_CALLS, Exactness, Gcd] KEEPS_INTEGERS, "The greatest common divisor.";
    R5RS "(lcm n ...)" [..NUM] tolerant [Nothing, NO_CALLS, Exactness, Gcd] KEEPS_INTEGERS, "The least common multiple.";
    R5RS "(numerator q)" [NUM] tolerant [Nothing, NO_CALLS, Fixed, Gcd] KEEPS_INTEGERS, "The top of the fraction in lowest terms.";
    R5RS "(denominator q)" [NUM] tolerant [Nothing, NO_CALLS, Fixed, Gcd] KEEPS_INTEGERS, "The bottom of the fraction in lowest terms.";
    R5RS "(floor x)" [NUM] partial [Nothing, NO_CALLS, Fixed, Sum] KEEPS_INTEGERS, "The nearest integer that is not above x.";
    R5RS "(ceiling x)" [NUM] partial [Nothing, NO_CALLS, Fixed, Sum] KEEPS_INTEGERS, "The nearest integer that is not below x.";
    R5RS "(truncate x)" [NUM] partial [Nothing, NO_CALLS, Fixed, Sum] KEEPS_INTEGERS, "The number without its fraction.";
    R5RS "(round x)" [NUM] partial [Nothing, NO_CALLS, Fixed, Sum] KEEPS_INTEGERS, "The nearest integer, with ties going to the even one.";
    R5RS "(rationalize x tolerance)" [NUM NUM] partial [Nothing, NO_CALLS, Fixed, GcdPerBit] KEEPS_INTEGERS, "The simplest fraction within the tolerance of x.";
    BASE "(square z)" [NUM] total [Nothing, NO_CALLS, Fixed, Multiple] KEEPS_INTEGERS, "The number times itself.";
    R5RS "(expt base power)" [NUM NUM] lenient [Nothing, NO_CALLS, Exactness, Power] NUMBER, "The base raised to the power.";
    BASE "(exact-integer-sqrt k)" [INT] partial [Nothing, NO_CALLS, Fixed, Constant] Prelude, "Two values: the whole square root, and what is left over.";
    HIDDEN "(%integer-sqrt k)" [INT] partial [Nothing, NO_CALLS, Fixed, Gcd] KEEPS_INTEGERS, "The square root, rounded down.";
    BASE "(exact z)" [NUM] tolerant [Nothing, NO_CALLS, Fixed, Gcd] KEEPS_INTEGERS, "The exact number of the same value.";
    BASE "(inexact z)" [NUM] total [Nothing, NO_CALLS, Fixed, Sum] gives(Kinds::OTHER_NUMBER), "The nearest inexact number.";
    R5RS_ONLY "(inexact->exact z)" [NUM] tolerant [Nothing, NO_CALLS, Fixed, Gcd] KEEPS_INTEGERS, "The exact number of the same value.";
    R5RS_ONLY "(exact->inexact z)" [NUM] total [Nothing, NO_CALLS, Fixed, Sum] gives(Kinds::OTHER_NUMBER), "The nearest inexact number.";
    R5RS "(number->string z [radix])" [NUM; INT INT] partial [Nothing, NO_CALLS, Prints, Gcd] gives(STRING), "The number as text.";
    R5RS "(string->number string [radix])" [STRING; INT_OR_FALSE] lenient [Nothing, NO_CALLS, Parses, Text, Finds] gives(NUM.union(FALSE)), "The number that the text spells, or #f.";

    INEXACT_R5RS "(sqrt z)" [NUM] total [Nothing, NO_CALLS, Exactness, Gcd] NUMBER, "The principal square root.";
    INEXACT_R5RS "(exp z)" [NUM] total [Nothing, NO_CALLS, Exactness, Sum] NUMBER, "e raised to the power z.";
    INEXACT_R5RS "(log z [base])" [NUM; NUM] partial [Nothing, NO_CALLS, Exactness, Sum] NUMBER, "The logarithm, natural unless a base is given.";
    INEXACT_R5RS "(sin z)" [NUM] total [Nothing, NO_CALLS, Exactness, Sum] NUMBER, "The sine of an angle in radians.";
    INEXACT_R5RS "(cos z)" [NUM] total [Nothing, NO_CALLS, Exactness, Sum] NUMBER, "The cosine of an angle in radians.";
    INEXACT_R5RS "(tan z)" [NUM] total [Nothing, NO_CALLS, Exactness, Sum] NUMBER, "The tangent of an angle in radians.";
    INEXACT_R5RS "(asin z)" [NUM] total [Nothing, NO_CALLS, Varying, Sum] NUMBER, "The angle with this sine.";
    INEXACT_R5RS "(acos z)" [NUM] total [Nothing, NO_CALLS, Varying, Sum] NUMBER, "The angle with this cosine.";
    INEXACT_R5RS "(atan y [x])" [NUM; NUM_OR_FALSE] lenient [Nothing, NO_CALLS, Exactness, Sum] NUMBER, "The angle with this tangent, or the angle of the point (x, y).";
    COMPLEX "(make-rectangular real imaginary)" [NUM NUM] partial [Nothing, NO_CALLS, Varying, Sum] NUMBER, "The complex number with these parts.";
    COMPLEX "(make-polar magnitude angle)" [NUM NUM] partial [Nothing, NO_CALLS, Varying, Sum] NUMBER, "The complex number with this magnitude and angle.";
    COMPLEX "(real-part z)" [NUM] total [Nothing, NO_CALLS, Fixed, Sum] KEEPS_INTEGERS, "The real part of a number.";
    COMPLEX "(imag-part z)" [NUM] total [Nothing, NO_CALLS, Varying, Sum] KEEPS_INTEGERS, "The imaginary part of a number.";
    COMPLEX "(magnitude z)" [NUM] total [Nothing, NO_CALLS, Fixed, Sum] KEEPS_INTEGERS, "The number's distance from zero.";
    COMPLEX "(angle z)" [NUM] partial [Nothing, NO_CALLS, Varying, Sum] NUMBER, "The number's angle from the positive real axis.";

    BITS "(bitwise-and n ...)" [..INT] total [Nothing, NO_CALLS, Fixed, Sum] gives(INT), "The bits set in every integer.";
    BITS "(bitwise-ior n ...)" [..INT] total [Nothing, NO_CALLS, Fixed, Sum] gives(INT), "The bits set in any integer.";
    BITS "(bitwise-xor n ...)" [..INT] total [Nothing, NO_CALLS, Fixed, Sum] gives(INT), "The bits set in an odd number of the integers.";
    BITS "(bitwise-not n)" [INT] total [Nothing, NO_CALLS, Fixed, Sum] gives(INT), "The integer with every bit flipped.";
    BITS "(arithmetic-shift n count)" [INT INT] partial [Nothing, NO_CALLS, Fixed, Shift] gives(INT), "The integer shifted left, or right if the count is negative.";
}
