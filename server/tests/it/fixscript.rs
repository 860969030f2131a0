//! FixScript, through the binary.
