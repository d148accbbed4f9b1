//! Coverage-guided fuzzing of one parser, and on through inference. `NOTATION` says which.

#![no_main]

use std::sync::LazyLock;

use landin::{Notation, Program};

static NOTATION: LazyLock<Notation> = LazyLock::new(|| match std::env::var("NOTATION").as_deref() {
    Ok("minml") => Notation::MinMl,
    Ok("tfun") => Notation::TFun,
    Ok("ncl") => Notation::Ncl,
    Ok("sysf") => Notation::SystemF,
    _ => Notation::OCaml,
});

// A refusal is rendered too, so that a span in the wrong place shows as a panic.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| drop(Program::load(&String::from_utf8_lossy(bytes), *NOTATION)));
