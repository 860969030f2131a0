//! What a file declares outside its functions, as the user has written it.

use rustc_hash::FxHashMap;
use syntax::fixscript::ast::{self, View};
use syntax::fixscript::{SyntaxKind, SyntaxNode, is_name, literal};
use syntax::{AstNode, Kind, TextRange};
use vm::fixscript::LineMap;

use super::described::Descriptions;
use super::macros::{MacroParameter, parameters_of};
use crate::{Db, File, SymbolKind};

/// A longer signature is cut short.
const MAX_SIGNATURE_LENGTH: usize = 200;

/// A type of `classes`, as far as it leads to members.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Ty {
    Named(String),
    /// `Array` or `Hash`, with the type of its values.
    Container(&'static str, Option<Box<Ty>>),
}

impl Ty {
    pub(super) fn written(node: &ast::Type) -> Option<Self> {
        let mut inner = node.children::<ast::Type>();
        let Some(element) = inner.next() else { return Some(Self::Named(node.operator()?.text().into())) };
        Some(Self::Container(
            if inner.next().is_some() { "Hash" } else { "Array" },
            Self::written(&element).map(Box::new),
        ))
    }

    /// Reads a type that a constant describes, such as `Byte[]` or `Integer[String]`.
    pub(super) fn parse(text: &str) -> Option<Self> {
        let text = Some(text.trim()).filter(|text| text.len() <= MAX_SIGNATURE_LENGTH)?;
        let Some((element, key)) = text.strip_suffix(']').and_then(|rest| rest.rsplit_once('[')) else {
            return is_name(text).then(|| Self::Named(text.into()));
        };
        Some(Self::Container(if key.trim().is_empty() { "Array" } else { "Hash" }, Self::parse(element).map(Box::new)))
    }

    /// The name that its members are declared under.
    pub(crate) fn owner(&self) -> &str {
        match self {
            Self::Named(name) => name,
            Self::Container(name, _) => name,
        }
    }

