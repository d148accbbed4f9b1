//! Nesting has a limit, and length has none that a program meets.

use super::*;
use crate::syntax::tree::{ExpressionKind, Identifier};

#[test]
fn nesting_is_accepted_up_to_the_limit_and_refused_past_it() {
    let nest =
        |opener: &str, closer: &str, depth| format!("{}x{}", opener.repeat(depth), closer.repeat(depth));
    assert_eq!(ocaml(nest("(", ")", 10_000)), ocaml("x"));
    for (notation, start, opener, closer) in [
        (Notation::OCaml, "", "[", "]"),
        (Notation::OCaml, "", "fun x -> ", ""),
        (Notation::OCaml, "", "let x = ", " in x"),
        (Notation::OCaml, "", "if ", " then x"),
        (Notation::OCaml, "", "- ", ""),
        (Notation::OCaml, "", "", ".x"),
        (Notation::OCaml, "function ", "Some ", ""),
        (Notation::OCaml, "type t = ", "", " list"),
        (Notation::OCaml, "type t = ", "x -> ", ""),
        (Notation::OCaml, "", "include struct ", " end"),
        (Notation::MinMl, "", "plus(1, ", ")"),
        (Notation::TFun, "", "Fst ", ""),
        (Notation::SystemF, "", "Λa. ", ""),
    ] {
        let error =
            attempt(notation, (start.to_owned() + &nest(opener, closer, 10_002)).as_bytes()).1.unwrap_err();
        assert!(error.message.contains("nested more than 10,000"), "{opener}{closer}: {}", error.message);
    }
}

#[test]
fn length_is_not_nesting() {
    for (start, repeated, end) in [
        ("[", "1; ", "1]"),
        ("", "1 :: ", "[]"),
        ("", "f x; ", "()"),
        ("", "1 + ", "1"),
        ("", "a ^ ", "a"),
        ("", "let x = 1 in ", "x"),
        ("", "let x = 1 in x; ", "x"),
        ("", "if a then b else ", "c"),
        ("", "let x = 1 ", "let y = 2"),
        ("function ", "1 | ", "2 -> 3"),
    ] {
        let text = format!("{start}{}{end}", repeated.repeat(11_000));
        assert!(reprinted(Notation::OCaml, &text) == text, "{repeated}");
    }
}

#[test]
fn a_deep_state_prints_in_linear_space() {
    let mut state = ExpressionKind::Marked(Box::new(expression("f 0"))).into();
    for _ in 0..20_000 {
        let (operator, left) = (Identifier::new("+"), Box::new(expression("1")));
        state = Expression::from(ExpressionKind::Infix { operator, left, right: Box::new(state) });
    }
    let printed = print::expression(&state.clone(), Style { width: Some(80), ..Style::default() });
    assert!(printed.text.len() < 20_000 * 8, "{} bytes", printed.text.len());
    assert_eq!(printed.text[printed.marks[0].clone()].split_whitespace().collect::<Vec<_>>(), ["f", "0"]);
}

#[test]
fn a_long_line_is_cut_around_the_error() {
    let text = format!("let x = [{}) {}", "\"é\"; ".repeat(5_000), "2; ".repeat(5_000));
    let (sources, result) = attempt(Notation::OCaml, text.as_bytes());
    let report = result.unwrap_err().render(&sources, false);
    assert!(report.contains("a.ml:1:25010") && report.contains("; ) 2;"), "{report}");
    assert!(report.lines().all(|line| line.chars().count() < 240), "{report}");
}
