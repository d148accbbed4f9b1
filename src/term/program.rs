//! A whole program: its top-level phrases, and the tables that their terms point into.
//!
//! The tables only grow. A translation adds its terms beside the old ones, and a toplevel adds
//! phrases, so an id stays good for as long as the program lives.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    Constant, Constructor, ConstructorId, DataId, DataType, Name, Operator, Origin, Pattern, PatternId,
    PrimitiveId, Term, TermId, Terms, TypeId, TypeVariable, Types,
};
use crate::source::Span;
use crate::syntax::boxed::Boxed;
use crate::syntax::tree::Label;

identifier! {
    /// A binder. No two binders share one, so scope needs no renaming until it is printed.
    VariableId
}
identifier! {
    /// The small tag by which a function, in any machine's form, is known to read-back.
    FunctionId
}
identifier! {
    /// A float, a boxed integer or a string. The store allocates each once.
    LiteralId
}
identifier! {
    /// A place that `Match_failure` or `Assert_failure` reports.
    LocationId
}

#[derive(Clone, Debug)]
pub(crate) struct Variable {
    pub name: Name,
    pub ty: TypeId,
    /// The variables of `ty` that are generalised; they are in scope in the bound term. Only the
    /// binder of a `Let`, a `LetRec` or a phrase whose pattern is that binder alone has any.
    pub parameters: Vec<TypeVariable>,
    pub role: Role,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Named,
    /// Made by a translation. If a `Let` binds it and it is used once, read-back folds it away.
    Temporary,
    /// The hidden `unit ref` that `let exception` binds.
    ExceptionInstance(ConstructorId),
}

#[derive(Clone, Debug)]
pub(crate) struct FunctionTag {
    /// The variable that the user bound it to, in `let f x y = ...` or `let f = fun ...`.
    pub binder: Option<VariableId>,
    /// Whether `binder` is a top-level name. Such a function is closed.
    pub is_global: bool,
    /// The parameters before this one in `fun x y z ->`: a closure of it is a partial application.
    pub earlier: Vec<VariableId>,
    /// How many parameters come after this one.
    pub later: u32,
    pub style: FunctionStyle,
    pub origin: Origin,
}

