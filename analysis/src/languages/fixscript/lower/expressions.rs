//! Expressions, apart from calls. One that is wrong or missing becomes 0.

use syntax::AstNode;
use syntax::fixscript::SyntaxKind::{self, *};
use syntax::fixscript::ast::{self, View};
use vm::fixscript::ir::{Arithmetic, Assignable, Comparison, Constant, Container, Expr, Site};

use super::Lowerer;
use crate::diagnostics::codes::{MISUSED_NAME, SYNTAX_ERROR};
use crate::languages::fixscript::builtins;
use crate::languages::fixscript::codes::BAD_TARGET;

impl Lowerer<'_> {
    pub(super) fn operand(&mut self, parent: &impl View, n: usize) -> Expr {
        parent.operand(n).map_or(Expr::int(0), |it| self.expression(&it))
    }

    fn operands<const N: usize>(&mut self, parent: &impl View) -> Box<[Expr; N]> {
        let mut operands = parent.children::<ast::Expr>();
        Box::new(std::array::from_fn(|_| operands.next().map_or(Expr::int(0), |it| self.expression(&it))))
    }

    /// Makes a site for what the reference has compiled by the time that it reads the last token.
    pub(super) fn site_at_end(&mut self, node: &impl View) -> Site {
        self.site(node.range(), node.ending())
    }

    /// Makes a site for what the reference compiles only once it has seen the next token.
    fn site_after(&mut self, node: &impl View) -> Site {
        self.site(node.range(), node.following())
    }

    /// An expression whose value is not used, which may be an append.
    pub(super) fn effect(&mut self, expr: &ast::Expr) -> Expr {
        if let (ast::Expr::Assign(_), Some(ast::Expr::Index(target))) = (expr, expr.operand(0))
            && target.operand(1).is_none()
            && expr.token(Eq).is_some()
        {
            return Expr::Append(Box::new([self.operand(&target, 0), self.operand(expr, 1)]), self.site_after(expr));
        }
        self.expression(expr)
    }

    pub(super) fn expression(&mut self, expr: &ast::Expr) -> Expr {
        self.try_expression(expr).unwrap_or(Expr::int(0))
    }

    fn try_expression(&mut self, expr: &ast::Expr) -> Option<Expr> {
        Some(match expr {
            ast::Expr::Literal(literal) => Expr::Constant(self.literal(literal)?),
            ast::Expr::Path(path) => self.path(path)?,
            ast::Expr::Paren(_) => self.operand(expr, 0),
            ast::Expr::Array(_) => self.build(Container::Array, expr),
            ast::Expr::Hash(_) => self.build(Container::Hash, expr),
            ast::Expr::Concat(_) => self.build(Container::Text, expr),
            ast::Expr::Float(_) => self.float_operation(expr)?,
            ast::Expr::Block(_) => {
                self.scoped(|it| Expr::Block(it.statements(expr.syntax()), it.operand(expr, 0).into()))
            }
            ast::Expr::Call(call) => Expr::Call(self.call(call, false)?),
            ast::Expr::Index(_) | ast::Expr::Key(_) | ast::Expr::Field(_) => Expr::Read(self.place(expr)?),
            ast::Expr::Prefix(_) | ast::Expr::Postfix(_) => self.unary(expr)?,
            ast::Expr::Binary(_) => binary(expr.operator()?.kind(), self.operands(expr), self.site_after(expr))?,
            ast::Expr::Ternary(_) => Expr::Choice(self.operands(expr)),
            ast::Expr::Assign(_) => {
                let (place, value) = (self.place(&expr.operand(0)?), self.operand(expr, 1));
                Expr::Assign(place?, arithmetic(expr.operator()?.kind()), value.into(), self.site_after(expr))
            }
            ast::Expr::Member(_) | ast::Expr::Cast(_) | ast::Expr::New(_) => return None,
        })
    }

    fn build(&mut self, container: Container, expr: &ast::Expr) -> Expr {
        Expr::Build(container, expr.children().map(|it| self.expression(&it)).collect(), self.site_at_end(expr))
    }

    fn path(&mut self, node: &ast::Path) -> Option<Expr> {
        let path = node.parts()?;
        let found = match path.arity() {
            _ if path.is_native => {
                self.sink.report(
                    &SYNTAX_ERROR,
                    node.range(),
                    "here `@` calls the host; a private name is used without it",
                );
                return None;
            }
            Some(arity) => self.script_function(&path, arity).map(|id| Expr::Constant(Constant::Function(id))),
            None => self.value(&path),
        };
        match path
            .arity()
            .filter(|&arity| builtins::find(path.name(), arity).is_some() || self.is_host_function(&path, arity))
        {
            _ if found.is_some() => {}
            Some(_) => {
                _ = self.sink.report(
                    &MISUSED_NAME,
                    node.range(),
                    "only a script's function can be referred to; wrap this in one",
                )
            }
            None => self.unresolved(&path, path.arity()),
        }
        found
    }

    pub(super) fn place(&mut self, expr: &ast::Expr) -> Option<Assignable> {
        let expr = &expr.clone().without_parentheses();
        let complaint = match expr {
            ast::Expr::Index(_) if expr.operand(1).is_some() => {
                return Some(Assignable::Element(self.operands(expr), self.site_at_end(expr)));
            }
            ast::Expr::Index(_) if expr.token(RBracket).is_none() => return None,
            ast::Expr::Index(_) => "`a[] = v` appends; it is a statement, and has no value",
            ast::Expr::Key(_) => return Some(Assignable::Entry(self.operands(expr), self.site_at_end(expr))),
            ast::Expr::Field(_) => {
                let (object, field) = (self.operand(expr, 0), self.integer_constant(&expr.operand(1)?)?);
                return Some(Assignable::Element(Box::new([object, Expr::int(field)]), self.site_at_end(expr)));
            }
            ast::Expr::Path(path) => match self.path(path)? {
                Expr::Read(place) => return Some(place),
                _ => "this is a constant, so it cannot be changed",
            },
            _ => "only a variable, an element or a hash entry can be changed",
        };
        self.sink.report(&BAD_TARGET, expr.range(), complaint);
        None
    }

    fn unary(&mut self, expr: &ast::Expr) -> Option<Expr> {
        let (operator, operand) = (expr.operator()?.kind(), expr.operand(0)?);
        if matches!(operator, PlusPlus | MinusMinus) {
            let (by, gives_old) = (if operator == PlusPlus { 1 } else { -1 }, matches!(expr, ast::Expr::Postfix(_)));
            let site = if gives_old { self.site_at_end(expr) } else { self.site_after(expr) };
            return Some(Expr::Step { place: self.place(&operand)?, by, gives_old, site });
        }
        let operand = self.expression(&operand);
        Some(match operator {
            Bang => Expr::Not(operand.into()),
            Minus => Expr::Arithmetic(Arithmetic::Sub, Box::new([Expr::int(0), operand]), self.site_after(expr)),
            Tilde => Expr::Arithmetic(Arithmetic::Xor, Box::new([operand, Expr::int(-1)]), self.site_after(expr)),
            _ => operand,
        })
    }

    fn float_operation(&mut self, expr: &ast::Expr) -> Option<Expr> {
        let (site, mut operands) = (self.site_at_end(expr), expr.children::<ast::Expr>());
        let mut result = self.expression(&operands.next()?);
        for (operator, operand) in expr.tokens().skip(1).zip(operands) {
            let pair = Box::new([result, self.expression(&operand)]);
            result = match operator.kind() {
                Plus => Expr::Arithmetic(Arithmetic::FloatAdd, pair, site),
                Minus => Expr::Arithmetic(Arithmetic::FloatSub, pair, site),
                Star => Expr::Arithmetic(Arithmetic::FloatMul, pair, site),
                Slash => Expr::Arithmetic(Arithmetic::FloatDiv, pair, site),
                Lt => Expr::Compare(Comparison::FloatLess, pair, site),
                Le => Expr::Compare(Comparison::FloatLessOrEqual, pair, site),
                Gt => Expr::Compare(Comparison::FloatGreater, pair, site),
                Ge => Expr::Compare(Comparison::FloatGreaterOrEqual, pair, site),
                EqEq => Expr::Compare(Comparison::FloatEqual, pair, site),
                _ => Expr::Not(Expr::Compare(Comparison::FloatEqual, pair, site).into()),
            };
        }
        Some(result)
    }
}

