//! Patterns, the constructs that match, and local exceptions.

use rustc_hash::FxHashMap;

use super::operations::argument;
use super::{Writer, let_in};
use crate::decompile::names::{Declared, Entity};
use crate::decompile::state::operator_name;
use crate::runtime::Datum;
use crate::source::deep;
use crate::syntax::tree::{self, Constant, Expression, ExpressionKind, Identifier, PatternKind as Kind};
use crate::term::{
    Case, ConstructorId, ConstructorKind, IfStyle, LocationId, MatchStyle, Pattern, PatternId, Role, Term,
    TermId, VariableId,
};

/// For each variable that takes a local exception's hidden field, the instance that it must be.
type Instances = FxHashMap<VariableId, TermId>;

impl Writer<'_, '_> {
    pub(super) fn matching(
        &mut self,
        scrutinee: TermId,
        cases: &[Case],
        handlers: &[Case],
        style: MatchStyle,
        failure: LocationId,
    ) -> Expression {
        match (cases, handlers, style) {
            ([], [], _) => self.match_failure(failure),
            ([], ..) => {
                ExpressionKind::Try(self.branch(scrutinee).into(), self.cases(handlers, false)).into()
            }
            ([Case { pattern, guard: None, body }], [], MatchStyle::Let | MatchStyle::Parameter) => {
                // To OCaml, a `let` with a constructor in its pattern is a `match`.
                let value = if self.has_constructor(*pattern) {
                    self.scrutinee(scrutinee)
                } else {
                    self.expression(scrutinee)
                };
                let level = self.names.level();
                let binding =
                    tree::Binding { pattern: self.binding_pattern(*pattern), annotation: None, value };
                let body = self.expression(*body);
                self.names.leave(level);
                let_in(false, vec![binding], body)
            }
            _ => {
                let possible = self.possible_cases(scrutinee, cases);
                let (scrutinee, mut written) = (self.scrutinee(scrutinee), self.cases(&possible, false));
                written.extend(self.cases(handlers, true));
                self.annotated_match(scrutinee, written, cases)
            }
        }
    }

    fn has_constructor(&self, pattern: PatternId) -> bool {
        let any = |parts: &[PatternId]| parts.iter().any(|&part| deep(|| self.has_constructor(part)));
        match &self.program[pattern] {
            Pattern::Construct(constructor, parts) => {
                let kind = self.program[*constructor].kind;
                !matches!(kind, ConstructorKind::Tuple | ConstructorKind::Array | ConstructorKind::Record)
                    || any(parts)
            }
            Pattern::Or(parts) => any(parts),
            Pattern::Alias(inner, _) => any(&[*inner]),
            other => {
                matches!(other, Pattern::List(_) | Pattern::Constant(crate::term::Constant::Constructor(_)))
            }
        }
    }

    /// The constructor in `C r`, where `r` is an inline record. The core has `C _ as r`.
    fn around_inline_record(&self, inner: PatternId) -> Option<ConstructorId> {
        let Pattern::Construct(constructor, parts) = &self.program[inner] else { return None };
        let is_inline =
            self.program[*constructor].kind != ConstructorKind::Record && self.has_field_names(*constructor);
        (self.is_step() && is_inline && parts.iter().all(|&part| self.program[part] == Pattern::Any))
            .then_some(*constructor)
    }

    pub(super) fn cases(&mut self, cases: &[Case], are_exceptions: bool) -> Vec<tree::Case> {
        let write = |case: &Case| {
            let (level, mut instances) = (self.names.level(), Instances::default());
            let guard = case.guard.and_then(|guard| self.own_guard(guard, &mut instances));
            self.bind_pattern(case.pattern);
            let pattern = self.pattern(case.pattern, &instances);
            let is_exception = are_exceptions && self.program.effect_pattern(case.pattern).is_none();
            let pattern = if is_exception { Kind::Exception(pattern.into()).into() } else { pattern };
            let (guard, body) = self.inside_case(case.pattern, |writer| {
                (guard.map(|guard| writer.expression(guard)), writer.branch(case.body))
            });
            self.names.leave(level);
            tree::Case { pattern, guard, body }
        };
        cases.iter().map(write).collect()
    }

    /// What the user wrote of a guard. The rest tells the instances of local exceptions apart.
    fn own_guard(&mut self, guard: TermId, instances: &mut Instances) -> Option<TermId> {
        match self.state[guard].clone() {
            Term::If { condition, yes, style: IfStyle::And, .. } => {
                match self.own_guard(condition, instances) {
                    None => self.own_guard(yes, instances),
                    Some(_) => Some(guard),
                }
            }
            Term::Operation { operator, operands } if operator_name(operator) == Some("==") => {
                let Term::Variable(hidden) = self.state[operands[0]] else { return Some(guard) };
                if self.program[hidden].role != Role::Temporary {
                    return Some(guard);
                }
                instances.insert(hidden, operands[1]);
                None
            }
            _ => Some(guard),
        }
    }

    fn bind_pattern(&mut self, pattern: PatternId) {
        let members = self.unpacked_members(pattern);
        for variable in self.program.pattern_variables(pattern) {
            match members.contains(&variable) {
                true => self.names.bind(Entity::Variable(variable), &self.program[variable].name),
                false => self.bind(variable),
            };
        }
    }

