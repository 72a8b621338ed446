//! The types of the rule language.

use secateur_runtime::ids::SymbolId;

secateur_runtime::index_types! {
    /// A record, an enum, a type of flags or an `extern` type.
    DataId(u32);
}

/// A type.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// True or false.
    Bool,
    /// A whole number.
    Int,
    /// A floating-point number.
    Float,
    /// Text.
    String,
    /// An interned spelling.
    Name,
    /// A token of the input.
    Token,
    /// A list.
    List(Box<Type>),
    /// A map.
    Map(Box<Type>, Box<Type>),
    /// A record, an enum or an `extern` type.
    Data(DataId),
    /// A set of flags, with a bit for each variant of the data.
    Flags(DataId),
    /// `{}`, which fits any map and any set of flags.
    Empty,
    /// A tree of a symbol. With none, it is what a place expects that takes any tree.
    Tree(Option<Root>),
    /// A production, with the types of its children.
    Production(Vec<Type>, Root),
    /// A parameter of a generic function.
    Parameter(usize),
    /// The items of an empty list or map, which fit any type.
    Unknown,
}

/// The symbol of a tree.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Root {
    /// The symbol.
    pub symbol: SymbolId,
    /// Its name.
    pub name: String,
}

/// A record, an enum, a type of flags, or with no variants an `extern` type.
#[derive(Debug)]
pub struct Data {
    /// Its name.
    pub name: String,
    /// Whether it is a record.
    pub record: bool,
    /// Its variants.
    pub variants: Vec<Variant>,
}

impl Data {
    /// The names of its variants or flags.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.variants.iter().map(|variant| variant.name.as_str())
    }
}

/// A variant of an enum, the only one of a record, or a flag.
#[derive(Debug)]
pub struct Variant {
    /// Its name.
    pub name: String,
    /// Its fields.
    pub fields: Vec<(String, Type)>,
}

impl Type {
    /// The type that both can be.
    pub(crate) fn join(&self, other: &Self) -> Option<Self> {
        Some(match (self, other) {
            (Self::Unknown, known) | (known, Self::Unknown) => known.clone(),
            (Self::Empty, full @ (Self::Map(..) | Self::Flags(_)))
            | (full @ (Self::Map(..) | Self::Flags(_)), Self::Empty) => full.clone(),
            (Self::Tree(None), tree @ Self::Tree(_)) | (tree @ Self::Tree(_), Self::Tree(None)) => tree.clone(),
            (Self::List(a), Self::List(b)) => Self::List(a.join(b)?.into()),
            (Self::Map(a, x), Self::Map(b, y)) => Self::Map(a.join(b)?.into(), x.join(y)?.into()),
            _ => (self == other).then(|| self.clone())?,
        })
    }

    /// Whether no part of it is left open by an empty list, map or set.
    pub(crate) fn is_known(&self) -> bool {
        match self {
            Self::Unknown | Self::Empty => false,
            Self::List(item) => item.is_known(),
            Self::Map(key, value) => key.is_known() && value.is_known(),
            _ => true,
        }
    }

    /// Whether it has only a few values, each of them a word.
    pub fn is_finite(&self, data: &[Data]) -> bool {
        match self {
            Self::Bool => true,
            &Self::Data(id) => {
                !data[id].variants.is_empty() && data[id].variants.iter().all(|variant| variant.fields.is_empty())
            }
            _ => false,
        }
    }

    /// How a grammar writes it.
    pub fn show(&self, data: &[Data]) -> String {
        match self {
            Self::List(item) => format!("[{}]", item.show(data)),
            Self::Map(key, value) => format!("{{{}: {}}}", key.show(data), value.show(data)),
            &Self::Data(id) | &Self::Flags(id) => data[id].name.clone(),
            Self::Empty => "{}".to_owned(),
            Self::Tree(root) => root.as_ref().map_or("tree", |root| &root.name).to_owned(),
            Self::Production(children, root) => {
                let children: Vec<String> = children.iter().map(|child| child.show(data)).collect();
                format!("production({}) -> {}", children.join(", "), root.name)
            }
            Self::Parameter(_) | Self::Unknown => "_".to_owned(),
            simple => format!("{simple:?}"),
        }
    }
}
