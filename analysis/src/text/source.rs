//! A file's text together with the way back to its bytes. FX keeps a literal's bytes, whatever
//! characters they show as, and a rewritten file must keep its encoding.

use std::sync::{Arc, LazyLock};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1251, WINDOWS_1252};
use syntax::TextRange;

const BYTE_ORDER_MARK: char = '\u{feff}';

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Source {
    text: Arc<str>,
    encoding: &'static Encoding,
    is_from_editor: bool,
    /// The bytes on disk, if an editor has read them as UTF-8 when they are not.
    misread: Option<Arc<[u8]>>,
}

impl Source {
    pub(crate) fn empty() -> &'static Self {
        static EMPTY: LazyLock<Source> = LazyLock::new(|| Source::decode(Vec::new()));
        &EMPTY
    }

    /// Loses nothing but in UTF-16: a code page is guessed only to show the text.
    pub fn decode(bytes: Vec<u8>) -> Self {
        let encoding = match bytes[..] {
            [0xff, 0xfe, ..] | [1..=127, 0, 1..=127, 0, ..] => UTF_16LE,
            [0xfe, 0xff, ..] | [0, 1..=127, 0, 1..=127, ..] => UTF_16BE,
            _ if str::from_utf8(&bytes).is_ok() => UTF_8,
            // Cyrillic fills whole words with such bytes, where Latin scripts have one here and there.
            _ if bytes.windows(3).any(|run| run.iter().all(|&byte| byte >= 0xc0)) => WINDOWS_1251,
            _ => WINDOWS_1252,
        };
        let text = encoding.decode_without_bom_handling(&bytes).0.into();
        Self { text, encoding, is_from_editor: false, misread: None }
    }

    /// Works out how an editor has decoded the file that is `saved` on disk.
    pub(crate) fn from_editor(text: &str, saved: Option<&Source>) -> Self {
        let mut source = Self { text: text.into(), encoding: UTF_8, is_from_editor: true, misread: None };
        let Some(saved) = saved else { return source };
        source.encoding = saved.encoding;
        if saved.encoding.is_single_byte() {
            let bytes = saved.encode(saved.text());
            let beyond_ascii = |text: &str| String::from_iter(text.chars().filter(|it| !it.is_ascii()));
            let shown = beyond_ascii(text);
            let explains =
                |page: &&'static Encoding| beyond_ascii(&page.decode_without_bom_handling(&bytes).0) == shown;
            source.encoding = code_pages().find(explains).unwrap_or(saved.encoding);
            source.misread = text.contains(char::REPLACEMENT_CHARACTER).then(|| bytes.into());
        }
        source
    }

    #[must_use]
    pub fn with_text(&self, text: &str) -> Self {
        Self { text: text.into(), ..self.clone() }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub(crate) fn is_from_editor(&self) -> bool {
        self.is_from_editor
    }

    pub fn is_utf16(&self) -> bool {
        self.encoding == UTF_16LE || self.encoding == UTF_16BE
    }

    /// The length of a byte-order mark that no editor would count as a column.
    pub(crate) fn mark_length(&self) -> usize {
        if !self.is_from_editor && self.text.starts_with(BYTE_ORDER_MARK) { BYTE_ORDER_MARK.len_utf8() } else { 0 }
    }

    /// `text` as this file would hold it.
    pub fn encode(&self, text: &str) -> Vec<u8> {
        if self.is_utf16() {
            let bytes = if self.encoding == UTF_16LE { u16::to_le_bytes } else { u16::to_be_bytes };
            return text.encode_utf16().flat_map(bytes).collect();
        }
        let (bytes, _, is_inexact) = self.encoding.encode(text);
        if !is_inexact {
            return bytes.into_owned();
        }
        // Vim reads an unknown file as Latin-1, where each byte is its own character.
        let one = |character: char| {
            let spelling = character.to_string();
            let exact = [self.encoding].into_iter().chain(code_pages()).map(|page| page.encode(&spelling));
            let coded = exact.filter(|&(_, _, is_lossy)| !is_lossy).map(|(bytes, _, _)| bytes.into_owned()).next();
            u8::try_from(character).map(|byte| vec![byte]).ok().or(coded).unwrap_or_else(|| spelling.clone().into())
        };
        text.chars().flat_map(one).collect()
    }

    /// The bytes that a part of the text stands for.
    pub(crate) fn bytes(&self, range: TextRange) -> Vec<u8> {
        let text = &self.text[range];
        let recovered = text.contains(char::REPLACEMENT_CHARACTER).then(|| self.saved_bytes(range)).flatten();
        recovered.unwrap_or_else(|| self.encode(text))
    }

    /// The editor has lost these bytes, so find them on the same line of the file on disk.
    fn saved_bytes(&self, range: TextRange) -> Option<Vec<u8>> {
        let line = super::line_at(&self.text, range.start());
        let shown = &self.text[line];
        let twins_above = self.text[..line.start().into()].lines().filter(|other| *other == shown).count();
        let lines = self.misread.as_ref()?.split(|&byte| byte == b'\n').map(|it| it.strip_suffix(b"\r").unwrap_or(it));
        let saved = lines.filter(|it| String::from_utf8_lossy(it) == shown).nth(twins_above)?;
        let pieces = saved.utf8_chunks().flat_map(|chunk| {
            let characters = chunk.valid().split_inclusive(|_| true).map(str::as_bytes);
            characters.chain(Some(chunk.invalid()).filter(|bytes| !bytes.is_empty()))
        });
        let before = self.text[TextRange::new(line.start(), range.start())].chars().count();
        let wanted = pieces.skip(before).take(self.text[range].chars().count());
        line.contains_range(range).then(|| wanted.flatten().copied().collect())
    }
}

fn code_pages() -> impl Iterator<Item = &'static Encoding> {
    use encoding_rs::*;
    let windows = [WINDOWS_1252, WINDOWS_1251, WINDOWS_1250, WINDOWS_1253, WINDOWS_1254, WINDOWS_1257];
    windows.into_iter().chain([ISO_8859_2, ISO_8859_15, KOI8_R, IBM866])
}
