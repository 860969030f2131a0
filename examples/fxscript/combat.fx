# Keeps a cell between two bounds.
macro clamp $cell, $low, $high
    jumpIf $cell >= $low, %not-low
    set $cell, $low
%not-low:
    jumpIf $cell <= $high, %done
    set $cell, $high
%done:
endmacro

macro hurt $amount
    set health, health - ($amount)
    clamp health, 0, FULL
endmacro
