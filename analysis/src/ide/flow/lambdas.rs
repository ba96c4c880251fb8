//! What tells one lambda without a name from another: the definition that holds it, and how its body starts.

use schemeflow_syntax::excerpt;

use super::values::{ShownValue, ValueSort};
use crate::Snapshot;
use crate::ide::FileRange;
use crate::source_map::Node;

/// The most characters of a body that are shown.
const MAX_BODY_LENGTH: usize = 36;

/// Both parts are program text.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Whereabouts {
    pub holder: Option<String>,
    pub body: Option<String>,
}

impl Snapshot {
    /// It is empty for any other value.
    pub fn whereabouts(&self, value: &ShownValue) -> Whereabouts {
        value.location.filter(|_| value.sort == ValueSort::Anonymous).map(|at| self.lambda_at(at)).unwrap_or_default()
    }

    pub fn lambda_at(&self, place: FileRange) -> Whereabouts {
        let Some(lambda) = self.nodes_at(place.start()).pop() else { return Whereabouts::default() };
        let body = self.items(lambda).get(2).copied().filter(|_| self.starts_with(lambda, &["lambda", "λ", "lambda*"]));
        let mut around = std::iter::successors(self.parent(lambda), |&form| self.parent(form));
        Whereabouts {
            holder: around.find_map(|form| self.name_given_by(form)),
            body: body.map(|body| excerpt(self.source_of(body), MAX_BODY_LENGTH)),
        }
    }

    /// The name that a definition, an assignment or one binding of a `let` is for.
    fn name_given_by(&self, form: Node) -> Option<String> {
        let word = self.symbol_at(self.head(form)?)?;
        let target = if word.starts_with("define") && word != "define-library" || word == "set!" {
            *self.items(form).get(1)?
        } else {
            self.head(form).filter(|_| self.is_let_binding(form))?
        };
        let name =
            std::iter::successors(Some(target), |&list| self.head(list)).find(|&it| self.symbol_at(it).is_some())?;
        Some(excerpt(self.source_of(name), MAX_BODY_LENGTH))
    }

    /// The label with the whereabouts, which picks out one value for [`Snapshot::explain`].
    pub fn title(&self, value: &ShownValue) -> String {
        let Whereabouts { holder, body } = self.whereabouts(value);
        let (holder, body) = (holder.map(|it| format!(" in {it}")), body.map(|it| format!(": {it}")));
        format!("{}{}{}", value.label, holder.unwrap_or_default(), body.unwrap_or_default())
    }

    /// What picks out all the lambdas of a definition for [`Snapshot::explain`].
    pub fn group_title(&self, value: &ShownValue) -> Option<String> {
        self.whereabouts(value).holder.map(|holder| format!("lambdas in {holder}"))
    }
}