    /// Writes a pattern and brings its variables into scope.
    pub fn binding_pattern(&mut self, pattern: PatternId) -> tree::Pattern {
        self.bind_pattern(pattern);
        self.pattern(pattern, &Instances::default())
    }

    fn patterns(&mut self, patterns: &[PatternId], instances: &Instances) -> Vec<tree::Pattern> {
        patterns.iter().map(|&pattern| deep(|| self.pattern(pattern, instances))).collect()
    }

    fn pattern(&mut self, pattern: PatternId, instances: &Instances) -> tree::Pattern {
        let program = self.program;
        tree::Pattern::from(match &program[pattern] {
            Pattern::Any => Kind::Any,
            Pattern::Bind(variable) => Kind::Variable(self.bound_name(*variable)),
            Pattern::Constant(constant) => {
                match self.state.heap.inspect(self.state.quote.store.constant(*constant)) {
                    Datum::Constant(constructor) => self.constructor_pattern(constructor, &[], instances),
                    other => super::values::literal(other).map_or(Kind::Any, Kind::Constant),
                }
            }
            Pattern::Range(low, high) => Kind::Range(*low, *high),
            Pattern::Construct(constructor, parts) => {
                self.constructor_pattern(*constructor, parts, instances)
            }
            Pattern::List(items) => Kind::List(self.patterns(items, instances)),
            Pattern::Or(alternatives) => Kind::Or(self.patterns(alternatives, instances)),
            Pattern::Alias(inner, variable) if let Some(constructor) = self.around_inline_record(*inner) => {
                let record = tree::Pattern::from(Kind::Variable(self.bound_name(*variable)));
                Kind::Construct(self.constructor(constructor, None), Some(record.into()))
            }
            Pattern::Alias(inner, variable) => {
                let (inner, name) = (deep(|| self.pattern(*inner, instances)), self.bound_name(*variable));
                Kind::Alias(inner.into(), Identifier::new(name))
            }
        })
    }

    fn bound_name(&self, variable: VariableId) -> tree::Name {
        let name = self.names.name_of(Entity::Variable(variable));
        name.unwrap_or_else(|| self.program[variable].name.clone())
    }

    fn constructor_pattern(
        &mut self,
        constructor: ConstructorId,
        parts: &[PatternId],
        instances: &Instances,
    ) -> Kind {
        match constructor {
            ConstructorId::UNIT => return Kind::Constant(Constant::Unit),
            ConstructorId::TRUE => return Kind::Constant(Constant::Boolean(true)),
            ConstructorId::FALSE => return Kind::Constant(Constant::Boolean(false)),
            ConstructorId::NIL => return Kind::List(vec![]),
            ConstructorId::PERFORMED => {
                let [effect, continuation] = [0, 1].map(|index| self.pattern(parts[index], instances).into());
                return Kind::Effect(effect, continuation);
            }
            ConstructorId::CONS => return self.cons_pattern(parts[0], parts[1], instances),
            ConstructorId::TUPLE => return Kind::Tuple(self.patterns(parts, instances)),
            ConstructorId::ARRAY => return Kind::Array(self.patterns(parts, instances)),
            _ => {}
        }
        if let Some(module) = self.unpacking(constructor, parts) {
            return module;
        }
        let program = self.program;
        let hidden = usize::from(program[constructor].kind == ConstructorKind::LocalException);
        let instance = parts[..hidden].first().and_then(|&part| match program[part] {
            Pattern::Bind(variable) => instances.get(&variable).copied(),
            _ => None,
        });
        let shown: Vec<_> =
            (hidden..parts.len()).filter(|&index| program[parts[index]] != Pattern::Any).collect();
        let inner = if shown.is_empty() {
            (parts.len() > hidden).then(|| Box::new(Kind::Any.into()))
        } else if self.has_field_names(constructor) {
            let open = shown.len() + hidden < parts.len();
            let field =
                |index| (self.field(constructor, index), deep(|| self.pattern(parts[index], instances)));
            Some(Box::new(Kind::Record { fields: shown.into_iter().map(field).collect(), open }.into()))
        } else {
            argument(self.patterns(&parts[hidden..], instances), |parts| Kind::Tuple(parts).into())
        };
        match (program[constructor].kind, inner) {
            (ConstructorKind::Record, Some(record)) => match self.record_type(constructor) {
                Some(ty) => Kind::Annotated(record, ty),
                None => record.into_kind(),
            },
            (_, inner) => Kind::Construct(self.constructor(constructor, instance), inner),
        }
    }

    fn cons_pattern(&mut self, head: PatternId, mut tail: PatternId, instances: &Instances) -> Kind {
        let mut heads = vec![head];
        while let Pattern::Construct(ConstructorId::CONS, parts) = &self.program[tail] {
            heads.push(parts[0]);
            tail = parts[1];
        }
        Kind::Cons(self.patterns(&heads, instances), deep(|| self.pattern(tail, instances)).into())
    }

    /// `let exception E in body`. Nothing else can have its instance yet, even if that is made.
    pub(super) fn let_exception(&mut self, exception: ConstructorId, body: TermId) -> Expression {
        match self.extension(Declared::Constructor(exception), exception) {
            tree::ItemKind::Exception(declaration) => {
                ExpressionKind::LetException(declaration.into(), self.boxed(body))
            }
            extension => {
                let module = tree::ModuleKind::Structure(vec![extension.into()]);
                ExpressionKind::Open(Box::new(module.into()), self.boxed(body))
            }
        }
        .into()
    }
}
