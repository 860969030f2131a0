//! What a script may use without declaring it: the language's commands, and those of the host.

use syntax::TextRange;

use crate::File;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Host {
    /// If two commands have one name, the later counts.
    pub(super) commands: Vec<Command>,
    pub(super) identifiers: Vec<Identifier>,
    /// The text for each key of `@def`.
    pub(super) answers: Vec<(String, String)>,
    pub(super) entry: Option<String>,
    pub(super) call_stack: usize,
    pub(super) operand_stack: usize,
    /// The file that declares the host.
    pub(super) source: Option<File>,
    /// Why that file is of no use.
    pub(super) problem: Option<String>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Identifier {
    pub(super) name: String,
    pub(super) address: i64,
    pub(super) initial: i64,
    /// Where the host's source declares it.
    pub(super) range: Option<TextRange>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Command {
    pub(super) name: String,
    pub(super) action: Action,
    pub(super) parameters: Vec<Parameter>,
    pub(super) documentation: &'static str,
    /// Where the host's source declares it.
    pub(super) range: Option<TextRange>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Action {
    Set,
    Push,
    Pop,
    Goto,
    JumpIf,
    Call,
    Return,
    Exit,
    Nothing,
    /// Takes any number of arguments.
    Eval,
    /// A command that the user has declared.
    Echo,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Parameter {
    pub(super) name: String,
    pub(super) ty: ParameterType,
    pub(super) is_optional: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum ParameterType {
    Int,
    Label,
    Float,
    String,
    Identifier,
    Any,
}

impl ParameterType {
    pub(super) const ALL: [Self; 6] = [Self::Int, Self::Label, Self::Float, Self::String, Self::Identifier, Self::Any];

    pub(super) fn name(self) -> &'static str {
        ["int", "label", "float", "string", "identifier", "any"][self as usize]
    }

    pub(super) fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|it| it.name() == name)
    }

    pub(super) fn meaning(self) -> &'static str {
        match self {
            Self::Int => "A number, cut to an integer.",
            Self::Label => "A label, or any expression that gives the index of a command.",
            Self::Float => "A number, as a float.",
            Self::String => "A string.",
            Self::Identifier => "A name or `a[i]` means that cell. Any other expression gives the cell's address.",
            Self::Any => "A number or a string.",
        }
    }
}

impl Parameter {
    /// Reads `name:type`, with `?` after it if the parameter is optional.
    pub(super) fn parse(text: &str) -> Option<Self> {
        let (name, ty) = text.strip_suffix('?').unwrap_or(text).rsplit_once(':')?;
        Some(Self { name: name.trim().into(), ty: ParameterType::named(ty.trim())?, is_optional: text.ends_with('?') })
    }

    pub(super) fn label(&self) -> String {
        format!("{}:{}{}", self.name, self.ty.name(), if self.is_optional { "?" } else { "" })
    }
}

impl Command {
    pub(super) fn declared(name: &str, parameters: Vec<Parameter>, range: Option<TextRange>) -> Self {
        let documentation = "A command of the host. In fxlab it prints its name and its arguments.";
        Self { name: name.into(), action: Action::Echo, parameters, documentation, range }
    }

    pub(super) fn is_of_the_language(name: &str) -> bool {
        OF_THE_LANGUAGE.iter().any(|&(command, ..)| command == name)
    }
}

type Row = (&'static str, Action, &'static [&'static str], &'static str);

const OF_THE_LANGUAGE: [Row; 9] = [
    ("set", Action::Set, &["target:identifier", "value:int"], "Stores the value, cut to an integer."),
    ("push", Action::Push, &["value:int"], "Puts the value on the operand stack."),
    ("pop", Action::Pop, &["target:identifier"], "Stores the top of the operand stack. Does nothing if that is empty."),
    ("goto", Action::Goto, &["target:label"], "Goes on at the target. One past the last command ends the script."),
    (
        "jumpIf",
        Action::JumpIf,
        &["condition:int", "target:label"],
        "Jumps unless the condition, cut to an integer, is 0.",
    ),
    ("call", Action::Call, &["target:label"], "Goes on at the target, until `ret` comes back here."),
    ("ret", Action::Return, &[], "Goes back to after the latest `call`. With none, it ends the script."),
    ("exit", Action::Exit, &[], "Ends the script, from any depth."),
    ("nop", Action::Nothing, &[], "Does nothing."),
];

/// The commands that the Go runtime's own tests use.
const OF_THE_DEFAULT_HOST: [Row; 2] = [
    ("eval", Action::Eval, &["values:any?"], "Prints each value on a line. It belongs to fxlab's default host."),
    ("break", Action::Nothing, &[], "A debugger's trap. It belongs to fxlab's default host, and does nothing."),
];

impl Default for Host {
    fn default() -> Self {
        let command = |&(name, action, parameters, documentation): &Row| {
            let parameters = parameters.iter().copied().filter_map(Parameter::parse).collect();
            Command { name: name.into(), action, parameters, documentation, range: None }
        };
        Self {
            commands: OF_THE_LANGUAGE.iter().chain(&OF_THE_DEFAULT_HOST).map(command).collect(),
            identifiers: vec![Identifier { name: "A".into(), address: 0, initial: 0, range: None }],
            answers: Vec::new(),
            entry: None,
            call_stack: 32,
            operand_stack: 64,
            source: None,
            problem: None,
        }
    }
}
