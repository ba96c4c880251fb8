//! Numbers.

use super::shorthand::*;
use crate::builtins::Arithmetic;

const INEXACT: Libraries = &["scheme inexact"];
const INEXACT_R5RS: Libraries = &["scheme inexact", "scheme r5rs"];
const COMPLEX: Libraries = &["scheme complex", "scheme r5rs"];
const R5RS_ONLY: Libraries = &["scheme r5rs"];
const BITS: Libraries = &["srfi 151", "srfi 60", "scheme bitwise", "sicp"];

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

rows! { |m, a|
    R5RS "(number? value)" [ANY] total is(NUM), "Whether the value is a number." => a[0].is(NUM);
    R5RS "(complex? value)" [ANY] total is(NUM), "Whether the value is a complex number, as every number is." => a[0].is(NUM);
    R5RS "(real? value)" [ANY] total INCLUDES_INTEGERS, "Whether the value is a number with no imaginary part." => m.number(a[0]).is_ok_and(|n| n.is_real());
    R5RS "(rational? value)" [ANY] total INCLUDES_INTEGERS, "Whether the value is a finite real number." => m.number(a[0]).is_ok_and(|n| n.is_real() && n.is_finite());
    R5RS "(integer? value)" [ANY] total INCLUDES_INTEGERS, "Whether the value is a whole number, exact or not." => m.number(a[0]).is_ok_and(|n| n.is_integer());
    R5RS "(exact? z)" [NUM] total INCLUDES_INTEGERS, "Whether the number is exact." => m.number(a[0])?.is_exact();
    R5RS "(inexact? z)" [NUM] total EXCLUDES_INTEGERS, "Whether the number is inexact." => !m.number(a[0])?.is_exact();
    BASE "(exact-integer? value)" [ANY] total is(INT), "Whether the value is an exact whole number." => a[0].is(INT);
    INEXACT "(finite? z)" [NUM] total INCLUDES_INTEGERS, "Whether the number is neither infinite nor NaN." => m.number(a[0])?.is_finite();
    INEXACT "(infinite? z)" [NUM] total EXCLUDES_INTEGERS, "Whether a part of the number is infinite." => m.number(a[0])?.has_part(f64::is_infinite);
    INEXACT "(nan? z)" [NUM] total EXCLUDES_INTEGERS, "Whether a part of the number is NaN." => m.number(a[0])?.has_part(f64::is_nan);

    R5RS "(= z ...)" [NUM ..NUM] total compares(false, true, false), "Whether the numbers are all equal." => m.numbers_equal(a)?;
    R5RS "(< x ...)" [NUM ..NUM] partial compares(true, false, false), "Whether each number is less than the next." => m.numbers_ordered(a, Ordering::is_lt)?;
    R5RS "(> x ...)" [NUM ..NUM] partial compares(false, false, true), "Whether each number is greater than the next." => m.numbers_ordered(a, Ordering::is_gt)?;
    R5RS "(<= x ...)" [NUM ..NUM] partial compares(true, true, false), "Whether no number is greater than the next." => m.numbers_ordered(a, Ordering::is_le)?;
    R5RS "(>= x ...)" [NUM ..NUM] partial compares(false, true, true), "Whether no number is less than the next." => m.numbers_ordered(a, Ordering::is_ge)?;
    R5RS "(zero? z)" [NUM] total has_sign(false, true, false), "Whether the number is zero." => m.numbers_equal(&[a[0], Value::Integer(0)])?;
    R5RS "(positive? x)" [NUM] partial has_sign(false, false, true), "Whether the number is above zero." => m.numbers_ordered(&[a[0], Value::Integer(0)], Ordering::is_gt)?;
    R5RS "(negative? x)" [NUM] partial has_sign(true, false, false), "Whether the number is below zero." => m.numbers_ordered(&[a[0], Value::Integer(0)], Ordering::is_lt)?;
    R5RS "(odd? n)" [NUM] partial DECIDES, "Whether the integer is odd." => !m.number(a[0])?.is_even()?;
    R5RS "(even? n)" [NUM] partial DECIDES, "Whether the integer is even." => m.number(a[0])?.is_even()?;
    R5RS "(max x ...)" [NUM ..NUM] partial KEEPS_INTEGERS, "The greatest of the numbers." => m.reduce(a, |x, y| x.extreme(y, Ordering::Greater))?;
    R5RS "(min x ...)" [NUM ..NUM] partial KEEPS_INTEGERS, "The least of the numbers." => m.reduce(a, |x, y| x.extreme(y, Ordering::Less))?;

    R5RS "(+ z ...)" [..NUM] total Effect::Arithmetic(Arithmetic::Add), "The sum of the numbers." => m.sum(a)?;
    R5RS "(- z ...)" [NUM ..NUM] total Effect::Arithmetic(Arithmetic::Subtract), "The first number minus the rest, or the negation of one." => m.difference(a)?;
    R5RS "(* z ...)" [..NUM] total Effect::Arithmetic(Arithmetic::Multiply), "The product of the numbers." => m.product(a)?;
    R5RS "(/ z ...)" [NUM ..NUM] partial NUMBER, "The first number divided by the rest, or the reciprocal of one." => m.ratio(a)?;
    R5RS "(abs x)" [NUM] partial KEEPS_INTEGERS, "The number without its sign." => m.number(a[0])?.real()?.magnitude();
    R5RS "(quotient n d)" [NUM NUM] partial KEEPS_INTEGERS, "n divided by d, rounded towards zero." => m.reduce(a, Num::truncate_quotient)?;
    R5RS "(remainder n d)" [NUM NUM] partial KEEPS_INTEGERS, "What is left of n after dividing by d, with the sign of n." => m.reduce(a, Num::truncate_remainder)?;
    R5RS "(modulo n d)" [NUM NUM] partial KEEPS_INTEGERS, "What is left of n after dividing by d, with the sign of d." => m.reduce(a, Num::floor_remainder)?;
    BASE "(truncate-quotient n d)" [NUM NUM] partial KEEPS_INTEGERS, "n divided by d, rounded towards zero." => m.reduce(a, Num::truncate_quotient)?;
    BASE "(truncate-remainder n d)" [NUM NUM] partial KEEPS_INTEGERS, "What is left of n after dividing by d, with the sign of n." => m.reduce(a, Num::truncate_remainder)?;
    BASE "(truncate/ n d)" [NUM NUM] partial Prelude, "Two values: the truncate-quotient and the truncate-remainder.";
    BASE "(floor-quotient n d)" [NUM NUM] partial KEEPS_INTEGERS, "n divided by d, rounded down." => m.reduce(a, Num::floor_quotient)?;
    BASE "(floor-remainder n d)" [NUM NUM] partial KEEPS_INTEGERS, "What is left of n after dividing by d, with the sign of d." => m.reduce(a, Num::floor_remainder)?;
    BASE "(floor/ n d)" [NUM NUM] partial Prelude, "Two values: the floor-quotient and the floor-remainder.";
    R5RS "(gcd n ...)" [..NUM] partial KEEPS_INTEGERS, "The greatest common divisor." => m.fold(Num::Small(0), a, Num::gcd)?;
    R5RS "(lcm n ...)" [..NUM] partial KEEPS_INTEGERS, "The least common multiple." => m.fold(Num::Small(1), a, Num::lcm)?;
    R5RS "(numerator q)" [NUM] partial KEEPS_INTEGERS, "The top of the fraction in lowest terms." => m.number(a[0])?.fraction_part(BigRational::numer)?;
    R5RS "(denominator q)" [NUM] partial KEEPS_INTEGERS, "The bottom of the fraction in lowest terms." => m.number(a[0])?.fraction_part(BigRational::denom)?;
    R5RS "(floor x)" [NUM] partial KEEPS_INTEGERS, "The nearest integer that is not above x." => m.number(a[0])?.floor()?;
    R5RS "(ceiling x)" [NUM] partial KEEPS_INTEGERS, "The nearest integer that is not below x." => m.number(a[0])?.ceiling()?;
    R5RS "(truncate x)" [NUM] partial KEEPS_INTEGERS, "The number without its fraction." => m.number(a[0])?.truncate()?;
    R5RS "(round x)" [NUM] partial KEEPS_INTEGERS, "The nearest integer, with ties going to the even one." => m.number(a[0])?.round()?;
    R5RS "(rationalize x tolerance)" [NUM NUM] partial KEEPS_INTEGERS, "The simplest fraction within the tolerance of x." => m.reduce(a, Num::rationalize)?;
    BASE "(square z)" [NUM] total KEEPS_INTEGERS, "The number times itself." => m.product(&[a[0], a[0]])?;
    R5RS "(expt base power)" [NUM NUM] partial NUMBER, "The base raised to the power." => m.reduce(a, Num::power)?;
    BASE "(exact-integer-sqrt k)" [INT] partial Prelude, "Two values: the whole square root, and what is left over.";
    HIDDEN "(%integer-sqrt k)" [INT] partial KEEPS_INTEGERS, "The square root, rounded down." => m.number(a[0])?.integer_sqrt()?;
    BASE "(exact z)" [NUM] partial KEEPS_INTEGERS, "The exact number of the same value." => m.number(a[0])?.exact()?;
    BASE "(inexact z)" [NUM] total gives(Kinds::OTHER_NUMBER), "The nearest inexact number." => m.number(a[0])?.inexact();
    R5RS_ONLY "(inexact->exact z)" [NUM] partial KEEPS_INTEGERS, "The exact number of the same value." => m.number(a[0])?.exact()?;
    R5RS_ONLY "(exact->inexact z)" [NUM] total gives(Kinds::OTHER_NUMBER), "The nearest inexact number." => m.number(a[0])?.inexact();
    R5RS "(number->string z [radix])" [NUM; INT INT] partial gives(STRING), "The number as text." => m.number(a[0])?.written(radix(a.get(1))?);
    R5RS "(string->number string [radix])" [STRING; INT] partial gives(NUM.union(FALSE)), "The number that the text spells, or #f." => Num::parse(&m.text(a[0])?, radix(a.get(1))?);

    INEXACT_R5RS "(sqrt z)" [NUM] total NUMBER, "The principal square root." => m.number(a[0])?.sqrt();
    INEXACT_R5RS "(exp z)" [NUM] total NUMBER, "e raised to the power z." => m.number(a[0])?.transcendental(f64::exp, Complex64::exp);
    INEXACT_R5RS "(log z [base])" [NUM; NUM] partial NUMBER, "The logarithm, natural unless a base is given." => m.logarithm(a)?;
    INEXACT_R5RS "(sin z)" [NUM] total NUMBER, "The sine of an angle in radians." => m.number(a[0])?.transcendental(f64::sin, Complex64::sin);
    INEXACT_R5RS "(cos z)" [NUM] total NUMBER, "The cosine of an angle in radians." => m.number(a[0])?.transcendental(f64::cos, Complex64::cos);
    INEXACT_R5RS "(tan z)" [NUM] total NUMBER, "The tangent of an angle in radians." => m.number(a[0])?.transcendental(f64::tan, Complex64::tan);
    INEXACT_R5RS "(asin z)" [NUM] total NUMBER, "The angle with this sine." => m.number(a[0])?.transcendental(f64::asin, Complex64::asin);
    INEXACT_R5RS "(acos z)" [NUM] total NUMBER, "The angle with this cosine." => m.number(a[0])?.transcendental(f64::acos, Complex64::acos);
    INEXACT_R5RS "(atan y [x])" [NUM; NUM] partial NUMBER, "The angle with this tangent, or the angle of the point (x, y)." => m.arctangent(a)?;
    COMPLEX "(make-rectangular real imaginary)" [NUM NUM] partial NUMBER, "The complex number with these parts." => m.reduce(a, Num::rectangular)?;
    COMPLEX "(make-polar magnitude angle)" [NUM NUM] partial NUMBER, "The complex number with this magnitude and angle." => m.reduce(a, Num::polar)?;
    COMPLEX "(real-part z)" [NUM] total KEEPS_INTEGERS, "The real part of a number." => m.number(a[0])?.parts().0;
    COMPLEX "(imag-part z)" [NUM] total KEEPS_INTEGERS, "The imaginary part of a number." => m.number(a[0])?.parts().1;
    COMPLEX "(magnitude z)" [NUM] total KEEPS_INTEGERS, "The number's distance from zero." => m.number(a[0])?.magnitude();
    COMPLEX "(angle z)" [NUM] partial NUMBER, "The number's angle from the positive real axis." => m.number(a[0])?.angle();

    BITS "(bitwise-and n ...)" [..INT] total gives(INT), "The bits set in every integer." => m.fold(Num::Small(-1), a, |x, y| x.bitwise(y, |x, y| x & y))?;
    BITS "(bitwise-ior n ...)" [..INT] total gives(INT), "The bits set in any integer." => m.fold(Num::Small(0), a, |x, y| x.bitwise(y, |x, y| x | y))?;
    BITS "(bitwise-xor n ...)" [..INT] total gives(INT), "The bits set in an odd number of the integers." => m.fold(Num::Small(0), a, |x, y| x.bitwise(y, |x, y| x ^ y))?;
    BITS "(bitwise-not n)" [INT] total gives(INT), "The integer with every bit flipped." => m.difference(&[Value::Integer(-1), a[0]])?;
    BITS "(arithmetic-shift n count)" [INT INT] partial gives(INT), "The integer shifted left, or right if the count is negative." => m.reduce(a, Num::shift)?;
}
