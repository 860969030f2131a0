// What `#include <string>` declares.

//! The length of a string, in characters.
//! @note From `<string>`.
native strlen(const string[]);

//! Whether a string is packed.
//! @note From `<string>`.
native bool:ispacked(const string[]);

//! Compares two strings.
//! @param length How many characters to compare at most.
//! @return 0 if they are equal, else the sign of their order.
//! @note From `<string>`.
native strcmp(const string1[], const string2[], bool:ignorecase = false, length = cellmax);

//! Whether two strings are equal.
//! @param length How many characters to compare at most.
//! @note From `<string>`.
native bool:strequal(const string1[], const string2[], bool:ignorecase = false, length = cellmax);

//! Finds one string in another.
//! @param index Where to start looking.
//! @return The position, or -1.
//! @note From `<string>`.
native strfind(const string[], const sub[], bool:ignorecase = false, index = 0);

//! Copies a string, packed or not as it is.
//! @param maxlength The room in `dest`, in cells.
//! @return The number of characters copied.
//! @note From `<string>`.
native strcopy(dest[], const source[], maxlength = sizeof dest);

//! Copies a string, and packs it.
//! @param maxlength The room in `dest`, in cells.
//! @return The number of characters copied.
//! @note From `<string>`.
native strpack(dest[], const source[], maxlength = sizeof dest);

//! Copies a string, with a cell for each character.
//! @param maxlength The room in `dest`, in cells.
//! @return The number of characters copied.
//! @note From `<string>`.
native strunpack(dest[], const source[], maxlength = sizeof dest);

//! Appends a string to another.
//! @param maxlength The room in `dest`, in cells.
//! @return The number of characters copied.
//! @note From `<string>`.
native strcat(dest[], const source[], maxlength = sizeof dest);

//! Copies the characters from `start` up to `end`, which is not included.
//! @param maxlength The room in `dest`, in cells.
//! @return The number of characters copied.
//! @note From `<string>`.
native strmid(dest[], const source[], start = 0, end = cellmax, maxlength = sizeof dest);

//! Inserts a string into another.
//! @param maxlength The room in `string`, in cells.
//! @note From `<string>`. It is a fault if `index` is outside the string.
native bool:strins(string[], const substr[], index, maxlength = sizeof string);

//! Removes the characters from `start` up to `end`, which is not included.
//! @return Whether there were any.
//! @note From `<string>`.
native bool:strdel(string[], start, end);

//! Reads a decimal number, after any spaces.
//! @param index Where to start reading.
//! @return The number, or 0 if there is none.
//! @note From `<string>`.
native strval(const string[], index = 0);

//! Writes a number as decimal text.
//! @return The number of characters.
//! @note From `<string>`.
native valstr(dest[], value, bool:pack = true);

//! Writes values into a string.
//! @param size The room in `dest`, in cells.
//! @note From `<string>`. The format is that of `Diagnostics`.
native strformat(dest[], size = sizeof dest, bool:pack = true, const format[], ...);

//! Copies bytes to a byte offset in another array.
//! @param maxlength The room in `dest`, in cells.
//! @return 0 if they do not fit, and nothing is copied.
//! @note From `<string>`. It counts the bytes of a cell from the least significant, unlike `{ }`.
native memcpy(dest[], const source[], index = 0, numbytes, maxlength = sizeof dest);

//! Encodes up to 63 bytes as one line of uuencoded text.
//! @param maxlength The room in `dest`, in cells.
//! @return The number of characters, or 0 for too many bytes.
//! @note From `<string>`.
native uuencode(dest[], const source[], numbytes, maxlength = sizeof dest);

//! Decodes one line of uuencoded text.
//! @param maxlength The room in `dest`, in cells.
//! @return The number of bytes.
//! @note From `<string>`.
native uudecode(dest[], const source[], maxlength = sizeof dest);
