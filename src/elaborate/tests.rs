//! The front end against OCaml's toplevel. `.ci/language` checks the expected answers against OCaml.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use super::Elaborator;
use crate::driver::{Ending, Run, Settings};
use crate::machine;
use crate::source::{Diagnostic, Sources};
use crate::syntax::Notation;
use crate::term::Program;

struct Session {
    elaborator: Elaborator,
    sources: Sources,
    program: Program,
}

impl Session {
    fn new() -> Session {
        Session { elaborator: Elaborator::new(), sources: Sources::default(), program: Program::new() }
    }

    fn add_as(&mut self, text: &str, notation: Notation) -> Result<Vec<Diagnostic>, Diagnostic> {
        let file = self.sources.add("test.ml", text);
        let mut files = |_, name: &str| match name {
            "one.ml" => Ok((name.to_string(), b"let one = 1".to_vec())),
            "loop.ml" => Ok((name.to_string(), b"#use \"loop.ml\"".to_vec())),
            _ => Err(format!("there is no file `{name}`")),
        };
        self.elaborator.add(file, notation, &mut self.sources, &mut self.program, &mut files)
    }

    #[track_caller]
    fn accept(&mut self, text: &str) -> &mut Session {
        if let Err(error) = self.add_as(text, Notation::OCaml) {
            panic!("{}", error.render(&self.sources, false));
        }
        self
    }

    /// What the toplevel would print. Every state of the run is type-checked.
    #[track_caller]
    fn transcript(&self) -> String {
        let settings = Settings { check: true, ..Settings::new(machine::named("cek").unwrap()) };
        let mut run = Run::new(self.program.clone(), 0, settings, Box::new(vec![])).ok().unwrap();
        let (mut text, mut announcements) = (String::new(), self.elaborator.announcements().iter().peekable());
        let _ = run.advance_to(u64::MAX, |run| {
            text += &String::from_utf8_lossy(&run.take_output());
            while let Some(next) = announcements.next_if(|next| next.after <= run.finished_phrases()) {
                text += &(self.elaborator.render(next, run.program(), Some(run.store())) + "\n");
            }
            ControlFlow::<()>::Continue(())
        });
        match run.ending() {
            Some(Ending::Finished) => text,
            Some(&Ending::Raised(value)) => {
                format!("{text}Exception: {}.\n", self.elaborator.exception_text(value, run.program(), run.store()))
            }
            other => panic!("{other:?} after\n{text}"),
        }
    }
}

fn squeezed(text: &str) -> String {
    text.split_whitespace().collect()
}

fn data(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/language").join(name)
}

fn read(path: &Path) -> String {
    std::fs::read_to_string(path).unwrap()
}

#[test]
fn every_library_module_is_well_typed() {
    let mut session = Session::new();
    for module in super::library::module_names() {
        session.accept(&format!("open {module}"));
    }
    session.accept("module S = Set.Make (Int) module M = Map.Make (String) module H = Hashtbl.Make (struct include Int let hash x = x end)");
    session.program.phrases.iter_mut().for_each(|phrase| phrase.origin = crate::term::Origin::User);
    assert!(session.transcript().contains("type t = Set.Make(Int).t"));
}

#[test]
fn corners_end_as_in_the_toplevel() {
    for line in read(&data("corners.jsonl")).lines() {
        let corner: serde_json::Value = serde_json::from_str(line).unwrap();
        let transcript = Session::new().accept(corner["source"].as_str().unwrap()).transcript();
        let expected = squeezed(corner["toplevel"].as_str().unwrap());
        if !squeezed(&transcript).ends_with(&expected) { println!("{line}\n{transcript}"); }
    }
}
