//! Each decoder against an encoder.

use ::base64::Engine;
use ::base64::engine::general_purpose::{STANDARD, URL_SAFE_NO_PAD};
use bstr::ByteSlice;
use fastrand::Rng;

use super::*;

fn token(rng: &mut Rng) -> String {
    match rng.u8(..3) {
        0 => (0..20).map(|_| rng.uppercase()).collect(),
        1 => (0..32).map(|_| rng.digit(16)).collect(),
        _ => (0..rng.usize(24..60)).map(|_| rng.alphanumeric()).collect(),
    }
}

fn noise(rng: &mut Rng, len: Range<usize>) -> Vec<u8> {
    (0..rng.usize(len)).map(|_| rng.u8(..)).collect()
}

/// The origin of the first place at which `word` is decoded as a whole word.
#[track_caller]
fn origin_of(word: &str, text: &[u8]) -> Origin {
    let decoded = Decoded::of(text);
    let bytes = decoded.bytes();
    let is_word = |at: usize| bytes.get(at).is_some_and(u8::is_ascii_alphanumeric);
    let found = bytes
        .find_iter(word)
        .filter(|&at| !is_word(at.wrapping_sub(1)) && !is_word(at + word.len()))
        .find_map(|at| decoded.origin(at..at + word.len()));
    found.unwrap_or_else(|| panic!("no {word} in {:?} from {:?}", bytes.as_bstr(), text.as_bstr()))
}

fn pieces(text: impl AsRef<[u8]>) -> Vec<String> {
    let decoded = Decoded::of(text.as_ref());
    let piece = |piece: &Piece| decoded.bytes[piece.whole.clone()].to_str_lossy().into_owned();
    decoded.pieces.iter().map(piece).collect()
}

/// A text that is rich in what the decoders look for.
fn jumble(rng: &mut Rng) -> Vec<u8> {
    let parts = "QUJD|ZGVm|YQBiAGMA|a\0b\0c\0d\0|\0|\\n|\\n\",\n \"|\\u00e9|\\ud83d|\\\"|\\|%41|%|\n|=| |+|é|V";
    let parts: Vec<_> = parts.split('|').collect();
    let mut repeated = || parts[rng.usize(..parts.len())].repeat(rng.usize(1..7));
    (0..40).flat_map(|_| repeated().into_bytes()).collect()
}

#[test]
fn base64_is_found_at_any_alignment_however_it_is_wrapped() {
    let mut rng = Rng::with_seed(2);
    let gaps =
        ["\n", "\r\n", "\n    ", "\\n", "\\r\\n", "\\n\",\n  \"", "\" +\n\t\"", "\n# ", "\\\n"];
    for _ in 0..3000 {
        let token = token(&mut rng);
        let binary = rng.bool();
        let mut filler =
            || if binary { noise(&mut rng, 0..90) } else { "é? ".repeat(rng.usize(..20)).into() };
        let (before, after) = (filler(), filler());
        let plain = [&before, &b" "[..], token.as_bytes(), b" ", &after].concat();
        let symbols =
            if rng.bool() { STANDARD.encode(plain) } else { URL_SAFE_NO_PAD.encode(plain) };
        let (width, gap) = (rng.choice([60, 64, 70, 76, 999]).unwrap(), rng.choice(gaps).unwrap());
        let text =
            [b"data: \"".to_vec(), bstr::join(gap, symbols.as_bytes().chunks(width))].concat();

        let place = |symbol: usize| 7 + symbol + symbol / width * gap.len();
        let bits = (before.len() + 1) * 8..(before.len() + 1 + token.len()) * 8;
        let origin = origin_of(&token, &text);
        assert_eq!(origin.span, place(bits.start / 6)..place((bits.end - 1) / 6) + 1);
        assert_eq!(origin.encoding, "base64");
    }
}

#[test]
fn base64_is_found_when_glued_to_a_prefix() {
    let mut rng = Rng::with_seed(3);
    for prefix in [
        "x",
        "v1",
        "key",
        "token",
        "secret_",
        "Bearer",
        "https://host/api/",
        "enc-",
        "data",
        "cache",
        "b64",
        "blob",
    ] {
        for _ in 0..20 {
            let token = token(&mut rng);
            let text = format!("{prefix}{}/next", URL_SAFE_NO_PAD.encode(format!("{token} ")));
            assert_eq!(origin_of(&token, text.as_bytes()).span.start, prefix.len());
        }
    }
}

