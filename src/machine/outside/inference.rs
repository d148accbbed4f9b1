//! Typing an outside machine's state: its read-back must have the program's type, by
//! Hindley-Milner inference.

use super::{Expression, Variable};
use crate::source::deep;
use crate::term::{DataId, Type, TypeId, Types};

typing_rules! {
    paper {
        READ_BACK "read-back": ["s reads back as e", "⊢ e : t"] => "⊢ s : t",
            "A state has the type of the closed expression that it reads back as.";
    }
    extensions {}
}

/// A type under inference, whose parts are indices into `Inference::nodes`.
#[derive(Clone, Copy, PartialEq)]
enum Node {
    /// With the number of `let`s around the oldest binder that mentions it.
    Unknown(u32),
    Same(usize),
    /// A type of the program that has no parts here: `int`, `bool` or a type variable.
    Rigid(TypeId),
    Arrow(usize, usize),
    Pair(usize, usize),
}

/// The level of an unknown that a `let` has generalised.
const GENERAL: u32 = u32::MAX;

/// The part of an expression at which inference fails, and why.
pub(super) type Fault<'a> = (&'a Expression, &'static str);

#[derive(Default)]
struct Inference<'a> {
    nodes: Vec<Node>,
    scope: Vec<(&'a Variable, usize)>,
    level: u32,
}

pub(super) fn check<'a>(expression: &'a Expression, goal: TypeId, types: &Types) -> Result<(), Fault<'a>> {
    let mut inference = Inference::default();
    let goal = inference.import(goal, types);
    inference.check(expression, goal)
}

