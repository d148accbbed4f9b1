//! The declarations of the types and exceptions that a program needs.

use rustc_hash::FxHashMap;

use super::Writer;
use super::types::{TypeScope, free_variables, parts};
use crate::decompile::components::Components;
use crate::decompile::names::Declared;
use crate::syntax::tree::{self, Identifier, Item, ItemKind, Path, TypeKind};
use crate::term::{ConstructorId, ConstructorKind, DataId, Loose, Name, Origin, Type, TypeId};

impl Writer<'_, '_> {
    fn fields(&mut self, constructor: ConstructorId, scope: &mut TypeScope) -> tree::ConstructorArguments {
        let program = self.program;
        let hidden = usize::from(program[constructor].kind == ConstructorKind::LocalException);
        let fields = program[constructor].fields.iter().enumerate().skip(hidden);
        if !self.has_field_names(constructor) {
            let types = fields.map(|(_, field)| self.ty(field.ty, &program.types, scope));
            return tree::ConstructorArguments::Positional(types.collect());
        }
        let declarations = fields.map(|(index, field)| tree::FieldDeclaration {
            name: self.field(constructor, index).last,
            mutable: field.mutable,
            ty: self.field_type(field.ty, scope),
        });
        tree::ConstructorArguments::Record(declarations.collect())
    }

    fn field_type(&mut self, ty: TypeId, scope: &mut TypeScope) -> tree::Type {
        let (types, outside) = (&self.program.types, scope.free.len());
        for variable in free_variables(ty, types) {
            if types.loose.get(&variable) == Some(&Loose::Universal) && !self.is_untyped() {
                scope.free.push((variable, scope.fresh()));
            }
        }
        let body = self.ty(ty, types, scope);
        let names: Vec<_> = scope.free.drain(outside..).map(|(_, name)| Identifier::new(name)).collect();
        if names.is_empty() { body } else { TypeKind::Polymorphic(names, body.into()).into() }
    }

    /// A GADT's constructor has variables of its own.
    fn constructor_declaration(
        &mut self,
        name: Identifier,
        constructor: ConstructorId,
    ) -> tree::ConstructorDeclaration {
        if self.is_untyped() {
            let arguments = self.fields(constructor, &mut self.untyped_scope(constructor));
            return tree::ConstructorDeclaration { name, arguments, result: None };
        }
        let (program, declared) = (self.program, &self.program[constructor]);
        let (result, forgotten) =
            (program.results.get(&constructor).copied(), self.forgotten_variables(constructor));
        let mut variables = if result.is_some() { vec![] } else { program[declared.data].parameters.clone() };
        for ty in declared.fields.iter().map(|field| field.ty).chain(result) {
            for variable in free_variables(ty, &program.types) {
                let is_own = result.is_some()
                    && program.types.loose.get(&variable).is_some_and(|reason| *reason != Loose::Universal)
                    && (self.is_step() || !self.abstract_types.contains_key(&variable));
                let is_new = !variables.contains(&variable);
                variables.extend((is_new && (is_own || forgotten.contains(&variable))).then_some(variable));
            }
        }
        let scope = &mut TypeScope::of(variables);
        let (arguments, mut result) =
            (self.fields(constructor, scope), result.map(|ty| self.ty(ty, &program.types, scope)));
        if result.is_none() && !forgotten.is_empty() {
            let parameters = self.type_parameters(declared.data).into_iter();
            let parameters =
                parameters.map(|parameter| TypeKind::Variable(parameter.name.name).into()).collect();
            result =
                Some(TypeKind::Constructor(Path::new(&self.type_name(declared.data)), parameters).into());
        }
        tree::ConstructorDeclaration { name, arguments, result }
    }

    fn type_parameters(&self, data: DataId) -> Vec<tree::TypeParameter> {
        let scope = TypeScope::of(self.program[data].parameters.iter().copied());
        let parameter =
            |(_, name): (_, Name)| tree::TypeParameter { name: Identifier::new(name), variance: None };
        scope.free.into_iter().map(parameter).collect()
    }

    /// `exception E`, or `type t += E`.
    pub(super) fn extension(&mut self, owner: Declared, constructor: ConstructorId) -> ItemKind {
        let (declaration, data) =
            (self.exception_declaration(owner, constructor), self.program[constructor].data);
        if data == DataId::EXCEPTION {
            return ItemKind::Exception(declaration);
        }
        let (path, mut parameters) = (Path::new(&self.type_name(data)), self.type_parameters(data));
        if data == DataId::EFFECT && self.state.presentation.is_current() {
            parameters[0].name = Identifier::new("_");
        }
        ItemKind::Extension(tree::TypeExtension {
            path,
            parameters,
            private: false,
            constructors: vec![declaration],
        })
    }

