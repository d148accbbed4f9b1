//! The library's collections in a step: their contents, rather than their
//! trees and links.

use super::operations::ellipsis;
use super::{Writer, apply, variable};
use crate::decompile::{Container, Items};
use crate::runtime::Value;
use crate::source::Span;
use crate::syntax::tree::{Constant, Expression, ExpressionKind as Kind, Path};
use crate::term::{ConstructorId, Operator, Term, TermId};

impl Writer<'_, '_> {
    /// `Queue [1; 2]`, `Hashtbl [(2, "b"); (1, "a")]`, `Buffer "ab"`
    pub(super) fn container(&mut self, value: Value) -> Option<Expression> {
        let most = self.state.presentation.hides_library().then(|| self.most_items().max(24) + 1)?;
        let Container { module, items, has_more } = self.state.container(value, most)?;
        self.spend(module.len() + 1);
        let items: Vec<_> = match items {
            Items::Text(text) => {
                let text = self.constant(Constant::String(text.into()));
                return Some(Kind::Construct(Path::new(module), Some(text.into())).into());
            }
            Items::Elements(elements) => {
                elements.into_iter().map(|item| self.state.quote.value(item)).collect()
            }
            Items::Bindings(bindings) => (bindings.into_iter())
                .map(|(key, value)| {
                    self.state.operation(Operator::Construct(ConstructorId::TUPLE), &[key, value])
                })
                .collect(),
        };
        let mut written = self.items(&items);
        if has_more && written.last() != Some(&ellipsis()) {
            written.push(ellipsis());
        }
        Some(Kind::Construct(Path::new(module), Some(Box::new(Kind::List(written).into()))).into())
    }

    /// `None` unless the constructor is a search tree's, and the tree's shape is known.
    pub(super) fn collection(&mut self, constructor: ConstructorId, fields: &[TermId]) -> Option<Expression> {
        if !self.program[constructor].name.starts_with("Search_tree.") {
            return None;
        }
        let entries = self.entries(fields)?;
        if entries.is_empty() {
            return Some(Kind::Verbatim("<empty>".into()).into());
        }
        let is_set = matches!(self.state.taken_apart(entries[0][1]), Some((ConstructorId::UNIT, _)));
        let pair = |operands: [TermId; 2]| Term::Operation {
            operator: Operator::Construct(ConstructorId::TUPLE),
            operands: operands.into(),
        };
        let item = |entry: [TermId; 2]| {
            if is_set { entry[0] } else { self.state.quote.add(pair(entry), Span::NOWHERE) }
        };
        let items: Vec<_> = entries.into_iter().map(item).collect();
        let maker = if is_set { "Set.of_list" } else { "Map.of_list" };
        self.spend(maker.len());
        Some(apply(variable(maker), vec![Kind::List(self.items(&items)).into()]))
    }

    /// The keys and values of the tree with these fields, in order, and no more than can be shown.
    fn entries(&mut self, fields: &[TermId]) -> Option<Vec<[TermId; 2]>> {
        let (mut fields, mut above, mut entries, most) = (fields.to_vec(), vec![], vec![], self.most_items());
        while entries.len() < most {
            let next = match fields[..] {
                [left, key, value, right, _] => {
                    above.push(([key, value], right));
                    left
                }
                [] => {
                    let Some((entry, right)) = above.pop() else { break };
                    entries.push(entry);
                    right
                }
                _ => return None,
            };
            fields = self.state.taken_apart(next)?.1;
        }
        Some(entries)
    }
}
