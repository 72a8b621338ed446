//! The words of a pattern that stand for any code.

/// `$X`, `$_`, `$$$` or `$$$XS`
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hole {
    /// The name under which its code is captured, if it is.
    pub name: Option<String>,
    /// Whether it stands for any number of nodes, and not for one.
    pub is_many: bool,
}

impl Hole {
    /// The hole that a token is, if it is one.
    pub fn of(token: &[u8]) -> Option<Self> {
        let (name, is_many) = match token {
            [b'$', b'$', b'$', name @ ..] => (name, true),
            [b'$', name @ ..] if !name.is_empty() => (name, false),
            _ => return None,
        };
        let name = str::from_utf8(name).ok().filter(|name| !name.contains('$'))?;
        Some(Self { name: Some(name.to_owned()).filter(|name| !name.is_empty() && name != "_"), is_many })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hole_has_one_dollar_or_three() {
        let hole = |name: Option<&str>, is_many| Some(Hole { name: name.map(str::to_owned), is_many });
        assert_eq!([b"$X", b"$_"].map(|own| Hole::of(own)), [hole(Some("X"), false), hole(None, false)]);
        assert_eq!([&b"$$$"[..], b"$$$XS"].map(Hole::of), [hole(None, true), hole(Some("XS"), true)]);
        assert_eq!([&b"$"[..], b"$$X", b"a$b", b"$a$b"].map(Hole::of), [None, None, None, None]);
    }
}
