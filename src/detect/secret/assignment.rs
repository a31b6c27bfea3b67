//! The generic rules: from a keyword to the name around it, to the literal that goes with that name,
//! to whether such a literal is a credential in such a place.

use std::ops::Range;

use bstr::ByteSlice;

use super::cursor::{
    Cursor, behind, contains_any, ends_with, is_among, is_name_byte, is_word_byte, line_before,
    run_start, starts_with, words,
};
use super::randomness::randomness;
use super::role::{Role, role};
use super::setting::{Kind, is_in_comment, open_quote};
use super::syntax::{Literal, Tie, literal_after, literal_before};
use super::value::{self, Grade, is_token};
use super::{Candidate, Judgement};
use crate::finding::Confidence;

const LONGEST_NAME: usize = 60;
/// What may follow a keyword within its word.
const ENDINGS: [&str; 15] = [
    "s",
    "word",
    "words",
    "wd",
    "phrase",
    "code",
    "wort",
    "ential",
    "entials",
    "orization",
    "key",
    "token",
    "pass",
    "secret",
    "str",
];
/// Methods through which a name is compared or given its value.
const METHODS: [&str; 9] = [
    ".equals(",
    ".equalsIgnoreCase(",
    ".contentEquals(",
    ".compareTo(",
    ".set(",
    ".setText(",
    ".sendKeys(",
    ".send_keys(",
    ".assign(",
];

/// A name, and the literal that goes with it.
struct Binding<'a> {
    candidate: &'a Candidate<'a>,
    name: Range<usize>,
    literal: Literal,
    role: Role,
}

pub(super) fn password(candidate: &Candidate<'_>, found: &mut Vec<Judgement>) {
    if let Some(binding) = Binding::at(candidate, true).filter(Binding::is_password) {
        binding.judge(found);
    }
}

pub(super) fn api_key(candidate: &Candidate<'_>, found: &mut Vec<Judgement>) {
    let may_be_weak = ends_with(candidate.bytes(), "secret") || ends_with(candidate.bytes(), "psk");
    if let Some(binding) =
        Binding::at(candidate, may_be_weak).filter(|binding| !binding.is_password())
    {
        binding.judge(found);
    }
}

impl<'a> Binding<'a> {
    fn at(candidate: &'a Candidate<'a>, may_be_weak: bool) -> Option<Self> {
        let (text, keyword) = (candidate.text, &candidate.whole);
        if is_inside_a_word(text, keyword.end) {
            return None;
        }
        let mut cursor = Cursor::new(text, keyword.end);
        cursor.take(12, |byte| byte.is_ascii_lowercase());
        cursor.take(LONGEST_NAME, is_name_byte);
        let mut name = run_start(text, keyword.start, LONGEST_NAME, is_name_byte)..cursor.at;
        let method = (cursor.peek() == b'(').then(|| {
            METHODS.iter().find(|method| ends_with(&text[keyword.end..=cursor.at], method))
        });
        let literal = if let Some(method) = method.flatten() {
            let literal =
                literal_after(text, &name).map(|literal| Literal { tie: Tie::Paired, ..literal });
            name.end -= method.len() - 1;
            literal
        } else {
            literal_after(text, &name).or_else(|| literal_before(text, &name))
        }?;
        is_promising(text, &literal, may_be_weak).then_some(())?;
        // In prose a name may be two words: `API key`, `public key`.
        let is_second_word = name.len() <= 5 && name.start > 0 && text[name.start - 1] == b' ';
        let first = if is_second_word {
            run_start(text, name.start - 1, 12, |byte| byte.is_ascii_alphabetic())
        } else {
            name.start
        };
        let own = role(&text[name.clone()])?;
        let role = if is_second_word { role(&text[first..name.end])? } else { own };
        Some(Self { candidate, name, literal, role })
    }

    /// What stands between the name and a value that follows it.
    fn gap(&self) -> &[u8] {
        self.candidate.text.get(self.name.end..self.literal.value.start).unwrap_or_default()
    }

    fn is_password(&self) -> bool {
        let name = &self.candidate.text[self.name.clone()];
        self.role == Role::Password
            || self.role == Role::Secret && !contains_any(name, "secret key psk")
    }

