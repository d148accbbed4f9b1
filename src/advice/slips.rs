//! Slips whose error shows up somewhere else, or in other words.
//!
//! After `let l = [1, 2, 3]`, it is `sum l` that fails, with "expected `int`, found `int * int * int`".
//! A guess at the cause comes with a repair, here `[1; 2; 3]`. The front end tries the repair, and
//! offers the guess only if the error is then gone.

use std::ops::Range;

use crate::source::{Diagnostic, Span};
use crate::syntax::Words;

/// How many places are tried for one kind of slip, the nearest to the error first.
const NEAREST: usize = 3;

#[derive(Default)]
pub(crate) struct Slip {
    /// What to put in place of what, from left to right. A slip without any needs no trial.
    pub edits: Vec<(Range<usize>, &'static str)>,
    /// Where the slip is, if not at the error, and what to say there.
    place: Option<(Range<usize>, &'static str)>,
    hint: String,
}

impl Slip {
    fn new(hint: impl Into<String>) -> Slip {
        Slip { hint: hint.into(), ..Slip::default() }
    }

    fn at(self, place: Range<usize>, label: &'static str) -> Slip {
        Slip { place: Some((place, label)), ..self }
    }

    fn replacing(mut self, place: Range<usize>, text: &'static str) -> Slip {
        self.edits.push((place, text));
        self
    }

    fn inserting(self, offset: usize, text: &'static str) -> Slip {
        self.replacing(offset..offset, text)
    }

    pub fn repaired(&self, text: &str) -> String {
        let mut text = text.to_owned();
        self.edits.iter().rev().for_each(|(place, new)| text.replace_range(place.clone(), new));
        text
    }

    /// `error`, with this as its only advice.
    pub fn explain(self, mut error: Diagnostic) -> Diagnostic {
        error.hints = vec![self.hint];
        if let Some((place, label)) = self.place {
            let span = Span { file: error.span.file, start: place.start as u32, end: place.end as u32 };
            error.related = vec![(span, label.into())];
        }
        error
    }
}

/// The slips in `text` that may have caused `error`, the likeliest first.
pub(crate) fn slips(text: &str, error: &Diagnostic) -> Vec<Slip> {
    let words = Words::of(text);
    let (first, end) = (words.index_at(error.span.start), words.index_at(error.span.end));
    if words.count() == 0 {
        return vec![];
    }
    let site = Site {
        first: first.min(words.count() - 1),
        end: end.max(first + 1).min(words.count()),
        words,
        error,
    };
    let mut slips = site.unbound_name();
    slips.extend(site.phrase_without_end());
    slips.extend(site.wrong_assignment());
    slips.extend(site.swallowed_case());
    slips.extend(site.commas_in_list());
    slips.extend(site.semicolon_for_in());
    slips.extend(site.effect_handling());
    slips.extend(site.foreign_idiom().map(Slip::new));
    slips
}

/// An error among the words of its file.
struct Site<'a> {
    words: Words<'a>,
    error: &'a Diagnostic,
    /// The indices of the words that it covers.
    first: usize,
    end: usize,
}

impl Site<'_> {
    fn place(&self, index: usize) -> Range<usize> {
        self.words.places[index].clone()
    }

    /// The nearest few of the words before `end` that satisfy `is_wanted`.
    fn nearest(&self, end: usize, is_wanted: impl Fn(usize) -> bool) -> impl Iterator<Item = usize> {
        (0..end.min(self.words.count())).rev().filter(move |&index| is_wanted(index)).take(NEAREST)
    }

    fn unbound_name(&self) -> Vec<Slip> {
        let (words, name) = (&self.words, self.words.at(self.first));
        if self.error.message != format!("unbound value `{name}`")
            || self.error.hints.iter().any(|hint| hint.contains("let rec"))
        {
            return vec![];
        }
        let defines =
            |index| words.at(index) == name && matches!(words.before(index, 1), "let" | "rec" | "and");
        let mut slips = vec![];
        if let Some(own) =
            self.nearest(self.first, defines).find(|&own| words.end_of_construct(own) > self.first)
        {
            let hint = format!(
                "a `let` makes a new `{name}` and changes none; for a value that changes, write `let {name} = ref ...` and `{name} := ...`"
            );
            slips.push(Slip::new(hint).at(self.place(own), "this is not yet defined in its own definition"));
        }
        if let Some(later) = (self.end..words.count()).find(|&index| defines(index)) {
            let hint = "definitions joined by `and` can use each other only after `let rec`";
            let lets =
                self.nearest(self.first, |index| words.at(index) == "let" && words.at(index + 1) != "rec");
            let mending = lets.map(|keyword| {
                Slip::new(hint)
                    .at(self.place(keyword), "this `let` has no `rec`")
                    .inserting(self.place(keyword).end, " rec ")
            });
            slips.splice(..0, mending);
            if words.indentation(later - 1 - usize::from(words.before(later, 1) == "rec"))
                == words.indentation(0)
            {
                let hint = "move the definition up; functions that call each other are written `let rec f ... and g ...`";
                slips.push(Slip::new(hint).at(self.place(later), "it is defined only here, after its use"));
            }
        }
        let is_derived = ["show", "pp", "equal", "compare", "sexp_of", "yojson_of"]
            .iter()
            .any(|prefix| name.starts_with(prefix));
        if is_derived
            && let Some(attribute) = self.nearest(self.first, |index| words.at(index) == "deriving").next()
        {
            slips.push(
                Slip::new("write the function by hand")
                    .at(self.place(attribute), "this needs a preprocessor, and Landin runs none"),
            );
        }
        slips
    }

