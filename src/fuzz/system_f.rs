//! Generating full System F, whose type abstractions and applications OCaml cannot write.

use fastrand::Rng;

use super::sketch::{Shape, Sketch};

struct Generator<'a> {
    random: &'a mut Rng,
    scope: Vec<(String, Shape)>,
    /// The type variables in scope. A function's first parameter gives each a value.
    variables: Vec<u32>,
    counter: u32,
}

pub(super) fn program(random: &mut Rng) -> Sketch {
    let size = random.usize(4..40);
    Generator { random, scope: vec![], variables: vec![], counter: 0 }.term(&Shape::Int, size)
}

fn spell(shape: &Shape) -> String {
    match shape {
        Shape::Bool => "bool".into(),
        Shape::Variable(variable) => format!("a{variable}"),
        Shape::Arrow(from, to) => format!("({} -> {})", spell(from), spell(to)),
        Shape::Forall(variable, body) => format!("(forall a{variable}. {})", spell(body)),
        _ => "int".into(),
    }
}

impl Generator<'_> {
    fn fresh(&mut self) -> u32 {
        self.counter += 1;
        self.counter
    }

    fn shape(&mut self, depth: u32) -> Shape {
        match self.random.u8(..if depth == 0 { 5 } else { 9 }) {
            0 => Shape::Bool,
            1..=3 if !self.variables.is_empty() => {
                Shape::Variable(self.variables[self.random.usize(..self.variables.len())])
            }
            5 | 6 => Shape::arrow(self.shape(depth - 1), self.shape(depth - 1)),
            7 | 8 => {
                let variable = self.fresh();
                self.variables.push(variable);
                let result = self.shape(depth - 1);
                self.variables.pop();
                Shape::Forall(variable, Shape::arrow(Shape::Variable(variable), result).into())
            }
            _ => Shape::Int,
        }
    }

    fn under(&mut self, shape: &Shape, goal: &Shape, size: usize) -> (String, Sketch) {
        let name = format!("x{}", self.fresh());
        self.scope.push((name.clone(), shape.clone()));
        let body = self.term(goal, size);
        self.scope.pop();
        (name, body)
    }

    fn term(&mut self, goal: &Shape, size: usize) -> Sketch {
        let known: Vec<_> =
            self.scope.iter().filter(|(_, shape)| shape == goal).map(|(name, _)| name.clone()).collect();
        match (self.random.u8(..8), goal) {
            (0..=4, _) if size > 1 => {
                let (shape, bound) = self.elimination(size / 3).unwrap_or_else(|| {
                    let shape = self.shape(2);
                    (shape.clone(), self.term(&shape, size / 3))
                });
                let (name, body) = self.under(&shape, goal, size - size / 3 - 1);
                Sketch::new(goal, &format!("(let {name} = $ in $)"), vec![bound, body])
            }
            (0..=6, _) | (_, Shape::Variable(_)) if !known.is_empty() => {
                let index = self.random.usize(..known.len()).max(self.random.usize(..known.len()));
                Sketch::new(goal, &known[index], vec![])
            }
            (_, Shape::Arrow(from, to)) => {
                let (name, body) = self.under(from, to, size.saturating_sub(1));
                Sketch::new(goal, &format!("(\\{name} : {}. $)", spell(from)), vec![body])
            }
            (_, Shape::Forall(bound, body)) => {
                let variable = self.fresh();
                self.variables.push(variable);
                let Shape::Arrow(from, to) = body.replace(&[(*bound, Shape::Variable(variable))]) else {
                    unreachable!("see `shape`")
                };
                let (name, body) = self.under(&from, &to, size.saturating_sub(1));
                self.variables.pop();
                Sketch::new(goal, &format!("(/\\a{variable}. \\{name} : a{variable}. $)"), vec![body])
            }
            (_, Shape::Bool) if size > 0 => {
                Sketch::new(goal, "iszero($)", vec![self.term(&Shape::Int, size - 1)])
            }
            (_, Shape::Bool) => Sketch::new(goal, "true", vec![]),
            _ if size > 0 => Sketch::new(goal, "succ($)", vec![self.term(goal, size - 1)]),
            _ => Sketch::new(goal, &self.random.u8(..10).to_string(), vec![]),
        }
    }

    /// A call or an instantiation of something in scope, with its type.
    fn elimination(&mut self, size: usize) -> Option<(Shape, Sketch)> {
        let usable =
            self.scope.iter().filter(|(_, shape)| matches!(shape, Shape::Arrow(..) | Shape::Forall(..)));
        let (name, shape) = usable.rev().nth(self.random.usize(..3) / 2)?.clone();
        let (result, template, parts) = match shape {
            _ if self.random.u8(..5) == 0 => return None,
            Shape::Arrow(from, to) => ((*to).clone(), format!("{name}($)"), vec![self.term(&from, size)]),
            Shape::Forall(variable, body) => {
                let argument = self.shape(1);
                (
                    body.replace(&[(variable, argument.clone())]),
                    format!("{name}<{}>", spell(&argument)),
                    vec![],
                )
            }
            _ => return None,
        };
        Some((result.clone(), Sketch::new(&result, &template, parts)))
    }
}
