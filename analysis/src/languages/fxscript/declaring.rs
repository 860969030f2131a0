//! The edits that declare an unknown name, as a variable of the script or as an identifier of the host.

use syntax::fxscript::SyntaxKind;
use syntax::{TextEdit, TextSize};
use toml::de::DeTable;

use super::host::Host;
use super::{ID, parse};
use crate::config::{self, Setting};
use crate::text::{line_at, line_end};
use crate::{Db, File, Location};

/// Puts `var name` below the last `var` above the use, or else at the top of the file.
pub(super) fn variable(db: &dyn Db, Location { file, range }: Location, name: &str) -> TextEdit {
    let (text, newline) = (file.text(db), line_end(file.text(db)));
    let above = parse(db, file).root().children().take_while(|node| node.text_range().end() <= range.start());
    match above.filter(|node| node.kind() == SyntaxKind::Var).last() {
        Some(last) => TextEdit::insert(line_at(text, last.text_range().end()).end(), format!("{newline}var {name}")),
        None => TextEdit::insert(TextSize::new(file.source(db).mark_length() as u32), format!("var {name}{newline}")),
    }
}

/// Adds the name to whichever file describes the host, or else to a new `fxlab.toml` beside the script.
pub(super) fn identifier(db: &dyn Db, script: File, host: &Host, name: &str) -> Option<(File, TextEdit)> {
    if let Some(file) = host.source.filter(|file| !config::is_config(file.path(db))) {
        return Some((file, in_json(file.text(db), name)?));
    }
    let beside = || Some(db.file(&script.folder(db)?.join(config::FILE_NAME)));
    let file = config::file_for(db, script).or_else(beside)?;
    let address = host.identifiers.iter().map(|identifier| identifier.address).max()?.checked_add(1)?;
    let edit = in_toml(file.text(db), config::of(db, script).table(ID), &format!("{name} = {address}"));
    // TOML has many ways to write a table, and some of them cannot be added to.
    DeTable::parse(&TextEdit::apply(std::slice::from_ref(&edit), file.text(db))).is_ok().then_some((file, edit))
}

fn in_toml(text: &str, table: Option<&Setting>, entry: &str) -> TextEdit {
    let newline = line_end(text);
    let identifiers = table.and_then(|table| table.table().ok()?.iter().find(|setting| setting.key == "identifiers"));
    let Some(identifiers) = identifiers else {
        let gap = newline.repeat(if text.is_empty() { 0 } else { 2 - usize::from(text.ends_with('\n')) });
        return TextEdit::insert(TextSize::of(text), format!("{gap}[{ID}.identifiers]{newline}{entry}{newline}"));
    };
    let last = identifiers.table().ok().and_then(<[Setting]>::last);
    let is_inline = text[identifiers.range].starts_with('{');
    match last {
        Some(last) if is_inline => TextEdit::insert(last.range.end(), format!(", {entry}")),
        None if is_inline => TextEdit::replace(identifiers.range, format!("{{ {entry} }}")),
        // The new line starts as the last one does, which may be with a dotted key.
        Some(last) => {
            let line = line_at(text, last.key_range.start());
            let prefix = &text[line.start().into()..last.key_range.start().into()];
            TextEdit::insert(line.end(), format!("{newline}{prefix}{entry}"))
        }
        None => TextEdit::insert(line_at(text, identifiers.key_range.end()).end(), format!("{newline}{entry}")),
    }
}

/// The name goes last, since an identifier's place in the list is its address.
fn in_json(text: &str, name: &str) -> Option<TextEdit> {
    let list = text.find("\"identifiers\"")?;
    let before = text[..list + text[list..].find(']')?].trim_end();
    let comma = if before.ends_with('[') { "" } else { ", " };
    Some(TextEdit::insert(TextSize::of(before), format!("{comma}\"{name}\"")))
}
