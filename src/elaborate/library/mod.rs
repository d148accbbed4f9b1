//! The standard library, which is written in the language and loaded a module at a time, each on
//! its first mention.

mod catalogue;
mod earlier;
pub(super) mod external;
mod format_literal;
mod more;

use rustc_hash::FxHashMap;

use crate::elaborate::modules::inclusion::Matching;
use crate::elaborate::names::scope::{
    Appearance, Contents, Entity, Module, Namespace, Place, Scope, Table, TableId,
};
use crate::elaborate::types::declared::{DeclarationId, Kind, Representation, Variance};
use crate::elaborate::types::graph::{Shape, Ty};
use crate::elaborate::{Checked, Context, Elaborator};
use crate::source::{Diagnostic, Span};
use crate::syntax::tree::Label;
use crate::syntax::tree::Path;
use crate::syntax::{self, Notation};
use crate::term::{ConstructorId, Origin, Phrase};
use catalogue::{INTERNAL, INTERNAL_NAMES, SEPARATE, SOURCES, Source};
pub(crate) use catalogue::{members_by_text, module_defining, module_names};
pub(crate) use earlier::Release;

#[derive(Clone, Default)]
pub(crate) struct Library {
    /// `None` for a module that is being loaded.
    modules: FxHashMap<&'static str, Option<Module>>,
    pub stdlib: Option<TableId>,
    pub format: Option<DeclarationId>,
    /// The record that a lazy value is, the type of its state, and the record's constructor.
    pub lazy: Option<(DeclarationId, DeclarationId, ConstructorId)>,
    /// The phrases that the input at hand has loaded. They stay even if it is refused.
    pub phrases: Vec<Phrase>,
    /// Whether anything has named `at_exit`, as `Format` does.
    pub has_exit_actions: bool,
    /// Modules are loaded as this release had them.
    pub release: Release,
}

impl Library {
    pub fn loaded(&self, name: &str) -> Option<Module> {
        self.modules.get(name)?.clone()
    }

    pub fn is_lazy(&self, constructor: ConstructorId) -> bool {
        self.lazy.is_some_and(|(.., lazy)| lazy == constructor)
    }
}

impl Elaborator {
    pub(crate) fn library_scope(&self) -> Scope {
        self.library.stdlib.map(Scope::of).unwrap_or_default()
    }

    /// Runs `inside` at the top level of the library, wherever the user's input has got to.
    pub(crate) fn as_library<T>(&mut self, prefix: &str, inside: impl FnOnce(&mut Self) -> T) -> T {
        let context =
            Context { prefix: prefix.into(), ..Context::new(self.library_scope(), Origin::Library) };
        let outer = (std::mem::replace(&mut self.context, context), std::mem::take(&mut self.graph.level));
        let capacity = std::mem::replace(&mut self.graph.capacity, usize::MAX);
        let result = self.as_if_first(inside);
        ((self.context, self.graph.level), self.graph.capacity) = (outer, capacity);
        result
    }

    pub(crate) fn load_stdlib(&mut self) -> Checked<()> {
        if self.library.stdlib.is_some() {
            return Ok(());
        }
        let built_ins = self.built_ins();
        self.library.stdlib = Some(self.tables.add(built_ins.iter().cloned().collect()));
        let Some(Module { contents: Contents::Structure(table), .. }) = self.library_module("Stdlib")? else {
            return Ok(());
        };
        let own = std::mem::take(&mut self.tables[table]).entries;
        self.tables[table] = built_ins.into_iter().chain(own).collect::<Table>();
        self.library.stdlib = Some(table);
        if let Some(Entity::Type(format)) = self.find(Some(table), Namespace::Type, "format6") {
            self.library.format = Some(format);
        }
        for name in ["format6", "format4", "format"] {
            if let Some(Entity::Type(format)) = self.find(Some(table), Namespace::Type, name) {
                self.graph[format].variances.fill(Variance::INVARIANT);
            }
        }
        self.context.scope = Scope::of(table);
        Ok(())
    }

