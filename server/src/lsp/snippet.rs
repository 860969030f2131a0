//! Turns a snippet into plain text, for a client that would insert its `$` signs as they are.

/// Keeps the text of each placeholder, and drops each tab stop, along with a line that holds nothing else.
pub(super) fn to_plain_text(snippet: &str) -> String {
    let lines = snippet.split('\n').filter_map(|line| {
        let plain = strip_line(line);
        (plain == line || !plain.trim().is_empty()).then_some(plain)
    });
    Vec::from_iter(lines).join("\n")
}

fn strip_line(line: &str) -> String {
    let (mut plain, mut open_placeholders) = (String::new(), 0);
    let mut characters = line.chars().peekable();
    while let Some(character) = characters.next() {
        match character {
            '\\' => plain.push(characters.next_if(|next| matches!(next, '$' | '}' | '\\')).unwrap_or('\\')),
            '$' if characters.peek().is_some_and(|&next| next == '{' || next.is_ascii_digit()) => {
                let is_braced = characters.next_if_eq(&'{').is_some();
                while characters.next_if(char::is_ascii_digit).is_some() {}
                if is_braced {
                    characters.next_if_eq(&':');
                    open_placeholders += 1;
                }
            }
            '}' if open_placeholders > 0 => open_placeholders -= 1,
            _ => plain.push(character),
        }
    }
    plain
}

#[cfg(test)]
mod tests {
    use super::to_plain_text;

    #[test]
    fn only_the_text_is_left() {
        for (snippet, plain) in [
            ("vmx(${1:kind}, ${2:index})$0", "vmx(kind, index)"),
            ("int main() {\n    $0\n\n    return 0;\n}", "int main() {\n\n    return 0;\n}"),
            ("macro ${1:name} \\$${2:parameter}\n\t$0\nendmacro", "macro name $parameter\nendmacro"),
            ("name{$0}", "name{}"),
            ("${1:a ${2:b\\}} c}${10}: $1:", "a b} c: :"),
            ("\"\\n\" costs $", "\"\\n\" costs $"),
        ] {
            assert_eq!(to_plain_text(snippet), plain);
        }
    }
}