fn binary(operator: SyntaxKind, operands: Box<[Expr; 2]>, site: Site) -> Option<Expr> {
    let comparison = match operator {
        AmpAmp | PipePipe => return Some(Expr::ShortCircuit(operator == PipePipe, operands)),
        Lt => Comparison::Less,
        Le => Comparison::LessOrEqual,
        Gt => Comparison::Greater,
        Ge => Comparison::GreaterOrEqual,
        EqEq | Ne => Comparison::Equal,
        EqEqEq | NeEq => Comparison::Same,
        _ => return Some(Expr::Arithmetic(arithmetic(operator)?, operands, site)),
    };
    let test = Expr::Compare(comparison, operands, site);
    Some(if matches!(operator, Ne | NeEq) { Expr::Not(test.into()) } else { test })
}

fn arithmetic(operator: SyntaxKind) -> Option<Arithmetic> {
    Some(match operator {
        Plus | PlusEq => Arithmetic::Add,
        Minus | MinusEq => Arithmetic::Sub,
        Star | StarEq => Arithmetic::Mul,
        Slash | SlashEq => Arithmetic::Div,
        Percent | PercentEq => Arithmetic::Rem,
        Shl | ShlEq => Arithmetic::Shl,
        Shr | ShrEq => Arithmetic::Shr,
        UShr | UShrEq => Arithmetic::UShr,
        Amp | AmpEq => Arithmetic::And,
        Pipe | PipeEq => Arithmetic::Or,
        Caret | CaretEq => Arithmetic::Xor,
        _ => return None,
    })
}