    /// An expression at the top level is read as more arguments for the end of the line before.
    fn phrase_without_end(&self) -> impl Iterator<Item = Slip> {
        let words = &self.words;
        let margin = words.indentation(0).unwrap_or(0);
        let is_stray = move |index: usize| {
            (words.is_atom(index) || words.at(index) == "(")
                && words.follows_operand(index)
                && words.indentation(index).is_some_and(|own| own <= margin)
        };
        let reach = self.error.related.iter().filter(|(span, _)| span.file == self.error.span.file);
        let end = reach.map(|(span, _)| words.index_at(span.end)).fold(self.end + 1, usize::max);
        self.nearest(end, is_stray).map(move |index| {
            Slip::new("an expression after a definition needs `;;` or `let () =` before it")
                .at(self.place(index), "this line is read as part of the one before it")
                .inserting(words.start(index), ";;")
        })
    }

    fn wrong_assignment(&self) -> Option<Slip> {
        let words = &self.words;
        if words.at(self.first) == "!" && words.at(self.end) == ":=" {
            return Some(
                Slip::new("`!` reads a reference; to change one, leave it out: `r := ...`")
                    .replacing(self.place(self.first), " "),
            );
        }
        let operator = self.first.checked_sub(1).filter(|&index| matches!(words.at(index), "=" | "=="))?;
        let is_definition = matches!(words.before(operator, 2), "let" | "and");
        (!is_definition && self.error.label.contains(" ref`")).then(|| {
            Slip::new("`=` compares; a reference is changed by `:=`").replacing(self.place(operator), ":=")
        })
    }

    fn swallowed_case(&self) -> Vec<Slip> {
        let words = &self.words;
        let Some(bar) = words.level_before(self.first).find(|&index| words.at(index) == "|") else {
            return vec![];
        };
        let inner = words
            .level_before(bar)
            .filter(|&index| matches!(words.at(index), "match" | "function" | "try"))
            .take(NEAREST);
        let slip = |keyword| {
            Slip::new("if this case belongs to an outer `match`, put the inner one in parentheses")
                .at(self.place(keyword), "this takes all the cases after it")
                .inserting(words.start(keyword), "(")
                .inserting(words.start(bar), ")")
        };
        inner.map(slip).collect()
    }

    fn commas_in_list(&self) -> Vec<Slip> {
        let words = &self.words;
        let commas = |opener: usize| words.level_from(opener + 1).filter(|&index| words.at(index) == ",");
        let is_tuple = |index| {
            matches!(words.at(index), "[" | "[|")
                && commas(index).next().is_some()
                && words.level_from(index + 1).all(|inner| words.at(inner) != ";")
        };
        let slip = |opener: usize| {
            let whole = words.start(opener)..self.place(words.partner(opener).unwrap_or(opener)).end;
            let slip = Slip::new("`,` makes a tuple; the items of a list are separated by `;`")
                .at(whole, "this has one item, a tuple");
            commas(opener).fold(slip, |slip, comma| slip.replacing(self.place(comma), ";"))
        };
        // An error at the tuple itself has this advice already.
        self.nearest(self.end + 2, is_tuple)
            .filter(|&opener| opener + 1 != self.first || self.error.hints.is_empty())
            .map(slip)
            .collect()
    }

    fn semicolon_for_in(&self) -> Option<Slip> {
        let words = &self.words;
        let (keyword, _) = self.error.related.iter().find(|(_, label)| label.contains("needs its `in`"))?;
        let semicolon =
            words.level_from(words.index_at(keyword.start)).find(|&index| words.at(index) == ";")?;
        let slip = Slip::new("a local definition ends with `in`, not with `;`")
            .at(self.place(semicolon), "write `in` here");
        Some(slip.replacing(self.place(semicolon), " in "))
    }

