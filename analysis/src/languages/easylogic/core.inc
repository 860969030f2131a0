// What `#include <core>` declares, apart from `min`, which the device has without it.

//! The greater of two numbers.
//! @note From `<core>`.
native max(value1, value2);

//! Keeps a number within a range.
//! @note From `<core>`. It is a fault if `min` is above `max`.
native clamp(value, min = cellmin, max = cellmax);

//! The lower-case form of an ASCII letter. Any other character stays.
//! @note From `<core>`.
native tolower(c);

//! The upper-case form of an ASCII letter. Any other character stays.
//! @note From `<core>`.
native toupper(c);

//! Reverses the four bytes of a cell.
//! @note From `<core>`.
native swapchars(c);

//! A random number from 0 up to `max`, which is not included.
//! @note From `<core>`. The seed is fixed.
native random(max);

//! How many arguments the running function has been given.
//! @note From `<core>`.
native numargs();

//! Reads an argument that the running function has been given for its `...`.
//! @param arg Its position among all the arguments, from 0.
//! @param index The cell to read, if the argument is an array.
//! @note From `<core>`.
native getarg(arg, index = 0);

//! Changes an argument that the running function has been given for its `...`.
//! @param arg Its position among all the arguments, from 0.
//! @param index The cell to change, if the argument is an array.
//! @return 0 if there is no such argument.
//! @note From `<core>`.
native setarg(arg, index = 0, value);

//! The free room on the stack, in bytes.
//! @note From `<core>`.
native heapspace();

//! The number of a public function.
//! @note From `<core>`. It gives -1, as a script has no public functions.
native funcidx(const name[]);

//! Reads a property, which is a number that is stored under a name.
//! @param id The group that the property is in.
//! @param name If this is empty, the property is sought by `value`, and `string` gets its name.
//! @param size The room in `string`, in cells.
//! @return The value, or 0 if there is no such property.
//! @note From `<core>`.
native getproperty(id = 0, const name[] = "", value = cellmin, string[] = "", size = sizeof string);

//! Adds or changes a property.
//! @param name If this is empty, the property is sought by `value`, and `string` becomes its name.
//! @return The value that it had, or 0.
//! @note From `<core>`.
native setproperty(id = 0, const name[] = "", value = cellmin, const string[] = "");

//! Removes a property.
//! @param name If this is empty, the property is sought by `value`.
//! @return The value that it had, or 0.
//! @note From `<core>`.
native deleteproperty(id = 0, const name[] = "", value = cellmin);

//! Whether there is such a property.
//! @param name If this is empty, the property is sought by `value`.
//! @note From `<core>`.
native existproperty(id = 0, const name[] = "", value = cellmin);