    fn judge(&self, found: &mut Vec<Judgement>) {
        let (text, range) = (self.candidate.text, self.literal.value.clone());
        let value = &text[range.clone()];
        let kind = Kind::of(self.candidate.name);
        let is_firm = self.is_literal(kind);
        // A badge's address is made to be published.
        if self.ends_a_string() || behind(text, self.name.start, 5) == b".svg?" {
            return;
        }
        let is_bare = self.literal.delimiter.is_none();
        if is_bare
            && !is_firm
            && (value.find_byteset("&*!|").is_some() || kind == Kind::Code && is_expression(value))
        {
            return;
        }
        let is_sure = match self.role {
            Role::Doubtful if is_bare && !is_firm && kind == Kind::Prose => false,
            Role::Doubtful => {
                is_token(value, 16, 16.0)
                    && !is_identifier_of_sorts(value, &text[self.name.clone()])
            }
            Role::Password if !is_firm && !is_bare => {
                return value::report(self.candidate, range, || Grade::Random, found);
            }
            _ if !is_firm => is_token(value, if is_bare { 16 } else { 12 }, 14.0),
            Role::Token => is_token(value, 10, 8.0) || is_token(value, 8, 12.0),
            Role::Password | Role::Secret => {
                return value::report(self.candidate, range, || self.enough(kind), found);
            }
        };
        if is_sure && !value::is_illustration(self.candidate, &range) {
            found.push(Judgement::new(
                range,
                (self.role == Role::Doubtful).then_some(Confidence::Low),
            ));
        } else if is_firm
            && self.role == Role::Token
            && kind == Kind::Credentials
            && value::grade(value) >= Some(Grade::Mixed)
        {
            found.push(Judgement::new(range, Some(Confidence::Low)));
        }
    }

    /// The least grade of a password in this place.
    fn enough(&self, kind: Kind) -> Grade {
        let name = &self.candidate.text[self.name.clone()];
        let value = &self.candidate.text[self.literal.value.clone()];
        // `ERROR_BAD_PASSWORD = "e1042"` is a constant, `hasPassword: "checked"` a flag.
        let is_about = words(name).any(|word| {
            is_among(
                word,
                "err error invalid is has show hide use no need reset forgot change label msg type",
            )
        });
        let echoes_name = words(value).next().is_some()
            && words(value).all(|part| words(name).any(|word| word.eq_ignore_ascii_case(part)));
        let usual = value::enough(self.candidate, kind, self.name.start);
        let is_sure_of_role =
            self.role == Role::Password || kind.has_bare_values() && !name.ends_with(b"ecret");
        // `"password": "Kennwort"` is a translation.
        let is_label = value[0].is_ascii_uppercase()
            && !(kind.has_bare_values() && self.gap().contains(&b'='));
        let is_phrase =
            kind.has_bare_values() && (ends_with(name, "psk") || ends_with(name, "phrase"));
        match self.literal.tie {
            _ if is_phrase && usual <= Grade::Word => Grade::Stock,
            _ if is_about || value.contains(&b' ') && kind != Kind::Credentials => Grade::Random,
            _ if kind == Kind::Credentials => usual,
            _ if echoes_name && kind == Kind::Code && usual > Grade::Stock => Grade::Random,
            Tie::Paired if usual > Grade::Stock => usual.max(Grade::Mixed),
            _ if is_sure_of_role && (!is_label || usual == Grade::Stock) => usual,
            _ => usual.max(Grade::Mixed),
        }
    }

    /// Whether the value is surely text that is given to the name, and no variable or stray word.
    fn is_literal(&self, kind: Kind) -> bool {
        let (text, Literal { value, tie, delimiter }) = (self.candidate.text, &self.literal);
        let line = line_before(text, self.name.start);
        let is_option = text[self.name.start] == b'-';
        let opens_line = || {
            const LEADS: &str =
                "export env arg set setenv setx define declare local readonly default option";
            line.is_some_and(|line| {
                words(line).all(|word| word.len() == 1 || is_among(word, LEADS))
            })
        };
        match (tie, delimiter) {
            (Tie::Loose, _) => false,
            (Tie::Assigned, Some(_)) => !self.is_branch(),
            (Tie::Paired, Some(_)) => !self.is_in_list(),
            (Tie::Spaced, Some(_)) => is_option || kind == Kind::Credentials || opens_line(),
            _ if is_option => kind != Kind::Code || line.and_then(open_quote).is_some(),
            // The default in `${NAME:-value}`, and the second field of a pair.
            (Tie::Assigned, None) if behind(text, self.name.start, 2) == b"${" => {
                !self.gap().is_empty() && text[value.start] != b'?' && text[value.start] != b'+'
            }
            (Tie::Assigned, None) if self.gap().contains(&b'\n') => {
                kind.has_bare_values() && ends_line(text, value.end)
            }
            (Tie::Assigned, None) if self.gap() == b"=" => {
                let is_variable = !text[self.name.clone()].iter().any(u8::is_ascii_lowercase);
                kind != Kind::Code
                    || line.and_then(open_quote).is_some()
                        && matches!(
                            behind(text, self.name.start, 1),
                            b";" | b"&" | b"?" | b" " | b"\""
                        )
                    || is_variable && line == Some(b"") && ends_line(text, value.end)
            }
            (Tie::Assigned, None) if kind == Kind::Code && is_in_comment(text, self.name.start) => {
                text[value.clone()].iter().any(u8::is_ascii_digit)
                    && !is_expression(&text[value.clone()])
                    && ends_line(text, value.end)
            }
            _ => {
                (kind.has_bare_values() || kind == Kind::Prose && *tie == Tie::Assigned)
                    && opens_line()
                    && ends_line(text, value.end)
            }
        }
    }

