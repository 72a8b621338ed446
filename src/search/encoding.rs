//! From an edited text back to bytes in the encoding of its file.

use secateur_runtime::source::decode;

/// The bytes of a file that was `raw`, whose text `old` has become `new`; unless the encoding cannot be kept.
pub(super) fn encoded(raw: &[u8], old: &[u8], new: &[u8]) -> Option<Vec<u8>> {
    // A text has LF where its file ends a line with CR alone.
    let with_returns =
        |text: &[u8]| text.iter().map(|&own| if own == b'\n' { b'\r' } else { own }).collect::<Vec<u8>>();
    let (old, new) =
        if *decode(raw) == *old { (old.to_vec(), new.to_vec()) } else { (with_returns(old), with_returns(new)) };
    type Encode = fn(&[u8]) -> Option<Vec<u8>>;
    let encodings: [Encode; 5] = [
        |text| Some(text.to_vec()),
        |text| Some(str::from_utf8(text).ok()?.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        |text| Some(str::from_utf8(text).ok()?.encode_utf16().flat_map(u16::to_be_bytes).collect()),
        |text| Some(str::from_utf8(text).ok()?.chars().flat_map(|own| u32::from(own).to_le_bytes()).collect()),
        |text| Some(str::from_utf8(text).ok()?.chars().flat_map(|own| u32::from(own).to_be_bytes()).collect()),
    ];
    // What is around the text, such as a byte order mark, stays.
    encodings.into_iter().find_map(|encode| {
        let old_bytes = encode(&old)?;
        let start = memchr::memmem::find(raw, &old_bytes)?;
        Some([&raw[..start], &encode(&new)?, &raw[start + old_bytes.len()..]].concat())
            .filter(|own| *decode(own) == *new)
    })
}

/// Whether a file has the text `old`.
pub(super) fn has_text(raw: &[u8], old: &[u8]) -> bool {
    let text = decode(raw);
    text.len() == old.len() && text.iter().zip(old).all(|own| own.0 == own.1 || own == (&b'\r', &b'\n'))
}