impl<'a> Inference<'a> {
    fn add(&mut self, node: Node) -> usize {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    fn unknown(&mut self) -> usize {
        self.add(Node::Unknown(self.level))
    }

    fn import(&mut self, ty: TypeId, types: &Types) -> usize {
        let node = deep(|| match &types[ty] {
            Type::Arrow(from, to) => Node::Arrow(self.import(*from, types), self.import(*to, types)),
            Type::Data(DataId::TUPLE, parts) if parts.len() == 2 => {
                Node::Pair(self.import(parts[0], types), self.import(parts[1], types))
            }
            _ => Node::Rigid(ty),
        });
        self.add(node)
    }

    fn find(&self, mut ty: usize) -> usize {
        while let Node::Same(other) = self.nodes[ty] {
            ty = other;
        }
        ty
    }

    /// The unknowns in a type.
    fn unknowns(&self, ty: usize) -> Vec<(usize, u32)> {
        let (mut found, mut pending) = (vec![], vec![ty]);
        while let Some(ty) = pending.pop().map(|ty| self.find(ty)) {
            match self.nodes[ty] {
                Node::Unknown(level) => found.push((ty, level)),
                Node::Arrow(one, other) | Node::Pair(one, other) => pending.extend([one, other]),
                _ => {}
            }
        }
        found
    }

    fn unify(&mut self, one: usize, other: usize) -> bool {
        let (one, other) = (self.find(one), self.find(other));
        match (self.nodes[one], self.nodes[other]) {
            (left, right) if one == other || (left == right && matches!(left, Node::Rigid(_))) => true,
            (Node::Unknown(level), _) => {
                let inside = self.unknowns(other);
                inside.iter().for_each(|&(unknown, own)| self.nodes[unknown] = Node::Unknown(own.min(level)));
                self.nodes[one] = Node::Same(other);
                inside.iter().all(|&(unknown, _)| unknown != one)
            }
            (_, Node::Unknown(_)) => self.unify(other, one),
            (Node::Arrow(a, b), Node::Arrow(c, d)) | (Node::Pair(a, b), Node::Pair(c, d)) => {
                deep(|| self.unify(a, c) && self.unify(b, d))
            }
            _ => false,
        }
    }

    fn instantiate(&mut self, ty: usize, fresh: &mut Vec<(usize, usize)>) -> usize {
        let ty = self.find(ty);
        let node = match self.nodes[ty] {
            Node::Unknown(GENERAL) => match fresh.iter().find(|(general, _)| *general == ty) {
                Some(&(_, instance)) => return instance,
                None => {
                    fresh.push((ty, self.nodes.len()));
                    Node::Unknown(self.level)
                }
            },
            Node::Arrow(from, to) => {
                deep(|| Node::Arrow(self.instantiate(from, fresh), self.instantiate(to, fresh)))
            }
            Node::Pair(first, second) => {
                deep(|| Node::Pair(self.instantiate(first, fresh), self.instantiate(second, fresh)))
            }
            _ => return ty,
        };
        self.add(node)
    }

    fn under(
        &mut self,
        bound: &[(&'a Variable, usize)],
        body: &'a Expression,
        goal: usize,
    ) -> Result<(), Fault<'a>> {
        self.scope.extend(bound);
        let verdict = self.check(body, goal);
        self.scope.truncate(self.scope.len() - bound.len());
        verdict
    }

    fn has(&mut self, expression: &'a Expression, node: Node) -> Result<(), Fault<'a>> {
        let goal = self.add(node);
        self.check(expression, goal)
    }

    fn check(&mut self, expression: &'a Expression, goal: usize) -> Result<(), Fault<'a>> {
        let (one, other) = (self.unknown(), self.unknown());
        let outside = match expression {
            Expression::Integer(_) => Node::Rigid(TypeId::INT),
            Expression::Boolean(_) => Node::Rigid(TypeId::BOOL),
            Expression::Operation(operator, ..) => {
                Node::Rigid(if matches!(operator.apply(0, 0), Expression::Integer(_)) {
                    TypeId::INT
                } else {
                    TypeId::BOOL
                })
            }
            Expression::Function(..) | Expression::Recursive(..) => Node::Arrow(one, other),
            Expression::Pair(..) => Node::Pair(one, other),
            Expression::Variable(variable) => {
                let &(_, ty) = self
                    .scope
                    .iter()
                    .rfind(|(bound, _)| *bound == variable)
                    .ok_or((expression, "{} is not bound"))?;
                Node::Same(self.instantiate(ty, &mut vec![]))
            }
            _ => Node::Same(goal),
        };
        let outside = self.add(outside);
        if !self.unify(outside, goal) {
            return Err((expression, "{} does not have the type that its place needs"));
        }
        deep(|| match expression {
            Expression::Function(x, body) => self.under(&[(x, one)], body, other),
            Expression::Recursive(f, x, body) => self.under(&[(f, goal), (x, one)], body, other),
            Expression::Apply(function, argument) => {
                self.has(function, Node::Arrow(one, goal)).and_then(|()| self.check(argument, one))
            }
            Expression::Let(x, bound, body) => self.check_let(x, bound, body, goal),
            Expression::If(test, yes, no) => {
                self.has(test, Node::Rigid(TypeId::BOOL))?;
                [yes, no].into_iter().try_for_each(|branch| self.check(branch, goal))
            }
            Expression::Operation(_, left, right) => {
                [left, right].into_iter().try_for_each(|side| self.has(side, Node::Rigid(TypeId::INT)))
            }
            Expression::Pair(first, second) => {
                self.check(first, one).and_then(|()| self.check(second, other))
            }
            Expression::First(pair) => self.has(pair, Node::Pair(goal, other)),
            Expression::Second(pair) => self.has(pair, Node::Pair(one, goal)),
            Expression::Integer(_) | Expression::Boolean(_) | Expression::Variable(_) => Ok(()),
        })
    }

    /// The language is pure, so every `let` generalises.
    fn check_let(
        &mut self,
        x: &'a Variable,
        bound: &'a Expression,
        body: &'a Expression,
        goal: usize,
    ) -> Result<(), Fault<'a>> {
        self.level += 1;
        let ty = self.unknown();
        self.check(bound, ty)?;
        self.level -= 1;
        for (unknown, level) in self.unknowns(ty) {
            self.nodes[unknown] = Node::Unknown(if level > self.level { GENERAL } else { level });
        }
        self.under(&[(x, ty)], body, goal)
    }
}
