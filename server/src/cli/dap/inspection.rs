//! The requests that look at a stopped program.

use dapts::{
    EvaluateArguments, EvaluateArgumentsContext, EvaluateResponse, ExceptionBreakMode, ExceptionInfoResponse, Scope,
    ScopePresentationHint, ScopesArguments, ScopesResponse, StackFrame, StackTraceArguments, StackTraceResponse,
    Variable, VariablesArguments, VariablesArgumentsFilter, VariablesResponse,
};
use schemeflow_analysis::debugging::{self, Debugger, ScopeKind, StopReason, WantedParts};

use super::places::ClientPlaces;
use crate::printable::plain;

/// The most frames in one answer.
const MAX_FRAMES: usize = 10_000;

pub(super) struct StopView<'s> {
    pub(super) debugger: &'s mut Debugger,
    pub(super) places: &'s mut ClientPlaces,
    pub(super) reason: &'s StopReason,
}

/// Frames are numbered from 1, innermost first.
fn frame_index(id: u64) -> Result<usize, String> {
    (id as usize).checked_sub(1).ok_or_else(|| "there is no such frame".to_owned())
}

fn member_count(variable: &debugging::ShownVariable) -> Option<u32> {
    (variable.members > 0).then_some(variable.members as u32)
}

/// The kind of an exception, and what it says.
pub(super) fn exception(reason: &StopReason) -> Option<(&'static str, String)> {
    match reason {
        StopReason::Error(message) => Some(("uncaught error", message.clone())),
        StopReason::Denied(permissions) => {
            Some(("denied test", format!("permission denied: {}", permissions.join(", "))))
        }
        _ => None,
    }
}

impl StopView<'_> {
    pub(super) fn stack_trace(self, asked: StackTraceArguments) -> StackTraceResponse {
        let first = asked.start_frame.unwrap_or(0) as usize;
        let count = asked.levels.filter(|&levels| levels > 0).map_or(MAX_FRAMES, |it| MAX_FRAMES.min(it as usize));
        let (frames, total) = self.debugger.stack(first, count);
        let frames = frames.into_iter().enumerate().map(|(offset, frame)| {
            let spot = match self.reason {
                StopReason::Breakpoint { spot, .. } if first + offset == 0 => spot,
                _ => &frame.spot,
            };
            let [(line, column), (end_line, end_column)] = self.places.ends(spot);
            let permissions = frame.permissions.map(|enabled| format!(" [{}]", enabled.join(", "))).unwrap_or_default();
            StackFrame {
                id: (first + offset + 1) as u64,
                name: plain(&(frame.name + &permissions)),
                source: self.places.source(spot),
                line,
                column,
                end_line: Some(end_line),
                end_column: Some(end_column),
                can_restart: None,
                instruction_pointer_reference: None,
                module_id: None,
                presentation_hint: None,
            }
        });
        StackTraceResponse { stack_frames: frames.collect(), total_frames: Some(total as u64) }
    }

    pub(super) fn scopes(self, asked: ScopesArguments) -> Result<ScopesResponse, String> {
        let scopes = self.debugger.scopes(frame_index(asked.frame_id)?)?.into_iter().map(|(kind, reference)| {
            let (name, presentation_hint) = match kind {
                ScopeKind::Locals => ("Locals", Some(ScopePresentationHint::Locals)),
                ScopeKind::Returned => ("Returned", Some(ScopePresentationHint::ReturnValue)),
                ScopeKind::Permissions => ("Permissions", None),
                ScopeKind::Globals => ("Globals", None),
            };
            Scope {
                name: name.to_owned(),
                presentation_hint,
                variables_reference: reference,
                expensive: false,
                indexed_variables: None,
                named_variables: None,
                source: None,
                line: None,
                column: None,
                end_line: None,
                end_column: None,
            }
        });
        Ok(ScopesResponse { scopes: scopes.collect() })
    }

    pub(super) fn variables(self, asked: VariablesArguments) -> Result<VariablesResponse, String> {
        let start = asked.start.unwrap_or(0) as usize;
        let count = asked.count.filter(|&count| count > 0).map_or(usize::MAX, |count| count as usize);
        let is_page = start > 0 || count < usize::MAX;
        let parts = match asked.filter {
            Some(VariablesArgumentsFilter::Named) => WantedParts { named: true, members: 0..0 },
            filter => WantedParts { named: filter.is_none() && !is_page, members: start..start.saturating_add(count) },
        };
        let mut variables = self.debugger.variables(asked.variables_reference, parts)?;
        if variables.is_empty() && is_page && asked.filter.is_none() {
            let named =
                self.debugger.variables(asked.variables_reference, WantedParts { named: true, members: 0..0 })?;
            variables = named.into_iter().skip(start).take(count).collect();
        }
        let variables = variables.into_iter().map(|variable| Variable {
            indexed_variables: member_count(&variable),
            name: variable.name,
            value: variable.value,
            variables_reference: variable.reference,
            named_variables: None,
            declaration_location_reference: None,
            evaluate_name: None,
            memory_reference: None,
            presentation_hint: None,
            ty: None,
            value_location_reference: None,
        });
        Ok(VariablesResponse { variables: variables.collect() })
    }

    /// It also says whether a change that the user asked for was undone.
    pub(super) fn evaluate(self, asked: EvaluateArguments) -> Result<(EvaluateResponse, bool), String> {
        if asked.expression.trim().is_empty() {
            return Err("there is nothing to evaluate".to_owned());
        }
        let frame = asked.frame_id.map(frame_index).transpose()?;
        let is_console = matches!(asked.context, None | Some(EvaluateArgumentsContext::Repl));
        let debugging::Evaluation { value, is_undone } =
            self.debugger.evaluate(&asked.expression, frame, is_console)?;
        let response = EvaluateResponse {
            indexed_variables: member_count(&value),
            result: value.value,
            variables_reference: value.reference,
            ..EvaluateResponse::default()
        };
        Ok((response, is_undone))
    }

    pub(super) fn exception_info(self) -> Result<ExceptionInfoResponse, String> {
        let (kind, message) = exception(self.reason).ok_or("the program has not stopped at an exception")?;
        let is_error = matches!(self.reason, StopReason::Error(_));
        let break_mode = if is_error { ExceptionBreakMode::Unhandled } else { ExceptionBreakMode::Always };
        Ok(ExceptionInfoResponse {
            exception_id: kind.to_owned(),
            description: Some(message),
            break_mode,
            details: None,
        })
    }
}
