//! Types, and the names of types, constructors and fields.

use rustc_hash::FxHashSet;

use super::Writer;
use crate::decompile::names::{Declared, Space, last_part};
use crate::source::deep;
use crate::syntax::Notation;
use crate::syntax::tree::{self, Identifier, Label, Parameter, Path, TypeKind as Kind};
use crate::term::{
    ConstructorId, ConstructorKind, DataId, Loose, Name, Origin, Role, Term, TermId, Type, TypeId,
    TypeVariable, Types, Variable, VariableId,
};

/// The type variables in scope, with their names.
#[derive(Default)]
pub(super) struct TypeScope {
    pub free: Vec<(TypeVariable, Name)>,
    bound: Vec<Name>,
    /// The polymorphic variant types being written, each with the name that it has turned out to need.
    rows: Vec<(TypeVariable, Option<Name>)>,
    rows_named: usize,
}

impl TypeScope {
    pub fn of(variables: impl IntoIterator<Item = TypeVariable>) -> TypeScope {
        let mut scope = TypeScope::default();
        for variable in variables {
            scope.free.push((variable, scope.fresh()));
        }
        scope
    }

    pub fn fresh(&self) -> Name {
        let spell = |number: usize| match u8::try_from(number) {
            Ok(letter @ ..26) => char::from(b'a' + letter).to_string(),
            _ => format!("a{number}"),
        };
        let is_taken = |name: &str| {
            self.free.iter().map(|(_, name)| name).chain(&self.bound).any(|other| **other == *name)
        };
        (0..).map(spell).find(|name| !is_taken(name)).unwrap_or_default().into()
    }
}

/// The parts of a type, itself included, each once.
pub(in crate::decompile) fn parts(ty: TypeId, types: &Types) -> Vec<TypeId> {
    let (mut seen, mut pending, mut parts) = (FxHashSet::default(), vec![ty], vec![]);
    while let Some(ty) = pending.pop() {
        if seen.insert(ty) {
            parts.push(ty);
            match &types[ty] {
                Type::Forall(body) => pending.push(*body),
                Type::Arrow(from, to) => pending.extend([to, from]),
                Type::Data(_, arguments) => pending.extend(arguments.iter().rev()),
                Type::Free(variable) if let Some(Loose::Tags(tags)) = types.loose.get(variable) => {
                    pending.extend(tags.iter().filter_map(|&(_, argument)| argument));
                }
                Type::Free(_) | Type::Bound(_) => {}
            }
        }
    }
    parts
}

pub(in crate::decompile) fn free_variables(ty: TypeId, types: &Types) -> Vec<TypeVariable> {
    let variable = |part| match types[part] {
        Type::Free(variable) if !matches!(types.loose.get(&variable), Some(Loose::Tags(_))) => Some(variable),
        _ => None,
    };
    parts(ty, types).into_iter().filter_map(variable).collect()
}

impl Writer<'_, '_> {
    pub(super) fn ty(&mut self, ty: TypeId, types: &Types, scope: &mut TypeScope) -> tree::Type {
        tree::Type::from(deep(|| match &types[ty] {
            Type::Free(variable) if let Some(Loose::Tags(tags)) = types.loose.get(variable) => {
                self.tags_type(*variable, tags, types, scope)
            }
            Type::Free(variable) => match scope.free.iter().find(|(other, _)| other == variable) {
                Some((_, name)) => Kind::Variable(name.clone()),
                None if self.is_untyped() => Kind::Constructor(Path::new("Obj.t"), vec![]),
                None => self
                    .abstract_types
                    .get(variable)
                    .map_or(Kind::Any, |name| Kind::Constructor(Path::new(name), vec![])),
            },
            Type::Bound(index) => scope
                .bound
                .iter()
                .rev()
                .nth(*index as usize)
                .map_or(Kind::Any, |name| Kind::Variable(name.clone())),
            Type::Forall(body) => {
                let name = scope.fresh();
                scope.bound.push(name.clone());
                let (name, body) = (Identifier::new(name), self.ty(*body, types, scope));
                scope.bound.pop();
                match body.into_kind() {
                    body if self.notation() == Notation::SystemF => Kind::Forall(name, Box::new(body.into())),
                    Kind::Polymorphic(names, body) => Kind::Polymorphic([vec![name], names].concat(), body),
                    body => Kind::Polymorphic(vec![name], Box::new(body.into())),
                }
            }
            Type::Arrow(from, to) => Kind::Arrow(
                Label::Positional,
                self.ty(*from, types, scope).into(),
                self.ty(*to, types, scope).into(),
            ),
            Type::Data(data, arguments) => {
                let arguments = arguments.iter().map(|&argument| self.ty(argument, types, scope)).collect();
                match *data {
                    DataId::TUPLE => Kind::Tuple(arguments),
                    _ => Kind::Constructor(Path::new(&self.type_name(*data)), arguments),
                }
            }
        }))
    }

