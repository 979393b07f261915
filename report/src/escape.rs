//! Keeps a user's text from being read as markup. HTML is escaped by the template engine.

/// Text on one line, without the characters that XML forbids.
pub(crate) fn one_line(text: &str) -> String {
    text.chars().map(|c| if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') { ' ' } else { c }).collect()
}

/// Text for a Markdown paragraph or table cell.
pub(crate) fn markdown(text: &str) -> String {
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

/// Text for LaTeX, needing no package.
pub(crate) fn latex(text: &str) -> String {
    let escape = |c: char| match c {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        // After a line break these would be read as its argument.
        '[' | ']' | '*' => format!("{{{c}}}"),
        _ => latex_symbol(c).map_or_else(|| c.into(), String::from),
    };
    one_line(text).chars().map(escape).collect()
}

fn latex_symbol(c: char) -> Option<&'static str> {
    Some(match c {
        '\\' => r"\textbackslash{}",
        '~' => r"\textasciitilde{}",
        '^' => r"\textasciicircum{}",
        '<' => "$<$",
        '>' => "$>$",
        '|' => "$|$",
        '×' => r"$\times$",
        '≥' => r"$\ge$",
        '≤' => r"$\le$",
        '−' => "$-$",
        '–' => "--",
        '†' => r"$^\dagger$",
        '‡' => r"$^\ddagger$",
        '⚠' => "$^{!}$",
        'τ' => r"$\tau$",
        'ρ' => r"$\rho$",
        'λ' => r"$\lambda$",
        'ℓ' => r"$\ell$",
        '₀' => "$_0$",
        _ => return None,
    })
}

/// A file name as one part of a relative link.
pub(crate) fn url(name: &str) -> String {
    let encode = |byte: u8| match byte {
        b'-' | b'_' | b'.' | b'0'..=b'9' | b'a'..=b'z' | b'A'..=b'Z' => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    name.bytes().map(encode).collect()
}
