//! Why the next step happens, in a few words.

use super::Detail;
use super::matching::Bound;
use super::redex::{Call, Redex};
use super::state::{State, operator_name};
use super::writer::Writer;
use crate::runtime::Transfer;
use crate::source::Span;
use crate::syntax::tree::Expression;
use crate::term::{
    Case, ConstructorId, DataId, FunctionTag, IfStyle, MatchStyle, Operator, Role, Term, TermId, VariableId,
};

/// An explanation is words and code.
#[derive(Clone, Debug)]
pub(crate) enum ExplanationPart {
    Words(String),
    Code(Expression),
}

struct Explainer<'w, 's, 'a> {
    writer: &'w mut Writer<'s, 'a>,
    pieces: Vec<ExplanationPart>,
    /// The terms from the root down to the redex, if the state is whole.
    way: Option<Vec<TermId>>,
}

/// `root` is that of the whole state, if it has been read.
pub(super) fn explain(redex: &Redex, root: Option<TermId>, writer: &mut Writer) -> Vec<ExplanationPart> {
    let way = root.map(|root| writer.state.way(root, &redex.path));
    let mut explainer = Explainer { writer, pieces: vec![], way };
    explainer.reduction(redex.term);
    explainer.pieces
}

/// For a statement of a loop, which is taken in one step.
pub(super) fn explain_statement(statement: TermId, writer: &mut Writer) -> Vec<ExplanationPart> {
    let mut explainer = Explainer { writer, pieces: vec![], way: None };
    explainer.statement(statement);
    explainer.pieces
}

fn ordinal(index: usize) -> String {
    const WORDS: [&str; 10] =
        ["first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth"];
    let number = index + 1;
    let suffix = match (number % 100, number % 10) {
        (11..=13, _) | (_, 0 | 4..) => "th",
        (_, 1) => "st",
        (_, 2) => "nd",
        _ => "rd",
    };
    WORDS.get(index).map_or_else(|| format!("{number}{suffix}"), |&word| word.into())
}

