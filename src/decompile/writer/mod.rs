//! From folded core terms to surface syntax. The two manners differ only in how they speak of
//! values and of things that are declared.

mod casts;
mod collections;
mod declarations;
mod effects;
mod equations;
mod forgotten;
mod functions;
mod handlers;
mod idioms;
mod labels;
mod notes;
mod operations;
mod packages;
mod paper;
mod parts;
mod patterns;
mod types;
mod values;

use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use notes::Note;
pub(super) use notes::StepContext;
pub(super) use types::{free_variables, parts};

use super::names::{Conflicts, Declared, Entity, Names, flattened, is_infix, is_prefix, last_part};
use super::state::State;
use crate::runtime::Value;
use crate::source::deep;
use crate::syntax::Notation;
use crate::syntax::tree::{self, Expression, ExpressionKind as Kind, Identifier, Path};
use crate::term::{
    ApplyStyle, ConstructorId, IfStyle, Name, Operator, Program, Role, Term, TermId, TypeVariable,
    VariableId, compound,
};
pub(super) use equations::{Equation, equations_of_cases};

pub(super) enum Manner<'s> {
    /// A program that stands alone. The `named` objects have definitions of their own. If it
    /// `is_untyped`, it has [casts].
    Program { named: &'s FxHashSet<Value>, is_left_to_right: bool, is_untyped: bool },
    /// What the user wrote, for the user to read.
    Step(StepContext),
}

pub(super) struct Writer<'s, 'a> {
    pub state: &'s mut State<'a>,
    pub program: &'a Program,
    pub names: Names<'a>,
    pub manner: Manner<'s>,
    /// The types and exceptions that the text so far needs declared.
    pub needed: Vec<Declared>,
    /// The objects that the text so far names.
    pub mentioned: FxHashSet<Value>,
    /// Whether a `let rec` of values is being written, in which only constructors may build them.
    pub is_in_cycle: bool,
    /// Whether that is so of any `let rec` around the text at hand, with no function in between.
    pub is_tying: bool,
    /// The names that the text so far has needed in order to write continuations.
    helpers: FxHashMap<&'static str, Name>,
    /// What each recursive function's name for itself stands for.
    aliases: FxHashMap<VariableId, Entity>,
    /// The operands that a `let` has just named.
    hoisted: FxHashMap<TermId, Name>,
    inert: FxHashMap<TermId, bool>,
    /// While the running phrase of a program is being written, what has been set apart from it.
    parts: Option<parts::Parts>,
    /// The type variables that an enclosing `fun (type a)` binds.
    abstract_types: FxHashMap<TypeVariable, Name>,
    /// What the cases around the text at hand have learnt from their patterns.
    equations: Vec<Equation>,
    /// The variables of those cases whose types are [forgotten].
    casts: Vec<VariableId>,
}

/// Writes a text as often as it takes to get its names right, which is nearly always once.
pub(super) fn write<'s, 'a, Text>(
    state: &mut State<'a>,
    manner: impl Fn() -> Manner<'s>,
    mut attempt: impl FnMut(&mut Writer<'_, 'a>) -> Text,
) -> Text {
    let mut conflicts = Conflicts::default();
    loop {
        let (needed, mentioned, is_in_cycle, aliases, hoisted, inert, parts, abstract_types) =
            Default::default();
        let (program, names, manner) = (state.program, Names::new(state.facts, conflicts), manner());
        let mut writer = Writer {
            state,
            program,
            names,
            manner,
            needed,
            mentioned,
            is_in_cycle,
            is_tying: false,
            helpers: FxHashMap::default(),
            aliases,
            hoisted,
            inert,
            parts,
            abstract_types,
            equations: vec![],
            casts: vec![],
        };
        let text = attempt(&mut writer);
        if !writer.names.must_retry {
            return text;
        }
        conflicts = writer.names.conflicts;
    }
}

pub(super) fn variable(name: &str) -> Expression {
    Kind::Variable(Path::new(name)).into()
}

pub(super) fn binding(name: Name, value: Expression) -> tree::Binding {
    tree::Binding { pattern: tree::PatternKind::Variable(name).into(), annotation: None, value }
}

