// What `#include <string>` declares.

//! The length of a string, in characters.
//! @note Simulated.
native strlen(const text[]);

//! Compares two strings.
//! @param length How many characters to compare at most.
//! @return 0 if they are equal, else the sign of their order.
//! @note Simulated.
native strcmp(const a[], const b[], bool:ignorecase = false, length = cellmax);

//! Copies a string, and packs it.
//! @param maxlength The room in `dest`, in cells.
//! @note Simulated.
native strpack(dest[], const source[], maxlength = sizeof dest);

//! Appends a string to another.
//! @param maxlength The room in `dest`, in cells.
//! @note Simulated.
native strcat(dest[], const source[], maxlength = sizeof dest);

//! Writes a number as decimal text.
//! @return The number of characters.
//! @note Simulated.
native valstr(dest[], value, bool:pack = true);
