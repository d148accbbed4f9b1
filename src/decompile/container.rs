//! What a table, queue, stack, buffer or dynamic array of the library holds, whatever its layout in the heap.

use std::cmp::Reverse;
use std::iter::successors;

use super::state::State;
use crate::runtime::{Datum, Heap, Value};
use crate::term::{Origin, Program};

/// No more buckets or bindings of a table are looked at than this, so a huge one costs no more to show.
const MOST_SEARCHED: usize = 1024;

pub(crate) struct Container {
    /// `Hashtbl`, `Queue`, `Stack`, `Buffer` or `Dynarray`.
    pub module: &'static str,
    pub items: Items,
    /// Whether it holds more than `items`.
    pub has_more: bool,
}

pub(crate) enum Items {
    /// In the order in which they would be taken out.
    Elements(Vec<Value>),
    /// Keys and values, the newest first.
    Bindings(Vec<(Value, Value)>),
    Text(Vec<u8>),
}

impl State<'_> {
    pub fn container(&self, value: Value, most: usize) -> Option<Container> {
        container(value, self.program, self.heap, most)
            .filter(|found| !self.presentation.is_earlier || found.module != "Dynarray")
    }
}

/// The contents of `value`, up to `most` items, if it is one of the library's containers.
pub(crate) fn container(value: Value, program: &Program, heap: &Heap, most: usize) -> Option<Container> {
    let Datum::Block(constructor, _) = heap.inspect(heap.unwrapped(value)) else { return None };
    let data = &program[program[constructor].data];
    let module = ["Hashtbl", "Queue", "Stack", "Buffer", "Dynarray"]
        .into_iter()
        .find(|&module| data.origin == Origin::Library && data.name.strip_suffix(".t") == Some(module))?;
    let fields = |value: Value| match heap.inspect(heap.unwrapped(value)) {
        Datum::Block(constructor, fields) => Some((constructor, fields)),
        _ => None,
    };
    let part = |value: Value, index: usize| Some(heap.unwrapped(*fields(value)?.1.get(index)?));
    let field = |record: Value, name: &str| {
        let declared = &program[fields(record)?.0].fields;
        let names = declared.iter().map(|field| field.name.as_deref().map(super::names::last_part));
        part(record, names.into_iter().position(|other| other == Some(name))?)
    };
    let size = |name: &str| match heap.inspect(field(value, name)?) {
        Datum::Integer(size) => usize::try_from(size).ok(),
        _ => None,
    };
    let (items, has_more) = match module {
        "Hashtbl" => {
            let buckets =
                fields(field(value, "buckets")?)?.1.iter().take(if most == 0 { 0 } else { MOST_SEARCHED });
            let links = buckets.flat_map(|&first| successors(Some(first), |&link| field(link, "next")));
            let mut links: Vec<_> =
                links.filter(|&link| fields(link).is_some()).take(MOST_SEARCHED).collect();
            links.sort_by_key(|&link| Reverse(heap.cell_number(heap.unwrapped(link))));
            links.truncate(most);
            let binding = |&link: &Value| field(link, "key").zip(field(link, "data"));
            (Items::Bindings(links.iter().filter_map(binding).collect()), size("count")? > links.len())
        }
        "Queue" => {
            let links = successors(part(field(value, "oldest")?, 0), |&link| part(field(link, "next")?, 0));
            (
                Items::Elements(links.map_while(|link| field(link, "item")).take(most).collect()),
                size("size")? > most,
            )
        }
        "Stack" => {
            let lists = successors(field(value, "items"), |&list| part(list, 1));
            (
                Items::Elements(lists.map_while(|list| part(list, 0)).take(most).collect()),
                size("size")? > most,
            )
        }
        "Dynarray" => {
            let slots = fields(field(value, "slots")?).map_or(&[][..], |(_, slots)| slots);
            (
                Items::Elements(slots.iter().map_while(|&slot| part(slot, 0)).take(most).collect()),
                size("size")? > most,
            )
        }
        _ => {
            let used = size("used")?;
            (Items::Text(heap.text(field(value, "space")?).get(..used.min(most))?.into()), used > most)
        }
    };
    Some(Container { module, items, has_more })
}
