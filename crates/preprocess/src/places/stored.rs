//! A source map as bytes, for saved forests. `docs/forest-format.md` defines the form.

use super::source_map::{Anchor, Condition, Expansion, Inclusion, Macro, Mention, Origin, Renumbering, SourceMap};
use crate::dialect::{Lexis, Standard};
use crate::file::File;
use crate::token::Place;

struct Writer(Vec<u8>);

impl Writer {
    fn words<const N: usize>(&mut self, words: [u32; N]) {
        self.0.extend_from_slice(words.map(u32::to_le_bytes).as_flattened());
    }

    fn bytes(&mut self, bytes: &[u8]) {
        self.words([bytes.len() as u32]);
        self.0.extend_from_slice(bytes);
    }

    fn list<T>(&mut self, items: &[T], write: impl Fn(&mut Self, &T)) {
        self.words([items.len() as u32]);
        items.iter().for_each(|item| write(self, item));
    }
}

struct Reader<'r>(&'r [u8]);

impl<'r> Reader<'r> {
    fn words<const N: usize>(&mut self) -> Option<[u32; N]> {
        let (words, _) = self.0.split_off(..4 * N)?.as_chunks();
        Some(std::array::from_fn(|index| u32::from_le_bytes(words[index])))
    }

    fn bytes(&mut self) -> Option<&'r [u8]> {
        let [length] = self.words()?;
        self.0.split_off(..length as usize)
    }

    fn text(&mut self) -> Option<String> {
        String::from_utf8(self.bytes()?.to_vec()).ok()
    }

    fn list<T>(&mut self, read: impl Fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        let [count] = self.words()?;
        (0..count).map(|_| read(self)).collect()
    }
}

fn origin(number: u32) -> Option<Origin> {
    [Origin::Main, Origin::User, Origin::System].get(number as usize).copied()
}

impl SourceMap {
    /// The map with the texts of its files.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut out = Writer(Vec::new());
        out.list(&self.files, |out, file| {
            out.bytes(file.name.as_bytes());
            out.bytes(file.text());
            out.words([file.lexis.trigraphs.into()]);
        });
        out.list(&self.inclusions, |out, Inclusion { base, file, directive, origin }| {
            let directive = directive.clone().unwrap_or_default();
            out.words([base.0, *file, directive.start.0, directive.end.0, *origin as u32]);
        });
        out.list(&self.renumberings, |out, Renumbering { from, line, name }| {
            out.words([from.0, *line]);
            out.bytes(name.as_bytes());
        });
        out.bytes(self.names.as_bytes());
        out.list(&self.macros, |out, own| out.words([own.name.start, own.name.end, own.place.0, own.offset]));
        out.list(&self.expansions, |out, own| out.words([own.base.0, own.definition, own.name.0, own.last.0]));
        out.list(&self.mentions, |out, own| out.words([own.name.0, own.last.0, own.definition, own.offset]));
        out.list(&self.anchors, |out, own| out.words([own.offset, own.place.0]));
        out.list(&self.regions, |out, &(offset, origin)| out.words([offset, origin as u32]));
        out.list(&self.conditions, |out, Condition { offsets, text, outer }| {
            out.words([offsets.start, offsets.end, outer.map_or(0, |index| index + 1)]);
            out.bytes(text.as_bytes());
        });
        out.list(&self.repeats, |out, own| out.words([own.start, own.end]));
        out.0
    }

    /// The map that gave `bytes`, for a text in `dialect`. There is none if they break one of its invariants.
    pub fn from_bytes(bytes: &[u8], dialect: &str) -> Option<Self> {
        let (reader, lexis) = (&mut Reader(bytes), Lexis::of(Standard::named(dialect), false));
        let file = |reader: &mut Reader<'_>| {
            let (name, text, [trigraphs]) = (reader.text()?, reader.bytes()?.to_vec(), reader.words()?);
            Some(File::new(name, text, Lexis { trigraphs: trigraphs != 0, ..lexis }).into())
        };
        let inclusion = |[base, file, start, end, own]: [u32; 5]| {
            let directive = (end > 0).then_some(Place(start)..Place(end));
            Some(Inclusion { base: Place(base), file, directive, origin: origin(own)? })
        };
        let renumbering = |reader: &mut Reader<'_>| {
            let [from, line] = reader.words()?;
            Some(Renumbering { from: Place(from), line, name: reader.text()? })
        };
        let definition =
            |[start, end, place, offset]: [u32; 4]| Macro { name: start..end, place: Place(place), offset };
        let expansion = |[base, definition, name, last]: [u32; 4]| Expansion {
            base: Place(base),
            definition,
            name: Place(name),
            last: Place(last),
        };
        let mention = |[name, last, definition, offset]: [u32; 4]| Mention {
            name: Place(name),
            last: Place(last),
            definition,
            offset,
        };
        let condition = |reader: &mut Reader<'_>| {
            let [start, end, outer] = reader.words()?;
            Some(Condition { offsets: start..end, outer: outer.checked_sub(1), text: reader.text()? })
        };
        let map = Self {
            files: reader.list(file)?,
            inclusions: reader.list(|reader| inclusion(reader.words()?))?,
            renumberings: reader.list(renumbering)?,
            names: reader.text()?,
            macros: reader.list(|reader| reader.words().map(definition))?,
            expansions: reader.list(|reader| reader.words().map(expansion))?,
            mentions: reader.list(|reader| reader.words().map(mention))?,
            anchors: reader
                .list(|reader| reader.words().map(|[offset, place]| Anchor { offset, place: Place(place) }))?,
            regions: reader.list(|reader| reader.words().and_then(|[offset, own]| Some((offset, origin(own)?))))?,
            conditions: if reader.0.is_empty() { Vec::new() } else { reader.list(condition)? },
            repeats: if reader.0.is_empty() {
                Vec::new()
            } else {
                reader.list(|reader| reader.words().map(|[start, end]| start..end))?
            },
            ..Self::default()
        };
        (reader.0.is_empty() && map.is_sound()).then_some(map)
    }

    fn is_sound(&self) -> bool {
        let is_inclusion = |own: &Inclusion| {
            let is_after_directive = own.directive.as_ref().is_none_or(|directive| directive.start < own.base);
            (own.file as usize) < self.files.len() && !own.base.is_in_macro() && is_after_directive
        };
        self.inclusions.first().is_some_and(|first| first.base == Place(0))
            && self.inclusions.iter().all(is_inclusion)
            && self.inclusions.is_sorted_by(|first, second| first.base < second.base)
            && self.renumberings.is_sorted_by_key(|own| own.from)
            && self.expansions.iter().all(|own| own.name < own.base && own.last < own.base)
            && self.expansions.is_sorted_by_key(|own| own.base)
            && self.anchors.is_sorted_by_key(|own| own.offset)
            && (0..).zip(&self.conditions).all(|(index, own)| own.outer.is_none_or(|outer| outer < index))
            && self.regions.is_sorted_by_key(|own| own.0)
    }
}
