//! The character classes of XML 1.0, which quick-xml leaves unchecked.

/// Whether `c` may begin a name.
pub fn is_name_start(c: char) -> bool {
    matches!(c, 'a'..='z' | 'A'..='Z' | '_' | ':' | '\u{C0}'..='\u{D6}' | '\u{D8}'..='\u{F6}'
        | '\u{F8}'..='\u{2FF}' | '\u{370}'..='\u{37D}' | '\u{37F}'..='\u{1FFF}' | '\u{200C}'..='\u{200D}'
        | '\u{2070}'..='\u{218F}' | '\u{2C00}'..='\u{2FEF}' | '\u{3001}'..='\u{D7FF}'
        | '\u{F900}'..='\u{FDCF}' | '\u{FDF0}'..='\u{FFFD}' | '\u{10000}'..='\u{EFFFF}')
}

/// Whether `c` may stand in a name.
pub fn is_name_char(c: char) -> bool {
    is_name_start(c)
        || matches!(c, '0'..='9' | '-' | '.' | '\u{B7}' | '\u{300}'..='\u{36F}' | '\u{203F}'..='\u{2040}')
}

/// Nearly every name is ASCII, and a table spares those the ranges above.
static IS_ASCII_NAME_CHAR: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0u8;
    while byte.is_ascii() {
        table[byte as usize] =
            byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b':' | b'-' | b'.');
        byte += 1;
    }
    table
};

/// Whether `text` is an XML name.
#[inline]
pub fn is_name(text: &str) -> bool {
    if let [b'A'..=b'Z' | b'a'..=b'z', rest @ ..] = text.as_bytes()
        && rest.iter().all(|&byte| IS_ASCII_NAME_CHAR[byte as usize])
    {
        return true;
    }
    let mut chars = text.chars();
    chars.next().is_some_and(is_name_start) && chars.all(is_name_char)
}

pub(crate) fn is_space(c: char) -> bool {
    matches!(c, ' ' | '\t' | '\r' | '\n')
}

#[inline]
fn is_control(byte: u8) -> bool {
    (byte < 0x20) & (byte != b'\n') & (byte != b'\t') & (byte != b'\r')
}

/// False if `text` surely has no character that XML forbids, and no `]]>`.
#[inline]
pub(crate) fn is_suspect(text: &str) -> bool {
    // U+FFFE and U+FFFF begin with 0xEF. The fold has no early exit, so it compiles to vector code.
    text.bytes().fold(false, |any, byte| any | is_control(byte) | (byte == 0xEF) | (byte == b']'))
}

/// The offset of the first control character that XML forbids.
pub(crate) fn find_control(text: &str) -> Option<usize> {
    text.bytes().position(is_control)
}

/// The character of a reference such as `#228` or `#xE4`.
pub(crate) fn character_reference(reference: &str) -> Result<char, String> {
    let (digits, radix) =
        reference.strip_prefix("#x").map_or((&reference[1..], 10), |hex| (hex, 16));
    u32::from_str_radix(digits, radix)
        .ok()
        .and_then(char::from_u32)
        .filter(|&c| !digits.starts_with('+') && (c >= ' ' || is_space(c)))
        .ok_or_else(|| format!("`&{};` is not a character that XML allows", excerpt(reference)))
}

/// The character of one of the five entities that need no declaration.
pub(crate) fn predefined(name: &str) -> Option<char> {
    match name {
        "amp" => Some('&'),
        "lt" => Some('<'),
        "gt" => Some('>'),
        "quot" => Some('"'),
        "apos" => Some('\''),
        _ => None,
    }
}

/// The start of `text`, short enough for a message.
pub(crate) fn excerpt(text: &str) -> String {
    text.chars().take(40).take_while(|c| !c.is_control()).collect()
}

/// `text` as a name that a query can ask for: `GET /cart` becomes `GET__cart`, and `404` `_404`.
pub(crate) fn xml_name(text: &str) -> String {
    let name = text.replace(|c| !is_name_char(c), "_");
    if name.starts_with(is_name_start) { name } else { format!("_{name}") }
}