pub(super) fn let_in(recursive: bool, bindings: Vec<tree::Binding>, body: Expression) -> Expression {
    Kind::Let(tree::Bindings { recursive, bindings }, body.into()).into()
}

/// An application in its shortest form: `f a b`, `a + b`, `!r`.
fn apply(function: Expression, arguments: Vec<Expression>) -> Expression {
    apply_labelled(function, arguments.into_iter().map(Into::into).collect())
}

fn apply_labelled(function: Expression, arguments: Vec<tree::Argument>) -> Expression {
    let (function, mut all) = match function.into_kind() {
        Kind::Apply(function, earlier) => (*function, earlier),
        other => (other.into(), vec![]),
    };
    all.extend(arguments);
    if let Kind::Variable(path) = &function.kind
        && let Some(name) = path.unqualified()
    {
        if all.len() == 2 && is_infix(name) {
            let (left, right) = (all.remove(0).value.into(), all.remove(0).value.into());
            return Kind::Infix { operator: path.last.clone(), left, right }.into();
        }
        if all.len() == 1 && is_prefix(name) {
            return Kind::Prefix(path.last.clone(), all.remove(0).value.into()).into();
        }
    }
    if all.is_empty() { function } else { Kind::Apply(function.into(), all).into() }
}

impl Writer<'_, '_> {
    fn notation(&self) -> Notation {
        self.state.facts.notation
    }

    fn is_step(&self) -> bool {
        matches!(self.manner, Manner::Step(_))
    }

    pub fn expression(&mut self, term: TermId) -> Expression {
        if let Some(name) = self.hoisted.remove(&term) {
            return variable(&name);
        }
        let written = deep(|| if self.is_step() { self.within_width(term) } else { self.part(term) });
        if self.is_marked(term) { Kind::Marked(written.into()).into() } else { written }
    }

    fn boxed(&mut self, term: TermId) -> Box<Expression> {
        self.expression(term).into()
    }

    /// Whether it is a value already, or builds one out of such, so that its place in the order of
    /// evaluation cannot matter.
    fn is_inert(&mut self, term: TermId) -> bool {
        let operands = match &self.state[term] {
            Term::Constant(_) | Term::Value(_) | Term::Variable(_) | Term::Function { .. } => return true,
            Term::Global(_) => return !self.is_step(),
            Term::Operation { operator: Operator::List, operands } => operands,
            Term::Operation { operator: Operator::Construct(constructor), operands }
                if !(self.is_step() && self.state.is_visible_construction(*constructor)) =>
            {
                operands
            }
            Term::Operation { .. }
            | Term::Apply { .. }
            | Term::TypeFunction { .. }
            | Term::TypeApply { .. }
            | compound!() => return false,
        };
        if let Some(&known) = self.inert.get(&term) {
            return known;
        }
        let is_inert = operands.clone().iter().all(|&operand| deep(|| self.is_inert(operand)));
        self.inert.insert(term, is_inert);
        is_inert
    }

    /// The operands that need a `let` for OCaml to evaluate them when the machine would.
    fn early_operands(&mut self, term: TermId) -> Vec<TermId> {
        let is_left = matches!(self.manner, Manner::Program { is_left_to_right: true, .. });
        let has_operands = match self.state[term] {
            Term::Operation { operator, .. } => operator != Operator::MatchedTuple,
            ref other => matches!(other, Term::Apply { .. }),
        };
        if is_left && has_operands { self.racing_operands(term) } else { vec![] }
    }

    /// The operands that may have effects, but for the last of them.
    fn racing_operands(&mut self, term: TermId) -> Vec<TermId> {
        let mut operands = self.state[term].children();
        operands.retain(|&operand| !self.is_inert(operand));
        operands.pop();
        operands
    }

    /// OCaml takes a tuple that is written as the subject of a `match` from left to right. One that
    /// has only arrived there during the run must keep its own order.
    fn scrutinee(&mut self, term: TermId) -> Expression {
        let written = self.expression(term);
        let is_tuple = matches!(
            self.state[term],
            Term::Operation { operator: Operator::Construct(ConstructorId::TUPLE), .. }
        );
        if self.is_step() || !is_tuple || self.racing_operands(term).is_empty() {
            return written;
        }
        let name = self.names.numbered("v");
        let_in(false, vec![binding(name.clone(), written)], variable(&name))
    }

