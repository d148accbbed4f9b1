//! Finding what a path names, and saying what is wrong when it names nothing.

use super::scope::{Contents, Entity, Entry, Module, Namespace, Place, Scope, TableId};
use crate::elaborate::types::graph::Ty;
use crate::elaborate::{Checked, Elaborator, library, mistakes};
use crate::project::{Unit, outside_library};
use crate::source::{Diagnostic, Span};
use crate::syntax::tree::{Identifier, Name, Path};

impl Elaborator {
    pub(crate) fn define(&mut self, entry: Entry) {
        self.tables.define(&mut self.context.scope, entry);
    }

    /// Runs `inside`, and then forgets the names that it defined or opened.
    pub(crate) fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        let mark = self.tables.mark(&self.context.scope);
        let result = inside(self)?;
        self.tables.cut_back(&mut self.context.scope, mark);
        Ok(result)
    }

    /// The name with the modules that are being defined before it.
    pub(crate) fn qualified(&self, name: &Name) -> Name {
        if self.context.prefix.is_empty() {
            name.clone()
        } else {
            format!("{}{name}", self.context.prefix).into()
        }
    }

    /// The table of the last of `modules`, or `None` if there are none.
    pub(crate) fn qualifier(&mut self, modules: &[Identifier]) -> Checked<Option<TableId>> {
        let mut table = None;
        for (index, name) in modules.iter().enumerate() {
            let module = self.find_module(table, &modules[..index], name)?;
            table = Some(structure_of(&module, name.span)?);
        }
        Ok(table)
    }

    pub(crate) fn find(&self, table: Option<TableId>, namespace: Namespace, name: &str) -> Option<Entity> {
        let entry = match table {
            Some(table) => self.tables[table].get(namespace, name),
            None => self.tables.all(&self.context.scope, namespace, name).next(),
        };
        entry.map(|entry| entry.entity.clone())
    }

    pub(crate) fn lookup(&mut self, namespace: Namespace, path: &Path) -> Checked<Entity> {
        let table = self.qualifier(&path.modules)?;
        if let Some(table) = table.filter(|_| self.find(table, namespace, &path.last.name).is_none()) {
            self.complete_module(table)?;
        }
        self.find(table, namespace, &path.last.name).ok_or_else(|| self.unbound(table, namespace, path))
    }

    pub(crate) fn lookup_value(&mut self, path: &Path) -> Checked<(Ty, Place)> {
        self.library.has_exit_actions |= &*path.last.name == "at_exit";
        match self.lookup(Namespace::Value, path)? {
            Entity::Value(ty, place) => {
                self.note_library_name(path, &place);
                Ok((self.graph.instantiate(ty), place))
            }
            _ => Err(self.unbound(None, Namespace::Value, path)),
        }
    }

    pub(crate) fn lookup_module(&mut self, path: &Path) -> Checked<Module> {
        let table = self.qualifier(&path.modules)?;
        let module = self.find_module(table, &path.modules, &path.last)?;
        if let Contents::Structure(table) = module.contents {
            self.complete_module(table)?;
        }
        Ok(module)
    }

    pub(crate) fn open_path(&mut self, path: &Path) -> Checked<()> {
        let table = structure_of(&self.lookup_module(path)?, path.span())?;
        self.opened_as.insert(table, self.full_path(Namespace::Module, path));
        self.context.scope.open(table);
        Ok(())
    }

    /// A path as it would be written if no module were open. The toplevel prints that.
    pub(crate) fn full_path(&self, namespace: Namespace, path: &Path) -> String {
        let (namespace, first) =
            path.modules.first().map_or((namespace, &path.last), |first| (Namespace::Module, first));
        let meant = self.tables.all(&self.context.scope, namespace, &first.name).next();
        let holds_it = |table: &TableId| match (meant, self.units.library_of(*table)) {
            (Some(meant), _) => self.tables[*table]
                .get(namespace, &first.name)
                .is_some_and(|entry| std::ptr::eq(entry, meant)),
            (None, library) => {
                library.is_some_and(|folder| self.units.project.member(folder, &first.name).is_some())
            }
        };
        match self.context.scope.tables().find(holds_it).and_then(|table| self.opened_as.get(&table)) {
            Some(module) => format!("{module}.{path}"),
            None => path.to_string(),
        }
    }

    fn find_module(
        &mut self,
        table: Option<TableId>,
        before: &[Identifier],
        name: &Identifier,
    ) -> Checked<Module> {
        if let Some(Entity::Module(module)) = self.find(table, Namespace::Module, &name.name) {
            return Ok(module);
        }
        let found = match table {
            None => self.outside_module(name)?,
            Some(_) if table == self.library.stdlib => self.library_module(&name.name)?,
            Some(table) => match self.inner_library_module(table, &name.name)? {
                None => self.library_member(table, name)?,
                found => found,
            },
        };
        found.ok_or_else(|| {
            self.unbound(table, Namespace::Module, &Path { modules: before.to_vec(), last: name.clone() })
        })
    }

    pub(crate) fn unbound(&self, table: Option<TableId>, namespace: Namespace, path: &Path) -> Diagnostic {
        let name = &*path.last.name;
        let is_standard = table.is_none() || table == self.library.stdlib;
        let is_outside = namespace == Namespace::Module && table.is_none();
        if let Some(refusal) = is_outside
            .then(|| self.absent_module(path))
            .flatten()
            .or_else(|| self.refusal(table, namespace, path))
        {
            return refusal;
        }
        let label = match path.modules.last() {
            Some(module) => format!("not found in the module `{}`", module.name),
            None => "not found in this scope".into(),
        };
        let error =
            Diagnostic::error(path.span(), format!("unbound {} `{path}`", noun(namespace))).with_label(label);
        let module = table.map(Scope::of);
        let entries = || self.tables.entries(module.as_ref().unwrap_or(&self.context.scope));
        if table.is_none()
            && let Some(error) = self.explain_unbound(error.clone(), namespace, name)
        {
            return error;
        }
        if let Some(hint) = mistakes::foreign_name(namespace, &path.to_string()) {
            return error.with_hint(hint);
        }
        let mut names: Vec<&str> =
            entries().filter(|entry| entry.namespace() == namespace).map(|entry| &*entry.name).collect();
        if namespace == Namespace::Module && is_standard {
            names.extend(library::module_names());
        }
        let folder = table.map_or(self.units.folder_of(path.last.span), |table| self.units.library_of(table));
        let files = folder
            .filter(|_| namespace == Namespace::Module)
            .map(|folder| self.units.project.module_names(folder));
        names.extend(files.iter().flatten().map(String::as_str));
        let error = error.with_suggestion(name, names);
        if error.hints.is_empty() { self.suggest_definition(error, table, namespace, path) } else { error }
    }

    /// The error for a module that exists, but not for Landin.
    fn absent_module(&self, path: &Path) -> Option<Diagnostic> {
        let (name, span) = (&path.last.name, path.span());
        let unit =
            self.units.folder_of(span).map(|folder| Unit { folder: folder.clone(), name: name.clone() });
        let generated =
            ["mll", "mly"].iter().find_map(|extension| self.units.project.path(unit.as_ref()?, extension));
        if let Some(file) = generated {
            let message =
                format!("the module `{name}` is generated from `{file}`, and Landin runs no generator");
            return Some(Diagnostic::error(span, message));
        }
        let error = Diagnostic::error(
            span,
            format!("the module `{name}` belongs to an outside library, which Landin does not have"),
        );
        Some(error.with_note(format!(
            "it comes from the package `{}`; Landin has OCaml's standard library",
            outside_library(name)?
        )))
    }

    fn suggest_definition(
        &self,
        error: Diagnostic,
        table: Option<TableId>,
        namespace: Namespace,
        path: &Path,
    ) -> Diagnostic {
        let (name, written) = (&path.last.name, path.to_string());
        let mut variables = self.program.variables.iter().rev();
        let elsewhere =
            variables.find(|other| *other.name == *written && !self.sources.is_library(other.span));
        match (namespace, elsewhere) {
            (Namespace::Value, Some(other)) if table.is_some() => {
                error.with_related(other.span, "it is defined here, but the module's signature does not list it")
            }
            (Namespace::Value, Some(other)) => error.with_related(other.span, "one is defined here, but its scope has ended"),
            _ if table.is_some() => error,
            (Namespace::Module, _) if let Some(advice) = self.units.project.advice(name) => error.with_hint(advice),
            (Namespace::Module, _) if self.units.folder_of(path.span()).is_some() => {
                error.with_note(format!("there is no file `{}{}.ml` beside the program", name[..name.ceil_char_boundary(1)].to_lowercase(), &name[name.ceil_char_boundary(1)..]))
            }
            (Namespace::Constructor, _) => error.with_hint(format!(
                "a capital letter begins a constructor, which must be declared first: `type t = {name} | ...` or `exception {name}`"
            )),
            (Namespace::Field, _) => error.with_hint(format!("a record's type must be declared first: `type t = {{ {name} : ... }}`")),
            _ => error,
        }
    }

    /// Looks for the definition that the user had in mind: one without `rec`, or in a module.
    fn explain_unbound(&self, error: Diagnostic, namespace: Namespace, name: &str) -> Option<Diagnostic> {
        if namespace == Namespace::Value
            && let Some((_, span)) =
                self.context.being_defined.iter().rfind(|(defined, _)| &**defined == name)
        {
            let hint = format!("a function can call itself only if it is defined by `let rec {name}`");
            return Some(error.with_related(*span, "this definition is not recursive").with_hint(hint));
        }
        let holds_it = |entry: &&Entry| match &entry.entity {
            Entity::Module(Module { contents: Contents::Structure(table), .. }) => {
                self.tables[*table].get(namespace, name).is_some()
            }
            _ => false,
        };
        let module = match self.tables.entries(&self.context.scope).filter(holds_it).last() {
            Some(entry) => &entry.name,
            None if namespace == Namespace::Value => library::module_defining(name)?,
            None => return None,
        };
        Some(error.with_hint(format!("the module `{module}` has one: write `{module}.{name}`")))
    }
}

pub(crate) fn noun(namespace: Namespace) -> &'static str {
    match namespace {
        Namespace::Value => "value",
        Namespace::Type => "type",
        Namespace::Constructor => "constructor",
        Namespace::Field => "record field",
        Namespace::Module => "module",
        Namespace::ModuleType => "module type",
    }
}

pub(crate) fn structure_of(module: &Module, span: Span) -> Checked<TableId> {
    match module.contents {
        Contents::Structure(table) => Ok(table),
        Contents::Functor(_) => {
            Err(Diagnostic::error(span, "this module is a functor, so it has no members")
                .with_hint("apply it first, as in `module M = F (Argument)`"))
        }
    }
}
