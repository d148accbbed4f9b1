//! The library's effect handlers, as the user knows them.
//!
//! `stdlib/effect.ml` writes `match_with` and its kin with `match`. A step shows each such `match` as
//! the call that it is the middle of:
//!
//! ```text
//! match 1 + perform Ask with result -> h.retc result | ...      match_with (fun () -> 1 + perform Ask) () h
//! ```

use rustc_hash::{FxHashMap, FxHashSet};

use super::redex::Call;
use super::state::State;
use crate::runtime::{Datum, Heap, Transfer, Value};
use crate::source::Span;
use crate::term::{
    Constant, ConstructorId, Operator, Origin, Pattern, Phrase, Program, Term, TermId, VariableId,
};

/// What a term of the library's handlers is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    /// The function of `match_with` or `try_with`, whichever this is, is running.
    Deep(VariableId),
    /// A fiber is running, or is suspended.
    Fiber,
    /// A shallow handler waits for its fiber.
    Shallow,
    /// The handler's `effc` is saying whether it takes an effect.
    Asking,
    /// It has said no, so the effect is performed again further out.
    Forwarding { is_shallow: bool },
}

/// The forms of the library's `match`es, by their places.
#[derive(Default)]
pub(super) struct LibraryHandlers(FxHashMap<Span, Form>);

impl LibraryHandlers {
    /// It adds the place of each `perform` that forwards to `visible`, since that is a step.
    pub fn note(&mut self, phrase: Phrase, program: &Program, visible: &mut FxHashSet<Span>) {
        let Pattern::Bind(global) = program[phrase.pattern] else { return };
        let Some(name) =
            program[global].name.strip_prefix("Effect.").filter(|_| phrase.origin != Origin::User)
        else {
            return;
        };
        let is_shallow = name.starts_with("Shallow.");
        for term in program.terms.descendants(phrase.term) {
            let Term::Match { scrutinee, handlers, .. } = &program[term] else { continue };
            let has_effect_case = handlers.iter().any(|case| program.effect_pattern(case.pattern).is_some());
            let has = |test: &dyn Fn(Operator) -> bool| {
                let is_it =
                    |part| matches!(program[part], Term::Operation { operator, .. } if test(operator));
                program.terms.descendants(*scrutinee).any(is_it)
            };
            let form = match has_effect_case {
                true if is_shallow => Form::Fiber,
                true => Form::Deep(global),
                _ if has(&|operator| Transfer::of(operator).is_some()) => Form::Forwarding { is_shallow },
                _ if has(&|operator| reads_a_handler(operator, program)) => Form::Asking,
                _ => continue,
            };
            visible.extend(matches!(form, Form::Forwarding { .. }).then(|| program.terms.span(*scrutinee)));
            self.0.insert(program.terms.span(term), form);
        }
    }
}

/// Whether a constructor is that of a record of `retc`, `exnc` and `effc`, or of `effc` alone.
pub(super) fn is_handler(record: ConstructorId, program: &Program) -> bool {
    let data = &program[program[record].data];
    data.origin == Origin::Library && data.name.starts_with("Effect.") && data.name.ends_with("handler")
}

fn reads_a_handler(operator: Operator, program: &Program) -> bool {
    matches!(operator, Operator::Field(record, _) if is_handler(record, program))
}

/// What an `Effect.Shallow.continuation` holds.
#[derive(Clone, Copy)]
pub(crate) enum Fiber {
    /// A reference to `Some f`, and to `None` once `f` has been called.
    Fresh(Value),
    /// A continuation of the machine's.
    Suspended(Value),
}

impl Fiber {
    pub fn of(value: Value, program: &Program, heap: &Heap) -> Option<Fiber> {
        let Datum::Block(constructor, &[inner]) = heap.inspect(heap.unwrapped(value)) else { return None };
        Fiber::from_parts(constructor, heap.unwrapped(inner), program)
    }

    pub(super) fn from_parts(constructor: ConstructorId, inner: Value, program: &Program) -> Option<Fiber> {
        let data = &program[program[constructor].data];
        let is_fresh = data.constructors.first() == Some(&constructor);
        (data.origin == Origin::Library && &*data.name == "Effect.Shallow.continuation")
            .then_some(if is_fresh { Fiber::Fresh(inner) } else { Fiber::Suspended(inner) })
    }

