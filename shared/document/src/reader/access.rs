//! Walks lists, objects and variants, adding each step to the pointer of a problem that passes through.

use serde::de::value::StrDeserializer;
use serde::de::{DeserializeSeed, Deserializer, EnumAccess, MapAccess, SeqAccess, VariantAccess, Visitor};
use serde_json::Value;

use super::{Node, REST, TAG};
use crate::{Problem, Result, child_pointer, did_you_mean};

pub(super) struct Items<'a> {
    pub items: std::iter::Enumerate<std::slice::Iter<'a, Value>>,
    pub list: Node<'a>,
}

impl<'de> SeqAccess<'de> for Items<'_> {
    type Error = Problem;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        let Some((index, item)) = self.items.next() else { return Ok(None) };
        self.list.child(item).read(seed, || format!("/{index}")).map(Some)
    }
}

pub(super) struct Entries<'a> {
    entries: std::vec::IntoIter<(&'a str, Node<'a>)>,
    rest: Option<Node<'a>>,
    current: Option<(&'a str, Node<'a>)>,
}

impl<'a> Entries<'a> {
    pub fn new(entries: impl Iterator<Item = (&'a str, Node<'a>)>, rest: Option<Node<'a>>) -> Self {
        Self { entries: entries.collect::<Vec<_>>().into_iter(), rest, current: None }
    }
}

impl<'de> MapAccess<'de> for Entries<'_> {
    type Error = Problem;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        self.current = self.entries.next();
        match (self.current, self.rest) {
            (Some((key, node)), _) => {
                let text = Value::from(key);
                let read = seed.deserialize(Key(node.child(&text), key));
                read.map(Some).map_err(|problem| problem.at(child_pointer(key)))
            }
            (None, Some(_)) => seed.deserialize(StrDeserializer::new(REST)).map(Some),
            (None, None) => Ok(None),
        }
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value> {
        match self.current.take() {
            Some((key, node)) => node.read(seed, || child_pointer(key)),
            None => seed.deserialize(self.rest.take().expect("a value follows its key")),
        }
    }
}

/// An object's key: text, or a word of an enum, with a suggestion if it is misspelt.
struct Key<'a>(Node<'a>, &'a str);

impl<'de> Deserializer<'de> for Key<'_> {
    type Error = Problem;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_str(self.1)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        self.0.deserialize_enum(name, variants, visitor)
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf option unit unit_struct
        newtype_struct seq tuple tuple_struct map struct identifier ignored_any
    }
}

pub(super) struct Variant<'a> {
    pub name: &'static str,
    pub node: Node<'a>,
    /// The variants that are chosen by a word.
    pub words: Vec<&'static str>,
}

impl Variant<'_> {
    fn content<T>(self, read: impl FnOnce(Node<'_>) -> Result<T>) -> Result<T> {
        let tag = (!self.name.starts_with('{')).then_some(TAG);
        let claimed: Vec<&str> = self.node.claimed.iter().copied().chain(tag).collect();
        read(Node { claimed: &claimed, ..self.node }).map_err(|mut problem| {
            // A misspelt word fails as an expression first.
            if let Some(text) = self.node.value.as_str().filter(|_| !problem.detail.ends_with('?')) {
                problem.detail += &did_you_mean(text, self.words.iter().copied());
            }
            problem
        })
    }
}

impl<'de> EnumAccess<'de> for Variant<'_> {
    type Error = Problem;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self)> {
        Ok((seed.deserialize(StrDeserializer::<Problem>::new(self.name))?, self))
    }
}

impl<'de> VariantAccess<'de> for Variant<'_> {
    type Error = Problem;

    fn unit_variant(self) -> Result<()> {
        if self.node.value.is_object() {
            self.content(|node| node.deserialize_struct("", &[], serde::de::IgnoredAny))?;
        }
        Ok(())
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value> {
        self.content(|node| seed.deserialize(node))
    }

    fn tuple_variant<V: Visitor<'de>>(self, length: usize, visitor: V) -> Result<V::Value> {
        self.content(|node| node.deserialize_tuple(length, visitor))
    }

    fn struct_variant<V: Visitor<'de>>(self, fields: &'static [&'static str], visitor: V) -> Result<V::Value> {
        self.content(|node| node.deserialize_struct("", fields, visitor))
    }
}
