//! Reads a command's arguments, and converts each to what the command takes.

use syntax::fxscript::SyntaxKind;
use syntax::{TextEdit, TextSize};
use vm::fxscript::{Command as Lowered, ExprId, Piece};

use super::operations::{Form, Term, Type};
use super::stream::Token;
use super::{Loader, Span};
use crate::Access;
use crate::diagnostics::Diagnostic;
use crate::diagnostics::codes::{ARGUMENT_COUNT, UNDEFINED_NAME};
use crate::languages::fxscript::codes;
use crate::languages::fxscript::host::{Action, Command, ParameterType};
use crate::text::count;

const MAX_OPERATIONS: u64 = 1 << 22;

fn text(text: &str) -> Piece<ExprId> {
    Piece::Text(text.as_bytes().into())
}

impl<'a> Loader<'a> {
    /// A command, or the call of a macro.
    pub(super) fn command(&mut self) -> Option<()> {
        let start = self.stream.position;
        let name = self.stream.next()?;
        let Some(&(declaration, command)) = self.commands.get(name.text) else {
            return if self.macros.contains_key(name.text) {
                self.call_macro(name, start)
            } else {
                self.unknown_command(name)
            };
        };
        self.mention(name, Some(declaration), Access::Call);
        let labels_before = self.labels.use_count();
        let arguments = self.arguments();
        let span = self.stream.span_from(start);
        let lowered = arguments.as_ref().and_then(|arguments| {
            if self.check_count(command, arguments, span).is_none() {
                self.labels.forget_uses_from(labels_before);
                return None;
            }
            self.lower(command, arguments)
        });
        let never_goes_on = matches!(command.action, Action::Goto | Action::Return | Action::Exit);
        self.labels.note_command(self.stream.expansion.is_none().then_some(span), never_goes_on);
        self.builder.command(lowered.unwrap_or(Lowered::Nothing), span);
        if self.builder.size > MAX_OPERATIONS {
            self.abandon(span, format!("with its `def`s expanded, the script has over {MAX_OPERATIONS} operations"));
        }
        arguments.map(drop)
    }

    fn unknown_command(&mut self, name: Token) -> Option<()> {
        self.labels.note_command(None, false);
        if name.text == "const" {
            self.report(&UNDEFINED_NAME, name.span, "`const` has become `def`").offer_text("def");
            return self.def();
        }
        if self.may_lack_macros {
            return None;
        }
        let nearest = self.nearest(name.text, self.commands.keys().chain(self.macros.keys()).copied());
        let message = match (self.value_named(name.text), nearest) {
            (Some(it), _) => {
                format!("`{}` is a {}, not a command", name.text, self.script.declarations[it].meaning.noun())
            }
            (None, Some(_)) => format!("there is no command `{}`", name.text),
            (None, None) => format!(
                "`{}` is no command, and no macro that is defined by now; fxlab.toml or commands.json declares the \
                host's commands",
                name.text
            ),
        };
        self.report(&UNDEFINED_NAME, name.span, message).suggest(nearest);
        None
    }

    fn arguments(&mut self) -> Option<Vec<Term>> {
        let (mut arguments, mut lacks_comma) = (Vec::new(), false);
        while let Some(first) = self.stream.peek().filter(|token| !token.kind.ends_line()) {
            let argument = self.expression()?;
            if lacks_comma && !first.follows_space {
                let warning = self.report(&codes::UNCLEAR_ARGUMENTS, argument.span, "this is an argument of its own");
                offer_comma(warning, first.span.location.range.start(), ", ");
            }
            self.builder.size = self.builder.size.saturating_add(argument.node.size);
            arguments.push(argument);
            lacks_comma = self.stream.eat(SyntaxKind::Comma).is_none();
        }
        Some(arguments)
    }

