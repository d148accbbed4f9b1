//! Generated programs: text with typed holes, which is all that a shrinker needs to know.

use std::rc::Rc;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    Int,
    Bool,
    Unit,
    Char,
    Float,
    String,
    /// A type variable of an enclosing polymorphic function.
    Variable(u32),
    Arrow(Rc<Shape>, Rc<Shape>),
    Pair(Rc<Shape>, Rc<Shape>),
    Of(Container, Rc<Shape>),
    /// Only in System F.
    Forall(u32, Rc<Shape>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Container {
    List,
    Option,
    Ref,
    Array,
    Tree,
    Record,
}

impl Shape {
    pub fn arrow(from: Shape, to: Shape) -> Shape {
        Shape::Arrow(from.into(), to.into())
    }

    pub fn of(container: Container, item: &Shape) -> Shape {
        Shape::Of(container, item.clone().into())
    }

    pub fn replace(&self, chosen: &[(u32, Shape)]) -> Shape {
        let part = |part: &Rc<Shape>| Rc::new(part.replace(chosen));
        match self {
            Shape::Variable(variable) => {
                chosen.iter().find(|(other, _)| other == variable).map_or(self, |(_, shape)| shape).clone()
            }
            Shape::Arrow(from, to) => Shape::Arrow(part(from), part(to)),
            Shape::Pair(first, second) => Shape::Pair(part(first), part(second)),
            Shape::Of(container, item) => Shape::Of(*container, part(item)),
            Shape::Forall(variable, body) => Shape::Forall(*variable, part(body)),
            _ => self.clone(),
        }
    }

    /// Whether some choice for the `general` variables makes it `goal`. It adds to `chosen`.
    pub fn fits(&self, goal: &Shape, general: &[u32], chosen: &mut Vec<(u32, Shape)>) -> bool {
        match (self, goal) {
            (Shape::Variable(variable), _) if general.contains(variable) => {
                match chosen.iter().find(|(other, _)| other == variable) {
                    Some((_, earlier)) => return earlier == goal,
                    None => chosen.push((*variable, goal.clone())),
                }
                true
            }
            (Shape::Arrow(a, b), Shape::Arrow(c, d)) | (Shape::Pair(a, b), Shape::Pair(c, d)) => {
                a.fits(c, general, chosen) && b.fits(d, general, chosen)
            }
            (Shape::Of(one, a), Shape::Of(other, b)) => one == other && a.fits(b, general, chosen),
            _ => self == goal,
        }
    }

    /// The shortest texts of this type, to shrink to.
    pub fn least(&self) -> Vec<String> {
        let first = |shape: &Shape| shape.least().into_iter().next();
        let only = match self {
            Shape::Int => return vec!["0".into(), "1".into()],
            Shape::Bool => return vec!["true".into(), "false".into()],
            Shape::Unit => Some("()".into()),
            Shape::Char => Some("'a'".into()),
            Shape::Float => Some("0.".into()),
            Shape::String => Some("\"\"".into()),
            Shape::Variable(_) | Shape::Forall(..) => None,
            Shape::Arrow(_, to) => first(to).map(|body| format!("(fun x -> {body})")),
            Shape::Pair(one, other) => {
                first(one).zip(first(other)).map(|(one, other)| format!("({one}, {other})"))
            }
            Shape::Of(Container::List, _) => Some("[]".into()),
            Shape::Of(Container::Option, _) => Some("None".into()),
            Shape::Of(Container::Array, _) => Some("[||]".into()),
            Shape::Of(Container::Tree, _) => Some("Leaf".into()),
            Shape::Of(Container::Ref, item) => first(item).map(|item| format!("(ref {item})")),
            Shape::Of(Container::Record, item) => {
                first(item).map(|item| format!("{{ item = {item}; count = 0 }}"))
            }
        };
        only.into_iter().collect()
    }
}

#[derive(Clone, Debug)]
pub(super) struct Sketch {
    /// `None` for a phrase, a case, or anything else that may simply be left out.
    pub shape: Option<Shape>,
    /// Each `$` stands for the next part.
    pub template: Rc<str>,
    pub parts: Vec<Sketch>,
}

impl Sketch {
    pub fn new(shape: &Shape, template: &str, parts: Vec<Sketch>) -> Sketch {
        Sketch { shape: Some(shape.clone()), template: template.into(), parts }
    }

    pub fn optional(template: &str, parts: Vec<Sketch>) -> Sketch {
        Sketch { shape: None, template: template.into(), parts }
    }

    pub fn text(&self) -> String {
        let mut text = String::new();
        self.write(&mut text);
        text
    }

    fn write(&self, text: &mut String) {
        let mut parts = self.parts.iter();
        for between in self.template.split('$') {
            text.push_str(between);
            parts.next().into_iter().for_each(|part| part.write(text));
        }
    }

    /// Itself and all inside it, each before its parts.
    pub fn all(&self) -> Vec<&Sketch> {
        std::iter::once(self).chain(self.parts.iter().flat_map(Sketch::all)).collect()
    }

    /// A copy in which number `index` of [`Sketch::all`] is `replacement`.
    pub fn with(&self, index: &mut usize, replacement: &Sketch) -> Sketch {
        let is_here = *index == 0;
        *index = index.wrapping_sub(1);
        if is_here {
            return replacement.clone();
        }
        let parts = self.parts.iter().map(|part| part.with(index, replacement)).collect();
        Sketch { shape: self.shape.clone(), template: self.template.clone(), parts }
    }
}
