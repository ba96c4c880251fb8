//! `schemeflow/explain` and `schemeflow/flowsTo`.

use schemeflow_analysis::{Callers, Explanation, FilePosition};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use tower_lsp::lsp_types::{Location, TextDocumentPositionParams};

use crate::lsp::context::RequestContext;
use crate::printable::plain;

/// The client's command that shows an explanation.
pub(super) const COMMAND: &str = "schemeflow.explain";

#[derive(Deserialize)]
pub(in crate::lsp) struct ExplainParams {
    #[serde(flatten)]
    pub(in crate::lsp) at: TextDocumentPositionParams,
    value: Option<String>,
}

#[derive(Serialize)]
pub(in crate::lsp) struct ExplanationJson {
    label: String,
    /// The label, with what tells a lambda from others.
    title: String,
    /// The expression that was asked about.
    #[serde(skip_serializing_if = "Option::is_none")]
    about: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    location: Option<Location>,
    steps: Vec<StepJson>,
}

#[derive(Serialize)]
struct StepJson {
    message: String,
    location: Location,
}

pub(in crate::lsp) fn explain(context: &RequestContext, params: &ExplainParams) -> Vec<ExplanationJson> {
    let at = context.cursor(&params.at);
    entries(context, at, context.snapshot.explain(at, params.value.as_deref(), Callers::Project))
}

pub(in crate::lsp) fn flows_to(context: &RequestContext, params: &TextDocumentPositionParams) -> Vec<ExplanationJson> {
    let at = context.cursor(params);
    entries(context, at, context.snapshot.flows_to(at))
}

fn entries(context: &RequestContext, at: FilePosition, explanations: Vec<Explanation>) -> Vec<ExplanationJson> {
    let about = context.snapshot.asked_about(at).map(|text| plain(&text));
    let entry = |Explanation { subject, steps }| ExplanationJson {
        label: plain(&subject.label),
        title: plain(&context.snapshot.title(&subject)),
        about: about.clone(),
        location: subject.location.map(|at| context.location(at)),
        steps: steps
            .iter()
            .map(|it| StepJson { message: plain(&it.message), location: context.location(it.location) })
            .collect(),
    };
    explanations.into_iter().map(entry).collect()
}

pub(super) fn command_argument(context: &RequestContext, at: FilePosition, value: Option<&str>) -> Value {
    let mut argument = json!({ "uri": context.uri(at.file), "position": context.position(at.file, at.offset) });
    if let Some(value) = value {
        argument["value"] = value.into();
    }
    argument
}
