//! `let rec`: of one function, of several, and of data that contains itself.

use rustc_hash::FxHashSet;

use super::binding::{Member, is_function};
use super::pattern::{Binder, Binders};
use crate::elaborate::library::external::primitive;
use crate::elaborate::names::scope::{Entity, Entry};
use crate::elaborate::output::emit::Definition;
use crate::elaborate::types::graph::Ty;
use crate::elaborate::{Checked, Elaborator};
use crate::source::{Diagnostic, deep};
use crate::syntax::tree::{Binding, Expression, ExpressionKind, Label, Parameter, PatternKind, TypeKind};
use crate::term::{ConstructorId, DataId, MatchStyle, Operator, Pattern, Term, TermId, VariableId};

/// A recursive group taken apart into what can be computed first, and what must be tied.
#[derive(Default)]
struct Knot {
    variables: FxHashSet<VariableId>,
    before: Vec<Definition>,
    tied: Vec<(VariableId, TermId)>,
}

impl Elaborator {
    pub(crate) fn recursive_bindings(
        &mut self,
        bindings: &[Binding],
        are_global: bool,
    ) -> Checked<(Vec<Definition>, Vec<Entry>)> {
        let are_functions = bindings.iter().all(is_function);
        let is_quantified =
            (bindings.iter().filter_map(|binding| binding.annotation.as_ref())).any(|annotation| {
                matches!(annotation.kind, TypeKind::Polymorphic(..) | TypeKind::LocallyAbstract(..))
            });
        let is_group = are_functions && (bindings.len() > 1 || is_quantified);
        let (binders, members) =
            self.scoped(|this| this.recursive_members(bindings, are_global && is_group))?;
        if is_group {
            return Ok((
                vec![self.recursive_group(members, are_global)],
                binders.iter().map(Binder::entry).collect(),
            ));
        }
        let mut knot =
            Knot { variables: members.iter().map(|member| member.variable).collect(), ..Knot::default() };
        if !are_functions {
            members.iter().try_for_each(|member| self.untangle(member.variable, member.bound, &mut knot))?;
            let is_polymorphic =
                members.iter().any(|member| !self.graph.generic_variables(member.ty).is_empty());
            if !are_global && !is_polymorphic {
                return Ok((knot.definitions(), binders.iter().map(Binder::entry).collect()));
            }
        }
        // The names inside the definitions have one type; those that follow are polymorphic.
        let (mut outer, span) = (Binders::new(are_global), binders[0].span);
        let (mut patterns, mut values) = (vec![], vec![]);
        for binder in &binders {
            let variable = self.bind(&binder.name, binder.ty, binder.span, &mut outer)?;
            patterns.push(self.program.add_pattern(Pattern::Bind(variable), binder.span));
            values.push(self.term(Term::Variable(binder.variable), binder.ty, binder.span));
        }
        let (mut pattern, mut term, mut ty) = (patterns[0], values[0], binders[0].ty);
        if binders.len() > 1 {
            ty = self
                .graph
                .built_in(DataId::TUPLE, &binders.iter().map(|binder| binder.ty).collect::<Vec<_>>());
            pattern =
                self.program.add_pattern(Pattern::Construct(ConstructorId::TUPLE, patterns.into()), span);
            term = self.construct(ConstructorId::TUPLE, &values, ty, span);
        }
        term = if are_functions {
            self.naming_itself(members[0].bound, members[0].variable)
        } else {
            self.enclose(knot.definitions(), term, ty, bindings[0].value.span)
        };
        Ok((
            self.destructure(pattern, term, ty, &outer.all, are_global),
            outer.all.iter().map(Binder::entry).collect(),
        ))
    }

    pub(crate) fn naming_itself(&mut self, function: TermId, name: VariableId) -> TermId {
        if let Term::Function { tag, parameter, body, .. } = self.program[function] {
            self.program.terms.rewrite(function, Term::Function { tag, itself: Some(name), parameter, body });
        }
        function
    }

