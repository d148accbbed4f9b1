//! Local exceptions and effects whose types speak of a call that has begun.
//!
//! In `fun (type a) -> let exception Found of a in ...`, each call has an `a` of its own. No machine
//! keeps types, so once the call has begun that `a` is *forgotten*. The constructor is then declared
//! for every type, and a case casts what it takes out:
//!
//! ```ocaml
//! exception Found : 'a -> exn
//! try ... with Found x -> Some (Obj.magic x)
//! ```

use super::Writer;
use super::types::free_variables;
use crate::term::{
    ConstructorId, ConstructorKind, Loose, Pattern, PatternId, TypeId, TypeVariable, VariableId,
};

impl Writer<'_, '_> {
    /// The type variables that a local constructor takes from the function around it, unless a
    /// `fun (type a)` around the text at hand binds them.
    pub(super) fn forgotten_variables(&self, constructor: ConstructorId) -> Vec<TypeVariable> {
        let (program, declared) = (self.program, &self.program[constructor]);
        let types =
            declared.fields.iter().map(|field| field.ty).chain(program.results.get(&constructor).copied());
        let types = types.filter(|_| declared.kind == ConstructorKind::LocalException && self.writes_types());
        let is_outer = |variable: &TypeVariable| {
            matches!(program.types.loose.get(variable), None | Some(Loose::Refined))
                && !program[declared.data].parameters.contains(variable)
                && !self.abstract_types.contains_key(variable)
        };
        types.flat_map(|ty| free_variables(ty, &program.types)).filter(is_outer).collect()
    }

    /// The variables of a case's pattern that need a cast wherever they are used.
    pub(super) fn variables_to_cast(&self, pattern: PatternId) -> Vec<VariableId> {
        let (program, mut found) = (self.program, vec![]);
        for part in program.subpatterns(pattern) {
            let Pattern::Construct(constructor, fields) = part else { continue };
            let forgotten = self.forgotten_variables(*constructor);
            if forgotten.is_empty() {
                continue;
            }
            let is_affected =
                |ty: TypeId| free_variables(ty, &program.types).iter().any(|own| forgotten.contains(own));
            let variables = fields.iter().flat_map(|&field| program.pattern_variables(field));
            found.extend(variables.filter(|&variable| is_affected(program[variable].ty)));
            if let Some([_, continuation]) = program.effect_pattern(pattern)
                && program.results.get(constructor).is_some_and(|&result| is_affected(result))
            {
                found.extend(program.pattern_variables(continuation));
            }
        }
        found
    }
}
