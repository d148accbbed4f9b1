//! The report of a stuck or ill-typed state.

use super::{Ending, Frontend, Run};
use crate::machine::typing::Violation;
use crate::render::{self, derivation};

/// A judgement wider than this loses some of its parts.
const ROOM: usize = 400;

impl Run {
    /// What went wrong, if the run has ended by a fault of its machine.
    pub fn fault(&self, frontend: &Frontend) -> Option<String> {
        match self.ending()? {
            Ending::IllTyped => Some(ill_typed(self, frontend)),
            Ending::Stuck => {
                let mut views = Default::default();
                let state = self.view(&mut views, 12);
                let (machine, state) = (self.settings().machine.name, render::full_state(&mut views, &state));
                Some(format!(
                    "the {machine} machine is stuck after step {}: no rule applies to\n  {state}",
                    self.steps()
                ))
            }
            _ => None,
        }
    }
}

/// The rule that fired, the states before and after it, and the judgement that failed.
fn ill_typed(run: &Run, frontend: &Frontend) -> String {
    let machine = run.settings().machine.name;
    let Some(mut fault) = run.ill_typed() else {
        return format!("a state of the {machine} machine is ill typed");
    };
    let after = render::full_state(&mut fault.views, &fault.after);
    let judgement = judgement(&fault.violation, frontend);
    let when = if run.has_state() {
        format!("at step {}", run.steps())
    } else {
        "before the steps that count".into()
    };
    let story = match fault.step {
        Some((rule, before)) => {
            let before = render::full_state(&mut fault.views, &before);
            format!(
                "rule {} leads to an ill-typed state, {when}\n  before  {before}\n  after   {after}",
                rule.id
            )
        }
        None => format!("a phrase starts in an ill-typed state, {when}\n  state   {after}"),
    };
    format!("on the {machine} machine, {story}\n{judgement}")
}

pub(crate) fn judgement(violation: &Violation, frontend: &Frontend) -> String {
    let [judgement, reason] = derivation::violation(violation, ROOM);
    let mut text = format!("typing rule {} needs\n  {judgement}\nbut {reason}", violation.rule.id);
    let related: Vec<_> =
        violation.related.iter().map(|rule| rule.id).filter(|&id| id != violation.rule.id).collect();
    if !related.is_empty() {
        text += &format!(" (see {})", related.join(" and "));
    }
    if let Some((file, line, column)) = violation.span.and_then(|span| frontend.sources.ocaml_location(span))
    {
        text += &format!("\nthe code is at {file}:{line}:{}", column + 1);
    }
    text
}