    /// Checks and generalises the definitions, with all their names in scope.
    fn recursive_members(
        &mut self,
        bindings: &[Binding],
        are_global: bool,
    ) -> Checked<(Vec<Binder>, Vec<Member>)> {
        let (mut binders, mut goals, mut members) = (Binders::new(are_global), vec![], vec![]);
        self.graph.level += 1;
        for binding in bindings {
            if binding.pattern.contains(&|part| matches!(part, PatternKind::Unpack(_))) {
                return Err(Diagnostic::unsupported(
                    binding.pattern.span,
                    "first-class modules in the pattern of `let rec`",
                ));
            }
            let goal = self.goal(binding)?;
            let pattern = self.pattern(&binding.pattern, goal.declared, &mut binders)?;
            let (Pattern::Bind(_), Some(binder)) = (&self.program[pattern], binders.all.last()) else {
                return Err(Diagnostic::error(
                    binding.pattern.span,
                    "only a variable can be defined by `let rec`",
                ));
            };
            let ty =
                if goal.rigid.is_empty() { goal.declared } else { self.graph.quantify(goal.ty, &goal.rigid) };
            self.define(Entry { entity: Entity::Value(ty, binder.place), ..binder.entry() });
            self.program.polymorphic_recursion.extend((!goal.rigid.is_empty()).then_some(binder.variable));
            goals.push(goal);
        }
        for (binding, goal) in bindings.iter().zip(&goals).filter(|(_, goal)| goal.rigid.is_empty()) {
            self.foresee(&binding.value, goal.ty)?;
        }
        for ((binding, goal), binder) in bindings.iter().zip(&goals).zip(&binders.all) {
            let first = self.program.variables.len();
            let bound = self.bound_value(binding, goal)?;
            members.push(Member {
                variable: binder.variable,
                ty: binder.ty,
                bound,
                inner: first..self.program.variables.len(),
            });
        }
        self.graph.level -= 1;
        members.iter().for_each(|member| self.weaken_unless_value(member.bound, member.ty));
        binders.all.iter().try_for_each(|binder| self.generalise(binder.ty, binder.span))?;
        // Inside a knot with data in it, the core has no binder for an annotation's variables.
        if !bindings.iter().all(is_function) {
            for (goal, binder) in goals.iter().zip(&binders.all).filter(|(goal, _)| !goal.rigid.is_empty()) {
                self.pending
                    .loose
                    .extend(goal.rigid.iter().copied().chain(self.graph.generic_variables(binder.ty)));
            }
        }
        Ok((binders.all, members))
    }

    /// Gives `ty` the labels and the result annotation of a function before its body is checked,
    /// since the recursive calls need them.
    fn foresee(&mut self, mut value: &Expression, mut ty: Ty) -> Checked<()> {
        while self.graph.is_variable(ty) {
            match &value.kind {
                ExpressionKind::Fun(parameters, body) => {
                    for parameter in parameters {
                        let Parameter::Value { label, .. } = parameter else { return Ok(()) };
                        ty = self.split_arrow(ty, label, 0, ty.into(), value.span)?.1;
                    }
                    value = body;
                }
                ExpressionKind::Function(cases) if !cases.is_empty() => {
                    ty = self.split_arrow(ty, &Label::Positional, 0, ty.into(), value.span)?.1;
                    value = &cases[0].body;
                }
                ExpressionKind::Annotated(_, annotation) => {
                    let annotated = self.annotation(annotation)?;
                    return self.expect(annotated, ty.into(), value.span);
                }
                _ => break,
            }
        }
        Ok(())
    }

    fn recursive_group(&mut self, members: Vec<Member>, are_global: bool) -> Definition {
        let bindings: Vec<_> = members.iter().map(|member| (member.variable, member.bound)).collect();
        bindings.iter().for_each(|&(variable, bound)| self.name_function(bound, variable, are_global));
        let shared: Vec<_> = members.iter().flat_map(|member| self.core_parameters(member.ty)).collect();
        self.separate_members(members, &shared);
        Definition::Recursive(bindings)
    }

    fn mentions(&self, term: TermId, knot: &Knot) -> bool {
        let is_member = |term| matches!(self.program[term], Term::Variable(variable) if knot.variables.contains(&variable));
        self.program.terms.descendants(term).any(is_member)
    }

    /// Files `variable = term` under what is computed first, or under what is tied.
    fn untangle(&mut self, variable: VariableId, term: TermId, knot: &mut Knot) -> Checked<()> {
        if !self.mentions(term, knot) {
            knot.before.push(Definition::Variable(variable, term));
            return Ok(());
        }
        knot.variables.insert(variable);
        let first = knot.tied.len();
        let tied = self.tieable(term, knot)?;
        if let Term::Variable(inner) = self.program[tied] {
            return self.rename_tied(inner, variable, first, knot).ok_or_else(|| self.not_tieable(term));
        }
        self.name_function(tied, variable, false);
        knot.tied.push((variable, tied));
        Ok(())
    }

    /// `let rec x = let y = 1 :: x in y` is `let rec x = 1 :: x`. That `y` was tied from `first` on.
    fn rename_tied(
        &mut self,
        inner: VariableId,
        outer: VariableId,
        first: usize,
        knot: &mut Knot,
    ) -> Option<()> {
        let is_inner = |&&mut (own, _): &&mut (VariableId, TermId)| {
            own == inner && self.program[own].parameters.is_empty()
        };
        knot.tied[first..].iter_mut().find(is_inner)?.0 = outer;
        let terms = knot.tied[first..].iter().flat_map(|&(_, bound)| self.program.terms.descendants(bound));
        for term in Vec::from_iter(terms.filter(|&term| self.program[term] == Term::Variable(inner))) {
            self.program.terms.rewrite(term, Term::Variable(outer));
        }
        Some(())
    }

