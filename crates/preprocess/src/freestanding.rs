//! The headers that come with a compiler and not with a C library, for the built-in profile.

use std::path::Path;

/// The name that places give their folder. It is on no disk.
pub(crate) const FOLDER: &str = "<built-in>";

pub(crate) fn header(name: &Path) -> Option<&'static str> {
    Some(match name.to_str()? {
        "float.h" => include_str!("../include/float.h"),
        "iso646.h" => include_str!("../include/iso646.h"),
        "limits.h" => include_str!("../include/limits.h"),
        "stdalign.h" => include_str!("../include/stdalign.h"),
        "stdarg.h" => include_str!("../include/stdarg.h"),
        "stdatomic.h" => include_str!("../include/stdatomic.h"),
        "stdbool.h" => include_str!("../include/stdbool.h"),
        "stddef.h" => include_str!("../include/stddef.h"),
        "stdint.h" => include_str!("../include/stdint.h"),
        "stdnoreturn.h" => include_str!("../include/stdnoreturn.h"),
        _ => return None,
    })
}
