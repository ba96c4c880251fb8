//! The state graph's interface, until the machine is linked in.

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
