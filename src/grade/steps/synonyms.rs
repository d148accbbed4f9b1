//! The several right spellings of one name: `continue`, `Deep.continue` and `Effect.Deep.continue`.

use rustc_hash::FxHashMap;

use crate::decompile::library_spellings;
use crate::term::{ConstructorKind, Name, Program};

/// Each spelling but one, with that one.
pub(super) struct Synonyms(FxHashMap<Name, Name>);

impl Synonyms {
    pub fn of(program: &Program) -> Synonyms {
        let mut usual: FxHashMap<_, _> =
            library_spellings(program).into_iter().map(|(full, own)| (own, full)).collect();
        for (full, _) in &program.spellings {
            let partial = full.split_once('.').map(|(_, rest)| rest).filter(|rest| rest.contains('.'));
            usual.extend(partial.map(|partial| (partial.into(), full.clone())));
        }
        // A step shows a local exception or effect without its module.
        for local in program.constructors.iter().filter(|own| own.kind == ConstructorKind::LocalException) {
            usual.extend(local.name.rsplit_once('.').map(|(_, bare)| (local.name.clone(), bare.into())));
        }
        Synonyms(usual)
    }

    /// Whether these are two spellings of one name.
    pub fn has(&self, one: &str, other: &str) -> bool {
        let [one_means, other_means] = [one, other].map(|name| self.0.get(name).map_or(name, |usual| usual));
        one != other && one_means == other_means
    }
}
