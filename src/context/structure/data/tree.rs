//! The tree that all formats of data share: values under keys, and lists, whose items have none.

use std::iter::successors;
use std::ops::Range;

use crate::context::structure::lexer::{Assignment, Literal, LiteralStyle, Statement};

/// A key that is further from its value than this, as a column's header is, is not part of its statement.
const MAX_KEY_DISTANCE: usize = 64;
/// How many keys above a value, and beside it, are read. It keeps each question cheap.
const REACH: usize = 64;

/// A value or a collection. Its first child, if it has any, is the next in the tree.
struct Item {
    key: Range<usize>,
    /// Empty for a collection.
    value: Range<usize>,
    parent: Option<usize>,
    previous: Option<usize>,
    next: Option<usize>,
}

/// Takes the parts of a file in order. All are spans of its text; an empty key is none.
#[derive(Default)]
pub(super) struct Builder {
    items: Vec<Item>,
    open: Vec<usize>,
    /// The last item in the innermost open collection.
    last: Option<usize>,
}

impl Builder {
    pub(super) fn value(&mut self, key: Range<usize>, value: Range<usize>) {
        let (index, parent) = (self.items.len(), self.open.last().copied());
        let previous = self.last.replace(index);
        previous.into_iter().for_each(|previous| self.items[previous].next = Some(index));
        self.items.push(Item { key, value, parent, previous, next: None });
    }

    pub(super) fn open(&mut self, key: Range<usize>) {
        self.value(key, 0..0);
        self.open.extend(self.last.take());
    }

    pub(super) fn close(&mut self) {
        self.last = self.open.pop().or(self.last);
    }

    /// Takes the quotes off the keys and values of `text`.
    pub(super) fn finish(mut self, text: &[u8]) -> Data {
        for item in &mut self.items {
            (item.key, item.value) = (unquoted(text, &item.key), unquoted(text, &item.value));
        }
        let items = self.items;
        let mut values: Vec<_> =
            (0..items.len()).filter(|at| !items[*at].value.is_empty()).collect();
        values.sort_by_key(|at| items[*at].value.start);
        Data { text: text.into(), items, values }
    }
}

fn unquoted(text: &[u8], span: &Range<usize>) -> Range<usize> {
    let whole = text.get(span.clone()).unwrap_or_default();
    let mut inner = whole.trim_ascii();
    let mut start = span.start + whole.len() - whole.trim_ascii_start().len();
    while let [first @ (b'"' | b'\''), rest @ .., last] = inner
        && first == last
    {
        (inner, start) = (rest, start + 1);
    }
    if inner.is_empty() { 0..0 } else { start..start + inner.len() }
}

/// The keys and values of one file.
pub(crate) struct Data {
    text: Box<[u8]>,
    items: Vec<Item>,
    /// The items that are values, in the order of the text.
    values: Vec<usize>,
}

impl Data {
    /// The value that holds `offset`.
    pub(crate) fn at(&self, offset: usize) -> Option<Field<'_>> {
        let after = self.values.partition_point(|at| self.items[*at].value.start <= offset);
        let field = Field { data: self, index: *self.values[..after].last()? };
        (offset < field.span().end).then_some(field)
    }

    /// Every value and collection, empty ones too.
    pub(crate) fn fields(&self) -> impl Iterator<Item = Field<'_>> {
        (0..self.items.len()).map(|index| Field { data: self, index })
    }

    pub(crate) fn values(&self) -> impl Iterator<Item = Field<'_>> {
        self.values.iter().map(|index| Field { data: self, index: *index })
    }
}

/// A value or a collection, in its place.
#[derive(Clone, Copy)]
pub(crate) struct Field<'a> {
    data: &'a Data,
    index: usize,
}

