//! The names that every script has.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;
use vm::fixscript::{BUILTINS, INTRINSICS, Results};

pub(super) const CONSTANTS: [(&str, i32); 3] = [("null", 0), ("false", 0), ("true", 1)];

/// A built-in or an intrinsic.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Provided {
    pub(super) name: &'static str,
    pub(super) parameters: &'static [&'static str],
    pub(super) documentation: &'static str,
    /// Its position in the machine's table.
    pub(super) id: usize,
    /// `None` for a built-in.
    pub(super) intrinsic: Option<Results>,
}

pub(super) fn all() -> &'static [Provided] {
    static ALL: LazyLock<Vec<Provided>> = LazyLock::new(|| {
        let intrinsics = INTRINSICS.iter().enumerate().map(|(id, it)| Provided {
            name: it.name,
            parameters: it.parameters,
            documentation: it.documentation,
            id,
            intrinsic: Some(it.results),
        });
        let builtins = BUILTINS.iter().enumerate().map(|(id, it)| Provided {
            name: it.name,
            parameters: it.parameters,
            documentation: it.documentation,
            id,
            intrinsic: None,
        });
        intrinsics.chain(builtins).collect()
    });
    &ALL
}

pub(super) fn named(name: &str) -> &'static [&'static Provided] {
    static BY_NAME: LazyLock<FxHashMap<&str, Vec<&Provided>>> = LazyLock::new(|| {
        let mut by_name = FxHashMap::<_, Vec<_>>::default();
        all().iter().for_each(|it| by_name.entry(it.name).or_default().push(it));
        by_name.values_mut().for_each(|overloads| overloads.sort_by_key(|it| it.parameters.len()));
        by_name
    });
    BY_NAME.get(name).map_or(&[], Vec::as_slice)
}

pub(super) fn find(name: &str, arity: usize) -> Option<&'static Provided> {
    named(name).iter().copied().find(|it| it.parameters.len() == arity)
}

impl Provided {
    pub(super) fn signature(&self) -> String {
        let pair = if self.intrinsic == Some(Results::Two) { "(lo, hi) = " } else { "" };
        format!("{pair}{}({})", self.name, self.parameters.join(", "))
    }
}

/// The rows of the reference page's table of intrinsics, or of its table of built-ins.
pub fn manual(of_intrinsics: bool) -> impl Iterator<Item = String> {
    let row = |same: &[Provided]| {
        let signatures = Vec::from_iter(same.iter().map(|it| format!("`{}`", it.signature())));
        format!("{} | {}", signatures.join("<br>"), same[0].documentation)
    };
    let groups = all().chunk_by(|a, b| a.documentation == b.documentation);
    groups.filter(move |it| it[0].intrinsic.is_some() == of_intrinsics).map(row)
}
