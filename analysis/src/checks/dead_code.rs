//! `unreachable-branch`, `unreachable-code` and `never-forced`.

use rustc_hash::FxHashSet;

use super::Reporter;
use crate::builtins::{ControlBuiltin, Effect};
use crate::core::{Constant, Expr, ExprId, Primitive};
use crate::domain::known_primitive;
use crate::facts::WhyDead;
use crate::findings::{Code, Finding, Fix, Severity};
use crate::source_map::{Arm, Node};

/// Builtins whose call only says that something went wrong.
const SIGNALS: [&str; 6] = ["error", "assert", "assertion-violation", "syntax-violation", "exit", "emergency-exit"];

/// Through how many of the user's own procedures a call still counts as such a signal.
const MAX_SIGNAL_DEPTH: u32 = 3;

impl Reporter<'_> {
    pub(super) fn report_dead_code(&mut self) {
        // A clause, and the clauses from it on, start at one datum; their place in the parent tells them apart.
        let key = |expr: ExprId, arm: &Arm| (arm.first, self.facts.layout().places[expr].index);
        let live = self.map.arms.iter().filter(|&(&expr, _)| self.facts.is_live(expr));
        let live_arms: FxHashSet<_> = live.map(|(&expr, arm)| key(expr, arm)).collect();
        let repeated = self.findings.iter().filter(|finding| finding.code == Code::UnreachableBranch);
        let mut reported: FxHashSet<Node> = repeated.map(|finding| finding.first).collect();
        for &(root, cause) in self.facts.dead_roots() {
            let finding = match (cause, self.map.arms.get(&root)) {
                (WhyDead::Test { .. }, Some(arm))
                    if live_arms.contains(&key(root, arm)) || !self.is_wholly_dead(root) =>
                {
                    None
                }
                (WhyDead::Test { test, outcome }, Some(&arm)) => Some(self.dead_arm(root, arm, test, outcome)),
                (WhyDead::Test { test, outcome }, None) => {
                    self.hint(root, Code::UnreachableCode, self.verdict(test, outcome))
                }
                (WhyDead::After(blocker), _) => self.after(root, blocker),
                (WhyDead::Unforced, _) => {
                    self.hint(root, Code::NeverForced, "this is never evaluated: nothing needs its value".into())
                }
            };
            self.findings.extend(finding.filter(|finding| reported.insert(finding.first)));
        }
        self.report_skipped_forms();
    }

    /// Later forms still count as live, as they would at a prompt, so only the first is pointed out.
    fn report_skipped_forms(&mut self) {
        let program = self.facts.program();
        let forms = &program.forms[program.prelude_forms..];
        let open = self.facts.open();
        let is_last =
            |index: usize| open.values[forms[index]].is_none() && !open.resuming_forms[program.prelude_forms + index];
        let Some(last_run) = (0..forms.len()).find(|&index| is_last(index)) else { return };
        let is_definition = |form: ExprId| matches!(program.exprs[form], Expr::Define { .. });
        let skipped =
            forms[last_run + 1..].iter().filter(|&&form| !is_definition(form)).find_map(|&form| self.written(form));
        if let Some((node, blocker)) = skipped.zip(self.site(forms[last_run])).filter(|(node, blocker)| node > blocker)
        {
            self.findings.push(never_gets_here(Finding::new(Code::UnreachableCode, node, ""), Some(blocker)));
        }
    }

    fn after(&self, root: ExprId, blocker: ExprId) -> Option<Finding> {
        self.hint(root, Code::UnreachableCode, String::new())
            .map(|finding| never_gets_here(finding, self.site(blocker)))
    }

    /// A finding from the first dead datum that the user wrote, through the statements after it.
    fn hint(&self, root: ExprId, code: Code, message: String) -> Option<Finding> {
        let nodes = self.dead_nodes_from(root);
        let first = *nodes.first()?;
        let is_statement = |expr| self.parent(expr).is_some_and(|parent| matches!(parent, Expr::Sequence(_)));
        let is_plain =
            is_statement(root) && self.written(root).is_some() && nodes.is_sorted() && self.live_elsewhere.is_empty();
        let last = nodes.last().copied().filter(|last| is_plain && last.file == first.file).unwrap_or(first);
        Some(Finding { last, ..Finding::new(code, first, message) })
    }

    fn parent(&self, expr: ExprId) -> Option<&Expr> {
        self.facts.layout().places[expr].parent.map(|parent| &self.facts.program().exprs[parent])
    }

    /// The outermost dead data in `root` and in the dead expressions after it.
    pub(super) fn dead_nodes_from(&self, root: ExprId) -> Vec<Node> {
        let mut nodes = Vec::new();
        let later = self
            .parent(root)
            .into_iter()
            .flat_map(Expr::children)
            .skip(self.facts.layout().places[root].index as usize + 1);
        for expr in std::iter::once(root).chain(later.filter(|&expr| !self.facts.is_live(expr))) {
            self.collect_dead(expr, &mut nodes);
        }
        nodes
    }

    fn is_wholly_dead(&self, expr: ExprId) -> bool {
        self.live_elsewhere.is_empty() || self.collect_dead(expr, &mut Vec::new())
    }

    /// Says whether no part of the dead `expr` has a live copy.
    fn collect_dead(&self, expr: ExprId, nodes: &mut Vec<Node>) -> bool {
        let (program, node, start) = (self.facts.program(), self.written(expr), nodes.len());
        let mut is_dead = node.is_none_or(|node| !self.live_elsewhere.contains(&node));
        if node.is_none() || !self.live_elsewhere.is_empty() {
            let clauses = match program.exprs[expr] {
                Expr::Lambda(lambda) | Expr::Suspend(lambda) => &program.lambdas[lambda].clauses[..],
                _ => &[],
            };
            for part in program.exprs[expr].children().chain(clauses.iter().map(|clause| clause.body)) {
                is_dead &= self.collect_dead(part, nodes);
            }
        }
        if let Some(node) = node.filter(|_| is_dead) {
            nodes.truncate(start);
            nodes.push(node);
        }
        is_dead
    }

    fn dead_arm(&self, root: ExprId, arm: Arm, test: ExprId, outcome: bool) -> Finding {
        let program = self.facts.program();
        let is_quiet = matches!(program.exprs[test], Expr::Permitted(_))
            || arm.sounds_like_error
            || self.only_signals(root, 0)
            || self.is_false(test) && self.is_void_idiom(root);
        let code = if is_quiet { Code::UnreachableCode } else { Code::UnreachableBranch };
        let is_call_forgotten = self.uncalled_procedure(test).is_some();
        let is_unexercised = !is_quiet
            && !is_call_forgotten
            && (self.turns_on_samples(test) || self.is_starved(test) || self.is_switched_by_macro(test));
        let mut message = self.verdict(test, outcome);
        // The clauses after one whose test always holds have tests of their own.
        if !outcome && self.is_clause_test(test) {
            let named = self
                .spelled(test, 0)
                .map_or("the test of an earlier clause".to_owned(), |code| format!("the earlier test `{code}`"));
            message = message.replacen("the test", &named, 1);
        }
        if is_unexercised {
            let reason =
                message.strip_prefix("this never runs: ").or(message.strip_prefix("this clause ")).unwrap_or(&message);
            message = format!(
                "no call exercises this yet: so far {}",
                reason.replacen("never matches", "it never matches", 1)
            );
        }
        Finding {
            severity: if is_unexercised { Severity::Hint } else { code.default_severity() },
            last: arm.last,
            related: self.sources(self.deciding(test).first().copied().unwrap_or(test)),
            fix: self.live_arm_fix(root, test).filter(|_| !is_quiet && !is_unexercised && !is_call_forgotten),
            ..Finding::new(code, arm.first, message)
        }
    }

    /// The procedure that a test names without calling it, as in `(if empty? …)`.
    fn uncalled_procedure(&self, test: ExprId) -> Option<&str> {
        let program = self.facts.program();
        let is_not = |operator: ExprId| matches!(program.exprs[operator], Expr::Builtin(id) if id.get().name == "not");
        self.written(test)?;
        match program.exprs[test] {
            Expr::Builtin(builtin) => Some(builtin.get().name),
            Expr::Variable(variable) if self.facts.layout().bindings[variable].fixed_lambda.is_some() => {
                Some(&program.variables[variable].name)
            }
            Expr::Call { operator, ref operands } if is_not(operator) => self.uncalled_procedure(*operands.first()?),
            _ => None,
        }
    }

    /// Whether it is the constant of `(if #f #f)` or `(if #f #t)`, which give no value.
    fn is_void_idiom(&self, arm: ExprId) -> bool {
        let is_constant = |expr: ExprId| matches!(self.facts.program().exprs[expr], Expr::Constant(_));
        let is_one_armed =
            matches!(self.parent(arm), Some(&Expr::If { otherwise, .. }) if self.written(otherwise).is_none());
        self.is_false(arm) || is_constant(arm) && is_one_armed
    }

    fn is_clause_test(&self, test: ExprId) -> bool {
        let clause = self.parent(test).and_then(|parent| parent.child(1)).and_then(|then| self.map.arms.get(&then));
        matches!(self.parent(test), Some(Expr::Or(_)))
            || clause.zip(self.site(test)).is_some_and(|(clause, test)| clause.first < test)
    }

    fn is_false(&self, expr: ExprId) -> bool {
        let program = self.facts.program();
        matches!(program.exprs[expr], Expr::Constant(id) if *program.constant(id) == Constant::Boolean(false))
    }

    /// Whether the expression ends by signalling an error, whichever way it goes.
    pub(super) fn only_signals(&self, expr: ExprId, depth: u32) -> bool {
        let (program, layout) = (self.facts.program(), self.facts.layout());
        match program.exprs[expr] {
            Expr::Fail => true,
            Expr::Sequence(ref items) => items.iter().any(|&item| self.only_signals(item, depth)),
            Expr::If { then, otherwise, .. } => {
                let is_missing =
                    self.written(otherwise).is_none() && matches!(program.exprs[otherwise], Expr::Constant(_));
                self.only_signals(then, depth) && (self.only_signals(otherwise, depth) || is_missing && depth == 0)
            }
            Expr::Let { body, .. } | Expr::Letrec { body, .. } | Expr::Demand(body) => self.only_signals(body, depth),
            Expr::Call { operator, ref operands } => {
                let is_apply =
                    matches!(program.exprs[operator], Expr::Builtin(builtin) if builtin.get().name == "apply");
                let operator = operands.first().copied().filter(|_| is_apply).unwrap_or(operator);
                match (known_primitive(program, layout, operator), &program.exprs[operator]) {
                    (Some(Primitive::Builtin(builtin)), _) => {
                        matches!(
                            builtin.get().effect,
                            Effect::Control(ControlBuiltin::Raise | ControlBuiltin::RaiseContinuable)
                        ) || SIGNALS.contains(&builtin.get().name)
                    }
                    (_, &Expr::Variable(variable)) if depth < MAX_SIGNAL_DEPTH => {
                        let clauses =
                            layout.bindings[variable].fixed_lambda.map(|lambda| &program.lambdas[lambda].clauses);
                        clauses.is_some_and(|clauses| {
                            clauses.iter().all(|clause| {
                                self.never_returns(clause.body) || self.only_signals(clause.body, depth + 1)
                            })
                        })
                    }
                    _ => false,
                }
            }
            _ => false,
        }
    }

    fn never_returns(&self, expr: ExprId) -> bool {
        self.facts.open().reaches(expr) && self.facts.open().values[expr].is_none()
    }

    /// The variables whose values settle a simple test.
    fn deciding(&self, test: ExprId) -> Vec<ExprId> {
        let (program, layout) = (self.facts.program(), self.facts.layout());
        match program.exprs[test] {
            Expr::Variable(_) => vec![test],
            Expr::Matches { .. } => self.deciding(self.first_key(test)),
            Expr::Demand(operand) => self.deciding(operand),
            Expr::If { test, then, otherwise } if self.is_false(otherwise) && !self.facts.is_live(then) => {
                self.deciding(test)
            }
            Expr::Call { operator, ref operands } => match known_primitive(program, layout, operator) {
                Some(Primitive::Builtin(builtin)) if builtin.get().effect.moves_values() => Vec::new(),
                Some(_) => operands.iter().flat_map(|&operand| self.deciding(operand)).collect(),
                None => Vec::new(),
            },
            _ => Vec::new(),
        }
    }

    /// The key as the first clause of a `case` sees it, before any clause has narrowed it.
    fn first_key(&self, test: ExprId) -> ExprId {
        let (program, places) = (self.facts.program(), &self.facts.layout().places);
        let key =
            |test: ExprId| program.exprs[test].child(0).filter(|_| matches!(program.exprs[test], Expr::Matches { .. }));
        let earlier = |&test: &ExprId| {
            let clause = places[test].parent.filter(|&clause| places[clause].index == 2)?;
            let Expr::If { test: before, .. } = program.exprs[places[clause].parent?] else { return None };
            (program.exprs[key(before)?] == program.exprs[key(test)?]).then_some(before)
        };
        std::iter::successors(Some(test), earlier).last().and_then(key).unwrap_or(test)
    }

    fn verdict(&self, test: ExprId, outcome: bool) -> String {
        let program = self.facts.program();
        let is_named = |variable| matches!(self.map.variables[variable], crate::source_map::Origin::Written(_));
        let describe = |&expr: &ExprId| match program.exprs[expr] {
            Expr::Variable(variable) if is_named(variable) => {
                let is_procedure = self.facts.layout().bindings[variable].fixed_lambda.is_some();
                let value = if is_procedure { "a procedure".to_owned() } else { self.brief(&[expr]) };
                format!("`{}` is {value}", program.variables[variable].name)
            }
            _ => format!("the key is {}", self.brief(&[expr])),
        };
        let mut reasons: Vec<String> = self.deciding(test).iter().take(2).map(describe).collect();
        reasons.dedup();
        if let Some(name) = self.uncalled_procedure(test) {
            reasons = vec![format!("`{name}` is a procedure, and is not called here")];
        }
        if let Some(name) = self.variable_among_data(test).filter(|_| outcome) {
            reasons = vec![format!("`case` takes `{name}` for a symbol, not for the variable's value; use `cond`")];
        }
        if let Expr::Call { operator, .. } = program.exprs[test]
            && let Some(Primitive::Builtin(builtin)) = known_primitive(program, self.facts.layout(), operator)
            && builtin.get().never_gives_false()
        {
            reasons = vec![format!("`{}` never gives #f, and even 0 and '() count as true", builtin.get().name)];
        }
        if matches!(&program.exprs[test], Expr::Or(items) if items.iter().any(|&item| self.is_true_literal(item))) {
            reasons =
                vec!["a constant stands by itself in the `or`, where each part needs its own comparison".to_owned()];
        }
        let summary = match (&program.exprs[test], outcome) {
            (Expr::Matches { .. }, true) => "this clause never matches",
            (Expr::Matches { .. }, false) => "this never runs: an earlier clause always matches",
            (Expr::Permitted(_), true) => "this never runs: the permission is never enabled",
            (Expr::Permitted(_), false) => "this never runs: the permission is always enabled",
            (_, true) => "this never runs: the test is always false",
            (_, false) => "this never runs: the test is always true",
        };
        if reasons.is_empty() { summary.to_owned() } else { format!("{summary}, since {}", reasons.join(" and ")) }
    }

    /// Only for an `if` that the user wrote once, whose arms are single expressions.
    fn live_arm_fix(&self, dead: ExprId, test: ExprId) -> Option<Fix> {
        let parent = self.facts.layout().places[dead].parent?;
        let Expr::If { then, otherwise, .. } = self.facts.program().exprs[parent] else { return None };
        let live = if dead == then { otherwise } else { then };
        let own_node = |arm: ExprId| self.map.arms.get(&arm).filter(|own| own.first == own.last).map(|own| own.first);
        let is_expression = |arm: ExprId| own_node(arm).is_some() && own_node(arm) == self.site(arm);
        let is_missing =
            !self.map.arms.contains_key(&live) && matches!(self.facts.program().exprs[live], Expr::Constant(_));
        (is_expression(dead) && (is_missing || is_expression(live))).then_some(Fix::ReplaceWithLiveArm {
            conditional: self.written(parent)?,
            test: self.site(test)?,
            live: own_node(live),
            keep_test: !self.is_pure(test),
        })
    }

    fn is_pure(&self, id: ExprId) -> bool {
        let (program, expr) = (self.facts.program(), &self.facts.program().exprs[id]);
        let is_harmless = match *expr {
            Expr::Call { operator, ref operands } => match known_primitive(program, self.facts.layout(), operator) {
                Some(Primitive::Builtin(builtin)) => {
                    let is_taken = |(index, &operand): (usize, &ExprId)| {
                        let kinds = self.facts.universe().kinds(self.facts.open().values[operand]);
                        builtin.get().parameter(index).is_some_and(|taken| taken.contains(kinds))
                    };
                    matches!(builtin.get().effect, Effect::Tests { .. } | Effect::Same | Effect::Compares { .. })
                        && operands.iter().enumerate().all(is_taken)
                }
                _ => false,
            },
            Expr::Variable(_) | Expr::Constant(_) | Expr::Quoted(_) | Expr::Builtin(_) | Expr::Lambda(_) => true,
            Expr::If { .. } | Expr::Or(_) => true,
            _ => false,
        };
        is_harmless && expr.children().all(|child| self.is_pure(child))
    }
}

fn never_gets_here(finding: Finding, blocker: Option<Node>) -> Finding {
    Finding {
        message: "this never runs: what comes before it never returns".to_owned(),
        related: blocker.map(|node| (node, "this never returns".to_owned())).into_iter().collect(),
        ..finding
    }
}
