//! Why a form is left opaque.

use std::borrow::Cow;

use super::scopes::{Form, Name};
use crate::core::ExprId;
use crate::findings::{Code, Finding};
use crate::source_map::Origin;

pub(super) type OrMalformed<'a, T = ExprId> = Result<T, Malformed<'a>>;

/// Why a special form is left opaque.
pub(super) struct Malformed<'a> {
    pub(super) at: Form<'a>,
    pub(super) reason: WhyMalformed,
}

pub(super) enum WhyMalformed {
    Shape,
    Message(Cow<'static, str>),
    /// No implementation gives it a meaning.
    Slip(Cow<'static, str>),
    /// Said in every kind of file.
    Limit(String),
    /// Valid somewhere, so not worth a message.
    Unsupported,
}

impl<'a> Malformed<'a> {
    pub(super) fn shape(at: Form<'a>) -> Self {
        Self { at, reason: WhyMalformed::Shape }
    }

    pub(super) fn new(at: Form<'a>, message: impl Into<Cow<'static, str>>) -> Self {
        Self { at, reason: WhyMalformed::Message(message.into()) }
    }

    pub(super) fn slip(at: Form<'a>, message: impl Into<Cow<'static, str>>) -> Self {
        Self { at, reason: WhyMalformed::Slip(message.into()) }
    }

    /// Some implementation may give it a meaning, unless `is_slip`.
    pub(super) fn perhaps_slip(is_slip: bool, at: Form<'a>, message: &'static str) -> Self {
        if is_slip { Self::slip(at, message) } else { Self::new(at, message) }
    }

    pub(super) fn limit(at: Form<'a>, message: String) -> Self {
        Self { at, reason: WhyMalformed::Limit(message) }
    }

    pub(super) fn unsupported(at: Form<'a>) -> Self {
        Self { at, reason: WhyMalformed::Unsupported }
    }
}

/// A finding on `form`, or on the macro use that made it.
pub(super) fn finding_at(code: Code, form: Form<'_>, message: String) -> Option<Finding> {
    let mut finding = Finding::new(code, form.origin.site()?, message);
    if let Origin::Template { written, used_at } = form.origin
        && written != used_at
    {
        finding.related.push((written, "the macro writes it here".into()));
    }
    Some(finding)
}

pub(super) fn expect_name(form: Form<'_>) -> OrMalformed<'_, Name<'_>> {
    Name::of(form).ok_or(Malformed::new(form, "expected a name"))
}