    /// `None` if there are too few.
    fn check_count(&mut self, command: &Command, arguments: &[Term], span: Span) -> Option<()> {
        let (name, parameters) = (&command.name, &command.parameters);
        let lopsided = self.suspects.lopsided.map(|at| (self.stream.tokens[at - 1], self.stream.tokens[at]));
        let joined =
            lopsided.map(|(_, operator)| format!("`{}` joins what is before it to what follows", operator.text));
        let comma = lopsided
            .map(|(operand, _)| operand.span)
            .filter(|it| it.pasted_at.is_none())
            .map(|it| it.location.range.end());

        if let Some(missing) = parameters.iter().skip(arguments.len()).find(|it| !it.is_optional) {
            let reason = joined.map(|it| format!(", as {it}")).unwrap_or_default();
            let error =
                self.report(&codes::MISSING_OPERAND, span, format!("`{name}` lacks its `{}`{reason}", missing.name));
            if let Some(comma) = comma {
                offer_comma(error, comma, ",");
            }
            return None;
        }
        if let Some(((_, operator), joined)) = lopsided.zip(joined)
            && (command.action == Action::Eval || arguments.len() < parameters.len())
        {
            let warning = self.report(&codes::UNCLEAR_ARGUMENTS, operator.span, format!("{joined}, in one argument"));
            if let Some(comma) = comma.filter(|_| operator.span.pasted_at.is_none()) {
                offer_comma(warning, comma, ",");
            }
        }
        if let Some(surplus) = arguments.get(parameters.len()).filter(|_| command.action != Action::Eval) {
            let message = format!("`{name}` takes {}, so this is never evaluated", count(parameters.len(), "argument"));
            self.report(&ARGUMENT_COUNT, surplus.span, message);
        }
        Some(())
    }

    fn lower(&mut self, command: &Command, arguments: &[Term]) -> Option<Lowered> {
        if command.action == Action::Eval {
            let lines = arguments.iter().flat_map(|it| [self.convert(it, ParameterType::Any), text("\n")]);
            return Some(Lowered::Print(lines.collect()));
        }
        let typed = arguments.iter().zip(&command.parameters);
        let values = Vec::from_iter(typed.map(|(argument, parameter)| self.convert(argument, parameter.ty)));
        Some(match (command.action, &values[..]) {
            (Action::Echo, _) => {
                let separators = std::iter::once(" ").chain(std::iter::repeat(", "));
                let list = separators.zip(values).flat_map(|(separator, value)| [text(separator), value]);
                Lowered::Print([text(&command.name)].into_iter().chain(list).chain([text("\n")]).collect())
            }
            (Action::Set, &[Piece::Integer(address), Piece::Integer(value)]) => Lowered::Set { address, value },
            (Action::Push, &[Piece::Integer(value)]) => Lowered::Push(value),
            (Action::Pop, &[Piece::Integer(address)]) => Lowered::Pop { address },
            (Action::Goto, &[Piece::Integer(target)]) => Lowered::Goto(target),
            (Action::JumpIf, &[Piece::Integer(condition), Piece::Integer(target)]) => {
                Lowered::JumpIf { condition, target }
            }
            (Action::Call, &[Piece::Integer(target)]) => {
                if let Some(at) = arguments[0].mention {
                    self.script.mentions[at].access = Access::Call;
                }
                Lowered::Call(target)
            }
            (Action::Return, _) => Lowered::Return,
            (Action::Exit, _) => Lowered::Exit,
            _ => return None,
        })
    }

    fn convert(&mut self, argument: &Term, ty: ParameterType) -> Piece<ExprId> {
        match (ty, &argument.form) {
            (ParameterType::Label, Form::Label) => self.labels.note_jump_to(argument.node.id),
            (ParameterType::Label, _) => self.labels.has_computed_jump = true,
            _ => {}
        }
        match (ty, &argument.ty) {
            (ParameterType::String | ParameterType::Any, Type::Text(text)) => Piece::Text(text.clone()),
            (ParameterType::String, _) => {
                Piece::Integer(self.fail("the command takes a string here", argument.span).node.id)
            }
            (ParameterType::Float, _) | (ParameterType::Any, Type::Float) => Piece::Float(self.as_float(argument).id),
            (ParameterType::Identifier, _) => Piece::Integer(self.as_target(argument).id),
            (ParameterType::Int | ParameterType::Label | ParameterType::Any, _) => {
                Piece::Integer(self.as_integer(argument).id)
            }
        }
    }
}

fn offer_comma(diagnostic: &mut Diagnostic, at: TextSize, comma: &str) {
    diagnostic.offer("Add a comma", [TextEdit::insert(at, comma)]);
}
