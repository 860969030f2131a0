//! Finds the call around the cursor. It goes by tokens, since a call that is being typed has no whole tree yet.

/// What a token means for the search.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// A name, which is called if a parenthesis follows it.
    Name,
    OpeningParenthesis,
    /// Any other opening bracket that can stand within an argument.
    Opener,
    /// An opening bracket that holds statements, so that no call around it counts.
    BlockOpener,
    Closer,
    Comma,
    /// A token that cannot stand directly within an argument, such as `;`.
    Boundary,
    Other,
}

pub(crate) struct EnclosingCall<'t, T> {
    pub(crate) callee: &'t T,
    /// The tokens of each argument before the one that the cursor is in.
    pub(crate) finished: Vec<&'t [T]>,
    /// What has been typed of the argument that the cursor is in.
    pub(crate) typed: &'t [T],
}

impl<'t, T> EnclosingCall<'t, T> {
    /// Finds the innermost call that is still open after `tokens`, which hold no trivia. `role_at` gets an index.
    pub(crate) fn find(tokens: &'t [T], role_at: impl Fn(usize) -> Role) -> Option<Self> {
        let (mut depth, mut commas) = (0_u32, Vec::new());
        for at in (0..tokens.len()).rev() {
            match role_at(at) {
                Role::Closer => depth += 1,
                Role::OpeningParenthesis | Role::Opener | Role::BlockOpener if depth > 0 => depth -= 1,
                _ if depth > 0 => {}
                Role::Boundary | Role::BlockOpener => return None,
                Role::Comma => commas.push(at),
                Role::OpeningParenthesis if at > 0 && role_at(at - 1) == Role::Name => {
                    let (mut start, mut finished) = (at + 1, Vec::new());
                    for &comma in commas.iter().rev() {
                        finished.push(&tokens[start..comma]);
                        start = comma + 1;
                    }
                    return Some(Self { callee: &tokens[at - 1], finished, typed: &tokens[start..] });
                }
                // The commas so far belong to a list within the argument.
                Role::OpeningParenthesis | Role::Opener => commas.clear(),
                Role::Name | Role::Other => {}
            }
        }
        None
    }

    /// The position of the argument that the cursor is in.
    pub(crate) fn active(&self) -> usize {
        self.finished.len()
    }
}
