//! The other end of the serial ports: the sample, and the replies that the settings script.

use std::collections::VecDeque;

/// A script that keeps asking and never reads loses the later replies, as it would to a full buffer.
const MAX_PENDING_REPLIES: usize = 4096;

/// One rule for the other end: on this request, after this delay, that reply.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Reply {
    /// The one port that the rule is for. Without one, a reply comes on the port of its request.
    pub port: Option<i32>,
    /// The bytes that set it off, in one write or across several. If there are none, it is set off at the start.
    pub request: Vec<u8>,
    pub after_ms: u32,
    pub bytes: Vec<u8>,
}

/// A reply that has been set off, and not been read to its end.
struct Pending<'a> {
    /// The uptime from which it can be read.
    due: u64,
    /// `None` if any port can read it.
    port: Option<i32>,
    unread: &'a [u8],
    is_begun: bool,
}

/// A rule, and the last bytes that were written to one port, which may be the start of its request.
struct Listener<'a> {
    rule: &'a Reply,
    port: i32,
    recent: Vec<u8>,
}

pub(super) struct Serial<'a> {
    /// What is left of the sample, which waits for any port from the start.
    sample: &'a [u8],
    listeners: Vec<Listener<'a>>,
    /// The replies on their way, the earliest first.
    pending: VecDeque<Pending<'a>>,
}

impl<'a> Serial<'a> {
    pub(super) fn new(sample: &'a [u8], rules: &'a [Reply]) -> Self {
        let mut serial = Self { sample, listeners: Vec::new(), pending: VecDeque::new() };
        for rule in rules {
            if rule.request.is_empty() {
                serial.schedule(rule, rule.port, 0);
            } else {
                serial.listeners.push(Listener { rule, port: 0, recent: Vec::new() });
            }
        }
        serial
    }

    fn schedule(&mut self, rule: &'a Reply, port: Option<i32>, now: u64) {
        if self.pending.len() < MAX_PENDING_REPLIES && !rule.bytes.is_empty() {
            let due = now.saturating_add(rule.after_ms.into());
            let position = self.pending.partition_point(|earlier| earlier.due <= due);
            self.pending.insert(position, Pending { due, port, unread: &rule.bytes, is_begun: false });
        }
    }

    /// Sets off the reply to each request that ends within `bytes`.
    pub(super) fn write(&mut self, port: i32, bytes: &[u8], now: u64) {
        for &byte in bytes {
            for at in 0..self.listeners.len() {
                if self.listeners[at].hears(port, byte) {
                    self.schedule(self.listeners[at].rule, Some(port), now);
                }
            }
        }
    }

    fn next_reply(&self, port: i32) -> Option<usize> {
        self.pending.iter().position(|reply| reply.port.is_none_or(|own| own == port))
    }

    /// The uptime from which a port has something to read, if anything is waiting or on its way.
    pub(super) fn due(&self, port: i32) -> Option<u64> {
        if self.sample.is_empty() { Some(self.pending[self.next_reply(port)?].due) } else { Some(0) }
    }

    /// The whole of the reply that the next read would begin, if it would begin one.
    pub(super) fn fresh_reply(&self, port: i32) -> Option<&'a [u8]> {
        let reply = &self.pending[self.next_reply(port)?];
        (self.sample.is_empty() && !reply.is_begun).then_some(reply.unread)
    }

    /// Takes up to `limit` bytes of the sample, or else of the next reply. The caller has waited until that is due.
    pub(super) fn read(&mut self, port: i32, limit: usize) -> &'a [u8] {
        let take = |bytes: &mut &'a [u8]| bytes.split_off(..limit.min(bytes.len())).unwrap_or_default();
        let Some(at) = self.next_reply(port).filter(|_| self.sample.is_empty()) else { return take(&mut self.sample) };
        let reply = &mut self.pending[at];
        reply.is_begun = true;
        let bytes = take(&mut reply.unread);
        if reply.unread.is_empty() {
            self.pending.remove(at);
        }
        bytes
    }
}

impl Listener<'_> {
    /// Takes in a byte, and says whether that completes the request.
    fn hears(&mut self, port: i32, byte: u8) -> bool {
        if self.rule.port.is_some_and(|own| own != port) {
            return false;
        }
        if std::mem::replace(&mut self.port, port) != port {
            self.recent.clear();
        }
        if self.recent.len() == self.rule.request.len() {
            self.recent.remove(0);
        }
        self.recent.push(byte);
        let is_complete = self.recent == self.rule.request;
        if is_complete {
            self.recent.clear();
        }
        is_complete
    }
}