    fn exception_declaration(
        &mut self,
        owner: Declared,
        exception: ConstructorId,
    ) -> tree::ExceptionDeclaration {
        let wanted = &self.program[exception].name;
        let name = if self.is_step() {
            self.constructor(exception, None).to_string().into()
        } else {
            self.names.declare(owner, wanted).0
        };
        tree::ExceptionDeclaration::New(self.constructor_declaration(Identifier::new(name), exception))
    }

    fn type_declaration(&mut self, data: DataId) -> tree::TypeDeclaration {
        let declared = &self.program[data];
        let mut constructors = vec![];
        for &constructor in &declared.constructors {
            let is_record = self.program[constructor].kind == ConstructorKind::Record;
            let name = if is_record { Identifier::new("") } else { self.constructor(constructor, None).last };
            constructors.push((is_record, self.constructor_declaration(name, constructor)));
        }
        let definition = match &constructors[..] {
            [] if declared.is_extensible => tree::TypeDefinition::Extensible,
            [] if self.program.empty_types.contains(&data) => tree::TypeDefinition::Variant(vec![]),
            [] => tree::TypeDefinition::Abstract,
            [(true, only)] if let tree::ConstructorArguments::Record(fields) = &only.arguments => {
                tree::TypeDefinition::Record(fields.clone())
            }
            _ => tree::TypeDefinition::Variant(constructors.into_iter().map(|(_, each)| each).collect()),
        };
        let parameters = self.type_parameters(data);
        let name = Identifier::new(self.type_name(data));
        tree::TypeDeclaration {
            name,
            parameters,
            manifest: None,
            private: false,
            definition,
            constraints: vec![],
        }
    }

    /// Makes the text declare a type or an exception of the user's, whether it uses that or not.
    pub fn need_everything(&mut self) {
        let program = self.program;
        for data in (0..program.data_types.len() as u32)
            .map(DataId)
            .filter(|&data| program[data].origin == Origin::User)
        {
            self.type_name(data);
        }
        for constructor in (0..program.constructors.len() as u32).map(ConstructorId) {
            if program[constructor].origin == Origin::User
                && program[constructor].kind == ConstructorKind::Exception
            {
                self.constructor(constructor, None);
            }
        }
    }

    /// The declarations that the text so far needs, and those that they need.
    pub fn declarations(&mut self) -> Vec<Item> {
        let (mut types, mut exceptions) = (vec![], vec![]);
        while let Some(needed) = self.needed.pop() {
            match needed {
                Declared::Type(data) => types.push((data, self.type_declaration(data))),
                Declared::Constructor(id) if self.program[id].kind != ConstructorKind::Exception => {}
                Declared::Constructor(id) | Declared::Instance(id, _) => {
                    exceptions.push((id, self.extension(needed, id)));
                }
                Declared::Field(..) => {}
            }
        }
        types.sort_by_key(|(data, _)| *data);
        exceptions.sort_by_key(|(constructor, _)| *constructor);
        let mut items = self.type_groups(types);
        items.extend(exceptions.into_iter().map(|(_, declaration)| declaration.into()));
        items
    }

    fn type_groups(&self, types: Vec<(DataId, tree::TypeDeclaration)>) -> Vec<Item> {
        let program = self.program;
        let places: FxHashMap<_, _> =
            types.iter().enumerate().map(|(place, (data, _))| (*data, place)).collect();
        let needs = |&(data, _): &(DataId, _)| {
            let mentioned = program[data].constructors.iter().flat_map(|constructor| {
                let fields = program[*constructor].fields.iter().map(|field| field.ty);
                fields.chain(program.results.get(constructor).copied())
            });
            let place = |part| {
                if let Type::Data(other, _) = &program.types[part] {
                    places.get(other).copied()
                } else {
                    None
                }
            };
            mentioned.flat_map(|ty| parts(ty, &program.types)).filter_map(place).collect()
        };
        let edges: Vec<Vec<usize>> = types.iter().map(needs).collect();
        let mut components = Components::new(&edges);
        let mut types: Vec<_> = types.into_iter().map(|(_, declaration)| Some(declaration)).collect();
        let group = |mut members: Vec<usize>| {
            members.sort();
            let declarations = members.into_iter().filter_map(|member| types[member].take()).collect();
            ItemKind::Type(tree::TypeDeclarations { recursive: true, declarations }).into()
        };
        (0..edges.len()).flat_map(|root| components.reach(root)).map(group).collect()
    }
}
