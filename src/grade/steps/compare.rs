//! Whether a written step is the same term as ours, with the same cells and local functions.

use std::cmp::Ordering;

use rustc_hash::{FxHashMap, FxHashSet};

use super::shape::{HOLE, Head, Node, Shape};
use super::synonyms::Synonyms;
use crate::grade::mistake::Difference;
use crate::source::deep;
use crate::syntax::tree::Constant;

/// What follows a `where`: a cell and its contents, or a local function.
pub(super) struct Note {
    pub line: usize,
    pub name: String,
    pub value: Shape,
}

pub(super) struct Term {
    pub shape: Shape,
    pub notes: Vec<Note>,
}

impl Term {
    fn note(&self, name: &str) -> Option<&Note> {
        self.notes.iter().find(|note| note.name == name)
    }

    pub fn has_elision(&self) -> bool {
        self.shape.has_elision(0) || self.notes.iter().any(|note| note.value.has_elision(0))
    }
}

/// What earlier lines have called our cells and local functions.
#[derive(Default)]
pub(super) struct Names {
    theirs: FxHashMap<String, String>,
    ours: FxHashMap<String, String>,
}

impl Names {
    pub fn learn(&mut self, pairs: Vec<(String, String)>) {
        for (ours, theirs) in pairs {
            self.theirs.insert(ours.clone(), theirs.clone());
            self.ours.insert(theirs, ours);
        }
    }
}

pub(super) struct Mismatch {
    pub difference: Box<Difference>,
    /// If it is at a `...`: whether we show less there than they do, or more.
    pub room: Option<Ordering>,
}

/// A node of a shape.
type At<'a> = (&'a Shape, usize);

pub(super) struct Comparison<'a> {
    pub ours: &'a Term,
    pub theirs: &'a Term,
    pub names: &'a Names,
    /// The program's top-level names, which nobody may change.
    pub globals: &'a FxHashSet<String>,
    pub synonyms: &'a Synonyms,
    /// The function that they last defined under a name.
    pub definition: &'a dyn Fn(&str) -> Option<&'a Shape>,
    /// Whether a number may stand for arithmetic that we have yet to do.
    pub allows_arithmetic: bool,
    /// Our name and theirs for each cell and local function so far, and their names that we have none for.
    pub pairs: Vec<(String, String)>,
    pub unfolded: Vec<&'a str>,
    pub progress: usize,
}

impl<'a> Comparison<'a> {
    /// Gives the pairs of names.
    pub fn compare(mut self) -> Result<Vec<(String, String)>, Mismatch> {
        self.same((&self.ours.shape, 0), (&self.theirs.shape, 0))?;
        // What a name means may come out only in another note.
        let mut left: Vec<_> = self.theirs.notes.iter().collect();
        while !left.is_empty() {
            let note =
                left.remove(left.iter().position(|note| self.our_name(&note.name).is_some()).unwrap_or(0));
            self.check(note).map_err(|mut mismatch| {
                mismatch.difference.part =
                    if note.value.is_function() { "definition" } else { "store" }.into();
                mismatch.difference.line = Some(note.line);
                mismatch
            })?;
        }
        Ok(self.pairs)
    }

    fn our_name(&self, theirs: &str) -> Option<&String> {
        self.pairs.iter().find(|(_, other)| other == theirs).map(|(ours, _)| ours)
    }

    fn check(&mut self, note: &'a Note) -> Result<(), Mismatch> {
        let earlier = self.names.ours.get(&note.name);
        let name = self.our_name(&note.name).or(earlier).unwrap_or(&note.name).clone();
        match self.ours.note(&name) {
            Some(ours) if self.pair(&name, &note.name) => self.same((&ours.value, 0), (&note.value, 0)),
            // What the expression can no longer reach is no part of the state.
            None if earlier.is_some() || self.unfolded.contains(&&note.name[..]) => Ok(()),
            _ => {
                let names: Vec<_> = self.ours.notes.iter().map(|note| &note.name[..]).collect();
                let expected = if names.is_empty() { "no `where`".into() } else { names.join(", ") };
                let difference = Difference {
                    expected,
                    found: note.name.clone(),
                    progress: self.progress,
                    ..Difference::default()
                };
                Err(Mismatch { difference: difference.into(), room: None })
            }
        }
    }

    /// Takes `theirs` for our name `ours`, if it can be.
    fn pair(&mut self, ours: &str, theirs: &str) -> bool {
        if let Some((one, other)) = self.pairs.iter().find(|(one, other)| one == ours || other == theirs) {
            return one == ours && other == theirs;
        }
        let has_note = self.ours.note(ours).is_some();
        let is_free = || !self.names.ours.contains_key(theirs) && self.ours.note(theirs).is_none();
        let may_differ = || match self.names.theirs.get(ours) {
            _ if self.globals.contains(ours) || self.globals.contains(theirs) || !has_note => false,
            _ if self.theirs.note(theirs).is_some() || self.is_defined_alike(ours, theirs) => true,
            Some(earlier) => earlier == theirs,
            None => is_free(),
        };
        let is_fit = ours == theirs || may_differ();
        if is_fit && has_note {
            self.pairs.push((ours.into(), theirs.into()));
        }
        is_fit
    }