    pub(super) fn element(self) -> Option<Self> {
        if let Self::Container(_, element) = self { element.map(|it| *it) } else { None }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Declaration {
    pub(crate) name: String,
    pub(crate) kind: SymbolKind,
    pub(crate) name_range: TextRange,
    pub(crate) whole: TextRange,
    pub(crate) signature: String,
    /// The class that it is a member of.
    pub(crate) owner: Option<String>,
    /// The parameters as they are written, or `None` for what is not called.
    pub(crate) parameters: Option<Vec<String>>,
    /// The type of a variable or of a function's result, or the base of a class.
    pub(crate) ty: Option<Ty>,
    /// The value that a constant gets by counting.
    pub(crate) counted: Option<i32>,
    /// The value of a string constant.
    pub(super) text: Option<String>,
    /// What a macro does with each of its parameters.
    pub(super) macro_parameters: Vec<MacroParameter>,
    /// Tells, in Markdown, where a name comes from that no declaration spells out.
    pub(crate) note: Option<String>,
    /// Whether a processor makes the name out of another, so that it cannot be changed by itself.
    pub(super) is_generated: bool,
    pub(crate) is_private: bool,
    pub(crate) is_static: bool,
    pub(crate) is_prototype: bool,
    pub(crate) should_be_used: bool,
}

/// The text of a declaration's head, on one line and without comments.
pub(super) fn spelling(node: &SyntaxNode) -> String {
    let is_body = |it: &SyntaxNode| matches!(it.kind(), SyntaxKind::Block | SyntaxKind::TokenTree);
    let opener =
        node.children_with_tokens().find(|it| it.as_node().is_some_and(is_body) || it.kind() == SyntaxKind::LBrace);
    let end = opener.map_or(node.text_range().end(), |it| it.text_range().start());
    let mut text = String::new();
    for token in
        node.descendants_with_tokens().filter_map(|it| it.into_token()).take_while(|it| it.text_range().end() <= end)
    {
        match token.kind().is_trivia() {
            _ if text.len() > MAX_SIGNATURE_LENGTH => break,
            true if text.ends_with(' ') => {}
            true => text.push(' '),
            false => text.push_str(token.text()),
        }
    }
    if text.len() > MAX_SIGNATURE_LENGTH {
        text.replace_range(text.floor_char_boundary(MAX_SIGNATURE_LENGTH).., "…");
    }
    text.trim_end_matches([' ', ';']).into()
}

impl Declaration {
    /// A declaration that is no more than its name.
    pub(super) fn bare(name: String, kind: SymbolKind, range: TextRange, signature: String) -> Self {
        Self {
            name,
            kind,
            name_range: range,
            whole: range,
            signature,
            owner: None,
            parameters: None,
            ty: None,
            counted: None,
            text: None,
            macro_parameters: Vec::new(),
            note: None,
            is_generated: false,
            is_private: false,
            is_static: false,
            is_prototype: false,
            should_be_used: false,
        }
    }

    pub(super) fn new(node: &impl View, kind: SymbolKind, signature: String) -> Option<Self> {
        let name = node.name().filter(|it| !it.range().is_empty())?;
        let parameters =
            node.child::<ast::ParamList>().map(|list| list.syntax().children().map(|it| spelling(&it)).collect());
        Some(Self {
            whole: node.range(),
            parameters,
            ty: node.child().and_then(|it| Ty::written(&it)),
            is_private: node.is_private(),
            should_be_used: node.is_private(),
            ..Self::bare(name.text(), kind, name.range(), signature)
        })
    }

    /// Declares a variable or a parameter. The signature leaves out its value.
    pub(super) fn variable(node: &impl View, kind: SymbolKind) -> Option<Self> {
        let types = Vec::from_iter(node.children::<ast::Type>().map(|it| spelling(it.syntax())));
        let (keyword, mark) =
            (if kind == SymbolKind::Parameter { "" } else { "var " }, if node.is_private() { "@" } else { "" });
        let annotation = if types.is_empty() { String::new() } else { format!(": {}", types.join(" or ")) };
        Self::new(node, kind, format!("{keyword}{mark}{}{annotation}", node.name()?.text()))
    }

    pub(super) fn of_macro(node: &ast::Macro) -> Option<Self> {
        Some(Self {
            macro_parameters: parameters_of(node),
            ..Self::new(node, SymbolKind::Macro, spelling(node.syntax()))?
        })
    }

    fn function(node: &ast::Function, class: Option<&str>) -> Option<Self> {
        let kind = if node.has_word("operator") { SymbolKind::Operator } else { SymbolKind::Function };
        let owner = node.owner().map(|it| it.syntax().to_string()).or(class.map(str::to_owned));
        let created = owner.clone().filter(|_| node.has_word("constructor")).map(Ty::Named);
        Some(Self {
            is_static: created.is_some() || node.has_word("static"),
            is_prototype: node.child::<ast::Block>().is_none(),
            ty: created.or_else(|| Ty::written(&node.result()?)),
            owner,
            ..Self::new(node, kind, spelling(node.syntax()))?
        })
    }

    pub(crate) fn arity(&self) -> Option<usize> {
        self.parameters.as_ref().map(Vec::len)
    }

    pub(crate) fn is_function(&self, name: &str, arity: usize) -> bool {
        self.kind == SymbolKind::Function && self.owner.is_none() && self.name == name && self.arity() == Some(arity)
    }

    /// Whether the host or the compiler looks for it by its name.
    pub(super) fn has_fixed_name(&self) -> bool {
        let is_metadata = self.name == LineMap::CONSTANT || self.name.starts_with("function_");
        let is_entry = self.is_function("main", 0) || self.is_function("process_tokens", 3);
        is_entry
            || self.is_generated
            || (self.is_prototype && self.owner.is_none())
            || (self.kind == SymbolKind::Constant && self.is_private && is_metadata)
    }
}

/// The declarations of a file in source order, so a class comes before its members.
#[salsa::tracked(returns(deref))]
pub(crate) fn declarations(db: &dyn Db, file: File) -> Vec<Declaration> {
    let mut collector = Collector::default();
    collector.children(&crate::languages::fixscript::parse(db, file).root(), None);
    let descriptions = Descriptions::among(&collector.found);
    let with_types = |written: &Declaration| descriptions.typed_global(written).unwrap_or_else(|| written.clone());
    collector.found.iter().map(with_types).collect()
}

#[derive(Default)]
struct Collector {
    found: Vec<Declaration>,
    integers: FxHashMap<String, i32>,
}

impl Collector {
    fn children(&mut self, parent: &SyntaxNode, class: Option<&str>) {
        for node in parent.children() {
            let start = self.found.len();
            _ = self.declaration(node, class);
            let is_member = |it: &&mut Declaration| it.owner.is_none() && it.kind != SymbolKind::Macro;
            self.found[start..].iter_mut().filter(is_member).for_each(|it| it.owner = class.map(str::to_owned));
        }
    }

    fn declaration(&mut self, node: SyntaxNode, class: Option<&str>) -> Option<()> {
        match node.kind() {
            SyntaxKind::ConstDecl => self.constants(&ast::ConstDecl::cast(node)?),
            SyntaxKind::VarDecl => {
                let kind = if class.is_some() { SymbolKind::Field } else { SymbolKind::Variable };
                let variables = node.children().filter_map(ast::Variable::cast);
                self.found.extend(variables.filter_map(|it| Declaration::variable(&it, kind)));
            }
            SyntaxKind::Function => self.found.push(Declaration::function(&ast::Function::cast(node)?, class)?),
            SyntaxKind::Macro => self.found.push(Declaration::of_macro(&ast::Macro::cast(node)?)?),
            SyntaxKind::Class => {
                let class = Declaration::new(&ast::Class::cast(node.clone())?, SymbolKind::Type, spelling(&node))?;
                let name = self.found.push_mut(class).name.clone();
                self.children(&node, Some(&name));
            }
            SyntaxKind::Optional | SyntaxKind::Generate => self.children(&node, class),
            _ => {}
        }
        Some(())
    }

    fn constants(&mut self, group: &ast::ConstDecl) {
        let (is_alone, mut next) = (group.token(SyntaxKind::LBrace).is_none(), Some(0));
        for item in group.children::<ast::ConstItem>() {
            let counted = next.filter(|_| item.operand(0).is_none());
            let value = counted.or_else(|| self.integer(&item.operand(0)?));
            next = value.and_then(|it| it.checked_add(1));
            let suffix = counted.map(|it| format!(" = {it}")).unwrap_or_default();
            let signature = format!("const {}{suffix}", spelling(item.syntax()));
            let Some(constant) = Declaration::new(&item, SymbolKind::Constant, signature) else { continue };
            self.integers.extend(value.map(|it| (constant.name.clone(), it)));
            // A member of a group may be there for the count, and a string for a processor to read.
            let should_be_used = constant.is_private && is_alone && !constant.signature.contains('"');
            let string = item.operand(0).and_then(|value| value.token(SyntaxKind::StringLiteral));
            let text = string.and_then(|token| literal::text(token.text().as_bytes()));
            self.found.push(Declaration { counted, text, should_be_used, is_static: true, ..constant });
        }
    }

    fn integer(&self, value: &ast::Expr) -> Option<i32> {
        match value {
            ast::Expr::Literal(node) => {
                let token = node
                    .value()
                    .filter(|it| !matches!(it.kind(), SyntaxKind::FloatNumber | SyntaxKind::StringLiteral))?;
                literal::integer(token.kind(), token.text(), node.is_negative())
            }
            _ => self.integers.get(&value.syntax().to_string()).copied(),
        }
    }
}