    fn in_order(&mut self, term: TermId) -> Expression {
        let early: Vec<_> = (self.early_operands(term).into_iter())
            .map(|operand| (operand, self.expression(operand), self.names.numbered("v")))
            .collect();
        self.hoisted.extend(early.iter().map(|(operand, _, name)| (*operand, name.clone())));
        let body = self.construct(term);
        early
            .into_iter()
            .rfold(body, |body, (_, value, name)| let_in(false, vec![binding(name, value)], body))
    }

    fn construct(&mut self, term: TermId) -> Expression {
        if let Some(written) = self.effect_form(term).or_else(|| self.handler_form(term)) {
            return written;
        }
        if let Some(body) = self.state.after_library_definition(term) {
            return self.expression(body);
        }
        if let Some(&elision) = self.state.elisions.get(&term) {
            return self.elided_call(elision);
        }
        if self.state.is_private_code(term) {
            return Kind::Verbatim("<fun>".into()).into();
        }
        match self.state[term].clone() {
            Term::Constant(constant) => {
                // A literal goes by a name only where it has a definition.
                let value = self.state.quote.store.constant(constant);
                if self.state.facts.sees_identity { self.value(value) } else { self.contents(value) }
            }
            Term::Value(index) => {
                let written = self.value(self.state.quote.values[index as usize]);
                self.cast(written)
            }
            Term::Global(global) => self.global(global),
            Term::Variable(name) if self.casts.contains(&name) => casts::magic(self.local(name)),
            Term::Variable(name) => {
                let written = self.local(name);
                self.with_learnt_type(self.cast(written), self.program[name].ty)
            }
            Term::Function { .. } => self.function(term),
            Term::Apply { function, argument, style } => {
                let written = self.application(function, argument, style);
                self.as_bind(term, written)
            }
            Term::Operation { operator, operands } => self.operation(operator, &operands),
            Term::If { condition, yes, no, style } => self.conditional([condition, yes, no], style),
            Term::Let { variable, bound, body } => self.let_binding(variable, bound, body),
            Term::LetRec { bindings, body } => self.let_rec(&bindings, body),
            Term::Match { .. } if self.is_step() && self.state.is_forcing(term) => self.forcing(term),
            Term::Match { scrutinee, cases, handlers, style, failure } => {
                self.matching(scrutinee, &cases, &handlers, style, failure)
            }
            Term::Sequence { first, second } => self.sequence(first, second),
            Term::While { condition, body } => {
                Kind::While { condition: self.boxed(condition), body: self.loop_body(term, body) }.into()
            }
            Term::For { variable, from, to, upwards, body } => {
                let (from, to, level) = (self.boxed(from), self.boxed(to), self.names.level());
                let (variable, body) = (Identifier::new(self.bind(variable)), self.loop_body(term, body));
                self.names.leave(level);
                Kind::For { variable, from, to, upwards, body }.into()
            }
            Term::TypeFunction { parameter, body, .. } => self.type_function(parameter, body),
            Term::TypeApply { function, argument } => self.type_application(term, function, argument),
        }
    }

    /// Brings a variable into scope.
    pub fn bind(&mut self, variable: VariableId) -> Name {
        let name = &self.program[variable].name;
        let is_qualified = name.starts_with(|first: char| first.is_ascii_uppercase());
        let wanted = match is_qualified && self.notation() == Notation::OCaml {
            true if self.state.presentation.uses_own_words() => last_part(name).into(),
            true => flattened(name),
            false => name.clone(),
        };
        self.names.bind(Entity::Variable(variable), &wanted)
    }

    fn local(&mut self, name: VariableId) -> Expression {
        let entity = self.aliases.get(&name).copied().unwrap_or(Entity::Variable(name));
        variable(&self.names.refer(entity).unwrap_or_else(|| self.state.name_of(name)))
    }