    fn effect_handling(&self) -> Option<Slip> {
        let (words, label) = (&self.words, &self.error.label);
        let is_pattern = self.error.message.starts_with("this pattern");
        let hint = match self.nearest(self.first, |index| words.at(index) == "effc").next() {
            _ if [0, 1]
                .map(|ahead| self.first + ahead)
                .iter()
                .any(|&colon| words.at(colon) == ":" && words.before(colon, 2) == "effect") =>
            {
                "an effect is declared as in `type _ Effect.t += Ask : int Effect.t`"
            }
            _ if is_pattern && label.starts_with("expected `exn`") && label.ends_with(" Effect.t`") => {
                "this is an effect, not an exception; its case is written as in `| effect Ask, k ->`"
            }
            Some(_)
                if is_pattern
                    && label.starts_with("expected `'")
                    && label.matches(" Effect.t`").count() == 2 =>
            {
                "`effc` takes effects of every type, and must say so: `effc = fun (type a) (e : a Effect.t) -> ...`"
            }
            Some(field) if field + 2 == self.first && label.matches("continuation ->").count() == 2 => {
                "in `effc = fun (type a) (e : a Effect.t) -> ...`, give each continuation its type: `fun (k : (a, _) continuation) -> ...`"
            }
            _ if label.contains("Shallow.continuation`")
                && label.matches("continuation`").count() == 2
                && label.matches("Shallow.").count() == 1 =>
            {
                "`Effect.Deep` and `Effect.Shallow` each have their own continuations; an `effect` case gives a deep one"
            }
            _ => return None,
        };
        Some(Slip::new(hint))
    }

    /// Forms from other languages, which the words around the error give away.
    fn foreign_idiom(&self) -> Option<String> {
        let (words, message) = (&self.words, &*self.error.message);
        let [third, second, previous] = [3, 2, 1].map(|distance| words.before(self.first, distance));
        let (word, next, after) = (words.at(self.first), words.at(self.first + 1), words.at(self.end));
        let compares = |word| matches!(word, "<" | "<=" | ">" | ">=" | "=" | "<>");
        let wants_truth = self.error.label.starts_with("expected `bool`");
        let is_unbound = message.starts_with("unbound");
        Some(match (previous, word, next) {
            _ if wants_truth && compares(previous) && third == "not" => "`not x = y` means `(not x) = y`: write `not (x = y)`, or `x <> y`".into(),
            _ if wants_truth && compares(previous) && compares(third) && words.before(self.first, 5) != "let" => {
                format!("comparisons do not chain: write `a {third} {second} && {second} {previous} b`")
            }
            ("fst" | "snd", ..) if self.error.label.contains("expected `'a * 'b`") && self.error.label.matches('*').count() > 2 => {
                format!("`{previous}` takes only a pair; take a longer tuple apart by a pattern: `let (a, b, c) = ... in`")
            }
            (_, "import" | "using" | "require", _) if is_unbound => "a module needs no import: write `List.map`, or `open List`".into(),
            (_, "list" | "array" | "string" | "char" | "hashtbl" | "printf" | "random", ".") if is_unbound => {
                format!("a module's name starts with a capital: `{}{}`", word[..1].to_uppercase(), &word[1..])
            }
            (".", "length" | "size" | "map" | "append" | "head" | "tail", _) if is_unbound && words.is_atom(self.first.wrapping_sub(2)) => {
                "a value has no methods: a function comes before its argument, as in `List.length l`".into()
            }
            ("let", _, "=") if message.starts_with("unbound constructor") => format!("a variable's name starts with a small letter: `{}`", word.to_lowercase()),
            (",", _, "=") if is_unbound => "each name has a `let` of its own; or write `let a, b = 1, 2`".into(),
            _ if message.contains("both sides") && (previous == "[" || second == "[") => "a list's head and tail are matched by `head :: tail`".into(),
            ("]", "<-", _) => "an array's item is `a.(i)`, and is set by `a.(i) <- x`".into(),
            (_, "|", _) if message.starts_with("did not expect") && self.repeats_definition() => {
                "a function has one definition; write its cases as `let rec f n = match n with 0 -> ... | n -> ...`".into()
            }
            (_, _, "(") if self.error.hints.iter().any(|hint| hint.contains("still needs")) && self.has_tuple_argument() => {
                "arguments are separated by spaces: write `f x y`, not `f (x, y)`".into()
            }
            (_, "[", _) if self.error.label.starts_with("expected `'a -> ") && matches!(after, "(" | "fun") => {
                format!("`{previous}` takes the function first, and then the list")
            }
            _ if self.error.hints.iter().any(|hint| hint.starts_with("to pass the result")) && !words.is_atom(self.end) && !words.opens(self.end) => {
                format!("`{word}` is a function that has not been given its arguments")
            }
            _ => return None,
        })
    }

    /// Whether `| f` follows `let f`, as the clauses of a function do in Haskell or Standard ML.
    fn repeats_definition(&self) -> bool {
        let keyword = self.words.start_of_definition(self.first);
        [1, 2].iter().any(|distance| self.words.at(keyword + distance) == self.words.at(self.first + 1))
    }

    fn has_tuple_argument(&self) -> bool {
        self.words.level_from(self.first + 2).any(|index| self.words.at(index) == ",")
    }
}