impl<'a> Field<'a> {
    fn item(self) -> &'a Item {
        &self.data.items[self.index]
    }

    fn to(self, index: Option<usize>) -> Option<Self> {
        Some(Self { index: index?, ..self })
    }

    /// Where the value is, less its quotes.
    pub(crate) fn span(self) -> Range<usize> {
        self.item().value.clone()
    }

    /// The value, with and without its quotes.
    pub(crate) fn literal(self) -> Literal {
        let (text, content) = (&self.data.text, self.span());
        let pairs = text[..content.start].iter().rev().zip(&text[content.end..]);
        let quotes = pairs.take_while(|(a, b)| a == b && b"\"'".contains(a)).count();
        let style = match quotes {
            0 if self.value().contains(&b'\n') => LiteralStyle::Block,
            0 => LiteralStyle::Plain,
            _ => LiteralStyle::Quoted,
        };
        Literal { whole: content.start - quotes..content.end + quotes, content, style }
    }

    /// The value with the nearest key above it.
    pub(crate) fn statement(self) -> Statement {
        let (value, key) = (self.literal().whole, self.named().map(|it| it.item().key.clone()));
        let own_key = Some(&self.item().key).filter(|key| !key.is_empty());
        let line = self.data.text[..value.start].iter().rev().take(MAX_KEY_DISTANCE);
        let line_start = value.start - line.take_while(|byte| **byte != b'\n').count();
        let is_near = |key: &&Range<usize>| {
            (0..MAX_KEY_DISTANCE).contains(&value.start.wrapping_sub(key.end))
        };
        let start = own_key.filter(is_near).map_or(line_start, |key| key.start);
        let span = start..value.end;
        Statement { span, call: None, assignment: key.map(|name| Assignment { name, value }) }
    }

    /// The value as it is written. A collection has none.
    pub(crate) fn value(self) -> &'a [u8] {
        &self.data.text[self.span()]
    }

    /// Its value or, for an XML element, its text.
    pub(crate) fn text(self) -> &'a [u8] {
        let first = self.data.items.get(self.index + 1).filter(|it| it.parent == Some(self.index));
        first
            .filter(|it| it.key.is_empty())
            .map_or(self.value(), |it| &self.data.text[it.value.clone()])
    }

    /// Its own key, tag or column. An item of a list has none.
    pub(crate) fn key(self) -> &'a [u8] {
        &self.data.text[self.item().key.clone()]
    }

    pub(crate) fn parent(self) -> Option<Self> {
        self.to(self.item().parent)
    }

    pub(crate) fn previous(self) -> Option<Self> {
        self.to(self.item().previous)
    }

    /// What a collection holds, in order.
    pub(crate) fn children(self) -> impl Iterator<Item = Self> {
        let first = self.to(Some(self.index + 1).filter(|next| *next < self.data.items.len()));
        let first = first.filter(|field| field.item().parent == Some(self.index));
        successors(first, |field| field.to(field.item().next)).take(REACH)
    }

    /// Itself, and the collections around it from the innermost.
    pub(crate) fn ancestors(self) -> impl Iterator<Item = Self> {
        successors(Some(self), |field| field.parent()).take(REACH)
    }

    /// The nearest of [`Self::ancestors`] that has a key.
    pub(crate) fn named(self) -> Option<Self> {
        self.ancestors().find(|field| !field.key().is_empty())
    }

    /// The keys that lead to it, from the outermost.
    pub(crate) fn key_path(self) -> Vec<&'a [u8]> {
        let mut keys: Vec<_> =
            self.ancestors().map(Self::key).filter(|it| !it.is_empty()).collect();
        keys.reverse();
        keys
    }

    /// The others in its collection: those before it, nearest first, and then those after it.
    pub(crate) fn siblings(self) -> impl Iterator<Item = Self> {
        let before = successors(self.previous(), |field| field.previous());
        let after = successors(self.to(self.item().next), |field| field.to(field.item().next));
        before.take(REACH).chain(after.take(REACH))
    }

    /// The sibling under `key`, letter case aside.
    pub(crate) fn sibling(self, key: &str) -> Option<Self> {
        self.siblings().find(|field| field.key().eq_ignore_ascii_case(key.as_bytes()))
    }
}
