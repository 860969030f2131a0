//! SCM and SM. Each follows the bits of a symbol down the binary tree of probabilities that a context owns.
//!
//! A model may have dozens, so all of one kind keep their numbers in columns. Only the look-ups go one
//! by one, and the compiler vectorises the rest. Their contexts tend to be hashes, which would reach
//! every page of a flat table, so the trees lie in the order of their first use, behind a directory.

use std::hint::select_unpredictable;
use std::ops::Range;

use bytemuck::Pod;

use super::{Bit, InputSet, Recipe};
use crate::Cause;
use crate::engine::ports::{PORTS, Ports};
use crate::engine::zeroed::Table;
use crate::languages::fx::simd;

pub(in crate::languages::fx) trait Cell: Pod + Into<u32> {
    /// The table holds each cell xor this.
    const START: u32;

    /// The bits of a symbol, and the gain of the inputs.
    fn shape(recipe: &Recipe) -> (i32, i32);
    fn narrow(cell: u32) -> Self;
    fn probability(cell: u32) -> i32;
    fn rate(cell: u32, bit: &Bit) -> i32;
    fn trained(cell: u32, rate: i32, y: i32) -> u32;
}

/// An SCM's.
impl Cell for u16 {
    const START: u32 = 0x7fff;

    fn shape(_: &Recipe) -> (i32, i32) {
        (8, 8)
    }

    fn narrow(cell: u32) -> Self {
        cell as u16
    }

    fn probability(cell: u32) -> i32 {
        (cell >> 4) as i32
    }

    fn rate(_: u32, _: &Bit) -> i32 {
        0
    }

    fn trained(cell: u32, _: i32, y: i32) -> u32 {
        cell.wrapping_add_signed(((y << 16) - cell as i32 + 64) >> 7)
    }
}

/// An SM's, with a count in its low ten bits.
impl Cell for u32 {
    const START: u32 = 0x7ff << 20;

    fn shape(recipe: &Recipe) -> (i32, i32) {
        (recipe.get("symbol-bits"), recipe.get("gain"))
    }

    fn narrow(cell: u32) -> Self {
        cell
    }

    fn probability(cell: u32) -> i32 {
        (cell >> 20) as i32
    }

    fn rate(cell: u32, bit: &Bit) -> i32 {
        bit.curves.recip(cell)
    }

    fn trained(cell: u32, rate: i32, y: i32) -> u32 {
        let change = ((y << 19) - (cell >> 13) as i32).wrapping_mul(rate) & !1023;
        cell.wrapping_add(u32::from(cell & 1023 < 1023)).wrapping_add_signed(change)
    }
}

/// So many members fill a vector. The columns have room to work on whole ones.
const WIDTH: usize = 8;
/// A directory entry for a smaller tree would add too much to its size.
const MIN_PACKED_TREE: u32 = 7;
/// In bytes. It keeps a cell's number within 32 bits.
const MAX_FOREST_BYTES: u64 = 1 << 31;
/// Fewer touches than this do not fill a huge page.
const MANY_TOUCHES: u64 = 1 << 17;

#[repr(C, align(64))]
struct Columns {
    /// Its first entry in the directory, or its first cell if its trees are too small for that.
    first: [u32; PORTS],
    mask: [u32; PORTS],
    tree_size: [u32; PORTS],
    gain: [i32; PORTS],
    /// The cell before the root of the current tree.
    base: [u32; PORTS],
    /// The bits of the symbol so far, behind a leading 1.
    path: [u32; PORTS],
    /// Where `cell` is from.
    at: [u32; PORTS],
    cell: [u32; PORTS],
    rate: [i32; PORTS],
    stretched: [i32; PORTS],
    /// Two in each, as one number vectorises where a pair does not.
    inputs: [u32; PORTS],
}

impl Columns {
    const EMPTY: Self = Self {
        first: [0; _],
        mask: [0; _],
        tree_size: [0; _],
        gain: [0; _],
        base: [0; _],
        path: [0; _],
        at: [0; _],
        cell: [0; _],
        rate: [0; _],
        stretched: [0; _],
        inputs: [0; _],
    };
}

/// Cell 0 belongs to no tree.
struct Forest<C> {
    cells: Table<C>,
    /// The root of each context's tree, or 0 if it has none yet.
    directory: Table<u32>,
    used: u32,
}

/// The members that share one forest, which is all of a kind unless they are huge.
pub(in crate::languages::fx) struct Trees<C> {
    forest: Forest<C>,
    members: Range<usize>,
    columns: Box<Columns>,
}

impl<C: Cell> Trees<C> {
    pub(in crate::languages::fx) fn all(mut recipes: &[&Recipe]) -> Result<Vec<Self>, Cause> {
        let mut all = Vec::new();
        while !recipes.is_empty() {
            let mut bytes = 0;
            let fitting = recipes.iter().take_while(|recipe| {
                bytes += recipe.component.memory;
                bytes <= MAX_FOREST_BYTES
            });
            let (these, rest) = recipes.split_at(fitting.count().max(1));
            all.push(Self::new(these)?);
            recipes = rest;
        }
        Ok(all)
    }