    /// Whether they last gave the name `theirs` to our function `ours`. Two closures of one function
    /// may trade names from one of our states to the next, and an answer need not follow that.
    fn is_defined_alike(&self, ours: &str, theirs: &str) -> bool {
        let (Some(note), Some(definition)) = (self.ours.note(ours), (self.definition)(theirs)) else {
            return false;
        };
        let is_alike = |(one, other): (&Node, &Node)| {
            let is_itself = matches!((&one.head, &other.head), (Head::Free(one), Head::Free(other)) if one == ours && other == theirs);
            one.end == other.end && (one.head == other.head || is_itself)
        };
        note.value.nodes.iter().zip(&definition.nodes).all(is_alike)
    }

    fn same(&mut self, ours: At<'a>, theirs: At<'a>) -> Result<(), Mismatch> {
        let last_child = |(shape, node): At<'a>| (shape, shape.children(node).last().unwrap_or(node));
        let (one, other) = (&ours.0.nodes[ours.1].head, &theirs.0.nodes[theirs.1].head);
        self.progress += 1;
        let is_same = match (one, other) {
            (Head::Free(one), Head::Free(other)) => self.synonyms.has(one, other) || self.pair(one, other),
            (Head::Word(one), Head::Word(other)) if one != other => self.synonyms.has(one, other),
            // On a keyboard, the hole is `_` or `[]`.
            (Head::Free(name), Head::Word(word)) if name == HOLE => word == "_",
            (Head::Free(name), Head::Form("list")) if name == HOLE => {
                theirs.0.children(theirs.1).next().is_none()
            }
            _ if one == other => return self.same_children(ours, theirs),
            // Types may be written or left out.
            (Head::Annotation, _) => return deep(|| self.same(last_child(ours), theirs)),
            (_, Head::Annotation) => return deep(|| self.same(ours, last_child(theirs))),
            // A local function may go by its name or be written out. So may a cell that is the result.
            (Head::Free(name), Head::Form(_)) => {
                let is_result = ours.1 == 0 && std::ptr::eq(ours.0, &self.ours.shape);
                match self.ours.note(name).filter(|note| is_result || note.value.is_function()) {
                    Some(note) => return self.same((&note.value, 0), theirs),
                    None => false,
                }
            }
            (Head::Form(_), Head::Free(name)) => {
                match (self.definition)(name).filter(|_| !self.globals.contains(name)) {
                    Some(function) => {
                        self.unfolded.push(name);
                        return self.same(ours, (function, 0));
                    }
                    None => false,
                }
            }
            (_, Head::Constant(Constant::Integer(number))) => {
                self.allows_arithmetic && value(ours) == Some(*number)
            }
            _ => false,
        };
        if is_same { Ok(()) } else { Err(self.mismatch(ours, theirs)) }
    }

    fn same_children(&mut self, ours: At<'a>, theirs: At<'a>) -> Result<(), Mismatch> {
        let (mut ones, mut others) = (ours.0.children(ours.1), theirs.0.children(theirs.1));
        loop {
            match (ones.next(), others.next()) {
                (None, None) => return Ok(()),
                (Some(one), Some(other)) => {
                    deep(|| self.same((ours.0, one), (theirs.0, other))).map_err(|inner| {
                        // Strings and records are cut short in the middle of a node.
                        let is_near = ours.0.subtree(one).len().min(theirs.0.subtree(other).len()) == 1
                            && inner.room.is_none();
                        let has_dots = |(shape, node): At| {
                            shape.children(node).any(|child| shape.nodes[child].head == Head::Elision)
                        };
                        let room =
                            (is_near && (has_dots(ours) || has_dots(theirs))).then(|| room(ours, theirs));
                        Mismatch { room: inner.room.or(room), ..inner }
                    })?
                }
                _ => return Err(self.mismatch(ours, theirs)),
            }
        }
    }

    fn mismatch(&self, ours: At, theirs: At) -> Mismatch {
        let has_dots =
            |(shape, node): At| shape.subtree(node).iter().take(4).any(|node| node.head == Head::Elision);
        let difference = Difference {
            part: "expression".into(),
            expected: ours.0.excerpt(ours.1),
            found: theirs.0.excerpt(theirs.1),
            progress: self.progress,
            ..Difference::default()
        };
        Mismatch {
            difference: difference.into(),
            room: (has_dots(ours) || has_dots(theirs)).then(|| room(ours, theirs)),
        }
    }
}

fn room(ours: At, theirs: At) -> Ordering {
    let size = |(shape, node): At| {
        let sizes = shape.subtree(node).iter().map(|node| match &node.head {
            Head::Constant(Constant::String(text)) => 3 + 3 * text.len(),
            Head::Elision => 0,
            _ => 3,
        });
        sizes.sum::<usize>()
    };
    size(ours).cmp(&size(theirs))
}

/// Of arithmetic on integers.
fn value((shape, node): At) -> Option<i64> {
    if let Head::Constant(Constant::Integer(number)) = shape.nodes[node].head {
        return Some(number);
    }
    let children: Vec<_> = shape.children(node).take(4).collect();
    let (Head::Form("apply"), &[operator, left, right]) = (&shape.nodes[node].head, &children[..]) else {
        return None;
    };
    let Head::Free(operator) = &shape.nodes[operator].head else { return None };
    let operation = match &operator[..] {
        "+" => i64::checked_add,
        "-" => i64::checked_sub,
        "*" => i64::checked_mul,
        "/" => i64::checked_div,
        "mod" => i64::checked_rem,
        _ => return None,
    };
    deep(|| operation(value((shape, left))?, value((shape, right))?))
}
