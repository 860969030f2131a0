//! Diagnostic codes and their documentation.

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    Error,
    Warning,
    Hint,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
            Self::Hint => "hint",
        }
    }
}

#[derive(Debug)]
pub struct Code {
    /// Users write these in settings and comments, so a name never changes.
    pub name: &'static str,
    pub severity: Severity,
    /// Why the finding matters, in Markdown.
    pub reason: &'static str,
    /// A file's name, and text that draws this diagnostic. A test runs it. `None` where the cause
    /// cannot be shown in a few lines.
    pub example: Option<(&'static str, &'static str)>,
}

impl PartialEq for Code {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Eq for Code {}

impl Code {
    /// The codes that belong to no one language.
    pub fn shared() -> &'static [&'static Code] {
        super::codes::ALL
    }

    /// Whether editors should fade the code rather than underline it.
    pub fn marks_unneeded_code(&self) -> bool {
        matches!(self.name, "unused-name" | "unreachable-code" | "inactive-code")
    }

    /// Whether it only tells an editor how to draw the code, and is no finding.
    pub fn is_decoration(&self) -> bool {
        self.name == "inactive-code"
    }

    /// Its section of the manual, without the heading.
    pub fn documentation(&self) -> String {
        let example = self.example.map(|(file, text)| {
            let fence = match file.rsplit('.').next() {
                Some("toml") => "toml",
                Some("pxv" | "fx" | "json") => "text",
                _ => "c",
            };
            format!("\n```{fence}\n{text}\n```\n")
        });
        format!("{}\n{}", self.reason, example.unwrap_or_default())
    }
}

/// Declares a `static` for each code, and `ALL`.
macro_rules! declare_codes {
    ($($item:ident = $severity:ident $name:literal, $reason:literal $(, $file:literal: $example:literal)?;)*) => {
        $(pub(crate) static $item: $crate::diagnostics::Code = $crate::diagnostics::Code {
            name: $name,
            severity: $crate::diagnostics::Severity::$severity,
            reason: $reason,
            example: declare_codes!(@example $($file $example)?),
        };)*
        pub(crate) static ALL: &[&$crate::diagnostics::Code] = &[$(&$item),*];
    };
    (@example) => { None };
    (@example $file:literal $example:literal) => { Some(($file, $example)) };
}
pub(crate) use declare_codes;
