//! Tests of the parsers and the printer together.

mod errors;
mod generator;
mod grammar;
mod limits;
mod printing;

use super::print::{self, Style};
use super::tree::{Expression, Item, ItemKind};
use super::{Notation, parse};
use crate::source::{Diagnostic, Sources};

fn attempt(notation: Notation, bytes: &[u8]) -> (Sources, Result<Vec<Item>, Diagnostic>) {
    let mut sources = Sources::default();
    let file = sources.add_bytes(format!("a.{}", notation.extension()), bytes);
    let result = file.and_then(|file| parse(&sources, file, notation));
    (sources, result)
}

fn parsed(notation: Notation, text: impl AsRef<[u8]>) -> Vec<Item> {
    let (sources, result) = attempt(notation, text.as_ref());
    result.unwrap_or_else(|error| panic!("{}", error.render(&sources, false)))
}

fn ocaml(text: impl AsRef<[u8]>) -> Vec<Item> {
    parsed(Notation::OCaml, text)
}

fn expression(text: impl AsRef<[u8]>) -> Expression {
    match ocaml(text).remove(0).kind {
        ItemKind::Expression(expression) => expression,
        other => panic!("not an expression: {other:?}"),
    }
}

fn refusal(text: impl AsRef<[u8]>) -> Diagnostic {
    match attempt(Notation::OCaml, text.as_ref()).1 {
        Ok(_) => panic!("accepted: {}", String::from_utf8_lossy(text.as_ref())),
        Err(error) => error,
    }
}

fn reprinted(notation: Notation, text: &str) -> String {
    print::items(&parsed(notation, text), Style { notation, ..Style::default() }).text
}
