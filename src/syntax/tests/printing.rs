//! What the printer writes.

use super::*;
use crate::syntax::tree::ExpressionKind as Kind;

#[test]
fn printing_then_parsing_gives_the_same_tree() {
    for notation in Notation::ALL {
        for seed in 0..if notation == Notation::OCaml { 1500 } else { 200 } {
            let tree = parsed(notation, generator::program(notation, seed));
            for (width, ascii) in [(None, false), (Some(24), true)] {
                let text = print::items(&tree, Style { notation, width, ascii }).text;
                assert_eq!(parsed(notation, &text), tree, "seed {seed}: {text}");
                assert!(if ascii { text.is_ascii() } else { !text.contains('\n') }, "{text}");
            }
        }
    }
}

#[test]
fn only_needed_parentheses_are_written() {
    for text in [
        "50 - (20 - 5) - 96 / (8 / 2) * (7 - 4)",
        "(a @ b) @ c @ d",
        "(1 :: [2]) :: [[3]]",
        "(true || false) && false || true",
        "f (-3) (Box (-3)) (-x) - -3 * -(3)",
        "2 * if a then b else c",
        "(if a then b else c) * 2",
        "a * (if b then c else d) + e",
        "if a then (if b then c) else d",
        "if a then (b; c) else (let x = 1 in d); e",
        "if a then (b; c) else d; e",
        "match a with A -> (match b with B -> 1) | C -> match c with D -> 2",
        "match a with A -> fun x -> x | (_ :: y) :: _ -> (0, -1) | Box (-3) -> 1",
        "[(fun x -> x); fun y -> y]",
        "!r.x + !(r.x) + - !r",
        "( * ) (f x).y M.(z)",
        "let f (x, y) ~k ?(d = 1) : (int -> int) list = [] in f",
    ] {
        assert_eq!(reprinted(Notation::OCaml, &format!("(({text}))")), text);
    }
}

#[test]
fn each_notation_is_printed_in_its_own_way() {
    for (notation, text) in [
        (Notation::MinMl, "fun f (n : int) : int is if n = 0 then 1 else n * f (n + ~1) fi end (3)"),
        (Notation::TFun, "Let(f, Fun(p, Int * Bool, App(Plus, Pair(Fst(p), 1))), App(f, Times))"),
        (Notation::Ncl, "let id = λb. b in let r = ref id in !r"),
        (
            Notation::SystemF,
            "let id = Λa. return λx : a. return x in let f = id<∀b. b -> b> in return succ(y)",
        ),
    ] {
        assert_eq!(reprinted(notation, text), text);
    }
}

#[test]
fn a_program_is_fitted_to_the_width() {
    let text = "\
type tree =
  | Leaf
  | Node of tree * int * tree
let rec insert key = function
  | Leaf -> Node (Leaf, key, Leaf)
  | Node (left, k, right) as node ->
      if key < k then
        Node (insert key left, k, right)
      else if key = k then node
      else
        Node (left, k, insert key right)
let numbers =
  [1000; 2000; 3000; 4000; 5000; 6000;
   7000; 8000]";
    assert_eq!(print::items(&ocaml(text), Style { width: Some(40), ..Style::default() }).text, text);
}

#[test]
fn a_mark_is_reported_and_changes_no_text() {
    let marked = |text| Expression::from(Kind::Marked(Box::new(expression(text))));
    let call = |function, argument: Expression| {
        Expression::from(Kind::Apply(Box::new(function), vec![argument.into()]))
    };
    for (tree, whole, inside) in [
        (call(expression("f \"«é»\""), marked("1 + 2")), "(f \"«é»\") (1 + 2)", "1 + 2"),
        (call(marked("f a"), expression("b")), "f a b", "f a"),
        (Kind::Cons(vec![expression("a")], Box::new(marked("b :: c"))).into(), "a :: b :: c", "b :: c"),
    ] {
        for width in [None, Some(6)] {
            let printed = print::expression(&tree, Style { width, ..Style::default() });
            let words = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
            assert_eq!(words(&printed.text), whole);
            assert_eq!(
                printed.marks.iter().map(|mark| words(&printed.text[mark.clone()])).collect::<Vec<_>>(),
                [inside]
            );
        }
    }
}