    fn new(recipes: &[&Recipe]) -> Result<Self, Cause> {
        let (mut columns, mut cells, mut entries, mut used) = (Box::new(Columns::EMPTY), 1u32, 0, 1);
        let members = recipes[0].component.index as usize..recipes[0].component.index as usize + recipes.len();
        for (n, recipe) in members.clone().zip(recipes) {
            let ((symbol_bits, gain), contexts) = (C::shape(recipe), 1 << recipe.get("bits"));
            let size = (1 << symbol_bits) - 1;
            cells += contexts * size;
            let (next, length) = if size >= MIN_PACKED_TREE { (&mut entries, 1) } else { (&mut used, size) };
            columns.first[n] = std::mem::replace(next, *next + contexts * length);
            (columns.mask[n], columns.tree_size[n], columns.path[n], columns.gain[n]) =
                (contexts - 1, size, size, gain);
            (columns.cell[n], columns.rate[n]) = (C::START, C::rate(C::START, &Bit::default()));
        }
        let touches = recipes.iter().map(|recipe| recipe.bytes).sum::<u64>();
        let mut forest = Forest {
            cells: Table::paged(cells.into(), touches > MANY_TOUCHES && u64::from(used) < touches)?,
            directory: Table::zeroed(entries.into(), touches / 64)?,
            used,
        };
        for n in members.clone() {
            columns.at[n] = forest.root(&columns, n, 0);
            columns.base[n] = columns.at[n] - 1;
        }
        Ok(Self { forest, members, columns })
    }

    /// A member that is not of these trees, or whose trees lie flat, prefetches something harmless.
    #[inline(always)]
    fn entry(&self, member: usize, context: i32) -> usize {
        (self.columns.first[member % PORTS] + (context as u32 & self.columns.mask[member % PORTS])) as usize
    }

    #[inline(always)]
    pub(in crate::languages::fx) fn prefetch_entry(&self, member: usize, context: i32) {
        simd::prefetch(&self.forest.directory, self.entry(member, context));
    }

    #[inline(always)]
    pub(in crate::languages::fx) fn prefetch_root(&self, member: usize, context: i32) {
        let root = self.forest.directory.get(self.entry(member, context)).copied().unwrap_or(0);
        simd::prefetch(&self.forest.cells, root as usize);
    }

    /// Has every member learn the last bit and ask for its next cell, so that they wait for memory together.
    #[inline(always)]
    pub(in crate::languages::fx) fn advance(&mut self, contexts: &mut Ports, y: i32) {
        let (columns, forest, members) =
            (&mut *self.columns, &mut self.forest, self.members.start..self.members.end.min(PORTS));
        let has_news = contexts.has_fresh();
        let fresh = || members.clone().filter(|&n| contexts.is_fresh[n]).map(|n| (n, contexts.values[n] as u32));
        if has_news {
            fresh().for_each(|(n, context)| {
                simd::prefetch(&forest.directory, (columns.first[n] + (context & columns.mask[n])) as usize)
            });
        }
        for n in whole_vectors(&members) {
            let child = 2 * columns.path[n] + y as u32;
            columns.path[n] = if child > columns.tree_size[n] { 1 } else { child };
            columns.cell[n] = C::trained(columns.cell[n], columns.rate[n], y) ^ C::START;
        }
        let cells = &mut *forest.cells;
        members.clone().for_each(|n| cells[columns.at[n] as usize] = C::narrow(columns.cell[n]));
        if has_news {
            fresh().for_each(|(n, context)| {
                (columns.base[n], columns.path[n]) = (forest.root(columns, n, context) - 1, 1)
            });
            contexts.is_fresh[members.clone()].fill(false);
        }
        whole_vectors(&members).for_each(|n| columns.at[n] = columns.base[n] + columns.path[n]);
        columns.at[members].iter().for_each(|&at| simd::prefetch(&forest.cells, at as usize));
    }

    #[inline(always)]
    pub(in crate::languages::fx) fn feed(&mut self, members: Range<usize>, set: &mut InputSet, bit: &Bit) {
        let members = members.start.max(self.members.start)..members.end.min(self.members.end).min(PORTS);
        if members.is_empty() {
            return;
        }
        let (columns, cells) = (&mut *self.columns, &*self.forest.cells);
        for n in members.clone() {
            let cell = cells[columns.at[n] as usize].into() ^ C::START;
            (columns.cell[n], columns.rate[n]) = (cell, C::rate(cell, bit));
            columns.stretched[n] = bit.curves.stretch(C::probability(cell));
        }
        for n in whole_vectors(&members) {
            let inputs = [
                columns.stretched[n] * columns.gain[n] / 32,
                (C::probability(columns.cell[n]) - 2048) * columns.gain[n] / 64,
            ];
            columns.inputs[n] = bytemuck::cast(inputs.map(|input| input as i16));
        }
        set.append(2 * members.len()).copy_from_slice(bytemuck::cast_slice(&columns.inputs[members]));
    }
}

impl<C: Cell> Forest<C> {
    #[inline(always)]
    fn root(&mut self, columns: &Columns, member: usize, context: u32) -> u32 {
        let (first, size, context) = (columns.first[member], columns.tree_size[member], context & columns.mask[member]);
        if size < MIN_PACKED_TREE {
            return first + context * size;
        }
        let root = &mut self.directory[(first + context) as usize];
        let is_new = *root == 0;
        *root = select_unpredictable(is_new, self.used, *root);
        self.used += select_unpredictable(is_new, size, 0);
        *root
    }
}

#[inline(always)]
fn whole_vectors(members: &Range<usize>) -> Range<usize> {
    members.start / WIDTH * WIDTH..members.end.next_multiple_of(WIDTH).min(PORTS)
}
