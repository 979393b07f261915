//! Keeps a user's text from being read as markup. HTML is escaped by the template engine, and LaTeX in `paper`.

/// Text on one line, without the characters that XML forbids.
pub(crate) fn one_line(text: &str) -> String {
    text.chars().map(|c| if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') { ' ' } else { c }).collect()
}

/// Text for a Markdown paragraph or table cell.
pub fn markdown(text: &str) -> String {
    let text = one_line(text);
    let text = text.trim();
    let after_digits = text.trim_start_matches(|c: char| c.is_ascii_digit());
    let marker_at = text.len() - after_digits.len();
    let opens_list = match after_digits.as_bytes() {
        [b'.' | b')', b' ', ..] => marker_at > 0,
        [b'-' | b'+', b' ' | b'-', ..] => marker_at == 0,
        _ => false,
    };
    let mut escaped = String::new();
    for (at, c) in text.char_indices() {
        if "\\`*_[]<>|#~&$".contains(c) || (opens_list && at == marker_at) {
            escaped.push('\\');
        }
        escaped.push(c);
    }
    escaped
}

/// A file name as one part of a relative link.
pub(crate) fn url(name: &str) -> String {
    let encode = |byte: u8| match byte {
        b'-' | b'_' | b'.' | b'0'..=b'9' | b'a'..=b'z' | b'A'..=b'Z' => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    name.bytes().map(encode).collect()
}
