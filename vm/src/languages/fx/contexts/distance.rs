//! `distance`: the innermost open bracket, and how long ago it opened.

use super::ContextView;

const DEEPEST: usize = 512;

pub(in crate::languages::fx) struct Distance {
    /// Whether a byte that closes a bracket cannot also open one, as quotes need.
    closes_only: bool,
    open: Vec<(u8, i32)>,
}

impl Distance {
    pub(super) fn new(closes_only: bool) -> Self {
        Self { closes_only, open: Vec::new() }
    }

    pub(super) fn view(&self) -> ContextView {
        ContextView::Distance(self.open.clone())
    }

    pub(super) fn feed(&mut self, value: i32, pairs: &[u8]) -> i32 {
        let pairs = pairs.as_chunks::<2>().0;
        let byte = u8::try_from(value).ok();
        let mut has_closed = false;
        if let Some((opener, distance)) = self.open.last_mut() {
            has_closed = byte.is_some_and(|byte| pairs.contains(&[*opener, byte])) || *distance >= 256;
            *distance += 1;
            self.open.truncate(self.open.len() - usize::from(has_closed));
        }
        let opener = byte.filter(|&byte| pairs.iter().any(|pair| pair[0] == byte));
        if let Some(opener) = opener.filter(|_| !(has_closed && self.closes_only)) {
            self.open.push((opener, 0));
            if self.open.len() == DEEPEST {
                self.open.clear();
            }
        }
        self.open.last().map_or(0, |&(opener, distance)| 256 * i32::from(opener) + distance.min(255))
    }

    pub(super) fn reset(&mut self) {
        self.open.clear();
    }
}
