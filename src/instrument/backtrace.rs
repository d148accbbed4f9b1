//! Where an uncaught exception came from, and the calls that led there.
//!
//! A plain run keeps no record, so the program is run once more, in silence and with the recorded
//! input. In that copy each place of the user's code that can raise, such as `a.(i)` in `get a i`, is
//!
//! ```text
//! try a.(i) with e -> note (place, (a, i), (a, i)); raise e
//! ```
//!
//! with the operands and then the function's arguments. On the `vm` a `try` costs nothing until
//! something is raised. A handler of the program's own empties the notes. A tail call is treated as any
//! other, so that its caller shows, unless it may be part of a loop.

use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};

use super::builder::{Builder, as_primitive, is_raising};
use super::call_graph::{CallGraph, Node, own_terms};
use crate::calls::{FunctionIndex, Functions, Length, Values};
use crate::driver::{Ending, Frontend, Run, Settings};
use crate::machine;
use crate::runtime::{Console, Store, Value};
use crate::source::{Sources, Span, harmless};
use crate::term::{
    Case, Constant, ConstructorId, DataId, Literal, Operator, Pattern, PatternId, Program, Term, TermId,
    TypeId, VariableId,
};

/// The innermost notes are kept, and as many of the outermost. It is a power of two.
const KEPT: usize = 8;
/// When some are left out, this many are shown at each end.
const SHOWN: usize = 4;
const LONGEST_EXCERPT: usize = 72;

/// A place that can raise.
struct Site {
    span: Span,
    function: Option<FunctionIndex>,
    action: Action,
}