    /// `{ base with ... }` as a whole record. The fields that it keeps are read before the knot.
    fn tieable_update(
        &mut self,
        update: TermId,
        record: ConstructorId,
        replaced: u64,
        knot: &mut Knot,
    ) -> Checked<TermId> {
        let (operands, span) = (self.program[update].children(), self.program.terms.span(update));
        let (whole, before) = (self.pending.type_of(update), self.pending.type_of(operands[0]));
        let base = self.set_aside(operands[0], knot);
        let (mut new, mut fields) = (operands[1..].iter(), vec![]);
        for index in 0..self.program[record].fields.len() as u32 {
            let is_replaced = replaced.checked_shr(index).is_some_and(|bits| bits & 1 == 1);
            fields.push(match is_replaced.then(|| new.next()).flatten() {
                Some(&field) => field,
                None => {
                    let (ty, original) = (
                        self.field_type(whole, index as usize),
                        self.term(Term::Variable(base), before, span),
                    );
                    self.operation(Operator::Field(record, index), &[original], ty, span)
                }
            });
        }
        let record = self.construct(record, &fields, whole, span);
        self.tieable(record, knot)
    }

    /// Computes `term` before the knot, and gives the variable that then has its value.
    fn set_aside(&mut self, term: TermId, knot: &mut Knot) -> VariableId {
        let variable = self.temporary(self.pending.type_of(term), self.program.terms.span(term));
        knot.before.push(Definition::Variable(variable, term));
        variable
    }

    /// `term` as functions and constructors alone, its other parts having been moved before the knot.
    fn tieable(&mut self, term: TermId, knot: &mut Knot) -> Checked<TermId> {
        let (ty, span) = (self.pending.type_of(term), self.program.terms.span(term));
        deep(|| match self.program[term].clone() {
            Term::Function { .. } | Term::Constant(_) | Term::Variable(_) => Ok(term),
            Term::Operation { operator: operator @ (Operator::Construct(_) | Operator::List), operands } => {
                let fields = operands.iter().rev().map(|&operand| self.tieable(operand, knot));
                let mut fields = fields.collect::<Checked<Vec<_>>>()?;
                if operator == Operator::List {
                    let end = self.construct(ConstructorId::NIL, &[], ty, span);
                    return Ok(fields.into_iter().fold(end, |rest, head| {
                        self.construct(ConstructorId::CONS, &[head, rest], ty, span)
                    }));
                }
                fields.reverse();
                Ok(self.operation(operator, &fields, ty, span))
            }
            _ if !self.mentions(term, knot) => {
                let variable = self.set_aside(term, knot);
                Ok(self.term(Term::Variable(variable), ty, span))
            }
            Term::Operation { operator: Operator::With(record, replaced), operands }
                if !self.mentions(operands[0], knot) =>
            {
                self.tieable_update(term, record, replaced, knot)
            }
            // OCaml takes `ref x` for the record `{ contents = x }`.
            Term::Operation { operator: Operator::Primitive(row), operands } if row == primitive("ref") => {
                let contents = self.tieable(operands[0], knot)?;
                Ok(self.construct(ConstructorId::REFERENCE, &[contents], ty, span))
            }
            Term::Let { variable, bound, body } => {
                self.untangle(variable, bound, knot)?;
                self.tieable(body, knot)
            }
            Term::LetRec { bindings, body } => {
                knot.variables.extend(bindings.iter().map(|&(variable, _)| variable));
                knot.tied.extend(bindings);
                self.tieable(body, knot)
            }
            Term::Sequence { first, second } if !self.mentions(first, knot) => {
                let variable = self.variable("_".into(), self.pending.type_of(first), span);
                knot.before.push(Definition::Variable(variable, first));
                self.tieable(second, knot)
            }
            Term::Match { scrutinee, cases, style: MatchStyle::Let, .. }
                if !self.mentions(scrutinee, knot) =>
            {
                knot.before.push(Definition::Pattern(cases[0].pattern, scrutinee));
                self.tieable(cases[0].body, knot)
            }
            _ => Err(self.not_tieable(term)),
        })
    }

    fn not_tieable(&self, term: TermId) -> Diagnostic {
        Diagnostic::error(
            self.program.terms.span(term),
            "this kind of expression is not allowed in `let rec`",
        )
        .with_label("it needs a value that is still being defined")
        .with_hint(
            "to define a function, give it a parameter; to use an earlier value of this name, remove `rec`",
        )
    }
}

impl Knot {
    fn definitions(mut self) -> Vec<Definition> {
        if !self.tied.is_empty() {
            self.before.push(Definition::Recursive(self.tied));
        }
        self.before
    }
}