impl FunctionTag {
    /// That of a function of one parameter, which no name is bound to.
    pub fn unnamed(style: FunctionStyle, origin: Origin) -> FunctionTag {
        FunctionTag { binder: None, is_global: false, earlier: vec![], later: 0, style, origin }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FunctionStyle {
    /// `fun x -> e`, `function ...`
    Anonymous,
    /// `let f x = e`
    Definition,
    /// TFun's `Prim(p)` as a value: `fun pair -> p (fst pair) (snd pair)`.
    PairPrimitive(PrimitiveId),
    /// Made by a translation: to wait for an argument that a call left out, or to delay a term.
    Generated,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Literal {
    Float(f64),
    Boxed(Boxed),
    String(Rc<[u8]>),
}

impl Literal {
    pub fn ty(&self) -> TypeId {
        match self {
            Literal::Float(_) => TypeId::FLOAT,
            Literal::Boxed(boxed) => TypeId::boxed(boxed.width),
            Literal::String(_) => TypeId::STRING,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Location {
    pub file: Name,
    pub line: u32,
    pub column: u32,
}

/// `let pattern = term` at the top level. Its variables are globals.
///
/// A function may use the globals of a later phrase; that is how `let rec ... and` is spelled here.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Phrase {
    pub pattern: PatternId,
    pub term: TermId,
    /// Whether it was a bare expression. The pattern is then a temporary, which keeps the value.
    pub is_expression: bool,
    pub failure: LocationId,
    /// `Library` also for what a library functor defines. Those have no effects, and are run only
    /// if something needs them.
    pub origin: Origin,
}

#[derive(Clone, Debug)]
pub(crate) struct Program {
    /// Whether it was written in one of the papers' notations, and not in OCaml.
    pub is_in_paper_notation: bool,
    pub phrases: Vec<Phrase>,
    pub terms: Terms,
    pub types: Types,
    pub data_types: Vec<DataType>,
    pub constructors: Vec<Constructor>,
    pub variables: Vec<Variable>,
    pub functions: Vec<FunctionTag>,
    pub literals: Vec<Literal>,
    pub locations: Vec<Location>,
    /// Each piece of constant data that is built only once, after its global.
    pub constants: Vec<(VariableId, TermId)>,
    /// Whether `f a b` does the same if `b` is evaluated before `f a` is called, as in OCaml. It is
    /// so everywhere once OCaml's order has been imposed.
    pub arguments_can_come_first: bool,
    /// The library's globals that real OCaml has under the same name. The others are hidden by a
    /// signature or by a later definition, or were made by applying a functor.
    pub exported_variables: FxHashSet<VariableId>,
    /// The library's types that real OCaml has too, with the same name and constructors.
    pub exported_types: FxHashSet<DataId>,
    /// The full name of each of the library's values that the user names, with how it is written there.
    pub spellings: FxHashSet<(Name, Name)>,
    /// The library's definitions in local modules, such as `M.add` in `let module M = Map.Make (Int) in ...`,
    /// each with the name that the user calls it by.
    pub library_locals: FxHashMap<VariableId, Name>,
    /// The members of a `let rec` that have an annotation such as `'a. 'a t -> int`.
    pub polymorphic_recursion: FxHashSet<VariableId>,
    /// The label of each parameter that was written with one. Only a step shows them.
    pub labels: FxHashMap<VariableId, Label>,
    /// `Sys.argv`.
    pub arguments: Vec<Vec<u8>>,
    /// Once the program is whole: where its own phrases end. A phrase after them runs the actions of `at_exit`.
    pub closing: Option<usize>,
    /// The result type of each constructor that states one, as a GADT's do. Its variables are loose.
    pub results: FxHashMap<ConstructorId, TypeId>,
    /// The patterns of the cases `p -> .`, which claim that no value can reach them.
    pub refutations: FxHashSet<PatternId>,
    /// The types declared `type t = |`. Any other without constructors may have values.
    pub empty_types: FxHashSet<DataId>,
    /// The constructors of first-class modules, each with its signature's name and its members' paths.
    pub packages: FxHashMap<ConstructorId, (Name, Vec<Name>)>,
    /// The type of each tag's argument, by the variable that stands for its polymorphic variant type.
    pub tag_arguments: FxHashMap<(TypeVariable, ConstructorId), TypeId>,
    /// What an exception calls itself, where that is not its path: `F(X).E`, if a functor declares it.
    pub exception_names: FxHashMap<ConstructorId, Name>,
    patterns: Vec<Pattern>,
    pattern_spans: Vec<Span>,
    /// The names of all named variables, which a temporary's name must avoid.
    names: FxHashSet<Name>,
}

impl Program {
    pub fn new() -> Program {
        let mut program = Program {
            is_in_paper_notation: false,
            phrases: vec![],
            terms: Terms::default(),
            types: Types::new(),
            data_types: vec![],
            constructors: vec![],
            variables: vec![],
            functions: vec![],
            literals: vec![],
            locations: vec![],
            constants: vec![],
            arguments_can_come_first: false,
            exported_variables: FxHashSet::default(),
            exported_types: FxHashSet::default(),
            spellings: FxHashSet::default(),
            library_locals: FxHashMap::default(),
            polymorphic_recursion: FxHashSet::default(),
            labels: FxHashMap::default(),
            arguments: vec![b"landin".into()],
            closing: None,
            results: FxHashMap::default(),
            refutations: FxHashSet::default(),
            empty_types: FxHashSet::default(),
            packages: FxHashMap::default(),
            tag_arguments: FxHashMap::default(),
            exception_names: FxHashMap::default(),
            patterns: vec![],
            pattern_spans: vec![],
            names: FxHashSet::default(),
        };
        program.declare_built_ins();
        program
    }

    /// The indices, in order, of the user's phrases and of the library's that they depend on.
    pub fn needed_phrases(&self) -> Vec<usize> {
        let mut definers = vec![None; self.variables.len()];
        let mut pending = vec![];
        for (index, phrase) in self.phrases.iter().enumerate() {
            if phrase.origin == Origin::User {
                pending.push(index);
            } else if let Pattern::Bind(global) = self[phrase.pattern] {
                definers[global.index()] = Some(index);
            } else {
                self.pattern_variables(phrase.pattern)
                    .iter()
                    .for_each(|global| definers[global.index()] = Some(index));
            }
        }
        let mut needed = vec![];
        while let Some(index) = pending.pop() {
            needed.push(index);
            for term in self.terms.descendants(self.phrases[index].term) {
                if let Term::Global(global) = self[term] {
                    pending.extend(definers[global.index()].take());
                }
            }
        }
        needed.sort_unstable();
        needed.dedup();
        needed
    }

    /// The variable that the user bound the function `term` to.
    pub fn binder_of(&self, term: TermId) -> Option<VariableId> {
        let Term::Function { tag, .. } = self[term] else { return None };
        self[tag].binder
    }

    pub fn add_variable(&mut self, variable: Variable) -> VariableId {
        if variable.role == Role::Named {
            self.names.insert(variable.name.clone());
        }
        self.variables.push(variable);
        VariableId(self.variables.len() as u32 - 1)
    }

    /// A temporary named by `prefix` and the next number after `counter` that no user's name has.
    /// Each translation has its own prefix, and counts afresh in each phrase.
    pub fn add_temporary(&mut self, prefix: &str, counter: &mut u32, ty: TypeId, span: Span) -> VariableId {
        let name = loop {
            *counter += 1;
            let name = format!("{prefix}{counter}");
            if !self.names.contains(name.as_str()) {
                break name.into();
            }
        };
        self.add_variable(Variable { name, ty, parameters: vec![], role: Role::Temporary, span })
    }

    pub fn add_pattern(&mut self, pattern: Pattern, span: Span) -> PatternId {
        self.patterns.push(pattern);
        self.pattern_spans.push(span);
        PatternId(self.patterns.len() as u32 - 1)
    }

    /// Changes which constructor the terms and patterns from these numbers on speak of.
    pub fn replace_constructors(
        &mut self,
        terms: usize,
        patterns: usize,
        new: impl Fn(ConstructorId) -> ConstructorId,
    ) {
        for pattern in &mut self.patterns[patterns..] {
            if let Pattern::Construct(old, _) | Pattern::Constant(Constant::Constructor(old)) = pattern {
                *old = new(*old);
            }
        }
        for id in (terms as u32..self.terms.count() as u32).map(TermId) {
            let mut term = self[id].clone();
            if let Term::Constant(Constant::Constructor(old))
            | Term::Operation {
                operator:
                    Operator::Construct(old)
                    | Operator::Field(old, _)
                    | Operator::SetField(old, _)
                    | Operator::With(old, _),
                ..
            } = &mut term
            {
                *old = new(*old);
                self.terms.rewrite(id, term);
            }
        }
    }

    pub fn pattern_count(&self) -> usize {
        self.patterns.len()
    }

    pub fn pattern_span(&self, pattern: PatternId) -> Span {
        self.pattern_spans[pattern.index()]
    }

    pub fn add_function(&mut self, tag: FunctionTag) -> FunctionId {
        self.functions.push(tag);
        FunctionId(self.functions.len() as u32 - 1)
    }

    pub fn add_literal(&mut self, literal: Literal) -> LiteralId {
        self.literals.push(literal);
        LiteralId(self.literals.len() as u32 - 1)
    }

    pub fn add_location(&mut self, location: Location) -> LocationId {
        self.locations.push(location);
        LocationId(self.locations.len() as u32 - 1)
    }
}

macro_rules! tables {
    ($($id:ty => $table:ident: $entry:ty,)*) => {$(
        impl std::ops::Index<$id> for Program {
            type Output = $entry;

            #[inline]
            fn index(&self, id: $id) -> &$entry {
                &self.$table[id.index()]
            }
        }
    )*};
}

tables! {
    PatternId => patterns: Pattern,
    DataId => data_types: DataType,
    ConstructorId => constructors: Constructor,
    VariableId => variables: Variable,
    FunctionId => functions: FunctionTag,
    LiteralId => literals: Literal,
    LocationId => locations: Location,
}

impl std::ops::Index<TermId> for Program {
    type Output = Term;

    #[inline]
    fn index(&self, term: TermId) -> &Term {
        &self.terms[term]
    }
}
