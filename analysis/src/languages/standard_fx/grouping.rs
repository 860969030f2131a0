//! The places where a reader who assumes priorities would misread a chain.

use syntax::standard_fx::SyntaxToken;
use syntax::standard_fx::ast::Chain;
use syntax::standard_fx::words::squeeze;
use syntax::{AstNode, TextRange};

/// The priorities that most languages have, from the loosest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Priority {
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Sign,
    Power,
}

fn usual_priority(operator: &str, is_prefix: bool) -> Option<Priority> {
    Some(match operator {
        "-" if is_prefix => Priority::Sign,
        _ if is_prefix => return None,
        "|" => Priority::Or,
        "&" => Priority::And,
        "=" | "/=" | "<" | ">" | "<=" | ">=" => Priority::Comparison,
        "+" | "-" => Priority::Sum,
        "*" | "/" => Priority::Product,
        "^" => Priority::Power,
        _ => return None,
    })
}

/// Each operator that seems to bind tighter than the one before, with all that it really takes on its left.
pub(super) fn surprises(chain: &Chain) -> Vec<(SyntaxToken, TextRange)> {
    let (mut found, mut previous) = (Vec::new(), None);
    for link in chain.links() {
        let Some(operand) = link.operand else { return Vec::new() };
        let priority = usual_priority(&squeeze(link.operator.text()), link.is_prefix);
        if let (Some(this), Some((Some(last), left))) = (priority, previous)
            && (this > last || this == Priority::Power)
        {
            found.push((link.operator, left));
        }
        previous = Some((priority, TextRange::new(chain.range().start(), operand.range().end())));
    }
    found
}
