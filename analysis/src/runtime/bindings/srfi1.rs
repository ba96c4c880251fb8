//! SRFI 1, beyond what it shares with R7RS.

use crate::runtime::natives::*;

natives! { |m, a|
    "cons*" => m.list_onto(&a[..a.len() - 1], a[a.len() - 1]);
    "iota" => m.iota(a)?;
    "proper-list?" => m.shape(a[0]) == ListShape::Proper;
    "circular-list?" => m.shape(a[0]) == ListShape::Circular;
    "dotted-list?" => m.shape(a[0]) == ListShape::Dotted;
    "not-pair?" => !a[0].is(Kinds::PAIR);
    "null-list?" => a[0].is(Kinds::NULL);
    "first" => m.list_ref(a[0], 0)?;
    "second" => m.list_ref(a[0], 1)?;
    "third" => m.list_ref(a[0], 2)?;
    "fourth" => m.list_ref(a[0], 3)?;
    "fifth" => m.list_ref(a[0], 4)?;
    "sixth" => m.list_ref(a[0], 5)?;
    "seventh" => m.list_ref(a[0], 6)?;
    "eighth" => m.list_ref(a[0], 7)?;
    "ninth" => m.list_ref(a[0], 8)?;
    "tenth" => m.list_ref(a[0], 9)?;
    "take" => m.take(a[0], a[1].index()?)?;
    "drop" => m.list_tail(a[0], a[1].index()?)?;
    "take-right" => m.list_tail(a[0], m.all_but(a[0], a[1].index()?)?)?;
    "drop-right" => m.take(a[0], m.all_but(a[0], a[1].index()?)?)?;
    "last" => m.pair(m.last_pair(a[0])?)?.0;
    "last-pair" => m.last_pair(a[0])?;
    "length+" => m.length(a[0]).ok();
    "append-reverse" => m.reverse_onto(a[0], a[1])?;
    "%relink!" => ();
    "%any-tail" => ConcreteValue::Null;
}
