//! `dictionary`: a list of words, and their codewords of one to three bytes.

use rustc_hash::FxHashMap;

use crate::Cause;
use crate::engine::memory::until_nul;

const ONE_BYTE_WORDS: i32 = 80;
const TWO_BYTE_WORDS: i32 = 3920;

#[derive(Debug, PartialEq, Eq)]
pub struct Dictionary {
    declared: i32,
    listed: usize,
    words: Vec<Box<[u8]>>,
    /// The first and last index of each word that can be found.
    indexes: FxHashMap<Box<[u8]>, (i32, i32)>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DictionaryError {
    NoCount,
    NoWords,
    TooManyWords,
}

impl Dictionary {
    pub const MAX_WORDS: i32 = 44_880;

    pub fn parse(file: &[u8]) -> Result<Self, DictionaryError> {
        let mut lines =
            file.split_inclusive(|&byte| byte == b'\n').map(|line| line.strip_suffix(b"\n").unwrap_or(line));
        let digits = lines.next().unwrap_or_default().trim_ascii_start().iter().take_while(|it| it.is_ascii_digit());
        let declared = digits.fold(0i32, |sum, digit| sum.saturating_mul(10).saturating_add((digit - b'0').into()));
        if declared == 0 {
            return Err(DictionaryError::NoCount);
        }
        let wanted = declared.min(Self::MAX_WORDS + 1) as usize;
        let words: Vec<Box<[u8]>> = lines.by_ref().take(wanted).map(Box::from).collect();
        if words.is_empty() {
            return Err(DictionaryError::NoWords);
        }
        if words.len() > Self::MAX_WORDS as usize {
            return Err(DictionaryError::TooManyWords);
        }
        let mut indexes = FxHashMap::default();
        for (index, word) in (0..).zip(&words).filter(|(_, word)| word.is_ascii()) {
            indexes.entry(word.clone()).or_insert((index, index)).1 = index;
        }
        Ok(Self { declared, listed: words.len() + lines.count(), words, indexes })
    }

    /// The count on the first line, which is the value that the variable starts with.
    pub fn declared(&self) -> i32 {
        self.declared
    }

    /// How many lines follow the first.
    pub fn listed(&self) -> usize {
        self.listed
    }

    pub fn words(&self) -> impl Iterator<Item = &[u8]> {
        self.words.iter().map(|word| &word[..])
    }

    pub(super) fn perform(&self, operation: i32, buffer: &mut [u8]) -> Result<i32, Cause> {
        let text = until_nul(buffer);
        let first = || self.indexes.get(text).map(|indexes| indexes.0);
        let found = match operation {
            0 => first(),
            1 => first().map(codeword),
            2 => self.longest_prefix(text),
            128.. => self.decode(operation, buffer)?,
            _ => {
                return Err(Cause::error(format!(
                    "a dictionary takes 0, 1, 2 or a codeword above 127, not {operation}"
                )));
            }
        };
        Ok(found.unwrap_or(-1))
    }

    fn longest_prefix(&self, text: &[u8]) -> Option<i32> {
        let found =
            |word: &[u8]| self.indexes.get(word).map(|indexes| codeword(indexes.1) + ((word.len() as i32) << 24));
        let prefix = found(&text[..text.len().checked_sub(1).filter(|&length| length >= 4)?])?;
        Some(found(text).unwrap_or(prefix))
    }

    fn decode(&self, code: i32, buffer: &mut [u8]) -> Result<Option<i32>, Cause> {
        let [s0, s1, s2, _] = code.to_le_bytes().map(|byte| i32::from(byte.saturating_sub(128)));
        let index = match (s0, s1) {
            (..80, _) => s0,
            (_, ..80) => 80 * (s0 - 80) + s1 + ONE_BYTE_WORDS,
            _ => 2560 * (s0 - 112) + 80 * (s1 - 80) + s2 + TWO_BYTE_WORDS,
        };
        if !(0..Self::MAX_WORDS).contains(&index) {
            return Ok(None);
        }
        let fail = |problem| Cause::error(format!("codeword {code:#x} stands for word {index}, which {problem}"));
        let word = self.words.get(index as usize).ok_or_else(|| fail("the dictionary does not have"))?;
        let room = buffer.get_mut(..=word.len()).ok_or_else(|| fail("is too long for the buffer"))?;
        room[..word.len()].copy_from_slice(word);
        room[word.len()] = 0;
        Ok(Some(word.len() as i32))
    }
}

fn codeword(index: i32) -> i32 {
    let (two, three) = (index - ONE_BYTE_WORDS, index - TWO_BYTE_WORDS);
    match index {
        ..ONE_BYTE_WORDS => 0x80 + index,
        ONE_BYTE_WORDS..TWO_BYTE_WORDS => (0xd0 + two / 80) | (0x80 + two % 80) << 8,
        _ => (0xf0 + three / 2560) | (0xd0 + three / 80 % 32) << 8 | (0x80 + three % 80) << 16,
    }
}