    fn tags_type(
        &mut self,
        row: TypeVariable,
        tags: &[(ConstructorId, Option<TypeId>)],
        types: &Types,
        scope: &mut TypeScope,
    ) -> Kind {
        if let Some((_, name)) = scope.rows.iter_mut().find(|(outer, _)| *outer == row) {
            scope.rows_named += 1;
            return Kind::Variable(name.get_or_insert(format!("tags{}", scope.rows_named).into()).clone());
        }
        scope.rows.push((row, None));
        let field = |&(tag, argument): &(ConstructorId, Option<TypeId>)| {
            let name = Identifier::new(self.program[tag].name.clone());
            tree::RowField::Tag(name, argument.map(|argument| self.ty(argument, types, scope)))
        };
        let written = Kind::Tags(tags.iter().map(field).collect(), tree::RowBound::Exactly);
        match scope.rows.pop() {
            Some((_, Some(name))) => Kind::Alias(Box::new(written.into()), Identifier::new(name)),
            _ => written,
        }
    }

    /// Whether a member of a `let rec` has a part of its type that cannot be written, as an open variant is.
    pub fn has_obscure_type(&self, mut members: impl Iterator<Item = VariableId>) -> bool {
        let types = &self.program.types;
        members.any(|member| {
            let Variable { ty, parameters, .. } = &self.program[member];
            let free = free_variables(*ty, types);
            let is = |variable: &TypeVariable, reason| types.loose.get(variable) == Some(&reason);
            !parameters.is_empty()
                && free.iter().any(|own| is(own, Loose::Hidden) && !parameters.contains(own))
                && !free.iter().any(|own| is(own, Loose::Refined))
        })
    }

    /// The annotation that lets a member of a `let rec` be used at several types inside it.
    ///
    /// Where the group `is_obscure`, a variable would escape through the `_` that stands for what hides
    /// it. Then only the members that the user annotated get one, and it leaves such variables open.
    pub fn recursive_type(&mut self, member: VariableId, is_obscure: bool) -> Option<tree::Type> {
        let (program, variable) = (self.program, &self.program[member]);
        if !self.writes_types() || (is_obscure && !program.polymorphic_recursion.contains(&member)) {
            return None;
        }
        let mut general = free_variables(variable.ty, &program.types);
        // In a `let rec` with data in it, an annotation's variables are loose, and are no parameters.
        let is_in_knot = variable.parameters.is_empty() && program.polymorphic_recursion.contains(&member);
        general.retain(|free| match program.types.loose.get(free) {
            Some(_) if is_in_knot => true,
            Some(Loose::Hidden) if is_obscure => false,
            _ => variable.parameters.contains(free),
        });
        if general.is_empty() {
            return None;
        }
        let mut scope = TypeScope::of(general);
        let names = scope.free.iter().map(|(_, name)| Identifier::new(name.clone())).collect();
        Some(Kind::Polymorphic(names, self.ty(variable.ty, &program.types, &mut scope).into()).into())
    }