enum Action {
    /// A call of a function of the library, by this name.
    Library(VariableId),
    Primitive(&'static str),
    Match,
    /// A call of the user's own, or an `assert`: there is nothing more to tell.
    Other,
}

struct Rewriter {
    builder: Builder,
    /// An array of notes, and a reference to the number that have been made.
    notes: VariableId,
    count: VariableId,
    sites: Vec<Site>,
}

/// The report on a `run` that has ended in an exception. `console` is as it was at the run's start.
pub(crate) fn report(
    run: &Run,
    frontend: &Frontend,
    first_watched: usize,
    console: Console,
) -> Option<String> {
    let &Ending::Raised(exception) = run.ending()? else { return None };
    let functions = Functions::new(&frontend.program, &frontend.sources);
    let Rewriter { builder, notes, count, sites } = Rewriter::of(&frontend.program, &functions);
    let mut settings =
        Settings { max_memory: run.settings().max_memory, ..Settings::new(machine::named("vm")?) };
    if exception == Value::constant(ConstructorId::STACK_OVERFLOW) && run.settings().machine.has_paper {
        // Those machines may take four frames for a call.
        settings.max_depth /= 4;
    }
    let define = |store: &mut Store| {
        let array = store.heap.cell(ConstructorId::ARRAY, &[Value::UNIT; 2 * KEPT]);
        let zero = store.heap.cell(ConstructorId::REFERENCE, &[Value::integer(0)]);
        [(notes, array), (count, zero)].into_iter().for_each(|(global, value)| store.define(global, value));
    };
    let mut replay = super::start(builder.program, first_watched, settings, console, define)?;
    // The copy uses more stack, and so may go another way. Then there is nothing to report.
    replay.skip_to(run.steps().saturating_mul(64).saturating_add(1 << 20));
    let &Ending::Raised(again) = replay.conclude()? else { return None };
    (frontend.exception(again, &replay) == frontend.exception(exception, run)).then_some(())?;

    let (store, values) = (replay.store(), replay.values(Length::SHORT));
    let count = store.heap.field(store.global(count), 0).as_integer() as usize;
    let mut text = String::new();
    for position in 0..count {
        if count > 2 * KEPT && (SHOWN..count - SHOWN).contains(&position) {
            text.extend((position == SHOWN).then(|| format!("  ... {} more calls\n", count - 2 * SHOWN)));
            continue;
        }
        let slot = if position < KEPT { position } else { KEPT + position % KEPT };
        let &[site, operands, arguments] = store.heap.fields(store.heap.field(store.global(notes), slot))
        else {
            continue;
        };
        let [operands, arguments] =
            [operands, arguments].map(|tuple| if tuple.is_object() { store.heap.fields(tuple) } else { &[] });
        let site = &sites[site.as_integer() as usize];
        let detail = site.detail(operands, values).filter(|_| position == 0);
        let source = &frontend.sources.get(site.span.file)?.text;
        let is_all_there_is =
            count == 1 && source.trim().len() <= (site.span.end - site.span.start) as usize + 2;
        if !is_all_there_is {
            let caller =
                site.function.map(|function| format!("in {}", values.call(&functions[function], arguments)));
            let excerpt = excerpt(site.span, &frontend.sources);
            let _ = writeln!(text, "  {}\n    {excerpt}", caller.as_deref().unwrap_or("at the top level"));
            // A call whose operands are written out needs no second line to say what they are.
            let code = source.get(site.span.start as usize..site.span.end as usize).unwrap_or_default();
            let repeats = |detail: &String| {
                let before = detail.strip_prefix("that is ").and_then(|call| call.strip_suffix(code));
                before.is_some_and(|modules| modules.is_empty() || modules.ends_with('.'))
            };
            text.extend(detail.filter(|detail| !repeats(detail)).map(|detail| format!("    {detail}\n")));
        }
    }
    Some(text.trim_end().into()).filter(|text: &String| !text.is_empty())
}

/// `sort.ml, line 3: insert x rest`
pub(crate) fn excerpt(span: Span, sources: &Sources) -> String {
    let Some(file) = sources.get(span.file) else { return String::new() };
    let code = file.text.get(span.start as usize..span.end as usize).unwrap_or_default();
    let line = code.lines().next().unwrap_or_default();
    let kept = &line[..line.floor_char_boundary(LONGEST_EXCERPT)];
    let rest = if kept.len() < code.len() { " ..." } else { "" };
    harmless(&format!("{}, line {}: {}{rest}", file.name, file.position(span.start).line, kept.trim_end()))
}

fn is_total(pattern: PatternId, program: &Program) -> bool {
    program.subpatterns(pattern).all(|part| {
        matches!(
            part,
            Pattern::Any
                | Pattern::Bind(_)
                | Pattern::Alias(..)
                | Pattern::Construct(ConstructorId::TUPLE, _)
        )
    })
}

impl Site {
    /// What the values at this place were, if that tells more than the exception does.
    fn detail(&self, operands: &[Value], values: Values) -> Option<String> {
        let applied = |name: &str| {
            operands.iter().fold(format!("that is {name}"), |text, &operand| {
                format!("{text} {}", values.argument(operand))
            })
        };
        Some(match (&self.action, operands) {
            (Action::Other | Action::Primitive("raise" | "failwith" | "invalid_arg"), _) => return None,
            (Action::Primitive("Array.get" | "Array.set"), &[array, index, ..]) => {
                format!(
                    "the index is {}, and the array's length is {}",
                    index.as_integer(),
                    values.heap.length(array)
                )
            }
            (Action::Primitive("String.get" | "Bytes.get" | "Bytes.set"), &[text, index, ..]) => {
                format!(
                    "the index is {}, and the length of {} is {}",
                    index.as_integer(),
                    values.text(text),
                    values.heap.text(text).len()
                )
            }
            (Action::Primitive(name @ ("/" | "mod")), &[left, right]) => {
                format!("that is {} {name} {}", values.argument(left), values.argument(right))
            }
            (Action::Primitive("Effect.Deep.continue" | "Effect.Deep.discontinue"), &[continuation, _]) => {
                let is_used = values.heap.frames_of(values.heap.unwrapped(continuation)).is_none();
                is_used.then(|| "this continuation has been resumed before".to_owned())?
            }
            (Action::Primitive(name), _) => applied(name),
            (Action::Library(function), _) => applied(&values.program[*function].name),
            (Action::Match, _) => format!("no case matches {}", values.text(*operands.first()?)),
        })
    }
}

impl Rewriter {
    fn of(program: &Program, functions: &Functions) -> Rewriter {
        let (graph, mut builder) = (CallGraph::new(program, functions), Builder::new(program.clone()));
        let array = builder.program.types.data(DataId::ARRAY, [TypeId::UNIT]);
        let counter = builder.reference_type(TypeId::INT);
        let (notes, count) = (builder.variable(array), builder.variable(counter));
        let mut rewriter = Rewriter { builder, notes, count, sites: vec![] };
        let loops = graph.call_cycles(|call| call.is_tail);
        for (index, node) in graph.nodes.iter().enumerate() {
            let terms = node.body.map_or(vec![], |body| own_terms(body, program));
            let passed_on: FxHashSet<_> =
                terms.iter().flat_map(|&term| rewriter.handlers(term, program)).collect();
            if !node.is_users {
                continue;
            }
            let calls: FxHashMap<_, _> = node.calls.iter().map(|call| (call.term, call)).collect();
            // A place moves its operands, so those are rewritten first.
            for term in terms.into_iter().rev().filter(|term| !passed_on.contains(term)) {
                let Some(call) = calls.get(&term) else {
                    rewriter.operation(term, program, node);
                    continue;
                };
                let action = match program[call.head] {
                    Term::Global(name) if program.exported_variables.contains(&name) => Action::Library(name),
                    _ => Action::Other,
                };
                if !call.is_tail || loops[call.target] != loops[index] {
                    rewriter.watch(
                        call.term,
                        call.span,
                        &[&[call.head], &call.arguments[..]].concat(),
                        action,
                        node,
                    );
                }
            }
        }
        rewriter
    }

