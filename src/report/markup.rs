//! Text that stays text in HTML and XML, between tags and in quoted attributes alike.

use std::borrow::Cow;

/// XML 1.0 cannot hold these even as references.
fn is_forbidden(c: char) -> bool {
    c.is_control() || matches!(c, '\u{FFFE}' | '\u{FFFF}')
}

fn reference(c: char) -> Option<&'static str> {
    Some(match c {
        '&' => "&amp;",
        '<' => "&lt;",
        '>' => "&gt;",
        '"' => "&quot;",
        '\'' => "&#39;",
        // An XML parser would turn these into spaces in an attribute.
        '\t' => "&#9;",
        '\n' => "&#10;",
        '\r' => "&#13;",
        _ => return None,
    })
}

/// Escapes markup, and spells out other control characters as `\u{1b}`.
pub(super) fn escape(text: &str) -> Cow<'_, str> {
    let Some(first) = text.find(|c| reference(c).is_some() || is_forbidden(c)) else {
        return text.into();
    };
    let mut safe = text[..first].to_owned();
    for c in text[first..].chars() {
        match reference(c) {
            Some(reference) => safe.push_str(reference),
            None if is_forbidden(c) => safe.extend(c.escape_unicode()),
            None => safe.push(c),
        }
    }
    safe.into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markup_and_controls_become_text() {
        assert_eq!(escape("é plain"), "é plain");
        assert_eq!(escape("é<a b='c'>&\"\n"), "é&lt;a b=&#39;c&#39;&gt;&amp;&quot;&#10;");
        assert_eq!(escape("\0\x1b\u{FFFF}"), r"\u{0}\u{1b}\u{ffff}");
    }
}