    /// The function in the `reference` of a fresh fiber, unless it has been called.
    pub fn function(reference: Value, heap: &Heap) -> Option<Value> {
        let option = heap.unwrapped(heap.field(reference, 0));
        option.is_object().then(|| heap.field(option, 0))
    }
}

impl State<'_> {
    /// `None` also where the library's code is to be shown as it is.
    pub fn form(&self, term: TermId) -> Option<Form> {
        if !self.presentation.is_current() || self.is_inside_library {
            return None;
        }
        let of_match = |term| {
            let is_match = matches!(self[term], Term::Match { .. });
            self.facts.handlers.0.get(&self.span(term)).copied().filter(|_| is_match)
        };
        match self[term] {
            Term::Apply { argument, .. } => {
                matches!(of_match(argument), Some(Form::Fiber | Form::Forwarding { is_shallow: true }))
                    .then_some(Form::Shallow)
            }
            _ => of_match(term),
        }
    }

    /// The first operand of the first operation that `is_wanted` in the cases of a `match`.
    fn operand_in_cases(&self, term: TermId, is_wanted: impl Fn(Operator) -> bool) -> Option<TermId> {
        let cases = self[term].children().into_iter().skip(1);
        cases.flat_map(|case| self.quote.terms.descendants(case)).find_map(|part| match &self[part] {
            Term::Operation { operator, operands } if is_wanted(*operator) => operands.first().copied(),
            _ => None,
        })
    }

    /// The record that the user gave to a [`Form::Deep`] or a [`Form::Shallow`].
    pub fn handler_of(&mut self, term: TermId) -> Option<TermId> {
        if matches!(self[term], Term::Apply { .. }) {
            let Call { passed, arguments, .. } = self.call(term);
            return passed.into_iter().chain(arguments).next();
        }
        self.operand_in_cases(term, |operator| reads_a_handler(operator, self.program))
    }

    /// The continuation that gets the answer of a [`Form::Forwarding`].
    pub fn forwarded_to(&self, term: TermId) -> Option<TermId> {
        self.operand_in_cases(term, |operator| Transfer::of(operator).is_some())
    }

    /// Whether the call at the end of `way` only starts a `fun () -> ...` under a handler. The state
    /// reads the same when that has been done.
    pub fn only_starts_a_body(&mut self, way: &[TermId], call: &Call) -> bool {
        let given = [&call.passed[..], &call.arguments].concat();
        let is_under_handler =
            matches!(*way, [.., outer, _] if matches!(self.form(outer), Some(Form::Deep(_) | Form::Fiber)));
        let is_handling = |name| self.facts.handlers.0.values().any(|&form| form == Form::Deep(name));
        let (function, argument) = match given[..] {
            [argument] if is_under_handler => (call.function, argument),
            [function, argument, _]
                if self.presentation.is_current() && call.name.is_some_and(is_handling) =>
            {
                (self.opened(function), argument)
            }
            _ => return false,
        };
        self.value_of(argument) == Some(Value::UNIT)
            && self.is_own_function(function)
            && self.tag(function).is_some_and(|tag| tag.binder.is_none() && tag.later == 0)
    }

    /// What a function does, if it is `continue_with` or `discontinue_with`.
    pub fn shallow_transfer(&self, function: VariableId) -> Option<Transfer> {
        match &*self.program[function].name {
            _ if !self.presentation.is_current() || !self.facts.is_library_global(function) => None,
            "Effect.Shallow.continue_with" => Some(Transfer::Continue),
            "Effect.Shallow.discontinue_with" => Some(Transfer::Discontinue),
            _ => None,
        }
    }

    pub fn is_hole(&self, term: TermId) -> bool {
        matches!(self[term], Term::Apply { function, .. }
            if self[function] == Term::Constant(Constant::Constructor(ConstructorId::HOLE)))
    }

    /// The terms from the root of a continuation down to its hole.
    pub fn way_to_hole(&self, root: TermId) -> Vec<TermId> {
        let (mut way, mut pending) = (vec![], vec![(root, 0)]);
        while let Some((term, depth)) = pending.pop() {
            way.truncate(depth);
            way.push(term);
            if self.is_hole(term) {
                return way;
            }
            let running = self[term].children().into_iter().take(self[term].strict_children());
            pending.extend(running.map(|child| (child, depth + 1)));
        }
        vec![]
    }
}