    /// The library's module of this name, unless there is none or it is in the middle of loading.
    pub(crate) fn library_module(&mut self, name: &str) -> Checked<Option<Module>> {
        if let Some(known) = self.library.modules.get(name) {
            return Ok(known.clone());
        }
        let present = || SOURCES.iter().find(|source| source.name == name);
        let Some(source) = self.library.release.whole_module(name).or_else(present) else { return Ok(None) };
        self.library.modules.insert(source.name, None);
        let prefix = if name == "Stdlib" { String::new() } else { format!("{name}.") };
        let module = self.as_library(&prefix, |this| this.load(source))?;
        if !INTERNAL.contains(&name) && !SEPARATE.contains(&name) {
            self.export(&module, &prefix);
        }
        if name == "Suspension" {
            self.adopt_lazy_type(&module);
        }
        self.library.modules.insert(source.name, Some(module.clone()));
        Ok(Some(module))
    }

    /// The name of the library's module whose members are in `table`. `None` stands for the scope.
    fn library_name(&self, table: Option<TableId>) -> Option<&'static str> {
        let table = table.or(self.library.stdlib)?;
        let holds = |module: &Module| matches!(module.contents, Contents::Structure(own) if own == table);
        self.library
            .modules
            .iter()
            .find(|(_, module)| module.as_ref().is_some_and(holds))
            .map(|(&name, _)| name)
    }

    /// A module such as `Float.Array`, if `table` is that of the library's module around it.
    pub(crate) fn inner_library_module(&mut self, table: TableId, name: &str) -> Checked<Option<Module>> {
        self.complete_module(table)?;
        if let Some(Entity::Module(module)) = self.find(Some(table), Namespace::Module, name) {
            return Ok(Some(module));
        }
        self.library_name(Some(table))
            .map_or(Ok(None), |outer| self.library_module(&format!("{outer}.{name}")))
    }

    /// The error for a name that is missing from `table`, or from the scope, because the library leaves it out.
    pub(crate) fn refusal(
        &self,
        table: Option<TableId>,
        namespace: Namespace,
        path: &Path,
    ) -> Option<Diagnostic> {
        let refusal = |module: &str| catalogue::refusal(module, namespace, path);
        match table {
            Some(_) => refusal(self.library_name(table)?),
            // Any module that is loaded may have been opened.
            None => self.library.modules.keys().find_map(|module| refusal(module)),
        }
    }

    /// If `path`, which has been found, is one of the library's names: notes how the user spells it,
    /// and warns if OCaml 5 removed it.
    pub(crate) fn note_library_name(&mut self, path: &Path, place: &Place) {
        let name = match *place {
            _ if self.sources.is_library(path.last.span) => return,
            Place::External(index) => self.externals[index].name.clone(),
            Place::Global(variable) if self.sources.is_library(self.program[variable].span) => {
                self.program[variable].name.clone()
            }
            Place::Local(variable) if self.sources.is_library(self.program[variable].span) => {
                self.program.library_locals.insert(variable, path.to_string().into());
                return;
            }
            _ => return,
        };
        if path.last.span != Span::NOWHERE {
            self.program.spellings.insert((name.clone(), path.to_string().into()));
        }
        let (module, name) = match path.modules.first() {
            Some(first) if &*first.name == "Pervasives" => ("Stdlib", "Pervasives"),
            _ => name.rsplit_once('.').unwrap_or(("Stdlib", &name)),
        };
        if let Some(advice) = catalogue::replacement(module, name) {
            let message = format!("OCaml 5 does not have `{path}`");
            self.warnings.push(Diagnostic::warning(path.span(), message).with_hint(advice));
        }
    }

    fn load(&mut self, source: &Source) -> Checked<Module> {
        let file = self.sources.add_library(source.file, source.structure);
        let mut items = syntax::parse(&self.sources, file, Notation::OCaml)?;
        self.restore_definitions(source.name, &mut items)?;
        let actual = self.structure(&items)?;
        let Some(signature) = source.signature else { return Ok(actual) };
        let file = self.sources.add_library(format!("{}i", source.file), signature);
        let specifications = syntax::parse_signature(&self.sources, file)?;
        let wanted = self.signature(&specifications)?;
        self.match_module(&actual, wanted, Matching::SEALING, Span::NOWHERE)
    }

    /// Whether core code could not call OCaml's own function of this type: it has no labels, and it
    /// sees through abstract types.
    fn is_lost_in_core(&mut self, ty: Ty) -> bool {
        match self.graph.expanded_shape(ty) {
            Shape::Arrow(label, from, to) => {
                label != Label::Positional || self.is_lost_in_core(from) || self.is_lost_in_core(to)
            }
            Shape::Named(declaration, arguments) => {
                matches!(self.graph[declaration].representation, Representation::Hidden(_))
                    || arguments.iter().any(|&argument| self.is_lost_in_core(argument))
            }
            _ => false,
        }
    }

    fn has_lost_field(&mut self, id: DeclarationId) -> bool {
        let Kind::Record(fields) = self.graph[id].kind.clone() else { return false };
        fields.iter().any(|field| self.is_lost_in_core(field.ty))
    }

    /// Records which of a module's definitions real OCaml knows by the names that they have here.
    fn export(&mut self, module: &Module, prefix: &str) {
        for entry in self.exported_entries(module, Span::NOWHERE).unwrap_or_default() {
            match entry.entity {
                Entity::Value(ty, Place::Global(variable))
                    if self.program[variable].name.starts_with(prefix) && !self.is_lost_in_core(ty) =>
                {
                    let is_removed =
                        catalogue::replacement(prefix.trim_end_matches('.'), &entry.name).is_some();
                    if &*entry.name != "do_at_exit" && !is_removed {
                        self.program.exported_variables.insert(variable);
                    }
                }
                Entity::Type(id)
                    if !self.graph[id].is_abstract()
                        && !INTERNAL_NAMES.contains(&&*entry.name)
                        && !self.has_lost_field(id) =>
                {
                    // A signature gives an extensible type a new name, and lists none of its constructors.
                    let id = match self.graph[id].representation {
                        Representation::Hidden(ty) if matches!(self.graph[id].kind, Kind::Extensible) => {
                            self.graph.head(ty).unwrap_or(id)
                        }
                        _ => id,
                    };
                    let data = match self.graph[id].representation {
                        Representation::Data(data) => Some(data),
                        _ => self.graph[id].constructors.first().map(|&first| self.program[first].data),
                    };
                    self.program.exported_types.extend(data);
                }
                Entity::Module(inner) if !matches!(inner.appearance, Appearance::Alias(_)) => {
                    self.export(&inner, prefix)
                }
                _ => {}
            }
        }
    }

    /// To OCaml a lazy value is not a mutable record, but a built-in, covariant type.
    fn adopt_lazy_type(&mut self, module: &Module) {
        let Contents::Structure(table) = module.contents else { return };
        if let [Some(Entity::Type(lazy)), Some(Entity::Type(state))] =
            ["t", "state"].map(|name| self.find(Some(table), Namespace::Type, name))
        {
            self.graph[lazy].path = "lazy_t".into();
            self.graph[lazy].variances.fill(Variance::COVARIANT);
            self.library.lazy = Some((lazy, state, self.graph[lazy].constructor(0)));
        }
    }

    /// The type of lazy values, and that of their states.
    pub(crate) fn lazy_type(&mut self) -> Checked<(DeclarationId, DeclarationId)> {
        self.library_module("Suspension")?;
        let (lazy, state, _) =
            self.library.lazy.ok_or_else(|| Diagnostic::unplaced("the library has no lazy type"))?;
        Ok((lazy, state))
    }
}
