// Spellings the document shows and the real parser refuses.
@include "lib/units/weights.fx"

var crates[2]
set crates[0], 4        // ropes
set &crates + 1, 2      // anvils
carry ROPE, crates[0]
carry ANVIL, crates[1]
eval "a // inside a string stays", load / 2