    /// A value of OCaml's own, as the user spells it or by its bare name, if nothing hides that here.
    fn predefined(&mut self, name: &str) -> Expression {
        let name = name.strip_prefix("Stdlib.").unwrap_or(name);
        let own = self.state.facts.spellings.get(name).map(|own| &**own);
        let own = own.filter(|_| self.state.presentation.is_current() && !self.state.is_compared);
        let is_qualified = |name: &str| name.starts_with(|first: char| first.is_ascii_uppercase());
        match own.into_iter().chain([name]).find(|name| is_qualified(name) || self.is_visible(name)) {
            Some(name) => variable(name),
            None => variable(&format!("Stdlib.{name}")),
        }
    }

    fn is_visible(&mut self, predefined: &str) -> bool {
        // A step is read among the user's definitions, whether it mentions them or not.
        let is_redefined = self.is_step() && self.newest_global(predefined).is_some();
        !is_redefined && self.names.use_predefined_value(&predefined.into())
    }

    fn infix(&mut self, operator: &str, left: TermId, right: TermId) -> Expression {
        Kind::Infix { operator: Identifier::new(operator), left: self.boxed(left), right: self.boxed(right) }
            .into()
    }

    fn application(&mut self, function: TermId, argument: TermId, style: ApplyStyle) -> Expression {
        match style {
            ApplyStyle::Pipe if self.is_visible("|>") => self.infix("|>", argument, function),
            ApplyStyle::At if self.is_visible("@@") => self.infix("@@", function, argument),
            _ if self.is_in_paper_syntax() => {
                Kind::Apply(self.boxed(function), vec![self.expression(argument).into()]).into()
            }
            _ => {
                let (label, function) = (self.next_label(function), self.expression(function));
                apply_labelled(function, self.argument(label, argument).into_iter().collect())
            }
        }
    }

    fn conditional(&mut self, [condition, yes, no]: [TermId; 3], style: IfStyle) -> Expression {
        match style {
            IfStyle::And if self.is_visible("&&") => self.infix("&&", condition, yes),
            IfStyle::Or if self.is_visible("||") => self.infix("||", condition, no),
            // `while true` has every type, but `if true then (turn; while true ...)` has only `unit`.
            IfStyle::OneArmed
                if matches!(self.manner, Manner::Program { .. }) && self.state.is_endless_turn(yes) =>
            {
                self.expression(yes)
            }
            _ => {
                let (condition, yes) = (self.boxed(condition), self.branch(yes).into());
                Kind::If { condition, yes, no: (style != IfStyle::OneArmed).then(|| self.branch(no).into()) }
                    .into()
            }
        }
    }

    fn sequence(&mut self, first: TermId, second: TermId) -> Expression {
        let (mut statements, mut pending) = (vec![], vec![second, first]);
        while let Some(next) = pending.pop() {
            match self.state[next] {
                Term::Sequence { first, second } if !self.state.elisions.contains_key(&next) => {
                    pending.extend([second, first])
                }
                _ => statements.push(self.expression(next)),
            }
        }
        Kind::Sequence(statements).into()
    }

    fn let_binding(&mut self, name: VariableId, bound: TermId, body: TermId) -> Expression {
        if let Role::ExceptionInstance(exception) = self.program[name].role {
            return self.let_exception(exception, body);
        }
        let (bound, level) = (self.own_function(name, bound), self.names.level());
        let recursive = self.calls_itself(bound);
        let early = recursive.then(|| self.bind(name));
        let value = self.definition(bound, Entity::Variable(name));
        let bindings = vec![binding(early.unwrap_or_else(|| self.bind(name)), value)];
        let body = self.expression(body);
        self.names.leave(level);
        let_in(recursive, bindings, body)
    }

    fn let_rec(&mut self, group: &[(VariableId, TermId)], body: TermId) -> Expression {
        let level = self.names.level();
        let names: Vec<_> = group.iter().map(|&(name, _)| self.bind(name)).collect();
        let is_obscure = self.has_obscure_type(group.iter().map(|&(name, _)| name));
        let was_tying = std::mem::replace(&mut self.is_tying, true);
        let bindings = (names.into_iter().zip(group))
            .map(|(name, &(variable, bound))| tree::Binding {
                annotation: self.recursive_type(variable, is_obscure),
                ..binding(name, self.definition(bound, Entity::Variable(variable)))
            })
            .collect();
        self.is_tying = was_tying;
        let body = self.expression(body);
        self.names.leave(level);
        let_in(true, bindings, body)
    }
}