    /// `shown ? "password" : "text"`, `case "password": "x"`
    fn is_branch(&self) -> bool {
        let lead =
            behind(self.candidate.text, self.name.start, 8).trim_end_with(|c| " \"'".contains(c));
        let is_colon = self.gap().contains(&b':');
        is_colon && (lead.ends_with(b"?") || lead.ends_with(b"case"))
    }

    /// `["user", "password", "ipv4"]`, unlike `put("password", "hunter2")`
    fn is_in_list(&self) -> bool {
        let text = self.candidate.text;
        let is_comma = self.gap().contains(&b',');
        let lead = behind(text, self.name.start, 80)
            .trim_end_with(|c| c.is_whitespace() || "\"':@".contains(c));
        let opens_pair = lead.ends_with(b"(")
            || lead.ends_with(b"($")
            || lead.ends_with(b"{")
            || text[self.name.start] == b'-';
        is_comma && !opens_pair
    }

    /// `"password: " + name + "..."`: the mark after the name closes a string and opens none.
    fn ends_a_string(&self) -> bool {
        let (text, Literal { value, delimiter, .. }) = (self.candidate.text, &self.literal);
        let Some(mark) = *delimiter else { return false };
        let is_glue = |byte: &u8| b" +,.);".contains(byte);
        let inside = &text[value.clone()];
        let follows = Cursor::new(text, value.end + 1).peek();
        inside.first().is_some_and(is_glue)
            && inside.last().is_some_and(|byte| is_glue(byte) || *byte == b'(')
            || mark != b'>' && is_word_byte(follows)
            // A key of a map that is the value.
            || self.literal.tie == Tie::Loose && follows == b':'
    }
}

/// Most hits of a keyword are part of another word: `keyboard`, `author`, `_PWR`, `bypass`.
fn is_inside_a_word(text: &[u8], keyword_end: usize) -> bool {
    let mut cursor = Cursor::new(text, keyword_end);
    let small = &text[cursor.take(12, |byte| byte.is_ascii_lowercase())];
    let goes_on = if small.is_empty() && text[keyword_end - 1].is_ascii_uppercase() {
        // In `KEYValue` another word follows, and in `PASSWORDFILE` one is glued on.
        let capitals = &text[cursor.take(12, |byte| byte.is_ascii_uppercase())];
        !capitals.is_empty()
            && !cursor.peek().is_ascii_lowercase()
            && !ENDINGS.iter().any(|ending| starts_with(capitals, ending))
    } else {
        !small.is_empty() && !ENDINGS.iter().any(|ending| ending.as_bytes() == small)
    };
    goes_on || ends_with(&text[..keyword_end], "bypass")
}

/// Drops numbers, expressions and prose cheaply, before the slower look at the name.
fn is_promising(text: &[u8], literal: &Literal, may_be_weak: bool) -> bool {
    let value = &text[literal.value.clone()];
    let is_bare = literal.delimiter.is_none();
    let is_number = value.starts_with(b"0x") && value.len() < 24;
    if value.len() < 3
        || is_number
        || is_bare && (value.ends_with(b")") || value.contains_str("->"))
    {
        return false;
    }
    let has_digit = || value.iter().any(u8::is_ascii_digit);
    let could_be_token = || value.len() >= 8 && randomness(value) > 4.0;
    match literal.tie {
        // Elsewhere a word that follows a name is the next word of a sentence.
        Tie::Spaced if is_bare && may_be_weak => {
            has_digit() || ends_line(text, literal.value.end) || could_be_token()
        }
        _ if may_be_weak => true,
        Tie::Assigned => value.len() >= 6 && has_digit() || could_be_token(),
        _ => could_be_token(),
    }
}

/// Whether nothing but a comment follows on the line.
fn ends_line(text: &[u8], at: usize) -> bool {
    let mut cursor = Cursor::new(text, at);
    cursor.eat_any(&[";", ","]);
    cursor.skip_blanks();
    cursor.at_line_end() || matches!(cursor.peek(), b'#' | b';' | b'\\')
}

/// Whether a bare value in code is a number, a constant, a field or a call.
fn is_expression(value: &[u8]) -> bool {
    value.starts_with(b"0x")
        || value.contains_str("->")
        || value.find_byteset("([").is_some()
        || !value.iter().any(u8::is_ascii_digit)
        || value.iter().filter(|byte| matches!(byte, b'_' | b'.')).count() * 12 > value.len()
}

/// Whether a random value under a doubtful name is more likely a record's id or an address.
fn is_identifier_of_sorts(value: &[u8], name: &[u8]) -> bool {
    let is_uuid = value.len() == 36 && value.iter().filter(|&&byte| byte == b'-').count() == 4;
    (is_uuid || value.starts_with(b"0x") && value.len() < 66) && words(name).count() == 1
        || is_uuid && value.iter().any(u8::is_ascii_uppercase)
        || value.find_byteset(":|").is_some()
            && value.split(|byte| b":|-".contains(byte)).all(|field| field.len() < 20)
}
