//! OCaml's `#trace`, `#untrace` and `#show`, which take a name.

use super::phrase::is_name_character;
use super::{Repl, TYPED, complain};
use crate::calls::{Length, Traced};
use crate::cli::failure::{Done, tell};
use crate::driver::{Grouping, Transfer};
use crate::machine;
use crate::runtime::{Datum, Value};
use crate::source::harmless;
use crate::term::{FunctionId, FunctionStyle};

/// `List.map` or `( + )`, as its modules and its last part.
pub(super) fn as_path(code: &str) -> Option<(Vec<&str>, &str)> {
    let is_word = |word: &str| {
        word.starts_with(|first: char| first.is_alphabetic() || first == '_')
            && word.chars().all(is_name_character)
    };
    let code = code.trim_end_matches(";;").trim();
    let (modules, last) = match code.strip_suffix(')').and_then(|rest| rest.split_once('(')) {
        Some((modules, operator)) => {
            let is_symbol = |character| "!$%&*+-./:<=>?@^|~#".contains(character);
            let operator = Some(operator.trim())
                .filter(|operator| !operator.is_empty() && operator.chars().all(is_symbol))?;
            (modules.strip_suffix('.').or(modules.is_empty().then_some(""))?, operator)
        }
        None => Some(code.rsplit_once('.').unwrap_or(("", code))).filter(|(_, last)| is_word(last))?,
    };
    let modules: Vec<_> = modules.split_terminator('.').collect();
    modules
        .iter()
        .all(|module| is_word(module) && module.starts_with(char::is_uppercase))
        .then_some((modules, last))
}

impl Repl<'_> {
    pub(super) fn show(&mut self, code: &str) -> Done {
        let Some((modules, name)) = as_path(code) else {
            return complain("`#show` needs a name, as in `#show List.map;;`".into());
        };
        let frontend = self.toplevel.frontend.clone();
        let declarations =
            frontend.elaborator.declarations_of(&modules, name, frontend.sources, frontend.program);
        if declarations.is_empty() {
            return self.say("Unknown element.");
        }
        declarations.iter().try_for_each(|declaration| self.say(&harmless(declaration)))
    }

    /// The function that `code` is the name of, if it is one. It is evaluated in silence.
    pub(super) fn function_named(&mut self, code: &str) -> Option<Value> {
        as_path(code)?;
        self.toplevel.enter(TYPED, code.as_bytes(), Grouping::Watched).ok()?;
        self.toplevel.run.skip_to(u64::MAX);
        let shown =
            self.toplevel.frontend.elaborator.announcements().last().and_then(|last| last.value.as_ref());
        let value =
            shown.and_then(|shown| shown.variable).map(|variable| self.toplevel.run.store().global(variable));
        self.toplevel.finish(false);
        let heap = &self.toplevel.run.store().heap;
        value.map(|value| heap.unwrapped(value)).filter(|&value| heap.inspect(value) == Datum::Opaque)
    }

    fn tag_of(&mut self, code: &str) -> Option<FunctionId> {
        let (function, run) = (self.function_named(code)?, &self.toplevel.run);
        Some(run.machine().observed()?.open_closure(function, run.program(), &run.store().heap)?.0)
    }

    pub(super) fn trace_function(&mut self, code: &str) -> Done {
        let (name, present) = (code.trim_end_matches(";;").trim(), self.toplevel.run.settings().machine);
        let is_followed = self.toplevel.run.machine().observed().is_some();
        let machine = machine::named("cek").filter(|_| !is_followed).unwrap_or(present);
        match self.toplevel.take_ocamls_order(machine, &|| self.keyboard.is_interrupted()) {
            Transfer::Done { differing } => self.tell_differences(&differing),
            Transfer::Failed => {
                return complain(format!("a definition runs out of stack or memory on {}", machine.name));
            }
            Transfer::GivenUp => return self.say("Interrupted."),
        }
        if !is_followed {
            tell(&format!(
                "note: calls cannot be followed on `{}`, so the session goes on with `cek`",
                present.name
            ));
        }
        let tag = self
            .tag_of(code)
            .filter(|&tag| self.toplevel.run.program()[tag].style != FunctionStyle::Generated);
        let Some(tag) = tag else {
            return self.say(&format!("{name} is an external function and cannot be traced."));
        };
        if let Some((_, first)) = self.traced.iter().find(|(traced, _)| *traced == tag) {
            return self.say(&format!("{name} is already traced (under the name {first})."));
        }
        self.traced.push((tag, name.into()));
        self.say(&format!("{name} is now traced."))
    }

    pub(super) fn untrace(&mut self, code: &str) -> Done {
        let name = code.trim_end_matches(";;").trim();
        if as_path(code).is_none() {
            return complain("`#untrace` needs a function's name, as in `#untrace fact;;`".into());
        }
        let tag = self.tag_of(code);
        let before = self.traced.len();
        self.traced.retain(|(traced, first)| tag.map_or(first != name, |tag| tag != *traced));
        self.say(&format!(
            "{name} {} traced.",
            if self.traced.len() < before { "is no longer" } else { "was not" }
        ))
    }

    pub(super) fn untrace_all(&mut self) -> Done {
        let traced = std::mem::take(&mut self.traced);
        traced.iter().rev().try_for_each(|(_, name)| self.say(&format!("{name} is no longer traced.")))
    }

    /// Makes the run follow its calls, if any function is traced.
    pub(super) fn start_tracing(&mut self) -> Option<Traced> {
        let is_followed =
            !self.traced.is_empty() && self.toplevel.run.follow_calls(&self.toplevel.frontend.sources);
        is_followed.then(|| Traced::new(self.traced.clone()))
    }

    /// Steps until there is something to print, or for a short while.
    pub(super) fn advance_tracing(&mut self, traced: &mut Traced) -> Done {
        let run = &mut self.toplevel.run;
        let phrase = run.phrase_number();
        for _ in 0..1 << 16 {
            if run.step().is_none() || run.phrase_number() != phrase {
                break;
            }
            let (Some(stack), Some(machine)) = (run.calls(), run.machine().observed()) else { break };
            let lines = traced.observe(stack, machine, run.values(Length::TOPLEVEL).nameless());
            if !lines.is_empty() {
                self.output.write(run.take_output())?;
                return lines.iter().try_for_each(|line| self.output.line(line));
            }
        }
        Ok(())
    }
}
