# Points where the real runtime surprises a reader of the document.
var chest
var p
var row[3]
set chest, 42
set p, &chest

eval "star on a bare name reads that name only"
eval *p == p, *(p) == p, *(p + 0), **p

eval "not gives 1 for every number"
eval !0, !chest, chest == 0

eval "ampersand on an element gives its value"
set row[0], 5
set row[1], 6
eval &row[1], &row + 1 - &row

eval "a negative index means element 0"
eval row[-2]

eval "a string stored in memory becomes 0"
set chest, "gold"
eval chest
