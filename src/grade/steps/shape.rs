//! A term with its spelling taken away, so that two texts of one term have one shape.
//!
//! ```text
//! fun x y -> x :: [y]                   fun(binder, binder, list(#1, #0))
//! fun a -> (fun b -> [a; b])            the same
//! ```
//!
//! A bound variable is the number of binders between it and its own, as in de Bruijn's "Lambda
//! calculus notation with nameless dummies". An operator is a function, and fields are sorted.

use std::ops::Range;

use super::builder::Builder;
use crate::grade::tokens::{excerpt, literal, tokens};
use crate::source::{Sources, Span};
use crate::syntax::tree::{Constant, Expression, ExpressionKind as Kind, PatternKind};
use crate::syntax::{Notation, parse_search_pattern};

/// What is parsed in the place of `...`.
pub(super) const ELISION: &str = "___";
/// And in the place of a continuation's `□`.
pub(super) const HOLE: &str = "_hole_";

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Head {
    /// A construct, such as `if`.
    Form(&'static str),
    /// A constructor, a field or a label.
    Word(String),
    Constant(Constant),
    Bound(usize),
    Free(String),
    /// `...`, for what did not fit.
    Elision,
    /// Its children are a type and what has that type.
    Annotation,
}

#[derive(Clone, Debug)]
pub(super) struct Node {
    pub head: Head,
    /// The index of the first node after its descendants.
    pub end: usize,
    pub range: Range<usize>,
}

/// The nodes of a tree in pre-order, so that nothing about it is recursive.
#[derive(Clone, Debug)]
pub(super) struct Shape {
    pub nodes: Vec<Node>,
    pub text: String,
}

impl Shape {
    /// Of a state, which is an expression or a top-level `let`. The error is the parser's.
    pub fn parse(text: &str, notation: Notation) -> Result<Shape, String> {
        let text = typed(text);
        let mut builder = Builder::default();
        match parse(&text, notation) {
            Ok(expression) => builder.expression(&expression),
            Err(error) => {
                let whole =
                    text.starts_with("let").then(|| parse(&format!("{text} in _"), notation).ok()).flatten();
                let Some(Kind::Let(group, _)) = whole.as_ref().map(|whole| &whole.kind) else {
                    return Err(error);
                };
                if let [only] = &group.bindings[..]
                    && names_nothing(&only.pattern.kind)
                {
                    builder.expression(&only.value);
                    return Ok(Shape { nodes: builder.nodes, text });
                }
                builder.is_top_level = true;
                builder.node(Head::Form("definition"), Span::NOWHERE, |this| {
                    this.bindings(group.bindings.iter(), true)
                });
            }
        }
        Ok(Shape { nodes: builder.nodes, text })
    }

    /// Of what follows the name in a note: `= ref 1`, or `x y = x + y`.
    pub fn of_note(rest: &str, notation: Notation) -> Result<Shape, String> {
        if let Some(value) = rest.strip_prefix(['=', '↦']) {
            return Shape::parse(value.trim_start(), notation);
        }
        let (text, mut builder) = (typed(&format!("let f {rest} in _")), Builder::default());
        let whole = parse(&text, notation)?;
        let Kind::Let(group, _) = &whole.kind else { return Err("it defines nothing".into()) };
        builder.expression(&group.bindings[0].value);
        Ok(Shape { nodes: builder.nodes, text })
    }

    /// For text that no parser takes, as when a record is cut short.
    pub fn of_tokens(text: &str) -> Shape {
        let (text, mut builder) = (typed(text), Builder::default());
        builder.node(Head::Form("tokens"), Span::NOWHERE, |this| {
            for token in tokens(&text) {
                let head = if token.is(ELISION) {
                    Head::Elision
                } else {
                    Head::Word(String::from_utf8_lossy(&token.key).into())
                };
                this.nodes.push(Node {
                    head,
                    end: this.nodes.len() + 1,
                    range: token.range.start..text.len(),
                });
            }
        });
        Shape { nodes: builder.nodes, text }
    }

    pub fn children(&self, node: usize) -> impl Iterator<Item = usize> {
        let is_inside = move |&child: &usize| child < self.nodes[node].end;
        std::iter::successors(Some(node + 1).filter(is_inside), move |&child| {
            Some(self.nodes[child].end).filter(is_inside)
        })
    }

    pub fn subtree(&self, node: usize) -> &[Node] {
        &self.nodes[node..self.nodes[node].end]
    }

    pub fn is_same(&self, other: &Shape) -> bool {
        self.nodes
            .iter()
            .map(|node| (&node.head, node.end))
            .eq(other.nodes.iter().map(|node| (&node.head, node.end)))
    }

    pub fn has_elision(&self, node: usize) -> bool {
        self.subtree(node).iter().any(|node| node.head == Head::Elision)
    }

    pub fn is_function(&self) -> bool {
        matches!(self.nodes[0].head, Head::Form("fun" | "recursive"))
    }

    /// Whether it is a top-level `let` of a function, which has no steps.
    pub fn defines_function(&self) -> bool {
        let value = self.children(0).last().filter(|_| self.nodes[0].head == Head::Form("definition"));
        value.is_some_and(|value| self.nodes[value].head == Head::Form("fun"))
    }

    /// Whether it is a deep state that is shown only around its redex.
    pub fn is_excerpt(&self) -> bool {
        self.text.starts_with(ELISION)
    }

    /// The text of a node, for a message.
    pub fn excerpt(&self, node: usize) -> String {
        let text = self.text.get(self.nodes[node].range.clone()).filter(|text| !text.is_empty());
        excerpt(text.unwrap_or(&self.text))
            .replace(ELISION, "...")
            .replace(HOLE, "□")
            .replace("_resumed_", "<resumed>")
    }
}

/// `let _ =` and `let () =` may be written or left out. Stored answers have `let arg1 =` for the first.
fn names_nothing(pattern: &PatternKind) -> bool {
    match pattern {
        PatternKind::Variable(name) => {
            name.strip_prefix("arg").is_some_and(|number| number.parse::<u32>().is_ok())
        }
        other => matches!(other, PatternKind::Any | PatternKind::Constant(Constant::Unit)),
    }
}

/// The text with what stands for a part that is not shown as names, and symbols as OCaml has them.
fn typed(text: &str) -> String {
    const SPELLINGS: [(&str, &str); 16] = [
        ("...", ELISION),
        ("<fun>", "_fun_"),
        ("<abstr>", "_abstr_"),
        ("<lazy>", "_lazy_"),
        ("<empty>", "_empty_"),
        ("<cycle>", "_cycle_"),
        ("<resumed>", "_resumed_"),
        ("□", HOLE),
        ("[.]", HOLE),
        ("[·]", HOLE),
        ("→", "->"),
        ("←", "<-"),
        ("×", "*"),
        ("≤", "<="),
        ("≥", ">="),
        ("≠", "<>"),
    ];
    let (mut typed, mut rest) = (String::new(), text.trim().trim_end_matches(";;"));
    while let Some(first) = rest.chars().next() {
        let spelling = ".<□[→←×≤≥≠"
            .contains(first)
            .then(|| SPELLINGS.iter().find(|(symbol, _)| rest.starts_with(symbol)));
        let (old, new) = spelling.flatten().copied().unwrap_or_else(|| {
            let same = &rest[..literal(rest).map_or(first.len_utf8(), |(length, _)| length)];
            (same, same)
        });
        typed += new;
        rest = &rest[old.len()..];
    }
    typed
}

fn parse(text: &str, notation: Notation) -> Result<Expression, String> {
    let mut sources = Sources::default();
    let file = sources.add("step", text);
    parse_search_pattern(&sources, file, notation).map_err(|error| error.message.clone())
}