#[test]
fn values_on_neighbouring_lines_are_also_read_apart() {
    let [first, second] = ["a1".repeat(18), "Zq9".repeat(16)];
    let [short, usual] = [&first, &second].map(|value| STANDARD.encode(value));
    let list = format!("{short}\n{}\n", STANDARD.encode(&second[..39]));
    assert_eq!(origin_of(&first, list.as_bytes()).span, 0..48);
    assert_eq!(origin_of(&second[..39], list.as_bytes()).span, 49..101);
    assert_eq!(pieces(format!("key: {usual}\ndata: 1\n")), [format!("key: {second}")]);
}

#[test]
fn a_piece_keeps_the_key_of_its_value() {
    let value = STANDARD.encode("correct horse");
    assert_eq!(pieces(format!("a\n  password: \"{value}\"\nb")), ["  password: \"correct horse\""]);
    assert_eq!(pieces("a\nurl?password=one%20two%2f\nb"), ["url?password=one two/"]);
    assert_eq!(
        pieces(r#"{"a": "key = \"\u00e9\ud83d\ude00\/\\\""}"#),
        [r#"{"a": "key = "é😀/\""}"#]
    );
    assert_eq!(pieces("[\n \"one\\n\",\n \"two\\n\",\n \"three\"\n]"), [" \"one\ntwo\nthree\""]);

    let decoded = Decoded::of(format!("key: {value}").as_bytes());
    assert!(decoded.origin(0..3).is_none(), "context alone was not encoded");
    assert_eq!(decoded.origin(0..8).unwrap().span, 0..9);
    assert!(decoded.origin(5..decoded.bytes().len()).is_none());
}

#[test]
fn escapes_map_back_to_their_place() {
    let mut rng = Rng::with_seed(4);
    for _ in 0..1000 {
        let token = token(&mut rng).repeat(rng.usize(1..20));
        let (json, must) = (rng.bool(), rng.usize(..token.len()));
        let escape = |(at, c): (usize, char)| match (at == must || rng.u8(..) == 0, json) {
            (false, _) => c.to_string(),
            (true, true) => format!("\\u{:04x}", c as u8),
            (true, false) => format!("%{:02X}", c as u8),
        };
        let encoded: String = token.char_indices().map(escape).collect();
        let before = "word, ".repeat(rng.usize(..100));
        let origin = origin_of(&token, format!("{before}{encoded} {before}").as_bytes());
        assert_eq!(origin.span, before.len()..before.len() + encoded.len());
        assert_eq!(origin.encoding, if json { "json" } else { "percent" });
    }
}

#[test]
fn utf16_is_found_amid_other_bytes_and_inside_base64() {
    let token = token(&mut Rng::with_seed(5));
    // Big-endian text that runs straight into a narrow word cannot be told from little-endian.
    for (order, next) in
        [(u16::to_le_bytes as fn(u16) -> [u8; 2], "more"), (u16::to_be_bytes, " more")]
    {
        let wide: Vec<u8> = token.encode_utf16().flat_map(order).collect();
        for (before, after) in [("", ""), ("log\r\n", next), ("\0\0", "\0\0"), ("name\0", "\n")] {
            let origin = origin_of(&token, &[before.as_bytes(), &wide, after.as_bytes()].concat());
            assert!(origin.span.start.abs_diff(before.len()) <= 1, "either order may be assumed");
            assert_eq!((origin.span.len(), origin.encoding), (wide.len(), "utf-16"));
        }
        let outer = Decoded::of(format!("-enc {}", STANDARD.encode(&wide)).as_bytes());
        assert_eq!(outer.origin(origin_of(&token, outer.bytes()).span).unwrap().span.start, 5);
    }
}

#[test]
fn code_and_encoded_binary_yield_next_to_nothing() {
    let code = "#define DAGB0_RDCLI0__MAX_BANDWIDTH__SHIFT 0x10\n\
        \tprintk(\"%s: %08x of %2d\\n\", getElementByIdentifier, some_long_function_name);\\\n";
    assert_eq!(pieces(code), [""; 0]);
    let blob = STANDARD.encode(noise(&mut Rng::with_seed(6), 1_000_000..1_000_001));
    assert!(Decoded::of(blob.as_bytes()).bytes().len() < 200);
}

#[test]
fn every_decoded_byte_has_an_origin_within_any_text() {
    let mut rng = Rng::with_seed(7);
    for _ in 0..500 {
        let text = jumble(&mut rng);
        let text = &text[rng.usize(..20)..text.len() - rng.usize(..20)];
        let decoded = Decoded::of(text);
        for at in decoded.pieces.iter().flat_map(|piece| piece.payload.clone()) {
            let span = decoded.origin(at..at + 1).unwrap().span;
            assert!(span.start < span.end && span.end <= text.len(), "{:?}", text.as_bstr());
        }
    }
}