    /// Makes the handlers of a `try` forget the notes. It gives the `raise` of each that only passes
    /// its exception on, and so must not.
    fn handlers(&mut self, term: TermId, original: &Program) -> Vec<TermId> {
        let Term::Match { handlers, .. } = &original[term] else { return vec![] };
        let mut passed_on = vec![];
        for handler in handlers {
            let mut last = handler.body;
            while let Term::Sequence { second: rest, .. } | Term::Let { body: rest, .. } = original[last] {
                last = rest;
            }
            match (&original[handler.pattern], as_primitive(&original[last])) {
                (&Pattern::Bind(caught) | &Pattern::Alias(_, caught), Some((row, &[raised])))
                    if row.name == "raise" && original[raised] == Term::Variable(caught) =>
                {
                    passed_on.push(last)
                }
                _ => {
                    let (count, zero) = (self.builder.global(self.count), self.builder.integer(0));
                    let forget = self.builder.primitive(":=", &[count, zero], TypeId::UNIT);
                    let body = self.builder.sequence(forget, handler.body);
                    self.change_match(term, |_, handlers| {
                        handlers
                            .iter_mut()
                            .filter(|case| case.body == handler.body)
                            .for_each(|case| case.body = body);
                    });
                }
            }
        }
        passed_on
    }

    fn change_match(&mut self, term: TermId, change: impl FnOnce(&mut Vec<Case>, &mut [Case])) {
        let mut changed = self.builder.program[term].clone();
        if let Term::Match { cases, handlers, .. } = &mut changed {
            let mut all = cases.to_vec();
            change(&mut all, handlers);
            *cases = all.into();
        }
        self.builder.program.terms.rewrite(term, changed);
    }

