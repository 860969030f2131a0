//! Variables, cells, bytes and fields, as things to read and write.

use syntax::easylogic::ast::{ExprId, ExprKind};
use vm::easylogic::{Function as Native, MEMORY};
use vm::ir::{Cell, Expr, Operator, Site, Variable, Width};

use super::{FRAME, Home, Lowerer, guard, offset};

pub(super) enum Lvalue {
    Register(Variable),
    /// Holds the index into the memory, in cells or in bytes.
    Memory(Width, Expr),
}

impl Lowerer<'_> {
    pub(super) fn place_at(&self, home: Home) -> Lvalue {
        let address = match home {
            Home::Register(variable) => return Lvalue::Register(variable),
            Home::Fixed(address) => Expr::Number(address),
            Home::Frame(distance) => offset(Expr::Get(FRAME), distance),
            Home::Indirect(parameter) => Expr::Get(parameter),
        };
        Lvalue::Memory(Width::Word, address)
    }

    /// Where an expression is stored. For an array, that is its first cell.
    pub(super) fn place(&mut self, id: ExprId) -> Lvalue {
        let (model, id) = (self.model, self.unit.bare(id));
        let shape_of = |array: ExprId| model[array].ty.shape().expect("the checker lets only arrays be indexed");
        let address = match self.unit[id].kind {
            ExprKind::Name(_) => return self.place_at(self.homes[&model[id].def.expect("the name is resolved")]),
            ExprKind::Field(record, name) => {
                offset(self.address(record), shape_of(record).field(name.name).map_or(0, |it| it.offset as i32))
            }
            ExprKind::Index { operands: [array, index], is_byte } => {
                let (shape, site) = (shape_of(array), self.site_of(id));
                let (start, index) = (self.address(array), self.value(index));
                let index = match shape.length {
                    Some(length) if is_byte => guard(index, length.saturating_mul(4), Native::ByteOutside, site),
                    Some(length) => guard(index, length, Native::CellOutside, site),
                    None => index,
                };
                if is_byte {
                    return Lvalue::Memory(Width::Byte, byte_of(start, index));
                }
                let cell = Expr::binary(Operator::Add, start, index);
                if shape.row().is_some() { self.row_at(cell, site) } else { cell }
            }
            _ => self.value(id),
        };
        Lvalue::Memory(Width::Word, address)
    }

    /// The cell holds the distance to its row.
    fn row_at(&mut self, cell: Expr, site: Site) -> Expr {
        let (set, cell) = self.keep(cell);
        Expr::binary(Operator::Add, set, self.read(&Lvalue::Memory(Width::Word, cell), site))
    }

    pub(super) fn address(&mut self, id: ExprId) -> Expr {
        match self.place(id) {
            Lvalue::Memory(_, address) => address,
            Lvalue::Register(_) => unreachable!("the checker puts in memory whatever has its address taken"),
        }
    }

    /// A place that can be used twice, and what must be done first.
    pub(super) fn reusable_place(&mut self, id: ExprId) -> (Vec<Expr>, Lvalue) {
        match self.place(id) {
            Lvalue::Memory(width, index) if !matches!(index, Expr::Number(_)) => {
                let (set, index) = self.keep(index);
                (vec![set], Lvalue::Memory(width, index))
            }
            place => (Vec::new(), place),
        }
    }

    pub(super) fn read(&self, place: &Lvalue, site: Site) -> Expr {
        match place {
            Lvalue::Register(variable) => Expr::Get(*variable),
            Lvalue::Memory(width, index) => Expr::Load(self.cell(*width, index.clone(), site)),
        }
    }

    pub(super) fn write(&self, place: &Lvalue, value: Expr, site: Site) -> Expr {
        match place {
            Lvalue::Register(variable) => Expr::set(*variable, value),
            Lvalue::Memory(width, index) => Expr::Store(self.cell(*width, index.clone(), site), Box::new(value)),
        }
    }

    fn cell(&self, width: Width, index: Expr, site: Site) -> Box<Cell> {
        let index = guard(index, self.memory.len() as u32 * (4 / width.bytes()), Native::BadAddress, site);
        Box::new(Cell { pointer: Expr::Address(MEMORY), index, width, site })
    }
}

/// Byte 0 is the most significant of its cell, and the memory is little-endian.
fn byte_of(array: Expr, index: Expr) -> Expr {
    let start = Expr::binary(Operator::ShiftLeft, array, Expr::Number(2));
    Expr::binary(Operator::Xor, Expr::binary(Operator::Add, start, index), Expr::Number(3))
}