    /// `(type a)` for each type variable of a function that a local exception or effect inside it has.
    pub(super) fn locally_abstract_types(&mut self, function: TermId) -> Vec<Parameter> {
        let program = self.program;
        // Once it has an argument, the function is no longer polymorphic.
        let tag = self.state.tag(function).filter(|tag| tag.earlier.is_empty() || self.is_step());
        let binder = tag.and_then(|tag| tag.binder);
        let Some(binder) = binder.filter(|_| self.state.facts.has_generic_exceptions && !self.is_untyped())
        else {
            return vec![];
        };
        let mut parameters = vec![];
        for term in self.state.quote.terms.descendants(function).collect::<Vec<_>>() {
            let Term::Let { variable, .. } = self.state[term] else { continue };
            let Role::ExceptionInstance(exception) = program[variable].role else { continue };
            for free in
                program[exception].fields.iter().flat_map(|field| free_variables(field.ty, &program.types))
            {
                let name: Name = format!("a{}'", free.0).into();
                if program[binder].parameters.contains(&free) && !self.abstract_types.contains_key(&free) {
                    self.abstract_types.insert(free, name.clone());
                    parameters.push(name);
                }
            }
        }
        parameters.into_iter().map(|name| Parameter::Type(Identifier::new(name))).collect()
    }

    /// The name of something that OCaml itself declares.
    fn predefined_name(&mut self, space: Space, name: &Name) -> Name {
        let name: Name = name.strip_prefix("Stdlib.").unwrap_or(name).into();
        self.names.use_predefined(space, &name);
        name
    }

    pub(super) fn type_name(&mut self, data: DataId) -> Name {
        let name = &self.program[data].name;
        if data == DataId::EFFECT && self.state.presentation.is_current() {
            return "Effect.t".into();
        }
        if self.is_step() || self.state.is_real_type(data) {
            return self.predefined_name(Space::Type, name);
        }
        self.declare(Declared::Type(data), name)
    }

    fn declare(&mut self, declared: Declared, wanted: &str) -> Name {
        let (name, is_new) = self.names.declare(declared, wanted);
        self.needed.extend(is_new.then_some(declared));
        name
    }

    /// `instance` is the hidden field of a local exception.
    pub(super) fn constructor(&mut self, constructor: ConstructorId, instance: Option<TermId>) -> Path {
        let declared = &self.program[constructor];
        let is_real = if declared.is_extension() {
            declared.origin != Origin::User
        } else {
            self.state.is_real_type(declared.data)
        };
        if declared.kind == ConstructorKind::LocalException && self.state.presentation.uses_own_words() {
            let cell =
                instance.and_then(|instance| self.state.heap.cell_number(self.state.value_of(instance)?));
            let name = last_part(&declared.name);
            return match cell.filter(|_| self.state.presentation.is_current() && !self.state.is_compared) {
                Some(number) => Path::new(&self.names.instance(name, number)),
                None => Path::new(name),
            };
        }
        if self.is_step() || (is_real && declared.kind != ConstructorKind::LocalException) {
            return Path::new(&self.predefined_name(Space::Constructor, &declared.name));
        }
        self.type_name(declared.data);
        let owner = match instance.and_then(|instance| self.state.value_of(instance)) {
            Some(cell) => Declared::Instance(constructor, cell),
            None => Declared::Constructor(constructor),
        };
        Path::new(&self.declare(owner, &declared.name))
    }

    pub(super) fn field(&mut self, constructor: ConstructorId, index: usize) -> Path {
        let declared = &self.program[constructor];
        let name = declared.fields[index].name.clone().unwrap_or_default();
        if self.is_step() || declared.kind != ConstructorKind::Record {
            return Path::new(last_part(&name));
        }
        if self.state.is_real_type(declared.data) {
            let ty = &self.program[declared.data].name;
            let qualified = format!("{}{}", &ty[..ty.len() - last_part(ty).len()], last_part(&name));
            return Path::new(&self.predefined_name(Space::Field, &qualified.into()));
        }
        self.type_name(declared.data);
        Path::new(&self.names.declare(Declared::Field(constructor, index), &name).0)
    }
}
