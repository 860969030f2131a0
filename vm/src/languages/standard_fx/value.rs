//! Values. They never change once shared and cannot form cycles, so counting references frees them all.

use std::ops::{Deref, Range};
use std::rc::Rc;

use super::budget::{Budget, Charge};
use super::{Constant, Native, Pattern, Program, Truth};
use crate::Cause;

/// What a list or a string takes besides its content.
const OVERHEAD: usize = 96;

#[derive(Clone)]
pub(super) enum Value {
    Number(f64),
    Truth(Truth),
    String(Rc<Text>),
    Error(Rc<Text>),
    List(List),
    /// Holds the object's shape and its members.
    Object(u32, Rc<Items>),
    Function(u32),
    Native(Native),
}

impl Value {
    pub(super) fn of(constant: &Constant, budget: &mut Budget) -> Result<Self, Cause> {
        Ok(match constant {
            Constant::Number(number) => Self::Number(*number),
            Constant::Truth(truth) => Self::Truth(*truth),
            Constant::String(text) => Self::string(text, budget)?,
            Constant::Error(text) => Self::error(text, budget)?,
            Constant::Function(routine) => Self::Function(*routine),
            Constant::Native(native) => Self::Native(*native),
        })
    }

    pub(super) fn string(text: &str, budget: &mut Budget) -> Result<Self, Cause> {
        Ok(Self::String(Text::new(text, budget)?.into()))
    }

    pub(super) fn error(text: &str, budget: &mut Budget) -> Result<Self, Cause> {
        Ok(Self::Error(Text::new(text, budget)?.into()))
    }

    pub(super) fn is_true(&self) -> bool {
        matches!(self, Self::Truth(Truth::True))
    }

    pub(super) fn pattern(&self, program: &Program) -> Pattern {
        match self {
            Self::Number(_) => Pattern::Number,
            Self::Truth(_) => Pattern::Truth,
            Self::String(_) => Pattern::String,
            Self::Error(_) => Pattern::Error,
            Self::List(_) => Pattern::List,
            Self::Object(shape, _) => Pattern::Object(program.shapes[*shape as usize].name),
            Self::Function(_) | Self::Native(_) => Pattern::Function,
        }
    }

    pub(super) fn type_name<'p>(&self, program: &'p Program) -> &'p str {
        self.pattern(program).name(&program.names)
    }

    pub(super) fn member(&self, name: u32, program: &Program) -> Option<&Self> {
        let Self::Object(shape, items) = self else { return None };
        items.get(program.shapes[*shape as usize].members.iter().position(|&member| member == name)?)
    }
}

impl From<bool> for Value {
    fn from(holds: bool) -> Self {
        Self::Truth(if holds { Truth::True } else { Truth::False })
    }
}

impl From<Items> for Value {
    fn from(items: Items) -> Self {
        Self::List(List { window: 0..items.len() as u32, items: items.into() })
    }
}

/// How much to add to a buffer. Doubling keeps a row of additions linear.
fn growth(length: usize, capacity: usize, more: usize) -> usize {
    if more <= capacity - length { 0 } else { (more - (capacity - length)).max(capacity) }
}

pub(super) struct Text {
    text: String,
    pub(super) code_points: usize,
    charge: Charge,
}

impl Text {
    pub(super) fn new(text: &str, budget: &mut Budget) -> Result<Self, Cause> {
        let mut new = Self { text: String::new(), code_points: 0, charge: budget.charge(OVERHEAD)? };
        new.push(text, budget)?;
        Ok(new)
    }

    pub(super) fn push(&mut self, more: &str, budget: &mut Budget) -> Result<(), Cause> {
        let (length, capacity) = (self.text.len(), self.text.capacity());
        let growth = growth(length, capacity, more.len());
        budget.raise(&mut self.charge, growth)?;
        self.text.try_reserve_exact(capacity + growth - length).map_err(|_| budget.out_of_memory())?;
        self.text.push_str(more);
        self.code_points += more.chars().count();
        Ok(())
    }

    /// The range counts code points, and must lie within the text.
    pub(super) fn part(&self, range: Range<usize>, budget: &mut Budget) -> Result<&str, Cause> {
        if self.code_points == self.text.len() {
            return Ok(&self.text[range]);
        }
        budget.work(range.end * 8)?;
        let offset = |position| self.text.char_indices().nth(position).map_or(self.text.len(), |(offset, _)| offset);
        Ok(&self.text[offset(range.start)..offset(range.end)])
    }
}

impl Deref for Text {
    type Target = str;

    fn deref(&self) -> &str {
        &self.text
    }
}

pub(super) struct Items {
    values: Vec<Value>,
    charge: Charge,
}

impl Items {
    pub(super) fn new(values: impl ExactSizeIterator<Item = Value>, budget: &mut Budget) -> Result<Self, Cause> {
        let mut items = Self { values: Vec::new(), charge: budget.charge(OVERHEAD)? };
        items.extend(values, budget)?;
        Ok(items)
    }

    pub(super) fn empty(budget: &mut Budget) -> Result<Self, Cause> {
        Self::new(std::iter::empty(), budget)
    }

    pub(super) fn push(&mut self, value: Value, budget: &mut Budget) -> Result<(), Cause> {
        self.extend(std::iter::once(value), budget)
    }

    fn extend(&mut self, more: impl ExactSizeIterator<Item = Value>, budget: &mut Budget) -> Result<(), Cause> {
        let (length, capacity) = (self.values.len(), self.values.capacity());
        u32::try_from(length.saturating_add(more.len())).map_err(|_| budget.out_of_memory())?;
        let growth = growth(length, capacity, more.len());
        budget.raise(&mut self.charge, growth.saturating_mul(size_of::<Value>()))?;
        self.values.try_reserve_exact(capacity + growth - length).map_err(|_| budget.out_of_memory())?;
        self.values.extend(more);
        Ok(())
    }
}

impl Deref for Items {
    type Target = [Value];

    fn deref(&self) -> &[Value] {
        &self.values
    }
}

impl Drop for Items {
    /// A loop, since a program can nest values deeper than any stack.
    fn drop(&mut self) {
        while let Some(value) = self.values.pop() {
            if let Value::List(List { items, .. }) | Value::Object(_, items) = value
                && let Some(mut unshared) = Rc::into_inner(items)
            {
                self.values.append(&mut unshared.values);
            }
        }
    }
}

/// A slice shares the items of its list, since taking the tail is how a program walks one.
#[derive(Clone)]
pub(super) struct List {
    items: Rc<Items>,
    window: Range<u32>,
}

impl List {
    pub(super) fn part(&self, range: Range<usize>) -> Self {
        let start = self.window.start;
        Self { items: self.items.clone(), window: start + range.start as u32..start + range.end as u32 }
    }

    pub(super) fn join(mut self, other: &[Value], budget: &mut Budget) -> Result<Value, Cause> {
        if let Some(items) = Rc::get_mut(&mut self.items).filter(|items| items.len() == self.window.end as usize) {
            items.extend(other.iter().cloned(), budget)?;
            self.window.end = items.len() as u32;
            return Ok(Value::List(self));
        }
        let both = (0..self.len() + other.len()).map(|at| self.get(at).unwrap_or_else(|| &other[at - self.len()]));
        Ok(Items::new(both.cloned(), budget)?.into())
    }
}

impl Deref for List {
    type Target = [Value];

    fn deref(&self) -> &[Value] {
        &self.items[self.window.start as usize..self.window.end as usize]
    }
}
