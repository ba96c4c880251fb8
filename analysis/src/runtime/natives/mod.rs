//! What the concrete results in `bindings` are written with.

mod equivalence;
mod lists;
mod numbers;
mod ports;
mod process;
mod sequences;
mod tables;
mod text;

pub(crate) use std::cmp::Ordering;

pub(crate) use lists::ListShape;
pub(crate) use num_complex::Complex64;
pub(crate) use num_rational::BigRational;
pub(crate) use numbers::radix;
pub(crate) use ports::CurrentPort;
pub(crate) use sequences::{at, fill, filled, filled_with, joined, part, put};
pub(crate) use tables::Keys;
pub(super) use tables::SchemeTable;
pub(crate) use text::{LetterCase, Side, digit_value, downcase, fold_case, upcase};

pub(crate) use super::Runtime;
pub(crate) use super::data::{Bytes, IntoValue, NewString, NewVector, OrEof};
pub(crate) use super::fault::{Halt, Result, Topic};
pub(crate) use super::number::Num;
pub(crate) use super::port::{Port, PortMode};
pub(crate) use super::print::PrintStyle;
pub(crate) use super::value::ConcreteValue;
pub(crate) use crate::builtins::Kinds;
