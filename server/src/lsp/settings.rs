//! The editor's `schemeflow` settings. One that is absent or null leaves the choice to `schemeflow.toml`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::Deserialize;
use serde_json::Value;

use crate::config::{EngineName, EngineOptions, ImplementationName, MachineOptions, NotExercised};

pub(super) const SECTION: &str = "schemeflow";

#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct ClientSettings {
    engine: Option<EngineName>,
    machine: Option<MachineOptions>,
    pub(super) implementation: Option<ImplementationName>,
    pub(super) not_exercised: Option<NotExercised>,
    library_paths: Option<Vec<PathBuf>>,
    pub(super) globals: Option<Vec<String>>,
    pub(super) loaded_together: Option<Vec<Vec<String>>>,
    pub(super) installed_libraries: Option<bool>,
    pub(super) indent: Option<BTreeMap<String, usize>>,
    inlay_hints: Option<Switch>,
    code_lens: Option<Switch>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
struct Switch {
    enabled: Option<bool>,
}

/// Whether a client's settings speak of this server at all.
pub(super) fn are_in(value: &Value) -> bool {
    [
        SECTION,
        "engine",
        "machine",
        "implementation",
        "notExercised",
        "libraryPaths",
        "globals",
        "loadedTogether",
        "installedLibraries",
        "indent",
        "inlayHints",
        "codeLens",
    ]
    .iter()
    .any(|key| value.get(key).is_some())
}

impl ClientSettings {
    /// Takes the section, or an object that holds it.
    pub(super) fn parse(value: &Value) -> Result<Self, String> {
        let section = value.get(SECTION).unwrap_or(value);
        // Lua and Lisp clients cannot tell an empty object from an empty list.
        let is_unset = |value: &Value| value.is_null() || value.as_array().is_some_and(Vec::is_empty);
        if is_unset(section) {
            return Ok(Self::default());
        }
        let mut section = section.clone();
        section.as_object_mut().into_iter().for_each(|fields| fields.retain(|_, field| !is_unset(field)));
        serde_json::from_value(section).map_err(|error| format!("the schemeflow settings were not applied: {error}"))
    }

    pub(super) fn engine(&self) -> EngineOptions {
        EngineOptions { engine: self.engine, machine: self.machine.unwrap_or_default() }
    }

    pub(super) fn library_paths(&self) -> Vec<PathBuf> {
        self.library_paths.clone().unwrap_or_default()
    }

    pub(super) fn shows_inlay_hints(&self) -> bool {
        self.inlay_hints.and_then(|switch| switch.enabled).unwrap_or(true)
    }

    pub(super) fn shows_code_lenses(&self) -> bool {
        self.code_lens.and_then(|switch| switch.enabled).unwrap_or(false)
    }
}