impl Explainer<'_, '_, '_> {
    fn say(&mut self, words: impl Into<String>) -> &mut Self {
        self.pieces.push(ExplanationPart::Words(words.into()));
        self
    }

    fn code(&mut self, term: TermId) -> &mut Self {
        self.pieces.push(ExplanationPart::Code(self.writer.aside(term)));
        self
    }

    fn name(&mut self, variable: VariableId) -> &mut Self {
        self.pieces
            .push(ExplanationPart::Code(super::writer::variable(&self.writer.state.name_of(variable))));
        self
    }

    /// `x = 1, y = 2`, after `opening` if there is any binding to tell of.
    fn bindings(&mut self, opening: &str, mut bound: Bound) -> &mut Self {
        bound.retain(|&(variable, _)| {
            self.writer.program[variable].role == Role::Named && &*self.writer.program[variable].name != "_"
        });
        for (position, (variable, value)) in bound.into_iter().enumerate() {
            self.say(if position == 0 { opening } else { ", " }).name(variable).say(" = ").code(value);
        }
        self
    }

    fn is_true(&self, term: TermId) -> bool {
        self.writer.state.value_of(term) == Some(crate::runtime::Value::TRUE)
    }

    fn statement(&mut self, term: TermId) -> &mut Self {
        match self.writer.state[term].clone() {
            Term::If { .. } => self.say("test the condition"),
            Term::While { .. } => self.say("test the loop's condition"),
            Term::For { .. } => self.say("start the loop"),
            Term::Let { .. } if self.writer.state.declares_exception(term) => self.reduction(term),
            Term::Let { variable, .. } => self.say("compute ").name(variable),
            Term::Match { .. } => self.say("compute this, and match it"),
            Term::Sequence { .. } => self.reduction(term),
            Term::Apply { .. } if self.writer.state.call_is_ready(term) => self.call(term),
            Term::Apply { .. }
            | Term::Operation { .. }
            | Term::LetRec { .. }
            | Term::Global(_)
            | Term::TypeApply { .. }
            | Term::Function { .. }
            | Term::TypeFunction { .. }
            | Term::Constant(_)
            | Term::Variable(_)
            | Term::Value(_) => self.say("run this statement"),
        }
    }

    fn reduction(&mut self, term: TermId) -> &mut Self {
        match self.writer.state[term].clone() {
            Term::Apply { .. } => self.call(term),
            Term::Operation { operator, operands } => self.operation(term, operator, &operands),
            Term::If { condition, style, .. } => self.say(match (style, self.is_true(condition)) {
                (IfStyle::And, true) | (IfStyle::Or, false) => "the right side decides",
                (IfStyle::And | IfStyle::Or, _) => "the left side decides, so the right is skipped",
                (_, true) => "the condition is true: take the then branch",
                (IfStyle::OneArmed, false) => "the condition is false: do nothing",
                (_, false) => "the condition is false: take the else branch",
            }),
            Term::Let { variable, bound, .. } => self.binding(variable, bound),
            Term::LetRec { bindings, .. } => {
                (0..).zip(bindings).fold(self, |this, (position, (variable, _))| {
                    this.say(if position == 0 { "define " } else { " and " }).name(variable)
                })
            }
            Term::Match { scrutinee, cases, handlers, style, .. } => {
                self.matching(scrutinee, &cases, &handlers, style)
            }
            Term::Sequence { .. } => self.say("go on to the next statement"),
            Term::While { .. } => self.say("test the loop's condition"),
            Term::For { .. } if self.writer.state.is_finished_loop(term) => self.say("the loop is over"),
            Term::For { variable, from, .. } => {
                self.say("run the loop's body").bindings(" with ", vec![(variable, from)])
            }
            Term::Global(global) => self.say("look up ").name(global),
            Term::TypeApply { .. } => self.say("put the type for its variable"),
            Term::Function { .. }
            | Term::TypeFunction { .. }
            | Term::Constant(_)
            | Term::Variable(_)
            | Term::Value(_) => self.say("wait for the next argument"),
        }
    }

    fn binding(&mut self, variable: VariableId, bound: TermId) -> &mut Self {
        let program = self.writer.program;
        let bound = self.writer.own_function(variable, bound);
        // A `fun` is a value at once on `c`, and a step later elsewhere. Both must read the same.
        let opened = self.writer.state.opened(bound);
        let is_written_out =
            |tag: &FunctionTag| opened == bound || tag.binder.is_none() && tag.earlier.is_empty();
        match program[variable].role {
            Role::ExceptionInstance(exception) => {
                let noun = match program[exception].data {
                    DataId::EXCEPTION => "exception",
                    DataId::EFFECT => "effect",
                    _ => "constructor",
                };
                self.say(format!("declare the {noun} {}", program[exception].name))
            }
            _ if &*program[variable].name == "_" => self.say("drop the value"),
            _ if self.writer.state.tag(opened).is_some_and(is_written_out) => {
                self.say("define ").name(variable)
            }
            _ => self.say("put ").code(bound).say(" for ").name(variable),
        }
    }

    fn call(&mut self, application: TermId) -> &mut Self {
        let Call { function, passed, arguments, name } = self.writer.state.call(application);
        if let Some(operation) = self.writer.state.wrapped_operation(function)
            && let Term::Operation { operator, .. } = self.writer.state[operation]
        {
            return self.operation(application, operator, &[passed, arguments].concat());
        }
        if let Some(transfer) = name.and_then(|name| self.writer.state.shallow_transfer(name))
            && let [continuation, operand, _] = [&passed[..], &arguments].concat()[..]
        {
            let verb = if transfer == Transfer::Continue { "put " } else { "raise " };
            return self
                .say(verb)
                .code(operand)
                .say(" in the hole of ")
                .code(continuation)
                .say(", under this handler");
        }
        let state = &self.writer.state;
        if let Some(operator) = state.facts.idioms.bind_at(state.span(application))
            && let [.., bound, continuation] = [&passed[..], &arguments].concat()[..]
            && let continuation = self.writer.state.opened(continuation)
            && self.writer.state.span(continuation) == self.writer.state.span(application)
        {
            return self
                .say(format!("bind: ( {operator} ) gets "))
                .code(bound)
                .say(", and what follows `in` as a function");
        }
        match name {
            Some(name) => self.say("call ").name(name),
            None => self.say("call the function"),
        };
        let Some(tag) = self.writer.state.tag(function) else { return self };
        if !self.writer.state.is_own_function(function) {
            return self.say(", in the library");
        }
        let (parameters, mut body) = self.writer.state.parameters(function);
        let given: Bound = parameters.into_iter().zip(arguments).collect();
        let mut bound: Bound = tag.earlier.iter().copied().zip(passed).chain(given.iter().copied()).collect();
        let subject = |state: &State, scrutinee: TermId| match state[scrutinee] {
            Term::Variable(name) => {
                given.iter().find(|(parameter, _)| *parameter == name).map(|&(_, value)| value)
            }
            _ => Some(scrutinee),
        };
        while let Some((scrutinee, case)) = self.writer.state.parameter_match(body) {
            if let Some(subject) = subject(self.writer.state, scrutinee)
                && !self.writer.state.matches(case.pattern, subject, &mut bound)
            {
                return self.say(": its parameter does not match");
            }
            body = case.body;
        }
        // In the order in which the user wrote them.
        bound.sort_by_key(|&(variable, _)| self.writer.program[variable].span.start);
        let state = &mut *self.writer.state;
        let is_opening = state.presentation.detail == Detail::Statements
            && state.facts.idioms.is_opening_match(state.span(body));
        let Term::Match { scrutinee, cases, style, .. } = state[body].clone() else {
            return self.bindings(" with ", bound);
        };
        let value = |state: &State, part: TermId| match state[part] {
            Term::Variable(name) => {
                given.iter().chain(&bound).find(|binding| binding.0 == name).map(|binding| binding.1)
            }
            _ => Some(part),
        };
        let subject = match state[scrutinee].clone() {
            Term::Operation { operator, operands } if operator == Operator::MatchedTuple => {
                let operands: Option<_> = operands.iter().map(|&part| value(state, part)).collect();
                operands
                    .map(|operands| state.quote.add(Term::Operation { operator, operands }, Span::NOWHERE))
            }
            _ => value(state, scrutinee),
        };
        match subject.filter(|_| is_opening || style == MatchStyle::Function) {
            // The arguments are in sight, and the case's own bindings say more.
            Some(subject) if is_opening => self.say(": ").choice(&cases, subject, "case"),
            Some(subject) => self.bindings(" with ", bound).say(": ").choice(&cases, subject, "case"),
            None => self.bindings(" with ", bound),
        }
    }

    /// `==` asks whether two values are one, which their text cannot show.
    fn identity(&mut self, left: TermId, right: TermId) -> &mut Self {
        let values = [left, right].map(|side| self.writer.state.value_of(side));
        if values.iter().any(|value| value.is_some_and(|value| !value.is_object())) {
            return self.say("compare ").code(left).say(" with ").code(right);
        }
        self.say(match values {
            [Some(left), Some(right)] if left == right => "both sides are one value in memory: it is shared",
            _ => "these are two separate values in memory, however alike they look",
        })
    }

    fn matching(
        &mut self,
        scrutinee: TermId,
        cases: &[Case],
        handlers: &[Case],
        style: MatchStyle,
    ) -> &mut Self {
        match (self.writer.state.raised(scrutinee), cases) {
            (Some(exception), _) => self.choice(handlers, exception, "handler"),
            (None, []) if handlers.is_empty() => self.say("no case is left"),
            (None, []) => self.say("nothing was raised"),
            (None, _) if style == MatchStyle::Let => match self.writer.state.first_match(cases, scrutinee) {
                Some((_, bound)) => self.say("the pattern matches").bindings(", with ", bound),
                None => self.say("the pattern does not match"),
            },
            (None, _) => self.choice(cases, scrutinee, "case"),
        }
    }

    fn choice(&mut self, cases: &[Case], subject: TermId, noun: &str) -> &mut Self {
        let Some((index, bound)) = self.writer.state.first_match(cases, subject) else {
            return self.say(format!("no {noun} matches"));
        };
        let which = if cases.len() == 1 { "the".into() } else { ordinal(index) };
        self.say(format!("{which} {noun} matches")).bindings(", with ", bound);
        self.say(if cases[index].guard.is_some() { ": test its guard" } else { "" })
    }

    fn perform(&mut self, effect: TermId) -> &mut Self {
        self.say("perform ").code(effect);
        let Some(way) = self.way.clone() else {
            return self.say(": if it has a handler, all up to that becomes a continuation");
        };
        let state = &mut *self.writer.state;
        let handlers: Vec<_> =
            way.into_iter().rev().filter_map(|term| Some((term, state.handles(term, effect)?))).collect();
        let Some(passed) = handlers.iter().position(|&(_, takes_it)| takes_it) else {
            return self.say(": no handler has a case for it, so it raises Unhandled");
        };
        let is_asked = state.form(handlers[passed].0).is_some();
        self.say(match passed {
            0 => ": all up to the nearest handler becomes a continuation".into(),
            1 => ": the nearest handler has no case for it, so all up to the next becomes a continuation".into(),
            _ => format!(": the nearest {passed} handlers have no case for it, so all up to the next becomes a continuation"),
        });
        self.say(if is_asked { ", and effc is asked for a case" } else { "" })
    }

    fn operation(&mut self, term: TermId, operator: Operator, operands: &[TermId]) -> &mut Self {
        match (operator, operator_name(operator).unwrap_or_default(), operands) {
            (_, "raise", &[exception]) => self.code(exception).say(" leaves what is around it"),
            (_, "Effect.perform", &[effect]) => self.perform(effect),
            (_, "Effect.Deep.continue" | "Effect.Deep.discontinue", &[continuation, _])
                if self
                    .writer
                    .state
                    .value_of(continuation)
                    .is_some_and(|cell| self.writer.state.heap.frames_of(cell).is_none()) =>
            {
                self.code(continuation).say(" has been resumed already")
            }
            (_, "Effect.Deep.continue", &[continuation, answer]) => {
                self.say("put ").code(answer).say(" in the hole of ").code(continuation)
            }
            (_, "Effect.Deep.discontinue", &[continuation, exception]) => {
                self.say("raise ").code(exception).say(" in the hole of ").code(continuation)
            }
            (_, "failwith", _) => self.say("raise Failure"),
            (_, "invalid_arg", _) => self.say("raise Invalid_argument"),
            (_, "exit", _) => self.say("end the program"),
            (_, "ignore", _) => self.say("drop the value"),
            (_, "!" | "Array.get" | "Bytes.get", &[cell, ..]) => self.say("read ").code(cell),
            (Operator::SetField(..), _, &[cell, .., value])
            | (_, ":=" | "Array.set" | "Bytes.set", &[cell, .., value]) => {
                self.say("write ").code(value).say(" into ").code(cell)
            }
            (_, "incr", &[cell]) => self.say("add 1 to ").code(cell),
            (_, "decr", &[cell]) => self.say("subtract 1 from ").code(cell),
            (Operator::Construct(ConstructorId::CONS), _, &[head, _]) => {
                self.say("put ").code(head).say(" in front of the list")
            }
            (Operator::Construct(_), ..) | (_, "ref" | "Array.make", _) => self.say("make a new cell"),
            (Operator::Field(constructor, index), "", _) => {
                let name =
                    self.writer.program[constructor].fields[index as usize].name.clone().unwrap_or_default();
                self.say(format!("read the field {name}"))
            }
            (Operator::With(..), ..) => self.say("copy the record, with the new fields"),
            (Operator::Assert(_), _, &[truth]) if self.is_true(truth) => self.say("the assertion holds"),
            (Operator::Assert(_), ..) => self.say("the assertion fails"),
            (_, name, _)
                if name.starts_with("print_") || name.starts_with("prerr_") || name == "Printf.printf" =>
            {
                self.say("print")
            }
            (_, "==" | "!=", &[left, right]) => self.identity(left, right),
            (_, "=" | "<>" | "<" | ">" | "<=" | ">=" | "compare", &[left, right]) => {
                self.say("compare ").code(left).say(" with ").code(right)
            }
            _ => self.say("compute ").code(term),
        }
    }
}
