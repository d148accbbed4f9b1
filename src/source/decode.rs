//! From the bytes of a file, however an editor saved them, to text.

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE};

use super::Diagnostic;

/// The size of the largest file that is read.
pub(crate) const MAX_SOURCE_BYTES: usize = 16 * 1024 * 1024;

/// What a character of the text stands for in a string literal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    /// Its bytes in UTF-8.
    Unicode,
    /// The one byte that it was in the file, as OCaml would read it.
    Latin1,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Decoded {
    /// Without its byte-order mark. Line ends and white space are as they were saved.
    pub text: String,
    pub encoding: Encoding,
}

/// Decodes the file `name`: UTF-8 or UTF-16, with a byte-order mark or without, or else Latin-1.
pub(crate) fn decode(name: &str, bytes: &[u8]) -> Result<Decoded, Diagnostic> {
    if bytes.len() > MAX_SOURCE_BYTES {
        return Err(Diagnostic::too_large(name));
    }
    if let Some(kind) = document_kind(bytes) {
        let error = Diagnostic::unplaced(format!("{name} is {kind}, not plain text"));
        return Err(error.with_hint("copy the program into a text editor, and save it from there"));
    }
    let (encoding, mark) = encoding_rs::Encoding::for_bom(bytes).unwrap_or_else(|| (guess(bytes), 0));
    let bytes = &bytes[mark..];
    match encoding.decode_without_bom_handling_and_without_replacement(bytes) {
        Some(text) => Ok(Decoded { text: text.into_owned(), encoding: Encoding::Unicode }),
        None if encoding == UTF_8 => {
            let text = encoding_rs::mem::decode_latin1(bytes).into_owned();
            Ok(Decoded { text, encoding: Encoding::Latin1 })
        }
        None => {
            Err(Diagnostic::unplaced(format!("{name} starts as UTF-16 text, but is damaged or cut short"))
                .with_hint("save it again, as UTF-8"))
        }
    }
}

/// Programs are mostly ASCII, so in UTF-16 every other byte is mostly zero.
fn guess(bytes: &[u8]) -> &'static encoding_rs::Encoding {
    let units = || bytes.chunks_exact(2).take(256);
    let mostly_zero = |half: usize| {
        2 * units().filter(|unit| unit[half] == 0 && unit[1 - half] != 0).count() > units().len()
    };
    if mostly_zero(1) {
        UTF_16LE
    } else if mostly_zero(0) {
        UTF_16BE
    } else {
        UTF_8
    }
}

/// Recognises what is handed in by mistake for a program.
fn document_kind(bytes: &[u8]) -> Option<&'static str> {
    const SIGNATURES: [(&[u8], &str); 5] = [
        (b"{\\rtf", "a rich text document"),
        (b"%PDF-", "a PDF document"),
        (b"PK\x03\x04", "a zip archive or an office document"),
        (b"\x7fELF", "a compiled program"),
        (b"Caml1999", "a compiled OCaml file"),
    ];
    SIGNATURES.iter().find(|(signature, _)| bytes.starts_with(signature)).map(|(_, kind)| *kind)
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "let s = \"é\"\r\n";

    fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
        text.encode_utf16().flat_map(order).collect()
    }

    #[test]
    fn every_unicode_form_gives_the_same_text() {
        for text in [TEXT.to_string(), format!("\u{feff}{TEXT}")] {
            for bytes in [utf16(&text, u16::to_le_bytes), utf16(&text, u16::to_be_bytes), text.into_bytes()] {
                let expected = Decoded { text: TEXT.into(), encoding: Encoding::Unicode };
                assert_eq!(decode("a.ml", &bytes), Ok(expected));
            }
        }
    }

    #[test]
    fn what_is_not_utf8_is_latin1() {
        let expected = Decoded { text: TEXT.into(), encoding: Encoding::Latin1 };
        assert_eq!(decode("a.ml", b"let s = \"\xe9\"\r\n"), Ok(expected));
    }

    #[test]
    fn refusals_name_their_cause() {
        let refusal = |bytes: &[u8]| decode("a.ml", bytes).unwrap_err().message.clone();
        assert!(refusal(b"\xff\xfel\0e").contains("UTF-16"));
        assert!(refusal(b"{\\rtf1 let x = 1}").contains("rich text"));
        assert!(refusal(&vec![b' '; MAX_SOURCE_BYTES + 1]).contains("16 MiB"));
    }
}
