//! The properties of `#include <core>`: numbers that a script stores under a group and a name.

use super::Function;
use super::cells::Cells;
use super::strings;
use crate::Cause;

/// This is more than a tracker could hold. It keeps a runaway loop from using up memory.
const MAX_BYTES: usize = 1 << 18;

struct Property {
    group: i32,
    name: Vec<u8>,
    value: i32,
}

#[derive(Default)]
pub(super) struct Properties(Vec<Property>);

impl Properties {
    pub(super) fn perform(&mut self, function: Function, args: &[i32], cells: &mut Cells) -> Result<i32, Cause> {
        let &[group, name, value, ref rest @ ..] = args else { return Ok(0) };
        let name = cells.string(name)?;
        let is_meant = |property: &Property| {
            property.group == group
                && if name.is_empty() { property.value == value } else { property.name.eq_ignore_ascii_case(&name) }
        };
        let found = self.0.iter().position(is_meant);
        let old_value = found.map_or(0, |at| self.0[at].value);
        match (function, found, rest) {
            (Function::ExistProperty, ..) => return Ok(found.is_some().into()),
            (Function::GetProperty, Some(at), &[out, max_cells]) if name.is_empty() => {
                strings::store(cells, out, &self.0[at].name, true, max_cells)?;
            }
            (Function::DeleteProperty, Some(at), _) => _ = self.0.remove(at),
            (Function::SetProperty, _, &[new_name]) => {
                let name = if name.is_empty() { cells.string(new_name)? } else { name };
                match found {
                    Some(at) => self.0[at] = Property { group, name, value },
                    None => self.0.push(Property { group, name, value }),
                }
                if self.0.iter().map(|property| size_of::<Property>() + property.name.len()).sum::<usize>() > MAX_BYTES
                {
                    return Err(Cause::error(format!("the properties take more than {} KiB", MAX_BYTES >> 10)));
                }
            }
            _ => {}
        }
        Ok(old_value)
    }
}