    fn operation(&mut self, term: TermId, original: &Program, node: &Node) {
        let span = original.terms.span(term);
        match &original[term] {
            operation @ Term::Operation { operands, .. } if is_raising(operation) => {
                let action =
                    as_primitive(operation).map_or(Action::Other, |(row, _)| Action::Primitive(row.name));
                self.watch(term, span, operands, action, node);
            }
            Term::Match { scrutinee, cases, failure, .. }
                if cases
                    .last()
                    .is_some_and(|last| last.guard.is_some() || !is_total(last.pattern, original)) =>
            {
                let subject = self.builder.variable(original.terms.type_of(*scrutinee));
                let operand = self.builder.local(subject);
                let note = self.note(
                    Site { span, function: node.function, action: Action::Match },
                    &[operand],
                    node,
                );
                let (place, builder) = (&original[*failure], &mut self.builder);
                let file = builder.program.add_literal(Literal::String(place.file.as_bytes().into()));
                let file = builder.add(Term::Constant(Constant::Literal(file)), TypeId::STRING);
                let place =
                    [file, builder.integer(place.line as usize), builder.integer(place.column as usize)];
                let place =
                    builder.operation(Operator::Construct(ConstructorId::TUPLE), &place, TypeId::UNIT);
                let failure = builder.operation(
                    Operator::Construct(ConstructorId::MATCH_FAILURE),
                    &[place],
                    TypeId::UNIT,
                );
                let raise = builder.primitive("raise", &[failure], original.terms.type_of(term));
                let otherwise = builder.case(subject, note, raise);
                self.change_match(term, |cases, _| cases.push(otherwise));
            }
            _ => {}
        }
    }

    /// Notes an exception that `term` itself raises. Its `parts` are evaluated outside the `try`.
    fn watch(&mut self, term: TermId, span: Span, parts: &[TermId], action: Action, node: &Node) {
        let (mut named, mut operands) = (vec![], vec![]);
        for &part in parts {
            let (ty, terms) = (self.builder.type_of(part), &mut self.builder.program.terms);
            let bound = terms.add_like(part, terms[part].clone());
            if !matches!(terms[part], Term::Constant(_) | Term::Variable(_) | Term::Global(_)) {
                let variable = self.builder.variable(ty);
                self.builder.program.terms.rewrite(part, Term::Variable(variable));
                named.push((variable, bound));
            }
            operands.push(self.builder.add(self.builder.program[part].clone(), ty));
        }
        let shown = match action {
            Action::Library(_) => &operands[1..],
            Action::Primitive(_) | Action::Match => &operands[..],
            Action::Other => &[],
        };
        let note = self.note(Site { span, function: node.function, action }, shown, node);
        self.builder.on_exception(term, note);
        for (variable, bound) in named.into_iter().rev() {
            self.builder.wrap(term, |this, body| this.bind(variable, bound, body));
        }
    }

    /// The code that makes a note. Only the `vm` runs it, so its types need not be right.
    fn note(&mut self, site: Site, operands: &[TermId], node: &Node) -> TermId {
        let builder = &mut self.builder;
        let arguments: Vec<_> = node.parameters.iter().map(|&parameter| builder.local(parameter)).collect();
        let tuple = |builder: &mut Builder, parts: &[TermId]| match parts {
            [] => builder.unit(),
            _ => builder.operation(Operator::Construct(ConstructorId::TUPLE), parts, TypeId::UNIT),
        };
        let fields =
            [builder.integer(self.sites.len()), tuple(builder, operands), tuple(builder, &arguments)];
        let note = tuple(builder, &fields);
        self.sites.push(site);

        // notes.(min !count (KEPT + !count mod KEPT)) <- note; incr count
        let [first, second] = [(); 2].map(|()| {
            let count = builder.global(self.count);
            builder.primitive("!", &[count], TypeId::INT)
        });
        let slot =
            [("land", KEPT - 1), ("+", KEPT)].into_iter().fold(second, |slot, (operator, constant)| {
                let constant = builder.integer(constant);
                builder.primitive(operator, &[slot, constant], TypeId::INT)
            });
        let slot = builder.primitive("min", &[first, slot], TypeId::INT);
        let (notes, count) = (builder.global(self.notes), builder.global(self.count));
        let keep = builder.primitive("Array.set", &[notes, slot, note], TypeId::UNIT);
        let advance = builder.primitive("incr", &[count], TypeId::UNIT);
        builder.sequence(keep, advance)
    }
}
