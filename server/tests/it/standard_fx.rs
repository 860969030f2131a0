//! Standard Fx, through the binary.
