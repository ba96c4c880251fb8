//! The engines' interface, answering "unknown" until they are linked in.

pub(crate) mod solver {
    pub(crate) struct Solved;
    pub(crate) fn solve(_: std::sync::Arc<crate::core::Program>, _: &dyn Fn()) -> std::sync::Arc<Solved> {
        Solved.into()
    }
}

pub(crate) mod findings {
    use crate::source_map::{Node, SourceMap};
    pub(crate) fn flow_findings(_: &crate::facts::Facts, _: &SourceMap) -> Vec<crate::finding::Finding> {
        Vec::new()
    }
    pub(crate) fn dead_code(_: &crate::facts::Facts, _: &SourceMap) -> Vec<Node> {
        Vec::new()
    }
}

pub(crate) mod states {
    pub struct StateGraph {
        pub states: Vec<String>,
        pub edges: Vec<(usize, usize)>,
    }
    pub(crate) fn state_graph(
        _: &crate::solver::Solved,
        _: &crate::Settings,
        _: &dyn Fn(crate::core::ExprId) -> String,
    ) -> Option<StateGraph> {
        None
    }
}

pub(crate) mod facts {
    use crate::core::*;
    use std::sync::Arc;
    pub(crate) struct Facts;
    #[derive(Clone, Copy, PartialEq, Eq, Hash)]
    pub(crate) enum Subject {
        Expr(ExprId),
        Variable(VarId),
    }
    #[derive(Clone, Copy, PartialEq, Eq, Hash)]
    pub(crate) enum Procedure {
        Lambda(LambdaId),
        Builtin(crate::builtins::BuiltinId),
        Record(RecordProcedureId),
        Continuation(ExprId),
    }
    pub(crate) enum Possibility {
        Procedure(Procedure),
        Data { kind: &'static str, value: Option<String>, brief: String },
        Unknown,
    }
    pub(crate) struct Step {
        pub(crate) at: Subject,
        pub(crate) message: String,
    }
    pub(crate) struct Stats {
        pub(crate) engine: crate::Engine,
        pub(crate) states: usize,
        pub(crate) out_of_fuel: bool,
    }
    impl Facts {
        pub(crate) fn from_solver(_: Arc<crate::solver::Solved>) -> Self {
            Self
        }
        pub(crate) fn refined(_: Arc<crate::solver::Solved>, _: &crate::Settings, _: &dyn Fn()) -> Self {
            Self
        }
        pub(crate) fn possibilities(&self, subjects: &[Subject]) -> Vec<Possibility> {
            subjects.iter().take(1).map(|_| Possibility::Unknown).collect()
        }
        pub(crate) fn is_live(&self, _: ExprId) -> bool {
            true
        }
        pub(crate) fn is_refined(&self, _: ExprId) -> bool {
            false
        }
        pub(crate) fn callees(&self, _: ExprId) -> Vec<Procedure> {
            Vec::new()
        }
        pub(crate) fn indirect_callees(&self, _: ExprId) -> &[LambdaId] {
            &[]
        }
        pub(crate) fn returns(&self, _: ExprId) -> Vec<ExprId> {
            Vec::new()
        }
        pub(crate) fn returns_to(&self, _: &[ExprId]) -> Vec<ExprId> {
            Vec::new()
        }
        pub(crate) fn permissions(&self, _: ExprId) -> (Permissions, Permissions) {
            (0, !0)
        }
        pub(crate) fn enclosing_lambda(&self, _: ExprId) -> Option<LambdaId> {
            None
        }
        pub(crate) fn stats(&self) -> Stats {
            Stats { engine: crate::Engine::Solver, states: 0, out_of_fuel: false }
        }
        pub(crate) fn explain(&self, _: Subject, _: &Possibility, _: &dyn Fn()) -> Vec<Step> {
            Vec::new()
        }
        pub(crate) fn destinations(&self, _: LambdaId, _: &dyn Fn()) -> Vec<Vec<Step>> {
            Vec::new()
        }
    }
}
